//! OCaml programs: what they mean, what is refused, and how they meet rebinding.
//!
//! The `.out` file beside each program in `tests/ocaml/` is what OCaml prints.
#![cfg(feature = "cli")]

mod common;

use common::{Ran, calc, calc_with_input};
use std::path::Path;

const WAYS: [[&str; 2]; 4] =
    [["stepper", "construct"], ["stepper", "redex"], ["stepper", "destruct"], ["machine", "construct"]];

fn on(text: &str, arguments: &[&str]) -> Ran {
    calc_with_input(&[arguments, &["-", "--syntax", "ocaml"]].concat(), text.as_bytes())
}

#[track_caller]
fn gives(text: &str, expected: &str) {
    for [engine, strategy] in WAYS {
        let out = on(text, &["run", "--engine", engine, "-s", strategy]).out;
        assert_eq!(out.trim_end(), expected, "{text} on the {engine} at {strategy} time");
    }
}

/// The results at construct, redex and destruct time.
fn results(text: &str) -> [String; 3] {
    ["construct", "redex", "destruct"].map(|strategy| on(text, &["run", "-s", strategy]).out.trim_end().to_owned())
}

#[test]
fn every_strategy_and_engine_prints_what_ocaml_does() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/ocaml");
    let files = [folder.join("later"), folder].into_iter().flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let programs: Vec<_> =
        files.map(|file| file.unwrap().path()).filter(|path| path.extension().is_some_and(|it| it == "ml")).collect();
    assert!(programs.len() >= 40);
    for program in programs {
        let expected = std::fs::read_to_string(program.with_extension("out")).unwrap();
        for [engine, strategy] in WAYS {
            let ran = calc(&["run", program.to_str().unwrap(), "--engine", engine, "--strategy", strategy]);
            assert_eq!(ran.out, expected, "{program:?} on the {engine} at {strategy} time: {}", ran.err);
        }
    }
}

#[test]
fn a_last_expression_is_printed_as_the_toplevel_prints_it() {
    gives("let x = 1;; x, 'c', Some (-1), [Ok ()], ref \"\\t\"", r#"(1, 'c', Some (-1), [Ok ()], {contents = "\t"})"#);
    gives("type t = {a : int; mutable b : t list};; {b = []; a = 1}", "{a = 1; b = []}");
    gives("print_string \"only this\"", "only this");
    gives("1;; let x = 2", "");
}

#[test]
fn operands_are_evaluated_left_to_right_and_integers_are_exact() {
    gives("let p n = print_int n; n;; ignore (p 1 + p 2, p 3 :: [p 4])", "1234");
    gives("max_int + 1", "4611686018427387904");
}

#[test]
fn a_shared_label_belongs_to_the_evident_type() {
    let types = "type person = {age : int; name : string} type pet = {mutable age : int; name : string}";
    gives(&format!("{types} let older (p : person) = {{p with age = p.age + 1}};; older"), "<fun>");
    gives(&format!("{types} let f (p : person) = fun p -> p.age <- 1;; f"), "<fun>");
}

#[test]
fn a_shared_constructor_belongs_to_the_evident_type() {
    let types = "type a = A | B of int type b = B | C";
    gives(&format!("{types} let f = function A -> 1 | B n -> n;; f A"), "1");
    gives(&format!("{types} let f (x : a) = match x with B n -> n | A -> 1;; f A"), "1");
    gives("type t = E | F exception E;; match raise E with F -> 1 | exception E -> 0 | _ -> 2", "0");
    gives("module M = struct type t = A | B end;; match M.B with M.A -> 1 | B -> 2", "2");
}

#[test]
fn the_labels_of_an_inline_record_hide_no_others() {
    let types = "type r = {x : int} type t = A of {x : int} | B of {x : int}";
    gives(
        &format!("{types} let f = function A {{x}} -> x | B r -> -r.x;; f (A {{x = 1}}), f (B {{x = 2}}), {{x = 3}}"),
        "(1, -2, {x = 3})",
    );
    let types = "type r = {x : int; y : int} type t = A of {y : int; x : int}";
    gives(&format!("{types};; A {{y = compare {{x = 1; y = 2}} {{x = 2; y = 1}}; x = 0}}"), "A {y = -1; x = 0}");
}

#[test]
fn an_alias_has_the_type_of_its_pattern() {
    let map = "let map f = function Ok x -> Ok (f x) | Error _ as e -> e";
    gives(&format!("{map};; map string_of_int (Ok 1), map succ (Error 'e')"), r#"(Ok "1", Error 'e')"#);
    gives(
        "let f = function (_, _, None) as t -> t | (a, b, Some _) -> (a, b, Some 'c');; f (1, 2, Some 3)",
        "(1, 2, Some 'c')",
    );
    on("let f = function Some _ as x -> x | None -> None;; f (Some 1) = Some true", &["run"]).fails(3, &["mismatch"]);
}

#[test]
fn an_abbreviation_is_resolved_once() {
    let doublings: String = (0..60).map(|n| format!("type t{} = (t{n} * t{n}) p ", n + 1)).collect();
    gives(&format!("type 'a p = int type t0 = int {doublings};; (1 : t60)"), "1");
}

#[test]
fn a_computed_record_before_with_needs_brackets() {
    let text = |base| format!("type t = {{a : int; b : int}} let r = ref {{a = 1; b = 2}};; {{{base} with a = 3}}");
    for base in ["!r", "r.contents", "(Fun.id !r)"] {
        gives(&text(base), "{a = 3; b = 2}");
    }
    on(&text("match 0 with _ -> !r"), &["run"]).fails(3, &["needs brackets"]);
}

#[test]
fn any_selection_can_be_assigned() {
    gives("type t = {mutable n : int} let r = ref {n = 0};; (!r).n <- 1; !r.n <- !r.n + 1; !r", "{n = 2}");
    on("let r = ref 0;; !r <- 1", &["run"]).fails(3, &["only a mutable field"]);
}

#[test]
fn what_is_left_out_is_refused_by_name() {
    for (text, name) in [
        ("1.5", "floats"),
        ("let x = 1;; 2e3", "floats"),
        ("let f x = x +. x", "floats"),
        ("let a = [|1|]", "arrays"),
        ("let f a = a.(0)", "arrays"),
        ("module F (X : S) = struct end", "functors"),
        ("module type S = sig end", "signatures"),
        ("let o = object end", "objects"),
        ("let f ~x = x", "labelled"),
        ("let x = `A", "polymorphic variants"),
        ("let x = lazy 1", "`lazy`"),
        ("let () = Printf.printf \"a\"", "`Printf`"),
        ("let rec ones = 1 :: ones", "recursive values"),
        ("let exception E in 1", "local exceptions"),
        ("let exception E of int in 1", "local exceptions"),
        ("List.memq", "uses `==`"),
        ("let f x = -. x", "floats"),
        ("let x = 1L", "`int64`"),
        ("type t = [] | (::) of int * t", "`[]` and `(::)`"),
        ("(::) (1, [])", "`[]` and `(::)`"),
    ] {
        on(text, &["run"]).fails(3, &["leaves out", name]);
    }
    on("let l = [1];; l == l", &["run"]).fails(1, &["leaves out `==`"]);
}

#[test]
fn a_failure_is_raised_where_it_is_written() {
    for engine in ["stepper", "machine"] {
        on("let x = 1\nlet f () = failwith \"no\";; f ()", &["run", "--engine", engine])
            .fails(1, &["Failure \"no\"", ":2:12"]);
    }
    assert!(on("failwith (\"a\" ^ \"b\")", &["step"]).out.contains("failwith «\"ab\"»"));
}

#[test]
fn a_trace_shows_the_parameter_behind_a_pattern_when_it_is_the_redex() {
    assert!(on("let f (a, b) = a;; f (1, 2)", &["step", "-s", "redex"]).ok().contains("let (a, b) = ⟦_p⟧"));
}

#[test]
fn the_words_of_the_calculus_give_way_to_the_program() {
    gives("let update x = x + 1 let mark = 3 let send a b = a + b;; send (update mark) 1", "5");
}

#[test]
fn functions_of_one_group_are_updated_one_by_one() {
    let text = "let rec f n = if n = 0 then \"f\" else g (n - 1) and g n = if n = 0 then \"g\" else f (n - 1)
        ;; update; f 0, f 1
        ;; @update g <= fun _ -> \"new\"";
    assert_eq!(results(text), [r#"("f", "g")"#, r#"("f", "new")"#, r#"("f", "new")"#]);
}

#[test]
fn the_binders_of_the_library_cannot_be_updated() {
    let text = "List.map (fun n -> update; n + 1) [1; 2];; @update f <= fun _ -> 0";
    assert_eq!(results(text), ["[2; 3]"; 3]);
}

#[test]
fn a_trace_steps_over_the_library_unless_asked() {
    let shows_inside = |flags: &[&str]| on("List.length [1; 2]", &[&["step"], flags].concat()).ok().contains("match");
    assert_eq!([shows_inside(&[]), shows_inside(&["--library"])], [false, true]);
}

#[test]
fn the_library_is_no_way_round_a_sandbox() {
    for call in ["print_string \"leak\"", "print_endline \"leak\"", "List.iter print_endline [\"leak\"]"] {
        let text = format!(
            "let p = mark M in marshal M (fun () -> {call})
            let print (_ : string) = ()
            let () = mark N in unmarshal N p ()"
        );
        // At construct time no binder is left to be a sandbox.
        assert_eq!(results(&text), ["leak", "", ""], "{call}");
    }
}
