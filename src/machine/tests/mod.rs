//! Emulating the compiled program equals stepping it: in result, output, error and rejected updates.

mod calls;

use super::code::Mode;
use super::{Collect, Compiled, Machine, compile};
use crate::check::generate::{Calculus, Recipe};
use crate::run::engine::Driver;
use crate::strategy::Construct;
use crate::{Options, Outcome, Program, Report};

const STEPS: u64 = 200_000;

fn options() -> Options {
    Options::default().input("kept\nsecond").max_steps(STEPS)
}

/// With `is_wide`, the inner loop is the one for frames of more than 65,536 registers.
fn start(program: &Program, mode: Mode, collect: Collect, is_wide: bool) -> Machine {
    let mut code = compile::program(&program.declared, program.term().unwrap(), mode);
    code.widest_frame += usize::from(is_wide) << 16;
    let compiled = Compiled { code, declared: program.declared.clone(), updates: program.updates.clone() };
    Machine::new(compiled, &options(), collect)
}

fn emulate(machine: Machine) -> Report {
    Driver::new(Box::new(machine), &Options::default().max_steps(20 * STEPS)).finish()
}

/// All of a run that must not depend on the engine.
fn observed(report: &Report) -> (String, Option<String>, Vec<&str>, Vec<&str>) {
    let output = report.output.iter().map(|line| line.text.as_str()).collect();
    let warnings = report.warnings.iter().map(|warning| warning.message()).collect();
    (report.outcome.in_full(), report.outcome.diagnostic().map(|error| error.to_string()), output, warnings)
}

/// The construct-time steps that the instructions of a whole run stand for.
fn charged_steps(program: &Program) -> u64 {
    let (mut machine, mut steps) = (start(program, Mode::Replaceable, Collect::WhenFull, false), 0);
    loop {
        steps += u64::from(machine.code.notes[machine.position.next.index()].steps);
        if machine.execute(1).1.is_some() {
            return steps;
        }
    }
}

/// Checks every way of running the program against the stepper, and gives the stepper's report.
#[track_caller]
fn check(text: &str) -> Report {
    let program = Program::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let stepped = program.run(Construct, &options());
    if let Outcome::Limit(_) = stepped.outcome {
        return stepped;
    }
    let chosen = Compiled::new(&program, &Construct).unwrap_or_else(|error| panic!("{error}")).code.mode;
    for (mode, collect, is_wide) in [
        (chosen, Collect::WhenFull, false),
        (chosen, Collect::AtEveryAllocation, true),
        (Mode::Replaceable, Collect::AtEveryAllocation, false),
    ] {
        let emulated = emulate(start(&program, mode, collect, is_wide));
        assert_eq!(observed(&emulated), observed(&stepped), "{mode:?}, {collect:?}, on\n{text}");
    }
    if let Outcome::Value(_) = stepped.outcome {
        assert_eq!(charged_steps(&program), stepped.steps, "the steps charged for\n{text}");
    }
    stepped
}

/// The seeds to try: `count` of them, or as many times that as `CALC_THOROUGH` says.
fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("CALC_THOROUGH").ok().and_then(|factor| factor.parse().ok()).unwrap_or(1)
}

#[test]
fn generated_programs_agree_with_the_stepper() {
    let recipe = Recipe::of(Calculus::Data).and(Calculus::Exceptions).and(Calculus::Store).printing().size(60);
    let reports: Vec<Report> = seeds(150).map(|seed| check(&recipe.sample(seed).source())).collect();
    let share = |test: fn(&Report) -> bool| 100 * reports.iter().filter(|report| test(report)).count() / reports.len();
    assert!(share(|report| matches!(report.outcome, Outcome::Value(_))) >= 50);
    assert!(share(|report| matches!(report.outcome, Outcome::Error(_))) >= 1);
    assert!(share(|report| !report.output.is_empty()) >= 5);
}

/// Conversions print, so the output also shows that the engines agree on what is live.
#[test]
fn replacements_agree_with_the_stepper() {
    // A rejection because old code is running is rare, and these plain programs have one.
    let recipe = Recipe::of(Calculus::Replace).size(20);
    let samples = seeds(100).map(|seed| recipe.plain().sample(seed)).chain(seeds(40).map(|seed| recipe.sample(seed)));
    let admitted = samples.filter(|sample| Compiled::is_possible(&sample.program().unwrap(), &Construct));
    let reports: Vec<Report> = admitted.map(|sample| check(&sample.source())).collect();
    assert!(reports.len() >= 30, "the machine admits only {}", reports.len());
    for reason in ["is running", "is still live"] {
        let mut rejections = reports.iter().flat_map(|report| &report.warnings);
        assert!(rejections.any(|rejection| rejection.message().ends_with(reason)), "no rejection ends in: {reason}");
    }
}

#[test]
fn the_specs_agree_with_the_stepper() {
    let mut checked = 0;
    for folder in ["core", "data", "replace"] {
        for entry in std::fs::read_dir(format!("{}/specs/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap() {
            let spec = std::fs::read_to_string(entry.unwrap().path()).unwrap();
            let lines = spec.lines().take_while(|line| !line.starts_with('@') || line.starts_with("@update"));
            let text = lines.collect::<Vec<_>>().join("\n");
            if Program::parse(&text).is_ok_and(|program| Compiled::is_possible(&program, &Construct)) {
                check(&text);
                checked += 1;
            }
        }
    }
    assert!(checked >= 40, "only {checked} specs run on the machine");
}

#[test]
fn arithmetic_is_exact_at_the_edges_of_a_word() {
    let edges = [1, 1 << 30, 1 << 62, 1 << 63].into_iter().flat_map(|edge: i128| [edge - 1, edge, -edge, -edge - 1]);
    let edges: Vec<String> = edges.map(|edge| format!("({edge})")).collect();
    let all = |a: &str, b: &str| {
        let numbers = ["+", "-", "*", "/", "%"].map(|operator| format!("(try {a} {operator} {b} with Div -> 0)"));
        let truths = ["=", "<>", "<", "<=", ">", ">="].map(|operator| format!("{a} {operator} {b}"));
        format!(
            "([{}], [{}; (match {a} + {b} - {b} with 0 -> true | n -> n = {a})])",
            numbers.join("; "),
            truths.join("; ")
        )
    };
    for edge in &edges {
        check(&format!(
            "let rec map f l = match l with [] -> [] | h :: t -> f h :: map f t in let id x = x in let y = id {edge} in
             map (fun x -> [{}; {}; {}]) [{}]",
            all("x", "y"),
            all("x", edge),
            all(edge, "x"),
            edges.join("; ")
        ));
    }
}

#[test]
fn data_of_every_shape_agrees_with_the_stepper() {
    for text in [
        "type t = A of int * int * int * int * int | B of int * string | C of (int * int) * int in
         let p = (3, 4, 5) in let q = (1, \"x\") in
         let f v = match v with A (a, b, rest) -> a + b + fst rest | B whole -> fst whole | C ((a, b), c) -> a * b * c in
         ([f (A (1, 2, p)); f (B q); f (C ((2, 3), 4))], A (1, 2, p), B q, C ((-1, 0), -2))",
        "let r = {e = 5, b = \"b\", d = [1], a = (), c = true} in
         (r, r.e, match r with {e = 4} -> 0 | {b = \"b\", d = [n]} -> n | _ -> 9)",
        "let f a b = match (a, b, a) with (0, _) -> (0, 0) | (_, 1, c) -> (c, c) | (_, rest) -> rest in (f 0 1, f 2 1, f 2 3)",
        "match (1, \"a\" ++ \"b\") with (1, \"a\") -> 0",
        "exception A of int * int in exception B in try (try raise (A (1, 2)) with B -> 0) with Div -> 1",
        "let apply f x = f x in apply print (apply show 123456789012345678901234567890); (print, read_line (), read_line ())",
        "let rec lines () = try (let line = read_line () in line :: lines ()) with End_of_file -> [] in (lines (), read_line ())",
        "let t a b c = [a && b || c; not (a || b) && c; (if a then b else false) || not c; if a then true else true] in
         let u a b c = (if a && (b || not c) then 1 else 0, if not a || b && c then 1 else 0, if (if a then false else false) then 1 else 0) in
         let both a b = ((t a b true, u a b true), (t a b false, u a b false)) in
         [both true true; both true false; both false true; both false false]",
        "module M^0 = { table = [(1, fun x -> x + M.step)], step = 2, even n = n = 0 || odd (n - 1), odd n = n <> 0 && even (n - 1) }
         module M^1 = { step = 3, say = print }
         M.say \"hi\"; update; (M^0.even 10, match M^0.table with (n, f) :: _ -> f n | [] -> 0) @update skip @update skip",
    ] {
        assert!(!matches!(check(text).outcome, Outcome::Limit(_)));
    }
}

#[test]
fn a_loop_runs_in_constant_memory() {
    let program = Program::parse(
        "let twice f x = f (f x) in
         let rec go p = if fst p = 0 then snd p else go (twice (fun (i, s) -> (i - 1, show i)) p) in go (60000, \"\")",
    );
    let machine = start(&program.unwrap(), Mode::Direct, Collect::WhenFull, false);
    let (stack, mut run) = (machine.stack.len(), Driver::new(Box::new(machine), &Options::default()));
    assert_eq!(run.finish().outcome.to_string(), "\"1\"");
    let usage = run.engine.heap.usage;
    assert!(usage.collections > 2 && usage.most_live < 500, "{}", run.statistics());
    assert_eq!(run.engine.stack.len(), stack);
}
