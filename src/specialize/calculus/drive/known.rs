//! Unknowns, and the way between values and their shapes.

use super::shape::{Outermost, Shape, Slot};
use super::{Attempt, Driver};
use crate::engine::{Binding, Value};
use crate::specialize::calculus::build;
use crate::specialize::driver::Origin;
use crate::syntax::{Binder, Constant, Ident, Kind, Label, Name, Op, Source, Tag, deep, parse};
use std::rc::Rc;

impl Driver<'_> {
    /// A new unknown, and its binder in the residual. Without a name, it will take the first that it is bound to.
    pub(super) fn unknown(&mut self, ident: Option<&Ident>, origin: Origin<Slot>) -> (Value, Rc<Binder>) {
        let ident = ident.filter(|ident| !ident.is_private()).cloned().unwrap_or_else(|| "".into());
        let binding = Binding::opaque(build::binder(Name { ident, tag: Tag::Written(0) }));
        self.unknowns.insert(binding.stamp(), origin);
        (Value::Name(binding.clone()), binding.binder())
    }

    /// Notes that the source binds this value to a variable.
    pub(super) fn suggest_name(&mut self, value: &Value, binder: &Binder) {
        if let Value::Name(binding) = value
            && binding.site().binder.name.ident.as_ref().is_empty()
            && !binder.name.ident.is_private()
        {
            self.suggested_names.entry(binding.name()).or_insert_with(|| binder.name.ident.clone());
        }
    }

    pub(super) fn origin(&self, value: &Value) -> Origin<Slot> {
        match value {
            Value::Name(binding) => self.unknowns.get(&binding.stamp()).copied().unwrap_or(Origin::Input),
            _ => Origin::Known,
        }
    }

    fn is_known_outer(&self, value: &Value) -> bool {
        !matches!(self.outer.expose(value), Value::Name(binding) if binding.name().tag != Tag::Library)
    }

    pub(super) fn shape(&mut self, value: &Value) -> Shape {
        let outermost = match value {
            Value::Const(constant) => Outermost::Const(constant.clone()),
            Value::Name(binding) => match self.unknowns.get(&binding.stamp()) {
                Some(origin) => Outermost::Hole(*origin),
                None => Outermost::Outer { stamp: binding.stamp(), is_known: self.is_known_outer(value) },
            },
            Value::Data(data) => {
                if let Some(&shape) = self.data_shapes.get(&data.identity) {
                    return shape;
                }
                let shape = self.compound(Outermost::of_data(&data.form.op), &data.parts, value);
                self.data_shapes.insert(data.identity, shape);
                return shape;
            }
            _ => match self.engine.closures.open(value) {
                Some((function, env)) => {
                    let key = (function.point, env.stamp());
                    if let Some(&shape) = self.closure_shapes.get(&key) {
                        return shape;
                    }
                    let shape = self.compound(Outermost::Closure(function.point), &function.captures(env), value);
                    self.closure_shapes.insert(key, shape);
                    return shape;
                }
                None => Outermost::INPUT,
            },
        };
        self.compound(outermost, &[], value)
    }

    pub(super) fn compound(&mut self, outermost: Outermost, parts: &[Value], sample: &Value) -> Shape {
        let parts = deep(|| parts.iter().map(|part| self.shape(part)).collect());
        self.learnt.shapes.make(outermost, parts, sample)
    }

    /// The parts of data, or what a closure captures.
    pub(super) fn parts(&mut self, value: &Value) -> Vec<Value> {
        match value {
            Value::Data(data) => data.parts.to_vec(),
            _ => self.engine.closures.open(value).map(|(function, env)| function.captures(env)).unwrap_or_default(),
        }
    }

    /// What stands at the holes of a shape, left to right, in a value that it covers.
    pub(super) fn at_holes(&mut self, shape: Shape, value: &Value) -> Attempt<Vec<Value>> {
        self.at_holes_of_all(vec![(shape, value.clone())])
    }

    pub(super) fn at_holes_of_all(&mut self, mut pending: Vec<(Shape, Value)>) -> Attempt<Vec<Value>> {
        let mut found = Vec::new();
        pending.reverse();
        while let Some((shape, value)) = pending.pop() {
            self.spend(1)?;
            let node = &self.learnt.shapes[shape];
            match node.outermost {
                _ if node.holes == 0 => {}
                Outermost::Hole(_) => found.push(value),
                _ => pending.extend(node.parts.clone().into_iter().zip(self.parts(&value)).rev()),
            }
        }
        Ok(found)
    }

    /// A value of this shape. `fill` gives what goes in each hole, from its origin and a name that would suit it.
    pub(super) fn instance(&mut self, shape: Shape, name: Option<&Ident>, fill: &mut Fill) -> Attempt<Value> {
        let node = &self.learnt.shapes[shape];
        let sample = node.sample.clone();
        match node.outermost {
            _ if node.holes == 0 => Ok(sample),
            Outermost::Hole(origin) => Ok(fill(self, name, origin)),
            _ => {
                let parts = self.instances_of_parts(shape, name, fill)?;
                Ok(match (&sample, self.engine.closures.open(&sample)) {
                    (_, Some((function, _))) => function.close(&sample, parts),
                    (Value::Data(data), _) => Value::data(data.form.clone(), parts.into()),
                    _ => sample,
                })
            }
        }
    }

    pub(super) fn instances_of_parts(
        &mut self,
        shape: Shape,
        name: Option<&Ident>,
        fill: &mut Fill,
    ) -> Attempt<Vec<Value>> {
        self.spend(4)?;
        let parts = self.learnt.shapes[shape].parts.clone();
        let mut values = Vec::new();
        for (index, &part) in parts.iter().enumerate() {
            let shapes = &self.learnt.shapes;
            let own = match (&shapes[shape].outermost, &shapes[parts[0]].outermost) {
                (Outermost::Closure(point) | Outermost::Call(point), _) => {
                    self.engine.closures.at(*point).map(|function| function.variable(index).clone())
                }
                (Outermost::Data(Op::Record(labels)), _) => {
                    labels.get(index).filter(|_| !Label::are_of_tuple(labels)).map(|label| label.as_ref().into())
                }
                // An entry of an interpreter's environment is named after its key.
                (Outermost::Data(Op::Pair), Outermost::Const(Constant::Text(key))) if index == 1 => {
                    key.as_str().and_then(as_variable)
                }
                (Outermost::Data(Op::Pair), _) => None,
                _ => name.cloned(),
            };
            values.push(deep(|| self.instance(part, own.as_ref(), fill))?);
        }
        Ok(values)
    }
}

pub(super) type Fill<'f> = dyn FnMut(&mut Driver, Option<&Ident>, Origin<Slot>) -> Value + 'f;

fn as_variable(text: &str) -> Option<Ident> {
    const LONGEST: usize = 20;
    let source = Source::new("", text).ok().filter(|_| text.len() <= LONGEST)?;
    match parse::term(&source).ok()?.kind() {
        Kind::Var(name) if name.ident.as_ref() == text => Some(name.ident.clone()),
        _ => None,
    }
}
