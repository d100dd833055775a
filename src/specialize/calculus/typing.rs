//! The types of a program that is applied to unknown arguments.
//!
//! In `fun x -> update; x` the type of `x` is whatever the argument's is, and so must not be written out as the `unit`
//! that inference leaves. Such types are found by trying `string` in their place, and become variables.

use super::build;
use crate::syntax::{
    Body, Constant, Declared, Diagnostic, Head, Kind, Name, Op, Pattern, Result, Shape, Tag, Term, Type, deep,
};
use crate::types;
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::rc::Rc;

/// Each probe is a type check of the whole program.
const MOST_PROBES: usize = 24;

/// A program whose body has the unknown arguments free. Each binder has a name of its own.
#[derive(Clone, Copy)]
pub(super) struct Applied<'a> {
    pub declared: &'a Declared,
    pub body: &'a Body,
    pub unknowns: &'a [Name],
    /// It must check monomorphically, even if it uses nothing that rebinds.
    pub monomorphic: bool,
}

#[derive(Clone, Default)]
pub(super) struct Typing {
    pub parameters: Vec<Type>,
    /// The program can rebind, and has polymorphism too.
    pub is_polymorphic: bool,
    /// Empty unless the program can rebind. A module's field is here too: see [`field_name`].
    pub binders: FxHashMap<Name, Type>,
}

pub(super) fn field_name(path: &crate::syntax::Path) -> Name {
    Name { ident: path.to_string().as_str().into(), tag: Tag::Written(0) }
}

/// Whether a value of this type may hold one of a type that `is_wanted`.
pub(super) fn has_head(declared: &Declared, ty: &Type, is_wanted: impl Fn(&Head) -> bool) -> bool {
    declared.heads_reached([ty]).into_iter().any(is_wanted)
}

pub(super) fn head(ty: &Type) -> Option<&Head> {
    if let Shape::Apply(head, _) = ty.shape() { Some(head) } else { None }
}

fn variable(name: &str) -> Type {
    Type::variable(name.into())
}

impl Applied<'_> {
    /// With the parameters at these types, if any are given.
    pub fn infer(&self, given: &[Type]) -> Result<Typing> {
        let abstracted = |term: &Term| {
            let function = self.unknowns.iter().enumerate().rfold(term.clone(), |body, (index, name)| {
                let binder = build::binder(name.clone());
                build::lambda(given.get(index).map_or(binder.clone(), |ty| build::annotated(&binder, ty)), body)
            });
            if self.monomorphic { Kind::Mark { mark: "M".into(), body: function }.into() } else { function }
        };
        let typed = types::check(self.declared, &self.body.map(abstracted))?;
        let is_polymorphic = typed.declared.is_polymorphic;
        if self.monomorphic && is_polymorphic {
            return Err(Diagnostic::typing("a name is used at two types"));
        }

        let mut typing = Typing { is_polymorphic, ..Typing::default() };
        let parameters = typed.types.first().into_iter().flat_map(|(_, ty)| ty.signature().0);
        typing.parameters = parameters.take(self.unknowns.len()).cloned().collect();
        let mut terms: Vec<Term> = typed.body.threads().into_iter().map(|thread| thread.term).collect();
        for module in typed.declared.modules.values() {
            for field in &module.fields {
                typing.binders.extend(field.inferred.clone().map(|ty| (field_name(&module.id.path(&field.name)), ty)));
                terms.push(field.value.clone());
            }
        }
        let binders = terms.iter().flat_map(build::binders);
        typing.binders.extend(binders.filter_map(|binder| Some((binder.name.clone(), binder.ty()?.clone()))));
        Ok(typing)
    }

    /// The types, with a variable wherever the arguments are free to choose.
    pub fn open(&self) -> Result<Typing> {
        let closed = self.infer(&[])?;
        let is_default = |ty: &Type| matches!(head(ty), Some(Head::Int | Head::Unit));
        let count = closed.parameters.iter().flat_map(Type::parts).filter(|part| is_default(part)).count();
        let mut typing = closed.clone();
        for probed in 0..count.min(MOST_PROBES) {
            let seen = Cell::new(0);
            let loosen = |part: &Type| {
                let index = is_default(part).then(|| seen.replace(seen.get() + 1))?;
                Some(if index == probed { Type::of(Head::String) } else { variable(&format!("?{index}")) })
            };
            if let Ok(probe) = self.infer(&closed.parameters.iter().map(|ty| ty.rewrite(&loosen)).collect::<Vec<_>>())
                && probe.is_polymorphic == closed.is_polymorphic
            {
                typing.loosen(&probe, &variable(&format!("t{}", probed + 1)));
            }
        }
        Ok(typing)
    }

    /// The types for parameters that [`Applied::open`] gave, with the same variables.
    pub fn open_at(&self, parameters: &[Type]) -> Result<Typing> {
        let mut typing = self.infer(parameters)?;
        let mut variables: Vec<&Type> = Vec::new();
        for part in parameters.iter().flat_map(Type::parts).filter(|part| head(part).is_none()) {
            if !variables.contains(&part) {
                variables.push(part);
            }
        }
        for variable in variables.into_iter().take(MOST_PROBES) {
            let fix = |part: &Type| (part == variable).then(|| Type::of(Head::String));
            let probe = self.infer(&parameters.iter().map(|ty| ty.rewrite(&fix)).collect::<Vec<_>>())?;
            typing.loosen(&probe, variable);
        }
        Ok(typing)
    }
}

impl Typing {
    /// Puts a variable wherever the probe has `string` for a default.
    fn loosen(&mut self, probe: &Typing, variable: &Type) {
        fn loosened(ty: &Type, probe: &Type, variable: &Type) -> Type {
            match (ty.shape(), probe.shape()) {
                (Shape::Apply(Head::Int | Head::Unit, _), Shape::Apply(Head::String, _)) => variable.clone(),
                (Shape::Apply(head, parts), Shape::Apply(other, probed)) if head == other && ty != probe => {
                    let parts = parts.iter().zip(probed).map(|(part, probe)| deep(|| loosened(part, probe, variable)));
                    Type::apply(head.clone(), parts.collect())
                }
                _ => ty.clone(),
            }
        }
        let binders = self.binders.iter_mut().filter_map(|(name, ty)| Some((ty, probe.binders.get(name)?)));
        for (ty, probe) in self.parameters.iter_mut().zip(&probe.parameters).chain(binders) {
            *ty = loosened(ty, probe, variable);
        }
    }
}

/// The types of a body's subterms, which go by identity.
#[derive(Default)]
pub(super) struct Subterms(FxHashMap<*const Kind, Type>);

impl Subterms {
    /// The checker records only the types of binders, so each `e` is checked as `let t = e in t`.
    pub fn of(applied: Applied, parameters: &[Type]) -> Result<Subterms> {
        fn labelled(term: &Term, labels: &mut Vec<(*const Kind, Name)>) -> Term {
            let inside = term.map(Rc::clone, |child| labelled(child, labels));
            if matches!(term.kind(), Kind::Var(_) | Kind::Const(_) | Kind::Lambda { .. }) {
                return inside;
            }
            let label = build::fresh_name("t".into());
            labels.push((term.kind(), label.clone()));
            build::let_in(build::binder(label.clone()), inside, build::variable(&label))
        }
        let mut labels = Vec::new();
        let body = applied.body.map(|term| labelled(term, &mut labels));
        let mut typing = Applied { body: &body, monomorphic: true, ..applied }.open_at(parameters)?;
        let typed = labels.into_iter().filter_map(|(term, label)| Some((term, typing.binders.remove(&label)?)));
        Ok(Subterms(typed.collect()))
    }

    pub fn get(&self, term: &Term) -> Option<&Type> {
        self.0.get(&std::ptr::from_ref(term.kind()))
    }
}

/// A form that has only these patterns to check.
pub(super) fn stub<'p>(op: Op, patterns: impl IntoIterator<Item = &'p Pattern>) -> Term {
    let unit = build::constant(Constant::Unit);
    build::cases(op, unit.clone(), patterns.into_iter().map(|pattern| (pattern.clone(), unit.clone())))
}

/// Whether every value of their type is sure to fit one of the patterns.
pub(super) fn is_total<'p>(patterns: impl IntoIterator<Item = &'p Pattern>, declared: &Declared) -> bool {
    types::warnings(&stub(Op::Match, patterns), declared).is_empty()
}
