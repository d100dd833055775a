//! `--free`: programs with variables of which only the type is known.
#![cfg(feature = "cli")]

mod common;

use common::{Ran, calc};
use serde_json::Value;

const STRATEGIES: [&str; 3] = ["construct", "redex", "destruct"];
const INT: &str = "y : int";

fn open(command: &[&str], free: &str, program: &str) -> Ran {
    calc(&[command, &["--free", free, "-e", program]].concat())
}

fn json_lines(ran: &Ran) -> Vec<Value> {
    ran.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The trace under each of these strategies. `run` keeps less of the term than `step`, and must end alike.
fn traces(strategies: &[&str], flags: &[&str], free: &str, program: &str) -> Vec<(Ran, Value)> {
    let trace = |strategy: &&str| {
        let [stepped, ran] = ["step", "run"]
            .map(|command| open(&[&[command, "-s", strategy, "--format", "json"], flags].concat(), free, program));
        let last = json_lines(&stepped).pop().unwrap_or_else(|| panic!("{program}\n{}", stepped.err));
        assert_eq!(json_lines(&ran).last(), Some(&last), "{program}");
        (stepped, last)
    };
    strategies.iter().map(trace).collect()
}

#[track_caller]
fn assert_gives(strategies: &[&str], flags: &[&str], free: &str, program: &str, result: &str) {
    for (ran, last) in traces(strategies, flags, free, program) {
        assert_eq!((ran.status, last["value"].as_str()), (0, Some(result)), "{program}\n{}", ran.err);
    }
}

#[track_caller]
fn assert_stops(strategies: &[&str], flags: &[&str], free: &str, program: &str, says: &str) {
    for (ran, last) in traces(strategies, flags, free, program) {
        assert_eq!(last["error"], "free-variable", "{program}\n{}", ran.out);
        ran.fails(4, &["the next step depends on the free variable `y`", "-e:1:", says]);
    }
}

#[test]
fn check_types_a_term_under_its_free_variables() {
    let several = ["check", "--free", "f : int -> t", "--arg", "y"];
    assert_eq!(open(&several, INT, "type t = A | B in fun x -> (f x, y)").ok(), "t * int\n");
    let ocaml = "module M = struct type t = { n : int } end ;; List.map (fun r -> r.M.n) y";
    assert_eq!(open(&["check", "--syntax", "ocaml"], "y : M.t list", ocaml).ok(), "int list\n");
    assert_eq!(open(&["check"], "print : int", "print + 1").ok(), "int\n");
    open(&["check"], INT, "if y then 1 else 2").fails(3, &["expected bool, but found int"]);
    open(&["check"], "count : int", "coutn").fails(3, &["unbound name `coutn`", "`count`"]);
    open(&["check"], INT, "module M^0 = { f = fun x -> y } M.f").fails(3, &["unbound name `y`"]);
}

#[test]
fn each_strategy_takes_a_free_variable_as_a_value() {
    let rules = |(ran, _): (Ran, Value)| -> Vec<String> {
        json_lines(&ran).iter().filter_map(|line| Some(line["rule"].as_str()?.to_owned())).collect()
    };
    let found: Vec<_> = traces(&STRATEGIES, &[], INT, "let x = y in fst (x, y)").into_iter().map(rules).collect();
    assert_eq!(found, [&["let", "proj"][..], &["inst", "proj"], &["proj"]]);
}

#[test]
fn steps_that_do_not_need_it_are_taken() {
    for (free, program, result) in [
        (INT, "(fun x -> (x, 1 + 2)) y", "(y, 3)"),
        (INT, "let r = ref 0 in r := y; !r", "y"),
        (INT, "match (1, y) with (0, 0) -> 0 | (_, n) -> n", "y"),
        (INT, "match y with n when 1 = 2 -> 0 | n -> n", "y"),
        (INT, "(1, y) = (2, y)", "false"),
        (INT, "exception E of int in try raise (E y) with E n -> n", "y"),
        (INT, "let y = 1 in y + 1", "2"),
        ("y : int -> int", "(y, fun x -> y x)", "(y, <fun>)"),
        ("y : int list", "(Some (1 :: 2 :: y), [0 :: y; []])", "(Some (1 :: 2 :: y), [0 :: y; []])"),
    ] {
        assert_gives(&STRATEGIES, &[], free, program, result);
    }
    assert_gives(&STRATEGIES, &["--syntax", "ocaml"], INT, "List.rev [y; 1]", "[1; y]");
}

#[test]
fn a_step_that_needs_it_is_not_guessed() {
    for (free, program) in [
        (INT, "let x = y in 1 + x"),
        (INT, "try 1 / y with _ -> 0"),
        (INT, "y = y"),
        (INT, "let p = (1, y) in p = p"),
        (INT, "match y with 0 -> 1 | _ -> 2"),
        (INT, "let x = y in match (x, 1) with ((0 | 1), _) -> 1 | _ -> 2"),
        (INT, "match 1 with n when n < y -> 1 | _ -> 2"),
        (INT, "exception E of int in let x = y in try (try raise (E x) with E 0 -> 1) with _ -> 2"),
        (INT, "show y"),
        ("y : exn", "try raise y with Div -> 1 | _ -> 2"),
        ("y : bool", "if y then 1 else 2"),
        ("y : int * int", "fst y"),
        ("y : int list", "match y with [] -> 0 | _ -> 1"),
        ("y : {a : int}", "y.a"),
        ("y : int -> int", "y 1"),
        ("y : int ref", "!y"),
        ("y : int ref", "y := 1"),
        ("y : Marsh int", "mark M in unmarshal M y"),
    ] {
        assert_stops(&STRATEGIES, &[], free, program, "this needs the value of `y`");
    }
    for (free, program) in [
        ("y : int list", "1 + List.length y"),
        ("y : char", "match y with 'a' .. 'z' -> 1 | _ -> 2"),
        ("y : string", "String.length y"),
        ("y : int ref", "match y with { contents = 0 } -> 1 | _ -> 2"),
        (INT, "[y] == [y]"),
        (INT, "try compare [y] [1] with _ -> 0"),
    ] {
        assert_stops(&STRATEGIES, &["--syntax", "ocaml"], free, program, "this needs the value of `y`");
    }
}

#[test]
fn a_handler_is_not_entered_on_a_guess() {
    let program = "exception E of int in try raise (E y) with E 0 -> 1";
    assert!(traces(&STRATEGIES, &[], INT, program).iter().all(|(_, last)| last["steps"] == 0));
}

#[test]
fn marshalling_does_not_guess_where_it_is_bound() {
    assert_stops(&STRATEGIES, &[], INT, "mark M in let r = ref y in marshal M (fun x -> x + !r)", "travels or is cut");
    assert_gives(&STRATEGIES, &[], INT, "let x = 1 in mark M in (unmarshal M (marshal M x), y)", "(1, y)");
    let program = |between: &str| {
        format!("let p = (let y = 1 in mark M in marshal M y) in {between} mark M in try unmarshal M p with _ -> 0")
    };
    assert_stops(&["destruct"], &[], INT, &program(""), "whether the package is rebound to `y`");
    assert_gives(&["destruct"], &[], INT, &program("let y = 2 in"), "2");
}

#[test]
fn an_update_may_mention_it_but_not_rebind_it() {
    assert_gives(&["destruct"], &["--update", "x <= y"], INT, "let x = 1 in update; x", "y");
    assert_gives(&["destruct"], &["--update", "y <= 2"], INT, "(y, let y = 1 in update; y)", "(y, 2)");
    let recursive = "let rec f n = g n and g n = (n, y) in update; f 0";
    assert_gives(&["destruct"], &["--update", "f <= fun n -> g 5"], INT, recursive, "(5, y)");
    assert_stops(&STRATEGIES, &["--update", "y <= 2"], INT, "update; y", "what the waiting update does");
}

#[test]
fn modules_change_only_if_it_cannot_reach_them() {
    let program = "module M^0 = { n = 1 } update; (M.n + 0, y)";
    for update in ["module M^1 = { n = 2 }", "replace module M^1 = { n = 2 }"] {
        assert_gives(&STRATEGIES, &["--update", update], INT, program, "(2, y)");
        assert_stops(&STRATEGIES, &["--update", update], "y : unit -> int", program, "what the waiting update does");
    }
}

#[test]
fn a_binder_never_seems_to_capture_it() {
    for (ran, _) in traces(&STRATEGIES, &[], INT, "(fun x -> fun y -> (x, y)) y true") {
        for term in json_lines(&ran).iter().filter_map(|line| line["term"].as_str()) {
            assert_eq!(open(&["run"], INT, term).ok(), "(y, true)\n", "{term}");
        }
    }
    let trace = open(&["step", "-s", "construct"], INT, "(fun x -> fun y -> (x, y)) y").ok();
    assert!(trace.contains("fun y#1 -> (y, y#1)"), "{trace}");
}

#[test]
fn threads_and_comparisons_stop_too() {
    let threads = "thread a { print \"a\" } thread b { print y }";
    open(&["run"], "y : string", threads).fails(4, &["this needs the value of `y`", "in thread `b`"]);
    open(&["compare"], INT, "let x = y in x + 1").fails(4, &["at construct and redex and destruct time", "`y`"]);
}

#[test]
fn a_bad_declaration_is_pointed_out() {
    for syntax in ["calc", "ocaml"] {
        for (free, says) in [
            ("", ["--free is empty", "a name"]),
            ("y", ["expected `:` and a type", "--free:1:2"]),
            ("y :", ["expected a type", "--free:1:4"]),
            ("Y : int", ["expected a name", "--free:1:1"]),
            ("y : int, z : int", ["repeat the flag", "--free:1:8"]),
            ("y : itn", ["`itn`", "--free:1:5"]),
            ("y : 'a list", ["must be given in full", "--free:1:5"]),
            ("_ : int", ["`_`", "--free:1:1"]),
            ("fst : int", ["`fst`", "--free:1:1"]),
        ] {
            open(&["check", "--syntax", syntax], free, "1").fails(3, &says);
        }
    }
    open(&["check", "--free", "y : bool"], INT, "1").fails(3, &["the free variable `y` is defined twice"]);
    let unknown = open(&["check"], "y : foo", "1").fails(3, &["there is no type `foo`"]);
    assert!(!unknown.err.contains(":: foo"), "{}", unknown.err);
}

#[test]
fn equiv_speaks_of_the_terms_as_they_were_written() {
    open(&["equiv", "--free", "z : bool", "-e", "fun b -> not b"], INT, "y")
        .fails(3, &["this has type int\n", "this has type bool -> bool\n"]);
    let out = open(&["equiv"], INT, "y + 1").ok();
    assert!(out.starts_with("the program is taken as a function of its free variables\n"), "{out}");
    assert_eq!(json_lines(&open(&["equiv", "--format", "json"], INT, "y + 1")).len(), 1);
    open(&["equiv"], INT, "thread a { y }").fails(2, &["threads"]);
}

#[test]
fn communication_stops_at_a_free_operand() {
    for (free, one, other) in [
        ("y : Chan (Marsh int)", "send y (marshal M 1)", "recv c (fun p -> ())"),
        ("y : Marsh int", "send c y", "recv c (fun p -> ())"),
        ("y : Marsh int -> unit", "send c (marshal M 1)", "recv c y"),
    ] {
        let program = format!("channel c : Marsh int thread a {{ mark M in {one} }} thread b {{ {other} }}");
        open(&["run"], free, &program).fails(4, &["depends on the free variable `y`"]);
    }
}

#[test]
fn what_needs_a_closed_program_refuses() {
    for command in [&["explore"][..], &["specialize"], &["compile"], &["step", "--format", "spec"]] {
        open(command, INT, "y").fails(2, &["--free does not go with"]);
    }
    calc(&["repl", "--free", INT]).fails(2, &["--free does not go with `calc repl`"]);
    open(&["run", "--call", "A.b[]"], INT, "").fails(2, &["--free does not go with a Simili program"]);
    open(&["run", "--engine", "machine"], INT, "y")
        .fails(2, &["the machine cannot run a program with a free variable"]);
}
