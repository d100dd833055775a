//! Built-in objects: `nil`, `true`, `-3`, `'c'`, `"text"`, `unix` and the streams.

use crate::memory::Charged;
use std::fmt::{self, Write};
use std::rc::Rc;

/// A built-in object. Equality is Simili's `==`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Basic {
    Nil,
    Boolean(bool),
    Integer(i64),
    Character(u8),
    String(Rc<Charged<Vec<u8>>>),
    Unix,
    InStream(StreamId),
    OutStream(StreamId),
}

/// Numbers the streams of one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct StreamId(pub usize);

impl StreamId {
    pub const STANDARD: StreamId = StreamId(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Kind {
    Nil,
    Boolean,
    Integer,
    Character,
    String,
    Unix,
    InStream,
    OutStream,
}

impl Basic {
    pub fn string(text: impl AsRef<[u8]>) -> Basic {
        Basic::String(Rc::new(Charged::new(text.as_ref().to_vec(), text.as_ref().len())))
    }

    pub fn kind(&self) -> Kind {
        match self {
            Basic::Nil => Kind::Nil,
            Basic::Boolean(_) => Kind::Boolean,
            Basic::Integer(_) => Kind::Integer,
            Basic::Character(_) => Kind::Character,
            Basic::String(_) => Kind::String,
            Basic::Unix => Kind::Unix,
            Basic::InStream(_) => Kind::InStream,
            Basic::OutStream(_) => Kind::OutStream,
        }
    }
}

/// As the result of a call is printed: a literal, where there is one.
impl fmt::Display for Basic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Basic::Nil => f.write_str("nil"),
            Basic::Boolean(truth) => write!(f, "{truth}"),
            Basic::Integer(number) => write!(f, "{number}"),
            Basic::Character(code) => write_quoted(f, &[*code], b'\''),
            Basic::String(codes) => write_quoted(f, codes, b'"'),
            Basic::Unix => f.write_str("<object unix>"),
            Basic::InStream(_) => f.write_str("<object InStream>"),
            Basic::OutStream(_) => f.write_str("<object OutStream>"),
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Kind::Nil => "nil",
            Kind::Boolean => "a boolean",
            Kind::Integer => "an integer",
            Kind::Character => "a character",
            Kind::String => "a string",
            Kind::Unix => "unix",
            Kind::InStream => "an input stream",
            Kind::OutStream => "an output stream",
        })
    }
}

fn write_quoted(f: &mut fmt::Formatter<'_>, codes: &[u8], quote: u8) -> fmt::Result {
    f.write_char(quote.into())?;
    for &code in codes {
        match code {
            b'\n' => f.write_str("\\n")?,
            b'\t' => f.write_str("\\t")?,
            _ if code == b'\\' || code == quote => write!(f, "\\{}", char::from(code))?,
            32..=126 => f.write_char(code.into())?,
            _ => write!(f, "\\{code:03}")?,
        }
    }
    f.write_char(quote.into())
}
