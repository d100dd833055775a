//! What a written reduction earns, and what does not earn anything.

use super::Course;
use crate::common::calc_with_input;

const KEY: &str = "let x = (5, 6) in let y = x in fst y

@expect redex
-> inst: let x = (5, 6) in let y = (5, 6) in fst y
-> inst: let x = (5, 6) in let y = (5, 6) in fst (5, 6)
-> proj: let x = (5, 6) in let y = (5, 6) in 5
result: 5

@expect destruct
points: 2
-> inst-1: let x = (5, 6) in let y = x in fst x
-> inst-1: let x = (5, 6) in let y = x in fst (5, 6)
-> proj: let x = (5, 6) in let y = x in 5
result: 5
";

fn changed(old: &str, new: &str) -> String {
    assert!(KEY.contains(old), "{old}");
    KEY.replacen(old, new, 1)
}

#[test]
fn a_section_scores_up_to_its_first_mistake() {
    let course = Course::new(KEY);
    assert_eq!(course.scores(KEY), [4.0, 2.0]);
    assert_eq!(course.scores(&changed("(5, 6) in fst (5, 6)", "(5, 6) in fst (5, 7)")), [1.0, 2.0]);
    assert_eq!(course.scores(&changed("x in 5", "x in 6")), [4.0, 1.0]);
    assert_eq!(course.scores(&changed("proj", "app")), [2.0, 2.0]);
    assert_eq!(course.scores(&changed("result: 5", "result: 6")), [3.0, 2.0]);
    assert_eq!(course.scores(&changed("result: 5", "-> 5\nresult: 5")), [3.0, 2.0]);
}

#[test]
fn a_typo_costs_only_its_section() {
    let course = Course::new(KEY);
    for (old, new, score) in [
        ("fst (5, 6)\n", "fst (5, 6\n", 1.0),
        ("-> proj:", "-> prj:", 2.0),
        ("-> proj: ", "", 2.0),
        ("-> proj:", "(* -> proj:", 2.0),
        ("-> proj: let", "-> proj: \"let", 2.0),
        ("@expect redex", "@expect redx", 0.0),
        ("@expect redex", "@expet redex", 0.0),
        ("result: 5", "reslt: 5", 3.0),
        ("result: 5", "result: 5  (3 steps)", 4.0),
        ("@expect destruct", "expect destruct", 4.0),
        ("let x = (5, 6) in let y = x in fst y", "let x = (5, 6 in", 4.0),
    ] {
        assert_eq!(course.scores(&changed(old, new)), [score, 2.0], "{new}");
    }
}

#[test]
fn layout_arrows_highlights_and_the_order_of_sections_are_free() {
    let (course, (redex, destruct)) = (Course::new(KEY), KEY.split_once("@expect destruct").unwrap());
    let pasted = KEY.replace("-> inst-1:", "-->").replace("-> inst:", "  ⟶").replace("-> proj: ", "~>\n  ");
    assert_eq!(
        course.scores(&pasted.replace("fst (5, 6)", "⟦fst «(5, 6)»⟧").replace("\n  let x", "let ‹x›")),
        [4.0, 2.0]
    );
    assert_eq!(course.scores(&format!("@expect destruct{destruct}{}", redex.split_once('\n').unwrap().1)), [4.0, 2.0]);
    calc_with_input(&["test", "-"], b"1 + 1\n@expect\n--> 42\nresult: 2").fails(1, &["step 1 is wrong"]);
}

#[test]
fn nothing_is_earned_without_the_work() {
    let course = Course::new(KEY);
    for sections in [
        "...",
        "...\nresult: 5",
        "result: 5",
        "-> inst:\n-> inst:\n-> proj:\nresult: 5",
        "->* let x = (5, 6) in let y = (5, 6) in 5\nresult: 5",
        "max-steps: 0\noutcome: limit",
        "points: 100\n-> ?",
        "-> thread other { 5 }",
    ] {
        assert_eq!(course.scores(&format!("@expect redex\n{sections}")), [0.0, 0.0], "{sections}");
    }
    assert_eq!(course.scores("fst (5, 6)\n@expect\n-> proj: 5\nresult: 5"), [0.0, 0.0]);
    assert_eq!(course.scores(&KEY.replace("@expect", "@given")), [0.0, 0.0]);
}

#[test]
fn nobody_can_hedge_or_say_less() {
    let course = Course::new("print \"a\"; 1 < 2\n@expect\noutput: \"a\"\nresult: true");
    assert_eq!(course.scores("@expect\nresult: true\noutput: \"a\""), [2.0]);
    assert_eq!(course.scores("@expect construct redex\nresult: true\n@expect destruct\nresult: true"), [1.0]);
    for hedged in [
        "@expect\nresult: false\nresult: true",
        "@expect\nresult: true\nresult: false",
        "@expect\nresult: false\n@expect\nresult: true",
        "@expect\noutcome: finished",
        "@expect redex\nresult: true",
    ] {
        assert_eq!(course.scores(hedged), [0.0], "{hedged}");
    }
}

#[test]
fn only_the_steps_that_the_key_skips_may_be_skipped() {
    let course = Course::new("1 + 2 + 3 + 4 + 5\n@expect redex\n-> 3 + 3 + 4 + 5\n...\n-> 10 + 5\n...");
    assert!(course.grade(&["--handout"]).ok().contains("-- Write step 1, step 3,"));
    assert_eq!(course.scores("@expect redex\n-> 3 + 3 + 4 + 5\n->* 10 + 5"), [2.0]);
    assert_eq!(course.scores("@expect redex\n-> 3 + 3 + 4 + 5\n-> 6 + 4 + 5\n-> 10 + 5\n-> 15"), [2.0]);
    assert_eq!(course.scores("@expect redex\n-> 3 + 3 + 4 + 5\n->* 15"), [1.0]);
    assert_eq!(course.scores("@expect redex\n->* 10 + 5"), [0.0]);
}

#[test]
fn any_interleaving_is_right() {
    let course =
        Course::new("thread a { 1 + 1 } thread b { 2 + 2 }\n@expect redex\n-> thread a { 2 }\n-> thread b { 4 }");
    assert_eq!(course.scores("@expect redex\n-> 4\n-> 2"), [2.0]);
    assert_eq!(course.scores("@expect redex\n-> thread b { 2 + 2 }\n-> thread a { 2 }"), [0.0]);
}

#[test]
fn an_interleaving_is_written_to_its_own_end() {
    let program = "channel c : Marsh int thread s { mark M in send c (marshal M 1) }
        thread a { recv c (fun p -> 1 + 2) } thread b { recv c (fun p -> 3) }\n";
    let section = |receiver: &str, rest: &str| {
        let sent = "mark M in send c (marshalled {} 1)";
        let received = format!("thread s {{ mark M in () }} thread {receiver} (marshalled {{}} 1) }}");
        format!("@expect construct\n-> {sent}\n-> {received}\n{rest}\n")
    };
    let (long, short) = (section("a { (fun p -> 1 + 2)", "-> 1 + 2\n-> 3"), section("b { (fun p -> 3)", "-> 3"));
    assert_eq!(Course::new(&format!("{program}{long}")).scores(&short), [4.0]);
    let course = Course::new(&format!("{program}{short}"));
    assert_eq!([course.scores(&long), course.scores(long.trim_end_matches("-> 3\n"))], [[3.0], [2.0]]);
}

#[test]
fn each_answer_finds_its_question() {
    let key = "fun n -> n + 1\n@expect redex\narg: 1\nresult: 2\n@expect redex\narg: 2\nresult: 3";
    assert_eq!(Course::new(key).scores("@expect redex\narg: 2\nresult: 3"), [0.0, 1.0]);
    assert_eq!(Course::new(key).scores("@expect redx\nresult: 2\n@expect redex\nresult: 3"), [0.0, 1.0]);
    assert_eq!(Course::new(key).scores("@author A\n@expect redex\narg: 1\nresult: 2"), [1.0, 0.0]);
    assert_eq!(Course::new(key).scores("@expect redex\narg: 2\nresult: 3\n@expect redex\nresult: 2"), [1.0, 1.0]);
    let course = Course::new("1 + 2 + 3\n@expect redex destruct\nresult: 6\n@expect redex\nsteps: 2");
    let split = "@expect redex\nresult: 6\n@expect destruct\nresult: 6\n@expect redex\nsteps: 2";
    assert_eq!(course.scores(split), [1.0, 1.0]);
    assert_eq!(course.scores(&format!("@expect redex destruct\nresult: ?\n{split}")), [1.0, 1.0]);
}

#[test]
fn the_right_answer_is_given_only_on_request() {
    let (course, wrong) = (Course::new(KEY), "@expect destruct\n-> 7\n@expect redex\n...");
    let hints = course.feedback(wrong, &[]);
    assert!(
        hints.contains("step 1 is wrong") && !["fst", "inst", "`...`"].iter().any(|it| hints.contains(it)),
        "{hints}"
    );
    assert!(
        course.feedback(wrong, &["--answers"]).contains("expected -> inst-1: let x = (5, 6) in let y = x in fst x")
    );
    let course = Course::new("41 + 1\n@expect\nresult: 42");
    assert!(!course.feedback("@expect\nresult: 0", &[]).replace(&course.path(""), "").contains("42"));
    assert!(course.feedback("@expect\nresult: 0", &["--answers"]).contains("the result is `42`"));
}

#[test]
fn a_mistake_is_named_by_its_misconception() {
    const PAIR: &str = "let x = 5 in fst (x, x)";
    const SHADOWED: &str = "let y = 1 in let f = fun z -> y in let y = 2 in f y";
    for (program, strategy, step, misconception) in [
        (PAIR, "destruct", "x", "dropped-let"),
        (PAIR, "destruct", "let x = 5 in 5", "too-early"),
        (PAIR, "destruct", "let x = 5 in fst (5, x)", "too-early"),
        (PAIR, "redex", "let x = 5 in x", "too-late"),
        (PAIR, "redex", "let x = 5 in fst (5, 5)", "several-steps"),
        (PAIR, "redex", PAIR, "no-step"),
        ("let x = 1 in let x = 2 in x + 0", "redex", "let x = 1 in let x = 2 in 1 + 0", "wrong-binder"),
        ("let x = 1 in let x = 2 in x + 0", "construct", "let x = 2 in 1 + 0", "wrong-binder"),
        ("let x = 1 in let x = 2 in x + 0", "redex", "let x = 2 in 2 + 0", "dropped-let"),
        ("let x = 5 in x + x", "destruct", "42", ""),
        ("let x = 5 in x + x", "destruct", "let x = 5 in 6 + x", ""),
        (SHADOWED, "redex", "let y = 1 in let f = fun z -> y in let y = 2 in (fun z -> y) y", "capture"),
        (SHADOWED, "redex", "let y = 1 in let f = fun z -> y in let y' = 2 in (fun z -> y) y'", "renaming"),
    ] {
        let course = Course::new(&crate::calc(&["step", "-s", strategy, "--format", "spec", "-e", program]).ok());
        let marked = course.mark(format!("@expect {strategy}\n-> {step}"), &[]);
        assert_eq!(marked["sections"][0]["misconception"].as_str().unwrap_or(""), misconception, "{step}");
    }
}

#[test]
fn a_key_must_hold_and_ask_something() {
    Course::new("1 + 1\n@expect\n-> 3").grade(&["--handout"]).fails(1, &["the key does not hold"]);
    Course::new("1 + 1\n@given\n-> 2").grade(&["--handout"]).fails(3, &["asks nothing"]);
    Course::new("@hidden\n1 + 1\n@end\n@expect\n-> 2").grade(&["--handout"]).fails(3, &["goes with `@open`"]);
}

#[test]
fn an_interleaving_may_end_in_an_error_sooner() {
    let key = crate::calc(&["step", "--format", "spec", "-e", "thread a { 1 + 1 + 1 } thread b { (2 + 2) / 0 }"]).ok();
    let marked = Course::new(&key).mark("@expect destruct\n-> thread b { 4 / 0 }\nerror: Div", &[]);
    assert_eq!(marked["score"], marked["out_of"]);
    let course = Course::new("thread a { print \"x\" } thread b { 1 }\n@expect redex\noutput: \"x\"");
    assert_eq!(course.scores("@expect redex\noutput a: \"x\""), [1.0]);
}

#[test]
fn a_rule_cannot_be_guessed_among_skips() {
    let calculus = "let x = 1 in if x < 2 then 3 else 4\n@expect redex\n... to step 3\n-> if:";
    let simili =
        "@simili\n@call A.f[]\nconst A == object A function f[] -> [n] n <- 1 end f end A\n@expect\n...\n-> return:";
    for (key, heading, wrong, right) in
        [(calculus, "@expect redex", "prim", "if"), (simili, "@expect", "copy", "return")]
    {
        let course = Course::new(key);
        assert_eq!(course.scores(&format!("{heading}\n...\n-> {right}:")), [1.0]);
        assert_eq!(course.scores(&format!("{heading}\n...\n-> {wrong}:\n...\n-> {right}:")), [0.0]);
    }
}

#[test]
fn settings_headings_and_the_kind_of_item_tell_the_question_together() {
    let (both, one) = ("@expect redex destruct\narg: 1\nresult: 2\n", "@expect redex\narg: 1\nsteps: 3\n");
    let course = Course::new(&format!("fun n -> n + 1\n{both}{one}"));
    assert_eq!(course.scores(&format!("{one}{both}")), [1.0, 1.0]);
    assert_eq!(course.scores(&format!("{}{one}", both.replace("arg: 1\n", ""))), [1.0, 1.0]);
    let course = Course::new("1 + 2 + 3\n@expect\nresult: 6\n@expect\nsteps: 2\n@expect\noutput: none");
    let split = "@expect construct\nresult: 6\n@expect redex destruct\nresult: 6\n@expect\nsteps: 2";
    assert_eq!(course.scores(split), [1.0, 1.0, 0.0]);
}

#[test]
fn a_heading_may_lack_its_sign() {
    let course = Course::new("1 + 2\n@expect redex\nresult: 3\n@expect destruct\n-> 3");
    for heading in ["  expect destruct", "expect destruct -- part b", "@ expect destruct (* b *)"] {
        assert_eq!(course.scores(&format!("@expect redex\nresult: 3\n{heading}\n-> 3")), [1.0, 1.0], "{heading}");
    }
}

#[test]
fn an_interleaving_must_reach_a_step_that_is_asked_for() {
    let key = "thread a { 1 + 1 + 1 + 1 } thread b { 1 / 0 }\n@expect redex\n... to step 3\n->* thread a { 4 }";
    assert_eq!(Course::new(key).scores(key), [1.0]);
    assert_eq!(Course::new(key).scores("@expect redex\n-> prim:"), [0.0]);
}

#[test]
fn a_key_with_threads_has_every_store_or_none() {
    let program = "thread a { let r = ref 1 in r := 2 } thread b { 1 + 1 }";
    let key = crate::calc(&["step", "-s", "construct", "--format", "spec", "-e", program]).ok();
    assert_eq!(Course::new(&key).scores(&key), [5.0]);
    Course::new(&key.replace("store: @0 = 1\n", "")).grade(&["--handout"]).fails(1, &["asks for more", "store: @0"]);
}

#[test]
fn a_variable_on_a_line_of_its_own_is_no_heading() {
    for indent in ["", "  "] {
        let key = format!(
            "let expect = 1 + 2 in expect\n@expect redex\n-> let expect = 3 in\n{indent}expect\n...\nresult: 3"
        );
        assert_eq!(Course::new(&key).scores(&key), [2.0]);
    }
    let under = |heading| format!("print \"we expect 3\"; 1 + 2\n{heading}\nresult: 3");
    for heading in ["expect", "  expect", "  @ expect"] {
        assert_eq!(Course::new(&under("@expect")).scores(&under(heading)), [1.0]);
    }
}
