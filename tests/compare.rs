//! `calc compare`.
#![cfg(feature = "cli")]

mod common;

use common::calc;
use serde_json::Value;
use unicode_width::UnicodeWidthStr;

const STRATEGIES: [&str; 3] = ["construct", "redex", "destruct"];

fn objects(arguments: &[&str]) -> Vec<Value> {
    calc(&[arguments, &["--format", "json"]].concat())
        .out
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// Each row's rules, with `.` for an empty place and `=` after a shared row.
fn rows(arguments: &[&str]) -> Vec<String> {
    let rows = objects(&[&["compare"], arguments].concat()).into_iter().filter(|row| row["row"] == "step");
    let rules = |row: &Value| STRATEGIES.map(|name| row[name]["rule"].as_str().unwrap_or(".")).join(" ");
    rows.map(|row| rules(&row) + if row["shared"] == true { " =" } else { "" }).collect()
}

#[test]
fn shared_steps_stand_in_one_row() {
    assert_eq!(rows(&["-e", "let x = 5 in fst (x, x)"]), ["let inst .", ". inst .", "proj proj proj ="]);
    assert_eq!(rows(&["-e", "let x = 5 in fst (x, x)", "--hide", "let,inst"]), ["proj proj proj ="]);
    assert_eq!(rows(&["-e", "1 + 2 + 3", "--until", "prim"]), ["prim prim prim ="]);
}

#[test]
fn runs_that_have_parted_are_brought_together_again() {
    let rows = rows(&["-e", "let x = 1 in update; 2 * 3 @update x <= fst (1, 2)"]);
    assert_eq!(rows, ["let . .", "update-rejected update update", ". proj proj", "seq seq seq =", "prim prim prim ="]);
}

#[test]
fn each_column_is_the_trace_of_its_strategy() {
    let program = "channel c : Marsh int
        thread a { letrec f n = if n = 0 then 0 else f (n - 1) in let y = f 9 in mark M in send c (marshal M y) }
        thread b { let y = 7 in mark M in print \"b\"; recv c (fun m -> print (show (unmarshal M m))) }";
    let rows = objects(&["compare", "-e", program]);
    for name in STRATEGIES {
        let column: Vec<Value> = rows.iter().map(|row| row[name].clone()).filter(|cell| !cell.is_null()).collect();
        assert_eq!(column, objects(&["step", "--strategy", name, "-e", program]));
    }
}

#[test]
fn columns_stay_straight_and_are_stacked_when_narrow() {
    let program = "let x = \"日本語の長い文字列、日本語の長い文字列、\\u001b[2J\" in print x; x";
    let wide = calc(&["compare", "--width", "80", "-e", program]).ok();
    for line in wide.lines().filter(|line| !line.starts_with('─')) {
        let widths: Vec<usize> = line.split('│').map(UnicodeWidthStr::width).collect();
        assert!(widths[..2] == [25, 26] && line.width() <= 80 && !line.contains('\u{1b}'), "{wide}");
    }
    let narrow = calc(&["compare", "--width", "50", "-e", program]).ok();
    assert!(!narrow.contains('│') && narrow.lines().all(|line| line.width() <= 50), "{narrow}");
    assert_eq!(narrow.lines().filter(|line| line.ends_with(" time")).count(), 3);
}

#[test]
fn errors_and_limits_name_their_strategies() {
    calc(&["compare", "-e", "1 / 0"]).fails(1, &["at construct and redex and destruct time: uncaught"]);
    calc(&["compare", "--max-steps", "2", "-e", "let x = 5 in fst (x, x)"]).fails(4, &["at redex time: stopped"]);
}
