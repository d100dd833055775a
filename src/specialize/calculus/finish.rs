//! From a residual body to a program: the annotations that it needs, its declarations, and a check of the whole.
//!
//! The text is parsed and checked again, so what is printed is a program, with the types that rebinding compares.

use super::job::Job;
use super::typing::{self, Applied, Typing, field_name};
use super::{build, declarations};
use crate::program::Program;
use crate::syntax::{Binder, Body, Declared, Diagnostic, Head, Kind, Name, Op, Result, Term, Type, deep};
use rustc_hash::FxHashMap;
use std::rc::Rc;

impl Job<'_> {
    pub(super) fn finish(&self, body: &Body) -> Result<Program> {
        let Some(typing) = &self.typing else { return self.reloaded(&self.declared, body) };
        if self.observers.restrictions.is_observed {
            return self.with_compared_types(body, typing);
        }
        // The fewest annotations that give the parameters their types.
        let plain = self.accepted(body, typing).and_then(|program| {
            let own = self.applied_to(&self.declared, body, |applied| applied.open())?;
            let texts = |typing: &Typing| typing.parameters.iter().map(Type::to_string).collect::<Vec<_>>();
            Ok((texts(&own) == texts(typing), program))
        });
        if let Ok((true, program)) = plain {
            return Ok(program);
        }
        let annotated = body.map(|term| with_parameters(term, &typing.parameters));
        let with_more = || {
            let inferred = self.applied_to(&self.declared, &annotated, |applied| {
                Applied { monomorphic: true, ..applied }.open_at(&typing.parameters)
            })?;
            self.accepted(&annotated.map(|term| with_undecidable(term, &inferred)), typing)
        };
        self.accepted(&annotated, typing).or_else(|_| with_more()).or(plain.map(|(_, program)| program))
    }

    /// The program, if it takes all the arguments that the source takes.
    fn accepted(&self, body: &Body, typing: &Typing) -> Result<Program> {
        self.applied_to(&self.declared, body, |applied| applied.open_at(&typing.parameters))?;
        self.reloaded(&self.declared, body)
    }

    fn applied_to<T>(&self, declared: &Declared, body: &Body, check: impl FnOnce(Applied) -> T) -> T {
        let apply = |term: &Term| {
            self.unknowns.iter().fold(term.clone(), |term, name| build::form(Op::Apply, [term, build::variable(name)]))
        };
        check(Applied {
            declared,
            body: &body.map(apply),
            unknowns: &self.unknowns,
            monomorphic: self.observers.restrictions.is_observed,
        })
    }

    /// Each binder that stays, and each field, must have the type that it has in the source.
    fn with_compared_types(&self, body: &Body, source: &Typing) -> Result<Program> {
        let threads = body.threads();
        let kept = threads.iter().flat_map(|thread| build::binders(&thread.term));
        let mut wanted: FxHashMap<Name, Type> = FxHashMap::default();
        if self.observers.sees_binders {
            wanted.extend(kept.filter_map(|binder| Some((binder.name.clone(), binder.ty()?.clone()))));
        }
        let mut declared = self.declared.clone();
        // A module update may change any type that is not written, so then none may be added.
        let writes_types = !self.observers.reloads;
        for module in declared.modules.values_mut().map(Rc::make_mut) {
            for field in &mut module.fields {
                let own = field_name(&module.id.path(&field.name));
                let inside = build::binders(&field.value).filter(|_| self.observers.sees_binders);
                let names = inside.map(|binder| &binder.name).chain([&own]);
                wanted.extend(names.filter_map(|name| Some((name.clone(), source.binders.get(name)?.clone()))));
                if writes_types {
                    field.annotation = wanted.get(&own).cloned();
                    field.value = with_types(&field.value, &wanted, true);
                }
            }
        }
        wanted.retain(|name, _| name.ident.as_ref() != "_");
        let unwritten = FxHashMap::default();
        let body = body.map(|term| with_types(term, if writes_types { &wanted } else { &unwritten }, false));
        let found = self.applied_to(&declared, &body, |applied| applied.open_at(&source.parameters))?;
        match wanted.iter().filter(|(name, ty)| found.binders.get(*name) != Some(ty)).map(|(name, _)| &name.ident).min()
        {
            Some(ident) => Err(Diagnostic::typing(format!("`{ident}` would not keep its type"))),
            None => self.reloaded(&declared, &body),
        }
    }

    pub(super) fn reloaded(&self, declared: &Declared, body: &Body) -> Result<Program> {
        let mut declared = declared.clone();
        if !self.observers.updates {
            declared = declarations::unsealed(&declared, body);
            if let Some(Typing { parameters, .. }) = self.typing.as_ref().filter(|_| self.program.updates.is_empty()) {
                declared = declarations::needed(&declared, [&self.applied, body], parameters, self.observers.marshals);
            }
        }
        let program = Program { declared, body: body.clone(), ..self.program.clone() };
        program.read_back("<residual>", Vec::new(), self.typing.is_some())
    }
}

/// Writes out the types of binders. With `is_implied`, an annotation around the term gives those of its parameters.
fn with_types(term: &Term, types: &FxHashMap<Name, Type>, is_implied: bool) -> Term {
    let is_sugar = |binder: &Binder| matches!(binder.name.ident.as_ref(), "_" | "_p");
    let written = |binder: &Binder| types.get(&binder.name).filter(|_| !is_sugar(binder));
    let rebind = |binder: &Rc<Binder>| {
        let binder = Binder { inferred: None, ..Binder::clone(binder) };
        match (term.kind(), written(&binder)) {
            (Kind::Form(_), _) | (_, None) => Rc::new(binder),
            (Kind::Lambda { .. }, _) if is_implied => Rc::new(binder),
            (_, Some(ty)) => build::annotated(&binder, ty),
        }
    };
    let mut positions = 0..;
    term.map(rebind, |child| {
        let is_implied = match (term.kind(), positions.next()) {
            (Kind::Lambda { .. }, _) => is_implied,
            (_, at) => at.and_then(|at| written(term.definitions().get(at)?.0)).is_some(),
        };
        with_types(child, types, is_implied)
    })
}

/// Annotates the parameters that a program's arguments go to, where they are in plain sight.
fn with_parameters(term: &Term, types: &[Type]) -> Term {
    let Some((ty, rest)) = types.split_first() else { return term.clone() };
    match term.kind() {
        Kind::Lambda { parameter, body } => {
            let is_telling = typing::head(ty).is_some() && parameter.annotation.is_none();
            let parameter = if is_telling { build::annotated(parameter, ty) } else { parameter.clone() };
            build::lambda(parameter, deep(|| with_parameters(body, rest)))
        }
        Kind::Let { .. } | Kind::LetRec { .. } | Kind::Mark { .. } | Kind::Form(_) => {
            let is_statement = term.as_form().is_none_or(|(op, _)| *op == Op::Sequence);
            let is_last = |at| is_statement && at + 1 == term.children().len();
            build::map_children(
                term,
                |at, child| if is_last(at) { with_parameters(child, types) } else { child.clone() },
            )
        }
        _ => term.clone(),
    }
}

/// Annotates the parameters whose types inference cannot find from their uses: records, and strings that are only compared.
fn with_undecidable(term: &Term, inferred: &Typing) -> Term {
    let needs_it = |ty: &&Type| {
        ty.parts().any(|part| matches!(typing::head(part), Some(Head::Record(_) | Head::String | Head::Bool)))
    };
    let rebind = |binder: &Rc<Binder>| match (term.kind(), inferred.binders.get(&binder.name).filter(needs_it)) {
        (Kind::Lambda { .. }, Some(ty)) if binder.annotation.is_none() => build::annotated(binder, ty),
        _ => binder.clone(),
    };
    term.map(rebind, |child| with_undecidable(child, inferred))
}
