//! Types.

use super::super::{Pair, Parts, Rule, group_right};
use super::Lowering;
use crate::syntax::{Diagnostic, Head, Label, Result, Shape, Span, Type, deep};

impl Lowering<'_> {
    pub(super) fn ty(&self, pair: Pair) -> Result<Type> {
        let products = Parts::of(pair).each(Rule::ml_product, |product| {
            let (span, mut factors) = (self.span(&product), self.factors(product)?);
            let head = match factors.len() {
                1 => return Ok(factors.remove(0)),
                2 => Head::Pair,
                count => Head::Record(Label::of_tuple(count)),
            };
            Ok(Type::new(Shape::Apply(head, factors), span))
        })?;
        group_right(products, |from, to| {
            let span = from.span().to(to.span());
            Type::new(Shape::Apply(Head::Function, vec![from, to]), span)
        })
    }

    /// The type after a `:`, if there is one.
    pub(super) fn annotation(&self, parts: &mut Parts) -> Result<Option<Type>> {
        parts.take_if(Rule::ml_type).map(|ty| self.ty(ty)).transpose()
    }

    pub(super) fn factors(&self, product: Pair) -> Result<Vec<Type>> {
        Parts::of(product).each(Rule::ml_applied_type, |factor| deep(|| self.applied_type(factor)))
    }

    pub(super) fn applied_type(&self, pair: Pair) -> Result<Type> {
        let span = self.span(&pair);
        let mut parts = Parts::of(pair);
        let prefixes = parts
            .each(Rule::type_prefix, |word| Ok(if word.as_str() == "Marsh" { Head::Marsh } else { Head::Chan }))?;
        let mut arguments = match (parts.take_if(Rule::ml_round_type), parts.take_if(Rule::type_variable)) {
            (Some(round), _) => Parts::of(round).each(Rule::ml_type, |ty| self.ty(ty))?,
            (_, Some(name)) => vec![Type::new(Shape::Variable(name.as_str()[1..].into()), self.span(&name))],
            _ => {
                Vec::from_iter(parts.0.next_if(|name| name.as_str() == "_").map(|blank| unknown(&self.span(&blank), 0)))
            }
        };
        while let Some(name) = parts.take_if(Rule::ml_type_name) {
            let span = self.span(&name);
            arguments = vec![Type::new(Shape::Apply(Head::Data(self.type_name(name)?), arguments), span)];
        }
        let Ok([ty]) = <[Type; 1]>::try_from(arguments) else {
            let error = Diagnostic::syntax("expected the name of a type after these arguments").at(&span);
            return Err(error.help("the type of pairs is written `T * T`"));
        };
        Ok(prefixes.into_iter().rev().fold(ty, |ty, head| Type::new(Shape::Apply(head, vec![ty]), span.clone())))
    }
}

/// A type variable that only this place has. `number` tells apart several there.
pub(super) fn unknown(span: &Span, number: usize) -> Type {
    Type::new(Shape::Variable(format!("t{}_{number}", span.range().start).as_str().into()), span.clone())
}
