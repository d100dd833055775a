//! `--format latex`, compiled by pdflatex and read back from the PDF.
#![cfg(feature = "cli")]

mod common;
mod tools;

use common::calc;
use std::process::Command;

const PROJECTION: &str = "let x = 5 in fst (x, x)";

fn latex(arguments: &[&str]) -> String {
    let tex = calc(&[arguments, &["--format", "latex"]].concat()).out;
    assert!(tex.is_ascii() && tex.contains("\\endgroup"), "{arguments:?}");
    tex
}

/// The text of the PDF, without its white space.
fn typeset(document: &str) -> Option<String> {
    let pdflatex = tools::find(&["pdflatex"], "typesetting the LaTeX")?;
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.tex"), document).unwrap();
    let flags = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "a.tex"];
    let compiled = Command::new(pdflatex).args(flags).current_dir(&folder).output().unwrap();
    assert!(compiled.status.success(), "{}", String::from_utf8_lossy(&compiled.stdout));
    let log = String::from_utf8_lossy(&std::fs::read(folder.path().join("a.log")).unwrap()).into_owned();
    assert!(!log.contains("Missing character") && !log.contains("Overfull"), "{log}");
    let pdftotext = tools::find(&["pdftotext"], "reading the typeset LaTeX back")?;
    let text = Command::new(pdftotext).args(["-layout", "a.pdf", "-"]).current_dir(&folder).output().unwrap();
    Some(String::from_utf8_lossy(&text.stdout).split_whitespace().collect())
}

#[test]
fn a_trace_is_in_the_papers_notation() {
    let tex = latex(&["step", "-e", "let x = 5 in (fun y -> let x#1 = 1 in fst (x, x#1)) 2"]);
    for notation in [r"\calcredex{({\lambda}y.", r"\pi_{1}\ (x{,}\ {x}_{1})", r"\calcstep{1}{app}", r"\calckw{let}"] {
        assert!(tex.contains(notation), "no {notation} in:\n{tex}");
    }
    assert!(!tex.contains("\\documentclass"));
}

#[test]
fn fragments_need_no_package_and_go_together() {
    let fragments = [
        latex(&["step", "-e", PROJECTION, "-s", "redex", "--explain"]),
        latex(&["step", "-e", "()"]),
        latex(&["compare", "-e", PROJECTION]),
        latex(&["step", "-e", "let rec f x = f x in f 0", "--hide", "*"]),
        latex(&["rules", "marsh"]),
    ];
    let document = format!("\\documentclass{{article}}\\begin{{document}}{}\\end{{document}}", fragments.concat());
    let Some(text) = typeset(&document) else { return };
    for words in ["letx=5inπ1(5,x)", "replacedbyacopy", "result:()0steps", "10,000stepshidden", "ungrab-err3"] {
        assert!(text.contains(words), "no {words} in:\n{text}");
    }
}

#[test]
fn a_fragment_works_in_a_frame_and_a_backtick_is_a_backtick() {
    let frame = |command| {
        let fragment = latex(&[command, "-e", "let x = \"a`b\" in fst (x, x)", "--width", "70"]);
        format!("\\begin{{frame}}{{Title}}\n{fragment}\\end{{frame}}\n")
    };
    let frames = [frame("step"), frame("compare")].concat();
    let Some(text) = typeset(&format!("\\documentclass{{beamer}}\\begin{{document}}\n{frames}\\end{{document}}"))
    else {
        return;
    };
    assert!(text.contains("constructtimeredextimedestructtime") && !text.contains('‘'), "{text}");
    assert_eq!(text.matches("result:").count(), 4, "{text}");
}

#[test]
fn every_slide_holds_its_step() {
    let long = format!("let s = \"{}\" in print s; print s", "w".repeat(900));
    for (arguments, words) in [
        (&["step", "examples/name-table.calc", "--from", "206", "--to", "210", "--explain"][..], "convertedto:"),
        (&["compare", "examples/rebind.calc"], "result:(25,100)"),
        (&["step", "-e", &long, "--full"], "Step4:lib-app(continued)"),
    ] {
        let Some(text) = typeset(&calc(&[arguments, &["--format", "beamer", "--standalone"]].concat()).ok()) else {
            return;
        };
        assert!(text.contains(words), "no {words} in:\n{text}");
    }
}

#[test]
fn every_rule_is_typeset() {
    let Some(text) = typeset(&latex(&["rules", "--standalone"])) else { return };
    for calculus in calc(&["rules", "--format", "json"]).ok().lines() {
        let calculus: serde_json::Value = serde_json::from_str(calculus).unwrap();
        for rule in calculus["rules"].as_array().unwrap() {
            assert!(text.contains(rule["name"].as_str().unwrap()), "{rule}");
        }
    }
    assert!(text.contains("E2.u1") && !text.contains("U+"), "{text}");
}

#[test]
fn any_text_stays_text() {
    let every: String = (0..0x180).chain(0x390..0x3d0).map(|code| format!("\\u{code:04x}")).collect();
    let program = format!(
        r#"type t = Ä_1 of int in exception É' of string in
        module Μ_'^1 = {{ größe_x' = {{ 字_ = "\\input{{x}} $_% </script> ^^M \u001b -- !` 😀" }} }}
        thread _т {{ let _'' = ref (Ä_1 (-{long})) in let {name}#3 = "{every}" in print {name}#3; print "{long}" }}
        thread b {{ let a'_b : (int -> t) list = [] in update; raise (É' Μ_'.größe_x'.字_) }}
        @update a'_b <= "\\end{{document}}`""#,
        long = "9".repeat(400),
        name = "w".repeat(150),
    );
    for command in [&["step", "--explain"][..], &["compare", "--hide", "let,inst,lib*,seq,ref"]] {
        let Some(text) = typeset(&latex(&[command, &["-e", &program, "--standalone"]].concat())) else { return };
        // Each is short, so that no line is broken within it.
        for words in [r"\\input{x}", "$_%", "</script>", "^^M", r"\u001b", "U+5B57", "U+1F600", "error:"] {
            assert!(text.contains(words), "no {words} in:\n{text}");
        }
    }
}

#[test]
fn a_trace_too_large_is_cut_and_says_so() {
    let program = format!("let s = \"{}\" in let rec f x = f x in f 0", "x".repeat(2_100_000));
    let ran =
        common::calc_with_input(&["step", "-", "--format", "latex", "--standalone", "--full"], program.as_bytes());
    let ran = ran.fails(4, &["too large to show whole", "limit of 10,000 steps"]);
    assert!(ran.out.contains("left out, for lack of room") && ran.out.ends_with("\\end{document}\n"));
}

#[test]
fn standalone_goes_with_latex() {
    calc(&["step", "-e", "1", "--standalone"]).fails(2, &["--format"]);
    calc(&["compare", "-e", "1", "--standalone", "--format", "json"]).fails(2, &["--format latex"]);
}
