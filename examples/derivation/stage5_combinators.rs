//! Stage 5: the state is η-reduced away. `build` never sees one: it only glues operations together.
//!
//! A combinator builds both of its branches at once, so a sum would be unrolled for ever. A label breaks the loop.

use crate::language::{Answer, DivisionByZero, Expr, Name, Operator, extended};
use crate::stage2_binding_times::slot_of;
use crate::stage4_one_state::State;
use std::rc::Rc;

type Continuation = Rc<dyn Fn(State, &Labels) -> Answer>;

#[derive(Default)]
struct Labels(Vec<Continuation>);

fn then(operation: impl Fn(State) -> State + 'static, next: Continuation) -> Continuation {
    Rc::new(move |state, labels| next(operation(state), labels))
}

fn branch(test: fn(&State) -> bool, yes: Continuation, no: Continuation) -> Continuation {
    Rc::new(move |state, labels| if test(&state) { yes(state, labels) } else { no(state, labels) })
}

fn jump(label: usize) -> Continuation {
    Rc::new(move |state, labels| labels.0[label](state, labels))
}

pub fn run(program: &Expr) -> Answer {
    let (finish, abort): (Continuation, Continuation) =
        (Rc::new(|state, _| Ok(state.value)), Rc::new(|_, _| Err(DivisionByZero)));
    let mut labels = Labels::default();
    let whole = build(program, &[], finish, &abort, &mut labels);
    whole(State::default(), &labels)
}

fn build(expr: &Expr, scope: &[Name], next: Continuation, fail: &Continuation, labels: &mut Labels) -> Continuation {
    match *expr {
        Expr::Int(number) => then(move |state| state.load(number), next),
        Expr::Var(name) => match slot_of(name, scope) {
            Some(slot) => then(move |state| state.fetch(slot), next),
            None => then(|state| state.load(0), next),
        },
        Expr::Binary(operator, ref left, ref right) => {
            let right = build(right, scope, then(move |state| state.combine(operator), next), fail, labels);
            build(left, scope, then(State::push, right), fail, labels)
        }
        Expr::Divide(ref dividend, ref divisor) => {
            let dividend = build(dividend, scope, then(State::divide, next), fail, labels);
            build(divisor, scope, branch(State::is_zero, fail.clone(), then(State::push, dividend)), fail, labels)
        }
        Expr::Try(ref body, ref handler) => {
            let handler = then(State::unwind, build(handler, scope, next.clone(), fail, labels));
            then(State::mark, build(body, scope, then(State::unwind, next), &handler, labels))
        }
        Expr::Sum(name, bound, ref body) => {
            let label = labels.0.len();
            labels.0.push(jump(label));
            let again = then(|state| state.combine(Operator::Add), jump(label));
            let body = build(body, &extended(scope, name), again, fail, labels);
            labels.0[label] = branch(State::is_summed, then(State::end_sum, next), then(State::next_index, body));
            then(move |state| state.begin_sum(bound), jump(label))
        }
    }
}
