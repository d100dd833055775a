//! Tests, compiled to jumps: `if a < b && c then …` builds no boolean.

use super::{Compiler, Target};
use crate::machine::instruction::{Address, Instruction};
use crate::machine::value::{Tag, Value};
use crate::syntax::{Constant, Kind, Op, Prim, Term};

impl<'a> Compiler<'a> {
    /// Compiles `test`, and `branch` once for each of its outcomes.
    pub(super) fn choose(&mut self, test: &'a Term, target: Target, mut branch: impl FnMut(&mut Self, bool)) {
        let (otherwise, end) = (self.label(), self.label());
        self.jump_if(test, false, otherwise);
        self.scoped(|compiler| {
            branch(compiler, true);
            compiler.leave_for(end, target);
        });
        self.place(otherwise);
        self.scoped(|compiler| branch(compiler, false));
        self.place(end);
    }

    /// Jumps to `target` if the test comes out as `wanted`, and otherwise goes on.
    pub(super) fn jump_if(&mut self, test: &'a Term, wanted: bool, target: Address) {
        self.at(test, |compiler| match test.as_form() {
            Some((Op::Prim(prim), [left, right])) if prim.compares() => {
                compiler.compare(if wanted { *prim } else { negated(*prim) }, left, right, target)
            }
            Some((Op::If, [first, yes, no])) if compiler.is_direct() && (truth(yes).or(truth(no))).is_some() => {
                // One outcome of `first` settles the whole; the other leaves it to `rest`.
                let (settling, settled, rest) = match truth(yes) {
                    Some(settled) => (true, settled, no),
                    None => (false, truth(no) == Some(true), yes),
                };
                let skip = compiler.label();
                match truth(rest) {
                    Some(other) if other != settled => compiler.jump_if(first, settling == (settled == wanted), target),
                    _ => {
                        compiler.jump_if(first, settling, if settled == wanted { target } else { skip });
                        compiler.jump_if(rest, wanted, target);
                    }
                }
                compiler.place(skip);
            }
            _ => {
                let left = compiler.operand(test);
                compiler.emit(Instruction::IfIs { left, right: Value::atom(Tag::of_bool(wanted)), target });
            }
        });
    }

    fn compare(&mut self, prim: Prim, left: &'a Term, right: &'a Term, target: Address) {
        let instruction = match (self.small(left), self.small(right)) {
            (_, Some(number)) => self.compare_with_small(prim, left, number, target),
            (Some(number), _) => self.compare_with_small(mirrored(prim), right, number, target),
            _ => {
                let (left, right) = (self.operand(left), self.operand(right));
                match prim {
                    Prim::Equal => Instruction::IfEqual { left, right, target },
                    Prim::NotEqual => Instruction::IfNotEqual { left, right, target },
                    Prim::Less => Instruction::IfLess { left, right, target },
                    Prim::GreaterOrEqual => Instruction::IfNotLess { left, right, target },
                    Prim::Greater => Instruction::IfLess { left: right, right: left, target },
                    _ => Instruction::IfNotLess { left: right, right: left, target },
                }
            }
        };
        self.charge();
        self.emit(instruction);
    }

    fn compare_with_small(&mut self, prim: Prim, left: &'a Term, right: i32, target: Address) -> Instruction {
        let left = self.operand(left);
        match prim {
            Prim::Equal => Instruction::IfIs { left, right: Value::small(right), target },
            Prim::NotEqual => Instruction::IfIsNot { left, right: Value::small(right), target },
            Prim::Less => Instruction::IfLessSmall { left, right, target },
            Prim::GreaterOrEqual => Instruction::IfNotLessSmall { left, right, target },
            Prim::Greater => Instruction::IfNotLessSmall { left, right: right + 1, target },
            _ => Instruction::IfLessSmall { left, right: right + 1, target },
        }
    }
}

fn truth(term: &Term) -> Option<bool> {
    match term.kind() {
        Kind::Const(Constant::Bool(truth)) => Some(*truth),
        _ => None,
    }
}

fn negated(comparison: Prim) -> Prim {
    match comparison {
        Prim::Equal => Prim::NotEqual,
        Prim::NotEqual => Prim::Equal,
        Prim::Less => Prim::GreaterOrEqual,
        Prim::LessOrEqual => Prim::Greater,
        Prim::Greater => Prim::LessOrEqual,
        _ => Prim::Less,
    }
}

/// The same comparison with its operands swapped.
fn mirrored(comparison: Prim) -> Prim {
    match comparison {
        Prim::Less => Prim::Greater,
        Prim::LessOrEqual => Prim::GreaterOrEqual,
        Prim::Greater => Prim::Less,
        Prim::GreaterOrEqual => Prim::LessOrEqual,
        symmetric => symmetric,
    }
}
