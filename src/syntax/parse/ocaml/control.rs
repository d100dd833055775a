//! `if`, `match`, `function`, `try`, the loops and `assert`.

use super::super::{Parts, Rule, sugar};
use super::expression::joined;
use super::{Lowering, apply, constant, let_in, variable};
use crate::syntax::{
    Arm, Binder, Builtin, Constant, Diagnostic, Kind, Label, Op, Path, Pattern, PatternKind, Precedence,
};
use crate::syntax::{Prim, Result, Span, Sugar, Term, deep};
use std::rc::Rc;

impl Lowering<'_> {
    pub(super) fn conditional(&mut self, mut parts: Parts, chain: &mut Parts, start: &Span) -> Result<Term> {
        let (test, then) = (self.expression(parts.take()?)?, self.climb(chain, Precedence::Open)?);
        let (otherwise, sugar) = match chain.take_if(Rule::ml_else) {
            Some(_) => (self.climb(chain, Precedence::Open)?, None),
            None => (constant(Constant::Unit, &start.to(then.span())), Some(Sugar::NoElse)),
        };
        let span = start.to(otherwise.span()).sugared(sugar);
        Ok(Term::form(Op::If, vec![test, then, otherwise], span))
    }

    /// `function arms` is `fun _x -> match _x with arms`.
    pub(super) fn function_of_cases<'a>(
        &mut self,
        first: Parts<'a>,
        chain: &mut Parts<'a>,
        start: &Span,
    ) -> Result<Term> {
        let (arms, span) = self.arms(first, chain, start, None)?;
        let parameter = self.fresh("_x", &start.clone().sugared(Sugar::Function));
        let body = Term::cases(Op::Match, variable(&parameter), arms, span.clone());
        Ok(Term::new(Kind::Lambda { parameter, body }, span))
    }

    pub(super) fn try_with<'a>(&mut self, mut parts: Parts<'a>, chain: &mut Parts<'a>, start: &Span) -> Result<Term> {
        let body = self.expression(parts.take()?)?;
        let (arms, span) = self.arms(parts, chain, start, None)?;
        Ok(self.builder.handler(body, arms, span))
    }

    /// `match e with p -> a | exception q -> b` is
    /// `match (try Ok e with _e -> Error _e) with Ok p -> a | Error q -> b | Error _e -> raise _e`.
    pub(super) fn match_with<'a>(&mut self, mut parts: Parts<'a>, chain: &mut Parts<'a>, start: &Span) -> Result<Term> {
        let subject = self.expression(parts.take()?)?;
        let (arms, span) = self.arms(parts, chain, start, Some(&subject))?;
        if !arms.iter().flat_map(|arm| arm.pattern.parts()).any(is_for_exception) {
            return Ok(Term::cases(Op::Match, subject, arms, span));
        }
        let mut arms: Vec<Arm> = arms.into_iter().map(|arm| Arm { pattern: of_outcome(&arm.pattern), ..arm }).collect();
        let Arm { pattern, body } = self.builder.reraising(start);
        arms.push(Arm { pattern: for_exception(pattern), body });
        let exception = self.fresh("_e", start);
        let outcome = |name, term| Term::form(Op::Construct(Path::of_language(name), None), vec![term], span.clone());
        let pattern = Pattern::new(PatternKind::Bind(exception.clone()), start.clone());
        let handler = vec![Arm { pattern, body: outcome("Error", variable(&exception)) }];
        let subject = Term::cases(Op::Try, outcome("Ok", subject), handler, span.clone().sugared(Sugar::Outcome));
        Ok(Term::cases(Op::Match, subject, arms, span))
    }

    /// With the span from `start` to their end. Only those of a `match` have a subject.
    fn arms<'a>(
        &mut self,
        first: Parts<'a>,
        chain: &mut Parts<'a>,
        start: &Span,
        subject: Option<&Term>,
    ) -> Result<(Vec<Arm>, Span)> {
        let (takes_exceptions, mut own) = (subject.is_some(), subject.and_then(|it| self.names.constructors_of(it)));
        let (mut arms, mut span, mut next) = (Vec::new(), start.clone(), Some(first));
        while let Some(mut arm) = next {
            let pattern =
                self.preferring(own.clone(), |lowering| lowering.whole_pattern(arm.take()?, takes_exceptions))?;
            own = own.or_else(|| self.names.constructors_beside(&pattern));
            let body = self.scoped(|lowering| {
                lowering.names.bind(&pattern);
                let guard = arm.take_if(Rule::ml_expression).map(|guard| lowering.expression(guard)).transpose()?;
                let body = lowering.climb(chain, Precedence::Sequence)?;
                Ok(guard.into_iter().fold(body, |body, guard| joined(Op::Guard, guard, body)))
            })?;
            span = span.to(body.span());
            arms.push(Arm { pattern, body });
            next = chain.take_if(Rule::ml_arm).map(Parts::of);
        }
        Ok((arms, span))
    }

    /// `let rec _while () = if test then (body; _while ()) in _while ()`
    pub(super) fn while_loop(&mut self, mut parts: Parts, span: &Span) -> Result<Term> {
        let (test, body) = (self.expression(parts.take()?)?, self.expression(parts.take()?)?);
        let (name, unit) = (self.fresh("_while", &span.clone().sugared(Sugar::Loop)), constant(Constant::Unit, span));
        let again = apply(variable(&name), unit);
        Ok(looping(name, Rc::new(sugar::unit_binder(span.clone())), test, body, again.clone(), again))
    }

    /// `let _first = a in let _last = b in let rec _for i = if i <= _last then (body; _for (i + 1)) in _for _first`
    pub(super) fn for_loop(&mut self, mut parts: Parts, span: &Span) -> Result<Term> {
        let pattern = self.whole_pattern(parts.take()?, false)?;
        let counter = match pattern.kind() {
            PatternKind::Bind(binder) => binder.clone(),
            PatternKind::Any => self.fresh("_i", pattern.span()),
            _ => return Err(Diagnostic::syntax("expected the name of the loop's counter").at(pattern.span())),
        };
        let (from, direction, to) = (self.expression(parts.take()?)?, parts.take()?, self.expression(parts.take()?)?);
        let body = self.scoped(|lowering| {
            lowering.names.values.insert(counter.name.clone(), counter.name.clone());
            lowering.expression(parts.take()?)
        })?;
        let [within, step] = match direction.as_str() {
            "to" => [Prim::LessOrEqual, Prim::Add],
            _ => [Prim::GreaterOrEqual, Prim::Subtract],
        };
        let (first, last) = (self.fresh("_first", &span.clone().sugared(Sugar::Loop)), self.fresh("_last", to.span()));
        let name = self.fresh("_for", span);
        let prim = |prim, right| Term::form(Op::Prim(prim), vec![variable(&counter), right], counter.span.clone());
        let again = apply(variable(&name), prim(step, constant(Constant::Int(1), span)));
        let (test, start) = (prim(within, variable(&last)), apply(variable(&name), variable(&first)));
        Ok(let_in(first, from, let_in(last, to, looping(name, counter.clone(), test, body, again, start))))
    }
}

fn looping(name: Rc<Binder>, parameter: Rc<Binder>, test: Term, body: Term, again: Term, start: Term) -> Term {
    let span = name.span.clone().sugared(None);
    let turn = vec![test, joined(Op::Sequence, body, again), constant(Constant::Unit, &span)];
    let body = Term::form(Op::If, turn, span.clone().sugared(Sugar::NoElse));
    let function = Term::new(Kind::Lambda { parameter, body }, span.clone().sugared(Sugar::Parameter));
    Term::new(Kind::letrec(name, function, start), span)
}

/// `exception p`
pub(super) fn for_exception(pattern: Pattern) -> Pattern {
    let span = pattern.span().clone().sugared(Sugar::Outcome);
    Pattern::new(PatternKind::Data(Op::Construct(Path::of_language("Error"), None), vec![pattern]), span)
}

pub(super) fn is_for_exception(pattern: &Pattern) -> bool {
    pattern.span().sugar() == Some(Sugar::Outcome)
}

/// Puts `Ok` around each alternative that is not for an exception.
fn of_outcome(pattern: &Pattern) -> Pattern {
    match pattern.kind() {
        _ if is_for_exception(pattern) => pattern.clone(),
        PatternKind::Or(_) if pattern.parts().any(is_for_exception) => deep(|| pattern.map(of_outcome)),
        _ => {
            let returned = PatternKind::Data(Op::Construct(Path::of_language("Ok"), None), vec![pattern.clone()]);
            Pattern::new(returned, pattern.span().clone().sugared(None))
        }
    }
}

/// `assert false` has every type, as it never returns.
pub(super) fn assertion(condition: Term, keyword: &Span) -> Term {
    let (span, place) = (keyword.to(condition.span()), keyword.location());
    let (file, line, column) = place.map_or_else(Default::default, |it| (it.source, it.line, it.column - 1));
    let place = [Constant::text(file), Constant::Int(line as i64), Constant::Int(column as i64)];
    let place = Term::form(Op::Record(Label::of_tuple(3)), place.map(|it| constant(it, &span)).into(), span.clone());
    let exception = Term::form(Op::Construct(Builtin::AssertFailure.path(), None), vec![place], span.clone());
    let raise = Term::form(Op::Raise, vec![exception], span.clone().sugared(Sugar::Assert));
    match condition.kind() {
        Kind::Const(Constant::Bool(false)) => raise,
        _ => {
            let raise = Term::new(raise.kind().clone(), span.clone());
            Term::form(Op::If, vec![condition, constant(Constant::Unit, &span), raise], span.sugared(Sugar::Assert))
        }
    }
}
