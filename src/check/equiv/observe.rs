//! What can be seen of a run from outside, and when two runs certainly differ.

use super::game;
use crate::engine::runner::Limit;
use crate::engine::{Failure, Focus, Strategy, Value};
use crate::extension::{Configuration, World};
use crate::program::Program;
use crate::run::{Options, Outcome, Report};
use crate::syntax::Op;
use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

/// Whether some runs did the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// They have the same outcome, result and output, and no context told their results apart.
    Agree,
    /// Two of them certainly differ.
    Differ,
    /// A limit left it open.
    Undecided,
}

/// A finished run.
#[derive(Clone)]
pub(crate) struct Observation {
    pub report: Report,
    pub(super) world: World,
    /// The value of a program that is one term, and the exception that it left uncaught.
    pub(super) value: Option<Value>,
    raised: Option<Value>,
    /// It has reached the step limit, and has been shown to go on for ever without printing.
    pub loops: bool,
    /// Where it stood at the step limit, until that has been looked at.
    unfinished: Option<Rc<Configuration>>,
}

/// Which steps count against a run's limit.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Counted {
    AllSteps,
    /// At destruct time a program of a few thousand calls can take millions of those.
    AllButInstantiations,
}

/// Instantiations may still be no more than this many times the limit.
const MOST_INSTANTIATIONS: u64 = 250;

/// What one thread printed.
struct Lines<'a> {
    ended: Vec<&'a str>,
    unended: Option<&'a str>,
    /// It would never print more.
    is_all: bool,
}

impl Lines<'_> {
    fn is_or_may_become(&self, other: &Lines) -> bool {
        if self.is_all {
            return (&self.ended, self.unended) == (&other.ended, other.unended);
        }
        let next = other.ended.get(self.ended.len()).copied().or(other.unended);
        other.ended.starts_with(&self.ended) && next.unwrap_or_default().starts_with(self.unended.unwrap_or_default())
    }
}

impl Observation {
    pub(super) fn of(
        program: &Program,
        strategy: &Rc<dyn Strategy>,
        options: &Options,
        counted: Counted,
    ) -> Observation {
        let limit = options.limits.steps.filter(|_| counted == Counted::AllButInstantiations);
        let options = limit.map_or(options.clone(), |limit| options.clone().max_steps(limit * MOST_INSTANTIATIONS));
        let mut run = program.driver(strategy.clone(), &options, program.fidelity_for_results());
        let report = loop {
            let left =
                limit.map_or(u64::MAX, |limit| limit.saturating_sub(run.engine.configuration.world.contractions));
            if let Some(report) = run.advance(left) {
                break report.clone();
            }
            if let Some(limit) = limit.filter(|_| left == 0) {
                break Report::new(Outcome::Limit(Limit::Steps(limit)), run.runner.steps(), &run.events);
            }
        };
        let configuration = run.engine.configuration;
        let main = configuration.threads.first().map(|main| &main.thread).filter(|_| program.term().is_some());
        let raised = main.and_then(|thread| match thread.focus() {
            Focus::Form(ready) if ready.form.op == Op::Raise => thread.operands(ready).first().cloned(),
            _ => None,
        });
        Observation {
            value: main.and_then(|thread| thread.result()).cloned(),
            raised,
            loops: false,
            world: configuration.world.clone(),
            unfinished: matches!(report.outcome, Outcome::Limit(Limit::Steps(_))).then(|| Rc::new(configuration)),
            report,
        }
    }

    pub(super) fn look_for_loop(&mut self, program: &Program) {
        if let Some(configuration) = self.unfinished.take().filter(|_| game::can_play(program, &self.world.strategy)) {
            self.loops = game::runs_for_ever(program, Rc::unwrap_or_clone(configuration));
        }
    }

    /// `result: 5`, `error: Found 3`, `runs for ever` and so on.
    pub fn ending(&self) -> String {
        if self.loops { "runs for ever".to_owned() } else { self.report.outcome.ending() }
    }

    pub fn strategy(&self) -> &str {
        self.world.strategy.name()
    }

    pub(super) fn is_cut_short(&self) -> bool {
        matches!(self.report.outcome, Outcome::Limit(_)) && !self.loops
    }

    /// Whether its ending has a part that printing does not show, such as `<fun>`.
    pub fn hides_something(&self) -> bool {
        let mut world = self.world.clone();
        // Only a value that could be printed is walked, so the walk is short.
        let mut pending = match (&self.report.outcome, &self.raised) {
            (Outcome::Value(_), _) => Vec::from_iter(self.value.clone()),
            (Outcome::Error(Failure { exception: Some(shown), .. }), Some(raised)) => match world.result(raised) {
                Ok(whole) if *whole == **shown => vec![raised.clone()],
                _ => return true,
            },
            _ => return false,
        };
        while let Some(value) = pending.pop() {
            match world.see_through(&value) {
                Value::Const(_) => {}
                Value::Data(data) => match &data.form.op {
                    Op::Cell(_) => return true,
                    Op::Construct(path, _) if world.declared.is_abstract(path) => return true,
                    _ => pending.extend(data.parts.iter().cloned()),
                },
                _ => return true,
            }
        }
        false
    }

    /// A failure in another thread stops this one anywhere.
    fn lines_of(&self, thread: &str) -> Lines<'_> {
        let is_all = match self.report.outcome {
            Outcome::Limit(_) => self.loops,
            Outcome::Error(_) => self.world.thread.as_ref() == thread,
            _ => true,
        };
        let lines = self.report.output.iter().filter(|line| line.thread == thread);
        let mut ended: Vec<&str> = lines.flat_map(|line| line.text.split('\n')).collect();
        let is_last = self.report.output.last().is_some_and(|last| last.thread == thread);
        let unended = ended.pop_if(|_| is_last && self.report.ends_within_line);
        Lines { ended, unended, is_all }
    }

    /// Whether the two differ, however far a run that was cut short would have gone.
    pub(super) fn differs_from(&self, other: &Observation) -> bool {
        let both_ended = !self.is_cut_short() && !other.is_cut_short();
        let lines = self.report.output.iter().chain(&other.report.output);
        let threads: BTreeSet<&str> = lines.map(|line| line.thread.as_str()).collect();
        (both_ended && self.ending() != other.ending())
            || threads.into_iter().any(|thread| {
                let (these, those) = (self.lines_of(thread), other.lines_of(thread));
                !(these.is_or_may_become(&those) || those.is_or_may_become(&these))
            })
    }
}

impl fmt::Debug for Observation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.report.fmt(f)
    }
}

impl Outcome {
    /// `result: 5`, `error: grab-err`, `error: Found 3`, `deadlock` and so on.
    pub(crate) fn ending(&self) -> String {
        match self {
            Outcome::Value(result) => format!("result: {result}"),
            Outcome::Error(failure) => format!("error: {}", failure.exception.as_deref().unwrap_or(failure.name())),
            other => other.to_string(),
        }
    }
}

pub(super) fn verdict(runs: &[Observation]) -> Verdict {
    if runs.iter().enumerate().any(|(index, run)| runs[..index].iter().any(|other| run.differs_from(other))) {
        Verdict::Differ
    } else if runs.iter().any(Observation::is_cut_short) {
        Verdict::Undecided
    } else {
        Verdict::Agree
    }
}
