//! Small constructors for residual terms, and renaming.

use crate::engine::Timestamp;
use crate::syntax::{
    Annotation, Arm, Binder, Constant, Form, Head, Ident, Kind, Name, Op, Pattern, PatternKind, Scope, Span, Tag, Term,
    Type,
};
use std::rc::Rc;

/// A name that no other binder has.
pub(super) fn fresh_name(ident: Ident) -> Name {
    Name { ident, tag: Tag::Running(Timestamp::next().0) }
}

pub(super) fn binder(name: Name) -> Rc<Binder> {
    Rc::new(Binder::new(name, Span::default()))
}

pub(super) fn annotated(binder: &Binder, ty: &Type) -> Rc<Binder> {
    Rc::new(Binder { annotation: Some(Annotation { ty: ty.clone(), written: true }), ..binder.clone() })
}

pub(super) fn variable(name: &Name) -> Term {
    Kind::Var(name.clone()).into()
}

pub(super) fn constant(constant: Constant) -> Term {
    Kind::Const(constant).into()
}

pub(super) fn form(op: Op, operands: impl IntoIterator<Item = Term>) -> Term {
    Term::form(op, operands.into_iter().collect(), Span::default())
}

/// A `match` or a `try`.
pub(super) fn cases(op: Op, subject: Term, arms: impl IntoIterator<Item = (Pattern, Term)>) -> Term {
    let arms = arms.into_iter().map(|(pattern, body)| Arm { pattern, body }).collect();
    Kind::Form(Form { op, operands: vec![subject], arms }).into()
}

pub(super) fn let_in(binder: Rc<Binder>, bound: Term, body: Term) -> Term {
    Kind::Let { binder, bound, body }.into()
}

pub(super) fn lambda(parameter: Rc<Binder>, body: Term) -> Term {
    Kind::Lambda { parameter, body }.into()
}

/// `fun p q -> body`, or `fun () -> body`.
pub(super) fn function(parameters: &[Rc<Binder>], body: Term) -> Term {
    if parameters.is_empty() {
        let annotation = Some(Annotation { ty: Type::of(Head::Unit), written: false });
        return lambda(Rc::new(Binder { annotation, ..Binder::new(fresh_name("_".into()), Span::default()) }), body);
    }
    parameters.iter().rev().fold(body, |body, parameter| lambda(parameter.clone(), body))
}

/// `name a b`, or `name ()`.
pub(super) fn call(name: &Name, mut arguments: Vec<Term>) -> Term {
    if arguments.is_empty() {
        arguments.push(constant(Constant::Unit));
    }
    arguments.into_iter().fold(variable(name), |function, argument| form(Op::Apply, [function, argument]))
}

/// `(a, b, c)`; just `a` for one part, and `()` for none.
pub(super) fn tuple(parts: Vec<Term>) -> Term {
    let nested = parts.into_iter().rev().reduce(|rest, first| form(Op::Pair, [first, rest]));
    nested.unwrap_or_else(|| constant(Constant::Unit))
}

pub(super) fn tuple_pattern(parts: Vec<Pattern>, span: &Span) -> Pattern {
    let pair = |rest, first| Pattern::new(PatternKind::Data(Op::Pair, vec![first, rest]), span.clone());
    parts.into_iter().rev().reduce(pair).unwrap_or_else(|| Pattern::new(PatternKind::Any, span.clone()))
}

/// `source; rest`, `let x = source in rest` or `match source with (x, y) -> rest`.
pub(super) fn unpacking(binders: &[Rc<Binder>], source: Term, rest: Term) -> Term {
    match binders {
        [] => form(Op::Sequence, [source, rest]),
        [only] => let_in(only.clone(), source, rest),
        _ => {
            let parts = binders.iter().map(|binder| Pattern::new(PatternKind::Bind(binder.clone()), Span::default()));
            cases(Op::Match, source, [(tuple_pattern(parts.collect(), &Span::default()), rest)])
        }
    }
}

pub(super) fn name_of(term: &Term) -> Option<&Name> {
    if let Kind::Var(name) = term.kind() { Some(name) } else { None }
}

/// The name of each variable in a term.
pub(super) fn mentions(term: &Term) -> impl Iterator<Item = &Name> {
    term.subterms().filter_map(name_of)
}

/// The same node with its children changed. `change` is told the position of each.
pub(super) fn map_children(term: &Term, mut change: impl FnMut(usize, &Term) -> Term) -> Term {
    let mut positions = 0..;
    term.map(Rc::clone, |child| change(positions.next().unwrap_or_default(), child))
}

/// `f a b` as `f` and `[a, b]`.
pub(super) fn spine(mut term: &Term) -> (&Term, Vec<&Term>) {
    let mut arguments = Vec::new();
    while let Some((Op::Apply, [function, argument])) = term.as_form() {
        arguments.push(argument);
        term = function;
    }
    arguments.reverse();
    (term, arguments)
}

/// `fun p q -> body` as `[p, q]` and `body`.
pub(super) fn curried(mut term: &Term) -> (Vec<&Rc<Binder>>, &Term) {
    let mut parameters = Vec::new();
    while let Kind::Lambda { parameter, body } = term.kind() {
        parameters.push(parameter);
        term = body;
    }
    (parameters, term)
}

/// Every binder in a term, in the order written. Those of a `letrec` come more than once.
pub(super) fn binders(term: &Term) -> impl Iterator<Item = &Rc<Binder>> {
    term.subterms().flat_map(|term| term.children().into_iter().flat_map(|child| child.binders))
}

/// Whether the term has at most this many nodes.
pub(super) fn is_within(term: &Term, nodes: usize) -> bool {
    term.subterms().nth(nodes).is_none()
}

/// Chooses the new name of each binder. `leave` is told when its scope is over.
pub(super) trait Renaming {
    fn enter(&mut self, binder: &Binder) -> Name;
    fn leave(&mut self, _new: &Name) {}
}

impl<F: FnMut(&Binder) -> Name> Renaming for F {
    fn enter(&mut self, binder: &Binder) -> Name {
        self(binder)
    }
}

/// The same term, with a name of its own for each binder and no inferred types.
pub(super) fn freshened(term: &Term) -> Term {
    renamed(term, &mut |binder: &Binder| fresh_name(binder.name.ident.clone()))
}

pub(super) fn renamed(term: &Term, renaming: &mut impl Renaming) -> Term {
    rename(term, &mut Scope::default(), renaming)
}

fn rename<'a>(term: &'a Term, scope: &mut Scope<'a, Name>, renaming: &mut impl Renaming) -> Term {
    match term.kind() {
        Kind::Var(name) => return Term::new(Kind::Var(scope.get(name).unwrap_or(name).clone()), term.span().clone()),
        Kind::Marshalled(_) => return term.clone(),
        _ => {}
    }
    let (mut names, mut children): (Vec<Name>, Vec<Term>) = Default::default();
    let (is_recursive, last) = (matches!(term.kind(), Kind::LetRec { .. }), term.children().len().saturating_sub(1));
    for (index, child) in term.children().into_iter().enumerate() {
        // All the children of a `letrec` are in the scope of the same binders.
        for binder in child.binders.iter().filter(|_| !is_recursive || index == 0) {
            let name = renaming.enter(binder);
            scope.push(&binder.name, name.clone());
            names.push(name);
        }
        children.push(crate::syntax::deep(|| rename(child.term, scope, renaming)));
        for binder in child.binders.iter().rev().filter(|_| !is_recursive || index == last) {
            scope.get(&binder.name).inspect(|name| renaming.leave(name));
            scope.pop(&binder.name);
        }
    }
    let (mut names, mut children) = (names.into_iter(), children.into_iter());
    let rebind = |old: &Rc<Binder>| {
        Rc::new(Binder { name: names.next().unwrap_or_else(|| old.name.clone()), inferred: None, ..Binder::clone(old) })
    };
    term.map(rebind, |old| children.next().unwrap_or_else(|| old.clone()))
}
