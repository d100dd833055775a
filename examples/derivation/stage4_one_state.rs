//! Stage 4: all dynamic data is one record, which the interpreter touches only through named operations.
//!
//! Both continuations now have one type, and the operations are the machine's instructions in all but form.

use crate::language::{Answer, DivisionByZero, Expr, Name, Operator, extended};
use crate::stage2_binding_times::slot_of;
use crate::stage3_explicit_stack::pop;

#[derive(Default)]
pub struct State {
    pub value: i64,
    stack: Vec<i64>,
    slots: Vec<i64>,
    marks: Vec<(usize, usize)>,
}

impl State {
    pub fn load(self, value: i64) -> State {
        State { value, ..self }
    }

    pub fn fetch(self, slot: usize) -> State {
        State { value: self.slots[slot], ..self }
    }

    pub fn push(mut self) -> State {
        self.stack.push(self.value);
        self
    }

    pub fn combine(mut self, operator: Operator) -> State {
        State { value: operator.apply(pop(&mut self.stack), self.value), ..self }
    }

    pub fn divide(mut self) -> State {
        State { value: self.value.wrapping_div(pop(&mut self.stack)), ..self }
    }

    pub fn mark(mut self) -> State {
        self.marks.push((self.stack.len(), self.slots.len()));
        self
    }

    /// Goes back to the heights at the last mark. After a body that did not fail, they are the same anyway.
    pub fn unwind(mut self) -> State {
        let (operands, indices) = pop(&mut self.marks);
        self.stack.truncate(operands);
        self.slots.truncate(indices);
        self
    }

    pub fn begin_sum(mut self, bound: i64) -> State {
        self.slots.push(bound);
        self.load(0)
    }

    pub fn next_index(mut self) -> State {
        let index = pop(&mut self.slots) - 1;
        self.slots.push(index);
        self.push()
    }

    pub fn end_sum(mut self) -> State {
        pop(&mut self.slots);
        self
    }

    pub fn is_zero(&self) -> bool {
        self.value == 0
    }

    pub fn is_summed(&self) -> bool {
        self.slots.last() <= Some(&0)
    }
}

type Continuation<'a> = &'a dyn Fn(State) -> Answer;

pub fn run(program: &Expr) -> Answer {
    eval(program, &[], &|state| Ok(state.value), &|_| Err(DivisionByZero), State::default())
}

fn eval(expr: &Expr, scope: &[Name], next: Continuation, fail: Continuation, state: State) -> Answer {
    match expr {
        Expr::Int(number) => next(state.load(*number)),
        Expr::Var(name) => match slot_of(*name, scope) {
            Some(slot) => next(state.fetch(slot)),
            None => next(state.load(0)),
        },
        Expr::Binary(operator, left, right) => {
            let then = |state: State| eval(right, scope, &|state| next(state.combine(*operator)), fail, state.push());
            eval(left, scope, &then, fail, state)
        }
        Expr::Divide(dividend, divisor) => {
            let then = |state: State| match state.is_zero() {
                true => fail(state),
                false => eval(dividend, scope, &|state| next(state.divide()), fail, state.push()),
            };
            eval(divisor, scope, &then, fail, state)
        }
        Expr::Try(body, handler) => {
            let handle = |state: State| eval(handler, scope, next, fail, state.unwind());
            eval(body, scope, &|state| next(state.unwind()), &handle, state.mark())
        }
        Expr::Sum(name, bound, body) => sum(body, &extended(scope, *name), next, fail, state.begin_sum(*bound)),
    }
}

fn sum(body: &Expr, scope: &[Name], next: Continuation, fail: Continuation, state: State) -> Answer {
    if state.is_summed() {
        return next(state.end_sum());
    }
    let again = |state: State| sum(body, scope, next, fail, state.combine(Operator::Add));
    eval(body, scope, &again, fail, state.next_index())
}
