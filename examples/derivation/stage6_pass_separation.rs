//! Stage 6: each combinator becomes a constructor. What built functions now builds data, and is a compiler; what
//! the functions did is now one `match`, and is an emulator. `run p = emulate (compile p)`.

use crate::language::{Answer, DivisionByZero, Expr, Name, Operator, extended};
use crate::stage2_binding_times::slot_of;
use crate::stage4_one_state::State;
use std::fmt;

/// What had the type `State -> State`.
#[derive(Clone, Copy, Debug)]
enum Instruction {
    Load(i64),
    Fetch(usize),
    Push,
    Combine(Operator),
    Divide,
    Mark,
    Unwind,
    BeginSum(i64),
    NextIndex,
    EndSum,
}

/// What had the type `State -> Answer`. Each has a label, so a jump is just that label.
#[derive(Clone, Copy)]
enum Control {
    Then(Instruction, Label),
    IfZero(Label, Label),
    IfSummed(Label, Label),
    Finish,
    Abort,
}

type Label = usize;

pub struct Code {
    controls: Vec<Control>,
    start: Label,
}

pub fn run(program: &Expr) -> Answer {
    emulate(&compile(program))
}

pub fn compile(program: &Expr) -> Code {
    let mut code = Code { controls: Vec::new(), start: 0 };
    let (finish, abort) = (code.add(Control::Finish), code.add(Control::Abort));
    code.start = code.build(program, &[], finish, abort);
    code
}

impl Code {
    fn add(&mut self, control: Control) -> Label {
        self.controls.push(control);
        self.controls.len() - 1
    }

    fn then(&mut self, instruction: Instruction, next: Label) -> Label {
        self.add(Control::Then(instruction, next))
    }

    fn build(&mut self, expr: &Expr, scope: &[Name], next: Label, fail: Label) -> Label {
        use Instruction::*;
        match expr {
            Expr::Int(number) => self.then(Load(*number), next),
            Expr::Var(name) => self.then(slot_of(*name, scope).map_or(Load(0), Fetch), next),
            Expr::Binary(operator, left, right) => {
                let combine = self.then(Combine(*operator), next);
                let right = self.build(right, scope, combine, fail);
                let push = self.then(Push, right);
                self.build(left, scope, push, fail)
            }
            Expr::Divide(dividend, divisor) => {
                let divide = self.then(Divide, next);
                let dividend = self.build(dividend, scope, divide, fail);
                let push = self.then(Push, dividend);
                let test = self.add(Control::IfZero(fail, push));
                self.build(divisor, scope, test, fail)
            }
            Expr::Try(body, handler) => {
                let handler = self.build(handler, scope, next, fail);
                let (leave, handle) = (self.then(Unwind, next), self.then(Unwind, handler));
                let body = self.build(body, scope, leave, handle);
                self.then(Mark, body)
            }
            Expr::Sum(name, bound, body) => {
                // Filled in below, once the body has a label.
                let test = self.add(Control::Abort);
                let again = self.then(Combine(Operator::Add), test);
                let body = self.build(body, &extended(scope, *name), again, fail);
                self.controls[test] = Control::IfSummed(self.then(EndSum, next), self.then(NextIndex, body));
                self.then(BeginSum(*bound), test)
            }
        }
    }
}

/// A loop over first-order data: nothing of Rust's is left to hold the control.
fn emulate(code: &Code) -> Answer {
    let (mut label, mut state) = (code.start, State::default());
    loop {
        (label, state) = match code.controls[label] {
            Control::Then(instruction, next) => (next, execute(instruction, state)),
            Control::IfZero(yes, no) => (if state.is_zero() { yes } else { no }, state),
            Control::IfSummed(yes, no) => (if state.is_summed() { yes } else { no }, state),
            Control::Finish => return Ok(state.value),
            Control::Abort => return Err(DivisionByZero),
        };
    }
}

fn execute(instruction: Instruction, state: State) -> State {
    match instruction {
        Instruction::Load(number) => state.load(number),
        Instruction::Fetch(slot) => state.fetch(slot),
        Instruction::Push => state.push(),
        Instruction::Combine(operator) => state.combine(operator),
        Instruction::Divide => state.divide(),
        Instruction::Mark => state.mark(),
        Instruction::Unwind => state.unwind(),
        Instruction::BeginSum(bound) => state.begin_sum(bound),
        Instruction::NextIndex => state.next_index(),
        Instruction::EndSum => state.end_sum(),
    }
}

impl fmt::Display for Code {
    /// Code is built from its end, so the highest label comes first.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "start at {}", self.start)?;
        self.controls.iter().enumerate().rev().try_for_each(|(label, control)| match control {
            Control::Then(instruction, next) => write!(f, "\n{label:>3}  {instruction:?}, then {next}"),
            Control::IfZero(yes, no) => write!(f, "\n{label:>3}  if zero {yes}, else {no}"),
            Control::IfSummed(yes, no) => write!(f, "\n{label:>3}  if summed {yes}, else {no}"),
            Control::Finish => write!(f, "\n{label:>3}  Finish"),
            Control::Abort => write!(f, "\n{label:>3}  Abort"),
        })
    }
}
