//! A configuration: the frames that have been unfolded into one residual method, and the heap.

use super::flow::Flows;
use super::heap::{Classes, Heap, Lose};
use super::symbolic::{Atom, Extent, Object, Slot, Symbolic, absorb};
use crate::simili::basic::Basic;
use crate::simili::code::{BodyId, Pc, Variable};
use crate::simili::specialize::residual::ClassId;
use crate::specialize::driver::{Division, Origin};

/// A string this long is data that is being built up, and not worth a variant.
const LONGEST_KEPT_STRING: usize = 4096;

/// A chain of unfolded calls. Each has its own residual variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Context(pub usize);

/// The known values of the kept slots.
pub(super) type Key = Vec<(Slot, Atom)>;

#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub body: BodyId,
    pub pc: Pc,
    pub context: Context,
    pub own: Option<Symbolic>,
    pub variables: Vec<Option<Symbolic>>,
    /// The steps that the path had taken when the frame was entered.
    pub entered: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub frames: Vec<Frame>,
    pub heap: Heap,
}

impl Frame {
    /// A receiver is of one class, even when it is not known which object it is.
    pub fn class(&self) -> Option<ClassId> {
        Some(self.own.as_ref()?.objects().next()?.class)
    }
}

impl State {
    pub fn roots(frames: &[Frame]) -> impl Iterator<Item = Object> {
        frames.iter().flat_map(|frame| frame.variables.iter().chain([&frame.own]).flatten()).flat_map(Symbolic::objects)
    }

    /// A measure of the work of copying or generalising it.
    pub fn size(&self) -> u64 {
        let variables: usize = self.frames.iter().map(|frame| frame.variables.len()).sum();
        (self.frames.len() + (variables + Self::roots(&self.frames).count()) / 4) as u64
    }

    /// Clears the variables that will not be read again, so that they keep no configurations apart. The innermost
    /// frame has `started` its instruction if it has read the operands.
    pub fn forget_dead(&mut self, flows: &Flows<'_>, started: bool) {
        let depth = self.frames.len();
        for (index, frame) in self.frames.iter_mut().enumerate() {
            let flow = flows.of(frame.body);
            let live = if started || index + 1 < depth { &flow.live_across } else { &flow.live_before };
            for (variable, value) in frame.variables.iter_mut().enumerate() {
                if !live[frame.pc.index()].contains(variable) {
                    *value = None;
                }
            }
        }
    }

    /// Generalises this state to cover `other`, whose frames are at the same places. Says whether it changed.
    pub fn absorb(&mut self, other: &State, classes: &Classes, lose: Lose<'_>) -> bool {
        let mut changed = self.heap.absorb(&other.heap, classes, lose);
        for (frame, other) in self.frames.iter_mut().zip(&other.frames) {
            changed |= absorb(&mut frame.own, other.own.as_ref(), || Origin::Input);
            for (index, (value, other)) in frame.variables.iter_mut().zip(&other.variables).enumerate() {
                changed |= absorb(value, other.as_ref(), || lose(Slot::Variable(frame.body, Variable::at(index))));
            }
        }
        changed
    }

    /// Puts `with` in the place of `object` everywhere.
    pub fn replace(&mut self, object: Object, with: &[Object]) {
        self.heap.replace(object, with);
        for frame in &mut self.frames {
            let values = frame.variables.iter_mut().chain([&mut frame.own]).flatten();
            values.for_each(|value| value.replace(object, with));
        }
    }

    /// Makes the newest object of `class` one of the older ones.
    pub fn age(&mut self, class: ClassId, classes: &Classes) {
        self.replace(Object::newest(class), &[Object::older(class)]);
        if let Some(fields) = self.heap.remove(Object::newest(class)) {
            self.heap.absorb_object(Object::older(class), &fields, classes, &mut |_| Origin::Input);
        }
    }

    /// What keeps this state apart from others at the same place.
    pub fn key(&self, division: &Division<Slot>, classes: &Classes) -> Key {
        let mut key = Key::new();
        for &slot in division.kept() {
            let value = match slot {
                Slot::Variable(body, variable) => {
                    let frame = self.frames.iter().find(|frame| frame.body == body);
                    frame.and_then(|frame| frame.variables[variable.index()].as_ref())
                }
                Slot::Field(class, field) => {
                    let extent = if classes[class].initial.is_some() { Extent::Global } else { Extent::Newest };
                    self.heap.field(Object { class, extent }, field, classes)
                }
                Slot::Outcome(_) => None,
            };
            match value.and_then(Symbolic::known) {
                Some(Atom::Basic(Basic::String(text))) if text.len() > LONGEST_KEPT_STRING => {}
                Some(atom) => key.push((slot, atom.clone())),
                None => {}
            }
        }
        // The receivers of unfolded calls must not mix, since their classes' fields differ.
        for frame in self.frames.iter().skip(1) {
            key.extend(frame.class().map(|class| (Slot::Outcome(frame.body), Atom::Object(Object::newest(class)))));
        }
        key.sort_unstable();
        key
    }
}
