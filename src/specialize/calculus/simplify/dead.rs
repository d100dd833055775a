//! Drops parameters, results and pure bindings that only feed one another.
//!
//! In `let rec f n count = if n = 0 then (1, count) else f (n - 1) (count + 1) in fst (f 9 0)`, nothing needs `count`.
//!
//! This is the first pass, so code is as the driver wrote it: a routine is called with all its arguments, and results
//! are a tuple at each end of a body, which a `match` with one arm takes apart.

use super::purity::Purity;
use crate::specialize::calculus::build;
use crate::specialize::calculus::residual::Definition;
use crate::syntax::{Binder, Form, Kind, Name, Op, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

enum Need<'a> {
    Name(&'a Name),
    /// Code, and the variables for its results; each result is needed if its variable is.
    Term(&'a Term, Option<Rc<[&'a Name]>>),
}

struct Liveness<'a> {
    routines: FxHashMap<&'a Name, &'a Definition>,
    live: FxHashSet<&'a Name>,
    /// For a variable not yet known to be live: what is needed if it is.
    waiting: FxHashMap<&'a Name, Vec<Need<'a>>>,
    needed: Vec<Need<'a>>,
    purity: Purity<'a>,
}

/// A statement that binds the results of a call or of a branch.
struct Unpacking<'t> {
    binders: Vec<&'t Rc<Binder>>,
    source: &'t Term,
    rest: &'t Term,
}

pub(super) fn prune(main: &Term, routines: &[Definition], purity: Purity) -> (Term, Vec<Definition>) {
    let bodies = routines.iter().map(|routine| Need::Term(&routine.body, Some(routine.results.iter().collect())));
    let mut liveness = Liveness {
        routines: routines.iter().map(|routine| (&routine.name, routine)).collect(),
        live: FxHashSet::default(),
        waiting: FxHashMap::default(),
        needed: bodies.chain([Need::Term(main, None)]).collect(),
        purity,
    };
    while let Some(need) = liveness.needed.pop() {
        match need {
            Need::Name(name) => {
                liveness.live.insert(name);
                liveness.needed.extend(liveness.waiting.remove(name).unwrap_or_default());
            }
            Need::Term(term, results) => liveness.visit(term, results),
        }
    }
    let pruned = routines.iter().map(|routine| Definition {
        parameters: routine.parameters.iter().filter(|each| liveness.live.contains(&each.name)).cloned().collect(),
        body: liveness.prune(&routine.body, Some(&liveness.mask(&routine.results))),
        ..routine.clone()
    });
    (liveness.prune(main, None), pruned.collect())
}

impl<'a> Liveness<'a> {
    /// The routine that a term calls, with the arguments.
    fn call<'t>(&self, term: &'t Term) -> Option<(&'a Definition, Vec<&'t Term>)> {
        let (head, arguments) = build::spine(term);
        Some((self.routines.get(build::name_of(head)?)?, arguments))
    }

    fn unpacking<'t>(&self, term: &'t Term) -> Option<Unpacking<'t>> {
        match term.kind() {
            Kind::Let { binder, bound, body } => {
                self.call(bound).map(|_| Unpacking { binders: vec![binder], source: bound, rest: body })
            }
            // What the source takes apart is a value, and never a call or a branch.
            Kind::Form(Form { op: Op::Match, operands, arms }) => match (operands.as_slice(), arms.as_slice()) {
                ([source], [arm]) if !source.is_value() => {
                    Some(Unpacking { binders: arm.pattern.binders().collect(), source, rest: &arm.body })
                }
                _ => None,
            },
            _ => None,
        }
    }

    fn when(&mut self, name: &'a Name, need: Need<'a>) {
        if self.live.contains(name) { self.needed.push(need) } else { self.waiting.entry(name).or_default().push(need) }
    }

    fn arguments(&mut self, routine: &'a Definition, arguments: Vec<&'a Term>) {
        for (parameter, argument) in routine.parameters.iter().zip(arguments) {
            self.when(&parameter.name, Need::Term(argument, None));
        }
    }

    fn visit(&mut self, term: &'a Term, results: Option<Rc<[&'a Name]>>) {
        if let Some(Unpacking { binders, source, rest }) = self.unpacking(term) {
            match self.call(source) {
                Some((routine, arguments)) => {
                    for (binder, result) in binders.iter().zip(&routine.results) {
                        self.when(&binder.name, Need::Name(result));
                    }
                    self.arguments(routine, arguments);
                }
                None => self.needed.push(Need::Term(source, Some(binders.iter().map(|binder| &binder.name).collect()))),
            }
            return self.needed.push(Need::Term(rest, results));
        }
        match (term.kind(), self.call(term), &results) {
            (_, Some((routine, arguments)), _) => {
                self.needed.extend(routine.results.iter().map(Need::Name));
                self.arguments(routine, arguments);
            }
            (_, _, Some(results)) if is_result(term) => {
                for (name, part) in results.iter().zip(parts(term, results.len())) {
                    self.when(name, Need::Term(part, None));
                }
            }
            (Kind::Var(name), ..) => self.needed.push(Need::Name(name)),
            (Kind::Let { binder, bound, body }, ..) if self.purity.is_removable(bound) => {
                self.when(&binder.name, Need::Term(bound, None));
                self.needed.push(Need::Term(body, results));
            }
            _ => {
                for (at, child) in term.children().into_iter().enumerate() {
                    self.needed.push(Need::Term(child.term, results.clone().filter(|_| is_tail(term, at))));
                }
            }
        }
    }

    fn mask<'n>(&self, names: impl IntoIterator<Item = &'n Name>) -> Vec<bool> {
        names.into_iter().map(|name| self.live.contains(name)).collect()
    }

    /// `results` says which of the code's results to keep.
    fn prune(&self, term: &Term, results: Option<&[bool]>) -> Term {
        deep(|| {
            if let Some(Unpacking { binders, source, rest }) = self.unpacking(term) {
                let (mask, source) = match self.call(source) {
                    Some((routine, _)) => (self.mask(&routine.results), self.prune(source, None)),
                    None => {
                        let mask = self.mask(binders.iter().map(|binder| &binder.name));
                        (mask.clone(), self.prune(source, Some(&mask)))
                    }
                };
                let binders: Vec<_> = kept(binders, &mask).cloned().collect();
                return build::unpacking(&binders, source, self.prune(rest, results));
            }
            match (term.kind(), self.call(term), results) {
                (_, Some((routine, arguments)), _) => {
                    let mask = self.mask(routine.parameters.iter().map(|parameter| &parameter.name));
                    let arguments = kept(arguments, &mask).map(|argument| self.prune(argument, None));
                    build::call(&routine.name, arguments.collect())
                }
                (_, _, Some(mask)) if is_result(term) => {
                    build::tuple(kept(parts(term, mask.len()), mask).map(|part| self.prune(part, None)).collect())
                }
                (Kind::Let { binder, body, .. }, ..) if self.waiting.contains_key(&binder.name) => {
                    self.prune(body, results)
                }
                _ => build::map_children(term, |at, child| self.prune(child, results.filter(|_| is_tail(term, at)))),
            }
        })
    }
}

fn kept<'m, T: 'm>(items: Vec<T>, mask: &'m [bool]) -> impl Iterator<Item = T> + 'm {
    items.into_iter().zip(mask).filter_map(|(item, &keep)| keep.then_some(item))
}

/// At the end of a body: whether this gives results, and is not code that never returns.
fn is_result(term: &Term) -> bool {
    matches!(term.kind(), Kind::Var(_) | Kind::Const(_) | Kind::Lambda { .. })
        || term.as_form().is_some_and(|(op, _)| op.constructs())
}

/// Whether the result of this child is the term's.
fn is_tail(term: &Term, child: usize) -> bool {
    match term.kind() {
        Kind::Let { .. } | Kind::Form(Form { op: Op::Sequence | Op::If | Op::Match, .. }) => child > 0,
        kind => matches!(kind, Kind::Form(Form { op: Op::Try, .. })),
    }
}

/// The parts of a tuple of this many.
fn parts(mut tuple: &Term, count: usize) -> Vec<&Term> {
    let mut parts = Vec::new();
    while let (Some((Op::Pair, [first, rest])), true) = (tuple.as_form(), parts.len() + 1 < count) {
        parts.push(first);
        tuple = rest;
    }
    parts.extend((count > 0).then_some(tuple));
    parts
}
