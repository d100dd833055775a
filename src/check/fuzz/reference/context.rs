//! The grammars of values, contexts and redexes, and every way in which they split a term.

use crate::syntax::{Binder, Form, Kind, Mark, Name, Op, Owner, Tag, Term, deep};
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::check::fuzz) enum Timing {
    Construct,
    Redex,
    Destruct,
}

/// A term with a hole in place of one child.
#[derive(Clone)]
pub(super) struct Frame {
    pub term: Term,
    pub hole: usize,
}

/// Outermost first.
#[derive(Clone, Default)]
pub(super) struct Context(pub Vec<Frame>);

/// `E3.redex`
pub(super) struct Site {
    pub context: Context,
    pub redex: Term,
}

impl Timing {
    pub fn named(strategy: &str) -> Option<Timing> {
        match strategy {
            "construct" => Some(Timing::Construct),
            "redex" => Some(Timing::Redex),
            "destruct" => Some(Timing::Destruct),
            _ => None,
        }
    }

    pub(super) fn is_value(self, term: &Term) -> bool {
        let has_frames = self != Timing::Construct;
        deep(|| match term.kind() {
            Kind::Const(_) | Kind::Lambda { .. } | Kind::Marshalled(_) => true,
            Kind::Var(name) => name.tag == Tag::Library || self == Timing::Destruct,
            Kind::Let { bound, body, .. } => has_frames && self.is_value(bound) && self.is_value(body),
            Kind::LetRec { body, .. } => has_frames && self.is_value(body),
            Kind::Mark { body, .. } => self.is_value(body),
            Kind::Form(Form { op: Op::Member(path), .. }) => {
                self == Timing::Destruct && matches!(path.owner, Owner::Newest(_))
            }
            Kind::Form(form) => form.op.constructs() && form.operands.iter().all(|operand| self.is_value(operand)),
        })
    }

    /// Whether `A1` or `A2` has a frame with its hole at this child.
    fn is_frame(self, term: &Term, hole: usize) -> bool {
        match term.kind() {
            Kind::Let { bound, .. } => hole == 0 || (self != Timing::Construct && self.is_value(bound)),
            Kind::LetRec { functions, .. } => hole == functions.len() && self != Timing::Construct,
            Kind::Mark { .. } => true,
            Kind::Form(form) => evaluated(form)
                .get(..=hole)
                .is_some_and(|operands| operands[..hole].iter().all(|operand| self.is_value(operand))),
            _ => false,
        }
    }

    /// Whether it is the left side of a rule, or of an error.
    fn is_redex(self, term: &Term) -> bool {
        match term.kind() {
            Kind::Var(name) => name.tag != Tag::Library && self != Timing::Destruct,
            Kind::Let { bound, .. } => self == Timing::Construct && self.is_value(bound),
            Kind::LetRec { .. } => self == Timing::Construct,
            Kind::Form(Form { op: Op::Member(path), .. }) => {
                self != Timing::Destruct || matches!(path.owner, Owner::Exactly(_))
            }
            Kind::Form(form) => !form.op.constructs() && evaluated(form).iter().all(|operand| self.is_value(operand)),
            _ => false,
        }
    }

    /// Tries every context that the grammar allows, so that finding just one redex is a fact and not a habit.
    pub(super) fn decompositions(self, term: &Term) -> Vec<Site> {
        let mut sites = Vec::new();
        self.search(&mut Context::default(), term, &mut sites);
        sites
    }

    fn search(self, context: &mut Context, term: &Term, sites: &mut Vec<Site>) {
        if self.is_redex(term) {
            sites.push(Site { context: context.clone(), redex: term.clone() });
        }
        for (hole, child) in term.children().iter().enumerate().filter(|(hole, _)| self.is_frame(term, *hole)) {
            context.0.push(Frame { term: term.clone(), hole });
            deep(|| self.search(context, child.term, sites));
            context.0.pop();
        }
    }
}

fn evaluated(form: &Form) -> &[Term] {
    let is_channel = |term| matches!(Context::peel(term).1.as_form(), Some((Op::Channel(_), _)));
    match form.op {
        Op::If | Op::Sequence => &form.operands[..1],
        Op::Send | Op::Receive if !is_channel(&form.operands[0]) => &form.operands[..1],
        _ => &form.operands,
    }
}

impl Frame {
    /// Those of `let z = u in _` or `letrec z = λx.e and … in _`.
    pub fn definitions(&self) -> Vec<(&Rc<Binder>, &Term)> {
        let definitions = self.term.definitions();
        if self.hole == definitions.len() { definitions.into_vec() } else { Vec::new() }
    }

    pub fn bound(&self, name: &Name) -> Option<&Term> {
        self.definitions().into_iter().find(|(binder, _)| binder.name == *name).map(|(_, bound)| bound)
    }

    pub fn is_recursive(&self) -> bool {
        matches!(self.term.kind(), Kind::LetRec { .. })
    }

    pub fn mark(&self) -> Option<&Mark> {
        if let Kind::Mark { mark, .. } = self.term.kind() { Some(mark) } else { None }
    }

    pub fn plug(&self, filling: &Term) -> Term {
        let mut children = 0..;
        self.term.map(Rc::clone, |child| if children.next() == Some(self.hole) { filling } else { child }.clone())
    }
}

impl Context {
    /// Splits a value into `E2` and what is inside.
    pub fn peel(value: &Term) -> (Context, Term) {
        let (mut frames, mut term) = (Vec::new(), value);
        loop {
            let (hole, inside) = match term.kind() {
                Kind::Let { body, .. } | Kind::LetRec { body, .. } => (term.definitions().len(), body),
                Kind::Mark { body, .. } => (0, body),
                _ => return (Context(frames), term.clone()),
            };
            frames.push(Frame { term: term.clone(), hole });
            term = inside;
        }
    }

    pub fn plug(&self, filling: &Term) -> Term {
        self.0.iter().rev().fold(filling.clone(), |inside, frame| frame.plug(&inside))
    }

    pub fn then(&self, inner: &Context) -> Context {
        Context([&self.0[..], &inner.0].concat())
    }

    pub fn entering(mut self, term: &Term, hole: usize) -> Context {
        self.0.push(Frame { term: term.clone(), hole });
        self
    }

    /// The frames outside the one at `index`, and those inside it.
    pub fn around(&self, index: usize) -> (Context, Context) {
        (Context(self.0[..index].to_vec()), Context(self.0[index + 1..].to_vec()))
    }

    pub fn keeping(&self, wanted: impl Fn(&Frame) -> bool) -> Context {
        Context(self.0.iter().filter(|frame| wanted(frame)).cloned().collect())
    }

    /// Its `let`s, `letrec`s and marks.
    pub fn binding_frames(&self) -> Context {
        self.keeping(|frame| !frame.definitions().is_empty() || frame.mark().is_some())
    }

    pub fn binders(&self) -> impl DoubleEndedIterator<Item = &Rc<Binder>> {
        self.0.iter().flat_map(Frame::definitions).map(|(binder, _)| binder)
    }

    pub fn binding_of(&self, name: &Name) -> Option<&Frame> {
        self.0.iter().rfind(|frame| frame.bound(name).is_some())
    }
}

impl Site {
    pub fn becomes(&self, rule: &'static str, result: &Term) -> super::Stepped {
        Ok((rule, self.context.plug(result)))
    }
}
