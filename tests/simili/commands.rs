//! `step`, `check`, the limits and the reports.

use crate::common::calc;
use crate::{File, OUTSIDE, example};
use serde_json::Value;

const DOUBLE: &str = "const o == object O
  function twice[n] -> [result]
    if n.gt[0] then
      result <- self.add[n, n]
    end if
  end twice
  function add[a, b] -> [sum] sum <- a.plus[b] end add
end O";

fn objects(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_trace_shows_each_statement_and_what_it_did() {
    let expected = "\
0 start  o.twice[4]
1 if-true  O.twice, line 3
    if n.gt[0]
  → on to line 4
2 invoke  O.twice, line 4
    result <- self.add[n, n]
  → enters O.add[a = 4, b = 4]
3 builtin  O.add, line 7
    sum <- a.plus[b]
  → sum = 8
4 return  O.add, line 7
    return
  → result = 8
5 goto  O.twice, line 5
    end if
  → on to line 6
6 return  O.twice, line 6
    return
  → o.twice[4] = 8
    output: 8
result: 8  (6 steps)
";
    assert_eq!(File::new(DOUBLE).command("step", &["o.twice[4]"], &[]).ok(), expected);
}

#[test]
fn traces_can_be_filtered_explained_and_read_by_programs() {
    let step = |flags: &[&str]| File::new(DOUBLE).command("step", &["o.twice[4]"], flags).ok();
    assert!(step(&["--until", "invoke"]).contains("4 steps hidden"));
    assert!(!step(&["--hide", "goto,return"]).contains("return"));
    assert_eq!(step(&["--explain"]).matches("why: ").count(), 6);
    let lines = objects(&step(&["--format", "json"]));
    assert_eq!((lines.len(), &lines[3]["rule"], &lines[3]["effect"]), (8, &"builtin".into(), &"sum = 8".into()));
    assert_eq!((&lines[7]["value"], &lines[7]["steps"]), (&"8".into(), &6.into()));
}

#[test]
fn a_page_and_latex_keep_a_program_s_text_as_text() {
    let file = File::new("const o == object O function f[] -> [r] r <- \"</script>_%\" end f end O");
    let page = file.command("step", &["o.f[]"], &["--format", "html"]).ok();
    assert!(page.contains("\\u003c/script>_%") && !page.contains("</script>_"), "{page}");
    let latex = file.command("step", &["o.f[]"], &["--format", "latex"]).ok();
    assert!(latex.contains("\\calcstep{1}{copy}") && !latex.contains("_%"), "{latex}");
}

#[test]
fn limits_and_errors_end_a_run_with_their_own_status() {
    let file = File::new(DOUBLE);
    assert_eq!(file.command("run", &["o.twice[4]"], &["--max-steps", "6"]).ok(), "8\n");
    file.command("run", &["o.twice[4]"], &["--max-steps", "5"]).fails(4, &["5 steps"]);
    let failed = file.command("run", &["o.twice[0]"], &["--format", "json"]).fails(1, &[]);
    assert_eq!(objects(&failed.out)[0]["error"], "unassigned");
    let endless = File::new("const o == object O procedure p[] self.p[] end p end O");
    endless.command("run", &["o.p[]"], &["--max-memory", "20"]).fails(4, &["memory"]);
    file.command("run", &[], &["--with", "missing.sim"]).fails(2, &["missing.sim"]);
    file.command("run", &[], &["--arg", "1"]).fails(2, &["--call"]);
    file.command("specialize", &[], &[]).fails(2, &["no call"]);
}

#[test]
fn check_runs_nothing() {
    let file = File::new("const fails == 1.div[0]");
    assert_eq!(file.command("check", &[], &[]).ok(), "ok: 1 constant, 0 constructors, 0 methods\n");
    file.command("check", &["missing.f[]"], &[]).fails(3, &["`missing` is not declared"]);
}

#[test]
fn explain_says_what_was_kept_and_what_was_generalised() {
    let ran = File::new(&example("machine")).command("specialize", &["Machine.run[multiply, ?a, ?b]"], &["--explain"]);
    for words in ["kept `pc` of `Machine`", "unfolded `Machine.target`", "specialised the loop in `Machine.run`"] {
        assert!(ran.err.contains(words), "no `{words}` in\n{}", ran.err);
    }
}

#[test]
fn verify_finds_inputs_by_trial() {
    let search = File::new(&example("search")).command("specialize", &["Search.find[\"ab\", ?t]"], &["--verify"]);
    search.fails(0, &["verified on 7 inputs", "times fewer"]);
    let file = File::new("const o == object O procedure p[n, g] g.put[n] end p end O");
    file.command("specialize", &["o.p[3, ?g]"], &["--verify"]).fails(4, &["not verified", "--with"]);
    let outside = File::new(OUTSIDE);
    let ran = file.command("specialize", &["o.p[3, ?g]"], &["--verify", "--with", outside.path(), "--format", "json"]);
    assert_eq!(objects(&ran.ok())[0]["verification"]["agreed"], 1);
}

#[test]
fn calls_that_no_residual_could_tell_apart_are_refused() {
    let file = File::new(DOUBLE);
    file.command("specialize", &["o.add[1, ?x]", "o.add[2, ?x]"], &[]).fails(2, &["cannot know which call"]);
    file.command("specialize", &["o.add[1, ?x]", "o.add[?x, ?y]"], &[]).fails(2, &["no overloading"]);
}

#[test]
fn the_commands_at_the_top_of_each_example_work() {
    for name in ["formula", "machine", "power", "search", "stack"] {
        let text = example(name);
        let commands: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("%   calc ")).collect();
        assert_eq!(commands.len(), 2);
        for command in commands {
            let pieces = command.split('\'').enumerate();
            let words =
                pieces.flat_map(|(n, piece)| if n % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() });
            assert_ne!(calc(&words.collect::<Vec<_>>()).ok(), "");
        }
    }
}
