//! Builds the literal term that the engine's state stands for, or as much of it as an [`Outline`] says.

use super::code::{Lambda, LetRec};
use super::runner::{Limit, MAX_TERM_NODES};
use super::{Address, Binding, Code, Content, Context, ContextFrame, Data, Form, Frames, Innermost, Leaf, Operands};
use super::{Arm, Outline, Part, Site, Snapshot, Thread, Timestamp, Value, Within};
use crate::memory::{self, Account, Charge};
use crate::syntax::{self, Binder, Cell, Constant, Fold, Hidden, Kind, Name, Op, Recursive, Span, Tag, Term, deep};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A snapshot's term, and the occurrence in it that is marked.
pub(crate) struct Marked {
    pub whole: Term,
    pub part: Term,
}

/// Sharing can make the literal term exponentially larger than the state, so its nodes are counted.
#[derive(Default)]
pub(crate) struct Quoter {
    nodes: u64,
    /// The memory that printing the terms will take is set aside as they are built.
    reserved: Charge,
    /// Within a package, the numbers that it gives to its cells.
    pub cells: Option<LocalCells>,
    /// If there is one, all else is folded.
    pub outline: Option<Outline>,
    /// Where in the outline it is.
    position: Within,
    /// If there is a set, the `let` frames that are not in it are left out.
    pub kept: Option<Rc<FxHashSet<Timestamp>>>,
    pub folds: Vec<Folded>,
    /// If there is a list, it gets the names that may need a tag.
    pub named: Option<Vec<Named>>,
}

pub(crate) type LocalCells = Rc<BTreeMap<Cell, Cell>>;

/// What a fold hides.
#[derive(Clone)]
pub(crate) struct Folded {
    pub contents: Contents,
    pub cells: Option<LocalCells>,
}

#[derive(Clone)]
pub(crate) enum Contents {
    Part(Part),
    /// All but this many outer frames.
    Frames(Context, usize),
}

pub(crate) enum Named {
    Frame(Binding),
    /// A binder in code, with its tag.
    Code(Name, u32),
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

    /// Quotes a part, unless the outline folds this occurrence of it.
    fn unless_folded<T>(
        &mut self,
        address: impl FnOnce() -> Option<Address>,
        quote: impl FnOnce(&mut Quoter) -> T,
    ) -> Option<T> {
        let within = match self.outline.as_mut().and_then(|outline| Some((outline, address()?))) {
            Some((outline, address)) => outline.take(self.position, address)?,
            None => self.position,
        };
        Some(self.inside(within, quote))
    }

    fn inside<T>(&mut self, within: Within, quote: impl FnOnce(&mut Quoter) -> T) -> T {
        let outer = std::mem::replace(&mut self.position, within);
        let quoted = quote(self);
        self.position = outer;
        quoted
    }

    fn fold(&mut self, contents: Contents, hides: Hidden, inside: Option<Term>) -> Term {
        let fold = Fold { number: self.folds.len(), hides };
        self.folds.push(Folded { contents, cells: self.cells.clone() });
        Term::form(Op::Fold(fold), inside.into_iter().collect(), Span::default())
    }

    fn fold_part(&mut self, part: Part, inside: Option<Term>) -> Term {
        let hides = part.hidden();
        self.fold(Contents::Part(part), hides, inside)
    }

    fn name(&mut self, binding: &Binding) -> Name {
        self.named.iter_mut().for_each(|named| named.push(Named::Frame(binding.clone())));
        binding.name()
    }

    pub fn binder(&mut self, binding: &Binding) -> Rc<Binder> {
        Rc::new(Binder { name: self.name(binding), ..Binder::clone(&binding.site().binder) })
    }

    /// A binder in code.
    fn written(&mut self, site: &Site) -> Rc<Binder> {
        let tag = site.binder.written_tag.max(if self.outline.is_some() { site.tag_when_folded } else { 0 });
        let named = self.named.iter_mut().filter(|_| tag > 0);
        named.for_each(|named| named.push(Named::Code(site.binder.name.clone(), tag)));
        site.binder.clone()
    }

    pub fn part(&mut self, part: &Part) -> Term {
        match part {
            Part::Value(value) => self.value(value),
            Part::Code(code, env, depth) => self.code(code, Some(env), *depth),
            Part::Frames(frames) => self.frames(frames, Term::form(Op::Hole, Vec::new(), Span::default())),
        }
    }

    pub fn value(&mut self, value: &Value) -> Term {
        let opened = self.unless_folded(|| Address::of_value(value), |quoter| quoter.opened_value(value));
        opened.unwrap_or_else(|| self.fold_part(Part::Value(value.clone()), None))
    }

    fn opened_value(&mut self, value: &Value) -> Term {
        self.node(|quoter| match value {
            Value::Const(constant) => Kind::Const(constant.clone()).into(),
            Value::Name(binding) => Kind::Var(quoter.name(binding)).into(),
            Value::Function(code, env) => quoter.lambda(code, Some(env), 0),
            Value::Unrolled(binding) => match binding.content() {
                Content::Unrolled(member) => quoter.unrolled(&member.code, member.index(), binding.outside_group()),
                _ => Kind::Var(binding.name()).into(),
            },
            Value::Object(object) => object.quote(quoter),
            Value::Data(data) => quoter.data(data, None),
            Value::Framed(framed) => {
                let inner = quoter.value(&framed.inner);
                quoter.frames(&framed.frames, inner)
            }
        })
    }

    /// `hole` is a part's place, and the term to put there.
    fn data(&mut self, data: &Data, hole: Option<(usize, Term)>) -> Term {
        let op = match &data.form.op {
            Op::Construct(name, _) => Op::Construct(name.clone(), Some(data.identity)),
            Op::Cell(cell) => Op::Cell(*self.cells.as_ref().and_then(|cells| cells.get(cell)).unwrap_or(cell)),
            op => op.clone(),
        };
        Term::form(op, self.values(&data.parts, hole), data.form.span.clone())
    }

    /// The hole may come right after them.
    fn values(&mut self, values: &[Value], mut hole: Option<(usize, Term)>) -> Vec<Term> {
        let mut terms = Vec::with_capacity(values.len() + 1);
        for (index, value) in values.iter().enumerate() {
            terms.push(hole.take_if(|(at, _)| *at == index).map_or_else(|| self.value(value), |(_, term)| term));
        }
        terms.extend(hole.map(|(_, term)| term));
        terms
    }

    fn frames(&mut self, frames: &Frames, body: Term) -> Term {
        let opened = self.unless_folded(|| Address::of_frames(frames), |it| it.opened_frames(frames, body.clone()));
        opened.unwrap_or_else(|| self.fold_part(Part::Frames(frames.clone()), Some(body)))
    }

    fn opened_frames(&mut self, frames: &Frames, mut body: Term) -> Term {
        for leaf in frames.innermost_first() {
            if self.is_full() {
                break;
            }
            body = match leaf {
                Leaf::Mark(mark) => self.node(|_| Kind::Mark { mark: mark.clone(), body }.into()),
                Leaf::Binding(binding) => self.frame(binding, body),
            };
        }
        body
    }

    fn frame(&mut self, binding: &Binding, body: Term) -> Term {
        if self.kept.as_ref().is_some_and(|kept| !kept.contains(&binding.stamp())) {
            return body;
        }
        self.node(|quoter| match binding.content() {
            Content::Value(value) => {
                Kind::Let { binder: quoter.binder(binding), bound: quoter.value(value), body }.into()
            }
            // The frames of one `letrec` are written as one.
            Content::Recursive(_) if body.definitions().iter().any(|(binder, _)| binder.name == binding.name()) => body,
            Content::Recursive(member) => {
                let (env, group) = (binding.last_member(), binding.group());
                let functions = group.iter().zip(&member.code.functions).map(|(own, it)| {
                    let function = quoter.lambda(&it.function, Some(&env), 0);
                    Recursive { binder: quoter.binder(own), function }
                });
                Kind::LetRec { functions: functions.collect(), body }.into()
            }
            _ => body,
        })
    }

    /// `λx. letrec … z = λx.e … in e`, for the function `z` at this index.
    pub(super) fn unrolled(&mut self, code: &LetRec, index: usize, env: Environment) -> Term {
        let function = &code.functions[index].function;
        let (parameter, body) = (self.written(&function.parameter), self.unrolling(code, index, env));
        Term::new(Kind::Lambda { parameter, body }, function.span.clone())
    }

    /// The body of that. A folded term shows `e` only once.
    pub(super) fn unrolling(&mut self, code: &LetRec, index: usize, env: Environment) -> Term {
        let outline = self.outline.as_mut().map(std::mem::take);
        let functions = self.functions(code, env, 0);
        self.outline = outline;
        Kind::LetRec { functions, body: self.code(&code.functions[index].function.body, env, code.binders() + 1) }
            .into()
    }

    /// `depth` binders lie between the `letrec` and `env`.
    pub(super) fn functions(&mut self, code: &LetRec, env: Environment, depth: u32) -> Vec<Recursive> {
        let each = |it: &super::code::Recursive| {
            let function = self.lambda(&it.function, env, depth + code.binders());
            Recursive { binder: self.written(&it.site), function }
        };
        code.functions.iter().map(each).collect()
    }

    pub(super) fn lambda(&mut self, code: &Lambda, env: Environment, depth: u32) -> Term {
        let body = self.code(&code.body, env, depth + 1);
        Term::new(Kind::Lambda { parameter: self.written(&code.parameter), body }, code.span.clone())
    }

    /// `depth` binders of the code lie between it and `env`.
    pub(super) fn code(&mut self, code: &Code, env: Environment, depth: u32) -> Term {
        let Some(binding) = env else { return self.opened_code(code, env, depth) };
        let opened = self.unless_folded(|| Address::of_code(code, binding), |it| it.opened_code(code, env, depth));
        opened.unwrap_or_else(|| self.fold_part(Part::code(code, binding, depth), None))
    }

    fn opened_code(&mut self, code: &Code, env: Environment, depth: u32) -> Term {
        self.node(|quoter| match code {
            Code::Var(index, occurrence) => {
                let name = match (index.checked_sub(depth), env) {
                    (None, _) => quoter.written(&occurrence.site).name.clone(),
                    (Some(index), None) => Name { tag: Tag::Fresh(index), ..occurrence.site.binder.name.clone() },
                    (Some(index), Some(env)) => match env.get(index).occurrence() {
                        Value::Name(binding) => quoter.name(&binding),
                        value => return quoter.value(&value),
                    },
                };
                Term::new(Kind::Var(name), occurrence.span.clone())
            }
            Code::Const(constant) => Kind::Const(constant.clone()).into(),
            Code::Lambda(code) => quoter.lambda(code, env, depth),
            Code::Let(code) => {
                let (bound, body) = (quoter.code(&code.bound, env, depth), quoter.code(&code.body, env, depth + 1));
                Kind::Let { binder: quoter.written(&code.site), bound, body }.into()
            }
            Code::LetRec(code) => {
                let functions = quoter.functions(code, env, depth);
                Kind::LetRec { functions, body: quoter.code(&code.body, env, depth + code.binders()) }.into()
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
        let arms = self.arms(&form.arms, env, depth);
        Term::new(Kind::Form(syntax::Form { op: form.op.clone(), operands, arms }), form.span.clone())
    }

    pub(super) fn arms(&mut self, arms: &[Arm], env: Environment, depth: u32) -> Vec<syntax::Arm> {
        let arms = arms.iter().map(|arm| {
            arm.sites.iter().for_each(|site| drop(self.written(site)));
            syntax::Arm {
                pattern: arm.pattern.clone(),
                body: self.code(&arm.body, env, depth + arm.sites.len() as u32),
            }
        });
        arms.collect()
    }

    fn operands(&mut self, Operands { ready, values }: &Operands, hole: Option<(usize, Term)>) -> Term {
        let operands = self.values(values, hole);
        self.form(&ready.form, operands, Some(&ready.env), 0)
    }

    pub fn snapshot(&mut self, snapshot: &Snapshot) -> Marked {
        let focus = match &snapshot.focus {
            Innermost::Part(part) => self.part(part),
            Innermost::Form(operands) => self.operands(operands, None),
        };
        let part = self.context(&snapshot.context, snapshot.outside, focus);
        Marked { whole: self.context(snapshot.context.first(snapshot.outside), 0, part.clone()), part }
    }

    /// Puts all but the `outside` outermost frames around a term.
    pub fn context(&mut self, mut context: &Context, outside: usize, mut term: Term) -> Term {
        while let Some((frame, outer)) = context.split().filter(|_| context.len() > outside && !self.is_full()) {
            let Some(&gap) = self.outline.as_ref().and_then(|outline| outline.gaps.get(&context.address())) else {
                (term, context) = (self.inside(Within::Frame(frame), |quoter| quoter.around(frame, term)), outer);
                continue;
            };
            let beyond = context.first(gap.from);
            if !gap.is_empty {
                let hides = Hidden::Context(context.census().without(beyond.census()));
                term = self.fold(Contents::Frames(context.clone(), gap.from), hides, Some(term));
            }
            context = beyond;
        }
        term
    }

    fn around(&mut self, frame: &ContextFrame, inner: Term) -> Term {
        match frame {
            ContextFrame::Binding(binding) => self.frame(binding, inner),
            ContextFrame::Mark(mark) => self.node(|_| Kind::Mark { mark: mark.clone(), body: inner }.into()),
            ContextFrame::Form(operands, hole) => self.node(|quoter| quoter.operands(operands, Some((*hole, inner)))),
            ContextFrame::Data(data, hole) => self.node(|quoter| quoter.data(data, Some((*hole, inner)))),
            ContextFrame::Let(code, env) => self.node(|quoter| {
                let body = quoter.code(&code.body, Some(env), 1);
                Kind::Let { binder: quoter.written(&code.site), bound: inner, body }.into()
            }),
            ContextFrame::Resume(binding, rest) => self.node(|quoter| {
                Kind::Let { binder: quoter.binder(binding), bound: inner, body: quoter.snapshot(rest).whole }.into()
            }),
        }
    }
}

impl Snapshot {
    pub fn term(&self) -> Result<Term, Limit> {
        Quoter::with(|quoter| quoter.snapshot(self).whole)
    }
}

impl Thread {
    pub fn term(&self) -> Result<Term, Limit> {
        self.snapshot().term()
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
