//! The patterns of `match` and `try`.

use super::{Binder, Constant, Name, Op, Span, deep};
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;
use std::rc::Rc;

#[derive(Clone)]
pub(crate) struct Pattern(Rc<Node>);

struct Node {
    kind: PatternKind,
    span: Span,
}

pub(crate) enum PatternKind {
    Any,
    Bind(Rc<Binder>),
    Const(Constant),
    /// The operator is `Pair`, `Nil`, `Cons`, `Construct`, `Record`, `Ref` or `Annotated`. A record's may name only
    /// some fields.
    Data(Op, Vec<Pattern>),
    /// `'a'..'z'`
    Range(RangeInclusive<u8>),
    /// `p as x`
    As([Pattern; 1], Rc<Binder>),
    /// `p | q`. The binders of the second are those of the first.
    Or([Pattern; 2]),
}

impl Pattern {
    pub fn new(kind: PatternKind, span: Span) -> Pattern {
        Pattern(Rc::new(Node { kind, span }))
    }

    pub fn kind(&self) -> &PatternKind {
        &self.0.kind
    }

    pub fn span(&self) -> &Span {
        &self.0.span
    }

    /// The patterns that it is made of.
    pub fn children(&self) -> &[Pattern] {
        match self.kind() {
            PatternKind::Any | PatternKind::Bind(_) | PatternKind::Const(_) | PatternKind::Range(_) => &[],
            PatternKind::Data(_, parts) => parts,
            PatternKind::As(inner, _) => inner,
            PatternKind::Or(sides) => sides,
        }
    }

    /// This pattern and all inside it, left to right.
    pub fn parts(&self) -> impl Iterator<Item = &Pattern> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|pattern| pending.extend(pattern.children().iter().rev())))
    }

    /// In the order in which they are bound: left to right, but the name after `as` before those inside it.
    pub fn binders(&self) -> impl Iterator<Item = &Rc<Binder>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                let pattern = pending.pop()?;
                match pattern.kind() {
                    PatternKind::Or([first, _]) => pending.push(first),
                    _ => pending.extend(pattern.children().iter().rev()),
                }
                if let PatternKind::Bind(binder) | PatternKind::As(_, binder) = pattern.kind() {
                    return Some(binder);
                }
            }
        })
    }

    /// `change` is given each binder once, in that order.
    pub fn map_binders(&self, change: &mut dyn FnMut(&Rc<Binder>) -> Rc<Binder>) -> Pattern {
        let kind = deep(|| match self.kind() {
            PatternKind::Bind(binder) => Some(PatternKind::Bind(change(binder))),
            PatternKind::As([inner], binder) => {
                let binder = change(binder);
                Some(PatternKind::As([inner.map_binders(change)], binder))
            }
            PatternKind::Or([first, second]) => {
                let new = first.map_binders(change);
                let changed: FxHashMap<&Name, _> = first.binders().map(|old| &old.name).zip(new.binders()).collect();
                let second = second.map_binders(&mut |old| changed.get(&old.name).copied().unwrap_or(old).clone());
                Some(PatternKind::Or([new.clone(), second]))
            }
            _ => None,
        });
        kind.map_or_else(|| self.map(|part| part.map_binders(change)), |kind| Pattern::new(kind, self.span().clone()))
    }

    /// The same node, with its children changed.
    pub fn map(&self, mut change: impl FnMut(&Pattern) -> Pattern) -> Pattern {
        let Ok(pattern) = self.try_map(|part| Ok::<_, std::convert::Infallible>(change(part)));
        pattern
    }

    pub fn try_map<E>(&self, mut change: impl FnMut(&Pattern) -> Result<Pattern, E>) -> Result<Pattern, E> {
        let mut change = |part| deep(|| change(part));
        let kind = match self.kind() {
            PatternKind::Data(op, parts) => {
                PatternKind::Data(op.clone(), parts.iter().map(change).collect::<Result<_, E>>()?)
            }
            PatternKind::As([inner], binder) => PatternKind::As([change(inner)?], binder.clone()),
            PatternKind::Or([first, second]) => PatternKind::Or([change(first)?, change(second)?]),
            _ => return Ok(self.clone()),
        };
        Ok(Pattern::new(kind, self.span().clone()))
    }

    pub(super) fn without_annotations(&self) -> Pattern {
        match (self.kind(), self.children()) {
            (PatternKind::Data(Op::Annotated(_), _), [inner]) => deep(|| inner.without_annotations()),
            _ => self.map(Pattern::without_annotations),
        }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if !matches!(self.kind, PatternKind::Any | PatternKind::Bind(_) | PatternKind::Const(_)) {
            deep(|| self.kind = PatternKind::Any);
        }
    }
}
