//! Which old values are converted, and in what order. Both engines follow this, so they print the same.
//!
//! The outermost live values go first, oldest first; then those left in their results, and so on.

use crate::engine::Failure;
use crate::engine::runner::Limit;
use crate::syntax::{Diagnostic, Field, Identity, Severity, Span, counted};
use crate::types::replacement::Replacement;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// The most construct-time steps of one conversion on the machine, or steps of the run's strategy on the stepper.
pub(crate) const CONVERSION_STEPS: u64 = 10_000_000;
/// The most old values that conversions may themselves make. Each needs converting, so there might be no end.
const MOST_MADE: usize = 100_000;

/// Why a replacement did not happen.
pub(crate) enum Refusal {
    /// The run goes on as before.
    Rejected(Diagnostic),
    /// The run ends.
    Limit(Limit),
}

/// Where a search for old values starts.
#[derive(Clone, Copy)]
pub(crate) enum Roots<'a> {
    /// What remains to run.
    Program,
    /// What these values were converted to.
    Results(&'a [Identity]),
    /// What one value was converted to, but not the contents of any cell.
    ImmutablePart(Identity),
}

/// An engine's state, in the middle of a replacement.
pub(crate) trait Converting {
    /// The old values that the roots reach, without looking inside any. Old code refuses the replacement.
    fn survey(&mut self, roots: Roots) -> Result<BTreeSet<Identity>, Refusal>;

    /// Runs `install` on a value that a survey found, and remembers the result.
    fn convert(&mut self, old: Identity) -> Result<(), Refusal>;
}

/// Converts each live old value once. The values made from now on have identities from `first_new` up.
pub(crate) fn convert_all(state: &mut impl Converting, first_new: Identity) -> Result<(), Refusal> {
    let (mut converted, mut made) = (FxHashSet::default(), 0);
    // An `install` may put an old value in a cell that was already searched, so the last search must find nothing new.
    loop {
        let (before, mut live, mut is_nested) = (converted.len(), BTreeSet::new(), false);
        let mut round: Vec<Identity> = state.survey(Roots::Program)?.into_iter().collect();
        while !round.is_empty() {
            for &old in round.iter().filter(|&&old| converted.insert(old)) {
                made += usize::from(old >= first_new);
                if made > MOST_MADE {
                    let made = counted(MOST_MADE as u64, "old value");
                    return Err(reject(format!("the conversions made over {made}, each to be converted in turn")));
                }
                state.convert(old)?;
            }
            live.extend(round.iter().copied());
            let left = state.survey(Roots::Results(&round))?;
            is_nested |= !left.is_empty();
            round = left.into_iter().filter(|old| !live.contains(old)).collect();
        }
        if converted.len() == before {
            return if is_nested { refuse_cycles(state, &live) } else { Ok(()) };
        }
    }
}

/// A result that holds the very value that it replaces would become infinite, unless a cell lies between them.
fn refuse_cycles(state: &mut impl Converting, live: &BTreeSet<Identity>) -> Result<(), Refusal> {
    let (mut held, mut holders) = (FxHashMap::default(), FxHashMap::<Identity, usize>::default());
    for &old in live {
        let inside = state.survey(Roots::ImmutablePart(old))?;
        inside.iter().for_each(|&part| *holders.entry(part).or_default() += 1);
        held.insert(old, inside);
    }
    let mut free: Vec<Identity> = live.iter().copied().filter(|old| !holders.contains_key(old)).collect();
    while let Some(old) = free.pop() {
        for part in held.remove(&old).unwrap_or_default() {
            if *holders.entry(part).and_modify(|count| *count -= 1).or_default() == 0 {
                free.push(part);
            }
        }
    }
    match held.is_empty() {
        true => Ok(()),
        false => Err(reject("the result of a conversion holds the old value that it is to replace".to_owned())),
    }
}

fn reject(reason: String) -> Refusal {
    Refusal::Rejected(Diagnostic::runtime(reason))
}

impl Refusal {
    pub fn old_code_running(replacement: &Replacement, at: &Span) -> Refusal {
        let error = Diagnostic::runtime(format!("code of `{}` is running", replacement.old.id));
        Refusal::Rejected(error.label(at, "this has not finished"))
    }

    pub fn old_code_live(replacement: &Replacement, at: &Span) -> Refusal {
        let (id, name) = (&replacement.old.id, &replacement.old.id.name);
        let error = Diagnostic::runtime(format!("code of `{id}` is still live")).label(at, "this may yet be used");
        Refusal::Rejected(error.help(format!("write `{name}.z` where it is called, so that it is looked up then")))
    }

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

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Refusal {
        Refusal::Limit(limit)
    }
}

impl From<Diagnostic> for Refusal {
    fn from(reason: Diagnostic) -> Refusal {
        // A type that is too large to check decides nothing.
        if reason.severity() == Severity::Limit { Refusal::Limit(Limit::Size) } else { Refusal::Rejected(reason) }
    }
}
