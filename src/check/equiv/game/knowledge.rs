//! What one case of a play has assumed about its unknowns.

use super::position::Object;
use super::symbol::{Sort, Symbol, Symbols};
use super::{Gap, Side};
use crate::check::solver::{Answer, Formula, Model, Polynomial, Solver, Unknown};
use crate::engine::Value;
use crate::syntax::{Head, Op, PersistentMap, Type};
use num_traits::{One, Signed};
use std::rc::Rc;

/// Why a step cannot be taken yet, or at all. The step has changed nothing.
pub(super) enum Stop {
    Ask(Question),
    Gap(Gap),
}

pub(super) enum Question {
    Holds(Formula),
    Unfold(Symbol),
}

impl From<Gap> for Stop {
    fn from(gap: Gap) -> Stop {
        Stop::Gap(gap)
    }
}

/// The outside of unknown data.
#[derive(Clone)]
pub(super) enum Unfolded {
    Data(Value),
    Object(Rc<Object>),
}

/// An operation on unknowns. Its result is another unknown, which is the same for the same operands.
#[derive(Clone, PartialEq, Eq)]
struct Application {
    op: Op,
    operands: Vec<Polynomial>,
    result: Polynomial,
}

#[derive(Clone, Default)]
pub(super) struct Knowledge {
    /// They mention no unknown that has been solved.
    facts: Vec<Formula>,
    /// The facts, and what has been found to follow from them.
    consequences: PersistentMap<Formula, ()>,
    solved: PersistentMap<Unknown, Polynomial>,
    unfolded: PersistentMap<Polynomial, Unfolded>,
    applications: Vec<Application>,
}

impl Knowledge {
    pub fn facts(&self) -> &[Formula] {
        &self.facts
    }

    fn solution(&self, unknown: Unknown) -> Polynomial {
        self.solved.get(&unknown).cloned().unwrap_or_else(|| Polynomial::unknown(unknown))
    }

    /// Without the unknowns that have been solved.
    pub fn normal(&self, polynomial: &Polynomial) -> Result<Polynomial, Gap> {
        if polynomial.unknowns().all(|unknown| self.solved.get(&unknown).is_none()) {
            return Ok(polynomial.clone());
        }
        polynomial.substitute(&mut |unknown| self.solution(unknown)).ok_or(Gap::Arithmetic)
    }

    fn normal_formula(&self, formula: &Formula) -> Result<Formula, Gap> {
        if formula.unknowns().iter().all(|unknown| self.solved.get(unknown).is_none()) {
            return Ok(formula.clone());
        }
        formula.substitute(&mut |unknown| self.solution(unknown)).ok_or(Gap::Arithmetic)
    }

    pub fn has(&self, formula: &Formula) -> bool {
        formula.as_truth() == Some(true) || self.consequences.get(formula).is_some()
    }

    /// Asks unless the answer is known.
    pub fn decide(&self, formula: &Formula) -> Result<bool, Stop> {
        let formula = self.normal_formula(formula)?;
        match (self.has(&formula), self.has(&formula.negated())) {
            (false, false) => Err(Stop::Ask(Question::Holds(formula))),
            (holds, _) => Ok(holds),
        }
    }

    pub fn assume(&mut self, formula: &Formula) -> Result<(), Gap> {
        let mut pending = vec![formula.clone()];
        while let Some(formula) = pending.pop() {
            match self.normal_formula(&formula)? {
                Formula::All(parts) => pending.extend(parts.iter().cloned()),
                Formula::Zero(zero) if let Some((unknown, solution)) = solve_for_newest(&zero) => {
                    let earlier = self.solved.iter().filter(|(_, it)| it.unknowns().any(|other| other == unknown));
                    let earlier: Vec<_> = earlier.map(|(other, it)| (*other, it.clone())).collect();
                    self.solved.insert(unknown, solution);
                    for (other, solution) in earlier {
                        self.solved.insert(other, self.normal(&solution)?);
                    }
                    pending.extend(self.facts.extract_if(.., |fact| fact.unknowns().contains(&unknown)));
                }
                fact if !self.facts.contains(&fact) => {
                    self.consequences.insert(fact.clone(), ());
                    self.facts.push(fact);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Remembers what the facts imply, without giving the solver more to read.
    pub fn conclude(&mut self, formula: &Formula) -> Result<(), Gap> {
        self.consequences.insert(formula.clone(), ());
        if matches!(formula, Formula::Zero(_)) { self.assume(formula) } else { Ok(()) }
    }

    pub fn solve_with(&self, solver: &mut Solver, more: &Formula) -> Answer {
        solver.solve(&[self.facts.as_slice(), std::slice::from_ref(more)].concat())
    }

    /// It is false only if that is certain.
    pub fn allows(&self, solver: &mut Solver, formula: &Formula) -> bool {
        !matches!(self.solve_with(solver, formula), Answer::Unsatisfiable)
    }

    pub fn model(&self, solver: &mut Solver) -> Option<Model> {
        if let Answer::Satisfiable(model) = solver.solve(&self.facts) { Some(model) } else { None }
    }

    /// Turns `x ≤ y` and `y ≤ x` into `x = y`, which is then solved.
    pub fn find_equations(&mut self, solver: &mut Solver) -> Result<(), Gap> {
        let Some(model) = self.model(solver) else { return Ok(()) };
        let zero = Polynomial::constant(0);
        for fact in self.facts.clone() {
            let Formula::AtMostZero(bounded) = fact else { continue };
            let bounded = self.normal(&bounded)?;
            let equation = Formula::equal(&bounded, &zero);
            if equation.holds(&model) && !self.allows(solver, &Formula::less(&bounded, &zero)) {
                self.assume(&equation)?;
            }
        }
        Ok(())
    }

    /// Any value of the type.
    pub fn fresh(&mut self, symbols: &mut Symbols, ty: &Type) -> Result<Value, Gap> {
        if *ty == Type::of(Head::Unit) {
            return Ok(Value::UNIT);
        }
        let mut symbol = Symbol { ty: ty.clone(), number: symbols.unknown() };
        if symbol.sort() == Sort::Character {
            // A solver prefers 0, and so a witness gets a letter.
            symbol.number = &symbol.number + &Polynomial::constant(b'a');
            self.assume(&is_between(&symbol.number, u8::MIN, u8::MAX))?;
        }
        Ok(symbols.value(symbol))
    }

    pub fn unfolded(&self, symbol: &Symbol) -> Option<&Unfolded> {
        self.unfolded.get(&symbol.number)
    }

    pub fn unfold(&mut self, symbol: &Symbol, unfolded: Unfolded) {
        self.unfolded.insert(symbol.number.clone(), unfolded);
    }

    /// The value itself, unless it is an unknown of which more is known by now.
    pub fn refined(&self, symbols: &Symbols, side: Side, value: Value) -> Result<Value, Gap> {
        let Some(symbol) = value.as_object::<Symbol>() else { return Ok(value) };
        let symbol = Symbol { ty: symbol.ty.clone(), number: self.normal(&symbol.number)? };
        Ok(match self.unfolded(&symbol).filter(|_| symbol.sort() == Sort::Data) {
            Some(Unfolded::Data(data)) => data.clone(),
            Some(Unfolded::Object(object)) => object.values[side].clone(),
            None => symbols.value(symbol),
        })
    }

    /// The result of an operation of which nothing is known but that it is a function.
    pub fn apply(&mut self, symbols: &mut Symbols, op: &Op, operands: Vec<Polynomial>) -> Result<Polynomial, Gap> {
        let (result, mut congruences) = (symbols.unknown(), Vec::new());
        for earlier in self.applications.iter().filter(|earlier| earlier.op == *op) {
            let equations = earlier.operands.iter().zip(&operands).map(|(a, b)| Formula::equal(a, b));
            let are_equal = self.normal_formula(&Formula::all(equations))?;
            if are_equal.as_truth() == Some(true) {
                return self.normal(&earlier.result);
            }
            congruences.push(Formula::any([are_equal.negated(), Formula::equal(&earlier.result, &result)]));
        }
        congruences.iter().rev().take(MOST_CONGRUENCES).try_for_each(|congruence| self.assume(congruence))?;
        self.applications.push(Application { op: op.clone(), operands, result: result.clone() });
        Ok(result)
    }

    /// The other operands and the result of each application of `op` to this.
    pub fn applications_to(&self, op: Op, first: &Polynomial) -> impl Iterator<Item = (&[Polynomial], &Polynomial)> {
        let applications = self.applications.iter().filter(move |it| it.op == op);
        applications.filter_map(move |it| {
            let (own, others) = it.operands.split_first()?;
            (self.normal(own).as_ref() == Ok(first)).then_some((others, &it.result))
        })
    }

    /// After this, the facts are all that is known of the integers.
    pub fn forget_applications(&mut self) {
        self.applications.clear();
    }
}

/// An application is related to this many earlier ones, as each gives the solver two cases.
const MOST_CONGRUENCES: usize = 4;

pub(super) fn is_between(number: &Polynomial, least: u8, most: u8) -> Formula {
    Formula::all([
        Formula::at_most(&Polynomial::constant(least), number),
        Formula::at_most(number, &Polynomial::constant(most)),
    ])
}

/// An unknown that a linear equation gives as a sum of the others.
fn solve_for_newest(zero: &Polynomial) -> Option<(Unknown, Polynomial)> {
    if zero.terms().any(|(monomial, _)| monomial.len() > 1) {
        return None;
    }
    let units = zero.terms().filter(|(_, coefficient)| coefficient.abs().is_one());
    let (unknown, coefficient) = units.filter_map(|(monomial, it)| Some((*monomial.first()?, it))).max()?;
    let own = Polynomial::unknown(unknown);
    Some((unknown, if coefficient.is_positive() { &own - zero } else { &own + zero }))
}
