//! The post-phase: removes unused code, unboxes objects, inlines, and compresses jumps, until nothing changes.
//!
//! | module | job |
//! |---|---|
//! | [`needs`] | finds the statements, parameters, fields and objects that matter, and drops the rest |
//! | [`unbox`] | turns the fields of an object that is never needed as a value into plain variables |
//! | [`homes`] | says which object a unit must be a method of |
//! | [`inline`], [`tails`], [`duplicates`] | inlines calls, turns tail calls into jumps, merges equal units |
//! | [`jumps`], [`live`], [`copies`] | the same job within one unit |

pub(super) mod copies;
pub(super) mod duplicates;
pub(super) mod homes;
mod inline;
pub(super) mod jumps;
pub(super) mod live;
pub(super) mod needs;
mod tails;
mod unbox;

use super::residual::{Residual, Unit};
use crate::graph::postorder;
use crate::specialize::driver::Journal;
use homes::Homes;
use needs::Needs;
use rustc_hash::FxHashSet;
use unbox::Plan;

/// Each round leaves a correct program, so stopping early only leaves it longer.
const ROUNDS: usize = 24;

/// Gives what the tidied residual needs.
pub(super) fn tidy(residual: &mut Residual, journal: &mut Journal) -> Needs {
    drop_unreachable(residual);
    // Fields become the main object's only when no more can become local variables, which is better.
    for into_main in [false, true] {
        for _ in 0..ROUNDS {
            let before = size(residual);
            let unboxed = prune(residual, into_main, journal);
            // A unit that is inlined may let an object be unboxed, so do not count on the object staying.
            let needs = Needs::find(residual, |_| true);
            let homes = Homes::find(residual, &needs, |class| needs.is_needed(class));
            let reshaped = tails::loop_tail_calls(residual, &homes, journal)
                || inline::inline(residual, &homes, journal)
                || duplicates::merge(residual, journal);
            drop_unreachable(residual);
            if !unboxed && !reshaped && size(residual) == before {
                break;
            }
        }
    }
    prune(residual, true, journal);
    let needs = Needs::find(residual, |_| false);
    needs.sweep(residual);
    needs
}

/// Says whether an object was unboxed.
fn prune(residual: &mut Residual, into_main: bool, journal: &mut Journal) -> bool {
    each_unit(residual, |unit| {
        jumps::compress(unit);
        live::split_webs(unit);
    });
    let plan = Plan::new(residual, into_main);
    let needs = Needs::find(residual, |class| plan.allows(class));
    needs.sweep(residual);
    let unboxed = plan.carry_out(residual, &needs, journal);
    each_unit(residual, |unit| {
        copies::propagate(unit);
        copies::drop_dead(unit);
        jumps::compress(unit);
        live::split_webs(unit);
    });
    unboxed
}

fn each_unit(residual: &mut Residual, pass: impl Fn(&mut Unit)) {
    residual.units.iter_mut().filter(|unit| !unit.blocks.is_empty()).for_each(pass);
}

pub(super) fn drop_unreachable(residual: &mut Residual) {
    let roots = residual.roots();
    let reached = postorder(roots, |id| {
        jumps::compress(&mut residual[id]);
        residual[id].callees()
    });
    let reached: FxHashSet<_> = reached.into_iter().collect();
    for id in residual.unit_ids().into_iter().filter(|id| !reached.contains(id)) {
        residual[id] = Unit::default();
    }
}

fn size(residual: &Residual) -> usize {
    residual.units.iter().flat_map(|unit| &unit.blocks).map(|block| block.statements.len() + 1).sum()
}
