//! Takes the steps of a configuration, and keeps what is wanted of each.

use super::state;
use super::step::{Moved, Step};
use crate::engine::runner::{Limit, Process, Progress};
use crate::engine::{Fidelity, Focus, Quoter, Redex, Rule, Strategy};
use crate::extension::io::Scheduler;
use crate::extension::update::unused_updates;
use crate::extension::{Configuration, End, Event, Move, Notes, World};
use crate::memory::Account;
use crate::program::Program;
use crate::run::engine::{About, Engine, Next, Unit, Wanted, Watch};
use crate::run::view::{Change, Listing, Look, StepView};
use crate::run::{Options, Outcome};
use crate::syntax::print::Highlights;
use crate::syntax::{Call, Library, Op};
use std::rc::Rc;

#[derive(Clone)]
pub(crate) struct Stepper {
    pub configuration: Configuration,
    /// After each step, drop the cells that nothing reaches.
    pub collects: bool,
    /// The next step is this one of the configuration's `moves`, and not the one that the schedule would pick.
    pub(super) chosen: Option<Move>,
    /// The step that was last watched.
    pub(super) last: Option<Step>,
    /// A copy that takes each step first, so that a step is known to be hidden before any work is done to show it.
    scout: Option<Box<Configuration>>,
    /// As of the last call of `next`: the thread that moves, and whether it reads a line.
    upcoming: Option<(usize, bool)>,
    has_result: bool,
}

impl Stepper {
    pub fn new(program: &Program, strategy: Rc<dyn Strategy>, options: &Options, fidelity: Fidelity) -> Stepper {
        let mut world = World::new(strategy, fidelity, program.declared.clone());
        (world.typed, world.rebind, world.cancel) = (program.is_typed(), options.rebind, options.cancel.clone());
        (world.extensions, world.input) = (program.extensions.clone(), options.input.clone());
        let mut configuration = Configuration::new(world, &program.body.threads(), &program.updates);
        configuration.scheduler = Scheduler::new(options.schedule.clone());
        let (collects, chosen, last, scout, upcoming) = Default::default();
        Stepper { configuration, collects, chosen, last, scout, upcoming, has_result: program.term().is_some() }
    }

    pub fn outcome(&mut self, end: End) -> Outcome {
        let Configuration { world, threads, updates, .. } = &mut self.configuration;
        let outcome = match end {
            End::Finished => match threads.first().and_then(|main| main.thread.result()).filter(|_| self.has_result) {
                Some(value) => world.result(value).map_or_else(Outcome::Limit, Outcome::Value),
                None => Outcome::Finished,
            },
            End::Failed(_, failure) if self.has_result => Outcome::Error(failure),
            End::Failed(thread, failure) => Outcome::Error(failure.noted(format!("in thread `{thread}`"))),
            End::Deadlock(diagnostic) => Outcome::Deadlock(diagnostic),
            End::Limit(limit) => Outcome::Limit(limit),
        };
        world.events.extend(unused_updates(updates).filter(|_| outcome.is_success()));
        outcome
    }

    fn will_keep(&mut self, wanted: Wanted) -> bool {
        let Wanted::Those(is_wanted) = wanted else {
            self.scout = None;
            return matches!(wanted, Wanted::All);
        };
        let scout = self.scout.get_or_insert_with(|| Box::new(self.configuration.clone()));
        (scout.world.events, scout.world.notes) = Default::default();
        scout.next_move().and_then(|(chosen, _)| scout.take(&chosen)).is_ok_and(is_wanted)
    }

    fn take(&mut self, Watch { number, wanted, memory }: Watch) -> Result<Rule, End> {
        let (keeps, configuration) = (self.will_keep(wanted), &mut self.configuration);
        configuration.world.notes = Notes { wanted: keeps, ..Notes::default() };
        let chosen = self.chosen.take().map_or_else(|| configuration.next_move().map(|(chosen, _)| chosen), Ok)?;
        let watched = || chosen.threads().filter(|_| keeps);
        let before: Vec<_> = watched().map(|index| configuration.threads[index].thread.clone()).collect();
        let rule = configuration.take(&chosen)?;
        let collected = if self.collects { configuration.collect_garbage().map_err(End::Limit)? } else { Vec::new() };
        let Configuration { threads, world, .. } = configuration;
        let printed = |event: &Event| if let Event::Printed { text, .. } = event { Some(text.clone()) } else { None };
        self.last = keeps.then(|| Step {
            number,
            rule,
            thread: world.thread.clone(),
            moved: watched()
                .zip(before)
                .filter_map(|(at, before)| Moved::new(before, &threads[at], world, memory))
                .collect(),
            notes: std::mem::take(&mut world.notes),
            store: world.store.clone(),
            collected,
            printed: world.events.iter().find_map(printed),
            strategy: world.strategy.clone(),
            is_threaded: !self.has_result,
            memory,
        });
        Ok(rule)
    }
}

impl Process for Stepper {
    type End = Outcome;

    fn advance(&mut self, fuel: u64) -> Progress<Outcome> {
        self.scout.take_if(|_| fuel > 0);
        let Progress { steps, end } = self.configuration.advance(fuel);
        Progress { steps, end: end.map(|end| self.outcome(end)) }
    }

    fn uncounted_bytes(&self) -> usize {
        self.configuration.uncounted_bytes() * (1 + usize::from(self.scout.is_some()))
    }
}

impl Engine for Stepper {
    fn about(&self) -> About {
        let time = self.configuration.world.strategy.name().to_owned();
        About { engine: "stepper", unit: Unit::Step, time, is_threaded: !self.has_result, prints_result: false }
    }

    fn fork(&self) -> Box<dyn Engine> {
        Box::new(self.clone())
    }

    fn step(&mut self, watch: Watch) -> (Option<Rule>, Option<Outcome>) {
        self.last = None;
        self.take(watch).map_or_else(|end| (None, Some(self.outcome(end))), |rule| (Some(rule), None))
    }

    fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.configuration.world.events)
    }

    fn look(&self, at_step: bool, look: &Look, memory: Account) -> Result<StepView, Limit> {
        if let Some(step) = self.last.as_ref().filter(|_| at_step) {
            return step.view(look);
        }
        let About { time, is_threaded, .. } = self.about();
        let place = Some(format!("{time} time"));
        let mut view = StepView { title: "start".into(), place, is_threaded, ..StepView::default() };
        for named in self.configuration.threads.iter().take(look.nearest.unwrap_or(usize::MAX)) {
            let inner = look.nearest.and_then(|most| named.thread.innermost(most));
            let term =
                Quoter::within(memory, |quoter| quoter.thread(inner.as_ref().unwrap_or(&named.thread), None).term)?;
            let after = look.shown((term, Highlights::default()));
            view.changes.push(Change { thread: named.name.clone(), before: None, after });
            view.is_cut |= inner.is_some();
        }
        Ok(view)
    }

    fn state(&self) -> Vec<Listing> {
        state::listings(&self.configuration, self.upcoming.map(|(thread, _)| thread), !self.has_result)
    }

    fn next(&mut self) -> Option<Next> {
        let configuration = &mut self.configuration;
        // Choosing a move uses up the scheduler's randomness, or its path.
        let scheduler = configuration.scheduler.clone();
        let chosen = configuration.next_move();
        (configuration.scheduler, self.upcoming) = (scheduler, None);
        let (chosen, _) = chosen.ok()?;
        let index = chosen.threads().next()?;
        let thread = &mut configuration.threads[index].thread;
        let op = match (thread.refocus(&configuration.world), thread.focus()) {
            (Some(Redex::Form), Focus::Form(redex)) => Some(&redex.form.op),
            _ => None,
        };
        self.upcoming = Some((index, matches!(op, Some(Op::Ret(Some(Call { function: Library::ReadLine, .. }))))));
        Some(match op {
            Some(Op::Update) => Next::Update,
            Some(Op::Member(_)) | None => Next::Naming,
            Some(_) => Next::Other,
        })
    }

    fn awaits_input(&mut self) -> bool {
        matches!(self.upcoming, Some((_, true))) && self.configuration.world.input.poll().is_pending()
    }

    fn configuration(&mut self) -> Option<&mut Configuration> {
        Some(&mut self.configuration)
    }
}
