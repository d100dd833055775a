//! Which old values are converted, and in what order. Both engines follow this, so they print the same.
//!
//! The outermost live values go first, oldest first; then those left in their results, and so on.

use crate::engine::Failure;
use crate::extension::Refusal;
use crate::memory::Table;
use crate::syntax::{Diagnostic, Field, Identity, Severity, counted};
use std::collections::BTreeSet;

/// The most construct-time steps of one conversion on the machine, or steps of the run's strategy on the stepper.
pub(crate) const CONVERSION_STEPS: u64 = 10_000_000;
/// The most old values that conversions may themselves make. Each needs converting, so there might be no end.
const MOST_MADE: usize = 100_000;

/// An old value. Its copies are the same one, unless rebinding has made them differ.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct OldValue {
    pub identity: Identity,
    pub variant: u32,
}

/// Where a search for old values starts.
#[derive(Clone, Copy)]
pub(crate) enum Roots<'a> {
    /// What remains to run.
    Program,
    /// What these values were converted to. It skips all that was met since the last search from the program.
    Results(&'a [OldValue]),
}

/// An engine's state, in the middle of a replacement.
pub(crate) trait Converting {
    /// The old values that the roots reach, without looking inside any. Old code refuses the replacement.
    fn survey(&mut self, roots: Roots) -> Result<BTreeSet<OldValue>, Refusal>;

    /// Runs `install` on a value that a survey found, and remembers the result.
    fn convert(&mut self, old: OldValue) -> Result<(), Refusal>;
}

/// Converts each live old value once, and gives those that are live in the end. The values made from now on have
/// identities from `first_new` up.
pub(crate) fn convert_all(state: &mut impl Converting, first_new: Identity) -> Result<Vec<OldValue>, Refusal> {
    // For each value that has been converted, the last search that reached it.
    let (mut converted, mut made, mut search) = (Table::default(), 0, 0u32);
    // An `install` may put an old value in a cell that was already searched, so the last search must find nothing new.
    loop {
        search += 1;
        let (before, mut live) = (converted.len(), Vec::new());
        let mut round: Vec<OldValue> = state.survey(Roots::Program)?.into_iter().collect();
        while !round.is_empty() {
            for &old in round.iter().filter(|&&old| converted.insert(old, search)) {
                made += usize::from(old.identity >= first_new);
                if made > MOST_MADE {
                    let made = counted(MOST_MADE as u64, "old value");
                    let message = format!("the conversions made over {made}, each to be converted in turn");
                    return Err(Diagnostic::runtime(message).into());
                }
                state.convert(old)?;
            }
            let left = state.survey(Roots::Results(&round))?;
            live.append(&mut round);
            round.extend(left.into_iter().filter(|old| converted.get(old) != Some(&search)));
        }
        if converted.len() == before {
            return Ok(live);
        }
    }
}

/// A result that holds the very value that it replaces would become infinite, unless a cell lies between them.
pub(crate) fn holds_itself() -> Refusal {
    Diagnostic::runtime("the result of a conversion holds the old value that it is to replace").into()
}

impl Refusal {
    pub fn failed(install: &Field, failure: &Failure) -> Refusal {
        let headline = format!("`install {}` failed", install.name);
        Refusal::Rejected(failure.diagnostic().clone().because(Severity::Runtime, &headline))
    }

    pub fn out_of_steps(install: &Field) -> Refusal {
        let steps = counted(CONVERSION_STEPS, "step");
        Refusal::Rejected(
            Diagnostic::runtime(format!("`install {}` took over {steps}", install.name)).at(&install.span),
        )
    }
}
