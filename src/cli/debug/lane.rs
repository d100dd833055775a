//! A run under one strategy, with what the debugger remembers of its past.

use crate::engine::{Focus, Redex, Rule};
use crate::extension::{Event, Move, World};
use crate::run::{Report, Step, Trace};
use crate::syntax::{Call, Diagnostic, Library, Op, abridged};
use std::collections::VecDeque;
use std::rc::Rc;

/// How many lines of output are kept.
const SCROLLBACK: usize = 500;

#[derive(Clone)]
pub(super) struct Lane {
    pub trace: Trace,
    /// The step just taken, if it was watched.
    pub step: Option<Rc<Step>>,
    /// Why that step refused its update, or what was left over at the end.
    pub warnings: Vec<Diagnostic>,
    pub output: VecDeque<Rc<str>>,
    /// How many steps it has taken of the kinds that every strategy takes.
    pub shared_steps: u64,
    /// The place, in the program's list, of the update that the next `update` takes.
    pub next_update: usize,
    pub next: Next,
}

/// The step that a lane would take now.
#[derive(Clone, Copy, Default)]
pub(super) struct Next {
    pub kind: Kind,
    pub thread: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Kind {
    /// It gives a name its value, which each strategy does in its own time.
    Naming,
    Update,
    ReadLine,
    Other,
    #[default]
    Nothing,
}

impl Lane {
    pub fn new(trace: Trace) -> Lane {
        let (warnings, output, next) = Default::default();
        let mut lane = Lane { trace, step: None, warnings, output, shared_steps: 0, next_update: 0, next };
        lane.look_ahead();
        lane.notice_end();
        lane
    }

    pub fn world(&self) -> &World {
        &self.trace.run.configuration.world
    }

    pub fn steps(&self) -> u64 {
        self.trace.run.runner.steps()
    }

    pub fn report(&self) -> Option<&Report> {
        self.trace.report()
    }

    /// Takes the next step, unless the run ends instead.
    pub fn advance(&mut self, watched: bool) -> Option<Rule> {
        let waiting = self.trace.run.configuration.updates.len();
        self.step = watched.then(|| self.trace.next()).flatten().map(Rc::new);
        let rule = if watched { self.step.as_ref().map(|step| step.rule) } else { self.trace.skip_step() };
        if rule.is_some() {
            let is_postponed = waiting > 0 && waiting == self.trace.run.configuration.updates.len();
            self.next_update += usize::from(self.next.kind == Kind::Update && !is_postponed);
            self.shared_steps += u64::from(self.next.kind != Kind::Naming);
        }
        self.warnings.clear();
        self.look_ahead();
        rule
    }

    /// Finds out now if the run is stuck, or at its limit. That costs as much as the context is deep.
    pub fn notice_end(&mut self) {
        if self.trace.run.advance(0).is_some() {
            self.next.kind = Kind::Nothing;
        }
        self.take_events();
    }

    fn look_ahead(&mut self) {
        let configuration = &mut self.trace.run.configuration;
        // Choosing a move uses up the scheduler's randomness, or its path.
        let scheduler = configuration.scheduler.clone();
        let chosen = configuration.next_move();
        configuration.scheduler = scheduler;
        let Ok((chosen, _)) = chosen else { return self.notice_end() };
        let index = chosen.threads().next().unwrap_or(0);
        let thread = &mut configuration.strands[index].thread;
        let kind = match (chosen, thread.refocus(&configuration.world), thread.focus()) {
            (Move::Update(_) | Move::Postpone(_), ..) => Kind::Update,
            (_, Some(Redex::Form), Focus::Form(redex)) => match redex.form.op {
                Op::Member(_) => Kind::Naming,
                Op::Ret(Some(Call { function: Library::ReadLine, .. })) => Kind::ReadLine,
                _ => Kind::Other,
            },
            _ => Kind::Naming,
        };
        self.next = Next { kind: if self.report().is_some() { Kind::Nothing } else { kind }, thread: index };
        self.take_events();
    }

    fn take_events(&mut self) {
        for event in self.trace.run.events.drain(..) {
            match event {
                Event::Printed { text, .. } => self.output.extend(abridged(&text, 2000).split('\n').map(Rc::from)),
                Event::Warning(warning) => self.warnings.push(warning),
                Event::Sent { .. } => {}
            }
        }
        self.output.drain(..self.output.len().saturating_sub(SCROLLBACK));
    }
}
