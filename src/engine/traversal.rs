//! Visits each object that some roots reach, once, and in constant stack.
//!
//! It follows only the variables that code mentions. The binding frames around a value or a redex are set aside, for
//! the caller to visit or not: a frame that nothing mentions is dead, though a rebinding can still reach it.

use super::graph::{ByAddress, Layer, Node};
use super::runner::Limit;
use super::template::{Template, Templates};
use super::{Binding, Frames, Leaf, Thread, Value};
use crate::memory::{self, Table, deep};
use std::rc::Rc;

#[derive(Default)]
pub(crate) struct Traversal {
    pub templates: Templates,
    seen: Table<ByAddress, ()>,
    pending: Vec<Value>,
    set_aside: Vec<Frames>,
    ropes: Ropes,
    /// How many objects it has come to.
    pub work: usize,
}

impl Traversal {
    pub fn add(&mut self, value: &Value) {
        let is_new = !value.may_be_shared() || self.seen.insert(ByAddress(value.clone()), ());
        match value {
            Value::Const(_) => {}
            Value::Framed(framed) if is_new => {
                self.set_aside.push(framed.frames.clone());
                self.add(&framed.inner);
            }
            _ => self.pending.extend(is_new.then(|| value.clone())),
        }
    }

    /// Adds all that a thread mentions, and shows `inspect` the code that it has yet to run.
    pub fn add_thread<E: From<Limit>>(
        &mut self,
        thread: &Thread,
        inspect: &mut impl FnMut(&Rc<Template>) -> Result<(), E>,
    ) -> Result<(), E> {
        for layer in thread.layers() {
            match layer {
                Layer::Frames(frames) => self.set_aside.push(frames.clone()),
                Layer::Node(node) => inspect(&self.add_parts(&node)?)?,
                Layer::Resume { binding, rest, .. } => {
                    self.seen.insert(ByAddress(Value::Name(binding.clone())), ());
                    deep(|| self.add_thread(rest, inspect))?;
                }
                Layer::Value(value) => self.add(value),
            }
        }
        Ok(())
    }

    pub fn add_parts(&mut self, node: &Node) -> Result<Rc<Template>, Limit> {
        memory::check()?;
        let template = self.templates.of(node)?;
        node.values(&template).for_each(|part| self.add(&part));
        self.work += 1 + template.captured.len();
        Ok(template)
    }

    /// An object that has been added. Its parts are visited only if the caller adds them.
    pub fn pop(&mut self) -> Option<Value> {
        self.pending.pop()
    }

    /// The bindings among the frames that were set aside, each once; `None` when there are no more.
    pub fn pop_frames(&mut self) -> Option<Vec<Binding>> {
        let frames = self.set_aside.pop()?;
        Some(self.ropes.new_bindings(&frames))
    }

    pub fn set_aside(&mut self, frames: &Frames) {
        self.set_aside.push(frames.clone());
    }

    /// Whether a shared object has been added.
    pub fn has(&self, value: &Value) -> bool {
        self.seen.contains_key(&ByAddress(value.clone()))
    }
}

/// The nests of frames that have been read. Values share large parts of them.
#[derive(Default)]
pub(crate) struct Ropes(Table<*const (), Frames>);

impl Ropes {
    /// The bindings of the nest, outermost first, but for those in parts that were read before.
    pub fn new_bindings(&mut self, frames: &Frames) -> Vec<Binding> {
        let (mut bindings, mut pending) = (Vec::new(), vec![frames]);
        while let Some(frames) = pending.pop() {
            match frames {
                Frames::One(leaf) => bindings.extend(Leaf::binding(leaf).cloned()),
                Frames::Join(join)
                    if Rc::strong_count(join) == 1 || self.0.insert(Rc::as_ptr(join).cast(), frames.clone()) =>
                {
                    pending.extend([&join.inner, &join.outer]);
                }
                Frames::Join(_) => {}
            }
        }
        bindings
    }
}
