//! Drops parameters that are always the same variable.
//!
//! `let rec f n i = … f n (i + 1) in fun m -> f m 0` becomes `fun m -> let rec f i = … f (i + 1) in f 0`. This matters
//! most at destruct time, where each use of `n` would take a step for every call that had handed it down.

use crate::specialize::calculus::build;
use crate::syntax::{Binder, Kind, Name, Op, Term, deep};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub(super) fn drop_parameters(term: &Term) -> Term {
    // Inner functions go first: their calls of an outer one may then be seen to pass a parameter on.
    let term = term.map(Rc::clone, drop_parameters);
    let Kind::LetRec { functions, body } = term.kind() else { return term };
    let [crate::syntax::Recursive { binder, function }] = functions.as_slice() else { return term };
    let (inner, outer) = (calls(function, &binder.name), calls(body, &binder.name));
    let arity = inner.iter().chain(&outer).map(Vec::len).min().filter(|_| !outer.is_empty()).unwrap_or(0);
    let (mut parameters, own_body) = build::curried(function);
    let later = parameters.split_off(arity.min(parameters.len()));
    let own_body = &later.into_iter().rfold(own_body.clone(), |body, parameter| build::lambda(parameter.clone(), body));
    let invariant = |(position, parameter): (usize, &&Rc<Binder>)| {
        let given = build::name_of(outer[0][position])?;
        let all_pass =
            |calls: &[Vec<&Term>], name| calls.iter().all(|call| build::name_of(call[position]) == Some(name));
        (*given != binder.name && all_pass(&outer, given) && all_pass(&inner, &parameter.name))
            .then(|| (parameter.name.clone(), given.clone()))
    };
    let same: FxHashMap<Name, Name> = parameters.iter().enumerate().filter_map(invariant).collect();
    if same.is_empty() {
        return term;
    }

    let dropped: Vec<bool> = parameters.iter().map(|parameter| same.contains_key(&parameter.name)).collect();
    let left: Vec<Rc<Binder>> = parameters.into_iter().filter(|each| !same.contains_key(&each.name)).cloned().collect();
    let dropping = Dropping { function: &binder.name, dropped: &dropped, same: &same };
    let (function, body) = (build::function(&left, dropping.term(own_body)), dropping.term(body));
    let define = |body: &Term| Kind::letrec(binder.clone(), function.clone(), body.clone()).into();
    // Every call is in the scope of all those variables, so their binders are nested.
    match build::binders(&body).filter(|binder| same.values().any(|given| *given == binder.name)).last() {
        Some(innermost) => in_scope_of(&body, &innermost.name, &define),
        None => define(&body),
    }
}

/// The arguments at each mention of a function.
fn calls<'t>(term: &'t Term, function: &Name) -> Vec<Vec<&'t Term>> {
    let (mut found, mut pending) = (Vec::new(), vec![term]);
    while let Some(term) = pending.pop() {
        let (head, arguments) = build::spine(term);
        pending.extend(head.children().iter().map(|child| child.term).chain(arguments.iter().copied()));
        if build::name_of(head) == Some(function) {
            found.push(arguments);
        }
    }
    found
}

struct Dropping<'a> {
    function: &'a Name,
    dropped: &'a [bool],
    same: &'a FxHashMap<Name, Name>,
}

impl Dropping<'_> {
    fn term(&self, term: &Term) -> Term {
        if let Some(given) = build::name_of(term).and_then(|name| self.same.get(name)) {
            return build::variable(given);
        }
        let (head, arguments) = build::spine(term);
        if build::name_of(head) != Some(self.function) {
            return term.map(Rc::clone, |child| self.term(child));
        }
        let mut arguments = arguments.into_iter().map(|argument| deep(|| self.term(argument)));
        let own =
            self.dropped.iter().zip(&mut arguments).filter(|(dropped, _)| !**dropped).map(|(_, argument)| argument);
        let call = build::call(self.function, own.collect());
        arguments.fold(call, |function, argument| build::form(Op::Apply, [function, argument]))
    }
}

/// Wraps the scope of a variable; after the last parameter, if it is one of several.
fn in_scope_of(term: &Term, name: &Name, wrap: &impl Fn(&Term) -> Term) -> Term {
    let children = term.children();
    build::map_children(term, |at, child| {
        match (children[at].binders.iter().any(|own| own.name == *name), term.kind()) {
            (true, Kind::Lambda { .. }) => {
                let (parameters, body) = build::curried(child);
                parameters.into_iter().rfold(wrap(body), |body, parameter| build::lambda(parameter.clone(), body))
            }
            (true, _) => wrap(child),
            _ => in_scope_of(child, name, wrap),
        }
    })
}
