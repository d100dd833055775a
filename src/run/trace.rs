//! A run that someone watches.

use super::step::Moved;
use super::{Report, Run, Step};
use crate::engine::runner::{Limit, Process, Progress, Stop};
use crate::engine::{Quoter, Rule};
use crate::extension::{Configuration, End, Event, Move, Notes};
use crate::memory::Account;
use crate::syntax::{Term, ThreadName};

/// The steps of a run, from [`Program::trace`](crate::Program::trace). Cloning it gives an independent run from the same point.
#[derive(Clone)]
pub struct Trace {
    pub(crate) run: Run,
    /// After each step, drop the cells that nothing reaches.
    pub(crate) collects: bool,
}

/// Takes one step under the runner, and keeps what is wanted of it.
struct Watch<'a> {
    configuration: &'a mut Configuration,
    /// Whether to keep the threads as they were.
    closely: bool,
    memory: Account,
    chosen: Option<Move>,
    moved: Vec<Moved>,
    rule: Option<Rule>,
}

impl Process for Watch<'_> {
    type End = End;

    fn uncounted_bytes(&self) -> usize {
        self.configuration.uncounted_bytes()
    }

    fn advance(&mut self, fuel: u64) -> Progress<End> {
        if fuel == 0 {
            return self.configuration.advance(0);
        }
        let chosen = self.chosen.take().map_or_else(|| self.configuration.next_move().map(|(chosen, _)| chosen), Ok);
        let taken = chosen.and_then(|chosen| {
            let watched = || chosen.threads().filter(|_| self.closely);
            let before: Vec<_> = watched().map(|index| self.configuration.strands[index].thread.clone()).collect();
            let rule = self.configuration.take(&chosen)?;
            let Configuration { strands, world, .. } = &*self.configuration;
            self.moved = watched()
                .zip(before)
                .filter_map(|(index, before)| Moved::new(before, &strands[index], world, self.memory))
                .collect();
            Ok(rule)
        });
        self.rule = taken.as_ref().ok().copied();
        Progress { steps: u64::from(taken.is_ok()), end: taken.err() }
    }
}

impl Trace {
    pub(super) fn new(run: Run) -> Trace {
        Trace { run, collects: false }
    }

    /// How the run ended; `None` until the iterator has.
    pub fn report(&self) -> Option<&Report> {
        self.run.report.as_ref()
    }

    /// Each thread's term, as it is now.
    pub(crate) fn terms(&self) -> Result<Vec<(ThreadName, Term)>, Limit> {
        let strands = self.run.configuration.strands.iter();
        let quote =
            |quoter: &mut Quoter| strands.map(|it| (it.name.clone(), quoter.thread(&it.thread, None).term)).collect();
        Quoter::within(self.run.runner.memory, quote)
    }

    /// Takes a step whose terms nobody will look at, so that its cost does not grow with the context.
    pub(crate) fn skip_step(&mut self) -> Option<Rule> {
        self.take(false, None).map(|step| step.rule)
    }

    /// Takes one of the configuration's `moves`, and not the one that the schedule would.
    pub(crate) fn take_move(&mut self, chosen: Move) -> Option<Step> {
        self.take(true, Some(chosen))
    }

    fn take(&mut self, closely: bool, chosen: Option<Move>) -> Option<Step> {
        let run = &mut self.run;
        if run.report.is_some() {
            return None;
        }
        run.configuration.world.notes = Notes { wanted: closely, ..Notes::default() };
        let memory = run.runner.memory;
        let mut watch =
            Watch { configuration: &mut run.configuration, closely, memory, chosen, moved: Vec::new(), rule: None };
        let mut stop = run.runner.advance(&mut watch, 1);
        let Watch { moved, rule, .. } = watch;
        // A step that ran out of memory may have been cut short.
        let rule = rule.filter(|_| !matches!(stop, Some(Stop::Limit(Limit::Memory(_)))));
        let collected =
            if self.collects && rule.is_some() { run.configuration.collect_garbage() } else { Ok(Vec::new()) };
        let collected = collected.inspect_err(|&limit| stop = Some(Stop::Limit(limit))).unwrap_or_default();
        let world = &mut run.configuration.world;
        let printed = world
            .events
            .iter()
            .find_map(|event| if let Event::Printed { text, .. } = event { Some(text.clone()) } else { None });
        let step = rule.map(|rule| Step {
            number: run.runner.steps(),
            rule,
            thread: world.thread.clone(),
            moved,
            notes: std::mem::take(&mut world.notes),
            store: world.store.clone(),
            collected,
            memory,
            printed,
        });
        run.settle(stop);
        step
    }
}

impl Iterator for Trace {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        self.take(true, None)
    }
}
