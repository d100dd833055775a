//! Residual functions. Each takes the holes of one configuration, and gives the holes of what is known of its result.
//!
//! Routines are closed, so any code may call any of them; `simplify` finds each its place.

use super::block::{Block, End, Knowledge};
use super::call::Call;
use super::history::{Key, Use};
use super::lift::Packing;
use super::shape::{Outermost, Shape};
use super::{Attempt, Driver, Routine};
use crate::engine::Value;
use crate::specialize::calculus::build;
use crate::specialize::calculus::residual::Definition;
use crate::specialize::driver::{Decision, Origin, Recursive, RoutineId, Routines, Verb, solve};
use crate::syntax::{self, Binder, Constant, Head, Term};
use std::rc::Rc;

impl Driver<'_> {
    pub(super) fn call_routine(&mut self, call: &Call, entry: Shape) -> Attempt<End> {
        let (id, term) = self.invoke(call, entry)?;
        let Routine { summary: Some(summary), may_raise, is_constant, .. } = self.routines[id.index()] else {
            return Ok(End::Never(term));
        };
        let value = match is_constant {
            true => self.learnt.shapes[summary].sample.clone(),
            false => self.unpack(term, &Packing::of(summary), may_raise)?,
        };
        Ok(self.returning(value))
    }

    /// `fun x -> routine … x`
    pub(super) fn lift_closure(&mut self, closure: &Value) -> Attempt<Term> {
        self.forbid(self.restrictions.is_observed)?;
        let source = self.engine.closures.open(closure).map(|(function, _)| function.parameter.clone());
        let (argument, binder) = self.unknown(source.as_ref().map(|source| &source.name.ident), Origin::Input);
        let call = self.describe(closure, &argument, Use::Escapes)?;
        let (_, body) = self.invoke(&call, call.shape)?;
        // Inference cannot tell a record's type from its uses, so that annotation is needed.
        let annotation = source.and_then(|source| source.annotation.clone()).filter(|annotation| {
            let shapes = || annotation.ty.parts().map(syntax::Type::shape);
            !annotation.written
                || (shapes().any(|shape| matches!(shape, syntax::Shape::Apply(Head::Record(_), _)))
                    && !shapes().any(|shape| matches!(shape, syntax::Shape::Variable(_))))
        });
        Ok(build::lambda(Rc::new(Binder { annotation, ..Binder::clone(&binder) }), body))
    }

    fn invoke(&mut self, call: &Call, entry: Shape) -> Attempt<(RoutineId, Term)> {
        let finished = self.finished.get(&(self.learnt.shapes[entry].plain, call.key.used)).copied();
        let id = match (finished, self.solver.find_open(&call.key)) {
            (Some(id), _) => id,
            (None, Some(id)) => {
                let old = self.routines[id.index()].entry;
                let entry = self.widen(old, call, "it changes in a loop under an unknown test");
                if entry != old {
                    let routine = &mut self.routines[id.index()];
                    (routine.entry, routine.is_widened) = (entry, true);
                    self.solver.widened(id);
                }
                id
            }
            (None, None) => self.open(call, entry),
        };
        solve(self, id)?;
        let Routine { name, entry, .. } = &self.routines[id.index()];
        let (name, shapes) = (name.clone(), self.learnt.shapes[*entry].parts.clone());
        let arguments = self.at_holes_of_all(shapes.into_iter().zip(call.parts.iter().cloned()).collect())?;
        Ok((id, build::call(&name, self.lift_all(&arguments)?)))
    }

    fn open(&mut self, call: &Call, entry: Shape) -> RoutineId {
        let own = call.function.name.as_ref().filter(|name| !name.is_private()).map_or("f", AsRef::as_ref);
        let number = call.key.kept.iter().find_map(|&kept| match self.learnt.shapes[kept].outermost {
            Outermost::Const(Constant::Int(number)) if number >= 0 => Some(number),
            _ => None,
        });
        let ident = number.map_or_else(|| own.to_owned(), |number| format!("{own}_{number}"));
        let summary = (call.key.used == Use::Escapes).then(|| self.learnt.shapes.hole(Origin::Input));
        self.routines.push(Routine {
            name: build::fresh_name(ident.as_str().into()),
            function: call.function.clone(),
            key: call.key.clone(),
            first_entry: entry,
            entry,
            is_widened: false,
            summary,
            may_raise: false,
            is_constant: false,
            code: None,
        });
        self.solver.open(call.key.clone())
    }

    fn decision(&self, Routine { function, key, .. }: &Routine) -> Decision {
        let kept = self.kept.get(&key.point).into_iter().flatten().zip(&key.kept);
        let values = kept.filter_map(|(slot, &value)| match &self.learnt.shapes[value].outermost {
            Outermost::Const(constant) => Some(format!("{} = {constant}", function.variable(slot.path().next()?))),
            _ => None,
        });
        let values = values.collect::<Vec<_>>().join(", ");
        let subject = if values.is_empty() { function.title() } else { format!("{} for {values}", function.title()) };
        Decision::new(Verb::Specialised, subject, "it recurs, or is called from several places").at(&function.span)
    }

    /// The routine's parameters and body.
    fn body(&mut self, id: RoutineId) -> Attempt<(Vec<Rc<Binder>>, Block)> {
        let Routine { function, key, entry, .. } = &self.routines[id.index()];
        let (function, key, entry) = (function.clone(), key.clone(), *entry);
        let mut parameters = Vec::new();
        let mut parts = self.instances_of_parts(entry, None, &mut |driver, name, origin| {
            let (unknown, binder) = driver.unknown(name, origin);
            parameters.push(binder);
            unknown
        })?;
        let argument = parts.pop().unwrap_or(Value::UNIT);
        let closure = function.close(&self.learnt.shapes[entry].sample, parts);
        let block = self.in_block(Vec::new(), |driver| match key.used {
            Use::Called => {
                driver.enter(&key, entry, [&closure, &argument]).inspect(|_| driver.history.leave(&key, false))
            }
            Use::Escapes => {
                // Whether it is called at all is unknown.
                driver.knowledge.tests += 1;
                driver.apply(&closure, &argument)
            }
        })?;
        Ok((parameters, block))
    }
}

impl Recursive for Driver<'_> {
    type Key = Key;

    fn routines(&mut self) -> &mut Routines<Key> {
        &mut self.solver
    }

    fn drive(&mut self, id: RoutineId) -> Attempt<bool> {
        self.count_written()?;
        let callers = self.knowledge.clone();
        self.knowledge = Knowledge { facts: self.outer.clone(), tests: callers.tests };
        let (parameters, block) = self.body(id)?;
        let Routine { summary: old, may_raise: could_raise, key: Key { point, .. }, .. } = self.routines[id.index()];
        let summary = self.common_shape(old, &block.results(), point, Origin::Input);
        let may_raise = could_raise || block.may_raise();
        let packing = Packing::of(summary.unwrap_or_else(|| self.shape(&Value::UNIT)));
        let is_constant = block.statements.is_empty()
            && matches!(block.end, End::Return(..))
            && self.learnt.shapes[packing.shape].holes == 0;
        let body = self.close(block, &packing)?;
        self.knowledge = callers;

        let results = (0..self.learnt.shapes[packing.shape].holes).map(|_| build::fresh_name("".into())).collect();
        let decision = self.decision(&self.routines[id.index()]);
        let routine = &mut self.routines[id.index()];
        routine.code = Some(Definition { name: routine.name.clone(), parameters, results, body, decision });
        (routine.summary, routine.may_raise) = (summary, may_raise);
        let was_constant = std::mem::replace(&mut routine.is_constant, is_constant);
        Ok(std::mem::take(&mut routine.is_widened)
            || (was_constant && !is_constant)
            || summary != old
            || may_raise != could_raise)
    }

    fn finished(&mut self, id: RoutineId) {
        let Routine { key, first_entry, entry, .. } = &self.routines[id.index()];
        for covered in [*first_entry, *entry] {
            self.finished.insert((self.learnt.shapes[covered].plain, key.used), id);
        }
    }
}
