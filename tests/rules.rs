//! The entries of `calculi/ocaml.toml`, each against a program that reaches it.
#![cfg(feature = "cli")]

mod common;

use common::calc;
use serde_json::Value;

const STRATEGIES: [&str; 3] = ["construct", "redex", "destruct"];

fn entries(kind: &str) -> Vec<Value> {
    let table: Value = serde_json::from_str(&calc(&["rules", "ocaml", "--format", "json"]).ok()).unwrap();
    table[kind].as_array().unwrap().clone()
}

fn step(strategy: &str, program: &str, flags: &[&str]) -> common::Ran {
    calc(&[&["step", "--syntax", "ocaml", "--width", "1000", "-s", strategy, "-e", program], flags].concat())
}

#[test]
fn each_rule_fires_and_is_explained_under_its_strategies() {
    for rule in entries("rules") {
        for strategy in rule["strategies"].as_array().unwrap() {
            let [name, from, to] = ["name", "from", "to"].map(|key| rule[key].as_str().unwrap());
            let program = if name == "prim" { "6 land 3" } else { "succ 1" };
            let trace = step(strategy.as_str().unwrap(), program, &["--library", "--explain"]).ok();
            assert!(trace.contains(&format!("1 {name}\n")) && trace.contains(&format!("{from} → {to}")), "{trace}");
        }
    }
}

#[test]
fn a_call_of_the_library_binds_as_any_call_does() {
    assert!(step("construct", "Fun.id 1", &["--library"]).ok().contains("→ «1»"));
    assert!(step("redex", "Fun.id 1", &["--library"]).ok().contains("→ «let _x = 1 in _x»"));
}

#[test]
fn each_error_ends_a_run() {
    let programs =
        [("sharing-err", "[1] == [1]"), ("Invalid_argument", "[succ] = [succ]"), ("Division_by_zero", "1 mod 0")];
    assert_eq!(entries("errors").iter().map(|it| it["name"].clone()).collect::<Vec<_>>(), programs.map(|it| it.0));
    for (name, program) in programs {
        for strategy in STRATEGIES {
            let trace = step(strategy, program, &[]).fails(1, &[]).out;
            assert!(trace.contains(&format!("error: {name}")), "{trace}");
        }
    }
}

#[test]
fn primitives_and_patterns_take_one_step_of_the_shared_rules() {
    for (program, rule, result) in [
        (r#"String.length "ab""#, "prim", "2"),
        ("6 land 3", "prim", "2"),
        (r#"String.unsafe_sub "abc" 1 1"#, "prim", r#""b""#),
        ("compare 1 2", "prim", "-1"),
        ("compare [2] [1; 3]", "compare", "1"),
        ("None < Some 0", "compare", "true"),
        ("match 'z' with 'a'..'z' -> 1 | _ -> 0", "match", "1"),
    ] {
        for strategy in STRATEGIES {
            let trace = step(strategy, program, &[]).ok();
            let end = format!("result: {result}  (1 step)\n");
            assert!(trace.contains(&format!("1 {rule}\n")) && trace.ends_with(&end), "{trace}");
        }
    }
    let trace = step("destruct", "match ref 1 with {contents = 0} -> 0 | {contents = n} -> n", &[]).ok();
    assert!(trace.contains("2 match\n") && trace.ends_with("result: 1  (2 steps)\n"), "{trace}");
}
