//! What a `match` becomes when a value fits the pattern of an arm with a guard.
//!
//! `match u with … | p when g -> e | arms` goes on as `if g then e else match u with arms`, where the variables of `p`
//! are bound. That has the later arms under more binders than they were compiled for, so it is compiled when first needed.

use super::runner::Limit;
use super::{Arm, Code, Compiler, Quoter};
use crate::syntax::{Builtin, Kind, Name, Op, Span, Tag, Term};

impl Arm {
    pub fn is_guarded(&self) -> bool {
        matches!(&self.body, Code::Form(form) if form.op == Op::Guard)
    }
}

impl Compiler<'_> {
    /// The code for the first of these arms. Its environment is the `match`'s, then that arm's variables, and then `u`.
    pub fn guarded<'a>(&self, arms: &'a [Arm], span: &Span) -> Result<Option<&'a Code>, Limit> {
        let Some(first) = arms.first() else { return Ok(None) };
        if let Some(known) = first.guarded.get() {
            return Ok(Some(known));
        }
        let mut quoted = Quoter::with(|quoter| quoter.arms(arms, None, 0))?;
        let (own, subject) = (quoted.remove(0), Name::from("_"));
        let (Some(guard), result) = own.guard_and_result() else { return Ok(None) };
        let span = span.clone().sugared(None);
        let otherwise = if quoted.is_empty() {
            let failure = Term::form(Op::Construct(Builtin::MatchFailure.path(), None), Vec::new(), span.clone());
            Term::form(Op::Raise, vec![failure], span)
        } else {
            Term::cases(Op::Match, Kind::Var(subject.clone()).into(), quoted, span)
        };
        let term = Term::form(Op::If, vec![guard.clone(), result.clone(), otherwise], own.body.span().clone());

        // Quoting has given the variable that is `n` bindings away the tag `Fresh(n)`.
        let free = term.free_names();
        let distance = |name: &Name| if let Tag::Fresh(distance) = name.tag { Some(distance) } else { None };
        let outer = free.iter().filter_map(distance).max().map_or(0, |farthest| farthest + 1);
        let captured = free.iter().filter_map(|name| distance(name).map(|distance| (name, outer - 1 - distance)));
        let bound = first.sites.iter().map(|site| &site.binder.name).chain([&subject]).zip(outer..);
        let code = self.fresh().open(&term, &captured.chain(bound).collect::<Vec<_>>());
        Ok(Some(first.guarded.get_or_init(|| code)))
    }
}
