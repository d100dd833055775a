//! Types. Every named type, even `int`, is a `Head::Data` until names are resolved.

use super::{Builder, Pair, Parts, Rule, distinct, group_right};
use crate::syntax::{Diagnostic, Head, Label, Result, Shape, Span, Type, deep};

impl Builder {
    pub(super) fn ty(&self, pair: Pair) -> Result<Type> {
        let join = |head: Head| {
            move |left: Type, right: Type| {
                let span = left.span().to(right.span());
                Type::new(Shape::Apply(head.clone(), vec![left, right]), span)
            }
        };
        let products = Parts::of(pair).each(Rule::product, |product| {
            group_right(Parts::of(product).each(Rule::prefixed, |part| deep(|| self.prefixed(part)))?, join(Head::Pair))
        })?;
        group_right(products, join(Head::Function))
    }

    /// The type after a `:`, if there is one.
    pub(super) fn annotation(&self, parts: &mut Parts) -> Result<Option<Type>> {
        parts.take_if(Rule::ty).map(|ty| self.ty(ty)).transpose()
    }

    fn prefixed(&self, pair: Pair) -> Result<Type> {
        let span = self.span(&pair);
        let mut parts = Parts::of(pair);
        let prefixes = parts
            .each(Rule::type_prefix, |word| Ok(if word.as_str() == "Marsh" { Head::Marsh } else { Head::Chan }))?;
        let mut arguments = self.type_atom(parts.take()?)?;
        while let Some(name) = parts.take_if(Rule::type_name) {
            let span = self.span(&name);
            arguments = vec![Type::new(Shape::Apply(Head::Data(self.path(name)?), arguments), span)];
        }
        let Ok([ty]) = <[Type; 1]>::try_from(arguments) else {
            let error = Diagnostic::syntax("expected the name of a type after these arguments").at(&span);
            return Err(error.help("the type of pairs is written `T * T`"));
        };
        Ok(prefixes.into_iter().rev().fold(ty, |ty, head| Type::new(Shape::Apply(head, vec![ty]), span.clone())))
    }

    /// One type, or the several of `(T, T) t`.
    fn type_atom(&self, pair: Pair) -> Result<Vec<Type>> {
        let span = self.span(&pair);
        let shape = match pair.as_rule() {
            Rule::round_type => return Parts::of(pair).each(Rule::ty, |ty| self.ty(ty)),
            Rule::type_variable => Shape::Variable(pair.as_str()[1..].into()),
            Rule::type_name => Shape::Apply(Head::Data(self.path(pair)?), Vec::new()),
            _ => {
                let mut fields = self.labelled(pair, |ty| self.ty(ty))?;
                fields.sort_by(|a, b| a.label.cmp(&b.label));
                let labels = fields.iter().map(|field| field.label.clone()).collect();
                Shape::Apply(Head::Record(labels), fields.into_iter().map(|field| field.content).collect())
            }
        };
        Ok(vec![Type::new(shape, span)])
    }

    /// The fields of a record's type, pattern or expression.
    pub(super) fn labelled<'a, T>(
        &self,
        pair: Pair<'a>,
        mut build: impl FnMut(Pair<'a>) -> Result<T>,
    ) -> Result<Vec<Labelled<T>>> {
        let (mut parts, mut fields) = (Parts::of(pair), Vec::new());
        while let Some(label) = parts.take_if(Rule::lower) {
            fields.push(Labelled {
                label: label.as_str().into(),
                span: self.span(&label),
                content: build(parts.take()?)?,
            });
        }
        distinct("field", fields.iter().map(|field| (&field.label, &field.span)))?;
        Ok(fields)
    }
}

pub(super) struct Labelled<T> {
    pub label: Label,
    pub content: T,
    span: Span,
}
