//! Sets of vectors of integers that are given by linear equations and congruences, such as `y = 2x` with `x` odd.
//!
//! Each is a point plus the integer combinations of some directions (Granger, *Static Analysis of Linear Congruence
//! Equalities among Variables of a Program*). No such set can grow for ever, so a search for the least one ends.

use super::Gap;
use super::symbol::Symbols;
use crate::check::solver::{Polynomial, Unknown};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use std::collections::BTreeMap;

type Vector = Vec<BigInt>;

/// Equal sets are equal values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Lattice {
    point: Vector,
    /// In Hermite normal form.
    directions: Vec<Vector>,
}

fn pivot(vector: &Vector) -> Option<usize> {
    vector.iter().position(|entry| !entry.is_zero())
}

/// Takes away the multiple of `direction` that leaves the least remainder at its pivot.
fn reduce(vector: &mut Vector, direction: &Vector) {
    let Some(at) = pivot(direction).filter(|&at| !vector[at].is_zero()) else { return };
    let times = vector[at].div_floor(&direction[at]);
    vector.iter_mut().zip(direction).skip(at).for_each(|(entry, step)| *entry -= &times * step);
}

impl Lattice {
    /// One with all the values that these polynomials can take together.
    pub fn of(slots: &[Polynomial]) -> Lattice {
        let zero = || vec![BigInt::zero(); slots.len()];
        let mut coefficients: BTreeMap<&[Unknown], Vector> = BTreeMap::new();
        for (at, slot) in slots.iter().enumerate() {
            for (monomial, coefficient) in slot.terms() {
                coefficients.entry(monomial).or_insert_with(zero)[at] = coefficient.clone();
            }
        }
        let mut lattice = Lattice { point: coefficients.remove(&[][..]).unwrap_or_else(zero), directions: Vec::new() };
        coefficients.into_values().for_each(|direction| _ = lattice.add_direction(direction));
        lattice.normalise();
        lattice
    }

    /// How much work an operation on it is.
    pub fn size(&self) -> u64 {
        (self.point.len() * (self.directions.len() + 1)) as u64
    }

    /// Says whether it has grown.
    pub fn include(&mut self, other: &Lattice) -> bool {
        let offset = other.point.iter().zip(&self.point).map(|(theirs, ours)| theirs - ours).collect();
        let mut has_grown = false;
        for direction in other.directions.iter().cloned().chain([offset]) {
            has_grown |= self.add_direction(direction);
        }
        if has_grown {
            self.normalise();
        }
        has_grown
    }

    fn add_direction(&mut self, mut new: Vector) -> bool {
        let (mut row, mut has_grown) = (0, false);
        while let Some(at) = pivot(&new) {
            row += self.directions[row..].iter().take_while(|direction| pivot(direction) < Some(at)).count();
            let Some(direction) = self.directions.get_mut(row).filter(|direction| pivot(direction) == Some(at)) else {
                self.directions.insert(row, new);
                return true;
            };
            // Euclid's algorithm leaves the greatest common divisor in the direction, and 0 in the new one.
            reduce(&mut new, direction);
            if !new[at].is_zero() {
                std::mem::swap(&mut new, direction);
                has_grown = true;
            }
        }
        has_grown
    }

    fn normalise(&mut self) {
        for row in 0..self.directions.len() {
            let (above, [direction, ..]) = self.directions.split_at_mut(row) else { continue };
            if pivot(direction).is_some_and(|at| direction[at].is_negative()) {
                direction.iter_mut().for_each(|entry| *entry = -&*entry);
            }
            above.iter_mut().chain([&mut self.point]).for_each(|vector| reduce(vector, direction));
        }
    }

    /// With a new unknown for each direction.
    pub fn any_point(&self, symbols: &mut Symbols) -> Result<Vec<Polynomial>, Gap> {
        let mut slots: Vec<Polynomial> = self.point.iter().cloned().map(Polynomial::constant).collect();
        for direction in &self.directions {
            let times = symbols.unknown();
            for (slot, step) in slots.iter_mut().zip(direction).filter(|(_, step)| !step.is_zero()) {
                *slot = &*slot + &times.times(&Polynomial::constant(step.clone())).ok_or(Gap::Arithmetic)?;
            }
        }
        Ok(slots)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn through(points: &[[i32; 3]]) -> Lattice {
        let mut lattices = points.iter().map(|point| Lattice::of(&point.map(Polynomial::constant)));
        let mut all = lattices.next().unwrap();
        lattices.for_each(|other| _ = all.include(&other));
        all
    }

    fn has(lattice: &Lattice, point: [i32; 3]) -> bool {
        !lattice.clone().include(&through(&[point]))
    }

    #[test]
    fn it_keeps_equations_and_congruences() {
        let lattice = through(&[[1, -2, 7], [7, -14, 7], [5, -10, 7]]);
        assert!(has(&lattice, [-1, 2, 7]) && has(&lattice, [101, -202, 7]));
        assert!(!has(&lattice, [2, -4, 7]) && !has(&lattice, [3, -5, 7]) && !has(&lattice, [3, -6, 8]));
    }

    #[test]
    fn the_order_of_the_points_does_not_matter() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let mut points: Vec<_> = (0..random.usize(1..5)).map(|_| [(); 3].map(|()| random.i32(-6..7))).collect();
            let lattice = through(&points);
            assert!(points.iter().all(|point| has(&lattice, *point)), "{points:?}");
            assert_eq!(Lattice::of(&lattice.any_point(&mut Symbols::new()).unwrap()), lattice);
            random.shuffle(&mut points);
            assert_eq!(through(&points), lattice, "{points:?}");
        }
    }
}
