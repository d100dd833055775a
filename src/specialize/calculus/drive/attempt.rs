//! Attempts at one part of a program, and what each teaches the next.
//!
//! When an attempt's budget is spent, the function most to blame is *suspected*: its recursion counts as speculative
//! even where every test is known. If it is blamed again it is *frozen*, and none of its slots is kept.

use super::block::{Block, End, Knowledge};
use super::closure::Point;
use super::shape::{Aspect, Shape, Shapes, Slot};
use super::{Attempt, Bench, Driver, Facts, Rules, Stop};
use crate::engine::{Link, Thread, Value};
use crate::specialize::calculus::polish::Raw;
use crate::specialize::driver::{Budget, Decision, Division, Journal, Origin, Verb};
use crate::syntax::{Span, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// What one attempt may use: engine steps and the like, residual statements, and statements that repeat others.
const STEPS: u64 = 1_500_000;
const WRITTEN: u64 = 20_000;
const COPIED: u64 = 400;
const REGRETS: usize = 200;
/// An attempt that found the heads of loops on its way is made again, so that no first iteration is left peeled off.
const POLISHES: usize = 4;

/// A term to drive.
pub(in crate::specialize::calculus) struct Part<'a> {
    pub term: &'a Term,
    pub links: &'a [Link],
    pub facts: &'a Facts,
    pub rules: Rules,
    /// If not, all that is asked is whether the rules allow the term, and what its value is.
    pub wants_code: bool,
}

pub(in crate::specialize::calculus) struct Driven {
    pub code: Option<Raw>,
    /// Its value, if no residual code is needed to get that.
    pub value: Option<Value>,
    pub may_return: bool,
    pub journal: Journal,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::specialize::calculus) enum Refusal {
    /// It breaks one of the [`Rules`].
    Forbidden,
    OutOfFuel,
}

pub(super) struct Lessons {
    pub shapes: Shapes,
    pub division: Division<Slot>,
    /// Calls that turned out to start a loop, or to be worth sharing.
    pub heads: FxHashSet<Shape>,
    pub suspected: FxHashSet<Point>,
    pub frozen: FxHashSet<Point>,
    /// Each `try` whose handlers are too large to put at every `raise`.
    pub whole_handlers: FxHashSet<Point>,
    /// Why each slot was kept or abandoned.
    reasons: FxHashMap<Slot, Decision>,
    journal: Journal,
}

impl Bench {
    pub fn drive(&mut self, part: &Part) -> Result<Driven, Refusal> {
        let thread = self.start(part.term, part.links, None);
        let mut lessons = Lessons {
            shapes: Shapes::default(),
            division: Division::new(REGRETS),
            heads: FxHashSet::default(),
            suspected: FxHashSet::default(),
            frozen: FxHashSet::default(),
            whole_handlers: FxHashSet::default(),
            reasons: FxHashMap::default(),
            journal: Journal::default(),
        };
        let (mut best, mut polishes) = (None, 0..POLISHES);
        loop {
            let mut driver = Driver::new(self, &mut lessons, part);
            match driver.attempt(thread.clone(), part.wants_code) {
                Ok(driven) if driver.found_heads && part.wants_code && polishes.next().is_some() => best = Some(driven),
                Ok(driven) => return Ok(driven),
                Err(Stop::Again) => lessons.heads.clear(),
                Err(Stop::Spent) if best.is_none() && driver.blame() => lessons.heads.clear(),
                Err(Stop::Spent) => return best.ok_or(Refusal::OutOfFuel),
                Err(Stop::Refused(refusal)) => return best.ok_or(refusal),
            }
        }
    }
}

impl<'a> Driver<'a> {
    fn new(bench: &'a mut Bench, lessons: &'a mut Lessons, part: &Part) -> Driver<'a> {
        let mut slots: Vec<Slot> = lessons.division.kept().copied().collect();
        slots.sort_unstable();
        let mut kept: FxHashMap<Point, Vec<Slot>> = FxHashMap::default();
        for slot in slots.into_iter().filter(|slot| !lessons.frozen.contains(&slot.point)) {
            if slot.aspect == Aspect::Constants || !lessons.division.keeps(&slot.with(Aspect::Constants)) {
                kept.entry(slot.point).or_default().push(slot);
            }
        }
        Driver {
            bench,
            lessons,
            rules: part.rules,
            outer: part.facts.clone(),
            knowledge: Knowledge { facts: part.facts.clone(), tests: 0 },
            unknowns: Default::default(),
            adopted: Default::default(),
            data_shapes: Default::default(),
            closure_shapes: Default::default(),
            history: Default::default(),
            kept,
            variants: Default::default(),
            keys: Default::default(),
            large_calls: Default::default(),
            large_keys: Default::default(),
            solver: Default::default(),
            routines: Vec::new(),
            finished: Default::default(),
            steps: Budget::new(STEPS),
            written: Budget::new(WRITTEN),
            copied: Budget::new(COPIED),
            guards: 0,
            found_heads: false,
            journal: Journal::default(),
        }
    }

    fn attempt(&mut self, thread: Thread, wants_code: bool) -> Attempt<Driven> {
        let block = self.block(thread)?;
        let value = match &block {
            Block { statements, end: End::Return(value, _) } if statements.is_empty() => Some(value.clone()),
            _ => None,
        };
        let may_return = !block.results().is_empty();
        let main = if wants_code { Some(self.close_whole(block)?) } else { None };
        let code = main.map(|main| Raw {
            main,
            routines: self.routines.iter().filter_map(|routine| routine.code.clone()).collect(),
            adopted: std::mem::take(&mut self.adopted),
        });
        Ok(Driven { code, value, may_return, journal: self.whole_journal() })
    }

    fn whole_journal(&mut self) -> Journal {
        let mut journal = std::mem::take(&mut self.journal);
        let mut reasons: Vec<_> = self.lessons.reasons.iter().collect();
        reasons.sort_by_key(|(slot, _)| **slot);
        let learnt = reasons.into_iter().map(|(_, reason)| reason).chain(self.lessons.journal.decisions());
        learnt.for_each(|decision| journal.record(decision.clone()));
        for (point, activity) in self.history.activities() {
            if let Some(function) = self.bench.closures.at(point).filter(|function| function.name.is_some())
                && activity.unfolded > 0
            {
                let decision =
                    Decision::new(Verb::Unfolded, function.title(), "no speculative loop starts at the call");
                journal.record(decision.at(&function.span).times(activity.unfolded));
            }
        }
        journal
    }

    pub(super) fn spend(&mut self, work: u64) -> Attempt<()> {
        self.bench.fuel.spend(work.min(STEPS)).map_err(|_| Stop::Refused(Refusal::OutOfFuel))?;
        self.steps.spend(work).map_err(|_| Stop::Spent)
    }

    pub(super) fn count_written(&mut self) -> Attempt<()> {
        self.spend(10)?;
        self.written.spend(1).map_err(|_| Stop::Spent)
    }

    /// Ends the part's specialisation if `is_broken`.
    pub(super) fn forbid(&self, is_broken: bool) -> Attempt<()> {
        if is_broken { Err(Stop::Refused(Refusal::Forbidden)) } else { Ok(()) }
    }

    /// Reports a test that is undecided. If only a generalisation made it so, that is undone.
    pub(super) fn undecided(&mut self, origin: Origin<Slot>, test: &Span) -> Attempt<()> {
        let Some(slot) = self.lessons.division.regret(&origin) else { return Ok(()) };
        let place = test.line().map_or(String::new(), |line| format!(" on line {line}"));
        let decision = match self.slot_title(&slot) {
            Some((title, span)) => {
                Decision::new(Verb::Kept, format!("{title} known"), format!("a test{place} depends on it")).at(&span)
            }
            None => Decision::new(Verb::Kept, "branches apart", "this test depends on which was taken").at(test),
        };
        self.lessons.reasons.insert(slot, decision);
        Err(Stop::Again)
    }

    /// Gives up a kept slot, which has made too much code.
    pub(super) fn abandon(&mut self, slot: Slot) -> Stop {
        self.lessons.division.abandon(slot);
        self.lessons.reasons.remove(&slot);
        if let Some((title, span)) = self.slot_title(&slot) {
            let decision =
                Decision::new(Verb::Generalised, title, "a test depends on it, but it takes too many values");
            self.lessons.reasons.insert(slot, decision.at(&span));
        }
        Stop::Again
    }

    /// `None` where branches meet.
    pub(super) fn slot_title(&self, slot: &Slot) -> Option<(String, Span)> {
        let function = self.bench.closures.at(slot.point)?;
        let variable = function.variable(slot.path().next()?);
        let part = if slot.path().count() > 1 { "a part of " } else { "" };
        Some((format!("{part}`{variable}` in {}", function.title()), function.span.clone()))
    }

    /// Restricts the function that recursed deepest, or else was called most. Says whether one was left to restrict.
    fn blame(&mut self) -> bool {
        /// A shallower recursion is not what spent the budget.
        const DEEP: usize = 8;
        let candidates =
            self.history.activities().into_iter().filter(|(point, _)| !self.lessons.frozen.contains(point));
        let worst = candidates.max_by_key(|(_, activity)| (activity.under_way / DEEP, activity.calls));
        let Some(function) = worst.and_then(|(point, _)| self.bench.closures.at(point)) else { return false };
        if self.lessons.suspected.insert(function.point) {
            let reason = "unfolding them did not end within the budget";
            let decision = Decision::new(Verb::Kept, format!("the calls of {}", function.title()), reason);
            self.lessons.journal.record(decision.at(&function.span));
        } else {
            self.lessons.frozen.insert(function.point);
            self.lessons.reasons.retain(|slot, _| slot.point != function.point);
        }
        true
    }
}
