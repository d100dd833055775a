//! The abstract instructions, each documented by its effect.
//!
//! A frame is a row of registers: the arguments, the link to the caller, the closure if the function captures
//! anything, and then locals and temporaries. A callee's frame starts at the caller's first argument, and the result
//! is left there. The link is passed like an argument, so a tail call is only moves and a jump.

use super::value::{Tag, Value};
use crate::syntax::{Library, Primitive};
use std::fmt;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Register(pub u32);

/// A place in the code. Until a compilation is linked, it is the number of a label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Address(pub u32);

/// A record's label, numbered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct LabelId(pub u32);

/// `M.z` or `M^n.z`, numbered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct MemberId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq)]
#[rustfmt::skip]
pub(super) enum Instruction {
    /// `to = from`
    Move { to: Register, from: Register },
    /// `to = value`
    Constant { to: Register, value: Value },

    /// `to = left + right`
    Add { to: Register, left: Register, right: Register },
    /// `to = left + right`
    AddSmall { to: Register, left: Register, right: i32 },
    /// `to = left - right`
    Subtract { to: Register, left: Register, right: Register },
    /// `to = left * right`
    Multiply { to: Register, left: Register, right: Register },
    /// `to = left / right`, or raises `Div`
    Divide { to: Register, left: Register, right: Register },
    /// `to = left % right`, or raises `Div`
    Remainder { to: Register, left: Register, right: Register },
    /// `to = left ++ right`
    Join { to: Register, left: Register, right: Register },

    /// `to = function operands`, which are in the registers from `first` on.
    Primitive { to: Register, function: Primitive, first: Register },

    /// Goes on at `target`.
    Jump { target: Address },
    /// `to = from`, and goes on at `target`.
    MoveAndJump { to: Register, from: Register, target: Address },
    /// Jumps if `left < right`.
    IfLess { left: Register, right: Register, target: Address },
    /// Jumps if `left >= right`.
    IfNotLess { left: Register, right: Register, target: Address },
    /// Jumps if `left = right`.
    IfEqual { left: Register, right: Register, target: Address },
    /// Jumps if `left <> right`.
    IfNotEqual { left: Register, right: Register, target: Address },
    /// Jumps if `left < right`.
    IfLessSmall { left: Register, right: i32, target: Address },
    /// Jumps if `left >= right`.
    IfNotLessSmall { left: Register, right: i32, target: Address },
    /// Jumps if `left` is this small integer or object without fields.
    IfIs { left: Register, right: Value, target: Address },
    /// Jumps unless `left` is this small integer or object without fields.
    IfIsNot { left: Register, right: Value, target: Address },

    /// `to =` a new object of one field.
    Make1 { to: Register, tag: Tag, fields: [Register; 1] },
    /// `to =` a new object of two fields.
    Make2 { to: Register, tag: Tag, fields: [Register; 2] },
    /// `to =` a new object of three fields.
    Make3 { to: Register, tag: Tag, fields: [Register; 3] },
    /// `to =` a new object, whose fields are the `size` registers from `first` on.
    Make { to: Register, tag: Tag, first: Register, size: u32 },
    /// `to =` the closure of another function of the same `letrec` as `from`. They hold the same.
    Sibling { to: Register, from: Register, tag: Tag },
    /// `to =` an identity that no value has yet.
    Identity { to: Register },
    /// Jumps unless `object` has the tag; if it has, its two fields go to the registers from `to` on.
    Open2 { to: Register, object: Register, tag: Tag, target: Address },
    /// The same, for three fields.
    Open3 { to: Register, object: Register, tag: Tag, target: Address },
    /// The same, for any number of fields.
    Open { to: Register, object: Register, tag: Tag, size: u32, target: Address },
    /// The halves of `pair` go to `to` and the register after it.
    Split { to: Register, pair: Register },
    /// `to =` a field of `object`, by position.
    Load { to: Register, object: Register, index: u32 },
    /// `to =` a field of `record`, by label.
    Select { to: Register, record: Register, label: LabelId },
    /// `cell := from`
    Store { cell: Register, from: Register },

    /// Calls known code. Its arguments are the registers from `frame` up to `link`, where the link is put.
    Call { frame: Register, link: Register, target: Address },
    /// Calls a closure, in a new frame at `frame`.
    Apply { frame: Register, function: Register, argument: Register },
    /// Calls a closure, in place of this frame.
    TailApply { function: Register, argument: Register, link: Register },
    /// `frame =` the field that `member` means now. If it has not been built yet, this calls the code that does so.
    Member { frame: Register, member: MemberId },
    /// Keeps `from` as the value of a field.
    Keep { field: MemberId, from: Register },
    /// Hands `from` to the caller.
    Return { from: Register, link: Register },

    /// Until the matching `EndTry`, an exception goes to the register `to`, and the run on to `target`.
    Try { to: Register, target: Address },
    /// Forgets the newest handler.
    EndTry,
    /// Leaves for the newest handler, or ends the run if there is none.
    Raise { from: Register },
    /// The same, for an exception that a handler has no arm for.
    RaiseAgain { from: Register },
    /// Raises `Match_failure`.
    NoMatch { subject: Register },

    /// `to = function argument`
    Library { to: Register, function: Library, argument: Register },
    /// Takes the next waiting update. In tail position, nothing of this routine remains to run.
    Update { is_tail: bool },
    /// Ends the run, with the result in the first register.
    Halt,
}

impl Instruction {
    pub fn target_mut(&mut self) -> Option<&mut Address> {
        use Instruction::*;
        match self {
            Jump { target }
            | MoveAndJump { target, .. }
            | IfLess { target, .. }
            | IfNotLess { target, .. }
            | IfEqual { target, .. }
            | IfNotEqual { target, .. }
            | IfLessSmall { target, .. }
            | IfNotLessSmall { target, .. }
            | IfIs { target, .. }
            | IfIsNot { target, .. }
            | Open2 { target, .. }
            | Open3 { target, .. }
            | Open { target, .. }
            | Call { target, .. }
            | Try { target, .. } => Some(target),
            _ => None,
        }
    }
}

impl Register {
    pub fn after(self, count: usize) -> Register {
        Register(self.0 + count as u32)
    }

    /// This register and those after it, `count` in all.
    pub fn row(self, count: usize) -> impl DoubleEndedIterator<Item = Register> {
        (0..count).map(move |offset| self.after(offset))
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Address {
    /// Where `Halt` stands in every program.
    pub const HALT: Address = Address(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn next(self) -> Address {
        Address(self.0 + 1)
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "r{}", self.0)
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
