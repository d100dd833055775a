//! The methods that the residual offers, one for each name that is called.
//!
//! A method may be called more than once, as in `get[]`, `add[?x]`, `get[]`, and each call has been driven in its own
//! state. The residual then counts the procedure calls so far, and the method picks its code by that *stage*.

use super::drive::{Driven, DrivenCall};
use super::residual::{Access, Action, BlockId, ClassId, Entry, Jump, NIL, Operand, Residual, Statement, Unit, UnitId};
use crate::graph::postorder;
use crate::simili::basic::Basic;
use crate::simili::code::{Call, Field, Message, MethodKind, Program};
use crate::syntax::{Diagnostic, Result};
use std::collections::BTreeMap;

/// The calls of one method of the residual.
pub(super) struct Group<'p> {
    pub first: &'p Call,
    pub message: Message,
    /// Each with the number of procedure calls before it, and its place among all the calls.
    pub stages: Vec<(i64, usize)>,
}

/// Fails if no program could tell the calls apart.
pub(super) fn group<'p>(program: &'p Program, kinds: &[MethodKind]) -> Result<Vec<Group<'p>>> {
    let (mut groups, mut stage): (Vec<Group<'p>>, _) = (Vec::new(), 0);
    for (index, (call, &kind)) in program.calls.iter().zip(kinds).enumerate() {
        let message = Message { kind, arity: call.unknowns.len(), name: call.message.name.clone() };
        let named_alike =
            |group: &Group<'_>| group.first.receiver == call.receiver && group.message.name == message.name;
        let refuse = |other: &Call, why: &str| {
            let headline = format!("the residual cannot offer `{}` for both of these calls", message.name);
            Err(Diagnostic::usage(headline).at(&call.span).label(&other.span, "the earlier call").note(why))
        };
        for other in groups.iter().filter(|group| named_alike(group)) {
            let why = match (other.message.kind == kind, other.message.arity == message.arity) {
                (true, false) => "they have different numbers of unknowns, and Simili has no overloading",
                (false, true) => "with the same number of unknowns, the function would hide the procedure",
                _ => continue,
            };
            return refuse(other.first, why);
        }
        let same = groups.iter_mut().find(|group| named_alike(group) && group.message == message);
        match same.map(|group| (group.stages.last().copied(), group)) {
            None => groups.push(Group { first: call, message, stages: vec![(stage, index)] }),
            Some((Some((last, earlier)), _)) if last == stage => {
                let arguments = |call: &Call| program[call.as_function].code[0].operands();
                if arguments(&program.calls[earlier]) != arguments(call) {
                    let why = "a function changes nothing, so it cannot know which call it is answering";
                    return refuse(&program.calls[earlier], why);
                }
            }
            Some((_, group)) => group.stages.push((stage, index)),
        }
        stage += i64::from(kind == MethodKind::Procedure);
    }
    Ok(groups)
}

/// Gives the residual its entries and its main object.
pub(super) fn attach(driven: &mut Driven, groups: &[Group<'_>], program: &Program) {
    let Driven { residual, calls, .. } = driven;
    for call in calls.iter() {
        // Nothing comes back to a root, so no object is carried from one run of it to another.
        residual[call.unit].boundary.clear();
    }
    let counter = groups.iter().any(|group| group.stages.len() > 1).then(|| count_stages(residual, calls));
    let mut objects = BTreeMap::new();
    for group in groups {
        let (constant, first) = (&program[group.first.receiver].name, &calls[group.stages[0].1]);
        if !objects.contains_key(&group.first.receiver) {
            // The source's object can take the entries, unless another constant has it, or it needs one of their names.
            let mut names = groups.iter().filter(|other| other.first.receiver == group.first.receiver);
            let own = first.receiver.filter(|&class| {
                objects.values().all(|&other| other != class)
                    && !names.any(|other| is_forced(residual, class, &other.message.name))
            });
            objects
                .insert(group.first.receiver, own.unwrap_or_else(|| residual.add_global(constant.clone(), Vec::new())));
        }
        let unit = match counter.filter(|_| group.stages.len() > 1) {
            Some(counter) => by_stage(residual, counter, group, calls),
            None => first.unit,
        };
        residual[unit].name = group.message.name.clone();
        let (constant, class, message) = (constant.clone(), objects[&group.first.receiver], group.message.clone());
        residual[unit].class = Some(class);
        residual.entries.push(Entry { constant, class, message, unit });
    }
    residual.main = residual.entries.first().map(|entry| entry.class).unwrap_or_default();
}

fn is_forced(residual: &Residual, class: ClassId, name: &str) -> bool {
    residual.statements().any(|statement| {
        matches!(&statement.action, Action::Invoke(dispatch)
            if dispatch.forced && *dispatch.message.name == *name && dispatch.targets.iter().any(|target| target.0 == class))
    })
}

fn store(class: ClassId, field: Field, value: Operand) -> Statement {
    Statement::store(class, field, true, Operand::Global(class), value)
}

/// Makes each procedure call set a counter, and gives the object that holds it.
fn count_stages(residual: &mut Residual, calls: &[DrivenCall]) -> ClassId {
    let counter = residual.add_global("Stage".into(), vec![("stage".into(), Operand::Basic(Basic::Integer(0)))]);
    for (call, stage) in calls.iter().filter(|call| call.kind == MethodKind::Procedure).zip(1..) {
        let set = store(counter, Field::at(0), Operand::Basic(Basic::Integer(stage)));
        residual[call.unit][BlockId::at(0)].statements.insert(0, set);
    }
    counter
}

fn by_stage(residual: &mut Residual, counter: ClassId, group: &Group<'_>, calls: &[DrivenCall]) -> UnitId {
    let parameters = group.first.unknowns.iter().map(|(name, _)| name.clone());
    let mut unit = Unit::new(group.message.name.clone(), group.message.kind.into(), None, parameters);
    let arguments: Vec<Operand> =
        [NIL].into_iter().chain(unit.parameters[1..].iter().copied().map(Operand::Register)).collect();
    for (place, &(stage, index)) in group.stages.iter().enumerate() {
        if place + 1 < group.stages.len() {
            let (now, test, next) = (unit.temporary(), unit.temporary(), unit.blocks.len() + 1);
            let load = Action::Load(Access { class: counter, field: Field::at(0), exact: true });
            let compared = [Operand::Register(now), Operand::Basic(Basic::Integer(stage))];
            let load = Statement::new(Some(now), load, [Operand::Global(counter)]);
            let branch = Jump::Branch(Operand::Register(test), BlockId::at(next), BlockId::at(next + 1));
            unit.add_block(vec![load, Statement::new(Some(test), Action::Identical, compared)], branch);
        }
        residual[calls[index].unit].name = group.message.name.clone();
        let result = (group.message.kind == MethodKind::Function).then(|| unit.temporary());
        let call = Statement::new(result, Action::Call(calls[index].unit), arguments.clone());
        unit.add_block(vec![call], Jump::Return(result.map(Operand::Register)));
    }
    residual.add_unit(unit)
}

/// Constants cannot refer to one another in a circle, so these fields get their first values from the first procedure
/// call instead. Until then nothing has changed, so nothing should need to load them; says whether that is so.
pub(super) fn set_late(driven: &mut Driven, fields: &[(ClassId, Field)]) -> bool {
    let Driven { residual, calls, .. } = driven;
    let functions = calls.iter().take_while(|call| call.kind == MethodKind::Function).map(|call| call.unit);
    let early =
        postorder(functions.chain(residual.constants.iter().map(|&(.., unit)| unit)), |id| residual[id].callees());
    let is_late = |access: Access| fields.contains(&(access.class, access.field));
    let loaded_early =
        early.iter().flat_map(|&id| residual[id].statements()).any(|each| each.action.access().is_some_and(is_late));
    let Some(first) = calls.iter().find(|call| call.kind == MethodKind::Procedure).filter(|_| !loaded_early) else {
        return false;
    };
    for &(class, field) in fields {
        let value = residual[class].initial.as_mut().and_then(|initial| initial[field.index()].take());
        residual[first.unit][BlockId::at(0)].statements.splice(..0, value.map(|value| store(class, field, value)));
    }
    true
}
