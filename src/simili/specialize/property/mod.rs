//! The property: on generated programs, source and residual print the same.
//!
//! `SIMILI_SEEDS=1000..5000 cargo test --release --lib simili::specialize::property` tries more programs than the usual few.

mod generate;

use super::verify::Pair;
use super::{DEFAULT_BUDGET, specialize};
use crate::simili::code::Program;
use crate::specialize::Verification;
use crate::syntax::{Result, Source};
use std::ops::Range;

/// Values for `n` and `m`, with what is on standard input.
const INPUTS: [(&str, &str, &str); 5] =
    [("0", "0", "0"), ("1", "2", "3"), ("3", "1", "2"), ("2", "3", "1"), ("-1", "2", "")];

/// Says whether the source was given back unchanged.
fn check_one(seed: u64, budget: u64, tally: &mut Verification) -> Result<bool> {
    let case = generate::case(seed);
    let (file, mut program) = (Source::new("generated", &case.source)?, Program::default());
    program.load(&file)?;
    case.calls.iter().try_for_each(|call| program.add_call(&Source::new("call", call)?))?;
    let residual = specialize(&program, &file, budget)?;
    let pair = Pair::new(&file, &residual.text, Some(&Source::new("outside", generate::OUTSIDE)?), &program.calls)?;
    for (n, m, stdin) in INPUTS {
        let unknowns = program.calls.iter().flat_map(|call| &call.unknowns);
        let value =
            |name: &str| [("n", n), ("m", m)].into_iter().find(|(own, _)| *own == name).map_or("outside", |own| own.1);
        pair.compare(&unknowns.map(|(name, _)| value(name)).collect::<Vec<_>>(), stdin, 50_000, tally)?;
        let context = format_args!("{}\n% residual\n{}\nseed {seed}, {:?}", case.source, residual.text, case.calls);
        assert!(tally.difference.is_none(), "{context}: {tally}");
    }
    Ok(residual.journal.unchanged.is_some())
}

/// Gives the share of the programs that were specialised, and the share of their steps that is left.
fn check(usual: Range<u64>, budget: u64) -> (f64, f64) {
    let given = std::env::var("SIMILI_SEEDS").ok().and_then(|range| {
        let (start, end) = range.split_once("..")?;
        Some(start.parse().ok()?..end.parse().ok()?)
    });
    let (seeds, mut tally) = (given.unwrap_or(usual), Verification::default());
    let programs = seeds.end - seeds.start;
    let one = |&seed: &u64| check_one(seed, budget, &mut tally).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    let unchanged: Vec<u64> = seeds.filter(one).collect();
    println!("{tally}\nunchanged: {unchanged:?}");
    assert!(tally.agreed > 3 * programs, "too many of the generated programs fail");
    (1.0 - unchanged.len() as f64 / programs as f64, tally.residual_steps as f64 / tally.source_steps as f64)
}

#[test]
fn source_and_residual_print_the_same() {
    let (specialised, steps_left) = check(0..40, DEFAULT_BUDGET);
    assert!(specialised > 0.95 && steps_left < 0.7, "{specialised} specialised, {steps_left} of the steps left");
}

/// With so small a budget, no slot is kept, and known loops and calls are left to the residual too.
#[test]
fn they_still_do_when_the_budget_runs_out() {
    let (specialised, _) = check(40..55, 60);
    assert!(specialised > 0.5, "{specialised} specialised");
}

#[test]
fn they_still_do_when_the_source_comes_back_unchanged() {
    assert_eq!(check(55..61, 0).0, 0.0);
}
