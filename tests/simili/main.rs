//! Simili from the command line. Every program is written in Simili, and kept in a temporary file.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

mod commands;
mod language;
mod residuals;
mod soundness;

use common::{Ran, calc};
use std::io::Write;
use tempfile::NamedTempFile;

struct File(NamedTempFile);

impl File {
    fn new(text: &str) -> File {
        let mut file = tempfile::Builder::new().suffix(".sim").tempfile().unwrap();
        file.write_all(text.as_bytes()).unwrap();
        File(file)
    }

    fn path(&self) -> &str {
        self.0.path().to_str().unwrap()
    }

    /// Runs a command on this file, with `--call` before each of `calls`.
    fn command(&self, command: &str, calls: &[&str], more: &[&str]) -> Ran {
        let mut arguments = vec![command, self.path()];
        arguments.extend(calls.iter().flat_map(|call| ["--call", call]));
        arguments.extend(more);
        calc(&arguments)
    }

    fn run(&self, calls: &[&str]) -> Ran {
        self.command("run", calls, &[])
    }
}

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{}/examples/simili/{name}.sim", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Objects for unknowns to stand for. `log` prints what is done to it.
const OUTSIDE: &str = r#"
const log == object Log
  var total
  procedure put[x]
    var out var text
    out <- unix.stdout[]  text <- x.asString[]  out.putString[text]  out.putChar[';']  total <- total.plus[x]
  end put
  function get[] -> [result]  result <- total  end get
  function plus[x] -> [result]  result <- 1000  end plus
  initially  total <- 0  end initially
end Log
const other == object Other  function get[] -> [result]  result <- -1  end get  end Other
"#;

/// A residual that has passed [`specialised`].
struct Checked {
    text: String,
    /// The steps of the source and of the residual, on the first input.
    steps: (u64, u64),
}

fn specialised(source: &str, calls: &[&str], inputs: &[(&[&str], &str)]) -> Checked {
    specialised_with(source, calls, inputs, &[])
}

/// Specialises `source`, and checks that it and its residual both print what is expected for each list of values
/// for the unknowns.
fn specialised_with(source: &str, calls: &[&str], inputs: &[(&[&str], &str)], flags: &[&str]) -> Checked {
    let (source, outside) = (File::new(source), File::new(OUTSIDE));
    let made = source.command("specialize", calls, flags);
    assert_eq!(made.err, "");
    let text = made.ok();
    let residual = File::new(&text);
    let mut steps = Vec::new();
    for (values, expected) in inputs {
        for (file, is_source) in [(&source, true), (&residual, false)] {
            let mut values = values.iter().copied();
            let fill = |call: &&str| {
                let (method, arguments) = call.trim_end_matches(']').split_once('[').unwrap();
                let argument = |argument| match argument {
                    "" => None,
                    _ if argument.starts_with('?') => values.next(),
                    _ => is_source.then_some(argument),
                };
                format!("{method}[{}]", arguments.split(", ").filter_map(argument).collect::<Vec<_>>().join(", "))
            };
            let calls: Vec<String> = calls.iter().map(fill).collect();
            let calls: Vec<&str> = calls.iter().map(String::as_str).collect();
            let ran = file.command("run", &calls, &["--with", outside.path(), "--stats"]);
            assert_eq!((ran.status, &ran.out[..]), (0, *expected), "{calls:?}, source: {is_source}\n{text}{}", ran.err);
            steps.push(ran.err.replace(|c: char| !c.is_ascii_digit(), "").parse().unwrap());
        }
    }
    Checked { text, steps: if let [source, residual, ..] = steps[..] { (source, residual) } else { (0, 0) } }
}

impl Checked {
    #[track_caller]
    fn has(self, words: &str, times: usize) -> Checked {
        assert_eq!(self.text.matches(words).count(), times, "`{words}` in\n{}", self.text);
        self
    }

    #[track_caller]
    fn saves(self, factor: u64) -> Checked {
        assert!(self.steps.0 >= factor * self.steps.1, "{:?} steps with\n{}", self.steps, self.text);
        self
    }
}
