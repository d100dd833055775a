//! What can be observed of a nest of binding frames and marks.
//!
//! A search from inside stops only at the innermost mark of a name, or at the nearest binder of an update's target.
//! Those frames cut the nest into segments, which no step can part. Of a segment this counts:
//!
//! - the binders that are used, and the last of each identifier that may be read by name, with their values;
//! - if there is an `unmarshal`, the names and types that it can find, and those that a package would record;
//! - if a module's type check may fail, each different thing that the other binders ask of the types outside them.

use super::Reader;
use super::code::hash_binder;
use super::scope::{Level, Segment, Slot};
use crate::check::explore::hash::Digest;
use crate::engine::{Binding, Content, Frames, Leaf, Reach, Value};
use crate::syntax::{Binder, Mark, Op};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// A nest whose body is being read.
pub(super) struct Nest {
    /// Outermost first.
    pieces: Vec<Piece>,
    /// It is in a context, or may come to be.
    is_searched: bool,
}

enum Piece {
    Mark(Mark),
    Binders(Segment),
    Target(Segment),
}

/// Says what comes next in a fingerprint.
#[derive(Hash)]
enum Entry {
    Mark,
    Target,
    Held,
    Constraint,
    Found,
    Recorded,
    Mentioned,
    End,
}

impl Reader<'_> {
    /// `frames` are outermost first.
    pub(super) fn open(&mut self, frames: &[&Frames], may_enter_context: bool) -> Nest {
        self.scope.open_nest();
        let mut nest = Nest { pieces: Vec::new(), is_searched: may_enter_context || self.outlook.sees_every_frame };
        let leaves = self.leaves(frames, nest.is_searched);
        let stops = if nest.is_searched && !leaves.is_empty() { self.outlook.stops(&leaves) } else { Vec::new() };
        for (index, leaf) in leaves.iter().enumerate().rev() {
            let next = self.scope.next_segment();
            match (leaf, stops.get(index) == Some(&true), nest.pieces.last()) {
                (Leaf::Mark(mark), is_stop, _) => nest.pieces.extend(is_stop.then(|| Piece::Mark(mark.clone()))),
                (Leaf::Binding(binding), false, Some(&Piece::Binders(segment))) => self.scope.enter(binding, segment),
                (Leaf::Binding(binding), is_stop, _) => {
                    nest.pieces.push(if is_stop { Piece::Target(next) } else { Piece::Binders(next) });
                    self.scope.enter(binding, next);
                }
            }
        }
        nest
    }

    /// The frames to read, innermost first; none if there are too many.
    fn leaves<'f>(&mut self, frames: &[&'f Frames], is_searched: bool) -> Vec<&'f Leaf> {
        // A second copy of a frame has the same value, and only a search or a type check can tell it from the first.
        if !is_searched && !self.outlook.checks_types() {
            let mut leaves = Frames::distinct_bindings(frames);
            leaves.reverse();
            return if self.is_full(leaves.len()) { Vec::new() } else { leaves };
        }
        let mut counts = frames.iter().map(|nest| nest.census()).flat_map(|census| [census.lets, census.marks]);
        if counts.any(|count| self.is_full(count as usize)) {
            return Vec::new();
        }
        frames.iter().rev().flat_map(|nest| nest.innermost_first()).collect()
    }

    pub(super) fn close(&mut self, nest: Nest) {
        for piece in nest.pieces.into_iter().rev() {
            match piece {
                Piece::Mark(mark) => self.add((Entry::Mark, mark)),
                Piece::Binders(segment) => self.close_segment(segment, nest.is_searched, false),
                Piece::Target(segment) => {
                    self.add(Entry::Target);
                    self.close_segment(segment, true, true);
                    self.add(Entry::Target);
                }
            }
        }
        self.scope.close_nest();
        self.add(Entry::End);
    }

    fn close_segment(&mut self, segment: Segment, is_searched: bool, is_target: bool) {
        let outlook = self.outlook;
        let (mut slots, mut dead, mut constraints) = (Vec::new(), Vec::new(), BTreeSet::new());
        let (mut idents, mut found) = (FxHashSet::default(), BTreeSet::new());
        while let Some(slot) = self.scope.leave(segment) {
            let binder = &slot.binding.site().binder;
            let is_last = is_searched && idents.insert(binder.name.ident.clone());
            let is_read = is_last && outlook.read_by_name.contains(&binder.name.ident);
            if is_last && (outlook.unmarshals || is_target) {
                found.insert(signature(binder));
            }
            // An update of one function of a `letrec` keeps the others.
            let is_kept = is_target && (outlook.sees_every_frame || slot.binding.member().is_some());
            if slot.is_used || is_read || is_kept {
                self.add((Entry::Held, slot.number, is_read));
                self.held(&slot);
            } else {
                if outlook.checks_types() {
                    constraints.extend(self.constraint(&slot));
                }
                dead.push(slot.binding.clone());
            }
            slots.push(slot);
        }
        constraints.into_iter().for_each(|constraint| self.add((Entry::Constraint, constraint)));
        found.into_iter().for_each(|signature| self.add((Entry::Found, signature)));
        if outlook.unmarshals {
            if is_searched {
                self.recorded(&slots, |binder| outlook.always_records(binder));
            }
            self.mentioned(&dead);
        }
    }

    /// Reads a package's `Γ`, after its body.
    pub(super) fn close_package(&mut self, segment: Segment) {
        let slots: Vec<Slot> = std::iter::from_fn(|| self.scope.leave(segment)).collect();
        self.scope.close_nest();
        let unmarshals = self.outlook.unmarshals;
        self.recorded(&slots, |_| unmarshals);
        for Slot { binding, number, .. } in slots.iter().filter(|slot| slot.number.is_some()) {
            self.add((Entry::Held, number, signature(&binding.site().binder)));
            // A conversion sees the value that the name had when it was cut.
            if !self.outlook.replaced.is_empty() && binding.is_frame() {
                self.value(&Value::Name(binding.clone()).collapsed());
            }
        }
        self.add(Entry::End);
    }

    /// The names of a `Γ`, from binders that come innermost first. The first that cannot be rebound is the one reported.
    fn recorded(&mut self, slots: &[Slot], is_always_recorded: impl Fn(&Binder) -> bool) {
        let mut met = FxHashSet::default();
        for slot in slots.iter().rev() {
            let binder = &slot.binding.site().binder;
            let (is_always, entry) = (is_always_recorded(binder), (&binder.name.ident, binder.ty()));
            if if is_always { met.insert(entry) } else { slot.number.is_some() } {
                self.add((Entry::Recorded, entry, slot.number.filter(|_| !is_always)));
            }
        }
    }

    /// Dead frames travel too, and a package records the names that they mention.
    fn mentioned(&mut self, dead: &[Binding]) {
        if dead.is_empty() || self.is_full(self.scope.slots().len()) {
            return;
        }
        let outlook = self.outlook;
        let is_in_doubt = |slot: &Slot| !outlook.always_records(&slot.binding.site().binder);
        if !outlook.checks_library && !self.scope.slots().iter().any(is_in_doubt) {
            return;
        }
        let mut reach = Reach::default();
        dead.iter().filter_map(Binding::held).for_each(|value| reach.add(&value));
        for place in 0..self.scope.slots().len() {
            let slot = &self.scope.slots()[place];
            if is_in_doubt(slot) && reach.mentions(&slot.binding) {
                let name = self.scope.name(place);
                self.reached = self.reached.min(name.0);
                self.add((Entry::Mentioned, name));
            }
        }
        if outlook.checks_library {
            let library = Binding::library().into_iter().filter(|function| reach.mentions(function));
            library.for_each(|function| self.add((Entry::Mentioned, function.name())));
            for atom in &reach.atoms {
                if let Op::Cell(cell) = atom.form.op {
                    self.add(Entry::Mentioned);
                    self.cell(cell);
                }
            }
        }
    }

    /// The fingerprint of a dead frame, unless it is closed and so has a type whatever changes.
    fn constraint(&mut self, slot: &Slot) -> Option<Digest> {
        let outer = (std::mem::take(&mut self.wide), std::mem::replace(&mut self.reached, Level(usize::MAX)));
        let was_in_dead_frame = std::mem::replace(&mut self.is_in_dead_frame, true);
        self.held(slot);
        self.is_in_dead_frame = was_in_dead_frame;
        let (own, is_open) = (std::mem::replace(&mut self.wide, outer.0), self.reached <= slot.level);
        self.reached = self.reached.min(outer.1);
        is_open.then(|| own.digest())
    }

    /// Reads a binder and its value. A name that is only handed on stands for the name that it was given.
    fn held(&mut self, slot: &Slot) {
        let binding = &slot.binding;
        hash_binder(&binding.site().binder, &mut self.wide);
        self.add(binding.member().map(|member| member.index()));
        let Content::Value(first) = binding.content() else {
            return Value::Name(binding.clone()).node().iter().for_each(|node| self.node(node));
        };
        let (mut value, mut nests, mut carried) = (first, Vec::<&Frames>::new(), FxHashSet::default());
        loop {
            let own = if let Value::Framed(framed) = value { Some(&framed.frames) } else { None };
            nests.extend(own);
            let Value::Name(alias) = value.bare() else { break };
            let Content::Value(next) = alias.content() else { break };
            if !matches!(next.bare(), Value::Name(_)) || self.is_full(1) {
                break;
            }
            let bindings = Frames::distinct_bindings(own.as_slice());
            self.is_full(bindings.len());
            carried.extend(bindings.into_iter().filter_map(Leaf::binding).map(Binding::stamp));
            let is_beside = self.scope.place_of(alias).is_some_and(|it| self.scope.slots()[it].segment == slot.segment);
            if !(is_beside || carried.contains(&alias.stamp())) || !self.is_transparent(alias, binding) {
                break;
            }
            value = next;
        }
        self.framed(&nests, value.bare());
    }

    /// Whether the type of `alias` asks for nothing that the type of `holder` does not.
    fn is_transparent(&self, alias: &Binding, holder: &Binding) -> bool {
        let [alias, holder] = [alias, holder].map(|binding| &*binding.site().binder);
        let [written, also_written] = [alias, holder].map(|binder| binder.annotation.as_ref().map(|given| &given.ty));
        let is_alike = alias.ty() == holder.ty() && (written.is_none() || written == also_written);
        !self.outlook.sees_every_frame && (is_alike || !self.outlook.checks_types())
    }
}

/// What rebinding compares.
fn signature(binder: &Binder) -> Digest {
    Digest::of(&(&binder.name.ident, binder.ty()))
}
