//! From an interpreter to a compiler and an emulator, in six stages that each give the same answers.
//!
//! The method is that of Cabestre, Percebois and Bodeveix, "Abstract machine construction through operational
//! semantics refinements"; docs/machine.md walks through it. Run it with `cargo run --example derivation`.

mod language;
mod stage1_continuations;
mod stage2_binding_times;
mod stage3_explicit_stack;
mod stage4_one_state;
mod stage5_combinators;
mod stage6_pass_separation;
#[cfg(test)]
mod tests;

use language::{Answer, Expr, Operator};

type Interpreter = fn(&Expr) -> Answer;

const STAGES: [(&str, Interpreter); 7] = [
    ("direct style", language::run),
    ("continuations", stage1_continuations::run),
    ("binding times", stage2_binding_times::run),
    ("explicit stack", stage3_explicit_stack::run),
    ("one state record", stage4_one_state::run),
    ("combinators", stage5_combinators::run),
    ("pass separation", stage6_pass_separation::run),
];

/// `sum i < 4 of try 12 / i with 100`
fn sample() -> Expr {
    let quotient = Expr::Divide(Expr::Int(12).into(), Expr::Var('i').into());
    Expr::Sum('i', 4, Expr::Try(quotient.into(), Expr::Int(100).into()).into())
}

fn main() {
    let program = Expr::Binary(Operator::Multiply, sample().into(), Expr::Int(2).into());
    let program = Expr::Binary(Operator::Subtract, program.into(), Expr::Int(1).into());
    println!("{program}\n");
    for (number, (name, run)) in STAGES.iter().enumerate() {
        println!("stage {number}  {name:<17} {:?}", run(&program));
    }
    println!("\n{}", stage6_pass_separation::compile(&program));
}
