//! New objects.
//!
//! One that is made at most once, from known values, is *global*: it needs no code, and can be named anywhere.
//! Any other is made by the residual. It is still known, with its fields, for as long as it is the newest of its class.

use super::heap::{Fields, PathId};
use super::machine::Walker;
use super::routine::Callee;
use super::symbolic::{Atom, Extent, Object, Symbolic};
use super::unit_builder::{Term, constant_operand, operand_or_nil};
use crate::simili::code::{BodyId, ConstructorId};
use crate::simili::rules::{Evaluated, Outcome, Values};
use crate::simili::specialize::residual::{Action, ClassId, NIL, Operand, UnitId};

impl Walker<'_, '_> {
    pub(super) fn create(&mut self, constructor: ConstructorId, mut fields: Vec<Option<Term>>) -> Term {
        let values = |fields: &[Option<Term>]| -> Fields {
            fields.iter().map(|field| field.as_ref().map(|term| term.value.clone())).collect()
        };
        if fields.iter().flatten().all(|term| constant_operand(&term.value).is_some()) && self.runs_once() {
            let initial = values(&fields);
            let path_id = self.visit().then(&initial);
            let class = self.global(path_id, constructor);
            self.driver.classes[class].initial = Some(initial);
            return global_term(class);
        }
        self.builder.ensure_assigned(&fields);
        let class = self.class_for_new_object(constructor, &mut fields);
        self.state.heap.insert(Object::newest(class), values(&fields));
        let operand = self.builder.compute(Action::New(class), fields.iter().map(operand_or_nil));
        Term { value: Atom::Object(Object::newest(class)).into(), operand }
    }

    /// For an `initially` that mentions `self`. Only it can assign the fields in a function, so it is a routine.
    pub(super) fn create_and_initialise(
        &mut self,
        constructor: ConstructorId,
        body: BodyId,
        mut first: Values<Option<Term>>,
    ) -> Evaluated<Self> {
        self.builder.ensure_assigned(&first);
        let class = self.class_for_new_object(constructor, &mut first);
        self.tidy_state(true, &first)?;
        let unassigned = vec![None; self.driver.program[constructor].fields.len()];
        self.state.heap.insert(Object::newest(class), unassigned.into());
        let (own, path_id) = (Some(Atom::Object(Object::newest(class)).into()), self.visit());
        let (unit, returned) = self.run_routine(Callee { body, own, first: &first, path_id, forced: false })?;
        if let Some(global) = returned.as_ref().and_then(|object| self.promote(object.as_ref()?, unit, path_id)) {
            return Ok(Outcome::Done(Some(global_term(global))));
        }
        let operands = [NIL].into_iter().chain(first.iter().map(operand_or_nil));
        self.leave_to_residual(Action::Call(unit), operands, true, returned)
    }

    /// The class for an object made here. Its newest object so far, if still in use, is aged.
    fn class_for_new_object(&mut self, constructor: ConstructorId, held: &mut [Option<Term>]) -> ClassId {
        let one_class_per_site = self.driver.attempt.record(self.routine).one_class_per_site;
        let path_id = if one_class_per_site { PathId::default().then(self.place()) } else { self.visit() };
        let class = self.driver.classes.class_at(path_id, constructor);
        self.usage().created.insert(class);
        let newest = Object::newest(class);
        if self.state.heap.contains(newest) {
            // If this spends the budget, the next step says so.
            let _ = self.tidy_state(true, held);
        }
        if self.state.heap.contains(newest) {
            self.driver.attempt.events.aged.insert(constructor);
            self.state.age(class, &self.driver.classes);
            held.iter_mut().flatten().for_each(|term| term.value.replace(newest, &[Object::older(class)]));
        }
        class
    }

    fn global(&mut self, path_id: PathId, constructor: ConstructorId) -> ClassId {
        self.usage().makes_globals = true;
        self.driver.attempt.globals += 1;
        // That a constant's own constructor gives a global object is not worth saying.
        if self.state.frames.iter().any(|frame| self.driver.program[frame.body].role.is_method()) {
            self.driver.attempt.events.global.insert(constructor);
        }
        self.driver.classes.class_at(path_id, constructor)
    }

    /// Makes a newly initialised object global, with those made along with it, if all their fields are known.
    fn promote(&mut self, object: &Symbolic, initially: UnitId, path_id: PathId) -> Option<ClassId> {
        let root = object.known()?.object()?;
        if !self.runs_once() || !self.driver.attempt.is_pure(initially) {
            return None;
        }
        let (mut family, mut done): (Vec<(Object, Fields)>, _) = (Vec::new(), 0);
        family.push((root, self.state.heap.fields(root, &self.driver.classes)?.clone()));
        while let Some((_, fields)) = family.get(done).cloned() {
            for value in fields.iter().flatten().filter(|value| constant_operand(value).is_none()) {
                let member = value.known()?.object()?;
                if family.iter().all(|(other, _)| *other != member) {
                    self.driver.attempt.creates(initially, member.class).then_some(())?;
                    family.push((member, self.state.heap.fields(member, &self.driver.classes)?.clone()));
                }
            }
            done += 1;
        }
        let path_id = path_id.then(&family);
        let globals: Vec<ClassId> = (family.iter())
            .map(|(member, _)| self.global(path_id.then(member), self.driver.classes[member.class].constructor))
            .collect();
        for ((member, fields), &class) in family.iter().zip(&globals) {
            let promoted = |value: &Symbolic| {
                let at = family.iter().position(|(other, _)| value.known() == Some(&Atom::Object(*other)));
                at.map_or_else(|| value.clone(), |at| global_term(globals[at]).value)
            };
            self.driver.classes[class].initial =
                Some(fields.iter().map(|field| field.as_ref().map(promoted)).collect());
            self.state.heap.remove(*member);
        }
        globals.first().copied()
    }
}

fn global_term(class: ClassId) -> Term {
    Term { value: Atom::Object(Object { class, extent: Extent::Global }).into(), operand: Operand::Global(class) }
}
