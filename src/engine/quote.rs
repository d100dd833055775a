//! Builds the literal term that the engine's state stands for.

use super::code::{Lambda, LetRec};
use super::runner::{Limit, MAX_TERM_NODES};
use super::thread::Unrolling;
use super::{Binding, Code, Content, Focus, Form, Frame, Frames, Leaf, Place, Ready, Redex, Thread, Value};
use crate::memory::{self, Account, Charge};
use crate::syntax::{self, Binder, Constant, Kind, Name, Op, Tag, Term, deep};

/// A part of a thread's term to pick out.
#[derive(Clone, Copy)]
pub(crate) enum Spot<'a> {
    /// The redex that `refocus` found.
    Redex(&'a Redex),
    /// What that redex has just become.
    Result(&'a Redex),
}

/// A thread's term, and the occurrence in it that was asked for.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub term: Term,
    pub spot: Option<Term>,
}

/// Sharing can make the literal term exponentially larger than the state, so its nodes are counted.
#[derive(Default)]
pub(crate) struct Quoter {
    nodes: u64,
    /// The memory that printing the terms will take is set aside as they are built.
    reserved: Charge,
}

/// What printing takes for a node of a term, and for a character of a constant or a name.
const PRINTED_NODE_BYTES: usize = 900;
const PRINTED_CHARACTER_BYTES: usize = 20;

/// The bindings that the free variables of some code refer to. Without any, variable `n` gets the tag `Fresh(n)`.
type Environment<'a> = Option<&'a Binding>;

impl Quoter {
    /// Fails if the terms that `quote` builds are too large.
    pub fn with<T>(quote: impl FnOnce(&mut Quoter) -> T) -> Result<T, Limit> {
        let mut quoter = Quoter::default();
        let quoted = quote(&mut quoter);
        memory::check()?;
        if quoter.nodes > MAX_TERM_NODES { Err(Limit::Size) } else { Ok(quoted) }
    }

    /// The same, for a run that is not moving: the terms must fit in what its memory limit leaves.
    pub fn within<T>(mut memory: Account, quote: impl FnOnce(&mut Quoter) -> T) -> Result<T, Limit> {
        memory.charging(0, || Quoter::with(quote))?
    }

    fn is_full(&self) -> bool {
        self.nodes > MAX_TERM_NODES || memory::is_exhausted()
    }

    fn node(&mut self, build: impl FnOnce(&mut Quoter) -> Term) -> Term {
        self.nodes += 1;
        if self.is_full() {
            return Kind::Const(Constant::Unit).into();
        }
        let term = deep(|| build(self));
        let binder =
            |binder: &Binder| binder.name.ident.as_ref().len() + binder.ty().map_or(0, |ty| ty.size() as usize);
        let characters = match term.kind() {
            Kind::Const(constant) => constant.length(),
            Kind::Var(name) => name.ident.as_ref().len(),
            Kind::Lambda { parameter: own, .. } | Kind::Let { binder: own, .. } => binder(own),
            Kind::Marshalled(package) => package.names.iter().map(|name| 32 + binder(name)).sum(),
            _ => 0,
        };
        self.reserved.grow(PRINTED_NODE_BYTES + characters * PRINTED_CHARACTER_BYTES);
        term
    }

    pub fn value(&mut self, value: &Value) -> Term {
        self.value_marking(value, None, &mut None)
    }

    /// Sets `spot` to the term at the end of `path`.
    fn value_marking(&mut self, value: &Value, path: Option<&[usize]>, spot: &mut Option<Term>) -> Term {
        self.node(|quoter| {
            let term = match value {
                Value::Const(constant) => Kind::Const(constant.clone()).into(),
                Value::Name(binding) => Kind::Var(binding.name()).into(),
                Value::Function(code, env) => quoter.lambda(code, Some(env), 0),
                Value::Unrolled(binding) => match binding.content() {
                    Content::Unrolled(code) => quoter.unrolled(code, binding.parent()),
                    _ => Kind::Var(binding.name()).into(),
                },
                Value::Object(object) => object.quote(quoter),
                Value::Data(data) => {
                    let parts = data.parts.iter().enumerate().map(|(index, part)| {
                        quoter.value_marking(part, path.and_then(|path| path.strip_prefix(&[index])), spot)
                    });
                    let op = match &data.form.op {
                        Op::Construct(name, _) => Op::Construct(name.clone(), Some(data.identity)),
                        op => op.clone(),
                    };
                    Term::form(op, parts.collect(), data.form.span.clone())
                }
                Value::Framed(framed) => {
                    let inner = quoter.value_marking(&framed.inner, path, spot);
                    return quoter.frames(&framed.frames, inner);
                }
            };
            if path.is_some_and(<[usize]>::is_empty) {
                *spot = Some(term.clone());
            }
            term
        })
    }

    fn frames(&mut self, frames: &Frames, mut body: Term) -> Term {
        for leaf in frames.innermost_first() {
            if self.is_full() {
                break;
            }
            body = self.node(|quoter| match leaf {
                Leaf::Mark(mark) => Kind::Mark { mark: mark.clone(), body }.into(),
                Leaf::Binding(binding) => quoter.frame(binding, body),
            });
        }
        body
    }

    fn frame(&mut self, binding: &Binding, body: Term) -> Term {
        match binding.content() {
            Content::Value(value) => Kind::Let { binder: binding.binder(), bound: self.value(value), body }.into(),
            Content::Recursive(code) => {
                Kind::LetRec { binder: binding.binder(), function: self.lambda(&code.function, Some(binding), 0), body }
                    .into()
            }
            _ => body,
        }
    }

    /// `λx. letrec z = λx.e in e`
    pub(super) fn unrolled(&mut self, code: &LetRec, env: Environment) -> Term {
        let (parameter, body) = (code.function.parameter.binder.clone(), self.unrolling(code, env));
        Term::new(Kind::Lambda { parameter, body }, code.function.span.clone())
    }

    /// The body of that.
    pub(super) fn unrolling(&mut self, code: &LetRec, env: Environment) -> Term {
        let (function, body) = (self.lambda(&code.function, env, 1), self.code(&code.function.body, env, 2));
        Kind::LetRec { binder: code.site.binder.clone(), function, body }.into()
    }

    pub(super) fn lambda(&mut self, code: &Lambda, env: Environment, depth: u32) -> Term {
        let body = self.code(&code.body, env, depth + 1);
        Term::new(Kind::Lambda { parameter: code.parameter.binder.clone(), body }, code.span.clone())
    }

    /// `depth` binders of the code lie between it and `env`.
    pub(super) fn code(&mut self, code: &Code, env: Environment, depth: u32) -> Term {
        self.node(|quoter| match code {
            Code::Var(index, occurrence) => {
                let name = match (index.checked_sub(depth), env) {
                    (None, _) => occurrence.site.binder.name.clone(),
                    (Some(index), None) => Name { tag: Tag::Fresh(index), ..occurrence.site.binder.name.clone() },
                    (Some(index), Some(env)) => match env.get(index).occurrence() {
                        Value::Name(binding) => binding.name(),
                        value => return quoter.value(&value),
                    },
                };
                Term::new(Kind::Var(name), occurrence.span.clone())
            }
            Code::Const(constant) => Kind::Const(constant.clone()).into(),
            Code::Lambda(code) => quoter.lambda(code, env, depth),
            Code::Let(code) => {
                let (bound, body) = (quoter.code(&code.bound, env, depth), quoter.code(&code.body, env, depth + 1));
                Kind::Let { binder: code.site.binder.clone(), bound, body }.into()
            }
            Code::LetRec(code) => {
                let (function, body) =
                    (quoter.lambda(&code.function, env, depth + 1), quoter.code(&code.body, env, depth + 1));
                Kind::LetRec { binder: code.site.binder.clone(), function, body }.into()
            }
            Code::Mark(code) => {
                Kind::Mark { mark: code.mark.clone(), body: quoter.code(&code.body, env, depth) }.into()
            }
            Code::Form(form) => quoter.form(form, Vec::new(), env, depth),
            Code::Object(term) => term.clone(),
        })
    }

    /// `operands` are the first ones, quoted already.
    pub(super) fn form(&mut self, form: &Form, mut operands: Vec<Term>, env: Environment, depth: u32) -> Term {
        let rest = form.operands.get(operands.len()..).unwrap_or_default();
        operands.extend(rest.iter().map(|operand| self.code(operand, env, depth)));
        let arms = (form.arms.iter()).map(|arm| syntax::Arm {
            pattern: arm.pattern.clone(),
            body: self.code(&arm.body, env, depth + arm.sites.len() as u32),
        });
        Term::new(Kind::Form(syntax::Form { op: form.op.clone(), operands, arms: arms.collect() }), form.span.clone())
    }

    pub fn thread(&mut self, thread: &Thread, wanted: Option<Spot>) -> Snapshot {
        let (place, depth) = match wanted {
            None => (None, None),
            Some(Spot::Redex(Redex::Operand(place)) | Spot::Result(Redex::Operand(place))) => (Some(place), None),
            Some(Spot::Redex(Redex::Let)) => (None, thread.frames.len().checked_sub(1)),
            Some(Spot::Redex(_)) => (None, Some(thread.frames.len())),
            Some(Spot::Result(_)) => (None, Some(thread.floor)),
        };
        let (mut values, mut spot) = (thread.values.as_slice(), None);
        let mut term = match &thread.focus {
            Focus::Code(code, env) => self.code(code, Some(env), 0),
            Focus::Value(value) => self.value(value),
            Focus::Form(ready) => self.ready(ready, &mut values, None, place, &mut spot),
            Focus::Unroll(parameter) => match Unrolling::of(parameter) {
                Some(Unrolling { frame, body, env }) => {
                    let body = self.code(&body, Some(&env), 0);
                    self.frame(&frame, body)
                }
                None => Kind::Var(parameter.name()).into(),
            },
        };
        for (index, frame) in thread.frames.iter().enumerate().rev() {
            self.reserved.grow(PRINTED_NODE_BYTES);
            if self.is_full() {
                break;
            }
            spot = spot.or_else(|| (depth == Some(index + 1)).then(|| term.clone()));
            term = match frame {
                Frame::Form(ready) => self.ready(ready, &mut values, Some(term), None, &mut None),
                Frame::Let(code, env) => Kind::Let {
                    binder: code.site.binder.clone(),
                    bound: term,
                    body: self.code(&code.body, Some(env), 1),
                }
                .into(),
                Frame::Bound(frames) => self.frames(frames, term),
                Frame::Resume(resume) => Kind::Let {
                    binder: resume.binding.binder(),
                    bound: term,
                    body: deep(|| self.thread(&resume.rest, None).term),
                }
                .into(),
            };
        }
        Snapshot { spot: spot.or_else(|| (depth == Some(0)).then(|| term.clone())), term }
    }

    /// Takes the form's values off the end of `values`.
    fn ready(
        &mut self,
        ready: &Ready,
        values: &mut &[Value],
        hole: Option<Term>,
        place: Option<&Place>,
        spot: &mut Option<Term>,
    ) -> Term {
        let (before, own) = values.split_at(values.len() - ready.done);
        *values = before;
        let path = |index| place.filter(|place| place.operand == index).map(|place| &*place.path);
        let operands = own
            .iter()
            .enumerate()
            .map(|(index, value)| self.value_marking(value, path(index), spot))
            .chain(hole)
            .collect();
        self.form(&ready.form, operands, Some(&ready.env), 0)
    }
}

impl Thread {
    pub fn term(&self) -> Result<Term, Limit> {
        Quoter::with(|quoter| quoter.thread(self, None).term)
    }
}

impl Value {
    pub fn term(&self) -> Result<Term, Limit> {
        Quoter::with(|quoter| quoter.value(self))
    }

    /// The start of the value, without its frames, for use inside a message.
    pub fn brief(&self) -> String {
        let mut quoter = Quoter { nodes: MAX_TERM_NODES - 2000, ..Quoter::default() };
        let term = quoter.value(self.bare());
        if quoter.is_full() { "…".to_owned() } else { term.brief() }
    }
}
