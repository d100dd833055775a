//! What an engine implements, and the driver that holds one to its limits.

use super::view::{Listing, Look, StepView};
use super::{Options, Outcome, Report};
use crate::engine::Rule;
use crate::engine::runner::{Limit, Process, Progress, Runner, Stop};
use crate::extension::{Configuration, Event};
use crate::memory::Account;
use crate::syntax::counted;

/// Something that takes a program's steps. As a [`Process`] it takes many at a time, with nobody watching.
pub(crate) trait Engine: Process<End = Outcome> {
    fn about(&self) -> About;

    /// An independent run from the same point.
    fn fork(&self) -> Box<dyn Engine>;

    /// Takes one step, and gives its rule unless the run has ended instead.
    fn step(&mut self, watch: Watch) -> (Option<Taken>, Option<Outcome>);

    /// What has happened outside the program's state since this was last called.
    fn take_events(&mut self) -> Vec<Event>;

    /// The step that was last watched, if it is asked for; or else where the run stands.
    fn look(&self, at_step: bool, look: &Look, memory: Account) -> Result<StepView, Limit>;

    /// The state beside the code, such as what is in scope at that step or place.
    fn state(&self, at_step: bool) -> Vec<Listing>;

    /// What may explain why the run has reached a limit.
    fn closing_remark(&self) -> Option<String> {
        None
    }

    /// What the next step would be; `None` if the run ends first.
    fn next(&mut self) -> Option<Next> {
        Some(Next::Other)
    }

    /// Whether the next step reads input that has yet to come.
    fn awaits_input(&mut self) -> bool;

    /// The work done in this many steps.
    fn statistics(&self, steps: u64) -> String {
        counted(steps, "step")
    }

    /// The threads and channels of an engine that has them.
    fn configuration(&mut self) -> Option<&mut Configuration> {
        None
    }
}

/// How an engine's runs are described.
pub(crate) struct About {
    pub engine: &'static str,
    /// What it counts: `step`, unless its steps are not those of the language.
    pub unit: Unit,
    /// The strategy, as in `destruct time`.
    pub time: String,
    /// The program is made of threads, so each term is named.
    pub is_threaded: bool,
    /// The result is a part of the output.
    pub prints_result: bool,
    pub syntax: crate::syntax::Syntax,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    Step,
    Instruction,
}

impl Unit {
    pub fn word(self) -> &'static str {
        if self == Unit::Step { "step" } else { "instruction" }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Next {
    /// It gives a name its value, which each strategy does in its own time.
    Naming,
    Update,
    Other,
}

/// What a filter may go by.
#[derive(Clone, Copy)]
pub(crate) struct Taken {
    pub rule: Rule,
    pub is_in_library: bool,
}

impl From<Rule> for Taken {
    fn from(rule: Rule) -> Taken {
        Taken { rule, is_in_library: false }
    }
}

/// Which steps are to be kept for a look.
#[derive(Clone, Copy)]
pub(crate) enum Wanted<'a> {
    All,
    None,
    Those(&'a dyn Fn(Taken) -> bool),
}

impl Wanted<'_> {
    pub fn has(self, step: impl Into<Taken>) -> bool {
        match self {
            Wanted::All => true,
            Wanted::None => false,
            Wanted::Those(is_wanted) => is_wanted(step.into()),
        }
    }
}

/// What an engine is told of the step that it is to take.
#[derive(Clone, Copy)]
pub(crate) struct Watch<'a> {
    pub number: u64,
    pub wanted: Wanted<'a>,
    pub memory: Account,
}

/// An engine under the runner's limits.
#[derive(Clone)]
pub(crate) struct Driver<E: ?Sized> {
    pub runner: Runner,
    /// All that has happened outside the program's state, unless the caller has taken it away.
    pub events: Vec<Event>,
    pub report: Option<Report>,
    /// The last thing that happened is a step that was kept.
    pub is_at_step: bool,
    pub engine: Box<E>,
}

/// One step, as a process for the runner.
struct OneStep<'a, E: ?Sized> {
    engine: &'a mut E,
    watch: Watch<'a>,
    taken: Option<Taken>,
}

impl<E: Engine + ?Sized> Process for OneStep<'_, E> {
    type End = Outcome;

    fn advance(&mut self, fuel: u64) -> Progress<Outcome> {
        if fuel == 0 {
            return self.engine.advance(0);
        }
        let end;
        (self.taken, end) = self.engine.step(self.watch);
        Progress { steps: u64::from(self.taken.is_some()), end }
    }

    fn uncounted_bytes(&self) -> usize {
        self.engine.uncounted_bytes()
    }
}

impl<E: Engine + ?Sized> Driver<E> {
    pub fn new(engine: Box<E>, options: &Options) -> Driver<E> {
        let runner = Runner::new(options.limits, options.cancel.clone());
        Driver { runner, events: Vec::new(), report: None, is_at_step: false, engine }
    }

    /// Takes some steps, at most `most`, and gives the report once there are no more.
    pub fn advance(&mut self, most: u64) -> Option<&Report> {
        if self.report.is_none() {
            self.is_at_step &= most == 0;
            let stop = self.runner.advance(&mut *self.engine, most);
            self.settle(stop);
        }
        self.report.as_ref()
    }

    pub fn finish(&mut self) -> Report {
        loop {
            if let Some(report) = self.advance(u64::MAX) {
                return report.clone();
            }
        }
    }

    /// Takes one step, unless the run ends instead.
    pub fn step(&mut self, wanted: Wanted) -> Option<Taken> {
        self.is_at_step = false;
        if self.report.is_some() {
            return None;
        }
        let watch = Watch { number: self.runner.steps() + 1, wanted, memory: self.runner.memory };
        let mut one = OneStep { engine: &mut *self.engine, watch, taken: None };
        let stop = self.runner.advance(&mut one, 1);
        // The runner does not count a step that ran out of memory, as it may have been cut short.
        let taken = one.taken.filter(|_| self.runner.steps() == watch.number);
        self.is_at_step = taken.is_some_and(|taken| wanted.has(taken));
        self.settle(stop);
        taken
    }

    fn settle(&mut self, stop: Option<Stop<Outcome>>) {
        self.events.append(&mut self.engine.take_events());
        let outcome = match stop {
            None => return,
            Some(Stop::Ended(outcome)) => outcome,
            Some(Stop::Limit(limit)) => Outcome::Limit(limit),
        };
        self.report = Some(Report::new(outcome, self.runner.steps(), &self.events));
    }

    /// What may explain the limit that the run has reached, if it has.
    pub fn closing_remark(&self) -> Option<String> {
        let outcome = &self.report.as_ref()?.outcome;
        matches!(outcome, Outcome::Limit(Limit::Steps(_) | Limit::Memory(_))).then(|| self.engine.closing_remark())?
    }

    /// The work done, on one line.
    pub fn statistics(&self) -> String {
        format!("{}: {}", self.engine.about().engine, self.engine.statistics(self.runner.steps()))
    }

    /// The same run, driven by the same runner, on another engine.
    pub fn with<F: ?Sized>(&self, engine: Box<F>) -> Driver<F> {
        let Driver { runner, events, report, is_at_step, .. } = self;
        Driver {
            runner: runner.clone(),
            events: events.clone(),
            report: report.clone(),
            is_at_step: *is_at_step,
            engine,
        }
    }
}
