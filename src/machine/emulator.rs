//! The emulator's inner loop: every instruction, as long as it needs only small integers and the room at hand.
//!
//! Anything else (a large integer, a full heap, an exception, the library) stops the loop *before* the instruction
//! has had any effect, and `slow` takes over. So this loop calls nothing, and its state stays in the processor.

use super::code::{Code, Meaning};
use super::heap::Heap;
use super::instruction::{Address, Instruction};
use super::value::{Link, Value};
use std::hint::cold_path;

/// While every frame fits in this many registers, a register's number is cut to 16 bits and indexes a slice of
/// exactly this length, which needs no bounds check.
const NARROW: usize = 1 << 16;

/// Where the machine is: the next instruction, and the start of the current frame in the stack.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub next: Address,
    pub base: usize,
}

/// How many words the stack must have from the start of a frame.
pub(super) fn window(code: &Code) -> usize {
    code.widest_frame.max(NARROW)
}

/// Executes at most `fuel` instructions, and says how many.
pub(super) fn run(code: &Code, stack: &mut [Value], heap: &mut Heap, position: &mut Position, fuel: u64) -> u64 {
    match window(code) {
        NARROW => execute::<false>(code, stack, heap, position, fuel),
        _ => execute::<true>(code, stack, heap, position, fuel),
    }
}

#[inline(never)]
fn execute<const WIDE: bool>(
    code: &Code,
    stack: &mut [Value],
    heap: &mut Heap,
    position: &mut Position,
    fuel: u64,
) -> u64 {
    let window = if WIDE { code.widest_frame } else { NARROW };
    let Some(last_base) = stack.len().checked_sub(window) else { return 0 };
    let (instructions, words) = (code.instructions.as_slice(), heap.words.as_mut_slice());
    let (mut next, mut base, mut free, mut left) = (position.next.index(), position.base, heap.free, fuel);
    let mut registers = &mut stack[base..][..window];

    'run: while left > 0 {
        macro_rules! r {
            ($register:expr) => {
                registers[if WIDE { $register.0 as usize } else { usize::from($register.0 as u16) }]
            };
        }
        macro_rules! or_stop {
            ($option:expr) => {
                match $option {
                    Some(found) => found,
                    None => break 'run,
                }
            };
        }
        macro_rules! jump {
            ($target:expr) => {{
                (next, left) = ($target.index(), left - 1);
                continue 'run;
            }};
        }
        macro_rules! jump_if {
            ($condition:expr, $target:expr) => {
                if $condition {
                    jump!($target)
                } else {
                    // Keeps this a branch: as a conditional move it would hold up the next fetch.
                    cold_path()
                }
            };
        }
        macro_rules! enter {
            ($base:expr) => {{
                let entered = $base;
                if entered > last_base {
                    break 'run;
                }
                base = entered;
                registers = &mut stack[base..][..window];
            }};
        }
        macro_rules! link {
            ($frame:expr) => {
                Value::of_link(Link { resume: Address(next as u32 + 1), frame: $frame })
            };
        }
        macro_rules! make {
            ($to:expr, $tag:expr, $fields:expr) => {{
                let fields = $fields;
                or_stop!(words.get_mut(free..free + fields.len())).copy_from_slice(&fields);
                let object = Value::object($tag, free);
                free += fields.len();
                r!($to) = object;
            }};
        }
        macro_rules! fields {
            ($object:expr, $size:expr) => {
                or_stop!(words.get($object.address()..$object.address() + $size))
            };
        }
        macro_rules! open {
            ($to:expr, $object:expr, $tag:expr, $size:expr, $target:expr) => {{
                let object = r!($object);
                jump_if!(!object.has($tag), $target);
                let fields = fields!(object, $size);
                or_stop!(registers.get_mut($to.index()..$to.index() + $size)).copy_from_slice(fields);
            }};
        }
        macro_rules! entry {
            ($closure:expr) => {
                or_stop!(code.layouts.get(or_stop!($closure.tag()).index())).entry
            };
        }

        match *or_stop!(instructions.get(next)) {
            Instruction::Move { to, from } => r!(to) = r!(from),
            Instruction::Constant { to, value } => r!(to) = value,

            Instruction::Add { to, left, right } => r!(to) = or_stop!(r!(left).plus(r!(right))),
            Instruction::AddSmall { to, left, right } => r!(to) = or_stop!(r!(left).plus(Value::small(right))),
            Instruction::Subtract { to, left, right } => r!(to) = or_stop!(r!(left).minus(r!(right))),
            Instruction::Multiply { to, left, right } => r!(to) = or_stop!(r!(left).times(r!(right))),
            Instruction::Divide { to, left, right } => r!(to) = or_stop!(r!(left).quotient(r!(right))),
            Instruction::Remainder { to, left, right } => r!(to) = or_stop!(r!(left).remainder(r!(right))),

            Instruction::Jump { target } => jump!(target),
            Instruction::MoveAndJump { to, from, target } => {
                r!(to) = r!(from);
                jump!(target)
            }
            Instruction::IfLess { left, right, target } => jump_if!(or_stop!(r!(left).less(r!(right))), target),
            Instruction::IfNotLess { left, right, target } => jump_if!(!or_stop!(r!(left).less(r!(right))), target),
            Instruction::IfEqual { left, right, target } => jump_if!(or_stop!(r!(left).equals(r!(right))), target),
            Instruction::IfNotEqual { left, right, target } => jump_if!(!or_stop!(r!(left).equals(r!(right))), target),
            Instruction::IfLessSmall { left, right, target } => {
                jump_if!(or_stop!(r!(left).less(Value::small(right))), target)
            }
            Instruction::IfNotLessSmall { left, right, target } => {
                jump_if!(!or_stop!(r!(left).less(Value::small(right))), target)
            }
            Instruction::IfIs { left, right, target } => jump_if!(r!(left) == right, target),
            Instruction::IfIsNot { left, right, target } => jump_if!(r!(left) != right, target),

            Instruction::Make1 { to, tag, fields: [a] } => make!(to, tag, [r!(a)]),
            Instruction::Make2 { to, tag, fields: [a, b] } => make!(to, tag, [r!(a), r!(b)]),
            Instruction::Make3 { to, tag, fields: [a, b, c] } => make!(to, tag, [r!(a), r!(b), r!(c)]),
            Instruction::Make { to, tag, first, size } => {
                cold_path();
                let fields = or_stop!(registers.get(first.index()..first.index() + size as usize));
                or_stop!(words.get_mut(free..free + size as usize)).copy_from_slice(fields);
                r!(to) = Value::object(tag, free);
                free += size as usize;
            }
            Instruction::Sibling { to, from, tag } => r!(to) = r!(from).retagged(tag),
            Instruction::Open2 { to, object, tag, target } => open!(to, object, tag, 2, target),
            Instruction::Open3 { to, object, tag, target } => open!(to, object, tag, 3, target),
            Instruction::Open { to, object, tag, size: 1, target } => open!(to, object, tag, 1, target),
            Instruction::Open { to, object, tag, size, target } => {
                cold_path();
                open!(to, object, tag, size as usize, target)
            }
            Instruction::Split { to, pair } => {
                let halves = fields!(r!(pair), 2);
                (r!(to), r!(to.after(1))) = (halves[0], halves[1]);
            }
            Instruction::Load { to, object, index } => {
                r!(to) = *or_stop!(words.get(r!(object).address() + index as usize))
            }
            Instruction::Select { to, record, label } => {
                cold_path();
                let record = r!(record);
                let layout = or_stop!(code.layouts.get(or_stop!(record.tag()).index()));
                let Meaning::Record(labels) = &layout.meaning else { break };
                let index = or_stop!(labels.iter().position(|known| *known == label));
                r!(to) = *or_stop!(words.get(record.address() + index));
            }
            Instruction::Store { cell, from } => *or_stop!(words.get_mut(r!(cell).address())) = r!(from),

            Instruction::Call { frame, link, target } => {
                r!(link) = link!(frame);
                enter!(base + frame.index());
                jump!(target)
            }
            Instruction::Apply { frame, function, argument } => {
                let (closure, argument) = (r!(function), r!(argument));
                let entry = entry!(closure);
                enter!(base + frame.index());
                (registers[0], registers[1], registers[2]) = (argument, link!(frame), closure);
                jump!(entry)
            }
            Instruction::TailApply { function, argument, link } => {
                let closure = r!(function);
                let entry = entry!(closure);
                (registers[0], registers[1], registers[2]) = (r!(argument), r!(link), closure);
                jump!(entry)
            }
            Instruction::Member { frame, member } => {
                let member = or_stop!(code.symbols.members.get(member.0 as usize));
                if let Some(&Some(value)) = heap.kept.get(member.field.0 as usize) {
                    r!(frame) = value;
                } else {
                    enter!(base + frame.index());
                    registers[0] = link!(frame);
                    jump!(member.entry)
                }
            }
            Instruction::Return { from, link } => {
                let link = r!(link).link();
                registers[0] = r!(from);
                enter!(base.wrapping_sub(link.frame.index()));
                jump!(link.resume)
            }

            Instruction::Join { .. }
            | Instruction::Primitive { .. }
            | Instruction::Identity { .. }
            | Instruction::Try { .. }
            | Instruction::EndTry
            | Instruction::Keep { .. }
            | Instruction::Raise { .. }
            | Instruction::RaiseAgain { .. }
            | Instruction::NoMatch { .. }
            | Instruction::Library { .. }
            | Instruction::Update { .. }
            | Instruction::Halt => break,
        }
        (next, left) = (next + 1, left - 1);
    }
    (*position, heap.free) = (Position { next: Address(next as u32), base }, free);
    fuel - left
}
