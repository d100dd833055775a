//! `calc repl`, through a pipe and on a real pseudo-terminal.
#![cfg(feature = "cli")]

mod common;
#[cfg(unix)]
mod pty;

use common::{Ran, calc_with_input};

fn piped(input: &str) -> Ran {
    let ran = calc_with_input(&["repl"], input.as_bytes());
    assert_eq!(ran.status, 0, "{}", ran.err);
    ran
}

#[track_caller]
fn answers(input: &str, expected: &[&str]) {
    let ran = piped(input);
    assert_eq!((ran.out.lines().collect::<Vec<_>>().as_slice(), ran.err.as_str()), (expected, ""));
}

#[test]
fn definitions_persist_and_shadow() {
    answers(
        "let x = 1\nlet f y = x + y\nlet x = true\n(f 1, x)\nlet (a, b) = (2, \"b\")\nlet id v = v\n(id a, id b)\n:type id",
        &[
            "x : int = 1",
            "f : int -> int = <fun>",
            "x : bool = true",
            "- : int * bool = (2, true)",
            "a : int = 2",
            "b : string = \"b\"",
            "id : 'a -> 'a = <fun>",
            "- : int * string = (2, \"b\")",
            "'a -> 'a",
        ],
    );
}

#[test]
fn effects_happen_once() {
    answers(
        "let r = ref 0\nlet s = print \"once\"; read_line ()\ntyped\nlet bump () = r := !r + 1\nbump ()\nbump ()\n(!r, s)",
        &[
            "r : int ref = <ref>",
            "once",
            "s : string = \"typed\"",
            "bump : unit -> unit = <fun>",
            "- : unit = ()",
            "- : unit = ()",
            "- : int * string = (2, \"typed\")",
        ],
    );
}

#[test]
fn an_error_changes_nothing_and_ends_nothing() {
    let ran = piped(
        "let r = ref []\nr := [1]\nr := [true]\nlet r = 1 / 0\nr := []; 1 / 0\n)\n:stpe 1\n:load none.calc\n!r\n(1 +",
    );
    assert!(ran.out.ends_with("- : int list = [1]\n"), "{}", ran.out);
    ran.fails(0, &["type mismatch", "Div", "did you mean `step`", "cannot read none.calc", "end of the text"]);
}

#[test]
fn a_new_declaration_forgets_what_no_longer_fits() {
    let ran = piped("let a = 0\ntype t = A\nlet a = A\nlet b = (a, 1)\nlet c = 2\ntype t = B\nmark M in (B, c)");
    assert!(ran.out.ends_with("- : t * int = (B, 2)\n"), "{}{}", ran.out, ran.err);
    ran.fails(0, &["new declaration: `a`, `b`\n"]);
}

#[test]
fn input_goes_over_several_lines() {
    answers(
        "type t =\n  | A\n  | B of int\nlet f x =\n\n  match x with\n  | A -> 0\n  | B n -> n\nf (B\n 2)\n-- nothing\nlet y = 3 in\ny;;\n:type (1,\n2)\n:quit\n1",
        &["f : t -> int = <fun>", "- : int = 2", "- : int = 3", "int * int"],
    );
    answers("thread a { print \"a\" }\nthread b { print \"b\" }\n1", &["a", "b", "- : int = 1"]);
}

#[test]
fn marks_and_updates_see_the_definitions() {
    let ran = piped(
        "let y = 6\nmark M\nlet p = marshal M y\nlet y = 7\nmark N\nunmarshal N p\n:strategy redex\nunmarshal N p\n\
         update; y @update y <= 8\ny",
    );
    assert!(ran.out.ends_with("- : int = 7\nredex time\n- : int = 6\n- : int = 8\n- : int = 7\n"), "{}", ran.out);
}

#[test]
fn step_and_compare_start_after_the_definitions() {
    let ran = piped("let unused = 0\nlet x = 2 + 3\n:step fst (x, x)\nfst (x, 1)\n:compare");
    let trace = common::calc(&["step", "-e", "let x = 5 in fst (x, x)"]).ok();
    assert!(ran.out.contains(&trace), "{}", ran.out);
    assert!(ran.out.contains("construct time") && ran.out.contains("let x = 5 in fst («5», 1)"), "{}", ran.out);
}

#[test]
fn a_slow_definition_is_not_run_again() {
    // Run again, it would leave a `let` for each call around its value.
    let ran = piped("let rec count n = if n = 0 then 7 else count (n - 1)\nlet x = count 5000\n:step x + 1");
    assert!(ran.out.contains("destruct time\n    let x = 7 in x + 1\n"), "{}", ran.out);
}

#[test]
fn load_keeps_a_files_definitions_and_can_be_repeated() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a b.calc");
    std::fs::write(&file, "type t = A | B in\nlet flip x = match x with A -> B | B -> A in\nflip A").unwrap();
    let loaded = ["flip : t -> t = <fun>", "- : t = B"];
    answers(&format!(":load {0}\n:l {0}\nflip B", file.display()), &[&loaded[..], &loaded, &["- : t = A"]].concat());
    piped(&format!(":load {}\n:reset\nflip", file.display())).fails(0, &["`flip`"]);

    std::fs::write(&file, "let y = (4, 6) in let z = update in fst y\n@update y <= (5, 6)").unwrap();
    answers(&format!(":load {}\ny", file.display()), &["- : int = 5", "- : int * int = (4, 6)"]);
}

#[cfg(unix)]
#[test]
fn on_a_terminal_it_edits_remembers_and_survives_control_c() {
    use pty::{CONTROL_C, CONTROL_D, Pty, UP};
    let folder = tempfile::tempdir().unwrap();
    let history = folder.path().join("state/history");
    let start = || Pty::calc(&["repl"], &[("CALC_HISTORY", history.to_str().unwrap())]);
    // Keys that come before the prompt would be read by the terminal's own line editor.
    let at = |pty: &mut Pty, end: &str| _ = pty.until(end, |screen| screen.contents().trim_end().ends_with(end));

    let mut pty = start();
    for (keys, end) in [
        ("", "leaves.\ncalc>"),
        ("let rec loop n =\r", "..."),
        ("loop n\r", "<fun>\ncalc>"),
        ("print (\"go\" ++ \"ing\"); loop 0\r", "going"),
        (CONTROL_C, "interrupted\ncalc>"),
        ("(1 +\r", "..."),
        (CONTROL_C, "calc>"),
        ("print \"\\u001b[2J\"\r", "\\u001b[2J\n- : unit = ()\ncalc>"),
        (":type loop\r", "'a -> 'b\ncalc>"),
        ("\x1b[200~let a = 20\rlet b =\r  a\r  + 1\r\x1b[201~\r", "b : int = 21\ncalc>"),
        ("6 * 7\r", "42\ncalc>"),
    ] {
        at(pty.press(keys), end);
    }
    assert_eq!(pty.press(CONTROL_D).exit(), 0);

    let mut again = start();
    at(&mut again, "calc>");
    again.press(UP).shows(&["calc> 6 * 7"]).press("\r").shows(&["- : int = 42"]);
}

#[cfg(unix)]
#[test]
fn with_piped_input_control_c_stops_a_run_or_else_the_repl() {
    use pty::{CONTROL_C, Pty};
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("input");
    // The REPL holds both ends of its pipe, so the input never ends.
    let script = r#"mkfifo "$1"; exec 0<> "$1"; printf '%s\n' "$2" '6 * 7' > "$1"; exec "$0" repl"#;
    let endless = r#"let rec loop n = loop n in print "going"; loop 0"#;
    let mut pty = Pty::start("sh", &["-c", script, env!("CARGO_BIN_EXE_calc"), pipe.to_str().unwrap(), endless], &[]);
    pty.shows(&["going"]).press(CONTROL_C).shows(&["interrupted", "- : int = 42"]);
    assert_eq!(pty.press(CONTROL_C).exit(), 130);
}
