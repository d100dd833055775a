//! Types, as they are written and printed.

use super::{Label, Path, Span, Syntax, TypeVariable, deep};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// A type. Displaying it gives the syntax of annotations.
#[derive(Clone)]
pub struct Type(Rc<Node>);

struct Node {
    shape: Shape,
    /// Counted as a tree: sharing can make this exponential in the memory used.
    size: u64,
    span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Variable(TypeVariable),
    Apply(Head, Vec<Type>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Int,
    Bool,
    String,
    Char,
    Unit,
    Exn,
    Function,
    Pair,
    Marsh,
    Chan,
    List,
    Ref,
    /// The labels are sorted, and the arguments follow their order.
    Record(Rc<[Label]>),
    Data(Path),
    /// Only during inference: a variable that something further out quantifies.
    Quantified,
}

impl Head {
    /// Whether `.calc`'s `=` can compare its values, if it can compare their parts.
    pub fn is_of_data(&self) -> bool {
        !matches!(self, Head::Function | Head::Marsh | Head::Chan | Head::Ref | Head::Exn)
    }
}

impl Type {
    pub(crate) fn new(shape: Shape, span: Span) -> Type {
        let size = match &shape {
            Shape::Variable(_) => 1,
            Shape::Apply(_, arguments) => arguments.iter().fold(1, |sum: u64, ty| sum.saturating_add(ty.size())),
        };
        Type(Rc::new(Node { shape, size, span }))
    }

    pub(crate) fn of(head: Head) -> Type {
        Type::apply(head, Vec::new())
    }

    pub(crate) fn apply(head: Head, arguments: Vec<Type>) -> Type {
        Type::new(Shape::Apply(head, arguments), Span::default())
    }

    pub(crate) fn shape(&self) -> &Shape {
        &self.0.shape
    }

    pub(crate) fn span(&self) -> &Span {
        &self.0.span
    }

    pub(crate) fn size(&self) -> u64 {
        self.0.size
    }

    /// The parameter and the result, if it is a function's.
    pub(crate) fn as_function(&self) -> Option<(&Type, &Type)> {
        let Shape::Apply(Head::Function, parts) = self.shape() else { return None };
        let [from, to] = parts.as_slice() else { return None };
        Some((from, to))
    }

    /// The parameters of a curried function, and its last result.
    pub(crate) fn signature(&self) -> (Vec<&Type>, &Type) {
        let (mut parameters, mut ty) = (Vec::new(), self);
        while let Some((from, to)) = ty.as_function() {
            parameters.push(from);
            ty = to;
        }
        (parameters, ty)
    }

    /// Whether it has no type variable.
    pub(crate) fn is_ground(&self) -> bool {
        self.parts().all(|part| matches!(part.shape(), Shape::Apply(..)))
    }

    /// Replaces each outermost part for which `replace` has an answer.
    pub(crate) fn rewrite(&self, replace: &impl Fn(&Type) -> Option<Type>) -> Type {
        replace(self).unwrap_or_else(|| match self.shape() {
            Shape::Variable(_) => self.clone(),
            Shape::Apply(head, arguments) => {
                let arguments = deep(|| arguments.iter().map(|ty| ty.rewrite(replace)).collect());
                Type::new(Shape::Apply(head.clone(), arguments), self.span().clone())
            }
        })
    }

    /// This type and all that it is made of.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Type> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let part = pending.pop()?;
            if let Shape::Apply(_, arguments) = part.shape() {
                pending.extend(arguments.iter().rev());
            }
            Some(part)
        })
    }

    /// In OCaml, a pair inside a pair needs its brackets.
    pub(crate) fn written_in(&self, syntax: Syntax) -> impl fmt::Display {
        At(self, Tightness::Arrow, syntax)
    }

    fn write(&self, needed: Tightness, syntax: Syntax, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (head, arguments) = match self.shape() {
            Shape::Variable(variable) => return write!(f, "'{variable}"),
            Shape::Apply(head, arguments) => (head, arguments.as_slice()),
        };
        let own = match head {
            Head::Function => Tightness::Arrow,
            Head::Pair => Tightness::Product,
            Head::Record(labels) if Label::are_of_tuple(labels) => Tightness::Product,
            Head::Marsh | Head::Chan => Tightness::Prefix,
            _ => Tightness::Postfix,
        };
        let at = |ty, tightness| At(ty, tightness, syntax);
        let joined = |tightness, separator| {
            arguments.iter().map(|ty| at(ty, tightness).to_string()).collect::<Vec<_>>().join(separator)
        };
        if own < needed {
            return write!(f, "({})", at(self, Tightness::Arrow));
        }
        deep(|| match (head, arguments) {
            (Head::Function, [from, to]) => {
                write!(f, "{} -> {}", at(from, Tightness::Product), at(to, Tightness::Arrow))
            }
            (Head::Pair, [a, b]) if syntax == Syntax::Calc => {
                write!(f, "{} * {}", at(a, Tightness::Prefix), at(b, Tightness::Product))
            }
            _ if own == Tightness::Product => f.write_str(&joined(Tightness::Prefix, " * ")),
            (Head::Marsh | Head::Chan, [carried]) => write!(f, "{head} {}", at(carried, Tightness::Postfix)),
            (Head::Record(labels), _) => {
                let fields = labels.iter().zip(arguments).map(|(label, ty)| format!("{label} : {ty}"));
                write!(f, "{{{}}}", fields.collect::<Vec<_>>().join(", "))
            }
            (_, []) => write!(f, "{head}"),
            (_, [only]) => write!(f, "{} {head}", at(only, Tightness::Postfix)),
            _ => write!(f, "({}) {head}", joined(Tightness::Arrow, ", ")),
        })
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    Arrow,
    Product,
    Prefix,
    Postfix,
}

struct At<'a>(&'a Type, Tightness, Syntax);

impl fmt::Display for At<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.write(self.1, self.2, f)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(Tightness::Arrow, Syntax::Calc, f)
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for Head {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Head::Int => "int",
            Head::Bool => "bool",
            Head::String => "string",
            Head::Char => "char",
            Head::Unit => "unit",
            Head::Exn => "exn",
            Head::Function => "->",
            Head::Pair => "*",
            Head::Marsh => "Marsh",
            Head::Chan => "Chan",
            Head::List => "list",
            Head::Ref => "ref",
            Head::Record(_) => "record",
            Head::Quantified => "'_",
            Head::Data(path) => return write!(f, "{path}"),
        })
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || (self.size() == other.size() && deep(|| self.shape() == other.shape()))
    }
}

impl Eq for Type {}

impl Hash for Type {
    fn hash<H: Hasher>(&self, state: &mut H) {
        deep(|| self.shape().hash(state));
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if let Shape::Apply(_, arguments) = &mut self.shape {
            deep(|| arguments.clear());
        }
    }
}
