//! `match`, and the fields of records.
//!
//! Arms are tried in order, and each pattern from left to right. Where a pattern needs the outside of a part that is
//! still a name, that name is instantiated, and nothing else: `match (x, y) with (0, b) -> …` instantiates only `x`.

use super::patterns::{first_arm, part_index};
use super::{World, exceptions, stuck};
use crate::engine::{Fidelity, Focus, Halt, Ready, Rule, Thread, Value};
use crate::syntax::{Builtin, Label, Op, Pattern, PatternKind, deep};
use smallvec::SmallVec;

const MATCH: Rule = Rule::new("match");
const FIELD: Rule = Rule::new("field");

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
