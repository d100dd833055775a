//! Takes the steps of a configuration, and keeps what is wanted of each.

use super::calls::{self, OpenCalls};
use super::moved::{AtRedex, Moved};
use super::state;
use super::step::Step;
use crate::engine::runner::{Limit, Process, Progress};
use crate::engine::{Fidelity, Focus, Redex, Serials, Strategy};
use crate::extension::io::Scheduler;
use crate::extension::update::unused_updates;
use crate::extension::{Configuration, End, Event, Move, Notes, World};
use crate::memory::Account;
use crate::program::Program;
use crate::run::engine::{About, Engine, Next, Taken, Unit, Wanted, Watch};
use crate::run::fold::{Folder, Pins};
use crate::run::shown::Shown;
use crate::run::view::{Change, Exhibit, Listing, Look, StepView, Tidy};
use crate::run::{Options, Outcome, as_text};
use crate::syntax::{self, Call, Library, Op, Syntax, Term};
use std::rc::Rc;

/// The most threads that a step keeps, beside those that move.
const MOST_RESTING: usize = 16;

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
    has_moved: bool,
    /// Only a run that can be watched has these two. The calls are by thread.
    serials: Option<Serials>,
    calls: Vec<OpenCalls>,
    /// Those of the program and its updates, in which to find a function's name.
    terms: Rc<[Term]>,
}

impl Stepper {
    pub fn new(program: &Program, strategy: Rc<dyn Strategy>, options: &Options, fidelity: Fidelity) -> Stepper {
        let mut world = World::new(strategy, fidelity, program.declared.clone());
        (world.typed, world.rebind, world.cancel) = (program.is_typed(), options.rebind, options.cancel.clone());
        (world.extensions, world.input) = (program.extensions.clone(), options.input.clone());
        let mut configuration = Configuration::new(world, &program.body.threads(), &program.updates);
        configuration.scheduler = Scheduler::new(options.schedule.clone());
        let replacements = program.updates.iter().filter_map(|update| match &update.change {
            syntax::Change::Rebind { replacement, .. } => Some(replacement.clone()),
            _ => None,
        });
        let terms: Rc<[Term]> = program.terms().into_iter().chain(replacements).collect();
        let used =
            terms.iter().filter(|_| fidelity == Fidelity::Literal).flat_map(Term::free_names).map(|name| name.ident);
        let taken = Library::ALL.map(|it| it.name().ident).into_iter().chain(program.declared.channels.keys().cloned());
        let taken =
            taken.chain(used.filter(|ident| Library::named_in(program.declared.syntax, ident.as_ref()).is_some()));
        let taken = taken.chain(program.declared.free_names().into_iter().map(|name| name.ident));
        let serials = (fidelity == Fidelity::Literal).then(|| Serials::new(&terms, taken));
        let (collects, chosen, last, scout, upcoming, has_moved, calls) = Default::default();
        let has_result = program.term().is_some();
        Stepper { configuration, collects, chosen, last, scout, upcoming, has_result, has_moved, serials, calls, terms }
    }

    /// Does some work that may make frames, which then get their tags.
    fn tagging<T>(&mut self, work: impl FnOnce(&mut Stepper) -> T) -> T {
        let mut serials = self.serials.take();
        let done = Serials::during(&mut serials, || work(self));
        self.serials = serials;
        done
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
        scout.next_move().and_then(|(chosen, _)| take(scout, &chosen)).is_ok_and(is_wanted)
    }

    fn take(&mut self, Watch { number, memory, .. }: Watch, keeps: bool) -> Result<Taken, End> {
        let configuration = &mut self.configuration;
        configuration.world.notes = Notes { wanted: keeps, ..Notes::default() };
        let chosen = self.chosen.take().map_or_else(|| configuration.next_move().map(|(chosen, _)| chosen), Ok)?;
        let Configuration { threads, world, .. } = configuration;
        self.calls.resize_with(threads.len(), OpenCalls::default);
        chosen.threads().for_each(|index| self.calls[index].notice(&mut threads[index].thread, world));
        let watched = || chosen.threads().filter(|_| keeps);
        let before: Vec<_> = watched().map(|index| AtRedex::new(&mut threads[index].thread, world)).collect();
        let taken = take(configuration, &chosen)?;
        self.has_moved = true;
        let collected = if self.collects { configuration.collect_garbage().map_err(End::Limit)? } else { Vec::new() };
        let Configuration { threads, world, .. } = configuration;
        let printed =
            |event: &Event| event.output().map(|(_, bytes)| as_text(bytes.strip_suffix(b"\n").unwrap_or(&bytes)));
        self.last = keeps.then(|| Step {
            number,
            rule: taken.rule,
            is_in_library: taken.is_in_library,
            thread: world.thread.clone(),
            moved: (watched().zip(before))
                .filter_map(|(index, before)| Some(Moved::new(before?, &mut threads[index], &world.notes)))
                .collect(),
            resting: (threads.iter_mut().enumerate())
                .filter(|(index, _)| watched().all(|moved| moved != *index))
                .take(MOST_RESTING)
                .map(|(_, named)| (named.name.clone(), named.thread.record()))
                .collect(),
            notes: std::mem::take(&mut world.notes),
            store: world.store.clone(),
            collected,
            printed: world.events.iter().find_map(printed),
            strategy: world.strategy.clone(),
            is_threaded: !self.has_result,
            memory,
        });
        Ok(taken)
    }
}

fn take(configuration: &mut Configuration, chosen: &Move) -> Result<Taken, End> {
    let Configuration { threads, world, .. } = configuration;
    let is_in_library = world.declared.syntax == Syntax::Ocaml
        && matches!(chosen, Move::Step(index) if threads[*index].thread.is_in_library(world));
    Ok(Taken { rule: configuration.take(chosen)?, is_in_library })
}

impl Process for Stepper {
    type End = Outcome;

    fn advance(&mut self, fuel: u64) -> Progress<Outcome> {
        if fuel == 0 {
            // That only tries a step, on a copy.
            let Progress { steps, end } = self.configuration.advance(0);
            return Progress { steps, end: end.map(|end| self.outcome(end)) };
        }
        (self.scout, self.calls, self.has_moved) = (None, Vec::new(), true);
        let Progress { steps, end } = self.tagging(|stepper| stepper.configuration.advance(fuel));
        Progress { steps, end: end.map(|end| self.outcome(end)) }
    }

    fn uncounted_bytes(&self) -> usize {
        let calls: usize = self.calls.iter().map(OpenCalls::bytes).sum();
        calls + self.configuration.uncounted_bytes() * (1 + usize::from(self.scout.is_some()))
    }
}

impl Engine for Stepper {
    fn about(&self) -> About {
        let time = self.configuration.world.strategy.name().to_owned();
        let syntax = self.configuration.world.declared.syntax;
        About { engine: "stepper", unit: Unit::Step, time, is_threaded: !self.has_result, prints_result: false, syntax }
    }

    fn fork(&self) -> Box<dyn Engine> {
        Box::new(self.clone())
    }

    fn step(&mut self, watch: Watch) -> (Option<Taken>, Option<Outcome>) {
        self.last = None;
        let keeps = self.will_keep(watch.wanted);
        self.tagging(|stepper| stepper.take(watch, keeps))
            .map_or_else(|end| (None, Some(self.outcome(end))), |rule| (Some(rule), None))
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
        let room = look.room.map(|room| if self.has_moved { room } else { look.start_room(room) });
        let folder = Folder { room, tidy: look.tidy == Tidy::Yes, pins: &Pins::default(), memory };
        for named in &self.configuration.threads {
            view.changes.push(Change::of_terms(&named.name, &[named.thread.snapshot().into()], look.tidy, folder)?);
        }
        if !self.has_moved {
            let declarations = self.configuration.world.declared.in_order_of_writing().into_iter();
            view.exhibits.extend(declarations.map(|it| Exhibit::Declared(Shown::Declaration(Rc::new(it)))));
            view.source = self.terms.iter().map(Term::span).find(|span| span.source().is_some()).map(|it| it.nowhere());
        }
        Ok(view)
    }

    fn state(&self, at_step: bool) -> Vec<Listing> {
        let step = self.last.as_ref().filter(|_| at_step);
        state::listings(&self.configuration, step, self.upcoming.map(|(thread, _)| thread), !self.has_result)
    }

    fn closing_remark(&self) -> Option<String> {
        let (function, count) = self.calls.iter().filter_map(OpenCalls::commonest).max_by_key(|(_, count)| *count)?;
        Some(calls::remark(function, count, &self.terms, &self.configuration.world.declared))
    }

    fn next(&mut self) -> Option<Next> {
        // Choosing a move uses up the scheduler's randomness, or its path.
        let scheduler = self.configuration.scheduler.clone();
        let chosen = self.tagging(|stepper| stepper.configuration.next_move());
        let configuration = &mut self.configuration;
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
