//! Builds the literal term that the engine's state stands for.

use super::code::Lambda;
use super::runner::{Limit, MAX_TERM_NODES};
use super::share::Shared;
use super::thread::Unrolling;
use super::{Binding, Code, Content, Focus, Form, Frame, Frames, Leaf, Place, Ready, Redex, Thread, Value};
use crate::syntax::{self, Constant, Kind, Op, Term, deep};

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
    /// If set, closed values are named, and not copied.
    pub shared: Option<Shared>,
}

impl Quoter {
    /// Fails if the terms that `quote` builds are too large.
    pub fn with<T>(quote: impl FnOnce(&mut Quoter) -> T) -> Result<T, Limit> {
        let mut quoter = Quoter::default();
        let quoted = quote(&mut quoter);
        quoter.within_limit().map(|()| quoted)
    }

    pub fn within_limit(&self) -> Result<(), Limit> {
        if self.nodes > MAX_TERM_NODES { Err(Limit::Size) } else { Ok(()) }
    }

    fn node(&mut self, build: impl FnOnce(&mut Quoter) -> Term) -> Term {
        self.nodes += 1;
        if self.nodes > MAX_TERM_NODES { Kind::Const(Constant::Unit).into() } else { deep(|| build(self)) }
    }

    pub fn value(&mut self, value: &Value) -> Term {
        self.value_marking(value, None, &mut None)
    }

    /// Sets `spot` to the term at the end of `path`.
    fn value_marking(&mut self, value: &Value, path: Option<&[usize]>, spot: &mut Option<Term>) -> Term {
        self.share(value).unwrap_or_else(|| self.written(value, path, spot))
    }

    pub(super) fn written(&mut self, value: &Value, path: Option<&[usize]>, spot: &mut Option<Term>) -> Term {
        self.node(|quoter| {
            let term = match value {
                Value::Const(constant) => Kind::Const(constant.clone()).into(),
                Value::Name(binding) => Kind::Var(binding.name()).into(),
                Value::Function(code, env) => quoter.lambda(code, env, 0),
                Value::Unrolled(binding) => quoter.unrolled(binding),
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
            if self.nodes > MAX_TERM_NODES {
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
        self.note_frame(binding);
        match binding.content() {
            Content::Value(value) => Kind::Let { binder: binding.binder(), bound: self.value(value), body }.into(),
            Content::Recursive(code) => {
                Kind::LetRec { binder: binding.binder(), function: self.lambda(&code.function, binding, 0), body }
                    .into()
            }
            _ => body,
        }
    }

    /// `λx. letrec z = λx.e in e`
    fn unrolled(&mut self, binding: &Binding) -> Term {
        let (Content::Unrolled(code), Some(env)) = (binding.content(), binding.parent()) else {
            return Kind::Var(binding.name()).into();
        };
        let (function, body) = (self.lambda(&code.function, env, 1), self.code(&code.function.body, env, 2));
        let body = Kind::LetRec { binder: code.site.binder.clone(), function, body }.into();
        Term::new(Kind::Lambda { parameter: code.function.parameter.binder.clone(), body }, code.function.span.clone())
    }

    fn lambda(&mut self, code: &Lambda, env: &Binding, depth: u32) -> Term {
        let body = self.code(&code.body, env, depth + 1);
        Term::new(Kind::Lambda { parameter: code.parameter.binder.clone(), body }, code.span.clone())
    }

    /// `depth` binders of the code lie between it and `env`.
    fn code(&mut self, code: &Code, env: &Binding, depth: u32) -> Term {
        self.node(|quoter| match code {
            Code::Var(index, occurrence) => match index.checked_sub(depth).map(|index| env.get(index).occurrence()) {
                None => Term::new(Kind::Var(occurrence.site.binder.name.clone()), occurrence.span.clone()),
                Some(Value::Name(binding)) => Term::new(Kind::Var(binding.name()), occurrence.span.clone()),
                Some(value) => quoter.value(&value),
            },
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
    fn form(&mut self, form: &Form, mut operands: Vec<Term>, env: &Binding, depth: u32) -> Term {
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
            Focus::Code(code, env) => self.code(code, env, 0),
            Focus::Value(value) => self.value(value),
            Focus::Form(ready) => self.ready(ready, &mut values, None, place, &mut spot),
            Focus::Unroll(parameter) => match Unrolling::of(parameter) {
                Some(Unrolling { frame, body, env }) => {
                    let body = self.code(&body, &env, 0);
                    self.frame(&frame, body)
                }
                None => Kind::Var(parameter.name()).into(),
            },
        };
        for (index, frame) in thread.frames.iter().enumerate().rev() {
            spot = spot.or_else(|| (depth == Some(index + 1)).then(|| term.clone()));
            term = match frame {
                Frame::Form(ready) => self.ready(ready, &mut values, Some(term), None, &mut None),
                Frame::Let(code, env) => {
                    Kind::Let { binder: code.site.binder.clone(), bound: term, body: self.code(&code.body, env, 1) }
                        .into()
                }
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
        self.form(&ready.form, operands, &ready.env, 0)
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
        let mut quoter = Quoter { nodes: MAX_TERM_NODES - 2000, shared: None };
        let term = quoter.value(self.bare());
        if quoter.nodes > MAX_TERM_NODES { "…".to_owned() } else { term.brief() }
    }
}
