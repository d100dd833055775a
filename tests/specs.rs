//! `calc test`, and all of `specs/`.
#![cfg(feature = "cli")]

mod common;

use common::{Ran, calc, calc_with_input};

const PROJECTION: &str = "let x = 5 in fst (x, x)\n";

fn test(spec: &str) -> Ran {
    calc_with_input(&["test", "-"], spec.as_bytes())
}

fn projection(expectation: &str) -> Ran {
    test(&format!("{PROJECTION}{expectation}"))
}

#[test]
fn every_spec_holds_and_every_rule_fires() {
    let out = calc(&["test", "specs", "--coverage"]).ok();
    assert!(out.contains("rules fired") && !out.contains("never fired"), "{out}");
}

#[test]
fn coverage_tells_apart_entries_of_one_name() {
    let spec = "let x = 1 in update; (fun y -> y) x\n@update x <= 2\n@expect destruct\nresult: 2";
    let out = calc_with_input(&["test", "-", "--coverage"], spec.as_bytes()).ok();
    assert!(out.contains("never fired in core: proj, app (construct), let,"), "{out}");
    assert!(out.contains("never fired in modules: ver, unver, update\n"), "{out}");
    assert!(out.contains("never fired in update: update-none, update-rejected\n"), "{out}");
}

#[test]
fn steps_are_compared_up_to_tags_and_layout() {
    projection("@expect redex\n→ let x₂ = 5 -- why\n  in π1 (5,\nx#2)\n(* @expect\n-> 1 *)\n->* proj: let x = 5 in 5")
        .ok();
    projection("@expect redex\n-> let y = 5 in fst (5, y)\n...").fails(1, &["step 1 is wrong"]);
    let shadowed = "let x = 1 in let y = x in let x = 2 in y + 0\n@expect destruct\n";
    test(&format!("{shadowed}-> let x = 1 in let y = x in let x#1 = 2 in x + 0\n...")).ok();
    test(&format!("{shadowed}-> let x = 1 in let y = x in let x = 2 in x + 0\n...")).fails(1, &["binder"]);
}

#[test]
fn the_first_wrong_step_is_explained() {
    let says =
        ["step 2 is wrong", "<stdin>:4:", "`6` where `5` belongs", "expected -> inst: let x = 5 in fst (5, 5)", "why:"];
    projection("@expect redex\n-> inst:\n-> let x = 5 in fst (5, 6)\n-> 7").fails(1, &says);
    projection("@expect redex\n-> let x = 5 in x").fails(1, &["this is step 1 at destruct time"]);
    projection("@expect redex\n-> let x = 5 in 5").fails(1, &["the term after step 3"]);
    projection("@expect destruct\n-> app: let x = 5 in x").fails(1, &["the term is right, but the rule is `proj`"]);
    projection("@expect destruct\n-> x").fails(1, &["unbound name `x`"]);
    projection("@expect redex\n-> inst:").fails(1, &["not finished"]);
    projection("@expect destruct\n-> proj:\n-> 5").fails(1, &["there is no step 2", "the result is `5`"]);
    projection("@expect redex\n...\n-> 5").fails(1, &["no step after the `...`"]);
    test("ref 1\n@expect\n-> ref: @0\nstore: @0 = 2").fails(1, &["`2` where `1` belongs"]);
}

#[test]
fn dots_reach_as_far_as_is_needed() {
    projection("@expect redex\n...\n-> inst:\n-> proj:").ok();
    projection("@expect destruct\n...\n-> proj:\n...").ok();
}

#[test]
fn a_written_step_may_belong_to_any_thread() {
    let threads = "thread a { print \"1\" } thread b { print \"2\" }\n@expect\n";
    test(&format!("{threads}-> thread b {{ ret }}\n-> lib-ret: ()\n...\noutput: \"2\"\noutput: \"1\"")).ok();
    test(&format!("{threads}output b: \"2\"\noutput a: \"1\"")).ok();
    test(&format!("{threads}output a: \"1\"")).fails(1, &["thread `b` also prints"]);
    test(&format!("{threads}-> thread c {{ ret }}\n...")).fails(1, &["no thread `c`"]);
}

#[test]
fn each_kind_of_ending_can_fail() {
    test("(1, 2, {b = \"<\", a = [fun x -> x]})\n@expect\nresult: (1,2, {b=\"<\", a=[<fun>]})").ok();
    projection("@expect\nresult: 6").fails(1, &["the result is `5`"]);
    projection("@expect\nerror: Div").fails(1, &["the result is `5`"]);
    projection("@expect\noutcome: deadlock").fails(1, &[]);
    projection("@expect\noutcome: limit").fails(1, &[]);
    projection("@expect\noutcome: type-error").fails(1, &["is accepted"]);
    projection("@expect redex\nsteps: 1").fails(1, &["takes 3 steps"]);
    projection("@expect\noutput: \"a\"").fails(1, &["does not print"]);
    test("print \"a\"\n@expect\noutput: none").fails(1, &["also prints"]);
    test("\"a b\"\n@expect\nresult: \"ab\"").fails(1, &[]);
    test("1 +\n@expect\noutcome: type-error").fails(1, &[]);
    test("@max-steps 50\nletrec f x = f x in f 0\n@expect\nresult: 1").fails(4, &["@max-steps"]);
    test("@arg 2\nfun x -> x\n@expect\nresult: 2").ok();
}

#[test]
fn a_malformed_spec_is_refused_at_its_place() {
    for (expectation, says) in [
        ("", "expects nothing"),
        ("@expect redex", "expects nothing"),
        ("@expect\n...", "expects nothing"),
        ("@expect redx\nresult: 5", "did you mean `redex`"),
        ("@expcet\nresult: 5", "did you mean `expect`"),
        ("@expect\nreslt: 5", "did you mean `result`"),
        ("@expect\n-> prj: 5", "did you mean `proj`"),
        ("@expect\nproj: 5", "starts with an arrow"),
        ("@expect\nlet x = 5 in x", "a step starts with `->`"),
        ("@expect\n→ (1 + )", "<stdin>:3:8"),
        ("@expect\n->", "expected a term"),
        ("@expect\nresult: 5\nerror: Div", "says so already"),
        ("@expect\nresult: 5\n@untyped", "must come before"),
        ("@expect\nsteps: many", "expected a number"),
        ("@expect\noutput: hello", "double quotes"),
        ("@expect\nresult: 5 (* open", "never closed"),
    ] {
        projection(expectation).fails(3, &[says, "^"]);
    }
    test("1 + true\n@expect\nresult: 2").fails(3, &["<stdin>:1:"]);
}

#[test]
fn folders_are_searched_and_must_hold_a_spec() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().to_str().unwrap();
    calc(&["test", path]).fails(2, &["no `.spec` file"]);
    let utf16: Vec<u8> =
        "\u{feff}1 + 1\r\n@expect redex\r\n→ 2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::create_dir(folder.path().join("inner")).unwrap();
    std::fs::write(folder.path().join("inner/A.SPEC"), utf16).unwrap();
    assert!(calc(&["test", path]).ok().ends_with("1 spec: 1 passed\n"));
    calc(&["test", path, "--strategy", "construct"]).fails(2, &["no spec expects anything"]);
    calc(&["test", path, "missing.spec"]).fails(2, &["cannot read missing.spec"]);
}

#[test]
fn a_spec_may_hold_simili() {
    let one = "@simili\n@call One.get[]\n% (* \"\nconst One == object One function get[] -> [n] n <- 1 end get end One\n@expect";
    test(&format!("{one}\n...\n-> return:\nresult: 1")).ok();
    test(&format!("{one}\nresult: 2")).fails(1, &["the result is `1`"]);
    test(&format!("{one}\n-> skip:\n...")).fails(1, &["step 1 is wrong", "`copy`"]);
    test(&format!("{one}\n-> copy:")).fails(1, &["not finished"]);
    test(&format!("{one}\n-> copy: n")).fails(3, &["by its rule alone"]);
    test(&format!("{one} redex\nresult: 1")).fails(3, &["no strategies"]);
    projection("@call A.b[]\n@expect\nresult: 5").fails(3, &["add a line `@simili`"]);
}

#[test]
fn json_has_a_line_for_each_spec_and_a_summary() {
    let ran = calc_with_input(&["test", "-", "--format", "json"], b"1\n@expect redex\nresult: 2").fails(1, &[]);
    let lines: Vec<serde_json::Value> = ran.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!((&lines[0]["errors"][0]["line"], &lines[0]["errors"][0]["strategy"]), (&3.into(), &"redex".into()));
    assert_eq!(lines[1].to_string(), r#"{"passed":0,"failed":1,"undecided":0,"invalid":0}"#);
}
