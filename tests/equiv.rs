//! `calc equiv`, on one program and on two terms.
#![cfg(feature = "cli")]

mod common;

use common::{Ran, calc, calc_with_input};
use serde_json::Value;

const FIGURE_5: &str = "let y = 6 in mark M in let p = (let z = 3 in marshal M (y, z)) in\n\
                        let y = 7 in mark N in unmarshal N p";
/// `y` is 1 at construct and redex time, and 2 at destruct time.
const STALE: &str = "let x = 1 in let y = x in update;";

fn equiv(arguments: &[&str]) -> Ran {
    calc(&[&["equiv", "--width", "200"], arguments].concat())
}

fn json(arguments: &[&str], status: i32) -> Value {
    serde_json::from_str(&equiv(&[arguments, &["--format", "json"]].concat()).fails(status, &[]).out).unwrap()
}

#[track_caller]
fn says(ran: Ran, status: i32, phrases: &[&str]) {
    let out = ran.fails(status, &[]).out;
    phrases.iter().for_each(|phrase| assert!(out.contains(phrase), "no `{phrase}` in:\n{out}"));
}

/// Runs each program of a witness under each of its strategies, and checks that they do not all do the same.
#[track_caller]
fn reproduces(witness: &Value) {
    let (programs, runs) = (witness["programs"].as_array().unwrap(), witness["runs"].as_array().unwrap());
    let input: String =
        witness["input"].as_array().unwrap().iter().map(|line| format!("{}\n", line.as_str().unwrap())).collect();
    let rerun = |(program, run): (&Value, &Value)| {
        let (program, strategy) = (program.as_str().unwrap(), run["strategy"].as_str().unwrap());
        let ran = calc_with_input(&["run", "--strategy", strategy, "-e", program], input.as_bytes());
        assert!(ran.status <= 1, "{program}\n{}", ran.err);
        (ran.status, ran.out, ran.err.lines().find(|line| line.starts_with("error")).map(str::to_owned))
    };
    let seen: Vec<_> = programs.iter().cycle().zip(runs).map(rerun).collect();
    assert!(seen.iter().any(|each| *each != seen[0]), "{witness}");
}

#[test]
fn strategies_agree_on_results_errors_and_output() {
    for program in [
        "let x = 5 in fst (x, x)",
        "print \"a\"; 1 / 0",
        "\"<fun>\"",
        "channel c : Marsh int thread a { recv c (fun m -> ()) }",
    ] {
        says(equiv(&["-e", program]), 0, &["the strategies agree\n"]);
    }
    says(equiv(&["-e", "let k = 2 in fun x -> x * k"]), 0, &["agree; no difference in any context: proved"]);
    calc_with_input(&["equiv", "-e", "read_line () ++ read_line ()"], b"a\nb\n").ok();
}

#[test]
fn a_difference_is_traced_to_its_name() {
    let story = [
        "redex time and destruct time part at the `unmarshal` on line 2",
        "redex time instantiated `y` to `6` at step 1 (inst)",
        "step 3 rebound it to `let y = 7`",
    ];
    says(equiv(&["-e", FIGURE_5]), 1, &story);
    let report =
        json(&["-e", "let a = 0 in let b = 1 in update; update; b + 0", "--update", "a <= 5", "--update", "b <= 2"], 1);
    let parting = &report["partings"][0];
    assert_eq!(parting["name"], "b");
    assert_eq!(parting["instantiated"].to_string(), r#"{"strategy":"construct","step":2,"rule":"let","value":"1"}"#);
    assert_eq!(parting["shows_at"].to_string(), "[7,6]");
    let module = "module M^0 = { f n = n + 1 } let g = M.f in update; g 1 @update module M^1 = { f n = n }";
    says(equiv(&["-e", module]), 1, &["instantiated `M.f`", "rebound it to `fun n -> n`"]);
    let missing = "let p = (let u = 0 in mark M in marshal M 1) in mark N in unmarshal N p";
    says(equiv(&["-e", missing]), 1, &["construct time instantiated `u`", "ungrab-err3"]);
}

#[test]
fn output_is_compared_as_text() {
    assert_eq!(json(&["-e", r#"print "a\nb""#, "-e", r#"print "a"; print "b""#], 0)["proved"], true);
}

#[test]
fn definitions_alone_draw_a_warning() {
    let ran = equiv(&["--syntax", "ocaml", "-e", "let double x = x + x", "-e", "let double x = x * 3"]);
    assert!(ran.status == 0 && ran.err.contains("end each with `;; double`"), "{}", ran.err);
}

#[test]
fn output_and_what_an_exception_carries_count() {
    says(equiv(&["-e", &format!("{STALE} print (show y) @update x <= 2")]), 1, &["output: \"1\"", "output: \"2\""]);
    says(equiv(&["-e", &format!("exception E of int in {STALE} raise (E y) @update x <= 2")]), 1, &["E 1", "E 2"]);
}

#[test]
fn what_a_result_hides_is_probed() {
    let many = format!("[{}(fun z -> y)]", "(fun z -> z); ".repeat(30));
    for result in [
        "fun z -> if z = 9 then y else z",
        "(0, {f = fun () -> y})",
        &many,
        "Box (ref [ref y])",
        "fun k -> k y; ()",
        "fun () -> print (show y)",
        "raise (E (fun () -> y))",
        "mark M in marshal M y",
        "let c = ref 0 in fun () -> c := !c + y; !c > 2",
    ] {
        let program =
            format!("type 'a box = Box of 'a in exception E of unit -> int in {STALE} {result} @update x <= 2");
        reproduces(&json(&["-e", &program], 1)["witness"]);
    }
}

#[test]
fn a_limit_leaves_it_open_unless_they_have_differed_already() {
    let limited = |program: &str| equiv(&["--max-steps", "300", "-e", program]);
    says(limited("letrec f n = f n in f 0"), 4, &["undecided", "300 steps"]);
    let slow = "letrec f n = if n = 0 then 0 else f (n - 1) in";
    says(limited(&format!("{slow} {STALE} if y = 1 then 0 else f 999 @update x <= 2")), 4, &["undecided"]);
    says(limited(&format!("{slow} {STALE} fun () -> if y = 1 then 0 else f 999 @update x <= 2")), 4, &[]);
    says(limited(&format!("letrec f n = f n in {STALE} print (show y); f 0 @update x <= 2")), 1, &["differ"]);
    says(equiv(&["--untyped", "-e", "fun x -> x x"]), 4, &["without a type"]);
}

#[test]
fn contexts_tell_terms_apart() {
    let stack = |up: &str| {
        format!(
            "module S^0 = {{ abstract type t = T of int, zero = T 0, up v = match v with T n -> T ({up}), get v = match v with T n -> n }} S.zero"
        )
    };
    for (one, other) in [
        ("1", "2"),
        ("print \"a\"", "()"),
        ("fun x y -> x", "fun x y -> y"),
        ("fun x -> x / x", "fun x -> 1"),
        ("fun s -> s = \"open sesame\"", "fun s -> false"),
        ("fun a b -> a = 17 && b = 42", "fun a b -> false"),
        ("fun x -> x % 9 = 8 && x > 30", "fun x -> x = 0 - 1000 * x + 1"),
        ("fun f -> f 1 + f 1", "fun f -> 2 * f 1"),
        ("fun f g -> f (); g ()", "fun f g -> let r = g () in f (); r"),
        ("fun f -> f (fun x -> x + 1)", "fun f -> f (fun x -> if x = 1234 then 0 else x + 1)"),
        ("fun f -> f [1; 2]; ()", "fun f -> f [2; 1]; ()"),
        ("fun f -> try f () with Div -> 0", "fun f -> f () + 0"),
        ("fun l -> match l with _ :: _ :: t -> t | _ -> []", "fun l -> []"),
        ("type t = A | B of int in fun v -> match v with B 5 -> 1 | _ -> 0", "type t = A | B of int in fun v -> 0"),
        ("fun a b -> a := 1; b := 2; !a", "fun a b -> a := 1; b := 2; 1"),
        ("fun r -> r := 1", "fun r -> ()"),
        ("let r = ref 0 in (r, r)", "(ref 0, ref 0)"),
        ("let c = ref 0 in fun () -> c := !c + 1; !c < 50", "fun () -> true"),
        ("fun () -> read_line ()", "fun () -> read_line () ++ \"a\""),
        ("mark M in marshal M 1", "mark M in marshal M 2"),
        (&stack("n + 1"), &stack("n + 2")),
    ] {
        reproduces(&json(&["-e", one, "-e", other], 1)["witness"]);
    }
}

#[test]
fn the_text_of_a_witness_is_a_small_program() {
    let out = equiv(&["-e", "fun x y -> x", "-e", "fun x y -> y"]).fails(1, &[]).out;
    assert!(out.contains("\nlet it x y = x in it 0 1\n") && out.contains("\n-- let it x y = y in it 0 1\n"), "{out}");
    assert_eq!(calc(&["run", "-e", &out]).ok(), "0\n");
}

/// The pairs of a file in `tests/equivalence`, each with its name and whether it is to be proved.
fn pairs(text: &str) -> Vec<(String, [String; 2], bool)> {
    let pair = |(name, case): (String, toml::Value)| {
        let terms = ["one", "other"].map(|side| case[side].as_str().unwrap().to_owned());
        (name, terms, case.get("proved").is_none_or(|proved| proved.as_bool().unwrap()))
    };
    text.parse::<toml::Table>().unwrap().into_iter().map(pair).collect()
}

#[test]
fn the_classic_equivalences_are_proved() {
    for (name, [one, other], is_proved) in pairs(include_str!("equivalence/equivalent.toml")) {
        let found = json(&["-e", &one, "-e", &other, "--bound", "6", "--contexts", "20"], 0);
        assert_eq!((&found["verdict"], &found["proved"]), (&"no-difference".into(), &is_proved.into()), "{name}");
    }
}

#[test]
fn the_game_itself_tells_their_neighbours_apart() {
    for (name, [one, other], _) in pairs(include_str!("equivalence/different.toml")) {
        let found = json(&["-e", &one, "-e", &other], 1);
        assert_eq!(found["contexts"], 0, "{name}");
        if found["witness"]["runs"].as_array().unwrap().iter().all(|run| run["loops"].is_null()) {
            reproduces(&found["witness"]);
        }
    }
}

#[test]
fn finding_nothing_is_no_proof_and_the_bound_is_stated() {
    let double = "letrec f n = if n <= 0 then 0 else 2 + f (n - 1) in f";
    let arguments = ["-e", double, "-e", "fun n -> if n <= 0 then 0 else 2 * n", "--bound", "9", "--contexts", "20"];
    says(equiv(&arguments), 0, &["no difference up to the bound of 9 moves and case splits", "not proved"]);
    let found = json(&arguments, 0);
    assert_eq!((&found["proved"], &found["bound"]), (&false.into(), &9.into()));

    let late = ["-e", double, "-e", "fun n -> if n <= 0 || n * 7 = 4200 then 0 else 2 * n", "--contexts", "1"];
    says(equiv(&late), 1, &["it 600"]);
}

#[test]
fn what_the_game_leaves_out_is_not_proved() {
    let ocaml = ["--syntax", "ocaml"];
    let raising = |body: &str| format!("exception E of (unit -> unit) -> int in 1 + raise (E (fun f -> {body}))");
    for (flags, one, other) in [
        // They differ on a function.
        (&ocaml[..], "fun x -> x = x", "fun x -> true"),
        // They differ where `x` is bound around the hole.
        (&[], "let x = 1 in update; 0 @update x <= 2", "update; 0 @update x <= 2"),
        (&[], "mark M in marshal M 1", "mark M in marshal M (0 + 1)"),
        // They differ on an exception that only the context declares.
        (
            &[],
            "fun f -> try f () with _ -> 0",
            "fun f -> try f () with Div | Match_failure | End_of_file | Rebind_failure _ -> 0",
        ),
        // They differ if the context passes a name, and updates it afterwards.
        (&["--rebinding"], "fun x -> x", "fun x -> x + 0"),
        (&["--rebinding", "-s", "redex", "--free", "y : int"], "fun () -> y", "let z = y in fun () -> z"),
        // A package of the first one's result needs more names.
        (&["--rebinding"], "fun (p : int * int) -> let a = fst p in 0", "fun (p : int * int) -> 0"),
        (&["--rebinding"], &raising("let x = (1, 2) in f (); fst x"), &raising("f (); 1")),
        (&ocaml, "type t = A | B ;; fun () -> A < B", "type u = B | A ;; fun () -> A < B"),
        (&ocaml, "exception Not_found ;; fun f -> try f () with Not_found -> 0", "fun (f : unit -> int) -> f ()"),
        (
            &[],
            "exception E of int list in fun f -> try f () with E _ -> 0",
            "exception E of bool list in fun f -> f () + 0",
        ),
        (&["--rebinding"], "1 @update x <= 2", "1 @update x <= 3"),
        (&["--untyped"], "fun x -> x", "fun x -> x + 0"),
        (&["--rebinding"], "fun x y -> x + y", "fun x -> let z = x + 0 in fun y -> z + y"),
    ] {
        let ran = equiv(&[flags, &["-e", one, "-e", other, "--contexts", "5", "--format", "json"]].concat());
        assert!(ran.out.contains("\"proved\":false"), "{one}\n{}{}", ran.out, ran.err);
    }
    assert_eq!(
        json(&["-e", &format!("{STALE} if read_line () = \"a\" then y else 0 @update x <= 2")], 0)["proved"],
        false
    );
}

#[test]
fn runs_that_agree_are_a_proof_only_if_no_context_could_change_them() {
    for (program, is_proved) in [
        (format!("{STALE} 5 @update x <= 2"), true),
        ("let x = [] in let y = x in update; y @update x <= [1]".to_owned(), false),
        (format!("module A^1 = {{ f u = {STALE} y }} 1 @update x <= 2"), false),
    ] {
        assert_eq!(json(&["-e", &program], 0)["proved"], is_proved, "{program}");
    }
}

#[test]
fn ocaml_has_its_own_data() {
    let ocaml = |one: &str, other: &str, status| json(&["--syntax", "ocaml", "-e", one, "-e", other], status);
    let point = "type p = { mutable x : int; tag : string } ;;";
    for (one, other) in [
        (
            &*format!("{point} fun a b -> a.x <- 1; b.x <- 2; a.x"),
            &*format!("{point} fun a b -> a.x <- 1; b.x <- 2; 1"),
        ),
        (&format!("{point} fun a -> a.x <- 0; a"), &format!("{point} fun a -> a.x <- 0; {{ a with x = 0 }}")),
        (
            "type t = A of int * char * int ;; function A (3, 'k'..'m', n) -> n | _ -> 0",
            "type t = A of int * char * int ;; function A _ -> 0",
        ),
        ("fun s -> String.length s = 20 && s.[7] = 'q'", "fun _ -> false"),
        ("fun (a : int ref) b -> a == b", "fun (a : int ref) b -> a = b"),
        ("fun l -> List.fold_left ( - ) 0 l", "fun l -> List.fold_right ( - ) l 0"),
        ("fun f -> try f () with Not_found -> 0", "fun f -> try f () with Not_found | Exit -> 0"),
    ] {
        assert_eq!(ocaml(one, other, 1)["contexts"], 0, "{one}");
    }
    for (one, other) in [
        ("fun (a : int) b -> compare (a, b) (b, a) = 0", "fun (a : int) b -> a = b"),
        ("fun n -> print_string \"a\"; print_endline \"b\"; abs n", "fun n -> print_endline \"ab\"; max n (-n)"),
        ("function 'a'..'z' as c -> Char.code c > 96 | _ -> true", "fun (_ : char) -> true"),
        ("fun f l -> List.iter f l", "fun f -> let rec go = function [] -> () | x :: r -> f x; go r in go"),
    ] {
        assert_eq!(ocaml(one, other, 0)["proved"], true, "{one}");
    }
}

#[test]
fn the_input_on_which_strategies_part_is_found_or_ruled_out() {
    let program =
        |test: &str| format!("fun n -> let x = 1 in let y = x in if {test} then (update; y + 0) else 0 @update x <= 2");
    says(equiv(&["-e", &program("n * 3 - 7 = 3000014")]), 1, &["1000007", "part at the `update`"]);
    for agreeing in [
        program("n * 3 = 3000014"),
        "fun a b -> let unused = a + b in update; update; a * b @update unused <= 2 @update skip".to_owned(),
        "let x = 1 in update; letrec f n = if n = 0 then 1 else n * f (n - 1) in f @update x <= 2".to_owned(),
    ] {
        assert_eq!(json(&["-e", &agreeing], 0)["proved"], true, "{agreeing}");
    }
    let typed_by_its_use = "let f = fun x -> x in update; f @update f <= fun () -> print \"new\"";
    reproduces(&json(&["-e", typed_by_its_use], 1)["witness"]);
    assert_eq!(json(&["-e", "let x = 1 in update; fun y -> y @update x <= 2"], 0)["proved"], true);
    let second_call = "fun n -> let x = 1 in update; x + n @update skip @update x <= 2";
    reproduces(&json(&["-e", second_call], 1)["witness"]);
}

#[test]
fn instantiations_do_not_count_against_the_default_limit() {
    let program = "letrec upto n = if n = 0 then [] else n :: upto (n - 1) in
                   letrec map f l = match l with [] -> [] | x :: r -> f x :: map f r in
                   match map (fun x -> x + 1) (upto 1500) with x :: _ -> x | [] -> 0";
    assert!(json(&["-e", program], 0)["runs"][2]["steps"].as_u64().unwrap() > 1_000_000);
    says(equiv(&["-e", program, "--max-steps", "1000000"]), 4, &["undecided"]);
}

#[test]
fn open_terms_are_compared_for_every_value_of_their_free_variables() {
    assert_eq!(json(&["--free", "y : int", "-e", "(fun x -> x) y", "-e", "y"], 0)["proved"], true);
    let free = ["--free", "f : unit -> int", "--free", "y : int"];
    reproduces(&json(&[&free[..], &["-e", "f () * y + f ()", "-e", "f () * (y + 1)"]].concat(), 1)["witness"]);
    reproduces(&json(&["--free", "x : int", "-e", "update; x + 0 @update x <= 2"], 1)["witness"]);
}

#[test]
fn a_context_that_rebinds_is_in_the_game() {
    let inlined = [
        "--rebinding",
        "-e",
        "fun f n -> let x = 1 in f (); if 3 * n = 3000021 then x else 1",
        "-e",
        "fun f n -> f (); 1",
    ];
    says(equiv(&inlined), 1, &["1000007", "@update x <="]);
    let doubling = ["--rebinding", "-s", "redex", "-e", "fun x -> x + x", "-e", "fun x -> let y = 2 in y * x"];
    assert_eq!(json(&doubling, 0)["proved"], true);
    assert_eq!(json(&["--rebinding", "-e", "fun f -> f 1", "-e", "fun f -> f 1"], 0)["proved"], true);
}

#[test]
fn rebinding_invalidates_optimisations() {
    for (one, other) in [
        ("fun f -> let x = 1 in f (); x", "fun f -> f (); 1"),
        ("fun f -> let x = 1 in f (); ()", "fun f -> f (); ()"),
        ("fun f -> let x = 1 in f (); x", "fun f -> let y = 1 in f (); y"),
        ("let x = 1 in update; x", "update; 1"),
        ("show 1", "\"1\""),
        ("module M^0 = { z = 1 } fun () -> M.z", "module M^0 = { z = 1 } fun () -> M^0.z"),
    ] {
        equiv(&["-e", one, "-e", other, "--contexts", "40"]).ok();
        reproduces(&json(&["--rebinding", "-e", one, "-e", other], 1)["witness"]);
    }
}

#[test]
fn running_for_ever_is_a_difference_only_if_it_is_proved() {
    let looping = "letrec f x = if x = 3 then f x else x in f";
    says(equiv(&["-e", "fun x -> x", "-e", looping]), 1, &["runs for ever", "it 3"]);
    says(
        equiv(&["-e", &format!("letrec f n = f (n + 1) in {STALE} if y = 1 then 0 else f 0 @update x <= 2")]),
        1,
        &["runs for ever"],
    );
    says(equiv(&["-e", "letrec f x = f x + 1 in f 0", "-e", "letrec g x = g x + 0 in g 1"]), 0, &["proved"]);

    let slow = "letrec f n = if n = 0 then 3 else f (n - 1) in fun x -> if x = 3 then f 100000 else x";
    says(equiv(&["-e", "fun x -> x", "-e", slow, "--max-steps", "500"]), 4, &["undecided", "it 3"]);
}

#[test]
fn misuse_is_refused() {
    equiv(&["-e", "1", "-e", "true"]).fails(3, &["no type in common", "int", "bool"]);
    equiv(&["-e", "thread a { () }", "-e", "()"]).fails(2, &["threads"]);
    equiv(&["-e", "1", "-e", "1", "-e", "1"]).fails(2, &["one program, or two terms"]);
    equiv(&["--rebinding", "-e", "1"]).fails(2, &["two terms"]);
    equiv(&["--solver", "guess", "-e", "1", "-e", "1"]).fails(2, &["z3"]);
    equiv(&["-", "-"]).fails(2, &["standard input"]);
    equiv(&[]).fails(2, &[]);
}
