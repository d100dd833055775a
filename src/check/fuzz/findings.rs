//! What fuzzing finds.

use crate::engine::Rule;
use std::collections::BTreeMap;
use std::fmt;

/// What a [`Fuzz`](super::Fuzz) found. The same seed gives the same findings at any number of jobs.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Findings {
    /// How many programs were tried.
    pub cases: u64,
    /// How many of them ran too long or grew too large under some strategy, and were checked only that far.
    pub cut_short: u64,
    /// How many steps used each rule.
    pub rules: BTreeMap<Rule, u64>,
    /// A program on which a property fails, if one was found.
    pub counterexample: Option<Counterexample>,
}

/// A shrunk program on which a property fails.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Counterexample {
    /// The case that it was shrunk from, counted from 1.
    pub case: u64,
    /// The property that fails.
    pub property: Property,
    /// Source text, ready to run.
    pub program: String,
    /// How many nodes its terms have, those of modules and updates included.
    pub size: usize,
    /// Under which strategy and at which step, with what was expected and what was found.
    pub explanation: String,
}

/// What should hold of every well-typed program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Property {
    /// A term is a value, or splits in exactly one way into a context and a redex or an error.
    UniqueDecomposition,
    /// A step keeps the term closed, and at its type.
    Preservation,
    /// No run or conversion gets stuck, and no exhaustive `match` fails.
    Safety,
    /// The strategies give the same outcome and output.
    Equivalence,
    /// Each step is the one that the rules give, and an unwatched run ends as the trace does.
    Conformance,
    /// The machine gives the stepper's outcome, output and rejections.
    Compilation,
    /// A package that is written to a file is received by a run with the same declarations.
    Delivery,
    /// Replacing a module by one that behaves alike changes no outcome.
    RepresentationIndependence,
}

impl Property {
    pub(crate) const EACH: [Property; 8] = {
        use Property::*;
        [
            UniqueDecomposition,
            Preservation,
            Safety,
            Equivalence,
            Conformance,
            Compilation,
            Delivery,
            RepresentationIndependence,
        ]
    };
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Property::UniqueDecomposition => "unique decomposition",
            Property::Preservation => "preservation",
            Property::Safety => "safety",
            Property::Equivalence => "observational equivalence",
            Property::Conformance => "conformance to the rules",
            Property::Compilation => "agreement with the machine",
            Property::Delivery => "delivery of packages",
            Property::RepresentationIndependence => "representation independence",
        })
    }
}

/// A property's failure on the program at hand.
#[derive(Debug)]
pub(super) struct Violation {
    pub property: Property,
    pub explanation: String,
}

impl Property {
    pub(super) fn fails<T>(self, explanation: impl Into<String>) -> Result<T, Violation> {
        Err(Violation { property: self, explanation: explanation.into() })
    }
}

/// What the runs of one program did.
#[derive(Default)]
pub(super) struct Tally {
    pub rules: BTreeMap<Rule, u64>,
    pub cut_short: bool,
}
