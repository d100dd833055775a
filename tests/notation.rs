//! The forms that `.calc` shares with OCaml and with the paper, and what is said of text in other notations.
#![cfg(feature = "cli")]

mod common;

use common::{Ran, calc_with_input};

fn run(text: &str) -> Ran {
    calc_with_input(&["run", "-"], text.as_bytes())
}

#[track_caller]
fn gives(text: &str, expected: &str) {
    assert_eq!(run(text).ok().trim_end(), expected, "{text}");
}

#[test]
fn the_notation_of_the_paper_is_read() {
    gives("(λx y. x - y) 3 ((\\x -> x) 1)", "2");
    gives("modules { module M⁰ = { f = λx. x + 1, g = 2 } } in M⁰.f M.g", "3");
    gives("let y = 1 in update; y\n@update {y ⇐ 2}", "2");
    let threads = "channel c : Marsh int
        t₁: mark M in c!(marshal M 5) | t₂: mark N in c?(λp. print (show (unmarshal N p)))";
    assert!(run(threads).ok().lines().next().unwrap().ends_with('5'));
}

#[test]
fn forms_of_ocaml_are_read() {
    gives("let rec even n = n = 0 || odd (n - 1) and odd n = n <> 0 && even (n - 1) in even 7", "false");
    gives("type p = int * int in (fun (x : p) -> Some x = Some (1, 2)) (1, 2)", "true");
    gives("match (1, [2]) with ((0 | 1) as n, [m]) when m > n -> m | _ -> 0", "2");
}

#[test]
fn the_keywords_of_ocaml_are_still_names() {
    gives("let mod = 1 in let function = 2 in let and = 3 in let when = 4 in mod + function + and + when", "10");
}

#[test]
fn what_ocaml_reads_otherwise_keeps_its_meaning_with_a_warning() {
    for (text, result, warning) in [
        ("let x = 5 in (let x = 1 in x, x)", "(1, 5)", "ends at the comma"),
        ("let x = 5 in [let x = 1 in x; x]", "[1; 5]", "ends at the `;`"),
        ("let p = {x = 1} in p.x <- 5", "false", "a comparison with a negated number"),
        ("let y_1 = 1 in mark M in let y_2 = 2 in marshal M (y_1 + y_2)", "<marshalled>", "`y#1` and `y#2`"),
    ] {
        let ran = run(text);
        assert!(ran.out.trim_end() == result && ran.err.contains(warning), "{text}: {}{}", ran.out, ran.err);
    }
    for text in ["let x = 5 in (let y = 1 in y, x)", "let y_1 = 1 in let y_2 = 2 in y_1 + y_2"] {
        assert_eq!(run(text).err, "");
    }
}

#[test]
fn the_errors_of_beginners_name_the_fix() {
    for (text, fix) in [
        ("let f n = if n = 0 then 1 else f (n - 1) in f 3", "let rec f"),
        ("λx. x x", "--untyped"),
        ("1 /= 2", "`<>`"),
        ("if True then 1 else 2", "`true`"),
        ("match [1] with [] -> 0 | x : xs -> 1", "`::`"),
        ("channel c : Chan (Marsh int) thread a { () }", "without `Chan`"),
        ("let x = 1\nlet () = print_int x", "--syntax ocaml"),
        ("module M¹ = {\n  f = λx. x\n  g = λy. y\n} M.f 1", "with a comma"),
    ] {
        run(text).fails(3, &[fix]);
    }
}

#[test]
fn a_unit_that_the_program_did_not_write_is_explained() {
    let explains = |text| run(text).err.contains("leaves open is taken to be `unit`");
    assert!(explains("let f x = 1 in let g x = x + 0 in update; g 1\n@update g <= fun x -> f x"));
    assert!(explains("let p = mark M in marshal M print in let print s = () in mark N in unmarshal N p"));
    assert!(!explains("let n = 1 in update; n\n@update n <= ()"));
}
