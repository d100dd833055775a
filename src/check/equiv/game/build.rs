//! The way back from a shape: values, cells and threads, with given numbers in the slots.

use super::code::{Fragment, Source};
use super::position::{Function, Pending, Position};
use super::shape::{Shape, Token};
use super::symbol::Symbol;
use super::{Game, Gap, Side};
use crate::check::solver::Polynomial;
use crate::engine::{Binding, Content, Form, Frame, Ready, Thread, Value};
use crate::extension::store;
use crate::syntax::{Cell, deep};
use std::rc::Rc;
use std::slice;

struct Builder<'a> {
    game: &'a mut Game,
    position: &'a mut Position,
    tokens: slice::Iter<'a, Token>,
    slots: slice::Iter<'a, Polynomial>,
    cells: [Vec<Cell>; 2],
    finished: Vec<Value>,
}

impl Game {
    /// Adds what the shape has to the position, and gives its roots. `cells` have the first numbers; the rest are new.
    pub(super) fn build(
        &mut self,
        position: &mut Position,
        shape: &Shape,
        slots: &[Polynomial],
        cells: [Vec<Cell>; 2],
    ) -> Result<Vec<Value>, Gap> {
        self.work += 6 * shape.0.len() as u64;
        let (tokens, slots, mut roots) = (shape.0.iter(), slots.iter(), Vec::new());
        let mut builder = Builder { game: self, position, tokens, slots, cells, finished: Vec::new() };
        while let Some(token) = builder.tokens.next() {
            match token {
                Token::Function(ty, family) => {
                    let (handle, values) = (builder.game.handle(), builder.pair()?);
                    builder.position.functions.push(Function {
                        handle,
                        ty: ty.clone(),
                        values,
                        family: family.clone(),
                    });
                }
                Token::Object(ty) => {
                    let values = builder.pair()?;
                    builder.position.objects.push(Rc::new(builder.game.object(ty, values)?));
                }
                Token::Pending(awaited) => {
                    let threads = [builder.thread(Side::Left)?, builder.thread(Side::Right)?];
                    builder.position.pending.push(Rc::new(Pending { threads, awaited: awaited.clone() }));
                }
                Token::Root(side) => roots.push(builder.value(*side)?),
                Token::Content(side, number) => {
                    let (cell, content) = (builder.cell(*side, *number), builder.value(*side)?);
                    builder.position.runtimes[*side].store.set(cell, &content);
                }
                _ => return Err(Gap::Failure),
            }
        }
        Ok(roots)
    }
}

impl Builder<'_> {
    fn cell(&mut self, side: Side, number: usize) -> Cell {
        while self.cells[side].len() <= number {
            self.cells[side].push(self.position.runtimes[side].store.reserve());
        }
        self.cells[side][number]
    }

    fn pair(&mut self) -> Result<[Value; 2], Gap> {
        Ok([self.value(Side::Left)?, self.value(Side::Right)?])
    }

    fn values(&mut self, side: Side, count: usize) -> Result<Vec<Value>, Gap> {
        deep(|| (0..count).map(|_| self.value(side)).collect())
    }

    fn environment(&mut self, side: Side, fragment: &Fragment) -> Result<Binding, Gap> {
        self.game.work += u64::from(fragment.depth());
        Ok(fragment.environment(self.values(side, fragment.count_captured())?))
    }

    fn thread(&mut self, side: Side) -> Result<Thread, Gap> {
        let Some(&Token::Thread(count)) = self.tokens.next() else { return Err(Gap::Failure) };
        let (mut frames, mut operands) = (Vec::new(), Vec::new());
        for _ in 0..count {
            let Some(Token::Frame(fragment)) = self.tokens.next() else { return Err(Gap::Failure) };
            frames.push(match &fragment.source {
                Source::Form(form, done) => {
                    operands.extend(self.values(side, *done)?);
                    Frame::Form(Ready { form: form.clone(), env: self.environment(side, fragment)?, done: *done })
                }
                Source::Let(code) => Frame::Let(code.clone(), self.environment(side, fragment)?),
                Source::Function(_) | Source::Group(_) => return Err(Gap::Failure),
            });
        }
        Ok(Thread::of_context(frames, operands, self.position.runtimes[side].policy()))
    }

    fn value(&mut self, side: Side) -> Result<Value, Gap> {
        let (value, parts) = match self.tokens.next().ok_or(Gap::Failure)? {
            Token::Const(constant) => (Value::Const(constant.clone()), 0),
            Token::Slot(ty) => {
                let number = self.position.knowledge.normal(self.slots.next().ok_or(Gap::Failure)?)?;
                (self.game.symbols.value(Symbol { ty: ty.clone(), number }), 0)
            }
            Token::Library(function) => (Value::Name(Binding::of_library(*function)), 0),
            Token::Cell(number) => (store::reference(self.cell(side, *number)), 0),
            Token::Again(number) => (self.finished.get(*number).ok_or(Gap::Failure)?.clone(), 0),
            Token::Data(op, count) => {
                (Value::data(Form::constructor(op.clone(), *count), self.values(side, *count)?.into()), *count)
            }
            Token::Closure(fragment, index) => {
                let env = self.environment(side, fragment)?;
                let closure = match &fragment.source {
                    Source::Function(code) => Value::Function(code.clone(), env),
                    Source::Group(code) => {
                        let group = env.with_members(code, 0, Content::Unrolled).group();
                        Value::Unrolled(group.get(*index).ok_or(Gap::Failure)?.clone())
                    }
                    Source::Form(..) | Source::Let(_) => return Err(Gap::Failure),
                };
                (closure, fragment.count_captured())
            }
            _ => return Err(Gap::Failure),
        };
        self.finished.extend((parts > 0).then(|| value.clone()));
        Ok(value)
    }
}
