//! `calc examples`, `calc completions`, and the tutorial's exercises.
#![cfg(feature = "cli")]

mod common;

use common::calc;
use std::path::{Path, PathBuf};

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

#[test]
fn every_example_is_listed_described_and_printed() {
    let list = calc(&["examples", "--width", "1000"]).ok();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let mut programs = files(&folder);
    programs.retain(|path| path.extension().is_some_and(|own| own == "calc" || own == "ml" || own == "sim"));
    assert!(!programs.is_empty());
    for path in programs {
        let file = path.strip_prefix(&folder).unwrap().to_str().unwrap().replace('\\', "/");
        let name = file.trim_end_matches(".calc");
        let summary = list.lines().find_map(|line| line.strip_prefix(&format!("{name} ")));
        let (summary, text) = (summary.expect(name).trim(), std::fs::read_to_string(&path).unwrap());
        assert!(!summary.is_empty() && text.lines().next().unwrap().contains(summary), "{name} starts with no comment");
        assert_eq!(calc(&["examples", name]).ok(), text);
    }
}

#[test]
fn a_name_may_be_short_but_must_be_one_examples() {
    assert_eq!(calc(&["examples", "exercises/1-steps"]).ok(), include_str!("../docs/exercises/1-steps.spec"));
    assert_eq!(calc(&["examples", "tutorial"]).ok(), include_str!("../docs/tutorial.md"));
    calc(&["examples", "1-steps"]).fails(2, &["exercises/1-steps.spec or exercises/solutions/1-steps.spec"]);
    calc(&["examples", "tutorail"]).fails(2, &["did you mean `tutorial`?"]);
}

#[test]
fn each_exercise_is_the_handout_of_its_solution() {
    let list = calc(&["examples", "--width", "1000"]).ok();
    let names = list.lines().filter_map(|line| line.strip_prefix("exercises/")?.split(' ').next());
    let exercises: Vec<&str> = names.filter(|name| !name.contains('/')).collect();
    assert!(exercises.len() >= 5);
    for name in exercises {
        let (key, handout) = (format!("docs/exercises/solutions/{name}"), format!("docs/exercises/{name}"));
        let printed = calc(&["grade", &key, "--handout"]);
        assert_eq!(printed.err, "");
        assert_eq!(printed.ok(), calc(&["examples", &format!("exercises/{name}")]).ok());
        let marks = calc(&["grade", &key, &key, &handout, "--format", "json"]).ok();
        let marks: Vec<serde_json::Value> = marks.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert_eq!([&marks[0]["score"], &marks[1]["score"]], [&marks[0]["out_of"], &0.into()], "{name}");
        assert!(include_str!("../docs/tutorial.md").contains(name), "the tutorial does not set {name}");
    }
}

#[test]
fn completions_know_the_commands_and_options() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = calc(&["completions", shell]).ok();
        assert!(script.contains("debug") && script.contains("standalone"), "{shell}");
    }
    calc(&["completions", "csh"]).fails(2, &["bash"]);
}

#[cfg(unix)]
#[test]
fn bash_completes_a_strategy() {
    let ask = "COMP_WORDS=(calc step --strategy de); COMP_CWORD=3; _calc calc de --strategy; echo $COMPREPLY";
    let script = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&script, calc(&["completions", "bash"]).ok() + ask).unwrap();
    assert_eq!(std::process::Command::new("bash").arg(script.path()).output().unwrap().stdout, b"destruct\n");
}
