//! How to run a program, and what it may reach outside itself.

use crate::engine::runner::{Cancel, Limits};
use crate::extension::Rebind;
use crate::extension::io::{Choice, Feed, Schedule};
use crate::syntax::Diagnostic;
use std::fmt;
use std::io::{self, Read, Write};
use std::rc::Rc;

/// How to run a program.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// How far the run may go.
    pub limits: Limits,
    /// Which names a package records.
    pub rebind: Rebind,
    /// Stops the run when it is told to.
    pub cancel: Cancel,
    pub(crate) schedule: Schedule,
    pub(crate) input: Feed<String>,
    /// For a program that reads bytes. Otherwise it reads those of the lines of `input`.
    pub(crate) raw_input: Option<Feed<Rc<[u8]>>>,
    /// Without these, a program can read only the files that it has written, and none is kept.
    pub(crate) files: Option<Rc<dyn Files>>,
}

/// The files that a program may open.
pub(crate) trait Files {
    fn open(&self, path: &str) -> io::Result<Box<dyn Read>>;
    fn create(&self, path: &str) -> io::Result<Box<dyn Write>>;
}

impl Options {
    pub(crate) const SHOWN_STEPS: u64 = 10_000;

    /// Stops after this many steps.
    pub fn max_steps(mut self, steps: u64) -> Options {
        self.limits.steps = Some(steps);
        self
    }

    /// Schedules the threads at random, from this seed, and not fairly in turn.
    pub fn seed(self, seed: u64) -> Options {
        Options { schedule: Schedule::Seeded(seed), ..self }
    }

    /// Makes these choices of thread and of update timing, written as a [`Path`](crate::check::Path) is displayed.
    pub fn path(self, choices: &str) -> Result<Options, Diagnostic> {
        Ok(Options { schedule: Schedule::Path(Choice::parse_path(choices)?), ..self })
    }

    /// Gives `read_line` the lines of this text. Otherwise it has none. A byte-order mark at its start is dropped.
    pub fn input(self, text: &str) -> Options {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        Options { input: Feed::of(text.lines().map(str::to_owned)), ..self }
    }

    pub(crate) fn with_default_steps(self, steps: u64) -> Options {
        let steps = self.limits.steps.unwrap_or(steps);
        self.max_steps(steps)
    }

    /// With the limit of a run whose every step is shown, unless it has one.
    pub(crate) fn for_showing(self) -> Options {
        self.with_default_steps(Options::SHOWN_STEPS)
    }
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options").field("limits", &self.limits).field("rebind", &self.rebind).finish_non_exhaustive()
    }
}
