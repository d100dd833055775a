//! Specialises a program whose binders can be observed.
//!
//! Each largest subterm that observes nothing, calls nothing unknown and has a first-order result is driven: none of its
//! own binders is ever in the context of an observer, so they may go. All else stays, binder for binder.
//!
//! ```text
//! let n = 3 in fun x -> let p = power n x in update; rate * p
//!                               ^^^^^^^^^                     driven, and n and power are known
//!                                                    ^^^^^^^^ driven, but nothing is known any more
//! ```
//!
//! To the driver a binder that stays is an opaque name with a *fact*, which is consulted only where the name is taken
//! apart. So `fst (y, 1)` gives `y`, as it does at destruct time, and never the value that `y` has now.

mod part;
mod unfold;

use super::build;
use super::drive::{Facts, OpenEngine};
use super::job::Job;
use super::observers::Observers;
use super::typing::{self, Applied, Subterms, Typing};
use crate::engine::{Binding, Value};
use crate::specialize::driver::{Decision, Journal, Verb};
use crate::syntax::Recursive;
use crate::syntax::{
    Arm, Binder, Body, Constant, Declared, Form, Head, Kind, Library, Name, Op, PersistentMap, Term, deep,
};
use std::rc::Rc;

/// A binder that stays.
struct Kept {
    binding: Binding,
    /// It has its value before any update, and no module has a part in that value.
    is_fixed: bool,
    /// The `fun` that it is bound to, and that function's scope but for itself.
    closure: Option<Closure>,
}

/// A `fun`, with the scope that it stands in.
type Closure = (Term, Scope);
type Scope = PersistentMap<Name, Rc<Kept>>;

/// What holds at a point of the evaluation.
#[derive(Clone, Default)]
struct State {
    facts: Facts,
    /// An update may have come before, or may come while this code waits to run.
    after_update: bool,
    /// This code is in a closure, which may be marshalled, or called at any time.
    in_closure: bool,
    /// How many places before it may have applied an update.
    updates: usize,
    /// It runs only if some unknown test allows.
    is_speculative: bool,
    /// How many of the unknown arguments are still to be taken.
    awaited_arguments: usize,
}

struct Walk<'a> {
    engine: &'a mut OpenEngine,
    journal: &'a mut Journal,
    declared: &'a Declared,
    observers: &'a Observers,
    typing: &'a Typing,
    subterms: &'a Subterms,
    state: State,
    unfoldings: usize,
}

/// A residual term, and its value if that is known.
struct Walked {
    term: Term,
    value: Option<Value>,
}

/// A term that is sure to observe nothing.
struct Unobserving {
    /// What to put in its place, if it may be replaced.
    code: Option<Term>,
    value: Option<Value>,
}

/// The binders that stay have their types from the source as `inferred`.
pub(super) fn specialise(job: &Job, body: &Body, engine: &mut OpenEngine, journal: &mut Journal) -> Body {
    let Job { declared, observers, applied, unknowns, .. } = job;
    let applied = Applied { declared, body: applied, unknowns, monomorphic: true };
    let subterms = job.typing.as_ref().and_then(|typing| Subterms::of(applied, &typing.parameters).ok());
    let (typing, subterms) = (&job.typing.clone().unwrap_or_default(), &subterms.unwrap_or_default());
    let is_alone = job.program.term().is_some();
    body.map(|term| {
        // Another thread may load a module at any moment.
        let after_update = observers.reloads && !is_alone;
        let state = State { after_update, awaited_arguments: unknowns.len(), ..State::default() };
        let mut walk = Walk { engine, journal, declared, observers, typing, subterms, state, unfoldings: 0 };
        walk.term(term, &Scope::default(), is_alone).term
    })
}

impl Walk<'_> {
    /// `is_result` if the term's value is the whole program's: a function there is called only from outside.
    fn term(&mut self, term: &Term, scope: &Scope, is_result: bool) -> Walked {
        deep(|| match term.kind() {
            Kind::Const(constant) => Walked { term: term.clone(), value: Some(Value::Const(constant.clone())) },
            Kind::Var(name) => match scope.get(name) {
                Some(kept) => Walked {
                    term: build::variable(&kept.binding.name()),
                    value: Some(Value::Name(kept.binding.clone())),
                },
                None => Walked { term: term.clone(), value: None },
            },
            Kind::Form(form @ Form { op: Op::Guard, .. }) => {
                Walked { term: self.form(term, form, scope, is_result), value: None }
            }
            _ => match self.drive(term, scope, true) {
                Some(Unobserving { code: Some(term), value }) => Walked { term, value },
                Some(Unobserving { code: None, value }) => {
                    let before = self.state.clone();
                    let term = self.structure(term, scope, is_result, true);
                    self.state = before;
                    Walked { term, value }
                }
                None => Walked { term: self.structure(term, scope, is_result, false), value: None },
            },
        })
    }

    /// Keeps the outermost node of a term.
    fn structure(&mut self, term: &Term, scope: &Scope, is_result: bool, observes_nothing: bool) -> Term {
        let kind = match term.kind() {
            Kind::Lambda { parameter, body } => {
                let before = self.state.clone();
                // A function that is returned can be called again, and a module that one call loads stays for the next.
                let is_result = is_result && (before.awaited_arguments > 0 || !self.observers.reloads);
                self.state.awaited_arguments = before.awaited_arguments.saturating_sub(1);
                if !is_result {
                    (self.state.after_update, self.state.in_closure) = (true, true);
                    self.forget();
                }
                let is_fixed = is_result && (self.observers.sees_binders || self.is_base(&parameter.name));
                let (parameter, scope) = self.bind(parameter, scope, is_fixed, None);
                let body = self.term(body, &scope, is_result).term;
                self.state = before;
                if is_result {
                    self.explain(&parameter);
                }
                Kind::Lambda { parameter, body }
            }
            Kind::Let { binder, bound, body } => {
                let walked = self.term(bound, scope, false);
                return self.define(binder, (bound, scope), walked, scope, |walk, scope| {
                    walk.term(body, scope, is_result).term
                });
            }
            Kind::LetRec { functions, body } => {
                // Only a function that stands alone is unfolded, or can be fixed.
                let is_alone = functions.len() == 1;
                let (mut inner, mut kept) = (scope.clone(), Vec::new());
                for Recursive { binder, function } in functions {
                    let is_fixed = is_alone && self.is_fixed(binder, function, scope);
                    let (own, wider) =
                        self.bind(binder, &inner, is_fixed, is_alone.then(|| (function.clone(), scope.clone())));
                    inner = wider;
                    kept.push(own);
                }
                let walked: Vec<Walked> = functions.iter().map(|it| self.term(&it.function, &inner, false)).collect();
                functions
                    .iter()
                    .zip(&walked)
                    .for_each(|(it, walked)| self.learn(&it.binder.name, &inner, walked.value.clone()));
                let before_update = !self.state.after_update;
                let body = self.term(body, &inner, is_result).term;
                if before_update && kept.iter().all(|own| self.is_unneeded(own, &body)) {
                    return body;
                }
                kept.iter().for_each(|own| self.explain(own));
                let each = |(binder, walked): (_, Walked)| Recursive { binder, function: walked.term };
                Kind::LetRec { functions: kept.into_iter().zip(walked).map(each).collect(), body }
            }
            Kind::Mark { mark, body } => {
                Kind::Mark { mark: mark.clone(), body: self.term(body, scope, is_result).term }
            }
            Kind::Form(form) => match (!observes_nothing).then(|| self.unfold(term, scope, is_result)).flatten() {
                Some(unfolded) => return unfolded,
                None => return self.form(term, form, scope, is_result),
            },
            Kind::Var(_) | Kind::Const(_) | Kind::Marshalled(_) => return term.clone(),
        };
        Term::new(kind, term.span().clone())
    }

    /// `let binder = walked in …`, where `walked` is what became of `source`.
    fn define(
        &mut self,
        binder: &Binder,
        (source, its_scope): (&Term, &Scope),
        walked: Walked,
        scope: &Scope,
        body: impl FnOnce(&mut Self, &Scope) -> Term,
    ) -> Term {
        let closure = matches!(source.kind(), Kind::Lambda { .. }).then(|| (source.clone(), its_scope.clone()));
        let (kept, inner) = self.bind(binder, scope, self.is_fixed(binder, source, its_scope), closure);
        self.learn(&binder.name, &inner, walked.value);
        let before_update = !self.state.after_update;
        let body = body(self, &inner);
        if before_update && walked.term.is_value() && self.is_unneeded(&kept, &body) {
            return body;
        }
        self.explain(&kept);
        build::let_in(kept, walked.term, body)
    }

    fn form(&mut self, term: &Term, form: &Form, scope: &Scope, is_result: bool) -> Term {
        let (mut operands, mut arms) = (Vec::new(), Vec::new());
        let evaluated = if matches!(form.op, Op::If | Op::Guard) { 1 } else { form.operands.len() };
        for (index, operand) in form.operands.iter().take(evaluated).enumerate() {
            let walked = self.term(operand, scope, is_result && form.op == Op::Sequence && index == 1);
            if form.op == Op::If
                && let Some(&Value::Const(Constant::Bool(truth))) =
                    walked.value.as_ref().map(|test| self.state.facts.expose(test))
                && self.may_rewrite(term, scope)
                && !(self.observers.reloads && self.state.after_update)
            {
                return self.term(&form.operands[if truth { 1 } else { 2 }], scope, is_result).term;
            }
            operands.push(walked.term);
        }

        // A guard that fails may have taken an update before a later arm is tried.
        let guards = form.arms.iter().filter_map(|arm| arm.guard_and_result().0);
        if self.observers.updates
            && guards.flat_map(Term::ops).any(|op| matches!(op, Op::Update | Op::Apply | Op::Receive))
        {
            (self.state.after_update, self.state.updates) = (true, self.state.updates + 1);
            self.forget();
        }
        let (before, mut updates) = (self.state.clone(), self.state.updates);
        let mut alternative = |walk: &mut Self, body: &Term, scope: &Scope| {
            walk.state.is_speculative = true;
            let body = walk.term(body, scope, is_result && form.op != Op::Try).term;
            updates = updates.max(std::mem::replace(&mut walk.state, before.clone()).updates);
            body
        };
        operands.extend(form.operands[evaluated..].iter().map(|branch| alternative(self, branch, scope)));
        for arm in &form.arms {
            let mut scope = scope.clone();
            let pattern = arm.pattern.map_binders(&mut |binder| {
                let is_fixed = !self.observers.sees_binders && !self.state.after_update && self.is_base(&binder.name);
                let kept;
                (kept, scope) = self.bind(binder, &scope, is_fixed, None);
                kept
            });
            arms.push(Arm { pattern, body: alternative(self, &arm.body, &scope) });
        }
        let is_library =
            |term: &Term| build::name_of(term).is_some_and(|name| Library::ALL.map(Library::name).contains(name));
        let may_update = match &form.op {
            Op::Update | Op::Receive => true,
            Op::Apply => !is_library(&form.operands[0]) || self.distrusts_library(),
            _ => updates > before.updates,
        };
        if may_update && self.observers.updates {
            (self.state.after_update, self.state.updates) = (true, updates + 1);
            self.forget();
        }
        if form.op == Op::Update && self.observers.sees_binders {
            let decision =
                Decision::new(Verb::Generalised, "every name in scope", "this `update` may change any of them");
            self.journal.record(decision.at(term.span()).times(0));
        }
        Term::new(Kind::Form(Form { op: form.op.clone(), operands, arms }), term.span().clone())
    }

    fn bind(
        &mut self,
        binder: &Binder,
        scope: &Scope,
        is_fixed: bool,
        closure: Option<Closure>,
    ) -> (Rc<Binder>, Scope) {
        let inferred = self.typing.binders.get(&binder.name).cloned();
        let binding = Binding::opaque(Rc::new(Binder { inferred, ..binder.clone() }));
        let (kept, mut scope) = (binding.binder(), scope.clone());
        scope.insert(binder.name.clone(), Rc::new(Kept { binding, is_fixed, closure }));
        (kept, scope)
    }

    fn learn(&mut self, name: &Name, scope: &Scope, value: Option<Value>) {
        if let Some((kept, value)) = scope.get(name).zip(value) {
            self.engine.name(&value, &name.ident);
            self.state.facts.insert(kept.binding.stamp(), value);
        }
    }

    /// At construct time a value is substituted at once, so nothing can change it.
    fn forget(&mut self) {
        if self.observers.sees_binders {
            self.state.facts = Facts::default();
        }
    }

    fn is_base(&self, name: &Name) -> bool {
        self.typing.binders.get(name).is_some_and(is_base)
    }

    fn is_unneeded(&mut self, binder: &Binder, body: &Term) -> bool {
        let is_dead = || !build::mentions(body).any(|name| *name == binder.name);
        !self.observers.sees_binders && self.engine.try_spend(body.subterms().count() / 8) && is_dead()
    }

    fn explain(&mut self, binder: &Binder) {
        let observers = self.observers;
        if observers.sees_binders && !binder.name.ident.is_private() {
            let reason = match &observers.first {
                Some((word, _)) => format!("the program uses `{word}`, which could observe it"),
                None => "an unknown argument could observe it".to_owned(),
            };
            let decision = Decision::new(Verb::Kept, format!("the binding of `{}`", binder.name.ident), reason);
            self.journal.record(decision.at(&binder.span).times(0));
        }
    }
}

fn is_base(ty: &crate::syntax::Type) -> bool {
    matches!(typing::head(ty), Some(Head::Int | Head::Char | Head::Bool | Head::String | Head::Unit))
}
