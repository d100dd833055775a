use super::display::{PageFlags, PageFormat, RangeFlags, ViewFlags};
use super::engines::{self, Driving, Engine, Subject};
use super::options::{Input, Scheduling, Shared};
use super::{Done, Terminal, key, ports, simili};
use crate::render::Renderer;
use crate::syntax::Diagnostic;

/// Print every step of a program, with its rule
///
/// Each step shows the term before, with its redex marked, and the term after, with the result marked. Without
/// colour the marks are ⟦redex⟧, «result» and ‹binder›. A term that does not fit is folded, as in `… 14 lets …`.
/// At most 10,000 steps are taken, unless --max-steps says otherwise.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  calc step --strategy redex --explain -e 'let x = 5 in fst (x, x)'")]
pub(super) struct Args {
    #[command(flatten)]
    input: Input,
    /// Show only what each step changes
    #[arg(long)]
    diff: bool,
    /// Add each step's rule, and why it applies here
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    view: ViewFlags,
    #[command(flatten)]
    range: RangeFlags,
    /// Drop the cells that nothing reaches, after each step
    #[arg(long)]
    gc: bool,
    /// With `machine`, show the compiled machine's states
    #[arg(long, value_enum, default_value = "stepper")]
    engine: Engine,
    /// Report the work done, on standard error
    #[arg(long)]
    stats: bool,
    /// With `json`, one object a line; with `spec`, a key for `calc grade`
    #[arg(long, value_enum, default_value = "text")]
    format: PageFormat,
    #[command(flatten)]
    page: PageFlags,
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    scheduling: Scheduling,
    #[command(flatten)]
    ports: ports::Flags,
    #[command(flatten)]
    simili: simili::Flags,
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    args.page.allow(args.format)?;
    let renderer = args.page.renderer(args.format, &args.input, terminal);
    let renderer = args.range.narrow(args.view.apply(renderer, &args.shared.dialect)?)?;
    if args.format == PageFormat::Spec {
        return write_key(&args, renderer, terminal);
    }
    let subject = Subject::load(&args.input, &args.shared, &args.simili, terminal)?;
    let is_page = matches!(args.format, PageFormat::Html | PageFormat::Latex | PageFormat::Beamer);
    let about_terms = [
        args.diff.then_some("--diff"),
        args.explain.then_some("--explain"),
        args.view.given(),
        is_page.then_some("a page in HTML or LaTeX"),
    ];
    let for_stepper = about_terms.into_iter().flatten().next().or(engines::stepper_flag(&args.scheduling, &args.ports));
    let driving = Driving {
        engine: args.engine,
        is_watched: true,
        collect: engines::collect(args.gc),
        for_stepper,
        keeps_files: true,
    };
    let mut run = subject.start(&driving, &args.scheduling.options(args.range.limiting(args.shared.options()))?)?;
    if is_page && !args.ports.is_empty() {
        return Err(Diagnostic::usage("--send and --receive work only with the formats text and json").into());
    } else if is_page && args.diff && matches!(subject, Subject::Calculus(..)) {
        return Err(Diagnostic::usage("--diff works only with the format text").into());
    }
    let mut ports = args.ports.connect(&mut run, terminal)?;
    let renderer = Renderer { explain: args.explain, diff: args.diff, ..renderer };
    let report = renderer.write_trace(&mut run, &mut |channel, package| ports.send(channel, package), terminal)?;
    ports.close(&report.outcome, &mut run, terminal)?;
    if args.stats {
        terminal.remark(&run.0.statistics());
    }
    report.outcome.done()
}

fn write_key(args: &Args, renderer: Renderer, terminal: &mut Terminal) -> Done {
    let unsaid = [
        args.diff.then_some("--diff"),
        args.explain.then_some("--explain"),
        args.view.tidy.then_some("--tidy"),
        args.gc.then_some("--gc"),
        args.stats.then_some("--stats"),
        (args.engine == Engine::Machine).then_some("--engine machine"),
        (!args.ports.is_empty()).then_some("--send or --receive"),
    ];
    key::refuse(&args.scheduling, unsaid)?;
    let sources = key::sources(&args.input, &args.shared, &args.simili, terminal)?;
    let strategy = args.shared.strategy.as_deref().map(|name| args.shared.dialect.named(name)).transpose()?;
    key::write(&sources, &[strategy], (&args.shared, &args.range.limiting(args.shared.options())), renderer, terminal)
}
