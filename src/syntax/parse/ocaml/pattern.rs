//! Patterns.

use super::super::{Pair, Parts, Rule, group_right, pattern as shared, tuple_sugars};
use super::application::check_arguments;
use super::control::{for_exception, is_for_exception};
use super::expression::tuple;
use super::{Lowering, left_out};
use crate::syntax::{
    Binder, Builtin, Constant, Diagnostic, Label, Op, Path, Pattern, PatternKind, Result, Span, Type, deep,
};
use std::rc::Rc;

/// How tightly the links of a pattern bind, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    Alias,
    Or,
    Tuple,
    Cons,
    Operand,
}

impl Lowering<'_> {
    /// With `takes_exceptions`, it or its alternatives may be `exception p`.
    pub(super) fn whole_pattern(&mut self, pair: Pair, takes_exceptions: bool) -> Result<Pattern> {
        let pattern = self.pattern(pair)?;
        let mut pending = vec![(&pattern, takes_exceptions)];
        while let Some((part, is_allowed)) = pending.pop() {
            if is_for_exception(part) && !is_allowed {
                return Err(
                    Diagnostic::syntax("only a whole pattern of a `match` can be for an exception").at(part.span())
                );
            }
            let is_allowed = is_allowed && matches!(part.kind(), PatternKind::Or(_));
            pending.extend(part.children().iter().map(|child| (child, is_allowed)));
        }
        shared::with_distinct_variables(pattern)
    }

    pub(super) fn pattern(&mut self, pair: Pair) -> Result<Pattern> {
        let (span, mut parts) = (self.span(&pair), Parts::of(pair.clone()));
        deep(|| match pair.as_rule() {
            Rule::ml_pattern => self.linked(&mut parts, Tightness::Alias),
            Rule::ml_round_pattern => {
                let inner = self.pattern(parts.take()?)?;
                Ok(self.annotation(&mut parts)?.into_iter().fold(inner, annotated))
            }
            Rule::ml_raised => self.preferring(None, |lowering| lowering.pattern(parts.take()?)).map(for_exception),
            Rule::ml_list_pattern => {
                let mut elements = parts.each(Rule::ml_pattern, |element| self.pattern(element))?;
                elements.push(Pattern::new(PatternKind::Data(Op::Nil, Vec::new()), span));
                group_right(elements, |head, tail| joined(Op::Cons, vec![head, tail]))
            }
            _ => Ok(Pattern::new(self.pattern_kind(pair, parts)?, span)),
        })
    }

    fn pattern_kind(&mut self, pair: Pair, mut parts: Parts) -> Result<PatternKind> {
        Ok(match pair.as_rule() {
            Rule::ml_binder if pair.as_str() == "_" => PatternKind::Any,
            Rule::ml_binder => PatternKind::Bind(self.binder(pair)?),
            Rule::ml_constructor => constructed(self.constructor(pair)?, None)?,
            Rule::ml_constructed => {
                let path = self.constructor(parts.take()?)?;
                let argument =
                    self.as_argument_of(&path, |lowering| parts.0.next().map(|it| lowering.pattern(it)).transpose())?;
                constructed(path, argument)?
            }
            Rule::ml_record_pattern => self.record_pattern(parts)?,
            Rule::ml_range => {
                let (first, last) = (self.character(&parts.take()?)?, self.character(&parts.take()?)?);
                PatternKind::Range(first.min(last)..=first.max(last))
            }
            Rule::ml_signed => {
                let (sign, number) = (parts.take()?, self.integer(&parts.take()?)?);
                PatternKind::Const(Constant::integer(if sign.as_str() == "-" { -number } else { number }))
            }
            _ => PatternKind::Const(self.literal(&pair)?),
        })
    }

    fn binder(&self, pair: Pair) -> Result<Rc<Binder>> {
        let written = self.written(pair)?;
        Ok(Rc::new(Binder::new(written.name(), written.span)))
    }

    fn linked(&mut self, chain: &mut Parts, loosest: Tightness) -> Result<Pattern> {
        let mut left = self.pattern(chain.take()?)?;
        while let Some(link) = chain.0.next_if(|link| tightness(link) >= loosest) {
            let (own, tighter) = match tightness(&link) {
                Tightness::Alias => {
                    let binder = self.binder(Parts::of(link).take()?)?;
                    let span = left.span().to(&binder.span);
                    left = Pattern::new(PatternKind::As([left], binder), span);
                    continue;
                }
                Tightness::Or => (Tightness::Or, Tightness::Tuple),
                Tightness::Tuple => (Tightness::Tuple, Tightness::Cons),
                own => (own, Tightness::Operand),
            };
            let mut operands = vec![left, self.linked(chain, tighter)?];
            while chain.0.next_if(|link| tightness(link) == own).is_some() {
                operands.push(self.linked(chain, tighter)?);
            }
            left = match own {
                Tightness::Or => shared::alternatives(operands)?,
                Tightness::Tuple => joined(tuple(operands.len()), operands),
                _ => group_right(operands, |head, tail| joined(Op::Cons, vec![head, tail]))?,
            };
        }
        Ok(left)
    }
}

fn tightness(link: &Pair) -> Tightness {
    match link.as_str() {
        "|" => Tightness::Or,
        "," => Tightness::Tuple,
        "::" => Tightness::Cons,
        _ => Tightness::Alias,
    }
}

fn joined(op: Op, parts: Vec<Pattern>) -> Pattern {
    let span = parts.iter().map(Pattern::span).cloned().reduce(|span, next| span.to(&next)).unwrap_or_default();
    Pattern::new(PatternKind::Data(op, parts), span)
}

pub(super) fn annotated(pattern: Pattern, ty: Type) -> Pattern {
    let span: Span = pattern.span().clone().sugared(None);
    Pattern::new(PatternKind::Data(Op::Annotated(ty), vec![pattern]), span)
}

fn constructed(path: Path, argument: Option<Pattern>) -> Result<PatternKind> {
    let is_blank =
        |pattern: &Pattern| pattern.parts().all(|it| matches!(it.kind(), PatternKind::Any | PatternKind::Data(..)));
    let argument = match argument {
        Some(place) if path == Builtin::MatchFailure.path() => match is_blank(&place) {
            true => None,
            false => return Err(left_out::refusal("the arguments of `Match_failure`", place.span())),
        },
        // `C _` also fits a constructor without arguments.
        Some(blank) if matches!(blank.kind(), PatternKind::Any) && takes_nothing(&path) => None,
        Some(ref tuple)
            if path.arguments() > 1
                && let PatternKind::Data(op, components) = tuple.kind()
                && is_tuple(op) =>
        {
            check_arguments(&path, components.len(), tuple.span())?;
            let mut sugars = tuple_sugars(&Op::Pair);
            Some(group_right(components.clone(), |first, rest| {
                let span = first.span().to(rest.span()).sugared(sugars.next().flatten());
                Pattern::new(PatternKind::Data(Op::Pair, vec![first, rest]), span)
            })?)
        }
        argument => argument,
    };
    Ok(PatternKind::Data(Op::Construct(path, None), argument.into_iter().collect()))
}

fn takes_nothing(constructor: &Path) -> bool {
    let exceptions = Builtin::all_in(crate::syntax::Syntax::Ocaml).iter().filter(|it| it.argument().is_none());
    constructor.arguments() == 0
        || exceptions.map(|it| it.path()).chain([Path::of_language("None")]).any(|path| path == *constructor)
}

fn is_tuple(op: &Op) -> bool {
    *op == Op::Pair || matches!(op, Op::Record(labels) if Label::are_of_tuple(labels))
}
