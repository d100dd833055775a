//! `match`, and exceptions.

use super::context::{Context, Site};
use super::core::is_name;
use super::{Reference, Stepped, form, stuck};
use crate::syntax::{Binder, Builtin, Constant, Form, Kind, Op, Pattern, PatternKind, Term};
use std::rc::Rc;

/// Why a value has not been found to fit a pattern.
enum Misfit {
    Differs,
    /// The pattern inspects this name, which is at the end of this way into the value.
    Name(Context, Term),
}

/// Pairs each part of a pattern with the operand that it is for, if the outsides of the two agree.
fn corresponding<'a>(pattern: &'a Pattern, bare: &Term) -> Option<Vec<(&'a Pattern, usize)>> {
    match (pattern.kind(), bare.kind()) {
        (PatternKind::Const(wanted), Kind::Const(found)) => (wanted == found).then(Vec::new),
        (PatternKind::Range(range), Kind::Const(Constant::Char(found))) => range.contains(found).then(Vec::new),
        (PatternKind::Data(Op::Record(wanted), parts), Kind::Form(Form { op: Op::Record(found), .. })) => parts
            .iter()
            .zip(&**wanted)
            .map(|(part, label)| Some((part, found.iter().position(|it| it == label)?)))
            .collect(),
        (PatternKind::Data(op, parts), Kind::Form(form)) => {
            op.looks_like(&form.op).then(|| parts.iter().zip(0..).collect())
        }
        _ => None,
    }
}

impl Reference {
    fn fit(
        &self,
        pattern: &Pattern,
        way: Context,
        value: &Term,
        bound: &mut Vec<(Rc<Binder>, Term)>,
    ) -> Result<(), Misfit> {
        match pattern.kind() {
            PatternKind::Any => {}
            PatternKind::Bind(binder) => bound.push((binder.clone(), way.binding_frames().plug(value))),
            PatternKind::As([inner], binder) => {
                bound.push((binder.clone(), way.binding_frames().plug(value)));
                self.fit(inner, way, value, bound)?;
            }
            PatternKind::Or([first, second]) => {
                let before = bound.len();
                return self.fit(first, way.clone(), value, bound).or_else(|misfit| {
                    bound.truncate(before);
                    if let Misfit::Differs = misfit { self.fit(second, way, value, bound) } else { Err(misfit) }
                });
            }
            _ => {
                let (frames, bare) = Context::peel(value);
                let way = way.then(&frames);
                if is_name(&bare) {
                    return Err(Misfit::Name(way, bare));
                } else if let Some((inner, held)) = self.through_cell(pattern, &bare) {
                    return self.fit(inner, Context::default(), held, bound);
                }
                for (part, index) in corresponding(pattern, &bare).ok_or(Misfit::Differs)? {
                    self.fit(part, way.clone().entering(&bare, index), bare.children()[index].term, bound)?;
                }
            }
        }
        Ok(())
    }

    fn through_cell<'a>(&'a self, pattern: &'a Pattern, bare: &Term) -> Option<(&'a Pattern, &'a Term)> {
        let (PatternKind::Data(Op::Ref, inner), (Op::Cell(cell), _)) = (pattern.kind(), bare.as_form()?) else {
            return None;
        };
        inner.first().zip(self.store.get(cell))
    }

    pub(super) fn choose_arm(&self, site: &Site, cases: &Form) -> Stepped {
        for (index, arm) in cases.arms.iter().enumerate() {
            let mut bound = Vec::new();
            match self.fit(&arm.pattern, Context::default().entering(&site.redex, 0), &cases.operands[0], &mut bound) {
                Err(Misfit::Differs) => continue,
                Err(Misfit::Name(way, name)) => return self.instantiate(site, &way, &name),
                Ok(()) => {}
            }
            bound.sort_by_key(|(own, _)| arm.pattern.binders().position(|binder| binder.name == own.name));
            let otherwise = match &cases.arms[index + 1..] {
                [] => form(Op::Raise, [form(Op::Construct(Builtin::MatchFailure.path(), None), [])]),
                arms => Kind::Form(Form { arms: arms.to_vec(), ..cases.clone() }).into(),
            };
            let (rule, body) = match arm.guard_and_result() {
                (Some(guard), result) => ("guard", form(Op::If, [guard.clone(), result.clone(), otherwise])),
                (None, result) => ("match", result.clone()),
            };
            let bind = |body, (binder, part): &(_, _)| self.bind(binder, &self.renamer.copy(part), &body);
            return site.becomes(rule, &bound.iter().rev().fold(body, bind));
        }
        self.fail(site, Builtin::MatchFailure, "Match_failure")
    }

    /// Raises one of the language's own exceptions. The rules do not say what `Rebind_failure` carries, so that is empty.
    pub(super) fn fail(&self, site: &Site, exception: Builtin, error: &str) -> Stepped {
        let text = if exception == Builtin::InvalidArgument { "compare: functional value" } else { "" };
        let message = exception.argument().map(|_| Term::from(Kind::Const(Constant::text(text))));
        self.raise(site, &form(Op::Construct(exception.path(), None), Vec::from_iter(message)), error)
    }

    pub(super) fn raise(&self, site: &Site, exception: &Term, error: &str) -> Stepped {
        for (index, frame) in site.context.0.iter().enumerate().rev() {
            let Kind::Form(handler @ Form { op: Op::Try, arms, .. }) = frame.term.kind() else { continue };
            if arms.iter().any(|arm| self.would_fit(&arm.pattern, &mut site.context.clone(), exception)) {
                let (outside, inside) = site.context.around(index);
                let operands = vec![inside.binding_frames().plug(exception)];
                return Ok((
                    "catch",
                    outside.plug(&Kind::Form(Form { op: Op::Match, operands, ..handler.clone() }).into()),
                ));
            }
        }
        stuck(error)
    }

    fn would_fit(&self, pattern: &Pattern, known: &mut Context, value: &Term) -> bool {
        let bare = self.look_through(known, value);
        match pattern.kind() {
            PatternKind::Any | PatternKind::Bind(_) => true,
            PatternKind::As(..) | PatternKind::Or(_) => {
                pattern.children().iter().any(|it| self.would_fit(it, known, value))
            }
            _ if let Some((inner, held)) = self.through_cell(pattern, &bare) => self.would_fit(inner, known, held),
            _ => corresponding(pattern, &bare).is_some_and(|parts| {
                parts.into_iter().all(|(part, index)| self.would_fit(part, known, bare.children()[index].term))
            }),
        }
    }
}
