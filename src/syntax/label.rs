//! The labels of records. One of OCaml's tuples of three or more is a record whose labels are positions.

use super::Path;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// The name of a record's field.
#[derive(Clone, Debug)]
pub(crate) struct Label(Rc<Node>);

#[derive(Debug)]
struct Node {
    name: Box<str>,
    position: Option<usize>,
    declared: Option<DeclaredLabel>,
}

#[derive(Clone, Debug)]
pub(crate) struct DeclaredLabel {
    /// The type that has it, unless inference knows the record to be of another with the same label.
    pub record: Path,
    /// The field holds a cell, which is read and written in its place.
    pub is_mutable: bool,
}

impl Label {
    pub fn declared(name: &str, declared: DeclaredLabel) -> Label {
        Label(Rc::new(Node { name: name.into(), position: None, declared: Some(declared) }))
    }

    pub fn of_tuple(components: usize) -> Rc<[Label]> {
        let label = |at: usize| Node { name: (at + 1).to_string().into(), position: Some(at), declared: None };
        (0..components).map(|at| Label(Rc::new(label(at)))).collect()
    }

    pub fn are_of_tuple(labels: &[Label]) -> bool {
        labels.first().is_some_and(|label| label.0.position.is_some())
    }

    pub fn declaration(&self) -> Option<&DeclaredLabel> {
        self.0.declared.as_ref()
    }

    pub fn is_mutable(&self) -> bool {
        self.declaration().is_some_and(|declared| declared.is_mutable)
    }

    fn key(&self) -> (Option<usize>, &str, bool) {
        (self.0.position, &self.0.name, self.is_mutable())
    }
}

impl From<&str> for Label {
    fn from(name: &str) -> Label {
        Label(Rc::new(Node { name: name.into(), position: None, declared: None }))
    }
}

impl AsRef<str> for Label {
    fn as_ref(&self) -> &str {
        &self.0.name
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.name)
    }
}

impl PartialEq for Label {
    fn eq(&self, other: &Label) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.key() == other.key()
    }
}

impl Eq for Label {}

impl Ord for Label {
    fn cmp(&self, other: &Label) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl PartialOrd for Label {
    fn partial_cmp(&self, other: &Label) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Label {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}
