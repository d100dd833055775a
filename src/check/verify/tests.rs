//! The residual's outcome and output are the source's, over generated programs, arguments and updates.
//!
//! `CALC_SEEDS=100000 cargo test --release --lib check::verify` tries more of them.

use super::Verifier;
use crate::check::generate::{Calculus, Recipe, Sample};
use crate::extension::Rebind;
use crate::program::Program;
use crate::run::Options;
use crate::specialize::Verification;
use crate::specialize::calculus::{Request, specialize};
use crate::strategy;
use std::rc::Rc;

/// What became of the programs of one recipe.
#[derive(Debug, Default)]
struct Tally {
    cases: u64,
    agreed: u64,
    faster: u64,
    left_whole: u64,
}

/// The seed picks which arguments are unknown, and the rule for packages.
fn compare(sample: &Sample, strategy: usize, seed: u64, steps: u64) -> Result<(Verification, bool), String> {
    let Ok(source) = sample.program().and_then(|program| sample.applied().map(|_| program)) else {
        return Ok(Default::default());
    };
    let is_unknown = |index: usize| (seed % 7 + 1) >> index & 1 == 1;
    let given = || sample.arguments().iter().enumerate();
    let arguments: Vec<Option<&str>> =
        given().map(|(index, text)| (!is_unknown(index)).then_some(text.as_str())).collect();
    let unknown: Vec<String> = given().filter(|(index, _)| is_unknown(*index)).map(|(_, text)| text.clone()).collect();
    let rebind = if seed.is_multiple_of(5) { Rebind::Used } else { Rebind::All };
    let options = &Options { rebind, ..Options::default() }.max_steps(steps);
    let request =
        Request { origin: "", arguments: &arguments, strategy: Rc::new(strategy::ALL[strategy]), options, typed: true };

    let told =
        |fault: String| format!("{fault}\nwith {arguments:?} {unknown:?} {rebind:?} under {}", request.strategy.name());
    let residual = specialize(&source, &request).map_err(|error| told(error.message().to_owned()))?;
    let mut verification = Verification::default();
    let verifier = Verifier { source: &source, request: &request, residual: &residual };
    let ran = verifier.compare(&unknown, 10, &mut verification);
    let told = |fault: String| told(format!("{fault}\n{}", residual.program));
    ran.map_err(|error| told(error.message().to_owned()))?;
    match verification.difference {
        Some(_) => Err(told(verification.to_string())),
        None => Ok((verification, residual.journal.unchanged.is_some())),
    }
}

fn holds_for(recipe: Recipe) {
    let seeds: u64 = std::env::var("CALC_SEEDS").ok().and_then(|count| count.parse().ok()).unwrap_or(9);
    // A term can double with each `marshal`.
    let steps = if recipe.has(Calculus::Marsh) || recipe.has(Calculus::Io) { 300 } else { 5000 };
    let mut tally = Tally::default();
    for seed in 0..seeds {
        let recipe = recipe.printing().size(20 + 15 * (seed / 4 % 4) as usize).parameters((seed % 4) as usize);
        let sample = if seed.is_multiple_of(3) { recipe.higher_order() } else { recipe }.sample(seed);
        for strategy in 0..strategy::ALL.len() {
            let Ok((verification, is_whole)) = compare(&sample, strategy, seed, steps) else {
                let smallest = sample.shrink(|smaller| compare(smaller, strategy, seed, steps).is_err());
                let fault = compare(&smallest, strategy, seed, steps).err().unwrap_or_default();
                panic!("seed {seed}:\n{}\n{fault}", smallest.source());
            };
            // Where rebinding can observe a polymorphic program, the source is all that is promised.
            if is_whole && sample.applied().is_ok_and(|program| program.declared.is_polymorphic) {
                continue;
            }
            tally.cases += 1;
            tally.agreed += verification.agreed;
            tally.faster += u64::from(verification.residual_steps < verification.source_steps);
            tally.left_whole += u64::from(is_whole);
        }
    }
    println!("{tally:?}");
    // Giving back the source would be sound too.
    assert!(
        tally.agreed * 3 > tally.cases * 2 && tally.faster * 4 > tally.cases && tally.left_whole * 4 < tally.cases,
        "{tally:?}"
    );
}

#[test]
fn core() {
    holds_for(Recipe::of(Calculus::Core));
}

#[test]
fn data_exceptions_and_references() {
    holds_for(Recipe::of(Calculus::Data).and(Calculus::Exceptions).and(Calculus::Store));
}

#[test]
fn marshalling() {
    holds_for(Recipe::of(Calculus::Marsh));
}

#[test]
fn threads() {
    holds_for(Recipe::of(Calculus::Io).and(Calculus::Exceptions));
}

#[test]
fn updates() {
    holds_for(Recipe::of(Calculus::Update).and(Calculus::Data));
}

#[test]
fn modules() {
    holds_for(Recipe::of(Calculus::Modules).and(Calculus::Store));
}

#[test]
fn everything_at_once() {
    holds_for(Recipe::of(Calculus::All));
}

#[test]
fn a_wrong_residual_is_caught_by_using_its_result() {
    for (source, wrong) in [
        ("fun n x -> x * n", "fun n x -> x + n"),
        ("fun n -> (1, [fun () -> print (show n)])", "fun n -> (1, [fun () -> ()])"),
        ("fun n -> ref (n + 1)", "fun n -> ref (n + 2)"),
        ("fun n -> mark M in marshal M (n + 1)", "fun n -> mark M in marshal M (n + 2)"),
        ("type t = A | B in fun n v -> match v with A -> n | B -> 0", "fun n v -> n + 0"),
        ("exception E of int in fun n -> raise (E n)", "exception E of int in fun n -> raise (E 0)"),
    ] {
        let (source, options) = (&Program::parse(source).unwrap(), &Options::default());
        let request =
            &Request { origin: "", arguments: &[None], strategy: Rc::new(strategy::Destruct), options, typed: true };
        let verify = |residual: &_| Verifier { source, request, residual }.verify(drop).unwrap();
        let mut residual = specialize(source, request).unwrap();
        assert_eq!(verify(&residual).agreed, 20, "{source}");
        residual.program = Program::parse(wrong).unwrap();
        assert!(verify(&residual).difference.is_some(), "{wrong}");
    }
}
