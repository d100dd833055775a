//! The options that several commands share.

use super::{Terminal, files};
use crate::dialect::Dialect;
use crate::engine::Strategy;
use crate::engine::runner::Limits;
use crate::extension::Rebind;
use crate::extension::io::{Choice, Feed, Schedule};
use crate::program::{Loading, Program};
use crate::render::sink::Sink;
use crate::run::Options;
use crate::syntax::{Diagnostic, Result, Severity, Source, Syntax};
use clap::ValueEnum;
use std::io::{BufReader, stdin};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

/// For text that is read again once its syntax is known, as OCaml's is the one that is not normalised.
const UNDECIDED: Syntax = Syntax::Ocaml;

/// Where the program comes from.
#[derive(clap::Args, Clone)]
#[group(required = true, multiple = false)]
pub(super) struct Input {
    /// The program; `-` reads it from standard input
    pub file: Option<PathBuf>,
    /// The program itself, in place of a file
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    pub text: Option<String>,
}

impl Input {
    pub fn source(&self, syntax: Option<Syntax>, terminal: &mut Terminal) -> Result<Arc<Source>> {
        match &self.file {
            Some(path) => read_as(path, syntax, terminal),
            None => Source::written_in(syntax.unwrap_or_default(), "-e", self.text.as_deref().unwrap_or("")),
        }
    }

    pub fn is_simili(&self) -> bool {
        self.file.as_deref().is_some_and(|path| has_extension(path, "sim"))
    }
}

pub(super) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// Reads a file, and reports it if its encoding had to be guessed.
pub(super) fn read(path: &Path, terminal: &mut Terminal) -> Result<Arc<Source>> {
    read_as(path, None, terminal)
}

/// For a spec or a file of packages, which says itself what it is written in.
pub(super) fn read_undecided(path: &Path, terminal: &mut Terminal) -> Result<Arc<Source>> {
    read_as(path, Some(UNDECIDED), terminal)
}

fn read_as(path: &Path, syntax: Option<Syntax>, terminal: &mut Terminal) -> Result<Arc<Source>> {
    let decoded = files::read(path, syntax)?;
    decoded.warning.inspect(|warning| terminal.report(warning));
    Ok(decoded.source)
}

/// How the program is loaded and run. A command that has no use for one of these accepts it all the same.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Program options")]
pub(super) struct Shared {
    /// When names get their values [default: destruct, but construct for a program with modules]
    #[arg(long, short)]
    pub strategy: Option<String>,
    /// What the program is written in [default: ocaml for a `.ml` file, and otherwise calc]
    #[arg(long, value_enum)]
    pub syntax: Option<SyntaxName>,
    /// Apply the program to this argument; may be repeated
    #[arg(long = "arg", value_name = "E", allow_hyphen_values = true)]
    pub arguments: Vec<String>,
    /// A free variable with its type, such as 'y : int', for step, run, compare, debug, check and equiv; may be repeated
    #[arg(long, value_name = "NAME : TYPE")]
    pub free: Vec<String>,
    /// An update, such as 'x <= 1', in place of the file's; may be repeated
    #[arg(long = "update", value_name = "U")]
    pub updates: Vec<String>,
    /// Ignore the file's updates
    #[arg(long, conflicts_with = "updates")]
    pub no_updates: bool,
    /// Skip the type check, to show stuck terms
    #[arg(long)]
    pub untyped: bool,
    /// Which names above its mark a package records
    #[arg(long, value_enum, default_value = "all")]
    pub rebind: RebindName,
    /// Stop after this many steps
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop once this much memory is in use [default: 2048]
    #[arg(long, value_name = "MIB")]
    pub max_memory: Option<u64>,
    #[arg(skip)]
    pub dialect: Dialect,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(super) enum RebindName {
    #[default]
    All,
    Used,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum SyntaxName {
    Calc,
    Ocaml,
}

impl Shared {
    pub fn syntax(&self) -> Option<Syntax> {
        self.syntax.map(|name| if matches!(name, SyntaxName::Ocaml) { Syntax::Ocaml } else { Syntax::Calc })
    }

    /// Reads and checks the program, and reports its warnings.
    pub fn load(&self, input: &Input, terminal: &mut Terminal) -> Result<Program> {
        if input.is_simili() {
            return Err(Diagnostic::usage(
                "this command is for `.calc` and `.ml` programs; Simili has `run`, `step`, `debug`, `check` and `specialize`",
            ));
        }
        let program = load(&input.source(self.syntax(), terminal)?, &self.loading()?)?;
        program.warnings().iter().for_each(|warning| terminal.report(warning));
        Ok(program)
    }

    /// For what works only on closed programs.
    pub fn refuse_free(&self, what: &str) -> Result<()> {
        match self.free.is_empty() {
            true => Ok(()),
            false => Err(Diagnostic::usage(format!("--free does not go with {what}"))),
        }
    }

    pub fn loading(&self) -> Result<Loading> {
        let sources = |flag, texts: &[String]| {
            texts.iter().map(|text| Source::written_in(UNDECIDED, flag, text)).collect::<Result<Vec<_>>>()
        };
        let updates =
            (self.no_updates || !self.updates.is_empty()).then(|| sources("--update", &self.updates)).transpose()?;
        Ok(Loading {
            arguments: sources("--arg", &self.arguments)?,
            free: sources("--free", &self.free)?,
            updates,
            untyped: self.untyped,
            extensions: self.dialect.forms(),
            ..Loading::default()
        })
    }

    pub fn strategy(&self, program: &Program) -> Result<Rc<dyn Strategy>> {
        self.dialect.chosen(self.strategy.as_deref(), program)
    }

    /// The program reads standard input, and the disk. Every run made from these options sees the same input.
    pub fn options(&self) -> Options {
        Options {
            limits: Limits {
                steps: self.max_steps,
                memory_mib: self.max_memory.unwrap_or(Limits::default().memory_mib),
            },
            rebind: if matches!(self.rebind, RebindName::Used) { Rebind::Used } else { Rebind::All },
            input: Feed::lines(BufReader::new(stdin())),
            raw_input: Some(Feed::bytes(stdin())),
            files: Some(Rc::new(files::Disk)),
            ..Options::default()
        }
    }
}

/// Loads a program, and says so if one that is refused would do as OCaml.
pub(super) fn load(source: &Arc<Source>, loading: &Loading) -> Result<Program> {
    Program::load(source, loading).map_err(|error| {
        let as_ocaml =
            || Program::load(&Source::written_in(Syntax::Ocaml, source.name.clone(), &source.text)?, loading);
        // Where the two have the same syntax, `.calc`'s own rules of typing are the better help.
        match source.syntax == Syntax::Calc && error.severity() == Severity::Syntax && as_ocaml().is_ok() {
            true => error.help("this is an OCaml program: name the file `.ml`, or give `--syntax ocaml`"),
            false => error,
        }
    })
}

/// Which thread moves when.
#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Threads")]
pub(super) struct Scheduling {
    /// Schedule the threads at random, from this seed
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Make these choices of thread and of update timing, as `calc explore` prints them
    #[arg(long, value_name = "CHOICES", conflicts_with = "seed")]
    pub path: Option<String>,
}

impl Scheduling {
    pub fn options(&self, options: Options) -> Result<Options> {
        let schedule = match (&self.path, self.seed) {
            (Some(path), _) => Schedule::Path(Choice::parse_path(path)?),
            (None, Some(seed)) => Schedule::Seeded(seed),
            (None, None) => Schedule::Fair,
        };
        Ok(Options { schedule, ..options })
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    #[default]
    Text,
    Json,
}
