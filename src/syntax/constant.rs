//! Constants, and the operators on them.

use super::{Syntax, escaped_length, quoted, quoted_bytes};
use crate::memory::Charged;
use num_bigint::BigInt;
use std::fmt::{self, Display};
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[repr(u64)] // A word-sized tag makes it quicker to move.
pub(crate) enum Constant {
    Unit,
    Bool(bool),
    Int(i64),
    /// Never one that fits in `Int`.
    Big(Rc<Charged<BigInt>>),
    Char(u8),
    Text(Rc<Charged<Text>>),
}

/// The bytes of a string. Only an OCaml program can make one that is not UTF-8.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Text(Vec<u8>);

impl Text {
    pub fn as_str(&self) -> Option<&str> {
        str::from_utf8(&self.0).ok()
    }
}

impl std::ops::Deref for Text {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&String::from_utf8_lossy(&self.0))
    }
}

impl Constant {
    pub fn integer(number: BigInt) -> Constant {
        let bytes = number.bits().div_ceil(8) as usize;
        i64::try_from(&number).map_or_else(|_| Constant::Big(Rc::new(Charged::new(number, bytes))), Constant::Int)
    }

    pub fn text(text: impl Into<Vec<u8>>) -> Constant {
        let text = text.into();
        let bytes = text.capacity();
        Constant::Text(Rc::new(Charged::new(Text(text), bytes)))
    }

    /// The literal that parses back to it.
    pub fn written_in(&self, syntax: Syntax) -> String {
        match (self, syntax) {
            (Constant::Text(text), Syntax::Ocaml) => quoted_bytes(text, b'"'),
            _ => self.to_string(),
        }
    }

    /// Roughly how many characters it prints as.
    pub fn length(&self) -> usize {
        match self {
            Constant::Text(text) => escaped_length(text),
            Constant::Big(number) => number.bits() as usize / 3,
            _ => 1,
        }
    }

    pub fn to_big(&self) -> Option<BigInt> {
        match self {
            Constant::Int(number) => Some(BigInt::from(*number)),
            Constant::Big(number) => Some(BigInt::clone(number)),
            _ => None,
        }
    }

    pub fn is_negative(&self) -> bool {
        match self {
            Constant::Int(number) => *number < 0,
            Constant::Big(number) => num_traits::Signed::is_negative(&***number),
            _ => false,
        }
    }
}

impl Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Constant::Unit => f.write_str("()"),
            Constant::Bool(truth) => write!(f, "{truth}"),
            Constant::Int(number) => write!(f, "{number}"),
            Constant::Big(number) => BigInt::fmt(number, f),
            Constant::Char(byte) => f.write_str(&quoted_bytes(&[*byte], b'\'')),
            Constant::Text(text) => f.write_str(&text.as_str().map_or_else(|| quoted_bytes(text, b'"'), quoted)),
        }
    }
}

/// A binary operator. The comparisons also take data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Prim {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Join,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Prim {
    pub const ALL: [Prim; 12] = {
        use Prim::*;
        [Add, Subtract, Multiply, Divide, Remainder, Join, Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual]
    };

    pub fn symbol(self) -> &'static str {
        match self {
            Prim::Add => "+",
            Prim::Subtract => "-",
            Prim::Multiply => "*",
            Prim::Divide => "/",
            Prim::Remainder => "%",
            Prim::Join => "++",
            Prim::Equal => "=",
            Prim::NotEqual => "<>",
            Prim::Less => "<",
            Prim::LessOrEqual => "<=",
            Prim::Greater => ">",
            Prim::GreaterOrEqual => ">=",
        }
    }

    pub fn symbol_in(self, syntax: Syntax) -> &'static str {
        match (self, syntax) {
            (Prim::Remainder, Syntax::Ocaml) => "mod",
            (Prim::Join, Syntax::Ocaml) => "^",
            _ => self.symbol(),
        }
    }

    pub fn compares(self) -> bool {
        self.precedence() == Precedence::Comparison
    }

    pub fn precedence(self) -> Precedence {
        match self {
            Prim::Add | Prim::Subtract | Prim::Join => Precedence::Sum,
            Prim::Multiply | Prim::Divide | Prim::Remainder => Precedence::Product,
            _ => Precedence::Comparison,
        }
    }
}

/// How tightly a form binds, loosest first. The parser and the printer share it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    Sequence,
    /// `if`, and the forms that reach as far right as they can.
    Open,
    Assignment,
    /// Only OCaml has this, `Append` and `Power`.
    Tuple,
    Or,
    And,
    Comparison,
    Append,
    Cons,
    Sum,
    Product,
    Power,
    Negation,
    Application,
    Field,
    Atom,
}

impl Precedence {
    /// That of one of OCaml's infix operators, which its first characters decide.
    pub fn of_infix(symbol: &str) -> Option<Precedence> {
        Some(match symbol {
            ":=" | "<-" => Precedence::Assignment,
            "," => Precedence::Tuple,
            "||" | "or" => Precedence::Or,
            "&&" | "&" => Precedence::And,
            "!=" => Precedence::Comparison,
            "::" => Precedence::Cons,
            "mod" | "land" | "lor" | "lxor" => Precedence::Product,
            "lsl" | "lsr" | "asr" => Precedence::Power,
            _ if symbol.starts_with("**") => Precedence::Power,
            _ => match symbol.chars().next()? {
                '=' | '<' | '>' | '|' | '&' | '$' => Precedence::Comparison,
                '@' | '^' => Precedence::Append,
                '+' | '-' => Precedence::Sum,
                '*' | '/' | '%' => Precedence::Product,
                _ => return None,
            },
        })
    }

    /// What an infix operator's left operand and its right must reach. A comparison takes another on its left only
    /// in OCaml.
    pub fn of_operands(self) -> [Precedence; 2] {
        match self {
            Precedence::Comparison | Precedence::Sum | Precedence::Product => [self, self.tighter()],
            _ => [self.tighter(), self],
        }
    }

    /// What the operand on the side away from an operator's grouping must reach.
    pub fn tighter(self) -> Precedence {
        match self {
            Precedence::Sequence | Precedence::Open => Precedence::Assignment,
            Precedence::Assignment | Precedence::Tuple => Precedence::Or,
            Precedence::Or => Precedence::And,
            Precedence::And => Precedence::Comparison,
            Precedence::Comparison => Precedence::Append,
            Precedence::Append => Precedence::Cons,
            Precedence::Cons => Precedence::Sum,
            Precedence::Sum => Precedence::Product,
            Precedence::Product => Precedence::Power,
            _ => Precedence::Negation,
        }
    }
}
