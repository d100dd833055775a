//! `calc debug`, on a real pseudo-terminal.
#![cfg(all(unix, feature = "cli"))]

mod common;
mod pty;

use pty::{CONTROL_C, CONTROL_D, DOWN, ESCAPE, LEFT, Pty, RIGHT, UP};

const PROJECTION: &str = "let x = 5 in fst (x, x)";
const REBINDING: &str = "let y = 6 in mark M in let p = marshal M y in let y = 7 in mark N in unmarshal N p";
const ENDLESS: &str = "let rec loop n = loop (n + 1) in loop 0";

/// Without colour, so that the highlights can be read as brackets.
fn debug(program: &str, flags: &[&str]) -> Pty {
    let mut pty = Pty::calc(&[&["debug", "-e", program], flags].concat(), &[("NO_COLOR", "1")]);
    pty.shows(&["q quit"]);
    pty
}

#[test]
fn steps_forward_and_back_and_stops_at_either_end() {
    let mut pty = debug(PROJECTION, &["-s", "redex"]);
    pty.shows(&["redex time · step 0", PROJECTION]);
    pty.press(LEFT).shows(&["this is the start", "step 0"]);
    pty.press(RIGHT).shows(&["step 1", "let ‹x› = 5 in fst (⟦x⟧, x)", "fst («5», x)", "replaced by a copy", "x = 5"]);
    pty.press("  ").shows(&["step 3", "⟦fst (5, 5)⟧", "result: 5 (3 steps)"]);
    pty.press(RIGHT).shows(&["this is the end", "step 3", "⟦fst (5, 5)⟧"]);
    pty.press(LEFT).shows(&["step 2", "fst (5, «5»)"]).lacks("result:");
    assert_eq!(pty.press("q").exit(), 0);
}

#[test]
fn marks_the_redex_with_more_than_colour() {
    let mut pty = Pty::calc(&["debug", "-e", PROJECTION], &[]);
    pty.shows(&["q quit"]).press(RIGHT).until("an underlined redex", |screen| {
        let cells = (0..120).filter_map(|column| screen.cell(2, column)).filter(|cell| cell.underline());
        cells.map(|cell| cell.contents()).collect::<String>() == "fst (x, x)"
    });
}

#[test]
fn goes_to_a_step_a_rule_and_the_end() {
    let program = "let rec sum n = if n = 0 then 0 else n + sum (n - 1) in sum 150";
    let trace = common::calc(&["step", "-e", program, "--format", "json", "--tidy"]).ok();
    let steps: Vec<serde_json::Value> = trace.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let heading = |number: usize| format!("step {number}  {}", steps[number]["rule"].as_str().unwrap());
    let mut pty = debug(program, &[]);
    for number in [900, 257, 256, 3, 600] {
        pty.press(&format!("g{number}\r")).shows(&[&heading(number)]);
    }
    let next_if = (601..).find(|&number| steps[number]["rule"] == "if").unwrap();
    pty.press("rif\r").shows(&[&heading(next_if)]);
    pty.press("rprom\r").shows(&["there is no rule `prom`"]).press("\x15marshal\r").shows(&["no such step"]);
    pty.press("0").shows(&["step 0"]).press("gx\r").shows(&["`x` is not a step's number"]);
    pty.press(ESCAPE).lacks("go to step").press("e").shows(&["result: 11325", &heading(steps.len() - 2)]);
}

#[test]
fn switches_strategy_and_shows_all_three() {
    let mut pty = debug(REBINDING, &[]);
    pty.press("rmarshal\r")
        .shows(&["destruct time · step 1  marshal", "│ mark M  ", "y : int = 6"])
        .lacks("y : int = 7");
    pty.press("2").shows(&["redex time · step 2  marshal"]);
    pty.press("a").shows(&["all three", "construct 2 marshal", "redex 2 marshal", "destruct 1 marshal"]);
    pty.press("e").shows(&["result: 6 (5 steps)", "result: 6 (4 steps)", "result: 7 (3 steps)"]);
    pty.resize(24, 80).shows(&["╰ result: 6 (5 steps)", "╰ result: 7 (3 steps)"]);
    pty.press("as").shows(&["destruct time · step 3"]);
}

#[test]
fn a_small_screen_goes_to_the_terms_and_the_scope_is_that_of_the_step_shown() {
    let mut pty = Pty::calc(&["debug", "examples/rebind.calc"], &[("NO_COLOR", "1")]);
    pty.shows(&["q quit"]).resize(24, 80).press("runmarshal\r");
    pty.shows(&["step 3", "let rate#1 = 25 in", "⟦unmarshal Abroad", "(rate#1, amount#2)»"]).lacks("innermost first");
    pty.press("i").shows(&["│ mark Abroad   ", "rate#1 : int = 25", "rate : int = 20 (shadowed)"]);
}

#[test]
fn shows_the_code_that_an_update_loads() {
    let mut pty = debug("module M^1 = { z = 4711 } update; 0 @update module M^2 = { z = 4712 }", &[]);
    pty.press("c").shows(&["declarations", "z = 4711"]).press(RIGHT).shows(&["⟦update⟧", "c shows the code"]);
    pty.press("c").shows(&["superseded:", "z = 4711", "loaded:", "z = 4712"]);
}

#[test]
fn an_update_is_typed_refused_and_tried_again() {
    let mut pty = debug("let y = (4, 6) in (); update; fst y", &[]);
    pty.press("u").shows(&["update: ", "step 1"]).press("y <=\r").shows(&["expected an expression"]);
    pty.press(" 3\r").shows(&["update-rejected", "expected int * int, but found int"]);
    pty.press(LEFT).shows(&["an `update` is next"]).press("uy <= (8, 9)\r").shows(&["applied: y <= (8, 9)"]);
    pty.press("u")
        .shows(&["update: "])
        .press(UP)
        .press(&format!("{LEFT}{LEFT}{LEFT}{LEFT}1\re"))
        .shows(&["result: 81"]);
    pty.press("1").shows(&["construct time", "result: 4"]);
}

#[test]
fn shows_threads_modules_the_store_and_output() {
    let program = "channel c : Marsh int
        module M^1 = { z = 1 }
        thread a { let r = ref M.z in print \"hello\"; update; r := M.z; recv c (fun p -> ()) }
        thread b { () }";
    let mut pty = debug(program, &[]);
    pty.shows(&["thread a, start", "thread b, start", "M^1 {z}"]);
    pty.press("u").shows(&["@0 = 1", "│ hello"]).press("\x1b[200~module M^2 = {\r z = 2 -- new\r}\x1b[201~\r");
    pty.shows(&["M^2 {z}"]).press("e").shows(&["@0 = 2", "a: at recv", "b: finished", "deadlock"]);
}

#[test]
fn a_line_is_typed_once_for_read_line() {
    let mut pty = debug("read_line () ++ (try read_line () with End_of_file -> \"!\")", &[]);
    pty.press("e").shows(&["read_line: "]).press("hi\r").shows(&["step 3", "read_line: "]);
    pty.press(CONTROL_D).shows(&["result: \"hi!\""]);
    pty.press("0").lacks("result:").press("ae").shows(&["all three", "result: \"hi!\""]);
}

#[test]
fn a_program_with_no_steps_or_an_error() {
    let mut pty = debug("(1, 2)", &[]);
    pty.shows(&["result: (1, 2) (0 steps)"]).press(RIGHT).shows(&["this is the end", "step 0"]);
    pty.press("au").shows(&["all three", "no `update`"]);
    debug("(1 + 1) / 0", &[]).press(RIGHT).shows(&["«2» / 0", "error: Div (1 step)"]);
}

#[test]
fn an_endless_run_can_be_stopped_and_stepped_back() {
    let mut pty = debug(ENDLESS, &[]);
    pty.press("g20,000\r")
        .shows(&["step 20000", "… 4,9", "n#4990 = 4990 (shadowed)"])
        .press(LEFT)
        .shows(&["step 19999"]);
    pty.press("g99999999999\r").shows(&["running"]).press(CONTROL_C).shows(&["stopped", "«"]);
    assert_eq!(pty.press(CONTROL_C).exit(), 0);

    let mut hidden = debug(ENDLESS, &["--hide", "*"]);
    assert_eq!(hidden.press(RIGHT).shows(&["running"]).press("q").exit(), 0);
    debug(ENDLESS, &["--hide", "*", "--max-steps", "500"]).press(RIGHT).shows(&["step 500", "limit of 500 steps"]);
}

#[test]
fn an_unknown_key_holds_up_neither_a_run_nor_a_resize() {
    const KEYPAD_5: &str = "\x1b[E";
    let mut pty = debug(ENDLESS, &[]);
    pty.press("g99999999999\r").shows(&["running"]).press(KEYPAD_5);
    // More frames than can have been drawn before the key came.
    for _ in 0..30 {
        let before = pty.screen().contents();
        pty.until("the run to go on", |screen| screen.contents() != before);
    }
    pty.press(CONTROL_C).shows(&["stopped"]).press(KEYPAD_5).resize(20, 90).shows(&["stopped", "q quit"]);
    assert_eq!(pty.press("q").exit(), 0);
}

#[test]
fn hidden_steps_are_passed_in_both_directions() {
    let mut pty = debug("let x = 1 in x + x + x", &["--hide", "inst"]);
    pty.press("  ").shows(&["step 5  prim"]).press(LEFT).shows(&["step 3  prim"]).press(LEFT).shows(&["step 0"]);
    debug(REBINDING, &["--until", "inst"]).shows(&["step 2  inst-1"]);
}

#[test]
fn survives_any_size_and_scrolls() {
    let program = (0..60).map(|n| format!("let x{n} = {n} in ")).collect::<String>() + "x59 + 1";
    let mut pty = debug(&program, &[]);
    pty.shows(&[" lets …"])
        .press("f")
        .shows(&["│ let x0 = 0"])
        .press(&DOWN.repeat(3))
        .lacks("│ let x2 = 2 ")
        .press(RIGHT)
        .shows(&["⟦x59⟧"]);
    for (rows, columns) in [(12, 40), (5, 24), (3, 3), (30, 200)] {
        pty.resize(rows, columns);
        for (key, heading) in [("a", " al"), ("a", " de")] {
            pty.press(key).until(heading, |screen| screen.contents().starts_with(heading));
        }
    }
    pty.press("e").shows(&["result: 60"]).press("?").shows(&["run to the next step of a rule"]);
    assert_eq!(pty.press("qq").exit(), 0);
}

#[test]
fn control_characters_stay_text() {
    let mut pty = debug(r#"print "\u001b[2J\u009b$_%字""#, &[]);
    pty.press("e").shows(&[r"│ \u001b[2J\u009b$_%字", "result: ()"]);
}

#[test]
fn a_signal_restores_the_terminal() {
    let mut pty = debug(ENDLESS, &[]);
    assert!(pty.screen().alternate_screen());
    let kill = format!("kill -TERM {}", pty.child.process_id().unwrap());
    assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    assert_eq!(pty.exit(), 143);
}

#[test]
fn the_program_may_be_piped_in() {
    let mut pty = Pty::start("sh", &["-c", "echo '1 + 2' | \"$0\" debug -", env!("CARGO_BIN_EXE_calc")], &[]);
    assert_eq!(pty.shows(&["q quit"]).press(RIGHT).shows(&["result: 3"]).press("q").exit(), 0);
}

#[test]
fn refuses_a_pipe_and_a_bad_program() {
    common::calc(&["debug", "-e", "1"]).fails(2, &["needs a terminal", "calc step"]);
    assert_eq!(Pty::calc(&["debug", "-e", "1 +"], &[]).shows(&["expected an expression"]).exit(), 3);
}

#[test]
fn steps_a_simili_program() {
    let mut pty = Pty::calc(&["debug", "examples/simili/power.sim", "--call", "Power.raise[2, 13]"], &[]);
    pty.shows(&["step 0", "Power.raise[2, 13]"]).press(RIGHT).press(RIGHT).shows(&["step 2", "square <- base"]);
    pty.press("e").shows(&["result: 8192"]).press("g1\r").shows(&["step 1", "product <- 1"]).lacks("8192");
    assert_eq!(pty.press("q").exit(), 0);
}

#[test]
fn steps_the_machine() {
    let mut pty = debug("let double x = x + x in print \"hi\"; double 21", &["--engine", "machine"]);
    pty.shows(&["code of"]).press("e").shows(&["result: 42", "hi"]).press("0").lacks("result:");
    assert_eq!(pty.press("q").exit(), 0);
}

#[test]
fn asks_for_the_input_that_a_simili_condition_reads() {
    let program = "const E == object E function f[] -> [r] var i  i <- unix.stdin[]
        if i.eos[] then r <- \"no input\" else r <- \"some input\" end if end f end E";
    let mut pty = debug(program, &["--call", "E.f[]"]);
    pty.press("e").shows(&["read_line: "]).press("x\r").shows(&["result: \"some input\""]);
}
