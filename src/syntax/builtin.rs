//! The names that every program starts with.

use super::{Head, Ident, Name, Path, Tag, Type};

/// A function of the library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Library {
    Print,
    Show,
    ReadLine,
}

impl Library {
    pub const ALL: [Library; 3] = [Library::Print, Library::Show, Library::ReadLine];

    pub fn named(ident: &Ident) -> Option<Library> {
        Library::ALL.into_iter().find(|function| function.word() == ident.as_ref())
    }

    pub fn word(self) -> &'static str {
        match self {
            Library::Print => "print",
            Library::Show => "show",
            Library::ReadLine => "read_line",
        }
    }

    pub fn name(self) -> Name {
        Name { ident: self.word().into(), tag: Tag::Library }
    }

    pub fn parameter(self) -> Type {
        Type::of(match self {
            Library::Print => Head::String,
            Library::Show => Head::Int,
            Library::ReadLine => Head::Unit,
        })
    }

    pub fn result(self) -> Type {
        Type::of(if self == Library::Print { Head::Unit } else { Head::String })
    }

    pub fn ty(self) -> Type {
        Type::function(self.parameter(), self.result())
    }
}

/// An exception that the language itself raises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    Div,
    MatchFailure,
    EndOfFile,
    RebindFailure,
}

impl Builtin {
    pub const ALL: [Builtin; 4] = [Builtin::Div, Builtin::MatchFailure, Builtin::EndOfFile, Builtin::RebindFailure];

    pub fn path(self) -> Path {
        Path::from(match self {
            Builtin::Div => "Div",
            Builtin::MatchFailure => "Match_failure",
            Builtin::EndOfFile => "End_of_file",
            Builtin::RebindFailure => "Rebind_failure",
        })
    }

    pub fn argument(self) -> Option<Type> {
        (self == Builtin::RebindFailure).then(|| Type::of(Head::String))
    }
}
