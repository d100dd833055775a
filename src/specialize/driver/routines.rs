//! Speculative recursion: residual routines that call one another, driven to a fixed point.
//!
//! The language keeps each routine's entry configuration, code and summary (what is known of its
//! result). This module keeps who is being driven and who relied on whose summary. A call goes:
//!
//! ```text
//! match routines.find_open(&key) {
//!     Some(id) => if generalising id's entry changes it { routines.widened(id) },  // a loop is closed
//!     None => id = routines.open(key),                          // unless a finished one can be reused
//! }
//! solve(language, id)?;                          // then go on with id's summary, such as it is so far
//! ```
//!
//! A routine stays *open* while it may still be generalised: while it is being driven, or relies on one
//! that is. Mutually recursive routines are thus driven once a round each, not once for each path.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::Abort;
use crate::syntax::deep;

/// A residual routine. They are numbered from 0, in the order in which they are opened.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct RoutineId(usize);

impl RoutineId {
    pub(crate) fn index(self) -> usize {
        self.0
    }
}

/// A specialiser whose routines [`solve`] can drive.
pub(crate) trait Recursive {
    /// A point, with the known values of its kept slots.
    type Key: Clone + Eq + Hash;

    fn routines(&mut self) -> &mut Routines<Self::Key>;

    /// Generates the routine's code anew from its entry, and says whether its summary grew.
    fn drive(&mut self, routine: RoutineId) -> Result<bool, Abort>;

    /// The routine is final, and may be reused.
    fn finished(&mut self, routine: RoutineId);
}

#[derive(Debug)]
pub(crate) struct Routines<K> {
    all: Vec<Routine>,
    by_key: FxHashMap<K, RoutineId>,
    /// The open routines, oldest first.
    open: Vec<(RoutineId, K)>,
    /// The routines being driven, outermost first.
    active: Vec<RoutineId>,
}

#[derive(Debug)]
struct Routine {
    stage: Stage,
    /// Its code does not reflect its entry, or a summary that it used.
    stale: bool,
    /// The oldest open routine that it relies on, or itself.
    relies_on: RoutineId,
    callers: Vec<RoutineId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Waiting,
    Active,
    Closed,
}

impl<K> Default for Routines<K> {
    fn default() -> Self {
        Routines { all: Vec::new(), by_key: FxHashMap::default(), open: Vec::new(), active: Vec::new() }
    }
}

impl<K: Clone + Eq + Hash> Routines<K> {
    pub(crate) fn find_open(&self, key: &K) -> Option<RoutineId> {
        self.by_key.get(key).copied()
    }

    pub(crate) fn open(&mut self, key: K) -> RoutineId {
        let id = RoutineId(self.all.len());
        self.all.push(Routine { stage: Stage::Waiting, stale: true, relies_on: id, callers: Vec::new() });
        self.by_key.insert(key.clone(), id);
        self.open.push((id, key));
        id
    }

    /// Opens a routine that stays open as long as the outermost one does, so that it serves all calls with this key.
    pub(crate) fn open_for_good(&mut self, key: K) -> RoutineId {
        let id = self.open(key);
        self.all[id.0].relies_on = self.active.first().copied().unwrap_or(id);
        id
    }

    /// The entry of an open routine was generalised.
    pub(crate) fn widened(&mut self, id: RoutineId) {
        self.all[id.0].stale = true;
    }

    /// The routines being driven, outermost first.
    pub(crate) fn active(&self) -> &[RoutineId] {
        &self.active
    }

    /// Marks all that used `id`'s summary, as far as the routines that will be driven again anyway.
    fn invalidate_callers(&mut self, id: RoutineId) {
        let mut pending = std::mem::take(&mut self.all[id.0].callers);
        while let Some(caller) = pending.pop() {
            let caller = &mut self.all[caller.0];
            caller.stale = true;
            if caller.stage != Stage::Active {
                pending.append(&mut caller.callers);
            }
        }
    }

    /// Closes `id` and all that were opened after it. Returns those whose code is up to date: nothing
    /// calls the others any more.
    fn close_from(&mut self, id: RoutineId) -> Vec<RoutineId> {
        let mut up_to_date = Vec::new();
        while let Some((last, key)) = self.open.pop_if(|(last, _)| *last >= id) {
            self.by_key.remove(&key);
            self.all[last.0].stage = Stage::Closed;
            if !self.all[last.0].stale {
                up_to_date.push(last);
            }
        }
        up_to_date
    }

    fn note_call(&mut self, callee: RoutineId) {
        let Some(&caller) = self.active.last() else { return };
        let callee = &mut self.all[callee.0];
        if callee.stage != Stage::Closed {
            if !callee.callers.contains(&caller) {
                callee.callers.push(caller);
            }
            let oldest = callee.relies_on;
            let caller = &mut self.all[caller.0];
            caller.relies_on = caller.relies_on.min(oldest);
        }
    }
}

/// Brings a routine up to date, unless it is being driven already, and records that the innermost
/// active routine uses its summary. After an [`Abort`] the [`Routines`] are of no use.
pub(crate) fn solve<L: Recursive>(language: &mut L, id: RoutineId) -> Result<(), Abort> {
    let routines = language.routines();
    if routines.all[id.0].stage == Stage::Waiting {
        routines.all[id.0].stage = Stage::Active;
        routines.active.push(id);
        while std::mem::take(&mut language.routines().all[id.0].stale) {
            if deep(|| language.drive(id))? {
                language.routines().invalidate_callers(id);
            }
        }
        let routines = language.routines();
        routines.active.pop();
        routines.all[id.0].stage = Stage::Waiting;
        if routines.all[id.0].relies_on == id {
            for up_to_date in routines.close_from(id) {
                language.finished(up_to_date);
            }
        }
    }
    language.routines().note_call(id);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Finds the nodes of a graph that each node reaches, as a bit set.
    #[derive(Default)]
    struct Reach {
        edges: Vec<Vec<usize>>,
        routines: Routines<usize>,
        summaries: Vec<(usize, u32)>,
        finished: Vec<(usize, u32)>,
    }

    impl Reach {
        fn call(&mut self, node: usize) -> Result<u32, Abort> {
            let id = self.routines.find_open(&node).unwrap_or_else(|| {
                self.summaries.push((node, 0));
                self.routines.open(node)
            });
            solve(self, id)?;
            Ok(self.summaries[id.index()].1)
        }
    }

    impl Recursive for Reach {
        type Key = usize;

        fn routines(&mut self) -> &mut Routines<usize> {
            &mut self.routines
        }

        fn drive(&mut self, routine: RoutineId) -> Result<bool, Abort> {
            let (node, before) = self.summaries[routine.index()];
            let mut reached = before | 1 << node;
            for next in self.edges[node].clone() {
                reached |= self.call(next)?;
            }
            self.summaries[routine.index()].1 = reached;
            Ok(reached != before)
        }

        fn finished(&mut self, routine: RoutineId) {
            self.finished.push(self.summaries[routine.index()]);
        }
    }

    #[test]
    fn mutual_recursion_is_finished_only_at_its_fixed_point() {
        let edges = vec![vec![1, 3], vec![2], vec![1, 0], vec![3]];
        let mut reach = Reach { edges, ..Reach::default() };
        assert_eq!(reach.call(0), Ok(0b1111));
        reach.finished.sort_unstable();
        reach.finished.dedup();
        assert_eq!(reach.finished, [(0, 0b1111), (1, 0b1111), (2, 0b1111), (3, 0b1000)]);
    }
}
