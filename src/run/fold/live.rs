//! Finds the `let` frames that something uses, without building the term. `tidy` does the same for a term that is whole.

use super::frames::Pins;
use crate::engine::{Binding, Code, Context, ContextFrame, Frames, Leaf, Part, Snapshot, Timestamp, Value};
use crate::syntax::deep;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// A term that still has more nodes than this is folded as it is.
const MOST_NODES: usize = 20_000;

/// The frames that are kept. By default, that is all of them.
#[derive(Default)]
pub(super) struct Live(Option<Rc<FxHashSet<Timestamp>>>);

impl Live {
    pub fn of(snapshot: &Snapshot, pins: &Pins) -> Option<Live> {
        let mut search = Search { used: pins.used.iter().copied().collect(), marks: 0, nodes_left: MOST_NODES };
        search.snapshot(snapshot)?;
        Some(Live(Some(Rc::new(search.used))))
    }

    pub fn kept(&self) -> Option<Rc<FxHashSet<Timestamp>>> {
        self.0.clone()
    }

    pub fn keeps_all(&self) -> bool {
        self.0.is_none()
    }

    pub fn keeps(&self, binding: &Binding) -> bool {
        self.0.as_ref().is_none_or(|kept| kept.contains(&binding.stamp()))
    }

    pub fn count(&self, frames: &Frames) -> usize {
        let is_kept = |leaf: &&Leaf| leaf.binding().is_none_or(|binding| self.keeps(binding));
        if self.keeps_all() { frames.census().total() } else { frames.innermost_first().filter(is_kept).count() }
    }

    /// The places of the frames that are kept, from `outside` on; `None` if that is all of them.
    pub fn places(&self, context: &Context, outside: usize) -> Option<Vec<usize>> {
        self.0.as_ref()?;
        let is_kept = |frame: &ContextFrame| !matches!(frame, ContextFrame::Binding(binding) if !self.keeps(binding));
        let frames = (outside..context.len()).rev().zip(context.innermost_first());
        let mut places: Vec<usize> = frames.filter(|(_, frame)| is_kept(frame)).map(|(place, _)| place).collect();
        places.reverse();
        Some(places)
    }
}

/// Goes from the inside out, since only the body of a `let` says whether it is needed.
struct Search {
    used: FxHashSet<Timestamp>,
    /// How many have been met.
    marks: usize,
    nodes_left: usize,
}

impl Search {
    fn snapshot(&mut self, snapshot: &Snapshot) -> Option<()> {
        let marks_before = self.marks;
        snapshot.focus.parts().iter().try_for_each(|part| self.part(part))?;
        snapshot.context.innermost_first().try_for_each(|frame| match frame {
            ContextFrame::Binding(binding) => self.binding(binding, marks_before),
            ContextFrame::Mark(_) => self.mark(),
            ContextFrame::Resume(_, rest) => deep(|| self.snapshot(rest)),
            _ => frame.parts().iter().try_for_each(|part| self.part(part)),
        })
    }

    fn mark(&mut self) -> Option<()> {
        self.marks += 1;
        Some(())
    }

    /// One above a mark is there to be rebound to.
    fn binding(&mut self, binding: &Binding, marks_before: usize) -> Option<()> {
        if self.marks > marks_before && !binding.site().binder.name.ident.is_private() {
            self.used.insert(binding.stamp());
        }
        let bound = self.used.contains(&binding.stamp()).then(|| Part::bound_by(binding));
        bound.into_iter().flatten().try_for_each(|bound| self.part(&bound))
    }

    fn part(&mut self, part: &Part) -> Option<()> {
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        match part {
            Part::Value(Value::Name(binding)) => _ = self.used.insert(binding.stamp()),
            Part::Code(Code::Mark(_), ..) => self.mark()?,
            Part::Value(Value::Framed(framed)) => {
                let marks_before = self.marks;
                deep(|| self.part(&Part::Value(framed.inner.clone())))?;
                return framed.frames.innermost_first().try_for_each(|leaf| match leaf {
                    Leaf::Binding(binding) => deep(|| self.binding(binding, marks_before)),
                    Leaf::Mark(_) => self.mark(),
                });
            }
            _ => {}
        }
        let mut searched = Some(());
        part.children(&mut |child, _| searched = searched.and_then(|()| deep(|| self.part(&child))));
        searched
    }
}
