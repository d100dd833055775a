//! Reading a program together with its arguments.

use crate::engine::Strategy;
use crate::program::{Loading, Program};
use crate::run::Options;
use crate::specialize::Specialised;
use crate::specialize::calculus::{self, Request};
use crate::syntax::{Diagnostic, Source, Syntax};
use std::rc::Rc;

const ARGUMENT: &str = "<argument>";

/// How to read a program, where [`Program::parse`] says too little.
///
/// ```
/// use calc::{Loader, Options, strategy};
///
/// let (text, options) = ("fun x y -> x * x + y", Options::default());
/// let mut loader = Loader::default();
/// loader.arguments = vec!["3".into(), "1".into()];
/// assert_eq!(loader.load(text)?.run(strategy::Redex, &options).outcome.to_string(), "10");
///
/// loader.arguments[1] = "?".into();
/// assert_eq!(loader.specialize(text, strategy::Redex, &options, 80)?.text(), "fun y -> 9 + y\n");
/// # Ok::<(), calc::Diagnostic>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Loader {
    /// What the program and its arguments are written in.
    pub syntax: Syntax,
    /// The program is applied to these, and is checked together with them.
    pub arguments: Vec<String>,
    /// The type check is skipped, so that the program may get stuck.
    pub untyped: bool,
}

impl Loader {
    /// Parses and checks a program.
    pub fn load(&self, text: &str) -> Result<Program, Diagnostic> {
        let arguments = self.arguments.iter().map(|argument| Source::written_in(self.syntax, ARGUMENT, argument));
        let arguments = arguments.collect::<Result<_, _>>()?;
        let loading = Loading { arguments, untyped: self.untyped, ..Loading::default() };
        Program::load(&Source::written_in(self.syntax, "<program>", text)?, &loading)
    }

    /// Parses a program alone, without its arguments and without the type check.
    pub fn load_unchecked(&self, text: &str) -> Result<Program, Diagnostic> {
        Loader { syntax: self.syntax, arguments: Vec::new(), untyped: true }.load(text)
    }

    /// As [`Program::specialize`], where an unknown argument is `?`. The residual's lines are broken to `width`.
    pub fn specialize(
        &self,
        text: &str,
        strategy: impl Strategy + 'static,
        options: &Options,
        width: usize,
    ) -> Result<Specialised, Diagnostic> {
        // The specialiser checks the program together with its arguments, which may be what gives it a type.
        let program = self.load_unchecked(text)?;
        let arguments: Vec<_> = self.arguments.iter().map(|it| (it.trim() != "?").then_some(it.as_str())).collect();
        let (strategy, typed) = (Rc::new(strategy), !self.untyped);
        let request = Request { origin: ARGUMENT, arguments: &arguments, strategy, options, typed };
        Ok(calculus::specialize(&program, &request)?.printed(width))
    }
}
