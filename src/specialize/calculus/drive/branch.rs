//! Tests that cannot be decided, and what follows them.
//!
//! In `f (if x then Some 1 else None)` the branches first *join*: their results are generalised, and `f` is driven
//! once. If `f` then tests what was lost, they are kept *apart*, and `f` is driven at the end of each.

use super::block::{Block, Branch, End, Knowledge};
use super::closure::Point;
use super::lift::Packing;
use super::shape::{Shape, Slot};
use super::step::Stepped;
use super::{Attempt, Driver};
use crate::engine::{Ready, Thread, Timestamp, Value};
use crate::specialize::driver::Origin;
use crate::syntax::Constant;

/// More branches than this always meet.
pub(super) const MOST_APART: usize = 128;

impl Driver<'_> {
    /// An `if` on an unknown.
    pub(super) fn choose(&mut self, test: &Value, ready: &Ready) -> Attempt<End> {
        self.undecided(self.origin(test), &ready.form.span)?;
        self.count_written()?;
        let (before, began, mut blocks) = (self.knowledge.clone(), Timestamp::now(), Vec::new());
        for (code, truth) in ready.form.operands[1..].iter().zip([true, false]) {
            self.knowledge = Knowledge { tests: before.tests + 1, ..before.clone() };
            if let Value::Name(binding) = test {
                self.knowledge.facts.insert(binding.stamp(), Value::Const(Constant::Bool(truth)));
            }
            blocks.push(self.block(self.engine.thread(code, ready.env.clone()))?);
        }
        let (subject, is_total) = (self.lift(test)?, self.restrictions.typed);
        Ok(End::Branch(Box::new(Branch { subject, patterns: None, is_total, blocks, began })))
    }

    /// Goes on with the thread after a redex that has branched. If that ends the thread, says how.
    pub(super) fn join(&mut self, end: End, thread: &mut Thread, ready: &Ready) -> Stepped {
        let began = if let End::Branch(branch) = &end { branch.began } else { Timestamp::FIRST };
        let (mut block, point) = (Block::of(end), self.engine.closures.point_of(&ready.form));
        let results = block.results();
        self.spend(block.blocks().count() as u64)?;
        let stays_apart = match results.as_slice() {
            [] => return Ok(Some(block.end)),
            [only] => {
                let shape = self.shape(only);
                // A `raise` that stays at an exit may yet be replaced by its handler.
                self.learnt.shapes[shape].holes > 0
                    || (self.try_depth > 0 && (1..MOST_APART).contains(&block.raised().count()))
            }
            several => several.len() <= MOST_APART && self.learnt.division.keeps(&Slot::at(point)),
        };
        if stays_apart {
            let copied = self.go_on_at_exits(&mut block, |_, end| {
                let End::Return(value, _) = end else { return None };
                let mut rest = thread.clone();
                rest.give(ready, value.clone());
                Some(rest)
            })?;
            return match self.copied.spend(copied) {
                Err(_) if copied > 0 => Err(self.abandon(Slot::at(point))),
                _ => Ok(Some(block.end)),
            };
        }
        let packing = self.packing(&results, point, began)?;
        let (may_raise, may_leave) = (block.may_raise(), block.may_leave());
        let term = self.close(block, &packing)?;
        let value = self.unpack(term, &packing, may_raise)?;
        // An exit from a loop may be an exception, and then what follows depends on the test.
        self.knowledge.tests += usize::from(may_leave);
        thread.give(ready, value);
        Ok(None)
    }

    /// Drives, at each exit, the thread that `next` has for it. Says how much is written more than once.
    pub(super) fn go_on_at_exits(
        &mut self,
        block: &mut Block,
        mut next: impl FnMut(&mut Self, &End) -> Option<Thread>,
    ) -> Attempt<u64> {
        let (start, mut largest) = (self.written.used(), 0);
        for exit in block.exits() {
            let (End::Return(_, knowledge) | End::Raise(_, knowledge)) = &exit.end else { continue };
            self.knowledge = knowledge.clone();
            if let Some(thread) = next(self, &exit.end) {
                let before = self.written.used();
                *exit = self.in_block(std::mem::take(&mut exit.statements), |driver| driver.run(thread))?;
                largest = largest.max(self.written.used() - before);
            }
        }
        Ok(self.written.used() - start - largest)
    }

    /// The most that is known of all these values. `lost` is the origin of whatever is known of each but differs.
    pub(super) fn common_shape(
        &mut self,
        start: Option<Shape>,
        values: &[Value],
        at: Point,
        lost: Origin<Slot>,
    ) -> Option<Shape> {
        values.iter().fold(start, |common, value| {
            let own = self.shape(value);
            Some(common.map_or(own, |common| self.learnt.shapes.generalise(common, own, at, &mut |_| lost)))
        })
    }

    /// How branches with these results hand them over. Unknowns up to `began` are bound outside the branches.
    pub(super) fn packing(&mut self, results: &[Value], point: Point, began: Timestamp) -> Attempt<Packing> {
        let lost = self.learnt.division.lose(Slot::at(point));
        let shape = self.common_shape(None, results, point, lost).unwrap_or_else(|| self.shape(&Value::UNIT));
        let outside = |value: &Value| match value {
            Value::Name(binding) if binding.stamp() <= began => Some(binding.stamp()),
            _ => None,
        };
        let mut unchanged: Vec<Option<Value>> = Vec::new();
        for (index, result) in results.iter().enumerate() {
            let parts = self.at_holes(shape, result)?;
            if index == 0 {
                unchanged = parts.iter().map(|part| outside(part).map(|_| part.clone())).collect();
            }
            for (same, part) in unchanged.iter_mut().zip(&parts) {
                same.take_if(|same| outside(same) != outside(part));
            }
        }
        Ok(Packing { shape, unchanged })
    }
}
