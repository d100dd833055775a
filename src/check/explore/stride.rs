//! One edge of the graph: a chosen move, and the steps after it whose order cannot matter.
//!
//! A step that touches only its own thread's term commutes with every step of the others. So it can be taken at
//! once, and no outcome is lost. A loop of such steps is broken off, so that the other threads get their turns.

use super::Path;
use super::hash::wide_hash;
use crate::engine::{Focus, Redex, Rule, Value};
use crate::extension::io::Choice;
use crate::extension::{Configuration, End, Event, Move};
use crate::run::Stepper;
use crate::syntax::{Change, Library, Op, deep};
use std::rc::Rc;

/// The most steps that one thread takes unasked along an edge.
const LONGEST: u32 = 256;

/// A run, with the output that belongs to its state.
#[derive(Clone)]
pub(super) struct Walk {
    pub run: Stepper,
    pub steps: u64,
    pub output_digest: u128,
    /// The newest line; walks share the earlier ones.
    output: Option<Rc<Line>>,
}

struct Line {
    printed: Event,
    earlier: Option<Rc<Line>>,
}

#[derive(Default)]
pub(super) struct Stride {
    pub rule: Option<Rule>,
    pub choices: Path,
    pub end: Option<End>,
}

impl Walk {
    pub fn new(run: Stepper) -> Walk {
        Walk { run, steps: 0, output_digest: 0, output: None }
    }

    pub fn output(&self) -> Vec<Event> {
        let lines = std::iter::successors(self.output.as_deref(), |line| line.earlier.as_deref());
        lines.map(|line| line.printed.clone()).collect::<Vec<_>>().into_iter().rev().collect()
    }

    /// `chosen` is `None` where the run ends without a step. `is_choice` says whether there were other moves.
    pub fn stride(&mut self, chosen: Option<&Move>, is_choice: bool, every_step: bool, most_steps: u64) -> Stride {
        let mut stride = Stride::default();
        if let Some(chosen) = chosen {
            if is_choice {
                stride.choices.push(Choice::of(chosen, &self.run.configuration.threads), 1);
            }
            match self.take(chosen) {
                Ok(rule) => stride.rule = Some(rule),
                Err(end) => return Stride { end: Some(end), ..stride },
            }
        }
        let mut allowance = vec![if every_step { 0 } else { LONGEST }; self.run.configuration.threads.len()];
        loop {
            let moves = match self.run.configuration.moves() {
                Ok(moves) if self.steps < most_steps => moves,
                ended => return Stride { end: ended.err(), ..stride },
            };
            let unasked = moves.iter().find_map(|each| match *each {
                Move::Step(thread)
                    if allowance[thread] > 0 && (moves.len() == 1 || is_local(&mut self.run.configuration, thread)) =>
                {
                    Some(thread)
                }
                _ => None,
            });
            let Some(thread) = unasked else { return stride };
            allowance[thread] -= 1;
            match self.take(&Move::Step(thread)) {
                Ok(_) if moves.len() > 1 => {
                    stride.choices.push(Choice::of(&Move::Step(thread), &self.run.configuration.threads), 1)
                }
                Ok(_) => {}
                Err(end) if moves.len() == 1 => return Stride { end: Some(end), ..stride },
                // A failure ends the other threads too, so its moment is a choice. The thread is as it was.
                Err(_) => allowance[thread] = 0,
            }
        }
    }

    fn take(&mut self, chosen: &Move) -> Result<Rule, End> {
        let rule = self.run.configuration.take(chosen)?;
        self.steps += 1;
        for printed in std::mem::take(&mut self.run.configuration.world.events) {
            if let Some((thread, text)) = printed.output() {
                self.output_digest = wide_hash(&(self.output_digest, thread, text));
                self.output = Some(Rc::new(Line { printed, earlier: self.output.take() }));
            }
        }
        Ok(rule)
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        deep(|| self.earlier = None);
    }
}

/// Whether the thread's next step neither sees nor changes anything that another thread can.
fn is_local(configuration: &mut Configuration, thread: usize) -> bool {
    // Whether a new module is accepted depends on every thread's term.
    if configuration.updates.iter().any(|update| matches!(update.change, Change::Load(_) | Change::Replace(_))) {
        return false;
    }
    let thread = &mut configuration.threads[thread].thread;
    let (Some(Redex::Form), Focus::Form(ready)) = (thread.refocus(&configuration.world), thread.focus()) else {
        return true;
    };
    match (&ready.form.op, thread.operands(ready).first().map(Value::bare)) {
        (Op::Apply, Some(Value::Name(function))) => {
            !matches!(Library::of(&function.name()), Some(Library::Print | Library::PrintString))
        }
        (Op::Ret(Some(call)), _) => call.function != Library::ReadLine,
        (op, _) => !matches!(op, Op::Read | Op::Write | Op::Marshal(_) | Op::Custom(_)),
    }
}
