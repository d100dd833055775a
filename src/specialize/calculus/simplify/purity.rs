//! Which residual terms can be moved or dropped.

use crate::specialize::calculus::typing::is_total;
use crate::syntax::{Constant, Declared, Kind, Library, Op, Prim, Term};

/// A larger term is taken to have effects, which keeps the passes linear.
const LOOKED_AT: usize = 400;

#[derive(Clone, Copy)]
pub(super) struct Purity<'a> {
    /// If not, any operation may get stuck.
    pub typed: bool,
    pub declared: &'a Declared,
}

impl Purity<'_> {
    /// It ends, has no effect, and gives the same whenever it is evaluated.
    pub fn is_movable(&self, term: &Term) -> bool {
        self.holds(term, false)
    }

    /// It ends, and nothing is changed if its result is not used.
    pub fn is_removable(&self, term: &Term) -> bool {
        self.holds(term, true)
    }

    fn holds(&self, term: &Term, allows_reads: bool) -> bool {
        let (mut pending, mut seen) = (vec![term], 0..LOOKED_AT);
        while let Some(term) = pending.pop() {
            let is_pure = match term.kind() {
                Kind::Var(_) | Kind::Const(_) | Kind::Lambda { .. } => continue,
                Kind::Let { .. } | Kind::LetRec { .. } | Kind::Mark { .. } => true,
                Kind::Marshalled(_) => false,
                Kind::Form(form) => match (&form.op, form.operands.as_slice()) {
                    (op, _) if op.constructs() => true,
                    _ if !self.typed => false,
                    (Op::Prim(Prim::Divide | Prim::Remainder), [_, divisor]) => {
                        matches!(divisor.kind(), Kind::Const(constant) if *constant != Constant::Int(0))
                    }
                    (Op::Prim(_) | Op::First | Op::Second | Op::Field(_) | Op::If | Op::Sequence, _) => true,
                    (Op::Apply, [function, _]) => {
                        matches!(function.kind(), Kind::Var(name) if *name == Library::Show.name())
                    }
                    (Op::Match, _) => is_total(form.arms.iter().map(|arm| &arm.pattern), self.declared),
                    (Op::Ref | Op::Read, _) => allows_reads,
                    _ => false,
                },
            };
            if !is_pure || seen.next().is_none() {
                return false;
            }
            pending.extend(term.children().iter().map(|child| child.term));
        }
        true
    }
}
