//! One run of inference over some terms, and the fields and cells that they reach.
//!
//! ```text
//! let mut checker = Checker::new(&declared, Discipline::Monomorphic);
//! checker.infer(&term)?;
//! let annotated = checker.finish()?.annotate(&term);
//! ```

use super::record::Access;
use super::unify::{Clash, Exporter, Graph, Level, Range, Ty, View};
use crate::syntax::{
    Binder, Cell, Declared, Diagnostic, Field, Head, Name, Path, Result, Scope, Shape, Span, Term, Type,
};
use crate::syntax::{TypeVariable, abridged, counted, deep};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// The most nodes that inference may make, and the most in the type of one binder that rebinding may compare.
const MAX_TYPE_NODES: usize = 20_000_000;
const MAX_BINDER_TYPE: u64 = 100_000;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Discipline {
    Polymorphic,
    /// Open type variables end as `unit`.
    Monomorphic,
    /// Monomorphic, and each field keeps the type that it was last given: for code that joins a running program.
    Linking,
}

pub(crate) struct Checker<'a> {
    pub(super) declared: &'a Declared,
    pub(super) discipline: Discipline,
    pub(super) graph: Graph,
    pub(super) level: Level,
    pub(super) scope: Scope<'a, Ty>,
    /// The `'a`s of the annotations on the binders in scope.
    pub(super) type_variables: Vec<(TypeVariable, Ty)>,
    pub(super) accesses: Vec<Access>,
    pub(super) allows_unknown_records: bool,
    /// The types of the cells of the package being checked, if one is.
    pub(super) package_cells: Option<Vec<Ty>>,
    store: Option<&'a BTreeMap<Cell, Term>>,
    cells: BTreeMap<Cell, Ty>,
    fields: BTreeMap<Path, Ty>,
    binders: Vec<(&'a Rc<Binder>, Ty)>,
}

impl<'a> Checker<'a> {
    pub fn new(declared: &'a Declared, discipline: Discipline) -> Checker<'a> {
        Checker {
            declared,
            discipline,
            graph: Graph::default(),
            level: Level::TOP,
            scope: Scope::default(),
            type_variables: Vec::new(),
            accesses: Vec::new(),
            allows_unknown_records: false,
            package_cells: None,
            store: None,
            cells: BTreeMap::new(),
            fields: BTreeMap::new(),
            binders: Vec::new(),
        }
    }

    /// Gives the contents of the cells that the terms may name. Each is checked when first met.
    pub fn with_store(self, store: &'a BTreeMap<Cell, Term>) -> Checker<'a> {
        Checker { store: Some(store), ..self }
    }

    /// A step can drop the annotation that told inference a record's type, and the term still has its type.
    pub fn allowing_unknown_records(self) -> Checker<'a> {
        Checker { allows_unknown_records: true, ..self }
    }

    /// Gives a free variable its type.
    pub fn assume(&mut self, name: &'a Name, ty: &Type) {
        let ty = self.import(ty);
        self.scope.push(name, ty);
    }

    pub fn require(&mut self, term: &'a Term, ty: &Type) -> Result<()> {
        let expected = self.import(ty);
        self.check(term, expected, None)
    }

    /// The type of `M.z` or `M^n.z`. Its definition is checked when it is first met.
    pub fn field(&mut self, path: &Path, used_at: &Span) -> Result<Ty> {
        let Some((versioned, field)) = self.declared.field(path) else {
            let module =
                self.declared.module(&path.owner).map_or("its module".to_owned(), |module| format!("`{}`", module.id));
            return Err(Diagnostic::typing(format!("`{path}` is used, but {module} has no such field")).at(used_at));
        };
        if let Some(&ty) = self.fields.get(&versioned) {
            return Ok(ty);
        }
        self.apart(|checker| {
            let known = field.inferred.as_ref().filter(|_| checker.discipline == Discipline::Linking);
            let ty = checker.import_or_fresh(known.or(field.annotation.as_ref()));
            checker.fields.insert(versioned, ty);
            checker.define(&field.value, ty, field.annotation.as_ref().map_or(&field.span, Type::span)).map(|()| ty)
        })
    }

    /// The type of what a cell holds.
    pub(super) fn cell(&mut self, cell: Cell) -> Result<Ty> {
        let known = self.package_cells.as_ref().map_or(self.cells.get(&cell), |cells| cells.get(cell.0));
        if let Some(&ty) = known {
            return Ok(ty);
        }
        let ty = self.graph.open(Range::Any, Level::TOP);
        self.cells.insert(cell, ty);
        let content = self.store.and_then(|store| store.get(&cell));
        content.map_or(Ok(()), |content| self.apart(|checker| checker.check(content, ty, None))).map(|()| ty)
    }

    /// Checks something closed, outside the scope of the term at hand.
    pub(super) fn apart<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let (scope, variables) = (std::mem::take(&mut self.scope), std::mem::take(&mut self.type_variables));
        let (level, cells) = (std::mem::replace(&mut self.level, Level::TOP), self.package_cells.take());
        let checked = deep(|| check(self));
        (self.scope, self.type_variables, self.level, self.package_cells) = (scope, variables, level, cells);
        checked
    }

    pub(super) fn fresh(&mut self) -> Ty {
        self.graph.open(Range::Any, self.level)
    }

    pub(super) fn base(&mut self, head: Head) -> Ty {
        self.graph.apply(head, [])
    }

    /// A type variable means the same throughout the scope of the binder that first names it.
    pub(super) fn import(&mut self, ty: &Type) -> Ty {
        let (known, level) = (&mut self.type_variables, self.level);
        self.graph.import(ty, &mut |graph, name| {
            known.iter().find(|(other, _)| other == name).map(|(_, ty)| *ty).unwrap_or_else(|| {
                let ty = graph.open(Range::Any, level);
                known.push((name.clone(), ty));
                ty
            })
        })
    }

    pub(super) fn import_or_fresh(&mut self, ty: Option<&Type>) -> Ty {
        match ty {
            Some(ty) => self.import(ty),
            None => self.fresh(),
        }
    }

    pub(super) fn bind(&mut self, binder: &'a Rc<Binder>, ty: Ty) {
        self.scope.push(&binder.name, ty);
        if self.discipline != Discipline::Polymorphic {
            self.binders.push((binder, ty));
        }
    }

    pub(super) fn within_budget(&self, span: &Span) -> Result<()> {
        match self.graph.len() > MAX_TYPE_NODES {
            true => Err(too_large(MAX_TYPE_NODES as u64).at(span)),
            false => Ok(()),
        }
    }

    /// `reason` is the place that makes `expected` so.
    pub(super) fn check(&mut self, term: &'a Term, expected: Ty, reason: Option<&Span>) -> Result<()> {
        let found = self.infer(term)?;
        self.agree(found, expected, term.span(), reason)
    }

    pub(super) fn agree(&mut self, found: Ty, expected: Ty, at: &Span, reason: Option<&Span>) -> Result<()> {
        let Err(clash) = self.graph.unify(found, expected) else { return Ok(()) };
        let [found, mut expected] = self.describe([found, expected]);
        match clash {
            Clash::Outside(Range::Base) if expected == "int" => expected = "int, bool, string or unit".to_owned(),
            Clash::Outside(Range::Ordered) if expected == "int" => expected = "int or string".to_owned(),
            _ => {}
        }
        let mut error = Diagnostic::typing(format!("type mismatch: expected {expected}, but found {found}"))
            .label(at, format!("this has type {found}"));
        if let Some(reason) = reason {
            error = error.label(reason, format!("{expected} is expected because of this"));
        }
        Err(match clash {
            Clash::Heads => error,
            Clash::Infinite => error.note("the type would have to contain itself"),
            Clash::Outside(_) => {
                error.note("comparisons work only on base types; take other values apart with `match`")
            }
        })
    }

    /// The types as text for one message, so with their variables named alike.
    pub(super) fn describe<const N: usize>(&mut self, types: [Ty; N]) -> [String; N] {
        let mut exporter = Exporter::default();
        types.map(|ty| match exporter.export(&mut self.graph, ty) {
            ty if ty.size() > MAX_BINDER_TYPE => "a very large type".to_owned(),
            ty => abridged(&ty.to_string(), 300).into_owned(),
        })
    }

    pub fn finish(mut self) -> Result<Solution> {
        self.retry_accesses(0)?;
        // Where inference leaves a type open, what was known before stands.
        let fields =
            self.fields.iter().filter_map(|(path, ty)| Some((self.declared.field(path)?.1.inferred.as_ref()?, *ty)));
        let binders = self.binders.iter().filter_map(|(binder, ty)| Some((binder.ty()?, *ty)));
        for (old, ty) in binders.chain(fields).collect::<Vec<_>>() {
            self.fall_back(ty, old);
        }
        self.settle_accesses(0, Level(0))?;
        let mut exporter = Exporter::default();
        exporter.default = (self.discipline != Discipline::Polymorphic).then_some(Head::Unit);
        let mut export = |ty, span: &Span| match exporter.export(&mut self.graph, ty) {
            ty if ty.size() > MAX_BINDER_TYPE => Err(too_large(MAX_BINDER_TYPE).at(span)),
            ty => Ok(ty),
        };
        let binders = self.binders.iter().map(|(binder, ty)| Ok((Rc::as_ptr(binder), export(*ty, &binder.span)?)));
        let binders = binders.collect::<Result<_>>()?;
        let fields = self.fields.into_iter().map(|(path, ty)| Ok((path, export(ty, &Span::default())?)));
        let fields = fields.collect::<Result<_>>()?;
        Ok(Solution { binders, fields, graph: self.graph, exporter })
    }

    fn fall_back(&mut self, ty: Ty, old: &Type) {
        match (self.graph.view(ty), old.shape()) {
            (View::Open(_), _) => {
                let old = self.import(old);
                // An operand of `=` cannot take every old type, and then stays open.
                let _ = self.graph.unify(ty, old);
            }
            (View::Apply(head, parts), Shape::Apply(old_head, old_parts)) if head == *old_head => {
                deep(|| parts.iter().zip(old_parts).for_each(|(&part, old)| self.fall_back(part, old)));
            }
            _ => {}
        }
    }
}

fn too_large(most: u64) -> Diagnostic {
    Diagnostic::limit(format!("a type grew past the limit of {}", counted(most, "node")))
}

/// The types that a [`Checker`] found.
pub(crate) struct Solution {
    /// By the binder's address, so only for the very terms that were checked.
    binders: FxHashMap<*const Binder, Type>,
    fields: BTreeMap<Path, Type>,
    graph: Graph,
    exporter: Exporter,
}

impl Solution {
    pub fn type_of(&mut self, ty: Ty) -> Type {
        self.exporter.export(&mut self.graph, ty)
    }

    /// With a variable for each part that inference left open, whatever the discipline.
    pub fn open_type_of(&mut self, ty: Ty) -> Type {
        Exporter::default().export(&mut self.graph, ty)
    }

    /// The term with each binder's type filled in.
    pub fn annotate(&self, term: &Term) -> Term {
        if self.binders.is_empty() {
            return term.clone();
        }
        term.map_binders(&|binder| match self.binders.get(&Rc::as_ptr(binder)) {
            Some(ty) => Rc::new(Binder { inferred: Some(ty.clone()), ..Binder::clone(binder) }),
            None => binder.clone(),
        })
    }

    /// The declarations with the types filled in, in each field that was reached.
    pub fn annotate_fields(&self, declared: &Declared) -> Declared {
        let mut annotated = declared.clone();
        for module in annotated.modules.values_mut().map(Rc::make_mut) {
            for field in &mut module.fields {
                if let Some(ty) = self.fields.get(&module.id.path(&field.name)) {
                    *field = Field { inferred: Some(ty.clone()), value: self.annotate(&field.value), ..field.clone() };
                }
            }
        }
        annotated
    }
}
