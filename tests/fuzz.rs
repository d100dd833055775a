//! `calc fuzz`.
#![cfg(feature = "cli")]

mod common;

use common::calc;
use serde_json::Value;

fn findings(arguments: &[&str]) -> (i32, Value) {
    let ran = calc(&[&["fuzz", "--format", "json"], arguments].concat());
    (ran.status, serde_json::from_str(&ran.out).unwrap())
}

#[test]
fn each_calculus_passes_and_fires_its_own_rules() {
    let own_rules = [
        ("core", "inst-1"),
        ("marsh", "unmarshal"),
        ("io", "comm"),
        ("update", "update"),
        ("modules", "unver"),
        ("data", "match"),
        ("exceptions", "try"),
        ("store", "read"),
        ("all", "marshal"),
    ];
    for (calculus, rule) in own_rules {
        let (status, found) = findings(&["--calculus", calculus, "--cases", "15", "--size", "15"]);
        assert_eq!((status, &found["counterexample"], &found["cases"]), (0, &Value::Null, &Value::from(15)), "{found}");
        assert!(found["rules"][rule].as_u64() > Some(0), "no {rule} in {found}");
    }
}

#[test]
fn no_replacement_breaks_a_program() {
    let (status, found) = findings(&["--calculus", "replace", "--cases", "15", "--size", "8"]);
    assert_eq!((status, &found["counterexample"]), (0, &Value::Null), "{found}");
    assert!(found["rules"]["update"].as_u64() > Some(0), "{found}");
}

#[test]
fn the_seed_decides_the_answer_and_the_jobs_do_not() {
    let answer = |seed, jobs| calc(&["fuzz", "--cases", "12", "--size", "12", "--seed", seed, "--jobs", jobs]).ok();
    let table = |answer: &str| answer.split("\n\n").next().map(str::to_owned);
    let alone = answer("5", "1");
    assert!(alone.ends_with("no counterexample in 12 cases of core (seed 5)\n"), "{alone}");
    assert_eq!(alone, answer("5", "5"));
    assert_ne!(table(&alone), table(&answer("6", "1")));
}

#[test]
fn a_difference_is_small_and_real() {
    let searches = [("update", ["construct", "redex"], "30", "10"), ("marsh", ["redex", "destruct"], "144", "20")];
    for (calculus, [a, b], cases, size) in searches {
        let pair = format!("{a},{b}");
        let (status, found) = findings(&["--calculus", calculus, "--differ", &pair, "--cases", cases, "--size", size]);
        let program = found["counterexample"]["program"].as_str().unwrap();
        assert_eq!(status, 1);
        assert!(found["counterexample"]["size"].as_u64() <= Some(16), "{program}");
        let [first, second] = [a, b].map(|strategy| calc(&["run", "--strategy", strategy, "-e", program]).out);
        assert_ne!(first, second, "{program}");
    }
}

#[test]
fn wrong_usage_is_explained() {
    calc(&["fuzz", "--differ"]).fails(2, &["needs a calculus that rebinds", "marsh"]);
    calc(&["fuzz", "--calculus", "marsh", "--differ", "redex,redex"]).fails(2, &["two different strategies"]);
    calc(&["fuzz", "--calculus", "marshal"]).fails(2, &["marsh", "update"]);
    calc(&["fuzz", "--jobs", "0"]).fails(2, &["--jobs"]);
    calc(&["fuzz", "--cases", "0"]).fails(2, &["--cases"]);
}
