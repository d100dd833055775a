//! Names that clash with nothing: `x`, then `x_2`, `x_3`.

use crate::simili::RESERVED;
use crate::simili::code::Name;
use rustc_hash::{FxHashMap, FxHashSet};

/// The names in use in one scope. Those of an `outer` scope are avoided too, so that nothing is ever hidden.
#[derive(Default)]
pub(crate) struct Names<'a> {
    outer: Option<&'a Names<'a>>,
    taken: FxHashSet<Name>,
    /// For each stem, the last suffix that was tried.
    suffixes: FxHashMap<Name, usize>,
}

impl<'a> Names<'a> {
    pub fn within(outer: &'a Names<'a>) -> Self {
        Names { outer: Some(outer), ..Names::default() }
    }

    pub fn reserve(&mut self, name: &Name) {
        self.taken.insert(name.clone());
    }

    pub fn is_free(&self, name: &str) -> bool {
        !self.taken.contains(name) && self.outer.map_or(!RESERVED.contains(&name), |outer| outer.is_free(name))
    }

    pub fn fresh(&mut self, stem: &Name) -> Name {
        let mut suffix = self.suffixes.get(stem).copied().unwrap_or(1);
        while !self.is_free(&numbered(stem, suffix)) {
            suffix += 1;
        }
        self.suffixes.insert(stem.clone(), suffix);
        let name = numbered(stem, suffix);
        self.reserve(&name);
        name
    }
}

pub(super) fn numbered(stem: &Name, number: usize) -> Name {
    if number == 1 { stem.clone() } else { format!("{stem}_{number}").into() }
}
