//! `marshal` and `unmarshal`.

use super::context::{Context, Site};
use super::{Reference, Stepped, form};
use crate::extension::Rebind;
use crate::syntax::{Annotation, Binder, Builtin, Cell, Kind, Library, Mark, Name, Op, Package, Syntax, Tag, Term};
use std::collections::BTreeSet;
use std::rc::Rc;

/// `E3` and `E3'` of `E3.mark M in E3'`, for the nearest `M`.
fn split_at(mark: &Mark, context: &Context) -> Option<(Context, Context)> {
    Some(context.around(context.0.iter().rposition(|frame| frame.mark() == Some(mark))?))
}

/// The name that `S` gives, unless it is missing or is less general.
fn rebound(recorded: &Binder, above: &Context, syntax: Syntax) -> Option<Name> {
    let function = Library::named_in(syntax, recorded.name.identifier());
    let library = function.map(Binder::of_library);
    let found = library.iter().chain(above.binders()).rfind(|binder| binder.name.ident == recorded.name.ident)?;
    let fits = found.ty().zip(recorded.ty()).is_none_or(|(found, needed)| found.is_at_least_as_general_as(needed));
    let is_rebound = |guard: &Library| above.binders().any(|binder| binder.name.identifier() == guard.word());
    let gets_round =
        found.name.tag == Tag::Library && function.is_some_and(|it| it.guards(syntax).iter().any(is_rebound));
    (fits && !gets_round).then(|| found.name.clone())
}

impl Reference {
    pub(super) fn marshal(&self, site: &Site, mark: &Mark, value: &Term) -> Stepped {
        let Some((above, below)) = split_at(mark, &site.context) else {
            return self.fail(site, Builtin::RebindFailure, "grab-err");
        };
        let body = below.binding_frames().plug(value);
        let reached = self.cells_reached(&body);
        let own = |cell| form(Op::Cell(Cell(reached.range(..cell).count())), []);
        let cells: Vec<_> = reached.iter().filter_map(|cell| Some(self.store.get(cell)?.map_cells(&own))).collect();

        // As in print, the library names that the package does not use are left implicit.
        let used: Vec<_> = cells.iter().chain([&body]).flat_map(Term::free_names).collect();
        let is_used = |binder: &Rc<Binder>| used.contains(&binder.name);
        let is_recorded =
            |binder: &&Rc<Binder>| is_used(binder) || (self.rebind == Rebind::All && binder.is_rebindable());
        let with_type = |binder: &Rc<Binder>| {
            let annotation = binder.ty().map(|ty| Annotation { ty: ty.clone(), written: true });
            Rc::new(Binder { annotation, ..Binder::clone(binder) })
        };
        let library: BTreeSet<Library> = used.iter().filter_map(Library::of).collect();
        let names =
            library.into_iter().map(Binder::of_library).chain(above.binders().filter(is_recorded).map(with_type));
        let package = Package { names: names.collect(), cells, body: body.map_cells(&own) };
        site.becomes("marshal", &self.renamer.copy(&Kind::Marshalled(package).into()))
    }

    /// Oldest first.
    fn cells_reached(&self, term: &Term) -> BTreeSet<Cell> {
        let (mut reached, mut pending) = (BTreeSet::new(), term.cells());
        while let Some(cell) = pending.pop() {
            if reached.insert(cell) {
                pending.extend(self.store.get(&cell).into_iter().flat_map(Term::cells));
            }
        }
        reached
    }

    pub(super) fn unmarshal(&mut self, site: &Site, mark: &Mark, package: &Package) -> Stepped {
        let Some((above, _)) = split_at(mark, &site.context) else {
            return self.fail(site, Builtin::RebindFailure, "ungrab-err2");
        };
        let implicit = match (self.rebind, self.declared.syntax) {
            (Rebind::All, Syntax::Calc) => Library::ALL.map(Binder::of_library).into(),
            _ => Vec::new(),
        };
        let links = implicit
            .iter()
            .chain(&package.names)
            .map(|old| Some((old.name.clone(), rebound(old, &above, self.declared.syntax)?)));
        let Some(mut links) = links.collect::<Option<Vec<_>>>() else {
            return self.fail(site, Builtin::RebindFailure, "ungrab-err3");
        };
        let first = self.store.len();
        let fresh = |Cell(index)| form(Op::Cell(Cell(first + index)), []);
        for (index, contents) in package.cells.iter().enumerate() {
            let contents = self.renamer.renamed(&contents.map_cells(&fresh), &mut links);
            self.store.insert(Cell(first + index), self.closed(&above, &contents));
        }
        site.becomes("unmarshal", &self.renamer.renamed(&package.body.map_cells(&fresh), &mut links))
    }
}
