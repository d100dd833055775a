//! Reads the sections of a submission. What cannot be read spoils only its own part.

use crate::check::spec::ending::Fact;
use crate::check::spec::expectation::Expectation;
use crate::check::spec::lines::{Bare, Entry, Opening};
use crate::check::spec::parse::{SECTION_SETTINGS, SETTINGS, Vocabulary, not_an_entry, unknown};
use crate::check::spec::preamble::MARKERS;
use crate::engine::runner::Cancel;
use crate::syntax::{Diagnostic, Source, string_length};
use std::collections::BTreeSet;
use std::sync::Arc;

/// No more than this many are told.
const MOST_REMARKS: usize = 5;
/// A submission is read up to this many sections more than it could need.
const SPARE_SECTIONS: usize = 20;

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
    pub fn read(bare: &Bare, asked: &[&Expectation], vocabulary: &Vocabulary, cancel: &Cancel) -> Answers {
        let (mut headed, mut is_in_section) = (Vec::<Result<Answer, Diagnostic>>::new(), false);
        let most = SPARE_SECTIONS + (1 + vocabulary.dialect.strategies.len()) * asked.len();
        for entry in bare.entries().iter().take_while(|_| cancel.check().is_ok()) {
            let is_full = headed.len() == most;
            match (entry.opening, headed.last_mut()) {
                (Opening::Directive(word), _) if SETTINGS.contains(&word) || MARKERS.contains(&word) => continue,
                (Opening::Directive("given"), _) => {}
                (Opening::Directive(_), _) if is_full => break,
                (Opening::Directive("expect"), _) => headed.push(Answer::opened_by(entry, vocabulary)),
                (Opening::Directive(word), _) => headed.push(Err(unknown(entry.head, "directive", word, &["expect"]))),
                (_, Some(Ok(answer))) if is_in_section => answer.add(entry, vocabulary),
                _ => {}
            }
            if let Opening::Directive(word) = entry.opening {
                is_in_section = word == "expect";
            }
        }
        let errors = headed.iter().filter_map(|section| section.as_ref().err().cloned()).take(MOST_REMARKS);
        let remarks = errors.chain(bare.refuse_unclosed_comment().err()).collect();
        // A heading that cannot be read still holds its place, so that the sections after it keep theirs.
        let is_in_step = headed.len() == asked.len();
        let sections = headed.into_iter().enumerate().filter_map(|(nth, section)| match section {
            Err(error) => is_in_step.then(|| Answer::unreadable(asked[nth], error)),
            Ok(answer) => Some(answer),
        });
        Answers { sections: sections.collect(), remarks }
    }

    pub fn is_empty(&self) -> bool {
        self.sections.is_empty()
    }

    /// The one section that is taken as the answer to the `nth` of `asked` under `strategy`, so that nobody can hedge.
    pub fn to(&self, asked: &[&Expectation], nth: usize, strategy: Option<&str>) -> Option<&Answer> {
        let is_about = |section: &Expectation| strategy.is_none_or(|name| names(section).contains(name));
        let questions: Vec<&Expectation> = asked.iter().copied().filter(|it| is_about(it)).collect();
        let nth = asked[..nth].iter().filter(|it| is_about(it)).count();
        let mut answers: Vec<&Answer> = self.sections.iter().filter(|it| is_about(&it.expectation)).collect();
        if answers.len() > questions.len() && answers.iter().any(|answer| !answer.is_blank()) {
            answers.retain(|answer| !answer.is_blank());
        }
        let likenesses: [fn(&Expectation, &Answer) -> bool; 3] = [
            |question, answer| names(question) == names(&answer.expectation) && settings(question) == answer.settings,
            |question, answer| settings(question) == answer.settings,
            |_, _| true,
        ];
        let is_alike_throughout = |is_alike: &fn(&Expectation, &Answer) -> bool| {
            paired(&questions, answers.clone(), &[*is_alike]).into_iter().collect::<Option<Vec<_>>>()
        };
        match likenesses.iter().find_map(is_alike_throughout) {
            Some(pairs) => pairs.get(nth).copied(),
            None => *paired(&questions, answers, &likenesses).get(nth)?,
        }
    }
}

/// Gives each question the first answer that is left and is like it, by each likeness in turn.
fn paired<'a>(
    questions: &[&Expectation],
    mut answers: Vec<&'a Answer>,
    likenesses: &[fn(&Expectation, &Answer) -> bool],
) -> Vec<Option<&'a Answer>> {
    let mut pairs = vec![None; questions.len()];
    for is_alike in likenesses {
        for (question, pair) in questions.iter().zip(&mut pairs).filter(|(_, pair)| pair.is_none()) {
            *pair = answers.iter().position(|answer| is_alike(question, answer)).map(|at| answers.remove(at));
        }
    }
    pairs
}

/// A heading without its `@` would be read as a part of the entry above it.
pub(super) fn with_headings_mended(submission: &Source) -> Arc<Source> {
    let mended = |line: &str| {
        let names = line.trim_start().trim_start_matches(['@', ' ']).strip_prefix("expect");
        let is_heading = |names: &&str| {
            names.starts_with(char::is_whitespace) && names.chars().all(|c| c.is_alphabetic() || " \t\n,".contains(c))
        };
        names.filter(is_heading).map_or_else(|| line.to_owned(), |names| format!("@expect{names}"))
    };
    let text = submission.text.split_inclusive('\n').map(mended).collect();
    Arc::new(Source { name: submission.name.clone(), text })
}

fn names(expectation: &Expectation) -> BTreeSet<&str> {
    expectation.strategies.iter().map(|strategy| strategy.name()).collect()
}

fn settings(expectation: &Expectation) -> Vec<String> {
    expectation.own.entries.iter().map(|entry| without_blanks(entry.text())).collect()
}

/// But for those in strings.
pub(super) fn without_blanks(mut text: &str) -> String {
    let mut kept = String::new();
    while let Some(first) = text.chars().next() {
        let piece;
        (piece, text) = text.split_at(if first == '"' { string_length(text) } else { first.len_utf8() });
        kept += if first.is_whitespace() { "" } else { piece };
    }
    kept
}

impl Answer {
    fn opened_by(entry: &Entry, vocabulary: &Vocabulary) -> Result<Answer, Diagnostic> {
        let (names, below) = entry.lines();
        let (expectation, stray) = match Expectation::opened_by(entry, entry.rest, vocabulary) {
            Ok(expectation) => (expectation, None),
            Err(_) => (Expectation::opened_by(entry, names, vocabulary)?, Some(not_an_entry(below))),
        };
        Ok(Answer::blank(expectation, stray))
    }

    fn unreadable(question: &Expectation, error: Diagnostic) -> Answer {
        let expectation = Expectation::new(error.span().cloned().unwrap_or_default(), question.strategies.clone());
        Answer { settings: settings(question), ..Answer::blank(expectation, Some(error)) }
    }

    fn blank(expectation: Expectation, stray: Option<Diagnostic>) -> Answer {
        let (settings, unreadable_step, ends_in_guess, spoiled) = Default::default();
        Answer { expectation, settings, unreadable_step, ends_in_guess, spoiled, stray }
    }

    fn is_blank(&self) -> bool {
        let says_nothing = Fact::EACH.iter().all(|fact| fact.span(&self.expectation).is_none());
        says_nothing
            && self.expectation.reduction.is_empty()
            && self.unreadable_step.is_none()
            && self.spoiled.is_empty()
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
