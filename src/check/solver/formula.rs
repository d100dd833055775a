//! Conditions on unknown integers.

use super::polynomial::{Model, Polynomial, Unknown};
use crate::memory::deep;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use std::rc::Rc;

/// The constructors fold constants and normalise, so `2x < 4` and `not (x >= 2)` are `==`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Formula {
    Zero(Polynomial),
    AtMostZero(Polynomial),
    /// The constructors put this only around `Zero`.
    Not(Rc<Formula>),
    /// With no parts, this is true.
    All(Rc<[Formula]>),
    /// With no parts, this is false.
    Any(Rc<[Formula]>),
}

impl Formula {
    pub(crate) fn truth(is_true: bool) -> Formula {
        if is_true { Formula::All(Rc::default()) } else { Formula::Any(Rc::default()) }
    }

    pub(crate) fn equal(left: &Polynomial, right: &Polynomial) -> Formula {
        Formula::zero(left - right)
    }

    pub(crate) fn at_most(left: &Polynomial, right: &Polynomial) -> Formula {
        Formula::at_most_zero(left - right)
    }

    pub(crate) fn less(left: &Polynomial, right: &Polynomial) -> Formula {
        Formula::at_most_zero(&(left - right) + &Polynomial::constant(1))
    }

    fn zero(polynomial: Polynomial) -> Formula {
        if let Some(value) = polynomial.as_constant() {
            return Formula::truth(value.is_zero());
        }
        let content = polynomial.content();
        if polynomial.terms().any(|(monomial, constant)| monomial.is_empty() && !constant.is_multiple_of(&content)) {
            return Formula::truth(false);
        }
        Formula::Zero(polynomial.divided_by(&content))
    }

    fn at_most_zero(polynomial: Polynomial) -> Formula {
        if let Some(value) = polynomial.as_constant() {
            return Formula::truth(!value.is_positive());
        }
        let content = polynomial.content().abs();
        Formula::AtMostZero(polynomial.divided_by(&content))
    }

    pub(crate) fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::joined(parts, true)
    }

    pub(crate) fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        Formula::joined(parts, false)
    }

    fn joined(parts: impl IntoIterator<Item = Formula>, is_all: bool) -> Formula {
        let mut flat = Vec::new();
        for part in parts {
            match (&part, is_all) {
                (Formula::All(inner), true) | (Formula::Any(inner), false) => flat.extend_from_slice(inner),
                _ if part.as_truth() == Some(!is_all) => return part,
                _ => flat.push(part),
            }
        }
        flat.sort();
        flat.dedup();
        match flat.len() {
            1 => flat.remove(0),
            _ if is_all => Formula::All(flat.into()),
            _ => Formula::Any(flat.into()),
        }
    }

    pub(crate) fn negated(&self) -> Formula {
        match self {
            Formula::Zero(_) => Formula::Not(Rc::new(self.clone())),
            Formula::AtMostZero(polynomial) => Formula::at_most_zero(&Polynomial::constant(1) - polynomial),
            Formula::Not(formula) => Formula::clone(formula),
            Formula::All(parts) => deep(|| Formula::any(parts.iter().map(Formula::negated))),
            Formula::Any(parts) => deep(|| Formula::all(parts.iter().map(Formula::negated))),
        }
    }

    /// Says that the divisor is not 0, and that this is the quotient, truncated toward 0. There is no such formula if
    /// their product is too large.
    pub(crate) fn quotient(quotient: &Polynomial, dividend: &Polynomial, divisor: &Polynomial) -> Option<Formula> {
        let zero = Polynomial::constant(0);
        let remainder = dividend - &quotient.times(divisor)?;
        let is_within = |size: &Polynomial| {
            Formula::all([
                Formula::less(&zero, size),
                Formula::less(&remainder, size),
                Formula::less(&-size, &remainder),
            ])
        };
        let has_the_sign_of_the_dividend = Formula::any([
            Formula::all([Formula::at_most(&zero, dividend), Formula::at_most(&zero, &remainder)]),
            Formula::all([Formula::less(dividend, &zero), Formula::at_most(&remainder, &zero)]),
        ]);
        Some(Formula::all([Formula::any([is_within(divisor), is_within(&-divisor)]), has_the_sign_of_the_dividend]))
    }

    pub(crate) fn as_truth(&self) -> Option<bool> {
        match self {
            Formula::All(parts) if parts.is_empty() => Some(true),
            Formula::Any(parts) if parts.is_empty() => Some(false),
            _ => None,
        }
    }

    /// Each unknown once, in ascending order.
    pub(crate) fn unknowns(&self) -> Vec<Unknown> {
        let mut unknowns = Vec::new();
        self.for_each_polynomial(&mut |polynomial| unknowns.extend(polynomial.unknowns()));
        unknowns.sort_unstable();
        unknowns.dedup();
        unknowns
    }

    pub(super) fn for_each_polynomial(&self, visit: &mut dyn FnMut(&Polynomial)) {
        match self {
            Formula::Zero(polynomial) | Formula::AtMostZero(polynomial) => visit(polynomial),
            Formula::Not(formula) => deep(|| formula.for_each_polynomial(visit)),
            Formula::All(parts) | Formula::Any(parts) => {
                deep(|| parts.iter().for_each(|part| part.for_each_polynomial(visit)));
            }
        }
    }

    /// Replaces all the unknowns at once, unless a product would be too large.
    pub(crate) fn substitute(&self, replacement: &mut dyn FnMut(Unknown) -> Polynomial) -> Option<Formula> {
        let mut each = |parts: &[Formula]| -> Option<Vec<Formula>> {
            deep(|| parts.iter().map(|part| part.substitute(replacement)).collect())
        };
        Some(match self {
            Formula::All(parts) => Formula::all(each(parts)?),
            Formula::Any(parts) => Formula::any(each(parts)?),
            Formula::Not(formula) => deep(|| formula.substitute(replacement))?.negated(),
            Formula::Zero(polynomial) => Formula::zero(polynomial.substitute(replacement)?),
            Formula::AtMostZero(polynomial) => Formula::at_most_zero(polynomial.substitute(replacement)?),
        })
    }

    pub(crate) fn holds(&self, model: &Model) -> bool {
        match self {
            Formula::Zero(polynomial) => polynomial.evaluate(model).is_zero(),
            Formula::AtMostZero(polynomial) => !polynomial.evaluate(model).is_positive(),
            Formula::Not(formula) => !deep(|| formula.holds(model)),
            Formula::All(parts) => deep(|| parts.iter().all(|part| part.holds(model))),
            Formula::Any(parts) => deep(|| parts.iter().any(|part| part.holds(model))),
        }
    }
}

/// The formulas, with each conjunction among them replaced by its parts.
pub(super) fn conjuncts(formulas: &[Formula]) -> Vec<&Formula> {
    let mut conjuncts = Vec::with_capacity(formulas.len());
    let mut waiting: Vec<&Formula> = formulas.iter().rev().collect();
    while let Some(formula) = waiting.pop() {
        match formula {
            Formula::All(parts) => waiting.extend(parts.iter().rev()),
            _ => conjuncts.push(formula),
        }
    }
    conjuncts
}
