//! Gives a flat chain of prefixes, operands and operators its shape, by precedence climbing.

use super::super::{Pair, Parts, Rule};
use super::binding::Reach;
use super::{Lowering, constant, left_out};
use crate::syntax::{Constant, Diagnostic, Kind, Label, Op, Precedence, Prim, Result, Span, Sugar, Term, deep};

impl Lowering<'_> {
    pub(super) fn expression(&mut self, pair: Pair) -> Result<Term> {
        let mut chain = Parts::of(pair);
        let term = self.climb(&mut chain, Precedence::Sequence)?;
        self.finish(chain).map(|()| term)
    }

    /// The elements of a list or the fields of a record, which the grammar reads as one sequence.
    pub(super) fn separated<'a, T>(
        &mut self,
        pair: Pair<'a>,
        mut item: impl FnMut(&mut Self, &mut Parts<'a>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut chain = Parts::of(pair);
        let mut items = vec![item(self, &mut chain)?];
        while chain.take_if(Rule::ml_semicolon).is_some() && chain.0.peek().is_some_and(starts_operand) {
            items.push(item(self, &mut chain)?);
        }
        self.finish(chain).map(|()| items)
    }

    fn finish(&self, mut chain: Parts) -> Result<()> {
        let Some(stray) = chain.0.next() else { return Ok(()) };
        Err(match stray.as_rule() {
            Rule::ml_else => Diagnostic::syntax("this `else` belongs to no `if`")
                .help("a branch ends at `;`, so put `begin` and `end` around one of several statements"),
            Rule::ml_arm => Diagnostic::syntax("this arm belongs to no `match`, `function` or `try`"),
            _ => Diagnostic::syntax(format!("unexpected `{}`", stray.as_str().trim_end())),
        }
        .at(&self.span(&stray)))
    }

    /// Reads as far as operators at least as tight as `loosest` reach.
    pub(super) fn climb(&mut self, chain: &mut Parts, loosest: Precedence) -> Result<Term> {
        let mut left = deep(|| self.operand(chain))?;
        while let Some(link) = chain.0.next_if(|link| precedence(link).is_some_and(|own| own >= loosest)) {
            left = match precedence(&link).unwrap_or(Precedence::Sequence) {
                Precedence::Sequence if !chain.0.peek().is_some_and(starts_operand) => left,
                Precedence::Sequence => joined(Op::Sequence, left, deep(|| self.climb(chain, Precedence::Sequence))?),
                Precedence::Tuple => {
                    let mut components = vec![left, deep(|| self.climb(chain, Precedence::Or))?];
                    while chain.0.next_if(|link| precedence(link) == Some(Precedence::Tuple)).is_some() {
                        components.push(deep(|| self.climb(chain, Precedence::Or))?);
                    }
                    let span = components.iter().fold(components[0].span().clone(), |span, it| span.to(it.span()));
                    Term::form(tuple(components.len()), components, span)
                }
                own => {
                    let [_, needed] = own.of_operands();
                    let right = deep(|| self.climb(chain, needed))?;
                    self.infix(link, left, right)?
                }
            };
        }
        Ok(left)
    }

    fn infix(&mut self, operator: Pair, left: Term, right: Term) -> Result<Term> {
        let span = self.span(&operator);
        match operator.as_str() {
            "::" => Ok(joined(Op::Cons, left, right)),
            "<-" => Err(left_out::assignment(&span)),
            "@" if right.span().text().starts_with("update") && span.location().is_some_and(|it| it.column == 1) => {
                Err(Diagnostic::syntax("in OCaml, `@update` must follow `;;`").at(&span))
            }
            _ => {
                let function = Term::new(Kind::Var(self.value(&self.written(operator)?)?), span);
                self.call(function, vec![left, right])
            }
        }
    }

    fn operand(&mut self, chain: &mut Parts) -> Result<Term> {
        let pair = chain.take()?;
        let (rule, start) = (pair.as_rule(), self.span(&pair));
        let mut parts = Parts::of(pair);
        let term = match rule {
            Rule::ml_let_open => self.scoped(|lowering| {
                let module = lowering.module_at(parts.take()?)?;
                lowering.names.open(&module);
                lowering.climb(chain, Precedence::Sequence)
            })?,
            Rule::ml_let_in => self.scoped(|lowering| {
                let definition = lowering.bindings(parts.take()?, Reach::Local)?;
                Ok(definition.around(lowering.climb(chain, Precedence::Sequence)?))
            })?,
            Rule::ml_fun => {
                let function = self.function(&mut parts, |lowering, _| lowering.climb(chain, Precedence::Sequence))?;
                Term::new(function.kind().clone(), start.to(function.span()))
            }
            Rule::ml_mark => {
                let (mark, body) = (parts.take()?.as_str().into(), self.climb(chain, Precedence::Sequence)?);
                let span = start.to(body.span());
                Term::new(Kind::Mark { mark, body }, span)
            }
            Rule::ml_function => self.function_of_cases(parts, chain, &start)?,
            Rule::ml_match => self.match_with(parts, chain, &start)?,
            Rule::ml_try => self.try_with(parts, chain, &start)?,
            Rule::ml_if => self.conditional(parts, chain, &start)?,
            Rule::ml_while => self.while_loop(parts, &start)?,
            Rule::ml_for => self.for_loop(parts, &start)?,
            Rule::ml_sign => self.signed(chain, start)?,
            _ => self.application_or_assignment(parts, chain)?,
        };
        Ok(term)
    }

    /// `-5` is a literal, and any other `- e` is `0 - e`.
    fn signed(&mut self, chain: &mut Parts, sign: Span) -> Result<Term> {
        let operand = self.climb(chain, Precedence::Negation)?;
        let name = format!("~{}", sign.text()).as_str().into();
        match operand.kind() {
            Kind::Const(literal) if let Some(number) = literal.to_big() => {
                let number = if sign.text() == "-" { -number } else { number };
                Ok(constant(Constant::integer(number), &sign.to(operand.span())))
            }
            _ => {
                let name = self.names.values.get(&name).unwrap_or(&name).clone();
                self.call(Term::new(Kind::Var(name), sign), vec![operand])
            }
        }
    }
}

pub(super) fn negation(operand: Term, span: &Span) -> Term {
    let zero = constant(Constant::Int(0), span);
    Term::form(Op::Prim(Prim::Subtract), vec![zero, operand], span.clone().sugared(Sugar::Negation))
}

pub(super) fn tuple(components: usize) -> Op {
    if components == 2 { Op::Pair } else { Op::Record(Label::of_tuple(components)) }
}

pub(super) fn joined(op: Op, left: Term, right: Term) -> Term {
    let span = left.span().to(right.span());
    Term::form(op, vec![left, right], span)
}

fn precedence(link: &Pair) -> Option<Precedence> {
    match link.as_rule() {
        Rule::ml_semicolon => Some(Precedence::Sequence),
        Rule::ml_operator => Precedence::of_infix(link.as_str().split('#').next()?),
        _ => None,
    }
}

fn starts_operand(pair: &Pair) -> bool {
    !matches!(pair.as_rule(), Rule::ml_semicolon | Rule::ml_operator | Rule::ml_arm | Rule::ml_else)
}
