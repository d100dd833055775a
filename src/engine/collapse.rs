//! `⟦u⟧`: a value with its bindings substituted out. Marks stay, and so do names that an extension looks up.

use super::graph::ByAddress;
use super::{Binding, Content, Fidelity, Value};
use crate::memory::{self, Table, deep};

impl Value {
    pub fn collapsed(&self) -> Value {
        Collapse::default().value(self)
    }
}

/// Collapses values, keeping what they share.
#[derive(Default)]
pub(crate) struct Collapse {
    data: Table<ByAddress, Value>,
}

impl Collapse {
    pub fn value(&mut self, value: &Value) -> Value {
        if value.summary().closed || memory::is_exhausted() {
            return value.clone();
        }
        deep(|| match value {
            Value::Const(_) | Value::Object(_) => value.clone(),
            Value::Name(binding) | Value::Unrolled(binding) => self.link(binding).occurrence(),
            Value::Function(code, env) => Value::Function(code.clone(), self.link(env)),
            Value::Data(data) => self.data.get(&ByAddress(value.clone())).cloned().unwrap_or_else(|| {
                let new = Value::data_with(
                    data.form.clone(),
                    data.parts.iter().map(|part| self.value(part)).collect(),
                    data.identity,
                );
                self.data.insert(ByAddress(value.clone()), new.clone());
                new
            }),
            Value::Framed(framed) => {
                let inner = self.value(&framed.inner);
                framed.frames.marks().into_iter().fold(inner, |inner, marks| inner.framed(marks, Fidelity::Literal))
            }
        })
    }

    /// A binding never changes, so it remembers the answer: writing to a cell in a loop stays cheap.
    fn link(&mut self, link: &Binding) -> Binding {
        if let Some(done) = link.collapsed().get().or((link.is_closed() || memory::is_exhausted()).then_some(link)) {
            return done.clone();
        }
        let new = deep(|| {
            let parent = link.parent().map(|parent| self.link(parent));
            let content = match link.content() {
                Content::Value(value) | Content::Substituted(value) => Content::Substituted(self.value(value)),
                Content::Recursive(member) | Content::Unrolled(member) => Content::Unrolled(member.clone()),
                Content::Alias(target) => Content::Substituted(self.link(target).occurrence()),
                Content::Opaque => Content::Alias(link.clone()),
            };
            Binding::new(parent, link.site().clone(), content)
        });
        // Clones of the run share the binding, so an answer that was cut short must not be remembered.
        if memory::is_exhausted() { new } else { link.collapsed().get_or_init(|| new).clone() }
    }
}
