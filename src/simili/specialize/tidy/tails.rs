//! Turns tail calls into jumps.
//!
//! An interpreter whose statements are objects that pass control on specialises to methods that only call one another
//! last. Those that are reached in no other way become blocks of the one that leads to them, and their calls a loop.

use super::homes::Homes;
use super::inline::InlinedCode;
use crate::graph::postorder;
use crate::simili::specialize::residual::{
    Action, Block, Jump, Operand, Register, Residual, Statement, Unit, UnitId, UnitKind,
};
use crate::specialize::driver::{Journal, Verb};
use rustc_hash::{FxHashMap, FxHashSet};

/// Says whether any call became a jump.
pub(super) fn loop_tail_calls(residual: &mut Residual, homes: &Homes, journal: &mut Journal) -> bool {
    let mut tail_callees: FxHashMap<UnitId, Vec<UnitId>> = FxHashMap::default();
    let mut calls: FxHashMap<UnitId, usize> = residual.roots().into_iter().map(|root| (root, 1)).collect();
    for id in residual.unit_ids() {
        let unit = &residual[id];
        unit.callees().into_iter().for_each(|callee| *calls.entry(callee).or_default() += 1);
        tail_callees.insert(id, unit.blocks.iter().filter_map(|block| tail_call(block, id, residual, homes)).collect());
    }
    let mut absorbed = FxHashSet::default();
    for id in postorder(residual.roots(), |id| residual[id].callees()).into_iter().rev() {
        if absorbed.contains(&id) || tail_callees[&id].is_empty() {
            continue;
        }
        let at_home = |member: UnitId| homes.of(member) == homes.of(id) && !absorbed.contains(&member);
        let group = group(id, &tail_callees, &calls, at_home);
        if group.len() > 1 || tail_callees[&id].contains(&id) {
            let reason = "it is only ever called last, so its calls are now jumps";
            group[1..].iter().for_each(|&member| journal.record(residual[member].decision(Verb::Unfolded, reason)));
            residual[id] = fuse(&group, residual, homes);
            absorbed.extend(group);
        }
    }
    !absorbed.is_empty()
}

/// The unit that a block ends by calling, if that call could be a jump.
fn tail_call(block: &Block, id: UnitId, residual: &Residual, homes: &Homes) -> Option<UnitId> {
    let (unit, call) = (&residual[id], block.statements.last()?);
    let Action::Call(callee) = call.action else { return None };
    let gives = |unit: &Unit, value: &Operand| {
        unit.blocks.iter().all(|block| !matches!(&block.jump, Jump::Return(Some(other)) if other != value))
    };
    let is_last = match &block.jump {
        Jump::Return(None) | Jump::Never => true,
        Jump::Return(Some(Operand::Register(value))) => Some(*value) == call.target,
        Jump::Return(Some(known)) => gives(&residual[callee], known),
        _ => false,
    };
    let same_kind = residual[callee].kind == unit.kind && unit.kind != UnitKind::Initially;
    (is_last && same_kind && homes.may_move(call, callee, unit, id, residual)).then_some(callee)
}

/// `leader`, then the units whose every call is a tail call from among these.
fn group(
    leader: UnitId,
    tail_callees: &FxHashMap<UnitId, Vec<UnitId>>,
    calls: &FxHashMap<UnitId, usize>,
    may_join: impl Fn(UnitId) -> bool,
) -> Vec<UnitId> {
    let mut refused = FxHashSet::default();
    loop {
        let mut inside: FxHashMap<UnitId, usize> = FxHashMap::default();
        let mut members = postorder([leader], |member| {
            let callees = tail_callees[&member].iter().copied();
            let callees: Vec<_> = callees.filter(|&callee| may_join(callee) && !refused.contains(&callee)).collect();
            callees.iter().for_each(|&callee| *inside.entry(callee).or_default() += 1);
            callees
        });
        members.reverse();
        let before = refused.len();
        refused.extend(members[1..].iter().copied().filter(|member| inside.get(member) != calls.get(member)));
        if refused.len() == before {
            return members;
        }
    }
}

fn fuse(group: &[UnitId], residual: &Residual, homes: &Homes) -> Unit {
    let leader = &residual[group[0]];
    let mut fused = Unit { blocks: vec![Block::default()], ..leader.clone() };
    let copies: Vec<InlinedCode> =
        group.iter().map(|&member| InlinedCode::new(&mut fused, &residual[member])).collect();
    let copy_of: FxHashMap<UnitId, &InlinedCode> = group.iter().copied().zip(&copies).collect();
    jump_to(&mut fused, 0, &copies[0], leader.parameters.iter().copied().map(Operand::Register).collect());
    for (&member, inlined) in group.iter().zip(&copies) {
        for (original, index) in residual[member].blocks.iter().zip(inlined.blocks.clone()) {
            if let Some(target) = tail_call(original, member, residual, homes).and_then(|callee| copy_of.get(&callee))
                && let Some(call) = fused.blocks[index].statements.pop()
            {
                jump_to(&mut fused, index, target, call.operands.into_vec());
            }
        }
    }
    fused
}

/// Assigns all the parameters at once, since an argument may be another parameter.
fn jump_to(unit: &mut Unit, block: usize, target: &InlinedCode, arguments: Vec<Operand>) {
    let held: Vec<Register> = arguments.iter().map(|_| unit.temporary()).collect();
    let block = &mut unit.blocks[block];
    block.statements.extend(held.iter().zip(arguments).map(|(&held, argument)| Statement::copy(held, argument)));
    let parameters = target.parameters.iter().zip(held);
    block.statements.extend(parameters.map(|(&parameter, held)| Statement::copy(parameter, Operand::Register(held))));
    block.jump = target.enter();
}
