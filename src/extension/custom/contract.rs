//! Takes the step that an extension asks for.

use super::{Contraction, Redex};
use crate::engine::{Fidelity, Halt, Ready, Rule, Thread};
use crate::extension::{World, free, marsh, stuck};
use crate::syntax::{self, Op};

pub(crate) fn contract(world: &mut World, thread: &mut Thread, ready: &Ready) -> Result<Rule, Halt> {
    let op = &ready.form.op;
    let Some((form, extension)) = world.extensions.get(op.name()) else {
        return world.contract_built_in(thread, ready);
    };
    let is_destructed = |index: &usize| ready.form.plan.destructed.unbounded_shr(*index as u32) & 1 == 1;
    free::require_known((0..ready.done).filter(is_destructed).map(|index| &thread.operands(ready)[index]))?;
    let (rule, redex) = (Rule::new(form.word), Redex { thread, ready });
    let stuck = |reason: &str| {
        Err(stuck::because(format!("{rule}-err"), ready, format!("the closest rule is {rule}, but {reason}")))
    };
    match extension.contract(&redex) {
        // A copy is younger than the context, whatever the extension has kept or put together.
        Contraction::Value(value) => thread.give(ready, value.0.copied(Fidelity::Literal)),
        Contraction::Operand(index) => match ready.form.operands.get(index).filter(|_| index >= ready.done) {
            Some(operand) => thread.branch(ready, operand),
            None => return stuck(&format!("it has no unevaluated operand {index}")),
        },
        Contraction::BuiltIn => return world.contract_built_in(thread, ready),
        Contraction::BuiltInOn(values) => {
            thread.operands_mut(ready).iter_mut().zip(values).for_each(|(operand, value)| *operand = value.0);
            return world.contract_built_in(thread, ready);
        }
        Contraction::BuiltInAtMark(index) => {
            let Some(mark) = redex.marks().nth(index).map(syntax::Mark::from) else {
                return stuck(&format!("there is no mark {index}"));
            };
            let skip = redex.marks().take(index).filter(|other| *other == mark.as_ref()).count();
            return match op {
                Op::Marshal(_) => marsh::marshal(world, thread, ready, &mark, skip),
                Op::Unmarshal(_) => marsh::unmarshal(world, thread, ready, &mark, skip),
                _ => stuck("it names no mark"),
            };
        }
        Contraction::Stuck(reason) => return stuck(&reason),
    }
    Ok(rule)
}
