//! Runs the built `calc` as a user would.

// Each test file uses its own part of this.
#![allow(dead_code)]

use std::io::Write;
use std::process::{Command, Stdio};

/// What a command left behind.
#[derive(Debug, PartialEq)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// `calc`, in the crate's folder, with nothing in the environment that changes its layout.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_calc"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).env_remove("COLUMNS").env_remove("NO_COLOR");
    command
}

pub fn calc(arguments: &[&str]) -> Ran {
    calc_with_input(arguments, b"")
}

pub fn calc_with_input(arguments: &[&str], input: &[u8]) -> Ran {
    let mut child =
        command().args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // A command may end without reading all its input.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran {
        status: output.status.code().expect("killed by a signal"),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

impl Ran {
    /// Standard output, after checking that the command succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.out, self.err);
        self.out
    }

    /// Checks the exit status, and that standard error says each of these.
    #[track_caller]
    pub fn fails(self, status: i32, says: &[&str]) -> Ran {
        assert_eq!(self.status, status, "{}{}", self.out, self.err);
        says.iter().for_each(|words| assert!(self.err.contains(words), "no `{words}` in:\n{}", self.err));
        self
    }
}
