//! `calc specialize` on the calculus: the examples, the residuals that are wanted, and the command line.
#![cfg(feature = "cli")]

mod common;

use common::{calc, calc_with_input};
use serde_json::Value;

/// On one line, with single spaces.
fn flat(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn with_arguments<'a>(start: &[&'a str], arguments: &[&'a str]) -> Vec<&'a str> {
    start.iter().copied().chain(arguments.iter().flat_map(|argument| ["--arg", argument])).collect()
}

#[track_caller]
fn residual(program: &str, arguments: &[&str]) -> String {
    flat(&calc(&with_arguments(&["specialize", "-e", program], arguments)).ok())
}

/// The residual of an example, after checking that on `input` it gives the source's result in fewer steps by `factor`.
#[track_caller]
fn example(name: &str, known: &[&str], input: &str, factor: f64) -> String {
    let file = format!("examples/specialize/{name}.calc");
    let residual = calc(&with_arguments(&["specialize", &file], &[known, &["?"]].concat())).ok();
    let run = |program: &[&str], arguments: &[&str]| -> Value {
        let start = [&["run", "--engine", "stepper", "--format", "json"], program].concat();
        serde_json::from_str(&calc(&with_arguments(&start, arguments)).ok()).unwrap()
    };
    let (before, after) = (run(&[&file], &[known, &[input]].concat()), run(&["-e", &residual], &[input]));
    assert_eq!((&before["value"], &before["output"]), (&after["value"], &after["output"]));
    let steps = |report: &Value| report["steps"].as_f64().unwrap();
    assert!(steps(&before) >= factor * steps(&after), "{before} {after}");
    flat(&residual)
}

#[test]
fn known_control_is_unrolled_and_work_is_shared() {
    assert_eq!(example("power", &["5"], "2", 4.0), "fun x -> let h = x * x in x * (h * h)");
}

#[test]
fn each_known_configuration_gets_a_function() {
    assert_eq!(
        example("ackermann", &["2"], "3", 2.0),
        "let rec ack_1 n = if n = 0 then 2 else ack_1 (n - 1) + 1 in \
         let rec ack_2 n = if n = 0 then 3 else ack_1 (ack_2 (n - 1)) in ack_2"
    );
}

#[test]
fn a_counter_under_an_unknown_test_is_generalised() {
    assert_eq!(
        example("counter", &["0"], "5", 1.0),
        "fun n -> let rec count i = if i >= n then i * 2 else count (i + 1) in count 0"
    );
}

#[test]
fn what_an_update_can_observe_stays() {
    let residual = example("rebindable", &["3"], "1", 1.5);
    assert!(residual.starts_with("let rate : int = 2 in let rec power : int -> int -> int ="), "{residual}");
    assert!(residual.ends_with(
        "let n : int = 3 in fun (x : int) -> let p : int = x * (x * (x * 1)) in update; rate * p @update rate <= 10"
    ));
}

#[test]
fn interpreters_become_compilers() {
    assert_eq!(
        example("registers", &["[IfZero 5; AddY; AddY; SubX; Goto 0; Halt]"], "8", 10.0),
        "let rec go_0 x y = if x = 0 then y else go_0 (x - 1) (y + 2) in fun start -> go_0 start 0"
    );
    let compiled = [example("evaluator", &[], "4", 10.0), example("while", &[], "4", 10.0)];
    for residual in compiled {
        assert!(!residual.contains(|c: char| c.is_uppercase() || c == '"' || c == '['), "{residual}");
    }
    let matcher = example("matcher", &["[1; 1; 2]"], "[1; 2; 1; 1; 1; 2]", 1.5);
    assert!(!matcher.contains("pattern") && !matcher.contains("prefix"), "{matcher}");
}

#[test]
fn a_stack_machine_loses_its_stack() {
    let machine = "type i = Push of int | Dup | Swap | Over | Mul | Sub | Jz of int | Jmp of int | Halt in
        let rec nth l i = match l with [] -> Halt | h :: t -> if i = 0 then h else nth t (i - 1) in
        fun code x -> let rec go pc s = match (nth code pc, s) with
          | (Push n, s) -> go (pc + 1) (n :: s)
          | (Dup, a :: s) -> go (pc + 1) (a :: a :: s)
          | (Swap, a :: b :: s) -> go (pc + 1) (b :: a :: s)
          | (Over, a :: b :: s) -> go (pc + 1) (b :: a :: b :: s)
          | (Mul, a :: b :: s) -> go (pc + 1) (a * b :: s)
          | (Sub, a :: b :: s) -> go (pc + 1) (b - a :: s)
          | (Jz target, a :: s) -> go (if a = 0 then target else pc + 1) s
          | (Jmp target, s) -> go target s
          | (Halt, _ :: a :: _) -> a
          | _ -> raise Div
        in go 0 [x]";
    assert_eq!(
        residual(machine, &["[Push 1; Swap; Dup; Jz 11; Swap; Over; Mul; Swap; Push 1; Sub; Jmp 2]", "?"]),
        "let rec go_2 s s1 = if s = 0 then s1 else go_2 (s - 1) (s * s1) in fun x -> go_2 x 1"
    );
}

#[test]
fn branches_stay_apart_if_a_test_needs_to_know_which_was_taken() {
    let program = "type t = No | Yes of string in
        let find x = if x > 0 then Yes \"key\" else No in
        fun x -> match find x with No -> 0 | Yes name -> if name = \"key\" then x else 2";
    assert_eq!(residual(program, &["?"]), "fun x -> if x > 0 then x else 0");
}

#[test]
fn higher_order_functions_are_specialised_for_their_arguments() {
    let program = "let rec map f l = match l with [] -> [] | h :: t -> f h :: map f t in fun k -> map (fun x -> x * k)";
    assert_eq!(
        residual(program, &["2", "?"]),
        "let rec map l = match l with | [] -> [] | h :: t -> h * 2 :: map t in map"
    );
}

#[test]
fn effects_keep_their_order_and_number() {
    let program =
        "let r = ref 0 in let tick x = r := x; print \"t\"; x in fun a b -> let u = tick a in let _ = tick b in u + u";
    assert_eq!(
        residual(program, &["?", "3"]),
        "let r = ref 0 in fun a -> r := a; print \"t\"; r := 3; print \"t\"; a + a"
    );
    assert_eq!(residual("fun f -> let a = f 1 in let b = f 2 in b - a", &["?"]), "fun f -> let a = f 1 in f 2 - a");
    assert_eq!(residual("fun x -> let _ = 1 / x in let _ = x + 1 in 0", &["?"]), "fun x -> let _ = 1 / x in 0");
}

#[test]
fn errors_stay_on_their_paths() {
    assert_eq!(
        residual("fun d x -> if x > 0 then x else 1 / d", &["0", "?"]),
        "fun x -> if x > 0 then x else raise Div"
    );
    let untyped = calc(&["specialize", "--untyped", "--arg", "?", "-e", "fun x -> if x then 1 + 1 else fst 3"]).ok();
    assert_eq!(untyped, "fun x -> if x then 2 else fst 3\n");
}

#[test]
fn known_exceptions_go_straight_to_their_handlers() {
    let program = "exception Found of int in
        let rec find l x = match l with [] -> 0 | h :: t -> if h = x then raise (Found h) else 1 + find t x in
        fun l x -> try find l x with Found n -> n * 100";
    assert_eq!(residual(program, &["[1; 2]", "?"]), "fun x -> if 1 = x then 100 else if 2 = x then 200 else 2");
}

#[test]
fn an_endless_known_loop_is_left_in_the_residual() {
    let program = "let rec loop n = print (show n); loop (n + 1) in fun x -> if x = 0 then 1 else loop 0";
    assert_eq!(residual(program, &["?"]), program);
}

#[test]
fn parameters_keep_their_types() {
    assert_eq!(residual("fun n x -> if n = 0 then 1 else x + 1", &["0", "?"]), "fun (_ : int) -> 1");
    let record = "let get (r : {a : int, b : bool}) = r.a in fun r -> get r";
    assert_eq!(residual(record, &["?"]), "fun (r : {a : int, b : bool}) -> r.a");
    assert_eq!(residual("fun x -> update; x", &["?"]), "fun (x : 't1) -> update; x");
}

#[test]
fn a_function_argument_still_sees_the_declarations() {
    let program = "type t = A | B in fun f -> match A with A -> f 1 | B -> 0";
    assert_eq!(residual(program, &["?"]), "type t = A | B in fun (f : int -> int) -> f 1");
}

#[test]
fn modules_are_unfolded_until_an_update_may_have_come() {
    let module =
        "module M^1 = { abstract type t = Box of int, make n = Box n, get b = match b with Box n -> n, k = 2 }";
    assert_eq!(residual(&format!("{module} fun x -> M.get (M.make x) * M.k"), &["?"]), "fun x -> x * 2");
    let updated = residual(&format!("{module} fun x -> let p = x * M.k in update; p * M.k"), &["?"]);
    assert!(updated.ends_with("fun x -> let p = x * 2 in update; p * M.k"), "{updated}");
}

/// Ordinary inlining gets each of these wrong under some strategy.
#[test]
fn rebinding_is_respected_under_every_strategy_and_any_update() {
    let cases = [
        ("fun k x -> let p = fst (k, 0) in update; p + x", "k <= 50"),
        ("fun k x -> let p = (match k with 0 -> 1 | y -> y) in update; p + x", "k <= 50"),
        ("fun k x -> let p = (match (x, 1) with (0, 2) -> 1 | (y, _) -> y) in update; p + k", "x <= 50"),
        ("fun k x -> let add a = fun b -> a + b in let g = add k in update; g x", "k <= 50"),
        ("fun k x -> let f = (let w = k in fun () -> update; w + x) in f () * 100 + f ()", "w <= 50"),
        ("fun k x -> let poll () = update in let w = k + 1 in poll (); w + x", "w <= 50"),
        ("fun k x -> let u = (let w = k in w + 1) in update; u + x", "w <= 50"),
        ("fun k x -> let id g = g in let h = id (fun () -> update; k + x) in h ()", "g <= fun () -> 50"),
        ("let rec loop k x = if k = 0 then x else (update; loop (k - 1) (x + 1)) in loop", "loop <= fun a b -> 50"),
        ("fun k x -> mark M in let p = marshal M (fun () -> k + 1) in let k = x in mark N in unmarshal N p ()", "skip"),
        ("fun k x -> let p = (let u = k in mark M in marshal M 1) in mark N in unmarshal N p + x", "skip"),
        ("fun k -> fst ((mark M in fun x -> let p = marshal M x in mark N in unmarshal N p + k), 0)", "skip"),
        ("module M^1 = { z = 1 } fun k x -> update; (if k > 0 then x else M.z + 1, M.z)", "module M^2 = { z = \"a\" }"),
    ];
    for (program, update) in cases {
        for strategy in ["construct", "redex", "destruct"] {
            let residual = calc(&["specialize", "-s", strategy, "-e", program, "--arg", "3", "--arg", "?"]).ok();
            let run = |program, arguments| {
                let ran = calc(&with_arguments(&["run", "-s", strategy, "-e", program, "--update", update], arguments));
                (ran.status, ran.out)
            };
            assert_eq!(run(program, &["3", "7"]), run(&residual, &["7"]), "{strategy}: {program}\n{residual}");
        }
    }
}

#[test]
fn a_returned_function_sees_the_module_that_an_earlier_call_loaded() {
    let program = |code| format!("module M^1 = {{ k = 2 }} {code} @update module M^2 = {{ k = 3 }}");
    let cases: [(_, &[&str]); 4] = [
        ("fun u -> let p = M.k + 0 in update; p", &[]),
        ("fun n u -> let p = M.k + n in update; p", &["0"]),
        ("fun n u -> let p = M.k + n in update; p", &["?"]),
        ("fun n u -> if M.k = 2 then (update; n) else 1", &["?"]),
    ];
    for (code, arguments) in cases {
        for strategy in ["construct", "redex", "destruct"] {
            let program = program(code);
            let residual =
                calc(&with_arguments(&["specialize", "--verify", "-s", strategy, "-e", &program], arguments));
            assert!(residual.ok().contains("M.k"), "{strategy}: {program}");
        }
    }
    let applied_once = residual(&program("fun u -> let p = M.k + 0 in update; p"), &["?"]);
    assert!(applied_once.contains("let p = 2 in update"), "{applied_once}");
}

#[test]
fn a_call_that_observes_is_unfolded_with_its_binders() {
    let program = "let work a b = let p = a * a + b in update; p in fun x -> work 3 x";
    let residual = residual(program, &["?"]);
    assert!(residual.ends_with("let a : int = 3 in let b : int = x in let p : int = 9 + x in update; p"), "{residual}");
}

#[test]
fn threads_are_specialised_unless_their_turns_would_change() {
    let sum = "let rec sum n = if n = 0 then 0 else n + sum (n - 1) in print (show (sum 20))";
    assert_eq!(residual(&format!("thread a {{ {sum} }}"), &[]), "thread a { print \"210\" }");
    let ran = calc(&["specialize", "--explain", "-e", &format!("thread a {{ {sum} }} thread b {{ print \"b\" }}")]);
    assert!(ran.err.contains("kept the whole program") && ran.ok().contains("sum 20"));
}

#[test]
fn explanations_and_verification_leave_standard_output_a_program() {
    let ran =
        calc(&["specialize", "examples/specialize/counter.calc", "--arg", "0", "--arg", "?", "--explain", "--verify"]);
    for words in ["line 3: generalised `i` in `count`", "verified on 20 inputs", "times fewer"] {
        assert!(ran.err.contains(words), "{}", ran.err);
    }
    assert_eq!(calc_with_input(&["check", "-"], ran.ok().as_bytes()).ok(), "int -> int\n");

    let json =
        calc(&["specialize", "-e", "(fun f -> f 1) (fun x -> x)", "--verify", "--explain", "--format", "json"]).ok();
    let json: Value = serde_json::from_str(&json).unwrap();
    assert_eq!((json["residual"].as_str(), json["verification"]["residual_steps"].as_u64()), (Some("1\n"), Some(0)));
}

#[test]
fn verification_that_decides_nothing_says_so() {
    let program = "let rec f x = f x in f";
    calc(&["specialize", "-e", program, "--arg", "?", "--verify", "--max-steps", "50"]).fails(4, &["not verified"]);
}

#[test]
fn bad_arguments_are_errors() {
    calc(&["specialize", "-e", "fun x -> x + 1", "--arg", "true"]).fails(3, &["expected int", "--arg"]);
    calc(&["specialize", "-e", "fun x -> x + 1", "--arg", "1", "--arg", "?"]).fails(3, &["expected a function"]);
    calc(&["specialize", "-e", "fun x -> x", "--arg", "(1, ?)"]).fails(3, &["--arg"]);
    calc(&["specialize", "-e", "thread a { () }", "--arg", "?"]).fails(2, &["takes no arg"]);
}

#[test]
fn verification_uses_a_function_in_the_result() {
    let verify = |program, flags: &[&str]| calc(&[&["specialize", "--verify", "-e", program], flags].concat());
    // On some argument the source reaches the limit and the faster residual does not.
    let sum = "let rec sum n = if n < 1 then 0 else n + sum (n - 1) in fun x -> if x = 3 then sum 200 else x";
    verify(sum, &["--max-steps", "100"]).fails(0, &["verified with", "probes on 1 input"]);
    verify("fun x -> x x", &["--untyped"]).fails(4, &["not verified", "without a type"]);
}
