//! Standard output and standard error, and the ways in which a command ends.

use crate::engine::runner::Limit;
use crate::render::Paint;
use crate::syntax::{Diagnostic, io_cause, printable};
use clap::ColorChoice;
use std::io::{self, BufWriter, IsTerminal, Write};

pub(super) type Done = Result<(), Exit>;

/// Why a command does not end with status 0.
pub(super) enum Exit {
    /// Still to be reported.
    Error(Diagnostic),
    /// All has been said already.
    Status(u8),
    /// Whoever was reading has stopped, as `head` does. That is no error.
    Closed,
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

/// For an error in writing to standard output.
impl From<io::Error> for Exit {
    fn from(error: io::Error) -> Exit {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Exit::Closed,
            _ => Exit::Error(Diagnostic::usage(format!("cannot write the output: {}", io_cause(&error)))),
        }
    }
}

pub(super) struct Terminal {
    /// For standard output.
    pub paint: Paint,
    pub is_interactive: bool,
    /// The command writes elsewhere too, so it goes on when the reader of its output has stopped.
    pub must_finish: bool,
    colours_errors: bool,
    output: BufWriter<Box<dyn Write>>,
}

impl Terminal {
    pub fn new(choice: ColorChoice, width: Option<u16>) -> Terminal {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        let colour = |is_terminal: bool| match choice {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                is_terminal && variable("NO_COLOR").is_none() && variable("TERM").as_deref() != Some("dumb")
            }
        };
        let width = width
            .or_else(|| terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0))
            .or_else(|| variable("COLUMNS")?.parse().ok())
            .map_or(100, |width| usize::from(width).max(20));
        let is_interactive = io::stdout().is_terminal();
        Terminal {
            paint: Paint { colour: colour(is_interactive), width },
            is_interactive,
            must_finish: false,
            colours_errors: colour(io::stderr().is_terminal()),
            output: BufWriter::new(Box::new(io::stdout())),
        }
    }

    /// Sends what would go to standard output to standard error, because packages are going there.
    pub fn divert(&mut self) {
        self.output = BufWriter::new(Box::new(io::stderr()));
        (self.is_interactive, self.paint.colour) = (io::stderr().is_terminal(), self.colours_errors);
    }

    /// Writes text that is already safe to show. It is buffered until `flush`.
    pub fn write(&mut self, text: &str) -> Done {
        self.write_bytes(text.as_bytes())
    }

    pub fn write_bytes(&mut self, bytes: &[u8]) -> Done {
        let written = self.output.write_all(bytes);
        self.settle(written)
    }

    /// Writes what a program printed: exactly, unless a terminal would act on its control characters.
    pub fn write_program_output(&mut self, text: &str) -> Done {
        if self.is_interactive { self.write(&printable(text)) } else { self.write(text) }
    }

    pub fn flush(&mut self) -> Done {
        let flushed = self.output.flush();
        self.settle(flushed)
    }

    fn settle(&mut self, written: io::Result<()>) -> Done {
        match written.map_err(Exit::from) {
            Err(Exit::Closed) if self.must_finish => {
                self.output = BufWriter::new(Box::new(io::sink()));
                self.report(&Diagnostic::warning(
                    "the output was closed early, which does not stop a run that writes files",
                ));
                Ok(())
            }
            done => done,
        }
    }

    /// Writes an error or a warning to standard error, after all output so far.
    pub fn report(&mut self, diagnostic: &Diagnostic) {
        let text = diagnostic.render(self.colours_errors);
        self.remark(&text);
    }

    /// Writes a line to standard error, after all output so far.
    pub fn remark(&mut self, line: &str) {
        // If these fail there is nowhere left to say so.
        let _ = self.output.flush();
        let _ = writeln!(io::stderr(), "{line}");
    }
}
