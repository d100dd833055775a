//! The methods of the built-in objects (the thesis's appendix A).
//!
//! ```text
//! -7.div[2]                 -4
//! "simili".getslice[2, -1]  "mili"
//! ```

use super::basic::Kind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Builtin {
    And,
    Or,
    Not,
    AsString,
    Plus,
    Minus,
    Times,
    Div,
    Sqr,
    Even,
    Zero,
    Chr,
    Lt,
    Leq,
    Gt,
    Gte,
    Eq,
    Neq,
    Ord,
    Length,
    GetElement,
    GetSlice,
    Equal,
    Catenate,
    AsInteger,
    Stdin,
    Stdout,
    Stream(StreamMethod),
}

/// The methods that touch the world outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StreamMethod {
    OpenIn,
    OpenOut,
    Eos,
    GetChar,
    ForwardChar,
    BackwardChar,
    ForwardString,
    PutChar,
    PutString,
    Close,
}

/// What a built-in method takes and gives, for one kind of receiver.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signature {
    pub parameters: &'static [Kind],
    /// A procedure has none.
    pub result: Option<Kind>,
}

pub(crate) const BUILTINS: [(&str, Builtin); 38] = {
    use {Builtin::*, StreamMethod::*};
    [
        ("and", And),
        ("or", Or),
        ("not", Not),
        ("asString", AsString),
        ("plus", Plus),
        ("minus", Minus),
        ("times", Times),
        ("div", Div),
        ("sqr", Sqr),
        ("even", Even),
        ("zero", Zero),
        ("chr", Chr),
        ("lt", Lt),
        ("leq", Leq),
        ("gt", Gt),
        ("gte", Gte),
        ("eq", Eq),
        ("neq", Neq),
        ("ord", Ord),
        ("length", Length),
        ("getElement", GetElement),
        ("getSlice", GetSlice),
        ("equal", Equal),
        ("catenate", Catenate),
        ("concat", Catenate),
        ("asInteger", AsInteger),
        ("stdin", Stdin),
        ("stdout", Stdout),
        ("openin", Stream(OpenIn)),
        ("openout", Stream(OpenOut)),
        ("eos", Stream(Eos)),
        ("getChar", Stream(GetChar)),
        ("forwardChar", Stream(ForwardChar)),
        ("backwardChar", Stream(BackwardChar)),
        ("forwardString", Stream(ForwardString)),
        ("putChar", Stream(PutChar)),
        ("putString", Stream(PutString)),
        ("close", Stream(Close)),
    ]
};

impl Builtin {
    /// Built-in methods match in any case.
    pub fn named(name: &str) -> Option<Builtin> {
        BUILTINS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, builtin)| builtin)
    }

    /// `None` if this kind of receiver lacks the method.
    pub fn signature(self, receiver: Kind) -> Option<Signature> {
        use {Builtin::*, Kind::*, StreamMethod::*};
        let (parameters, result): (&[Kind], _) = match (receiver, self) {
            (Boolean, And | Or) => (&[Boolean], Some(Boolean)),
            (Boolean, Not) | (Integer, Even | Zero) | (InStream, Stream(Eos)) => (&[], Some(Boolean)),
            (Boolean | Integer | Character | String, AsString) => (&[], Some(String)),
            (Integer, Plus | Minus | Times | Div) => (&[Integer], Some(Integer)),
            (Integer, Sqr) | (Character, Ord) | (String, Length | AsInteger) => (&[], Some(Integer)),
            (Integer, Chr) | (InStream, Stream(GetChar)) => (&[], Some(Character)),
            (Integer, Lt | Leq | Gt | Gte | Eq | Neq) => (&[Integer], Some(Boolean)),
            (Character, Lt | Leq | Gt | Gte | Eq | Neq) => (&[Character], Some(Boolean)),
            (String, GetElement) => (&[Integer], Some(Character)),
            (String, GetSlice) => (&[Integer, Integer], Some(String)),
            (String, Equal) => (&[String], Some(Boolean)),
            (String, Catenate) => (&[String], Some(String)),
            (Unix, Stdin) => (&[], Some(InStream)),
            (Unix, Stdout) => (&[], Some(OutStream)),
            (Unix, Stream(OpenIn)) => (&[String], Some(InStream)),
            (Unix, Stream(OpenOut)) => (&[String], Some(OutStream)),
            (InStream, Stream(ForwardChar | BackwardChar | ForwardString)) => (&[Character], None),
            (OutStream, Stream(PutChar)) => (&[Character], None),
            (OutStream, Stream(PutString)) => (&[String], None),
            (InStream | OutStream, Stream(Close)) => (&[], None),
            _ => return None,
        };
        Some(Signature { parameters, result })
    }
}

impl Signature {
    pub fn kind(&self) -> MethodKind {
        if self.result.is_some() { MethodKind::Function } else { MethodKind::Procedure }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum MethodKind {
    Function,
    Procedure,
}

impl std::fmt::Display for MethodKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if *self == MethodKind::Function { "function" } else { "procedure" })
    }
}
