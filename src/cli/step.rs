use super::options::{Engine, Input, PageFormat, Scheduling, Shared};
use super::ports::{self, Ports};
use super::progress::Progress;
use super::{Done, Exit, Terminal, machine, page, run, simili};
use crate::extension::Event;
use crate::render::text::{self, TextTrace};
use crate::render::{RuleFilter, Shown, View, Viewer, json};
use crate::run::{Options, Outcome, Report};
use crate::syntax::{Diagnostic, Result};

/// The step limit of every command that shows each step.
pub(super) const DEFAULT_STEPS: u64 = 10_000;

/// Print every step of a program, with its rule
///
/// Each step shows the term before, with its redex marked, and the term after, with the result marked. Without
/// colour the marks are ⟦redex⟧, «result» and ‹binder›. At most 10,000 steps are taken, unless --max-steps says otherwise.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  calc step --strategy redex --explain -e 'let x = 5 in fst (x, x)'")]
pub(super) struct Args {
    #[command(flatten)]
    pub input: Input,
    /// Show only what each step changes
    #[arg(long)]
    pub diff: bool,
    /// Add each step's rule, and why it applies here
    #[arg(long)]
    pub explain: bool,
    #[command(flatten)]
    pub view: ViewFlags,
    /// Drop the cells that nothing reaches, after each step
    #[arg(long)]
    pub gc: bool,
    /// With `machine`, show the compiled machine's states
    #[arg(long, value_enum, default_value = "stepper")]
    pub engine: Engine,
    /// Report the work done, on standard error
    #[arg(long)]
    pub stats: bool,
    /// With `json`, one object a line
    #[arg(long, value_enum, default_value = "text")]
    pub format: PageFormat,
    #[command(flatten)]
    pub page: page::Flags,
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    pub scheduling: Scheduling,
    #[command(flatten)]
    pub ports: ports::Flags,
    #[command(flatten)]
    pub simili: simili::Flags,
}

#[derive(clap::Args, Clone, Default)]
pub(super) struct ViewFlags {
    /// Hide the steps of these rules, such as `prim,inst*`; they are still taken and counted
    #[arg(long, value_name = "RULES", value_delimiter = ',')]
    hide: Vec<String>,
    /// Hide every step after the first of this rule
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    until: Vec<String>,
    /// Leave out the lets that nothing uses
    #[arg(long)]
    tidy: bool,
}

impl ViewFlags {
    pub fn view(&self) -> Result<View> {
        Ok(View { hide: RuleFilter::new(&self.hide)?, until: RuleFilter::new(&self.until)?, tidy: self.tidy })
    }
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    args.page.allow(args.format)?;
    if args.simili.applies_to(&args.input) {
        return simili::step(&args, terminal);
    }
    args.simili.refuse()?;
    let (view, program) = (args.view.view()?, args.shared.load(&args.input, terminal)?);
    if args.engine == Engine::Machine {
        return machine::step(&args, &program, terminal);
    }
    let options = Options { schedule: args.scheduling.schedule()?, ..args.shared.options(Some(DEFAULT_STEPS)) };
    let strategy = args.shared.strategy(&program);
    let mut trace = program.trace(strategy, &options);
    // The options would hold on to every line that the run reads.
    drop(options);
    trace.collects = args.gc;
    if let PageFormat::Html | PageFormat::Latex = args.format {
        return match args.ports.is_empty() {
            true => page::step(&args, &program, Viewer::new(trace, view), terminal),
            false => Err(Diagnostic::usage("--send and --receive work only with the formats text and json").into()),
        };
    }
    let mut ports = args.ports.connect(&mut trace.run.configuration, terminal)?;
    let (paint, threaded) = (terminal.paint, program.term().is_none());
    let style =
        TextTrace { paint, strategy: strategy.name().to_owned(), threaded, diff: args.diff, explain: args.explain };
    let mut viewer = Viewer::new(trace, view);
    let report = show(&mut viewer, &style, args.format == PageFormat::Json, Some(&mut ports), terminal)?;
    ports.close(&report.outcome, &mut viewer.trace.run.configuration, terminal)?;
    if args.stats {
        terminal.remark(&format!("stepper: {}", crate::syntax::counted(report.steps, "step")));
    }
    run::status(&report.outcome)
}

/// Streams a whole trace, its last line included.
pub(super) fn show(
    viewer: &mut Viewer,
    style: &TextTrace,
    as_json: bool,
    mut ports: Option<&mut Ports>,
    terminal: &mut Terminal,
) -> std::result::Result<Report, Exit> {
    let terms = viewer.terms()?;
    terminal.write(&if as_json { json::line(&json::start(&terms, style.threaded)) } else { style.start(&terms) })?;
    let (mut progress, mut printed, mut hidden) = (Progress::new(), Vec::new(), 0);
    let say_hidden =
        |hidden: &mut u64| if as_json { String::new() } else { text::hidden(style.paint, std::mem::take(hidden)) };
    let outcome = loop {
        terminal.flush()?;
        let shown = viewer.next();
        match &shown {
            Some(Shown::Hidden) => {
                hidden += 1;
                progress.tick(viewer.trace.run.runner.steps(), "step");
            }
            Some(Shown::Step(step)) => {
                progress.clear();
                let text = match as_json {
                    true => json::step(step, &viewer.view, style.explain).map(|object| json::line(&object)),
                    false => style.step(step, &viewer.view),
                };
                let text = match text {
                    Ok(text) => text,
                    Err(limit) => break Outcome::Limit(limit),
                };
                terminal.write(&(say_hidden(&mut hidden) + &text))?;
            }
            None => {}
        }
        for event in viewer.trace.run.events.drain(..) {
            progress.clear();
            match (&event, &mut ports) {
                (Event::Printed { .. }, _) if as_json => printed.push(event),
                (Event::Printed { text, .. }, _) => {
                    terminal.write(&(say_hidden(&mut hidden) + &text::output(style.paint, text)))?
                }
                (Event::Warning(warning), _) => terminal.report(warning),
                (Event::Sent { channel, package }, Some(ports)) => ports.send(channel, package)?,
                (Event::Sent { .. }, None) => {}
            }
        }
        if let (None, Some(report)) = (shown, viewer.trace.report()) {
            break report.outcome.clone();
        }
    };
    progress.clear();
    let report = Report::new(outcome, viewer.trace.run.runner.steps(), &printed);
    terminal.write(&if as_json {
        json::line(&json::end(&report))
    } else {
        say_hidden(&mut hidden) + &text::end(style.paint, &report)
    })?;
    Ok(report)
}
