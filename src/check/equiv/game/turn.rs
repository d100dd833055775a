//! The terms' turn: both run until they give up control, and the play splits wherever that depends on an unknown.

use super::evaluate::{Evaluator, Move, Stepped, exception};
use super::knowledge::{Question, Stop, Unfolded};
use super::play::Difference;
use super::position::{Object, Position, Runtime, content_type};
use super::symbol::Symbol;
use super::{Game, Gap, Side};
use crate::check::equiv::hole::at_int;
use crate::engine::{Form, Thread, Value};
use crate::extension::{self, store};
use crate::syntax::{Builtin, Constant, Head, Library, Type};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

/// The steps between two looks at the budget.
const SLICE: u64 = 1_000;

#[derive(Clone)]
pub(super) struct Turn {
    pub position: Position,
    pub runs: [Run; 2],
    /// That of what the threads return.
    pub result: Type,
    /// The terms themselves are being evaluated. When they return, the context also gets the fields of their modules.
    pub is_opening: bool,
    /// How often this turn has split.
    pub splits: u32,
}

#[derive(Clone)]
pub(super) struct Run {
    pub thread: Thread,
    pub moved: Option<Move>,
    /// Strings, known or not.
    pub output: Vec<Value>,
    /// Lines that `read_line` is known to get, before the end of the input.
    pub input: Option<VecDeque<String>>,
    pub contractions: u64,
    pub questions: u32,
    /// How often it has been looked at for a loop.
    pub checks: u32,
}

impl Run {
    pub fn new(thread: Thread) -> Run {
        Run { thread, moved: None, output: Vec::new(), input: None, contractions: 0, questions: 0, checks: 0 }
    }
}

pub(super) enum Outcome {
    Split(Vec<Turn>),
    /// Both terms made the same move.
    Position(Box<Position>),
    Differ(Box<Position>, Difference),
    /// Neither will ever move.
    BothLoop,
}

impl Game {
    pub(super) fn advance(&mut self, mut turn: Turn) -> Result<Outcome, Gap> {
        loop {
            let stop = match self.run_both(&mut turn).and_then(|()| self.compare_moves(&turn)) {
                Ok(outcome) => return Ok(outcome),
                Err(stop) => stop,
            };
            let question = match stop {
                Stop::Ask(question) => question,
                Stop::Gap(gap) => return Err(gap),
            };
            let mut cases = self.cases(turn.position, question)?;
            match (cases.pop(), cases.is_empty()) {
                (Some(position), true) => turn.position = position,
                (last, _) => {
                    let Turn { runs, result, is_opening, splits, .. } = turn;
                    self.work += runs.iter().map(|run| run.thread.frames().len() as u64).sum::<u64>();
                    let case = |position| Turn {
                        position,
                        runs: runs.clone(),
                        result: result.clone(),
                        is_opening,
                        splits: splits + 1,
                    };
                    return Ok(Outcome::Split(cases.into_iter().chain(last).map(case).collect()));
                }
            }
        }
    }

    /// The sides take turns to ask, so that one which asks for ever does not keep the other from its first question.
    pub(super) fn run_both(&mut self, turn: &mut Turn) -> Result<(), Stop> {
        let going = |turn: &Turn| {
            let sides = Side::BOTH.into_iter().filter(|&side| turn.runs[side].moved.is_none());
            sides.min_by_key(|&side| turn.runs[side].questions)
        };
        while let Some(side) = going(turn) {
            self.check_budget()?;
            let run = &mut turn.runs[side];
            if self.has_come_to_loop(&turn.position, side, run) {
                run.moved = Some(Move::Loop);
            } else if run.contractions > self.most_steps {
                return Err(Gap::Steps.into());
            } else {
                self.run(&mut turn.position, side, run, SLICE).inspect_err(|_| run.questions += 1)?;
            }
        }
        Ok(())
    }

    /// Takes at most so many steps.
    pub(super) fn run(&mut self, position: &mut Position, side: Side, run: &mut Run, steps: u64) -> Result<(), Stop> {
        let Position { runtimes, knowledge, .. } = position;
        let runtime = &mut runtimes[side];
        let is_at_update = {
            let world = &mut runtime.configuration.borrow_mut().world;
            std::mem::swap(&mut world.store, &mut runtime.store);
            let Game { symbols, gap, work, .. } = self;
            let ran = take_steps(&mut Evaluator { world, knowledge, symbols, side, gap, work }, run, steps);
            std::mem::swap(&mut world.store, &mut runtime.store);
            ran?
        };
        if is_at_update { Ok(self.update(runtime, run)?) } else { Ok(()) }
    }

    fn update(&mut self, runtime: &mut Runtime, run: &mut Run) -> Result<(), Gap> {
        run.contractions += 1;
        if runtime.waiting_updates() == 0 {
            let passed = run.thread.with_form(|thread, ready| {
                thread.give(ready, Value::UNIT);
                Ok(())
            });
            return passed.map_err(|_| Gap::Failure);
        }
        if !self.follows_updates {
            self.gap.get_or_insert(Gap::Rebinding);
        }
        self.work += SLICE;
        let mut configuration = runtime.configuration.borrow().clone();
        let mut exchange = |configuration: &mut extension::Configuration| {
            configuration.threads.iter_mut().for_each(|main| std::mem::swap(&mut main.thread, &mut run.thread));
            std::mem::swap(&mut configuration.world.store, &mut runtime.store);
        };
        exchange(&mut configuration);
        configuration.take(&extension::Move::Update(0)).map_err(|_| Gap::Failure)?;
        exchange(&mut configuration);
        configuration.world.events.clear();
        runtime.configuration = Rc::new(RefCell::new(configuration));
        Ok(())
    }

    /// The position under each answer that may be right.
    pub(super) fn cases(&mut self, mut position: Position, question: Question) -> Result<Vec<Position>, Gap> {
        self.work += 50 + 2 * position.knowledge.facts().len() as u64;
        let formula = match question {
            Question::Holds(formula) => formula,
            Question::Unfold(symbol) => return self.unfoldings(&position, &symbol),
        };
        let negated = formula.negated();
        for (one, other) in [(&formula, &negated), (&negated, &formula)] {
            if !position.knowledge.allows(&mut self.solver, one) {
                position.knowledge.conclude(other)?;
                return Ok(vec![position]);
            }
        }
        let mut cases = vec![position.clone(), position];
        for (case, answer) in cases.iter_mut().zip([formula, negated]) {
            case.knowledge.assume(&answer)?;
            case.knowledge.conclude(&answer)?;
        }
        Ok(cases)
    }

    fn unfoldings(&mut self, position: &Position, symbol: &Symbol) -> Result<Vec<Position>, Gap> {
        let (ty, mut cases) = (&symbol.ty, Vec::new());
        let mut add = |mut case: Position, unfolded| {
            case.knowledge.unfold(symbol, unfolded);
            cases.push(case);
        };
        if *ty == Type::of(Head::Exn) && self.interface.has_namesakes {
            self.gap.get_or_insert(Gap::Declarations);
        }
        if *ty == Type::of(Head::Bool) {
            for truth in [false, true] {
                add(position.clone(), Unfolded::Data(Value::Const(Constant::Bool(truth))));
            }
        } else if let Some(held) = content_type(ty) {
            let mut case = position.clone();
            let content = case.knowledge.fresh(&mut self.symbols, held)?;
            let values = case.runtimes.each_mut().map(|runtime| allocate(runtime, &content));
            let object = self.share(&mut case, ty, values, vec![content])?;
            add(case, object);
        } else {
            for constructor in self.interface.constructors(ty)? {
                let mut case = position.clone();
                let parts = constructor.parts.iter().map(|part| case.knowledge.fresh(&mut self.symbols, part));
                let parts = parts.collect::<Result<Vec<_>, _>>()?;
                let form = Form::constructor(constructor.op.clone(), parts.len());
                let values = case.runtimes.each_mut().map(|runtime| {
                    let part =
                        |(at, part)| if constructor.is_mutable(at) { allocate(runtime, part) } else { part.clone() };
                    Value::data(form.clone(), parts.iter().enumerate().map(part).collect())
                });
                let unfolded = match constructor.has_mutable_part() {
                    true => self.share(&mut case, ty, values, parts)?,
                    false => Unfolded::Data(values[Side::Left].clone()),
                };
                add(case, unfolded);
            }
        }
        for object in position.objects.iter().filter(|object| may_be_one_type(&object.ty, ty)) {
            if at_int(&object.ty) != at_int(ty) {
                self.gap.get_or_insert(Gap::Polymorphism);
                continue;
            }
            add(position.clone(), Unfolded::Object(object.clone()));
        }
        self.work += 50 * cases.len() as u64;
        Ok(cases)
    }

    fn share(
        &mut self,
        case: &mut Position,
        ty: &Type,
        values: [Value; 2],
        parts: Vec<Value>,
    ) -> Result<Unfolded, Gap> {
        let object = Rc::new(Object { initial: Some(parts), ..self.object(ty, values)? });
        case.objects.push(object.clone());
        Ok(Unfolded::Object(object))
    }
}

/// A context may take `'a` and `'b` to be the same type, and then pass one cell as both an `'a ref` and a `'b ref`.
fn may_be_one_type(one: &Type, other: &Type) -> bool {
    use crate::syntax::Shape::Apply;
    match (one.shape(), other.shape()) {
        (Apply(a, these), Apply(b, those)) => {
            a == b && crate::syntax::deep(|| these.iter().zip(those).all(|(a, b)| may_be_one_type(a, b)))
        }
        _ => true,
    }
}

fn allocate(runtime: &mut Runtime, content: &Value) -> Value {
    let cell = runtime.store.reserve();
    runtime.store.set(cell, content);
    store::reference(cell)
}

/// Says whether it has stopped at an `update`.
fn take_steps(evaluator: &mut Evaluator, run: &mut Run, steps: u64) -> Result<bool, Stop> {
    for _ in 0..steps {
        *evaluator.work += 1;
        match evaluator.step(&mut run.thread)? {
            Stepped::Instantiated => continue,
            Stepped::Contracted => {}
            Stepped::Marshalled => _ = evaluator.gap.get_or_insert(Gap::Rebinding),
            Stepped::AtUpdate => return Ok(true),
            Stepped::Printed(text, printer) => {
                run.output.push(text);
                run.output.extend((printer == Library::Print).then(|| Value::Const(Constant::text("\n"))));
            }
            Stepped::Moved(Move::ReadLine) if let Some(input) = &mut run.input => {
                *evaluator.gap = Some(Gap::Input);
                match input.pop_front() {
                    Some(line) => run.thread.fill(Value::Const(Constant::text(line))),
                    None => super::moves::raise_in(&mut run.thread, evaluator.world, exception(Builtin::EndOfFile)),
                }
            }
            Stepped::Moved(moved) => {
                run.moved = Some(moved);
                break;
            }
        }
        run.contractions += 1;
    }
    Ok(false)
}
