//! What is known of a whole program: from its text, and from the steps that a search has taken.

use crate::engine::{Bind, Lookup, Reach, Strategy};
use crate::extension::{Package, Rebind};
use crate::program::Program;
use crate::syntax::{Change, Ident, Library, Op, Syntax, Term};
use std::collections::BTreeSet;

#[derive(Clone)]
pub(super) struct Survey {
    /// An extension or a dynamic lookup may see any part of a context.
    pub is_opaque: bool,
    pub marshals: bool,
    pub unmarshals: bool,
    /// Whether a package mentions a name of the library can decide whether it may be unmarshalled.
    pub checks_library: bool,
    /// Only a conversion or an extension can give two threads one cell.
    pub may_share_cells: bool,
    pub replaces: bool,
    has_frames: bool,
    pub lessons: Lessons,
}

/// What a search assumes not to happen until it does. It then starts again, so a finished search assumed nothing false.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Lessons {
    /// The identifiers that some unmarshalled package has used, and so has read from a binder above the mark.
    pub rebound: BTreeSet<Ident>,
    /// A module update has made the run polymorphic while types could still be compared.
    pub generalises: bool,
}

impl Survey {
    pub fn of(program: &Program, strategy: &dyn Strategy, rebind: Rebind) -> Survey {
        let mut terms = program.terms();
        for update in &program.updates {
            let fields = update.change.modules().iter().flat_map(|module| module.fields.iter().chain(&module.installs));
            terms.extend(fields.map(|field| field.value.clone()));
            if let Change::Rebind { replacement, .. } = &update.change {
                terms.push(replacement.clone());
            }
        }
        let (syntax, is_extended) = (program.declared.syntax, !program.extensions.is_empty());
        let children = terms.iter().flat_map(Term::subterms).flat_map(Term::children);
        let mut binders = children.flat_map(|child| child.binders);
        let hides_library = binders.any(|binder| Library::named_in(syntax, binder.name.identifier()).is_some());
        let replaces = program.updates.iter().any(|update| matches!(update.change, Change::Replace(_)));
        Survey {
            is_opaque: is_extended || !matches!(strategy.lookup(), Lookup::Lexical),
            marshals: terms.iter().flat_map(Term::ops).any(|op| matches!(op, Op::Marshal(_))),
            unmarshals: terms.iter().flat_map(Term::ops).any(|op| matches!(op, Op::Unmarshal(_))),
            checks_library: hides_library && (rebind == Rebind::Used || syntax == Syntax::Ocaml),
            may_share_cells: replaces || is_extended,
            replaces,
            has_frames: strategy.bind() == Bind::Frame,
            lessons: Lessons::default(),
        }
    }

    /// Learns from a package that is about to be unmarshalled.
    pub fn notice(&mut self, package: &Package) {
        let is_known = |ident: &Ident| self.lessons.rebound.contains(ident);
        if !self.has_frames || package.names.iter().all(|name| is_known(&name.site().binder.name.ident)) {
            return;
        }
        let mut reach = Reach::default();
        reach.add(&package.body);
        package.cells.iter().for_each(|(_, content)| reach.add(content));
        let used = package.names.iter().filter(|name| reach.mentions(name));
        self.lessons.rebound.extend(used.map(|name| name.name().ident));
    }
}
