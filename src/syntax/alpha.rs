//! Equality of terms up to tags and annotations.

use super::{Kind, Op, Pattern, PatternKind, Scope, Term, deep};

/// Two terms are equal if they differ only in tags and annotations. Identifiers do count, since rebinding goes by them.
impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        Pairing::default().same(self, other)
    }
}

/// Numbers the binders that the two terms have in the same place.
#[derive(Default)]
struct Pairing<'a> {
    left: Scope<'a, usize>,
    right: Scope<'a, usize>,
    count: usize,
}

impl<'a> Pairing<'a> {
    fn same(&mut self, left: &'a Term, right: &'a Term) -> bool {
        let same_node = match (left.kind(), right.kind()) {
            (Kind::Var(a), Kind::Var(b)) => a.ident == b.ident && self.left.get(a) == self.right.get(b),
            (Kind::Const(a), Kind::Const(b)) => a == b,
            (Kind::Mark { mark: a, .. }, Kind::Mark { mark: b, .. }) => a == b,
            (Kind::Form(a), Kind::Form(b)) => {
                a.op.looks_like(&b.op) && a.arms.iter().zip(&b.arms).all(|(a, b)| same_pattern(&a.pattern, &b.pattern))
            }
            (a, b) => std::mem::discriminant(a) == std::mem::discriminant(b),
        };
        let (lefts, rights) = (left.children(), right.children());
        same_node
            && lefts.len() == rights.len()
            && lefts.iter().zip(&rights).all(|(a, b)| {
                if !a.binders.iter().map(|binder| &binder.name.ident).eq(b.binders.iter().map(|b| &b.name.ident)) {
                    return false;
                }
                for (a, b) in a.binders.iter().zip(&b.binders) {
                    self.count += 1;
                    self.left.push(&a.name, self.count);
                    self.right.push(&b.name, self.count);
                }
                let same = deep(|| self.same(a.term, b.term));
                a.binders.iter().for_each(|binder| self.left.pop(&binder.name));
                b.binders.iter().for_each(|binder| self.right.pop(&binder.name));
                same
            })
    }
}

impl Op {
    /// Equal but for what is never printed.
    pub(crate) fn looks_like(&self, other: &Op) -> bool {
        match (self, other) {
            (Op::Construct(a, _), Op::Construct(b, _)) => a == b,
            (Op::Ret(_), Op::Ret(_)) => true,
            _ => self == other,
        }
    }
}

fn same_pattern(left: &Pattern, right: &Pattern) -> bool {
    left.parts().zip(right.parts()).all(|(a, b)| match (a.kind(), b.kind()) {
        (PatternKind::Any, PatternKind::Any) | (PatternKind::Or(_), PatternKind::Or(_)) => true,
        (PatternKind::Bind(a), PatternKind::Bind(b)) | (PatternKind::As(_, a), PatternKind::As(_, b)) => {
            a.name.ident == b.name.ident
        }
        (PatternKind::Const(a), PatternKind::Const(b)) => a == b,
        (PatternKind::Range(a), PatternKind::Range(b)) => a == b,
        (PatternKind::Data(a, these), PatternKind::Data(b, those)) => a == b && these.len() == those.len(),
        _ => false,
    })
}
