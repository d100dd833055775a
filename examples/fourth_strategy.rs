//! A whole `calc` with a fourth strategy: destruct time, but arguments are instantiated before the call.
//!
//! `cargo run --example fourth_strategy -- compare -e 'let x = 1 in (fun y -> 7) x'`

use calc::{Bind, Dialect, Position, Strategy};

struct Early;

impl Strategy for Early {
    fn name(&self) -> &str {
        "early"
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

fn main() -> std::process::ExitCode {
    calc::cli::main_with(|| Dialect::default().strategy(Early))
}
