//! A tag for each binding frame of a watched run, which no other frame of that identifier ever gets.
//!
//! The first `x` to be bound has no tag, the second is `x#1`, and so on. That depends only on the run, so a binder has
//! the same tag in every step and format, whichever steps are looked at.

use super::Binding;
use crate::syntax::{Ident, Term};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::cell::RefCell;

thread_local! {
    /// Those of the run that is moving, if it is watched.
    static ISSUING: RefCell<Option<Serials>> = const { RefCell::new(None) };
}

/// A frame's own tag, and whether a trace has needed to show it. Three bytes are what a binding has to spare.
#[derive(Clone, Copy, Default)]
pub(super) struct Serial([u8; 3]);

impl Serial {
    const SHOWN: u32 = 1 << 23;

    fn new(tag: u32) -> Serial {
        Serial::of_bits(tag.checked_add(1).filter(|bits| *bits < Serial::SHOWN).unwrap_or(0))
    }

    pub fn tag(self) -> Option<u32> {
        (self.bits() & !Serial::SHOWN).checked_sub(1)
    }

    pub fn is_shown(self) -> bool {
        self.bits() & Serial::SHOWN != 0
    }

    pub fn shown(self) -> Serial {
        Serial::of_bits(self.bits() | Serial::SHOWN)
    }

    fn of_bits(bits: u32) -> Serial {
        let [low, middle, high, _] = bits.to_le_bytes();
        Serial([low, middle, high])
    }

    fn bits(self) -> u32 {
        u32::from_le_bytes([self.0[0], self.0[1], self.0[2], 0])
    }
}

/// The tags that a run has yet to give out.
#[derive(Clone, Default)]
pub(crate) struct Serials(FxHashMap<Ident, Supply>);

#[derive(Clone)]
struct Supply {
    /// Each goes to the first frame that was written with it.
    written: SmallVec<[u32; 2]>,
    /// All the others are above this.
    highest: u32,
}

impl Default for Supply {
    fn default() -> Supply {
        Supply { written: smallvec![0], highest: 0 }
    }
}

impl Serials {
    /// `taken` are the names that stand without a tag already, such as the library's.
    pub fn new(terms: &[Term], taken: impl IntoIterator<Item = Ident>) -> Serials {
        let supply = |ident| (ident, Supply { written: SmallVec::new(), highest: 0 });
        let mut supplies: FxHashMap<Ident, Supply> = taken.into_iter().map(supply).collect();
        let children = terms.iter().flat_map(Term::subterms).flat_map(Term::children);
        for binder in children.flat_map(|child| child.binders).filter(|binder| binder.written_tag > 0) {
            let supply = supplies.entry(binder.name.ident.clone()).or_default();
            supply.written.push(binder.written_tag);
            supply.highest = supply.highest.max(binder.written_tag);
        }
        Serials(supplies)
    }

    /// Gives a tag to each frame that `work` makes.
    pub fn during<T>(serials: &mut Option<Serials>, work: impl FnOnce() -> T) -> T {
        let outer = ISSUING.replace(serials.take());
        let done = work();
        *serials = ISSUING.replace(outer);
        done
    }
}

impl Binding {
    pub(super) fn take_serial(&self) {
        ISSUING.with_borrow_mut(|serials| {
            let Some(Serials(supplies)) = serials.as_mut().filter(|_| self.own_tag().is_none()) else { return };
            let binder = &self.site().binder;
            let supply = supplies.entry(binder.name.ident.clone()).or_default();
            let is_first = supply.written.contains(&binder.written_tag);
            supply.written.retain(|tag| *tag != binder.written_tag);
            supply.highest = supply.highest.saturating_add(u32::from(!is_first));
            self.serial().set(Serial::new(if is_first { binder.written_tag } else { supply.highest }));
        })
    }

    /// For a binding that takes the place of another, and is no copy.
    pub(super) fn inheriting_serial(self, old: &Binding) -> Binding {
        self.serial().set(old.serial().get());
        self
    }

    pub fn own_tag(&self) -> Option<u32> {
        self.serial().get().tag()
    }

    /// The tag that it was written with, until it has needed its own.
    pub fn shown_tag(&self) -> u32 {
        self.own_tag().filter(|_| self.serial().get().is_shown()).unwrap_or(self.site().binder.written_tag)
    }

    pub fn show_own_tag(&self) {
        self.serial().set(self.serial().get().shown());
    }
}
