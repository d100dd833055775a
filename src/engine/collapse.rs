//! `⟦u⟧`: a value with its bindings substituted out. Marks stay, and so do names that an extension looks up.

use super::{Binding, Content, Data, Fidelity, Value};
use crate::syntax::deep;
use rustc_hash::FxHashMap;
use std::rc::Rc;

impl Value {
    pub fn collapsed(&self) -> Value {
        Collapse::default().value(self)
    }
}

#[derive(Default)]
struct Collapse {
    data: FxHashMap<*const Data, Value>,
}

impl Collapse {
    fn value(&mut self, value: &Value) -> Value {
        if value.summary().closed {
            return value.clone();
        }
        deep(|| match value {
            Value::Const(_) | Value::Object(_) => value.clone(),
            Value::Name(binding) | Value::Unrolled(binding) => self.link(binding).occurrence(),
            Value::Function(code, env) => Value::Function(code.clone(), self.link(env)),
            Value::Data(data) => self.data.get(&Rc::as_ptr(data)).cloned().unwrap_or_else(|| {
                let new = Value::data_with(
                    data.form.clone(),
                    data.parts.iter().map(|part| self.value(part)).collect(),
                    data.identity,
                );
                self.data.insert(Rc::as_ptr(data), new.clone());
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
        if let Some(done) = link.collapsed().get().or(link.is_closed().then_some(link)) {
            return done.clone();
        }
        let new = deep(|| {
            let parent = link.parent().map(|parent| self.link(parent));
            let content = match link.content() {
                Content::Value(value) | Content::Substituted(value) => Content::Substituted(self.value(value)),
                Content::Recursive(code) | Content::Unrolled(code) => Content::Unrolled(code.clone()),
                Content::Alias(target) => Content::Substituted(self.link(target).occurrence()),
                Content::Opaque => Content::Alias(link.clone()),
            };
            Binding::new(parent, link.site().clone(), content)
        });
        link.collapsed().get_or_init(|| new).clone()
    }
}
