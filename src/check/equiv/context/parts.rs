//! The parts of a result that printing hides, however deep they lie, and the way to each.
//!
//! In `(1, [f; g])` they are the head of `snd it`, and the head of its tail.

use super::super::expression::{Expr, patterns};
use super::super::observe::Observation;
use crate::engine::Value;
use crate::syntax::{Declared, Head, Op, Shape, Type};
use std::collections::{BTreeSet, VecDeque};

/// Stands for the result in the text of a part.
pub(super) const WHOLE: &str = "_whole";

const MOST_PARTS: usize = 2_000;
/// The most bytes in the ways to all the values that are looked at.
const MOST_TEXT: usize = 50_000_000;

#[derive(Clone)]
pub(super) struct Parts {
    pub found: Vec<Expr>,
    /// There were not too many to list.
    pub is_all: bool,
}

impl Parts {
    pub fn of(bare: Option<&Observation>, ty: &Type, declared: &Declared) -> Parts {
        let mut parts = Parts { found: Vec::new(), is_all: true };
        let Some(Observation { world, value: Some(value), .. }) = bare else { return parts };
        let (mut world, mut opened, mut text_left) = (world.clone(), BTreeSet::new(), MOST_TEXT);
        let mut pending = VecDeque::from([(value.clone(), Expr { text: WHOLE.to_owned(), ty: ty.clone() })]);
        while let Some((value, expr)) = pending.pop_front() {
            let (Shape::Apply(head, types), true) = (expr.ty.shape(), declared.may_hide(&expr.ty)) else {
                continue;
            };
            let mut value = world.see_through(&value);
            let (mut inner, text): (Vec<(Value, Expr)>, _) = (Vec::new(), &expr.text);
            let part = |value: &Value, text, ty: &Type| (value.clone(), Expr { text, ty: ty.clone() });
            match (value.as_data().map(|data| (&data.form.op, data.parts.as_slice())), head, types.as_slice()) {
                (Some((Op::Cell(cell), _)), _, [ty]) if opened.insert(*cell) => {
                    inner.extend(world.store.get(*cell).map(|held| part(held, format!("(!{text})"), ty)));
                }
                (Some((Op::Pair, values)), ..) => inner.extend(values.iter().cloned().zip(declared.projections(&expr))),
                (Some((Op::Record(labels), values)), Head::Record(sorted), _) => {
                    let fields = declared.projections(&expr);
                    let field = |label| fields.get(sorted.binary_search(label).ok()?).cloned();
                    inner.extend(values.iter().cloned().zip(labels.iter().map_while(field)));
                }
                (Some((Op::Record(labels), values)), Head::Data(_), _) => {
                    for ((label, value), field) in labels.iter().zip(values).zip(declared.projections(&expr)) {
                        let held = match world.see_through(value).as_data().map(|data| &data.form.op) {
                            Some(Op::Cell(cell)) if label.is_mutable() => {
                                world.store.get(*cell).filter(|_| opened.insert(*cell)).cloned()
                            }
                            _ => Some(value.clone()),
                        };
                        inner.extend(held.map(|held| (held, field)));
                    }
                }
                (Some((Op::Construct(path, _), [value])), ..) => {
                    let argument =
                        declared.variants(&expr.ty).into_iter().find(|(own, _)| own == path).and_then(|(_, ty)| ty);
                    let mut rest = value.clone();
                    for ((pattern, ty), count) in argument.iter().flat_map(|held| patterns(path, held)).zip(1..) {
                        let (mut own, whole) = (rest.clone(), world.see_through(&rest));
                        if count < path.arguments()
                            && let Some([first, second]) = whole.as_data().map(|data| data.parts.as_slice())
                        {
                            (own, rest) = (first.clone(), second.clone());
                        }
                        inner.push(part(&own, declared.selection(text, &pattern), &ty));
                    }
                }
                (_, Head::List, [ty]) => {
                    while let Some([element, rest]) = value.as_data().map(|data| data.parts.as_slice())
                        && inner.len() * text.len() <= text_left
                    {
                        let rest_text = declared.after_elements(text, inner.len());
                        inner.push(part(element, declared.selection(&rest_text, "_x :: _"), ty));
                        value = world.see_through(rest);
                    }
                }
                _ => {}
            }
            parts.found.extend((declared.hides(head) || declared.has_mutable_field(&expr.ty)).then(|| expr.clone()));
            text_left = text_left.saturating_sub(inner.iter().map(|(_, part)| part.text.len()).sum());
            if parts.found.len() > MOST_PARTS || text_left == 0 {
                return Parts { is_all: false, ..parts };
            }
            pending.extend(inner);
        }
        parts
    }
}
