//! Seeded random conjunctions, against trying every point of a box and against z3.

use super::*;
use fastrand::Rng;

struct Generator {
    random: Rng,
    unknowns: u32,
    largest_coefficient: i64,
    has_products: bool,
}

impl Generator {
    fn new(seed: u64, most_unknowns: u32) -> Generator {
        let mut random = Rng::with_seed(seed);
        let (unknowns, largest_coefficient) = (random.u32(1..=most_unknowns), [1, 3, 12][random.usize(..3)]);
        Generator { random, unknowns, largest_coefficient, has_products: seed.is_multiple_of(4) }
    }

    fn unknown(&mut self) -> Polynomial {
        Polynomial::unknown(Unknown(self.random.u32(..self.unknowns)))
    }

    fn polynomial(&mut self) -> Polynomial {
        let largest = self.largest_coefficient;
        let mut sum = number(self.random.i64(-2 * largest..=2 * largest));
        for _ in 0..self.random.u8(1..=3) {
            let mut term = scaled(self.random.i64(-largest..=largest), &self.unknown());
            while self.has_products && self.random.u8(..4) == 0 {
                term = term.times(&self.unknown()).unwrap_or(term);
            }
            sum = &sum + &term;
        }
        sum
    }

    /// The atoms are not normalised, so that the constructors can be tested against them.
    fn formula(&mut self, depth: u8) -> Formula {
        match self.random.u8(..if depth == 0 { 8 } else { 13 }) {
            0 => Formula::Zero(self.polynomial()),
            1 | 2 => Formula::Not(Formula::Zero(self.polynomial()).into()),
            3..=6 => Formula::AtMostZero(self.polynomial()),
            7 => between(0, &self.polynomial(), self.random.i64(0..=self.largest_coefficient)),
            8 | 9 => Formula::Any(self.formulas(3, depth - 1).into()),
            10 => Formula::All(self.formulas(3, depth - 1).into()),
            11 => Formula::Not(self.formula(depth - 1).into()),
            _ => {
                let divisor = if self.has_products { self.unknown() } else { number(self.random.i64(2..=5)) };
                Formula::quotient(&self.unknown(), &self.polynomial(), &divisor).unwrap()
            }
        }
    }

    fn formulas(&mut self, most: u32, depth: u8) -> Vec<Formula> {
        (0..self.random.u32(2..=most)).map(|_| self.formula(depth)).collect()
    }

    fn query(&mut self) -> Vec<Formula> {
        self.formulas(2 * self.unknowns + 2, 2)
    }
}

/// How many seeds to try. `CALC_SOLVER_CASES` asks for a longer run.
fn cases(usually: u64) -> u64 {
    std::env::var("CALC_SOLVER_CASES").map_or(usually, |cases| cases.parse().unwrap())
}

fn verdict(answer: &Answer) -> Option<bool> {
    match answer {
        Answer::Satisfiable(_) => Some(true),
        Answer::Unsatisfiable => Some(false),
        Answer::Unknown => None,
    }
}

/// The embedded solver's verdict, before a wrong model could be turned into no answer.
fn embedded_verdict(formulas: &[Formula], seed: u64) -> Option<bool> {
    let answer = Solver::embedded().decide(formulas);
    if let Answer::Satisfiable(model) = &answer {
        assert!(formulas.iter().all(|formula| formula.holds(model)), "seed {seed}: a wrong model");
    }
    verdict(&answer)
}

#[test]
fn the_solver_agrees_with_trying_every_point() {
    const RADIUS: i64 = 3;
    let (cases, mut counts) = (cases(1500), [0, 0]);
    for seed in 0..cases {
        let mut generator = Generator::new(seed, 3);
        let mut formulas = generator.query();
        let mut points = vec![Model::default()];
        for unknown in (0..generator.unknowns).map(Unknown) {
            formulas.push(between(-RADIUS, &Polynomial::unknown(unknown), RADIUS));
            let with = |(mut point, value): (Model, i64)| {
                point.set(unknown, value.into());
                point
            };
            points =
                points.into_iter().flat_map(|point| std::iter::repeat(point).zip(-RADIUS..=RADIUS)).map(with).collect();
        }
        let expected = points.iter().any(|point| formulas.iter().all(|formula| formula.holds(point)));
        let normalised = Formula::all(formulas.clone()).substitute(&mut Polynomial::unknown).unwrap();
        for found in [embedded_verdict(&formulas, seed), verdict(&Solver::embedded().solve(&[normalised]))] {
            assert!(found == Some(expected) || found.is_none() && generator.has_products, "seed {seed}: {found:?}");
            counts[usize::from(expected)] += u64::from(found.is_some());
        }
    }
    assert!(counts.iter().all(|count| *count > cases / 2), "each verdict should be common: {counts:?}");
}

#[test]
fn the_solver_agrees_with_z3() {
    let Some(mut z3) = find_z3("the embedded solver against z3") else { return };
    let cases = cases(300);
    let mut counts = std::collections::BTreeMap::new();
    for seed in 0..cases {
        let mut generator = Generator::new(seed, 6);
        let formulas = generator.query();
        let (ours, theirs) = (embedded_verdict(&formulas, seed), verdict(&checked(z3.decide(&formulas), &formulas)));
        assert!(ours.zip(theirs).is_none_or(|(ours, theirs)| ours == theirs), "seed {seed}: {ours:?}, not {theirs:?}");
        *counts.entry((generator.has_products, ours, theirs)).or_insert(0) += 1;
    }
    println!("by (has products, our verdict, z3's): {counts:?}");
    let agreed = counts.iter().filter(|((_, ours, theirs), _)| ours.is_some() && ours == theirs);
    assert!(agreed.map(|(_, count)| count).sum::<u64>() >= cases * 95 / 100, "too few were decided: {counts:?}");
}

/// Atoms that only just hold at a hidden point leave few other solutions, so a case that is wrongly skipped shows.
/// Each may come after an alternative that only just fails there, so that the search must go back.
#[test]
fn a_hidden_solution_is_never_denied() {
    let (cases, mut found) = (cases(4000), 0);
    for seed in 0..cases {
        let random = &mut Rng::with_seed(seed);
        let (count, largest) = (random.usize(2..=3), [1, 5, 9, 9][random.usize(..4)]);
        let mut point = Model::default();
        (0..3).for_each(|index| point.set(Unknown(index), random.i64(-9..=9).into()));
        let mut monomials = unknowns::<3>()[..count].to_vec();
        if seed.is_multiple_of(8) {
            monomials[count - 1] = times(&monomials[0], &monomials[random.usize(..count - 1)]);
        }
        let atom = |random: &mut Rng, is_true: bool| {
            let terms = monomials.iter().map(|monomial| scaled(random.i64(-largest..=largest), monomial));
            let sum = terms.fold(number(0), |sum, term| &sum + &term);
            let offset = &sum - &Polynomial::constant(sum.evaluate(&point));
            match (is_true, largest == 1 && random.u8(..3) == 0) {
                (true, true) => differ(&offset, &number(1)),
                (false, true) => differ(&offset, &number(0)),
                (true, false) => Formula::at_most(&offset, &number(random.i64(0..=largest))),
                (false, false) => Formula::less(&offset, &number(0)),
            }
        };
        let formula = |_| match random.u8(..3) {
            0 => Formula::Any([atom(random, false), atom(random, true)].into()),
            _ => atom(random, true),
        };
        let formulas: Vec<Formula> = (0..if largest == 1 { 12 } else { 3 * count }).map(formula).collect();
        let verdict = embedded_verdict(&formulas, seed);
        assert_ne!(verdict, Some(false), "seed {seed}");
        found += u64::from(verdict.is_some());
    }
    assert!(found >= cases * 95 / 100, "only {found} were solved");
}
