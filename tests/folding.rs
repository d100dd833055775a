//! Traces of real programs: folds, tags, shorthands, modules, ranges and the paper's notation.
#![cfg(feature = "cli")]

mod common;

use common::calc;

const ENDLESS: &str = "let rec fact n = n * fact (n - 1) in fact 3";

fn step(program: &str, flags: &[&str]) -> String {
    calc(&[&["step", "-e", program], flags].concat()).ok()
}

fn lets(count: usize) -> String {
    (1..=count).map(|n| format!("let x{n} = {n} in ")).collect()
}

/// The lines of one step, without its heading.
fn lines_of(trace: &str, number: u64) -> Vec<&str> {
    let from_heading = trace.lines().skip_while(|line| !line.starts_with(&format!("{number} ")));
    from_heading.skip(1).take_while(|line| line.starts_with(' ')).map(str::trim).collect()
}

#[test]
fn a_large_term_is_shown_by_its_redex_and_the_binder_used() {
    let program = lets(200) + "x100 + 1";
    let trace = step(&program, &[]);
    let before = lines_of(&trace, 1).join(" ");
    assert!(
        before.starts_with(
            "… 99 lets … let ‹x100› = 100 in … 98 lets … let x199 = 199 in let x200 = 200 in ⟦x100⟧ + 1 →"
        ),
        "{trace}"
    );
    assert_eq!(lines_of(&step(&program, &["--full"]), 1).len(), 402);
    assert_eq!(step(&program, &["--format", "json"]).matches("let x7 = 7 in").count(), 3);
}

#[test]
fn the_mark_the_handler_and_the_binder_updated_stay_in_view() {
    let marshal = step(&format!("mark M in {}mark N in {}marshal M 1", lets(40), lets(40)), &[]);
    assert!(lines_of(&marshal, 1).join(" ").starts_with("mark M in … 40 lets …"), "{marshal}");
    let catch = step(&format!("exception E in try {}raise E with E -> 7", lets(40)), &[]);
    assert!(lines_of(&catch, 1).join(" ").contains("⟦raise E⟧) with E -> 7"), "{catch}");
    let update = step(&format!("{}update; x20 @update x20 <= 0", lets(40)), &[]);
    assert!(update.contains("let ‹x20› = 20 in") && update.contains("let ‹x20› = «0» in"), "{update}");
}

#[test]
fn a_fold_never_splits_a_tuple_of_names() {
    let body = "print \"a rather long line of text\"; ".repeat(20);
    let trace = step(&format!("let f (a, b) = let (c, d, e) = (a, b, a) in {body}c in fst (f, 1); ()"), &["--untyped"]);
    assert!(trace.contains('…') && !trace.contains("_p"), "{trace}");
}

#[test]
fn an_endless_run_stays_small_and_names_its_function() {
    for (command, runs) in [("step", 1), ("compare", 3)] {
        let [short, long] =
            ["200", "800"].map(|steps| calc(&[command, "-e", ENDLESS, "--max-steps", steps]).fails(4, &[]).out);
        assert!(long.lines().count() < 5 * short.lines().count());
        assert_eq!(long.matches("`fact` (line 1) keeps calling").count(), runs);
    }
    let unfinished = calc(&["step", "-e", "1 + 2 + 3", "--max-steps", "1"]).fails(4, &[]);
    assert!(!unfinished.out.contains("keeps calling"));
}

#[test]
fn a_tag_stays_with_its_binder_and_a_written_one_is_kept() {
    let program = "let x = 1 in let y = (x, x) in let x = 2 in fst y + x";
    let trace = step(program, &[]);
    assert!(lines_of(&trace, 3)[1].starts_with("→ let x = 1 in let y = (x, x) in let x#1 = 2 in"), "{trace}");
    assert!(!lines_of(&step(program, &["--diff"]), 1).concat().contains("= 2"));
    assert_eq!(lines_of(&step("let x₇ = 1 in let x#2 = 2 in x₇", &[]), 0), ["let x#7 = 1 in let x#2 = 2 in x#7"]);
}

#[test]
fn shorthands_stay_until_a_step_takes_them_apart() {
    let program = "let rec f x y = x in let (a, b) = (1, 2) in (not (a < b && true) || false, -a, 3)";
    let trace = step(program, &["-s", "redex"]);
    assert_eq!(lines_of(&trace, 0), [program]);
    assert!(trace.contains("(not (⟦true && true⟧) || false, -a, 3)"), "{trace}");
    assert_eq!(lines_of(&step("((fun x -> x) 1, 2)", &[]), 1)[1], "→ ((«let x = 1 in x»), 2)");
}

#[test]
fn an_update_shows_both_versions_and_each_conversion() {
    let program = "module M^1 = { abstract type t = A of int, one = A 1 } let v = M.one in update; v
        @update replace module M^2 = { abstract type t = B of int, one = B 1,
          install t = fun old -> match old with M^1.A n -> B (n + 1) }";
    let trace = step(program, &["--width", "140"]);
    assert!(lines_of(&trace, 0)[0].starts_with("module M^1 = {"), "{trace}");
    let words = lines_of(&trace, 3).join(" ").split_whitespace().collect::<Vec<_>>().join(" ");
    for shown in
        ["superseded: │ loaded: module M^1 = {", "│ module M^2 = {", "old value: M^1.A 1 converted to: M^2.B 2"]
    {
        assert!(words.contains(shown), "no {shown} in:\n{trace}");
    }
}

#[test]
fn from_and_to_choose_steps() {
    let trace = step("1 + 2 + 3 + 4 + 5", &["--from", "2", "--to", "3"]);
    let headings: Vec<&str> = trace.lines().filter(|line| !line.starts_with(' ')).skip(1).collect();
    assert_eq!(headings, ["… 1 step hidden", "2 prim", "3 prim", "… 1 step hidden", "result: 15  (4 steps)"]);
    let far = calc(&["step", "-e", ENDLESS, "--from", "20000", "--to", "20000"]).fails(4, &[]);
    assert!(!lines_of(&far.out, 20_000).is_empty());
    calc(&["step", "-e", "1", "--from", "3", "--to", "2"]).fails(2, &["--from", "--to"]);
}

#[test]
fn the_papers_notation() {
    let trace = step("let x#1 = (1, 2) in (fun y -> snd y) x#1", &["--notation", "paper"]);
    assert_eq!(lines_of(&trace, 0), ["let x₁ = (1, 2) in (λy. π₂ y) x₁"]);
}

#[test]
fn each_occurrence_of_a_shared_value_is_folded_by_itself() {
    let tree = "type t = L | N of t * t in let rec full n t = if n = 0 then t else full (n - 1) (N (t, t)) in";
    let trace = step(&format!("{tree} let x = full 30 L in 0"), &["-s", "construct"]);
    assert!(lines_of(&trace, 120).len() < 40, "{trace}");
}

#[test]
fn a_wide_record_or_match_is_folded_around_what_the_step_uses() {
    let arms: String = (0..300).map(|n| format!("| {n} -> {n} + 1 ")).collect();
    let taken = lines_of(&step(&format!("match 250 with {arms}| _ -> 0"), &[]), 1).join(" ");
    assert!(taken.contains("… 246 arms … | 250 -> 250 + 1 … 50 arms …"), "{taken}");
    let field = |n: usize| if n == 200 { "f200 = 1 + 2".to_owned() } else { format!("f{n} = {n}") };
    let record = (1..=300).map(field).collect::<Vec<_>>().join(", ");
    let before = lines_of(&step(&format!("{{{record}}}.f1"), &[]), 1).join(" ");
    assert!(before.contains("f4 = 4, … 195 fields …, f200 = ⟦1 + 2⟧, … 100 fields …}"), "{before}");
    assert!(lines_of(&step(&format!("{{{record}}}.f150"), &[]), 2).concat().contains("f150 = 150"));
}

#[test]
fn no_binder_looks_like_a_name_that_a_fold_under_it_hides() {
    let long = "print \"a line that is long enough to be folded\"; ".repeat(40);
    let written = step(&format!("let show#1 = 5 in let f show = {long} show#1 + show in f 1"), &["-s", "redex"]);
    assert!(!written.contains("f show#1") && !written.contains("fun show#1"), "{written}");
    let channel = format!("channel c : Marsh int\nlet d = c in let f c = {long} send d c in 0");
    let after = lines_of(&step(&channel, &["-s", "construct"]), 1).join(" ");
    assert!(after.contains("f c#1"), "{after}");
}
