//! How a run ended.

use crate::engine::Failure;
use crate::engine::runner::Limit;
use crate::extension::Event;
use crate::program::Program;
use crate::syntax::{Declared, Diagnostic, Op, Term, ThreadName, piece_length};
use std::fmt;

/// All that a run did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// How it ended.
    pub outcome: Outcome,
    /// How many steps it took.
    pub steps: u64,
    /// What it printed.
    pub output: Vec<Printed>,
    /// Updates that were rejected, or never used.
    pub warnings: Vec<Diagnostic>,
    /// The last line of the output has no line end.
    pub(crate) ends_within_line: bool,
}

/// A line of a program's output.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Printed {
    /// The thread that printed it.
    pub thread: String,
    /// Without its line end.
    pub text: String,
}

/// How a run ended. Displaying it gives the result, or a word or two for any other end.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The result: the final value, with its bindings substituted out and its marks dropped.
    Value(String),
    /// Every thread of a program made of threads became a value.
    Finished,
    /// A run-time error.
    Error(Failure),
    /// Threads remain and none can move. The diagnostic says who waits on what.
    Deadlock(Diagnostic),
    /// Nothing is decided.
    Limit(Limit),
}

impl Report {
    pub(crate) fn new(outcome: Outcome, steps: u64, events: &[Event]) -> Report {
        let mut report = Report { outcome, steps, output: Vec::new(), warnings: Vec::new(), ends_within_line: false };
        // The line that is not yet ended belongs to the thread that began it.
        let mut unended: Option<(&ThreadName, Vec<u8>)> = None;
        let line =
            |(thread, bytes): (&ThreadName, Vec<u8>)| Printed { thread: thread.to_string(), text: as_text(&bytes) };
        for event in events {
            match event {
                Event::Printed { thread, text, .. } if unended.is_none() => {
                    report.output.push(Printed { thread: thread.to_string(), text: text.clone() })
                }
                Event::Warning(warning) => report.warnings.push(warning.clone()),
                _ if let Some((thread, bytes)) = event.output() => {
                    for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
                        let text = piece.strip_suffix(b"\n");
                        unended.get_or_insert((thread, Vec::new())).1.extend(text.unwrap_or(piece));
                        report.output.extend(unended.take_if(|_| text.is_some()).map(line));
                    }
                }
                _ => {}
            }
        }
        report.ends_within_line = unended.is_some();
        report.output.extend(unended.map(line));
        report
    }
}

/// As UTF-8 if that is what the bytes are, and otherwise a character for each.
pub(crate) fn as_text(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
}

impl Outcome {
    /// As in JSON: `value`, `error`, `deadlock` or `limit`.
    pub(crate) fn word(&self) -> &'static str {
        match self {
            Outcome::Value(_) | Outcome::Finished => "value",
            Outcome::Error(_) => "error",
            Outcome::Deadlock(_) => "deadlock",
            Outcome::Limit(_) => "limit",
        }
    }

    /// Whether every thread became a value.
    pub fn is_success(&self) -> bool {
        matches!(self, Outcome::Value(_) | Outcome::Finished)
    }

    /// The result as a term. A part that is not shown, such as `<fun>`, is a variable such as `_fun_`.
    ///
    /// It is read in the syntax of `.calc`. The result of an OCaml program needs [`Outcome::term_of`].
    pub fn term(&self) -> Option<Term> {
        // That is how `.calc` would read the fields of an OCaml record.
        self.term_under(&Declared::default()).filter(|term| term.ops().all(|op| *op != Op::Sequence))
    }

    /// The same, in the syntax of the program whose outcome this is, and with its constructors and records.
    pub fn term_of(&self, program: &Program) -> Option<Term> {
        self.term_under(&program.declared)
    }

    pub(crate) fn term_under(&self, declared: &Declared) -> Option<Term> {
        let Outcome::Value(result) = self else { return None };
        let (mut text, mut rest) = (String::new(), result.as_str());
        while let Some(first) = rest.chars().next() {
            let (piece, after) = rest.split_at(match first {
                '<' => rest.find('>').map_or(1, |end| end + 1),
                _ => piece_length(declared.syntax, rest),
            });
            text += &if first == '<' { piece.replace(['<', ' ', '>'], "_") } else { piece.to_owned() };
            rest = after;
        }
        declared.parse_term(&declared.source("<result>", &text).ok()?).ok()
    }

    /// As it is displayed, but with all that an uncaught exception carries. Outcomes are compared by this.
    pub(crate) fn in_full(&self) -> String {
        match self {
            Outcome::Error(Failure { exception: Some(exception), .. }) => format!("error {exception}"),
            other => other.to_string(),
        }
    }

    /// As the last line of a trace has it.
    pub(crate) fn summary(&self) -> String {
        match self {
            Outcome::Value(result) => format!("result: {result}"),
            Outcome::Error(failure) => format!("error: {}", failure.name()),
            other => other.to_string(),
        }
    }

    /// What went wrong, if anything did.
    pub fn diagnostic(&self) -> Option<Diagnostic> {
        match self {
            Outcome::Value(_) | Outcome::Finished => None,
            Outcome::Error(failure) => Some(failure.diagnostic().clone()),
            Outcome::Deadlock(diagnostic) => Some(diagnostic.clone()),
            Outcome::Limit(limit) => Some((*limit).into()),
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Outcome::Value(result) => f.write_str(result),
            Outcome::Finished => f.write_str("finished"),
            Outcome::Error(failure) => write!(f, "error {}", failure.name()),
            Outcome::Deadlock(_) | Outcome::Limit(_) => f.write_str(self.word()),
        }
    }
}
