//! Compares the moves of the two terms, and all that the context can see of them.
//!
//! Data is compared at once. The context keeps each pair of functions to call later, and shares each pair of cells.

use super::evaluate::Move;
use super::knowledge::{Question, Stop};
use super::play::{Access, Contrast, Difference, Ending, Event, Handle, Root, Selector};
use super::position::{Awaited, Function, Object, Pending, Position, content_type};
use super::symbol::{Sort, Symbol};
use super::turn::{Outcome, Turn};
use super::{Game, Gap, Side};
use crate::check::solver::{Formula, Polynomial};
use crate::engine::Value;
use crate::extension::patterns::{part_index, same_constructor};
use crate::syntax::{Constant, Head, Type};
use std::rc::Rc;

/// Two values that the context gets in the same way.
struct Pair {
    values: [Value; 2],
    ty: Type,
    /// Its place among the ways.
    way: usize,
}

enum Way {
    From(Root),
    Within(usize, Type, Selector),
}

enum Sharing {
    New,
    /// The context has at least one of the two already, so there is no more to compare.
    Known(Option<Contrast>),
}

struct Disclosure<'a> {
    game: &'a mut Game,
    position: Position,
    pending: Vec<Pair>,
    ways: Vec<Way>,
    disclosed: Vec<(Handle, Access)>,
}

impl Game {
    /// Both runs have moved.
    pub(super) fn compare_moves(&mut self, turn: &Turn) -> Result<Outcome, Stop> {
        let [Some(left), Some(right)] = turn.runs.each_ref().map(|run| run.moved.as_ref()) else {
            return Err(Gap::Failure.into());
        };
        let position = turn.position.clone();
        let endings = [ending(left, &position)?, ending(right, &position)?];
        if endings[Side::Left] != endings[Side::Right] {
            return Ok(Outcome::Differ(position.into(), Difference::Endings(endings)));
        }
        if !self.have_the_same_output(turn)? {
            return Ok(Outcome::Differ(position.into(), Difference::Output));
        }
        let mut disclosure =
            Disclosure { game: self, position, pending: Vec::new(), ways: Vec::new(), disclosed: Vec::new() };
        for object in &turn.position.objects {
            let way = disclosure.way(Way::From(Root::Object(object.handle)));
            disclosure.add_contents(object, way)?;
        }
        if turn.is_opening {
            disclosure.add_fields()?;
        }
        let mut reply = |values: [&Value; 2], ty: &Type| {
            let way = disclosure.way(Way::From(Root::Reply));
            disclosure.pending.push(Pair { values: values.map(Value::clone), ty: ty.clone(), way });
        };
        let awaited =
            |answer: &Type, is_input| Awaited { answer: answer.clone(), result: turn.result.clone(), is_input };
        let mut waits = None;
        match (left, right) {
            (Move::Return(a), Move::Return(b)) => reply([a, b], &turn.result),
            (Move::Raise(a), Move::Raise(b)) => reply([a, b], &Type::of(Head::Exn)),
            (Move::Call(function, a), Move::Call(_, b)) => {
                let (from, to) = function.ty.as_function().ok_or(Gap::Failure)?;
                reply([a, b], from);
                waits = Some(awaited(to, false));
            }
            (Move::ReadLine, _) => waits = Some(awaited(&Type::of(Head::String), true)),
            _ => return Ok(Outcome::BothLoop),
        }
        let difference = disclosure.compare_all()?;
        let (Disclosure { mut position, disclosed, .. }, [ending, _]) = (disclosure, endings);
        position.play.push(Event::Reply(ending, disclosed));
        let threads = || turn.runs.each_ref().map(|run| run.thread.clone());
        position.pending.extend(waits.map(|awaited| Rc::new(Pending { threads: threads(), awaited })));
        Ok(match difference {
            Some(difference) => Outcome::Differ(position.into(), difference),
            None => Outcome::Position(position.into()),
        })
    }

    /// It may say no where unknown strings are merely cut up differently.
    fn have_the_same_output(&mut self, turn: &Turn) -> Result<bool, Stop> {
        let knowledge = &turn.position.knowledge;
        let mut pieces: [Vec<Polynomial>; 2] = Default::default();
        for side in Side::BOTH {
            let output = turn.runs[side].output.iter().map(|it| knowledge.refined(&self.symbols, side, it.clone()));
            let output = output.collect::<Result<Vec<_>, _>>()?;
            self.work += output.len() as u64;
            for stretch in output.chunk_by(|a, b| a.as_constant().is_some() && b.as_constant().is_some()) {
                let known = stretch.iter().filter_map(|piece| match piece.as_constant() {
                    Some(Constant::Text(text)) => Some(&text[..]),
                    _ => None,
                });
                let joined = Value::Const(Constant::text(known.collect::<Vec<_>>().concat()));
                let piece = stretch.iter().find(|piece| piece.as_constant().is_none()).unwrap_or(&joined);
                let number = self.symbols.symbol_of(piece).ok_or(Gap::Failure)?.number;
                pieces[side].extend((number != Polynomial::constant(0)).then_some(number));
            }
        }
        let [these, those] = &pieces;
        if these.len() != those.len() {
            // An unknown piece may be empty, and a witness needs one that is not.
            for unknown in pieces.iter().flatten() {
                knowledge.decide(&Formula::equal(unknown, &Polynomial::constant(0)))?;
            }
            return Ok(false);
        }
        knowledge.decide(&Formula::all(these.iter().zip(those).map(|(a, b)| Formula::equal(a, b))))
    }
}

fn ending(moved: &Move, position: &Position) -> Result<Ending, Gap> {
    Ok(match moved {
        Move::Return(_) => Ending::Return,
        Move::Raise(_) => Ending::Raise,
        Move::Call(function, _) => Ending::Call(position.knowledge.normal(&function.number)?),
        Move::ReadLine => Ending::ReadLine,
        Move::Loop => Ending::Loop,
    })
}

impl Disclosure<'_> {
    fn way(&mut self, way: Way) -> usize {
        self.ways.push(way);
        self.ways.len() - 1
    }

    fn access(&mut self, mut way: usize) -> Access {
        let mut steps = Vec::new();
        loop {
            self.game.work += 1;
            match &self.ways[way] {
                Way::From(root) => return Access { root: root.clone(), steps: steps.into_iter().rev().collect() },
                Way::Within(outer, ty, selector) => {
                    steps.push((ty.clone(), selector.clone()));
                    way = *outer;
                }
            }
        }
    }

    fn add_fields(&mut self) -> Result<(), Gap> {
        for field in self.game.interface.fields().collect::<Vec<_>>() {
            let Ok((path, ty)) = field.inspect_err(|gap| _ = self.game.gap.get_or_insert(*gap)) else { continue };
            let values = self.position.runtimes.each_ref().map(|it| it.configuration.borrow_mut().world.field(&path));
            let [Some(left), Some(right)] = values else { return Err(Gap::Failure) };
            let way = self.way(Way::From(Root::Field(path)));
            self.pending.push(Pair { values: [left, right], ty, way });
        }
        Ok(())
    }

    fn add_contents(&mut self, object: &Object, way: usize) -> Result<(), Gap> {
        for shared in &object.cells {
            let held = Side::BOTH.map(|side| self.position.runtimes[side].store.get(shared.cells[side]).cloned());
            let [Some(left), Some(right)] = held else { return Err(Gap::Failure) };
            let selector = shared.field.clone().map_or(Selector::Content, |(it, at)| Selector::Part(Rc::new(it), at));
            let way = self.way(Way::Within(way, object.ty.clone(), selector));
            self.pending.push(Pair { values: [left, right], ty: shared.ty.clone(), way });
        }
        Ok(())
    }

    fn compare_all(&mut self) -> Result<Option<Difference>, Stop> {
        while let Some(pair) = self.pending.pop() {
            self.game.work += 10;
            self.game.check_budget()?;
            match self.compare(&pair) {
                Ok(None) => {}
                Ok(Some(contrast)) => {
                    return Ok(Some(Difference::Part { access: self.access(pair.way), ty: pair.ty, contrast }));
                }
                // The rest may still differ.
                Err(Stop::Gap(gap @ (Gap::Opaque | Gap::Declarations))) => _ = self.game.gap.get_or_insert(gap),
                Err(stop) => return Err(stop),
            }
        }
        Ok(None)
    }

    /// The value with any name at its outside instantiated. Its frames stay, since an update can reach them.
    fn exposed(&self, side: Side, value: &Value) -> Result<Value, Gap> {
        let (runtime, mut value) = (&self.position.runtimes[side], value.clone());
        let fidelity = runtime.policy().fidelity;
        while let Value::Name(binding) = value.bare()
            && let Some(held) = binding.held()
        {
            value = held.copied(fidelity).framed_like(&value, fidelity);
        }
        let value = if value.is_name() { runtime.see_through(&value) } else { value };
        self.position.knowledge.refined(&self.game.symbols, side, value)
    }

    fn compare(&mut self, Pair { values, ty, way }: &Pair) -> Result<Option<Contrast>, Stop> {
        let [left, right] = &[self.exposed(Side::Left, &values[0])?, self.exposed(Side::Right, &values[1])?];
        let unknowns = [left, right].map(Value::as_object::<Symbol>);
        // What the context made holds nothing that it does not have already.
        if matches!(unknowns, [Some(a), Some(b)] if a.number == b.number) {
            return Ok(None);
        }
        match Sort::of(ty) {
            Sort::Function => {
                let (handle, access) = (self.game.handle(), self.access(*way));
                self.position.functions.push(Function { handle, ty: ty.clone(), values: values.clone(), family: None });
                self.disclosed.push((handle, access));
                Ok(None)
            }
            Sort::Data if let Some(unknown) = unknowns.into_iter().flatten().next() => {
                Err(Stop::Ask(Question::Unfold(unknown.clone())))
            }
            Sort::Data => Ok(self.compare_data([left, right], ty, *way)?),
            _ if left.as_constant().is_some() && right.as_constant().is_some() => {
                Ok((left.as_constant() != right.as_constant()).then_some(Contrast::Constant))
            }
            _ => {
                let [a, b] = [left, right].map(|value| self.game.symbols.symbol_of(value).ok_or(Gap::Failure));
                let are_equal = self.position.knowledge.decide(&Formula::equal(&a?.number, &b?.number))?;
                Ok((!are_equal).then_some(Contrast::Constant))
            }
        }
    }

    fn compare_data(&mut self, values: [&Value; 2], ty: &Type, way: usize) -> Result<Option<Contrast>, Gap> {
        if let [Some(a), Some(b)] = values.map(Value::as_constant) {
            return Ok((a != b).then_some(Contrast::Constant));
        }
        if content_type(ty).is_some() {
            return Ok(if let Sharing::Known(contrast) = self.share(values, ty, way)? { contrast } else { None });
        }
        if *ty == Type::of(Head::Exn) && self.game.interface.has_namesakes {
            self.game.gap.get_or_insert(Gap::Declarations);
        }
        let constructors = self.game.interface.constructors(ty)?;
        let [Some(left), Some(right)] = values.map(Value::as_data) else { return Err(Gap::Failure) };
        if !same_constructor(&left.form.op, &right.form.op) {
            return Ok(Some(Contrast::Outside(left.form.op.clone(), left.parts.len())));
        }
        let constructor = constructors.into_iter().find(|it| same_constructor(&it.op, &left.form.op));
        let constructor = Rc::new(constructor.ok_or(Gap::Declarations)?);
        if constructor.has_mutable_part()
            && let Sharing::Known(contrast) = self.share(values, ty, way)?
        {
            return Ok(contrast);
        }
        for (at, part_type) in constructor.parts.iter().enumerate().rev().filter(|(at, _)| !constructor.is_mutable(*at))
        {
            let part = |side: Side| {
                let fidelity = self.position.runtimes[side].policy().fidelity;
                values[side].part(part_index(&constructor.op, at, &values[side].as_data()?.form.op)?, fidelity)
            };
            let [Some(left), Some(right)] = Side::BOTH.map(part) else { return Err(Gap::Failure) };
            let way = self.way(Way::Within(way, ty.clone(), Selector::Part(constructor.clone(), at)));
            self.pending.push(Pair { values: [left, right], ty: part_type.clone(), way });
        }
        Ok(None)
    }

    /// Shares them if both are new to the context.
    fn share(&mut self, values: [&Value; 2], ty: &Type, way: usize) -> Result<Sharing, Gap> {
        let object = self.game.object(ty, values.map(Value::collapsed))?;
        let cells = object.cells.first().ok_or(Gap::Failure)?.cells;
        self.game.work += self.position.objects.len() as u64;
        Ok(match Side::BOTH.map(|side| self.position.object_with(side, cells[side]).cloned()) {
            [None, None] => {
                self.add_contents(&object, way)?;
                let access = self.access(way);
                self.disclosed.push((object.handle, access));
                self.position.objects.push(Rc::new(object));
                Sharing::New
            }
            [Some(a), Some(b)] if Rc::ptr_eq(&a, &b) => Sharing::Known(None),
            [Some(known), _] | [_, Some(known)] => Sharing::Known(Some(Contrast::Sharing(known))),
        })
    }
}
