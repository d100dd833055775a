use super::display::{PageFlags, PageFormat, RangeFlags, ViewFlags};
use super::options::{Input, Scheduling, Shared};
use super::{Done, Terminal, key};
use crate::render::compare;
use crate::syntax::Diagnostic;

/// Show the traces of the three strategies side by side
///
/// Steps that all three take stand in one row, and each step shows the term that it gives. In fewer than 78 columns
/// the traces are stacked. Each takes at most 10,000 steps, unless --max-steps says otherwise.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  calc compare -e 'let x = 5 in fst (x, x)'")]
pub(super) struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    view: ViewFlags,
    #[command(flatten)]
    range: RangeFlags,
    /// With `json`, one object a row; with `spec`, a key for `calc grade`
    #[arg(long, value_enum, default_value = "text")]
    format: PageFormat,
    #[command(flatten)]
    page: PageFlags,
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    scheduling: Scheduling,
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    args.page.allow(args.format)?;
    let (dialect, renderer) = (&args.shared.dialect, args.page.renderer(args.format, &args.input, terminal));
    let renderer = args.range.narrow(args.view.apply(renderer, dialect)?)?;
    if args.format == PageFormat::Spec && !args.input.is_simili() {
        key::refuse(&args.scheduling, [args.view.tidy.then_some("--tidy")])?;
        let sources = key::sources(&args.input, &args.shared, &Default::default(), terminal)?;
        let strategies: Vec<_> = dialect.strategies.iter().cloned().map(Some).collect();
        let options = args.range.limiting(args.shared.options());
        return key::write(&sources, &strategies, (&args.shared, &options), renderer, terminal);
    }
    let program = args.shared.load(&args.input, terminal)?;
    if args.scheduling.path.is_some() {
        return Err(Diagnostic::usage("a path fits one strategy only").help("replay it with `calc step`").into());
    }
    let options = args.scheduling.options(args.range.limiting(args.shared.options()))?;
    let traces = dialect.strategies.iter().map(|strategy| program.trace(strategy.clone(), &options)).collect();
    compare::conclude(&renderer.write_comparison(traces, terminal)?, &dialect.names(), terminal)
}
