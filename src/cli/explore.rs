use super::options::{Input, Shared};
use super::progress::Progress;
use super::step::DEFAULT_STEPS;
use super::{Done, Exit, Terminal, files};
use crate::check::explore::{self, Bounds, Graph, Path};
use crate::render::{Paint, dot, json};
use crate::syntax::{Diagnostic, counted, quoted};
use serde_json::{Value, json};
use std::path::PathBuf;
use std::rc::Rc;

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
    /// With `json`, one object for each outcome, and then a summary; with `dot`, only the graph
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    shared: Shared,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Dot,
}

pub(super) fn run(mut args: Args, terminal: &mut Terminal) -> Done {
    if args.dot.take_if(|path| path.as_os_str() == "-").is_some() {
        args.format = Format::Dot;
    }
    let program = args.shared.load(&args.input, terminal)?;
    args.dot.as_deref().map(files::Destination::of).transpose()?;
    let (strategy, options) = (args.shared.strategy(&program), args.shared.options(Some(DEFAULT_STEPS)));
    let labelled = args.dot.is_some() || args.format == Format::Dot;
    let (bounds, mut progress) =
        (Bounds { states: args.max_states, every_step: args.every_step, labelled }, Progress::new());
    let graph =
        explore::explore(&program, Rc::new(strategy), &options, bounds, &mut |count| progress.tick(count, "state"));
    progress.clear();
    args.dot.as_deref().map_or(Ok(()), |path| files::write_whole(path, &dot::graph(&graph), terminal))?;
    terminal.write(&match args.format {
        Format::Text => text(&graph, strategy.name(), program.term().is_none(), terminal.paint),
        Format::Json => lines_of_json(&graph, strategy.name()),
        Format::Dot => dot::graph(&graph),
    })?;
    match &graph.stopped {
        Some(reason) => {
            Err(Diagnostic::limit(reason).note("the search stopped early, so there may be other outcomes").into())
        }
        None if graph.outcomes().any(|(report, _)| report.outcome.diagnostic().is_some()) => Err(Exit::Status(1)),
        None => Ok(()),
    }
}

fn text(graph: &Graph, strategy: &str, threaded: bool, paint: Paint) -> String {
    // A thread's name may hold `'`, and never `"`.
    let flag = |path: &Path| {
        if path.to_string().contains('\'') { format!("--path \"{path}\"") } else { format!("--path '{path}'") }
    };
    let mut text = String::new();
    for (report, path) in graph.outcomes() {
        let style = if report.outcome.diagnostic().is_none() { Paint::GOOD } else { Paint::BAD };
        let steps = paint.styled(Paint::FAINT, &format!("({})", counted(report.steps, "step")));
        text += &format!("{}  {steps}\n", paint.styled(style, &report.outcome.ending()));
        for line in &report.output {
            text += &format!(
                "  output{}: {}\n",
                if threaded { format!(" {}", line.thread) } else { String::new() },
                quoted(&line.text)
            );
        }
        text += &format!("  {}\n", flag(&path));
    }
    if let Some(cycle) = graph.cycle() {
        let round =
            cycle.round.first().map_or(String::new(), |_| format!(", and then {} again and again", cycle.round));
        text += &format!("{}\n  {}{round}\n", paint.styled(Paint::BAD, "runs for ever"), flag(&cycle.lead));
    }
    let (outcomes, states) =
        (counted(graph.outcomes().count() as u64, "outcome"), counted(graph.nodes.len() as u64, "state"));
    let extent = if graph.stopped.is_some() { "stopped early" } else { "complete" };
    text + &format!("{outcomes} in {states}, at {strategy} time: {extent}\n")
}

fn lines_of_json(graph: &Graph, strategy: &str) -> String {
    let outcomes = graph.outcomes().map(|(report, path)| {
        let mut object = json::end(report);
        object["path"] = path.to_string().into();
        object
    });
    let cycle = graph
        .cycle()
        .map(|cycle| json!({"outcome": "cycle", "path": cycle.lead.to_string(), "round": cycle.round.to_string()}));
    let mut summary: Value = json!({
        "strategy": strategy,
        "outcomes": graph.outcomes().count(),
        "states": graph.nodes.len(),
        "edges": graph.edges.len(),
        "complete": graph.stopped.is_none(),
    });
    graph.stopped.iter().for_each(|reason| summary["message"] = reason.as_str().into());
    outcomes.chain(cycle).chain([summary]).map(|object| json::line(&object)).collect()
}
