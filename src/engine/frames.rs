//! `E2`: a nest of binding frames and marks, as a rope, so that joining two takes constant time.

use super::{Binding, Timestamp};
use crate::memory::{Counted, drop_parts};
use crate::syntax::{Census, Mark, deep};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// Never empty.
#[derive(Clone)]
pub(crate) enum Frames {
    One(Leaf),
    Join(Rc<Join>),
}

#[derive(Clone)]
pub(crate) enum Leaf {
    Binding(Binding),
    Mark(Mark),
}

pub(crate) struct Join {
    pub(super) outer: Frames,
    pub(super) inner: Frames,
    extent: Extent,
    _counted: Counted<Join>,
}

#[derive(Clone, Copy)]
pub(crate) struct Extent {
    /// The stamps of the bindings; `NEVER` and `FIRST` if there are none.
    pub oldest: Timestamp,
    pub newest: Timestamp,
    lets: u32,
    marks: u32,
}

impl Frames {
    pub fn extent(&self) -> Extent {
        match self {
            Frames::One(Leaf::Binding(binding)) => {
                Extent { oldest: binding.stamp(), newest: binding.stamp(), lets: 1, marks: 0 }
            }
            Frames::One(Leaf::Mark(_)) => {
                Extent { oldest: Timestamp::NEVER, newest: Timestamp::FIRST, lets: 0, marks: 1 }
            }
            Frames::Join(join) => join.extent,
        }
    }

    pub fn has_marks(&self) -> bool {
        self.extent().marks > 0
    }

    pub fn census(&self) -> Census {
        let Extent { lets, marks, .. } = self.extent();
        Census { lets, marks, pending: 0 }
    }

    /// Whether the two are one nest, not merely alike.
    pub(super) fn is(&self, other: &Frames) -> bool {
        match (self, other) {
            (Frames::Join(a), Frames::Join(b)) => Rc::ptr_eq(a, b),
            (Frames::One(Leaf::Binding(a)), Frames::One(Leaf::Binding(b))) => a.address() == b.address(),
            (Frames::One(Leaf::Mark(a)), Frames::One(Leaf::Mark(b))) => a == b,
            _ => false,
        }
    }

    pub fn around(self, inner: Frames) -> Frames {
        let (a, b) = (self.extent(), inner.extent());
        let extent = Extent {
            oldest: a.oldest.min(b.oldest),
            newest: a.newest.max(b.newest),
            lets: a.lets.saturating_add(b.lets),
            marks: a.marks.saturating_add(b.marks),
        };
        Frames::Join(Rc::new(Join { outer: self, inner, extent, _counted: Counted::default() }))
    }

    /// Nests the parts, outermost first.
    pub fn nest(parts: impl IntoIterator<Item = Frames>) -> Option<Frames> {
        parts.into_iter().reduce(Frames::around)
    }

    pub fn innermost_first(&self) -> impl Iterator<Item = &Leaf> {
        let mut pending: smallvec::SmallVec<[&Frames; 4]> = smallvec::smallvec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Frames::One(leaf) => return Some(leaf),
                    Frames::Join(join) => pending.extend([&join.outer, &join.inner]),
                }
            }
        })
    }

    /// The outermost occurrence of each binding in these nests. Both they and the answer are outermost first. A rope
    /// can repeat its parts exponentially often, so each is visited once.
    pub fn distinct_bindings<'a>(nests: &[&'a Frames]) -> Vec<&'a Leaf> {
        let mut pending: Vec<&Frames> = nests.iter().rev().copied().collect();
        let (mut seen, mut bindings) = (FxHashSet::default(), Vec::new());
        while let Some(frames) = pending.pop() {
            match frames {
                Frames::One(leaf @ Leaf::Binding(binding)) if seen.insert(binding.address()) => bindings.push(leaf),
                Frames::Join(join) if seen.insert(Rc::as_ptr(join).cast()) => {
                    pending.extend([&join.inner, &join.outer])
                }
                _ => {}
            }
        }
        bindings
    }

    /// Only the marks.
    pub(super) fn marks(&self) -> Option<Frames> {
        match self {
            _ if !self.has_marks() => None,
            Frames::Join(join) if join.extent.oldest != Timestamp::NEVER => {
                deep(|| Frames::nest(join.outer.marks().into_iter().chain(join.inner.marks())))
            }
            _ => Some(self.clone()),
        }
    }
}

impl Leaf {
    pub fn binding(&self) -> Option<&Binding> {
        if let Leaf::Binding(binding) = self { Some(binding) } else { None }
    }
}

impl From<Binding> for Frames {
    fn from(binding: Binding) -> Frames {
        Frames::One(Leaf::Binding(binding))
    }
}

impl Drop for Join {
    fn drop(&mut self) {
        for half in [&mut self.inner, &mut self.outer] {
            if matches!(half, Frames::Join(join) if Rc::strong_count(join) == 1) {
                drop_parts(std::mem::replace(half, Binding::root().into()));
            }
        }
    }
}
