//! Attempts at one part of a program, and what each teaches the next.
//!
//! When an attempt's budget is spent, the costliest function is no longer unrolled: its recursion counts as speculative
//! even where every test is known. If it is the costliest again, none of its slots is kept.

use super::block::{Block, End, Knowledge};
use super::closure::Point;
use super::shape::{Aspect, Slot};
use super::{Abort, Attempt, Driver, Facts, OpenEngine, Refinements, Restrictions};
use crate::engine::{Link, Thread, Value};
use crate::specialize::calculus::residual::RawResidual;
use crate::specialize::driver::{Budget, Decision, Division, Journal, Origin, Verb};
use crate::syntax::{Span, Term};
use rustc_hash::FxHashMap;

/// What one attempt may use: engine steps and the like, residual statements, and statements that repeat others.
const STEPS: u64 = 1_500_000;
const WRITTEN: u64 = 20_000;
const COPIED: u64 = 400;
const MOST_KEPT_SLOTS: usize = 200;
/// An attempt that found the heads of loops on its way is made again, so that no first iteration is left peeled off.
const RETRIES: usize = 4;

/// A term to drive.
pub(crate) struct Part<'a> {
    pub term: &'a Term,
    pub links: &'a [Link],
    pub facts: &'a Facts,
    pub restrictions: Restrictions,
    /// If not, all that is asked is whether the restrictions allow the term, and what its value is.
    pub wants_code: bool,
}

pub(crate) struct Driven {
    pub code: Option<RawResidual>,
    /// Its value, if no residual code is needed to get that.
    pub value: Option<Value>,
    pub may_return: bool,
    pub journal: Journal,
}

impl OpenEngine {
    /// `None` if the part breaks one of its restrictions, or the budget is spent.
    pub fn drive(&mut self, part: &Part) -> Option<Driven> {
        let thread = self.start(part.term, part.links, None);
        let mut learnt = Refinements { division: Division::new(MOST_KEPT_SLOTS), ..Refinements::default() };
        let (mut best, mut retries) = (None, 0..RETRIES);
        loop {
            let mut driver = Driver::new(self, &mut learnt, part);
            match driver.attempt(thread.clone(), part.wants_code) {
                Ok(driven) if driver.found_loop_heads && part.wants_code && retries.next().is_some() => {
                    best = Some(driven)
                }
                Ok(driven) => return Some(driven),
                Err(Abort::Restart) => learnt.loop_heads.clear(),
                Err(Abort::OutOfBudget) if best.is_none() && driver.restrict_costliest() => learnt.loop_heads.clear(),
                Err(Abort::OutOfBudget | Abort::GiveUp) => return best,
            }
        }
    }
}

impl<'a> Driver<'a> {
    fn new(engine: &'a mut OpenEngine, learnt: &'a mut Refinements, part: &Part) -> Driver<'a> {
        let mut slots: Vec<Slot> = learnt.division.kept().copied().collect();
        slots.sort_unstable();
        let mut kept: FxHashMap<Point, Vec<Slot>> = FxHashMap::default();
        for slot in slots.into_iter().filter(|slot| !learnt.fully_generalised.contains(&slot.point)) {
            if slot.aspect == Aspect::Constants || !learnt.division.keeps(&slot.with(Aspect::Constants)) {
                kept.entry(slot.point).or_default().push(slot);
            }
        }
        Driver {
            engine,
            learnt,
            restrictions: part.restrictions,
            outer: part.facts.clone(),
            knowledge: Knowledge { facts: part.facts.clone(), tests: 0 },
            statements: Vec::new(),
            unknowns: Default::default(),
            suggested_names: Default::default(),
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
            try_depth: 0,
            found_loop_heads: false,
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
        let code = main.map(|main| RawResidual {
            main,
            routines: self.routines.iter().filter_map(|routine| routine.code.clone()).collect(),
            suggested_names: std::mem::take(&mut self.suggested_names),
        });
        Ok(Driven { code, value, may_return, journal: self.whole_journal() })
    }

    fn whole_journal(&mut self) -> Journal {
        let mut journal = std::mem::take(&mut self.journal);
        self.learnt.reasons.values().for_each(|reason| journal.record(reason.clone()));
        journal.include(&self.learnt.journal);
        for (point, activity) in self.history.activities() {
            if let Some(function) = self.engine.closures.at(point).filter(|function| function.name.is_some())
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
        self.engine.budget.spend(work.min(STEPS)).map_err(|_| Abort::GiveUp)?;
        self.steps.spend(work)
    }

    pub(super) fn count_written(&mut self) -> Attempt<()> {
        self.spend(10)?;
        self.written.spend(1)
    }

    /// Ends the part's specialisation if `is_broken`.
    pub(super) fn forbid(&self, is_broken: bool) -> Attempt<()> {
        if is_broken { Err(Abort::GiveUp) } else { Ok(()) }
    }

    /// Reports a test that is undecided. If only a generalisation made it so, that is undone.
    pub(super) fn undecided(&mut self, origin: Origin<Slot>, test: &Span) -> Attempt<()> {
        let Some(slot) = self.learnt.division.keep_cause(&origin) else { return Ok(()) };
        let place = test.line().map_or(String::new(), |line| format!(" on line {line}"));
        let decision = match self.slot_title(&slot) {
            Some((title, span)) => {
                Decision::new(Verb::Kept, format!("{title} known"), format!("a test{place} depends on it")).at(&span)
            }
            None => Decision::new(Verb::Kept, "branches apart", "this test depends on which was taken").at(test),
        };
        self.learnt.reasons.insert(slot, decision);
        Err(Abort::Restart)
    }

    /// Gives up a kept slot, which has made too much code.
    pub(super) fn abandon(&mut self, slot: Slot) -> Abort {
        self.learnt.division.abandon(slot);
        self.learnt.reasons.remove(&slot);
        if let Some((title, span)) = self.slot_title(&slot) {
            let decision =
                Decision::new(Verb::Generalised, title, "a test depends on it, but it takes too many values");
            self.learnt.reasons.insert(slot, decision.at(&span));
        }
        Abort::Restart
    }

    /// `None` where branches meet.
    pub(super) fn slot_title(&self, slot: &Slot) -> Option<(String, Span)> {
        let function = self.engine.closures.at(slot.point)?;
        let variable = function.variable(slot.path().next()?);
        let part = if slot.path().count() > 1 { "a part of " } else { "" };
        Some((format!("{part}`{variable}` in {}", function.title()), function.span.clone()))
    }

    /// Restricts the function that recursed deepest, or else was called most. Says whether one was left to restrict.
    fn restrict_costliest(&mut self) -> bool {
        /// A shallower recursion is not what spent the budget.
        const DEEP: usize = 8;
        let candidates = self.history.activities().filter(|(point, _)| !self.learnt.fully_generalised.contains(point));
        let worst = candidates.max_by_key(|(_, activity)| (activity.under_way / DEEP, activity.calls));
        let Some(function) = worst.and_then(|(point, _)| self.engine.closures.at(point)) else { return false };
        if self.learnt.not_unrolled.insert(function.point) {
            let reason = "unfolding them did not end within the budget";
            let decision = Decision::new(Verb::Kept, format!("the calls of {}", function.title()), reason);
            self.learnt.journal.record(decision.at(&function.span));
        } else {
            self.learnt.fully_generalised.insert(function.point);
            self.learnt.reasons.retain(|slot, _| slot.point != function.point);
        }
        true
    }
}
