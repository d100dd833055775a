//! Standard output and standard error.

use super::progress::Progress;
use crate::render::sink::{Done, Exit, Sink};
use crate::render::{Format, Paint, Renderer};
use crate::run::as_text;
use crate::run::engine::Unit;
use crate::syntax::{Diagnostic, Wording, printable};
use clap::ColorChoice;
use std::io::{self, BufWriter, IsTerminal, Write};

pub(super) struct Terminal {
    /// For standard output.
    pub paint: Paint,
    pub is_interactive: bool,
    /// The command writes elsewhere too, so it goes on when the reader of its output has stopped.
    pub must_finish: bool,
    colours_errors: bool,
    progress: Progress,
    output: BufWriter<Box<dyn Write>>,
}

impl Terminal {
    pub fn new(choice: ColorChoice, width: Option<u16>) -> Terminal {
        let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
        // A Windows console shows escape codes as text until it is asked not to, which this does.
        #[cfg(windows)]
        let knows_escapes = crossterm::ansi_support::supports_ansi();
        #[cfg(not(windows))]
        let knows_escapes = true;
        let knows_escapes = knows_escapes && variable("TERM").as_deref() != Some("dumb");
        let colour = |is_terminal: bool| match choice {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => is_terminal && knows_escapes && variable("NO_COLOR").is_none(),
        };
        let width = width
            .or_else(|| terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0))
            .or_else(|| variable("COLUMNS")?.parse().ok())
            .map_or(100, |width| usize::from(width).max(20));
        let is_interactive = io::stdout().is_terminal();
        Terminal {
            paint: Paint::new(colour(is_interactive), width),
            is_interactive,
            must_finish: false,
            colours_errors: colour(io::stderr().is_terminal()),
            progress: Progress::new(),
            output: BufWriter::new(Box::new(io::stdout())),
        }
    }

    /// Sends what would go to standard output to standard error, because packages are going there.
    pub fn divert(&mut self) {
        self.output = BufWriter::new(Box::new(io::stderr()));
        (self.is_interactive, self.paint.colour) = (io::stderr().is_terminal(), self.colours_errors);
    }

    pub fn renderer(&self, format: Format) -> Renderer {
        Renderer {
            width: self.paint.width,
            colour: self.paint.colour,
            wording: Wording::CommandLine,
            ..Renderer::new(format)
        }
    }

    /// It is buffered until `flush`.
    pub fn write_bytes(&mut self, bytes: &[u8]) -> Done {
        self.progress.clear();
        let written = self.output.write_all(bytes);
        self.settle(written)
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

    /// Shows that a long job is alive. `unit` is what is counted.
    pub fn tick(&mut self, count: u64, unit: &str) {
        self.progress.tick(count, unit);
    }

    /// Writes a line to standard error, after all output so far.
    pub fn remark(&mut self, line: &str) {
        self.progress.clear();
        // If these fail there is nowhere left to say so.
        let _ = self.output.flush();
        let _ = writeln!(io::stderr(), "{line}");
    }
}

impl Sink for Terminal {
    fn write(&mut self, text: &str) -> Done {
        self.write_bytes(text.as_bytes())
    }

    /// Exactly, unless a terminal would act on its control characters.
    fn print(&mut self, bytes: &[u8]) -> Done {
        if self.is_interactive { self.write(&printable(&as_text(bytes))) } else { self.write_bytes(bytes) }
    }

    fn report(&mut self, diagnostic: &Diagnostic) {
        self.remark(&diagnostic.clone().worded(Wording::CommandLine).render(self.colours_errors));
    }

    fn progress(&mut self, count: u64, unit: Unit) -> Done {
        self.flush().map(|()| self.progress.tick(count, unit.word()))
    }
}
