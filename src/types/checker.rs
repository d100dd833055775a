//! One run of inference over some terms, and the fields and cells that they reach.
//!
//! ```text
//! let mut checker = Checker::new(&declared, Discipline::Afresh);
//! checker.infer(&term)?;
//! let annotated = checker.finish()?.annotate(&term);
//! ```

use super::record::Access;
use super::solution::{BinderTypes, Solution};
use super::unify::{Clash, Exporter, Graph, Level, Range, Ty, View};
use crate::memory;
use crate::syntax::{Binder, Cell, Declared, Diagnostic, Head, Name, Path, Result, Scope, Span, Term, Type};
use crate::syntax::{Flag, TypeVariable, abridged, counted, deep};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The most nodes that inference may make, and the most in the type of one binder that rebinding may compare.
const MAX_TYPE_NODES: usize = 20_000_000;
const MAX_BINDER_TYPE: u64 = 100_000;

/// What becomes of the types of binders. Where they are recorded, [`Declared::is_polymorphic`] says whether any is
/// generalised, and a variable that nothing generalises ends as `unit`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Discipline {
    /// Let-polymorphism, for a program that cannot rebind.
    Unrecorded,
    /// Each binder and field gets its type anew.
    Afresh,
    /// Each checked field keeps its type: for code that joins a running program.
    Linking,
}

pub(crate) struct Checker<'a> {
    pub(super) declared: &'a Declared,
    pub(super) discipline: Discipline,
    pub(super) generalises: bool,
    /// What was ground in the recorded type of a binder is not generalised.
    pub(super) keeps_ground_types: bool,
    pub(super) holds_recorded_types: bool,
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
    pub(super) fields: BTreeMap<Path, Ty>,
    binders: Vec<Bound<'a>>,
    /// The type of each use of an abstract type's constructor to build a value.
    pub(super) built: Vec<Ty>,
    /// Those of `built` that are not inside a function, so that generalising them shares one value.
    pub(super) evaluated: Vec<Ty>,
    pub(super) shares_abstract_values: bool,
    /// The terms have been running, so steps may have dropped the annotations that gave records their types.
    has_run: bool,
}

struct Bound<'a> {
    binder: &'a Rc<Binder>,
    ty: Ty,
    /// The variables that this binder quantifies. Any other that is generalised makes its type open.
    quantified: Vec<Ty>,
}

/// How much a checker had found at some point.
#[derive(Clone, Copy, Default)]
pub(super) struct Found {
    binders: usize,
    pub built: usize,
}

impl<'a> Checker<'a> {
    pub fn new(declared: &'a Declared, discipline: Discipline) -> Checker<'a> {
        Checker {
            declared,
            discipline,
            generalises: discipline == Discipline::Unrecorded || declared.is_polymorphic,
            keeps_ground_types: false,
            holds_recorded_types: false,
            graph: Graph::under(declared),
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
            built: Vec::new(),
            evaluated: Vec::new(),
            shares_abstract_values: false,
            has_run: false,
        }
    }

    /// For the terms of a run, and packages.
    pub fn of_run(self) -> Checker<'a> {
        Checker { has_run: true, keeps_ground_types: self.generalises, ..self }
    }

    /// Each binder outside the fields must have an instance of the type that it records, in place of any annotation.
    pub fn holding_recorded_types(self) -> Checker<'a> {
        Checker { holds_recorded_types: true, ..self }
    }

    /// Gives the contents of the cells that the terms may name. Each is checked when first met.
    pub fn with_store(self, store: &'a BTreeMap<Cell, Term>) -> Checker<'a> {
        Checker { store: Some(store), ..self }
    }

    /// A step can drop the annotation that told inference a record's type, and the term still has its type.
    pub fn allowing_unknown_records(self) -> Checker<'a> {
        Checker { allows_unknown_records: true, ..self }
    }

    /// Gives a free variable its recorded type.
    pub fn assume(&mut self, name: &'a Name, ty: &Type) {
        let ty = self.scheme_of(ty);
        self.scope.push(name, ty);
    }

    pub fn require(&mut self, term: &'a Term, ty: &Type) -> Result<()> {
        let expected = self.import(ty);
        self.check(term, expected, None)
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
        let evaluated = self.evaluated.len();
        let checked = deep(|| check(self));
        self.evaluated.truncate(evaluated);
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
        if self.discipline != Discipline::Unrecorded {
            self.keep_ground_parts(binder, ty);
            self.binders.push(Bound { binder, ty, quantified: self.graph.generic_variables(ty) });
        }
    }

    pub(super) fn within_budget(&self, span: &Span) -> Result<()> {
        memory::check()?;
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
        let is_open = matches!(self.graph.view(expected), View::Open(_));
        let [found, mut expected] = self.describe([found, expected]);
        match clash {
            Clash::Outside(Range::Data) if is_open => expected = "data that can be compared".to_owned(),
            Clash::Outside(Range::Ordered) if is_open => expected = "int or string".to_owned(),
            _ => {}
        }
        let mut error = Diagnostic::typing(format!("type mismatch: expected {expected}, but found {found}"))
            .label(at, format!("this has type {found}"));
        if let Some(reason) = reason {
            error = error.label(reason, format!("{expected} is expected because of this"));
        }
        Err(match clash {
            Clash::Heads => error,
            Clash::Infinite => error
                .note("the type would have to contain itself, as when a function is applied to itself")
                .flag(Flag::Help("`--untyped` runs a program without checking its types")),
            Clash::Outside(Range::Data) => error
                .note("`=` cannot compare functions, references, packages, channels, exceptions or abstract values"),
            Clash::Outside(_) => {
                error.note("only integers and strings are ordered; take other values apart with `match`")
            }
        })
    }

    /// The types as text for one message, so with their variables named alike.
    pub(super) fn describe<const N: usize>(&mut self, types: [Ty; N]) -> [String; N] {
        let mut exporter = Exporter::for_messages();
        types.map(|ty| match exporter.export(&mut self.graph, ty) {
            ty if ty.size() > MAX_BINDER_TYPE => "a very large type".to_owned(),
            ty => abridged(&ty.written_in(self.declared.syntax).to_string(), 300).into_owned(),
        })
    }

    pub(super) fn found(&self) -> Found {
        Found { binders: self.binders.len(), built: self.built.len() }
    }

    pub(super) fn prefer_old_types(&mut self, since: Found) {
        for Bound { binder, ty, .. } in &self.binders[since.binders..] {
            binder.ty().filter(|old| !old.is_open()).inspect(|old| self.graph.prefer(*ty, old));
        }
    }

    pub(super) fn forget_binders(&mut self, since: Found) {
        self.binders.truncate(since.binders);
    }

    /// Where inference leaves a type open, what was known before stands. Then no access is left waiting.
    pub(super) fn settle(&mut self, since: Found) -> Result<()> {
        self.retry_accesses(0)?;
        let old_field = |(path, ty): (&Path, &Ty)| Some((self.declared.field(path)?.1.inferred.as_ref()?, *ty));
        let fields = self.fields.iter().filter(|_| since.binders == 0).filter_map(old_field);
        let binders = self.binders[since.binders..].iter().filter_map(|bound| Some((bound.binder.ty()?, bound.ty)));
        for (old, ty) in binders.chain(fields).filter(|(old, _)| !old.is_open()) {
            self.graph.prefer(ty, old);
            self.graph.follow_hints(ty);
        }
        if self.has_run { self.complete_records() } else { self.settle_accesses(0, Level(0)) }
    }

    /// The types of the binders that were met since then. They are forgotten here.
    pub(super) fn take_binders(&mut self, since: Found) -> Result<BinderTypes> {
        let mut exporter = self.exporter();
        let joins_a_run = self.has_run || self.discipline == Discipline::Linking;
        let types = self.binders.drain(since.binders..).map(|Bound { binder, ty, quantified }| {
            let ty = within_limit(exporter.export_scheme(&mut self.graph, ty, &quantified), &binder.span)?;
            // A call has put one instance of an open type in the run, but the binder stays as it was in the source.
            let stays_open = joins_a_run && binder.ty().is_some_and(Type::stays_open) && !ty.is_open();
            Ok((Rc::as_ptr(binder), if stays_open { Type::open() } else { ty }))
        });
        types.collect::<Result<_>>().map(BinderTypes)
    }

    fn exporter(&self) -> Exporter {
        Exporter::with_default((self.discipline != Discipline::Unrecorded).then_some(Head::Unit))
    }

    pub fn finish(mut self) -> Result<Solution> {
        self.settle(Found::default())?;
        let (binders, mut exporter) = (self.take_binders(Found::default())?, self.exporter());
        let mut export = |ty| {
            let quantified = self.graph.variables(ty).into_iter().filter(|&variable| self.graph.is_generic(variable));
            let quantified: Vec<Ty> = quantified.collect();
            within_limit(exporter.export_scheme(&mut self.graph, ty, &quantified), &Span::default())
        };
        let fields = self.fields.into_iter().map(|(path, ty)| Ok((path, export(ty)?))).collect::<Result<_>>()?;
        let mut built = Vec::new();
        for ty in self.built {
            let ty = export(ty)?;
            let ty = if ty.is_open() { with_open_parts_quantified(&ty) } else { ty };
            if ty.size() > 1 && !built.contains(&ty) {
                built.push(ty);
            }
        }
        let is_whole = self.discipline == Discipline::Afresh;
        let shares_abstract_values = self.shares_abstract_values;
        Ok(Solution { binders, fields, built, shares_abstract_values, is_whole, graph: self.graph, exporter })
    }
}

fn with_open_parts_quantified(ty: &Type) -> Type {
    // The numbers below the type's size are enough for the variables that it has.
    let next = std::cell::Cell::new(ty.size() as usize);
    let fresh = || Type::variable(TypeVariable::numbered(next.replace(next.get() + 1)));
    ty.rewrite(&|part| (*part == Type::open()).then(fresh))
}

fn within_limit(ty: Type, span: &Span) -> Result<Type> {
    if ty.size() > MAX_BINDER_TYPE { Err(too_large(MAX_BINDER_TYPE).at(span)) } else { Ok(ty) }
}

fn too_large(most: u64) -> Diagnostic {
    Diagnostic::limit(format!("a type grew past the limit of {}", counted(most, "node")))
}
