//! What is done to a conjunction before the search: it is cut into independent parts, and equations are solved.

use super::formula::{Formula, conjuncts};
use super::linear::Budget;
use super::polynomial::{Polynomial, Unknown};
use num_traits::{One, Signed};

/// Groups the conjuncts so that no two groups share an unknown. Each group is sorted, so that it can be looked up.
pub(super) fn components(formulas: &[Formula]) -> Vec<Vec<Formula>> {
    let conjuncts = conjuncts(formulas);
    let mut occurrences: Vec<(Unknown, usize)> = Vec::new();
    for (index, conjunct) in conjuncts.iter().enumerate() {
        conjunct.for_each_polynomial(&mut |part| occurrences.extend(part.unknowns().map(|unknown| (unknown, index))));
    }
    occurrences.sort_unstable();
    let mut parents: Vec<usize> = (0..conjuncts.len()).collect();
    for [(unknown, first), (other, second)] in occurrences.array_windows() {
        if unknown == other {
            let (first, second) = (root(&mut parents, *first), root(&mut parents, *second));
            parents[first] = second;
        }
    }
    let mut groups = vec![Vec::new(); conjuncts.len()];
    for (index, conjunct) in conjuncts.into_iter().enumerate() {
        groups[root(&mut parents, index)].push(conjunct.clone());
    }
    groups.retain(|group| !group.is_empty());
    for group in &mut groups {
        group.sort();
        group.dedup();
    }
    groups
}

/// The representative of a set, in a union-find forest.
fn root(parents: &mut [usize], mut index: usize) -> usize {
    while parents[index] != index {
        parents[index] = parents[parents[index]];
        index = parents[index];
    }
    index
}

/// The number of terms.
pub(super) fn size(formulas: &[Formula]) -> usize {
    let mut size = 0;
    formulas.iter().for_each(|formula| formula.for_each_polynomial(&mut |part| size += part.terms().count()));
    size
}

pub(super) fn is_linear(formulas: &[Formula]) -> bool {
    let mut is_linear = true;
    for formula in formulas {
        formula.for_each_polynomial(&mut |part| is_linear &= part.terms().all(|(monomial, _)| monomial.len() <= 1));
    }
    is_linear
}

/// Solves equations and substitutes the solutions into products, where the search would not see that `x = y` makes
/// `x * z` and `y * z` equal. It gives what is left, and the solutions in the order in which they were found.
pub(super) fn solve_equations(formulas: &[Formula], budget: &mut Budget) -> (Vec<Formula>, Vec<(Unknown, Polynomial)>) {
    let (mut formulas, mut solutions) = (formulas.to_vec(), Vec::new());
    while !is_linear(&formulas) && budget.spend(16 * size(&formulas)).is_ok() {
        let Some((solved, solution)) = formulas.iter().find_map(solution) else { break };
        let mut replacement = |unknown| if unknown == solved { solution.clone() } else { Polynomial::unknown(unknown) };
        let substituted: Option<Vec<_>> = formulas.iter().map(|formula| formula.substitute(&mut replacement)).collect();
        let Some(substituted) = substituted else { break };
        formulas = conjuncts(&substituted).into_iter().cloned().collect();
        solutions.push((solved, solution));
    }
    (formulas, solutions)
}

/// The last unknown that this formula defines as a linear polynomial of others.
fn solution(formula: &Formula) -> Option<(Unknown, Polynomial)> {
    let Formula::Zero(polynomial) = formula else { return None };
    if !is_linear(std::slice::from_ref(formula)) {
        return None;
    }
    let units = polynomial.terms().filter(|(_, coefficient)| coefficient.magnitude().is_one());
    let (solved, coefficient) = units.filter_map(|(monomial, unit)| Some((*monomial.first()?, unit))).last()?;
    let unknown = Polynomial::unknown(solved);
    Some((solved, if coefficient.is_positive() { &unknown - polynomial } else { &unknown + polynomial }))
}
