//! Which subterms may be handed to the driver.

use super::{Scope, Unobserving, Walk, is_base};
use crate::engine::Link;
use crate::extension::Rebind;
use crate::specialize::calculus::drive::{OpenEngine, Part};
use crate::specialize::calculus::observers::{Restrictions, is_observer};
use crate::specialize::calculus::{build, simplify};
use crate::syntax::{Binder, Head, Kind, Op, Owner, Tag, Term};

impl Walk<'_> {
    /// `None` if the term may observe binders, or must stay as it is for another reason.
    pub(super) fn drive(&mut self, term: &Term, scope: &Scope, wants_code: bool) -> Option<Unobserving> {
        let engine = &mut *self.engine;
        if is_sure_to_observe(term, engine) || !engine.try_spend(term.subterms().count()) {
            return None;
        }
        // The driver matches again after a guard, and so would instantiate names that the source does not.
        if self.observers.restrictions.names_matter && term.ops().any(|op| *op == Op::Guard) {
            return None;
        }
        // The parts of a tuple pattern are known, though its private name must still be mentioned.
        let is_projection =
            matches!(term.as_form(), Some((Op::First | Op::Second, [whole])) if build::name_of(whole).is_some());
        let may_rewrite = self.may_rewrite(term, scope);
        if !(may_rewrite || is_projection) {
            return None;
        }
        let observers = self.observers;
        let is_checked = observers.reloads && self.state.after_update;
        let is_first_order = match self.subterms.get(term) {
            Some(ty) if is_checked => is_base(ty),
            Some(ty) => observers.is_first_order(self.declared, ty),
            None => matches!(term.as_form(), Some((Op::Prim(_), _))),
        };
        let link = |name| Some(Link { target: scope.get(&name)?.binding.clone(), name });
        let links: Vec<Link> = term.free_names().into_iter().filter_map(link).collect();
        let restrictions = Restrictions { distrusts_library: self.distrusts_library(), ..observers.restrictions };
        let part = Part {
            term,
            links: &links,
            facts: &self.state.facts,
            restrictions,
            wants_code: wants_code && is_first_order && may_rewrite,
        };
        let driven = self.engine.drive(&part)?;
        // Code that only raises has every type, and so would let through an update that the source refuses.
        let raw = driven.code.filter(|_| driven.may_return || !is_checked);
        let code = raw.and_then(|raw| simplify::simplify(raw, restrictions, self.declared, self.journal));
        if code.is_some() {
            self.journal.include(&driven.journal);
        }
        Some(Unobserving { code, value: driven.value })
    }

    pub(super) fn distrusts_library(&self) -> bool {
        self.observers.sees_binders && self.state.in_closure
    }

    /// Whether nothing can tell which variables and module fields the term mentions.
    pub(super) fn may_rewrite(&self, term: &Term, scope: &Scope) -> bool {
        let observers = self.observers;
        // A package records such a name only if it uses it.
        let is_recorded_if_used =
            |name: &crate::syntax::Name| observers.rebind == Rebind::Used || name.ident.is_private();
        if observers.sees_binders && term.free_names().iter().any(is_recorded_if_used) {
            return false;
        }
        match (observers.reloads, observers.sees_binders, self.state.after_update) {
            (false, ..) | (true, false, false) => true,
            (true, true, true) => false,
            _ => is_free_of_modules(term, scope, None),
        }
    }

    /// Whether a binder of this term is fixed, as [`Kept::is_fixed`](super::Kept::is_fixed) means it.
    pub(super) fn is_fixed(&self, binder: &Binder, bound: &Term, scope: &Scope) -> bool {
        let observers = self.observers;
        let is_free = || is_free_of_modules(bound, scope, Some(binder));
        observers.reloads
            && !self.state.after_update
            && match observers.sees_binders {
                true => is_free(),
                false => self.is_base(&binder.name) || (bound.is_value() && is_free()),
            }
    }
}

/// Saves driving a chain of `let`s again from each of its links. Once the budget is spent, every term counts as one.
fn is_sure_to_observe(mut term: &Term, engine: &mut OpenEngine) -> bool {
    let observes = |term: &Term| term.as_form().is_some_and(|(op, _)| is_observer(op));
    while engine.try_spend(1) {
        term = match (term.kind(), term.as_form()) {
            (Kind::Let { bound, .. }, _) if observes(bound) => return true,
            (_, Some((Op::Sequence, [first, _]))) if observes(first) => return true,
            (Kind::Let { body, .. } | Kind::LetRec { body, .. }, _) | (_, Some((Op::Sequence, [_, body]))) => body,
            (kind, _) => return matches!(kind, Kind::Mark { .. }) || observes(term),
        }
    }
    true
}

/// It names nothing of a module's, and its free variables are fixed, but for `own`.
fn is_free_of_modules(term: &Term, scope: &Scope, own: Option<&Binder>) -> bool {
    let names_module = term.members().chain(term.constructors()).any(|(path, _)| path.owner != Owner::Program);
    let annotations = build::binders(term).filter_map(|binder| binder.annotation.as_ref());
    let mut heads = annotations.flat_map(|annotation| annotation.ty.parts()).filter_map(super::typing::head);
    let is_fixed = |name: &crate::syntax::Name| {
        name.tag == Tag::Library
            || own.is_some_and(|own| own.name == *name)
            || scope.get(name).is_some_and(|kept| kept.is_fixed)
    };
    !names_module
        && !heads.any(|head| matches!(head, Head::Data(path) if path.owner != Owner::Program))
        && term.free_names().iter().all(is_fixed)
}
