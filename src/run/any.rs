//! A run on any engine.

use super::engine::{Driver, Engine, Wanted};
use super::view::{Look, StepView};
use super::{Options, Report, as_text};
use crate::engine::Rule;
use crate::engine::runner::Limit;
use std::fmt;

/// A run on the stepper, the machine or Simili's interpreter.
///
/// Cloning it gives an independent run from the same point, which is the way back; a
/// [`Timeline`](crate::session::Timeline) keeps such copies. [`Options::cancel`] stops it from another thread.
///
/// ```
/// use calc::{Options, Program, strategy};
///
/// let program = Program::parse("let x = 5 in x + 1")?;
/// let options = Options::default();
/// for mut run in [program.start(strategy::Redex, &options), program.start_machine(strategy::Redex, &options)?] {
///     let mut earlier = run.clone();
///     run.step();
///     println!("{}", run.look()?);
///     assert_eq!(run.finish().outcome.to_string(), "6");
///     assert_eq!(earlier.steps(), 0);
///     assert_eq!(earlier.finish().steps, run.steps());
/// }
/// # Ok::<(), calc::Diagnostic>(())
/// ```
pub struct Run(pub(crate) Driver<dyn Engine>);

impl Run {
    pub(crate) fn new(engine: impl Engine + 'static, options: &Options) -> Run {
        Run(Driver::new(Box::new(engine), options))
    }

    /// Takes some steps, at most `most`, with nobody watching. It gives the report once there are no more, and
    /// otherwise returns soon, so that the caller can attend to other things.
    pub fn advance(&mut self, most: u64) -> Option<&Report> {
        self.0.advance(most)
    }

    /// Runs to the end, or to a limit.
    pub fn finish(&mut self) -> Report {
        self.0.finish()
    }

    /// Takes one step, to be looked at, and gives its rule; `None` if the run has ended instead.
    pub fn step(&mut self) -> Option<Rule> {
        self.0.step(Wanted::All).map(|step| step.rule)
    }

    /// What [`step`](Run::step) has just done; at any other time, where the run stands.
    pub fn look(&self) -> Result<StepView, Limit> {
        self.view(&Look::default())
    }

    /// How many steps have been taken.
    pub fn steps(&self) -> u64 {
        self.0.runner.steps()
    }

    /// How the run ended, if it has.
    pub fn report(&self) -> Option<&Report> {
        self.0.report.as_ref()
    }

    /// What it has printed since this was last called, which its report then leaves out. So a long run need not keep it.
    pub fn take_output(&mut self) -> String {
        let mut bytes = Vec::new();
        self.0.events.retain(|event| event.output().map(|(_, printed)| bytes.extend_from_slice(&printed)).is_none());
        as_text(&bytes)
    }

    pub(crate) fn view(&self, look: &Look) -> Result<StepView, Limit> {
        let Driver { engine, is_at_step, runner, .. } = &self.0;
        engine.look(*is_at_step, look, runner.memory).map(|view| StepView { number: runner.steps(), ..view })
    }
}

impl Clone for Run {
    fn clone(&self) -> Run {
        Run(self.0.with(self.0.engine.fork()))
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let engine = self.0.engine.about().engine;
        f.debug_struct("Run").field("engine", &engine).field("steps", &self.steps()).finish_non_exhaustive()
    }
}
