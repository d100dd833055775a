//! Gives a flat chain of prefixes, operands and operators its shape, by precedence climbing.

use super::application::nested;
use super::sugar::{self, Parameter, function};
use super::{Builder, Pair, Parts, Rule, distinct};
use crate::syntax::Recursive;
use crate::syntax::{Arm, Constant, Diagnostic, Kind, Op, Precedence, Prim, Result, Span, Sugar, Term, deep};

/// A chain being read.
pub(super) struct Chain<'a> {
    parts: Parts<'a>,
    /// In a list, `;` ends an element however deep in a `let` or `fun` it stands.
    in_list: bool,
}

#[derive(Clone, Copy)]
enum Infix {
    Sequence,
    Write,
    Or,
    And,
    Cons,
    Send,
    Receive,
    Prim(Prim),
}

impl Infix {
    fn of(symbol: &str) -> Infix {
        Infix::Prim(match symbol {
            ";" => return Infix::Sequence,
            ":=" => return Infix::Write,
            "||" => return Infix::Or,
            "&&" => return Infix::And,
            "::" => return Infix::Cons,
            "!" => return Infix::Send,
            "?" => return Infix::Receive,
            "=" => Prim::Equal,
            "<>" | "≠" => Prim::NotEqual,
            "<" => Prim::Less,
            "<=" | "≤" => Prim::LessOrEqual,
            ">" => Prim::Greater,
            ">=" | "≥" => Prim::GreaterOrEqual,
            "++" => Prim::Join,
            "+" => Prim::Add,
            "*" | "×" => Prim::Multiply,
            "/" => Prim::Divide,
            "%" => Prim::Remainder,
            _ => Prim::Subtract,
        })
    }

    fn precedence(self) -> Precedence {
        match self {
            Infix::Sequence => Precedence::Sequence,
            Infix::Write => Precedence::Assignment,
            Infix::Or => Precedence::Or,
            Infix::And => Precedence::And,
            Infix::Cons => Precedence::Cons,
            Infix::Send | Infix::Receive => Precedence::Negation,
            Infix::Prim(prim) => prim.precedence(),
        }
    }

    fn join(self, left: Term, right: Term) -> Term {
        let span = left.span().to(right.span());
        let op = match self {
            Infix::Or => return sugar::or(left, right),
            Infix::And => return sugar::and(left, right),
            Infix::Sequence => Op::Sequence,
            Infix::Write => Op::Write,
            Infix::Cons => Op::Cons,
            Infix::Send => Op::Send,
            Infix::Receive => Op::Receive,
            Infix::Prim(prim) => Op::Prim(prim),
        };
        Term::form(op, vec![left, right], span)
    }
}

impl Builder {
    pub(super) fn expression(&mut self, pair: Pair) -> Result<Term> {
        let mut chain = Chain { parts: Parts::of(pair), in_list: false };
        let term = self.climb(&mut chain, Precedence::Sequence)?;
        self.refuse_stray_arm(&mut chain)?;
        Ok(term)
    }

    /// The elements of a list, which the grammar reads as one sequence.
    pub(super) fn elements(&mut self, pair: Pair) -> Result<Vec<Term>> {
        let mut chain = Chain { parts: Parts::of(pair), in_list: true };
        let mut elements = vec![self.climb(&mut chain, Precedence::Sequence)?];
        while chain.parts.take_if(Rule::operator).is_some() {
            elements.push(self.climb(&mut chain, Precedence::Sequence)?);
        }
        self.refuse_stray_arm(&mut chain)?;
        Ok(elements)
    }

    fn refuse_stray_arm(&self, chain: &mut Chain) -> Result<()> {
        chain.parts.take_if(Rule::arm).map_or(Ok(()), |arm| {
            Err(Diagnostic::syntax("this arm belongs to no `match` or `try`").at(&self.span(&arm)))
        })
    }

    /// Reads as far as operators at least as tight as `loosest` reach.
    fn climb(&mut self, chain: &mut Chain, loosest: Precedence) -> Result<Term> {
        let mut left = deep(|| self.operand(chain))?;
        let mut previous = None;
        let in_list = chain.in_list;
        let continues = |pair: &Pair| {
            pair.as_rule() == Rule::operator
                && Infix::of(pair.as_str()).precedence() >= loosest
                && !(in_list && pair.as_str() == ";")
        };
        while let Some(operator) = chain.parts.0.next_if(continues) {
            let infix = Infix::of(operator.as_str());
            let own = infix.precedence();
            if previous.replace(own) == Some(own) && own == Precedence::Comparison {
                let error = Diagnostic::syntax("comparisons cannot be chained").at(&self.span(&operator));
                return Err(error.help("join two comparisons with `&&`, or add parentheses"));
            }
            let needed = if matches!(infix, Infix::Prim(_)) { own.tighter() } else { own };
            left = infix.join(left, deep(|| self.climb(chain, needed))?);
        }
        Ok(left)
    }

    fn operand(&mut self, chain: &mut Chain) -> Result<Term> {
        let pair = chain.parts.take()?;
        let (rule, start) = (pair.as_rule(), self.span(&pair));
        let mut parts = Parts::of(pair);
        match rule {
            Rule::let_in => self.let_in(parts, chain, start),
            Rule::letrec_in => self.letrec_in(parts, chain, start),
            Rule::fun_to | Rule::lambda_to => {
                let mut parameters = parts.each(Rule::parameter, |pair| self.parameter(pair))?;
                if let Some(last) = parameters.pop() {
                    parameters.push(last.annotated(self.annotation(&mut parts)?)?);
                }
                let function = function(parameters, self.climb(chain, Precedence::Sequence)?);
                Ok(Term::new(function.kind().clone(), start.to(function.span())))
            }
            Rule::mark_in => {
                let (mark, body) = (parts.take()?.as_str().into(), self.climb(chain, Precedence::Sequence)?);
                let span = start.to(body.span());
                Ok(Term::new(Kind::Mark { mark, body }, span))
            }
            Rule::match_with => self.cases(Op::Match, parts, chain, start),
            Rule::try_with => self.cases(Op::Try, parts, chain, start),
            Rule::if_else => {
                let mut operands = parts.each(Rule::expression, |pair| self.expression(pair))?;
                let otherwise = self.climb(chain, Precedence::Open)?;
                let span = start.to(otherwise.span());
                operands.push(otherwise);
                Ok(Term::form(Op::If, operands, span))
            }
            Rule::negate => self.negation(chain, start),
            _ => self.application(parts),
        }
    }

    fn let_in(&mut self, mut parts: Parts, chain: &mut Chain, start: Span) -> Result<Term> {
        let bound_name = self.parameter(parts.take()?)?;
        let parameters = parts.each(Rule::parameter, |pair| self.parameter(pair))?;
        let annotation = self.annotation(&mut parts)?;
        if !parameters.is_empty() && !bound_name.is_plain() {
            return Err(Diagnostic::syntax("expected the function's name").at(bound_name.span()));
        }
        if let (false, Some(ty)) = (parameters.is_empty(), &annotation) {
            let error = Diagnostic::syntax("expected `=` after the parameters").at(ty.span());
            return Err(error.help("annotate a parameter as `(x : T)`, or the whole as `let f : T = fun …`"));
        }
        let bound_name = if parameters.is_empty() { bound_name } else { bound_name.sugared(Sugar::Definition) };
        let bound = function(parameters, self.expression(parts.take()?)?);
        let (binder, body) = bound_name.annotated(annotation)?.around(self.climb(chain, Precedence::Sequence)?);
        let span = start.to(body.span());
        Ok(Term::new(Kind::Let { binder, bound, body }, span))
    }

    fn letrec_in(&mut self, parts: Parts, chain: &mut Chain, start: Span) -> Result<Term> {
        let sugar = (!start.text().starts_with("letrec")).then_some(Sugar::LetRec);
        let functions =
            parts.0.filter(|pair| pair.as_rule() == Rule::recursive).map(|pair| self.recursive(pair, sugar));
        let functions = functions.collect::<Result<Vec<_>>>()?;
        distinct("function", functions.iter().map(|it| (&it.binder.name.ident, &it.binder.span)))?;
        let body = self.climb(chain, Precedence::Sequence)?;
        let span = start.to(body.span());
        Ok(Term::new(Kind::LetRec { functions, body }, span))
    }

    fn recursive(&mut self, pair: Pair, sugar: Option<Sugar>) -> Result<Recursive> {
        let mut parts = Parts::of(pair);
        let variable = parts.take()?;
        let span = self.span(&variable).sugared(sugar);
        let name = Parameter::named(self.name(variable)?, span).annotated(self.annotation(&mut parts)?)?;
        let parameters = parts.each(Rule::parameter, |pair| self.parameter(pair))?;
        let function = function(parameters, self.expression(parts.take()?)?);
        if !matches!(function.kind(), Kind::Lambda { .. }) {
            return Err(Diagnostic::syntax("`letrec` binds a function").label(function.span(), "expected `fun …`"));
        }
        let (binder, function) = name.around(function);
        Ok(Recursive { binder, function })
    }

    fn cases<'a>(&mut self, op: Op, mut parts: Parts<'a>, chain: &mut Chain<'a>, mut span: Span) -> Result<Term> {
        let subject = nested(&Op::Pair, parts.each(Rule::expression, |pair| self.expression(pair))?)?;
        let (mut arms, mut next) = (Vec::new(), Some(parts));
        while let Some(mut arm) = next {
            let pattern = self.arm_pattern(arm.take()?)?;
            let guard = arm.take_if(Rule::guard).map(|guard| self.expression(Parts::of(guard).take()?)).transpose()?;
            let body = guard.into_iter().fold(self.climb(chain, Precedence::Sequence)?, |body, guard| {
                let span = guard.span().to(body.span());
                Term::form(Op::Guard, vec![guard, body], span)
            });
            span = span.to(body.span());
            arms.push(Arm { pattern, body });
            next = chain.parts.take_if(Rule::arm).map(Parts::of);
        }
        Ok(if op == Op::Try { self.handler(subject, arms, span) } else { Term::cases(op, subject, arms, span) })
    }

    /// `-5` is a literal, and any other `- e` is `0 - e`.
    fn negation(&mut self, chain: &mut Chain, minus: Span) -> Result<Term> {
        let at_digit = chain.parts.0.peek().is_some_and(|next| next.as_str().starts_with(|c: char| c.is_ascii_digit()));
        let operand = self.climb(chain, Precedence::Negation)?;
        if let (true, Kind::Const(constant)) = (at_digit, operand.kind())
            && let Some(number) = constant.to_big()
        {
            return Ok(Term::new(Kind::Const(Constant::integer(-number)), minus.to(operand.span())));
        }
        let span = minus.to(operand.span()).sugared(Sugar::Negation);
        Ok(Term::form(Op::Prim(Prim::Subtract), vec![Term::new(Kind::Const(Constant::Int(0)), minus), operand], span))
    }
}
