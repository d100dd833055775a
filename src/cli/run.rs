use super::options::{Engine, Format, Input, Scheduling, Shared};
use super::progress::Progress;
use super::{Done, Terminal, machine, ports, simili};
use crate::extension::Event;
use crate::program::Program;
use crate::render::json;
use crate::run::{Options, Outcome, Report, Run};
use crate::syntax::counted;
use std::rc::Rc;

/// Run a program: print its output, then its result
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  calc run -e 'let rec fact n = if n = 0 then 1 else n * fact (n - 1) in fact' --arg 20"
)]
pub(super) struct Args {
    #[command(flatten)]
    pub input: Input,
    /// What runs the program
    #[arg(long, value_enum, default_value = "auto")]
    pub engine: Engine,
    /// Report the work done, on standard error
    #[arg(long)]
    pub stats: bool,
    /// With `json`, one object that holds the outcome and the output
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    pub scheduling: Scheduling,
    #[command(flatten)]
    pub ports: ports::Flags,
    #[command(flatten)]
    pub simili: simili::Flags,
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    if args.simili.applies_to(&args.input) {
        return simili::run(&args, terminal);
    }
    args.simili.refuse()?;
    let program = args.shared.load(&args.input, terminal)?;
    if machine::is_chosen(&args, &program)? {
        machine::run(&args, &program, terminal)
    } else {
        on_stepper(&args, &program, terminal)
    }
}

pub(super) fn on_stepper(args: &Args, program: &Program, terminal: &mut Terminal) -> Done {
    let options = Options { schedule: args.scheduling.schedule()?, ..args.shared.options(None) };
    let mut run = Run::new(program, Rc::new(args.shared.strategy(program)), &options, program.fidelity_for_results());
    // The options would hold on to every line that the run reads.
    drop(options);
    let mut ports = args.ports.connect(&mut run.configuration, terminal)?;
    let (mut progress, mut kept) = (Progress::new(), Vec::new());
    let report = loop {
        let report = run.advance(u64::MAX).cloned();
        for event in run.events.drain(..) {
            progress.clear();
            match event {
                Event::Printed { .. } if args.format == Format::Json => kept.push(event),
                Event::Printed { text, .. } => terminal.write_program_output(&(text + "\n"))?,
                Event::Warning(warning) => terminal.report(&warning),
                Event::Sent { channel, package } => ports.send(&channel, &package)?,
            }
        }
        terminal.flush()?;
        match report {
            Some(report) => break Report::new(report.outcome, report.steps, &kept),
            None => progress.tick(run.runner.steps(), "step"),
        }
    };
    progress.clear();
    ports.close(&report.outcome, &mut run.configuration, terminal)?;
    // The process is about to end, and freeing a large term takes as long as building it.
    std::mem::forget(run);
    let done = finish(&report, args.format, terminal);
    if args.stats {
        terminal.remark(&format!("stepper: {}", counted(report.steps, "step")));
    }
    done
}

/// Writes the result, or the closing JSON object, and ends as the run did.
pub(super) fn finish(report: &Report, format: Format, terminal: &mut Terminal) -> Done {
    match (format, &report.outcome) {
        (Format::Json, _) => terminal.write(&json::line(&json::end(report)))?,
        (Format::Text, Outcome::Value(result)) => terminal.write(&format!("{result}\n"))?,
        (Format::Text, _) => {}
    }
    status(&report.outcome)
}

pub(super) fn status(outcome: &Outcome) -> Done {
    outcome.diagnostic().map_or(Ok(()), |error| Err(error.into()))
}
