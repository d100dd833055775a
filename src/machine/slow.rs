//! What the inner loop leaves: strings and large integers, exceptions, the library, updates, and making room.

use super::Machine;
use super::emulator::Position;
use super::heap::bytes_of;
use super::instruction::{Address, Instruction, Register};
use super::process::{Attempt, Halt, Handler, Raised};
use super::value::{Tag, Value};
use crate::engine::Failure;
use crate::extension::{Event, prim};
use crate::syntax::{Builtin, Constant, Diagnostic, Flag, Library, Prim};

type Attempted = Result<Attempt, Halt>;

impl Machine {
    /// Deals with the instruction at which the inner loop has stopped.
    pub(super) fn attempt(&mut self) -> Attempted {
        use Instruction::*;
        let Position { next, base } = self.position;
        let r = |register| self.register(register);
        match self.code.instructions[next.index()] {
            Add { to, left, right } => self.operate(Prim::Add, to, r(left), r(right)),
            AddSmall { to, left, right } => self.operate(Prim::Add, to, r(left), Value::small(right)),
            Subtract { to, left, right } => self.operate(Prim::Subtract, to, r(left), r(right)),
            Multiply { to, left, right } => self.operate(Prim::Multiply, to, r(left), r(right)),
            Divide { to, left, right } => self.operate(Prim::Divide, to, r(left), r(right)),
            Remainder { to, left, right } => self.operate(Prim::Remainder, to, r(left), r(right)),
            Join { to, left, right } => self.operate(Prim::Join, to, r(left), r(right)),

            IfLess { left, right, target } => self.branch(Prim::Less, r(left), r(right), target),
            IfNotLess { left, right, target } => self.branch(Prim::GreaterOrEqual, r(left), r(right), target),
            IfEqual { left, right, target } => self.branch(Prim::Equal, r(left), r(right), target),
            IfNotEqual { left, right, target } => self.branch(Prim::NotEqual, r(left), r(right), target),
            IfLessSmall { left, right, target } => self.branch(Prim::Less, r(left), Value::small(right), target),
            IfNotLessSmall { left, right, target } => {
                self.branch(Prim::GreaterOrEqual, r(left), Value::small(right), target)
            }

            Make1 { tag, .. } | Make2 { tag, .. } | Make3 { tag, .. } | Make { tag, .. } => {
                self.collect_garbage(self.code.layout(tag).size as usize)?;
                Ok(Attempt::Retry)
            }
            Call { frame, .. } | Apply { frame, .. } | Member { frame, .. } if self.lacks_stack_for(frame) => {
                self.grow_stack(base + frame.index())?;
                Ok(Attempt::Retry)
            }
            Identity { to } => {
                self.identities += 1;
                self.give(to, crate::syntax::Constant::Int(self.identities))
            }
            Keep { field, from } => {
                let (index, value) = (field.0 as usize, r(from));
                self.heap.kept.resize(self.heap.kept.len().max(index + 1), None);
                self.heap.kept[index] = Some(value);
                self.go_on()
            }

            Try { to, target } => {
                if self.handlers.len() == self.handlers.capacity() {
                    self.stack_held.grow(3 * size_of_val(self.handlers.as_slice()) / 2);
                    crate::memory::check()?;
                }
                self.handlers.push(Handler { position: Position { next: target, base }, exception: to });
                self.go_on()
            }
            EndTry => {
                self.handlers.pop();
                self.go_on()
            }
            Raise { from } => {
                let exception = r(from);
                self.raised = Raised { at: next, subject: Value::UNIT };
                self.unwind(exception)
            }
            RaiseAgain { from } => self.unwind(r(from)),
            NoMatch { subject } => self.raise_builtin(Builtin::MatchFailure, r(subject)),

            Library { to, function, argument } => self.call_library(function, to, r(argument)),
            Update { is_tail } => {
                self.update(is_tail)?;
                self.go_on()
            }
            _ => Err(self.stuck()),
        }
    }

    /// Whether the next instruction may wait for input while output has not been handed over.
    pub(super) fn must_show_output(&self) -> bool {
        let next = self.code.instructions[self.position.next.index()];
        !self.events.is_empty()
            && matches!(next, Instruction::Library { function: Library::ReadLine, .. } | Instruction::Update { .. })
    }

    fn lacks_stack_for(&self, frame: Register) -> bool {
        self.position.base + frame.index() + super::emulator::window(&self.code) > self.stack.len()
    }

    fn go_on(&mut self) -> Attempted {
        self.position.next = self.position.next.next();
        Ok(Attempt::Executed)
    }

    fn give(&mut self, to: Register, constant: Constant) -> Attempted {
        let value = self.value_of(constant)?;
        self.set(to, value);
        self.go_on()
    }

    /// `None` for a division by zero.
    fn apply(&mut self, operator: Prim, left: Value, right: Value) -> Result<Option<Constant>, Halt> {
        let (left, right) = self.constant_of(left).zip(self.constant_of(right)).ok_or_else(|| self.stuck())?;
        self.effort += bytes_of(&left) + bytes_of(&right);
        match prim::apply(operator, &left, &right) {
            Ok(constant) => Ok(Some(constant)),
            Err(prim::Fault::DivisionByZero) => Ok(None),
            Err(prim::Fault::Limit(limit)) => Err(limit.into()),
            Err(prim::Fault::Mismatch) => Err(self.stuck()),
        }
    }

    fn operate(&mut self, operator: Prim, to: Register, left: Value, right: Value) -> Attempted {
        match self.apply(operator, left, right)? {
            Some(constant) => self.give(to, constant),
            None => self.raise_builtin(Builtin::Div, Value::UNIT),
        }
    }

    fn branch(&mut self, comparison: Prim, left: Value, right: Value, target: Address) -> Attempted {
        if self.apply(comparison, left, right)? != Some(Constant::Bool(true)) {
            return self.go_on();
        }
        self.position.next = target;
        Ok(Attempt::Executed)
    }

    fn call_library(&mut self, function: Library, to: Register, argument: Value) -> Attempted {
        let argument = self.constant_of(argument).ok_or_else(|| self.stuck())?;
        self.effort += bytes_of(&argument);
        let answer = match (function, argument) {
            (Library::Print, Constant::Text(text)) => {
                self.events.push(Event::printed("main".into(), &text)?);
                Constant::Unit
            }
            (Library::Print, _) => return Err(self.stuck()),
            (Library::Show, number) => Constant::text(number.to_string()),
            (Library::ReadLine, _) => match self.input.next() {
                Some(line) => Constant::text(line.map_err(|cause| Failure::new("input-err", cause))?),
                None => return self.raise_builtin(Builtin::EndOfFile, Value::UNIT),
            },
        };
        self.give(to, answer)
    }

    fn raise_builtin(&mut self, exception: Builtin, subject: Value) -> Attempted {
        self.raised = Raised { at: self.position.next, subject };
        let tag: Option<&Tag> = self.code.symbols.constructors.get(&exception.path());
        self.unwind(Value::atom(*tag.ok_or_else(|| self.stuck())?))
    }

    fn unwind(&mut self, exception: Value) -> Attempted {
        let handler = self.handlers.pop().ok_or_else(|| self.uncaught(exception))?;
        self.position = handler.position;
        self.set(handler.exception, exception);
        Ok(Attempt::Executed)
    }

    fn uncaught(&self, exception: Value) -> Failure {
        let cause = match self.code.instructions[self.raised.at.index()] {
            Instruction::Raise { .. } => "raised here".to_owned(),
            Instruction::NoMatch { .. } => format!("no arm fits `{}`", self.brief(self.raised.subject)),
            Instruction::Library { .. } => "there is no more input".to_owned(),
            _ => "division by zero".to_owned(),
        };
        let error = Diagnostic::runtime(format!("uncaught exception `{}`", self.brief(exception)));
        let name = self.constructor_of(exception).map_or_else(String::new, |path| path.name.to_string());
        Failure::new(name, error.label(&self.code.notes[self.raised.at.index()].span, cause))
    }

    /// No well-typed program comes here.
    fn stuck(&self) -> Halt {
        let next = self.position.next;
        let error = Diagnostic::runtime(format!("the machine cannot execute `{}`", self.code.describe(next)));
        let error =
            error.at(&self.code.notes[next.index()].span).flag(Flag::Help("`--engine stepper` shows what is stuck"));
        Failure::new("machine-err", error).into()
    }
}
