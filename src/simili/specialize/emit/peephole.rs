//! The last passes over one unit: they trade jumps for short copies of code, and make many registers into few.
//!
//! ```text
//! t <- y.plus[1]  y_2 <- t  result <- y_2            result <- result.plus[1]
//! ```

use crate::graph::Partition;
use crate::simili::specialize::residual::{Action, Block, BlockId, Jump, Operand, Register, Statement, Unit, UnitKind};
use crate::simili::specialize::tidy::copies::{drop_dead, name_strength, propagate};
use crate::simili::specialize::tidy::jumps::{compress, reorder};
use crate::simili::specialize::tidy::live::{Liveness, Registers, split_webs, step_back};
use rustc_hash::FxHashMap;

/// With more registers than this live at once, merging them is not worth the time.
const MOST_LIVE: usize = 300;

/// Gives the register that a function must leave its result in.
pub(super) fn peephole(unit: &mut Unit) -> Register {
    for _ in 0..3 {
        drop_dead(unit);
        propagate(unit);
        drop_dead(unit);
        compress(unit);
        copy_short_blocks(unit);
        split_webs(unit);
    }
    show_operands_to_constructors(unit);
    let result = unit.register("result".into());
    for block in &mut unit.blocks {
        if let Jump::Return(value) = &mut block.jump {
            let gives = (unit.kind == UnitKind::Function).then_some(result);
            let value = std::mem::replace(value, gives.map(Operand::Register));
            block.statements.extend(gives.zip(value).map(|(result, value)| Statement::copy(result, value)));
        }
    }
    coalesce(unit, result);
    drop_dead(unit);
    compress(unit);
    while merge_equal_blocks(unit) {
        compress(unit);
    }
    copy_short_blocks(unit);
    if let (Jump::Goto(first), []) = (&unit.blocks[0].jump, &unit.blocks[0].statements[..]) {
        reorder(unit, *first);
    }
    result
}

/// Replaces a jump to a lone test, or to one statement and a return, by that code: a step saved each time round a loop.
fn copy_short_blocks(unit: &mut Unit) {
    for id in (0..unit.blocks.len()).map(BlockId::at) {
        let Jump::Goto(next) = unit[id].jump else { continue };
        let Block { statements, jump } = &unit[next];
        let is_short = match (&statements[..], jump) {
            ([], Jump::Branch(..)) => true,
            ([only], _) if matches!(only.action, Action::New(_)) => false,
            ([only], Jump::Branch(test, ..)) => only.target.is_some() && only.target == test.register(),
            ([_], Jump::Return(_)) => true,
            _ => false,
        };
        // At the very start, the test can be the first block at no cost.
        if is_short && (id.index() > 0 || !unit[id].statements.is_empty()) {
            let Block { statements, jump } = unit[next].clone();
            unit[id].statements.extend(statements);
            unit[id].jump = jump;
        }
    }
    compress(unit);
}

/// An `initially` sees neither the fields nor the `self` of the creating object, so these go through a variable.
fn show_operands_to_constructors(unit: &mut Unit) {
    unit.rewrite(|unit, mut statement, out| {
        if matches!(statement.action, Action::New(_)) {
            for operand in &mut statement.operands {
                if operand.register().is_some_and(|register| unit.is_field(register) || *operand == unit.own()) {
                    let held = unit.temporary();
                    out.push(Statement::copy(held, std::mem::replace(operand, Operand::Register(held))));
                }
            }
        }
        out.push(statement);
    });
}

/// Merges registers that are never live with different values: first the two sides of a copy, then those of one name.
fn coalesce(unit: &mut Unit, result: Register) {
    let Some(interference) = interference(unit) else { return };
    let mut merged = Merged { partition: Partition::discrete(unit.registers.len()), interference, result };
    let is_local = |unit: &Unit, register: Register| !unit.is_field(register) && !unit.parameters.contains(&register);
    let copies = unit.copies();
    // The copies in loops come late in a unit, and matter most.
    let (returns, others): (Vec<_>, Vec<_>) = copies.into_iter().rev().partition(|(target, _)| *target == result);
    for (target, source) in others.into_iter().chain(returns) {
        if is_local(unit, target) && is_local(unit, source) {
            merged.try_merge(unit, target, source);
        }
    }
    let mut named: FxHashMap<_, Vec<Register>> = FxHashMap::default();
    for register in (0..unit.registers.len()).map(Register::at) {
        if is_local(unit, register) && merged.find(register) == register {
            let earlier = named.entry(unit[register].name.clone()).or_default();
            if !earlier.iter().any(|&other| merged.try_merge(unit, other, register)) {
                earlier.push(register);
            }
        }
    }
    unit.blocks.iter_mut().for_each(|block| block.rename(|register| merged.find(register)));
}

struct Merged {
    partition: Partition,
    /// Up to date for the representatives.
    interference: Vec<Registers>,
    result: Register,
}

impl Merged {
    fn find(&mut self, register: Register) -> Register {
        Register::at(self.partition.find(register.index()))
    }

    fn try_merge(&mut self, unit: &mut Unit, a: Register, b: Register) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        if a == b || self.interference[a.index()].contains(&b) {
            return a == b;
        }
        let (kept, gone) = if b == self.result { (b, a) } else { (a, b) };
        if kept != self.result && name_strength(&unit[gone]) > name_strength(&unit[kept]) {
            unit[kept].name = unit[gone].name.clone();
        }
        self.partition.unite(kept.index(), gone.index());
        for other in std::mem::take(&mut self.interference[gone.index()]) {
            let other = self.find(other);
            self.interference[other.index()].insert(kept);
            self.interference[kept.index()].insert(other);
        }
        true
    }
}

/// For each register, those that are live where it is assigned, and the reverse.
fn interference(unit: &Unit) -> Option<Vec<Registers>> {
    let (liveness, mut interference) = (Liveness::of(unit), vec![Registers::default(); unit.registers.len()]);
    for block in &unit.blocks {
        let mut live = liveness.at_jump(block);
        for statement in block.statements.iter().rev() {
            if live.len() > MOST_LIVE {
                return None;
            }
            let source = statement.reads().next().filter(|_| statement.action == Action::Copy);
            if let Some(target) = statement.target {
                for &other in live.iter().filter(|&&other| other != target && Some(other) != source) {
                    interference[target.index()].insert(other);
                    interference[other.index()].insert(target);
                }
            }
            step_back(&mut live, statement);
        }
    }
    Some(interference)
}

/// Says whether any were merged.
fn merge_equal_blocks(unit: &mut Unit) -> bool {
    let (mut seen, mut duplicates) = (FxHashMap::default(), FxHashMap::default());
    for id in (1..unit.blocks.len()).map(BlockId::at).rev() {
        unit[id].jump.retarget(|target| *duplicates.get(&target).unwrap_or(&target));
        let first = *seen.entry(unit[id].clone()).or_insert(id);
        if first != id {
            duplicates.insert(id, first);
        }
    }
    unit.blocks.iter_mut().for_each(|block| block.jump.retarget(|target| *duplicates.get(&target).unwrap_or(&target)));
    !duplicates.is_empty()
}
