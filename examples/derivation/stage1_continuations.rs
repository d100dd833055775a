//! Stage 1: control is spelled out. `next` is what to do with a value, and `fail` what to do on a division by zero.
//!
//! Every call is now a tail call, and `try` is only a choice of `fail`.

use crate::language::{Answer, Bindings, DivisionByZero, Expr, Name, extended, look_up};

type Next<'a> = &'a dyn Fn(i64) -> Answer;
type Fail<'a> = &'a dyn Fn() -> Answer;

pub fn run(program: &Expr) -> Answer {
    eval(program, &[], &Ok, &|| Err(DivisionByZero))
}

fn eval(expr: &Expr, bindings: &Bindings, next: Next, fail: Fail) -> Answer {
    match expr {
        Expr::Int(number) => next(*number),
        Expr::Var(name) => next(look_up(*name, bindings)),
        Expr::Binary(operator, left, right) => {
            eval(left, bindings, &|a| eval(right, bindings, &|b| next(operator.apply(a, b)), fail), fail)
        }
        Expr::Divide(dividend, divisor) => {
            let divide = |b| match b {
                0 => fail(),
                _ => eval(dividend, bindings, &|a| next(a.wrapping_div(b)), fail),
            };
            eval(divisor, bindings, &divide, fail)
        }
        Expr::Try(body, handler) => eval(body, bindings, next, &|| eval(handler, bindings, next, fail)),
        Expr::Sum(name, bound, body) => sum(*name, body, (*bound, 0), bindings, next, fail),
    }
}

fn sum(name: Name, body: &Expr, (left, total): (i64, i64), bindings: &Bindings, next: Next, fail: Fail) -> Answer {
    if left <= 0 {
        return next(total);
    }
    let again = |term| sum(name, body, (left - 1, total.wrapping_add(term)), bindings, next, fail);
    eval(body, &extended(bindings, (name, left - 1)), &again, fail)
}
