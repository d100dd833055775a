//! Conditions of the kinds that programs give rise to.

mod random;

use super::*;
use num_bigint::BigInt;
use std::io::Write;

fn number(value: i64) -> Polynomial {
    Polynomial::constant(value)
}

fn unknowns<const N: usize>() -> [Polynomial; N] {
    std::array::from_fn(|index| Polynomial::unknown(Unknown(index as u32)))
}

fn times(left: &Polynomial, right: &Polynomial) -> Polynomial {
    left.times(right).unwrap()
}

fn scaled(factor: i64, polynomial: &Polynomial) -> Polynomial {
    times(&number(factor), polynomial)
}

fn differ(left: &Polynomial, right: &Polynomial) -> Formula {
    Formula::equal(left, right).negated()
}

fn between(least: i64, polynomial: &Polynomial, most: i64) -> Formula {
    Formula::all([Formula::at_most(&number(least), polynomial), Formula::at_most(polynomial, &number(most))])
}

fn distinct(all: &[Polynomial]) -> Formula {
    Formula::all((0..all.len()).flat_map(|later| (0..later).map(move |earlier| differ(&all[earlier], &all[later]))))
}

/// The values of the first unknowns.
#[track_caller]
fn solution<const N: usize>(formulas: &[Formula]) -> [i64; N] {
    let Answer::Satisfiable(model) = Solver::embedded().solve(formulas) else { panic!("no model was found") };
    assert!(formulas.iter().all(|formula| formula.holds(&model)));
    std::array::from_fn(|index| model.get(Unknown(index as u32)).try_into().unwrap())
}

#[track_caller]
fn assert_refuted(formulas: &[Formula]) {
    let answer = Solver::embedded().solve(formulas);
    assert!(matches!(answer, Answer::Unsatisfiable), "{answer:?}");
}

/// Without z3 the test is to return: it says what it left out, or fails if CI is `true`.
fn find_z3(left_out: &str) -> Option<Z3> {
    let found = Z3::start().ok();
    if found.is_none() {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "CI must have z3 to test {left_out}");
        // The test harness would swallow `eprintln!`.
        let notice = format!("LEFT OUT, because z3 is not installed: {left_out}\n");
        std::io::stderr().write_all(notice.as_bytes()).unwrap();
    }
    found
}

#[test]
fn equal_polynomials_are_identical() {
    let [x, y] = unknowns();
    assert_eq!(times(&(&x + &y), &(&x - &y)), &times(&x, &x) - &times(&y, &y));
    assert_eq!(&(&x + &y) - &y, x);
    assert_eq!((&x + &-&x).as_constant(), Some(BigInt::ZERO));
    let swapped = (&x - &times(&y, &y)).substitute(&mut |unknown| Polynomial::unknown(Unknown(1 - unknown.0)));
    assert_eq!(swapped, Some(&y - &times(&x, &x)));
}

#[test]
fn repeated_squaring_is_refused() {
    let [x, y] = unknowns();
    for start in [number(3), x.clone(), &x + &y] {
        assert_eq!((0..20).try_fold(start, |power, _| power.times(&power)), None);
    }
}

#[test]
fn formulas_are_normalised() {
    let [x, y] = unknowns();
    assert_eq!(Formula::less(&scaled(2, &x), &number(4)), Formula::at_most(&number(2), &x).negated());
    assert_eq!(Formula::equal(&scaled(3, &x), &scaled(3, &y)), Formula::equal(&y, &x));
    assert_eq!(Formula::equal(&scaled(2, &x), &(&scaled(2, &y) + &number(1))).as_truth(), Some(false));
    let either = Formula::any([differ(&x, &y), Formula::truth(false), Formula::less(&x, &number(0))]);
    assert_eq!(either.negated().negated(), either);
    assert_eq!(either.unknowns(), [Unknown(0), Unknown(1)]);
    assert_eq!(either.substitute(&mut |_| number(1)), Some(Formula::truth(false)));
}

#[test]
fn a_quotient_is_truncated_toward_zero() {
    for (dividend, divisor) in (-7..=7).flat_map(|dividend| (-3..=3).map(move |divisor| (dividend, divisor))) {
        for quotient in -8..=8 {
            let formula = Formula::quotient(&number(quotient), &number(dividend), &number(divisor)).unwrap();
            assert_eq!(formula.as_truth(), Some(dividend.checked_div(divisor) == Some(quotient)));
        }
    }
}

#[test]
fn models_lie_near_zero() {
    let [x, y] = unknowns();
    assert_eq!(solution(&[Formula::equal(&(&scaled(3, &x) - &number(7)), &number(3_000_014))]), [1_000_007]);
    assert_eq!(solution(&[Formula::less(&x, &number(-40)), differ(&x, &number(-41))]), [-42]);
    let line = Formula::equal(&scaled(2, &x), &(&scaled(3, &y) + &number(1)));
    assert_eq!(solution(&[line, Formula::less(&number(2), &y)]), [5, 3]);
    assert_eq!(solution(&[distinct(&unknowns::<10>())]), [0, 1, -1, 2, -2, 3, -3, 4, -4, 5]);
}

#[test]
fn real_solutions_do_not_count() {
    let [x, y] = unknowns();
    let first = between(27, &(&scaled(11, &x) + &scaled(13, &y)), 45);
    assert_refuted(&[first, between(-10, &(&scaled(7, &x) - &scaled(9, &y)), 4)]);
}

#[test]
fn neighbours_differ_in_parity() {
    let [n, half, other_half] = unknowns();
    let next = &n + &number(1);
    let halves = [(&half, &n), (&other_half, &next)].map(|(q, n)| Formula::quotient(q, n, &number(2)).unwrap());
    let odd = [differ(&n, &scaled(2, &half)), differ(&next, &scaled(2, &other_half))];
    assert_refuted(&[Formula::all(halves.clone()), Formula::all(odd.clone())]);
    assert_eq!(solution(&[Formula::all(halves), odd[0].clone(), Formula::less(&n, &number(-3))]), [-5, -2]);
}

#[test]
fn an_order_has_no_cycle() {
    let all = unknowns::<100>();
    let chain = Formula::all(all.array_windows().map(|[left, right]| Formula::less(left, right)));
    assert!(solution::<100>(std::slice::from_ref(&chain)).is_sorted());
    assert_refuted(&[chain, Formula::at_most(&all[99], &(&all[0] + &number(98)))]);
}

#[test]
fn five_pigeons_need_five_holes() {
    let pigeons = unknowns::<5>();
    let holes = |count| Formula::all(pigeons.iter().map(|pigeon| between(1, pigeon, count)));
    assert_refuted(&[distinct(&pigeons), holes(4)]);
    assert_eq!(solution::<5>(&[distinct(&pigeons), holes(5)]).iter().sum::<i64>(), 15);
}

#[test]
fn splits_that_do_not_matter_are_not_retried() {
    // With this many, the splits that matter lie on both sides of the depth from which reasons share a bit.
    for count in [10, 61, 62, 63, 64] {
        let all = unknowns::<66>();
        let apart = |x: &Polynomial, y: &Polynomial| {
            Formula::any([Formula::less(x, &(y - &number(5))), Formula::less(&(y + &number(5)), x)])
        };
        let mut formulas: Vec<Formula> = all[2..2 + count].iter().map(|other| apart(other, &all[0])).collect();
        formulas.extend([apart(&all[0], &all[1]), between(-5, &(&all[0] - &all[1]), 6)]);
        let [x, y] = solution(&formulas);
        assert_eq!(x - y, 6);
        if count < 64 {
            formulas.push(differ(&all[0], &(&all[1] + &number(6))));
            assert_refuted(&formulas);
        }
    }
}

#[test]
fn simple_products_are_decided() {
    let [x, y, z] = unknowns();
    let square = times(&x, &x);
    assert_refuted(&[Formula::less(&square, &number(0))]);
    assert_refuted(&[Formula::equal(&square, &number(2))]);
    assert_refuted(&[Formula::equal(&x, &y), differ(&times(&x, &z), &times(&y, &z))]);
    assert_refuted(&[Formula::equal(&times(&x, &y), &number(0)), differ(&x, &number(0)), differ(&y, &number(0))]);
    assert_eq!(solution(&[Formula::equal(&square, &number(1_000_000))]), [1000]);
    let factors = [Formula::equal(&times(&x, &y), &number(91)), Formula::less(&number(1), &x), Formula::less(&x, &y)];
    assert_eq!(solution(&factors), [7, 13]);
}

#[test]
fn what_is_too_hard_takes_bounded_work_and_only_once() {
    let [x, y, z] = unknowns();
    let cube = |x: &Polynomial| times(x, &times(x, x));
    let hard = Formula::equal(&(&(&cube(&x) + &cube(&y)) + &cube(&z)), &number(33));
    let mut solver = Solver::embedded();
    for _ in 0..2 {
        assert!(matches!(solver.solve(std::slice::from_ref(&hard)), Answer::Unknown));
        assert!((1000..NONLINEAR_WORK as u64 + 100).contains(&solver.work()));
    }
    let other = Polynomial::unknown(Unknown(9));
    assert!(matches!(solver.solve(&[hard, between(1, &other, 0)]), Answer::Unsatisfiable));
}

#[test]
fn z3_decides_more() {
    if find_z3("the solver that asks z3").is_none() {
        return;
    }
    let [x, y] = unknowns();
    let product = Formula::equal(&times(&x, &y), &number(-101 * 103));
    let formulas = [product, between(2, &x, 1000), between(-1000, &y, -2)];
    assert!(matches!(Solver::embedded().solve(&formulas), Answer::Unknown));
    let Answer::Satisfiable(model) = Solver::z3().unwrap().solve(&formulas) else { panic!("no model was found") };
    assert_eq!((&x - &y).evaluate(&model), BigInt::from(101 + 103));
}
