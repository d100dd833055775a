//! Reads the sections of a submission. What cannot be read spoils only its own part.

use crate::check::spec::ending::Fact;
use crate::check::spec::expectation::Expectation;
use crate::check::spec::lines::{Bare, Entry, Opening};
use crate::check::spec::parse::{SECTION_SETTINGS, SETTINGS, Vocabulary, not_an_entry, unknown};
use crate::check::spec::preamble::MARKERS;
use crate::engine::runner::Cancel;
use crate::syntax::Diagnostic;
use std::collections::BTreeSet;

/// No more than this many are told.
const MOST_REMARKS: usize = 5;

pub(super) struct Answers {
    sections: Vec<Answer>,
    pub remarks: Vec<Diagnostic>,
}

pub(super) struct Answer {
    pub expectation: Expectation,
    /// Those that it repeats. They have no effect, and only tell which question it is for.
    settings: Vec<String>,
    /// The steps from here on are left out.
    pub unreadable_step: Option<Diagnostic>,
    /// Its last step is only the first line of that one.
    pub ends_in_guess: bool,
    /// Those that are malformed, or said twice.
    pub spoiled: Vec<(Fact, Diagnostic)>,
    /// The first line that is no entry, and so may be why one is missing.
    pub stray: Option<Diagnostic>,
}

impl Answers {
    pub fn read(bare: &Bare, vocabulary: &Vocabulary, cancel: &Cancel) -> Answers {
        let (mut sections, mut remarks, mut is_in_section) = (Vec::<Answer>::new(), Vec::new(), false);
        for entry in bare.entries().iter().take_while(|_| cancel.check().is_ok()) {
            let opened = match entry.opening {
                Opening::Directive("expect") => Answer::opened_by(entry, vocabulary).map(Some),
                Opening::Directive("given") => Ok(None),
                Opening::Directive(word) if SETTINGS.contains(&word) || MARKERS.contains(&word) => continue,
                Opening::Directive(word) => Err(unknown(entry.head, "directive", word, &["expect"])),
                _ => {
                    sections.last_mut().filter(|_| is_in_section).into_iter().for_each(|it| it.add(entry, vocabulary));
                    continue;
                }
            };
            is_in_section = matches!(opened, Ok(Some(_)));
            match opened {
                Ok(answer) => sections.extend(answer),
                Err(error) => remarks.extend((remarks.len() < MOST_REMARKS).then_some(error)),
            }
        }
        remarks.extend(bare.refuse_unclosed_comment().err());
        Answers { sections, remarks }
    }

    pub fn is_empty(&self) -> bool {
        self.sections.is_empty()
    }

    /// The one section that is taken as the answer to the last of `asked` under `strategy`, so that nobody can hedge.
    pub fn to(&self, asked: &[&Expectation], strategy: Option<&str>) -> Option<&Answer> {
        let (question, earlier) = asked.split_last()?;
        let (own_names, own_settings) = (names(question), settings(question));
        let is_alike = |names: &BTreeSet<&str>, settings: &[String], likeness: Likeness| match likeness {
            Likeness::Settings => *names == own_names && settings == own_settings,
            Likeness::Strategies => *names == own_names,
            Likeness::Strategy => strategy.is_none_or(|name| names.contains(name)),
        };
        [Likeness::Settings, Likeness::Strategies, Likeness::Strategy].into_iter().find_map(|likeness| {
            let nth = earlier.iter().filter(|it| is_alike(&names(it), &settings(it), likeness)).count();
            self.sections.iter().filter(|it| is_alike(&names(&it.expectation), &it.settings, likeness)).nth(nth)
        })
    }
}

/// How much of a question's heading an answer repeats.
#[derive(Clone, Copy)]
enum Likeness {
    Settings,
    Strategies,
    Strategy,
}

fn names(expectation: &Expectation) -> BTreeSet<&str> {
    expectation.strategies.iter().map(|strategy| strategy.name()).collect()
}

fn settings(expectation: &Expectation) -> Vec<String> {
    expectation.own.entries.iter().map(|entry| without_blanks(entry.text())).collect()
}

pub(super) fn without_blanks(text: &str) -> String {
    text.split_whitespace().collect()
}

impl Answer {
    fn opened_by(entry: &Entry, vocabulary: &Vocabulary) -> Result<Answer, Diagnostic> {
        let (names, below) = entry.lines();
        let (expectation, stray) = match Expectation::opened_by(entry, entry.rest, vocabulary) {
            Ok(expectation) => (expectation, None),
            Err(_) => (Expectation::opened_by(entry, names, vocabulary)?, Some(not_an_entry(below))),
        };
        Ok(Answer {
            expectation,
            settings: Vec::new(),
            unreadable_step: None,
            ends_in_guess: false,
            spoiled: Vec::new(),
            stray,
        })
    }

    fn add(&mut self, entry: &Entry, vocabulary: &Vocabulary) {
        let mut add = || self.expectation.add(entry, vocabulary).err();
        match entry.opening {
            Opening::Key("points", _) => {}
            _ if entry.is_blank() => {}
            Opening::Key(key, _) if SECTION_SETTINGS.contains(&key) => {
                self.settings.push(without_blanks(entry.head.text) + &without_blanks(entry.rest.text))
            }
            Opening::Key(key, _) if let Some(fact) = Fact::named(key) => {
                if self.spoiled.iter().all(|(spoiled, _)| *spoiled != fact) {
                    self.spoiled.extend(add().map(|error| (fact, error)));
                }
            }
            Opening::Key(key, _) if key != "store" => self.stray = self.stray.take().or_else(add),
            _ if self.unreadable_step.is_some() => {}
            _ => {
                self.unreadable_step = add();
                // A line that is no entry has been taken as a part of the one above, which may be right without it.
                let (first_line, below) = entry.lines();
                if self.unreadable_step.is_some() && !below.text.is_empty() {
                    self.ends_in_guess =
                        self.expectation.add(&Entry { rest: first_line, ..*entry }, vocabulary).is_ok();
                }
            }
        }
    }
}
