//! The search through cases: of disjunctions, of disequalities and of products.
//!
//! It solves the linear constraints that it has assumed, and splits only on something that is false at the point found.
//! A conflict names the splits that it follows from, so the other cases of any other split are skipped.

use super::Answer;
use super::formula::Formula;
use super::goal::{Goal, Variables};
use super::linear::{Budget, Constraint, Failure, Linear, Point, Reasons, Relation};
use super::omega::Omega;
use super::polynomial::Model;
use super::system::System;
use crate::memory::deep;

/// Products can be refined for ever, so the search is repeated with ever more refinements allowed along a path.
const REFINEMENTS: [u32; 5] = [1, 2, 4, 8, 24];

pub(super) fn decide(formulas: &[Formula], budget: &mut Budget) -> Answer {
    let mut variables = Variables::of(formulas);
    let goals = Goal::All(variables.goals(formulas, true));
    let goal = Goal::all([goals, Goal::All(variables.products.iter().map(|product| product.facts()).collect())]);
    let mut search = Search { formulas, variables, budget, pending: Vec::new() };
    for refinements in REFINEMENTS {
        match search.solve(System::default(), &goal, Depth { splits: 0, refinements }) {
            Ok(model) => return Answer::Satisfiable(model),
            Err(Failure::Conflict(_)) => return Answer::Unsatisfiable,
            Err(Failure::OutOfWork) => break,
            Err(Failure::TooDeep) => {}
        }
    }
    Answer::Unknown
}

struct Search<'a> {
    formulas: &'a [Formula],
    variables: Variables,
    budget: &'a mut Budget,
    /// The disjunctions and disequalities that are assumed, which a point of the system may fail.
    pending: Vec<(Goal, Reasons)>,
}

#[derive(Clone, Copy)]
struct Depth {
    /// How many splits have been made.
    splits: u32,
    /// How many more may be on products.
    refinements: u32,
}

impl Search<'_> {
    /// Solves the system together with one case of the latest split.
    fn solve(&mut self, mut system: System, case: &Goal, depth: Depth) -> Result<Model, Failure> {
        let outer = self.pending.len();
        let assumed = self.assume(&mut system, case, Reasons::split(depth.splits));
        let outcome = assumed.and_then(|()| deep(|| self.solve_assumed(&system, depth)));
        self.pending.truncate(outer);
        outcome
    }

    fn assume(&mut self, system: &mut System, goal: &Goal, reasons: Reasons) -> Result<(), Failure> {
        if matches!(goal, Goal::Any(_) | Goal::Atom(_, Relation::NotZero)) {
            self.pending.push((goal.clone(), reasons));
        }
        match goal {
            Goal::Atom(linear, relation) => {
                system.add(Constraint { linear: Linear::clone(linear), relation: *relation, reasons }, self.budget)
            }
            Goal::All(parts) => deep(|| parts.iter().try_for_each(|part| self.assume(system, part, reasons))),
            Goal::Any(_) => Ok(()),
        }
    }

    fn solve_assumed(&mut self, system: &System, depth: Depth) -> Result<Model, Failure> {
        let copy = system.copy(self.budget)?;
        let point = Omega { variables: self.variables.count(), budget: self.budget }.solve(copy)?;
        if let Some((cases, reasons)) = self.failed_goal(&point)? {
            return self.split(system, &cases, reasons, depth);
        }
        let model = self.variables.model(&point);
        let Some(product) = self.variables.products.iter().find(|product| !product.holds(&point)) else {
            return Ok(model);
        };
        self.budget.spend(4 * self.formulas.len() + 16 * self.variables.count())?;
        if self.formulas.iter().all(|formula| formula.holds(&model)) {
            return Ok(model);
        }
        let refinements = depth.refinements.checked_sub(1).ok_or(Failure::TooDeep)?;
        self.split(system, &product.cases(&point), Reasons::default(), Depth { refinements, ..depth })
    }

    /// The cases of the latest goal that is false at the point. An earlier one may have been split already, and be
    /// false only because a part of its case is.
    fn failed_goal(&mut self, point: &Point) -> Result<Option<(Vec<Goal>, Reasons)>, Failure> {
        let mut work = 0;
        let failed = self.pending.iter().rev().find(|(goal, _)| !goal.holds(point, &mut work));
        self.budget.spend(work)?;
        Ok(failed.map(|(goal, reasons)| (cases(goal), *reasons)))
    }

    /// Tries each of some cases, one of which must hold for the given reasons.
    fn split(&mut self, system: &System, cases: &[Goal], mut reasons: Reasons, depth: Depth) -> Result<Model, Failure> {
        let depth = Depth { splits: depth.splits + 1, ..depth };
        let mut is_refuted = true;
        for case in cases {
            let copy = system.copy(self.budget)?;
            match self.solve(copy, case, depth) {
                Err(Failure::Conflict(more)) if more.may_include(depth.splits) => reasons = reasons | more,
                Err(Failure::TooDeep) => is_refuted = false,
                outcome => return outcome,
            }
        }
        Err(if is_refuted { Failure::Conflict(reasons.without(depth.splits)) } else { Failure::TooDeep })
    }
}

fn cases(goal: &Goal) -> Vec<Goal> {
    match goal {
        Goal::Any(cases) => cases.to_vec(),
        Goal::Atom(linear, Relation::NotZero) => {
            vec![Goal::at_most_zero(Linear::clone(linear).plus(1)), Goal::at_least_zero(Linear::clone(linear).plus(-1))]
        }
        Goal::Atom(..) | Goal::All(_) => vec![goal.clone()],
    }
}
