//! Values, `u ::= E2.w`.

use super::code::Lambda;
use super::{Binding, Fidelity, Form, Frames, Object, Purpose, Rewriter, Timestamp};
use crate::memory::{Counted, drop_parts};
use crate::syntax::{Constant, Identity, Op, deep};
use smallvec::SmallVec;
use std::rc::Rc;

#[derive(Clone)]
#[repr(u64)] // A word-sized tag makes it quicker to move.
pub(crate) enum Value {
    Const(Constant),
    /// A variable: its binding is a frame, or opaque.
    Name(Binding),
    Function(Rc<Lambda>, Binding),
    /// `λx. letrec z = λx.e in e`, by the binding of `z`.
    Unrolled(Binding),
    /// A constructor with its parts, or a name that an extension looks up.
    Data(Rc<Data>),
    Framed(Rc<Framed>),
    Object(Rc<dyn Object>),
}

pub(crate) type Parts = SmallVec<[Value; 2]>;

pub(crate) struct Data {
    pub form: Rc<Form>,
    pub parts: Parts,
    pub identity: Identity,
    summary: Summary,
    _counted: Counted<Data>,
}

pub(crate) struct Framed {
    pub frames: Frames,
    /// Never `Framed` itself.
    pub inner: Value,
    summary: Summary,
    _counted: Counted<Framed>,
}

/// What can be known of a value without walking it.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    /// The youngest binding that it refers to.
    pub newest: Timestamp,
    /// The oldest of its own frames that a copy must not share.
    pub copied_from: Timestamp,
    /// It has no binding frame, and refers to none.
    pub closed: bool,
    /// Taking it apart may reach a function.
    pub higher_order: bool,
}

impl Summary {
    const INERT: Summary =
        Summary { newest: Timestamp::FIRST, copied_from: Timestamp::NEVER, closed: true, higher_order: false };

    #[inline]
    fn and(self, other: Summary) -> Summary {
        Summary {
            newest: self.newest.max(other.newest),
            copied_from: self.copied_from.min(other.copied_from),
            closed: self.closed && other.closed,
            higher_order: self.higher_order || other.higher_order,
        }
    }
}

impl Value {
    pub const UNIT: Value = Value::Const(Constant::Unit);

    #[inline]
    pub fn data(form: Rc<Form>, parts: Parts) -> Value {
        let identity =
            if let Op::Construct(_, Some(identity)) = form.op { identity } else { Identity(Timestamp::next().0) };
        Value::data_with(form, parts, identity)
    }

    #[inline]
    pub(super) fn data_with(form: Rc<Form>, parts: Parts, identity: Identity) -> Value {
        let own = Summary { higher_order: form.plan.purpose == Purpose::Name, ..Summary::INERT };
        let summary = parts.iter().map(Value::summary).fold(own, Summary::and);
        Value::Data(Rc::new(Data { form, parts, identity, summary, _counted: Counted::default() }))
    }

    #[inline]
    pub(super) fn summary(&self) -> Summary {
        let over = |binding: &Binding, higher_order| Summary {
            newest: binding.stamp(),
            closed: binding.is_closed(),
            higher_order,
            ..Summary::INERT
        };
        match self {
            Value::Const(_) | Value::Object(_) => Summary::INERT,
            Value::Name(binding) => over(binding, !binding.site().first_order),
            Value::Function(_, env) | Value::Unrolled(env) => over(env, true),
            Value::Data(data) => data.summary,
            Value::Framed(framed) => framed.summary,
        }
    }

    /// Drops the value. The commonest kinds are dealt with in line, which a step's speed depends on.
    #[inline(always)]
    pub(super) fn release(self) {
        match self {
            Value::Const(Constant::Unit | Constant::Bool(_) | Constant::Int(_)) => std::mem::forget(self),
            Value::Name(binding) => drop(binding),
            other => drop(other),
        }
    }

    /// `frames.self`.
    pub fn framed(self, frames: Frames, fidelity: Fidelity) -> Value {
        let (frames, inner) = match self {
            Value::Framed(framed) => (frames.around(framed.frames.clone()), framed.inner.clone()),
            inner => (frames, inner),
        };
        let (extent, summary) = (frames.extent(), inner.summary());
        let copied_from =
            if summary.higher_order || fidelity == Fidelity::Literal { extent.oldest } else { Timestamp::NEVER };
        let own = Summary {
            newest: extent.newest,
            copied_from,
            closed: extent.oldest == Timestamp::NEVER,
            higher_order: false,
        };
        Value::Framed(Rc::new(Framed { frames, inner, summary: own.and(summary), _counted: Counted::default() }))
    }

    /// `self` inside the frames that `other` has around it.
    #[inline]
    pub fn framed_like(self, other: &Value, fidelity: Fidelity) -> Value {
        match other {
            Value::Framed(framed) => self.framed(framed.frames.clone(), fidelity),
            _ => self,
        }
    }

    /// The `w` of `E2.w`.
    #[inline]
    pub fn bare(&self) -> &Value {
        if let Value::Framed(framed) = self { &framed.inner } else { self }
    }

    #[inline]
    pub fn as_constant(&self) -> Option<&Constant> {
        if let Value::Const(constant) = self.bare() { Some(constant) } else { None }
    }

    #[inline]
    pub fn as_data(&self) -> Option<&Data> {
        if let Value::Data(data) = self.bare() { Some(data) } else { None }
    }

    pub fn as_object<T: Object>(&self) -> Option<&T> {
        if let Value::Object(object) = self.bare() { (&**object as &dyn std::any::Any).downcast_ref() } else { None }
    }

    #[inline]
    pub fn is_function(&self) -> bool {
        matches!(self.bare(), Value::Function(..) | Value::Unrolled(_))
    }

    /// Whether taking it apart may reach a function. If not, no frame around it can enter a context.
    pub fn may_hold_function(&self) -> bool {
        self.summary().higher_order
    }

    /// Whether it is `E2.z` for a name that a step can instantiate.
    #[inline(always)]
    pub fn is_name(&self) -> bool {
        match self.bare() {
            Value::Name(binding) => binding.is_frame(),
            Value::Data(data) => data.form.plan.purpose == Purpose::Name,
            _ => false,
        }
    }

    /// Part `index` of `E2.(u0, u1, ...)`, with `E2` around it.
    #[inline]
    pub fn part(&self, index: usize, fidelity: Fidelity) -> Option<Value> {
        Some(self.as_data()?.parts.get(index)?.clone().framed_like(self, fidelity))
    }

    /// The value whose binders are new, so that no binder ever stands in a context twice.
    #[inline]
    pub fn copied(self, fidelity: Fidelity) -> Value {
        match self.summary().copied_from {
            Timestamp::NEVER => self,
            oldest => Rewriter::new(oldest, fidelity).value(&self),
        }
    }

    /// What lies at the end of a path through data.
    pub fn at(&self, path: &[usize]) -> &Value {
        path.iter().fold(self, |value, &index| value.as_data().and_then(|data| data.parts.get(index)).unwrap_or(value))
    }

    /// The same value with another in place of the `w` at the end of a path.
    pub(super) fn with(&self, path: &[usize], new: Value, fidelity: Fidelity) -> Value {
        let inner = match (path.split_first(), self.as_data()) {
            (Some((&index, rest)), Some(data)) if index < data.parts.len() => {
                let mut parts = data.parts.clone();
                parts[index] = deep(|| parts[index].with(rest, new, fidelity));
                Value::data_with(data.form.clone(), parts, data.identity)
            }
            _ => new,
        };
        inner.framed_like(self, fidelity)
    }
}

impl Drop for Data {
    #[inline]
    fn drop(&mut self) {
        if self.parts.iter().any(|part| !matches!(part, Value::Const(_))) {
            drop_parts(std::mem::take(&mut self.parts));
        }
    }
}
