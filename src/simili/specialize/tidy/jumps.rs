//! Transition compression: no block is entered only by a `goto`, and none holds only one.
//!
//! ```text
//! a: goto b                       a: x <- x.plus[1]
//! b: x <- x.plus[1]  goto c          return
//! c: return
//! ```

use crate::graph::postorder;
use crate::simili::basic::Basic;
use crate::simili::specialize::residual::{Block, BlockId, Jump, Operand, Unit};
use rustc_hash::FxHashMap;

/// Also drops unreachable blocks, and puts the rest in the order in which they run.
pub(crate) fn compress(unit: &mut Unit) {
    while bypass_empty_blocks(unit) {}
    reorder(unit, BlockId::at(0));
    let mut arrivals = vec![0; unit.blocks.len()];
    let targets = unit.blocks.iter().flat_map(|block| block.jump.targets());
    targets.chain([BlockId::at(0)]).for_each(|target| arrivals[target.index()] += 1);
    for id in (0..unit.blocks.len()).map(BlockId::at) {
        while let Jump::Goto(next) = unit[id].jump
            && next != id
            && arrivals[next.index()] == 1
        {
            arrivals[next.index()] = 0;
            let Block { statements, jump } = std::mem::take(&mut unit[next]);
            unit[id].statements.extend(statements);
            unit[id].jump = jump;
        }
    }
    reorder(unit, BlockId::at(0));
}

/// Says whether a test was removed, which may leave another empty block.
fn bypass_empty_blocks(unit: &mut Unit) -> bool {
    let (mut destinations, mut removed) = (FxHashMap::default(), false);
    for id in postorder([BlockId::at(0)], |id| unit[id].jump.targets()) {
        let mut jump = unit[id].jump.clone();
        jump.retarget(|target| *destinations.get(&target).unwrap_or(&target));
        let only = match jump {
            Jump::Branch(Operand::Basic(Basic::Boolean(truth)), yes, no) => Some(if truth { yes } else { no }),
            Jump::Branch(_, yes, no) if yes == no || is_end(&unit[yes]) && unit[yes] == unit[no] => Some(yes),
            _ => None,
        };
        removed |= only.is_some();
        unit[id].jump = match only.map_or(jump, Jump::Goto) {
            Jump::Goto(next) if is_end(&unit[next]) => unit[next].jump.clone(),
            jump => jump,
        };
        if let (Jump::Goto(next), []) = (&unit[id].jump, &unit[id].statements[..]) {
            destinations.insert(id, *next);
        }
    }
    // A jump backwards was seen before its target was.
    for block in &mut unit.blocks {
        block.jump.retarget(|target| *destinations.get(&target).unwrap_or(&target));
    }
    removed
}

fn is_end(block: &Block) -> bool {
    block.statements.is_empty() && !matches!(block.jump, Jump::Goto(_) | Jump::Branch(..))
}

pub(crate) fn reorder(unit: &mut Unit, start: BlockId) {
    let mut order = postorder([start], |id| unit[id].jump.targets().into_iter().rev().collect());
    order.reverse();
    let mut places = vec![BlockId::at(0); unit.blocks.len()];
    order.iter().enumerate().for_each(|(place, id)| places[id.index()] = BlockId::at(place));
    unit.blocks = order.into_iter().map(|id| std::mem::take(&mut unit[id])).collect();
    unit.blocks.iter_mut().for_each(|block| block.jump.retarget(|target| places[target.index()]));
}
