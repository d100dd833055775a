//! When the machine collects and when its stack grows, within the memory limit.

use super::code::immediate;
use super::heap::{Collect, WORD_BYTES, bytes_of};
use super::value::{Tag, Value};
use super::{Machine, emulator};
use crate::engine::runner::Limit;
use crate::memory;
use crate::syntax::Constant;

impl Machine {
    /// Makes the stack long enough for a frame at `base`.
    pub(super) fn grow_stack(&mut self, base: usize) -> Result<(), Limit> {
        let growth = (base / 8).clamp(1 << 12, 1 << 20);
        let length = self.stack.len().max(base + emulator::window(&self.code) + growth);
        self.stack_held.grow((length - self.stack.len()) * WORD_BYTES);
        memory::check()?;
        memory::reserve(&mut self.stack, length, length + memory::room() / WORD_BYTES);
        self.stack.resize(length, Value::ZERO);
        self.effort += growth * WORD_BYTES;
        Ok(())
    }

    /// Collects, and leaves room for at least `needed` words.
    pub(super) fn collect_garbage(&mut self, needed: usize) -> Result<(), Limit> {
        self.collect_with(needed, |value, _| value)
    }

    pub(super) fn collect_with(
        &mut self,
        needed: usize,
        substitute: impl Fn(Value, &[Value]) -> Value,
    ) -> Result<(), Limit> {
        let top = self.stack_top();
        let roots =
            self.stack[..top].iter_mut().chain(&mut self.held).chain(&mut self.met).chain([&mut self.raised.subject]);
        self.heap.collect(&self.code.layouts, roots, substitute);
        self.effort += self.heap.bytes_in_use() + top * WORD_BYTES;
        if self.collect == Collect::AtEveryAllocation {
            self.heap.make_exact_room(needed);
            return Ok(());
        }
        Ok(self.heap.make_room(needed, top)?)
    }

    /// This may collect, so only the roots are valid afterwards.
    pub(super) fn value_of(&mut self, constant: Constant) -> Result<Value, Limit> {
        if let Some(value) = immediate(&constant) {
            return Ok(value);
        }
        self.effort += bytes_of(&constant);
        if !self.heap.has_room_for(&constant) {
            self.collect_garbage(0)?;
        }
        Ok(self.heap.new_box(constant))
    }

    pub(super) fn constant_of(&self, value: Value) -> Option<Constant> {
        match value.tag() {
            None => value.as_integer().map(Constant::Int),
            Some(Tag::BOXED) => self.heap.boxed(value).cloned(),
            Some(Tag::LITERAL) => self.code.literals.get(value.address()).cloned(),
            Some(Tag::CHAR) => Some(Constant::Char(value.address() as u8)),
            Some(Tag::UNIT) => Some(Constant::Unit),
            Some(tag @ (Tag::FALSE | Tag::TRUE)) => Some(Constant::Bool(tag == Tag::TRUE)),
            Some(_) => None,
        }
    }
}
