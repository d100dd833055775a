//! Polynomials over unknown integers, and the models that give those their values.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use smallvec::SmallVec;
use std::collections::BTreeMap;
use std::ops::{Add, Neg, Sub};
use std::rc::Rc;

/// An integer of any size that is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Unknown(pub u32);

/// A value for each unknown.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model(BTreeMap<Unknown, BigInt>);

impl Model {
    /// An unknown that nothing constrains is 0.
    pub(crate) fn get(&self, unknown: Unknown) -> BigInt {
        self.0.get(&unknown).cloned().unwrap_or_default()
    }

    pub(super) fn set(&mut self, unknown: Unknown, value: BigInt) {
        self.0.insert(unknown, value);
    }

    pub(super) fn include(&mut self, other: &Model) {
        self.0.extend(other.0.iter().map(|(unknown, value)| (*unknown, value.clone())));
    }
}

/// A product of unknowns, in ascending order. The empty one is 1.
type Monomial = SmallVec<[Unknown; 4]>;

/// A sum of monomials with coefficients. They are in ascending order and none is 0, so equal polynomials are `==`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Polynomial(Rc<[(Monomial, BigInt)]>);

/// A loop that squares a number would otherwise double the size of its polynomial at each turn.
const MOST_DEGREE: usize = 12;
const MOST_TERMS: usize = 512;
const MOST_BITS: u64 = 4096;

impl Polynomial {
    pub(crate) fn constant(value: impl Into<BigInt>) -> Polynomial {
        Polynomial::sum(vec![(Monomial::new(), value.into())])
    }

    pub(crate) fn unknown(unknown: Unknown) -> Polynomial {
        Polynomial(Rc::new([(Monomial::from_slice(&[unknown]), BigInt::one())]))
    }

    fn sum(mut terms: Vec<(Monomial, BigInt)>) -> Polynomial {
        terms.sort_by(|(left, _), (right, _)| left.cmp(right));
        terms.dedup_by(|(monomial, coefficient), (kept, total)| {
            let is_alike = monomial == kept;
            if is_alike {
                *total += &*coefficient;
            }
            is_alike
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Polynomial(terms.into())
    }

    /// The product, unless its degree, its number of terms or a coefficient would be too large.
    pub(crate) fn times(&self, other: &Polynomial) -> Option<Polynomial> {
        let count = self.0.len().checked_mul(other.0.len()).filter(|count| *count <= 8 * MOST_TERMS)?;
        let mut terms = Vec::with_capacity(count);
        for (left, left_coefficient) in self.terms() {
            for (right, right_coefficient) in other.terms() {
                let bits = left_coefficient.bits() + right_coefficient.bits();
                if left.len() + right.len() > MOST_DEGREE || bits > MOST_BITS {
                    return None;
                }
                let mut monomial: Monomial = left.iter().chain(right).copied().collect();
                monomial.sort_unstable();
                terms.push((monomial, left_coefficient * right_coefficient));
            }
        }
        Some(Polynomial::sum(terms)).filter(|product| product.0.len() <= MOST_TERMS)
    }

    pub(crate) fn as_constant(&self) -> Option<BigInt> {
        match &*self.0 {
            [] => Some(BigInt::zero()),
            [(monomial, value)] if monomial.is_empty() => Some(value.clone()),
            _ => None,
        }
    }

    /// Each monomial with its coefficient. The constant, unless it is 0, comes first, with the empty monomial.
    pub(crate) fn terms(&self) -> impl Iterator<Item = (&[Unknown], &BigInt)> {
        self.0.iter().map(|(monomial, coefficient)| (monomial.as_slice(), coefficient))
    }

    /// Each occurrence of an unknown.
    pub(crate) fn unknowns(&self) -> impl Iterator<Item = Unknown> {
        self.terms().flat_map(|(monomial, _)| monomial.iter().copied())
    }

    /// Replaces all the unknowns at once, unless a product would be too large.
    pub(crate) fn substitute(&self, replacement: &mut dyn FnMut(Unknown) -> Polynomial) -> Option<Polynomial> {
        let mut terms = Vec::with_capacity(self.0.len());
        for (monomial, coefficient) in self.terms() {
            let mut product = Polynomial::constant(coefficient.clone());
            for unknown in monomial {
                product = product.times(&replacement(*unknown))?;
            }
            terms.extend_from_slice(&product.0);
        }
        Some(Polynomial::sum(terms))
    }

    pub(crate) fn evaluate(&self, model: &Model) -> BigInt {
        let value = |(monomial, coefficient): (&[Unknown], &BigInt)| {
            monomial.iter().fold(coefficient.clone(), |product, unknown| product * model.get(*unknown))
        };
        self.terms().map(value).sum()
    }

    /// The greatest common divisor of the coefficients, the constant aside, with the sign of the first of them.
    pub(super) fn content(&self) -> BigInt {
        signed_gcd(self.terms().filter(|(monomial, _)| !monomial.is_empty()).map(|(_, coefficient)| coefficient))
    }

    /// Divides each coefficient, rounding up.
    pub(super) fn divided_by(self, divisor: &BigInt) -> Polynomial {
        if divisor.is_one() {
            return self;
        }
        let divided = |(monomial, value): &(Monomial, BigInt)| (monomial.clone(), value.div_ceil(divisor));
        Polynomial::sum(self.0.iter().map(divided).collect())
    }
}

/// The greatest common divisor, with the sign of the first number. That of no numbers is 0.
pub(super) fn signed_gcd<'a>(mut numbers: impl Iterator<Item = &'a BigInt>) -> BigInt {
    let Some(first) = numbers.next() else { return BigInt::zero() };
    let gcd = numbers.fold(first.abs(), |gcd, number| if gcd.is_one() { gcd } else { gcd.gcd(number) });
    if first.is_negative() { -gcd } else { gcd }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: &Polynomial) -> Polynomial {
        Polynomial::sum(self.0.iter().chain(&*other.0).cloned().collect())
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: &Polynomial) -> Polynomial {
        Polynomial::sum(self.0.iter().cloned().chain(other.0.iter().map(negated)).collect())
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        Polynomial(self.0.iter().map(negated).collect())
    }
}

fn negated((monomial, coefficient): &(Monomial, BigInt)) -> (Monomial, BigInt) {
    (monomial.clone(), -coefficient)
}
