//! Generated OCaml programs mean what `ocaml` says they do, to every engine.
//!
//! `CALC_CASES=5000 CALC_SEED=2 cargo test --lib properties::ocaml -- --nocapture` tries more of them.

use super::{Case, Checked, Rebind, Tally, observed, parses_back, require, setting, theorems, tools};
use crate::check::generate::ocaml::program;
use crate::engine::Strategy;
use crate::strategy::{self, Construct};
use crate::syntax::print::{self, Style, Sugaring};
use crate::syntax::{Declared, Kind, Name, Op, Sugar, Tag, Term};
use crate::{Options, Outcome, Program, Report, Syntax};
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::rc::Rc;

/// Runs each file that is named on standard input, and then says how that ended.
const DRIVER: &str = r#"
let fresh = !Toploop.toplevel_env
let quiet = Format.formatter_of_buffer (Buffer.create 80)
let ending channel =
  Toploop.toplevel_env := fresh;
  match List.for_all (Toploop.execute_phrase false quiet) (!Toploop.parse_use_file (Lexing.from_channel channel)) with
  | true -> "ended"
  | false -> "raised"
  | exception _ -> "refused"
let run file =
  let channel = open_in file in
  Printf.printf "\001%s\002" (ending channel);
  close_in channel
let () = try while true do run (read_line ()) done with End_of_file -> ()
"#;

/// Which exception is raised is left out: if two operands raise, that depends on their order.
#[derive(Debug, PartialEq)]
enum Ending {
    Refused,
    Ran { output: String, has_raised: bool },
    Other(String),
}

impl Ending {
    fn ran(output: &str, has_raised: bool) -> Ending {
        Ending::Ran { output: output.strip_suffix('\n').unwrap_or(output).to_owned(), has_raised }
    }

    fn of(report: &Report) -> Ending {
        let output: String = report.output.iter().map(|line| format!("{}\n", line.text)).collect();
        match &report.outcome {
            Outcome::Value(_) => Ending::ran(&output, false),
            Outcome::Error(failure) if failure.name().starts_with(char::is_uppercase) => Ending::ran(&output, true),
            other => Ending::Other(other.to_string()),
        }
    }
}

/// One process runs them all, since starting it costs more than a program does.
fn according_to(ocaml: &Path, texts: &[String]) -> Vec<Ending> {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("driver.ml", DRIVER);
    let mut names = tempfile::tempfile().unwrap();
    for (index, text) in texts.iter().enumerate() {
        write(&format!("case{index}.ml"), text);
        writeln!(names, "case{index}.ml").unwrap();
    }
    std::io::Seek::rewind(&mut names).unwrap();
    let mut command = Command::new(ocaml);
    command.args(["-w", "-a", "-I", "+compiler-libs", "driver.ml"]).current_dir(&folder).stdin(Stdio::from(names));
    let ran = command.output().unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stderr));
    let ending = |part: &str| match part.rsplit_once('\u{1}').unwrap() {
        (_, "refused") => Ending::Refused,
        (output, how) => Ending::ran(output, how == "raised"),
    };
    String::from_utf8(ran.stdout).unwrap().split_terminator('\u{2}').map(ending).collect()
}

fn texts(cases: u64) -> Vec<String> {
    let first = setting("CALC_SEED").unwrap_or(1) << 32;
    (0..setting("CALC_CASES").unwrap_or(cases)).map(|index| program(first + index)).collect()
}

fn options() -> Options {
    Options::default().max_steps(1_000_000)
}

/// Shows the shortest, as these programs are not shrunk.
#[track_caller]
fn assert_none(mut faults: Vec<String>) {
    faults.sort_by_key(String::len);
    assert!(faults.is_empty(), "{} faults:\n\n{}", faults.len(), faults[..faults.len().min(8)].join("\n\n"));
}

#[test]
fn a_program_prints_what_it_does_in_ocaml_or_is_refused() {
    let Some(ocaml) = tools::find(&["ocaml"], "the comparison with OCaml") else { return };
    let texts = texts(250);
    let endings = according_to(&ocaml, &texts);
    assert_eq!(endings.len(), texts.len());
    let (mut agreed, mut both_refused, mut refused, mut faults) = (0, 0, 0, Vec::new());
    for (text, expected) in texts.iter().zip(endings) {
        match Program::parse_in(Syntax::Ocaml, text).map(|program| Ending::of(&program.run(Construct, &options()))) {
            Err(_) if expected == Ending::Refused => both_refused += 1,
            Err(error) => {
                println!("{text}is refused: {error}\n");
                refused += 1;
            }
            Ok(found) if found == expected => agreed += 1,
            Ok(found) => faults.push(format!("{text}ocaml: {expected:?}\ncalc: {found:?}")),
        }
    }
    println!("{agreed} agree, both refuse {both_refused}, only calc refuses {refused}, {} differ", faults.len());
    assert_none(faults);
    assert!(agreed * 2 > texts.len() && refused * 50 < agreed);
}

/// Of each program that is accepted.
fn holds(cases: u64, property: impl Fn(&Case, &str) -> Checked) {
    let (texts, mut accepted, mut faults) = (texts(cases), 0, Vec::new());
    let strategies = &strategy::ALL.map(|strategy| Rc::new(strategy) as Rc<dyn Strategy>);
    for text in &texts {
        let Ok(program) = &Program::parse_in(Syntax::Ocaml, text) else { continue };
        let case = Case { program, strategies, rebind: Rebind::All, schedule: None, is_faithful: false };
        faults.extend(property(&case, text).err().map(|violation| format!("{text}{}", violation.explanation)));
        accepted += 1;
    }
    println!("{accepted} of {} are accepted", texts.len());
    assert_none(faults);
    assert!(accepted * 2 > texts.len());
}

fn ends_alike(what: &str, expected: &Report, found: &Report) -> Checked {
    let (expected, found) = (observed(expected), observed(found));
    require(expected == found, || format!("{what}\nends with {found}\nand not with {expected}"))
}

#[test]
fn each_step_follows_the_rules() {
    holds(15, |case, _| theorems(case));
}

#[test]
fn the_strategies_and_the_machine_agree() {
    holds(80, |case, _| {
        let expected = case.program.run(Construct, &options());
        let same = |it: &Rc<dyn Strategy>| ends_alike(it.name(), &expected, &case.program.run(it.clone(), &options()));
        case.strategies.iter().try_for_each(same)?;
        let compiled = crate::machine::Compiled::new(case.program, &Construct);
        require(compiled.is_ok(), || "the machine refuses it".into())?;
        case.check_machine(&expected)
    });
}

#[test]
fn a_residual_ends_as_its_source_does() {
    holds(25, |_, text| {
        // The names that most programs start with become unknown, so that code is left to generate.
        let text =
            text.replace("let x = 3\n", "let x = read_int ()\n").replace("let b = true\n", "let b = read_int () > 0\n");
        let (source, options) = (Program::parse_in(Syntax::Ocaml, &text).unwrap(), options().input("3\n3\n"));
        strategy::ALL.into_iter().try_for_each(|strategy| {
            let residual = source.specialize(&[], strategy, &options).map(|residual| residual.to_string());
            let read = residual.clone().and_then(|text| Program::parse_in(Syntax::Ocaml, &text));
            let text = residual.unwrap_or_default();
            match read {
                Ok(read) => ends_alike(&text, &source.run(strategy, &options), &read.run(strategy, &options)),
                Err(error) => require(false, || format!("{text}\n{error}")),
            }
        })
    });
}

#[test]
fn a_printed_program_ends_as_its_source_does() {
    holds(50, |case, _| {
        let text = case.program.to_string();
        match Program::parse_in(Syntax::Ocaml, &text) {
            Ok(read) => ends_alike(&text, &case.program.run(Construct, &options()), &read.run(Construct, &options())),
            Err(error) => require(false, || format!("{text}\n{error}")),
        }
    });
}

/// Whether it is printed as text that means the same, but is another term.
fn reads_otherwise(term: &Term, declared: &Declared) -> bool {
    match term.kind() {
        // `assert` takes its place from the text.
        _ if term.span().sugar() == Some(Sugar::Assert) => true,
        // A call of `fun (x, y) -> e` leaves `let _p = u in match _p with …`, and `let (x, y) = u in e` is only the `match`.
        Kind::Let { binder, body, .. } => {
            binder.name.ident.is_private() && matches!(body.as_form(), Some((Op::Match, _)))
        }
        _ => reads_as_form(term, declared),
    }
}

/// Once `( + )` has been substituted for `f` in `f 1 2`, that call is printed as the sum which it steps to.
fn reads_as_form(term: &Term, declared: &Declared) -> bool {
    let (mut function, mut arguments) = (term, String::new());
    while let Some((Op::Apply, [inner, _])) = function.as_form() {
        (function, arguments) = (inner, arguments + " 0");
    }
    let Kind::Var(name @ Name { tag: Tag::Library, .. }) = function.kind() else { return false };
    let source = declared.source("<call>", &format!("( {} ){arguments}", name.identifier()));
    let call = source.and_then(|source| declared.parse_term(&source));
    !arguments.is_empty() && call.is_ok_and(|call| !matches!(call.as_form(), Some((Op::Apply, _))))
}

#[test]
fn a_printed_term_parses_back() {
    holds(10, |case, _| {
        case.strategies.iter().try_for_each(|strategy| {
            let report = case.watch(strategy, &mut Tally::default(), |trace, step, state| {
                let width = [None, Some(1), Some(20), Some(60)][step.number as usize % 4];
                let sugar = [Sugaring::None, Sugaring::Everywhere, Sugaring::AsWritten][step.number as usize % 3];
                let style = Style { width, sugar, syntax: Some(Syntax::Ocaml), ..Style::default() };
                let declared = &trace.configuration().world.declared;
                let mut terms = state.threads.values().chain(state.cells.values());
                terms.try_for_each(|term| match parses_back(&print::text(term, style), term, declared) {
                    Err(_) if term.subterms().any(|part| reads_otherwise(part, declared)) => Ok(()),
                    checked => checked,
                })
            });
            report.map(drop)
        })
    });
}
