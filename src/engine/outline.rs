//! What is shown of a term that is folded.
//!
//! A value that is shared stands in the term many times, so it is each occurrence that is opened, and not the value.

use super::{Address, ContextFrame};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Default)]
pub(crate) struct Outline {
    /// For each occurrence of a part directly within something, from the left, what it is called if it is opened.
    occurrences: FxHashMap<(Within, Address), SmallVec<[Option<Within>; 1]>>,
    opened: usize,
    /// By the address of a context whose innermost frames are not shown.
    pub gaps: FxHashMap<*const (), Gap>,
}

/// The nearest thing around a part that can be shown or folded by itself.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) enum Within {
    #[default]
    Whole,
    Frame(*const ContextFrame),
    Opened(usize),
}

/// One place where a part stands.
#[derive(Clone, Copy)]
pub(crate) struct Occurrence {
    within: Within,
    address: Address,
    index: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Gap {
    /// How many frames are outside it.
    pub from: usize,
    /// It has only frames that are left out, and so needs no fold.
    pub is_empty: bool,
}

impl Outline {
    /// Notes the next occurrence of a part, which is folded until it is opened.
    pub fn add(&mut self, within: Within, address: Address) -> Occurrence {
        let occurrences = self.occurrences.entry((within, address)).or_default();
        occurrences.push(None);
        Occurrence { within, address, index: occurrences.len() - 1 }
    }

    pub fn open(&mut self, Occurrence { within, address, index }: Occurrence) -> Within {
        self.opened += 1;
        let opened = Within::Opened(self.opened);
        self.occurrences.entry((within, address)).and_modify(|occurrences| occurrences[index] = Some(opened));
        opened
    }

    /// Takes the next occurrence of a part; `None` if that is folded.
    pub(super) fn take(&mut self, within: Within, address: Address) -> Option<Within> {
        let occurrences = self.occurrences.get_mut(&(within, address)).filter(|it| !it.is_empty())?;
        occurrences.remove(0)
    }
}
