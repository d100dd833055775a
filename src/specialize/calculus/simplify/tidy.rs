//! Local rewrites that make residual code read as a person would write it.
//!
//! `let a = x in let b = a + 1 in let c = f b in c * 2` becomes `f (x + 1) * 2`. A pure term that is used once moves
//! to its use, but never into a function. Any other moves only if it would be evaluated there first.

use super::purity::Purity;
use crate::specialize::calculus::build;
use crate::syntax::{Binder, Constant, Form, Kind, Name, Op, Pattern, PatternKind, Prim, Recursive, Term, deep};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A larger term keeps its `let`, so that expressions stay short.
const MOVED: usize = 40;
/// How far into a term its first evaluation is looked for.
const SEARCHED: usize = 12;

#[derive(Clone, Copy, Default)]
struct Uses {
    count: usize,
    /// How many functions are around the binder.
    depth: usize,
    is_captured: bool,
}

struct Tidy<'a> {
    uses: FxHashMap<Name, Uses>,
    replaced: FxHashMap<Name, Term>,
    /// Of the routines in scope.
    arities: FxHashMap<Name, usize>,
    purity: Purity<'a>,
    names_matter: bool,
    /// Earlier rounds leave every routine as a `let rec` that is called with all its arguments.
    is_last: bool,
}

pub(super) fn tidy(term: &Term, purity: Purity, names_matter: bool, is_last: bool) -> Term {
    let (mut uses, mut pending) = (FxHashMap::<Name, Uses>::default(), vec![(term, 0)]);
    while let Some((term, depth)) = pending.pop() {
        if let Some(uses) = build::name_of(term).and_then(|name| uses.get_mut(name)) {
            uses.count += 1;
            uses.is_captured |= depth > uses.depth;
        }
        let depth = depth + usize::from(matches!(term.kind(), Kind::Lambda { .. }));
        for child in term.children() {
            uses.extend(child.binders.iter().map(|binder| (binder.name.clone(), Uses { depth, ..Uses::default() })));
            pending.push((child.term, depth));
        }
    }
    Tidy { uses, replaced: FxHashMap::default(), arities: FxHashMap::default(), purity, names_matter, is_last }
        .term(term)
}

impl Tidy<'_> {
    fn uses(&self, name: &Name) -> Uses {
        self.uses.get(name).copied().unwrap_or_default()
    }

    fn term(&mut self, term: &Term) -> Term {
        deep(|| match term.kind() {
            Kind::Var(name) => self.replaced.get(name).unwrap_or(term).clone(),
            Kind::Let { binder, bound, body } => self.binding(binder, bound, body),
            Kind::LetRec { functions, body } if functions.iter().all(|it| self.uses(&it.binder.name).count == 0) => {
                self.term(body)
            }
            Kind::LetRec { functions, body } if let [Recursive { binder, function }] = functions.as_slice() => {
                self.arities.insert(binder.name.clone(), build::curried(function).0.len());
                let (binder, function, body) = (binder.clone(), self.function(function), self.term(body));
                match self.is_last && !build::mentions(&function).any(|name| *name == binder.name) {
                    true => build::let_in(binder, function, body),
                    false => Kind::letrec(binder, function, body).into(),
                }
            }
            Kind::Lambda { .. } => {
                let function = self.function(term);
                self.without_wrapper(&function).unwrap_or(function)
            }
            _ => match known_tuple(term) {
                Some(lets) => self.term(&lets),
                None => {
                    let term = term.map(Rc::clone, |child| self.term(child));
                    self.simplified(&term).unwrap_or(term)
                }
            },
        })
    }

    fn function(&mut self, function: &Term) -> Term {
        let Kind::Lambda { parameter, body } = function.kind() else { return self.term(function) };
        build::lambda(parameter.clone(), deep(|| self.function(body)))
    }

    /// `fun x -> f x` is `f`, if that is a routine.
    fn without_wrapper(&self, function: &Term) -> Option<Term> {
        let (parameters, body) = build::curried(function);
        let (head, arguments) = build::spine(body);
        let passes_on =
            arguments.iter().map(|argument| build::name_of(argument)).eq(parameters.iter().map(|own| Some(&own.name)));
        let is_plain = parameters.iter().all(|parameter| parameter.annotation.is_none());
        (self.is_last && passes_on && is_plain && self.arities.contains_key(build::name_of(head)?))
            .then(|| head.clone())
    }

    fn binding(&mut self, binder: &Rc<Binder>, bound: &Term, body: &Term) -> Term {
        let rest = |bound: &Term| build::let_in(binder.clone(), bound.clone(), body.clone());
        match (bound.kind(), bound.as_form()) {
            (Kind::Let { binder, bound, body }, _) => return deep(|| self.binding(binder, bound, &rest(body))),
            (_, Some((Op::Sequence, [first, second]))) => {
                return self.term(&build::form(Op::Sequence, [first.clone(), rest(second)]));
            }
            _ => {}
        }
        let (uses, bound) = (self.uses(&binder.name), self.term(bound));
        if uses.count == 0 && self.purity.is_removable(&bound) {
            return self.term(body);
        }
        if let Some(original) = build::name_of(&bound).and_then(|name| self.uses.get_mut(name)) {
            original.count = (original.count + uses.count).saturating_sub(1);
            original.is_captured |= uses.is_captured;
        }
        let is_atom = match bound.kind() {
            Kind::Const(Constant::Text(_) | Constant::Big(_)) => uses.count == 1,
            kind => matches!(kind, Kind::Var(_) | Kind::Const(_)),
        };
        let is_single = uses.count == 1 && !uses.is_captured;
        let fits = build::is_within(&bound, MOVED) && !is_statement(&bound);
        if is_atom || (is_single && fits && self.purity.is_movable(&bound)) {
            self.replaced.insert(binder.name.clone(), bound);
            return self.term(body);
        }
        let body = self.term(body);
        // An alias of the variable may have added to its uses.
        let is_single = matches!(self.uses(&binder.name), Uses { count: 1, is_captured: false, .. });
        let stands_alone = match body.as_form() {
            Some((Op::Sequence, [first, _])) => build::name_of(first),
            _ => build::name_of(&body),
        } == Some(&binder.name);
        let moved = (is_single && (fits || stands_alone)).then(|| self.at_first(&body, &binder.name, &bound, SEARCHED));
        moved.flatten().unwrap_or_else(|| build::let_in(binder.clone(), bound, body))
    }

    /// Puts `bound` in place of a variable, if nothing with an effect is evaluated before that.
    fn at_first(&self, term: &Term, name: &Name, bound: &Term, depth: usize) -> Option<Term> {
        let evaluated = match term.kind() {
            Kind::Var(own) => return (own == name).then(|| bound.clone()),
            Kind::Let { .. } => 1,
            Kind::Form(Form { op: Op::If | Op::Match | Op::Sequence, .. }) => 1,
            Kind::Form(Form { op, operands, .. }) if *op != Op::Try => operands.len(),
            _ => 0,
        };
        for (position, child) in term.children().iter().take(evaluated).enumerate() {
            if let Some(new) = self.at_first(child.term, name, bound, depth.checked_sub(1)?) {
                return Some(build::map_children(term, |at, old| if at == position { &new } else { old }.clone()));
            }
            if !self.is_inert(child.term) {
                break;
            }
        }
        None
    }

    /// Pure, or a call of a routine on pure arguments that are still too few.
    fn is_inert(&self, term: &Term) -> bool {
        let (head, arguments) = build::spine(term);
        match build::name_of(head).and_then(|name| self.arities.get(name)) {
            Some(&arity) if arguments.len() < arity => {
                arguments.iter().all(|argument| self.purity.is_movable(argument))
            }
            _ => self.purity.is_movable(term),
        }
    }

    fn simplified(&self, term: &Term) -> Option<Term> {
        let Kind::Form(Form { op, operands, arms }) = term.kind() else { return None };
        let is = |term: &Term, wanted: Constant| matches!(term.kind(), Kind::Const(own) if *own == wanted);
        match (op, operands.as_slice(), arms.as_slice()) {
            (Op::Sequence, [first, rest], _) if let Some((Op::Sequence, [a, b])) = first.as_form() => {
                Some(build::form(Op::Sequence, [a.clone(), build::form(Op::Sequence, [b.clone(), rest.clone()])]))
            }
            (Op::Sequence, [first, rest], _) if self.is_last && self.purity.is_removable(first) => Some(rest.clone()),
            _ if !self.purity.typed => None,
            (Op::Sequence, [first, rest], _) if is(rest, Constant::Unit) && !self.names_matter => Some(first.clone()),
            (Op::If, [test, yes, no], _) if is(yes, Constant::Bool(true)) && is(no, Constant::Bool(false)) => {
                (!self.names_matter).then(|| test.clone())
            }
            (Op::If, [test, yes, no], _) if matches!(yes.kind(), Kind::Const(own) if is(no, own.clone())) => {
                self.purity.is_removable(test).then(|| yes.clone())
            }
            (Op::Match, [subject], [arm]) if !self.names_matter && rebuilds(&arm.pattern, &arm.body) => {
                Some(subject.clone())
            }
            (Op::Prim(Prim::Add | Prim::Subtract), ..) => {
                let (inner, outer_offset) = offset(term)?;
                let (base, inner_offset) = offset(inner).unwrap_or((inner, 0));
                let sum = inner_offset.checked_add(outer_offset)?;
                let prim = if sum < 0 { Prim::Subtract } else { Prim::Add };
                Some(build::form(Op::Prim(prim), [base.clone(), build::constant(Constant::Int(sum.checked_abs()?))]))
            }
            _ => None,
        }
    }
}

/// `e + 2` as `e` and 2.
fn offset(term: &Term) -> Option<(&Term, i64)> {
    let (op, [base, amount]) = term.as_form()? else { return None };
    match (op, amount.kind()) {
        (Op::Prim(Prim::Add), Kind::Const(Constant::Int(number))) => Some((base, *number)),
        (Op::Prim(Prim::Subtract), Kind::Const(Constant::Int(number))) => Some((base, number.checked_neg()?)),
        _ => None,
    }
}

fn is_statement(term: &Term) -> bool {
    match term.kind() {
        Kind::Form(form) => form.op == Op::Sequence || !form.arms.is_empty(),
        kind => matches!(kind, Kind::Let { .. } | Kind::LetRec { .. } | Kind::Mark { .. }),
    }
}

/// Whether the term is just the tuple that the pattern takes apart.
fn rebuilds(pattern: &Pattern, term: &Term) -> bool {
    match (pattern.kind(), term.as_form()) {
        (PatternKind::Bind(binder), _) => build::name_of(term) == Some(&binder.name),
        (PatternKind::Data(Op::Pair, patterns), Some((Op::Pair, parts))) => {
            deep(|| patterns.iter().zip(parts).all(|(pattern, part)| rebuilds(pattern, part)))
        }
        _ => false,
    }
}

/// `match (a, b) with (x, y) -> e` is `let x = a in let y = b in e`; and statements before the tuple can come first.
fn known_tuple(term: &Term) -> Option<Term> {
    let Kind::Form(Form { op: Op::Match, operands, arms }) = term.kind() else { return None };
    let ([subject], [arm]) = (operands.as_slice(), arms.as_slice()) else { return None };
    let matching = |subject: &Term, pattern: &Pattern, body: Term| {
        build::cases(Op::Match, subject.clone(), [(pattern.clone(), body)])
    };
    let body = arm.body.clone();
    match (arm.pattern.kind(), subject.kind(), subject.as_form()) {
        (PatternKind::Bind(binder), ..) => Some(build::let_in(binder.clone(), subject.clone(), body)),
        (_, Kind::Let { binder, bound, body: rest }, _) => {
            Some(build::let_in(binder.clone(), bound.clone(), matching(rest, &arm.pattern, body)))
        }
        (_, _, Some((Op::Sequence, [first, rest]))) => {
            Some(build::form(Op::Sequence, [first.clone(), matching(rest, &arm.pattern, body)]))
        }
        (PatternKind::Data(Op::Pair, parts), _, Some((Op::Pair, [first, rest]))) => match parts[0].kind() {
            PatternKind::Bind(binder) => {
                Some(build::let_in(binder.clone(), first.clone(), matching(rest, &parts[1], body)))
            }
            _ => None,
        },
        _ => None,
    }
}
