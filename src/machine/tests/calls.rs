//! Calls of every shape: curried and tupled, known and unknown, partial, and tail calls that shuffle their arguments.

use super::{check, seeds};
use fastrand::Rng;

struct Function {
    name: String,
    /// How many integers each parameter holds.
    widths: Vec<usize>,
}

fn number(rng: &mut Rng, scope: &[String]) -> String {
    let mut variable = || scope[rng.usize(..scope.len())].clone();
    let (a, b) = (variable(), variable());
    match rng.u8(..9) {
        0 => rng.u8(..9).to_string(),
        1 => format!("({a} * 3 + {b})"),
        2 => format!("(let t = ({a}, [{b}]) in if {a} < {b} then fst t else {b} + 1)"),
        3 => format!("(try {a} / ({b} % 2) with Div -> id {a})"),
        _ => a,
    }
}

fn call(rng: &mut Rng, function: &Function, fuel: &str, scope: &[String]) -> String {
    let head = if rng.u8(..5) == 0 { format!("id {}", function.name) } else { function.name.clone() };
    function.widths.iter().fold(format!("{head} {fuel}"), |call, &width| {
        let parts: Vec<String> = (0..width).map(|_| number(rng, scope)).collect();
        let (written, hidden) = parts.split_at(rng.usize(..2 * width).min(width));
        let hidden = (!hidden.is_empty()).then(|| format!("id ({})", hidden.join(", ")));
        let argument = written.iter().cloned().chain(hidden).collect::<Vec<_>>().join(", ");
        if rng.u8(..8) == 0 { format!("id ({call}) ({argument})") } else { format!("{call} ({argument})") }
    })
}

fn program(rng: &mut Rng) -> String {
    let mut text = "let id x = x in let k = id 2 in let l = id 5 in\n".to_owned();
    let mut functions = Vec::new();
    for index in 0..3 {
        let widths: Vec<usize> = (0..rng.usize(..4)).map(|_| rng.usize(1..4)).collect();
        let names = |(at, &width)| (0..width).map(|part| format!("x{at}_{part}")).collect::<Vec<_>>();
        let parameters: Vec<Vec<String>> = widths.iter().enumerate().map(names).collect();
        let captured = ["n", "k", "l"].into_iter().take(rng.usize(1..4)).map(str::to_owned);
        let scope: Vec<String> = parameters.concat().into_iter().chain(captured).collect();
        let parameters: String = parameters.iter().map(|parts| format!(" ({})", parts.join(", "))).collect();
        functions.push(Function { name: format!("f{index}"), widths });
        let some_call = |rng: &mut Rng| {
            let callee = &functions[rng.usize(..functions.len())];
            call(rng, callee, "(n - 1)", &scope)
        };
        let (last, inner, other) = (some_call(rng), some_call(rng), some_call(rng));
        let body = format!("if n % 3 = 0 then {last} else if n % 3 = 1 then n :: {inner} else {other}");
        text += &format!("let rec f{index} n{parameters} = if n = 0 then [{}] else {body} in\n", scope.join("; "));
    }
    text + &call(rng, &functions[2], "7", &["k".to_owned(), "l".to_owned()])
}

#[test]
fn calls_agree_with_the_stepper() {
    for seed in seeds(50) {
        let text = program(&mut Rng::with_seed(seed));
        assert!(check(&text).outcome.to_string().starts_with('['), "{text}");
    }
}
