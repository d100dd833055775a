//! A value as it is seen from outside the program.

use super::World;
use super::compare::Object;
use super::modules;
use crate::engine::Value;
use crate::engine::runner::{Limit, MAX_TERM_NODES};
use crate::syntax::print::{self, View};
use crate::syntax::{Op, abridged};
use std::rc::Rc;

impl World {
    /// The outside that a value would have after all the instantiations that it allows. No step is taken.
    pub fn see_through(&mut self, value: &Value) -> Value {
        /// A longer chain of variables is collapsed, which is remembered, so that a loop does not walk it at each turn.
        const SHORT_CHAIN: usize = 8;
        let (mut seen, mut length) = (value.bare().clone(), 0);
        while let Some(next) = match &seen {
            Value::Name(binding) if length > SHORT_CHAIN => binding.is_frame().then(|| seen.collapsed()),
            Value::Name(binding) => binding.held(),
            Value::Data(data) => modules::member(&data.form).and_then(|path| modules::field(self, path)),
            _ => None,
        } {
            (seen, length) = (next.bare().clone(), length + 1);
        }
        seen
    }

    /// The value as a program's result.
    pub fn result(&mut self, value: &Value) -> Result<String, Limit> {
        self.result_within(value, MAX_TERM_NODES).ok_or(Limit::Size)
    }

    /// The start of that, for use inside a message.
    pub fn brief_result(&mut self, value: &Value) -> String {
        self.result_within(value, 1000).map_or_else(|| "…".to_owned(), |text| abridged(&text, 100).into_owned())
    }

    pub(super) fn result_within(&mut self, value: &Value, most: u64) -> Option<String> {
        print::result(value.clone(), &self.declared.clone(), most, |value| self.view(value).0)
    }

    /// The outside of a value, past its frames and names.
    pub(super) fn view(&mut self, value: &Value) -> (View<Value>, Option<Object>) {
        match self.see_through(value) {
            Value::Const(constant) => (View::Const(constant), None),
            Value::Data(data) if let Op::Cell(cell) = data.form.op => {
                (View::Data(Op::Cell(cell), Vec::from_iter(self.store.get(cell).cloned())), Some(Object::Cell(cell.0)))
            }
            Value::Data(data) => {
                (View::Data(data.form.op.clone(), data.parts.to_vec()), Some(Object::At(Rc::as_ptr(&data).addr())))
            }
            Value::Object(_) => (View::Package, None),
            other => (other.as_free().map_or(View::Function, |free| View::Free(free.name.ident.clone())), None),
        }
    }
}
