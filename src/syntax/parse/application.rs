//! Applications, the forms written like them, and atoms.

use super::{Builder, Pair, Parts, Rule, group_right, sugar, tuple_sugars};
use crate::syntax::{Annotation, Binder, Cell, Kind, Op, Package, Result, Span, Term, deep};
use std::rc::Rc;

impl Builder {
    pub(super) fn application(&mut self, mut parts: Parts) -> Result<Term> {
        let first = parts.take()?;
        let start = self.span(&first);
        let mut term = match first.as_rule() {
            Rule::package => self.package(Parts::of(first), start)?,
            Rule::selection => self.head(first, &mut parts)?,
            _ => self.keyword_form(first.as_str(), &mut parts, start)?,
        };
        while let Some(argument) = parts.take_if(Rule::selection) {
            let argument = self.selection(argument)?;
            let span = term.span().to(argument.span());
            term = Term::form(Op::Apply, vec![term, argument], span);
        }
        Ok(term)
    }

    /// A constructor at the head takes one argument itself.
    fn head(&mut self, first: Pair, rest: &mut Parts) -> Result<Term> {
        let is_bare = !first.as_str().starts_with('(');
        let head = self.selection(first)?;
        if let Some((op @ Op::Construct(..), [])) = head.as_form()
            && is_bare
            && let Some(argument) = rest.take_if(Rule::selection)
        {
            let argument = self.selection(argument)?;
            let span = head.span().to(argument.span());
            return Ok(Term::form(op.clone(), vec![argument], span));
        }
        Ok(head)
    }

    fn keyword_form(&mut self, keyword: &str, parts: &mut Parts, start: Span) -> Result<Term> {
        let op = match keyword {
            "marshal" => Op::Marshal(parts.take()?.as_str().into()),
            "unmarshal" => Op::Unmarshal(parts.take()?.as_str().into()),
            "send" => Op::Send,
            "recv" => Op::Receive,
            "ref" => Op::Ref,
            "raise" => Op::Raise,
            "not" => Op::If,
            "fst" | "π1" | "π₁" => Op::First,
            _ => Op::Second,
        };
        let mut operands = vec![self.selection(parts.take()?)?];
        if matches!(op, Op::Send | Op::Receive) {
            operands.push(self.selection(parts.take()?)?);
        }
        let span = operands.iter().fold(start, |span, operand| span.to(operand.span()));
        if op == Op::If {
            return Ok(sugar::not(operands.remove(0), span));
        }
        Ok(Term::form(op, operands, span))
    }

    fn package(&mut self, mut parts: Parts, span: Span) -> Result<Term> {
        let names = parts.each(Rule::entry, |entry| {
            let span = self.span(&entry);
            let mut entry = Parts::of(entry);
            let name = self.name(entry.take()?)?;
            let annotation = self.annotation(&mut entry)?.map(|ty| Annotation { ty, written: true });
            Ok(Rc::new(Binder { annotation, ..Binder::new(name, span) }))
        })?;
        let mut cells = Vec::new();
        while let Some(mut stored) = parts.take_if(Rule::stored).map(Parts::of) {
            self.expect_cell(&stored.take()?, Cell(cells.len()))?;
            cells.push(self.expression(stored.take()?)?);
        }
        let body = self.selection(parts.take()?)?;
        Ok(Term::new(Kind::Marshalled(Package { names, cells, body }), span))
    }

    fn selection(&mut self, pair: Pair) -> Result<Term> {
        let mut parts = Parts::of(pair);
        let atom = self.atom(parts.take()?)?;
        Ok(parts.0.fold(atom, |record, label| {
            let span = record.span().to(&self.span(&label));
            Term::form(Op::Field(label.as_str().into()), vec![record], span)
        }))
    }

    fn atom(&mut self, pair: Pair) -> Result<Term> {
        let span = self.span(&pair);
        let leaf = |op| Term::form(op, Vec::new(), span.clone());
        let nest = |op: Op, items: Vec<Term>| {
            // The brackets count as part of the term.
            let whole = nested(&op, items)?;
            Ok(Term::new(whole.kind().clone(), span.clone().sugared(whole.span().sugar())))
        };
        match pair.as_rule() {
            Rule::variable => Ok(Term::new(Kind::Var(self.name(pair)?), span)),
            Rule::member => Ok(leaf(Op::Member(self.path(pair)?))),
            Rule::constructor => Ok(leaf(Op::Construct(self.path(pair)?, None))),
            Rule::cell => Ok(leaf(Op::Cell(Cell(self.small_number(&pair)? as usize)))),
            Rule::word_form => Ok(leaf(if pair.as_str() == "update" { Op::Update } else { Op::Ret(None) })),
            Rule::read => Ok(Term::form(Op::Read, vec![deep(|| self.atom(Parts::of(pair).take()?))?], span)),
            Rule::round => nest(Op::Pair, Parts::of(pair).each(Rule::expression, |item| self.expression(item))?),
            Rule::list => {
                let inside = Parts::of(pair).take_if(Rule::expression);
                let mut elements = inside.map_or(Ok(Vec::new()), |inside| self.elements(inside))?;
                elements.push(leaf(Op::Nil));
                nest(Op::Cons, elements)
            }
            Rule::record => {
                let fields = self.labelled(pair, Ok)?;
                let labels = fields.iter().map(|field| field.label.clone()).collect();
                let operands = fields.into_iter().map(|field| self.expression(field.content)).collect::<Result<_>>()?;
                Ok(Term::form(Op::Record(labels), operands, span))
            }
            _ => Ok(Term::new(Kind::Const(self.constant(pair)?), span)),
        }
    }
}

/// `a, b, c` as `(a, (b, c))`, or likewise for `::`.
pub(super) fn nested(op: &Op, items: Vec<Term>) -> Result<Term> {
    let mut sugars = tuple_sugars(op);
    group_right(items, |left, right| {
        let span = left.span().to(right.span()).sugared(sugars.next().flatten());
        Term::form(op.clone(), vec![left, right], span)
    })
}
