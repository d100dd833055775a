//! Tests the paper's theorems on generated programs, and shrinks a counterexample.
//!
//! Your own strategies and extensions can be put under test. Here, dynamic scope passes itself off as redex time:
//!
//! ```
//! use calc::check::fuzz::{Calculus, Fuzz};
//! use calc::{Bind, Lookup, Strategy};
//!
//! #[derive(Clone)]
//! struct Capturing;
//!
//! impl Strategy for Capturing {
//!     fn name(&self) -> &str { "redex" }
//!     fn variables_are_values(&self) -> bool { false }
//!     fn bind(&self) -> Bind { Bind::Frame }
//!     fn lookup(&self) -> Lookup { Lookup::Dynamic(|_| 0) }
//! }
//!
//! assert!(Fuzz::new(Calculus::Core).cases(20).run().counterexample.is_none());
//! assert!(Fuzz::new(Calculus::Core).strategy(Capturing).run().counterexample.is_some());
//! ```

mod case;
mod conformance;
mod findings;
mod jobs;
mod preservation;
#[cfg(test)]
mod properties;
mod reference;
mod search;

pub use super::generate::Calculus;
pub use findings::{Counterexample, Findings, Property};

use crate::engine::Strategy;
use crate::extension::Extension;
use std::rc::Rc;

/// Makes a job its own copy of something.
type Supply<T> = Box<dyn Fn() -> Rc<T> + Send + Sync>;

impl std::fmt::Debug for Fuzz {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Fuzz").field("calculus", &self.calculus).field("seed", &self.seed).finish_non_exhaustive()
    }
}

/// A search for a well-typed program on which a [`Property`] fails.
pub struct Fuzz {
    calculus: Calculus,
    cases: u64,
    seed: u64,
    jobs: usize,
    size: usize,
    strategies: Vec<Supply<dyn Strategy>>,
    extensions: Vec<Supply<dyn Extension>>,
    /// Look only for a difference between the strategies, even where rebinding allows one.
    seeks_difference: bool,
}

impl Fuzz {
    pub(crate) const CASES: u64 = 10_000;
    pub(crate) const SIZE: u16 = 20;

    /// Tests the three strategies on 10,000 programs of the calculus, from seed 0, on all cores.
    pub fn new(calculus: Calculus) -> Fuzz {
        let fuzz = Fuzz {
            calculus,
            cases: Fuzz::CASES,
            seed: 0,
            jobs: std::thread::available_parallelism().map_or(1, usize::from),
            size: Fuzz::SIZE.into(),
            strategies: Vec::new(),
            extensions: Vec::new(),
            seeks_difference: false,
        };
        ["construct", "redex", "destruct"].into_iter().fold(fuzz, Fuzz::built_in)
    }

    /// How many programs to try.
    pub fn cases(self, cases: u64) -> Fuzz {
        Fuzz { cases, ..self }
    }

    /// Which programs to try.
    pub fn seed(self, seed: u64) -> Fuzz {
        Fuzz { seed, ..self }
    }

    /// How many threads to use.
    pub fn jobs(self, jobs: usize) -> Fuzz {
        Fuzz { jobs, ..self }
    }

    /// Puts a strategy under test. One named `construct`, `redex` or `destruct` takes the place of that strategy, and must
    /// take the same steps. Any other is tested for preservation, safety and equivalence.
    pub fn strategy(self, strategy: impl Strategy + Clone + Send + Sync + 'static) -> Fuzz {
        self.supplied(Box::new(move || Rc::new(strategy.clone())))
    }

    /// Runs every program with this extension. The built-in forms that it takes over must still follow their rules;
    /// forms that it adds are not generated.
    pub fn extension(mut self, extension: impl Extension + Clone + Send + Sync + 'static) -> Fuzz {
        self.extensions.push(Box::new(move || Rc::new(extension.clone())));
        self
    }

    /// Tries the programs in order, and stops at the first counterexample.
    pub fn run(&self) -> Findings {
        self.search(|_| {})
    }

    pub(crate) fn size(self, size: usize) -> Fuzz {
        Fuzz { size, ..self }
    }

    /// Looks instead for the smallest program on which these built-in strategies differ.
    pub(crate) fn differing<'a>(self, names: impl IntoIterator<Item = &'a str>) -> Fuzz {
        names.into_iter().fold(Fuzz { strategies: Vec::new(), seeks_difference: true, ..self }, Fuzz::built_in)
    }

    fn built_in(self, name: &str) -> Fuzz {
        match crate::strategy::ALL.iter().position(|strategy| strategy.name() == name) {
            Some(index) => self.supplied(Box::new(move || Rc::new(crate::strategy::ALL[index]))),
            None => self,
        }
    }

    fn supplied(mut self, supply: Supply<dyn Strategy>) -> Fuzz {
        self.strategies.retain(|other| other().name() != supply().name());
        self.strategies.push(supply);
        self
    }
}
