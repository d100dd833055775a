//! Stage 2: each piece of data is marked as known from the program alone, or [`Dynamic`].
//!
//! The bindings are some of each, so they split into a static scope and dynamic slots. A continuation is some of
//! each too: its code is static, but those marked below close over dynamic data.

use crate::language::{Answer, DivisionByZero, Expr, Name, extended};

/// Known only while running.
#[derive(Clone, Copy)]
struct Dynamic<T>(T);

type Number = Dynamic<i64>;
type Slots<'a> = Dynamic<&'a [i64]>;
type Next<'a> = &'a dyn Fn(Number) -> Answer;
type Fail<'a> = &'a dyn Fn() -> Answer;

/// Which slot a variable has. This needs nothing dynamic, so a compiler can do it.
pub fn slot_of(name: Name, scope: &[Name]) -> Option<usize> {
    scope.iter().rposition(|bound| *bound == name)
}

pub fn run(program: &Expr) -> Answer {
    eval(program, &[], Dynamic(&[]), &|Dynamic(value)| Ok(value), &|| Err(DivisionByZero))
}

fn eval(expr: &Expr, scope: &[Name], slots: Slots, next: Next, fail: Fail) -> Answer {
    match expr {
        Expr::Int(number) => next(Dynamic(*number)),
        Expr::Var(name) => next(Dynamic(slot_of(*name, scope).map_or(0, |slot| slots.0[slot]))),
        Expr::Binary(operator, left, right) => {
            // The outer continuation closes over `slots`, and the inner over `a`.
            let then = |a: Number| eval(right, scope, slots, &|b| next(Dynamic(operator.apply(a.0, b.0))), fail);
            eval(left, scope, slots, &then, fail)
        }
        Expr::Divide(dividend, divisor) => {
            // The outer continuation closes over `slots`, and the inner over `b`.
            let divide = |b: Number| match b.0 {
                0 => fail(),
                _ => eval(dividend, scope, slots, &|a| next(Dynamic(a.0.wrapping_div(b.0))), fail),
            };
            eval(divisor, scope, slots, &divide, fail)
        }
        // The handler closes over `slots`, and over all that `next` does.
        Expr::Try(body, handler) => eval(body, scope, slots, next, &|| eval(handler, scope, slots, next, fail)),
        Expr::Sum(name, bound, body) => sum(body, &extended(scope, *name), slots, Dynamic((*bound, 0)), next, fail),
    }
}

/// It calls itself with the same static arguments, so what ends the loop has to be dynamic.
fn sum(body: &Expr, scope: &[Name], slots: Slots, progress: Dynamic<(i64, i64)>, next: Next, fail: Fail) -> Answer {
    let Dynamic((left, total)) = progress;
    if left <= 0 {
        return next(Dynamic(total));
    }
    // This closes over `slots`, `left` and `total`.
    let again = |term: Number| sum(body, scope, slots, Dynamic((left - 1, total.wrapping_add(term.0))), next, fail);
    eval(body, scope, Dynamic(&extended(slots.0, left - 1)), &again, fail)
}
