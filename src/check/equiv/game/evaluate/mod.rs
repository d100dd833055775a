//! The engine on terms that hold unknowns.
//!
//! The engine finds each redex, and takes every step that needs no unknown. A step that does need one is taken here,
//! or stops with a question, which the caller answers in each way that it can before it tries the step again.

mod matching;
mod operators;

use super::knowledge::{Knowledge, Question, Stop};
use super::symbol::{Sort, Symbol, Symbols};
use super::{Gap, Side};
use crate::engine::{Binding, Focus, Forms, Halt, Ready, Redex, Thread, Value};
use crate::extension::prim::FUNCTIONAL_VALUE;
use crate::extension::{World, exceptions};
use crate::syntax::{Builtin, Constant, Library, Op};

/// How a term gives up control.
#[derive(Clone)]
pub(super) enum Move {
    Return(Value),
    Raise(Value),
    /// The thread waits with `()` in the place of the call.
    Call(Symbol, Value),
    ReadLine,
    /// It has been shown never to make a move.
    Loop,
}

pub(super) enum Stepped {
    Instantiated,
    Contracted,
    /// A `marshal` or an `unmarshal` has been contracted.
    Marshalled,
    /// The focus is an `update`, which needs the whole configuration.
    AtUpdate,
    Printed(Value, Library),
    Moved(Move),
}

pub(super) struct Evaluator<'a> {
    pub world: &'a mut World,
    pub knowledge: &'a mut Knowledge,
    pub symbols: &'a mut Symbols,
    pub side: Side,
    /// Set when a step has taken a case for all, so that a proof can no longer be claimed.
    pub gap: &'a mut Option<Gap>,
    /// The work done beside steps.
    pub work: &'a mut u64,
}

impl Evaluator<'_> {
    pub fn step(&mut self, thread: &mut Thread) -> Result<Stepped, Stop> {
        let Some(redex) = thread.refocus(self.world) else {
            return Ok(Stepped::Moved(Move::Return(thread.result().cloned().ok_or(Gap::Failure)?)));
        };
        let ready = match (&redex, thread.focus()) {
            (Redex::Form, Focus::Form(ready)) => ready.clone(),
            (Redex::Operand(_), Focus::Form(ready)) if ready.form.op == Op::Match => ready.clone(),
            _ => return self.leave_to_engine(thread, redex),
        };
        match &ready.form.op {
            Op::Update => Ok(Stepped::AtUpdate),
            Op::Marshal(_) | Op::Unmarshal(_) => {
                self.unfold_first(thread, &ready)?;
                self.leave_to_engine(thread, redex).map(|_| Stepped::Marshalled)
            }
            Op::Apply => self.apply(thread, &ready),
            Op::Raise => self.raise(thread, &ready),
            _ if self.symbols.are_none() => self.leave_to_engine(thread, redex),
            Op::Match => self.choose_arm(thread, &ready),
            Op::Prim(prim) => self.operate(thread, &ready, *prim),
            Op::Primitive(primitive) => self.call_primitive(thread, &ready, *primitive),
            _ => {
                self.unfold_first(thread, &ready)?;
                self.leave_to_engine(thread, redex)
            }
        }
    }

    fn leave_to_engine(&mut self, thread: &mut Thread, redex: Redex) -> Result<Stepped, Stop> {
        let is_form = matches!(redex, Redex::Form);
        match thread.contract(self.world, redex) {
            Ok(_) => Ok(if is_form { Stepped::Contracted } else { Stepped::Instantiated }),
            Err(Halt::Failed(failure)) => {
                // These are all that an operator or a `match` raises.
                let raised = [Builtin::of_division(self.world.declared.syntax), Builtin::MatchFailure];
                let mut raised = raised.into_iter().chain([Builtin::InvalidArgument]);
                let builtin = raised.find(|it| it.path().name.as_ref() == failure.name()).ok_or(Gap::Failure)?;
                Ok(Stepped::Moved(Move::Raise(exception(builtin))))
            }
            Err(Halt::Limit(_)) => Err(Gap::Steps.into()),
            Err(Halt::Wait | Halt::Needs(_)) => Err(Gap::Opaque.into()),
        }
    }

    /// The outside of a value, as far as it is known.
    fn seen(&mut self, value: &Value) -> Result<Value, Gap> {
        let seen = self.world.see_through(value);
        self.knowledge.refined(self.symbols, self.side, seen)
    }

    /// The same, but it asks for the outside of unknown data.
    fn outside(&mut self, value: &Value) -> Result<Value, Stop> {
        let seen = self.seen(value)?;
        match seen.as_object::<Symbol>() {
            Some(symbol) if symbol.sort() == Sort::Data => Err(Stop::Ask(Question::Unfold(symbol.clone()))),
            _ => Ok(seen),
        }
    }

    /// For a form that takes its first operand apart.
    fn unfold_first(&mut self, thread: &mut Thread, ready: &Ready) -> Result<(), Stop> {
        if let Some(first) = thread.operands_mut(ready).first_mut()
            && ready.form.plan.destructed & 1 == 1
            && first.as_object::<Symbol>().is_some()
        {
            *first = self.outside(first)?;
        }
        Ok(())
    }

    fn apply(&mut self, thread: &mut Thread, ready: &Ready) -> Result<Stepped, Stop> {
        let [function, argument] = thread.operands(ready) else { return Err(Gap::Failure.into()) };
        let stepped = match function.bare() {
            Value::Object(_) => {
                let function = self.seen(function)?.as_object::<Symbol>().cloned().ok_or(Gap::Failure)?;
                Stepped::Moved(Move::Call(function, argument.clone()))
            }
            Value::Name(binding) => match Library::of(&binding.site().binder.name) {
                Some(printer @ (Library::Print | Library::PrintString)) => {
                    Stepped::Printed(self.seen(argument)?, printer)
                }
                Some(Library::ReadLine) => Stepped::Moved(Move::ReadLine),
                Some(Library::Show | Library::StringOfInt) => {
                    let shown = match self.seen(argument)? {
                        Value::Const(number) => Value::Const(Constant::text(number.to_string())),
                        // No primitive with one operand makes a string of an integer, so `Apply` stands for `show`.
                        unknown => self.uninterpreted(&Op::Apply, &[unknown]).map(|it| self.symbols.text(it))?,
                    };
                    return Ok(give(thread, ready, shown));
                }
                _ => return self.leave_to_engine(thread, Redex::Form),
            },
            _ => return self.leave_to_engine(thread, Redex::Form),
        };
        thread.give(ready, Value::UNIT);
        Ok(stepped)
    }

    /// Lets the engine take the step with these operands, as it will raise the same for them.
    fn contract_with(&mut self, thread: &mut Thread, ready: &Ready, operands: &[Value]) -> Result<Stepped, Stop> {
        thread.operands_mut(ready).iter_mut().zip(operands).for_each(|(operand, new)| *operand = new.clone());
        self.leave_to_engine(thread, Redex::Form)
    }

    /// Raises what a comparison does when it reaches a function.
    fn compare_functions(&mut self, thread: &mut Thread, ready: &Ready) -> Result<Stepped, Stop> {
        let function = Value::Name(Binding::of_library(Library::Print));
        self.contract_with(thread, ready, &[function.clone(), function])
    }
}

fn give(thread: &mut Thread, ready: &Ready, value: Value) -> Stepped {
    thread.give(ready, value);
    Stepped::Contracted
}

pub(super) fn exception(builtin: Builtin) -> Value {
    exceptions::exception(builtin, builtin.argument().map(|_| Value::Const(Constant::text(FUNCTIONAL_VALUE))))
}

/// The function and the argument, if the next step is a call of a closure.
pub(super) fn next_call(thread: &mut Thread, forms: &impl Forms) -> Option<[Value; 2]> {
    match (thread.refocus(forms)?, thread.focus()) {
        (Redex::Form, Focus::Form(ready)) if ready.form.op == Op::Apply => {
            let [function, argument] = thread.operands(ready) else { return None };
            function.is_function().then(|| [function.clone(), argument.clone()])
        }
        _ => None,
    }
}
