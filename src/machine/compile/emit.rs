//! Writing instructions: routines, labels and registers.

use super::{Compiler, Target};
use crate::machine::code::{Note, Rebuilding, Routine};
use crate::machine::instruction::{Address, Instruction, Register};
use crate::machine::value::Value;
use crate::syntax::{Path, Span};

/// An `Apply` fills this many registers of its new frame, and a tail call may need a spare one besides.
const HEADROOM: usize = 4;

/// A routine being written. One inside it is finished first, so each comes out in one piece.
#[derive(Default)]
pub(super) struct Draft {
    instructions: Vec<Instruction>,
    notes: Vec<Note>,
    /// Each label, and the offset at which it stands.
    labels: Vec<(Address, usize)>,
    /// The first register that holds nothing.
    pub top: Register,
    pub link: Register,
    /// For the next instruction's note.
    pub rebuilding: Option<Box<Rebuilding>>,
    /// The source of what is being compiled.
    pub span: Span,
    /// Steps of the calculus that the next instruction will stand for.
    steps: u32,
    pub constructors: Vec<Path>,
}

impl Compiler<'_> {
    /// Writes a routine, whose link follows its `arguments`.
    pub(super) fn routine(
        &mut self,
        name: String,
        entry: Address,
        arguments: usize,
        span: &Span,
        body: impl FnOnce(&mut Self),
    ) {
        let link = Register(0).after(arguments);
        let fresh = Draft { top: link.after(1), link, span: span.clone(), ..Draft::default() };
        let outer = std::mem::replace(&mut self.draft, fresh);
        self.place(entry);
        body(self);
        let draft = std::mem::replace(&mut self.draft, outer);
        let start = self.code.instructions.len();
        for (label, offset) in draft.labels {
            self.labels[label.index()] = Address((start + offset) as u32);
        }
        self.code.instructions.extend(draft.instructions);
        self.code.notes.extend(draft.notes);
        let (start, end) = (Address(start as u32), Address(self.code.instructions.len() as u32));
        let (span, module, constructors) = (span.clone(), self.module.cloned(), draft.constructors);
        self.code.routines.push(Routine { name, start, end, link, span, module, constructors });
    }

    pub(super) fn emit(&mut self, instruction: Instruction) {
        let draft = &mut self.draft;
        draft.instructions.push(instruction);
        let (rebuilding, steps) = (draft.rebuilding.take(), std::mem::take(&mut draft.steps));
        draft.notes.push(Note { top: draft.top, rebuilding, steps, span: draft.span.clone() });
        self.reach(self.draft.top);
    }

    /// Makes sure that frames are wide enough for this register.
    pub(super) fn reach(&mut self, register: Register) {
        self.code.widest_frame = self.code.widest_frame.max(register.index() + HEADROOM);
    }

    /// Counts one step of the calculus, which is taken before the next instruction has its effect.
    pub(super) fn charge(&mut self) {
        self.draft.steps += u32::from(!self.is_direct());
    }

    pub(super) fn label(&mut self) -> Address {
        self.labels.push(Address::HALT);
        Address(self.labels.len() as u32 - 1)
    }

    pub(super) fn place(&mut self, label: Address) {
        if self.draft.steps > 0 {
            // Whoever jumps here has not taken those steps.
            self.emit(Instruction::Jump { target: label });
        }
        self.draft.labels.push((label, self.draft.instructions.len()));
    }

    /// Takes the next `count` registers, which the last instruction has filled.
    pub(super) fn claim(&mut self, count: usize) -> Register {
        let first = self.draft.top;
        self.draft.top = first.after(count);
        self.reach(self.draft.top);
        first
    }

    /// Compiles something, and then frees the registers that it took.
    pub(super) fn scoped(&mut self, compile: impl FnOnce(&mut Self)) {
        let top = self.draft.top;
        compile(self);
        self.draft.top = top;
    }

    /// Emits the instruction that computes a result. `spare` is the first register that is free once it has run.
    pub(super) fn produce(&mut self, target: Target, spare: Register, compute: impl FnOnce(Register) -> Instruction) {
        match target {
            Target::Into(to) => self.emit(compute(to)),
            Target::Effect => self.emit(compute(spare)),
            Target::Tail => {
                self.emit(compute(spare));
                self.deliver_top(spare, target);
            }
        }
    }

    /// Hands on a result that has just been left in `from`, above which nothing is needed.
    pub(super) fn deliver_top(&mut self, from: Register, target: Target) {
        self.draft.top = from.after(1);
        self.deliver(from, target);
    }

    pub(super) fn deliver(&mut self, from: Register, target: Target) {
        match target {
            Target::Into(to) if to != from => self.emit(Instruction::Move { to, from }),
            Target::Into(_) | Target::Effect => {}
            Target::Tail => self.emit(Instruction::Return { from, link: self.draft.link }),
        }
    }

    pub(super) fn deliver_constant(&mut self, value: Value, target: Target) {
        if target != Target::Effect {
            self.produce(target, self.draft.top, |to| Instruction::Constant { to, value });
        }
    }

    /// Ends one branch of several. In tail position it has returned already.
    pub(super) fn leave_for(&mut self, end: Address, target: Target) {
        if target != Target::Tail {
            self.draft.top = match target {
                Target::Into(to) => self.draft.top.max(to.after(1)),
                _ => self.draft.top,
            };
            self.emit(Instruction::Jump { target: end });
        }
    }
}
