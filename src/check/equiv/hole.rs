//! A context, the type of its hole, and filling it.

use crate::program::Program;
use crate::syntax::{Annotation, Binder, Body, Diagnostic, Head, Kind, Name, Result, Shape, Span, Tag, Term, Type};
use crate::types::{Checker, Discipline};
use std::rc::Rc;

/// The variable that stands for the hole.
pub(super) const HOLE: &str = "_hole";

#[derive(Clone)]
pub(super) struct Context {
    /// Its names are not resolved, since each side has its own declarations.
    pub term: Term,
    /// The source of the updates that wait before the term's own.
    pub updates: Vec<String>,
    /// More lines for `read_line`.
    pub input: Vec<String>,
}

impl Context {
    pub fn of(term: Term) -> Context {
        Context { term, updates: Vec::new(), input: Vec::new() }
    }

    pub fn empty() -> Context {
        Context::of(Kind::Var(HOLE.into()).into())
    }

    /// `let _it : ty = hole in _it`, under a mark if its binders must record their types.
    pub fn ascribing(ty: &Type, records_types: bool) -> Context {
        let body = ascribed(Context::empty().term, ty);
        Context::of(if records_types { Kind::Mark { mark: "M".into(), body }.into() } else { body })
    }

    /// The checked program with the term of `program` in the hole.
    pub fn around(&self, program: &Program) -> Result<Program> {
        let context = program.declared.resolver().under(&[HOLE.into()]).term(&self.term)?;
        let added =
            self.updates.iter().map(|text| program.declared.parse_update(&program.declared.source("context", text)?));
        let updates = added.chain(program.updates.iter().cloned().map(Ok)).collect::<Result<_>>()?;
        let body = program.body.map(|term| context.rewrite(&mut |part| is_hole(part).then(|| term.clone())));
        let filled = Program { body, updates, ..program.clone() }.checked()?;
        Ok(if program.is_typed() { filled } else { Program { types: None, ..filled } })
    }
}

pub(super) fn is_hole(term: &Term) -> bool {
    matches!(term.kind(), Kind::Var(name) if name.ident.as_ref() == HOLE)
}

fn ascribed(bound: Term, ty: &Type) -> Term {
    let (name, annotation) = (Name::from("_it"), Some(Annotation { ty: ty.clone(), written: true }));
    let binder = Rc::new(Binder { annotation, ..Binder::new(name.clone(), Span::default()) });
    Kind::Let { binder, bound, body: Kind::Var(name).into() }.into()
}

pub(super) struct CommonType {
    /// Contexts take its variables as `int`, which has values enough to tell apart any two uses.
    pub ty: Type,
    pub is_most_general: bool,
}

/// A type that all the terms have.
pub(super) fn common_type(programs: &[Program]) -> Result<CommonType> {
    let checked = programs.iter().map(|program| program.clone().checked()).collect::<Result<Vec<_>>>()?;
    let own: Vec<&Type> = checked.iter().filter_map(Program::ty).collect();
    let general = programs.iter().try_fold(Type::variable("it".into()), narrowed);
    // A type that makes a monomorphic term polymorphic would change what it means.
    let fits = |ty: &&Type| {
        checked.iter().all(|program| {
            let ascribed = Context::ascribing(&at_int(ty), false).around(program);
            ascribed.is_ok_and(|ascribed| ascribed.declared.is_polymorphic == program.declared.is_polymorphic)
        })
    };
    let found = general.iter().chain(own.iter().copied()).find(fits);
    found.map(|ty| CommonType { ty: ty.clone(), is_most_general: general.as_ref() == Some(ty) }).ok_or_else(|| {
        let error = Diagnostic::typing("the terms have no type in common, so no context fits both");
        let syntax = programs.first().map(Program::syntax).unwrap_or_default();
        programs.iter().filter_map(Program::term).zip(&own).fold(error, |error, (term, ty)| {
            let ty = without_free_variables(term, ty);
            error.label(
                term.span(),
                format!("this has type {}", crate::syntax::abridged(&ty.written_in(syntax).to_string(), 300)),
            )
        })
    })
}

/// The type of the term as it was written, before [`Program::abstracted`] made it a function.
fn without_free_variables<'t>(mut term: &Term, mut ty: &'t Type) -> &'t Type {
    while let Kind::Lambda { parameter, body } = term.kind()
        && parameter.name.tag == Tag::Free
        && let Some((_, result)) = ty.as_function()
    {
        (term, ty) = (body, result);
    }
    ty
}

pub(super) fn at_int(ty: &Type) -> Type {
    ty.rewrite(&|part| matches!(part.shape(), Shape::Variable(_)).then(|| Type::of(Head::Int)))
}

/// The most general instance of `ty` that the program's term has.
fn narrowed(ty: Type, program: &Program) -> Option<Type> {
    let Body::Expression(term) = &program.body else { return None };
    let term = term.map_binders(&|binder| Rc::new(Binder { inferred: None, ..Binder::clone(binder) }));
    let term = ascribed(term, &ty);
    let mut checker = Checker::new(&program.declared, Discipline::Unrecorded);
    let inferred = checker.infer(&term).ok()?;
    Some(checker.finish().ok()?.type_of(inferred))
}
