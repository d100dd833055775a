//! Starting a program on the stepper, and a run whose steps are those of the calculus.

use super::{Step, Stepper};
use crate::engine::{Fidelity, Rule, Strategy};
use crate::extension::{Configuration, Move};
use crate::program::Program;
use crate::run::engine::{Driver, Wanted};
use crate::run::{Options, Report, Run};
use std::fmt;
use std::rc::Rc;

impl Program {
    /// Runs the program to its end, or to a limit.
    pub fn run(&self, strategy: impl Strategy + 'static, options: &Options) -> Report {
        self.driver(Rc::new(strategy), options, self.fidelity_for_results()).finish()
    }

    /// The steps of the program, taken as they are asked for.
    pub fn trace(&self, strategy: impl Strategy + 'static, options: &Options) -> Trace {
        Trace { run: self.driver(Rc::new(strategy), options, Fidelity::Literal) }
    }

    /// A run on the stepper that has yet to take a step.
    pub fn start(&self, strategy: impl Strategy + 'static, options: &Options) -> Run {
        self.trace(strategy, options).into()
    }

    /// The same, for a run whose steps nobody will look at. It keeps only what its result and its output need.
    pub fn start_unwatched(&self, strategy: impl Strategy + 'static, options: &Options) -> Run {
        Run::new(Stepper::new(self, Rc::new(strategy), options, self.fidelity_for_results()), options)
    }

    /// Destruct time, but construct time for a program with modules.
    pub fn default_strategy(&self) -> &'static dyn Strategy {
        if self.declared.modules.is_empty() { &crate::strategy::Destruct } else { &crate::strategy::Construct }
    }

    pub(crate) fn driver(&self, strategy: Rc<dyn Strategy>, options: &Options, fidelity: Fidelity) -> Driver<Stepper> {
        Driver::new(Box::new(Stepper::new(self, strategy, options, fidelity)), options)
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

/// The steps of a run, from [`Program::trace`]. Cloning it gives an independent run from the same point.
#[derive(Clone)]
pub struct Trace {
    pub(crate) run: Driver<Stepper>,
}

impl Trace {
    /// How the run ended; `None` until the iterator has.
    pub fn report(&self) -> Option<&Report> {
        self.run.report.as_ref()
    }

    pub(crate) fn configuration(&self) -> &Configuration {
        &self.run.engine.configuration
    }

    /// Takes a step whose terms nobody will look at, and which is therefore not kept.
    pub(crate) fn skip_step(&mut self) -> Option<Rule> {
        self.run.step(Wanted::None).map(|step| step.rule)
    }

    /// Takes one of the configuration's `moves`, and not the one that the schedule would.
    pub(crate) fn take_move(&mut self, chosen: Move) -> Option<Step> {
        self.run.engine.chosen = Some(chosen);
        self.next()
    }
}

impl Iterator for Trace {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        self.run.step(Wanted::All)?;
        self.run.engine.last.take()
    }
}

impl From<Trace> for Run {
    fn from(Trace { run: Driver { runner, events, report, engine, .. } }: Trace) -> Run {
        Run(Driver { runner, events, report, is_at_step: false, engine })
    }
}

impl fmt::Debug for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (strategy, steps) = (self.configuration().world.strategy.name(), self.run.runner.steps());
        f.debug_struct("Trace").field("strategy", &strategy).field("steps", &steps).finish_non_exhaustive()
    }
}
