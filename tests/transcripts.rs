//! Runs every `console` block of the README and the docs.
//!
//! A line that starts with `$ ` is a command, which goes on after a final `\` or within quotes. The lines up to the next
//! are its output, in which a line `...` stands for any lines. The commands of one file share a folder.
#![cfg(unix)]

mod shell;

use shell::{CRATE, Shell};
use std::path::Path;

#[derive(Debug, PartialEq)]
struct Transcript<'a> {
    line: usize,
    command: String,
    output: Vec<&'a str>,
}

fn transcripts(markdown: &str) -> Vec<Transcript<'_>> {
    let (mut found, mut indent) = (Vec::<Transcript>::new(), None);
    let mut lines = markdown.lines().zip(1..).peekable();
    while let Some((line, number)) = lines.next() {
        let Some(margin) = indent else {
            indent = (line.trim() == "```console").then(|| line.len() - line.trim_start().len());
            assert!(
                indent.is_none() || lines.peek().is_some_and(|(next, _)| next.trim().starts_with("$ ")),
                "line {number}"
            );
            continue;
        };
        let line = line.get(margin..).unwrap_or("");
        if line == "```" {
            indent = None;
        } else if let Some(start) = line.strip_prefix("$ ") {
            let mut command = start.to_owned();
            while command.ends_with('\\') || shell_words::split(&command).is_err() {
                command = format!("{command}\n{}", lines.next().expect("a command is never finished").0);
            }
            found.push(Transcript { line: number, command, output: Vec::new() });
        } else {
            found.last_mut().unwrap().output.push(line.trim_end());
        }
    }
    found
}

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match expected {
        [] => actual.is_empty(),
        ["...", rest @ ..] => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        [""] if actual.is_empty() => true,
        [line, rest @ ..] => actual.first() == Some(line) && matches(rest, &actual[1..]),
    }
}

/// How many commands were run, and a report on each that printed something else.
fn check(file: &Path) -> (usize, Vec<String>) {
    let (markdown, shell) = (std::fs::read_to_string(file).unwrap(), Shell::new());
    let transcripts = transcripts(&markdown);
    let wrong = transcripts.iter().filter_map(|Transcript { line, command, output }| {
        let (_, actual) = shell.run(command);
        let is_right = matches(output, &actual.lines().map(str::trim_end).collect::<Vec<_>>());
        (!is_right).then(|| format!("{}:{line} is out of date:\n$ {command}\n{actual}", file.display()))
    });
    (transcripts.len(), wrong.collect())
}

#[test]
fn every_transcript_is_true() {
    let docs = Path::new(CRATE).join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.filter(|path| path.extension().is_some_and(|own| own == "md"));
    let mut wrong = Vec::new();
    for file in pages.chain([Path::new(CRATE).join("README.md")]) {
        let (count, reports) = check(&file);
        if count == 0 && (file.ends_with("tutorial.md") || file.ends_with("README.md")) {
            wrong.push(format!("{} has no transcript", file.display()));
        }
        wrong.extend(reports);
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_false_transcript_is_caught() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let blocks = "```console\n$ calc run -e '1 +\n  1'\n2\n$ calc run -e 1\n2\n$ calc run -e 1\n$ calc step -e '1 + 1'\n...\n1 prim\n```\n\
                  ```sh\n$ calc run -e 1\n2\n```";
    std::fs::write(&file, blocks).unwrap();
    let (count, wrong) = check(file.path());
    assert_eq!((count, wrong.len()), (4, 3), "{wrong:?}");
}
