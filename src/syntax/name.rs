//! A type for each kind of name.

use std::fmt;
use std::rc::Rc;

macro_rules! words {
    ($($(#[$doc:meta])* $word:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $word(Rc<str>);

        impl From<&str> for $word {
            fn from(text: &str) -> Self {
                $word(text.into())
            }
        }

        impl AsRef<str> for $word {
            fn as_ref(&self) -> &str {
                &self.0
            }
        }

        impl fmt::Display for $word {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&self.0)
            }
        }
    )*};
}

words! {
    /// An identifier: what rebinding and update go by.
    Ident,
    /// The `M` of `mark M in e`.
    Mark,
    ModuleName,
    ThreadName,
    /// `'a`, without its quote.
    TypeVariable,
}

impl Ident {
    /// Whether it is one of OCaml's operators, such as `>>=` or `mod`.
    pub fn is_operator(&self) -> bool {
        !self.0.starts_with(|c: char| c.is_alphabetic() || c == '_') && !self.0.is_empty()
            || super::Precedence::of_infix(&self.0).is_some()
    }

    /// With the brackets that an operator needs when it stands alone.
    pub fn as_value(&self, syntax: super::Syntax) -> String {
        if self.is_operator() && syntax == super::Syntax::Ocaml { format!("( {self} )") } else { self.to_string() }
    }

    /// A name starting with `_` is never updated, and is recorded in a package only if used.
    pub fn is_private(&self) -> bool {
        self.0.starts_with('_')
    }
}

impl TypeVariable {
    /// `'a`, `'b`, …, `'z`, `'a1`, …
    pub fn numbered(number: usize) -> TypeVariable {
        let (letter, round) = (char::from(b'a' + (number % 26) as u8), number / 26);
        TypeVariable(if round == 0 { letter.to_string() } else { format!("{letter}{round}") }.into())
    }
}

/// Keeps apart binders of one identifier. Each origin has its own tags, so they never clash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Tag {
    /// A function of the library, such as `print`, where nothing shadows it.
    Library,
    /// A variable that an open program is given, where nothing shadows it.
    Free,
    /// `x#2`; a plain `x` has tag 0.
    Written(u32),
    /// Made up by a translation of the program.
    Fresh(u32),
    /// One binding frame of a run.
    Running(u64),
}

/// A variable: an identifier, and a tag that tells it from others of that identifier. Displayed as `x` or `x#1`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name {
    pub(crate) ident: Ident,
    pub(crate) tag: Tag,
}

impl Name {
    /// Without the tag. It is what rebinding and update go by.
    pub fn identifier(&self) -> &str {
        self.ident.as_ref()
    }
}

impl From<&str> for Name {
    fn from(ident: &str) -> Name {
        Name { ident: ident.into(), tag: Tag::Written(0) }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.tag {
            Tag::Written(tag) if tag > 0 => write!(f, "{}#{tag}", self.ident),
            _ => write!(f, "{}", self.ident),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Version(pub u32);

/// `M^n`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ModuleId {
    pub name: ModuleName,
    pub version: Version,
}

impl ModuleId {
    pub fn path(&self, name: &Ident) -> Path {
        Path { owner: Owner::Exactly(self.clone()), name: name.clone() }
    }
}

impl fmt::Display for ModuleId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}^{}", self.name, self.version.0)
    }
}

/// Where a [`Path`] looks.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Owner {
    Program,
    /// `M.`: once names are resolved, only fields keep this form.
    Newest(ModuleName),
    /// `M.` in the code of a replacement, while its conversions run. It means the replacement already.
    Incoming(ModuleName),
    /// `M^n.`
    Exactly(ModuleId),
    /// The language itself, whose `option` a program may hide with its own.
    Language,
    /// A declaration in OCaml.
    Plain(Rc<Plain>),
}

/// What tells a type or a constructor of an OCaml program from others of its name, and what printing must know of it.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Plain {
    /// The modules around it, as in `M.N.`.
    pub prefix: String,
    /// How many later declarations have the same name. It is printed as a tag.
    pub hidden_by: u32,
    /// Of a constructor. Several arguments are held as nested pairs.
    pub arguments: usize,
}

impl Owner {
    /// Whether it names no version, so that an update can change what it means.
    pub fn is_unversioned(&self) -> bool {
        matches!(self, Owner::Newest(_) | Owner::Incoming(_))
    }
}

/// The name of a field, a constructor or a data type.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Path {
    pub name: Ident,
    pub owner: Owner,
}

impl Path {
    pub fn of_language(name: &str) -> Path {
        Path { owner: Owner::Language, name: name.into() }
    }

    /// How many arguments a constructor takes, if it takes any.
    pub fn arguments(&self) -> usize {
        if let Owner::Plain(plain) = &self.owner { plain.arguments } else { 1 }
    }

    /// The same name, once the replacement that was incoming has been made.
    pub fn arrived(&self) -> Path {
        match &self.owner {
            Owner::Incoming(module) => Path { owner: Owner::Newest(module.clone()), name: self.name.clone() },
            _ => self.clone(),
        }
    }
}

impl From<&str> for Path {
    fn from(name: &str) -> Path {
        Path { owner: Owner::Program, name: name.into() }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.owner {
            Owner::Program | Owner::Language => write!(f, "{}", self.name),
            Owner::Plain(plain) if plain.hidden_by == 0 => write!(f, "{}{}", plain.prefix, self.name),
            Owner::Plain(plain) => write!(f, "{}{}#{}", plain.prefix, self.name, plain.hidden_by),
            Owner::Newest(module) | Owner::Incoming(module) => write!(f, "{module}.{}", self.name),
            Owner::Exactly(module) => write!(f, "{module}.{}", self.name),
        }
    }
}

/// A cell of the store, or of the package that the term is in. Printed `@0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cell(pub(crate) usize);

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "@{}", self.0)
    }
}

/// Tells one evaluation of a constructor from another; copies keep it. It is never printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Identity(pub u64);
