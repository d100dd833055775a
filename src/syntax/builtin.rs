//! The names that every program starts with.

use super::stdlib::{self, Defined};
use super::{Constructor, DataType, Definition, Head, Label, Name, Path, Shape, Span, Syntax, Tag, Type};

/// A function of the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Library {
    Print,
    Show,
    ReadLine,
    /// This and the rest are only in OCaml.
    PrintString,
    StringOfInt,
    Defined(Defined),
}

impl Library {
    /// Those of every program.
    pub const ALL: [Library; 3] = [Library::Print, Library::Show, Library::ReadLine];

    pub fn named_in(syntax: Syntax, ident: &str) -> Option<Library> {
        let written_in_rust = Library::ALL.into_iter().chain([Library::PrintString, Library::StringOfInt]);
        let count = if syntax == Syntax::Ocaml { usize::MAX } else { Library::ALL.len() };
        let defined = || stdlib::find(ident).map(Library::Defined);
        (written_in_rust.take(count).find(|function| function.word() == ident))
            .or_else(|| (syntax == Syntax::Ocaml).then(defined).flatten())
    }

    /// The function that a resolved name stands for, if it is the library's.
    pub fn of(name: &Name) -> Option<Library> {
        (name.tag == Tag::Library).then(|| Library::named_in(Syntax::Ocaml, name.ident.as_ref()))?
    }

    pub fn word(self) -> &'static str {
        match self {
            Library::Print => "print",
            Library::Show => "show",
            Library::ReadLine => "read_line",
            Library::PrintString => "print_string",
            Library::StringOfInt => "string_of_int",
            Library::Defined(defined) => defined.word(),
        }
    }

    pub fn name(self) -> Name {
        Name { ident: self.word().into(), tag: Tag::Library }
    }

    pub fn ty(self) -> Type {
        let [parameter, result] = match self {
            Library::Print | Library::PrintString => [Head::String, Head::Unit],
            Library::Show | Library::StringOfInt => [Head::Int, Head::String],
            Library::ReadLine => [Head::Unit, Head::String],
            Library::Defined(defined) => return defined.ty(),
        };
        Type::function(Type::of(parameter), Type::of(result))
    }

    pub fn parameter(self) -> Type {
        self.ty().signature().0.first().map_or(Type::of(Head::Unit), |&ty| ty.clone())
    }

    pub fn result(self) -> Type {
        self.ty().signature().1.clone()
    }

    /// Such as `max_int`, which is replaced by its value when names are resolved.
    pub fn is_constant(self) -> bool {
        matches!(self, Library::Defined(defined) if defined.constant().is_some())
    }

    /// Whether it can write or read.
    pub fn has_effects(self) -> bool {
        !self.guards(Syntax::Ocaml).is_empty()
    }

    /// The names by which a host keeps foreign code from doing what this does: writing, or reading.
    pub fn guards(self, syntax: Syntax) -> Vec<Library> {
        match self {
            Library::Print | Library::PrintString if syntax == Syntax::Ocaml => {
                vec![Library::Print, Library::PrintString]
            }
            Library::Print | Library::PrintString => vec![Library::Print],
            Library::ReadLine => vec![Library::ReadLine],
            Library::Show | Library::StringOfInt => Vec::new(),
            Library::Defined(defined) => {
                let called = defined.term().free_names().into_iter().filter_map(|name| Library::of(&name));
                called.filter(|called| *called != self).flat_map(|called| called.guards(syntax)).collect()
            }
        }
    }
}

/// An exception that a program need not declare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    Div,
    MatchFailure,
    EndOfFile,
    RebindFailure,
    DivisionByZero,
    NotFound,
    Failure,
    InvalidArgument,
    Exit,
    AssertFailure,
    StackOverflow,
}

impl Builtin {
    pub fn all_in(syntax: Syntax) -> &'static [Builtin] {
        use Builtin::*;
        match syntax {
            Syntax::Calc => &[Div, MatchFailure, EndOfFile, RebindFailure],
            Syntax::Ocaml => &[
                DivisionByZero,
                MatchFailure,
                EndOfFile,
                RebindFailure,
                NotFound,
                Failure,
                InvalidArgument,
                Exit,
                AssertFailure,
                StackOverflow,
            ],
        }
    }

    pub fn of_division(syntax: Syntax) -> Builtin {
        if syntax == Syntax::Ocaml { Builtin::DivisionByZero } else { Builtin::Div }
    }

    pub fn path(self) -> Path {
        Path::from(match self {
            Builtin::Div => "Div",
            Builtin::MatchFailure => "Match_failure",
            Builtin::EndOfFile => "End_of_file",
            Builtin::RebindFailure => "Rebind_failure",
            Builtin::DivisionByZero => "Division_by_zero",
            Builtin::NotFound => "Not_found",
            Builtin::Failure => "Failure",
            Builtin::InvalidArgument => "Invalid_argument",
            Builtin::Exit => "Exit",
            Builtin::AssertFailure => "Assert_failure",
            Builtin::StackOverflow => "Stack_overflow",
        })
    }

    pub fn argument(self) -> Option<Type> {
        match self {
            Builtin::RebindFailure | Builtin::Failure | Builtin::InvalidArgument => Some(Type::of(Head::String)),
            Builtin::AssertFailure => {
                let place = [Head::String, Head::Int, Head::Int].map(Type::of);
                Some(Type::apply(Head::Record(Label::of_tuple(3)), place.into()))
            }
            _ => None,
        }
    }
}

/// `option`, and in OCaml `result` too.
pub(crate) fn language_types(syntax: Syntax) -> Vec<DataType> {
    let declare = |name, constructors: [(&str, Option<&str>); 2]| {
        let variable = |name: &str| Type::new(Shape::Variable(name.into()), Span::default());
        let constructor = |(name, argument): (&str, Option<&str>)| Constructor {
            path: Path::of_language(name),
            argument: argument.map(variable),
            span: Span::default(),
        };
        DataType {
            path: Path::of_language(name),
            parameters: constructors.iter().filter_map(|(_, argument)| argument.map(Into::into)).collect(),
            definition: Definition::Variants(constructors.map(constructor).into()),
            is_abstract: false,
            span: Span::default(),
        }
    };
    let result = (syntax == Syntax::Ocaml).then(|| declare("result", [("Ok", Some("a")), ("Error", Some("b"))]));
    [declare("option", [("None", None), ("Some", Some("a"))])].into_iter().chain(result).collect()
}
