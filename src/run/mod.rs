//! Running a program on the stepper: to its end with [`Program::run`], or step by step with [`Program::trace`].

mod report;
mod step;
mod trace;

pub use report::{Outcome, Printed, Report};
pub use step::Step;
pub use trace::Trace;

pub(crate) use step::Moved;

use crate::engine::runner::{Limits, Runner, Stop};
use crate::engine::{Fidelity, Strategy};
use crate::extension::io::{Feed, Schedule, Scheduler};
use crate::extension::{Configuration, End, Event, Rebind, World};
use crate::program::Program;
use crate::syntax::{Diagnostic, Update, counted};
use std::collections::VecDeque;
use std::rc::Rc;

/// How to run a program.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// How far the run may go.
    pub limits: Limits,
    /// Which names a package records.
    pub rebind: Rebind,
    pub(crate) schedule: Schedule,
    pub(crate) input: Feed<String>,
}

impl Options {
    /// Stops after this many steps.
    pub fn max_steps(mut self, steps: u64) -> Options {
        self.limits.steps = Some(steps);
        self
    }

    /// Schedules the threads at random, from this seed, and not fairly in turn.
    pub fn seed(self, seed: u64) -> Options {
        Options { schedule: Schedule::Seeded(seed), ..self }
    }

    /// Gives `read_line` the lines of this text. Otherwise it has none. A byte-order mark at its start is dropped.
    pub fn input(self, text: &str) -> Options {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        Options { input: Feed::of(text.lines().map(str::to_owned)), ..self }
    }
}

impl Program {
    /// Runs the program to its end, or to a limit.
    pub fn run(&self, strategy: impl Strategy + 'static, options: &Options) -> Report {
        let mut run = Run::new(self, Rc::new(strategy), options, self.fidelity_for_results());
        loop {
            if let Some(report) = run.advance(u64::MAX) {
                return report.clone();
            }
        }
    }

    /// The steps of the program, taken as they are asked for.
    pub fn trace(&self, strategy: impl Strategy + 'static, options: &Options) -> Trace {
        Trace::new(Run::new(self, Rc::new(strategy), options, Fidelity::Literal))
    }

    /// Destruct time, but construct time for a program with modules.
    pub fn default_strategy(&self) -> &'static dyn Strategy {
        if self.declared.modules.is_empty() { &crate::strategy::Destruct } else { &crate::strategy::Construct }
    }

    /// The least that gives the right steps, result and output.
    pub(crate) fn fidelity_for_results(&self) -> Fidelity {
        if !self.extensions.is_empty() {
            Fidelity::Literal
        } else if self.can_rebind() || !self.declared.channels.is_empty() {
            Fidelity::Rebinding
        } else {
            Fidelity::Results
        }
    }
}

/// A configuration under the runner's limits, with what it has printed so far. Cloning one gives an independent run.
#[derive(Clone)]
pub(crate) struct Run {
    pub configuration: Configuration,
    pub runner: Runner,
    /// All that has happened outside the term, unless the caller has taken it away.
    pub events: Vec<Event>,
    has_result: bool,
    report: Option<Report>,
}

impl Run {
    pub fn new(program: &Program, strategy: Rc<dyn Strategy>, options: &Options, fidelity: Fidelity) -> Run {
        let mut world = World::new(strategy, fidelity, program.declared.clone());
        (world.typed, world.rebind) = (program.is_typed(), options.rebind);
        (world.extensions, world.input) = (program.extensions.clone(), options.input.clone());
        let mut configuration = Configuration::new(world, &program.body.threads(), &program.updates);
        configuration.scheduler = Scheduler::new(options.schedule.clone());
        Run {
            configuration,
            runner: Runner::new(options.limits),
            events: Vec::new(),
            has_result: program.term().is_some(),
            report: None,
        }
    }

    /// Takes some steps, at most `most`, and gives the report once there are no more.
    pub fn advance(&mut self, most: u64) -> Option<&Report> {
        if self.report.is_none() {
            let stop = self.runner.advance(&mut self.configuration, most);
            self.settle(stop);
        }
        self.report.as_ref()
    }

    fn settle(&mut self, stop: Option<Stop<End>>) {
        self.events.append(&mut self.configuration.world.events);
        let end = match stop {
            None => return,
            Some(Stop::Ended(end)) => end,
            Some(Stop::Limit(limit)) => End::Limit(limit),
        };
        let outcome = self.outcome(end);
        if outcome.diagnostic().is_none() {
            self.events.extend(unused_updates(&self.configuration.updates).map(Event::Warning));
        }
        self.report = Some(Report::new(outcome, self.runner.steps(), &self.events));
    }

    pub fn outcome(&mut self, end: End) -> Outcome {
        let Configuration { world, strands, .. } = &mut self.configuration;
        match end {
            End::Finished => match strands.first().and_then(|main| main.thread.result()).filter(|_| self.has_result) {
                Some(value) => match self.runner.memory.charging(0, || world.result(value)) {
                    Ok(result) => result.map_or_else(Outcome::Limit, Outcome::Value),
                    Err(exhausted) => Outcome::Limit(exhausted.into()),
                },
                None => Outcome::Finished,
            },
            End::Failed(_, failure) if self.has_result => Outcome::Error(failure),
            End::Failed(thread, failure) => Outcome::Error(failure.noted(format!("in thread `{thread}`"))),
            End::Deadlock(diagnostic) => Outcome::Deadlock(diagnostic),
            End::Limit(limit) => Outcome::Limit(limit),
        }
    }
}

/// The warning for updates that are still waiting when a run ends.
pub(crate) fn unused_updates(updates: &VecDeque<Update>) -> Option<Diagnostic> {
    let (first, count) = (updates.front()?, updates.len());
    let message = format!("{} {} never used", counted(count as u64, "update"), if count == 1 { "was" } else { "were" });
    Some(Diagnostic::warning(message).label(&first.span, "no `update` was reached for this"))
}
