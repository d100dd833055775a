//! Linear facts about a product, which are added when a point gets the product wrong.

use super::goal::Goal;
use super::linear::{Linear, Point, Variable};
use num_bigint::BigInt;
use num_traits::Signed;

/// A variable that stands for `left * right`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Product {
    pub variable: Variable,
    pub left: Variable,
    pub right: Variable,
}

impl Product {
    pub(super) fn holds(&self, point: &Point) -> bool {
        point[self.variable.0] == &point[self.left.0] * &point[self.right.0]
    }

    /// What is assumed from the start: the square of an integer `x` is at least `x`, and at least `-x`.
    pub(super) fn facts(&self) -> Goal {
        let at_least = |sign: i32| Goal::at_least_zero(self.shifted(&BigInt::ZERO, &sign.into()));
        if self.left == self.right { Goal::all([at_least(1), at_least(-1)]) } else { Goal::all([]) }
    }

    /// Cases of which one always holds, though none does at this point.
    pub(super) fn cases(&self, point: &Point) -> Vec<Goal> {
        if self.left == self.right {
            return self.cases_of_square(&point[self.variable.0].abs().sqrt());
        }
        let (left, right) = (&point[self.left.0], &point[self.right.0]);
        let fixed =
            |factor, value| Goal::all([Goal::zero(minus(factor, value)), Goal::zero(self.shifted(left, right))]);
        let quadrant = |(left_sign, right_sign): (i32, i32)| {
            let (left, right) = (left + left_sign, right + right_sign);
            Goal::all([
                has_sign(minus(self.left, &left), left_sign),
                has_sign(minus(self.right, &right), right_sign),
                has_sign(self.shifted(&left, &right), left_sign * right_sign),
            ])
        };
        let quadrants = [(1, 1), (1, -1), (-1, 1), (-1, -1)].map(quadrant);
        [fixed(self.left, left), fixed(self.right, right)].into_iter().chain(quadrants).collect()
    }

    /// The factor is `root` or `-root`, or lies between those, or beyond one.
    fn cases_of_square(&self, root: &BigInt) -> Vec<Goal> {
        let at = |sign: i32| {
            Goal::all([Goal::zero(minus(self.left, &(root * sign))), Goal::zero(minus(self.variable, &(root * root)))])
        };
        let beyond = |sign: i32| {
            let next = (root + 1) * sign;
            Goal::all([has_sign(minus(self.left, &next), sign), Goal::at_least_zero(self.shifted(&next, &next))])
        };
        let inner = root - 1;
        let between = Goal::all([
            Goal::at_most_zero(minus(self.left, &inner)),
            Goal::at_least_zero(minus(self.left, &-&inner)),
            Goal::at_most_zero(minus(self.variable, &(&inner * &inner))),
        ]);
        vec![at(1), at(-1), between, beyond(1), beyond(-1)]
    }

    /// `(self.left - left) * (self.right - right)`, multiplied out.
    fn shifted(&self, left: &BigInt, right: &BigInt) -> Linear {
        Linear::variable(self.variable)
            .plus_multiple(&-right, &Linear::variable(self.left))
            .plus_multiple(&-left, &Linear::variable(self.right))
            .plus(left * right)
    }
}

fn minus(variable: Variable, value: &BigInt) -> Linear {
    Linear::variable(variable).plus(-value)
}

/// It is 0, or has this sign.
fn has_sign(linear: Linear, sign: i32) -> Goal {
    if sign > 0 { Goal::at_least_zero(linear) } else { Goal::at_most_zero(linear) }
}
