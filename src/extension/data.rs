//! `match`, and the fields of records.
//!
//! Arms are tried in order, and each pattern from left to right. Where a pattern needs the outside of a part that is
//! still a name, that name is instantiated, and nothing else: `match (x, y) with (0, b) -> …` instantiates only `x`.

use super::{World, exceptions, stuck};
use crate::engine::{Arm, Fidelity, Focus, Form, Halt, Ready, Rule, Thread, Value};
use crate::syntax::{Builtin, Label, Op, Pattern, PatternKind, deep};
use smallvec::SmallVec;

const MATCH: Rule = Rule::new("match");
const FIELD: Rule = Rule::new("field");

/// Why a value does not fit a pattern.
enum Misfit {
    Differs,
    /// The path to the name, last step first.
    Name(Vec<usize>),
}

/// Sees through a name without a step.
type Peek<'a> = &'a mut dyn FnMut(&Value) -> Value;

fn fit(pattern: &Pattern, value: &Value, peek: &mut Option<Peek>) -> Result<(), Misfit> {
    match (pattern.kind(), value.as_data()) {
        (PatternKind::Any | PatternKind::Bind(_), _) => Ok(()),
        _ if value.is_name() => match peek.as_mut().map(|peek| peek(value)) {
            Some(seen) if !seen.is_name() => fit(pattern, &seen, peek),
            _ => Err(Misfit::Name(Vec::new())),
        },
        (PatternKind::Const(constant), _) if value.as_constant() == Some(constant) => Ok(()),
        (PatternKind::Data(op, patterns), Some(data)) if same_constructor(op, &data.form.op) => {
            patterns.iter().enumerate().try_for_each(|(position, pattern)| {
                let index = part_index(op, position, &data.form.op).ok_or(Misfit::Differs)?;
                let part = data.parts.get(index).ok_or(Misfit::Differs)?;
                deep(|| fit(pattern, part, peek)).map_err(|mut misfit| {
                    if let Misfit::Name(path) = &mut misfit {
                        path.push(index);
                    }
                    misfit
                })
            })
        }
        _ => Err(Misfit::Differs),
    }
}

fn same_constructor(pattern: &Op, value: &Op) -> bool {
    matches!((pattern, value), (Op::Record(_), Op::Record(_))) || pattern.looks_like(value)
}

/// Which part of the value a part of the pattern stands for. Records go by label.
fn part_index(pattern: &Op, position: usize, value: &Op) -> Option<usize> {
    match (pattern, value) {
        (Op::Record(wanted), Op::Record(labels)) => labels.iter().position(|label| *label == wanted[position]),
        _ => Some(position),
    }
}

/// The first arm that the value does not differ from, or the name that stands in the way of knowing.
fn first_arm<'a>(arms: &'a [Arm], value: &Value, mut peek: Option<Peek>) -> Result<&'a Arm, Misfit> {
    for arm in arms {
        match fit(&arm.pattern, value, &mut peek) {
            Err(Misfit::Differs) => {}
            outcome => return outcome.map(|()| arm),
        }
    }
    Err(Misfit::Differs)
}

pub(super) fn demand(form: &Form, value: &Value) -> Option<Vec<usize>> {
    let Err(Misfit::Name(mut path)) = first_arm(&form.arms, value, None) else { return None };
    path.reverse();
    Some(path)
}

/// Whether some arm would fit, once the names in the way were instantiated.
pub(super) fn has_arm_for(world: &mut World, arms: &[Arm], value: &Value) -> bool {
    first_arm(arms, value, Some(&mut |name| world.see_through(name))).is_ok()
}

/// `match u with … | p -> e` binds each variable of `p` to its part of `u`, with that part's frames around it.
pub(super) fn choose_arm(world: &mut World, thread: &mut Thread, redex: &Ready) -> Result<Rule, Halt> {
    let value = &thread.operands(redex)[0];
    let Ok(arm) = first_arm(&redex.form.arms, value, None) else {
        let cause = format!("no arm fits `{}`", world.brief_result(value));
        return exceptions::raise_builtin(world, thread, redex, Builtin::MatchFailure, &cause);
    };
    let mut parts = SmallVec::new();
    take_apart(&arm.pattern, value, thread.fidelity(), &mut parts);
    let env = arm.sites.iter().zip(parts).fold(redex.env.clone(), |env, (site, part)| thread.bind(env, site, part));
    thread.replace(redex, Focus::Code(arm.body.clone(), env));
    Ok(MATCH)
}

fn take_apart(pattern: &Pattern, value: &Value, fidelity: Fidelity, parts: &mut SmallVec<[Value; 4]>) {
    match (pattern.kind(), value.as_data()) {
        (PatternKind::Bind(_), _) => parts.push(value.clone()),
        (PatternKind::Data(op, patterns), Some(data)) => {
            for (position, pattern) in patterns.iter().enumerate() {
                if let Some(part) =
                    part_index(op, position, &data.form.op).and_then(|index| value.part(index, fidelity))
                {
                    deep(|| take_apart(pattern, &part, fidelity, parts));
                }
            }
        }
        _ => {}
    }
}

/// `(E2.{…, l = u, …}).l → E2.u`
pub(super) fn select(thread: &mut Thread, redex: &Ready, label: &Label) -> Result<Rule, Halt> {
    let record = &thread.operands(redex)[0];
    let index = match record.as_data().map(|data| &data.form.op) {
        Some(Op::Record(labels)) => labels.iter().position(|other| other == label),
        _ => None,
    };
    let Some(field) = index.and_then(|index| record.part(index, thread.fidelity())) else {
        return Err(stuck::needs("field-err", redex, FIELD, &format!("a record with a field `{label}`"), record));
    };
    thread.give(redex, field);
    Ok(FIELD)
}
