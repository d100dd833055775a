//! A conjunction of linear constraints, kept as the range of each sum of terms.
//!
//! `2x - 2y < 7`, `y <= x` and `x <> y` become the one entry `1 <= x - y <= 3`.

use super::linear::{Budget, Constraint, Failure, Linear, Reasons, Relation, Terms, Variable};
use super::polynomial::signed_gcd;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};
use std::collections::BTreeMap;

/// The coefficients of each sum have no common divisor, and the first is positive.
#[derive(Clone, Debug, Default)]
pub(super) struct System(BTreeMap<Terms, Range>);

#[derive(Clone, Debug, Default)]
pub(super) struct Range {
    pub lower: Option<Bound>,
    pub upper: Option<Bound>,
    /// These lie strictly between the bounds.
    excluded: Vec<Bound>,
}

#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub value: BigInt,
    pub reasons: Reasons,
}

impl System {
    pub(super) fn add(&mut self, constraint: Constraint, budget: &mut Budget) -> Result<(), Failure> {
        budget.spend(constraint.linear.cost().saturating_mul(4))?;
        let Constraint { linear: Linear { mut terms, constant }, relation, reasons } = constraint;
        if terms.is_empty() {
            return if relation.holds(&constant) { Ok(()) } else { Err(Failure::Conflict(reasons)) };
        }
        let divisor = signed_gcd(terms.iter().map(|(_, coefficient)| coefficient));
        if !divisor.is_one() {
            terms.iter_mut().for_each(|(_, coefficient)| *coefficient /= &divisor);
        }
        let target = -constant;
        match relation {
            Relation::Zero if !target.is_multiple_of(&divisor) => return Err(Failure::Conflict(reasons)),
            Relation::NotZero if !target.is_multiple_of(&divisor) => return Ok(()),
            _ => {}
        }
        let range = self.0.entry(terms).or_default();
        let bound = |value| Bound { value, reasons };
        match relation {
            Relation::AtMostZero if divisor.is_positive() => range.at_most(bound(target.div_floor(&divisor))),
            Relation::AtMostZero => range.at_least(bound(target.div_ceil(&divisor))),
            Relation::NotZero => range.excluded.push(bound(target / divisor)),
            Relation::Zero => {
                range.at_least(bound(&target / &divisor));
                range.at_most(bound(target / divisor));
            }
        }
        budget.spend(range.excluded.len())?;
        range.tighten()
    }

    pub(super) fn ranges(&self) -> impl Iterator<Item = (&Terms, &Range)> {
        self.0.iter()
    }

    /// What it costs to look through this.
    pub(super) fn size(&self) -> usize {
        self.ranges().map(|(terms, range)| terms.len() + range.excluded.len()).sum()
    }

    pub(super) fn copy(&self, budget: &mut Budget) -> Result<System, Failure> {
        budget.spend(2 * self.size() + 1)?;
        Ok(self.clone())
    }

    /// Removes the constraints that mention the variable.
    pub(super) fn take(&mut self, variable: Variable) -> Vec<Constraint> {
        let mut taken = Vec::new();
        for (terms, range) in self.0.extract_if(.., |terms, _| terms.iter().any(|(other, _)| *other == variable)) {
            let above = |bound: Bound| Linear { terms: terms.clone(), constant: -bound.value };
            let mut push = |reasons, linear, relation| taken.push(Constraint { linear, relation, reasons });
            if let Some(lower) = range.lower {
                push(lower.reasons, above(lower).negated(), Relation::AtMostZero);
            }
            if let Some(upper) = range.upper {
                push(upper.reasons, above(upper), Relation::AtMostZero);
            }
            for excluded in range.excluded {
                push(excluded.reasons, above(excluded), Relation::NotZero);
            }
        }
        taken
    }
}

impl Range {
    pub(super) fn bounds(&self) -> Option<(&Bound, &Bound)> {
        self.lower.as_ref().zip(self.upper.as_ref())
    }

    fn at_least(&mut self, bound: Bound) {
        if self.lower.as_ref().is_none_or(|lower| lower.value < bound.value) {
            self.lower = Some(bound);
        }
    }

    fn at_most(&mut self, bound: Bound) {
        if self.upper.as_ref().is_none_or(|upper| upper.value > bound.value) {
            self.upper = Some(bound);
        }
    }

    /// Moves each bound past the values that are excluded at its end, and fails if the range is then empty.
    fn tighten(&mut self) -> Result<(), Failure> {
        self.excluded.sort_by(|left, right| left.value.cmp(&right.value));
        if let Some(lower) = &mut self.lower {
            self.excluded.iter().for_each(|excluded| lower.pass(excluded, 1));
            self.excluded.retain(|excluded| excluded.value > lower.value);
        }
        if let Some(upper) = &mut self.upper {
            self.excluded.iter().rev().for_each(|excluded| upper.pass(excluded, -1));
            self.excluded.retain(|excluded| excluded.value < upper.value);
        }
        match self.bounds() {
            Some((lower, upper)) if lower.value > upper.value => Err(Failure::Conflict(lower.reasons | upper.reasons)),
            _ => Ok(()),
        }
    }
}

impl Bound {
    fn pass(&mut self, excluded: &Bound, direction: i32) {
        if self.value == excluded.value {
            self.value += direction;
            self.reasons = self.reasons | excluded.reasons;
        }
    }
}
