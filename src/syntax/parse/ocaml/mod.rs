//! OCaml, lowered to the terms of the calculus.
//!
//! OCaml's declarations are scoped and may hide each other, where the calculus's are global. So this says which type,
//! constructor, label and module each name means, and leaves to the resolver only the variables that it finds unbound.
//!
//! | written | becomes |
//! |---|---|
//! | top-level `let`s, and those of a module `M` | one chain of `let`s, in which `M`'s `x` has the identifier `M.x` |
//! | `(a, b, c)` | a record with positions for labels; but a constructor's arguments are nested pairs |
//! | a `mutable` field | a field that holds a cell |
//! | `function`, and a pattern in place of a name | a `match` |
//! | `while`, `for` | a `letrec` |

mod application;
mod binding;
mod control;
mod declaration;
mod evident;
mod expression;
pub(super) mod left_out;
mod literal;
mod names;
mod pattern;
mod phrase;
mod record;
mod types;

pub(crate) use names::TopLevel;

use super::{Builder, Pair, Parts};
use crate::syntax::{Binder, Constant, Declaration, Kind, Name, Op, Parsed, Result, Span, Tag, Term, Type, Update};
use names::{Counts, Names, RecordType};
use std::rc::Rc;

pub(super) struct Lowering<'b> {
    builder: &'b mut Builder,
    /// What is in scope.
    names: Names,
    /// What the module that is being read has defined so far, and the prefix of its names.
    own: Names,
    prefix: String,
    declarations: Vec<Declaration>,
    /// The declarations so far, and all of them if the program has been read before.
    declared: Counts,
    totals: Counts,
    /// The text of the phrases so far that declare anything.
    preamble: String,
    /// The type of the record that is about to be read, if that is a constructor's argument.
    inline_record: Option<Rc<RecordType>>,
}

impl<'b> Lowering<'b> {
    pub fn new(builder: &'b mut Builder, top_level: Option<&TopLevel>) -> Lowering<'b> {
        let (own, prefix, declarations, declared, totals, preamble) = Default::default();
        let names = top_level.map(|top_level| top_level.names.clone()).unwrap_or_default();
        builder.fresh_tags = top_level.map_or(0, |top_level| top_level.fresh_tags);
        Lowering { builder, names, own, prefix, declarations, declared, totals, preamble, inline_record: None }
    }

    pub fn program(builder: &mut Builder, parts: Parts, top_level: Option<&TopLevel>) -> Result<Parsed> {
        let mut first = Lowering::new(builder, top_level);
        let parsed = first.whole(parts.clone())?;
        if first.declared.are_distinct() {
            return Ok(parsed);
        }
        // A declaration that is hidden goes by how many follow it, which is known only now.
        let totals = first.declared;
        Lowering { totals, ..Lowering::new(builder, top_level) }.whole(parts)
    }

    /// A term that stands outside the program's definitions, and sees only its declarations.
    pub fn lone_term(mut self, mut parts: Parts) -> Result<Term> {
        self.names.forget_variables();
        self.expression(parts.take()?)
    }

    pub fn lone_update(mut self, mut parts: Parts) -> Result<Update> {
        self.update(parts.take()?)
    }

    pub fn lone_type(self, pair: Pair) -> Result<Type> {
        self.ty(pair)
    }

    pub fn library_definition(mut self, mut parts: Parts) -> Result<(Type, Term)> {
        parts.take()?;
        Ok((self.ty(parts.take()?)?, self.expression(parts.take()?)?))
    }

    fn span(&self, pair: &Pair) -> Span {
        self.builder.span(pair)
    }

    /// Reads something whose own definitions are forgotten afterwards.
    fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.names.clone();
        read(self).inspect(|_| self.names = outer)
    }

    /// A binder that the program cannot name.
    fn fresh(&mut self, ident: &str, span: &Span) -> Rc<Binder> {
        Rc::new(Binder::new(Name { ident: ident.into(), tag: self.fresh_tag() }, span.clone()))
    }

    fn fresh_tag(&mut self) -> Tag {
        self.builder.fresh_tag()
    }
}

fn variable(binder: &Binder) -> Term {
    Term::new(Kind::Var(binder.name.clone()), binder.span.clone().sugared(None))
}

fn constant(constant: Constant, span: &Span) -> Term {
    Term::new(Kind::Const(constant), span.clone().sugared(None))
}

fn apply(function: Term, argument: Term) -> Term {
    let span = function.span().joined(argument.span());
    Term::form(Op::Apply, vec![function, argument], span)
}

fn let_in(binder: Rc<Binder>, bound: Term, body: Term) -> Term {
    let span = binder.span.joined(body.span());
    Term::new(Kind::Let { binder, bound, body }, span)
}
