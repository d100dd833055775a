//! The shorthands that both syntaxes have; and parameters, with the lets that a pair of them stands for.
//!
//! `fun (a, b) -> e` is `fun _p -> let a = fst _p in let b = snd _p in e`.

use super::{Builder, Pair, Parts, Rule, distinct};
use crate::syntax::{Annotation, Binder, Diagnostic, Head, Kind, Name, Op, Result, Span, Sugar, Tag, Term, Type, deep};
use crate::syntax::{Arm, Constant, Pattern, PatternKind};
use std::rc::Rc;

/// What a `fun` or a `let` binds.
pub(super) struct Parameter {
    binder: Binder,
    /// The lets that take a pair apart, outermost first.
    projections: Vec<Projection>,
}

struct Projection {
    binder: Binder,
    op: Op,
    of: Name,
}

impl Builder {
    pub(super) fn parameter(&mut self, pair: Pair) -> Result<Parameter> {
        let mut projections = Vec::new();
        let binder = self.take_apart(pair, &mut projections)?;
        projections.reverse();
        let named = projections.iter().map(|projection| &projection.binder);
        let named =
            named.filter(|binder| binder.name.ident.as_ref() != "_" && matches!(binder.name.tag, Tag::Written(_)));
        distinct("parameter", named.map(|binder| (&binder.name, &binder.span)))?;
        Ok(Parameter { binder, projections })
    }

    /// The binder for the whole of a parameter. Its projections are pushed innermost first.
    fn take_apart(&mut self, pair: Pair, projections: &mut Vec<Projection>) -> Result<Binder> {
        let span = self.span(&pair);
        let mut parts = Parts::of(pair);
        if let Some(variable) = parts.take_if(Rule::variable) {
            let span = self.span(&variable);
            return Ok(Binder::new(self.name(variable)?, span));
        }
        let mut whole: Option<Binder> = None;
        for (from_last, component) in parts.each(Rule::component, Ok)?.into_iter().rev().enumerate() {
            let pair_name = Name { ident: "_p".into(), tag: self.fresh_tag() };
            let is_pair = whole.is_some();
            projections.extend(whole.take().map(|binder| Projection { binder, op: Op::Second, of: pair_name.clone() }));
            let mut component = Parts::of(component);
            let mut binder = deep(|| self.take_apart(component.take()?, projections))?;
            annotate(&mut binder, self.annotation(&mut component)?)?;
            if is_pair {
                projections.push(Projection { binder, op: Op::First, of: pair_name.clone() });
                let sugar = if from_last > 1 { Sugar::Tuple } else { Sugar::Pair };
                binder = Binder::new(pair_name, span.clone().sugared(sugar));
            }
            whole = Some(binder);
        }
        Ok(whole.unwrap_or_else(|| unit_binder(span)))
    }

    /// `try body with arms`. A handler is chosen by its pattern alone, so if a guard can fail, a last arm raises again.
    pub(super) fn handler(&mut self, body: Term, mut arms: Vec<Arm>, span: Span) -> Term {
        let takes_all =
            |arm: &Arm| !arm.is_guarded() && matches!(arm.pattern.kind(), PatternKind::Any | PatternKind::Bind(_));
        if arms.iter().any(Arm::is_guarded) && !arms.iter().any(takes_all) {
            arms.push(self.reraising(&span));
        }
        Term::cases(Op::Try, body, arms, span)
    }

    /// `_e -> raise _e`
    pub(super) fn reraising(&mut self, span: &Span) -> Arm {
        let name = Name { ident: "_e".into(), tag: self.fresh_tag() };
        let body = Term::form(Op::Raise, vec![Term::new(Kind::Var(name.clone()), span.clone())], span.clone());
        let binder = Rc::new(Binder::new(name, span.clone()));
        Arm { pattern: Pattern::new(PatternKind::Bind(binder), span.clone().sugared(Sugar::Reraise)), body }
    }
}

/// `()`, for `_ : unit`.
pub(super) fn unit_binder(span: Span) -> Binder {
    Binder {
        annotation: Some(Annotation { ty: Type::of(Head::Unit), written: false }),
        ..Binder::new("_".into(), span)
    }
}

fn truth(truth: bool, span: &Span) -> Term {
    Term::new(Kind::Const(Constant::Bool(truth)), span.clone())
}

pub(super) fn and(left: Term, right: Term) -> Term {
    let span = left.span().to(right.span());
    Term::form(Op::If, vec![left, right, truth(false, &span)], span.sugared(Sugar::And))
}

pub(super) fn or(left: Term, right: Term) -> Term {
    let span = left.span().to(right.span());
    Term::form(Op::If, vec![left, truth(true, &span), right], span.sugared(Sugar::Or))
}

pub(super) fn not(operand: Term, span: Span) -> Term {
    Term::form(Op::If, vec![operand, truth(false, &span), truth(true, &span)], span.sugared(Sugar::Not))
}

fn annotate(binder: &mut Binder, ty: Option<Type>) -> Result<()> {
    let Some(ty) = ty else { return Ok(()) };
    if let Some(earlier) = &binder.annotation
        && earlier.ty.to_string() != ty.to_string()
    {
        let message = format!("this is given two types, `{}` and `{ty}`", earlier.ty);
        return Err(Diagnostic::typing(message).at(&binder.span));
    }
    binder.annotation = Some(Annotation { ty, written: true });
    Ok(())
}

impl Parameter {
    pub(super) fn named(name: Name, span: Span) -> Parameter {
        Parameter { binder: Binder::new(name, span), projections: Vec::new() }
    }

    pub(super) fn is_plain(&self) -> bool {
        self.projections.is_empty() && self.binder.annotation.is_none()
    }

    pub(super) fn span(&self) -> &Span {
        &self.binder.span
    }

    pub(super) fn sugared(mut self, sugar: Sugar) -> Parameter {
        self.binder.span = self.binder.span.sugared(sugar);
        self
    }

    pub(super) fn annotated(mut self, ty: Option<Type>) -> Result<Parameter> {
        annotate(&mut self.binder, ty)?;
        Ok(self)
    }

    /// The binder, and `body` under the projections.
    pub(super) fn around(self, body: Term) -> (Rc<Binder>, Term) {
        let body = self.projections.into_iter().rev().fold(body, |body, Projection { binder, op, of }| {
            let (place, span) = (binder.span.clone().sugared(None), body.span().clone().sugared(None));
            let bound = Term::form(op, vec![Term::new(Kind::Var(of), place.clone())], place);
            Term::new(Kind::Let { binder: Rc::new(binder), bound, body }, span)
        });
        (Rc::new(self.binder), body)
    }
}

/// `fun p q -> body`, one parameter at a time.
pub(super) fn function(parameters: Vec<Parameter>, body: Term) -> Term {
    parameters.into_iter().rev().fold(body, |body, parameter| {
        let span = parameter.span().to(body.span()).sugared(Sugar::Parameter);
        let (parameter, body) = parameter.around(body);
        Term::new(Kind::Lambda { parameter, body }, span)
    })
}
