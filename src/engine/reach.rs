//! What the literal term of a value mentions, found without building that term.

use super::code::{Code, Lambda};
use super::{Binding, Content, Data, Frames, Leaf, Timestamp, Value};
use crate::memory::{self, Table, deep};
use std::collections::BTreeSet;
use std::rc::Rc;

#[derive(Default)]
pub(crate) struct Reach {
    /// The data without parts that was met, such as cells, each once.
    pub atoms: Vec<Rc<Data>>,
    mentioned: Table<Timestamp, ()>,
    /// The bindings, data and nests of frames that have been read, by address.
    seen: Table<*const (), ()>,
}

impl Reach {
    pub fn mentions(&self, binding: &Binding) -> bool {
        self.mentioned.contains_key(&binding.stamp())
    }

    pub fn add(&mut self, value: &Value) {
        deep(|| match value {
            Value::Const(_) | Value::Object(_) => {}
            Value::Name(binding) => _ = self.mentioned.insert(binding.stamp(), ()),
            Value::Function(code, env) => self.variables(code.free().iter().copied(), env),
            Value::Unrolled(binding) => self.open(binding),
            Value::Data(data) if !self.is_new(Rc::as_ptr(data).cast()) => {}
            Value::Data(data) if data.parts.is_empty() => self.atoms.push(data.clone()),
            Value::Data(data) => data.parts.iter().for_each(|part| self.add(part)),
            Value::Framed(framed) => {
                self.frames(&framed.frames);
                self.add(&framed.inner);
            }
        });
    }

    fn is_new(&mut self, address: *const ()) -> bool {
        !memory::is_exhausted() && self.seen.insert(address, ())
    }

    fn frames(&mut self, frames: &Frames) {
        match frames {
            Frames::One(Leaf::Binding(binding)) => self.open(binding),
            Frames::Join(join) if self.is_new(Rc::as_ptr(join).cast()) => deep(|| {
                self.frames(&join.outer);
                self.frames(&join.inner);
            }),
            _ => {}
        }
    }

    /// Adds what a binding holds.
    fn open(&mut self, binding: &Binding) {
        match binding.content() {
            _ if !self.is_new(binding.address()) => {}
            Content::Value(value) | Content::Substituted(value) => self.add(value),
            Content::Recursive(member) | Content::Unrolled(member) => {
                let (code, outside) = (&member.code, binding.outside_group().unwrap_or(binding));
                let free = code.functions.iter().flat_map(|it| it.function.free());
                deep(|| self.variables(free.filter_map(|index| index.checked_sub(code.binders())), outside))
            }
            Content::Alias(_) | Content::Opaque => {}
        }
    }

    fn variables(&mut self, free: impl Iterator<Item = u32>, env: &Binding) {
        for binding in free.map(|index| env.get(index)) {
            match binding.content() {
                Content::Substituted(_) | Content::Unrolled(_) => self.open(binding),
                _ => _ = self.mentioned.insert(binding.stamp(), ()),
            }
        }
    }
}

impl Lambda {
    fn free(&self) -> &[u32] {
        self.free.get_or_init(|| {
            let mut free = BTreeSet::new();
            collect_free(&self.body, 1, &mut free);
            free.into_iter().collect()
        })
    }
}

fn collect_free(code: &Code, depth: u32, free: &mut BTreeSet<u32>) {
    let mut under = |code: &Code, binders: usize| deep(|| collect_free(code, depth + binders as u32, free));
    match code {
        Code::Var(index, _) => free.extend(index.checked_sub(depth)),
        Code::Const(_) | Code::Object(_) => {}
        Code::Lambda(code) => under(&code.body, 1),
        Code::Let(code) => {
            [(&code.bound, 0), (&code.body, 1)].into_iter().for_each(|(code, binders)| under(code, binders))
        }
        Code::LetRec(code) => {
            code.functions.iter().for_each(|it| under(&it.function.body, code.functions.len() + 1));
            under(&code.body, code.functions.len())
        }
        Code::Mark(code) => under(&code.body, 0),
        Code::Form(form) => {
            form.operands.iter().for_each(|operand| under(operand, 0));
            form.arms.iter().for_each(|arm| under(&arm.body, arm.sites.len()));
        }
    }
}
