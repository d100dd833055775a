//! The patterns of `match` and `try`.

use super::{Builder, Pair, Parts, Rule, distinct, group_right, tuple_sugars};
use crate::syntax::{Binder, Diagnostic, Op, Pattern, PatternKind, Result, deep};
use std::collections::BTreeMap;
use std::rc::Rc;

impl Builder {
    pub(super) fn arm_pattern(&self, pair: Pair) -> Result<Pattern> {
        with_distinct_variables(self.pattern(pair)?)
    }

    fn pattern(&self, pair: Pair) -> Result<Pattern> {
        let (rule, span) = (pair.as_rule(), self.span(&pair));
        let inside = |pair: Pair| deep(|| pair.into_inner().map(|part| self.pattern(part)).collect::<Result<Vec<_>>>());
        let join = |op: Op| {
            let mut sugars = tuple_sugars(&op);
            move |left: Pattern, right: Pattern| {
                let span = left.span().to(right.span()).sugared(sugars.next().flatten());
                Pattern::new(PatternKind::Data(op.clone(), vec![left, right]), span)
            }
        };
        let kind = match rule {
            Rule::pattern => return group_right(inside(pair)?, join(Op::Cons)),
            Rule::components | Rule::round_pattern => return group_right(inside(pair)?, join(Op::Pair)),
            Rule::alternatives => return alternatives(inside(pair)?),
            Rule::whole_pattern => {
                let mut parts = Parts::of(pair);
                let inner = deep(|| self.pattern(parts.take()?))?;
                return parts.0.try_fold(inner, |inner, next| {
                    if next.as_rule() == Rule::components {
                        return Ok(join(Op::Pair)(inner, deep(|| self.pattern(next))?));
                    }
                    let binder = Rc::new(Binder::new(self.name(next.clone())?, self.span(&next)));
                    Ok(Pattern::new(PatternKind::As([inner], binder), span.clone()))
                });
            }
            Rule::list_pattern => {
                let mut elements = inside(pair)?;
                elements.push(Pattern::new(PatternKind::Data(Op::Nil, Vec::new()), span));
                return group_right(elements, join(Op::Cons));
            }
            Rule::variable if pair.as_str() == "_" => PatternKind::Any,
            Rule::variable => PatternKind::Bind(Rc::new(Binder::new(self.name(pair)?, span.clone()))),
            Rule::constructor => PatternKind::Data(Op::Construct(self.path(pair)?, None), Vec::new()),
            Rule::constructed => {
                let mut parts = Parts::of(pair);
                let op = Op::Construct(self.path(parts.take()?)?, None);
                PatternKind::Data(op, parts.0.map(|argument| self.pattern(argument)).collect::<Result<_>>()?)
            }
            Rule::record_pattern => {
                let fields = self.labelled(pair, |part| self.pattern(part))?;
                let labels = fields.iter().map(|field| field.label.clone()).collect();
                PatternKind::Data(Op::Record(labels), fields.into_iter().map(|field| field.content).collect())
            }
            _ => PatternKind::Const(self.constant(pair)?),
        };
        Ok(Pattern::new(kind, span))
    }
}

pub(super) fn with_distinct_variables(pattern: Pattern) -> Result<Pattern> {
    distinct("pattern variable", pattern.binders().map(|binder| (&binder.name.ident, &binder.span)))?;
    Ok(pattern)
}

/// `p | q | …`, each of which must bind the same variables.
pub(super) fn alternatives(mut patterns: Vec<Pattern>) -> Result<Pattern> {
    if let [first, others @ ..] = patterns.as_mut_slice() {
        let binders: BTreeMap<_, _> = first.binders().filter(|_| !others.is_empty()).map(|it| (&it.name, it)).collect();
        for other in others {
            let own = with_distinct_variables(other.clone())?;
            let extra = own.binders().find(|binder| !binders.contains_key(&binder.name));
            let missing = || binders.values().copied().find(|binder| own.binders().all(|it| it.name != binder.name));
            if let Some(lone) = extra.or_else(missing) {
                let message = format!("`{}` must be bound on both sides of this `|`", lone.name);
                return Err(Diagnostic::syntax(message).at(&first.span().to(own.span())));
            }
            *other = own.map_binders(&mut |binder| binders.get(&binder.name).copied().unwrap_or(binder).clone());
        }
    }
    group_right(patterns, |first, rest| {
        let span = first.span().to(rest.span());
        Pattern::new(PatternKind::Or([first, rest]), span)
    })
}
