//! Well-typed contexts for a hole, simplest first.
//!
//! A context names the term, and then uses it and whatever that gives, one action after another:
//!
//! ```text
//! let it = HOLE in let v1 = it (fun x2 -> print (show x2); 0) in fst v1
//! ```
//!
//! `writer` writes one context from a series of `choices`. Each choice has a cost, and the first option is free.
//! All the contexts of cost 0 are written, then all of cost 1, and so on. From half way, every other one is
//! larger, and random.

mod action;
mod argument;
mod choices;
mod expression;
mod parts;
mod rebinding;
mod vocabulary;
mod writer;

pub(super) use vocabulary::Vocabulary;

use super::hole::Context;
use choices::Choices;
use rustc_hash::FxHashSet;
use writer::{Writer, Written};

/// How many repeated contexts are put up with, for each one that is wanted.
const REPEATS: u64 = 20;

pub(super) struct Enumeration {
    vocabulary: Vocabulary,
    most: u64,
    /// The choices of the next context in order; `None` when there is no other.
    script: Option<Vec<usize>>,
    /// The cost now being listed, and whether any context costs more.
    cost: u32,
    has_costlier: bool,
    random: fastrand::Rng,
    given: FxHashSet<Written>,
    written: u64,
}

impl Enumeration {
    pub fn new(vocabulary: Vocabulary, most: u64) -> Enumeration {
        let (script, random) = (Some(Vec::new()), fastrand::Rng::with_seed(0));
        Enumeration {
            vocabulary,
            most,
            script,
            cost: 0,
            has_costlier: false,
            random,
            given: FxHashSet::default(),
            written: 0,
        }
    }

    /// Whether each function, reference, package and abstract value in the term's result has had a context.
    pub fn has_reached_every_part(&self) -> bool {
        self.cost > 0 && self.vocabulary.parts.is_all
    }

    fn write_next(&mut self) -> Option<Written> {
        let (given, script) = (self.given.len() as u64, self.script.take()?);
        self.written += 1;
        let progress = given.max(self.written / REPEATS);
        if self.cost > 0 && progress >= self.most {
            return None;
        }
        if self.cost > 0 && progress >= self.most / 2 && self.written.is_multiple_of(2) {
            self.script = Some(script);
            return Some(Writer::write(&self.vocabulary, &mut Choices::random(self.random.fork())));
        }
        let mut choices = Choices::scripted(script);
        let written = Writer::write(&self.vocabulary, &mut choices);
        self.script = choices.next_within(self.cost, &mut self.has_costlier).or_else(|| {
            self.cost += 1;
            std::mem::take(&mut self.has_costlier).then(Vec::new)
        });
        Some(written)
    }
}

impl Iterator for Enumeration {
    type Item = Context;

    fn next(&mut self) -> Option<Context> {
        if self.given.is_empty() {
            self.given.insert(Written::empty());
            return Some(Context::empty());
        }
        loop {
            let written = self.write_next()?;
            if self.given.insert(written.clone())
                && let Ok(term) = self.vocabulary.parse(&written.text)
            {
                return Some(Context { term, updates: written.updates, input: written.input });
            }
        }
    }
}
