//! Specs: a program, and what it is expected to do.
//!
//! ```text
//! let x = 5 in fst (x, x)
//!
//! @expect redex
//! -> inst: let x = 5 in fst (5, x)
//! ...
//! -> let x = 5 in 5
//! result: 5
//! ```
//!
//! `lines` cuts the text into entries, and `parse` gives them their meaning. `follow` looks for a run that takes the
//! written steps, `ending` checks how it ends, and `mistake` explains a step that no run takes.

mod coverage;
mod ending;
mod follow;
mod lines;
mod mistake;
mod parse;
mod simili;
mod written;

pub(crate) use coverage::Fired;

use crate::dialect::Dialect;
use crate::engine::Strategy;
use crate::program::{Loading, Program};
use crate::run::Options;
use crate::syntax::{Cell, Diagnostic, Result, Severity, Source, Span, Term, ThreadName};
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

/// The step limit of a spec that sets none.
const DEFAULT_STEPS: u64 = 1_000_000;

/// A program, and what it is expected to do, as `calc test` reads it.
///
/// ```
/// use calc::{Dialect, check::Spec};
///
/// let spec = Spec::parse("let x = 5 in x + 1\n@expect\nsteps: 2", &Dialect::default())?;
/// assert!(spec.check()?.iter().all(|checked| checked.error().is_none()));
/// # Ok::<(), calc::Diagnostic>(())
/// ```
pub struct Spec {
    /// The file up to its first `@expect`, with the settings blanked, so that every place in it is right.
    program: Arc<Source>,
    language: Language,
    pub(crate) options: Options,
    /// Never empty.
    expectations: Vec<Expectation>,
}

enum Language {
    Calc(Box<Loading>),
    /// With the calls to make.
    Simili(Vec<Arc<Source>>),
}

/// One `@expect` section.
struct Expectation {
    span: Span,
    strategies: Vec<Rc<dyn Strategy>>,
    reduction: Vec<Move>,
    end: Option<Placed<End>>,
    steps: Option<Placed<u64>>,
    /// `None` leaves the output unchecked.
    output: Option<Placed<Vec<Placed<Line>>>>,
}

struct Placed<T> {
    it: T,
    span: Span,
}

enum Move {
    Step(WrittenStep),
    /// `...`: any number of steps, or none.
    Skip,
}

/// Says at least one of a rule and a term. Names are resolved against the modules loaded by that step.
struct WrittenStep {
    span: Span,
    rule: Option<Placed<String>>,
    /// A term with no thread's name is that of the thread that moved.
    terms: Vec<(Option<ThreadName>, Placed<Term>)>,
    store: Vec<(Cell, Placed<Term>)>,
}

enum End {
    Result(String),
    Error(String),
    /// Every thread became a value.
    Finished,
    Deadlock,
    Limit,
    /// The program is refused, with a syntax or a type error.
    Refused(Severity),
}

struct Line {
    thread: Option<ThreadName>,
    text: String,
}

/// One `@expect` section under one strategy.
#[derive(Clone, Debug)]
pub struct Checked {
    strategy: Option<String>,
    /// The rules used, if it holds.
    pub(crate) verdict: Result<Fired>,
}

impl Checked {
    /// The strategy's name; `None` in Simili.
    pub fn strategy(&self) -> Option<&str> {
        self.strategy.as_deref()
    }

    /// What is wrong, or the limit that left it open; `None` if the section holds.
    pub fn error(&self) -> Option<&Diagnostic> {
        self.verdict.as_ref().err()
    }
}

impl fmt::Debug for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spec").field("program", &self.program.text).finish_non_exhaustive()
    }
}

impl Spec {
    /// Reads a spec that may name the strategies, and use the forms, of this dialect.
    pub fn parse(text: &str, dialect: &Dialect) -> std::result::Result<Spec, Diagnostic> {
        Spec::read(&Source::new("<spec>", text)?, dialect)
    }

    /// Checks every section under each of its strategies. It fails if the program is refused, and none expects that.
    pub fn check(&self) -> std::result::Result<Vec<Checked>, Diagnostic> {
        self.check_only(None)
    }

    pub(crate) fn check_only(&self, only: Option<&str>) -> Result<Vec<Checked>> {
        let mut checked = Vec::new();
        match &self.language {
            Language::Calc(loading) => {
                let program = self.admitted(Program::load(&self.program, loading))?;
                for expectation in &self.expectations {
                    for strategy in expectation.strategies.iter().filter(|it| only.is_none_or(|only| only == it.name()))
                    {
                        let follow = |program: &Program| follow::follow(program, strategy, &self.options, expectation);
                        let verdict = expectation.judge(&program, follow);
                        checked.push(Checked { strategy: Some(strategy.name().into()), verdict });
                    }
                }
            }
            Language::Simili(calls) => {
                let program = crate::simili::code::Program::parse([&self.program], calls);
                let run = self.admitted(program.and_then(|program| program.start(calls, &self.options, false)))?;
                for expectation in &self.expectations {
                    let verdict = expectation.judge(&run, |run| simili::follow(run.clone(), expectation));
                    checked.push(Checked { strategy: None, verdict });
                }
            }
        }
        Ok(checked)
    }

    /// A program that does not load makes the spec invalid, unless some section expects it to be refused.
    fn admitted<P>(&self, loaded: Result<P>) -> Result<Result<P>> {
        match self.expectations.iter().any(|expectation| expectation.refusal().is_some()) {
            true => Ok(loaded),
            false => loaded.map(Ok),
        }
    }
}

impl Expectation {
    fn judge<P>(&self, loaded: &Result<P>, follow: impl FnOnce(&P) -> Result<Fired>) -> Result<Fired> {
        match (loaded, self.refusal()) {
            (Ok(program), None) => follow(program),
            (Ok(_), Some(refusal)) => {
                Err(Diagnostic::runtime("the program is accepted").label(&refusal.span, "expected it to be refused"))
            }
            (Err(error), Some(refusal)) if error.severity() == refusal.it => Ok(Fired::default()),
            (Err(error), _) => {
                Err(error.clone().because(Severity::Runtime, "the program is refused in a way not expected"))
            }
        }
    }

    fn expects_limit(&self) -> bool {
        matches!(self.end, Some(Placed { it: End::Limit, .. }))
    }

    fn refusal(&self) -> Option<Placed<Severity>> {
        let Some(Placed { it: End::Refused(severity), span }) = &self.end else { return None };
        Some(Placed { it: *severity, span: span.clone() })
    }
}
