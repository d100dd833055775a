//! Closures as data: a function's code, and the values of its free variables.

use crate::engine::{Binding, Code, Content, Form, Value};
use crate::syntax::{Binder, Ident, Span};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A place in the program: a `fun`, or a form at which branches meet. Numbered as they are met, so runs are repeatable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Point(usize);

/// What all the closures of one `fun` share.
pub(super) struct Function {
    pub point: Point,
    /// That of the `let` or the field which defines it.
    pub name: Option<Ident>,
    pub span: Span,
    pub parameter: Rc<Binder>,
    /// Its body is another `fun`, so a call does no work.
    pub is_curried: bool,
    /// Its free variables by their numbers, outermost first.
    captured: Vec<(u32, Ident)>,
}

#[derive(Default)]
pub(super) struct Closures {
    /// The maps go by address, so the code must stay alive.
    code: Vec<Code>,
    names: FxHashMap<*const (), Ident>,
    points: FxHashMap<*const (), Point>,
    functions: FxHashMap<Point, Rc<Function>>,
}

impl Closures {
    /// Takes note of code that is about to run, and of the names of its functions.
    pub fn register(&mut self, code: &Code, name: Option<&str>) {
        self.code.push(code.clone());
        name.inspect(|name| self.name(code.clone(), &Ident::from(*name)));
        walk(code, |code, _| match code {
            Code::Let(code) => self.name(code.bound.clone(), &code.site.binder.name.ident),
            Code::LetRec(code) => code
                .functions
                .iter()
                .for_each(|it| self.name(Code::Lambda(it.function.clone()), &it.site.binder.name.ident)),
            _ => {}
        });
    }

    pub fn name(&mut self, mut code: Code, ident: &Ident) {
        while let Code::Lambda(lambda) = code {
            self.names.entry(Rc::as_ptr(&lambda).cast()).or_insert_with(|| ident.clone());
            code = lambda.body.clone();
        }
    }

    fn point(&mut self, address: *const ()) -> Point {
        let next = Point(self.points.len());
        *self.points.entry(address).or_insert(next)
    }

    pub fn point_of(&mut self, form: &Rc<Form>) -> Point {
        self.point(Rc::as_ptr(form).cast())
    }

    pub fn at(&self, point: Point) -> Option<&Rc<Function>> {
        self.functions.get(&point)
    }

    /// The function and its bindings, if the value is a closure.
    pub fn open<'v>(&mut self, value: &'v Value) -> Option<(Rc<Function>, &'v Binding)> {
        let (lambda, env, member) = match value {
            Value::Function(lambda, env) => (lambda, env, None),
            Value::Unrolled(env) => (env.member()?.function(), env, env.member()),
            _ => return None,
        };
        let address = Rc::as_ptr(lambda).cast();
        let point = self.point(address);
        let function = self.functions.entry(point).or_insert_with(|| {
            let mut captured = BTreeMap::new();
            // A function of a `letrec` captures what any of them does, and its own binding is not the last of theirs.
            let siblings = member.iter().flat_map(|member| &member.code.functions).map(|it| &it.function);
            let (own, later) =
                member.map_or((0, 0), |it| (it.code.binders(), it.code.binders() - 1 - it.index() as u32));
            for function in siblings.chain(member.is_none().then_some(lambda)) {
                walk(&function.body, |code, depth| {
                    if let Code::Var(index, occurrence) = code
                        && *index > depth + own
                    {
                        captured.insert(index - depth - 1 - later, occurrence.site.binder.name.ident.clone());
                    }
                });
            }
            Rc::new(Function {
                point,
                name: self.names.get(&address).cloned(),
                span: lambda.span.clone(),
                parameter: lambda.parameter.binder.clone(),
                is_curried: matches!(lambda.body, Code::Lambda(_)),
                captured: captured.into_iter().rev().collect(),
            })
        });
        Some((function.clone(), env))
    }
}

impl Function {
    pub fn captures(&self, env: &Binding) -> Vec<Value> {
        self.captured.iter().map(|(index, _)| env.get(*index).occurrence()).collect()
    }

    /// The name of a captured variable; past the last, that of the parameter.
    pub fn variable(&self, position: usize) -> &Ident {
        self.captured.get(position).map_or(&self.parameter.name.ident, |(_, ident)| ident)
    }

    /// The closure `like`, with other values captured.
    pub fn close(&self, like: &Value, captures: Vec<Value>) -> Value {
        let mut values: FxHashMap<u32, Value> = self.captured.iter().map(|(index, _)| *index).zip(captures).collect();
        let deepest = self.captured.first().map_or(0, |(index, _)| *index);
        let mut chain = |innermost: u32| {
            (innermost..=deepest).rev().fold(Binding::root(), |env, index| {
                let site = env.site().clone();
                env.extend(site, Content::Substituted(values.remove(&index).unwrap_or(Value::UNIT)))
            })
        };
        match like {
            Value::Function(lambda, _) => Value::Function(lambda.clone(), chain(0)),
            Value::Unrolled(own) if let Some(member) = own.member() => {
                let last = chain(member.index() as u32 + 1).with_members(&member.code, 0, Content::Unrolled);
                Value::Unrolled(last.group().swap_remove(member.index()))
            }
            other => other.clone(),
        }
    }

    /// For a message.
    pub fn title(&self) -> String {
        self.name
            .as_ref()
            .map_or_else(|| format!("`fun {} -> …`", self.parameter.name.ident), |name| format!("`{name}`"))
    }
}

/// Visits all of some code, each part with the number of binders around it.
fn walk(code: &Code, mut visit: impl FnMut(&Code, u32)) {
    let mut pending = vec![(code, 0)];
    while let Some((code, depth)) = pending.pop() {
        visit(code, depth);
        match code {
            Code::Var(..) | Code::Const(_) | Code::Object(_) => {}
            Code::Lambda(code) => pending.push((&code.body, depth + 1)),
            Code::Let(code) => pending.extend([(&code.bound, depth), (&code.body, depth + 1)]),
            Code::LetRec(code) => {
                pending.extend(code.functions.iter().map(|it| (&it.function.body, depth + code.binders() + 1)));
                pending.push((&code.body, depth + code.binders()));
            }
            Code::Mark(code) => pending.push((&code.body, depth)),
            Code::Form(form) => {
                pending.extend(form.operands.iter().map(|operand| (operand, depth)));
                pending.extend(form.arms.iter().map(|arm| (&arm.body, depth + arm.sites.len() as u32)));
            }
        }
    }
}
