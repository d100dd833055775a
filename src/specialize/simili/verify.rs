//! Runs source and residual on generated inputs, and compares what they print and write.
//!
//! Simili has no types, so inputs are found by trial: integers, booleans, characters, strings, `nil`, and the constants
//! of the `--with` file. A trial counts if the source ends without error, which is when the residual promises anything.

use crate::engine::runner::{Limits, Runner, Stop};
use crate::simili::code::{Call, Program};
use crate::simili::interpreter::Interpreter;
use crate::simili::streams::Streams;
use crate::syntax::{Diagnostic, Result, Source, abridged};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::sync::Arc;

const WANTED: usize = 25;
const TRIALS: usize = 2_000;
const STEPS_PER_TRIAL: u64 = 3_000_000;
const STEPS_IN_ALL: u64 = 40_000_000;
/// What the programs find on standard input.
const INPUTS: [&str; 4] = ["12\n", "", "hello, world\n", "3 4\n5 ab\n"];

/// Source and residual agreed on every input that the source could run.
#[derive(Default)]
pub(crate) struct Agreement {
    pub inputs: u64,
    pub source_steps: u64,
    pub residual_steps: u64,
}

struct Run {
    /// What was printed, and the files that were written.
    behaviour: (Vec<u8>, BTreeMap<String, Vec<u8>>),
    error: Option<String>,
    steps: u64,
}

/// `calls` are those that the residual was made for.
pub(crate) fn verify(source: &Arc<Source>, residual: &str, with: &[Arc<Source>], calls: &[Call]) -> Result<Agreement> {
    let (mut original, mut specialised) = (Program::default(), Program::default());
    original.load(source)?;
    specialised.load(&Arc::new(Source { name: "residual".into(), text: residual.into() }))?;
    let (own, names): (_, Vec<_>) =
        (original.constants.len(), calls.iter().map(|call| original[call.receiver].name.clone()).collect());
    with.iter().try_for_each(|file| original.load(file).and(specialised.load(file)))?;
    let mut pools = literal_pools();
    pools.extend(original.constants[own..].iter().map(|constant| vec![constant.name.to_string()]));

    let unknowns = calls.iter().map(|call| call.unknowns.len()).sum();
    let (mut random, mut tried) = (fastrand::Rng::with_seed(8), FxHashSet::default());
    let (mut agreement, mut spent, mut good) = (Agreement::default(), 0, vec![0; unknowns]);
    for trial in 0..TRIALS {
        // Most trials vary the kinds that last worked a little, or not at all.
        let vary = |&kind: &usize| {
            if trial > 0 && random.usize(..=unknowns) == 0 { random.usize(..pools.len()) } else { kind }
        };
        let mut kinds: Vec<usize> = good.iter().map(vary).collect();
        if agreement.inputs == 0 && trial > 0 {
            kinds.iter_mut().for_each(|kind| *kind = if random.bool() { random.usize(..pools.len()) } else { *kind });
        }
        let values: Vec<&str> =
            kinds.iter().map(|&kind| pools[kind][random.usize(..pools[kind].len())].as_str()).collect();
        let stdin = INPUTS[if source.text.to_lowercase().contains("stdin") { trial % INPUTS.len() } else { 0 }];
        if !tried.insert((values.clone(), stdin)) {
            continue;
        }
        let (mut rest, mut source_calls, mut residual_calls) = (&values[..], Vec::new(), Vec::new());
        for (call, receiver) in calls.iter().zip(&names) {
            let values = rest.split_off(..call.unknowns.len()).unwrap_or_default();
            source_calls.push(fill_in(call, values));
            residual_calls.push(format!("{receiver}.{}[{}]", call.message.name, values.join(", ")));
        }
        let expected = run(&original, &source_calls, stdin, STEPS_PER_TRIAL)?;
        spent += expected.steps;
        if expected.error.is_none() {
            let found = run(&specialised, &residual_calls, stdin, 10 * STEPS_PER_TRIAL)?;
            if found.error.is_some() || found.behaviour != expected.behaviour {
                return Err(disagreement(&source_calls, &expected, &found));
            }
            agreement.inputs += 1;
            agreement.source_steps += expected.steps;
            agreement.residual_steps += found.steps;
            good = kinds;
        }
        if agreement.inputs as usize >= WANTED || spent > STEPS_IN_ALL {
            break;
        }
    }
    match agreement.inputs {
        0 => Err(Diagnostic::limit(
            "nothing was verified: the source failed or ran too long on every input that was tried",
        )
        .help("if an unknown must be an object, give a file of such constants with --with")),
        _ => Ok(agreement),
    }
}

fn literal_pools() -> Vec<Vec<String>> {
    let words = |words: &[&str]| words.iter().map(|word| word.to_string()).collect();
    vec![
        (0..=8).chain([10, 13, 20, -1, -4]).map(|number| number.to_string()).collect(),
        words(&["true", "false"]),
        words(&["'a'", "'b'", "'0'", "' '", "'('"]),
        words(&[r#""""#, r#""a""#, r#""ab""#, r#""aab""#, r#""abcabc""#, r#""42""#, r#""hello, world""#]),
        words(&["nil"]),
    ]
}

/// The call's text with values in the places of its unknowns.
fn fill_in(call: &Call, values: &[&str]) -> String {
    let (mut text, start) = (call.span.text().to_owned(), call.span.range().start);
    for ((_, unknown), value) in call.unknowns.iter().zip(values).rev() {
        text.replace_range(unknown.range().start - start..unknown.range().end - start, value);
    }
    text
}

fn run(program: &Program, calls: &[String], stdin: &str, most: u64) -> Result<Run> {
    let mut program = program.clone();
    calls
        .iter()
        .try_for_each(|call| program.add_call(&Arc::new(Source { name: "call".into(), text: call.clone() })))?;
    let mut interpreter = Interpreter::new(&program, Streams::sandboxed(stdin.into()));
    let mut runner = Runner::new(Limits { steps: Some(most), ..Limits::default() });
    let error = match runner.finish(&mut interpreter) {
        Stop::Ended(end) => end.err().map(|fault| fault.message(&program)),
        Stop::Limit(limit) => Some(limit.to_string()),
    };
    let Streams { printed, scratch, .. } = interpreter.streams;
    Ok(Run { behaviour: (printed, scratch.unwrap_or_default()), error, steps: runner.steps() })
}

fn disagreement(calls: &[String], expected: &Run, found: &Run) -> Diagnostic {
    let printed = |run: &Run| format!("{:?}", abridged(&String::from_utf8_lossy(&run.behaviour.0), 400));
    let diagnostic = Diagnostic::runtime(format!("the residual disagrees with the source on {}", calls.join(", ")))
        .note(format!("the source prints {}", printed(expected)))
        .note(format!("the residual prints {}", printed(found)));
    match &found.error {
        Some(error) => diagnostic.note(format!("and then fails: {error}")),
        None if found.behaviour.1 != expected.behaviour.1 => diagnostic.note("they write different files"),
        None => diagnostic,
    }
}
