//! The code that one routine's paths leave behind.

use super::state::Context;
use super::symbolic::{Atom, Extent, Object, Symbolic};
use crate::simili::code::{Name, Variable};
use crate::simili::specialize::residual::{
    Action, Block, BlockId, ClassId, Jump, NIL, Operand, Register, Statement, Unit,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// A block may grow by this much before overwritten assignments are dropped from it.
const SLACK: usize = 4096;

/// What an expression gives: what is known of its value, and how the residual gets at it.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub value: Symbolic,
    pub operand: Operand,
}

impl Term {
    /// `elsewhere` is asked only if the value cannot be written as a literal or a constant.
    #[inline]
    pub fn new(value: Symbolic, elsewhere: impl FnOnce() -> Operand) -> Term {
        Term { operand: constant_operand(&value).unwrap_or_else(elsewhere), value }
    }
}

#[inline]
pub(super) fn constant_operand(value: &Symbolic) -> Option<Operand> {
    match value.known()? {
        Atom::Basic(basic) => Some(Operand::Basic(basic.clone())),
        _ => global_class(value).map(Operand::Global),
    }
}

#[inline]
pub(super) fn global_class(value: &Symbolic) -> Option<ClassId> {
    if let Atom::Object(Object { class, extent: Extent::Global }) = value.known()? { Some(*class) } else { None }
}

pub(super) fn operand_or_nil(term: &Option<Term>) -> Operand {
    term.as_ref().map_or(NIL, |term| term.operand.clone())
}

pub(super) struct UnitBuilder {
    pub unit: Unit,
    /// The block being written.
    pub statements: Vec<Statement>,
    /// For each frame's variables; `None` is `self`.
    registers: FxHashMap<(Context, Option<Variable>), Register>,
    /// Registers that the residual copies where the source does not read them, so that they must be assigned.
    must_be_assigned: BTreeSet<Register>,
    compact_at: usize,
}

impl UnitBuilder {
    pub fn new(unit: Unit, context: Context) -> UnitBuilder {
        let variables = [None].into_iter().chain((0..).map(|index| Some(Variable::at(index))));
        let registers = variables.map(|variable| (context, variable)).zip(unit.parameters.iter().copied()).collect();
        UnitBuilder { unit, statements: Vec::new(), registers, must_be_assigned: BTreeSet::new(), compact_at: SLACK }
    }

    pub fn register(&mut self, context: Context, variable: Option<Variable>, names: &[Name]) -> Register {
        let name = || variable.map_or_else(|| "receiver".into(), |variable| names[variable.index()].clone());
        *self.registers.entry((context, variable)).or_insert_with(|| self.unit.register(name()))
    }

    /// Emits a statement that gives a value.
    pub fn compute(&mut self, action: Action, operands: impl IntoIterator<Item = Operand>) -> Operand {
        let target = self.unit.temporary();
        self.statements.push(Statement::new(Some(target), action, operands));
        Operand::Register(target)
    }

    pub fn perform(&mut self, action: Action, operands: impl IntoIterator<Item = Operand>) {
        self.statements.push(Statement::new(None, action, operands));
    }

    pub fn copy(&mut self, target: Register, source: Operand) {
        self.statements.push(Statement::copy(target, source));
    }

    /// Notes that these variables, which the source may leave unassigned, are about to be copied.
    pub fn ensure_assigned(&mut self, terms: &[Option<Term>]) {
        self.must_be_assigned.extend(terms.iter().flatten().filter_map(|term| term.operand.register()));
    }

    /// Now and then, drops the assignments after `from` that are overwritten unread, as those of a known loop are.
    #[inline]
    pub fn compact(&mut self, from: usize) {
        // A short tentative call is soon over, and then the whole block can be seen.
        if self.statements.len() >= self.compact_at && (from == 0 || self.statements.len() > from + SLACK) {
            let recent = self.statements.split_off(from);
            self.statements.extend(without_overwritten(recent));
            self.compact_at = 2 * self.statements.len() + SLACK;
        }
    }

    pub fn end_block(&mut self, block: BlockId, jump: Jump) {
        if self.unit.blocks.len() <= block.index() {
            self.unit.blocks.resize_with(block.index() + 1, Block::default);
        }
        self.unit[block] = Block { statements: std::mem::take(&mut self.statements), jump };
        self.compact_at = SLACK;
    }

    pub fn finish(mut self) -> Unit {
        let locals = self.must_be_assigned.iter().filter(|register| !self.unit.parameters.contains(register));
        let defaults: Vec<Statement> = locals.map(|&register| Statement::copy(register, NIL)).collect();
        self.unit[BlockId::at(0)].statements.splice(..0, defaults);
        self.unit
    }
}

fn without_overwritten(statements: Vec<Statement>) -> impl Iterator<Item = Statement> {
    let (mut registers, mut fields) = (FxHashSet::default(), FxHashSet::default());
    let mut kept = Vec::new();
    for statement in statements.into_iter().rev() {
        let overwritten = statement.target.is_some_and(|target| !registers.insert(target));
        match statement.action {
            Action::Copy if overwritten => continue,
            Action::Store(access) if matches!(statement.operands[0], Operand::Global(_)) && !fields.insert(access) => {
                continue;
            }
            Action::Load(access) => _ = fields.remove(&access),
            _ if statement.action.callees().next().is_some() => fields.clear(),
            _ => {}
        }
        statement.reads().for_each(|read| _ = registers.remove(&read));
        kept.push(statement);
    }
    kept.into_iter().rev()
}
