//! Programs that some tests need, and that not every machine has.

use std::io::Write;
use std::path::PathBuf;

/// The first of these on the PATH. Without one the test is to return: it says what it left out, or fails if CI is `true`.
pub fn find(names: &[&str], left_out: &str) -> Option<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let places = std::env::split_paths(&path).flat_map(|folder| names.iter().map(move |name| folder.join(name)));
    let found = places.into_iter().find(|place| place.is_file());
    if found.is_none() {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "CI must have {} to test {left_out}", names[0]);
        // The test harness would swallow `eprintln!`.
        let notice = format!("LEFT OUT, because {} is not installed: {left_out}\n", names[0]);
        std::io::stderr().write_all(notice.as_bytes()).unwrap();
    }
    found
}
