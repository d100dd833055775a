//! Makes one term of routines that call one another.
//!
//! A cycle of routines is nested: the one that is called from outside is defined,
//! and the rest inside its body. A cycle that is entered at two routines is nested once for each.

use crate::graph::components;
use crate::specialize::calculus::build::{self, mentions};
use crate::specialize::calculus::residual::Definition;
use crate::specialize::driver::{Budget, Journal};
use crate::syntax::{Kind, Name, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// A routine that calls nothing and has at most this many nodes is inlined at every call.
const TINY: usize = 6;
/// The most nodes in all the definitions.
const NODES: u64 = 400_000;

/// The routines that `main` leads to.
pub(super) fn reached(main: &Term, routines: Vec<Definition>) -> Vec<Definition> {
    let mut unreached: FxHashMap<Name, Definition> =
        routines.into_iter().map(|each| (each.name.clone(), each)).collect();
    let mut reached: Vec<Definition> = mentions(main).filter_map(|name| unreached.remove(name)).collect();
    let mut next = 0;
    while let Some(body) = reached.get(next).map(|routine| routine.body.clone()) {
        reached.extend(mentions(&body).filter_map(|name| unreached.remove(name)));
        next += 1;
    }
    reached
}

/// Binders may be repeated in the result.
pub(super) fn link(main: &Term, routines: Vec<Definition>, journal: &mut Journal) -> Option<Term> {
    let routines = reached(main, routines);
    let mut calls: FxHashMap<&Name, usize> = routines.iter().map(|routine| (&routine.name, 0)).collect();
    for name in routines.iter().map(|routine| &routine.body).chain([main]).flat_map(mentions) {
        calls.entry(name).and_modify(|count| *count += 1);
    }
    let is_tiny = |body: &Term| build::is_within(body, TINY) && !mentions(body).any(|name| calls.contains_key(name));
    let (inlined, kept): (Vec<&Definition>, Vec<&Definition>) =
        routines.iter().partition(|routine| calls[&routine.name] == 1 || is_tiny(&routine.body));
    let inlined: FxHashMap<&Name, &Definition> = inlined.into_iter().map(|routine| (&routine.name, routine)).collect();
    kept.iter().for_each(|routine| journal.record(routine.decision.clone()));

    let index: FxHashMap<&Name, usize> =
        kept.iter().enumerate().map(|(index, routine)| (&routine.name, index)).collect();
    let node = |body: &Term| {
        let body = inline(body, &inlined);
        Node { callees: mentions(&body).filter_map(|name| index.get(name).copied()).collect(), body }
    };
    let nodes: Vec<Node> = kept.iter().map(|routine| node(&routine.body)).collect();
    Nesting { routines: &kept, nodes: &nodes, in_scope: FxHashSet::default(), size: Budget::new(NODES) }
        .close(&node(main))
}

fn inline(term: &Term, inlined: &FxHashMap<&Name, &Definition>) -> Term {
    let (head, arguments) = build::spine(term);
    let Some(routine) = build::name_of(head).and_then(|name| inlined.get(name)) else {
        return term.map(Rc::clone, |child| inline(child, inlined));
    };
    deep(|| {
        routine.parameters.iter().zip(arguments).rfold(inline(&routine.body, inlined), |body, (parameter, argument)| {
            build::let_in(parameter.clone(), inline(argument, inlined), body)
        })
    })
}

struct Node {
    body: Term,
    callees: Vec<usize>,
}

struct Nesting<'a> {
    routines: &'a [&'a Definition],
    nodes: &'a [Node],
    in_scope: FxHashSet<usize>,
    size: Budget,
}

impl Nesting<'_> {
    /// The cycles of routines that a body needs and are not in scope: callees first, and each in the order of its calls.
    fn cycles(&self, body: &Node) -> Vec<Vec<usize>> {
        let mut met = FxHashMap::default();
        let components = components(None, |routine: Option<usize>| {
            met.insert(routine, met.len());
            let callees = routine.map_or(body, |routine| &self.nodes[routine]).callees.iter().rev();
            callees.filter(|callee| !self.in_scope.contains(callee)).copied().map(Some).collect()
        });
        let in_order = |mut cycle: Vec<Option<usize>>| {
            cycle.sort_by_key(|routine| met[routine]);
            cycle.into_iter().flatten().collect()
        };
        components.into_iter().skip(1).rev().map(in_order).collect()
    }

    /// The body, under definitions of all that it needs and is not in scope.
    fn close(&mut self, node: &Node) -> Option<Term> {
        self.size.spend(node.body.subterms().count() as u64).ok()?;
        let cycles = self.cycles(node);
        let mut entries: FxHashSet<usize> = node.callees.iter().copied().collect();
        for cycle in &cycles {
            self.size.spend(cycle.len() as u64).ok()?;
            let callees = cycle.iter().flat_map(|&member| &self.nodes[member].callees);
            entries.extend(callees.filter(|callee| !cycle.contains(callee)));
        }
        let mut definitions = Vec::new();
        for routine in cycles.into_iter().flatten().filter(|routine| entries.contains(routine)) {
            self.in_scope.insert(routine);
            definitions.push((routine, deep(|| self.close(&self.nodes[routine]))?));
        }
        Some(definitions.into_iter().rfold(node.body.clone(), |body, (routine, own)| {
            self.in_scope.remove(&routine);
            let Definition { name, parameters, .. } = self.routines[routine];
            Kind::letrec(build::binder(name.clone()), build::function(parameters, own), body).into()
        }))
    }
}
