//! What the inner loop leaves: strings and large integers, exceptions, the library, updates, and making room.

use super::Machine;
use super::emulator::Position;
use super::heap::bytes_of;
use super::instruction::{Address, Instruction, Register};
use super::process::{Attempt, Halt, Handler, Raised};
use super::value::{Tag, Value};
use super::view::Part;
use crate::engine::Failure;
use crate::extension::{Event, prim, primitive};
use crate::syntax::{Builtin, Constant, Diagnostic, Flag, Library, Op, Prim, Span};
use smallvec::SmallVec;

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
            Primitive { to, function, first } => {
                let operands: Vec<Value> = first.row(function.operands()).map(r).collect();
                self.compute(&Op::Primitive(function), &operands, |machine, result| machine.give(to, result))
            }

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

    /// Goes on with the form's result, unless it raises.
    fn compute(
        &mut self,
        op: &Op,
        operands: &[Value],
        go_on: impl FnOnce(&mut Self, Constant) -> Attempted,
    ) -> Attempted {
        let constants: SmallVec<[Constant; 3]> = operands.iter().filter_map(|&it| self.constant_of(it)).collect();
        let result = match (op, constants.as_slice()) {
            _ if constants.len() < operands.len() => Err(prim::Fault::Mismatch),
            (Op::Prim(operator), [left, right]) => prim::apply(*operator, left, right),
            (Op::Primitive(function), _) => primitive::apply(*function, &constants),
            _ => Err(prim::Fault::Mismatch),
        };
        self.effort += constants.iter().map(bytes_of).sum::<usize>();
        let mut viewed = 0;
        let result = match (result, operands) {
            (Err(prim::Fault::Mismatch), &[left, right]) => {
                let view = |part: &_| {
                    viewed += size_of::<Constant>();
                    self.outside(part)
                };
                prim::on_data(op, Part::Whole(left), Part::Whole(right), &self.declared, view)
            }
            (result, _) => result,
        };
        self.effort += viewed;
        match result {
            Ok(constant) => go_on(self, constant),
            Err(prim::Fault::DivisionByZero) => {
                self.raise_builtin(Builtin::of_division(self.declared.syntax), Value::UNIT)
            }
            Err(prim::Fault::Function) => self.raise_with_text(Builtin::InvalidArgument, prim::FUNCTIONAL_VALUE),
            Err(prim::Fault::Sharing) => Err(prim::undecided_sharing(&self.span_in_program(self.position.next)).into()),
            Err(prim::Fault::Limit(limit)) => Err(limit.into()),
            Err(prim::Fault::Mismatch) => Err(self.stuck()),
        }
    }

    fn operate(&mut self, operator: Prim, to: Register, left: Value, right: Value) -> Attempted {
        self.compute(&Op::Prim(operator), &[left, right], |machine, result| machine.give(to, result))
    }

    fn branch(&mut self, comparison: Prim, left: Value, right: Value, target: Address) -> Attempted {
        self.compute(&Op::Prim(comparison), &[left, right], |machine, holds| {
            machine.position.next = if holds == Constant::Bool(true) { target } else { machine.position.next.next() };
            Ok(Attempt::Executed)
        })
    }

    fn call_library(&mut self, function: Library, to: Register, argument: Value) -> Attempted {
        let argument = self.constant_of(argument).ok_or_else(|| self.stuck())?;
        self.effort += bytes_of(&argument);
        self.events.extend(Event::of_call(&"main".into(), function, &argument)?);
        let answer = match (function, argument) {
            (Library::Print | Library::PrintString | Library::Defined(_), _) => Constant::Unit,
            (Library::Show | Library::StringOfInt, number) => Constant::text(number.to_string()),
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

    fn raise_with_text(&mut self, exception: Builtin, text: &str) -> Attempted {
        let tag = *self.code.symbols.constructors.get(&exception.path()).ok_or_else(|| self.stuck())?;
        self.raised = Raised { at: self.position.next, subject: self.value_of(Constant::text(text))? };
        if self.heap.free == self.heap.words.len() {
            self.collect_garbage(1)?;
        }
        self.heap.words[self.heap.free] = self.raised.subject;
        self.heap.free += 1;
        self.unwind(Value::object(tag, self.heap.free - 1))
    }

    /// The source of an instruction; or if that is the library's, of the innermost call that is not.
    fn span_in_program(&self, at: Address) -> Span {
        let calls = self.frames().skip(1).map(|(position, _)| position.next.index() - 1);
        let mut spans = std::iter::once(at.index()).chain(calls).map(|index| &self.code.notes[index].span);
        spans.find(|span| !span.is_in_library()).unwrap_or(&self.code.notes[at.index()].span).clone()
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
            Instruction::Divide { .. } | Instruction::Remainder { .. } => "division by zero".to_owned(),
            _ => prim::FUNCTIONAL_VALUE.to_owned(),
        };
        let shown = self.brief(exception);
        let error = Diagnostic::runtime(format!("uncaught exception `{shown}`"));
        let name = self.constructor_of(exception).map_or_else(String::new, |path| path.name.to_string());
        let failure = Failure::new(name, error.label(&self.span_in_program(self.raised.at), cause));
        match self.code.instructions[self.raised.at.index()] {
            Instruction::Raise { .. } => failure.raising(shown, |most| self.result_within(exception, most)),
            _ => failure,
        }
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
