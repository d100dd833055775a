//! `calc explore`. Every path that it prints is replayed by `calc step`.
#![cfg(feature = "cli")]

mod common;

use common::calc;
use serde_json::Value;
use std::collections::BTreeSet;

const RACE: &str = "channel c : Marsh int
thread a { mark M in send c (marshal M (0 + 1)) }
thread b { mark M in send c (marshal M (1 + 1)) }
thread r { mark M in recv c (fun m -> print (show (unmarshal M m))) }";

fn objects(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The summary, and each outcome in a few words.
fn explore(program: &str, flags: &[&str], own_flags: &[&str], status: i32) -> (Value, BTreeSet<String>) {
    let common = [&["--format", "json", "-e", program], flags].concat();
    let mut found = objects(&calc(&[&["explore"], &common[..], own_flags].concat()).fails(status, &[]).out);
    let summary = found.pop().unwrap();
    let described = found.iter().map(|outcome| {
        if outcome["outcome"] == "cycle" {
            let path = outcome["path"].as_str().unwrap();
            let limit = if flags.contains(&"--max-steps") { &[][..] } else { &["--max-steps", "60"] };
            let replayed = calc(&[&["step", "--path", path], &common[..], limit].concat());
            assert!(!replayed.out.contains("path-err"), "{path}");
            return "cycle".to_owned();
        }
        let replayed = calc(&[&["step", "--path", outcome["path"].as_str().unwrap()], &common[..]].concat());
        let mut end = objects(&replayed.out).pop().unwrap();
        end["path"] = outcome["path"].clone();
        assert_eq!(end, *outcome);
        let ending = [&outcome["value"], &outcome["error"], &outcome["outcome"]].into_iter().find_map(Value::as_str);
        let output = outcome["output"].as_array().unwrap().iter().filter_map(|line| line["text"].as_str());
        ending.into_iter().chain(output).collect::<Vec<_>>().join(" ")
    });
    (summary.clone(), described.collect())
}

/// Taking local steps at once must lose nothing.
#[track_caller]
fn has_outcomes(program: &str, status: i32, expected: &[&str]) {
    for own_flags in [&[][..], &["--every-step"]] {
        let (summary, outcomes) = explore(program, &[], own_flags, status);
        assert_eq!(outcomes, expected.iter().map(ToString::to_string).collect());
        assert_eq!(summary["complete"], true);
    }
}

#[test]
fn every_order_of_the_threads_is_found() {
    has_outcomes("1 + 2", 0, &["3"]);
    has_outcomes("1", 0, &["1"]);
    let printing = r#"thread a { print "a"; print "c" } thread b { print "b" }"#;
    has_outcomes(printing, 0, &["value a b c", "value a c b", "value b a c"]);
    // The two orders meet in one state, which has yet to end.
    let meeting = r#"thread a { print "a"; update } thread b { print "b"; update }"#;
    has_outcomes(meeting, 0, &["value a b", "value b a"]);
    has_outcomes(RACE, 1, &["deadlock 1", "deadlock 2"]);
    has_outcomes(r#"thread a { fst ((), 1); 1 / 0 } thread b { print "b" }"#, 1, &["Div", "Div b"]);
}

#[test]
fn every_timing_of_the_updates_is_found() {
    let program = "let x = 1 in update; let a = x + 0 in update; (a, x) @update x <= 2";
    has_outcomes(program, 0, &["(1, 1)", "(1, 2)", "(2, 2)"]);
    assert_eq!(explore(program, &["--strategy", "construct"], &[], 0).1.len(), 1);
    // The new module is accepted only once `b` is past its use of the old type.
    let modules = "module M^0 = { z = 1 } thread a { update } thread b { let n = M.z + 0 in print (show M^0.z) }\n\
                   @update module M^1 = { z = true }";
    has_outcomes(modules, 0, &["value 1"]);
    let modules =
        "module M^0 = { z = 1 } thread a { update } thread b { print (show M.z) } @update module M^1 = { z = 2 }";
    has_outcomes(modules, 0, &["value 1", "value 2"]);
    has_outcomes(&modules.replace("M.z", "(10 * M.z + M.z)"), 0, &["value 11", "value 12", "value 22"]);
}

#[test]
fn states_are_merged_up_to_tags() {
    let two = "thread a { (fun x -> (fun y -> y) x) 1 } thread b { (fun x -> (fun y -> y) x) 2 }";
    assert_eq!(explore(two, &[], &["--every-step"], 0).0["states"], 9);
    let cells = "thread a { !(ref 1) } thread b { !(ref 2) }";
    assert_eq!(explore(cells, &[], &["--every-step"], 0).0["states"], 9);
    // `ret` hides the call that it stands for.
    has_outcomes("let x = 1 in update; show x @update x <= 2", 0, &["\"1\"", "\"2\""]);
    has_outcomes("let r = ref 0 in (let x = 1 in update; r := x); !r @update x <= 2", 0, &["1", "2"]);
}

#[test]
fn a_loop_hides_no_other_thread() {
    let program = r#"thread a { letrec f n = f n in f 0 } thread b { print "x"; 1 / 0 }"#;
    let (summary, outcomes) = explore(program, &["--strategy", "construct"], &[], 1);
    assert_eq!((&summary["complete"], Vec::from_iter(outcomes)), (&true.into(), vec!["Div x".into(), "cycle".into()]));
}

#[test]
fn outcomes_are_told_apart_by_all_of_an_exception() {
    let program = "exception E of int list in let x = 1 in update;
        letrec upto n = if n = 0 then [x + 0] else n :: upto (n - 1) in raise (E (upto 40)) @update x <= 2";
    let out = calc(&["explore", "-e", program]).fails(1, &[]).out;
    assert!(out.contains("2; 1; 1]") && out.contains("2; 1; 2]") && out.contains("2 outcomes"), "{out}");
    calc(&["equiv", "-e", program]).fails(1, &[]);
}

/// Under each strategy the search is complete in few states, with these outcomes.
#[track_caller]
fn ends(program: &str, strategies: &[&str], expected: &[&str]) {
    for strategy in strategies {
        let (summary, outcomes) = explore(program, &["--strategy", strategy], &["--max-states", "400"], 0);
        assert_eq!(outcomes, expected.iter().map(ToString::to_string).collect(), "{strategy}");
        assert_eq!(summary["complete"], true);
    }
}

const ALL: &[&str] = &["construct", "redex", "destruct"];

#[test]
fn looping_threads_run_for_ever() {
    let with_server = |server: &str, client: &str| {
        let program =
            format!("channel c : Marsh int thread s {{ mark M in {server} }} thread a {{ mark M in {client} }}");
        ends(&program, ALL, &["cycle"]);
    };
    let (server, client) =
        ("letrec loop u = recv c (fun p -> loop ()) in loop ()", "letrec go u = send c (marshal M 1); go () in go ()");
    with_server(server, client);
    with_server(server, "letrec go n = mark M in send c (marshal M n); go ((fun m -> m) n) in go 1");
    with_server(server, "letrec go (x, y) = send c (marshal M (x - y)); go (y, x) in go (1, 2)");
    with_server(server, "let go = ref (fun n -> ()) in go := (fun n -> send c (marshal M (n + 0)); !go n); !go 1");
    with_server("letrec loop n = recv c (fun p -> print (show (n + unmarshal M p)); loop n) in loop 5", client);
    let counting =
        "let r = ref 0 in letrec loop _ = recv c (fun p -> r := (!r + !(ref (unmarshal M p))) % 7; loop ()) in";
    with_server(&format!("{counting} loop ()"), client);
}

#[test]
fn a_long_lap_is_noticed() {
    ends("letrec f n = print (show n); f ((n + 1) % 101) in f 0", ALL, &["cycle"]);
    let spinning = |name: &str, period: u32| format!("thread {name} {{ letrec f n = f ((n + 1) % {period}) in f 0 }}");
    ends(&[spinning("a", 101), spinning("b", 37)].concat(), ALL, &["cycle"]);
}

#[test]
fn a_loop_may_be_updated_on_any_lap() {
    let program = "let stop = false in letrec loop n = update; if stop then n + 0 else loop n in loop 1";
    ends(&format!("{program} @update n <= 2 @update stop <= true"), &["redex", "destruct"], &["2", "cycle"]);
    let server = "module S^1 = { z = 1, loop n = update; let k = S.z + n in S.loop n } S.loop 1";
    let last = "@update module S^3 = { z = 3, loop n = n + S.z }";
    ends(&format!("{server} {last}"), ALL, &["4", "cycle"]);
    ends(&format!("{server} @update module S^2 = {{ z = true, loop n = 0 }} {last}"), ALL, &["4", "cycle"]);
}

#[test]
fn dead_frames_of_fixed_types_hide_no_loop() {
    for (first, lap) in [
        ("1", "let m = 1 - n in S.loop m"),
        ("1", "S.loop (S.next n)"),
        ("(1, 2)", "match n with (a, b) -> S.loop (b, a)"),
        ("1", "let f = fun u -> n in S.loop (1 - f ())"),
        ("On", "let m = (match n with On -> Off | Off -> On) in S.loop m"),
    ] {
        let old = format!("type t = On | Off in module S^1 = {{ next n = 1 - n, loop n = update; {lap} }}");
        let program = format!("{old} S.loop {first} @update module S^2 = {{ next n = 1 - n, loop n = 0 }}");
        let (summary, outcomes) = explore(&program, &["-s", "construct"], &[], 0);
        assert_eq!(summary["complete"], true);
        ends(&program, ALL, &outcomes.iter().map(String::as_str).collect::<Vec<_>>());
    }
}

#[test]
fn a_dead_frame_still_fixes_the_type_of_an_empty_list() {
    // Only the dead `d` makes `l` a list of integers, and so rejects the update.
    let program = r#"module A^1 = { z = 1, v = 1 }
        thread a { let l = [] in let k = l in let g = fun () -> A.z :: l in
            (if read_line () = "x" then let d = fun () -> 1 :: k in update else let d = fun () -> k in update);
            print (show A.v) }
        thread b { read_line () }
        @update module A^2 = { z = true, v = 2 }"#;
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("program.calc");
    std::fs::write(&file, program).unwrap();
    for input in ["x\ny\n", "y\nx\n"] {
        let out =
            common::calc_with_input(&["explore", "-s", "destruct", file.to_str().unwrap()], input.as_bytes()).ok();
        assert!(out.contains("2 outcomes") && out.ends_with("complete\n"), "{out}");
    }
}

#[test]
fn lists_that_are_handed_on_stay_small() {
    let append = "letrec app l = fun x -> match l with [] -> [x] | a :: t -> a :: app t x in";
    let rotate = |next: &str| {
        format!(
            "{append} letrec rot n = fun q -> if n = 0 then q else
                match q with [] -> q | a :: t -> rot ({next}) (app t a) in rot 20 [1; 2; 3]"
        )
    };
    let is_complete = |flags: &[&str], program: &str, says: &str| {
        for strategy in ALL {
            let out = calc(&[&["explore", "-s", strategy, "-e", program], flags].concat()).ok();
            assert!(out.contains(says) && out.ends_with("complete\n"), "{out}");
        }
    };
    is_complete(&[], &rotate("n - 1"), "result: [3; 1; 2]");
    is_complete(&[], &format!("let z = 1 in update; {} @update z <= 2", rotate("n - 1")), "result: [3; 1; 2]");
    for update in ["module A^2 = { z = true }", "replace module A^2 = { z = 2 }"] {
        let program = format!("module A^1 = {{ z = 1 }} update; {} @update {update}", rotate("n - 1"));
        is_complete(&[], &program, "result: [3; 1; 2]");
    }
    is_complete(&[], &rotate("n"), "runs for ever");
    let sorting = "List.sort compare [5;3;8;1;9;2;7;4;15;13;18;11;19;12;17;14]";
    is_complete(&["--syntax", "ocaml"], sorting, "result: [1; 2; 3; 4; 5; 7; 8; 9; 11;");
}

#[test]
fn a_state_too_large_to_compare_counts_as_new() {
    let doubling: String = (0..21).map(|_| "let p = (p, p) in ").collect();
    let program = format!("let p = 1 in {doubling} let x = 1 in update; let q = p in x @update skip");
    let out = calc(&["explore", "--untyped", "-s", "construct", "-e", &program]).ok();
    assert!(out.contains("result: 1") && out.ends_with("complete\n"), "{out}");
}

#[test]
fn it_says_when_the_states_were_too_large() {
    let growing = "letrec f l = update; f (1 :: 1 :: 1 :: 1 :: l) in f [] @update skip";
    calc(&["explore", "-s", "construct", "--max-states", "9000", "-e", growing])
        .fails(4, &["too large", "3,000,000 nodes", "--max-states adds 300 nodes"]);
}

#[test]
fn work_is_not_interleaved_while_a_module_waits() {
    let threads = "module W^1 = { fib n = if n < 2 then n else fib (n - 1) + fib (n - 2), z = 1 }
        module B^1 = { abstract type t = Old of int, make n = Old n, get b = match b with Old n -> n }
        thread a { let b = B.make 1 in let n = W^1.fib 6 in print (show (n + W.z + B.get b)) }
        thread b { W^1.fib 6 } thread c { update } @update";
    let is_reduced = |update: &str, expected: &[&str]| ends(&format!("{threads} {update}"), ALL, expected);
    is_reduced("module W^2 = { z = 2 }", &["value 10", "value 11"]);
    is_reduced("module W^2 = { z = true }", &["value 10"]);
    let replacement = "replace module B^2 = { abstract type t = New of int, make n = New n,
        get b = match b with New n -> n, install t = fun old -> New 5 }";
    is_reduced(replacement, &["value 10", "value 14"]);
}

#[test]
fn it_says_when_it_stopped_early() {
    calc(&["explore", "-e", RACE, "--max-states", "1"]).fails(4, &["--max-states", "stopped early"]);
    let counting = "letrec f n = update; f (n + 1) in f 0 + 0 @update f <= fun n -> 1";
    let (summary, outcomes) = explore(counting, &["--max-steps", "60"], &[], 4);
    assert_eq!((&summary["complete"], Vec::from_iter(outcomes)), (&false.into(), vec!["1".to_owned()]));
}

#[test]
fn the_graph_keeps_text_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("graph.dot");
    let program = r#"thread a { print "\"];&lt;\\N" } thread b { () }"#;
    let out = calc(&["explore", "-e", program, "--dot", file.to_str().unwrap()]).ok();
    assert!(out.contains("--path ''") && out.ends_with("complete\n"), "{out}");
    let graph = std::fs::read_to_string(file).unwrap();
    assert_eq!(graph, calc(&["explore", "-e", program, "--format", "dot"]).ok());
    assert!(
        graph.starts_with("digraph") && graph.contains("n0 -> n1") && graph.contains(r#"\"\\\"];&amp;lt;\\\\N\""#),
        "{graph}"
    );
    calc(&["explore", "-e", "1", "--dot", folder.path().to_str().unwrap()]).fails(2, &["cannot write"]);
}
