use super::engines::{self, Engine, Subject};
use super::options::{Format, Input, Scheduling, Shared};
use super::{Done, Terminal, ports, simili};
use crate::machine::{Collect, Compiled};

/// Run a program: print its output, then its result
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  calc run -e 'let rec fact n = if n = 0 then 1 else n * fact (n - 1) in fact' --arg 20"
)]
pub(super) struct Args {
    #[command(flatten)]
    input: Input,
    /// What runs the program
    #[arg(long, value_enum, default_value = "auto")]
    engine: Engine,
    /// Report the work done, on standard error
    #[arg(long)]
    stats: bool,
    /// With `json`, one object that holds the outcome and the output
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    scheduling: Scheduling,
    #[command(flatten)]
    ports: ports::Flags,
    #[command(flatten)]
    simili: simili::Flags,
}

pub(super) fn run(
    Args { input, engine, stats, format, shared, scheduling, ports, simili }: Args,
    terminal: &mut Terminal,
) -> Done {
    let subject = Subject::load(&input, &shared, &simili, terminal)?;
    // `auto` leaves to the stepper whatever counts or chooses its steps: a step limit, JSON's `steps`, and `--path`.
    let for_stepper = engines::stepper_flag(&scheduling, &ports);
    let counts_steps = shared.max_steps.is_some() || format == Format::Json || for_stepper.is_some();
    let engine = match (engine, &subject) {
        (Engine::Auto, Subject::Calculus(program, strategy))
            if !counts_steps && Compiled::is_possible(program, strategy) =>
        {
            Engine::Machine
        }
        _ => engine,
    };
    let driving =
        engines::Driving { engine, is_watched: false, collect: Collect::WhenFull, for_stepper, keeps_files: true };
    let mut run = subject.start(&driving, &scheduling.options(shared.options())?)?;
    let mut ports = ports.connect(&mut run, terminal)?;
    let renderer = terminal.renderer(format.into());
    let report = renderer.write_output(&mut run, &mut |channel, package| ports.send(channel, package), terminal)?;
    ports.close(&report.outcome, &mut run, terminal)?;
    renderer.write_result(&run, &report, terminal)?;
    if stats {
        terminal.remark(&run.0.statistics());
    }
    // The process is about to end, and freeing a large term takes as long as building it.
    std::mem::forget(run);
    report.outcome.done()
}
