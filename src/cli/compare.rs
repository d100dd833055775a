use super::options::{Input, PageFormat, Scheduling, Shared};
use super::step::{DEFAULT_STEPS, ViewFlags};
use super::{Done, Exit, Terminal, page};
use crate::check::align::Alignment;
use crate::render::View;
use crate::render::compare::{self, Rows, Table};
use crate::run::{Options, Report, Trace};
use crate::strategy;
use crate::syntax::Diagnostic;

/// Show the traces of the three strategies side by side
///
/// Steps that all three take stand in one row, and each step shows the term that it gives. In fewer than 78 columns
/// the traces are stacked. Each takes at most 10,000 steps, unless --max-steps says otherwise.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  calc compare -e 'let x = 5 in fst (x, x)'")]
pub(super) struct Args {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub view: ViewFlags,
    /// With `json`, one object a row
    #[arg(long, value_enum, default_value = "text")]
    pub format: PageFormat,
    #[command(flatten)]
    pub page: page::Flags,
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    pub scheduling: Scheduling,
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    args.page.allow(args.format)?;
    let (view, program) = (args.view.view()?, args.shared.load(&args.input, terminal)?);
    if args.scheduling.path.is_some() {
        return Err(Diagnostic::usage("a path fits one strategy only").help("replay it with `calc step`").into());
    }
    let options = Options { schedule: args.scheduling.schedule()?, ..args.shared.options(Some(DEFAULT_STEPS)) };
    let traces = strategy::ALL.map(|strategy| program.trace(strategy, &options)).to_vec();
    let threaded = program.term().is_none();
    let reports = match args.format {
        PageFormat::Text => show(traces, &view, threaded, terminal)?,
        PageFormat::Json => show_json(Rows::new(Alignment::new(traces), view), threaded, terminal)?,
        PageFormat::Html | PageFormat::Latex => page::compare(&args, &program, traces, view, terminal)?,
    };
    status(&reports, terminal)
}

/// Streams the traces as text, from wherever they stand.
pub(super) fn show(
    traces: Vec<Trace>,
    view: &View,
    threaded: bool,
    terminal: &mut Terminal,
) -> Result<Vec<Report>, Exit> {
    let side_by_side = if Table::fits(terminal.paint, traces.len()) { traces.len().max(1) } else { 1 };
    let mut reports = Vec::new();
    for group in traces.chunks(side_by_side) {
        let table = Table::new(terminal.paint, group.len(), threaded);
        let mut rows = Rows::new(Alignment::new(group.to_vec()), view.clone());
        terminal.write(if reports.is_empty() { "" } else { "\n" })?;
        terminal.write(&table.start(&rows)?)?;
        terminal.flush()?;
        for row in &mut rows {
            terminal.write(&table.row(&row, view)?)?;
            terminal.flush()?;
        }
        terminal.write(&table.end(&rows.alignment.reports()))?;
        reports.extend(rows.alignment.reports());
    }
    Ok(reports)
}

fn show_json(mut rows: Rows, threaded: bool, terminal: &mut Terminal) -> Result<Vec<Report>, Exit> {
    terminal.write(&compare::json_start(&rows, threaded)?)?;
    while let Some(row) = rows.next() {
        terminal.write(&compare::json_row(&rows, &row)?)?;
    }
    terminal.write(&compare::json_end(&rows))?;
    Ok(rows.alignment.reports())
}

/// Reports each warning and error once, with the strategies that met it. The status is the highest of the three runs'.
pub(super) fn status(reports: &[Report], terminal: &mut Terminal) -> Done {
    let mut troubles: Vec<(Diagnostic, Vec<&str>)> = Vec::new();
    for (report, strategy) in reports.iter().zip(strategy::ALL) {
        for trouble in report.warnings.iter().cloned().chain(report.outcome.diagnostic()) {
            match troubles.iter_mut().find(|(known, _)| known.message() == trouble.message()) {
                Some((_, names)) if names.contains(&strategy.name()) => {}
                Some((_, names)) => names.push(strategy.name()),
                None => troubles.push((trouble, vec![strategy.name()])),
            }
        }
    }
    for (trouble, names) in &troubles {
        terminal.report(&trouble.clone().because(trouble.severity(), &format!("at {} time", names.join(" and "))));
    }
    match troubles.iter().map(|(trouble, _)| trouble.exit_status()).max() {
        None | Some(0) => Ok(()),
        Some(status) => Err(Exit::Status(status)),
    }
}
