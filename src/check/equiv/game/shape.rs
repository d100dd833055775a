//! A position up to renaming and garbage: its shape, and the integers and unknowns in the slots of that shape.
//!
//! Reading starts from the functions and the pending threads. It follows only the variables that code still uses,
//! and numbers the cells as it meets them. So two positions have one shape if they differ only in the names of binders
//! and cells, in what nothing reaches, and in their slots.

use super::code::{Fragment, Source, Uses};
use super::position::{Awaited, Family, Function, Object, Pending, Position};
use super::symbol::Symbol;
use super::{Game, Gap, Side};
use crate::engine::graph::ByAddress;
use crate::engine::{Binding, Frame, Thread, Value};
use crate::extension::store::cell_named_by;
use crate::syntax::{Cell, Constant, Library, Op, Type, deep};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::rc::Rc;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Shape(pub Vec<Token>);

/// Each is followed by its parts.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Token {
    /// A value for each side.
    Function(Type, Option<Rc<Family>>),
    Object(Type),
    /// A thread for each side.
    Pending(Awaited),
    /// One value.
    Root(Side),
    Content(Side, usize),

    /// So many frames.
    Thread(usize),
    /// The evaluated operands, and then what the code captures.
    Frame(Rc<Fragment>),

    Const(Constant),
    Slot(Type),
    Data(Op, usize),
    /// With its place in its `letrec`.
    Closure(Rc<Fragment>, usize),
    Library(Library),
    Cell(usize),
    /// Data or a closure that has been read before, numbered by when it was finished.
    Again(usize),
}

#[derive(Default)]
pub(super) struct Reading {
    pub shape: Shape,
    pub slots: Vec<Symbol>,
    /// In the order of their numbers.
    pub cells: [Vec<Cell>; 2],
    /// The shared objects that were reached.
    pub objects: Vec<Rc<Object>>,
    pub uses: Uses,
}

pub(super) struct Reader<'a> {
    game: &'a mut Game,
    position: &'a Position,
    sides: &'a [Side],
    pub reading: Reading,
    numbers: FxHashMap<(Side, Cell), usize>,
    finished: FxHashMap<(Side, ByAddress), usize>,
    unread: VecDeque<(Side, usize)>,
}

impl<'a> Reader<'a> {
    pub fn new(game: &'a mut Game, position: &'a Position, sides: &'a [Side]) -> Reader<'a> {
        let (reading, numbers, finished, unread) = Default::default();
        Reader { game, position, sides, reading, numbers, finished, unread }
    }

    fn push(&mut self, token: Token) {
        self.game.work += 4;
        self.reading.shape.0.push(token);
    }

    /// Gives these cells the next numbers, whether or not anything reaches them.
    pub fn pin(&mut self, cells: &[Vec<Cell>; 2]) {
        Side::BOTH.into_iter().for_each(|side| cells[side].iter().for_each(|&cell| _ = self.number(side, cell)));
    }

    fn number(&mut self, side: Side, cell: Cell) -> usize {
        *self.numbers.entry((side, cell)).or_insert_with(|| {
            let cells = &mut self.reading.cells[side];
            self.unread.push_back((side, cells.len()));
            cells.push(cell);
            cells.len() - 1
        })
    }

    pub fn root(&mut self, side: Side, value: &Value) -> Result<(), Gap> {
        self.push(Token::Root(side));
        self.value(side, value)
    }

    pub fn function(&mut self, Function { ty, values, family, .. }: &Function) -> Result<(), Gap> {
        self.push(Token::Function(ty.clone(), family.clone()));
        self.sides.iter().try_for_each(|&side| self.value(side, &values[side]))
    }

    pub fn object(&mut self, object: &Rc<Object>) -> Result<(), Gap> {
        if self.reading.objects.iter().any(|other| Rc::ptr_eq(other, object)) {
            return Ok(());
        }
        self.reading.objects.push(object.clone());
        self.push(Token::Object(object.ty.clone()));
        self.sides.iter().try_for_each(|&side| self.value(side, &object.values[side]))
    }

    pub fn pending(&mut self, Pending { threads, awaited }: &Pending) -> Result<(), Gap> {
        self.push(Token::Pending(awaited.clone()));
        self.sides.iter().try_for_each(|&side| self.thread(side, &threads[side]))
    }

    /// All that the position holds.
    pub fn whole(mut self) -> Result<Reading, Gap> {
        self.position.pending.iter().try_for_each(|pending| self.pending(pending))?;
        self.position.functions.iter().try_for_each(|function| self.function(function))?;
        self.finish()
    }

    /// Reads what the cells hold. That of a shared cell does not matter, as the context writes to it next.
    pub fn finish(mut self) -> Result<Reading, Gap> {
        while let Some((side, number)) = self.unread.pop_front() {
            let cell = self.reading.cells[side][number];
            self.game.work += self.position.objects.len() as u64;
            match self.position.object_with(side, cell) {
                Some(object) => self.object(object)?,
                None => {
                    self.push(Token::Content(side, number));
                    self.value(side, self.position.runtimes[side].store.get(cell).ok_or(Gap::Failure)?)?;
                }
            }
        }
        Ok(self.reading)
    }

    fn thread(&mut self, side: Side, thread: &Thread) -> Result<(), Gap> {
        let (mut operands, mut frames) = (thread.values(), Vec::new());
        for frame in thread.frames() {
            match frame {
                Frame::Form(ready) => {
                    frames.push((Source::Form(ready.form.clone(), ready.done), ready.done, &ready.env))
                }
                Frame::Let(code, env) => frames.push((Source::Let(code.clone()), 0, env)),
                Frame::Bound(_) => {}
                Frame::Resume(_) => return Err(Gap::Rebinding),
            }
        }
        self.push(Token::Thread(frames.len()));
        for (source, done, env) in frames {
            let fragment = self.game.fragments.of(source);
            self.push(Token::Frame(fragment.clone()));
            operands.split_off(..done).ok_or(Gap::Failure)?.iter().try_for_each(|it| self.value(side, it))?;
            self.captures(side, &fragment, env)?;
        }
        Ok(())
    }

    fn captures(&mut self, side: Side, fragment: &Fragment, env: &Binding) -> Result<(), Gap> {
        self.reading.uses = self.reading.uses.and(fragment.uses);
        fragment.captures(env).try_for_each(|captured| self.value(side, &captured))
    }

    fn value(&mut self, side: Side, value: &Value) -> Result<(), Gap> {
        let seen = self.position.runtimes[side].see_through(&value.collapsed());
        let value = self.position.knowledge.refined(&self.game.symbols, side, seen)?.collapsed().bare().clone();
        if let Some(symbol) = self.game.symbols.symbol_of(&value) {
            self.push(Token::Slot(symbol.ty.clone()));
            self.reading.slots.push(symbol);
            return Ok(());
        }
        let token = match &value {
            Value::Const(constant) => Token::Const(constant.clone()),
            Value::Name(name) => Token::Library(Library::of(&name.site().binder.name).ok_or(Gap::Opaque)?),
            _ if let Some(cell) = cell_named_by(&value) => Token::Cell(self.number(side, cell)),
            _ if let Some(&number) = self.finished.get(&(side, ByAddress(value.clone()))) => Token::Again(number),
            _ => return deep(|| self.compound(side, value)),
        };
        self.push(token);
        Ok(())
    }

    fn compound(&mut self, side: Side, value: Value) -> Result<(), Gap> {
        self.game.check_budget()?;
        let parts = if let Value::Data(data) = &value {
            let op = match &data.form.op {
                Op::Construct(path, _) => Op::Construct(path.clone(), None),
                op => op.clone(),
            };
            self.push(Token::Data(op, data.parts.len()));
            data.parts.iter().try_for_each(|part| self.value(side, part))?;
            data.parts.len()
        } else {
            let (source, index, env) = closure(&value).ok_or(Gap::Opaque)?;
            let fragment = self.game.fragments.of(source);
            self.push(Token::Closure(fragment.clone(), index));
            self.captures(side, &fragment, env)?;
            fragment.count_captured()
        };
        if parts > 0 {
            self.finished.insert((side, ByAddress(value)), self.finished.len());
        }
        Ok(())
    }
}

/// The code of a closure, its place in its `letrec`, and the environment of that code.
pub(super) fn closure(value: &Value) -> Option<(Source, usize, &Binding)> {
    let (Value::Function(_, env) | Value::Unrolled(env)) = value else { return None };
    let recursive = env.member().and_then(|member| match value {
        // This is what instantiating the name of a recursive function gives.
        Value::Function(code, _) => {
            Some((member, member.code.functions.iter().position(|it| Rc::ptr_eq(&it.function, code))?))
        }
        _ => Some((member, member.index())),
    });
    match (recursive, value) {
        (Some((member, index)), _) => Some((Source::Group(member.code.clone()), index, env.outside_group()?)),
        (None, Value::Function(code, _)) => Some((Source::Function(code.clone()), 0, env)),
        _ => None,
    }
}
