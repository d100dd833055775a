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

fn fit(pattern: &Pattern, way: Context, value: &Term, bound: &mut Vec<(Rc<Binder>, Term)>) -> Result<(), Misfit> {
    match pattern.kind() {
        PatternKind::Any => {}
        PatternKind::Bind(binder) => bound.push((binder.clone(), way.binding_frames().plug(value))),
        _ => {
            let (frames, bare) = Context::peel(value);
            let way = way.then(&frames);
            if is_name(&bare) {
                return Err(Misfit::Name(way, bare));
            }
            for (part, index) in corresponding(pattern, &bare).ok_or(Misfit::Differs)? {
                fit(part, way.clone().entering(&bare, index), bare.children()[index].term, bound)?;
            }
        }
    }
    Ok(())
}

impl Reference {
    pub(super) fn choose_arm(&self, site: &Site, form: &Form) -> Stepped {
        for arm in &form.arms {
            let mut bound = Vec::new();
            match fit(&arm.pattern, Context::default().entering(&site.redex, 0), &form.operands[0], &mut bound) {
                Err(Misfit::Differs) => {}
                Err(Misfit::Name(way, name)) => return self.instantiate(site, &way, &name),
                Ok(()) => {
                    let bind = |body, (binder, part): &(_, _)| self.bind(binder, &self.renamer.copy(part), &body);
                    return site.becomes("match", &bound.iter().rev().fold(arm.body.clone(), bind));
                }
            }
        }
        self.fail(site, Builtin::MatchFailure, "Match_failure")
    }

    /// Raises one of the language's own exceptions. The rules do not say what message it carries, so that is empty.
    pub(super) fn fail(&self, site: &Site, exception: Builtin, error: &str) -> Stepped {
        let message = exception.argument().map(|_| Term::from(Kind::Const(Constant::text(""))));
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
        matches!(pattern.kind(), PatternKind::Any | PatternKind::Bind(_))
            || corresponding(pattern, &bare).is_some_and(|parts| {
                parts.into_iter().all(|(part, index)| self.would_fit(part, known, bare.children()[index].term))
            })
    }
}
