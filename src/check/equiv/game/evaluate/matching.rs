//! `match` and `raise`, where a pattern may have to look at an unknown.

use super::{Evaluator, Move, Stepped, exception};
use crate::check::equiv::game::Gap;
use crate::check::equiv::game::knowledge::{Stop, is_between};
use crate::check::equiv::game::symbol::Symbol;
use crate::check::solver::Formula;
use crate::engine::{Arm, Fidelity, Frame, Place, Ready, Redex, Thread, Value};
use crate::extension::patterns::{part_index, same_constructor};
use crate::extension::{data, exceptions};
use crate::syntax::{Builtin, Constant, Name, Op, Pattern, PatternKind, deep};

enum Misfit {
    Differs,
    /// The path to a name that the engine must instantiate first, last step first.
    Name(Vec<usize>),
    Stop(Stop),
}

impl From<Stop> for Misfit {
    fn from(stop: Stop) -> Misfit {
        Misfit::Stop(stop)
    }
}

struct Matching<'p> {
    fidelity: Fidelity,
    /// To find a handler, names are seen through and not instantiated.
    sees_through_names: bool,
    bound: Vec<(&'p Name, Value)>,
}

impl Evaluator<'_> {
    pub(super) fn choose_arm(&mut self, thread: &mut Thread, ready: &Ready) -> Result<Stepped, Stop> {
        let subject = thread.operands(ready).first().ok_or(Gap::Failure)?.clone();
        let mut matching = Matching { fidelity: thread.fidelity(), sees_through_names: false, bound: Vec::new() };
        match self.first_arm(&ready.form.arms, &subject, &mut matching) {
            Ok(index) => {
                let part = |name: &Name| matching.bound.iter().find(|(own, _)| *own == name).map(|(_, it)| it.clone());
                let binders = ready.form.arms[index].pattern.binders();
                let parts = binders.map(|binder| part(&binder.name)).collect::<Option<_>>().ok_or(Gap::Failure)?;
                data::enter_arm(self.world, thread, ready, index, parts).map_err(|_| Gap::Steps)?;
                Ok(Stepped::Contracted)
            }
            Err(Misfit::Differs) => self.throw(thread, ready, exception(Builtin::MatchFailure)),
            Err(Misfit::Name(mut path)) => {
                path.reverse();
                self.leave_to_engine(thread, Redex::Operand(Place { operand: 0, path }))
            }
            Err(Misfit::Stop(stop)) => Err(stop),
        }
    }

    pub(super) fn raise(&mut self, thread: &mut Thread, ready: &Ready) -> Result<Stepped, Stop> {
        let exception = thread.operands(ready).first().ok_or(Gap::Failure)?.clone();
        self.throw(thread, ready, exception)
    }

    fn throw(&mut self, thread: &mut Thread, ready: &Ready, exception: Value) -> Result<Stepped, Stop> {
        for depth in (0..thread.frames().len()).rev() {
            *self.work += 1;
            let handler = match &thread.frames()[depth] {
                Frame::Form(handler) if handler.form.op == Op::Try => handler.clone(),
                _ => continue,
            };
            let (arms, fidelity) = (handler.form.arms.clone(), thread.fidelity());
            let mut matching = Matching { fidelity, sees_through_names: true, bound: Vec::new() };
            match self.first_arm(&arms, &exception, &mut matching) {
                Ok(_) => {
                    exceptions::enter_handler(self.world, thread, ready, &exception, depth, handler);
                    return Ok(Stepped::Contracted);
                }
                Err(Misfit::Stop(stop)) => return Err(stop),
                Err(Misfit::Differs | Misfit::Name(_)) => {}
            }
        }
        Ok(Stepped::Moved(Move::Raise(exception)))
    }

    fn first_arm<'p>(&mut self, arms: &'p [Arm], value: &Value, matching: &mut Matching<'p>) -> Result<usize, Misfit> {
        for (index, arm) in arms.iter().enumerate() {
            matching.bound.clear();
            match self.fit(&arm.pattern, value, matching) {
                Err(Misfit::Differs) => {}
                outcome => return outcome.map(|()| index),
            }
        }
        Err(Misfit::Differs)
    }

    fn fit<'p>(&mut self, pattern: &'p Pattern, value: &Value, matching: &mut Matching<'p>) -> Result<(), Misfit> {
        *self.work += 1;
        match pattern.kind() {
            PatternKind::Any => Ok(()),
            PatternKind::Bind(binder) | PatternKind::As(_, binder) => {
                matching.bound.push((&binder.name, value.clone()));
                pattern.children().iter().try_for_each(|inner| deep(|| self.fit(inner, value, matching)))
            }
            PatternKind::Or([first, second]) => {
                let bound_before = matching.bound.len();
                match deep(|| self.fit(first, value, matching)) {
                    Err(Misfit::Differs) => {
                        matching.bound.truncate(bound_before);
                        deep(|| self.fit(second, value, matching))
                    }
                    outcome => outcome,
                }
            }
            _ if value.is_name() && !matching.sees_through_names => Err(Misfit::Name(Vec::new())),
            PatternKind::Const(_) | PatternKind::Range(_) => {
                if self.is_in(pattern, value)? {
                    Ok(())
                } else {
                    Err(Misfit::Differs)
                }
            }
            PatternKind::Data(op, patterns) => {
                // Data that is there already keeps its frames, which go around its parts.
                let is_there = value.as_data().is_some() && !value.is_name();
                let whole = if is_there { value.clone() } else { self.outside(value)? };
                deep(|| self.fit_parts(op, patterns, &whole, matching))
            }
        }
    }

    fn fit_parts<'p>(
        &mut self,
        op: &Op,
        patterns: &'p [Pattern],
        whole: &Value,
        matching: &mut Matching<'p>,
    ) -> Result<(), Misfit> {
        if let (Op::Ref, [inner], Some(held)) = (op, patterns, self.world.store.held_by(whole).cloned()) {
            return self.fit(inner, &held, matching);
        }
        let data = whole.as_data().filter(|data| same_constructor(op, &data.form.op)).ok_or(Misfit::Differs)?;
        patterns.iter().enumerate().try_for_each(|(position, pattern)| {
            let index = part_index(op, position, &data.form.op).ok_or(Misfit::Differs)?;
            let part = whole.part(index, matching.fidelity).ok_or(Misfit::Differs)?;
            self.fit(pattern, &part, matching).map_err(|misfit| match misfit {
                Misfit::Name(path) => Misfit::Name(path.into_iter().chain([index]).collect()),
                other => other,
            })
        })
    }

    /// For a constant, or a range of characters.
    fn is_in(&mut self, pattern: &Pattern, value: &Value) -> Result<bool, Stop> {
        let value = self.outside(value)?;
        match (pattern.kind(), value.as_object::<Symbol>()) {
            (PatternKind::Const(constant), None) => Ok(value.as_constant() == Some(constant)),
            (PatternKind::Range(range), None) => {
                Ok(matches!(value.as_constant(), Some(Constant::Char(byte)) if range.contains(byte)))
            }
            (PatternKind::Const(constant), Some(unknown)) => {
                let constant = self.symbols.symbol_of(&Value::Const(constant.clone())).ok_or(Gap::Failure)?;
                self.knowledge.decide(&Formula::equal(&unknown.number, &constant.number))
            }
            (PatternKind::Range(range), Some(unknown)) => {
                self.knowledge.decide(&is_between(&unknown.number, *range.start(), *range.end()))
            }
            _ => Err(Gap::Failure.into()),
        }
    }
}
