//! Linear constraints, the reasons for which they are assumed, and the budget for working on them.

use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use std::ops::BitOr;

/// What stands for a monomial in a linear problem. It is an index into a [`Point`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Variable(pub usize);

/// A value for each variable.
pub(super) type Point = Vec<BigInt>;

/// Variables in ascending order, each with a coefficient that is not 0.
pub(super) type Terms = Vec<(Variable, BigInt)>;

#[derive(Clone, Debug, Default)]
pub(super) struct Linear {
    pub terms: Terms,
    pub constant: BigInt,
}

impl Linear {
    pub(super) fn variable(variable: Variable) -> Linear {
        Linear { terms: vec![(variable, BigInt::one())], constant: BigInt::zero() }
    }

    pub(super) fn coefficient(&self, variable: Variable) -> &BigInt {
        static ZERO: BigInt = BigInt::ZERO;
        self.terms.iter().find(|(other, _)| *other == variable).map_or(&ZERO, |(_, coefficient)| coefficient)
    }

    pub(super) fn plus(mut self, constant: impl Into<BigInt>) -> Linear {
        self.constant += constant.into();
        self
    }

    pub(super) fn negated(self) -> Linear {
        let terms = self.terms.into_iter().map(|(variable, coefficient)| (variable, -coefficient)).collect();
        Linear { terms, constant: -self.constant }
    }

    /// `factor * self + other_factor * other`.
    pub(super) fn combined(&self, factor: &BigInt, other: &Linear, other_factor: &BigInt) -> Linear {
        let mut terms = Terms::with_capacity(self.terms.len() + other.terms.len());
        let scaled = |(variable, coefficient): &(Variable, BigInt)| (*variable, coefficient * other_factor);
        let mut others = other.terms.iter().map(scaled).peekable();
        for (variable, coefficient) in &self.terms {
            while let Some(earlier) = others.next_if(|(other, _)| other < variable) {
                terms.push(earlier);
            }
            let alike = others.next_if(|(other, _)| other == variable).map_or(BigInt::ZERO, |(_, alike)| alike);
            terms.push((*variable, coefficient * factor + alike));
        }
        terms.extend(others);
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Linear { terms, constant: &self.constant * factor + &other.constant * other_factor }
    }

    pub(super) fn plus_multiple(&self, factor: &BigInt, other: &Linear) -> Linear {
        self.combined(&BigInt::one(), other, factor)
    }

    pub(super) fn evaluate(&self, point: &Point) -> BigInt {
        let products = self.terms.iter().map(|(variable, coefficient)| coefficient * &point[variable.0]);
        products.fold(self.constant.clone(), |sum, product| sum + product)
    }

    /// What it costs to work on this. The time to multiply or divide grows as the square of a number's length.
    pub(super) fn cost(&self) -> usize {
        let numbers = self.terms.iter().map(|(_, coefficient)| coefficient).chain([&self.constant]);
        let cost = |number: &BigInt| (1 + number.bits() / 32).saturating_pow(2);
        usize::try_from(numbers.map(cost).fold(0, u64::saturating_add)).unwrap_or(usize::MAX)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    Zero,
    NotZero,
    AtMostZero,
}

impl Relation {
    pub(super) fn holds(self, value: &BigInt) -> bool {
        match self {
            Relation::Zero => value.is_zero(),
            Relation::NotZero => !value.is_zero(),
            Relation::AtMostZero => !value.is_positive(),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Constraint {
    pub linear: Linear,
    pub relation: Relation,
    pub reasons: Reasons,
}

/// The case splits from which something follows, by their depth. It is safe to name too many.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reasons(u64);

impl Reasons {
    /// The splits from this depth on share a bit.
    const SHARED: u32 = u64::BITS - 1;

    pub(super) fn split(depth: u32) -> Reasons {
        Reasons(1 << depth.min(Reasons::SHARED))
    }

    pub(super) fn may_include(self, depth: u32) -> bool {
        self.0 & Reasons::split(depth).0 != 0
    }

    /// What is left when every case of the innermost split has failed.
    pub(super) fn without(self, depth: u32) -> Reasons {
        if depth > Reasons::SHARED { self } else { Reasons(self.0 & !Reasons::split(depth).0) }
    }
}

impl BitOr for Reasons {
    type Output = Reasons;

    fn bitor(self, other: Reasons) -> Reasons {
        Reasons(self.0 | other.0)
    }
}

/// Why no point was found.
#[derive(Clone, Copy, Debug)]
pub(super) enum Failure {
    /// There is none, in these cases.
    Conflict(Reasons),
    /// There may be one, beyond the number of products that may be refined.
    TooDeep,
    OutOfWork,
}

/// The work that is left for one problem. A unit is about one operation on one coefficient.
#[derive(Debug)]
pub(super) struct Budget(pub usize);

impl Budget {
    pub(super) fn spend(&mut self, work: usize) -> Result<(), Failure> {
        self.0 = self.0.saturating_sub(work);
        if self.0 == 0 { Err(Failure::OutOfWork) } else { Ok(()) }
    }
}
