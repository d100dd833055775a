//! From values and blocks to residual terms.
//!
//! Code whose result is partly known gives only the unknown parts, as a tuple: see [`Packing`].

use super::block::{Block, End, Statement};
use super::shape::{Shape, Slot};
use super::{Attempt, Driver};
use crate::engine::Value;
use crate::specialize::calculus::build;
use crate::specialize::driver::Origin;
use crate::syntax::{Op, Term, deep};

/// How some code hands over its result.
pub(super) struct Packing {
    pub shape: Shape,
    /// For each hole, the unknown that is there on every path, if it is in scope afterwards. Those are not passed.
    pub unchanged: Vec<Option<Value>>,
}

impl Packing {
    pub fn of(shape: Shape) -> Packing {
        Packing { shape, unchanged: Vec::new() }
    }

    fn unchanged_at(&self, hole: usize) -> Option<&Value> {
        self.unchanged.get(hole)?.as_ref()
    }
}

impl Driver<'_> {
    pub(super) fn lift(&mut self, value: &Value) -> Attempt<Term> {
        // Shared data is written out as a tree, so it must be paid for as one.
        self.spend(8)?;
        match value {
            Value::Const(constant) => Ok(build::constant(constant.clone())),
            Value::Name(binding) => Ok(build::variable(&binding.name())),
            Value::Data(data) => {
                self.check_visible(&data.form.op)?;
                Ok(build::form(data.form.op.clone(), deep(|| self.lift_all(&data.parts))?))
            }
            _ => self.lift_closure(value),
        }
    }

    pub(super) fn lift_all(&mut self, values: &[Value]) -> Attempt<Vec<Term>> {
        values.iter().map(|value| self.lift(value)).collect()
    }

    pub(super) fn check_visible(&self, op: &Op) -> Attempt<()> {
        self.forbid(
            self.restrictions.hides_abstract
                && matches!(op, Op::Construct(path, _) if self.engine.declared().is_abstract(path)),
        )
    }

    /// Writes a statement, and gives the unknown that is its result.
    pub(super) fn emit(&mut self, term: Term, origin: Origin<Slot>, may_raise: bool) -> Attempt<Value> {
        let packing = Packing::of(self.learnt.shapes.hole(origin));
        self.unpack(term, &packing, may_raise)
    }

    /// Writes a statement whose result is `()`.
    pub(super) fn perform(&mut self, term: Term, may_raise: bool) -> Attempt<Value> {
        let packing = Packing::of(self.shape(&Value::UNIT));
        self.unpack(term, &packing, may_raise)
    }

    /// Writes a statement that runs `term`, and gives its result.
    pub(super) fn unpack(&mut self, term: Term, packing: &Packing, may_raise: bool) -> Attempt<Value> {
        self.count_written()?;
        let (mut binders, mut holes) = (Vec::new(), 0..);
        let value = self.instance(packing.shape, None, &mut |driver, name, origin| {
            holes.next().and_then(|hole| packing.unchanged_at(hole)).cloned().unwrap_or_else(|| {
                let (unknown, binder) = driver.unknown(name, origin);
                binders.push(binder);
                unknown
            })
        })?;
        self.statements.push(Statement { binders, term, may_raise: may_raise || !self.restrictions.typed });
        Ok(value)
    }

    /// The term of a block, which gives its whole result.
    pub(super) fn close_whole(&mut self, block: Block) -> Attempt<Term> {
        let packing = Packing::of(self.learnt.shapes.hole(Origin::Input));
        self.close(block, &packing)
    }

    /// The term of a block, all of whose results the packing covers.
    pub(super) fn close(&mut self, Block { statements, end }: Block, packing: &Packing) -> Attempt<Term> {
        let last = match end {
            End::Return(value, _) => {
                let parts = self.at_holes(packing.shape, &value)?.into_iter().enumerate();
                let passed = parts.filter(|(hole, _)| packing.unchanged_at(*hole).is_none()).map(|(_, part)| part);
                build::tuple(self.lift_all(&passed.collect::<Vec<_>>())?)
            }
            End::Raise(exception, _) => build::form(Op::Raise, [self.lift(&exception)?]),
            End::Never(term) => term,
            End::Branch(mut branch) => {
                let blocks = std::mem::take(&mut branch.blocks).into_iter();
                let bodies = deep(|| blocks.map(|block| self.close(block, packing)).collect::<Attempt<Vec<Term>>>())?;
                match branch.patterns.take() {
                    Some(patterns) => build::cases(Op::Match, branch.subject.clone(), patterns.into_iter().zip(bodies)),
                    None => build::form(Op::If, [branch.subject.clone()].into_iter().chain(bodies)),
                }
            }
        };
        Ok(statements
            .into_iter()
            .rfold(last, |rest, Statement { binders, term, .. }| build::unpacking(&binders, term, rest)))
    }
}
