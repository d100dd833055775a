//! Deciding conditions on unknown integers.
//!
//! Given `2x = 3y + 1` and `y > 2`, a [`Solver`] finds `x = 5, y = 3`. Given `2x = 4y + 1`, it says that nothing will do.
//! Its arithmetic is exact, and when a fixed amount of work has not settled the matter it says that it does not know.
//!
//! `simplify` cuts a query into independent parts, whose answers are remembered. `goal` makes a part linear, with a
//! variable for each product. `search` splits it into cases, and `omega` solves the linear system of each.

mod formula;
mod goal;
mod linear;
mod omega;
mod polynomial;
mod product;
mod search;
mod simplify;
mod system;
#[cfg(test)]
mod tests;
mod z3;

pub(crate) use formula::Formula;
pub(crate) use polynomial::{Model, Polynomial, Unknown};

use crate::syntax::Diagnostic;
use linear::Budget;
use rustc_hash::FxHashMap;
use z3::Z3;

/// The work allowed for one independent part of a query. With products, more work seldom helps.
const LINEAR_WORK: usize = 1_000_000;
const NONLINEAR_WORK: usize = 200_000;

/// What a query to z3 counts as.
const Z3_WORK: usize = 4_000_000;

/// The remembered answers are forgotten when their formulas have this many terms in all.
const MOST_REMEMBERED: usize = 500_000;

#[derive(Clone, Debug)]
pub(crate) enum Answer {
    /// The formulas have been evaluated in this model, and hold.
    Satisfiable(Model),
    Unsatisfiable,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub(crate) enum SolverKind {
    /// Decides linear integer arithmetic, and some products
    Embedded,
    /// Also asks the `z3` on the PATH, where the embedded one does not know
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    Z3,
}

impl SolverKind {
    pub fn start(self) -> Result<Solver, Diagnostic> {
        if self == SolverKind::Z3 { Solver::z3() } else { Ok(Solver::embedded()) }
    }
}

#[derive(Debug)]
pub(crate) struct Solver {
    z3: Option<Z3>,
    answers: FxHashMap<Vec<Formula>, Answer>,
    remembered: usize,
    work: u64,
}

impl Solver {
    pub(crate) fn embedded() -> Solver {
        Solver { z3: None, answers: FxHashMap::default(), remembered: 0, work: 0 }
    }

    /// A solver that asks the `z3` on the PATH whatever the embedded one cannot decide.
    pub(crate) fn z3() -> Result<Solver, Diagnostic> {
        Ok(Solver { z3: Some(Z3::start()?), ..Solver::embedded() })
    }

    /// The work done so far, in operations on a coefficient. The same queries always give the same count.
    pub(crate) fn work(&self) -> u64 {
        self.work
    }

    /// Can all of these hold at once?
    pub(crate) fn solve(&mut self, formulas: &[Formula]) -> Answer {
        let mut model = Some(Model::default());
        for component in simplify::components(formulas) {
            let size = simplify::size(&component) + 1;
            self.work += 2 * size as u64;
            let answer = match self.answers.get(&component) {
                Some(answer) => answer,
                None => self.remember(component, size),
            };
            match (answer, &mut model) {
                (Answer::Unsatisfiable, _) => return Answer::Unsatisfiable,
                (Answer::Satisfiable(part), Some(whole)) => whole.include(part),
                _ => model = None,
            }
        }
        model.map_or(Answer::Unknown, Answer::Satisfiable)
    }

    fn remember(&mut self, component: Vec<Formula>, size: usize) -> &Answer {
        if self.remembered > MOST_REMEMBERED {
            self.answers.clear();
            self.remembered = 0;
        }
        self.remembered += size;
        let mut answer = checked(self.decide(&component), &component);
        if let (Answer::Unknown, Some(z3)) = (&answer, &mut self.z3) {
            self.work += Z3_WORK as u64;
            answer = checked(z3.decide(&component), &component);
        }
        self.answers.entry(component).or_insert(answer)
    }

    fn decide(&mut self, formulas: &[Formula]) -> Answer {
        let zeros = Model::default();
        if formulas.iter().all(|formula| formula.holds(&zeros)) {
            return Answer::Satisfiable(zeros);
        }
        let allowed = if simplify::is_linear(formulas) { LINEAR_WORK } else { NONLINEAR_WORK };
        let mut budget = Budget(allowed);
        let (rest, solutions) = simplify::solve_equations(formulas, &mut budget);
        let mut answer = search::decide(&rest, &mut budget);
        if let Answer::Satisfiable(model) = &mut answer {
            solutions.iter().rev().for_each(|(unknown, solution)| model.set(*unknown, solution.evaluate(model)));
        }
        self.work += (allowed - budget.0) as u64;
        answer
    }
}

/// No model is believed until it has been tried.
fn checked(answer: Answer, formulas: &[Formula]) -> Answer {
    match &answer {
        Answer::Satisfiable(model) if !formulas.iter().all(|formula| formula.holds(model)) => Answer::Unknown,
        _ => answer,
    }
}
