//! The machine, from the command line: choosing it, looking at it, and its limits.
#![cfg(feature = "cli")]

mod common;

use common::{Ran, calc, calc_with_input};

fn on_machine(program: &str, flags: &[&str]) -> Ran {
    calc_with_input(&[&["run", "--engine", "machine", "-"], flags].concat(), program.as_bytes())
}

const REPLACE: &str = "module M^1 = { z = 1 } update; M.z @update replace module M^2 = { z = 2 }";

#[test]
fn auto_picks_the_machine_only_if_it_must_agree() {
    for (engine, program, flags) in [
        ("machine", "1 + 1", &[][..]),
        ("machine", "1 + 1", &["--strategy", "redex"]),
        ("machine", "1 + 1", &["--untyped"]),
        ("machine", "let x = 1 in update; x @update skip", &[]),
        ("machine", "let x = 1 in x @update x <= 2", &[]),
        ("machine", "module M^1 = { z = 1 } M.z", &["--strategy", "destruct"]),
        ("machine", REPLACE, &[]),
        ("stepper", REPLACE, &["--strategy", "destruct"]),
        ("stepper", REPLACE, &["--untyped"]),
        ("stepper", "1 + 1", &["--max-steps", "9"]),
        ("stepper", "1 + 1", &["--format", "json"]),
        ("stepper", "if true then 1 else ()", &["--untyped"]),
        ("stepper", "mark M in 1", &[]),
        ("stepper", "thread t { () }", &[]),
        ("stepper", "let x = 1 in update; x @update x <= 2", &[]),
        ("stepper", "module M^1 = { z = 1 } update; M.z @update module M^2 = { z = 2 }", &[]),
    ] {
        let ran = calc(&[&["run", "--stats", "-e", program], flags].concat());
        assert!(ran.err.lines().any(|line| line.starts_with(&format!("{engine}: "))), "{program} {flags:?}: {ran:?}");
        assert_eq!(ran.ok(), calc(&[&["run", "--engine", "stepper", "-e", program], flags].concat()).ok());
    }
}

#[test]
fn a_refusal_names_the_form() {
    on_machine("1 + (mark M in 2)", &[]).fails(2, &["cannot run `mark`", "^^^^"]);
    on_machine("fun p -> unmarshal M p", &[]).fails(2, &["cannot run `unmarshal`"]);
    on_machine("thread t { () }", &[]).fails(2, &["cannot run `thread`"]);
    on_machine("let x = 1 in update; x @update x <= 2", &[]).fails(2, &["cannot run `x <= e`"]);
    on_machine(REPLACE, &["--strategy", "redex"]).fails(2, &["cannot run `replace` at redex time"]);
    on_machine("fst 1", &["--untyped"]).fails(2, &["only well-typed programs"]);
    calc(&["compile", "-e", "mark M in 1"]).fails(2, &["cannot run `mark`"]);
    calc(&["step", "--engine", "machine", "--diff", "-e", "1"]).fails(2, &["--diff needs the stepper"]);
}

const LOOP: &str = "let rec go (i, acc) =\n  if i = 0 then acc\n  else go (i - 1, acc + i) in\ngo (2, 0)";

#[test]
fn compile_lists_instructions_beside_their_source() {
    let listing = calc(&["compile", "-e", LOOP]).ok();
    let go = "\
go:
     1  jump 3 unless r0 is 0  -- 2: i = 0
     2  return r1              -- 2: acc
     3  r3 = r0 - 1            -- 3: i - 1
     4  r1 = r1 + r0           -- 3: acc + i
     5  r0 = r3; jump go@1     -- 3: go (i - 1, acc + i)
";
    assert!(listing.contains(go), "{listing}");
    let line = r#"{"address":4,"routine":"go","instruction":"r1 = r1 + r0","line":3,"source":"acc + i"}"#;
    assert!(calc(&["compile", "--format", "json", "-e", LOOP]).ok().contains(line));
}

#[test]
fn step_shows_each_state() {
    let trace = calc(&["step", "--engine", "machine", "-e", "print \"hi\"; [ref 7]"]).ok();
    for line in [
        "    output: hi",
        "r1=7  (frame at 0, heap 0 bytes)",
        "r1=ref@0  (frame at 0, heap 8 bytes)",
        "result: [<ref>]",
    ] {
        assert!(trace.contains(line), "no `{line}` in:\n{trace}");
    }
    let json = calc(&["step", "--engine", "machine", "--format", "json", "--gc", "-e", "[1]"]).ok();
    let objects: Vec<serde_json::Value> = json.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let [.., last, end] = &objects[..] else { panic!("{json}") };
    assert_eq!((&last["state"]["registers"]["r0"], &last["state"]["collections"]), (&"[1]".into(), &1.into()));
    assert_eq!((&end["value"], &end["steps"], &end["engine"]), (&"[1]".into(), &last["step"], &"machine".into()));
    calc(&["step", "--engine", "machine", "--max-steps", "3", "-e", LOOP]).fails(4, &["--max-steps"]);
}

#[test]
fn stats_count_instructions_allocation_and_collections() {
    assert_eq!(on_machine(LOOP, &["--stats"]).err, "machine: 14 instructions, 0 bytes allocated, 0 collections\n");
    let list = "let rec upto n l = if n = 0 then 0 else upto (n - 1) (n :: l) in upto 20000 []";
    on_machine(list, &["--stats"]).fails(0, &["320,000 bytes allocated, 1 collection (262,144 bytes copied"]);
}

#[test]
fn the_workloads_give_their_answers() {
    for (name, size, answer) in [
        ("fib", "15", "610"),
        ("loop", "1000", "500500"),
        ("ack", "3", "61"),
        ("trees", "8", "3255"),
        ("sort", "2", "48302"),
    ] {
        let path = format!("benches/native/{name}.calc");
        assert_eq!(calc(&["run", "--engine", "machine", &path, "--arg", size]).ok().trim(), answer);
    }
}

#[test]
fn recursion_may_be_a_million_deep() {
    let program = "let rec upto n = if n = 0 then [] else n :: upto (n - 1) in
        let rec sum l = match l with [] -> 0 | n :: rest -> n + sum rest in sum (upto 1000000)";
    assert_eq!(on_machine(program, &[]).ok(), "500000500000\n");
}

#[test]
#[ignore = "slow to parse unoptimised: run it with --release"]
fn a_frame_may_need_more_than_sixteen_bits_of_registers() {
    let list = vec!["1"; 66_000].join(";");
    let program = format!("let rec sum l = match l with [] -> 0 | n :: rest -> n + sum rest in sum [{list}]");
    assert_eq!(on_machine(&program, &[]).ok(), "66000\n");
}

#[test]
fn endless_growth_meets_a_limit() {
    for program in [
        "let rec f n = 1 + f n in f 0",
        "let rec f l = f (0 :: l) in f []",
        "let rec f l = f (show 1 :: l) in f []",
        "let rec f n = try f n with Div -> 0 in f 0",
    ] {
        on_machine(program, &["--max-memory", "8"]).fails(4, &["8 MiB", "--max-memory"]);
    }
    on_machine("let rec f n = f (n * n) in f 2", &[]).fails(4, &["an integer grew"]);
    on_machine("let rec f s = f (s ++ s) in f \"a\"", &[]).fails(4, &["a string grew"]);
    on_machine("let rec f n = f n in f 0", &["--max-steps", "1000"]).fails(4, &["--max-steps"]);
}
