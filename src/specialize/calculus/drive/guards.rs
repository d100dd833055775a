//! Takes the guards out of a term, so that the driver meets only plain arms.
//!
//! `… | p when g -> e | arms` becomes
//! `… | v -> let next () = match v with arms in match v with p -> if g then e else next () | _ -> next ()`.

use crate::specialize::calculus::build;
use crate::syntax::{Arm, Builtin, Form, Kind, Op, Pattern, PatternKind, Span, Term, deep};
use std::rc::Rc;

pub(super) fn without_guards(term: &Term) -> Term {
    let term = term.map(Rc::clone, without_guards);
    match term.kind() {
        Kind::Form(form) if form.arms.iter().any(Arm::is_guarded) => {
            let arms = plain(&form.arms, term.span());
            Term::new(Kind::Form(Form { arms, ..form.clone() }), term.span().clone())
        }
        _ => term,
    }
}

fn plain(arms: &[Arm], span: &Span) -> Vec<Arm> {
    let (before, rest) = arms.split_at(arms.iter().position(Arm::is_guarded).unwrap_or(arms.len()));
    let Some((arm, later)) = rest.split_first() else { return before.to_vec() };
    let (Some(guard), result) = arm.guard_and_result() else { return arms.to_vec() };
    let [subject, next] = ["", "next"].map(|ident| build::fresh_name(ident.into()));
    let matching = |arms| Term::cases(Op::Match, build::variable(&subject), arms, span.clone());
    let otherwise = match later {
        [] => build::form(Op::Raise, [build::form(Op::Construct(Builtin::MatchFailure.path(), None), [])]),
        _ => matching(deep(|| plain(later, span))),
    };
    let go_on = || build::call(&next, Vec::new());
    let tried = matching(vec![
        Arm { pattern: arm.pattern.clone(), body: build::form(Op::If, [guard.clone(), result.clone(), go_on()]) },
        Arm { pattern: Pattern::new(PatternKind::Any, span.clone()), body: go_on() },
    ]);
    let body = build::let_in(build::binder(next.clone()), build::function(&[], otherwise), tried);
    let pattern = Pattern::new(PatternKind::Bind(build::binder(subject.clone())), span.clone());
    before.iter().cloned().chain([Arm { pattern, body }]).collect()
}
