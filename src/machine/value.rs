//! A value is one word. A small integer is the word itself; anything else is a tag and an address.
//!
//! ```text
//!  63                              1 0      63          32 31           1 0
//! |        a 63-bit integer         |0|    |   address    |   which tag  |1|
//! ```
//!
//! The tag travels in the pointer, so an object has no header, and a `match` reads no memory to pick its arm.

use super::instruction::{Address, Register};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Value(u64);

/// Says what an object is: which constructor, which record, or which function's closure. It indexes `Code::layouts`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Tag(u32);

impl Tag {
    /// Left in an object that the collector has copied, with its new address.
    pub const MOVED: Tag = Tag::numbered(0);
    /// A string or a large integer of the heap.
    pub const BOXED: Tag = Tag::numbered(1);
    /// A string or a large integer of the program's text.
    pub const LITERAL: Tag = Tag::numbered(2);
    pub const UNIT: Tag = Tag::numbered(3);
    pub const FALSE: Tag = Tag::numbered(4);
    pub const TRUE: Tag = Tag::numbered(5);
    pub const NIL: Tag = Tag::numbered(6);
    pub const CONS: Tag = Tag::numbered(7);
    pub const PAIR: Tag = Tag::numbered(8);
    pub const CELL: Tag = Tag::numbered(9);
    /// A character, whose code stands in place of an address.
    pub const CHAR: Tag = Tag::numbered(10);

    pub const fn numbered(index: usize) -> Tag {
        Tag((index as u32) << 1 | 1)
    }

    pub fn of_bool(truth: bool) -> Tag {
        if truth { Tag::TRUE } else { Tag::FALSE }
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }
}

/// Where a call returns to, and how far below the callee's frame the caller's starts. It is stored as an integer.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub resume: Address,
    pub frame: Register,
}

impl Value {
    pub const ZERO: Value = Value(0);
    pub const UNIT: Value = Value::atom(Tag::UNIT);

    pub fn integer(number: i64) -> Option<Value> {
        number.checked_mul(2).map(|doubled| Value(doubled as u64))
    }

    #[inline]
    pub fn small(number: i32) -> Value {
        Value((i64::from(number) * 2) as u64)
    }

    /// An object with no fields, which takes no room in the heap.
    pub const fn atom(tag: Tag) -> Value {
        Value(tag.0 as u64)
    }

    #[inline]
    pub fn object(tag: Tag, address: usize) -> Value {
        Value((address as u64) << 32 | u64::from(tag.0))
    }

    #[inline]
    pub fn of_link(link: Link) -> Value {
        Value(u64::from(link.resume.0) << 32 | u64::from(link.frame.0 << 1))
    }

    #[inline]
    pub fn link(self) -> Link {
        Link { resume: Address((self.0 >> 32) as u32), frame: Register(self.0 as u32 >> 1) }
    }

    #[inline]
    pub fn as_integer(self) -> Option<i64> {
        (self.0 & 1 == 0).then_some(self.0 as i64 >> 1)
    }

    #[inline]
    pub fn tag(self) -> Option<Tag> {
        (self.0 & 1 == 1).then_some(Tag(self.0 as u32))
    }

    #[inline]
    pub fn has(self, tag: Tag) -> bool {
        self.0 as u32 == tag.0
    }

    #[inline]
    pub fn address(self) -> usize {
        (self.0 >> 32) as usize
    }

    /// Both words, if both are small integers. Each is twice its number, which sums and comparisons need not undo.
    #[inline]
    fn doubled(self, other: Value) -> Option<(i64, i64)> {
        ((self.0 | other.0) & 1 == 0).then_some((self.0 as i64, other.0 as i64))
    }

    // Each operator gives `None` unless the operands and the answer are all small integers.

    #[inline]
    pub fn plus(self, other: Value) -> Option<Value> {
        let (a, b) = self.doubled(other)?;
        Some(Value(a.checked_add(b)? as u64))
    }

    #[inline]
    pub fn minus(self, other: Value) -> Option<Value> {
        let (a, b) = self.doubled(other)?;
        Some(Value(a.checked_sub(b)? as u64))
    }

    #[inline]
    pub fn times(self, other: Value) -> Option<Value> {
        let (a, b) = self.doubled(other)?;
        Some(Value(a.checked_mul(b >> 1)? as u64))
    }

    #[inline]
    pub fn quotient(self, other: Value) -> Option<Value> {
        let (a, b) = self.doubled(other)?;
        Value::integer(a.checked_div(b)?)
    }

    #[inline]
    pub fn remainder(self, other: Value) -> Option<Value> {
        let (a, b) = self.doubled(other)?;
        Some(Value(a.checked_rem(b)? as u64))
    }

    #[inline]
    pub fn less(self, other: Value) -> Option<bool> {
        let are_characters = || self.has(Tag::CHAR).then_some(self.0 < other.0);
        self.doubled(other).map(|(a, b)| a < b).or_else(are_characters)
    }

    /// `None` if that depends on what the two hold, or on whether they are functions.
    #[inline]
    pub fn equals(self, other: Value) -> Option<bool> {
        let is_whole = |value: Value| {
            value.tag().is_none_or(|tag| matches!(tag, Tag::UNIT | Tag::FALSE | Tag::TRUE | Tag::NIL | Tag::CHAR))
        };
        (is_whole(self) || is_whole(other)).then_some(self == other)
    }

    /// The same closure, as that of another function of its `letrec`.
    #[inline]
    pub fn retagged(self, tag: Tag) -> Value {
        Value::object(tag, self.address())
    }
}
