//! `match` on a value that is partly known.
//!
//! Arms that cannot fit are dropped, and the others test only the unknown parts. With `s` unknown,
//! `match ([1], s) with ([], _) -> a | (p :: _, d :: _) -> b | _ -> c` becomes `match s with d :: _ -> b | _ -> c`.

use super::block::{Block, Branch, End, Knowledge};
use super::step::Stepped;
use super::{Attempt, Driver};
use crate::engine::{Arm, Binding, Form, Ready, Thread, Timestamp, Value};
use crate::specialize::calculus::build;
use crate::specialize::calculus::typing::{is_total, stub};
use crate::specialize::driver::Origin;
use crate::syntax::{Builtin, Constant, Op, Pattern, PatternKind, Span, deep};
use crate::types;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fit {
    Yes,
    No,
    Undecided,
}

/// What is left to test of one arm.
struct Row<'a> {
    arm: &'a Arm,
    /// For each unknown part: where it is, the part, and the residual pattern for it.
    tests: Vec<(Vec<usize>, Value, Pattern)>,
    /// The values of the arm's variables.
    bound: Vec<Value>,
    /// What the unknown parts are, if the arm is taken.
    facts: Vec<(Timestamp, Value)>,
}

/// A row, with its pattern in the residual.
type Case<'a> = (Pattern, Row<'a>);

impl Driver<'_> {
    pub(super) fn choose_arm(&mut self, thread: &mut Thread, ready: &Ready) -> Stepped {
        let subject = thread.operands(ready)[0].clone();
        match self.inspect(&ready.form.arms, &subject) {
            (Fit::Yes, seen) => {
                thread.operands_mut(ready)[0] = seen;
                self.contract(thread, ready)
            }
            (Fit::No, _) => Ok(Some(self.raise_builtin(Builtin::MatchFailure))),
            (Fit::Undecided, _) => {
                let began = Timestamp::now();
                let (subjects, rows) = self.rows(&ready.form.arms, &subject, &ready.form.span)?;
                match rows.as_slice() {
                    [] => return Ok(Some(self.raise_builtin(Builtin::MatchFailure))),
                    [(_, only)] if subjects.is_empty() => {
                        let env = bind(thread, ready.env.clone(), only);
                        thread.replace(ready, crate::engine::Focus::Code(only.arm.body.clone(), env));
                        return Ok(None);
                    }
                    _ => self.count_written()?,
                }
                let patterns: Vec<Pattern> = rows.iter().map(|(pattern, _)| pattern.clone()).collect();
                let is_total = self.restrictions.typed && is_total(&patterns, self.engine.declared());
                let blocks = self.arms(&rows, &ready.env, !(is_total && rows.len() == 1))?;
                let subject = build::tuple(self.lift_all(&subjects)?);
                Ok(Some(End::Branch(Box::new(Branch { subject, patterns: Some(patterns), is_total, blocks, began }))))
            }
        }
    }

    /// The arms of a `try`, for an unknown exception.
    pub(super) fn handlers(&mut self, ready: &Ready) -> Attempt<Vec<(Pattern, Block)>> {
        let (exception, _) = self.unknown(None, Origin::Input);
        let rows = ready.form.arms.iter().map(|arm| self.whole_row(arm, &exception)).collect::<Attempt<Vec<_>>>()?;
        let blocks = self.arms(&rows, &ready.env, true)?;
        Ok(rows.into_iter().map(|(pattern, _)| pattern).zip(blocks).collect())
    }

    fn arms(&mut self, rows: &[Case], env: &Binding, is_test: bool) -> Attempt<Vec<Block>> {
        let (before, mut blocks) = (self.knowledge.clone(), Vec::new());
        for (_, row) in rows {
            self.knowledge = Knowledge { tests: before.tests + usize::from(is_test), ..before.clone() };
            row.facts.iter().for_each(|(stamp, value)| self.knowledge.facts.insert(*stamp, value.clone()));
            let env = bind(&mut self.engine.thread(&row.arm.body, env.clone()), env.clone(), row);
            blocks.push(self.block(self.engine.thread(&row.arm.body, env))?);
        }
        self.knowledge = before;
        Ok(blocks)
    }

    /// Tries the arms as the engine would, and gives the value with just the names that that looks at instantiated.
    pub(super) fn inspect(&self, arms: &[Arm], value: &Value) -> (Fit, Value) {
        let mut seen = value.clone();
        let mut fits = arms.iter().map(|arm| self.fit(&arm.pattern, &mut seen).0);
        (fits.find(|fit| *fit != Fit::No).unwrap_or(Fit::No), seen)
    }

    /// Also says whether the value was changed.
    fn fit(&self, pattern: &Pattern, value: &mut Value) -> (Fit, bool) {
        match pattern.kind() {
            PatternKind::Any | PatternKind::Bind(_) => return (Fit::Yes, false),
            PatternKind::As([inner], _) => return deep(|| self.fit(inner, value)),
            PatternKind::Or([first, second]) => {
                let (fit, changed) = deep(|| self.fit(first, value));
                let (fit, changed_again) = if fit == Fit::No { deep(|| self.fit(second, value)) } else { (fit, false) };
                return (fit, changed || changed_again);
            }
            _ => {}
        }
        let was_name = matches!(value, Value::Name(_));
        *value = self.knowledge.facts.expose(value).clone();
        let (data, inside) = match (&*value, inside(pattern, value)) {
            (Value::Name(_), _) => return (Fit::Undecided, was_name),
            (Value::Data(data), Some(inside)) => (data.clone(), inside),
            (_, inside) => return (inside.map_or(Fit::No, |_| Fit::Yes), was_name),
        };
        let (mut parts, mut outcome, mut changed) = (data.parts.clone(), Fit::Yes, false);
        for (index, pattern) in inside {
            let (fit, part_changed) = deep(|| self.fit(pattern, &mut parts[index]));
            (outcome, changed) = (fit, changed || part_changed);
            if fit != Fit::Yes {
                break;
            }
        }
        if changed {
            *value = Value::data(data.form.clone(), parts);
        }
        (outcome, changed || was_name)
    }

    /// The unknown parts to test, and each arm that can be reached with its pattern for them.
    fn rows<'a>(&mut self, arms: &'a [Arm], value: &Value, span: &Span) -> Attempt<(Vec<Value>, Vec<Case<'a>>)> {
        let mut rows = Vec::new();
        for arm in arms {
            let mut row = Row { arm, tests: Vec::new(), bound: Vec::new(), facts: Vec::new() };
            if self.narrow(&arm.pattern, value, &mut Vec::new(), &mut row)? {
                let always_fits = row.tests.is_empty();
                rows.push(row);
                if always_fits {
                    break;
                }
            }
        }
        let mut columns: Vec<(Vec<usize>, Value)> = Vec::new();
        for (path, part, _) in rows.iter().flat_map(|row| &row.tests) {
            self.undecided(self.origin(part), span)?;
            if columns.iter().all(|(other, _)| other != path) {
                columns.push((path.clone(), part.clone()));
            }
        }
        // An arm that fails may still instantiate a name, which a later arm then binds; and then all must stay.
        if self.restrictions.names_matter && binds_what_was_inspected(arms) {
            let rows = arms.iter().map(|arm| self.whole_row(arm, value)).collect::<Attempt<_>>()?;
            return Ok((vec![value.clone()], rows));
        }
        columns.sort_by(|a, b| a.0.cmp(&b.0));
        let with_pattern = |row: Row<'a>| {
            let span = row.arm.pattern.span();
            let cell = |(path, _): &(Vec<usize>, Value)| match row.tests.iter().find(|(own, ..)| own == path) {
                Some((_, _, pattern)) => pattern.clone(),
                None => Pattern::new(PatternKind::Any, span.clone()),
            };
            let cells = if row.tests.is_empty() { Vec::new() } else { columns.iter().map(cell).collect() };
            (build::tuple_pattern(cells, span), row)
        };
        let mut rows: Vec<Case> = rows.into_iter().map(with_pattern).collect();
        if self.restrictions.typed {
            let stub = stub(Op::Try, rows.iter().map(|(pattern, _)| pattern));
            for warning in types::warnings(&stub, self.engine.declared()) {
                let is_blamed =
                    |span: &Span| span.source().is_some() && warning.span().map(Span::range) == Some(span.range());
                rows.retain(|(pattern, _)| !is_blamed(pattern.span()));
            }
        }
        Ok((columns.into_iter().map(|(_, part)| part).collect(), rows))
    }

    fn whole_row<'a>(&mut self, arm: &'a Arm, value: &Value) -> Attempt<Case<'a>> {
        let mut row = Row { arm, tests: Vec::new(), bound: Vec::new(), facts: Vec::new() };
        let origin = if matches!(value, Value::Name(_)) { self.origin(value) } else { Origin::Input };
        Ok((self.residual_pattern(&arm.pattern, origin, &mut row.bound)?.0, row))
    }

    /// Adds to the row what is left to test of a pattern, and says whether it may fit.
    fn narrow(&mut self, pattern: &Pattern, value: &Value, path: &mut Vec<usize>, row: &mut Row) -> Attempt<bool> {
        match (pattern.kind(), self.knowledge.facts.expose(value).clone()) {
            (PatternKind::Any, _) => {}
            (PatternKind::Bind(_), _) => row.bound.push(value.clone()),
            (PatternKind::As([inner], _), _) => {
                row.bound.push(value.clone());
                return deep(|| self.narrow(inner, value, path, row));
            }
            (PatternKind::Or([first, second]), known) if !matches!(known, Value::Name(_)) => {
                match [first, second].map(|side| self.fit(side, &mut known.clone()).0) {
                    [Fit::Yes, _] | [_, Fit::No] => return deep(|| self.narrow(first, value, path, row)),
                    [Fit::No, _] if first.binders().map(|it| &it.name).eq(second.binders().map(|it| &it.name)) => {
                        return deep(|| self.narrow(second, value, path, row));
                    }
                    _ => {
                        let (pattern, _) = self.residual_pattern(pattern, Origin::Input, &mut row.bound)?;
                        row.tests.push((path.clone(), known, pattern));
                    }
                }
            }
            (_, ref unknown @ Value::Name(ref binding)) => {
                let (pattern, fact) = self.residual_pattern(pattern, self.origin(unknown), &mut row.bound)?;
                let fact = fact.filter(|fact| {
                    !self.restrictions.names_matter || fact.as_data().is_none_or(|data| data.parts.is_empty())
                });
                row.facts.extend(fact.map(|fact| (binding.stamp(), fact)));
                row.tests.push((path.clone(), unknown.clone(), pattern));
            }
            (_, known) => {
                let Some(inside) = inside(pattern, &known) else { return Ok(false) };
                for (index, pattern) in inside {
                    path.push(index);
                    let may_fit = deep(|| self.narrow(pattern, known.at(&[index]), path, row))?;
                    path.pop();
                    if !may_fit {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    /// The pattern with an unknown for each variable and `_`, and the value that it then stands for, if it has no record.
    fn residual_pattern(
        &mut self,
        pattern: &Pattern,
        origin: Origin<super::Slot>,
        bound: &mut Vec<Value>,
    ) -> Attempt<(Pattern, Option<Value>)> {
        let (kind, value) = match pattern.kind() {
            PatternKind::Const(constant) => {
                (PatternKind::Const(constant.clone()), Some(Value::Const(constant.clone())))
            }
            PatternKind::Any | PatternKind::Bind(_) => {
                let own = pattern.binders().next();
                let (unknown, binder) = self.unknown(own.map(|binder| &binder.name.ident), origin);
                bound.extend(own.map(|_| unknown.clone()));
                (PatternKind::Bind(binder), Some(unknown))
            }
            PatternKind::Range(_) | PatternKind::As(..) | PatternKind::Or(_) => {
                let ops = pattern
                    .parts()
                    .filter_map(|part| if let PatternKind::Data(op, _) = part.kind() { Some(op) } else { None });
                ops.into_iter().try_for_each(|op| self.check_visible(op))?;
                let renamed = pattern.map_binders(&mut |own| {
                    let (unknown, binder) = self.unknown(Some(&own.name.ident), origin);
                    bound.push(unknown);
                    binder
                });
                return Ok((renamed, None));
            }
            PatternKind::Data(op, parts) => {
                self.check_visible(op)?;
                let each = parts.iter().map(|part| deep(|| self.residual_pattern(part, origin, bound)));
                let (parts, values): (Vec<Pattern>, Vec<Option<Value>>) = each.collect::<Attempt<_>>()?;
                let values =
                    values.into_iter().collect::<Option<_>>().filter(|_| !matches!(op, Op::Record(_) | Op::Ref));
                let value = values.map(|values| Value::data(Form::constructor(op.clone(), parts.len()), values));
                (PatternKind::Data(op.clone(), parts), value)
            }
        };
        Ok((Pattern::new(kind, pattern.span().clone()), value))
    }
}

fn bind(thread: &mut Thread, env: Binding, row: &Row) -> Binding {
    row.arm.sites.iter().zip(&row.bound).fold(env, |env, (site, value)| thread.bind(env, site, value.clone()))
}

/// If the outside of a value fits a pattern: the patterns inside, each with the position of its part.
fn inside<'p>(pattern: &'p Pattern, value: &Value) -> Option<Vec<(usize, &'p Pattern)>> {
    match (pattern.kind(), value) {
        (PatternKind::Const(wanted), Value::Const(found)) => (wanted == found).then(Vec::new),
        (PatternKind::Range(range), Value::Const(Constant::Char(found))) => range.contains(found).then(Vec::new),
        (PatternKind::Data(op, parts), Value::Data(data)) => match (op, &data.form.op) {
            (Op::Record(wanted), Op::Record(labels)) => wanted
                .iter()
                .zip(parts)
                .map(|(label, part)| Some((labels.iter().position(|own| own == label)?, part)))
                .collect(),
            (_, found) => {
                (op.looks_like(found) && parts.len() == data.parts.len()).then(|| parts.iter().enumerate().collect())
            }
        },
        _ => None,
    }
}

/// Whether some arm has a variable for a part that an earlier arm looks into.
fn binds_what_was_inspected(arms: &[Arm]) -> bool {
    fn overlaps(earlier: &Pattern, later: &Pattern) -> bool {
        match (earlier.kind(), later.kind()) {
            (PatternKind::Any | PatternKind::Bind(_), _) => false,
            (PatternKind::As(..) | PatternKind::Or(_), _)
            | (
                _,
                PatternKind::Bind(_) | PatternKind::As(..) | PatternKind::Or(_) | PatternKind::Data(Op::Record(_), _),
            ) => later.binders().next().is_some(),
            (PatternKind::Data(a, firsts), PatternKind::Data(b, seconds)) if a.looks_like(b) => {
                deep(|| firsts.iter().zip(seconds).any(|(earlier, later)| overlaps(earlier, later)))
            }
            _ => false,
        }
    }
    let has_its_own =
        |arm: &Arm| arm.pattern.parts().any(|it| matches!(it.kind(), PatternKind::As(..) | PatternKind::Or(_)));
    arms.iter().any(has_its_own)
        || (1..arms.len())
            .any(|later| arms[..later].iter().any(|earlier| overlaps(&earlier.pattern, &arms[later].pattern)))
}
