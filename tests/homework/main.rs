//! `calc grade`, `calc exercise` and `--format spec`.
#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;
mod gradebook;
mod programs;
mod reductions;
mod setting;

use common::{Ran, calc};
use serde_json::Value;
use tempfile::TempDir;

/// A folder with a key in it.
struct Course(TempDir);

impl Course {
    fn new(key: &str) -> Course {
        let course = Course(tempfile::tempdir().unwrap());
        course.write("key.spec", key);
        course
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, contents).unwrap();
        self.path(name)
    }

    fn grade(&self, arguments: &[&str]) -> Ran {
        calc(&[&["grade", &self.path("key.spec")], arguments].concat())
    }

    fn mark(&self, submission: impl AsRef<[u8]>, flags: &[&str]) -> Value {
        let path = self.write("answer.spec", submission);
        serde_json::from_str(&self.grade(&[&[&path, "--format", "json", "--feedback"], flags].concat()).ok()).unwrap()
    }

    /// One for each section.
    fn scores(&self, submission: &str) -> Vec<f64> {
        let marked = self.mark(submission, &[]);
        marked["sections"].as_array().unwrap().iter().map(|section| section["score"].as_f64().unwrap()).collect()
    }

    fn feedback(&self, submission: &str, flags: &[&str]) -> String {
        self.mark(submission, flags)["feedback"].as_str().unwrap().to_owned()
    }
}
