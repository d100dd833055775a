//! The commands, on `.sim` files.

mod specialize;
mod trace;

pub(super) use specialize::specialize;
pub(super) use trace::step;

use super::options::{Engine, Format, Input, Shared, read};
use super::progress::Progress;
use super::{Done, Terminal, check, ports, run};
use crate::engine::Failure;
use crate::engine::runner::{Runner, Stop};
use crate::render::json;
use crate::run::{Outcome, Printed, Report};
use crate::simili::code::Program;
use crate::simili::fault::Fault;
use crate::simili::interpreter::Interpreter;
use crate::simili::streams::Streams;
use crate::syntax::{Diagnostic, Result, Source, counted};
use std::io::{self, BufReader};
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
    fn read(
        &self,
        input: &Input,
        shared: &Shared,
        terminal: &mut Terminal,
    ) -> Result<(Arc<Source>, Option<Arc<Source>>)> {
        if !shared.arguments.is_empty() || !shared.updates.is_empty() {
            return Err(Diagnostic::usage("--arg and --update are for `.calc` programs")
                .help("a Simili program takes its arguments in a call: --call 'Obj.method[3]'"));
        }
        Ok((input.source(terminal)?, self.with.as_deref().map(|path| read(path, terminal)).transpose()?))
    }

    fn parse<'a>(&self, files: impl IntoIterator<Item = &'a Arc<Source>>) -> Result<Program> {
        let mut program = Program::default();
        files.into_iter().try_for_each(|file| program.load(file))?;
        self.calls.iter().try_for_each(|call| program.add_call(&Source::new("--call", call)?))?;
        Ok(program)
    }

    fn load(&self, input: &Input, shared: &Shared, terminal: &mut Terminal) -> Result<Program> {
        let (file, with) = self.read(input, shared, terminal)?;
        let program = self.parse([&file].into_iter().chain(&with))?;
        terminal.must_finish = program.can_write_files();
        Ok(program)
    }
}

/// Refuses what a run on the interpreter cannot do.
fn check_runnable(program: &Program, engine: Engine, ports: &ports::Flags) -> Result<()> {
    if engine == Engine::Machine || !ports.is_empty() {
        return Err(Diagnostic::usage("--engine machine, --send and --receive are for `.calc` programs"));
    }
    match program.calls.iter().find_map(|call| call.unknowns.first()) {
        Some((_, unknown)) => Err(Diagnostic::syntax("an argument must be a literal or a constant's name")
            .at(unknown)
            .note("unknowns are for `calc specialize`")),
        None => Ok(()),
    }
}

fn start(program: &Program) -> Interpreter<'_> {
    Interpreter::new(program, Streams::new(BufReader::new(io::stdin())))
}

pub(super) fn run(args: &run::Args, terminal: &mut Terminal) -> Done {
    let program = args.simili.load(&args.input, &args.shared, terminal)?;
    check_runnable(&program, args.engine, &args.ports)?;
    let (mut interpreter, mut runner) = (start(&program), Runner::new(args.shared.limits(None)));
    let mut progress = Progress::new();
    let stop = loop {
        let stop = runner.advance(&mut interpreter, u64::MAX);
        if args.format == Format::Text && !interpreter.streams.printed.is_empty() {
            progress.clear();
            write_output(&std::mem::take(&mut interpreter.streams.printed), terminal)?;
        }
        match stop {
            Some(stop) => break stop,
            None => progress.tick(runner.steps(), "step"),
        }
    };
    progress.clear();
    let report = report(stop, &runner, &interpreter, &interpreter.streams.printed);
    if args.format == Format::Json {
        terminal.write(&json::line(&json::end(&report)))?;
    }
    conclude(&report, args.stats, terminal)
}

/// A Simili character is a byte, and is written as one unless a terminal is to show it.
fn write_output(bytes: &[u8], terminal: &mut Terminal) -> Done {
    match terminal.is_interactive {
        true => terminal.write_program_output(&as_text(bytes))?,
        false => terminal.write_bytes(bytes)?,
    }
    terminal.flush()
}

/// As UTF-8 if that is what it is, and otherwise a character for each byte.
fn as_text(bytes: &[u8]) -> String {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned)
}

fn report(
    stop: Stop<std::result::Result<(), Fault>>,
    runner: &Runner,
    interpreter: &Interpreter<'_>,
    output: &[u8],
) -> Report {
    let outcome = match stop {
        Stop::Ended(Ok(())) => interpreter.result.clone().map_or(Outcome::Finished, Outcome::Value),
        Stop::Ended(Err(Fault::Limit(limit))) | Stop::Limit(limit) => Outcome::Limit(limit),
        Stop::Ended(Err(fault)) => Outcome::Error(Failure::new(fault.code(), interpreter.diagnose(&fault))),
    };
    let line = |line: &str| Printed { thread: "main".into(), text: line.into() };
    Report {
        output: as_text(output).split_terminator('\n').map(line).collect(),
        ..Report::new(outcome, runner.steps(), &[])
    }
}

fn conclude(report: &Report, stats: bool, terminal: &mut Terminal) -> Done {
    if stats {
        terminal.remark(&format!("simili: {}", counted(report.steps, "step")));
    }
    run::status(&report.outcome)
}

/// Simili has no types, so this checks syntax and scope, and says what the files declare.
pub(super) fn check(args: &check::Args, terminal: &mut Terminal) -> Done {
    let program = args.simili.load(&args.input, &args.shared, terminal)?;
    let constants: Vec<&str> = program.constants.iter().map(|constant| &*constant.name).collect();
    let methods = program.constructors.iter().map(|constructor| constructor.methods.len()).sum();
    let sizes = [(constants.len(), "constant"), (program.constructors.len(), "constructor"), (methods, "method")];
    terminal.write(&match args.format {
        Format::Json => json::line(&serde_json::json!({"type": null, "constants": constants})),
        Format::Text => format!("ok: {}\n", sizes.map(|(count, noun)| counted(count as u64, noun)).join(", ")),
    })
}
