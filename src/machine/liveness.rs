//! What the rest of a routine may still use, read off code compiled in `Mode::Replaceable`.
//!
//! There, jumps go only forward, and writing a register ends the life of all that were in it or above it. So one
//! pass suffices, carrying the lowest register written so far: a read below that is of a value that is live now.

use super::code::{Code, Meaning};
use super::instruction::{Address, Instruction, Register};
use super::value::Tag;
use smallvec::{SmallVec, smallvec};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub(super) struct Rest {
    pub registers: BTreeSet<Register>,
    /// The instructions that it may execute.
    pub instructions: Vec<Address>,
}

/// From `start` on, when the registers from `top` up hold nothing of use.
pub(super) fn rest(code: &Code, start: Address, top: Register) -> Rest {
    let (mut rest, mut reached) = (Rest::default(), BTreeMap::from([(start, top)]));
    while let Some((address, intact)) = reached.pop_first() {
        let mut instruction = code.instructions[address.index()];
        let (reads, write) = registers(instruction);
        rest.registers.extend(reads.into_iter().filter(|&register| register < intact));
        rest.instructions.push(address);
        let intact = write.map_or(intact, |written| intact.min(written));
        let ends = matches!(
            instruction,
            Instruction::Jump { .. } | Instruction::Return { .. } | Instruction::TailApply { .. } | Instruction::Halt
        );
        for successor in instruction.target_mut().copied().into_iter().chain((!ends).then(|| address.next())) {
            reached.entry(successor).and_modify(|known| *known = intact.max(*known)).or_insert(intact);
        }
    }
    rest
}

/// Where the closures with this tag are entered.
pub(super) fn entry_of(code: &Code, tag: Tag) -> Option<Address> {
    let layout = code.layout(tag);
    matches!(layout.meaning, Meaning::Closure).then_some(layout.entry)
}

/// The entry of the function whose closure the instruction makes.
pub(super) fn routine_named(code: &Code, instruction: Instruction) -> Option<Address> {
    match instruction {
        Instruction::Constant { value, .. } => entry_of(code, value.tag()?),
        Instruction::Make1 { tag, .. }
        | Instruction::Make2 { tag, .. }
        | Instruction::Make3 { tag, .. }
        | Instruction::Sibling { tag, .. }
        | Instruction::Make { tag, .. } => entry_of(code, tag),
        _ => None,
    }
}

/// The registers that an instruction reads, and the lowest that it writes.
fn registers(instruction: Instruction) -> (SmallVec<[Register; 3]>, Option<Register>) {
    use Instruction::*;
    match instruction {
        Constant { to, .. } | Identity { to } | Member { frame: to, .. } | Try { to, .. } => (smallvec![], Some(to)),
        Move { to, from }
        | Sibling { to, from, .. }
        | MoveAndJump { to, from, .. }
        | AddSmall { to, left: from, .. }
        | Make1 { to, fields: [from], .. }
        | Open2 { to, object: from, .. }
        | Open3 { to, object: from, .. }
        | Open { to, object: from, .. }
        | Split { to, pair: from }
        | Load { to, object: from, .. }
        | Select { to, record: from, .. }
        | Library { to, argument: from, .. } => (smallvec![from], Some(to)),
        Add { to, left, right }
        | Subtract { to, left, right }
        | Multiply { to, left, right }
        | Divide { to, left, right }
        | Remainder { to, left, right }
        | Join { to, left, right }
        | Make2 { to, fields: [left, right], .. }
        | Apply { frame: to, function: left, argument: right } => (smallvec![left, right], Some(to)),
        Make3 { to, fields, .. } => (fields.into(), Some(to)),
        Make { to, first, size, .. } => (first.row(size as usize).collect(), Some(to)),
        Primitive { to, function, first } => (first.row(function.operands()).collect(), Some(to)),
        Call { frame, link, .. } => (frame.row(link.index() - frame.index()).collect(), Some(frame)),
        IfLess { left, right, .. }
        | IfNotLess { left, right, .. }
        | IfEqual { left, right, .. }
        | IfNotEqual { left, right, .. }
        | Store { cell: left, from: right }
        | TailApply { function: left, argument: right, .. } => (smallvec![left, right], None),
        IfLessSmall { left: from, .. }
        | IfNotLessSmall { left: from, .. }
        | IfIs { left: from, .. }
        | IfIsNot { left: from, .. }
        | Return { from, .. }
        | Keep { from, .. }
        | Raise { from }
        | RaiseAgain { from }
        | NoMatch { subject: from } => (smallvec![from], None),
        Jump { .. } | EndTry | Update { .. } | Halt => (smallvec![], None),
    }
}
