//! Unfolds a call that observes binders, and keeps them: `f 3 y` becomes `let n = 3 in let x = y in …`.
//!
//! That is what the **app** rule does at redex and destruct time, so the context of each observer is as it was.

use super::{Scope, Walk, Walked};
use crate::engine::Value;
use crate::specialize::calculus::build;
use crate::specialize::driver::{Decision, Verb};
use crate::syntax::{Binder, Constant, Term};
use std::rc::Rc;

/// For one thread. Each copies a function's body.
const MOST_UNFOLDINGS: usize = 24;

/// A parameter, with its argument in the source and in the residual.
type Passing<'t> = (&'t Rc<Binder>, &'t Term, Walked);

impl Walk<'_> {
    /// Only if the function and some argument are known, and no argument can observe.
    pub(super) fn unfold(&mut self, term: &Term, scope: &Scope, is_result: bool) -> Option<Term> {
        let observers = self.observers;
        if observers.reloads || self.state.in_closure || self.unfoldings >= MOST_UNFOLDINGS {
            return None;
        }
        let (head, arguments) = build::spine(term);
        let name = build::name_of(head)?;
        let kept = scope.get(name).filter(|kept| self.state.facts.get(&kept.binding.stamp()).is_some())?;
        let (function, its_scope) = kept.closure.as_ref()?;
        let (parameters, body) = build::curried(function);
        let is_recursive = function.free_names().contains(name);
        if parameters.len() != arguments.len() || (is_recursive && self.state.is_speculative) {
            return None;
        }
        let mut is_worthwhile = false;
        for argument in &arguments {
            let value = self.drive(argument, scope, false)?.value.unwrap_or(Value::UNIT);
            is_worthwhile |= !matches!(self.state.facts.expose(&value), Value::Name(_) | Value::Const(Constant::Unit));
        }
        if !is_worthwhile {
            return None;
        }

        self.unfoldings += 1;
        let reason = "an argument is known, and its binders can stay";
        self.journal.record(Decision::new(Verb::Unfolded, format!("`{}`", name.ident), reason).at(function.span()));
        let pass = |(parameter, argument)| (parameter, argument, self.term(argument, scope, false));
        let passed: Vec<Passing> = parameters.into_iter().zip(arguments).map(pass).collect();
        let mut inner = its_scope.clone();
        inner.insert(name.clone(), kept.clone());
        Some(self.pass(&mut passed.into_iter(), [scope, &inner], body, is_result))
    }

    fn pass(
        &mut self,
        passed: &mut std::vec::IntoIter<Passing>,
        [outer, inner]: [&Scope; 2],
        body: &Term,
        is_result: bool,
    ) -> Term {
        let Some((parameter, source, walked)) = passed.next() else { return self.term(body, inner, is_result).term };
        self.define(parameter, (source, outer), walked, inner, |walk, inner| {
            crate::syntax::deep(|| walk.pass(passed, [outer, inner], body, is_result))
        })
    }
}
