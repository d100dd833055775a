//! The machine's state, and the outer loop that the runner drives.
//!
//! The state is the position in the code, a stack of frames, the handlers of the `try`s under way, and the heap.

use super::Compiled;
use super::code::Code;
use super::emulator::{self, Position};
use super::heap::Collect;
use super::heap::Heap;
use super::instruction::{Address, Register};
use super::value::{Link, Value};
use crate::engine::Failure;
use crate::engine::runner::{Cancel, Limit, Process, Progress};
use crate::extension::Event;
use crate::extension::io::Feed;
use crate::extension::update::unused_updates;
use crate::memory::{Charge, Exhausted};
use crate::run::{Options, Outcome};
use crate::syntax::{Declared, Update};
use std::collections::VecDeque;

/// After working through this many bytes outside the inner loop, the machine pauses for the runner to check its limits.
const EFFORT_PER_SLICE: usize = 1 << 20;

#[derive(Clone)]
pub(crate) struct Machine {
    pub(super) code: Code,
    pub(super) position: Position,
    pub(super) stack: Vec<Value>,
    pub(super) handlers: Vec<Handler>,
    pub(super) heap: Heap,
    pub(super) raised: Raised,
    /// Roots during a replacement: each old value with its result, and the objects that its search has met.
    pub(super) held: Vec<Value>,
    pub(super) met: Vec<Value>,
    pub(super) declared: Declared,
    pub(super) updates: VecDeque<Update>,
    pub(super) input: Feed<String>,
    /// For whoever drives the machine to take away.
    pub(super) events: Vec<Event>,
    pub(super) collect: Collect,
    /// For the stack and the handlers.
    pub(super) stack_held: Charge,
    pub(super) effort: usize,
    /// With those of conversions, which are no steps of the run.
    pub(super) executed: u64,
    pub(super) identities: i64,
    pub(super) cancel: Cancel,
    /// The instruction that was last watched, and the collections before it.
    pub(super) before: Option<(Address, u64)>,
}

/// Where an exception goes.
#[derive(Clone, Copy)]
pub(super) struct Handler {
    pub position: Position,
    pub exception: Register,
}

/// Where the last exception came from, for the message if nothing handles it.
#[derive(Clone, Copy)]
pub(super) struct Raised {
    pub at: Address,
    /// What no arm fitted.
    pub subject: Value,
}

/// Why the machine has stopped for good.
pub(super) enum Halt {
    Finished(Value),
    Failed(Box<Failure>),
    Limit(Limit),
}

/// What became of an instruction that the inner loop would not execute.
#[derive(PartialEq)]
pub(super) enum Attempt {
    Executed,
    /// There is room for it now.
    Retry,
}

impl Machine {
    pub fn new(Compiled { code, declared, updates }: Compiled, options: &Options, collect: Collect) -> Machine {
        let mut stack = Vec::with_capacity(2 * emulator::window(&code).next_power_of_two());
        stack.resize(emulator::window(&code) + 1024, Value::ZERO);
        stack[0] = Value::of_link(Link { resume: Address::HALT, frame: Register(0) });
        Machine {
            position: Position { next: code.main, base: 0 },
            code,
            stack,
            handlers: Vec::new(),
            heap: Heap::new(collect == Collect::AtEveryAllocation),
            raised: Raised { at: Address::HALT, subject: Value::UNIT },
            held: Vec::new(),
            met: Vec::new(),
            declared,
            updates: updates.into(),
            input: options.input.clone(),
            events: Vec::new(),
            collect,
            stack_held: Charge::default(),
            effort: 0,
            executed: 0,
            identities: 0,
            cancel: options.cancel.clone(),
            before: None,
        }
    }

    /// Executes at most `fuel` instructions, and says how many. `halt` itself takes no fuel.
    pub(super) fn execute(&mut self, fuel: u64) -> (u64, Option<Halt>) {
        let mut done = 0;
        self.effort = 0;
        let halt = loop {
            done += emulator::run(&self.code, &mut self.stack, &mut self.heap, &mut self.position, fuel - done);
            if self.position.next == Address::HALT {
                break Some(Halt::Finished(self.register(Register(0))));
            }
            if done == fuel || (done > 0 && (self.effort > EFFORT_PER_SLICE || self.must_show_output())) {
                break None;
            }
            match self.attempt() {
                Ok(attempt) => done += u64::from(attempt == Attempt::Executed),
                Err(halt) => break Some(halt),
            }
        };
        self.executed += done;
        (done, halt)
    }

    pub(super) fn register(&self, register: Register) -> Value {
        self.stack[self.position.base + register.index()]
    }

    pub(super) fn set(&mut self, register: Register, value: Value) {
        self.stack[self.position.base + register.index()] = value;
    }

    /// The words of the stack below this one hold values.
    pub(super) fn stack_top(&self) -> usize {
        self.position.base + self.code.notes[self.position.next.index()].top.index()
    }

    /// This frame and its callers', innermost first, each with the first register that it has no more use for.
    pub(super) fn frames(&self) -> impl Iterator<Item = (Position, Register)> {
        let innermost = (self.position, self.code.notes[self.position.next.index()].top);
        let frames = std::iter::successors(Some(innermost), |(Position { next, base }, _)| {
            let link = self.stack[base + self.code.routine_at(*next).link.index()].link();
            (*next != Address::HALT)
                .then(|| (Position { next: link.resume, base: base - link.frame.index() }, link.frame))
        });
        frames.take_while(|(position, _)| position.next != Address::HALT)
    }
}

impl Process for Machine {
    type End = Outcome;

    fn uncounted_bytes(&self) -> usize {
        0
    }

    fn advance(&mut self, fuel: u64) -> Progress<Outcome> {
        let (steps, halt) = self.execute(fuel);
        let end = halt.map(|halt| match halt {
            Halt::Finished(value) => self.result(value).map_or_else(Outcome::Limit, Outcome::Value),
            Halt::Failed(failure) => Outcome::Error(*failure),
            Halt::Limit(limit) => Outcome::Limit(limit),
        });
        self.events.extend(end.as_ref().filter(|end| end.is_success()).and_then(|_| unused_updates(&self.updates)));
        Progress { steps, end }
    }
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Halt {
        Halt::Limit(limit)
    }
}

impl From<Exhausted> for Halt {
    fn from(exhausted: Exhausted) -> Halt {
        Halt::Limit(exhausted.into())
    }
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Halt {
        Halt::Failed(Box::new(failure))
    }
}
