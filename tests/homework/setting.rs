//! Keys that are written from a run, and exercises that are made up.

use super::{Course, calc};
use crate::common::calc_with_input;
use std::collections::BTreeSet;

/// It earns all its points, and its handout none.
fn is_sound(key: &str) {
    let course = Course::new(key);
    let (own, blank) = (course.mark(key, &[]), course.mark(course.grade(&["--handout"]).ok(), &[]));
    assert!(own["score"] == own["out_of"] && own["score"] != 0 && blank["score"] == 0, "{key}\n{own}\n{blank}");
}

#[test]
fn a_run_of_any_kind_makes_a_key() {
    for example in ["rebind.calc", "sandbox.calc", "higher-order-update.calc", "server-convert.calc"] {
        is_sound(&calc(&["step", &format!("examples/{example}"), "--format", "spec", "--to", "25"]).ok());
    }
    for (arguments, line) in [
        (&["compare", "-e", "let r = ref 1 in r := 2; !r"][..], "store: @0 = 2"),
        (&["step", "-e", "fun n -> 1 / n", "--arg", "0"], "error: Div"),
        (&["step", "-e", "let x = 1 in update; x\n@update x <= 2", "--update", "x <= 3"], "result: 3"),
        (&["step", "-e", "let rec f x = f x in f 1", "--max-steps", "5"], "@max-steps 5"),
        (&["step", "-e", "fst 1 + (1 + 1)", "--untyped"], "@untyped"),
        (&["step", "-e", "let f x = x + 1 in f (f 2)", "--hide", "inst", "--notation", "paper"], "... to step 4"),
        (&["step", "-e", "const A == object A function f[] -> [n] n <- 1 end f end A", "--call", "A.f[]"], "-> copy:"),
    ] {
        let key = calc(&[arguments, &["--format", "spec"]].concat()).ok();
        assert!(key.lines().any(|it| it == line), "{key}");
        is_sound(&key);
    }
    let repeating = ["step", "-e", "let rec f x = f x in f 1", "--from", "7", "--to", "8", "--max-steps", "20"];
    let key = calc(&[&repeating[..], &["-s", "construct", "--format", "spec"]].concat()).ok();
    assert!(Course::new(&key).grade(&["--handout"]).ok().contains("Write steps 7 to 8"), "{key}");
    let key = calc_with_input(&["step", "-e", "print (read_line ())", "--format", "spec"], b"one\ntwo\n").ok();
    assert!(key.contains("@input \"one\"\n") && key.contains("output: \"one\"") && !key.contains("two"), "{key}");
    calc(&["step", "-e", "1", "--format", "spec", "--tidy"]).fails(2, &["--tidy does not go with"]);
}

fn exercise(seed: u64, flags: &[&str]) -> String {
    calc(&[&["exercise", "--seed", &seed.to_string()], flags].concat()).ok()
}

fn sections(key: &str) -> Vec<&str> {
    key.split("@expect ").skip(1).collect()
}

#[test]
fn a_seed_gives_an_exercise_of_its_own() {
    let keys: BTreeSet<String> = (0..8).map(|seed| exercise(seed, &["--steps", "5"])).collect();
    assert!(keys.len() == 8 && keys.contains(&exercise(3, &["--steps", "5"])));
    for key in keys {
        assert_eq!(sections(&key).iter().map(|section| section.matches("\n-> ").count()).max(), Some(5), "{key}");
        is_sound(&key);
    }
    assert_eq!(exercise(1, &["--handout"]), Course::new(&exercise(1, &[])).grade(&["--handout"]).ok());
}

#[test]
fn an_exercise_has_what_is_wished() {
    let key = exercise(1, &["--rules", "inst-2,proj", "--strategy", "destruct"]);
    assert!(sections(&key).len() == 1 && key.contains("-> inst-2:") && key.contains("-> proj:"), "{key}");
    let key = exercise(2, &["--differ", "redex,destruct", "--calculus", "update"]);
    let results: BTreeSet<_> = sections(&key).iter().map(|section| section.trim_end().lines().last()).collect();
    assert!(results.len() == 2 && key.contains("@update"), "{key}");
    calc(&["exercise", "--seed", "1", "--rules", "inst-2", "-s", "redex"]).fails(2, &["no rule `inst-2`"]);
    calc(&["exercise", "--seed", "1", "--differ", "--calculus", "data"]).fails(2, &["agree on every program"]);
}
