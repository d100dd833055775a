//! An online partial evaluator for Simili, after Marquard and Steensgaard, chapters 5 to 11.
//!
//! ```text
//! calc specialize power.sim --call 'math.power[?x, 2]'
//!
//! const math == object Math
//!   function power[x] -> [result]
//!     result <- x.times[x]
//!   end power
//! end Math
//! ```
//!
//! [`drive`] runs the interpreter's rules on symbolic values and leaves [`residual`] code. [`entries`] adds the methods
//! that the calls name, [`tidy`] is the post-phase, and [`emit`] writes the program. If the budget runs out, the
//! source is given back [`unchanged`]. [`verify`] tries source and residual on generated inputs.

mod drive;
mod emit;
mod entries;
mod graph;
#[cfg(test)]
mod property;
mod residual;
mod tidy;
mod unchanged;
pub(crate) mod verify;

use crate::simili::code::Program;
use crate::specialize::driver::{Decision, Journal, Verb};
use crate::syntax::{Result, Source};
use emit::Circular;

/// The known steps that one path may take before its loop is left to the residual.
pub(crate) const DEFAULT_BUDGET: u64 = 2_000_000;

pub(crate) struct Specialised {
    pub text: String,
    pub journal: Journal,
    /// Why nothing was specialised, if nothing was.
    pub unchanged: Option<&'static str>,
}

/// Specialises the program loaded from `source` to its calls, of which there must be at least one.
pub(crate) fn specialise(program: &Program, source: &Source, budget: u64) -> Result<Specialised> {
    let give_up = |reason| {
        let mut journal = Journal::default();
        journal.record(Decision::new(Verb::Kept, "the whole program", reason));
        Ok(Specialised { text: unchanged::unchanged(program, source)?, journal, unchanged: Some(reason) })
    };
    let Ok(mut driven) = drive::drive(program, budget) else {
        return give_up("specialising it spent the budget; --max-steps raises it");
    };
    let kinds: Vec<_> = driven.calls.iter().map(|call| call.kind).collect();
    entries::attach(&mut driven, &entries::group(program, &kinds)?, program);
    tidy::drop_unreachable(&mut driven.residual);
    loop {
        let (mut residual, mut journal) = (driven.residual.clone(), driven.journal.clone());
        let needs = tidy::tidy(&mut residual, &mut journal);
        match emit::emit(residual, &needs, &mut journal) {
            Ok(text) => return Ok(Specialised { text, journal, unchanged: None }),
            Err(Circular(fields)) if entries::set_late(&mut driven, &fields) => {}
            Err(_) => return give_up("its global objects refer to one another before any procedure could link them"),
        }
    }
}
