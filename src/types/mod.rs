//! Type inference.
//!
//! A program has let-polymorphism with the value restriction, unless it can rebind and checks without. If it can
//! rebind, each of its binders records its type for `unmarshal` and `update` to compare.

mod checker;
mod coverage;
mod demands;
mod fields;
mod general;
mod infer;
mod pattern;
mod record;
pub(crate) mod replacement;
pub(crate) mod scheme;
mod solution;
mod unify;
mod update;

pub(crate) use checker::{Checker, Discipline};
pub(crate) use coverage::{is_exhaustive, warnings};
pub(crate) use demands::Demands;
pub(crate) use general::is_nonexpansive;
pub(crate) use update::check_update;

use crate::syntax::{Body, Declared, Diagnostic, Kind, Op, Result, Term, ThreadName, Type};
use crate::syntax::{Module, Path, Thread};
use std::collections::BTreeSet;
use std::rc::Rc;

/// A program with its types filled in.
pub(crate) struct Typed {
    pub declared: Declared,
    pub body: Body,
    pub types: Vec<(ThreadName, Type)>,
}

/// Whether the program uses a mark, marshalling, `update` or a module.
pub(crate) fn can_rebind(declared: &Declared, body: &Body) -> bool {
    let rebinds = |term: &Term| match term.kind() {
        Kind::Mark { .. } | Kind::Marshalled(_) => true,
        Kind::Form(form) => matches!(form.op, Op::Marshal(_) | Op::Unmarshal(_) | Op::Update),
        _ => false,
    };
    !declared.modules.is_empty() || body.threads().iter().any(|thread| thread.term.subterms().any(rebinds))
}

/// Checks a whole program, whose names are resolved.
pub(crate) fn check(declared: &Declared, body: &Body) -> Result<Typed> {
    let declared = Declared { is_polymorphic: false, shares_abstract_values: false, ..declared.clone() };
    let discipline = if can_rebind(&declared, body) { Discipline::Afresh } else { Discipline::Unrecorded };
    monomorphic_if_possible(&declared, |declared| check_under(declared, body, discipline), is_type_error)
}

/// Runs a check under the declarations. If that is a type error only for want of polymorphism, they gain it.
pub(crate) fn monomorphic_if_possible<T, E>(
    declared: &Declared,
    mut check: impl FnMut(&Declared) -> std::result::Result<T, E>,
    is_type_error: impl Fn(&E) -> bool,
) -> std::result::Result<T, E> {
    match check(declared) {
        Err(error) if !declared.is_polymorphic && is_type_error(&error) => {
            check(&Declared { is_polymorphic: true, ..declared.clone() })
        }
        checked => checked,
    }
}

fn is_type_error(error: &Diagnostic) -> bool {
    error.exit_status() == 3
}

fn check_under(declared: &Declared, body: &Body, discipline: Discipline) -> Result<Typed> {
    let threads = body.threads();
    let mut checker = Checker::new(declared, discipline);
    for module in declared.modules.values() {
        module
            .fields
            .iter()
            .try_for_each(|field| checker.field(&module.id.path(&field.name), &field.span).map(drop))?;
    }
    let inferred = threads.iter().map(|thread| checker.infer(&thread.term)).collect::<Result<Vec<_>>>()?;
    let mut solution = checker.finish()?;
    Ok(Typed {
        declared: Declared { unnamed: unnamed(declared, &threads), ..solution.annotate_fields(declared) },
        body: body.try_map(|term| Ok::<_, Diagnostic>(solution.annotate(term)))?,
        types: threads.iter().zip(inferred).map(|(thread, ty)| (thread.name.clone(), solution.type_of(ty))).collect(),
    })
}

/// The fields to which the threads do not lead.
fn unnamed(declared: &Declared, threads: &[Thread]) -> BTreeSet<Path> {
    let paths = |module: &Rc<Module>| module.fields.iter().map(|field| module.id.path(&field.name)).collect::<Vec<_>>();
    let mut unnamed: BTreeSet<Path> = declared.modules.values().flat_map(paths).collect();
    let mut pending: Vec<&Term> = threads.iter().map(|thread| &thread.term).collect();
    while let Some(term) = pending.pop().filter(|_| !unnamed.is_empty()) {
        let fields = term.members().filter_map(|(path, _)| declared.field(path));
        pending.extend(fields.filter(|(path, _)| unnamed.remove(path)).map(|(_, field)| &field.value));
    }
    unnamed
}
