//! Symbolic values: the set of objects that a variable may hold.
//!
//! ```text
//! {5}                   known
//! {any integer}         quantified: 5 and 6 were generalised
//! {nil, one Node}       singular: nil, or the newest object of that class
//! {nil, older Nodes}    quantified: any of those made before it
//! {input}               a built-in object or one of the caller's, but never one of the program's
//! ```

use crate::simili::basic::{Basic, Kind};
use crate::simili::code::{BodyId, Field, Variable};
use crate::simili::specialize::residual::ClassId;
use crate::specialize::driver::Origin;
use std::rc::Rc;

/// Somewhere that known values may be lost, or kept apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Slot {
    Variable(BodyId, Variable),
    Field(ClassId, Field),
    /// What a method's paths leave behind. To keep it is to unfold the method, tests and all.
    Outcome(BodyId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Object {
    pub class: ClassId,
    pub extent: Extent,
}

/// Which of a class's objects are meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Extent {
    /// Its only one, which the residual can make while loading and name as a constant.
    Global,
    /// The newest one.
    Newest,
    /// Any but the newest. A write to one of them leaves the others as they were.
    Older,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Atom {
    Basic(Basic),
    Any(Kind),
    Input,
    Object(Object),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Symbolic {
    atoms: Atoms,
    pub origin: Origin<Slot>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Atoms {
    One(Atom),
    /// Sorted, and none covers another.
    Several(Rc<[Atom]>),
}

impl Object {
    pub fn newest(class: ClassId) -> Object {
        Object { class, extent: Extent::Newest }
    }

    pub fn older(class: ClassId) -> Object {
        Object { class, extent: Extent::Older }
    }
}

impl Atom {
    pub fn object(&self) -> Option<Object> {
        if let Atom::Object(object) = self { Some(*object) } else { None }
    }

    pub fn kind(&self) -> Option<Kind> {
        match self {
            Atom::Basic(basic) => Some(basic.kind()),
            Atom::Any(kind) => Some(*kind),
            Atom::Input | Atom::Object(_) => None,
        }
    }

    /// Whether it stands for just one object.
    fn is_singular(&self) -> bool {
        matches!(self, Atom::Basic(_) | Atom::Object(Object { extent: Extent::Global | Extent::Newest, .. }))
    }

    fn covers(&self, other: &Atom) -> bool {
        match self {
            Atom::Input => other.object().is_none(),
            Atom::Any(kind) => other.kind() == Some(*kind),
            _ => self == other,
        }
    }
}

impl From<Atom> for Symbolic {
    fn from(atom: Atom) -> Symbolic {
        let origin = if matches!(atom, Atom::Any(_) | Atom::Input) { Origin::Input } else { Origin::Known };
        Symbolic { atoms: Atoms::One(atom), origin }
    }
}

impl Symbolic {
    /// The least value that covers `atoms`, in which two built-in objects of a kind become all of that kind.
    pub fn of(mut atoms: Vec<Atom>, origin: Origin<Slot>) -> Symbolic {
        atoms.sort_unstable();
        atoms.dedup();
        let programs = atoms.split_off(atoms.partition_point(|atom| atom.object().is_none()));
        let mut kept: Vec<Atom> = Vec::new();
        for atom in atoms {
            match (atom.kind(), kept.iter_mut().find(|other| other.kind() == atom.kind())) {
                (Some(kind), Some(other)) => *other = Atom::Any(kind),
                (None, _) => kept = vec![Atom::Input],
                _ => kept.push(atom),
            }
        }
        kept.sort_unstable();
        kept.extend(programs);
        // No number of variants would make it known which of the older objects is meant.
        let is_older = |atom: &Atom| atom.object().is_some_and(|object| object.extent == Extent::Older);
        let origin = if kept.iter().any(is_older) { Origin::Input } else { origin };
        match &kept[..] {
            [atom] if atom.is_singular() => atom.clone().into(),
            [atom] => Symbolic { atoms: Atoms::One(atom.clone()), origin },
            _ => Symbolic { atoms: Atoms::Several(kept.into()), origin },
        }
    }

    pub fn atoms(&self) -> &[Atom] {
        match &self.atoms {
            Atoms::One(atom) => std::slice::from_ref(atom),
            Atoms::Several(atoms) => atoms,
        }
    }

    pub fn objects(&self) -> impl Iterator<Item = Object> {
        self.atoms().iter().filter_map(Atom::object)
    }

    /// The one object that it stands for, if it is known.
    #[inline]
    pub fn known(&self) -> Option<&Atom> {
        match &self.atoms {
            Atoms::One(atom) if atom.is_singular() => Some(atom),
            _ => None,
        }
    }

    /// The value of `==`, if it is decided.
    pub fn identical(&self, other: &Symbolic) -> Option<bool> {
        if let (Some(a), Some(b)) = (self.known(), other.known()) {
            return Some(a == b);
        }
        let overlap = self.atoms().iter().any(|a| other.atoms().iter().any(|b| a.covers(b) || b.covers(a)));
        (!overlap).then_some(false)
    }

    /// Generalises this value to cover `other`, and says whether it changed. `lose` gives the origin if
    /// this is where two known values are lost.
    pub fn absorb(&mut self, other: &Symbolic, lose: impl FnOnce() -> Origin<Slot>) -> bool {
        if self == other {
            return false;
        }
        let origin = match self.origin.and(other.origin) {
            Origin::Known => lose(),
            origin => origin,
        };
        let wider = Symbolic::of([self.atoms(), other.atoms()].concat(), origin);
        std::mem::replace(self, wider) != *self
    }

    /// Puts `with` in the place of `object`.
    pub fn replace(&mut self, object: Object, with: &[Object]) {
        if self.objects().any(|own| own == object) {
            let others = self.atoms().iter().filter(|atom| atom.object() != Some(object)).cloned();
            *self = Symbolic::of(others.chain(with.iter().copied().map(Atom::Object)).collect(), self.origin);
        }
    }

    pub fn filter(&self, keep: impl Fn(&Atom) -> bool) -> Symbolic {
        Symbolic::of(self.atoms().iter().filter(|atom| keep(atom)).cloned().collect(), self.origin)
    }
}

/// [`Symbolic::absorb`] for a variable that may be unassigned. Reading an unassigned one is an error, about which
/// nothing is promised, so "unassigned or 5" is just 5.
pub(super) fn absorb(
    into: &mut Option<Symbolic>,
    other: Option<&Symbolic>,
    lose: impl FnOnce() -> Origin<Slot>,
) -> bool {
    match (into.as_mut(), other) {
        (_, None) => false,
        (Some(into), Some(other)) => into.absorb(other, lose),
        (None, Some(other)) => into.replace(other.clone()).is_none(),
    }
}
