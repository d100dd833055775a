//! The property: on generated programs, source and residual print the same.
//!
//! `SIMILI_SEEDS=1000..5000 cargo test --release --lib simili::property` tries more programs than the usual few.

mod generate;

use super::{DEFAULT_BUDGET, specialise};
use crate::engine::runner::{Limits, Runner, Stop};
use crate::simili::code::Program;
use crate::simili::interpreter::Interpreter;
use crate::simili::streams::Streams;
use crate::syntax::Source;
use std::ops::Range;
use std::sync::Arc;

/// Values for `n` and `m`, with what is on standard input.
const INPUTS: [(&str, &str, &str); 5] =
    [("0", "0", "0"), ("1", "2", "3"), ("3", "1", "2"), ("2", "3", "1"), ("-1", "2", "")];

fn source(text: &str) -> Arc<Source> {
    Arc::new(Source { name: "generated".into(), text: text.into() })
}

fn program(files: &[&str], calls: &[String]) -> Program {
    let mut program = Program::default();
    for file in files {
        program.load(&source(file)).unwrap_or_else(|error| panic!("{file}\n{error}"));
    }
    calls.iter().for_each(|call| program.add_call(&source(call)).unwrap_or_else(|error| panic!("{error}")));
    program
}

/// What a run prints and its steps, or why it did not end well.
fn run(file: &str, calls: &[String], stdin: &str, most: u64) -> Result<(String, u64), String> {
    let program = program(&[file, generate::OUTSIDE], calls);
    let mut interpreter = Interpreter::new(&program, Streams::sandboxed(stdin.into()));
    let mut runner = Runner::new(Limits { steps: Some(most), ..Limits::default() });
    match runner.finish(&mut interpreter) {
        Stop::Ended(Ok(())) => Ok((String::from_utf8_lossy(&interpreter.streams.printed).into(), runner.steps())),
        Stop::Ended(Err(fault)) => Err(interpreter.diagnose(&fault).to_string()),
        Stop::Limit(limit) => Err(limit.to_string()),
    }
}

/// `main.run[2, ?m, ?g]` as a call of the residual: `main.run[?m, ?g]`.
fn unknowns_only(call: &str) -> String {
    let (method, arguments) = call.trim_end_matches(']').split_once('[').expect("a call has brackets");
    let unknowns: Vec<&str> = arguments.split(", ").filter(|argument| argument.starts_with('?')).collect();
    format!("{method}[{}]", unknowns.join(", "))
}

#[derive(Debug, Default)]
struct Tally {
    programs: u64,
    unchanged: u64,
    runs: u64,
    source_steps: u64,
    residual_steps: u64,
}

fn check(seeds: Range<u64>, budget: u64) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds {
        let case = generate::case(seed);
        let file = source(&case.source);
        let mut open = Program::default();
        open.load(&file).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        case.calls.iter().for_each(|call| open.add_call(&source(call)).expect("the calls parse"));
        let residual = specialise(&open, &file, budget).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        tally.programs += 1;
        tally.unchanged += u64::from(residual.journal.to_string().contains("the whole program"));
        for (n, m, stdin) in INPUTS {
            let fill = |call: &str| call.replace("?n", n).replace("?m", m).replace("?g", "outside");
            let calls: Vec<String> = case.calls.iter().map(|call| fill(call)).collect();
            let Ok((expected, steps)) = run(&case.source, &calls, stdin, 50_000) else { continue };
            let shorter: Vec<String> = case.calls.iter().map(|call| fill(&unknowns_only(call))).collect();
            let found = run(&residual.text, &shorter, stdin, 500_000);
            assert!(
                found.as_ref().is_ok_and(|(printed, _)| *printed == expected),
                "{}\n% residual\n{}\nseed {seed}: {:?} with {calls:?}: expected {expected:?}, found {found:?}",
                case.source,
                residual.text,
                case.calls,
            );
            tally.runs += 1;
            tally.source_steps += steps;
            tally.residual_steps += found.map_or(0, |(_, steps)| steps);
        }
    }
    tally
}

fn seeds(usual: Range<u64>) -> Range<u64> {
    let given = std::env::var("SIMILI_SEEDS").ok().and_then(|range| {
        let (start, end) = range.split_once("..")?;
        Some(start.parse().ok()?..end.parse().ok()?)
    });
    given.unwrap_or(usual)
}

#[test]
fn source_and_residual_print_the_same() {
    let tally = check(seeds(0..12), DEFAULT_BUDGET);
    println!("{tally:?}");
    assert!(tally.runs > 3 * tally.programs, "too many generated programs fail: {tally:?}");
    assert!(10 * tally.unchanged < tally.programs, "too many programs were given back unchanged: {tally:?}");
    assert!(tally.residual_steps < tally.source_steps, "no steps were saved: {tally:?}");
}

/// With so small a budget, known loops and calls are left to the residual too.
#[test]
fn they_still_do_when_the_budget_runs_out() {
    let tally = check(seeds(0..3), 25);
    println!("{tally:?}");
    assert!(tally.runs > 3 * tally.programs, "too many generated programs fail: {tally:?}");
}
