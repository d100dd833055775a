//! `try` and `mark`: forms that act on all that runs inside them.
//!
//! If every exception that a body can raise is known, its `try` goes, and each `raise` becomes the handler:
//! `try (if x then raise E else 1) with E -> 2` is `if x then 2 else 1`.

use super::block::{Block, End};
use super::branch::MOST_APART;
use super::matching::Fit;
use super::{Abort, Attempt, Driver};
use crate::engine::{Ready, Timestamp, Value};
use crate::specialize::calculus::build;
use crate::specialize::driver::Origin;
use crate::syntax::{Kind, Mark, Op};

impl Driver<'_> {
    pub(super) fn try_with(&mut self, ready: &Ready) -> Attempt<End> {
        let (before, began) = (self.knowledge.clone(), Timestamp::now());
        self.try_depth += 1;
        let mut body = self.block(self.engine.thread(&ready.form.operands[0], ready.env.clone()))?;
        self.try_depth -= 1;
        self.spend(body.blocks().count() as u64)?;
        let point = self.engine.closures.point_of(&ready.form);
        if self.handles_all(&body, ready) && !self.learnt.whole_handlers.contains(&point) {
            let matching = self.engine.assemble(Op::Match, ready.form.arms.clone(), &ready.form.span);
            let copied = self.go_on_at_exits(&mut body, |driver, end| {
                let End::Raise(exception, _) = end else { return None };
                let is_caught = driver.inspect(&ready.form.arms, exception).0 == Fit::Yes;
                is_caught.then(|| {
                    driver.engine.thread_at_form(matching.clone(), ready.env.clone(), std::slice::from_ref(exception))
                })
            })?;
            if self.copied.spend(copied).is_err() && copied > 0 {
                self.learnt.whole_handlers.insert(point);
                return Err(Abort::Restart);
            }
            self.statements.append(&mut body.statements);
            return Ok(body.end);
        }

        self.knowledge = before.clone();
        let handlers = self.handlers(ready)?;
        let results: Vec<Value> =
            [&body].into_iter().chain(handlers.iter().map(|(_, block)| block)).flat_map(Block::results).collect();
        let packing = self.packing(&results, point, began)?;
        let (body, mut arms) = (self.close(body, &packing)?, Vec::new());
        for (pattern, block) in handlers {
            arms.push((pattern, self.close(block, &packing)?));
        }
        let term = build::cases(Op::Try, body, arms);
        if results.is_empty() {
            return Ok(End::Never(term));
        }
        self.knowledge = before;
        let value = self.unpack(term, &packing, true)?;
        Ok(self.returning(value))
    }

    /// Whether it is known, for each way in which the body can raise, which arm is taken if any.
    fn handles_all(&mut self, body: &Block, ready: &Ready) -> bool {
        !body.may_raise_unknown()
            && body.raised().count() <= MOST_APART
            && body.raised().all(|(exception, knowledge)| {
                self.knowledge = knowledge.clone();
                self.inspect(&ready.form.arms, exception).0 != Fit::Undecided
            })
    }

    /// A function that leaves a mark takes the mark along, so the result is not known unless it is a constant.
    pub(super) fn mark(&mut self, mark: &Mark, ready: &Ready) -> Attempt<End> {
        self.forbid(self.restrictions.is_observed)?;
        let before = self.knowledge.clone();
        let body = self.block(self.engine.thread(&ready.form.operands[0], ready.env.clone()))?;
        if body.statements.is_empty() && matches!(body.end, End::Return(Value::Const(_), _)) {
            return Ok(body.end);
        }
        let may_raise = body.may_raise();
        let term = Kind::Mark { mark: mark.clone(), body: self.close_whole(body)? }.into();
        self.knowledge = before;
        let value = self.emit(term, Origin::Input, may_raise)?;
        Ok(self.returning(value))
    }
}
