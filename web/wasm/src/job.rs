//! A program with all its settings, as the page holds it.

use calc::{Diagnostic, Loader, Options, Program, Run, Strategy, Syntax, simili, strategy};
use serde::Deserialize;

/// A tab of a phone's browser is ended if it takes much more.
const MEMORY_MIB: u64 = 256;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Language {
    Calc,
    Ocaml,
    Simili,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Choice {
    #[serde(rename = "")]
    ProgramsOwn,
    Construct,
    Redex,
    Destruct,
    All,
}

#[derive(Clone, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Job {
    pub program: String,
    pub syntax: Language,
    strategy: Choice,
    /// In Simili, the calls.
    arguments: Vec<String>,
    /// Each takes the place of the program's own at its position, unless it is empty.
    updates: Vec<String>,
    input: String,
    path: String,
    untyped: bool,
    max_steps: Option<u64>,
}

impl Job {
    pub fn loader(&self) -> Loader {
        let mut loader = Loader::default();
        loader.syntax = if self.syntax == Language::Ocaml { Syntax::Ocaml } else { Syntax::Calc };
        (loader.arguments, loader.untyped) = (self.arguments.clone(), self.untyped);
        loader
    }

    pub fn load(&self) -> Result<Program, Diagnostic> {
        let mut typed = self.updates.iter().enumerate().filter(|(_, update)| !update.trim().is_empty());
        typed
            .try_fold(self.loader().load(&self.program)?, |program, (place, update)| program.with_update(place, update))
    }

    pub fn calls(&self) -> Vec<&str> {
        self.arguments.iter().map(String::as_str).collect()
    }

    pub fn options(&self) -> Result<Options, Diagnostic> {
        let mut options = Options::default().input(&self.input);
        (options.limits.steps, options.limits.memory_mib) = (self.max_steps, MEMORY_MIB);
        if self.path.is_empty() { Ok(options) } else { options.path(&self.path) }
    }

    /// The one strategy for work that cannot use all.
    pub fn strategy(&self, program: &Program) -> &'static dyn Strategy {
        match self.strategy {
            Choice::Construct => &strategy::Construct,
            Choice::Redex => &strategy::Redex,
            Choice::Destruct => &strategy::Destruct,
            Choice::ProgramsOwn | Choice::All => program.default_strategy(),
        }
    }

    /// A run under each strategy that is chosen, with the name of that strategy.
    pub fn start(
        &self,
        start: impl Fn(&Program, &'static dyn Strategy, &Options) -> Run,
    ) -> Result<Vec<(Option<&'static str>, Run)>, Diagnostic> {
        let options = self.options()?;
        if self.syntax == Language::Simili {
            return Ok(vec![(None, simili::start(&self.program, &self.calls(), &options)?)]);
        }
        let program = self.load()?;
        let chosen = if self.strategy == Choice::All { strategy::ALL.to_vec() } else { vec![self.strategy(&program)] };
        Ok(chosen.into_iter().map(|it| (Some(it.name()), start(&program, it, &options))).collect())
    }
}
