//! `match`, and the fields of records.
//!
//! Arms are tried in order, and each pattern from left to right. Where a pattern needs the outside of a part that is
//! still a name, that name is instantiated, and nothing else: `match (x, y) with (0, b) -> …` instantiates only `x`.

use super::patterns::{Misfit, first_arm, fit, part_index};
use super::{Store, World, exceptions, stuck};
use crate::engine::{Binding, Content, Fidelity, Focus, Halt, Ready, Rule, Thread, Value};
use crate::syntax::{Builtin, Label, Name, Op, Pattern, PatternKind, deep};
use smallvec::SmallVec;

const MATCH: Rule = Rule::new("match");
const GUARD: Rule = Rule::new("guard");
const FIELD: Rule = Rule::new("field");

pub(crate) type Parts = SmallVec<[Value; 4]>;

/// `match u with … | p -> e` binds each variable of `p` to its part of `u`, with that part's frames around it.
pub(super) fn choose_arm(world: &mut World, thread: &mut Thread, redex: &Ready) -> Result<Rule, Halt> {
    let (value, arms) = (&thread.operands(redex)[0], &redex.form.arms);
    let index = match first_arm(arms, value, &world.store, None) {
        Ok(index) => index,
        Err(Misfit::Free(free)) => return Err(Halt::Needs(free)),
        Err(Misfit::Differs | Misfit::Name(_)) => {
            let cause = format!("no arm fits `{}`", world.brief_result(value));
            return exceptions::raise_builtin(world, thread, redex, Builtin::MatchFailure, &cause);
        }
    };
    let mut parts = Parts::new();
    take_apart(&arms[index].pattern, value, &world.store, thread.fidelity(), &mut parts);
    enter_arm(world, thread, redex, index, parts)
}

/// Goes on with the arm at `index`, given a part for each of its variables.
#[inline]
pub(crate) fn enter_arm(
    world: &World,
    thread: &mut Thread,
    redex: &Ready,
    index: usize,
    parts: Parts,
) -> Result<Rule, Halt> {
    let (value, arms) = (&thread.operands(redex)[0], &redex.form.arms);
    let arm = &arms[index];
    let guarded = match arm.is_guarded() {
        true => world.compiler().guarded(&arms[index..], &redex.form.span)?.zip(Some(value.clone())),
        false => None,
    };
    let env = arm.sites.iter().zip(parts).fold(redex.env.clone(), |env, (site, part)| thread.bind(env, site, part));
    let Some((code, subject)) = guarded else {
        thread.replace(redex, Focus::Code(arm.body.clone(), env));
        return Ok(MATCH);
    };
    let env = env.extend(Binding::root().site().clone(), Content::Substituted(subject));
    thread.replace(redex, Focus::Code(code.clone(), env));
    Ok(GUARD)
}

/// Adds the part for each variable, in the order of the pattern's binders.
fn take_apart(pattern: &Pattern, value: &Value, store: &Store, fidelity: Fidelity, parts: &mut Parts) {
    let inside =
        |pattern, value: &Value, parts: &mut Parts| deep(|| take_apart(pattern, value, store, fidelity, parts));
    match (pattern.kind(), value.as_data()) {
        (PatternKind::Bind(_), _) => parts.push(value.clone()),
        (PatternKind::As([inner], _), _) => {
            parts.push(value.clone());
            inside(inner, value, parts)
        }
        (PatternKind::Or([first, _]), _) if first.binders().next().is_none() => {}
        (PatternKind::Or([first, _]), _) if fit(first, value, store, &mut None).is_ok() => inside(first, value, parts),
        (PatternKind::Or([first, second]), _) => {
            let mut own = Parts::new();
            inside(second, value, &mut own);
            let place = |name: &Name| second.binders().position(|binder| binder.name == *name);
            parts.extend(first.binders().filter_map(|binder| own.get(place(&binder.name)?).cloned()));
        }
        (PatternKind::Data(Op::Ref, inner), _) => {
            inner.iter().zip(store.held_by(value)).for_each(|(inner, held)| inside(inner, held, parts))
        }
        (PatternKind::Data(op, patterns), Some(data)) => {
            for (position, pattern) in patterns.iter().enumerate() {
                if let Some(part) =
                    part_index(op, position, &data.form.op).and_then(|index| value.part(index, fidelity))
                {
                    inside(pattern, &part, parts);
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
