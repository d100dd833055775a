//! Formulas made linear, with a variable for each monomial and no negation.

use super::formula::Formula;
use super::linear::{Linear, Point, Relation, Variable};
use super::polynomial::{Model, Polynomial, Unknown};
use super::product::Product;
use crate::memory::deep;
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Debug)]
pub(super) enum Goal {
    Atom(Rc<Linear>, Relation),
    All(Rc<[Goal]>),
    Any(Rc<[Goal]>),
}

impl Goal {
    pub(super) fn zero(linear: Linear) -> Goal {
        Goal::Atom(Rc::new(linear), Relation::Zero)
    }

    pub(super) fn at_most_zero(linear: Linear) -> Goal {
        Goal::Atom(Rc::new(linear), Relation::AtMostZero)
    }

    pub(super) fn at_least_zero(linear: Linear) -> Goal {
        Goal::at_most_zero(linear.negated())
    }

    pub(super) fn all<const N: usize>(parts: [Goal; N]) -> Goal {
        Goal::All(Rc::new(parts))
    }

    /// Adds what it looks at to `work`.
    pub(super) fn holds(&self, point: &Point, work: &mut usize) -> bool {
        match self {
            Goal::Atom(linear, relation) => {
                *work += linear.terms.len() + 1;
                relation.holds(&linear.evaluate(point))
            }
            Goal::All(parts) => deep(|| parts.iter().all(|part| part.holds(point, work))),
            Goal::Any(parts) => deep(|| parts.iter().any(|part| part.holds(point, work))),
        }
    }
}

/// What each variable stands for.
#[derive(Debug)]
pub(super) struct Variables {
    /// These have the first variables, in ascending order.
    unknowns: Vec<Unknown>,
    monomials: BTreeMap<Vec<Unknown>, Variable>,
    /// Each comes after its factors.
    pub products: Vec<Product>,
}

impl Variables {
    pub(super) fn of(formulas: &[Formula]) -> Variables {
        Variables { unknowns: unknowns(formulas), monomials: BTreeMap::new(), products: Vec::new() }
    }

    pub(super) fn count(&self) -> usize {
        self.unknowns.len() + self.products.len()
    }

    pub(super) fn model(&self, point: &Point) -> Model {
        let mut model = Model::default();
        self.unknowns.iter().zip(point).for_each(|(unknown, value)| model.set(*unknown, value.clone()));
        model
    }

    /// The goal that the formula has this truth value.
    pub(super) fn goal(&mut self, formula: &Formula, truth: bool) -> Goal {
        match (formula, truth) {
            (Formula::Zero(polynomial), true) => Goal::zero(self.linear(polynomial)),
            (Formula::Zero(polynomial), false) => Goal::Atom(Rc::new(self.linear(polynomial)), Relation::NotZero),
            (Formula::AtMostZero(polynomial), true) => Goal::at_most_zero(self.linear(polynomial)),
            (Formula::AtMostZero(polynomial), false) => Goal::at_least_zero(self.linear(polynomial).plus(-1)),
            (Formula::Not(formula), _) => deep(|| self.goal(formula, !truth)),
            (Formula::All(parts), true) | (Formula::Any(parts), false) => Goal::All(self.goals(parts, truth)),
            (Formula::Any(parts), true) | (Formula::All(parts), false) => Goal::Any(self.goals(parts, truth)),
        }
    }

    pub(super) fn goals(&mut self, formulas: &[Formula], truth: bool) -> Rc<[Goal]> {
        deep(|| formulas.iter().map(|formula| self.goal(formula, truth)).collect())
    }

    fn linear(&mut self, polynomial: &Polynomial) -> Linear {
        let mut linear = Linear::default();
        for (monomial, coefficient) in polynomial.terms() {
            match monomial {
                [] => linear.constant = coefficient.clone(),
                _ => linear.terms.push((self.variable(monomial), coefficient.clone())),
            }
        }
        linear.terms.sort_unstable_by_key(|(variable, _)| *variable);
        linear
    }

    fn variable(&mut self, monomial: &[Unknown]) -> Variable {
        if let [unknown] = monomial {
            return Variable(self.unknowns.partition_point(|other| other < unknown));
        }
        if let Some(variable) = self.monomials.get(monomial) {
            return *variable;
        }
        let (left, right) = if monomial.chunks(2).all(|pair| pair.get(1) == pair.first()) {
            let root = self.variable(&monomial.iter().step_by(2).copied().collect::<Vec<_>>());
            (root, root)
        } else {
            (self.variable(&monomial[..1]), self.variable(&monomial[1..]))
        };
        let variable = Variable(self.count());
        self.products.push(Product { variable, left, right });
        self.monomials.insert(monomial.to_vec(), variable);
        variable
    }
}

/// Each unknown once, in ascending order.
pub(super) fn unknowns(formulas: &[Formula]) -> Vec<Unknown> {
    let mut unknowns = Vec::new();
    for formula in formulas {
        formula.for_each_polynomial(&mut |polynomial| unknowns.extend(polynomial.unknowns()));
    }
    unknowns.sort_unstable();
    unknowns.dedup();
    unknowns
}
