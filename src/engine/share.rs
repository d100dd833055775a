//! Quoting that keeps sharing: a closed value is written out once, under a name, and is that name everywhere else.
//!
//! Forty nested `let p = (p, p) in` are a term of 2⁴⁰ nodes at construct time, but forty definitions.

use super::{Binding, Content, Link, Quoter, Stamp, Value};
use crate::syntax::{Identity, Kind, Name, Op, Tag, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// What a sharing quoter has met.
#[derive(Default)]
pub(crate) struct Shared {
    pub definitions: FxHashMap<Name, Definition>,
    /// The binders that are frames, as opposed to `let`s that have yet to run.
    pub frames: FxHashSet<Name>,
    /// The value behind each constructor that has been evaluated.
    pub constructed: FxHashMap<Identity, Value>,
    /// By address, which the definition keeps from being used again.
    names: FxHashMap<(*const (), Stamp), Name>,
    /// A package is closed, and numbers its cells itself, so nothing in it is named.
    in_package: bool,
}

pub(crate) struct Definition {
    pub value: Value,
    pub term: Term,
}

impl Link {
    /// Lets `name` stand for a value, as if that had been substituted for it.
    pub fn substituting(name: Name, value: Value) -> Link {
        let root = Binding::root();
        let site = root.site().clone();
        Link { name, target: root.extend(site, Content::Substituted(value)) }
    }
}

impl Quoter {
    /// The value's term, unless it is to be written out as usual.
    pub(super) fn share(&mut self, value: &Value) -> Option<Term> {
        let shared = self.shared.as_mut()?;
        if let Value::Data(data) = value
            && matches!(data.form.op, Op::Construct(..))
        {
            shared.constructed.entry(data.identity).or_insert_with(|| value.clone());
        }
        let key = match value {
            _ if shared.in_package || !value.summary().closed => return None,
            Value::Data(data) if data.parts.is_empty() || Rc::strong_count(data) == 1 => return None,
            Value::Data(data) => (Rc::as_ptr(data).cast(), Stamp::FIRST),
            Value::Function(code, env) => (Rc::as_ptr(code).cast(), env.stamp()),
            Value::Unrolled(binding) => (std::ptr::null(), binding.stamp()),
            Value::Object(object) => (Rc::as_ptr(object).cast(), Stamp::FIRST),
            _ => return None,
        };
        let name = shared.names.get(&key).cloned();
        Some(Kind::Var(name.or_else(|| self.define(value).inspect(|name| self.remember(key, name)))?).into())
    }

    /// Writes a closed value out, under a new name. `None` unless this quoter shares.
    pub fn define(&mut self, value: &Value) -> Option<Name> {
        self.shared.as_mut()?.in_package = matches!(value, Value::Object(_));
        let term = self.written(value, None, &mut None);
        let (shared, name) = (self.shared.as_mut()?, Name { ident: "_".into(), tag: Tag::Running(Stamp::next().0) });
        shared.in_package = false;
        shared.definitions.insert(name.clone(), Definition { value: value.clone(), term });
        Some(name)
    }

    fn remember(&mut self, key: (*const (), Stamp), name: &Name) {
        self.shared.iter_mut().for_each(|shared| _ = shared.names.insert(key, name.clone()));
    }

    pub(super) fn note_frame(&mut self, binding: &Binding) {
        self.shared.iter_mut().for_each(|shared| _ = shared.frames.insert(binding.name()));
    }
}
