//! Chooses the frames of a context to show: those that the step is about, and then those nearest to them.

use super::live::Live;
use crate::engine::{Context, ContextFrame, Timestamp};
use crate::syntax::{Census, Mark};
use std::ops::Range;

/// The frames that a step is about.
#[derive(Clone, Default)]
pub(crate) struct Pins {
    /// The binder that it instantiates or updates, or those that it rebinds to.
    pub used: Vec<Timestamp>,
    /// The one that it marshals or unmarshals at.
    pub mark: Option<Mark>,
    /// The handler that it raises to, by its place.
    pub handler: Option<usize>,
    /// The binders of the redex's operands, which are shown if there is room.
    pub mentioned: Vec<Timestamp>,
}

/// A stretch of context, whose frames go by their places from the outermost.
pub(super) struct Selection {
    places: Range<usize>,
    /// If some frames are left out, the others, ascending.
    live: Option<Vec<usize>>,
    /// Ascending.
    pub shown: Vec<usize>,
}

impl Selection {
    /// Among all but the `outside` outermost frames. With the folds between them, they take about `lines` lines.
    pub fn new(context: &Context, outside: usize, pins: &Pins, live: &Live, lines: usize) -> Selection {
        let places = outside..context.len();
        let mut selection = Selection { live: live.places(context, outside), places, shown: Vec::new() };
        if selection.count(selection.places.clone()) <= lines {
            selection.shown = selection.live.clone().unwrap_or_else(|| selection.places.clone().collect());
            return selection;
        }
        let place = |context: &Context| context.len() - 1;
        let binders = |stamps: &[Timestamp]| -> Vec<usize> {
            stamps.iter().filter_map(|&stamp| context.up_to_binding(stamp)).map(place).collect()
        };
        let kind = |count: fn(Census) -> u32| {
            std::iter::successors(context.up_to_last(count), move |inner| inner.split()?.1.up_to_last(count))
        };
        let (marks, pending) = (|| kind(|census| census.marks), || kind(|census| census.pending).map(place));
        let is_wanted = |context: &&Context| matches!(context.split(), Some((ContextFrame::Mark(mark), _)) if Some(mark) == pins.mark.as_ref());
        let mark = pins.mark.as_ref().and_then(|_| marks().find(is_wanted)).map(place);
        let used = binders(&pins.used);
        let updated = matches!(context.split(), Some((ContextFrame::Resume(..), _))).then(|| place(context));
        for needed in used.iter().take(1).copied().chain(mark).chain(pins.handler).chain(updated) {
            selection.add(needed, usize::MAX);
        }

        let nearest: Vec<usize> = match &selection.live {
            Some(live) => live.iter().rev().take(lines).copied().collect(),
            None => selection.places.clone().rev().take(lines).collect(),
        };
        let (mut nearest, mut pending) = (nearest.into_iter(), pending().take(lines));
        let mut wanted: Vec<usize> = used.iter().copied().chain(nearest.next()).chain(pending.next()).collect();
        wanted.extend(mark.and_then(|mark| mark.checked_sub(1)));
        wanted.extend(binders(&pins.mentioned).into_iter().chain(marks().take(2).map(place)));
        wanted.extend((0..lines).flat_map(|_| [nearest.next(), pending.next()]).flatten());
        wanted.into_iter().for_each(|place| selection.add(place, lines));

        // A frame takes no more room than its fold would.
        let lone: Vec<usize> = selection.gaps().filter_map(|gap| selection.only_frame(gap)).collect();
        lone.into_iter().for_each(|place| selection.add(place, usize::MAX));
        selection
    }

    fn add(&mut self, place: usize, lines: usize) {
        let Err(index) = self.shown.binary_search(&place) else { return };
        if self.places.contains(&place) && self.count(place..place + 1) == 1 {
            self.shown.insert(index, place);
            if self.shown.len() + self.gaps().filter(|gap| self.count(gap.clone()) > 0).count() > lines {
                self.shown.remove(index);
            }
        }
    }

    /// The stretches that are not shown.
    pub fn gaps(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = std::iter::once(self.places.start).chain(self.shown.iter().map(|place| place + 1));
        let ends = self.shown.iter().copied().chain([self.places.end]);
        starts.zip(ends).map(|(start, end)| start..end).filter(|gap| !gap.is_empty())
    }

    /// How many of these frames are not left out.
    pub fn count(&self, places: Range<usize>) -> usize {
        self.among_live(&places).map_or(places.len(), <[usize]>::len)
    }

    fn only_frame(&self, gap: Range<usize>) -> Option<usize> {
        (self.count(gap.clone()) == 1).then(|| self.among_live(&gap).map_or(gap.start, |live| live[0]))
    }

    fn among_live(&self, places: &Range<usize>) -> Option<&[usize]> {
        let live = self.live.as_ref()?;
        let [start, end] = [places.start, places.end].map(|bound| live.partition_point(|&place| place < bound));
        Some(&live[start..end])
    }
}
