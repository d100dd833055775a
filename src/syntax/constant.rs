//! Constants, and the operators on them.

use super::{escaped_length, quoted};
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
    Text(Rc<Charged<String>>),
}

impl Constant {
    pub fn integer(number: BigInt) -> Constant {
        let bytes = number.bits().div_ceil(8) as usize;
        i64::try_from(&number).map_or_else(|_| Constant::Big(Rc::new(Charged::new(number, bytes))), Constant::Int)
    }

    pub fn text(text: impl Into<String>) -> Constant {
        let text = text.into();
        let bytes = text.capacity();
        Constant::Text(Rc::new(Charged::new(text, bytes)))
    }

    /// Roughly how many characters it prints as.
    pub fn length(&self) -> usize {
        match self {
            Constant::Text(text) => escaped_length(text.as_bytes()),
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
            Constant::Text(text) => f.write_str(&quoted(text)),
        }
    }
}

/// A binary operator on constants.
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
    Or,
    And,
    Comparison,
    Cons,
    Sum,
    Product,
    Negation,
    Application,
    Field,
    Atom,
}

impl Precedence {
    /// What the operand on the side away from an operator's grouping must reach.
    pub fn tighter(self) -> Precedence {
        match self {
            Precedence::Or => Precedence::And,
            Precedence::And => Precedence::Comparison,
            Precedence::Comparison => Precedence::Cons,
            Precedence::Sum => Precedence::Product,
            _ => Precedence::Negation,
        }
    }
}
