//! `--format html` and `--format latex`.

use super::options::{Input, PageFormat};
use super::progress::Progress;
use super::{Done, Exit, Terminal, compare, run, step};
use crate::calculi::Calculus;
use crate::check::align::Alignment;
use crate::extension::Event;
use crate::program::Program;
use crate::render::compare::Rows;
use crate::render::deck::{Column, Deck, Ending};
use crate::render::latex::{self, Wrapping};
use crate::render::{Shown, View, Viewer, html};
use crate::run::{Report, Trace};
use crate::syntax::{Diagnostic, Result, counted};

#[derive(clap::Args, Clone, Default)]
#[group(id = "page")]
pub(super) struct Flags {
    /// With `--format latex`, write a whole document for pdflatex, and not a fragment
    #[arg(long, requires = "format")]
    standalone: bool,
}

impl Flags {
    pub fn allow(&self, format: PageFormat) -> Result<()> {
        match format {
            // A page always stands alone.
            PageFormat::Text | PageFormat::Json if self.standalone => {
                Err(Diagnostic::usage("--standalone goes with --format latex"))
            }
            _ => Ok(()),
        }
    }

    fn wrapping(&self, document: Wrapping) -> Wrapping {
        if self.standalone { document } else { Wrapping::Fragment }
    }
}

pub(super) fn step(args: &step::Args, program: &Program, mut viewer: Viewer, terminal: &mut Terminal) -> Done {
    if args.diff {
        return Err(Diagnostic::usage("--diff works only with the format text").into());
    }
    let traces = vec![viewer.trace.clone()];
    let mut deck = start(&args.input, program, &traces, &viewer.view, args.format)?;
    let mut progress = Progress::new();
    while let Some(shown) = viewer.next().filter(|_| !deck.is_full()) {
        match shown {
            Shown::Step(step) => deck.add_row(&[Some(*step)]),
            Shown::Hidden => progress.tick(viewer.trace.run.runner.steps(), "step"),
        }
        viewer.trace.run.events.clear();
    }
    drop((viewer, progress));
    let reports = finish(&mut deck, traces);
    write(&deck, args.format, &args.page, args.explain, terminal)?;
    reports.iter().try_for_each(|report| {
        report.warnings.iter().for_each(|warning| terminal.report(warning));
        if args.stats {
            terminal.remark(&format!("stepper: {}", counted(report.steps, "step")));
        }
        run::status(&report.outcome)
    })
}

pub(super) fn compare(
    args: &compare::Args,
    program: &Program,
    traces: Vec<Trace>,
    view: View,
    terminal: &mut Terminal,
) -> std::result::Result<Vec<Report>, Exit> {
    let mut deck = start(&args.input, program, &traces, &view, args.format)?;
    let mut rows = Rows::new(Alignment::new(traces.clone()), view);
    while let Some(row) = rows.next().filter(|_| !deck.is_full()) {
        deck.add_row(&row.steps);
    }
    drop(rows);
    let reports = finish(&mut deck, traces);
    write(&deck, args.format, &args.page, false, terminal)?;
    Ok(reports)
}

pub(super) fn rules(calculi: &[Calculus], flags: &Flags, terminal: &mut Terminal) -> Done {
    terminal.write(&latex::wrapped(&latex::rules(calculi), flags.wrapping(Wrapping::Portrait)))
}

fn start(input: &Input, program: &Program, traces: &[Trace], view: &View, format: PageFormat) -> Result<Deck> {
    let room = if format == PageFormat::Html { html::ROOM } else { latex::ROOM };
    let mut deck = Deck::new(title(input), program.term().is_none(), view.clone(), room);
    for trace in traces {
        deck.add_column(trace.run.configuration.world.strategy.name(), trace.terms()?);
    }
    Ok(deck)
}

/// Runs each trace again from its start, unwatched, for what it prints and how it ends. Those count hidden steps too.
fn finish(deck: &mut Deck, traces: Vec<Trace>) -> Vec<Report> {
    let mut progress = Progress::new();
    let finish = |(column, Trace { mut run, .. }): (&mut Column, Trace)| {
        let mut warnings = Vec::new();
        loop {
            // A step that prints ends its slice, so the count is that step's number.
            let report = run.advance(u64::MAX).cloned();
            for event in run.events.drain(..) {
                match event {
                    Event::Printed { text, .. } => column.print(run.runner.steps(), &text),
                    Event::Warning(warning) => warnings.push(warning),
                    Event::Sent { .. } => {}
                }
            }
            if let Some(report) = report {
                column.ending = Ending::of(&report);
                return Report { warnings, ..report };
            }
            progress.tick(run.runner.steps(), "step");
        }
    };
    deck.columns.iter_mut().zip(traces).map(finish).collect()
}

/// The file's name without its folder, or the start of the program.
pub(super) fn title(input: &Input) -> String {
    match (&input.file, &input.text) {
        (Some(path), _) if path.as_os_str() == "-" => "standard input".to_owned(),
        (Some(path), _) => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        (None, text) => {
            let words: Vec<&str> = text.iter().flat_map(|text| text.split_whitespace()).collect();
            crate::syntax::abridged(&words.join(" "), 40).into_owned()
        }
    }
}

pub(super) fn write(deck: &Deck, format: PageFormat, flags: &Flags, explain: bool, terminal: &mut Terminal) -> Done {
    let columns = terminal.paint.width.clamp(50, 200);
    let (width, document) = match deck.columns.len() {
        1 => (columns * 4 / 5, Wrapping::Portrait),
        _ => (columns * 9 / 20, Wrapping::Landscape),
    };
    terminal.write(&match format {
        PageFormat::Html => html::page(deck),
        _ => latex::wrapped(&latex::trace(deck, width, explain), flags.wrapping(document)),
    })?;
    if deck.is_full() {
        let shown = counted(deck.rows.len() as u64, "step");
        let warning = Diagnostic::warning(format!(
            "the trace is too large to show whole: it has {shown}, and then how the run ends"
        ));
        terminal.report(&warning.help("--hide and --tidy leave room for more"));
    }
    Ok(())
}
