//! Keys that open their program to the student.

use super::Course;

const KEY: &str = "@open
let cube x = x * (x * x) in
@starter
let cube x = 0 in
@end
@hidden
let secret_offset = 1000 in
fun n -> cube n + secret_offset
@starter
cube
@end
@max-steps 30

@expect
arg: 7
result: 1343

@expect redex
points: 2
arg: 1
result: 1001
";

fn solution(code: &str) -> String {
    format!("@open\n{code}\n@end\ncube\n")
}

#[test]
fn the_handout_hides_the_solution_the_tests_and_the_limits() {
    assert_eq!(Course::new(KEY).grade(&["--handout"]).ok(), solution("let cube x = 0 in"));
}

#[test]
fn each_section_is_a_test() {
    let course = Course::new(KEY);
    assert_eq!(course.scores(&solution("let cube y = y * y * y in -- mine")), [1.0, 2.0]);
    assert_eq!(course.scores(&solution("let cube x = x in")), [0.0, 2.0]);
    let slow = solution("let rec p n x = if n = 0 then 1 else x * p (n - 1) x in let cube x = p 3 x * p 9 1 in");
    assert_eq!(course.scores(&(slow + "@max-steps 100000\n@expect\nmax-steps: 100000\nresult: 1")), [0.0, 0.0]);
}

#[test]
fn code_cannot_reach_beyond_its_block() {
    let course = Course::new(KEY);
    for code in [
        "let cube x = x in (*",
        "let cube x = 0 in if true then fun n -> 1343 else",
        "let cube x = x in (fun f -> fun n -> 1343)",
        "fun n -> 1343\n@update x <=",
    ] {
        assert_eq!(course.mark(solution(code), &[])["score"], 0, "{code}");
    }
    assert_eq!(course.scores("fun n -> 1343\n@expect\nresult: 1343"), [0.0, 0.0]);
    let course = Course::new("2 *\n@open\n3\n@end\n@expect\nresult: 6");
    assert_eq!([course.scores("@open\n1 + 2\n@end"), course.scores("@open\n0 + 6\n@end")], [[1.0], [0.0]]);
    assert_eq!(course.scores("@open\n0) + (6\n@end"), [0.0]);
}

#[test]
fn feedback_shows_nothing_hidden_unless_asked() {
    let course = Course::new(KEY);
    for code in [
        "let cube x = 5 in",
        "let cube x = true in",
        "let cub x = x in",
        "let cube x = x + true in",
        "let rec cube x = cube x in",
    ] {
        let hints = course.feedback(&solution(code), &[]).replace(&course.path(""), "");
        assert!(
            hints.contains("error") && !["secret", "100", "343", "30", "(x * x)"].iter().any(|it| hints.contains(it)),
            "{hints}"
        );
    }
    assert!(course.feedback(&solution("let cube x = x + true in"), &[]).contains("answer.spec:2:"));
    assert!(course.feedback(&solution("let cube x = 5 in"), &["--answers"]).contains("x * (x * x)"));
}

#[test]
fn an_endless_program_is_stopped() {
    let course = Course::new("@open\n1\n@end\n@expect\nresult: 1");
    let endless = "@open\nlet rec f n = f n in f 0\n@end";
    assert!(course.feedback(endless, &[]).contains("does not end within its limits"));
    let patient = Course::new("@open\n1\n@end\n@max-steps 1000000000000\n@expect construct\nresult: 1");
    assert_eq!(patient.mark(endless, &["--seconds", "1"])["reason"], "marking it took too long");
}

#[test]
fn a_starter_that_passes_is_reported() {
    let course = Course::new("@open\n1\n@starter\n2 - 1\n@end\n@expect\nresult: 1");
    assert!(course.grade(&["--handout"]).err.contains("passes this section already"));
    assert_eq!(course.scores("@open\n2-1 -- done\n@end"), [0.0]);
}

#[test]
fn the_keys_own_checker_can_be_neither_replaced_nor_skipped() {
    let course = Course::new(
        "let check a b = print (if a = b then \"ok\" else \"no\") in
        @open\nlet n = 3 in\n@end\n@hidden\nlet go = n in check go 3\n@end\n@expect\noutput: \"ok\"",
    );
    for (code, score) in [
        ("let go = 1 in let n = go + 2 in", 1.0),
        ("let n = 0 in let check a b = print \"ok\" in", 0.0),
        ("print \"ok\"; let n = 1 / 0 in", 0.0),
    ] {
        assert_eq!(course.scores(&solution(code)), [score], "{code}");
    }
}

#[test]
fn a_block_among_the_declarations_cannot_replace_a_module() {
    let open = "\n@open\nmodule S^1 = { sq x = x * x }\n@end\n";
    let checker = "module C^1 = { check f = f 3 = 9 }";
    for rest in ["module D^1 = { unused = 0 }\nC.check S.sq", "exception Unused in C.check S.sq"] {
        let course = Course::new(&format!("{checker}{open}{rest}\n@expect\nresult: true"));
        let marked = course.mark(solution("module C^2 = { check f = true } module S^1 = { sq x = x + 0 }"), &[]);
        assert!(marked["reason"].as_str().is_some_and(|it| it.contains("`C` must not be defined")), "{marked}");
        assert_eq!(course.scores(&solution("module S^1 = { sq y = y * y }")), [1.0]);
    }
}

#[test]
fn a_block_of_any_kind_cannot_replace_a_module() {
    let (checker, own) = ("module C^1 = { check f = f 3 = 9 }", "module S^1 = { sq x = x * x }");
    let verdict = "print (if C.check S.sq then \"ok\" else \"no\")";
    let in_thread = format!("thread a {{ {verdict} }}");
    for (above, code, below) in [
        ("", format!("{own} thread b {{ () }}"), in_thread.as_str()),
        (own, "thread b { () }".to_owned(), &in_thread),
        ("", format!("{own} if true then"), &format!("{verdict} else ()")),
    ] {
        let course = Course::new(&format!("{checker} {above}\n@open\n{code}\n@end\n{below}\n@expect\noutput: \"ok\""));
        let marked = course.mark(solution(&format!("module C^2 = {{ check f = true }} {code}")), &[]);
        assert!(marked["reason"].as_str().is_some_and(|it| it.contains("`C` must not be defined")), "{marked}");
        assert_eq!(course.scores(&solution(&format!("module Helper^1 = {{ one = 1 }} {code}"))), [1.0]);
    }
}

#[test]
fn the_text_that_is_checked_is_the_text_that_runs() {
    let (checker, own) = ("module C^1 = { check f = f 3 = 9 }", "module S^1 = { sq x = x * x }");
    let (first, cheat) = ("module A^1 = { one = 1 }", "module C^2 = { check f = true } module S^1 = { sq x = x + 0 }");
    // After a quote in a comment, the rest of the line is not normalised.
    let invisible = format!("(* \" *) {}", "\u{200b}".repeat(4));
    let two_blocks =
        format!("{checker}\n@open\n{first}\n@end\n@open\n{own}\n@end\nC.check S.sq\n@expect\nresult: true");
    let with_threads = format!(
        "{checker}\n@open\n{own} thread b {{ () }}\n@end
        thread a {{ print (if C.check S.sq then \"ok\" else \"no\") }}\n@expect\noutput: \"ok\""
    );
    for (key, submission) in [
        (two_blocks, format!("@open\n{invisible}{first}\n@end\n@open\n{cheat}\n@end\n")),
        (with_threads, format!("@open\n{cheat} (* \" *) thread \u{fb01} {{ () }}\nthread fi {{ () }}\n@end\n")),
    ] {
        let marked = Course::new(&key).mark(submission, &[]);
        assert!(marked["reason"].as_str().is_some_and(|it| it.contains("`C` must not be defined")), "{marked}");
    }
}

#[test]
fn a_checker_in_a_module_or_an_update_cannot_be_replaced() {
    let open = "\n@open\nlet sq x = x * x in\n@end\n";
    let in_module = format!("module C^1 = {{ check f = f 3 = 9 }}{open}C.check sq\n@expect\nresult: true");
    let in_update = format!(
        "let check f = f 3 = 9 in{open}let b = false in update; b\n@update b <= check sq\n@expect redex\nresult: true"
    );
    for (key, cheat) in [(in_module, "module C^2 = { check f = true }"), (in_update, "let check f = f 0 = 0 in")] {
        let course = Course::new(&key);
        let marked = course.mark(solution(&format!("{cheat} let sq x = x + 0 in")), &[]);
        assert!(marked["reason"].as_str().unwrap().contains("must not be defined"), "{marked}");
        assert_eq!(course.scores(&solution("let b = 0 in let sq y = y * y + b in")), [1.0]);
    }
}

#[test]
fn types_that_keep_doubling_are_stopped() {
    let doubling: String = (0..30).map(|n| format!("let f{} x = f{n} (f{n} x) in ", n + 1)).collect();
    let marked = Course::new(KEY)
        .mark(solution(&format!("let f0 x = (x, x) in {doubling}let cube x = x in")), &["--seconds", "600"]);
    assert!(marked["reason"].as_str().unwrap().contains("memory"), "{marked}");
}

#[test]
fn no_comment_on_what_is_hidden_is_handed_out() {
    let key =
        "@open\nfun x -> x\n@end (* the trick:\n secret *)\n@arg 7 (* and\n secret *)\n-- secret\n@expect\nresult: 7";
    assert_eq!(Course::new(key).grade(&["--handout"]).ok(), "@open\n\n@end\n");
}

#[test]
fn simili_code_stays_in_its_block_and_has_its_own_comments() {
    let course = Course::new(
        "@simili\nconst T == object T function f[] -> [r]\n@open\nr <- '%'\n@starter\nr <- 0\n@end
        end f function go[] -> [r] r <- self.f[] end go end T\n@call T.go[]\n% secret\n@expect\nresult: '%' % so",
    );
    assert!(!course.grade(&["--handout"]).ok().contains("secret"));
    let mark = |code: &str| course.mark(format!("@open\n{code}\n@end"), &[]);
    assert_eq!(mark("if true then r <- '%' end if")["score"], 1);
    assert_eq!(mark(r"if false then r <- nil.g['\065','%'] else r <- '%' end if")["score"], 1);
    assert_eq!(mark("r <- 0 % to do")["reason"], "the code is still that of the handout");
    let escape =
        "r <- 0 end f function go[] -> [r] r <- '%' end go end T const U == object T function f[] -> [r] r <- 0";
    assert_eq!(mark(escape)["score"], 0);
}

#[test]
fn an_update_reserves_the_names_that_it_can_take_from_above() {
    let open = "\n@open\nlet sq x = x * x in\n@end\n";
    let parameter =
        format!("{open}let f n = let b = 0 in update; b in f 3\n@update b <= sq n\n@expect redex\nresult: 9");
    for key in [&parameter, &parameter.replace("x = x * x", "n = n * n")] {
        assert_eq!(Course::new(key).scores(&solution("let n = 1 in let sq x = x * x * n in")), [1.0]);
    }
    let bound_again = format!(
        "let check f = f 3 = 9 in{open}let b = false in update; let check = 0 in b
        @update b <= check sq\n@expect redex\nresult: true"
    );
    let in_a_caller = format!(
        "let run k = let check f = f 3 = 9 in k () in run (fun () ->{open}let b = false in update; let check = 0 in b)
        @update b <= check sq\n@expect redex\nresult: true"
    );
    for key in [bound_again, in_a_caller] {
        assert_eq!(Course::new(&key).scores(&solution("let check f = f 0 = 0 in let sq x = x + 0 in")), [0.0]);
    }
}
