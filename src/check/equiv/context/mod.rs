//! Random well-typed contexts, for what the game leaves out: marshalling, module updates, abstract values and strings.
//!
//! A context names the term, and then uses it and whatever that gives, one action after another:
//!
//! ```text
//! let it = HOLE in let v1 = it (fun x2 -> print (show x2); 0) in fst v1
//! ```
//!
//! `writer` writes one context from a series of `choices`. The first contexts are the plainest for each of the `parts`
//! of the result.

mod action;
mod argument;
mod choices;
mod parts;
mod rebinding;
mod vocabulary;
mod writer;

pub(super) use vocabulary::Vocabulary;

use super::hole::Context;
use choices::Choices;
use rustc_hash::FxHashSet;
use writer::{Writer, Written};

/// When so many contexts in a row are not new, there are probably no others.
const MOST_REPEATS: u32 = 200;

pub(super) struct RandomContexts {
    vocabulary: Vocabulary,
    most: u64,
    random: fastrand::Rng,
    given: FxHashSet<Written>,
    /// How many parts have had their plainest context.
    parts_reached: usize,
}

impl RandomContexts {
    pub fn new(vocabulary: Vocabulary, most: u64) -> RandomContexts {
        RandomContexts {
            vocabulary,
            most,
            random: fastrand::Rng::with_seed(0),
            given: FxHashSet::default(),
            parts_reached: 0,
        }
    }

    /// Whether each function, reference, package and abstract value in the term's result has had a context.
    pub fn has_reached_every_part(&self) -> bool {
        self.vocabulary.parts.is_all && self.parts_reached == self.vocabulary.parts.found.len()
    }

    fn write_next(&mut self) -> Option<Written> {
        let parts = &self.vocabulary.parts.found;
        if self.given.is_empty() {
            return Some(Written::empty());
        }
        if let Some(part) = parts.get(self.parts_reached) {
            self.parts_reached += 1;
            return Some(Writer::write(&self.vocabulary, &mut Choices::plainest(), Some(part)));
        }
        let (part, mut choices) = (self.random.choice(parts), Choices::random(self.random.fork()));
        ((self.given.len() as u64) < self.most).then(|| Writer::write(&self.vocabulary, &mut choices, part))
    }
}

impl Iterator for RandomContexts {
    type Item = Context;

    fn next(&mut self) -> Option<Context> {
        for _ in 0..MOST_REPEATS {
            let written = self.write_next()?;
            if self.given.insert(written.clone())
                && let Ok(term) = self.vocabulary.parse(&written.text)
            {
                return Some(Context { term, updates: written.updates, input: written.input });
            }
        }
        None
    }
}
