//! Runs source and residual on generated inputs, and compares what they print and write.
//!
//! Simili has no types, so inputs are found by trial: integers, booleans, characters, strings, `nil`, and the constants
//! of the `--with` file. A trial counts if the source ends without error, which is when the residual promises anything.

use crate::engine::runner::{Runner, Stop};
use crate::extension::io::Feed;
use crate::run::{Files, Options};
use crate::simili::builtin::Builtin;
use crate::simili::code::{Call, Program};
use crate::simili::interpreter::Interpreter;
use crate::simili::streams::Streams;
use crate::specialize::{Difference, Verification};
use crate::syntax::{Result, Source, abridged};
use fastrand::Rng;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

const WANTED: u64 = 25;
const TRIALS: usize = 2_000;
const STEPS_PER_TRIAL: u64 = 2_000_000;
const STEPS_IN_ALL: u64 = 30_000_000;
/// What the programs find on standard input.
const STANDARD_INPUTS: [&str; 4] = ["12\n", "", "hello, world\n", "3 4\n5 ab\n"];

struct Run {
    printed: Vec<u8>,
    files: BTreeMap<String, Vec<u8>>,
    ending: Ending,
    steps: u64,
}

#[derive(PartialEq)]
enum Ending {
    Done,
    Error(String),
    Limit,
}

/// A source and its residual, each with the second file loaded after it.
pub(super) struct Pair<'a> {
    source: Program,
    residual: Program,
    /// Those that the residual was made for.
    calls: &'a [Call],
    /// The number of constants in the source's own file.
    own: usize,
    /// These are only read.
    files: Option<Rc<dyn Files>>,
}

pub(crate) fn verify(
    source: &Arc<Source>,
    residual: &str,
    with: Option<&Arc<Source>>,
    calls: &[Call],
    options: &Options,
) -> Result<Verification> {
    let pair = Pair { files: options.files.clone(), ..Pair::new(source, residual, with, calls)? };
    let mut pools = literal_pools();
    pools.extend(pair.source.constants[pair.own..].iter().map(|constant| vec![constant.name.to_string()]));
    let reads = pair.source.invokes(Builtin::Stdin);
    let (mut random, mut tried) = (Rng::with_seed(8), FxHashSet::default());
    let if_no_inputs = "the source failed on every input; --with can supply objects to try";
    let mut verification = Verification { compared: "output", if_no_inputs, ..Verification::default() };
    // For each unknown, the pool that last gave a good input. Integers are the first guess.
    let (mut good, mut spent) = (vec![0; calls.iter().map(|call| call.unknowns.len()).sum()], 0);
    for trial in 0..TRIALS {
        let rarity = if verification.agreed == 0 { 2 } else { 1 + good.len() };
        let vary =
            |&pool: &usize| if trial > 0 && random.usize(..rarity) == 0 { random.usize(..pools.len()) } else { pool };
        let chosen: Vec<usize> = good.iter().map(vary).collect();
        let values: Vec<&str> = chosen.iter().map(|&pool| &*pools[pool][random.usize(..pools[pool].len())]).collect();
        let stdin = STANDARD_INPUTS[if reads { trial % STANDARD_INPUTS.len() } else { 0 }];
        if tried.insert((values.clone(), stdin)) {
            let agreed = verification.agreed;
            spent += pair.compare(&values, stdin, STEPS_PER_TRIAL, &mut verification)?;
            good = if verification.agreed > agreed { chosen } else { good };
        }
        if verification.agreed >= WANTED || verification.difference.is_some() || spent > STEPS_IN_ALL {
            break;
        }
    }
    Ok(verification)
}

impl<'a> Pair<'a> {
    pub fn new(source: &Arc<Source>, residual: &str, with: Option<&Arc<Source>>, calls: &'a [Call]) -> Result<Self> {
        let loaded = |file| Program::parse([file].into_iter().chain(with), &[]);
        let (residual, own) = (Source::new("residual", residual)?, Program::parse([source], &[])?.constants.len());
        Ok(Pair { source: loaded(source)?, residual: loaded(&residual)?, calls, own, files: None })
    }

    /// Tries one input, with a value for each unknown. Gives the steps that the source took, at most `most`.
    pub fn compare(&self, mut values: &[&str], stdin: &str, most: u64, tally: &mut Verification) -> Result<u64> {
        let (mut calls, mut shorter) = (Vec::new(), Vec::new());
        for call in self.calls {
            let values = values.split_off(..call.unknowns.len()).unwrap_or_default();
            calls.push(fill_in(call, values));
            shorter.push(format!("{}.{}[{}]", self.source[call.receiver].name, call.message.name, values.join(", ")));
        }
        let raw_input = Some(Feed::of([stdin.as_bytes().into()]));
        let options = Options { raw_input, files: self.files.clone(), ..Options::default() };
        let source = run(&self.source, &calls, options.clone().max_steps(most))?;
        let steps = source.steps;
        tally.undecided += u64::from(source.ending == Ending::Limit);
        if source.ending == Ending::Done {
            let residual = run(&self.residual, &shorter, options.max_steps(10 * most))?;
            if (&residual.ending, &residual.printed, &residual.files)
                == (&source.ending, &source.printed, &source.files)
            {
                tally.agree(source.steps, residual.steps);
            } else {
                let description = format!("the source {source}, the residual {residual}");
                tally.difference = Some(Difference { input: calls, description });
            }
        }
        Ok(steps)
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
        let place = unknown.range().start - start..unknown.range().end - start;
        // Commas are optional, and `?` needs no blank before it.
        let blank = if text[..place.start].ends_with([' ', '[', ',']) { "" } else { " " };
        text.replace_range(place, &format!("{blank}{value}"));
    }
    text
}

fn run(program: &Program, calls: &[String], options: Options) -> Result<Run> {
    let mut program = program.clone();
    calls.iter().try_for_each(|call| program.add_call(&Source::new("call", call)?))?;
    let program = Rc::new(program);
    let mut interpreter = Interpreter::new(program.clone(), Streams::new(&options, false));
    let mut runner = Runner::new(options.limits, options.cancel);
    let ending = match runner.finish(&mut interpreter) {
        Stop::Ended(Ok(())) => Ending::Done,
        Stop::Ended(Err(fault)) => Ending::Error(fault.message(&program)),
        Stop::Limit(_) => Ending::Limit,
    };
    let Streams { printed, scratch, .. } = interpreter.streams.clone();
    Ok(Run { printed, files: scratch.unwrap_or_default(), ending, steps: runner.steps() })
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "prints {:?}", abridged(&String::from_utf8_lossy(&self.printed), 400))?;
        for (name, bytes) in &self.files {
            write!(f, ", writes {:?} to {name:?}", abridged(&String::from_utf8_lossy(bytes), 400))?;
        }
        match &self.ending {
            Ending::Done => Ok(()),
            Ending::Error(error) => write!(f, " and fails ({error})"),
            Ending::Limit => f.write_str(" and runs on"),
        }
    }
}
