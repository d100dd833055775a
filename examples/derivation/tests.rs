//! Each stage equals the one before.

use crate::language::{self, DivisionByZero, Expr, Operator};
use crate::{STAGES, sample};
use fastrand::Rng;

fn random(rng: &mut Rng, depth: u32) -> Expr {
    let (name, kind) = (rng.char('i'..='k'), rng.u8(..if depth == 0 { 2 } else { 9 }));
    let (number, bound) = (rng.i64(-1..4), rng.i64(-1..4));
    let mut part = || Box::new(random(rng, depth - 1));
    match kind {
        0 => Expr::Int(number),
        1 => Expr::Var(name),
        2 => Expr::Binary(Operator::Add, part(), part()),
        3 => Expr::Binary(Operator::Subtract, part(), part()),
        4 => Expr::Binary(Operator::Multiply, part(), part()),
        5 => Expr::Divide(part(), part()),
        6 => Expr::Try(part(), part()),
        _ => Expr::Sum(name, bound, part()),
    }
}

#[test]
fn the_sample_sums_its_handler_and_three_quotients() {
    assert_eq!(language::run(&sample()), Ok(100 + 12 + 6 + 4));
}

#[test]
fn each_stage_equals_the_one_before() {
    let mut rng = Rng::with_seed(2000);
    let programs: Vec<Expr> = (0..5000).map(|_| random(&mut rng, 4)).chain([sample()]).collect();
    let failures = programs.iter().filter(|program| language::run(program) == Err(DivisionByZero)).count();
    assert!((250..2500).contains(&failures), "both outcomes must be common, but {failures} programs fail");
    for ((earlier, before), (later, after)) in STAGES.iter().zip(&STAGES[1..]) {
        for program in &programs {
            assert_eq!(after(program), before(program), "`{later}` differs from `{earlier}` on {program}");
        }
    }
}
