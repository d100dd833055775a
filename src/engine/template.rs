//! The term of a fragment of code, with a variable in the place of each value that stands in it.
//!
//! Every closure of `fun y -> x + x * y` has the template `fun y -> x₁ + x₂ * y`. Each occurrence is a part of its own,
//! since in the literal term each is a copy.

use super::graph::{Fragment, Node};
use super::runner::Limit;
use super::{Code, Quoter};
use crate::memory::Table;
use crate::syntax::{Binder, Constant, Kind, Name, Op, Span, Tag, Term};
use crate::types::scheme::OpenTerm;
use std::mem::Discriminant;
use std::rc::Rc;

pub(crate) struct Template {
    /// Its parts are the operands, and then the occurrences of captured variables.
    pub open: Rc<OpenTerm>,
    /// The number of each captured variable in the environment.
    pub(super) captured: Vec<u32>,
    /// Keeps the address of the code from being used again.
    _fragment: Fragment,
}

#[derive(Default)]
pub(crate) struct Templates(Table<(Discriminant<Fragment>, *const (), usize), Rc<Template>>);

impl Templates {
    pub fn of(&mut self, Node { fragment, .. }: &Node) -> Result<Rc<Template>, Limit> {
        let (code, operands) = match fragment {
            Fragment::Function(code) => (Rc::as_ptr(code).cast(), 0),
            Fragment::Unrolled(code, index) | Fragment::Unrolling(code, index) => {
                (Rc::as_ptr(&code.functions[*index].function).cast(), 0)
            }
            Fragment::RecursiveFrame(code) => (Rc::as_ptr(code).cast(), 0),
            Fragment::Frame(site) => (Rc::as_ptr(site).cast(), 1),
            Fragment::Form(form, operands) => (Rc::as_ptr(form).cast(), *operands),
            Fragment::Let(code) => (Rc::as_ptr(code).cast(), 1),
            // Only a thread's focus is such code.
            Fragment::Code(_) => return Template::new(fragment, 0).map(Rc::new),
        };
        let key = (std::mem::discriminant(fragment), code, operands);
        if let Some(known) = self.0.get(&key) {
            return Ok(known.clone());
        }
        let template = Rc::new(Template::new(fragment, operands)?);
        self.0.insert(key, template.clone());
        Ok(template)
    }
}

fn part(number: usize) -> Name {
    Name { ident: "_".into(), tag: Tag::Written(number as u32) }
}

impl Template {
    /// Whether the two are the same code but for the names of binders, their types and their places.
    pub fn is_like(self: &Rc<Self>, other: &Rc<Template>) -> bool {
        Rc::ptr_eq(self, other) || self.open.term == other.open.term
    }

    fn new(fragment: &Fragment, operands: usize) -> Result<Template, Limit> {
        let operand = |number, span: &Span| Term::new(Kind::Var(part(number)), span.clone());
        let own_name = |binder: &Binder| Term::from(Kind::Var(binder.name.clone()));
        let term = Quoter::with(|quoter| match fragment {
            Fragment::Function(code) => quoter.lambda(code, None, 0),
            Fragment::Unrolled(code, index) => quoter.unrolled(code, *index, None),
            Fragment::Unrolling(code, index) => quoter.unrolling(code, *index, None),
            Fragment::Frame(site) => {
                let binder = site.binder.clone();
                Kind::Let { bound: operand(0, &binder.span), body: own_name(&binder), binder }.into()
            }
            Fragment::RecursiveFrame(code) => {
                let functions = quoter.functions(code, None, 0);
                let names = functions.iter().rev().map(|it| own_name(&it.binder));
                let body = names.reduce(|rest, name| Term::form(Op::Pair, vec![name, rest], Span::default()));
                body.map_or(Kind::Const(Constant::Unit), |body| Kind::LetRec { functions, body }).into()
            }
            Fragment::Form(form, _) => {
                let span = |number| form.operands.get(number).and_then(Code::span).unwrap_or(&form.span);
                quoter.form(form, (0..operands).map(|number| operand(number, span(number))).collect(), None, 0)
            }
            Fragment::Let(code) => {
                let (binder, body) = (code.site.binder.clone(), quoter.code(&code.body, None, 1));
                Kind::Let { bound: operand(0, code.bound.span().unwrap_or(&binder.span)), body, binder }.into()
            }
            Fragment::Code(code) => quoter.code(code, None, 0),
        })?;

        let mut captured = Vec::new();
        let mut capture = |variable: &Term, index: u32| {
            captured.push(index);
            operand(operands + captured.len() - 1, variable.span())
        };
        let term = match (fragment, term.kind()) {
            // Its environment starts with `x` and the functions. The outer `x` is free in it, and the inner is bound.
            (Fragment::Unrolling(code, called), Kind::LetRec { functions, .. }) => {
                let (parameter, mut children) = (&code.functions[*called].function.parameter.binder.name, 0..);
                term.map(Rc::clone, |child| {
                    let is_body = children.next() == Some(functions.len());
                    child.rewrite(&mut |variable| match variable.kind() {
                        Kind::Var(Name { tag: Tag::Fresh(index), .. }) => {
                            Some(capture(variable, index + code.binders() + 1))
                        }
                        Kind::Var(name) if is_body && name == parameter => Some(capture(variable, 0)),
                        _ => None,
                    })
                })
            }
            _ => term.rewrite(&mut |variable| match variable.kind() {
                Kind::Var(Name { tag: Tag::Fresh(index), .. }) => Some(capture(variable, *index)),
                _ => None,
            }),
        };
        // An unrolled function has its body twice, and the two copies of a binder may get different types.
        let term = term.map_binders(&|binder| Binder::clone(binder).into());
        let parts = (0..operands + captured.len()).map(part).collect();
        Ok(Template { open: Rc::new(OpenTerm { term, parts }), captured, _fragment: fragment.clone() })
    }
}
