//! The binders whose values have one type, whatever modules are loaded and however the binders are used.
//!
//! A dead frame that mentions one asks nothing of it, and so does not keep it in the fingerprint. Otherwise a loop whose
//! dead frames each mention the lap before would never repeat.

use super::Reader;
use crate::check::explore::hash::Digest;
use crate::engine::{Binding, Content, Value};
use crate::syntax::{Op, Owner, Path, deep};
use std::mem::discriminant;

impl Reader<'_> {
    /// Stands for the binder's type, if nothing can change that or give the mention another binder.
    pub(super) fn fixed_type(&mut self, binding: &Binding) -> Option<Digest> {
        if let Some(known) = self.fixed_types.get(&binding.stamp()) {
            return *known;
        }
        let ty = match binding.content() {
            Content::Value(value) if !self.outlook.may_rebind(&binding.site().binder) => self.evident_type(value),
            _ => None,
        };
        self.fixed_types.insert(binding.stamp(), ty);
        ty
    }

    fn evident_type(&mut self, value: &Value) -> Option<Digest> {
        if self.is_full(1) {
            return None;
        }
        deep(|| match value.bare() {
            Value::Const(constant) => Some(Digest::of(&discriminant(constant))),
            Value::Name(binding) => self.fixed_type(binding),
            Value::Data(data) => {
                let deciding = match &data.form.op {
                    Op::Pair => &data.parts[..],
                    Op::Construct(path, _) if self.has_one_type(path) => return Some(Digest::of(path)),
                    // The frame that holds a list makes its tail agree with its head.
                    Op::Cons => data.parts.get(..1)?,
                    _ => return None,
                };
                let parts: Vec<Digest> = deciding.iter().map(|part| self.evident_type(part)).collect::<Option<_>>()?;
                Some(Digest::of(&(discriminant(&data.form.op), parts)))
            }
            _ => None,
        })
    }

    /// Whether the constructor's type has no parameters, and belongs to no module.
    fn has_one_type(&self, constructor: &Path) -> bool {
        let data = self.world.declared.constructors.get(constructor).and_then(|variant| variant.of.as_ref());
        matches!(constructor.owner, Owner::Program) && data.is_some_and(|data| data.parameters.is_empty())
    }
}
