//! At each redex: does the engine take the step, or does it go into the residual?

use super::block::{Block, End, Statement};
use super::{Attempt, Driver, Slot};
use crate::engine::{Focus, Form, Frame, Halt, Ready, Redex, Thread, Value};
use crate::specialize::calculus::build;
use crate::specialize::driver::Origin;
use crate::syntax::{Builtin, Constant, Library, Op, Prim, Primitive, Syntax, deep};

/// An operator with larger operands than this, in bytes, stays in the residual.
const LARGEST_OPERANDS: usize = 8192;

/// What became of a redex: `None` if the thread has gone on, or else how the redex ends.
pub(super) type Stepped = Attempt<Option<End>>;

impl Driver<'_> {
    pub(super) fn block(&mut self, thread: Thread) -> Attempt<Block> {
        self.in_block(Vec::new(), |driver| driver.run(thread))
    }

    /// Writes a block of its own, which starts with these statements.
    pub(super) fn in_block(
        &mut self,
        start: Vec<Statement>,
        write: impl FnOnce(&mut Self) -> Attempt<End>,
    ) -> Attempt<Block> {
        let outer = std::mem::replace(&mut self.statements, start);
        let end = write(self)?;
        Ok(Block { statements: std::mem::replace(&mut self.statements, outer), end })
    }

    /// Runs a thread to its end. Each call has a thread of its own, so its context is the rest of one function's body.
    pub(super) fn run(&mut self, thread: Thread) -> Attempt<End> {
        deep(|| self.run_steps(thread))
    }

    fn run_steps(&mut self, mut thread: Thread) -> Attempt<End> {
        loop {
            self.spend(1)?;
            let Some(redex) = thread.refocus(&self.engine.forms) else {
                return Ok(self.returning(thread.result().cloned().unwrap_or(Value::UNIT)));
            };
            let (Redex::Form, Focus::Form(ready)) = (&redex, thread.focus()) else {
                if let (Focus::Value(value), Some(Frame::Let(code, _))) = (thread.focus(), thread.frames().last()) {
                    self.suggest_name(value, &code.site.binder);
                }
                let refused = thread.contract(&mut self.engine.forms, redex).is_err();
                self.forbid(refused)?;
                continue;
            };
            let (ready, before) = (ready.clone(), self.knowledge.clone());
            let end = match self.step(&mut thread, &ready)? {
                None => continue,
                Some(end @ End::Branch(_)) if !thread.frames().is_empty() => {
                    self.knowledge = before;
                    match self.join(end, &mut thread, &ready)? {
                        None => continue,
                        Some(end) => return Ok(end),
                    }
                }
                Some(end) => end,
            };
            let End::Return(value, knowledge) = end else { return Ok(end) };
            self.knowledge = knowledge;
            thread.give(&ready, value);
        }
    }

    pub(super) fn returning(&self, value: Value) -> End {
        End::Return(value, self.knowledge.clone())
    }

    fn step(&mut self, thread: &mut Thread, ready: &Ready) -> Stepped {
        // As at destruct time, a name is instantiated only where it is taken apart.
        if !matches!(ready.form.op, Op::Write | Op::Send | Op::Receive | Op::Unmarshal(_) | Op::Read) {
            for (index, operand) in thread.operands_mut(ready).iter_mut().enumerate() {
                if ready.form.plan.destructed >> index & 1 == 1 && matches!(operand, Value::Name(_)) {
                    *operand = self.knowledge.facts.expose(operand).clone();
                }
            }
        }
        let operands = thread.operands(ready).to_vec();
        let value = match (&ready.form.op, operands.as_slice()) {
            (Op::Apply, [function, argument]) if function.is_function() => {
                return self.apply(function, argument).map(Some);
            }
            (Op::Apply, [Value::Name(_), _]) => return self.apply_unknown(thread, ready),
            (Op::If, [test @ Value::Name(_)]) => return self.choose(test, ready).map(Some),
            (Op::Match, _) => return self.choose_arm(thread, ready),
            (Op::Try, _) => return self.try_with(ready).map(Some),
            (Op::Mark(mark), _) => return self.mark(mark, ready).map(Some),
            (Op::Raise, [exception]) => return self.raise(exception).map(Some),
            (Op::Member(path), _) => match self.engine.field(path) {
                Some(value) => value,
                None => return self.stuck(&ready.form.op, &[]),
            },
            (Op::Prim(prim), [left, right]) if !Self::can_fold(&operands) => self.operator(*prim, left, right)?,
            (op @ Op::Primitive(function), _) if !Self::can_fold(&operands) => {
                let term = build::form(op.clone(), self.lift_all(&operands)?);
                self.emit(term, self.origin_of_result(&operands), *function == Primitive::Compare)?
            }
            (Op::First | Op::Second | Op::Field(_), [whole @ Value::Name(_)]) => {
                let term = build::form(ready.form.op.clone(), [self.lift(whole)?]);
                self.emit(term, self.origin(whole), false)?
            }
            (Op::Sequence, [done @ Value::Name(_)]) => {
                // This lets the residual say `f x; …` where it would bind a result that is never used.
                let term = self.lift(done)?;
                self.statements.push(Statement { binders: Vec::new(), term, may_raise: false });
                return self.contract(thread, ready);
            }
            (op @ (Op::Ref | Op::Read | Op::Write | Op::Send), _) => self.effect(op, &operands, false)?,
            (op @ (Op::Update | Op::Marshal(_) | Op::Unmarshal(_) | Op::Receive), _) => {
                self.forbid(self.restrictions.is_observed)?;
                self.effect(op, &operands, true)?
            }
            _ => return self.contract(thread, ready),
        };
        thread.give(ready, value);
        Ok(None)
    }

    /// Lets the engine take the step. An error is left for the residual to make.
    pub(super) fn contract(&mut self, thread: &mut Thread, ready: &Ready) -> Stepped {
        let Err(halt) = thread.contract(&mut self.engine.forms, Redex::Form) else { return Ok(None) };
        let raised =
            |builtin: &Builtin| matches!(&halt, Halt::Failed(why) if why.name() == builtin.path().name.as_ref());
        let thrown = [Builtin::MatchFailure, Builtin::of_division(self.engine.declared().syntax)];
        match thrown.into_iter().find(raised) {
            Some(builtin) => Ok(Some(self.raise_builtin(builtin))),
            None if ready.form.op == Op::If => {
                self.stuck(&Op::If, &[thread.operands(ready), &[Value::UNIT, Value::UNIT]].concat())
            }
            None => {
                self.forbid(ready.done < ready.form.operands.len())?;
                self.stuck(&ready.form.op, thread.operands(ready))
            }
        }
    }

    fn stuck(&mut self, op: &Op, operands: &[Value]) -> Stepped {
        Ok(Some(End::Never(build::form(op.clone(), self.lift_all(operands)?))))
    }

    pub(super) fn raise_builtin(&self, builtin: Builtin) -> End {
        let exception = Value::data(Form::constructor(Op::Construct(builtin.path(), None), 0), Default::default());
        End::Raise(exception, self.knowledge.clone())
    }

    fn raise(&mut self, exception: &Value) -> Attempt<End> {
        self.forbid(self.restrictions.forbids_raise)?;
        Ok(match exception.as_data().map(|data| &data.form.op) {
            Some(Op::Construct(..)) => End::Raise(exception.clone(), self.knowledge.clone()),
            _ => End::Never(build::form(Op::Raise, [self.lift(exception)?])),
        })
    }

    fn effect(&mut self, op: &Op, operands: &[Value], may_raise: bool) -> Attempt<Value> {
        let term = build::form(op.clone(), self.lift_all(operands)?);
        if matches!(op, Op::Write | Op::Send | Op::Update) {
            self.perform(term, may_raise)
        } else {
            self.emit(term, Origin::Input, may_raise)
        }
    }

    fn operator(&mut self, prim: Prim, left: &Value, right: &Value) -> Attempt<Value> {
        let is = |value: &Value, number| value.as_constant() == Some(&Constant::Int(number));
        let is_empty = |value: &Value| matches!(value, Value::Const(Constant::Text(text)) if text.is_empty());
        if self.restrictions.typed && !self.restrictions.names_matter {
            match prim {
                Prim::Add | Prim::Subtract if is(right, 0) => return Ok(left.clone()),
                Prim::Multiply | Prim::Divide if is(right, 1) => return Ok(left.clone()),
                Prim::Join if is_empty(right) => return Ok(left.clone()),
                Prim::Add if is(left, 0) => return Ok(right.clone()),
                Prim::Multiply if is(left, 1) => return Ok(right.clone()),
                Prim::Join if is_empty(left) => return Ok(right.clone()),
                _ => {}
            }
        }
        let may_meet_function = self.engine.declared().syntax == Syntax::Ocaml
            && prim.compares()
            && [left, right].iter().all(|operand| operand.as_constant().is_none());
        let may_raise = may_meet_function
            || (matches!(prim, Prim::Divide | Prim::Remainder) && (right.as_constant().is_none() || is(right, 0)));
        let term = build::form(Op::Prim(prim), [self.lift(left)?, self.lift(right)?]);
        self.emit(term, self.origin_of_result(&[left.clone(), right.clone()]), may_raise)
    }

    fn origin_of_result(&self, operands: &[Value]) -> Origin<Slot> {
        match operands.iter().fold(Origin::Known, |origin, operand| origin.and(self.origin(operand))) {
            Origin::Known => Origin::Input,
            origin => origin,
        }
    }

    /// Whether the operands are wholly known, hold no function, and are small.
    fn can_fold(operands: &[Value]) -> bool {
        let (mut pending, mut size): (Vec<&Value>, usize) = (operands.iter().collect(), 0);
        while let Some(value) = pending.pop().filter(|_| size <= LARGEST_OPERANDS) {
            size += match value {
                Value::Const(Constant::Big(number)) => number.bits() as usize / 8,
                Value::Const(Constant::Text(text)) => text.len(),
                Value::Const(_) => 0,
                Value::Data(data) => {
                    pending.extend(&data.parts);
                    size_of::<usize>()
                }
                _ => return false,
            };
        }
        size <= LARGEST_OPERANDS
    }

    /// A call of the library, or of a function that is not known.
    fn apply_unknown(&mut self, thread: &mut Thread, ready: &Ready) -> Stepped {
        let [function @ Value::Name(binding), argument] = &thread.operands(ready).to_vec()[..] else { return Ok(None) };
        let library = Library::of(&binding.name()).filter(|_| !self.restrictions.distrusts_library);
        let seen = self.knowledge.facts.expose(argument).clone();
        // With nothing known of its argument, a call of a definition is best left as it is written.
        if let Some(Library::Defined(defined)) = library
            && !self.restrictions.names_matter
            && !matches!(seen, Value::Name(_))
            && !(library.is_some_and(Library::has_effects) && seen.as_constant().is_some())
            && let Some(closure) = self.engine.definition(defined)
        {
            return self.apply(&closure, argument).map(Some);
        }
        let library = library.filter(|function| !matches!(function, Library::Defined(_)));
        let argument = if library.is_some() { seen } else { argument.clone() };
        let is_pure = library.is_some_and(|function| !function.has_effects());
        if is_pure && argument.as_constant().is_some() {
            thread.operands_mut(ready)[1] = argument;
            return self.contract(thread, ready);
        }
        if library.is_none() {
            self.undecided(self.origin(function), &ready.form.span)?;
            self.forbid(self.restrictions.is_observed)?;
        }
        let term = build::form(Op::Apply, [self.lift(function)?, self.lift(&argument)?]);
        let value = match library {
            Some(Library::Print | Library::PrintString) => self.perform(term, false)?,
            _ => self.emit(term, Origin::Input, !is_pure)?,
        };
        thread.give(ready, value);
        Ok(None)
    }
}
