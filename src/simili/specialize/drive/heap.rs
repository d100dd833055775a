//! The symbolic heap, and the classes of the residual.
//!
//! A *class* is a copy of a source constructor, made for one place in the unfolded program. When that place is
//! reached again while its last object is still in use, that object is *aged*: it joins the class's older ones.

use super::symbolic::{Extent, Object, Slot, Symbolic, absorb};
use crate::simili::code::{ConstructorId, Field, indexed};
use crate::simili::specialize::residual::ClassId;
use crate::specialize::driver::Origin;
use crate::syntax::PersistentMap;
use rustc_hash::{FxHashMap, FxHashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

pub(super) type Fields = Rc<[Option<Symbolic>]>;
/// Gives the origin of what is lost in a slot.
pub(super) type Lose<'a> = &'a mut dyn FnMut(Slot) -> Origin<Slot>;

/// The program's constants are the fields of this object.
pub(super) const CONSTANTS: Object = Object { class: ClassId::at(0), extent: Extent::Global };

/// Names a place in the unfolded program by the way to it, so that driving it again gives the same name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct PathId(u64);

impl PathId {
    pub fn then(self, step: impl Hash) -> PathId {
        let mut hasher = DefaultHasher::new();
        (self.0, step).hash(&mut hasher);
        PathId(hasher.finish())
    }
}

pub(super) struct Class {
    pub constructor: ConstructorId,
    /// For a global object, its fields as made.
    pub initial: Option<Fields>,
    /// When an object of this class was last made.
    pub last_made: u64,
}

pub(super) struct Classes {
    all: Vec<Class>,
    by_lineage: FxHashMap<(PathId, ConstructorId), ClassId>,
    /// Counts the objects made.
    pub clock: u64,
}

impl Classes {
    pub fn new(constants: usize) -> Classes {
        let holder =
            Class { constructor: ConstructorId::default(), initial: Some(vec![None; constants].into()), last_made: 0 };
        Classes { all: vec![holder], by_lineage: FxHashMap::default(), clock: 0 }
    }

    /// The class of an object that is being made now.
    pub fn class_at(&mut self, path_id: PathId, constructor: ConstructorId) -> ClassId {
        let id = *self.by_lineage.entry((path_id, constructor)).or_insert(ClassId::at(self.all.len()));
        if id.index() == self.all.len() {
            self.all.push(Class { constructor, initial: None, last_made: 0 });
        }
        self.clock += 1;
        self[id].last_made = self.clock;
        id
    }

    pub fn iter(&self) -> impl Iterator<Item = &Class> {
        self.all.iter()
    }
}

indexed!(Classes, all, ClassId, Class);

/// A global object is listed only once it has been written to, so known data costs nothing to carry along.
#[derive(Clone, Debug, Default)]
pub(super) struct Heap(PersistentMap<Object, Fields>);

impl Heap {
    pub fn iter(&self) -> impl Iterator<Item = (Object, &Fields)> {
        self.0.iter().map(|(object, fields)| (*object, fields))
    }

    pub fn contains(&self, object: Object) -> bool {
        self.0.get(&object).is_some()
    }

    pub fn insert(&mut self, object: Object, fields: Fields) {
        self.0.insert(object, fields);
    }

    pub fn remove(&mut self, object: Object) -> Option<Fields> {
        self.0.remove(&object)
    }

    pub fn fields<'a>(&'a self, object: Object, classes: &'a Classes) -> Option<&'a Fields> {
        self.0.get(&object).or(classes[object.class].initial.as_ref())
    }

    pub fn field<'a>(&'a self, object: Object, field: Field, classes: &'a Classes) -> Option<&'a Symbolic> {
        self.fields(object, classes)?.get(field.index())?.as_ref()
    }

    pub fn update(
        &mut self,
        object: Object,
        field: Field,
        classes: &Classes,
        change: impl FnOnce(&mut Option<Symbolic>),
    ) {
        if let Some(mut fields) = self.fields(object, classes).cloned() {
            change(&mut Rc::make_mut(&mut fields)[field.index()]);
            self.insert(object, fields);
        }
    }

    /// Generalises this heap to cover `other`, and says whether it changed.
    pub fn absorb(&mut self, other: &Heap, classes: &Classes, lose: Lose<'_>) -> bool {
        let unwritten = self.iter().filter(|(object, _)| !other.contains(*object));
        let unwritten: Vec<_> =
            unwritten.filter_map(|(object, _)| Some((object, classes[object.class].initial.as_ref()?))).collect();
        let mut changed = false;
        for (object, fields) in other.iter().chain(unwritten) {
            changed |= self.absorb_object(object, fields, classes, lose);
        }
        changed
    }

    pub fn absorb_object(&mut self, object: Object, other: &Fields, classes: &Classes, lose: Lose<'_>) -> bool {
        let Some(own) = self.fields(object, classes) else {
            self.insert(object, other.clone());
            return true;
        };
        if Rc::ptr_eq(own, other) || own == other {
            return false;
        }
        let (mut fields, mut changed) = (own.to_vec(), false);
        for (index, (field, other)) in fields.iter_mut().zip(other.iter()).enumerate() {
            changed |= absorb(field, other.as_ref(), || match object.extent {
                Extent::Older => Origin::Input,
                _ => lose(Slot::Field(object.class, Field::at(index))),
            });
        }
        self.insert(object, fields.into());
        changed
    }

    /// Puts `with` in the place of `object` in every field.
    pub fn replace(&mut self, object: Object, with: &[Object]) {
        let mentions = |fields: &Fields| fields.iter().flatten().any(|value| value.objects().any(|own| own == object));
        for (holder, fields) in self.clone().iter().filter(|(_, fields)| mentions(fields)) {
            let mut fields = fields.to_vec();
            fields.iter_mut().flatten().for_each(|value| value.replace(object, with));
            self.insert(holder, fields.into());
        }
    }

    /// The objects that `roots` lead to, not counting the ways through global objects that are not listed.
    pub fn reachable(&self, roots: impl Iterator<Item = Object>) -> FxHashSet<Object> {
        let (mut pending, mut reached) = (roots.collect::<Vec<_>>(), FxHashSet::default());
        while let Some(object) = pending.pop() {
            if let Some(fields) = self.0.get(&object).filter(|_| reached.insert(object)) {
                pending.extend(fields.iter().flatten().flat_map(Symbolic::objects));
            }
        }
        reached
    }

    /// Drops what neither `roots` nor a global object leads to. Gives the size before, as a measure of the work.
    pub fn collect(&mut self, roots: impl Iterator<Item = Object>) -> u64 {
        let all: Vec<Object> = self.iter().map(|(object, _)| object).collect();
        let (globals, others): (Vec<Object>, Vec<Object>) =
            all.iter().partition(|object| object.extent == Extent::Global);
        if !others.is_empty() {
            let reached = self.reachable(roots.chain(globals));
            others.into_iter().filter(|object| !reached.contains(object)).for_each(|object| _ = self.remove(object));
        }
        all.len() as u64
    }
}
