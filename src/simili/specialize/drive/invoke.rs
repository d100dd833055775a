//! Invocations that stay in the residual: calls of routines, and those whose receiver is not known.
//!
//! Each class that the receiver may be of gets a routine of its own, and the states after them are generalised.
//! If the receiver may also be built in or unknown, the method's name is *forced*: a class can have only one
//! method of that name, which must then serve all such calls.

use super::Abort;
use super::machine::{Walker, unknown_from};
use super::nodes::PathEnd;
use super::routine::Callee;
use super::state::State;
use super::symbolic::{Atom, Symbolic, absorb};
use super::unit_builder::{Term, operand_or_nil};
use crate::simili::basic::{Basic, Kind};
use crate::simili::builtin::{Builtin, StreamMethod};
use crate::simili::code::{BodyId, Invocation, MethodKind, Role};
use crate::simili::fault::{Fault, Sort};
use crate::simili::rules::{Evaluated, Machine, Outcome, Request, Values, builtin_method};
use crate::simili::specialize::residual::{Action, ClassId, Dispatch, Jump, Operand};
use crate::specialize::driver::Origin;

/// The ways in which a receiver may answer.
#[derive(Default)]
struct Answers {
    methods: Vec<(ClassId, BodyId)>,
    /// What the built-in or unknown receivers may give.
    results: Vec<Atom>,
    forced: bool,
    effect: bool,
}

/// `i.plus[0]` and `1.times[i]` are `i`, if that is certain to be an integer. An unknown may be any object.
fn identity<'a>(invocation: &Invocation, receiver: &'a Term, arguments: &'a [Term]) -> Option<&'a Term> {
    let ([argument], MethodKind::Function) = (arguments, invocation.message.kind) else { return None };
    let (neutral, commutes) = match invocation.builtin? {
        Builtin::Plus => (0, true),
        Builtin::Times => (1, true),
        Builtin::Minus => (0, false),
        Builtin::Div => (1, false),
        _ => return None,
    };
    let leaves = |term: &Term, other: &Term| {
        term.value.atoms() == [Atom::Any(Kind::Integer)] && other.operand == Operand::Basic(Basic::Integer(neutral))
    };
    if leaves(receiver, argument) {
        Some(receiver)
    } else {
        (commutes && leaves(argument, receiver)).then_some(argument)
    }
}

impl Walker<'_, '_> {
    /// Calls the routine for a method that is known.
    pub(super) fn call(&mut self, body: BodyId, own: Option<Term>, first: Values<Option<Term>>) -> Evaluated<Self> {
        let held: Vec<Option<Term>> = [own].into_iter().chain(first).collect();
        self.tidy_state(true, &held)?;
        let path_id = self.visit();
        let own = held[0].as_ref().map(|own| own.value.clone());
        let (unit, returned) = self.run_routine(Callee { body, own, first: &held[1..], path_id, forced: false })?;
        let gives_value = self.driver.program[body].role != Role::Procedure;
        self.leave_to_residual(Action::Call(unit), held.iter().map(operand_or_nil), gives_value, returned)
    }

    pub(super) fn dispatch(&mut self, call: Request<'_, Term>) -> Evaluated<Self> {
        let Request { invocation, receiver, arguments } = call;
        if let Some(same) = identity(invocation, &receiver, &arguments) {
            return Ok(Outcome::Done(Some(same.clone())));
        }
        let answers = self.answers(invocation, &receiver.value);
        let of_class = |class| receiver.value.filter(|atom| atom.object().is_some_and(|object| object.class == class));
        match answers.methods[..] {
            [] if !answers.forced => return Err(self.no_method(invocation, &receiver.value).into()),
            // On any other receiver the source fails, and nothing is promised.
            [(class, body)] if !answers.forced => {
                let own = Term::new(of_class(class), || receiver.operand.clone());
                let first = arguments.into_iter().map(Some).collect();
                let known = own.value.known().is_some();
                return if known { self.enter(body, Some(own), first) } else { self.call(body, Some(own), first) };
            }
            [] => {}
            _ if self.needs_restart(&receiver.value) => return Err(Abort::Restart.into()),
            _ => {
                self.driver.attempt.record_mut(self.routine).splits = true;
                self.driver.attempt.events.dispatches.extend(self.state.frames.last().map(|at| (at.body, at.pc)));
            }
        }

        let held: Vec<Option<Term>> = [receiver.clone()].into_iter().chain(arguments).map(Some).collect();
        let origin = match invocation.builtin {
            Some(Builtin::Stream(_)) => Origin::Input,
            _ => unknown_from(held.iter().flatten()),
        };
        let result = (!answers.results.is_empty()).then(|| Symbolic::of(answers.results, origin));
        let mut returned = answers.forced.then_some(result);
        let mut targets = Vec::new();
        if !answers.methods.is_empty() {
            self.tidy_state(true, &held)?;
            let (before, path_id) = (self.state.clone(), self.visit());
            let mut after: Option<State> = answers.forced.then(|| before.clone());
            for (class, body) in answers.methods {
                self.driver.budget.spend(before.size())?;
                self.state = before.clone();
                let callee =
                    Callee { body, own: Some(of_class(class)), first: &held[1..], path_id, forced: answers.forced };
                let (unit, result) = self.run_routine(callee)?;
                targets.push((class, unit));
                let Some(result) = result else { continue };
                absorb(returned.get_or_insert(None), result.as_ref(), || Origin::Input);
                match &mut after {
                    Some(after) => _ = after.absorb(&self.state, &self.driver.classes, &mut |_| Origin::Input),
                    None => after = Some(self.state.clone()),
                }
            }
            self.state = after.unwrap_or(before);
        }
        self.usage().impure |= answers.effect;
        let dispatch =
            Dispatch { message: invocation.message.clone(), targets, forced: answers.forced, effect: answers.effect };
        let gives_value = invocation.message.kind == MethodKind::Function;
        self.leave_to_residual(Action::Invoke(dispatch.into()), held.iter().map(operand_or_nil), gives_value, returned)
    }

    /// Emits an invocation. `returned` is what is known of its result, if it may return.
    pub(super) fn leave_to_residual(
        &mut self,
        action: Action,
        operands: impl Iterator<Item = Operand>,
        gives_value: bool,
        returned: Option<Option<Symbolic>>,
    ) -> Evaluated<Self> {
        self.operations += 1;
        let operand = if gives_value {
            Some(self.builder.compute(action, operands))
        } else {
            self.builder.perform(action, operands);
            None
        };
        let result = returned.ok_or(PathEnd::Jump(Jump::Never))?;
        Ok(Outcome::Done(result.zip(operand).map(|(value, operand)| Term::new(value, || operand))))
    }

    fn answers(&self, invocation: &Invocation, receiver: &Symbolic) -> Answers {
        let (message, mut answers) = (&invocation.message, Answers::default());
        for atom in receiver.atoms() {
            match (atom, atom.kind()) {
                (Atom::Object(object), _) => {
                    let constructor = &self.driver.program[self.driver.classes[object.class].constructor];
                    answers.methods.extend(constructor.method(message).map(|body| (object.class, body)));
                }
                (_, Some(kind)) => {
                    if let Some((_, signature)) = builtin_method(kind, invocation.builtin, message) {
                        answers.forced = true;
                        answers.results.extend(signature.result.map(Atom::Any));
                    }
                }
                (_, None) => {
                    answers.forced = true;
                    // A function cannot print or assign, but it can empty a file by opening it.
                    answers.effect |= invocation.builtin.is_none();
                    answers.results.extend((message.kind == MethodKind::Function).then_some(Atom::Input));
                }
            }
        }
        answers.methods.dedup();
        answers.effect |= answers.forced
            && (message.kind == MethodKind::Procedure
                || invocation.builtin == Some(Builtin::Stream(StreamMethod::OpenOut)));
        answers
    }

    fn no_method(&self, invocation: &Invocation, receiver: &Symbolic) -> Fault {
        let sort = match receiver.objects().next() {
            Some(object) => Sort::Object(self.driver.classes[object.class].constructor),
            None => Sort::Basic(receiver.atoms().iter().filter_map(Atom::kind).next_back().unwrap_or(Kind::Nil)),
        };
        Fault::NoMethod(sort, invocation.message.clone())
    }
}
