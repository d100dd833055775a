//! Marshalling, threads and update, where sharing inside the engine could show.
#![cfg(feature = "cli")]

mod common;

use calc::{Options, Program, Rebind, strategy};
use common::calc;

/// The outcome and output under construct, redex and destruct time, whether the run is watched or not.
fn outcomes(text: &str, options: &Options) -> [String; 3] {
    let program = Program::parse(text).unwrap_or_else(|error| panic!("{error}"));
    strategy::ALL.map(|strategy| {
        let (report, mut trace) = (program.run(strategy, options), program.trace(strategy, options));
        assert_eq!(trace.by_ref().count() as u64, report.steps);
        let watched = trace.report().unwrap();
        assert_eq!((watched.outcome.to_string(), &watched.output), (report.outcome.to_string(), &report.output));
        report.output.iter().map(|line| format!("{}; ", line.text)).collect::<String>() + &report.outcome.to_string()
    })
}

#[track_caller]
fn give(text: &str, expected: [&str; 3]) {
    assert_eq!(outcomes(text, &Options::default()), expected);
}

#[test]
fn an_update_changes_only_the_nearest_of_two_nested_copies() {
    let text = "let f = (let w = 4 in fun g -> g (fun () -> w + 0)) in
        f (fun outer -> f (fun inner -> update; outer () * 10 + inner ()))
        @update w <= 5";
    give(text, ["44", "45", "45"]);
}

#[test]
fn an_update_may_be_interrupted_by_another() {
    let text = "let a = 1 in let x = 2 in update; a * 1000 + x  @update x <= (update; a * 10)  @update a <= 3";
    give(text, ["1002", "3030", "3030"]);
}

#[test]
fn an_exception_in_an_update_is_raised_at_the_binder() {
    give("try (let x = 1 in try (update; x + 0) with Div -> 2) with Div -> 3  @update x <= 1 / 0", ["1", "3", "3"]);
}

#[test]
fn an_update_does_not_reach_into_a_cell() {
    give("let x = 1 in let r = ref (fun () -> x) in update; !r () * 10 + x  @update x <= 2", ["11", "12", "12"]);
}

#[test]
fn a_rejected_update_says_why() {
    for (update, says) in [
        ("x <= true", "expected int, but found bool"),
        ("y <= 1", "no binder of `y`"),
        ("x <= f 1", "sees only the binders above `x`"),
        ("x <= _k", "unbound name `_k`"),
        ("_k <= 1", "cannot be updated"),
        ("f <= if true then f else f", "only a function can replace it"),
    ] {
        let ran =
            calc(&["run", "-e", "let _k = 0 in let x = 1 in let rec f n = n + x in update; f 1", "--update", update]);
        assert_eq!(ran.fails(0, &["is rejected", says]).out, "2\n");
    }
    calc(&["run", "-e", "update", "--update", "skip", "--update", "x <= 1"]).fails(0, &["1 update was never used"]);
    calc(&["run", "-e", "update", "--update", "x <="]).fails(3, &["expected an expression"]);
}

#[test]
fn a_module_update_gives_binders_their_new_types() {
    let text = "module M^0 = { z = 1 }
        let get () = M.z in update; mark K in
        let package = marshal K 0 in let get () = (1, 2) in mark K in unmarshal K package
        @update module M^1 = { z = (5, 5) }";
    give(text, ["0"; 3]);
    give(&text.replace("(5, 5)", "5"), ["0", "error ungrab-err3", "error ungrab-err3"]);
}

#[test]
fn a_module_update_checks_the_other_threads() {
    let text = "module M^0 = { z = 1 } channel c : Marsh unit
        thread a { update; mark K in send c (marshal K ()) }
        thread b { recv c (fun _ -> print (show M.z)) }";
    give(&format!("{text} @update module M^1 = {{ z = 2 }}"), ["2; finished"; 3]);
    give(&format!("{text} @update module M^1 = {{ z = true }}"), ["1; finished"; 3]);
}

#[test]
fn marshalling_keeps_the_sharing_and_cycles_of_cells() {
    let text = "type node = End | Next of int * node ref in mark M in
        let r = ref End in r := Next (1, r);
        let (a, b) = unmarshal M (marshal M (r, r)) in
        let head n = match n with Next (k, _) -> k | End -> 0 in
        let tail n = match n with Next (_, rest) -> !rest | End -> End in
        let old = !a in a := Next (2, a);
        (head !b, head (tail old), head !r)";
    give(text, ["(2, (2, 1))"; 3]);
}

#[test]
fn a_library_function_does_not_escape_a_sandbox() {
    let sandbox = |value: &str, call: &str| {
        format!(
            "let _m = (mark M in marshal M ({value})) in let print s = print (\"boxed \" ++ s) in mark M in {call} \"x\""
        )
    };
    for (value, call) in [
        ("print", "unmarshal M _m"),
        ("ref print", "!(unmarshal M _m)"),
        ("let p = print in (p, 1)", "fst (unmarshal M _m)"),
    ] {
        give(&sandbox(value, call), ["x; ()", "boxed x; ()", "boxed x; ()"]);
    }
}

#[test]
fn only_used_names_are_needed_on_request() {
    let mut options = Options::default();
    let shadowed = "let _m = (mark M in marshal M 1) in let show = 0 in mark M in unmarshal M _m";
    assert_eq!(outcomes(shadowed, &options), ["1", "error ungrab-err3", "error ungrab-err3"]);
    options.rebind = Rebind::Used;
    assert_eq!(outcomes(shadowed, &options), ["1"; 3]);
    // At destruct time the dead `let` still mentions `y`.
    let dead_use = "let _m = (let y = 1 in mark M in marshal M ((fun v -> 5) y)) in mark M in unmarshal M _m";
    assert_eq!(outcomes(dead_use, &options), ["5", "5", "error ungrab-err3"]);
}

#[test]
fn the_default_schedule_is_fair() {
    let text = "channel c : Marsh string
        thread spin { let rec spin n = spin n in spin 0 }
        thread greedy { mark M in let rec go () = send c (marshal M \"greedy\"); go () in go () }
        thread modest { mark M in send c (marshal M \"modest\") }
        thread listener { mark M in let rec go () = recv c (fun m -> print (unmarshal M m)); go () in go () }";
    assert!(outcomes(text, &Options::default().max_steps(400)).iter().all(|output| output.contains("modest")));
}

#[test]
fn a_seed_picks_one_schedule() {
    let text = "thread a { print \"a\" } thread b { print \"b\" }";
    let order = |seed| outcomes(text, &Options::default().seed(seed))[0].clone();
    let orders: std::collections::BTreeSet<String> = (0..20).map(order).collect();
    assert_eq!(Vec::from_iter(orders), ["a; b; finished", "b; a; finished"]);
    assert_eq!(order(7), order(7));
}

#[test]
fn a_deadlock_says_who_waits_on_what() {
    let text = "channel c : Marsh int channel d : Marsh int thread a { recv c (fun _ -> ()) } thread b { mark M in send d (marshal M 1) }";
    calc(&["run", "-e", text]).fails(1, &["`a` waits to receive on `c`", "`b` waits to send on `d`"]);
}

#[test]
fn the_examples_do_what_their_comments_say() {
    let run = |name: &str, strategy| calc(&["run", "-s", strategy, &format!("examples/{name}.calc")]).ok();
    assert_eq!(run("library", "construct"), "[laptop] sending\n[laptop] working\n");
    assert_eq!(run("library", "destruct"), "[laptop] sending\n[server] working\n");
    assert_eq!(run("sandbox", "destruct"), "the secret is swordfish\n(sandboxed) the secret is not for you\n");
    assert!(
        run("moving-marks", "destruct")
            .ends_with("café: using the office's printer\nbranch: using the branch's printer\n")
    );
    assert_eq!(run("higher-order-update", "redex"), "[110; 220; 330]\n");
    assert_eq!(run("higher-order-update", "destruct"), "[110; 240; 360]\n");
    for strategy in ["construct", "redex", "destruct"] {
        assert!(run("server-finish", strategy).ends_with("log: GET /about\nlog: GET /inbox for a member\n()\n"));
        assert!(
            run("server-convert", strategy)
                .ends_with("log: GET /about for a guest\nlog: GET /inbox for a member\n()\n")
        );
    }
}
