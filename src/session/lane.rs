//! One run of a timeline, with what is remembered of its past.

use crate::engine::Rule;
use crate::extension::Event;
use crate::run::engine::{Next, Taken, Wanted};
use crate::run::{Run, as_text};
use crate::syntax::{Diagnostic, abridged};
use std::collections::VecDeque;
use std::rc::Rc;

/// How many lines of output are kept, and how many characters of each.
const SCROLLBACK: usize = 500;
const LONGEST_LINE: usize = 2000;

#[derive(Clone)]
pub(crate) struct Lane {
    pub run: Run,
    /// The rule of the step just taken, if it was watched.
    pub rule: Option<Rule>,
    /// The step of this row, even if it was not watched.
    pub taken: Option<Taken>,
    /// The place, in the program's list, of the update that this row's step was offered.
    pub offered: Option<usize>,
    /// How many lines of output that step wrote to.
    pub fresh_lines: usize,
    /// How many lines of output are no longer kept.
    pub dropped_lines: usize,
    /// Why that step refused its update, or what was left over at the end.
    pub warnings: Vec<Diagnostic>,
    /// The last of these is the line that is being written.
    output: VecDeque<Rc<[u8]>>,
    /// How many steps it has taken of the kinds that every strategy takes.
    pub shared_steps: u64,
    /// The place, in the program's list, of the update that the next `update` takes.
    pub next_update: usize,
    /// `None` once the run has ended.
    pub next: Option<Next>,
}

impl Lane {
    pub fn new(run: Run) -> Lane {
        let (rule, warnings, output, shared_steps, next_update, next) = Default::default();
        let (taken, offered, fresh_lines, dropped_lines) = Default::default();
        let mut lane = Lane {
            run,
            rule,
            taken,
            offered,
            fresh_lines,
            dropped_lines,
            warnings,
            output,
            shared_steps,
            next_update,
            next,
        };
        lane.look_ahead();
        lane.notice_end();
        lane
    }

    pub fn output(&self) -> impl Iterator<Item = String> {
        let count = self.output.len() - usize::from(self.output.back().is_some_and(|line| line.is_empty()));
        self.output.iter().take(count).map(|line| abridged(&as_text(line), LONGEST_LINE).into_owned())
    }

    /// Takes the next step, unless the run ends instead.
    pub fn advance(&mut self, watched: bool) -> Option<Taken> {
        let waiting = self.waiting_updates();
        let taken = self.run.0.step(if watched { Wanted::All } else { Wanted::None });
        self.taken = taken;
        if taken.is_some() {
            self.offered = (self.next == Some(Next::Update)).then_some(self.next_update);
            let is_postponed = waiting > 0 && waiting == self.waiting_updates();
            self.next_update += usize::from(self.next == Some(Next::Update) && !is_postponed);
            self.shared_steps += u64::from(self.next != Some(Next::Naming));
        }
        self.rule = taken.filter(|_| watched).map(|step| step.rule);
        self.warnings.clear();
        self.look_ahead();
        taken
    }

    /// It takes no step in this row.
    pub fn rest(&mut self) {
        (self.rule, self.run.0.is_at_step) = (None, false);
        (self.taken, self.offered, self.fresh_lines) = (None, None, 0);
    }

    /// Finds out now if the run is stuck, or at its limit. That costs as much as the context is deep.
    pub fn notice_end(&mut self) {
        self.next.take_if(|_| self.run.advance(0).is_some());
        self.take_events();
    }

    /// For a run that is known to fail instead of taking another step. Only the stepper can see that coming.
    pub fn end(&mut self) {
        let is_at_step = self.run.0.is_at_step;
        self.next.take_if(|_| self.run.advance(1).is_some());
        self.run.0.is_at_step = is_at_step;
        self.take_events();
    }

    fn waiting_updates(&mut self) -> usize {
        self.run.0.engine.configuration().map_or(0, |configuration| configuration.updates.len())
    }

    fn look_ahead(&mut self) {
        self.next = self.run.0.engine.next().filter(|_| self.run.report().is_none());
        if self.next.is_none() {
            self.run.advance(0);
        }
        self.take_events();
    }

    fn take_events(&mut self) {
        for event in self.run.0.events.drain(..) {
            let bytes = match event {
                Event::Printed { text, .. } => (text + "\n").into_bytes(),
                Event::Wrote { bytes, .. } => bytes,
                Event::Warning(warning) => {
                    self.warnings.push(warning);
                    continue;
                }
                Event::Sent { .. } => continue,
            };
            self.fresh_lines += bytes.split_inclusive(|&byte| byte == b'\n').count();
            let bytes = [&*self.output.pop_back().unwrap_or_default(), &bytes].concat();
            self.output.extend(bytes.split(|&byte| byte == b'\n').map(|line| Rc::from(start_of(line))));
        }
        self.dropped_lines += self.output.drain(..self.output.len().saturating_sub(SCROLLBACK)).count();
    }
}

/// Enough for `LONGEST_LINE` characters, and cut between two of them.
fn start_of(line: &[u8]) -> &[u8] {
    let mut starts = line.iter().enumerate().skip(4 * LONGEST_LINE + 4).take(4);
    &line[..starts.find(|(_, byte)| **byte & 0xc0 != 0x80).map_or(line.len().min(4 * LONGEST_LINE + 8), |(at, _)| at)]
}
