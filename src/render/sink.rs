//! Where rendered output goes as it is made, and why that may stop.

use crate::engine::runner::Limit;
use crate::run::engine::Unit;
use crate::syntax::{Diagnostic, io_cause};
use std::io;

pub(crate) type Done<T = ()> = Result<T, Exit>;

/// Why a command does not end with status 0.
pub(crate) enum Exit {
    /// Still to be reported.
    Error(Diagnostic),
    /// All has been said already.
    Status(u8),
    /// Whoever was reading has stopped, as `head` does. That is no error.
    Closed,
}

pub(crate) trait Sink {
    /// Writes text that is already safe to show.
    fn write(&mut self, text: &str) -> Done;

    /// Writes what a program printed, as it is.
    fn print(&mut self, bytes: &[u8]) -> Done;

    /// Reports an error or a warning, after all output so far.
    fn report(&mut self, diagnostic: &Diagnostic);

    /// Passes on all that has been written, since the run may now wait, or be busy for long.
    fn progress(&mut self, _count: u64, _unit: Unit) -> Done {
        Ok(())
    }
}

/// A sink that keeps all that it is given.
#[derive(Default)]
pub(crate) struct Buffer {
    pub text: String,
    pub diagnostics: Vec<Diagnostic>,
}

impl Sink for Buffer {
    fn write(&mut self, text: &str) -> Done {
        self.text += text;
        Ok(())
    }

    fn print(&mut self, bytes: &[u8]) -> Done {
        self.write(&crate::run::as_text(bytes))
    }

    fn report(&mut self, diagnostic: &Diagnostic) {
        self.diagnostics.push(diagnostic.clone());
    }
}

impl From<Diagnostic> for Exit {
    fn from(error: Diagnostic) -> Exit {
        Exit::Error(error)
    }
}

impl From<Limit> for Exit {
    fn from(limit: Limit) -> Exit {
        Exit::Error(limit.into())
    }
}

/// For an error in writing the output.
impl From<io::Error> for Exit {
    fn from(error: io::Error) -> Exit {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Exit::Closed,
            _ => Exit::Error(Diagnostic::usage(format!("cannot write the output: {}", io_cause(&error)))),
        }
    }
}

impl crate::run::Outcome {
    /// Ends as the run did.
    pub(crate) fn done(&self) -> Done {
        self.diagnostic().map_or(Ok(()), |error| Err(error.into()))
    }
}
