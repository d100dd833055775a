//! A spec whose program is in Simili. It has no strategies and no terms, so its steps are given by their rules.
//!
//! ```text
//! @simili
//! @call One.get[]
//! const One == object One  function get[] -> [n]  n <- 1  end get  end One
//!
//! @expect
//! -> copy:
//! -> return:
//! result: 1
//! ```

use super::{Expectation, Fired, Move, ending};
use crate::engine::Failure;
use crate::engine::runner::{Runner, Stop};
use crate::run::{Options, Outcome, Printed, Report};
use crate::simili::code::Program;
use crate::simili::fault::Fault;
use crate::simili::interpreter::Interpreter;
use crate::simili::streams::Streams;
use crate::syntax::{Diagnostic, Result, Source};
use std::collections::BTreeSet;
use std::sync::Arc;

pub(super) fn load(source: &Arc<Source>, calls: &[Arc<Source>]) -> Result<Program> {
    let mut program = Program::default();
    program.load(source)?;
    calls.iter().try_for_each(|call| program.add_call(call))?;
    match program.calls.iter().find_map(|call| call.unknowns.first()) {
        Some((_, unknown)) => Err(Diagnostic::syntax("a call in a spec has no unknowns").at(unknown)),
        None => Ok(program),
    }
}

pub(super) fn follow(program: &Program, options: &Options, expectation: &Expectation) -> Result<Fired> {
    let (rules, report) = run(program, options);
    if let (Outcome::Limit(limit), false) = (&report.outcome, expectation.expects_limit()) {
        return Err(ending::undecided(*limit));
    }
    // The numbers of steps that the lines so far can stand for.
    let mut taken = BTreeSet::from([0]);
    for line in &expectation.reduction {
        let first = taken.first().copied().unwrap_or(0);
        let Move::Step(written) = line else {
            taken = (first..=rules.len()).collect();
            continue;
        };
        let fits = |count: &usize| rules.get(*count).copied() == written.rule.as_ref().map(|rule| rule.it.as_str());
        taken = taken.into_iter().filter(fits).map(|count| count + 1).collect();
        if taken.is_empty() {
            let fact =
                rules.get(first).map_or("the run is over".to_owned(), |rule| format!("the rule here is `{rule}`"));
            return Err(Diagnostic::runtime(format!("step {} is wrong", first + 1)).label(&written.span, fact));
        }
    }
    if let Some(Move::Step(last)) = expectation.reduction.last().filter(|_| !taken.contains(&rules.len())) {
        let error = Diagnostic::runtime("the reduction is not finished").label(&last.span, "another step follows");
        return Err(error.help("a last line `...` leaves the rest out"));
    }
    ending::check(expectation, &report, "in Simili")?;
    Ok(Fired::in_simili(rules))
}

/// Files that the program writes never reach the disk.
fn run(program: &Program, options: &Options) -> (Vec<&'static str>, Report) {
    let mut feed = options.input.clone();
    let input: String = std::iter::from_fn(|| feed.next()?.ok()).map(|line| line + "\n").collect();
    let mut interpreter = Interpreter::new(program, Streams::sandboxed(input.into_bytes()));
    let (mut runner, mut rules) = (Runner::new(options.limits), Vec::new());
    let stop = loop {
        let stop = runner.advance(&mut interpreter, 1);
        rules.extend(interpreter.last_rule().filter(|_| runner.steps() > rules.len() as u64).map(|rule| rule.name()));
        if let Some(stop) = stop {
            break stop;
        }
    };
    let outcome = match stop {
        Stop::Ended(Ok(())) => interpreter.result.clone().map_or(Outcome::Finished, Outcome::Value),
        Stop::Ended(Err(Fault::Limit(limit))) | Stop::Limit(limit) => Outcome::Limit(limit),
        Stop::Ended(Err(fault)) => Outcome::Error(Failure::new(fault.code(), interpreter.diagnose(&fault))),
    };
    let printed = String::from_utf8_lossy(&interpreter.streams.printed);
    let output = printed.split_terminator('\n').map(|line| Printed { thread: "main".into(), text: line.into() });
    (rules, Report { output: output.collect(), ..Report::new(outcome, runner.steps(), &[]) })
}
