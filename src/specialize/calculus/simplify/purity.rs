//! Which residual terms can be moved or dropped.

use crate::specialize::calculus::typing::is_total;
use crate::syntax::{Constant, Declared, Kind, Library, Op, Pattern, PatternKind, Prim, Primitive, Syntax, Term};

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
                    // In OCaml a comparison may read a cell, or raise at a function.
                    (Op::Prim(prim), operands) if prim.compares() && self.declared.syntax == Syntax::Ocaml => {
                        has_constant(operands)
                    }
                    (Op::Primitive(Primitive::Compare | Primitive::Same), operands) => has_constant(operands),
                    (
                        Op::Primitive(_) | Op::Prim(_) | Op::First | Op::Second | Op::Field(_) | Op::If | Op::Sequence,
                        _,
                    ) => true,
                    (Op::Apply, [function, _]) => {
                        matches!(function.kind(), Kind::Var(name) if matches!(Library::of(name), Some(Library::Show | Library::StringOfInt)))
                    }
                    (Op::Match, _) => {
                        let patterns = || form.arms.iter().map(|arm| &arm.pattern);
                        let reads = |part: &Pattern| matches!(part.kind(), PatternKind::Data(Op::Ref, _));
                        is_total(patterns(), self.declared)
                            && (allows_reads || !patterns().flat_map(Pattern::parts).any(reads))
                    }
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

fn has_constant(operands: &[Term]) -> bool {
    operands
        .iter()
        .any(|operand| matches!(operand.kind(), Kind::Const(_)) || matches!(operand.as_form(), Some((Op::Nil, _))))
}
