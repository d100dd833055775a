//! What a routine reads and does, and how that is carried over to a caller's state without driving it again.

use super::heap::{Classes, Heap};
use super::state::State;
use super::symbolic::{Extent, Object, Symbolic, absorb};
use crate::simili::code::Field;
use crate::simili::specialize::residual::ClassId;
use crate::specialize::driver::Origin;
use rustc_hash::FxHashSet;

/// Covers all the states in which a routine returns.
#[derive(Clone)]
pub(super) struct Exit {
    pub result: Option<Symbolic>,
    pub heap: Heap,
}

/// What a routine and its callees may do: the thesis's utilisation information.
#[derive(Clone, Default)]
pub(super) struct Usage {
    /// Includes what is written, since a path that does not write a field leaves its old value.
    pub read: FxHashSet<(Object, Field)>,
    pub written: FxHashSet<(Object, Field)>,
    pub created: FxHashSet<ClassId>,
    pub makes_globals: bool,
    /// It may fail, or act on the world outside.
    pub impure: bool,
}

impl Usage {
    pub fn note_write(&mut self, object: Object, field: Field) {
        self.read.insert((object, field));
        self.written.insert((object, field));
    }

    pub fn add(&mut self, other: &Usage) {
        self.read.extend(&other.read);
        self.written.extend(&other.written);
        self.created.extend(&other.created);
        self.makes_globals |= other.makes_globals;
        self.impure |= other.impure;
    }

    /// It only grows, so a change shows in its size.
    pub fn size(&self) -> usize {
        self.read.len()
            + self.written.len()
            + self.created.len()
            + usize::from(self.makes_globals)
            + usize::from(self.impure)
    }

    /// Whether the routine would do the same from either heap.
    pub fn agrees(&self, a: &Heap, b: &Heap, classes: &Classes) -> bool {
        self.read.iter().all(|&(object, field)| a.field(object, field, classes) == b.field(object, field, classes))
    }
}

impl Exit {
    pub fn holds(&self, class: ClassId) -> bool {
        self.heap.contains(Object::newest(class)) || self.heap.contains(Object::older(class))
    }

    /// Updates a caller's state, of whose heap `passed` is the part that the callee could reach. Gives the classes
    /// of which caller and callee each had a newest object, unseen by the other.
    pub fn apply(&self, usage: &Usage, passed: &Heap, state: &mut State, classes: &Classes) -> Vec<ClassId> {
        let mut shadowed = Vec::new();
        for &class in &usage.created {
            let (newest, older) = (Object::newest(class), Object::older(class));
            if passed.contains(newest) {
                // The callee may have aged it, or on another path have left it the newest.
                if self.heap.contains(older) {
                    let either = [older, newest];
                    state.replace(newest, &either[..1 + usize::from(self.heap.contains(newest))]);
                    state.heap.remove(newest);
                }
            } else if state.heap.contains(newest) {
                if self.holds(class) { state.age(class, classes) } else { shadowed.push(class) }
            }
        }
        let mut lose = |_| Origin::Input;
        for (object, fields) in self.heap.iter() {
            let created = usage.created.contains(&object.class);
            match object.extent {
                Extent::Older if created => _ = state.heap.absorb_object(object, fields, classes, &mut lose),
                Extent::Newest if created => state.heap.insert(object, fields.clone()),
                Extent::Older | Extent::Newest if !state.heap.contains(object) => {
                    state.heap.insert(object, fields.clone())
                }
                _ => {}
            }
        }
        for &(object, field) in &usage.written {
            let value = self.heap.field(object, field, classes);
            match object.extent {
                Extent::Older => {
                    state.heap.update(object, field, classes, |own| _ = absorb(own, value, || Origin::Input))
                }
                Extent::Newest if !passed.contains(object) => {}
                _ => state.heap.update(object, field, classes, |own| *own = value.cloned()),
            }
        }
        shadowed
    }
}
