//! The patterns of `match` and `try`.

use super::{Binder, Constant, Op, Span, deep};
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
    /// The operator is `Pair`, `Nil`, `Cons`, `Construct` or `Record`; a record's may name only some fields.
    Data(Op, Vec<Pattern>),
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

    /// This pattern and all inside it, left to right.
    pub fn parts(&self) -> impl Iterator<Item = &Pattern> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let pattern = pending.pop()?;
            if let PatternKind::Data(_, parts) = pattern.kind() {
                pending.extend(parts.iter().rev());
            }
            Some(pattern)
        })
    }

    /// Left to right, the order in which they are bound.
    pub fn binders(&self) -> impl Iterator<Item = &Rc<Binder>> {
        self.parts().filter_map(|pattern| match pattern.kind() {
            PatternKind::Bind(binder) => Some(binder),
            _ => None,
        })
    }

    pub fn map_binders(&self, change: &mut impl FnMut(&Rc<Binder>) -> Rc<Binder>) -> Pattern {
        let kind = match self.kind() {
            PatternKind::Any | PatternKind::Const(_) => return self.clone(),
            PatternKind::Bind(binder) => PatternKind::Bind(change(binder)),
            PatternKind::Data(op, parts) => {
                PatternKind::Data(op.clone(), deep(|| parts.iter().map(|part| part.map_binders(change)).collect()))
            }
        };
        Pattern::new(kind, self.span().clone())
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if let PatternKind::Data(_, parts) = &mut self.kind {
            deep(|| parts.clear());
        }
    }
}
