//! A fourth strategy, through the public API alone: destruct time, but arguments are instantiated before the call.
//!
//! `cargo run --example fourth_strategy`

use calc::{Bind, Diagnostic, Options, Position, Program, Strategy, strategy};

struct EarlyArguments;

impl Strategy for EarlyArguments {
    fn name(&self) -> &str {
        "early-arguments"
    }

    fn variables_are_values(&self) -> bool {
        true
    }

    fn bind(&self) -> Bind {
        Bind::Frame
    }

    fn instantiates(&self, position: Position) -> bool {
        position.is_destructed() || position.is_argument()
    }
}

/// `x` is passed as an argument and also put in a pair, and only then updated.
const PROGRAM: &str = "let x = 1 in let p = (x, ()) in (fun y -> update; (y + 0, fst p + 0)) x
    @update x <= 2";

fn main() -> Result<(), Diagnostic> {
    let (program, options) = (Program::parse(PROGRAM)?, Options::default());
    for step in program.trace(EarlyArguments, &options) {
        println!("{:>2} {:<7} {}", step.number(), step.rule(), step.term()?);
    }
    println!();
    for strategy in strategy::ALL.into_iter().chain([&EarlyArguments as &dyn Strategy]) {
        println!("{:<16} {}", strategy.name(), program.run(strategy, &options).outcome);
    }
    Ok(())
}

#[test]
fn it_differs_from_each_of_the_three() {
    let program = Program::parse(PROGRAM).unwrap();
    let result = |strategy: &'static dyn Strategy| program.run(strategy, &Options::default()).outcome.to_string();
    assert_eq!(strategy::ALL.map(result), ["(1, 1)", "(1, 1)", "(2, 2)"]);
    assert_eq!(result(&EarlyArguments), "(1, 2)");
}

#[test]
fn it_instantiates_an_argument_before_the_call() {
    let program = Program::parse("let x = 1 in let y = x in (fun z -> 7) y").unwrap();
    let rules: Vec<_> = program.trace(EarlyArguments, &Options::default()).map(|step| step.rule().name()).collect();
    assert_eq!(rules, ["inst-1", "inst-1", "app"]);
}
