//! The memory limit: what a run holds counts against it, and nothing else does.
#![cfg(feature = "cli")]

mod common;

use calc::{Limit, Options, Outcome, Program, strategy};
use common::{calc, calc_with_input};

const ENDLESS: &str = "let rec f n = 1 + f (n + 1) in f 0";

fn limited(mib: u64) -> Options {
    let mut options = Options::default();
    options.limits.memory_mib = mib;
    options
}

/// A program that builds a list of 5,000 items, is updated, and sums them with `use`.
fn over_a_list(module: &str, item: &str, used: &str, update: &str) -> String {
    format!(
        "{module} let rec make n l = if n = 0 then l else make (n - 1) ({item} :: l) in
         let rec sum l a = match l with [] -> a | x :: r -> sum r (a + {used}) in
         let l = make 5000 [] in update; sum l 0 @update {update}"
    )
}

#[test]
fn an_update_takes_memory_in_proportion_to_the_heap() {
    let module = "module M^1 = { abstract type t = T of int, make n = T n, get b = match b with T n -> n, z = 1, use x = x + 0 }";
    let retyped = "module M^2 = { z = \"a\", use s = if s = \"a\" then 2 else 3 }";
    let replaced = "replace module M^2 = { abstract type t = U of int, make n = U n, get b = match b with U n -> n,
        z = 1, use x = x, install t = fun _ -> U 2 }";
    for (item, used, update) in [("ref n", "M.use M.z", retyped), ("M.make n", "M.get x", replaced)] {
        let program = Program::parse(&over_a_list(module, item, used, update)).unwrap();
        for strategy in strategy::ALL {
            let report = program.run(strategy, &limited(40));
            assert_eq!((report.outcome.to_string().as_str(), report.warnings.len()), ("10000", 0));
        }
    }
}

#[test]
fn an_update_that_does_not_fit_ends_the_run() {
    let module = "module M^1 = { abstract type t = T, make = T }";
    let update = "replace module M^2 = { abstract type t = U of int list, make = U [],
        install t = fun _ -> let rec grow l = grow (1 :: l) in grow [] }";
    let program = over_a_list(module, "M^1.make", "0", update).replace("M^1.make ::", "(match M.make with x -> x) ::");
    for engine in ["stepper", "machine"] {
        calc(&["run", "--engine", engine, "--max-memory", "8", "-e", &program]).fails(4, &["memory limit of 8 MiB"]);
    }
}

#[test]
fn dead_cells_are_freed_and_live_ones_are_kept() {
    let program = "let kept = ref [ref 7] in
        let rec go n = if n = 0 then 0 else (let knot = ref (fun () -> 0) in knot := (fun () -> !knot ()); go (!(ref n) - 1)) in
        go 30000 + (match !kept with [r] -> !r | _ -> 0)";
    for strategy in strategy::ALL {
        assert_eq!(Program::parse(program).unwrap().run(strategy, &limited(8)).outcome.to_string(), "7");
    }
}

#[test]
fn a_cell_that_only_a_rebinding_can_reach_is_kept() {
    let program = "let hidden = ref 7 in let x = 0 in
        let rec go n = if n = 0 then () else go (!(ref n) - 1) in go 20000; update; x @update x <= !hidden";
    assert_eq!(Program::parse(program).unwrap().run(strategy::Redex, &Options::default()).outcome.to_string(), "7");
}

#[test]
fn what_others_hold_is_not_charged_to_a_run() {
    let list =
        "let rec make n l = if n = 0 then l else make (n - 1) (n :: l) in let l = make 40000 [] in print \"made\"; 0";
    let list = Program::parse(&format!("mark M in {list}")).unwrap();
    let mut small = Program::parse("let rec go n = if n = 0 then 0 else go (n - 1) in go 50")
        .unwrap()
        .trace(strategy::Redex, &limited(1));
    small.next();
    let (mut large, own) = (list.trace(strategy::Construct, &Options::default()), vec![1u8; 32 << 20]);
    assert!(large.any(|step| step.rule().name() == "lib-app"));
    small.by_ref().for_each(drop);
    assert!(matches!(&small.report().unwrap().outcome, Outcome::Value(result) if result == "0"), "{}", own.len());
}

#[test]
fn every_run_of_a_session_stops_at_the_same_step() {
    let program = Program::parse(ENDLESS).unwrap();
    let reports = [(); 3].map(|()| program.run(strategy::Destruct, &limited(8)));
    assert!(
        reports.iter().all(|it| matches!(it.outcome, Outcome::Limit(Limit::Memory(8))) && it.steps == reports[0].steps)
    );
    let ran = calc_with_input(&["repl", "--max-memory", "8"], format!("{ENDLESS}\n{ENDLESS}\n1 + 1\n").as_bytes());
    assert_eq!((ran.err.matches("memory limit").count(), ran.out.as_str()), (2, "- : int = 2\n"));
}

#[test]
fn a_term_or_a_result_that_would_not_fit_is_not_printed() {
    let doubling = format!("let p = (1, 1) in {}", "let p = (p, p) in ".repeat(60));
    let arguments = ["step", "-s", "construct", "--max-memory", "8", "-e", &format!("{doubling}0"), "--full"];
    assert!(calc(&arguments[..7]).ok().ends_with("result: 0  (61 steps)\n"));
    let ran = calc(&arguments).fails(4, &["memory limit of 8 MiB"]);
    assert!(ran.out.len() < 1 << 20, "{} bytes", ran.out.len());
    for engine in ["stepper", "machine"] {
        let arguments = ["run", "--engine", engine, "--max-memory", "8", "-e", &format!("{doubling}p")];
        calc(&arguments).fails(4, &["memory limit of 8 MiB"]);
    }
}

#[test]
fn a_package_that_would_not_fit_is_not_parsed() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let (port, channel) = (format!("c={}", file.path().display()), "channel c : Marsh (int list)");
    let sender = format!("{channel} mark K in send c (marshal K [{}])", "1; ".repeat(4000));
    calc(&["run", "--send", &port, "-e", &sender]).ok();
    let receive =
        |mib| calc(&["run", "--receive", &port, "--max-memory", mib, "-e", &format!("{channel} recv c (fun _ -> 1)")]);
    receive("8").fails(4, &["memory limit of 8 MiB"]);
    assert_eq!(receive("30").ok(), "1\n");
}

#[test]
fn what_a_conversion_reads_and_allocates_counts() {
    let lines = format!("{}\n", "x".repeat(1000)).repeat(10_000);
    for (engine, work) in [("stepper", "read_line ()"), ("machine", "read_line ()"), ("stepper", "ref ()")] {
        let program = format!(
            "module M^1 = {{ abstract type t = T, make = T }} let b = M.make in update; b
             @update replace module M^2 = {{ abstract type t = U, make = U,
               install t = fun _ -> let rec go n = (let _ = {work} in go n) in go 0 }}"
        );
        let arguments = ["run", "--engine", engine, "--max-memory", "4", "-e", &program];
        calc_with_input(&arguments, lines.as_bytes()).fails(4, &["memory limit of 4 MiB"]);
    }
}

#[test]
fn a_string_counts_with_its_escapes_when_it_is_printed() {
    let doubled = |seed| format!("let rec d s n = if n = 0 then s else d (s ++ s) (n - 1) in d \"{seed}\" 19");
    calc(&["run", "--max-memory", "8", "-e", &doubled("a")]).ok();
    calc(&["run", "--max-memory", "8", "-e", &doubled("\\u0001")]).fails(4, &["memory limit of 8 MiB"]);
}
