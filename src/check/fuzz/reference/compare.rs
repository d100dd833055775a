//! Comparisons, of constants and of data.

use super::context::{Context, Site};
use super::{Reference, Stepped, stuck};
use crate::syntax::{Builtin, Constant, Form, Kind, Label, Op, Prim, Primitive, Term, deep};
use std::cmp::Ordering;

/// A function, which has no order.
struct Unordered;

impl Reference {
    pub(super) fn compare(&self, site: &Site, form: &Form) -> Stepped {
        let is_constant = |operand| matches!(Context::peel(operand).1.kind(), Kind::Const(_));
        let rule = if form.operands.iter().all(is_constant) { "prim" } else { "compare" };
        let [left, right] = [0, 1].map(|side| self.closed(&site.context, &form.operands[side]));
        let is_physical = form.op == Op::Primitive(Primitive::Same);
        let Ok(order) = self.order(&left, &right, is_physical) else {
            return self.fail(site, Builtin::InvalidArgument, "Invalid_argument");
        };
        let has_identity = match (left.kind(), left.as_form()) {
            (Kind::Const(constant), _) => !matches!(constant, Constant::Text(_)),
            (_, Some((Op::Record(labels), _))) => labels.iter().any(Label::is_mutable),
            (_, form) => form.is_some_and(|(_, parts)| parts.is_empty()),
        };
        let result = match form.op {
            Op::Primitive(Primitive::Compare) => Constant::Int(order as i64),
            _ if is_physical && order.is_eq() && !has_identity => return stuck("sharing-err"),
            Op::Prim(Prim::NotEqual) => Constant::Bool(order.is_ne()),
            Op::Prim(Prim::Less) => Constant::Bool(order.is_lt()),
            Op::Prim(Prim::LessOrEqual) => Constant::Bool(order.is_le()),
            Op::Prim(Prim::Greater) => Constant::Bool(order.is_gt()),
            Op::Prim(Prim::GreaterOrEqual) => Constant::Bool(order.is_ge()),
            _ => Constant::Bool(order.is_eq()),
        };
        site.becomes(rule, &Kind::Const(result).into())
    }

    fn order(&self, left: &Term, right: &Term, is_physical: bool) -> Result<Ordering, Unordered> {
        let [left, right] = [left, right].map(|value| self.look_through(&mut Context::default(), value));
        let (a, b) = match (left.kind(), right.kind()) {
            (Kind::Const(Constant::Text(a)), Kind::Const(Constant::Text(b))) => return Ok(a.cmp(b)),
            (Kind::Const(Constant::Char(a)), Kind::Const(Constant::Char(b))) => return Ok(a.cmp(b)),
            (Kind::Const(Constant::Bool(a)), Kind::Const(Constant::Bool(b))) => return Ok(a.cmp(b)),
            (Kind::Const(a), Kind::Const(b)) => return Ok(a.to_big().cmp(&b.to_big())),
            (Kind::Form(a), Kind::Form(b)) => (a, b),
            _ => return if is_physical { Ok(Ordering::Equal) } else { Err(Unordered) },
        };
        let pairs: Vec<(&Term, &Term)> = match (&a.op, &b.op) {
            (Op::Cell(a), Op::Cell(b)) if is_physical => return Ok(a.cmp(b)),
            (Op::Cell(a), Op::Cell(b)) => Vec::from_iter(self.store.get(a).zip(self.store.get(b))),
            (Op::Record(these), Op::Record(those)) => {
                let other = |label| Some(&b.operands[those.iter().position(|it| it == label)?]);
                a.operands.iter().zip(these.iter().filter_map(other)).collect()
            }
            (this, that) if this.looks_like(that) => a.operands.iter().zip(&b.operands).collect(),
            _ => return Ok(self.rank(a).cmp(&self.rank(b))),
        };
        pairs.into_iter().try_fold(Ordering::Equal, |order, (a, b)| match order {
            Ordering::Equal => deep(|| self.order(a, b, is_physical)),
            decided => Ok(decided),
        })
    }

    /// Among the other constructors of its type. Exceptions go by name.
    fn rank(&self, form: &Form) -> impl Ord + use<> {
        let path = if let Op::Construct(path, _) = &form.op { Some(path.clone()) } else { None };
        let data = path.as_ref().and_then(|path| self.declared.constructors.get(path)?.of.as_ref());
        let place = data.and_then(|data| data.constructors().iter().position(|it| Some(&it.path) == path.as_ref()));
        (!form.operands.is_empty() && (path.is_none() || data.is_some()), place, path)
    }
}
