//! Inlines the units that are called from one place only, and those that are no longer than a call.

use super::homes::Homes;
use crate::graph::postorder;
use crate::simili::specialize::residual::{
    Action, BlockId, Jump, Register, Residual, Statement, Unit, UnitId, UnitKind,
};
use crate::specialize::driver::{Journal, Verb};
use rustc_hash::FxHashSet;
use std::ops::Range;

/// The most statements in a unit that is copied into each of its callers.
const SMALL: usize = 3;

/// Where a unit's code has been put in another.
pub(super) struct InlinedCode {
    pub parameters: Vec<Register>,
    pub blocks: Range<usize>,
}

impl InlinedCode {
    /// Appends `callee`'s blocks to `caller`, with registers of their own.
    pub fn new(caller: &mut Unit, callee: &Unit) -> InlinedCode {
        let (registers, blocks) = (caller.registers.len(), caller.blocks.len());
        let moved = |register: Register| Register::at(registers + register.index());
        caller.registers.extend_from_slice(&callee.registers);
        for mut block in callee.blocks.iter().cloned() {
            block.rename(moved);
            block.jump.retarget(|target| BlockId::at(blocks + target.index()));
            caller.blocks.push(block);
        }
        InlinedCode {
            parameters: callee.parameters.iter().copied().map(moved).collect(),
            blocks: blocks..caller.blocks.len(),
        }
    }

    pub fn enter(&self) -> Jump {
        Jump::Goto(BlockId::at(self.blocks.start))
    }
}

/// Says whether anything was inlined.
pub(super) fn inline(residual: &mut Residual, homes: &Homes, journal: &mut Journal) -> bool {
    let mut calls = vec![0; residual.units.len()];
    let callees = residual.statements().flat_map(|statement| statement.action.callees());
    callees.chain(residual.roots()).for_each(|callee| calls[callee.index()] += 1);
    let (mut moved, mut changed) = (FxHashSet::default(), false);
    for id in postorder(residual.roots(), |id| residual[id].callees()).into_iter().rev() {
        if moved.contains(&id) {
            continue;
        }
        let mut caller = std::mem::take(&mut residual[id]);
        let mut pending: Vec<usize> = (0..caller.blocks.len()).collect();
        while let Some(index) = pending.pop() {
            let (mut current, block) = (BlockId::at(index), std::mem::take(&mut caller.blocks[index]));
            for statement in block.statements {
                let chosen = match statement.action {
                    Action::Call(callee)
                        if callee != id && homes.may_move(&statement, callee, &caller, id, residual) =>
                    {
                        let only_call = calls[callee.index()] == 1 && !moved.contains(&callee);
                        (residual[callee].kind != UnitKind::Initially && (only_call || is_small(callee, residual)))
                            .then_some((callee, only_call))
                    }
                    _ => None,
                };
                let Some((callee, only_call)) = chosen else {
                    caller[current].statements.push(statement);
                    continue;
                };
                let inlined = splice(&mut caller, &mut current, statement, &residual[callee]);
                if only_call {
                    moved.insert(callee);
                    pending.extend(inlined.blocks);
                }
                let reason = if only_call { "it is called from one place" } else { "it is hardly longer than a call" };
                journal.record(residual[callee].decision(Verb::Unfolded, reason));
                changed = true;
            }
            caller[current].jump = block.jump;
        }
        residual[id] = caller;
    }
    changed
}

fn is_small(id: UnitId, residual: &Residual) -> bool {
    let [block] = &residual[id].blocks[..] else { return false };
    let calls = residual[id].callees();
    block.statements.len() <= if calls.is_empty() { SMALL } else { 1 }
        && !calls.contains(&id)
        && block.statements.iter().all(|statement| !matches!(statement.action, Action::New(_)))
}

/// Ends the `current` block with the callee's code, and starts the one that it returns to.
fn splice(caller: &mut Unit, current: &mut BlockId, call: Statement, callee: &Unit) -> InlinedCode {
    let inlined = InlinedCode::new(caller, callee);
    let arguments = inlined.parameters.iter().zip(call.operands);
    caller[*current].statements.extend(arguments.map(|(&parameter, argument)| Statement::copy(parameter, argument)));
    caller[*current].jump = inlined.enter();
    *current = caller.add_block(Vec::new(), Jump::Never);
    for block in &mut caller.blocks[inlined.blocks.clone()] {
        if let Jump::Return(value) = &block.jump {
            block
                .statements
                .extend(call.target.zip(value.clone()).map(|(target, value)| Statement::copy(target, value)));
            block.jump = Jump::Goto(*current);
        }
    }
    inlined
}
