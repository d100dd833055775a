//! Stage 3: no continuation closes over dynamic data. What one used to remember is pushed, and passed along.
//!
//! Operands wait on `stack`, and indices in `slots`. A handler needs both as they were, so `marks` keeps their heights.

use crate::language::{Answer, DivisionByZero, Expr, Name, extended};
use crate::stage2_binding_times::slot_of;

type Stack = Vec<i64>;
type Marks = Vec<(usize, usize)>;
type Next<'a> = &'a dyn Fn(i64, Stack, Stack, Marks) -> Answer;
type Fail<'a> = &'a dyn Fn(Stack, Stack, Marks) -> Answer;

pub fn pop<T>(stack: &mut Vec<T>) -> T {
    stack.pop().expect("each pop follows its own push")
}

pub fn run(program: &Expr) -> Answer {
    eval(program, &[], &|value, _, _, _| Ok(value), &|_, _, _| Err(DivisionByZero), vec![], vec![], vec![])
}

fn eval(
    expr: &Expr,
    scope: &[Name],
    next: Next,
    fail: Fail,
    mut stack: Stack,
    mut slots: Stack,
    mut marks: Marks,
) -> Answer {
    match expr {
        Expr::Int(number) => next(*number, stack, slots, marks),
        Expr::Var(name) => next(slot_of(*name, scope).map_or(0, |slot| slots[slot]), stack, slots, marks),
        Expr::Binary(operator, left, right) => {
            let combine: Next =
                &|b, mut stack, slots, marks| next(operator.apply(pop(&mut stack), b), stack, slots, marks);
            let then: Next = &|a, mut stack, slots, marks| {
                stack.push(a);
                eval(right, scope, combine, fail, stack, slots, marks)
            };
            eval(left, scope, then, fail, stack, slots, marks)
        }
        Expr::Divide(dividend, divisor) => {
            let divide: Next = &|a, mut stack, slots, marks| next(a.wrapping_div(pop(&mut stack)), stack, slots, marks);
            let then: Next = &|b, mut stack, slots, marks| {
                if b == 0 {
                    return fail(stack, slots, marks);
                }
                stack.push(b);
                eval(dividend, scope, divide, fail, stack, slots, marks)
            };
            eval(divisor, scope, then, fail, stack, slots, marks)
        }
        Expr::Try(body, handler) => {
            let leave: Next = &|value, stack, slots, mut marks| {
                pop(&mut marks);
                next(value, stack, slots, marks)
            };
            let handle: Fail = &|mut stack, mut slots, mut marks| {
                let (operands, indices) = pop(&mut marks);
                stack.truncate(operands);
                slots.truncate(indices);
                eval(handler, scope, next, fail, stack, slots, marks)
            };
            marks.push((stack.len(), slots.len()));
            eval(body, scope, leave, handle, stack, slots, marks)
        }
        Expr::Sum(name, bound, body) => {
            stack.push(0);
            slots.push(*bound);
            sum(body, &extended(scope, *name), next, fail, stack, slots, marks)
        }
    }
}

/// The total so far is on top of `stack`, and the last index on top of `slots`.
fn sum(
    body: &Expr,
    scope: &[Name],
    next: Next,
    fail: Fail,
    mut stack: Stack,
    mut slots: Stack,
    marks: Marks,
) -> Answer {
    let left = pop(&mut slots);
    if left <= 0 {
        return next(pop(&mut stack), stack, slots, marks);
    }
    slots.push(left - 1);
    let again: Next = &|term, mut stack, slots, marks| {
        let total = pop(&mut stack).wrapping_add(term);
        stack.push(total);
        sum(body, scope, next, fail, stack, slots, marks)
    };
    eval(body, scope, again, fail, stack, slots, marks)
}
