//! Makes new bindings for the young part of a value, keeping its sharing.
//!
//! This is α-conversion, for a copy; with redirections it is also the substitution of `unmarshal` and of an update.

use super::value::Parts;
use super::{Binding, Content, Data, Fidelity, Frames, Leaf, Timestamp, Value};
use crate::memory::{self, Table, deep};
use rustc_hash::FxHashMap;
use std::rc::Rc;

type Replace<'a> = &'a dyn Fn(&Data) -> Option<Value>;

pub(crate) struct Rewriter<'a> {
    /// What is older than this is kept as it is.
    from: Timestamp,
    fidelity: Fidelity,
    redirected: FxHashMap<Timestamp, Binding>,
    replace: Option<Replace<'a>>,
    /// The new frames take the place of the old, and are no copies.
    is_move: bool,
    /// By address. The originals outlive the rewriter's use.
    bindings: Table<*const (), Binding>,
    values: Table<*const (), Value>,
    ropes: Table<*const (), Frames>,
}

impl<'a> Rewriter<'a> {
    pub fn new(from: Timestamp, fidelity: Fidelity) -> Rewriter<'a> {
        let (redirected, bindings, values, ropes) = Default::default();
        Rewriter { from, fidelity, redirected, replace: None, is_move: false, bindings, values, ropes }
    }

    /// Rewrites all of a value, its closed parts too, and puts what `replace` gives in place of data.
    pub fn thorough(fidelity: Fidelity, replace: Replace<'a>) -> Rewriter<'a> {
        Rewriter { replace: Some(replace), ..Rewriter::new(Timestamp::FIRST, fidelity) }
    }

    pub(super) fn moving(self) -> Rewriter<'a> {
        Rewriter { is_move: true, ..self }
    }

    /// Whatever refers to `old` will refer to `new`.
    pub fn redirect(&mut self, old: &Binding, new: Binding) {
        self.redirected.insert(old.stamp(), new);
    }

    fn keeps(&self, newest: Timestamp, closed: bool) -> bool {
        newest < self.from || (closed && self.replace.is_none()) || memory::is_exhausted()
    }

    /// The new link of a lexical chain.
    pub(super) fn link(&mut self, old: &Binding) -> Binding {
        if self.keeps(old.stamp(), old.is_closed()) {
            return old.clone();
        }
        self.bindings.get(&old.address()).cloned().unwrap_or_else(|| self.renew(old, false))
    }

    /// The copy of a frame that stands in what is being rewritten. It comes before all that is in its scope.
    pub(super) fn frame(&mut self, old: &Binding) -> Binding {
        match self.bindings.get(&old.address()) {
            Some(new) if new.is_frame() => new.clone(),
            _ if self.keeps(old.stamp(), false) => old.clone(),
            _ => self.renew(old, true),
        }
    }

    /// A frame that is only referred to belongs to the context, and stays what it is.
    fn renew(&mut self, old: &Binding, is_own: bool) -> Binding {
        let new = deep(|| {
            let parent = old.parent().map(|parent| self.link(parent));
            let content = match (self.redirected.get(&old.stamp()), old.content()) {
                (Some(target), _) if !is_own => Content::Alias(target.clone()),
                (_, Content::Value(value)) if is_own => Content::Value(self.value(value)),
                (_, code @ Content::Recursive(_)) if is_own => code.clone(),
                (_, Content::Value(_) | Content::Recursive(_) | Content::Opaque) => Content::Alias(old.clone()),
                (_, Content::Substituted(value)) => Content::Substituted(self.value(value)),
                (_, Content::Alias(target)) => Content::Alias(self.binding(target)),
                (_, code @ Content::Unrolled(_)) => code.clone(),
            };
            let new = Binding::new(parent, old.site().clone(), content);
            if self.is_move { new.inheriting_serial(old) } else { new }
        });
        if is_own && self.fidelity == Fidelity::Literal {
            new.take_serial();
        }
        self.bindings.insert(old.address(), new.clone());
        new
    }

    fn binding(&mut self, old: &Binding) -> Binding {
        self.link(old).resolved().clone()
    }

    pub fn value(&mut self, old: &Value) -> Value {
        let summary = old.summary();
        let address = match old {
            _ if self.keeps(summary.newest, summary.closed) => return old.clone(),
            Value::Const(_) | Value::Object(_) => return old.clone(),
            Value::Name(binding) => return Value::Name(self.binding(binding)),
            Value::Function(code, env) => return Value::Function(code.clone(), self.link(env)),
            Value::Unrolled(binding) => return Value::Unrolled(self.link(binding)),
            Value::Data(data) => Rc::as_ptr(data).cast(),
            Value::Framed(framed) => Rc::as_ptr(framed).cast(),
        };
        if let Some(new) = self.values.get(&address) {
            return new.clone();
        }
        let new = deep(|| match old {
            Value::Data(data) => self.replace.and_then(|replace| replace(data)).unwrap_or_else(|| {
                let parts: Parts = data.parts.iter().map(|part| self.value(part)).collect();
                let is_same = parts.iter().zip(&data.parts).all(|(new, old)| new.is(old));
                if is_same { old.clone() } else { Value::data_with(data.form.clone(), parts, data.identity) }
            }),
            Value::Framed(framed) => {
                let frames = self.frames(&framed.frames);
                self.value(&framed.inner).framed(frames, self.fidelity)
            }
            _ => old.clone(),
        });
        self.values.insert(address, new.clone());
        new
    }

    /// Outermost first, so that the new stamps are in the order of the frames.
    pub(super) fn frames(&mut self, old: &Frames) -> Frames {
        match old {
            Frames::One(Leaf::Binding(binding)) => self.frame(binding).into(),
            Frames::Join(join) if !self.keeps(old.extent().newest, false) => {
                let address = Rc::as_ptr(join).cast();
                if let Some(new) = self.ropes.get(&address) {
                    return new.clone();
                }
                let new = deep(|| self.frames(&join.outer).around(self.frames(&join.inner)));
                self.ropes.insert(address, new.clone());
                new
            }
            _ => old.clone(),
        }
    }
}
