//! New objects.
//!
//! One that is made at most once, from known values, is *global*: it needs no code, and can be named anywhere.
//! Any other is made by the residual. It is still known, with its fields, for as long as it is the newest of its class.

use super::heap::{Fields, Lineage};
use super::machine::Walker;
use super::routine::Callee;
use super::symbolic::{Atom, Extent, Object, Symbolic};
use super::trace::{Term, constant_operand, operand_or_nil};
use crate::simili::code::{BodyId, ConstructorId, Role};
use crate::simili::rules::{Evaluated, Outcome, Values};
use crate::simili::specialize::residual::{Action, ClassId, NIL, Operand, UnitId};

impl Walker<'_, '_> {
    pub(super) fn create(&mut self, constructor: ConstructorId, mut fields: Vec<Option<Term>>) -> Term {
        let values = |fields: &[Option<Term>]| -> Fields {
            fields.iter().map(|field| field.as_ref().map(|term| term.value.clone())).collect()
        };
        if fields.iter().flatten().all(|term| constant_operand(&term.value).is_some()) && self.runs_once() {
            let initial = values(&fields);
            let lineage = self.visit().then(&initial);
            let class = self.global(lineage, constructor);
            self.session.classes[class].initial = Some(initial);
            return global_term(class);
        }
        self.trace.copy_blindly(&fields);
        let class = self.make_room(constructor, &mut fields);
        self.state.heap.insert(Object::newest(class), values(&fields));
        let operand = self.trace.compute(Action::New(class), fields.iter().map(operand_or_nil));
        Term { value: Atom::Object(Object::newest(class)).into(), operand }
    }

    /// For an `initially` that mentions `self`. Only it can assign the fields in a function, so it is a routine.
    pub(super) fn create_and_initialise(
        &mut self,
        constructor: ConstructorId,
        body: BodyId,
        mut first: Values<Option<Term>>,
    ) -> Evaluated<Self> {
        self.trace.copy_blindly(&first);
        let class = self.make_room(constructor, &mut first);
        self.tidy_state(true, &first)?;
        let unassigned = vec![None; self.session.program[constructor].fields.len()];
        self.state.heap.insert(Object::newest(class), unassigned.into());
        let (own, lineage) = (Some(Atom::Object(Object::newest(class)).into()), self.visit());
        let (unit, returned) = self.run_routine(Callee { body, own, first: &first, lineage, forced: false })?;
        if let Some(global) = returned.as_ref().and_then(|object| self.promote(object.as_ref()?, unit, lineage)) {
            return Ok(Outcome::Done(Some(global_term(global))));
        }
        let operands = [NIL].into_iter().chain(first.iter().map(operand_or_nil));
        self.leave_to_residual(Action::Call(unit), operands, true, returned)
    }

    /// The class for an object made here. Its newest object so far, if still in use, is aged.
    fn make_room(&mut self, constructor: ConstructorId, held: &mut [Option<Term>]) -> ClassId {
        let coarse = self.session.attempt.record(self.routine).coarse;
        let lineage = if coarse { Lineage::default().then(self.place()) } else { self.visit() };
        let class = self.session.classes.born(lineage, constructor);
        self.usage().created.insert(class);
        let newest = Object::newest(class);
        if self.state.heap.contains(newest) {
            // If this spends the budget, the next step says so.
            let _ = self.tidy_state(true, held);
        }
        if self.state.heap.contains(newest) {
            self.session.attempt.events.aged.insert(constructor);
            self.state.age(class, &self.session.classes);
            held.iter_mut().flatten().for_each(|term| _ = term.value.replace(newest, &[Object::older(class)]));
        }
        class
    }

    fn global(&mut self, lineage: Lineage, constructor: ConstructorId) -> ClassId {
        self.usage().makes_globals = true;
        self.session.attempt.globals += 1;
        // That a constant's own constructor gives a global object is not worth saying.
        if self
            .state
            .frames
            .iter()
            .any(|frame| matches!(self.session.program[frame.body].role, Role::Function { .. } | Role::Procedure))
        {
            self.session.attempt.events.global.insert(constructor);
        }
        self.session.classes.born(lineage, constructor)
    }

    /// Makes a newly initialised object global, with those made along with it, if all their fields are known.
    fn promote(&mut self, object: &Symbolic, initially: UnitId, lineage: Lineage) -> Option<ClassId> {
        let root = object.known()?.object()?;
        if !self.runs_once() || !self.session.attempt.is_pure(initially) {
            return None;
        }
        let (mut family, mut done): (Vec<(Object, Fields)>, _) = (Vec::new(), 0);
        family.push((root, self.state.heap.fields(root, &self.session.classes)?.clone()));
        while let Some((_, fields)) = family.get(done).cloned() {
            for value in fields.iter().flatten().filter(|value| constant_operand(value).is_none()) {
                let member = value.known()?.object()?;
                if family.iter().all(|(other, _)| *other != member) {
                    self.session.attempt.creates(initially, member.class).then_some(())?;
                    family.push((member, self.state.heap.fields(member, &self.session.classes)?.clone()));
                }
            }
            done += 1;
        }
        let lineage = lineage.then(&family);
        let globals: Vec<ClassId> = (family.iter())
            .map(|(member, _)| self.global(lineage.then(member), self.session.classes[member.class].constructor))
            .collect();
        for ((member, fields), &class) in family.iter().zip(&globals) {
            let promoted = |value: &Symbolic| {
                let at = family.iter().position(|(other, _)| value.known() == Some(&Atom::Object(*other)));
                at.map_or_else(|| value.clone(), |at| global_term(globals[at]).value)
            };
            self.session.classes[class].initial =
                Some(fields.iter().map(|field| field.as_ref().map(promoted)).collect());
            self.state.heap.remove(*member);
        }
        globals.first().copied()
    }
}

fn global_term(class: ClassId) -> Term {
    Term { value: Atom::Object(Object { class, extent: Extent::Global }).into(), operand: Operand::Global(class) }
}
