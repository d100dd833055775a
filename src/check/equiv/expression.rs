//! Typed pieces of a context's text, and the ways into a value that its type offers.

use crate::check::values::{Variant, arguments_of, tuple};
use crate::syntax::{Declared, Head, Label, Path, Shape, Syntax, Type};

/// The most components of one pair or record that are put in scope.
const MOST_COMPONENTS: usize = 32;

/// Source text that a context can use, with its type.
#[derive(Clone)]
pub(super) struct Expr {
    /// A name, or in parentheses.
    pub text: String,
    pub ty: Type,
}

/// For each argument of a constructor, a pattern that binds it to `_x`, and its type.
pub(super) fn patterns(constructor: &Path, held: &Type) -> Vec<(String, Type)> {
    let arguments = arguments_of(constructor, held);
    let pattern = |(at, &ty): (usize, &&Type)| (format!("{constructor} {}", only(at, arguments.len())), ty.clone());
    arguments.iter().enumerate().map(pattern).collect()
}

/// Such as `(_, _x, _)`.
fn only(position: usize, components: usize) -> String {
    tuple((0..components).map(|at| if at == position { "_x" } else { "_" }.to_owned()).collect())
}

impl Declared {
    /// A term of any type, for where no value can be given.
    pub(super) fn bottom(&self) -> &'static str {
        if self.syntax == Syntax::Ocaml { "(raise Stdlib.Exit)" } else { "(raise Match_failure)" }
    }

    pub(super) fn letrec(&self) -> &'static str {
        if self.syntax == Syntax::Ocaml { "let rec" } else { "letrec" }
    }

    /// The components of a tuple, or the fields of a record in the order of its type.
    pub(super) fn projections(&self, Expr { text, ty }: &Expr) -> Vec<Expr> {
        let Shape::Apply(head, types) = ty.shape() else { return Vec::new() };
        let ways = match head {
            Head::Pair => vec![format!("(fst {text})"), format!("(snd {text})")],
            Head::Record(labels) if Label::are_of_tuple(labels) => {
                (0..labels.len()).map(|at| format!("(let {} = {text} in _x)", only(at, labels.len()))).collect()
            }
            Head::Record(labels) => labels.iter().map(|label| format!("({text}.{label})")).collect(),
            _ => {
                let fields = self.record_fields(ty).into_iter();
                return fields.map(|field| Expr { text: format!("({text}.{})", field.label), ty: field.ty }).collect();
            }
        };
        ways.into_iter().zip(types).map(|(text, ty)| Expr { text, ty: ty.clone() }).collect()
    }

    /// A value itself, and then the leaves of its tuples and records.
    pub(super) fn components(&self, whole: &Expr) -> Vec<Expr> {
        let (mut all, mut next) = (vec![whole.clone()], 0);
        while let Some(outer) = all.get(next).filter(|_| all.len() < MOST_COMPONENTS) {
            all.extend(self.projections(outer));
            next += 1;
        }
        all
    }

    /// What `_x` stands for when the value is matched with the pattern.
    pub(super) fn selection(&self, value: &str, pattern: &str) -> String {
        format!("(match {value} with {pattern} -> _x | _ -> {})", self.bottom())
    }

    /// What is left of a list after so many elements.
    pub(super) fn after_elements(&self, list: &str, count: usize) -> String {
        let (letrec, bottom) = (self.letrec(), self.bottom());
        match count {
            0 => list.to_owned(),
            1..4 => self.selection(list, &format!("{}_x", "_ :: ".repeat(count))),
            _ => format!(
                "({letrec} _drop _l _n = if _n = 0 then _l else (match _l with _ :: _l -> _drop _l (_n - 1) \
                 | _ -> {bottom}) in _drop {list} {count})"
            ),
        }
    }

    pub(super) fn has_mutable_field(&self, ty: &Type) -> bool {
        self.record_fields(ty).iter().any(|field| field.is_mutable)
    }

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
