//! Runs a command line from the docs as a reader would, in a scratch folder that looks like the crate's.

use std::path::Path;
use std::process::{Command, Stdio};
use tempfile::TempDir;

pub const CRATE: &str = env!("CARGO_MANIFEST_DIR");

pub struct Shell(TempDir);

impl Shell {
    pub fn new() -> Shell {
        let folder = TempDir::new().unwrap();
        for entry in Path::new(CRATE).read_dir().unwrap().map(Result::unwrap).filter(|entry| entry.path().is_dir()) {
            std::os::unix::fs::symlink(entry.path(), folder.path().join(entry.file_name())).unwrap();
        }
        Shell(folder)
    }

    /// The exit status, and standard output and standard error together.
    pub fn run(&self, line: &str) -> (i32, String) {
        let programs = Path::new(env!("CARGO_BIN_EXE_calc")).parent().unwrap();
        let output = Command::new("sh")
            .args(["-c", &format!("exec 2>&1\n{line}")])
            .current_dir(&self.0)
            .env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()))
            .env("COLUMNS", "100")
            .stdin(Stdio::null())
            .output()
            .unwrap();
        (output.status.code().expect("killed by a signal"), String::from_utf8(output.stdout).unwrap())
    }
}
