//! Names for residual binders: the source's where it has one, with a number where two would clash.

use crate::specialize::calculus::build::{self, Renaming};
use crate::syntax::{Binder, Declared, Ident, Library, Name, Syntax, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// Makes every binder's name its own, with the identifier suggested for it if it had none.
pub(super) fn apply_suggested(term: &Term, suggested_names: &FxHashMap<Name, Ident>) -> Term {
    let ident = |binder: &Binder| suggested_names.get(&binder.name).unwrap_or(&binder.name.ident).clone();
    build::renamed(term, &mut |binder: &Binder| build::fresh_name(ident(binder)))
}

/// No binder of the result hides another, and one that is not used is `_`. With `private`, each starts with `_`.
pub(super) fn distinguish(term: &Term, declared: &Declared, private: bool) -> Term {
    let outer = term.free_names().into_iter().map(|name| name.ident);
    let fixed = Library::ALL.map(|function| function.name().ident).into_iter().chain(declared.channels.keys().cloned());
    let forms =
        term.ops().map(|op| op.word().into()).chain(["not".into()]).filter(|_| declared.syntax == Syntax::Ocaml);
    let mut names = Distinct {
        used: build::mentions(term).collect(),
        taken: outer.chain(fixed).chain(forms).collect(),
        numbers: FxHashMap::default(),
        stems: FxHashMap::default(),
        prefix: if private { "_" } else { "" },
    };
    build::renamed(term, &mut names)
}

struct Distinct<'a> {
    used: FxHashSet<&'a Name>,
    taken: FxHashSet<Ident>,
    /// For each stem, how many binders in scope have it; and the stem of each.
    numbers: FxHashMap<String, usize>,
    stems: FxHashMap<Ident, String>,
    prefix: &'static str,
}

impl Renaming for Distinct<'_> {
    fn enter(&mut self, binder: &Binder) -> Name {
        if !self.used.contains(&binder.name) {
            return build::fresh_name("_".into());
        }
        let own = match binder.name.identifier().rsplit('.').next().unwrap_or_default() {
            own if own.ends_with(')') || Ident::from(own).is_operator() => "op",
            own => own,
        };
        let stem = format!("{}{}", self.prefix, if own.is_empty() { "v" } else { own });
        let joint = if stem.ends_with(|last: char| last.is_ascii_digit()) { "_" } else { "" };
        let count = self.numbers.entry(stem.clone()).or_default();
        let numbered = |number| if number == 0 { stem.clone() } else { format!("{stem}{joint}{number}") };
        let mut candidates = (*count..).map(|number| Ident::from(numbered(number).as_str()));
        let ident = candidates.find(|ident| !self.taken.contains(ident)).unwrap_or_else(|| own.into());
        *count += 1;
        self.taken.insert(ident.clone());
        self.stems.insert(ident.clone(), stem);
        build::fresh_name(ident)
    }

    fn leave(&mut self, new: &Name) {
        if let Some(stem) = self.stems.remove(&new.ident) {
            self.taken.remove(&new.ident);
            self.numbers.entry(stem).and_modify(|count| *count -= 1);
        }
    }
}
