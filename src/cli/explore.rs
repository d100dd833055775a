use super::options::{Input, Shared};
use super::progress::Progress;
use super::{Done, Exit, Terminal, display, files};
use crate::check::explore::{self, Bounds, Path};
use crate::render::sink::Sink;
use crate::render::{self, Renderer, explored, html};
use std::path::PathBuf;

/// List every outcome that some order of the threads, or timing of the updates, can give
///
/// Each comes with a path that `calc step --path` replays. A path may take 10,000 steps, unless --max-steps says
/// otherwise.
///
/// Exit status: 4 if the search stopped early; otherwise 1 if some outcome is an error or a deadlock, and 0 if none is.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  calc explore --dot graph.dot -e 'thread a { print \"a\" } thread b { print \"b\" }'"
)]
pub(super) struct Args {
    #[command(flatten)]
    input: Input,
    /// Also write the graph of states to this file, for Graphviz
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// Stop after this many states
    #[arg(long, value_name = "N", default_value_t = 100_000, value_parser = clap::value_parser!(u64).range(1..))]
    max_states: u64,
    /// Make a state of every step, even where the order of steps cannot matter
    #[arg(long)]
    every_step: bool,
    /// With `json`, one object for each outcome, and then a summary; with `dot`, only the graph; with `html`, a page
    /// with the graph, on which a click replays an outcome
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Dot,
    Html,
}

pub(super) fn run(mut args: Args, terminal: &mut Terminal) -> Done {
    if args.dot.take_if(|path| path.as_os_str() == "-").is_some() {
        args.format = Format::Dot;
    }
    let program = args.shared.load(&args.input, terminal)?;
    args.dot.as_deref().map(files::Destination::of).transpose()?;
    let (strategy, options) = (args.shared.strategy(&program)?, args.shared.options().for_showing());
    let labelled = args.dot.is_some() || matches!(args.format, Format::Dot | Format::Html);
    let (bounds, mut progress) =
        (Bounds { states: args.max_states, every_step: args.every_step, labelled }, Progress::new());
    let graph =
        explore::search(&program, strategy.clone(), &options, bounds, &mut |count| progress.tick(count, "state"));
    progress.clear();
    args.dot.as_deref().map_or(Ok(()), |path| files::write_whole(path, &explored::dot(&graph), terminal))?;
    terminal.write(&match args.format {
        Format::Text => explored::text(&graph, strategy.name(), program.term().is_none(), terminal.paint),
        Format::Json => explored::lines_of_json(&graph, strategy.name()),
        Format::Dot => explored::dot(&graph),
        Format::Html => {
            let renderer = Renderer { title: display::title(&args.input), ..terminal.renderer(render::Format::Html) };
            let replay = |path: &Path| program.start(strategy.clone(), &path.replay(options.clone()));
            html::graph::page(&graph, strategy.name(), &renderer, replay)?
        }
    })?;
    match &graph.stopped {
        Some(reason) => Err(reason.clone().note("the search stopped early, so there may be other outcomes").into()),
        None if graph.outcomes().any(|(report, _)| report.outcome.diagnostic().is_some()) => Err(Exit::Status(1)),
        None => Ok(()),
    }
}
