//! `calc step`, `run`, `check` and `rules`, as a user sees them.
#![cfg(feature = "cli")]

mod common;

use common::{calc, calc_with_input, command};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

const ENDLESS: &str = "let rec f n = f (n + 1) in f 0";

fn step(program: &str, flags: &[&str]) -> String {
    calc(&[&["step", "-e", program], flags].concat()).ok()
}

fn objects(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_step_marks_its_redex_result_and_binder() {
    let expected = "\
0 start  destruct time
    let x = (let y = 1 in (y, 2)) in fst x
1 inst-1
    let ‹x› = (let y = 1 in (y, 2)) in fst ⟦x⟧
  → let x = (let y = 1 in (y, 2)) in fst («let y = 1 in (y, 2)»)
2 proj
    let x = (let y = 1 in (y, 2)) in ⟦fst (let y = 1 in (y, 2))⟧
  → let x = (let y = 1 in (y, 2)) in «let y = 1 in y»
result: 1  (2 steps)
";
    assert_eq!(step("let x = (let y = 1 in (y, 2)) in fst x", &[]), expected);
}

#[test]
fn a_module_update_marks_only_its_own_result() {
    let trace = step("module M^0 = { z = 1 } 1 + (update; M.z)", &["--update", "module M^1 = { z = 2 }"]);
    assert!(trace.contains("    1 + (⟦update⟧; M.z)\n  → 1 + («()»; M.z)\n"), "{trace}");
}

#[test]
fn json_has_the_documented_shape() {
    assert_eq!(
        step("let x = 5 in fst (x, x)", &["--format", "json"]),
        r#"{"step":0,"term":"let x = 5 in fst (x, x)"}
{"step":1,"rule":"proj","thread":"main","term":"let x = 5 in x"}
{"outcome":"value","value":"5","steps":1,"output":[]}
"#
    );
    let ran = calc(&["run", "--engine", "stepper", "--format", "json", "-e", "print \"a\"; 1 / 0"]).fails(1, &["Div"]);
    let end = &objects(&ran.out)[0];
    assert_eq!((&end["outcome"], &end["error"], &end["steps"]), (&json!("error"), &json!("Div"), &json!(3)));
    assert_eq!(end["output"], json!([{"thread": "main", "text": "a"}]));
    assert_eq!(calc(&["check", "--format", "json", "-e", "[1]"]).ok(), "{\"type\":\"int list\"}\n");
}

#[test]
fn colour_takes_the_place_of_brackets_on_request() {
    let coloured = step("1 + 2", &["--color", "always"]);
    assert!(coloured.contains("\x1b[") && !coloured.contains('⟦'));
    assert!(!step("1 + 2", &[]).contains('\x1b'));
}

#[test]
fn lines_are_broken_to_the_width() {
    let trace = calc(&["step", "examples/server-finish.calc", "--width", "50", "--until", "match"]).ok();
    assert!(trace.lines().all(|line| line.chars().count() <= 50), "{trace}");
}

#[test]
fn a_view_does_not_change_the_run() {
    let program = "let unused = 0 in let f x = x + 1 in f (f 1)";
    let rules = |flags: &[&str]| {
        let lines = objects(&step(program, &[&["--format", "json"], flags].concat()));
        assert_eq!(lines.last().unwrap(), &json!({"outcome": "value", "value": "3", "steps": 8, "output": []}));
        lines
            .iter()
            .filter_map(|line| Some(format!("{} {}", line.get("step")?, line.get("rule")?.as_str()?)))
            .collect::<Vec<_>>()
    };
    assert_eq!(rules(&["--hide", "inst,prim"]), ["2 app", "6 app"]);
    assert_eq!(rules(&["--until", "app"]), ["1 inst-1", "2 app"]);
    assert_eq!(rules(&["--hide", "*", "--until", "prim"]), ["4 prim"]);
    assert!(step(program, &["--hide", "inst*,app"]).contains("… 3 steps hidden\n4 prim"));
    let tidy = step(program, &["--tidy"]);
    assert!(!tidy.contains("unused") && tidy.contains("  → «3»"), "{tidy}");
    assert!(step("let target = 1 in mark M in 2", &["--tidy"]).contains("target"));
    calc(&["step", "-e", program, "--hide", "prin"]).fails(2, &["did you mean `prim`?"]);
}

#[test]
fn hidden_steps_use_up_the_limit() {
    let ran = calc(&["step", "-e", ENDLESS, "--hide", "*"]).fails(4, &["10,000 steps", "--max-steps"]);
    assert!(ran.out.contains("10,000 steps hidden"));
}

#[test]
fn an_end_at_the_limit_is_no_limit() {
    for command in ["step", "run"] {
        calc(&[command, "-e", "1 + 2 + 3", "--max-steps", "2"]).ok();
        calc(&[command, "-e", "1 + 2 + 3", "--max-steps", "1"]).fails(4, &["1 step"]);
        calc(&[command, "-e", "(1 + 2) / 0", "--max-steps", "1"]).fails(1, &["Div"]);
    }
}

#[test]
fn a_run_stops_at_exactly_its_limit() {
    let program = calc::Program::parse("let a = 1 in let b = a in (fun n -> n) ((b + 2) * (b - a) + a)").unwrap();
    for strategy in calc::strategy::ALL {
        let all = program.trace(strategy, &Default::default()).count() as u64;
        for limit in 0..=all {
            let report = program.run(strategy, &calc::Options::default().max_steps(limit));
            assert_eq!(
                (report.steps, report.outcome.to_string().as_str()),
                (limit, if limit == all { "1" } else { "limit" })
            );
        }
    }
}

#[test]
fn diff_shows_only_the_change() {
    let trace = step("let far = \"away\" in let a = 1 in let b = 2 in (a, b, 3 + 4)", &["--diff"]);
    assert_eq!(
        trace.split("1 prim\n").nth(1),
        Some("  - …, b, ⟦3 + 4⟧)\n  + …, b, «7»)\nresult: (1, (2, 7))  (1 step)\n")
    );
}

#[test]
fn explain_gives_the_rule_and_its_use() {
    let trace = step("fst (let p = (1, 2) in p)", &["--explain", "--width", "200"]);
    assert!(trace.contains("rule: R.E2.let z = u in E2'.z → R.E2.let z = u in E2'.u"), "{trace}");
    assert!(trace.contains("here: `fst` needs the value of `p`; its binder is among the frames"), "{trace}");
}

#[test]
fn a_trace_shows_rebinding_threads_and_the_store() {
    let trace = calc(&["step", "examples/rebind.calc"]).ok();
    for note in ["travels: amount", "cut at mark Home: rate : int", "rate is rebound to `let rate = 25`"] {
        assert!(trace.contains(note), "{trace}");
    }
    let trace = calc(&["step", "examples/library.calc"]).ok();
    assert!(
        trace.contains("lib-app  server: print \"[server] working\"") && trace.contains("comm  laptop, server"),
        "{trace}"
    );
    let trace = step("!(ref 1) + 1", &["--gc"]);
    assert!(trace.contains("store @0 = «1»") && trace.contains("collected, as unreachable: @0"), "{trace}");
    assert!(!step("!(ref 1) + 1", &[]).contains("collected"));
}

#[test]
fn an_endless_trace_streams_and_ends_quietly() {
    for arguments in [["step", "-e", ENDLESS], ["run", "-e", "let rec f n = print \"y\"; f n in f 0"]] {
        let mut child = command()
            .args(arguments)
            .args(["--max-steps", "99999999999"])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().take(5).count(), 5);
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr.as_slice()), (Some(0), &b""[..]));
    }
}

#[test]
fn control_characters_stay_text() {
    let program = r#"print "\u001b[2J\u009b"; "\u001b""#;
    for flags in [&[][..], &["--format", "json"], &["--explain", "--diff"]] {
        assert!(!step(program, flags).contains(['\x1b', '\u{9b}']));
    }
    assert!(!calc(&["check", "-e", "1 + (* \x1b[2J\u{9b} *) true"]).fails(3, &[]).err.contains(['\x1b', '\u{9b}']));
}

#[test]
fn arguments_and_input_reach_the_program() {
    let program = "type t = A of int in fun a n -> match a with A k -> print (read_line () ++ show (k + n))";
    assert_eq!(
        calc_with_input(&["run", "-e", program, "--arg", "A 3", "--arg", "-1"], b"sum: \r\n").ok(),
        "sum: 2\n()\n"
    );
    calc(&["run", "-e", program, "--arg", "3"]).fails(3, &["--arg:1:1", "expected t, but found int"]);
    assert_eq!(calc_with_input(&["check", "-"], b"thread a { 1 }").ok(), "thread a : int\n");
    calc(&["run"]).fails(2, &["FILE"]);
}

#[test]
fn rules_prints_the_tables() {
    let redex = calc(&["rules", "redex"]).ok();
    assert!(redex.contains("instrec") && !redex.contains("inst-1"));
    assert_eq!(objects(&calc(&["rules", "marsh", "--format", "json"]).ok())[0]["rules"][1]["name"], "unmarshal");
    assert!(calc(&["rules"]).ok().contains("update-rejected"));
    assert!(redex.contains("where z ∉ fv(u)") && redex.contains("proj-err\n    fst (E2.w)\n    where w is no pair"));
    let construct = calc(&["rules", "construct"]).ok();
    assert!(
        construct.contains("where z ≠ x") && !["E2", "E3", "binding"].iter().any(|it| construct.contains(it)),
        "{construct}"
    );
    calc(&["rules", "mash"]).fails(2, &["did you mean `marsh`?"]);
}
