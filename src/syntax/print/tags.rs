//! Chooses the tags to show.
//!
//! A binder takes the lowest tag that captures nothing: in `let x = 1 in let x#1 = 2 in x + x#1` the inner `x` needs
//! one, because the outer is used within its scope.

use super::BinderId;
use crate::syntax::{Ident, Name, Tag};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::ops::Range;

#[derive(Default)]
pub(super) struct Binders {
    entries: Vec<Entry>,
    visible: FxHashMap<Name, Vec<BinderId>>,
    free: FxHashMap<Name, BinderId>,
    /// Everything that happens to a binder, in order.
    events: Vec<Event>,
}

struct Entry {
    name: Name,
    /// Positions in the token stream, ascending.
    uses: Vec<usize>,
    scope: Range<usize>,
}

enum Event {
    Enter(BinderId),
    Use(BinderId),
    Leave(BinderId),
}

impl Binders {
    pub fn declare(&mut self, name: &Name) -> BinderId {
        self.entries.push(Entry { name: name.clone(), uses: Vec::new(), scope: 0..usize::MAX });
        BinderId(self.entries.len() - 1)
    }

    pub fn enter(&mut self, id: BinderId, at: usize) {
        let entry = &mut self.entries[id.0];
        entry.scope.start = at;
        self.visible.entry(entry.name.clone()).or_default().push(id);
        self.events.push(Event::Enter(id));
    }

    pub fn leave(&mut self, id: BinderId, at: usize) {
        let entry = &mut self.entries[id.0];
        entry.scope.end = at;
        self.visible.get_mut(&entry.name).and_then(Vec::pop);
        self.events.push(Event::Leave(id));
    }

    pub fn mention(&mut self, name: &Name, at: usize) -> BinderId {
        let known = self.visible.get(name).and_then(|ids| ids.last()).or_else(|| self.free.get(name)).copied();
        let id = known.unwrap_or_else(|| {
            let id = self.declare(name);
            self.free.insert(name.clone(), id);
            id
        });
        self.entries[id.0].uses.push(at);
        self.events.push(Event::Use(id));
        id
    }

    /// The text of each binder's name, by number.
    pub fn names(&self) -> Vec<String> {
        let mut sweep =
            Sweep { entries: &self.entries, holders: FxHashMap::default(), seen: vec![0; self.entries.len()] };
        let mut tags = vec![0; self.entries.len()];
        // The library and the free variables of a program come first, since their names cannot be written with a tag.
        let mut free: Vec<BinderId> = self.free.values().copied().collect();
        free.sort_by_key(|id| (!matches!(self.entries[id.0].name.tag, Tag::Library | Tag::Free), id.0));
        for event in free.into_iter().map(Event::Enter).collect::<Vec<_>>().iter().chain(&self.events) {
            match *event {
                Event::Enter(id) => tags[id.0] = sweep.enter(id),
                Event::Use(id) => sweep.change(id, tags[id.0], |_, seen| *seen += 1),
                Event::Leave(id) => sweep.change(id, tags[id.0], |holders, _| _ = holders.pop()),
            }
        }
        let text = |(entry, tag): (&Entry, usize)| match tag {
            0 => entry.name.ident.to_string(),
            _ => format!("{}#{tag}", entry.name.ident),
        };
        self.entries.iter().zip(tags).map(text).collect()
    }
}

/// A left-to-right pass over the events.
struct Sweep<'a> {
    entries: &'a [Entry],
    holders: FxHashMap<&'a Ident, Holders>,
    /// How many uses of each binder have been passed.
    seen: Vec<usize>,
}

/// Who has each tag of one identifier.
#[derive(Default)]
struct Holders {
    /// For each tag, the binders in scope that have it, innermost last.
    by_tag: Vec<Vec<BinderId>>,
    /// The tags, by where the innermost holder is next used, so that no search is needed among thousands.
    by_next_use: BTreeSet<(usize, std::cmp::Reverse<usize>)>,
}

impl Sweep<'_> {
    fn enter(&mut self, id: BinderId) -> usize {
        /// Past this many, any free tag will do.
        const SEARCHED: usize = 16;
        let entry = &self.entries[id.0];
        let holders = self.holders.entry(&entry.name.ident).or_default();
        let is_free = |tag: usize| next_use(self.entries, &self.seen, &holders.by_tag[tag]) >= entry.scope.end;
        let least_busy = holders.by_next_use.last().map(|(_, tag)| tag.0);
        let tag =
            (0..holders.by_tag.len().min(SEARCHED)).chain(least_busy).find(|&tag| is_free(tag)).unwrap_or_else(|| {
                holders.by_tag.push(Vec::new());
                holders.by_tag.len() - 1
            });
        self.change(id, tag, |holders, _| holders.push(id));
        tag
    }

    fn change(&mut self, id: BinderId, tag: usize, change: impl FnOnce(&mut Vec<BinderId>, &mut usize)) {
        let Some(holders) = self.holders.get_mut(&self.entries[id.0].name.ident) else { return };
        let key =
            |seen: &[usize], holders: &[BinderId]| (next_use(self.entries, seen, holders), std::cmp::Reverse(tag));
        holders.by_next_use.remove(&key(&self.seen, &holders.by_tag[tag]));
        change(&mut holders.by_tag[tag], &mut self.seen[id.0]);
        holders.by_next_use.insert(key(&self.seen, &holders.by_tag[tag]));
    }
}

fn next_use(entries: &[Entry], seen: &[usize], holders: &[BinderId]) -> usize {
    holders.last().and_then(|id| entries[id.0].uses.get(seen[id.0])).copied().unwrap_or(usize::MAX)
}
