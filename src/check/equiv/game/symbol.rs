//! Unknown values, as the engine holds them.
//!
//! Each is a type and a polynomial. For an integer or a character the polynomial is its value. For a string, a function
//! or data it is a number that tells it from all others, so that one kind of condition serves for every type.

use crate::check::solver::{Polynomial, Unknown};
use crate::engine::{Object, Quoter, Value};
use crate::syntax::{Constant, Head, Kind, Shape, Term, Type, TypeVariable};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone)]
pub(super) struct Symbol {
    pub ty: Type,
    pub number: Polynomial,
}

impl Object for Symbol {
    fn quote(&self, _: &mut Quoter) -> Term {
        Kind::Var("_unknown".into()).into()
    }

    fn parts(&self) -> Vec<Value> {
        Vec::new()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Integer,
    Character,
    Text,
    /// Of a type variable. Code can only pass it on or compare it, so an integer stands for it.
    Generic,
    Function,
    /// It is unfolded when something looks inside it.
    Data,
}

impl Sort {
    pub fn of(ty: &Type) -> Sort {
        match ty.shape() {
            Shape::Variable(_) => Sort::Generic,
            Shape::Apply(Head::Int, _) => Sort::Integer,
            Shape::Apply(Head::Char, _) => Sort::Character,
            Shape::Apply(Head::String, _) => Sort::Text,
            Shape::Apply(Head::Function, _) => Sort::Function,
            Shape::Apply(..) => Sort::Data,
        }
    }

    /// Whether two values are equal just if their numbers are.
    pub fn is_scalar(self) -> bool {
        !matches!(self, Sort::Function | Sort::Data)
    }

    /// Whether the order of the numbers is that of the values, too.
    pub fn is_ordered(self) -> bool {
        self.is_scalar() && self != Sort::Text
    }
}

impl Symbol {
    pub fn sort(&self) -> Sort {
        Sort::of(&self.ty)
    }
}

/// Makes unknowns, and numbers the strings.
pub(super) struct Symbols {
    made: u32,
    texts: Vec<Constant>,
    numbers: FxHashMap<Constant, usize>,
    integer: Type,
    character: Type,
    text: Type,
}

impl Symbols {
    pub fn new() -> Symbols {
        let [integer, character, text] = [Head::Int, Head::Char, Head::String].map(Type::of);
        // A solver prefers 0, and so a witness gets the empty string.
        let (texts, numbers) = (vec![Constant::text("")], FxHashMap::from_iter([(Constant::text(""), 0)]));
        Symbols { made: 0, texts, numbers, integer, character, text }
    }

    pub fn are_none(&self) -> bool {
        self.made == 0
    }

    pub fn unknown(&mut self) -> Polynomial {
        self.made += 1;
        Polynomial::unknown(Unknown(self.made))
    }

    /// An unknown as it is, or an integer, a character or a string as if it were one.
    pub fn symbol_of(&mut self, value: &Value) -> Option<Symbol> {
        let (ty, number) = match value.as_constant() {
            None => return value.as_object::<Symbol>().cloned(),
            Some(Constant::Char(byte)) => (&self.character, BigInt::from(*byte)),
            Some(text @ Constant::Text(_)) => {
                let number = *self.numbers.entry(text.clone()).or_insert(self.texts.len());
                self.texts.extend((number == self.texts.len()).then(|| text.clone()));
                (&self.text, number.into())
            }
            Some(other) => (&self.integer, other.to_big()?),
        };
        Some(Symbol { ty: ty.clone(), number: Polynomial::constant(number) })
    }

    pub fn constant(&self, sort: Sort, number: BigInt) -> Option<Constant> {
        match sort {
            Sort::Integer => Some(Constant::integer(number)),
            Sort::Character => u8::try_from(number).ok().map(Constant::Char),
            Sort::Text => self.texts.get(usize::try_from(number).ok()?).cloned(),
            Sort::Generic | Sort::Function | Sort::Data => None,
        }
    }

    /// `"a"`, `"b"` and so on, but for those that have a number.
    pub fn unmentioned_texts(&self) -> impl Iterator<Item = Constant> {
        let texts = (0..).map(|at| Constant::text(TypeVariable::numbered(at).as_ref()));
        texts.filter(|text| !self.numbers.contains_key(text))
    }

    /// A constant if the number is known.
    pub fn value(&self, symbol: Symbol) -> Value {
        let known = symbol.number.as_constant().and_then(|number| self.constant(symbol.sort(), number));
        known.map_or_else(|| Value::Object(Rc::new(symbol)), Value::Const)
    }

    pub fn integer(&self, number: Polynomial) -> Value {
        self.value(Symbol { ty: self.integer.clone(), number })
    }

    pub fn character(&self, number: Polynomial) -> Value {
        self.value(Symbol { ty: self.character.clone(), number })
    }

    pub fn text(&self, number: Polynomial) -> Value {
        self.value(Symbol { ty: self.text.clone(), number })
    }
}
