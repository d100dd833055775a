//! The patterns of `match` and `try`.

use super::{Builder, Pair, Parts, Rule, distinct, group_right, tuple_sugars};
use crate::syntax::{Binder, Op, Pattern, PatternKind, Result, deep};
use std::rc::Rc;

impl Builder {
    pub(super) fn arm_pattern(&self, pair: Pair) -> Result<Pattern> {
        let pattern = self.pattern(pair)?;
        distinct("pattern variable", pattern.binders().map(|binder| (&binder.name.ident, &binder.span)))?;
        Ok(pattern)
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
            Rule::round_pattern => return group_right(inside(pair)?, join(Op::Pair)),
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
