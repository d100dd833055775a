//! The commands, on `.sim` files.

mod specialize;

pub(super) use specialize::specialize;

use super::options::{Format, Input, Shared, read};
use super::{Done, Terminal};
use crate::render::json;
use crate::render::sink::Sink;
use crate::simili::code::Program;
use crate::syntax::{Diagnostic, Result, Source, counted};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(clap::Args, Clone, Default)]
#[group(id = "simili")]
#[command(next_help_heading = "Simili")]
pub(super) struct Flags {
    /// A second Simili file, loaded after the program
    #[arg(long, value_name = "FILE")]
    pub with: Option<PathBuf>,
    /// A call to make, such as 'Obj.method[3]'; may be repeated. For `specialize`, `?x` is an unknown
    #[arg(long = "call", value_name = "CALL")]
    pub calls: Vec<String>,
}

impl Flags {
    /// Text that has no file name is Simili if there is a call to make.
    pub fn applies_to(&self, input: &Input) -> bool {
        let is_nameless = input.file.as_deref().is_none_or(|path| path == "-");
        input.is_simili() || is_nameless && !self.calls.is_empty()
    }

    /// For a program that is not Simili.
    pub fn refuse(&self) -> Result<()> {
        match self.with.is_some() || !self.calls.is_empty() {
            true => Err(Diagnostic::usage("--with and --call are for `.sim` files")),
            false => Ok(()),
        }
    }

    /// The program's file, and the second one if there is one.
    pub fn read(
        &self,
        input: &Input,
        shared: &Shared,
        terminal: &mut Terminal,
    ) -> Result<(Arc<Source>, Option<Arc<Source>>)> {
        shared.refuse_free("a Simili program")?;
        if !shared.arguments.is_empty() || !shared.updates.is_empty() {
            return Err(Diagnostic::usage("--arg and --update are for `.calc` programs")
                .help("a Simili program takes its arguments in a call: --call 'Obj.method[3]'"));
        }
        Ok((input.source(None, terminal)?, self.with.as_deref().map(|path| read(path, terminal)).transpose()?))
    }

    pub fn calls(&self) -> Result<Vec<Arc<Source>>> {
        self.calls.iter().map(|call| Source::new("--call", call)).collect()
    }

    fn parse<'a>(&self, files: impl IntoIterator<Item = &'a Arc<Source>>) -> Result<Program> {
        Program::parse(files, &self.calls()?)
    }

    pub fn load(&self, input: &Input, shared: &Shared, terminal: &mut Terminal) -> Result<Loaded> {
        let (file, with) = self.read(input, shared, terminal)?;
        let program = self.parse([&file].into_iter().chain(&with))?;
        terminal.must_finish = program.can_write_files();
        Ok(Loaded { program, calls: self.calls()? })
    }
}

pub(super) struct Loaded {
    pub program: Program,
    pub calls: Vec<Arc<Source>>,
}

pub(super) fn not_for_simili() -> Diagnostic {
    Diagnostic::usage("--engine machine, --send and --receive are for `.calc` programs")
}

/// Simili has no types, so this checks syntax and scope, and says what the files declare.
pub(super) fn check(program: &Program, format: Format, terminal: &mut Terminal) -> Done {
    let constants: Vec<&str> = program.constants.iter().map(|constant| &*constant.name).collect();
    let methods = program.constructors.iter().map(|constructor| constructor.methods.len()).sum();
    let sizes = [(constants.len(), "constant"), (program.constructors.len(), "constructor"), (methods, "method")];
    terminal.write(&match format {
        Format::Json => json::line(&serde_json::json!({"type": null, "constants": constants})),
        Format::Text => format!("ok: {}\n", sizes.map(|(count, noun)| counted(count as u64, noun)).join(", ")),
    })
}
