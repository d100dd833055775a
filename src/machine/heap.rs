//! The machine's heap, and its two-space copying collector (Cheney's).
//!
//! Objects are allocated one after another. When the space is full, what the roots reach is copied to the other
//! space, which is then scanned from its start: the words not yet scanned are the queue, so no stack is needed.
//! Strings and large integers lie beside the words, in a table that is copied in the same way.

use super::code::Layout;
use super::value::{Tag, Value};
use crate::memory::{self, Charge, Exhausted};
use crate::syntax::Constant;

pub(super) const WORD_BYTES: usize = size_of::<Value>();
/// The least room left by a collection, in words: small enough to stay in the processor's cache.
const LEAST_ROOM: usize = 1 << 15;
/// The least bytes of strings and large integers made between two collections.
const LEAST_BOXED_ROOM: usize = 1 << 20;
/// The table is held twice while it grows, and again while it is collected.
const BOX_ENTRY_BYTES: usize = 4 * size_of::<Constant>() + WORD_BYTES;

/// When the collector runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Collect {
    WhenFull,
    /// Slow, but a root that is missed shows at once.
    AtEveryAllocation,
}

#[derive(Clone, Default)]
pub(super) struct Heap {
    /// The space in use. Objects fill it up to `free`.
    pub words: Vec<Value>,
    pub free: usize,
    /// The value of each module's field that has been built. These are roots of every collection.
    pub kept: Vec<Option<Value>>,
    spare: Vec<Value>,
    boxes: Vec<Constant>,
    boxed_bytes: usize,
    boxed_limit: usize,
    /// What the last collection left in use, in bytes.
    survived: usize,
    pub usage: Usage,
    /// For both spaces and the table. Strings and large integers count themselves.
    held: Charge,
}

/// What a heap has done so far. Sizes are in bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    /// Before the last collection.
    allocated: u64,
    pub collections: u64,
    pub copied: u64,
    pub most_live: u64,
}

impl Heap {
    pub fn new(eager: bool) -> Heap {
        let mut heap = Heap::default();
        if !eager {
            heap.words.resize(LEAST_ROOM, Value::ZERO);
            heap.boxed_limit = LEAST_BOXED_ROOM;
        }
        heap
    }

    pub fn bytes_in_use(&self) -> usize {
        self.free * WORD_BYTES + self.boxed_bytes
    }

    pub fn bytes_allocated(&self) -> u64 {
        self.usage.allocated + (self.bytes_in_use() - self.survived) as u64
    }

    /// Goes back to an earlier heap, but keeps the count of the work done since.
    pub fn roll_back(&mut self, earlier: Heap) {
        let usage = Usage { allocated: self.bytes_allocated(), ..self.usage };
        *self = Heap { usage, survived: earlier.bytes_in_use(), ..earlier };
    }

    pub fn fields(&self, object: Value, layouts: &[Layout]) -> &[Value] {
        let size = object.tag().map_or(0, |tag| layouts[tag.index()].size as usize);
        self.words.get(object.address()..object.address() + size).unwrap_or_default()
    }

    pub fn boxed(&self, value: Value) -> Option<&Constant> {
        self.boxes.get(value.address())
    }

    pub fn has_room_for(&self, constant: &Constant) -> bool {
        self.boxed_bytes + bytes_of(constant) <= self.boxed_limit
    }

    pub fn new_box(&mut self, constant: Constant) -> Value {
        self.boxed_bytes += bytes_of(&constant);
        self.held.grow(BOX_ENTRY_BYTES);
        self.held.grow(BOX_ENTRY_BYTES);
        self.boxes.push(constant);
        Value::object(Tag::BOXED, self.boxes.len() - 1)
    }

    /// Keeps only what the roots reach. `substitute` sees each object first, and may give another to take its place.
    /// No room is left: `make_room` or `make_exact_room` comes next.
    pub fn collect<'a>(
        &mut self,
        layouts: &[Layout],
        roots: impl Iterator<Item = &'a mut Value>,
        substitute: impl Fn(Value, &[Value]) -> Value,
    ) {
        self.usage.allocated = self.bytes_allocated();
        self.spare.clear();
        let mut copier = Copier {
            layouts,
            from: &mut self.words,
            to: std::mem::take(&mut self.spare),
            moved_boxes: vec![Value::ZERO; self.boxes.len()],
            from_boxes: &self.boxes,
            to_boxes: Vec::with_capacity(self.boxes.len()),
        };
        let mut forward = |root: &mut Value| *root = copier.forward(substitute(*root, copier.from));
        roots.for_each(&mut forward);
        self.kept.iter_mut().flatten().for_each(forward);
        let mut scanned = 0;
        while let Some(&field) = copier.to.get(scanned) {
            copier.to[scanned] = copier.forward(substitute(field, copier.from));
            scanned += 1;
        }
        let Copier { to, to_boxes, .. } = copier;
        self.spare = std::mem::replace(&mut self.words, to);
        self.free = self.words.len();
        self.boxed_bytes = to_boxes.iter().map(bytes_of).sum();
        self.boxes = to_boxes;
        self.survived = self.bytes_in_use();
        self.usage.collections += 1;
        self.usage.copied += self.survived as u64;
        self.usage.most_live = self.usage.most_live.max(self.survived as u64);
    }

    /// Leaves room in proportion to the work of a collection, so that each word allocated costs a constant amount.
    /// Fails if both spaces cannot fit within the memory limit.
    pub fn make_room(&mut self, needed: usize, roots: usize) -> Result<(), Exhausted> {
        let work = self.free + self.boxes.len() + roots;
        self.held = Charge::new(self.boxes.len() * BOX_ENTRY_BYTES);
        // An address has 32 bits. With less than the least room, the run would do little but collect.
        let (most, least) =
            ((memory::room() / WORD_BYTES / 2).min(u32::MAX as usize), self.free + needed + work / 8 + 1);
        // If it can be, a part is left for all else: the stack, output, strings and the work of an update.
        let size = (self.free + needed + LEAST_ROOM.max(2 * work)).min(most / 4 * 3).max(least);
        self.held.grow(2 * size * WORD_BYTES);
        if size > most || memory::is_exhausted() {
            return Err(Exhausted::now());
        }
        for space in [&mut self.words, &mut self.spare] {
            memory::reserve(space, size, most);
        }
        self.words.resize(size, Value::ZERO);
        let boxed_room = (self.boxed_bytes + work * WORD_BYTES).max(LEAST_BOXED_ROOM);
        self.boxed_limit = self.boxed_bytes + boxed_room.min(memory::room() / 4);
        Ok(())
    }

    /// Leaves room for one object only, so that the next allocation collects again.
    pub fn make_exact_room(&mut self, needed: usize) {
        self.words.resize(self.free + needed, Value::ZERO);
    }

    /// What a clone of it takes.
    pub fn footprint(&self) -> usize {
        self.held.bytes()
    }
}

pub(super) fn bytes_of(constant: &Constant) -> usize {
    // The table's entry, and the counts and the vector behind it.
    const OVERHEAD: usize = 64;
    match constant {
        Constant::Text(text) => OVERHEAD + text.len(),
        Constant::Big(number) => OVERHEAD + number.bits().div_ceil(8) as usize,
        _ => size_of::<Constant>(),
    }
}

struct Copier<'a> {
    layouts: &'a [Layout],
    from: &'a mut [Value],
    to: Vec<Value>,
    from_boxes: &'a [Constant],
    /// The new value of each box that has been copied, and otherwise zero.
    moved_boxes: Vec<Value>,
    to_boxes: Vec<Constant>,
}

impl Copier<'_> {
    /// The value as it is in the new space. An object is copied when first met, so sharing is kept.
    #[inline(always)]
    fn forward(&mut self, value: Value) -> Value {
        let Some(tag) = value.tag() else { return value };
        let (address, size) = (value.address(), self.layouts[tag.index()].size as usize);
        if size == 0 {
            return if tag == Tag::BOXED { self.forward_box(address) } else { value };
        }
        let first = self.from[address];
        if first.has(Tag::MOVED) {
            return Value::object(tag, first.address());
        }
        let copy = self.to.len();
        match self.from[address..address + size] {
            // A copy of a known length needs no call.
            [a, b] => self.to.extend_from_slice(&[a, b]),
            [a, b, c] => self.to.extend_from_slice(&[a, b, c]),
            ref fields => self.to.extend_from_slice(fields),
        }
        self.from[address] = Value::object(Tag::MOVED, copy);
        Value::object(tag, copy)
    }

    fn forward_box(&mut self, index: usize) -> Value {
        if self.moved_boxes[index] == Value::ZERO {
            self.moved_boxes[index] = Value::object(Tag::BOXED, self.to_boxes.len());
            self.to_boxes.push(self.from_boxes[index].clone());
        }
        self.moved_boxes[index]
    }
}
