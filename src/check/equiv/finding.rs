//! What a search for a context found.

use super::observe::{Observation, Verdict};
use crate::program::Program;
use crate::run::Report;

/// What [`compare_terms`](super::compare_terms) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Equivalence {
    pub(crate) verdict: Verdict,
    pub(crate) witness: Option<Witness>,
    /// The contexts that were tried, but for those in which no side came to an end.
    pub(crate) contexts: u64,
    /// Those.
    pub(crate) inconclusive: u64,
    /// Why it is undecided, or why the search stopped early.
    pub(crate) remark: Option<String>,
}

/// A context that has been run around each term.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    pub(crate) programs: Vec<Program>,
    pub(crate) input: Vec<String>,
    /// Of each program under each strategy.
    pub(crate) runs: Vec<Observation>,
}

impl Equivalence {
    /// [`Verdict::Agree`] says only that no context told the terms apart.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The context that tells the terms apart; or, if that is undecided, any in which only one of them ends.
    pub fn witness(&self) -> Option<&Witness> {
        self.witness.as_ref()
    }

    pub(super) fn plain(verdict: Verdict) -> Equivalence {
        Equivalence { verdict, witness: None, contexts: 0, inconclusive: 0, remark: None }
    }

    pub(super) fn open(remark: String) -> Equivalence {
        Equivalence { remark: Some(remark), ..Equivalence::plain(Verdict::Undecided) }
    }
}

impl Witness {
    /// The context around each term, as read back from its own text.
    pub fn programs(&self) -> &[Program] {
        &self.programs
    }

    /// The lines that `read_line` is to be given.
    pub fn input(&self) -> &[String] {
        &self.input
    }

    /// How each of the programs ran.
    pub fn reports(&self) -> impl Iterator<Item = &Report> {
        self.runs.iter().map(|run| &run.report)
    }
}
