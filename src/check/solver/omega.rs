//! Pugh's Omega test, which finds an integer point of a linear system or shows that there is none.
//!
//! It removes one variable at a time: by solving an equation, or else by combining each lower bound with each upper
//! one. The values are then chosen in the opposite order, each as near 0 as its bounds allow. A disequality is
//! respected where that is easy, and is otherwise left for the caller to split.

use super::linear::{Budget, Constraint, Failure, Linear, Point, Reasons, Relation, Variable};
use super::system::System;
use crate::memory::deep;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use std::cmp::Reverse;

pub(super) struct Omega<'a> {
    pub variables: usize,
    pub budget: &'a mut Budget,
}

/// How to find the value of a variable from the values of those that were left.
enum Removed {
    /// This is to be added to the variable.
    Shifted(Variable, Linear),
    Bounded(Bounded),
}

/// A variable, and all the constraints on it.
struct Bounded {
    variable: Variable,
    lower: Vec<Constraint>,
    upper: Vec<Constraint>,
    excluded: Vec<Constraint>,
}

/// What is asked of the other variables in place of a variable's bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Shadow {
    /// A real number lies between the bounds. That is necessary.
    Real,
    /// The bounds are so far apart that an integer must lie between them. That is sufficient.
    Dark,
}

/// The equations `linear + i = 0`, for each `i` from 0 up to but not including `count`.
struct Splinters {
    linear: Linear,
    count: BigInt,
}

/// How a variable is bounded on one side.
#[derive(Clone, Copy, Default)]
struct Side {
    bounds: i64,
    has_multiple: bool,
}

impl Omega<'_> {
    /// A point that satisfies all but perhaps some disequalities.
    pub(super) fn solve(&mut self, mut system: System) -> Result<Point, Failure> {
        let mut removed = Vec::new();
        let mut point = loop {
            self.budget.spend(system.size() + self.variables / 4 + 1)?;
            if let Some((variable, equation)) = simplest_equation(&system) {
                removed.push(self.reduce(&mut system, variable, equation)?);
                continue;
            }
            let Some((variable, is_exact)) = self.cheapest_variable(&system) else {
                break vec![BigInt::ZERO; self.variables];
            };
            if !is_exact {
                break deep(|| self.solve_inexactly(system, variable))?;
            }
            let bounded = Bounded::take(&mut system, variable);
            self.cast(&bounded, Shadow::Real, &mut system)?;
            removed.push(Removed::Bounded(bounded));
        };
        for removed in removed.iter().rev() {
            match removed {
                Removed::Shifted(variable, shift) => point[variable.0] = shift.evaluate(&point) + &point[variable.0],
                Removed::Bounded(bounded) => {
                    let has_value = bounded.choose(&mut point);
                    debug_assert!(has_value, "an exact shadow leaves room for an integer");
                }
            }
        }
        Ok(point)
    }

    /// Solves the equation for a variable whose coefficient is 1 or -1. For any other it shifts the variable so that
    /// the other coefficients become their remainders, as Euclid's algorithm does.
    fn reduce(&mut self, system: &mut System, variable: Variable, equation: Constraint) -> Result<Removed, Failure> {
        let pivot = equation.linear.coefficient(variable);
        let (shift, reasons) = if pivot.magnitude().is_one() {
            (Linear::default().plus_multiple(&-pivot, &equation.linear), equation.reasons)
        } else {
            let nearest = |number: &BigInt| -(number * 2u8 + pivot).div_floor(&(pivot * 2u8));
            let others = equation.linear.terms.iter().filter(|(other, _)| *other != variable);
            let terms = others.map(|(other, coefficient)| (*other, nearest(coefficient)));
            let terms = terms.filter(|(_, coefficient)| !coefficient.is_zero()).collect();
            (Linear { terms, constant: nearest(&equation.linear.constant) }, Reasons::default())
        };
        for old in system.take(variable) {
            let linear = old.linear.plus_multiple(old.linear.coefficient(variable), &shift);
            system.add(Constraint { linear, relation: old.relation, reasons: old.reasons | reasons }, self.budget)?;
        }
        Ok(Removed::Shifted(variable, shift))
    }

    /// The variable to remove next, and whether its real shadow is exact. Of equals it is the last, so that the first
    /// unknowns get the values nearest 0.
    fn cheapest_variable(&self, system: &System) -> Option<(Variable, bool)> {
        let mut sides: Vec<Option<[Side; 2]>> = vec![None; self.variables];
        for (terms, range) in system.ranges() {
            for (variable, coefficient) in terms {
                let sides = sides[variable.0].get_or_insert_default();
                for (bound, is_upper) in [(&range.lower, false), (&range.upper, true)] {
                    if bound.is_some() {
                        let side = &mut sides[usize::from(is_upper == coefficient.is_positive())];
                        side.bounds += 1;
                        side.has_multiple |= !coefficient.magnitude().is_one();
                    }
                }
            }
        }
        let costs = sides.iter().enumerate().filter_map(|(index, sides)| {
            let [lower, upper] = (*sides)?;
            Some((lower.has_multiple && upper.has_multiple, lower.bounds * upper.bounds, Reverse(index)))
        });
        costs.min().map(|(is_inexact, _, Reverse(index))| (Variable(index), !is_inexact))
    }

    fn cast(&mut self, bounded: &Bounded, shadow: Shadow, onto: &mut System) -> Result<(), Failure> {
        for lower in &bounded.lower {
            let below = bounded.multiple(lower);
            for upper in &bounded.upper {
                let above = bounded.multiple(upper);
                let mut linear = lower.linear.combined(&above, &upper.linear, &below);
                if shadow == Shadow::Dark {
                    linear.constant += (&above - 1) * (&below - 1);
                }
                let reasons = lower.reasons | upper.reasons;
                onto.add(Constraint { linear, relation: Relation::AtMostZero, reasons }, self.budget)?;
            }
        }
        Ok(())
    }

    fn solve_inexactly(&mut self, system: System, variable: Variable) -> Result<Point, Failure> {
        let mut rest = system.copy(self.budget)?;
        let bounded = Bounded::take(&mut rest, variable);
        let mut point = self.solve_shadow(&bounded, Shadow::Real, &rest)?;
        if bounded.choose(&mut point) {
            return Ok(point);
        }
        let splinters = bounded.splinters();
        if let Some((values, reasons)) = narrowest_range(&system).filter(|(range, _)| range.count <= total(&splinters))
        {
            return self.solve_splinters(&system, &[values], reasons);
        }
        match self.solve_shadow(&bounded, Shadow::Dark, &rest) {
            Ok(mut point) => {
                let has_value = bounded.choose(&mut point);
                debug_assert!(has_value, "a dark shadow leaves room for an integer");
                Ok(point)
            }
            Err(Failure::Conflict(reasons)) => {
                let bounds = bounded.lower.iter().chain(&bounded.upper);
                self.solve_splinters(&system, &splinters, bounds.fold(reasons, |all, bound| all | bound.reasons))
            }
            Err(failure) => Err(failure),
        }
    }

    fn solve_shadow(&mut self, bounded: &Bounded, shadow: Shadow, rest: &System) -> Result<Point, Failure> {
        let mut system = rest.copy(self.budget)?;
        self.cast(bounded, shadow, &mut system)?;
        self.solve(system)
    }

    /// Tries each of some equations, one of which must hold for the given reasons.
    fn solve_splinters(&mut self, system: &System, all: &[Splinters], mut reasons: Reasons) -> Result<Point, Failure> {
        for splinters in all {
            let mut offset = BigInt::ZERO;
            while offset < splinters.count {
                let linear = splinters.linear.clone().plus(offset.clone());
                let equation = Constraint { linear, relation: Relation::Zero, reasons: Reasons::default() };
                let mut case = system.copy(self.budget)?;
                match case.add(equation, self.budget).and_then(|()| self.solve(case)) {
                    Err(Failure::Conflict(more)) => reasons = reasons | more,
                    outcome => return outcome,
                }
                offset += 1;
            }
        }
        Err(Failure::Conflict(reasons))
    }
}

/// The equation with the smallest coefficient, and that coefficient's variable.
fn simplest_equation(system: &System) -> Option<(Variable, Constraint)> {
    let equations = system.ranges().filter_map(|(terms, range)| {
        let (lower, upper) = range.bounds().filter(|(lower, upper)| lower.value == upper.value)?;
        let pivot = terms.iter().rev().min_by_key(|(_, coefficient)| coefficient.magnitude())?;
        Some((pivot, terms, &lower.value, lower.reasons | upper.reasons))
    });
    let ((variable, _), terms, value, reasons) = equations.min_by_key(|((_, pivot), ..)| pivot.magnitude())?;
    let linear = Linear { terms: terms.clone(), constant: -value };
    Some((*variable, Constraint { linear, relation: Relation::Zero, reasons }))
}

/// The values of the sum that has the fewest, and why it has no others.
fn narrowest_range(system: &System) -> Option<(Splinters, Reasons)> {
    let ranges = system.ranges().filter_map(|(terms, range)| Some((terms, range.bounds()?)));
    let (terms, (lower, upper)) = ranges.min_by_key(|(_, (lower, upper))| &upper.value - &lower.value)?;
    let linear = Linear { terms: terms.clone(), constant: -&lower.value }.negated();
    Some((Splinters { linear, count: &upper.value - &lower.value + 1 }, lower.reasons | upper.reasons))
}

fn total(splinters: &[Splinters]) -> BigInt {
    splinters.iter().map(|splinters| &splinters.count).sum()
}

impl Bounded {
    fn take(system: &mut System, variable: Variable) -> Bounded {
        let mut bounded = Bounded { variable, lower: Vec::new(), upper: Vec::new(), excluded: Vec::new() };
        for constraint in system.take(variable) {
            match constraint.relation {
                Relation::NotZero => bounded.excluded.push(constraint),
                _ if constraint.linear.coefficient(variable).is_negative() => bounded.lower.push(constraint),
                _ => bounded.upper.push(constraint),
            }
        }
        bounded
    }

    /// The multiple of the variable that this bounds.
    fn multiple(&self, bound: &Constraint) -> BigInt {
        bound.linear.coefficient(self.variable).abs()
    }

    /// A point outside the dark shadow lies close to a lower bound, and close to an upper one. Either side will do.
    fn splinters(&self) -> Vec<Splinters> {
        let close_to = |bounds: &[Constraint], opposite: &[Constraint]| -> Vec<Splinters> {
            let largest = opposite.iter().map(|bound| self.multiple(bound)).max().unwrap_or_else(BigInt::one);
            let splinters = |bound: &Constraint| {
                let multiple = self.multiple(bound);
                let count = (&largest * &multiple - &largest - &multiple).div_floor(&largest) + 1;
                Splinters { linear: bound.linear.clone(), count }
            };
            bounds.iter().map(splinters).collect()
        };
        let (lower, upper) = (close_to(&self.lower, &self.upper), close_to(&self.upper, &self.lower));
        if total(&lower) <= total(&upper) { lower } else { upper }
    }

    /// Gives the variable, which is still 0, a value between its bounds, and tells whether there is one.
    fn choose(&self, point: &mut Point) -> bool {
        let ratio =
            |bound: &Constraint| (-bound.linear.evaluate(point), bound.linear.coefficient(self.variable).clone());
        let least = self.lower.iter().map(ratio).map(|(rest, factor)| rest.div_ceil(&factor)).max();
        let most = self.upper.iter().map(ratio).map(|(rest, factor)| rest.div_floor(&factor)).min();
        let is_within = |value: &BigInt| {
            least.as_ref().is_none_or(|least| least <= value) && most.as_ref().is_none_or(|most| value <= most)
        };
        let mut nearest = least.iter().fold(BigInt::ZERO, |value, least| value.max(least.clone()));
        nearest = most.iter().fold(nearest, |value, most| value.min(most.clone()));
        if !is_within(&nearest) {
            return false;
        }
        let exact = self.excluded.iter().map(ratio).filter(|(rest, factor)| rest.is_multiple_of(factor));
        let mut excluded: Vec<BigInt> = exact.map(|(rest, factor)| rest / factor).collect();
        excluded.sort();
        let mut outwards = (0..=excluded.len()).flat_map(|distance| [&nearest + distance, &nearest - distance]);
        let allowed = outwards.find(|value| is_within(value) && excluded.binary_search(value).is_err());
        point[self.variable.0] = allowed.unwrap_or(nearest);
        true
    }
}
