//! The context's moves. Whatever it passes, returns or raises is unknown, and so is what it leaves in each shared cell.

use super::evaluate::exception;
use super::play::Event;
use super::position::{Function, Position};
use super::symbol::Sort;
use super::turn::{Run, Turn};
use super::{Game, Gap, Side};
use crate::engine::{Binding, Code, Leaf, Link, Thread, Value};
use crate::extension::World;
use crate::syntax::{Builtin, Constant, Head, Ident, Kind, Name, Op, Span, Type};
use std::rc::Rc;

/// Puts a form in the place of the value in focus.
fn pose(thread: &mut Thread, world: &World, op: Op, operands: Vec<Value>) {
    let code = vec![Code::Const(Constant::Unit); operands.len()];
    let form = world.compiler().assemble(op, code, Rc::new([]), &Span::default());
    thread.pose(Rc::new(form), Binding::root(), operands);
}

pub(super) fn raise_in(thread: &mut Thread, world: &World, exception: Value) {
    pose(thread, world, Op::Raise, vec![exception]);
}

/// A thread whose whole term is the call.
pub(super) fn call(position: &Position, side: Side, function: &Value, argument: &Value) -> Thread {
    let world = &position.runtimes[side].configuration.borrow().world;
    let mut thread = Thread::of_context(Vec::new(), Vec::new(), world.policy);
    pose(&mut thread, world, Op::Apply, vec![function.clone().copied(world.policy.fidelity), argument.clone()]);
    thread
}

impl Game {
    /// Nothing can be called while a line is awaited.
    pub(super) fn calls(&mut self, position: &Position) -> Result<Vec<Turn>, Gap> {
        if position.pending.last().is_some_and(|pending| pending.awaited.is_input) {
            return Ok(Vec::new());
        }
        position.functions.iter().map(|function| self.call(position, function)).collect()
    }

    fn call(&mut self, position: &Position, function: &Function) -> Result<Turn, Gap> {
        let (from, to) = function.ty.as_function().ok_or(Gap::Failure)?;
        let mut position = self.with_shared_cells_written(position)?;
        let values = self.member(&position, function)?;
        let argument = position.knowledge.fresh(&mut self.symbols, from)?;
        let threads = Side::BOTH.map(|side| call(&position, side, &values[side], &argument));
        position.play.push(Event::Call(function.handle, argument));
        Ok(turn(position, threads, to))
    }

    /// The ways to end the innermost pending call: by returning, and last by raising.
    pub(super) fn answers(&mut self, position: &Position) -> Result<Vec<Turn>, Gap> {
        let mut position = self.with_shared_cells_written(position)?;
        let Some(pending) = position.pending.pop() else { return Ok(Vec::new()) };
        let (awaited, mut failed) = (&pending.awaited, position.clone());
        self.work += pending.threads.iter().map(|thread| 2 * thread.frames().len() as u64).sum::<u64>();

        let answer = position.knowledge.fresh(&mut self.symbols, &awaited.answer)?;
        let mut threads = pending.threads.clone();
        threads.iter_mut().for_each(|thread| thread.fill(answer.clone()));
        let mut turns = Vec::new();
        if self.context_updates && !awaited.is_input {
            for (name, ty) in updatable(&threads) {
                let (mut position, mut threads) = (position.clone(), threads.clone());
                let value = position.knowledge.fresh(&mut self.symbols, &ty)?;
                for side in Side::BOTH {
                    rebind(
                        &mut threads[side],
                        &position.runtimes[side].configuration.borrow().world,
                        &name,
                        &ty,
                        &value,
                    );
                }
                position.play.push(Event::Update(name, value));
                position.play.push(Event::Return(answer.clone()));
                turns.push(turn(position, threads, &awaited.result));
            }
        }
        position.play.push(Event::Return(answer));
        turns.insert(0, turn(position, threads, &awaited.result));

        let raised = match awaited.is_input {
            true => exception(Builtin::EndOfFile),
            false => failed.knowledge.fresh(&mut self.symbols, &Type::of(Head::Exn))?,
        };
        let mut threads = pending.threads.clone();
        for side in Side::BOTH {
            raise_in(&mut threads[side], &failed.runtimes[side].configuration.borrow().world, raised.clone());
        }
        failed.play.push(Event::Raise(raised));
        turns.push(turn(failed, threads, &awaited.result));
        Ok(turns)
    }

    fn with_shared_cells_written(&mut self, position: &Position) -> Result<Position, Gap> {
        let mut written = position.clone();
        self.work += 50 + (position.functions.len() + position.knowledge.facts().len()) as u64;
        for object in &position.objects {
            for (index, shared) in object.cells.iter().enumerate() {
                self.work += 20;
                let content = written.knowledge.fresh(&mut self.symbols, &shared.ty)?;
                Side::BOTH.into_iter().for_each(|side| written.runtimes[side].store.set(shared.cells[side], &content));
                written.play.push(Event::Write(object.clone(), index, content));
            }
        }
        Ok(written)
    }
}

fn turn(position: Position, threads: [Thread; 2], result: &Type) -> Turn {
    Turn { position, runs: threads.map(Run::new), result: result.clone(), is_opening: false, splits: 0 }
}

/// The binders around either thread's focus that an update can give a constant.
fn updatable(threads: &[Thread; 2]) -> Vec<(Ident, Type)> {
    let mut found = Vec::new();
    for binding in threads.iter().flat_map(Thread::leaves).filter_map(Leaf::binding) {
        let binder = &binding.site().binder;
        let ty = binder.ty().filter(|ty| ty.is_ground() && (Sort::of(ty).is_scalar() || **ty == Type::of(Head::Bool)));
        let named = ty.filter(|_| !binder.name.ident.is_private()).map(|ty| (binder.name.ident.clone(), ty.clone()));
        found.extend(named.filter(|named| !found.contains(named)));
    }
    found
}

/// The update is rejected unless the innermost binder of the name has the type.
fn rebind(thread: &mut Thread, world: &World, name: &Ident, ty: &Type, value: &Value) {
    let binding = thread.leaves().filter_map(Leaf::binding).find(|binding| binding.site().binder.name.ident == *name);
    if let Some(binding) = binding.filter(|binding| binding.site().binder.ty() == Some(ty)).cloned() {
        let new = Name::from("_");
        let (code, env) = world.compile(&Kind::Var(new.clone()).into(), &[Link::substituting(new, value.clone())]);
        thread.rebind(&binding, code, env);
    }
}
