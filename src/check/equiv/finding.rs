//! What a search for a context found.

use super::game::Gap;
use super::observe::{Observation, Verdict};
use crate::program::Program;
use crate::run::Report;

/// What [`compare_terms`](super::compare_terms) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Equivalence {
    pub(crate) verdict: Verdict,
    pub(crate) witness: Option<Witness>,
    pub(crate) is_proved: bool,
    /// No play of the game up to this length tells the sides apart.
    pub(crate) bound: Option<u32>,
    /// Why the game proved nothing, if it is known.
    pub(crate) obstacle: Option<Gap>,
    /// The random contexts that were tried, but for those in which no side came to an end.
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
    /// Unless it [is proved](Self::is_proved), [`Verdict::Agree`] says only that no context was found to tell the
    /// terms apart.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// Whether it is certain that no context tells the terms apart.
    pub fn is_proved(&self) -> bool {
        self.is_proved
    }

    /// The context that tells the terms apart; or, if that is undecided, any in which only one of them ends.
    pub fn witness(&self) -> Option<&Witness> {
        self.witness.as_ref()
    }

    pub(super) fn plain(verdict: Verdict) -> Equivalence {
        let (witness, is_proved, bound, obstacle, contexts, inconclusive, remark) = Default::default();
        Equivalence { verdict, witness, is_proved, bound, obstacle, contexts, inconclusive, remark }
    }

    pub(super) fn proved() -> Equivalence {
        Equivalence { is_proved: true, ..Equivalence::plain(Verdict::Agree) }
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
