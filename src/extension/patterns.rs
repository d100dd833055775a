//! Which arm a value fits, and what must be instantiated to tell.

use super::{Store, World};
use crate::engine::{Arm, Form, Halt, Value};
use crate::syntax::{Binder, Constant, Declared, Op, Pattern, PatternKind, deep};
use std::rc::Rc;

/// Why a value does not fit a pattern.
pub(super) enum Misfit {
    Differs,
    /// The path to the name, last step first.
    Name(Vec<usize>),
    /// It depends on this free variable.
    Free(Rc<Binder>),
}

/// Sees through a name without a step.
pub(super) type Peek<'a> = &'a mut dyn FnMut(&Value) -> Value;

pub(super) fn fit(pattern: &Pattern, value: &Value, store: &Store, peek: &mut Option<Peek>) -> Result<(), Misfit> {
    match (pattern.kind(), value.as_data()) {
        (PatternKind::Any | PatternKind::Bind(_), _) => Ok(()),
        (PatternKind::As([inner], _), _) => deep(|| fit(inner, value, store, peek)),
        (PatternKind::Or([first, second]), _) => deep(|| match fit(first, value, store, peek) {
            Err(Misfit::Differs) => fit(second, value, store, peek),
            outcome => outcome,
        }),
        _ if value.is_name() => match peek.as_mut().map(|peek| peek(value)) {
            Some(seen) if !seen.is_name() => fit(pattern, &seen, store, peek),
            _ => Err(Misfit::Name(Vec::new())),
        },
        (PatternKind::Const(constant), _) if value.as_constant() == Some(constant) => Ok(()),
        (PatternKind::Range(range), _) if matches!(value.as_constant(), Some(Constant::Char(it)) if range.contains(it)) => {
            Ok(())
        }
        (PatternKind::Data(Op::Ref, inner), _) if let Some((inner, held)) = inner.first().zip(store.held_by(value)) => {
            deep(|| fit(inner, held, store, peek))
        }
        (PatternKind::Data(op, patterns), Some(data)) if same_constructor(op, &data.form.op) => {
            patterns.iter().enumerate().try_for_each(|(position, pattern)| {
                let index = part_index(op, position, &data.form.op).ok_or(Misfit::Differs)?;
                let part = data.parts.get(index).ok_or(Misfit::Differs)?;
                deep(|| fit(pattern, part, store, peek)).map_err(|mut misfit| {
                    if let Misfit::Name(path) = &mut misfit {
                        path.push(index);
                    }
                    misfit
                })
            })
        }
        _ => Err(value.as_free().cloned().map_or(Misfit::Differs, Misfit::Free)),
    }
}

pub(crate) fn same_constructor(pattern: &Op, value: &Op) -> bool {
    matches!((pattern, value), (Op::Record(_), Op::Record(_))) || pattern.looks_like(value)
}

/// Which part of the value a part of the pattern stands for. Records go by label.
pub(crate) fn part_index(pattern: &Op, position: usize, value: &Op) -> Option<usize> {
    match (pattern, value) {
        (Op::Record(wanted), Op::Record(labels)) => labels.iter().position(|label| *label == wanted[position]),
        _ => Some(position),
    }
}

/// The place of the first arm that the value does not differ from, or the name that stands in the way of knowing.
pub(super) fn first_arm(arms: &[Arm], value: &Value, store: &Store, mut peek: Option<Peek>) -> Result<usize, Misfit> {
    for (index, arm) in arms.iter().enumerate() {
        match fit(&arm.pattern, value, store, &mut peek) {
            Err(Misfit::Differs) => {}
            outcome => return outcome.map(|()| index),
        }
    }
    Err(Misfit::Differs)
}

pub(super) fn demand(form: &Form, value: &Value, store: &Store) -> Option<Vec<usize>> {
    let Err(Misfit::Name(mut path)) = first_arm(&form.arms, value, store, None) else { return None };
    path.reverse();
    Some(path)
}

/// Whether some arm would fit, once the names in the way were instantiated.
pub(super) fn has_arm_for(world: &mut World, arms: &[Arm], value: &Value) -> Result<bool, Halt> {
    match first_arm(arms, value, &world.store.clone(), Some(&mut |name| world.see_through(name))) {
        Err(Misfit::Free(free)) => Err(Halt::Needs(free)),
        arm => Ok(arm.is_ok()),
    }
}

impl Form {
    /// The place of the arm that a `match` of this value takes.
    pub(crate) fn arm_for(&self, value: &Value, store: &Store) -> Option<usize> {
        first_arm(&self.arms, value, store, None).ok()
    }

    pub(crate) fn is_exhaustive_match(&self, declared: &Declared) -> bool {
        let patterns = self.arms.iter().filter(|arm| !arm.is_guarded()).map(|arm| &arm.pattern);
        self.op == Op::Match && crate::types::is_exhaustive(patterns, declared)
    }
}
