//! Reads the sections of a submission. What cannot be read spoils only its own part.

use crate::check::spec::ending::Fact;
use crate::check::spec::expectation::Expectation;
use crate::check::spec::lines::{Bare, Entry, Opening, pieces};
use crate::check::spec::parse::{SECTION_SETTINGS, SETTINGS, Vocabulary, not_an_entry, unknown};
use crate::check::spec::preamble::MARKERS;
use crate::engine::runner::Cancel;
use crate::syntax::{Diagnostic, Source};
use std::collections::BTreeSet;
use std::sync::Arc;

/// No more than this many are told.
const MOST_REMARKS: usize = 5;
/// A submission is read up to this many sections more than it could need.
const SPARE_SECTIONS: usize = 20;

/// Whether something shows that an answer is meant for a question.
type Evidence<'a> = &'a dyn Fn(&Expectation, &Answer) -> bool;

pub(super) struct Answers {
    sections: Vec<Answer>,
    pub remarks: Vec<Diagnostic>,
}

pub(super) struct Answer {
    pub expectation: Expectation,
    /// Those that it repeats. They have no effect, and only tell which question it is for.
    settings: Vec<String>,
    pub unreadable_heading: Option<Diagnostic>,
    /// The steps from here on are left out.
    pub unreadable_step: Option<Diagnostic>,
    /// The first line of that one is taken as its last step.
    pub keeps_first_line: bool,
    /// Those that are malformed, or said twice.
    pub spoiled: Vec<(Fact, Diagnostic)>,
    /// The first line that is no entry, and so may be why one is missing.
    pub stray: Option<Diagnostic>,
}

impl Answers {
    pub fn read(bare: &Bare, questions: usize, vocabulary: &Vocabulary, cancel: &Cancel) -> Answers {
        let (mut sections, mut remarks, mut is_in_section) = (Vec::<Answer>::new(), Vec::new(), false);
        let most = SPARE_SECTIONS + (1 + vocabulary.dialect.strategies.len()) * questions;
        for entry in bare.entries().iter().take_while(|_| cancel.check().is_ok()) {
            match entry.opening {
                Opening::Directive(word) if SETTINGS.contains(&word) || MARKERS.contains(&word) => {}
                Opening::Directive(_) if sections.len() == most => break,
                Opening::Directive(word) => {
                    is_in_section = is_near(word, "expect");
                    sections.extend(is_in_section.then(|| Answer::opened_by(entry, vocabulary)));
                    if !is_in_section && word != "given" && remarks.len() < MOST_REMARKS {
                        remarks.push(unknown(entry.head, "directive", word, &["expect"]));
                    }
                }
                _ => sections.last_mut().filter(|_| is_in_section).into_iter().for_each(|it| it.add(entry, vocabulary)),
            }
        }
        remarks.extend(bare.refuse_unclosed_comment().err());
        Answers { sections, remarks }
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
        // With fewer headings like the key's than it has, some answer is split by strategy, and only the order can tell.
        let is_headed_alike = questions.iter().all(|question| {
            let is_alike = |other: &Expectation| names(other) == names(question);
            questions.iter().filter(|it| is_alike(it)).count()
                <= answers.iter().filter(|it| is_alike(&it.expectation)).count()
        });
        let is_one_each = answers.len() == questions.len();
        // The strongest first. What an answer says is never compared with what is right.
        let evidence: [Evidence; 3] = [
            &|question, answer| !answer.settings.is_empty() && settings(question) == answer.settings,
            &|question, answer| is_one_each || answer.may_be_for(question),
            &|question, answer| (is_one_each && !is_headed_alike) || names(question) == names(&answer.expectation),
        ];
        let mut pairs = vec![None; questions.len()];
        // Each bit waives one piece of evidence, the weakest in the lowest.
        for waived in 0..1 << evidence.len() {
            let needed = || evidence.iter().rev().enumerate().filter(|(bit, _)| waived >> bit & 1 == 0);
            for (question, pair) in questions.iter().zip(&mut pairs).filter(|(_, pair)| pair.is_none()) {
                let fitting = answers.iter().position(|answer| needed().all(|(_, holds)| holds(question, answer)));
                *pair = fitting.map(|at| answers.remove(at));
            }
        }
        *pairs.get(nth)?
    }
}

fn is_near(written: &str, word: &str) -> bool {
    written.len() <= 2 * word.len()
        && strsim::damerau_levenshtein(&written.to_lowercase(), word) <= word.len().div_ceil(3)
}

/// If so, that word alone on a line may be a part of a term.
pub(super) fn has_variable_expect(key: &Bare) -> bool {
    let key: String =
        pieces(key.part(0..key.source.text.len()).text).map(|it| if it.starts_with('"') { " " } else { it }).collect();
    key.split(|it: char| !it.is_alphanumeric() && !"_'@".contains(it)).any(|word| word == "expect")
}

/// A heading without its `@` would be read as a part of the entry above it.
pub(super) fn with_headings_mended(
    submission: &Source,
    is_expect_a_variable: bool,
    strategies: &[&str],
) -> Arc<Source> {
    let mended = |line: &str| {
        let heading = line.trim_start();
        let names = heading.strip_prefix("@ ").unwrap_or(heading).strip_prefix("expect");
        let is_heading = |names: &&str| {
            let words = names.split([' ', '\t', '\n', ',']).filter(|word| !word.is_empty());
            let mut words = words.take_while(|word| !word.starts_with("--") && !word.starts_with("(*")).peekable();
            let may_be_variable = is_expect_a_variable && !heading.starts_with('@') && words.peek().is_none();
            names.starts_with(char::is_whitespace) && !may_be_variable && words.all(|word| strategies.contains(&word))
        };
        names.filter(is_heading).map_or_else(|| line.to_owned(), |names| format!("@expect{names}"))
    };
    let text = submission.text.split_inclusive('\n').map(mended).collect();
    Source::verbatim(submission.syntax, submission.name.clone(), text)
}

fn names(expectation: &Expectation) -> BTreeSet<&str> {
    expectation.strategies.iter().map(|strategy| strategy.name()).collect()
}

/// Whether it has each fact, and whether it has steps.
fn kinds_of_item(expectation: &Expectation) -> impl Iterator<Item = bool> {
    Fact::EACH.map(|fact| fact.span(expectation).is_some()).into_iter().chain([!expectation.reduction.is_empty()])
}

fn settings(expectation: &Expectation) -> Vec<String> {
    expectation.own.entries.iter().map(|entry| without_blanks(entry.text())).collect()
}

/// But for those in strings.
pub(super) fn without_blanks(text: &str) -> String {
    pieces(text).filter(|piece| !piece.starts_with(char::is_whitespace)).collect()
}

impl Answer {
    /// A heading with a typo still holds its question's place, so that the sections after it keep theirs.
    fn opened_by(entry: &Entry, vocabulary: &Vocabulary) -> Answer {
        let ((names, below), mut stray) = (entry.lines(), None);
        let read = match entry.opening {
            Opening::Directive(word) if word != "expect" => Err(unknown(entry.head, "directive", word, &["expect"])),
            _ => Expectation::opened_by(entry, entry.rest, vocabulary).or_else(|_| {
                stray = Some(not_an_entry(below));
                Expectation::opened_by(entry, names, vocabulary)
            }),
        };
        let unreadable_heading = read.as_ref().err().cloned();
        let expectation = read.unwrap_or_else(|_| {
            let (all, mut meant) = (&vocabulary.dialect.strategies, vocabulary.dialect.strategies.clone());
            meant.retain(|strategy| names.words().any(|word| is_near(word.text, strategy.name())));
            Expectation::new(entry.head.span(), if meant.is_empty() { all.clone() } else { meant })
        });
        let (settings, unreadable_step, keeps_first_line, spoiled) = Default::default();
        Answer { expectation, settings, unreadable_heading, unreadable_step, keeps_first_line, spoiled, stray }
    }

    fn is_blank(&self) -> bool {
        !kinds_of_item(&self.expectation).any(|has| has) && self.unreadable_step.is_none() && self.spoiled.is_empty()
    }

    /// It has some kind of item that is asked for, or nothing that could tell.
    fn may_be_for(&self, question: &Expectation) -> bool {
        let own = || kinds_of_item(&self.expectation);
        !own().any(|has| has) || own().zip(kinds_of_item(question)).any(|(has, is_asked)| has && is_asked)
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
                    self.keeps_first_line =
                        self.expectation.add(&Entry { rest: first_line, ..*entry }, vocabulary).is_ok();
                }
            }
        }
    }
}
