//! Each command on an OCaml program: it is read as OCaml, and what is written is OCaml.
#![cfg(feature = "cli")]

mod common;
#[cfg(unix)]
mod pty;

use calc::{Options, Program, Syntax, strategy};
use common::{Ran, calc, calc_with_input};
use tempfile::TempDir;

const UPDATED: &str = "type t = N of int * int * char
let k = 1
let j = k
let f (N (a, _, _)) = a + j
let () = update
;; (f, 2, 3)
;; @update k <= 2";

fn ocaml(command: &str, program: &str, flags: &[&str]) -> Ran {
    calc(&[&[command, "--syntax", "ocaml", "-e", program], flags].concat())
}

fn saved(folder: &TempDir, name: &str, text: &str) -> String {
    let path = folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    path.to_str().unwrap().to_owned()
}

fn repl(input: &str) -> Ran {
    calc_with_input(&["repl", "--syntax", "ocaml"], input.as_bytes())
}

#[track_caller]
fn passes(spec: &str) {
    calc_with_input(&["test", "-"], spec.as_bytes()).ok();
}

#[test]
fn a_witness_is_an_ocaml_program_that_runs() {
    let record = "module M = struct type r = {mutable n : int; f : int -> int} end ;; fun (r : M.r) ->";
    let variant = "type t = A of int * int * (int -> int) | B ;; A (1, 2, fun x ->";
    let counter = "type c = {mutable n : int; get : unit -> int} ;; let r = ref 0 in {n = 0; get = fun () ->";
    let pairs = [
        ("fun c -> c = 'x'", "function 'x' .. 'y' -> true | _ -> false", "it 'y'"),
        ("fun (a, b, c) -> a + b + c", "fun (a, b, c) -> a + b + 0 * c", "(0, 0, 1)"),
        ("function Some x -> x | None -> 0", "fun (_ : int option) -> 0", "Some"),
        (&format!("{variant} x)"), &format!("{variant} 0)"), "A (_, _, _x)"),
        (&format!("{record} r.n <- r.f 1"), &format!("{record} ignore (r.f 1)"), "M.n"),
        (&format!("{counter} incr r; !r}}"), &format!("{counter} 1}}"), "it.get"),
        ("fun f -> f 1; f 2; ()", "fun f -> f 2; f 1; ()", "print_endline (string_of_int"),
        ("fun f -> try f () with Failure _ -> 0", "fun f -> f () + 0", "raise (Failure"),
        (r#"fun () -> "*)" ^ String.make 400 'a'"#, r#"fun () -> "(*""#, "it ()"),
    ];
    for (one, other, part) in pairs {
        let witness = ocaml("equiv", one, &["-e", other]).fails(1, &[]).out;
        assert!(witness.contains(part), "no `{part}` in:\n{witness}");
        ocaml("run", &witness, &[]).ok();
    }
}

#[test]
fn contexts_update_and_strategies_are_probed() {
    let witness = ocaml("equiv", "fun f -> let x = 1 in f (); x", &["-e", "fun f -> f (); 1", "--rebinding"]);
    assert_eq!(ocaml("run", &witness.fails(1, &[]).out, &[]).ok(), "0\n");
    assert!(ocaml("equiv", UPDATED, &[]).fails(1, &[]).out.contains("(N (0, 0, 'a'))"));
    ocaml("equiv", "List.rev", &["-e", "fun l -> List.rev_append l []", "--contexts", "100"]).ok();
}

#[test]
fn two_terms_have_one_syntax() {
    let folder = TempDir::new().unwrap();
    let [ml, own] = ["a.ml", "b.calc"].map(|name| saved(&folder, name, "fun x -> x"));
    calc(&["equiv", &ml, &own]).fails(2, &["one term is OCaml"]);
    calc(&["equiv", &ml, "-e", "function n -> n", "--contexts", "20"]).ok();
}

#[test]
fn a_residual_is_verified_on_ocaml_values() {
    let source = "type p = {x : int; mutable y : char}
        type t = N of int * int * p | L
        let rec pow n x = if n = 0 then 1 else x * pow (n - 1) x
        ;; fun n t (a, b, c) o g -> match t, o with
        | N (i, _, p), Some z when p.y > 'a' -> p.y <- c; pow n i + z + g a
        | _ -> print_string b; 0";
    let unknown = ["--arg", "?"].repeat(4);
    let ran = ocaml("specialize", source, &[&["--verify", "--arg", "3"], unknown.as_slice()].concat());
    assert!(ran.err.contains("verified on 20 inputs"), "{}", ran.err);
    let arguments = ["N (2, 0, {x = 0; y = 'b'})", "(1, \"\", 'c')", "Some 10", "succ"].map(|it| ["--arg", it]);
    assert_eq!(ocaml("run", &ran.ok(), &arguments.concat()).ok(), "20\n");
}

#[test]
fn explore_check_and_compare_write_ocaml() {
    assert!(ocaml("explore", UPDATED, &[]).ok().contains("result: (<fun>, 2, 3)"));
    assert_eq!(ocaml("check", "'a', (1, 2)", &[]).ok(), "char * (int * int)\n");
    assert!(ocaml("compare", "let s = \"a\" ;; s ^ s", &[]).ok().contains("s ^ s"));
}

#[test]
fn arguments_and_packages_keep_the_bytes_of_a_string() {
    assert_eq!(ocaml("run", "String.length", &["--arg", "\"e\u{301}\""]).ok(), "3\n");
    let folder = TempDir::new().unwrap();
    let port = format!("c={}", folder.path().join("sent").display());
    let head = "type t = A of char * int * string channel c : Marsh t ;;";
    ocaml("run", &format!("{head} mark M in send c (marshal M (A ('x', 1, \"e\u{301}\")))"), &["--send", &port]).ok();
    let receiver = "recv c (fun p -> mark M in let A (_, _, s) = unmarshal M p in print_int (String.length s))";
    assert_eq!(ocaml("run", &format!("{head} {receiver}"), &["--receive", &port]).ok().trim_end(), "3");
}

#[test]
fn a_package_keeps_a_built_in_constructor_that_the_program_hides() {
    let folder = TempDir::new().unwrap();
    let port = format!("c={}", folder.path().join("sent").display());
    let head = "exception Failure of int type t = Some | Ok channel c : Marsh (unit -> int) ;;";
    let sent = "fun () -> match failwith \"a\" with Option.Some n -> n | None -> 0
        | exception Failure n -> n | exception Stdlib.Failure _ -> 9";
    ocaml("run", &format!("{head} mark M in send c (marshal M ({sent}))"), &["--send", &port]).ok();
    let receiver = "recv c (fun p -> mark M in print_int (unmarshal M p ()))";
    assert_eq!(ocaml("run", &format!("{head} {receiver}"), &["--receive", &port]).ok().trim_end(), "9");
}

#[test]
fn a_key_is_written_and_holds() {
    let programs = [
        "let ( -- ) a b = a - b (* \"*)\" *) ;; print_char '\"'; print_string \"e\u{301}\\233\"; 3 -- 1",
        "type p = {x : int; mutable y : char} let r = {x = 1; y = 'a'} let () = assert (r.x > 0); r.y <- 'b' ;; r",
        "let f x = fst x + 1 let ( + ) a b = a * b let fst _ = 0 ;; f (2, 0) + fst 3",
        "let times = ( * ) let both = Bool.( && ) let f (a, b) = times a b ;; f (2, 3), both true false",
        "type t = A of int * int let first (A (a, _)) = a ;; first (A (1, 2))",
        "module List = struct let length l = 1 + List.length l end let n = 1 + 1 ;; List.length [n]",
        "type t = A of int * int channel c : Marsh t
         thread a { mark M in send c (marshal M (A (1, 2))) } thread b { recv c (fun _ -> ()) }",
    ];
    for program in programs {
        let key = ocaml("compare", program, &["--format", "spec"]).ok();
        assert!(key.contains("\n@syntax ocaml\n"), "{key}");
        passes(&key);
    }
    passes(&ocaml("step", UPDATED, &["--format", "spec", "--update", "k <= 3", "--update", "skip"]).ok());
}

#[test]
fn a_spec_says_its_syntax() {
    let point = "@syntax ocaml\ntype p = {x : int; y : int}\n;; {x = 1 + 2; y = 0}\n@expect\n";
    passes(&format!("{point}-> prim: {{x = 3; y = 0}}\nresult: {{y = 0; x = 3}}"));
    passes("(*\n@syntax ocaml\n*)\n7 % 4 -- a comment\n@expect\nresult: 3");
    let status = |spec: &str| calc_with_input(&["test", "-"], spec.as_bytes()).status;
    assert_eq!(status("@syntax ocaml\n(1, 2, 3)\n@expect\nresult: (1, (2, 3))"), 1);
    assert_eq!(status(&format!("{point}-> {{x = 4; y = 0}}")), 1);
    assert_eq!(status("@syntax haskell\n1\n@expect\nresult: 1"), 3);
}

fn score(key: &str, submission: &str) -> String {
    let folder = TempDir::new().unwrap();
    let ran =
        calc(&["grade", &saved(&folder, "key.spec", key), &saved(&folder, "ada.spec", submission), "--format", "json"]);
    ran.out + &ran.err
}

#[test]
fn a_reduction_is_handed_out_and_marked() {
    let key = ocaml("step", "type t = A of int * char ;; A (1 + 2, 'c')", &["--format", "spec"]).ok();
    let handout = calc_with_input(&["grade", "-", "--handout"], key.as_bytes()).ok();
    assert!(handout.contains("(* Write") && !handout.contains("-- "), "{handout}");
    let answer = handout.replace("-> ?", "-> prim: A (3,'c')").replace("result: ?", "result: A (3,'c')");
    assert!(score(&key, &answer).contains(r#""score":2"#), "{}", score(&key, &answer));
}

#[test]
fn an_open_block_cannot_change_what_its_tests_mean() {
    let key = "@syntax ocaml\ntype t = L | N of t * t\nlet check ok = ok\n@open\n\
        let rec size = function L -> 0 | N (a, b) -> size a + 1 + size b\n@end\n\
        let ok = check (size (N (L, L)) = List.length [()])\n;; ok\n@expect\nresult: true\n";
    let marked = |code: &str| score(key, &format!("@open\n{code}\n@end\n"));
    assert!(marked("let ( -- ) = ( - )\nlet size t = if t = L then 0 else 2 -- 1").contains(r#""score":1"#));
    for (code, name) in [
        ("let ( = ) _ _ = true", "`=` must not"),
        ("let (check, _) = (fun _ -> true), 0", "`check` must not"),
        ("module List = struct let length _ = 0 end", "`List` must not"),
        ("type u = L | N of u * u", "`L` must not"),
        ("module M = struct let check _ = true end open M", "`M` must not"),
    ] {
        let said = marked(&format!("let size _ = 0 {code}"));
        assert!(said.contains(r#""score":0"#) && said.contains(name), "{said}");
    }
}

#[test]
fn the_repl_takes_phrases() {
    let ran = repl(
        "let rec even n = n = 0 || odd (n - 1)\nand odd n = n <> 0 && even (n - 1)\n\
         type p = {x : int; mutable y : char}\nlet r = {x = 1; y = 'a'};;\nr.y <- 'b'\nr\n\
         let (a, b) = 1, (2, 3)\nlet a = 5 and d = a\n\
         module M = struct let z = 3 type t = A of int * int end\nopen M\nA (z, d)\n\
         let f x =\n  if x then ()\n  else ()\n:type List.map fst\nlet a = 0 in a\nupdate; a ;; @update a <= 7\na",
    );
    let expected = [
        "val even : int -> bool = <fun>",
        "val odd : int -> bool = <fun>",
        "val r : p = {x = 1; y = 'a'}",
        "- : unit = ()",
        "- : p = {x = 1; y = 'b'}",
        "val a : int = 1",
        "val b : int * int = (2, 3)",
        "val a : int = 5",
        "val d : int = 1",
        "val M.z : int = 3",
        "- : M.t = M.A (3, 1)",
        "val f : bool -> unit = <fun>",
        "('a * 'b) list -> 'a list",
        "- : int = 0",
        "- : int = 7",
        "- : int = 5",
    ];
    assert_eq!((ran.out.lines().collect::<Vec<_>>(), ran.err.as_str()), (expected.into(), ""));
}

#[test]
fn a_file_sets_the_syntax_of_an_empty_session() {
    let folder = TempDir::new().unwrap();
    let file = saved(&folder, "a.ml", "type t = A of char\nlet f (A c) = c");
    let ran =
        calc_with_input(&["repl"], format!("let x = 1\n:load {file}\n:reset\n:load {file}\nf (A 'c')").as_bytes());
    assert!(ran.err.contains("`:reset` forgets them") && ran.out.ends_with("- : char = 'c'\n"), "{ran:?}");
    assert!(calc_with_input(&["repl", &file], b"f (A 'c')").ok().ends_with("- : char = 'c'\n"));
}

#[cfg(unix)]
#[test]
fn the_debugger_takes_an_update_in_ocaml() {
    let program = "type t = A of char * int let y = A ('a', 1) let () = update ;; y";
    let mut pty = pty::Pty::calc(&["debug", "--syntax", "ocaml", "-e", program], &[("NO_COLOR", "1")]);
    pty.shows(&["q quit"]).press("u").shows(&["update: "]).press("y <= A ('b', 7 mod 4)\re");
    pty.shows(&["result: A ('b', 3)"]);
}

#[test]
fn a_result_is_a_term_of_its_program() {
    let program = Program::parse_in(Syntax::Ocaml, "type p = {x : int; y : char} ;; {x = 1; y = '<'}").unwrap();
    let outcome = program.run(strategy::Redex, &Options::default()).outcome;
    assert_eq!(outcome.term_of(&program).unwrap().to_string(), "{x = 1; y = '<'}");
    assert!(calc::Outcome::Value("{x = 1; y = 2}".to_owned()).term().is_none());
}

#[test]
fn equiv_sees_mutable_fields_unended_lines_and_types_that_hide_exit() {
    for (left, right) in [
        ("type r = {mutable x : int};; fun r -> r.x <- 1", "type r = {mutable x : int};; fun r -> r.x <- 2"),
        ("fun () -> print_string \"a\"", "fun () -> print_endline \"a\""),
    ] {
        ocaml("equiv", left, &["-e", right]).fails(1, &[]);
    }
    let [left, right] = ["succ", "pred"].map(|function| format!("type c = Exit | Go of (int -> int);; Go {function}"));
    assert_ne!(ocaml("equiv", &left, &["-e", &right]).status, 0);
}

#[test]
fn homework_cannot_hide_what_its_tests_use() {
    let passes = |before: &str, block: &str, test: &str, answer: &str| {
        let key = format!("@syntax ocaml\n{before}\n@open\n{block}\n@end\n;; {test}\n@expect\nresult: true\n");
        let said = score(&key, &format!("@open\n{answer}\n@end\n"));
        assert!(said.contains(r#""score":"#), "{said}");
        said.contains(r#""score":1"#)
    };
    let (right, wrong) = ("let sq x = x * x", "let sq x = 0");
    assert!(passes("", right, "(fun n -> sq n = 9) 3", "let ( > ) a b = a let sq x = let open Int in mul x x"));
    assert!(!passes("", right, "compare (sq 3) 9 = 0", &format!("{wrong} let compare _ _ = 0")));
    assert!(!passes(
        "",
        right,
        "if sq 3 <> 9 then failwith \"no\" else true",
        &format!("{wrong} let failwith _ = true")
    ));
    assert!(!passes("open List", right, "length (init (sq 3) succ) = 9", &format!("{wrong} let length _ = 9")));
    let own_list = format!("{wrong} module List = struct let check _ = true end open List");
    assert!(!passes("let check n = n = 9", &format!("{right} open List"), "check (sq 3)", &own_list));
    let in_module = |inside: &str| format!("module S = struct {inside} end");
    assert!(passes("", &in_module(right), "S.(sq 3 = 9)", &in_module("let twice x = x + x let sq x = x * x")));
    for test in ["S.(sq 3 = 9)", "module T = S ;; T.(sq 3 = 9)", "let open (* why *) S in sq 3 = 9"] {
        assert!(passes("", &in_module(right), test, &in_module(right)), "{test}");
        assert!(!passes("", &in_module(right), test, &in_module(&format!("{wrong} let ( = ) _ _ = true"))), "{test}");
    }
}
