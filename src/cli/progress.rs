//! Shows that a long run is alive, on a terminal.

use crate::syntax::counted;
use indicatif::ProgressBar;
use std::io::IsTerminal;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(2);

pub(super) struct Progress {
    /// `None` if standard error is no terminal.
    quiet_since: Option<Instant>,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new() -> Progress {
        Progress { quiet_since: std::io::stderr().is_terminal().then(Instant::now), bar: None }
    }

    /// `unit` is what is counted, such as `step`.
    pub fn tick(&mut self, count: u64, unit: &str) {
        if self.quiet_since.is_some_and(|since| since.elapsed() > PATIENCE) {
            let bar = self.bar.get_or_insert_with(ProgressBar::new_spinner);
            bar.set_message(format!("running: {}; Ctrl-C stops", counted(count, unit)));
        }
    }

    /// Makes way for output, and waits again before showing.
    pub fn clear(&mut self) {
        self.bar.take().inspect(ProgressBar::finish_and_clear);
        self.quiet_since = self.quiet_since.map(|_| Instant::now());
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
