//! Run-time errors: the reasons why no rule applies.

use super::basic::{Basic, Kind};
use super::builtin::BUILTINS;
use super::code::{ConstructorId, Message, Name, Program};
use crate::engine::runner::Limit;
use crate::syntax::{Diagnostic, abridged, counted};

#[derive(Clone, Debug)]
pub(crate) enum Fault {
    Unassigned(Name),
    NoResult(Name),
    ConstantNotReady(Name),
    /// `nil.error["…"]`, the idiom for giving up.
    GaveUp(Basic),
    NoMethod(Sort, Message),
    NotBoolean(Sort),
    WrongArgument {
        method: Name,
        expected: Kind,
        found: Sort,
    },
    /// The operands fit no case of an operation.
    Unfit,
    DivisionByZero,
    Overflow,
    NoCharacter(i64),
    NoElement {
        position: i64,
        length: usize,
    },
    NoSlice {
        first: i64,
        last: i64,
    },
    NoInteger(Basic),
    EndOfStream,
    ClosedStream,
    /// What could not be done, and why.
    Io(String),
    Limit(Limit),
}

/// What sort of object was found.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sort {
    Basic(Kind),
    Object(ConstructorId),
}

impl Sort {
    fn describe(self, program: &Program) -> String {
        match self {
            Sort::Basic(kind) => kind.to_string(),
            Sort::Object(constructor) => format!("<object {}>", program[constructor].name),
        }
    }
}

impl Fault {
    /// A name for programs to match on.
    pub fn code(&self) -> &'static str {
        match self {
            Fault::Unassigned(_) | Fault::NoResult(_) | Fault::ConstantNotReady(_) => "unassigned",
            Fault::GaveUp(_) | Fault::NoMethod(Sort::Basic(Kind::Nil), _) => "invoked-nil",
            Fault::NoMethod(..) => "no-method",
            Fault::NotBoolean(_) => "not-boolean",
            Fault::WrongArgument { .. } | Fault::Unfit | Fault::NoInteger(_) => "wrong-argument",
            Fault::DivisionByZero => "division-by-zero",
            Fault::Overflow => "overflow",
            Fault::NoCharacter(_) | Fault::NoElement { .. } | Fault::NoSlice { .. } => "out-of-range",
            Fault::EndOfStream | Fault::ClosedStream | Fault::Io(_) => "stream-err",
            Fault::Limit(_) => "limit",
        }
    }

    pub fn message(&self, program: &Program) -> String {
        let brief = |value: &Basic| abridged(&value.to_string(), 200).into_owned();
        match self {
            Fault::Unassigned(name) => format!("`{name}` is read before it is assigned"),
            Fault::NoResult(name) => format!("the function ends without assigning its result `{name}`"),
            Fault::ConstantNotReady(name) => {
                format!("the constant `{name}` is read before its declaration has finished")
            }
            Fault::GaveUp(reason) => format!("the program gave up by invoking nil: {}", brief(reason)),
            Fault::NoMethod(Sort::Basic(Kind::Nil), message) => format!("`{}` is invoked on nil", message.name),
            Fault::NoMethod(sort, message) => format!("{} has no {}", sort.describe(program), describe(message)),
            Fault::NotBoolean(sort) => format!("the test is {}, not a boolean", sort.describe(program)),
            Fault::WrongArgument { method, expected, found } => {
                format!("`{method}` takes {expected} here, not {}", found.describe(program))
            }
            Fault::Unfit => "the operands do not fit this operation".into(),
            Fault::DivisionByZero => "division by zero".into(),
            Fault::Overflow => "overflow: the integer does not fit in 64 bits".into(),
            Fault::NoCharacter(code) => format!("{code} is not a character code, which is from 0 to 255"),
            Fault::NoElement { position, length } => {
                format!("position {position} is outside a string of {}", counted(*length as u64, "character"))
            }
            Fault::NoSlice { first, last } => {
                format!("there is no slice from {first} to {last}: it starts at 0 or more, and ends at -1 or more")
            }
            Fault::NoInteger(text) => format!("{} is not an integer", brief(text)),
            Fault::EndOfStream => "the input stream is at its end".into(),
            Fault::ClosedStream => "the stream is closed".into(),
            Fault::Io(cause) => cause.clone(),
            Fault::Limit(limit) => limit.to_string(),
        }
    }

    pub fn diagnostic(&self, program: &Program) -> Diagnostic {
        let diagnostic = Diagnostic::runtime(self.message(program));
        match self {
            Fault::Limit(limit) => (*limit).into(),
            Fault::NoMethod(sort, wanted) => {
                let offered = methods(*sort, program);
                match offered.iter().find(|method| method.name == wanted.name) {
                    Some(method) => diagnostic.note(format!("it has a {}", describe(method))),
                    None => diagnostic.suggest(&wanted.name, offered.iter().map(|method| &*method.name)),
                }
            }
            _ => diagnostic,
        }
    }
}

fn describe(message: &Message) -> String {
    format!("{} `{}` with {}", message.kind, message.name, counted(message.arity as u64, "parameter"))
}

fn methods(sort: Sort, program: &Program) -> Vec<Message> {
    match sort {
        Sort::Object(constructor) => program[constructor].methods.iter().map(|(message, _)| message.clone()).collect(),
        Sort::Basic(kind) => BUILTINS
            .iter()
            .filter_map(|(name, builtin)| {
                let signature = builtin.signature(kind)?;
                Some(Message { kind: signature.kind(), arity: signature.parameters.len(), name: (*name).into() })
            })
            .collect(),
    }
}
