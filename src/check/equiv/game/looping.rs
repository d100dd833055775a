//! Proving that a term runs for ever without a move.
//!
//! A set of calls never returns if each of them, before it returns, raises, prints or calls the context, makes another
//! call of the set. The set is guessed from a call that the term makes, and grows as an invariant does.

use super::evaluate::next_call;
use super::invariant::Invariant;
use super::knowledge::{Question, Stop};
use super::moves;
use super::position::Position;
use super::shape::{Reader, Shape, closure};
use super::turn::Run;
use super::{Game, Gap, Side};
use crate::engine::Value;

/// A run is first looked at after this many steps or questions, and then each time that they have grown fourfold.
const FIRST_STEPS: u64 = 1_500;
const FIRST_QUESTIONS: u32 = 24;
/// After this many looks in vain, which a sort or a search causes in each of its cases, the first two are left out.
const PATIENCE: u32 = 12;
/// The most steps from one call to the next, and the most calls that are tried as a start.
const MOST_STEPS: u32 = 3_000;
const MOST_STARTS: usize = 60;
const MOST_SHAPES: usize = 6;
const MOST_CASES: usize = 100;
const MOST_COMPARED: usize = 6;

/// A function's code, and its place in its `letrec`.
type Callee = (usize, usize);

enum Reached {
    Call([Value; 2]),
    Question(Question),
}

impl Game {
    pub(super) fn has_come_to_loop(&mut self, position: &Position, side: Side, run: &mut Run) -> bool {
        let growth = 4u32.saturating_pow(run.checks);
        if run.contractions < FIRST_STEPS * u64::from(growth) && run.questions < FIRST_QUESTIONS.saturating_mul(growth)
        {
            return false;
        }
        run.checks += 1;
        if self.looks_in_vain > PATIENCE && run.checks <= 2 {
            return false;
        }
        let loops = self.loops(position, side, run);
        self.looks_in_vain = if loops { 0 } else { self.looks_in_vain + 1 };
        loops
    }

    /// In every case that the position allows.
    pub(super) fn loops(&mut self, position: &Position, side: Side, run: &Run) -> bool {
        let outer = (self.gap.take(), std::mem::take(&mut self.follows_updates));
        let position = Position { objects: Vec::new(), ..position.clone() };
        let loops = self.makes_endless_call(position, side, Run::new(run.thread.clone()));
        (self.gap, self.follows_updates) = outer;
        loops.is_some()
    }

    fn makes_endless_call(&mut self, mut position: Position, side: Side, mut run: Run) -> Option<()> {
        let mut tried = Vec::new();
        for _ in 0..MOST_STARTS {
            match self.run_to_call(&mut position, side, &mut run, None)? {
                Reached::Question(question) => [position] = self.cases(position, question).ok()?.try_into().ok()?,
                Reached::Call(call) => {
                    let callee = self.callee(&call[0])?;
                    if !tried.contains(&callee) && self.never_returns(&position, side, call).is_some() {
                        return Some(());
                    }
                    self.gap = None;
                    tried.push(callee);
                    self.run(&mut position, side, &mut run, 1).ok()?;
                }
            }
        }
        None
    }

    fn callee(&mut self, function: &Value) -> Option<Callee> {
        let (source, index, _) = closure(function.bare())?;
        Some((self.fragments.of(source).number, index))
    }

    /// `None` if it does anything that can be seen, or takes too long.
    fn run_to_call(
        &mut self,
        position: &mut Position,
        side: Side,
        run: &mut Run,
        of: Option<Callee>,
    ) -> Option<Reached> {
        for _ in 0..MOST_STEPS {
            if run.moved.is_some() || !run.output.is_empty() || self.gap.is_some() {
                return None;
            }
            self.work += 2;
            let call = next_call(&mut run.thread, &position.runtimes[side].configuration.borrow().world);
            if let Some(call) = call.filter(|[function, _]| of.is_none() || self.callee(function) == of) {
                return Some(Reached::Call(call));
            }
            match self.run(position, side, run, 1) {
                Ok(()) => {}
                Err(Stop::Ask(question @ Question::Holds(_))) => return Some(Reached::Question(question)),
                Err(_) => return None,
            }
        }
        None
    }

    fn never_returns(&mut self, position: &Position, side: Side, call: [Value; 2]) -> Option<()> {
        let (callee, mut known) = (self.callee(&call[0])?, Vec::new());
        let blank = Position::new(position.runtimes.clone());
        // The first call is followed as it is, which costs little if it returns.
        let mut cases = vec![self.enter(position.clone(), side, &call)?];
        for _ in 0..MOST_CASES {
            let Some((mut position, mut run)) = cases.pop() else { return Some(()) };
            match self.run_to_call(&mut position, side, &mut run, Some(callee))? {
                Reached::Question(question) => {
                    cases.extend(self.cases(position, question).ok()?.into_iter().map(|case| (case, run.clone())));
                }
                Reached::Call(call) => {
                    let Some(index) = self.cover(&mut known, &position, side, &call).ok()? else { continue };
                    let ((shape, invariant), mut general) = (&known[index], blank.clone());
                    let slots = self.any_instance(invariant, &mut general.knowledge).ok()?;
                    let call = self.build(&mut general, shape, &slots, Default::default()).ok()?.try_into().ok()?;
                    cases.push(self.enter(general, side, &call)?);
                }
            }
        }
        None
    }

    /// A run that has just taken the step of this call.
    fn enter(
        &mut self,
        mut position: Position,
        side: Side,
        [function, argument]: &[Value; 2],
    ) -> Option<(Position, Run)> {
        let mut run = Run::new(moves::call(&position, side, function, argument));
        self.run(&mut position, side, &mut run, 1).ok()?;
        Some((position, run))
    }

    /// Adds the call to the set. Gives the place of its shape, if that has changed anything.
    fn cover(
        &mut self,
        known: &mut Vec<(Shape, Invariant)>,
        position: &Position,
        side: Side,
        call: &[Value; 2],
    ) -> Result<Option<usize>, Gap> {
        let mut reader = Reader::new(self, position, &[]);
        call.iter().try_for_each(|value| reader.root(side, value))?;
        let reading = reader.finish()?;
        if let Some(index) = known.iter().position(|(shape, _)| *shape == reading.shape) {
            return Ok(self.weaken(&mut known[index].1, &position.knowledge, &reading.slots).then_some(index));
        }
        if known.len() == MOST_SHAPES {
            return Err(Gap::Unbounded);
        }
        let compared: Vec<usize> = (0..reading.slots.len()).rev().take(MOST_COMPARED).collect();
        known.push((reading.shape, self.invariant_of(&position.knowledge, &reading.slots, &compared)));
        Ok(Some(known.len() - 1))
    }
}
