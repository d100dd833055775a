//! Text to terms and back: decoding, parsing, resolving names, and printing.

mod alpha;
mod builtin;
mod constant;
mod declared;
mod decode;
pub(crate) mod doubts;
mod error;
mod fold;
mod free;
mod generality;
mod inspect;
mod label;
mod lexical;
mod name;
pub(crate) mod parse;
mod pattern;
mod persistent;
mod primitive;
pub(crate) mod print;
mod program;
mod resolve;
mod source;
pub(crate) mod stdlib;
mod term;
mod text;
mod ty;
mod walk;

pub use error::{Diagnostic, Severity};
pub use inspect::{ArmView, TermView, TypeView};
pub use name::{Cell, Name};
pub use source::{Location, Syntax};
pub use term::Term;
pub use ty::Type;

pub(crate) use crate::memory::deep;
pub(crate) use builtin::{Builtin, Library};
pub(crate) use constant::{Constant, Precedence, Prim};
pub(crate) use declared::{Declared, Signature, Variant};
pub(crate) use decode::{Decoded, MAX_SOURCE_BYTES, io_cause, unreadable};
pub(crate) use error::{Flag, Result, Wording};
pub(crate) use fold::{Census, Count, Fold, Hidden};
pub(crate) use label::{DeclaredLabel, Label};
pub(crate) use lexical::{comment_length, commented, piece_length};
pub(crate) use name::{Ident, Identity, Mark, ModuleId, ModuleName, Owner, Path, Plain, Tag};
pub(crate) use name::{ThreadName, TypeVariable, Version};
pub(crate) use pattern::{Pattern, PatternKind};
pub(crate) use persistent::PersistentMap;
pub(crate) use primitive::Primitive;
pub(crate) use program::{
    Body, Change, Channel, Constructor, DataType, Declaration, Definition, Field, Module, Parsed, Thread, Update,
};
pub(crate) use source::{Source, Span, Sugar};
pub(crate) use term::{Annotation, Arm, Binder, Call, Form, Kind, Op, Package, Recursive};
pub(crate) use text::{abridged, counted, escaped_length, printable, quoted, quoted_bytes, string_length};
pub(crate) use ty::{Head, Shape};
pub(crate) use walk::Scope;

/// Runs a pest parser with room for `text` to nest deeply. Past that room pest stops with a `CustomError`.
pub(crate) fn with_parser_stack<T>(text: &str, parse: impl FnOnce() -> T) -> T {
    let room = text.len().saturating_mul(8 << 10).clamp(256 << 10, 256 << 20);
    if crate::memory::STACK_CAN_GROW { stacker::maybe_grow(room, room, parse) } else { parse() }
}
