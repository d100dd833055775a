//! A call of a known function: is it unfolded, or does it become a call of a residual routine?
//!
//! It is unfolded unless it starts or closes a speculative loop, or unfolding it again would repeat much code.

use super::block::{Block, End};
use super::closure::Function;
use super::history::{Key, Use, Visit};
use super::shape::{Outermost, Shape, Slot};
use super::{Abort, Attempt, Driver};
use crate::engine::{Binding, Thread, Value};
use crate::specialize::driver::{Decision, Origin, Verb};
use crate::syntax::Op;
use std::rc::Rc;

/// The most calls that may be under way.
const DEPTH: usize = 30_000;
/// An unfolding that writes this many statements is worth a routine, if it is needed twice.
const LARGE: u64 = 12;
/// After this many large unfoldings under one key, the calls are generalised to share a routine.
const VERSIONS: usize = 3;

pub(super) struct Call {
    pub function: Rc<Function>,
    /// What the closure captures, and then the argument.
    pub parts: Vec<Value>,
    pub shape: Shape,
    pub key: Key,
}

impl Driver<'_> {
    pub(super) fn describe(&mut self, closure: &Value, argument: &Value, used: Use) -> Attempt<Call> {
        let (function, env) = self.engine.closures.open(closure).ok_or(Abort::GiveUp)?;
        let (point, mut parts) = (function.point, function.captures(env));
        parts.push(argument.clone());
        self.spend(parts.len() as u64)?;
        let shape = self.compound(Outermost::Call(point), &parts, closure);
        let slots = self.kept.get(&point).map_or(&[][..], Vec::as_slice);
        let key = Key { point, used, kept: slots.iter().map(|slot| self.learnt.shapes.in_slot(shape, slot)).collect() };

        let is_open_ended = used == Use::Escapes
            || self.learnt.not_unrolled.contains(&point)
            || self.history.speculates(point, self.knowledge.tests);
        if !slots.is_empty() && is_open_ended && self.keys.insert(key.clone()) {
            let values: Vec<(Slot, Shape)> = slots.iter().copied().zip(key.kept.iter().copied()).collect();
            let variant_limits = self.engine.variant_limits;
            self.variants.admit(point, &values, |_| variant_limits).map_err(|slot| self.abandon(slot))?;
        }
        Ok(Call { function, parts, shape, key })
    }

    /// A thread in which the engine has the call to take.
    fn calling(&mut self, closure: &Value, argument: &Value) -> Attempt<Thread> {
        let form = self.engine.assemble(Op::Apply, Rc::new([]), &Default::default());
        let mut thread = self.engine.thread_at_form(form, Binding::root(), &[closure.clone(), argument.clone()]);
        let refused = thread.contract(&mut self.engine.forms, crate::engine::Redex::Form).is_err();
        self.forbid(refused).map(|()| thread)
    }

    /// Drives the body of a call.
    pub(super) fn enter(&mut self, key: &Key, shape: Shape, call: [&Value; 2]) -> Attempt<End> {
        if self.history.depth > DEPTH {
            return Err(Abort::OutOfBudget);
        }
        let thread = self.calling(call[0], call[1])?;
        self.history.enter(key, Visit { shape, tests: self.knowledge.tests });
        self.run(thread)
    }

    pub(super) fn apply(&mut self, closure: &Value, argument: &Value) -> Attempt<End> {
        if let Some((function, _)) = self.engine.closures.open(closure) {
            self.suggest_name(argument, &function.parameter);
            if function.is_curried {
                let thread = self.calling(closure, argument)?;
                return self.run(thread);
            }
        }
        let call = self.describe(closure, argument, Use::Called)?;
        match self.entry_for(&call) {
            Some(entry) => self.call_routine(&call, entry),
            None => {
                let (written, tests) = (self.written.used(), self.knowledge.tests);
                let end = self.enter(&call.key, call.shape, [closure, argument])?;
                self.history.leave(&call.key, true);
                if self.written.used() - written < LARGE { Ok(end) } else { self.note_large(&call, end, tests) }
            }
        }
    }

    /// The configuration that a routine for this call must cover, or `None` if the call is to be unfolded.
    fn entry_for(&mut self, call: &Call) -> Option<Shape> {
        let (nearest, plain) = (self.history.nearest(&call.key), self.learnt.shapes[call.shape].plain);
        let is_not_unrolled = self.learnt.not_unrolled.contains(&call.key.point);
        let is_open = self.solver.find_open(&call.key).is_some();
        match nearest {
            Some(visit) if visit.tests == self.knowledge.tests && visit.shape != call.shape && !is_not_unrolled => None,
            _ if is_open || is_not_unrolled => Some(call.shape),
            Some(visit) => {
                self.found_loop_heads |= self.learnt.loop_heads.insert(self.learnt.shapes[visit.shape].plain);
                Some(self.widen(visit.shape, call, "it changes in a loop under an unknown test"))
            }
            None if self.learnt.loop_heads.contains(&plain) => Some(call.shape),
            None if self.large_calls.contains(&plain) => {
                self.found_loop_heads |= self.learnt.loop_heads.insert(plain);
                Some(call.shape)
            }
            None => {
                let &(count, last) = self.large_keys.get(&call.key).filter(|(count, _)| *count >= VERSIONS)?;
                let entry = self.widen(last, call, "a version for each of its values would make too much code");
                self.large_keys.insert(call.key.clone(), (count, entry));
                Some(entry)
            }
        }
    }

    /// Generalises a configuration to cover a call too.
    pub(super) fn widen(&mut self, old: Shape, call: &Call, reason: &str) -> Shape {
        let (point, mut lost) = (call.key.point, Vec::new());
        let (shapes, division) = (&mut self.learnt.shapes, &self.learnt.division);
        let is_general = self.learnt.fully_generalised.contains(&point);
        let general = shapes.generalise(old, call.shape, point, &mut |slot| {
            lost.push(slot);
            if is_general { Origin::Input } else { division.lose(slot) }
        });
        let reason = if self.learnt.not_unrolled.contains(&point) {
            "it changes in a loop that is not unrolled"
        } else {
            reason
        };
        for (title, span) in lost.iter().filter_map(|slot| self.slot_title(slot)).collect::<Vec<_>>() {
            self.note_once(Decision::new(Verb::Generalised, title, reason).at(&span));
        }
        general
    }

    /// A routine may be driven many times over, and that is no news.
    pub(super) fn note_once(&mut self, decision: Decision) {
        self.journal.record(decision.times(0));
    }

    /// Results of several forms would have to be generalised if a routine gave them, so such a call is never shared.
    fn note_large(&mut self, call: &Call, end: End, tests: usize) -> Attempt<End> {
        let block = Block::of(end);
        let results = block.results();
        self.spend(results.len() as u64 / 8)?;
        let shapes: Vec<Shape> = results.iter().map(|result| self.shape(result)).collect();
        let skeletons: Vec<Shape> = shapes.into_iter().map(|shape| self.learnt.shapes[shape].skeleton).collect();
        if skeletons.windows(2).all(|pair| pair[0] == pair[1]) {
            self.large_calls.insert(self.learnt.shapes[call.shape].plain);
            if tests > 0 && self.history.nearest(&call.key).is_none() {
                let (count, last) = self.large_keys.entry(call.key.clone()).or_insert((0, call.shape));
                (*count, *last) = (*count + 1, call.shape);
            }
        }
        Ok(block.end)
    }
}
