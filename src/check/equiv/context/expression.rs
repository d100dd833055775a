//! Typed pieces of a context's text, and the ways into a value that its type offers.

use crate::check::values::Variant;
use crate::syntax::{Declared, Head, Shape, Type};

/// A term of any type, for where no value can be given.
pub(super) const BOTTOM: &str = "(raise Match_failure)";

/// The most components of one pair or record that are put in scope.
const MOST_COMPONENTS: usize = 32;

/// Source text that a context can use, with its type.
#[derive(Clone)]
pub(super) struct Expr {
    /// A name, or in parentheses.
    pub text: String,
    pub ty: Type,
}

/// The two sides of a pair, or the fields of a record in the order of its type.
pub(super) fn projections(Expr { text, ty }: &Expr) -> Vec<Expr> {
    let Shape::Apply(head, types) = ty.shape() else { return Vec::new() };
    let ways = match head {
        Head::Pair => vec![format!("(fst {text})"), format!("(snd {text})")],
        Head::Record(labels) => labels.iter().map(|label| format!("({text}.{label})")).collect(),
        _ => Vec::new(),
    };
    ways.into_iter().zip(types).map(|(text, ty)| Expr { text, ty: ty.clone() }).collect()
}

/// A value itself, and then the leaves of its pairs and records.
pub(super) fn components(whole: &Expr) -> Vec<Expr> {
    let (mut all, mut next) = (vec![whole.clone()], 0);
    while let Some(outer) = all.get(next).filter(|_| all.len() < MOST_COMPONENTS) {
        all.extend(projections(outer));
        next += 1;
    }
    all
}

/// What `_x` stands for when the value is matched with the pattern.
pub(super) fn selection(value: &str, pattern: &str) -> String {
    format!("(match {value} with {pattern} -> _x | _ -> {BOTTOM})")
}

impl Declared {
    /// Whether a value of the type may have a part that printing does not show.
    pub(super) fn may_hide(&self, ty: &Type) -> bool {
        self.heads_reached([ty]).into_iter().any(|head| self.hides(head) || *head == Head::Exn)
    }

    pub(super) fn hides(&self, head: &Head) -> bool {
        matches!(head, Head::Function | Head::Ref | Head::Marsh) || self.is_abstract_type(head)
    }

    /// The variants of a type, the simplest first.
    pub(super) fn simplest_variants(&self, ty: &Type) -> Vec<Variant> {
        let mut variants = self.variants(ty);
        variants
            .sort_by_key(|(_, part)| part.as_ref().map(|part| (part.parts().any(|inner| inner == ty), part.size())));
        variants
    }
}
