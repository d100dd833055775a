//! The strategies and the extensions that a front end offers.

use crate::engine::Strategy;
use crate::extension::{Extension, Extensions};
use crate::strategy;
use crate::syntax::{Diagnostic, Result};
use std::fmt;
use std::rc::Rc;

/// The strategies and extensions that specs, sessions and the command line offer. The default has the paper's three
/// strategies, and no extension.
#[derive(Clone)]
pub struct Dialect {
    pub(crate) strategies: Vec<Rc<dyn Strategy>>,
    pub(crate) extensions: Vec<Rc<dyn Extension>>,
}

impl Default for Dialect {
    fn default() -> Dialect {
        Dialect { strategies: strategy::ALL.map(|strategy| Rc::new(strategy) as _).into(), extensions: Vec::new() }
    }
}

impl Dialect {
    /// Adds a strategy, or puts it in the place of the one of its name, whatever the case. A spec can name it only if
    /// that is one word.
    pub fn strategy(mut self, strategy: impl Strategy + 'static) -> Dialect {
        match self.strategies.iter_mut().find(|known| known.name().eq_ignore_ascii_case(strategy.name())) {
            Some(known) => *known = Rc::new(strategy),
            None => self.strategies.push(Rc::new(strategy)),
        }
        self
    }

    /// Lets every program use the forms of an extension.
    pub fn extension(mut self, extension: impl Extension + 'static) -> Dialect {
        self.extensions.push(Rc::new(extension));
        self
    }

    pub(crate) fn names(&self) -> Vec<&str> {
        self.strategies.iter().map(|strategy| strategy.name()).collect()
    }

    pub(crate) fn named(&self, name: &str) -> Result<Rc<dyn Strategy>> {
        let found = self.strategies.iter().find(|strategy| strategy.name().eq_ignore_ascii_case(name));
        found.cloned().ok_or_else(|| {
            let error = Diagnostic::usage(format!("there is no strategy `{name}`"));
            error.note(format!("there are: {}", self.names().join(", ")))
        })
    }

    /// The one of this name, or else the one that the program has by default.
    pub(crate) fn chosen(&self, name: Option<&str>, program: &crate::Program) -> Result<Rc<dyn Strategy>> {
        self.named(name.unwrap_or(program.default_strategy().name()))
    }

    pub(crate) fn forms(&self) -> Extensions {
        Extensions::new(&self.extensions)
    }
}

impl fmt::Debug for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dialect").field("strategies", &self.names()).finish_non_exhaustive()
    }
}
