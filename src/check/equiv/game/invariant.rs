//! What holds of the slots of a shape in every position that has been met with it.
//!
//! An invariant starts as the strongest guess that the first position allows, and is weakened by each later one. So a
//! guess is never believed: the game is played from all that the invariant allows, until it no longer changes.

use super::knowledge::Knowledge;
use super::lattice::Lattice;
use super::symbol::{Sort, Symbol};
use super::{Game, Gap};
use crate::check::solver::{Answer, Formula, Model, Polynomial, Unknown};
use num_traits::{One, Signed};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The most slots that are compared with each other and with constants.
const MOST_COMPARED: usize = 16;

pub(super) struct Invariant {
    lattice: Lattice,
    /// `Unknown(n)` stands for slot `n`.
    facts: Vec<Formula>,
}

fn slot(index: usize) -> Polynomial {
    Polynomial::unknown(Unknown(index as u32))
}

fn numbers(slots: &[Symbol]) -> Vec<Polynomial> {
    slots.iter().map(|slot| slot.number.clone()).collect()
}

fn instance(fact: &Formula, slots: &[Polynomial]) -> Option<Formula> {
    fact.substitute(&mut |Unknown(index)| slots[index as usize].clone())
}

impl Game {
    /// Inequalities are guessed for the slots that are `compared`.
    pub(super) fn invariant_of(&mut self, knowledge: &Knowledge, slots: &[Symbol], compared: &[usize]) -> Invariant {
        let numbers = numbers(slots);
        let mut guesses = known_facts(knowledge, &numbers);
        let is_number = |&&index: &&usize| matches!(slots[index].sort(), Sort::Integer | Sort::Character);
        let compared: Vec<_> =
            compared.iter().filter(is_number).take(MOST_COMPARED).map(|&index| slot(index)).collect();
        for one in &compared {
            guesses.insert(Formula::equal(one, &Polynomial::constant(0)).negated());
            for other in compared.iter().filter(|other| *other != one).chain(&self.thresholds) {
                guesses.extend([Formula::at_most(one, other), Formula::less(one, other)]);
                guesses.extend([Formula::at_most(other, one), Formula::less(other, one)]);
            }
        }
        let mut invariant = Invariant { lattice: Lattice::of(&numbers), facts: guesses.into_iter().collect() };
        self.work += 2 * invariant.lattice.size();
        self.keep_what_follows(&mut invariant.facts, knowledge, &numbers);
        invariant
    }

    /// Makes the invariant hold of these slots too, and says whether that has changed it.
    pub(super) fn weaken(&mut self, invariant: &mut Invariant, knowledge: &Knowledge, slots: &[Symbol]) -> bool {
        let (numbers, facts_before) = (numbers(slots), invariant.facts.len());
        let has_grown = invariant.lattice.include(&Lattice::of(&numbers));
        #[cfg(test)]
        if super::tests::is_planted(super::tests::Fault::GuessesAreBelieved) {
            return false;
        }
        self.work += 3 * invariant.lattice.size();
        self.keep_what_follows(&mut invariant.facts, knowledge, &numbers);
        has_grown || invariant.facts.len() < facts_before
    }

    fn keep_what_follows(&mut self, facts: &mut Vec<Formula>, knowledge: &Knowledge, slots: &[Polynomial]) {
        let (mut counterexamples, mut follows) = (Vec::<Model>::new(), FxHashMap::default());
        facts.retain(|fact| {
            self.work += 30;
            let Some(claim) = instance(fact, slots) else { return false };
            *follows.entry(claim).or_insert_with_key(|claim| {
                if knowledge.has(claim) {
                    return true;
                }
                if self.check_budget().is_err() || counterexamples.iter().any(|model| !claim.holds(model)) {
                    return false;
                }
                match knowledge.solve_with(&mut self.solver, &claim.negated()) {
                    Answer::Unsatisfiable => return true,
                    Answer::Satisfiable(model) => counterexamples.push(model),
                    Answer::Unknown => {}
                }
                false
            })
        });
    }

    /// Unknown slots of which just the invariant is known.
    pub(super) fn any_instance(
        &mut self,
        invariant: &Invariant,
        knowledge: &mut Knowledge,
    ) -> Result<Vec<Polynomial>, Gap> {
        let slots = invariant.lattice.any_point(&mut self.symbols)?;
        self.work += 2 * invariant.lattice.size() + 40 * invariant.facts.len() as u64;
        for fact in strongest(invariant.facts.iter().filter_map(|fact| instance(fact, &slots))) {
            knowledge.assume(&fact)?;
        }
        Ok(slots)
    }
}

/// Of the bounds on one sum, only the tightest.
fn strongest(facts: impl Iterator<Item = Formula>) -> BTreeSet<Formula> {
    let (mut others, mut bounds) = (BTreeSet::new(), FxHashMap::default());
    for fact in facts.filter(|fact| fact.as_truth() != Some(true)) {
        let Formula::AtMostZero(bounded) = &fact else {
            others.insert(fact);
            continue;
        };
        let constant = bounded.evaluate(&Model::default());
        let tightest = bounds.entry(bounded - &Polynomial::constant(constant.clone())).or_insert(constant.clone());
        *tightest = constant.max(tightest.clone());
    }
    others.extend(bounds.into_iter().map(|(sum, constant)| Formula::at_most(&sum, &Polynomial::constant(-constant))));
    others
}

/// The facts, and the products in slots, that can be said in terms of the slots alone.
fn known_facts(knowledge: &Knowledge, slots: &[Polynomial]) -> BTreeSet<Formula> {
    let mut meanings: FxHashMap<Unknown, Polynomial> = FxHashMap::default();
    for (index, number) in slots.iter().enumerate() {
        let mut terms = number.terms().filter(|(monomial, _)| !monomial.is_empty());
        if let (Some((&[unknown], coefficient)), None) = (terms.next(), terms.next())
            && coefficient.abs().is_one()
        {
            let shifted = &slot(index) - &Polynomial::constant(number.evaluate(&Model::default()));
            meanings.entry(unknown).or_insert(if coefficient.is_positive() { shifted } else { -&shifted });
        }
    }
    let (mut meaning, has_meaning) = (|unknown| meanings[&unknown].clone(), |unknown| meanings.contains_key(&unknown));
    let facts = knowledge.facts().iter().filter(|fact| fact.unknowns().into_iter().all(has_meaning));
    let mut facts: BTreeSet<Formula> = facts.filter_map(|fact| fact.substitute(&mut meaning)).collect();
    for (index, number) in slots.iter().enumerate() {
        if number.terms().any(|(monomial, _)| monomial.len() > 1) && number.unknowns().all(has_meaning) {
            facts.extend(number.substitute(&mut meaning).map(|product| Formula::equal(&slot(index), &product)));
        }
    }
    facts
}
