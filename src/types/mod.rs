//! Type inference.
//!
//! A program that can rebind is monomorphic, and each of its binders records its type for `unmarshal` and `update`
//! to compare. Any other has let-polymorphism with the value restriction.

mod checker;
mod coverage;
mod infer;
mod record;
pub(crate) mod replacement;
pub(crate) mod scheme;
mod solution;
mod unify;

pub(crate) use checker::{Checker, Discipline};
pub(crate) use coverage::{is_exhaustive, warnings};

use crate::syntax::{Body, Declared, Diagnostic, Kind, Op, Result, Span, Term, ThreadName, Type};
use crate::syntax::{Module, Path, Thread};
use std::collections::BTreeSet;
use std::rc::Rc;

/// A program with its types filled in.
pub(crate) struct Typed {
    pub declared: Declared,
    pub body: Body,
    pub types: Vec<(ThreadName, Type)>,
}

/// The first thing in a program that makes it monomorphic.
pub(crate) struct Rebinder {
    word: &'static str,
    span: Span,
}

pub(crate) fn rebinder(declared: &Declared, body: &Body) -> Option<Rebinder> {
    let word = |term: &Term| match term.kind() {
        Kind::Mark { .. } => Some("mark"),
        Kind::Marshalled(_) => Some("marshalled"),
        Kind::Form(form) if matches!(form.op, Op::Marshal(_) | Op::Unmarshal(_) | Op::Update) => Some(form.op.word()),
        _ => None,
    };
    let module = declared.modules.values().next().map(|module| Rebinder { word: "module", span: module.span.clone() });
    module.or_else(|| {
        let threads = body.threads();
        let mut terms = threads.iter().flat_map(|thread| thread.term.subterms());
        terms.find_map(|term| Some(Rebinder { word: word(term)?, span: term.span().clone() }))
    })
}

/// Checks a whole program, whose names are resolved.
pub(crate) fn check(declared: &Declared, body: &Body) -> Result<Typed> {
    let Some(rebinder) = rebinder(declared, body) else { return check_under(declared, body, Discipline::Polymorphic) };
    check_under(declared, body, Discipline::Monomorphic).map_err(|error| {
        let needs_polymorphism =
            error.exit_status() == 3 && check_under(declared, body, Discipline::Polymorphic).is_ok();
        if needs_polymorphism { blame(error, &rebinder) } else { error }
    })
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

fn blame(error: Diagnostic, Rebinder { word, span }: &Rebinder) -> Diagnostic {
    let place = span.line().map_or(String::new(), |line| format!(" (line {line})"));
    error.note(format!(
        "a name is used at a second type here, but a program that uses `{word}`{place} is monomorphic, \
         because rebinding compares the types of binders at run time"
    ))
}
