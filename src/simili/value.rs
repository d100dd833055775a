//! The interpreter's values: built-in objects, and objects that a constructor made.

use super::basic::Basic;
use super::code::{ConstructorId, Program};
use super::fault::Sort;
use crate::memory::{Charge, deep};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Clone)]
pub(crate) enum Value {
    Basic(Basic),
    Object(Rc<Object>),
}

pub(crate) struct Object {
    pub constructor: ConstructorId,
    pub fields: RefCell<Vec<Option<Value>>>,
    _held: Charge,
}

impl Object {
    pub fn new(constructor: ConstructorId, fields: Vec<Option<Value>>) -> Object {
        let _held = Charge::new(size_of::<(Object, [usize; 2])>() + size_of_val(fields.as_slice()));
        Object { constructor, fields: RefCell::new(fields), _held }
    }
}

impl Value {
    pub fn identical(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Basic(a), Value::Basic(b)) => a == b,
            (Value::Object(a), Value::Object(b)) => Rc::ptr_eq(a, b),
            _ => false,
        }
    }

    pub fn as_basic(&self) -> Option<&Basic> {
        match self {
            Value::Basic(basic) => Some(basic),
            Value::Object(_) => None,
        }
    }

    pub fn sort(&self) -> Sort {
        match self {
            Value::Basic(basic) => Sort::Basic(basic.kind()),
            Value::Object(object) => Sort::Object(object.constructor),
        }
    }

    pub fn show(&self, program: &Program) -> String {
        match self {
            Value::Basic(basic) => basic.to_string(),
            Value::Object(object) => format!("<object {}>", program[object.constructor].name),
        }
    }
}

/// Copies of objects, by the addresses of the originals, so that sharing and cycles are kept.
#[derive(Default)]
pub(crate) struct Copies(FxHashMap<*const Object, Rc<Object>>);

impl Copies {
    pub fn of(&mut self, value: &Value) -> Value {
        let Value::Object(object) = value else { return value.clone() };
        if let Some(copy) = self.0.get(&Rc::as_ptr(object)) {
            return Value::Object(copy.clone());
        }
        let copy = Rc::new(Object::new(object.constructor, object.fields.borrow().clone()));
        self.0.insert(Rc::as_ptr(object), copy.clone());
        deep(|| copy.fields.borrow_mut().iter_mut().flatten().for_each(|field| *field = self.of(field)));
        Value::Object(copy)
    }
}

/// Frees a long list with a loop, where the derived code would recurse.
impl Drop for Object {
    fn drop(&mut self) {
        let mut pending = std::mem::take(self.fields.get_mut());
        while let Some(field) = pending.pop() {
            if let Some(Value::Object(object)) = field
                && let Some(mut last) = Rc::into_inner(object)
            {
                pending.append(last.fields.get_mut());
            }
        }
    }
}
