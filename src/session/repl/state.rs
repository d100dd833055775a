//! What a session remembers between its inputs.

use super::definitions::Definitions;
use crate::dialect::Dialect;
use crate::engine::Strategy;
use crate::program::Program;
use crate::render::sink::Sink;
use crate::render::{Format, Renderer};
use crate::run::Options;
use crate::syntax::{Decoded, Parsed, Result, Syntax};
use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

/// A REPL: expressions, definitions that persist, and commands such as `:step` and `:type`.
///
/// ```
/// let mut session = calc::session::Session::new(calc::Dialect::default(), calc::Options::default());
/// assert_eq!(session.enter("let double x = 2 * x").text, "double : int -> int = <fun>\n");
/// assert_eq!(session.enter("double 21").text, "- : int = 42\n");
/// assert_eq!(session.enter("treble 21").diagnostics[0].message(), "unbound name `treble`");
/// ```
#[derive(Clone)]
pub struct Session {
    pub(crate) options: Options,
    pub(crate) renderer: Renderer,
    /// The name of the strategy, once one has been chosen.
    pub(crate) strategy: Option<String>,
    /// The updates of a file that is loaded are left out.
    pub(crate) ignores_updates: bool,
    /// Finds the file that `:load` names. It has that syntax, unless its name says otherwise.
    pub(crate) read: Option<fn(&str, Syntax) -> Result<Decoded>>,
    pub(super) dialect: Dialect,
    pub(super) definitions: Definitions,
    /// The last program, and the definitions as they were then.
    pub(super) last: Option<(Definitions, Parsed)>,
    pub(super) warned: BTreeSet<String>,
}

/// A session while it answers one input.
pub(crate) struct Turn<'a> {
    pub session: &'a mut Session,
    pub sink: &'a mut dyn Sink,
}

impl Session {
    /// With nothing defined. It reads no file, so it has no `:load`.
    pub fn new(dialect: Dialect, options: Options) -> Session {
        let (strategy, ignores_updates, read, last, warned) = Default::default();
        let (definitions, renderer) = (Definitions::new(false, dialect.forms()), Renderer::new(Format::Text));
        Session { options, renderer, strategy, ignores_updates, read, dialect, definitions, last, warned }
    }

    /// With nothing defined, and for inputs in this syntax.
    pub fn written_in(mut self, syntax: Syntax) -> Session {
        self.start_afresh(syntax);
        self
    }

    pub(crate) fn syntax(&self) -> Syntax {
        self.definitions.syntax
    }

    pub(super) fn start_afresh(&mut self, syntax: Syntax) {
        (self.definitions, self.last) = (self.definitions.reset(), None);
        self.definitions.syntax = syntax;
    }

    pub(crate) fn untyped(self, untyped: bool) -> Session {
        Session { definitions: Definitions::new(untyped, self.dialect.forms()), ..self }
    }

    pub(super) fn strategy(&self, program: &Program) -> Result<Rc<dyn Strategy>> {
        self.dialect.chosen(self.strategy.as_deref(), program)
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Session").field("strategy", &self.strategy).finish_non_exhaustive()
    }
}
