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
#[cfg(test)]
mod property;
mod residual;
mod tidy;
mod unchanged;
pub(crate) mod verify;

use crate::simili::code::Program;
use crate::specialize::Specialised;
use crate::specialize::driver::Journal;
use crate::syntax::{Diagnostic, Result, Source};
use emit::Circular;

/// The known steps that one path may take before its loop is left to the residual.
pub(crate) const DEFAULT_BUDGET: u64 = 2_000_000;

/// Specialises a program to these calls, in which `?x` is an unknown, as in `Power.raise[?x, 5]`.
pub fn residual(program: &str, calls: &[&str]) -> std::result::Result<Specialised, Diagnostic> {
    let calls = calls.iter().map(|call| Source::new("<call>", call)).collect::<Result<Vec<_>>>()?;
    let source = Source::new("<program>", program)?;
    specialize(&Program::parse([&source], &calls)?, &source, DEFAULT_BUDGET)
}

/// Specialises the program loaded from `source` to its calls.
pub(crate) fn specialize(program: &Program, source: &Source, budget: u64) -> Result<Specialised> {
    if program.calls.is_empty() {
        return Err(Diagnostic::usage("there is no call to specialise to")
            .help("give one, with `?` before each unknown argument: --call 'Obj.method[3, ?n]'"));
    }
    let done = |text, journal: Journal| {
        let warn = |reason| Diagnostic::warning(format!("the residual is the source, unchanged: {reason}"));
        let warnings = journal.unchanged.iter().map(warn).collect();
        Ok(Specialised { text, journal, warnings, if_no_decisions: "no method was met" })
    };
    let give_up = |reason| done(unchanged::unchanged(program, source)?, Journal::of_unchanged(reason));
    let Some(mut driven) = drive::drive(program, budget) else {
        return give_up("specialising it spent the budget; --max-steps raises it");
    };
    let kinds: Vec<_> = driven.calls.iter().map(|call| call.kind).collect();
    entries::attach(&mut driven, &entries::group(program, &kinds)?, program);
    tidy::drop_unreachable(&mut driven.residual);
    loop {
        let (mut residual, mut journal) = (driven.residual.clone(), driven.journal.clone());
        let needs = tidy::tidy(&mut residual, &mut journal);
        match emit::emit(residual, &needs, &mut journal) {
            Ok(text) => return done(text, journal),
            Err(Circular(fields)) if entries::set_late(&mut driven, &fields) => {}
            Err(_) => return give_up("its global objects refer to one another before any procedure could link them"),
        }
    }
}
