//! Drives runs to their ends, and hands each step's view to the painter of a format.

use super::compare::{self, Rows, Table};
use super::sink::{Buffer, Done, Exit, Sink};
use super::text::{self, TextTrace};
use super::{Notation, Paint, json};
use crate::extension::Event;
use crate::extension::io::Parcel;
use crate::run::engine::About;
use crate::run::engine::Unit;
use crate::run::fold::Room;
use crate::run::view::Look;
use crate::run::{Filter, Outcome, Report, RuleFilter, Run, Trace, as_text};
use crate::syntax::Syntax;
use crate::syntax::{Diagnostic, Ident, Result, Wording};
use std::ops::RangeInclusive;

/// What a [`Renderer`] writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Lines for a terminal.
    #[default]
    Text,
    /// One object a line.
    Json,
    /// One self-contained page.
    Html,
    /// A fragment that needs no package, or a whole document.
    Latex,
    /// A frame of the class `beamer` for each step, or a whole document.
    Beamer,
}

/// Writes out the steps of a run on any engine, or of several side by side.
///
/// ```
/// use calc::render::{Format, Renderer};
/// use calc::{Options, Program, strategy};
///
/// let run = Program::parse("fst (1, 2)")?.start(strategy::Destruct, &Options::default());
/// let rendered = Renderer::new(Format::Text).trace(run)?;
/// assert!(rendered.text.ends_with("1 proj\n    ⟦fst (1, 2)⟧\n  → «1»\nresult: 1  (1 step)\n"));
/// # Ok::<(), calc::Diagnostic>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Renderer {
    /// What to write.
    pub format: Format,
    /// Lines are broken to this many columns; 100 by default.
    pub width: usize,
    /// Text has the colours of a terminal.
    pub colour: bool,
    /// Each step has its rule, and why that applies.
    pub explain: bool,
    /// The lets that nothing uses are left out.
    pub tidy: bool,
    /// Nothing is folded. Otherwise a term that does not fit is shown by the parts that its step is about, except in JSON.
    pub full: bool,
    /// How terms are written. LaTeX is always in the paper's.
    pub notation: Notation,
    /// Text shows only what each step changes.
    pub diff: bool,
    /// LaTeX is a whole document.
    pub standalone: bool,
    /// The title of a page.
    pub title: String,
    pub(crate) filter: Filter,
    pub(crate) wording: Wording,
}

/// What a [`Renderer`] has written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rendered {
    /// In the renderer's format.
    pub text: String,
    /// How each run ended. Its output is in the text, and its warnings are below.
    pub reports: Vec<Report>,
    /// Rejected updates and the like.
    pub warnings: Vec<Diagnostic>,
}

/// Takes the packages that a run sends out of the process.
pub(crate) type Outbox<'a> = &'a mut dyn FnMut(&Ident, &Parcel) -> Result<()>;

impl Renderer {
    /// With every step shown, and no colour.
    pub fn new(format: Format) -> Renderer {
        let (colour, explain, tidy, full, notation, diff, standalone, title, filter, wording) = Default::default();
        Renderer { format, width: 100, colour, explain, tidy, full, notation, diff, standalone, title, filter, wording }
    }

    /// Leaves out the steps of these built-in rules. `inst` also means `inst-1`, and `inst*` every rule that starts so.
    pub fn hiding(mut self, rules: &[&str]) -> std::result::Result<Renderer, Diagnostic> {
        self.filter.hide = RuleFilter::new(rules, &[])?;
        Ok(self)
    }

    /// Leaves out the steps whose numbers are not among these.
    pub fn showing(mut self, steps: RangeInclusive<u64>) -> Renderer {
        self.filter.steps = Some(steps);
        self
    }

    /// Every step from where the run stands. Give it a limit on steps, unless it is known to end.
    pub fn trace(&self, mut run: Run) -> std::result::Result<Rendered, Diagnostic> {
        buffered(|sink| Ok(vec![self.write_trace(&mut run, &mut |_, _| Ok(()), sink)?]))
    }

    /// The traces side by side, with the steps that they share in one row.
    pub fn compare(&self, traces: impl IntoIterator<Item = Trace>) -> std::result::Result<Rendered, Diagnostic> {
        let traces: Vec<Trace> = traces.into_iter().collect();
        match traces.is_empty() {
            true => Err(Diagnostic::usage("there are no traces to compare")),
            false => buffered(|sink| self.write_comparison(traces, sink)),
        }
    }

    pub(super) fn paint(&self) -> Paint {
        Paint { colour: self.colour, width: self.width.max(20), notation: self.notation }
    }

    /// For text whose terms have this many columns, or for JSON.
    fn look(&self, columns: usize) -> Look {
        let facts = self.format == Format::Json;
        let room = (!self.full && !facts).then(|| Room::for_text(columns));
        Look { room, tidy: self.tidy.into(), before: !facts, reason: self.explain, facts, ..Look::default() }
    }

    /// No steps: only the program's output. The result is left to [`Renderer::write_result`].
    pub(crate) fn write_output(&self, run: &mut Run, outbox: Outbox, sink: &mut dyn Sink) -> Done<Report> {
        let (mut kept, about, mut is_mid_line) = (Vec::new(), run.0.engine.about(), false);
        loop {
            let outcome = run.advance(u64::MAX).map(|report| report.outcome.clone());
            self.deliver(run, &mut kept, outbox, sink, &mut |sink, bytes| {
                is_mid_line = bytes.last().map_or(is_mid_line, |&last| last != b'\n');
                sink.print(bytes)
            })?;
            sink.progress(run.steps(), about.unit)?;
            if let Some(outcome) = outcome {
                if is_mid_line && shown_result(&about, &outcome).is_some() {
                    sink.print(b"\n")?;
                }
                return Ok(Report::new(outcome, run.steps(), &kept));
            }
        }
    }

    pub(crate) fn write_result(&self, run: &Run, report: &Report, sink: &mut dyn Sink) -> Done {
        let about = run.0.engine.about();
        match (self.format, shown_result(&about, &report.outcome)) {
            (Format::Json, _) => sink.write(&json::closing_line(report, &about, None, self.wording)),
            (_, Some(result)) => sink.write(result).and_then(|()| sink.write("\n")),
            _ => Ok(()),
        }
    }

    /// Passes on what the run has done outside its state. In JSON the output is `kept` for the last object.
    fn deliver(
        &self,
        run: &mut Run,
        kept: &mut Vec<Event>,
        outbox: Outbox,
        sink: &mut dyn Sink,
        show: &mut dyn FnMut(&mut dyn Sink, &[u8]) -> Done,
    ) -> Done {
        for event in run.0.events.drain(..) {
            match event {
                Event::Warning(warning) => sink.report(&warning),
                Event::Sent { channel, package } => outbox(&channel, &package)?,
                _ if self.format == Format::Json => kept.push(event),
                Event::Printed { text, .. } => show(sink, (text + "\n").as_bytes())?,
                Event::Wrote { bytes, .. } => show(sink, &bytes)?,
            }
        }
        Ok(())
    }

    pub(crate) fn write_trace(&self, run: &mut Run, outbox: Outbox, sink: &mut dyn Sink) -> Done<Report> {
        if let Format::Html | Format::Latex | Format::Beamer = self.format {
            return self.write_page_of(run, sink);
        }
        let (paint, as_json) = (self.paint(), self.format == Format::Json);
        let (about, mut filter) = (run.0.engine.about(), self.filter.clone());
        let look = self.look((paint.width - text::MARGIN.len()).max(20));
        let style = TextTrace { paint, diff: self.diff };
        let painted = |view| if as_json { json::line(&json::step(&view, self.notation)) } else { style.step(&view) };
        let (mut kept, mut hidden) = (Vec::new(), 0);
        let gap = |hidden: &mut u64| if as_json { String::new() } else { text::hidden(paint, std::mem::take(hidden)) };
        sink.write(&painted(run.view(&look)?))?;
        run.advance(0);
        let outcome = loop {
            self.deliver(run, &mut kept, outbox, sink, &mut |sink, bytes| {
                sink.write(&(gap(&mut hidden) + &text::output(paint, &lines_of(bytes))))
            })?;
            if let Some(report) = run.report() {
                break report.outcome.clone();
            }
            sink.progress(run.steps(), about.unit)?;
            match filter.step(run).map(|is_shown| is_shown.then(|| run.view(&look))) {
                Some(Some(Ok(view))) => sink.write(&(gap(&mut hidden) + &painted(view)))?,
                Some(Some(Err(limit))) => break Outcome::Limit(limit),
                Some(None) => hidden += 1,
                None => {}
            }
        };
        let (report, remark) = (Report::new(outcome, run.steps(), &kept), run.0.closing_remark());
        sink.write(&if as_json {
            json::closing_line(&report, &about, remark.as_deref(), self.wording)
        } else {
            gap(&mut hidden) + &text::end(paint, &report, remark.as_deref())
        })?;
        Ok(report)
    }

    pub(crate) fn write_comparison(&self, traces: Vec<Trace>, sink: &mut dyn Sink) -> Done<Vec<Report>> {
        let rows = |traces: &[Trace], columns| {
            Rows::new(traces.to_vec(), &self.filter, Look { before: false, ..self.look(columns) })
        };
        let mut reports = Vec::new();
        match self.format {
            Format::Text => {
                let side_by_side = if Table::fits(self.paint(), traces.len()) { traces.len().max(1) } else { 1 };
                for group in traces.chunks(side_by_side) {
                    let table = Table::new(self.paint(), group.len());
                    let mut rows = rows(group, table.width().max(20));
                    sink.write(
                        &(if reports.is_empty() { "" } else { "\n" }.to_owned() + &table.start(&rows.start()?)),
                    )?;
                    for row in &mut rows {
                        sink.progress(0, Unit::Step)?;
                        sink.write(&table.row(&row?.steps))?;
                    }
                    sink.write(&table.end(&rows.alignment.reports(), &rows.closing_remarks()))?;
                    reports.extend(rows.alignment.reports());
                }
            }
            Format::Json => {
                let mut rows = rows(&traces, self.width);
                sink.write(&compare::json_start(&rows, self.notation)?)?;
                while let Some(row) = rows.next() {
                    sink.write(&compare::json_row(&rows, &row?, self.notation))?;
                }
                sink.write(&compare::json_end(&rows, self.wording))?;
                reports = rows.alignment.reports();
            }
            Format::Html | Format::Latex | Format::Beamer => reports = self.write_page_comparing(&traces, sink)?,
        }
        Ok(reports)
    }
}

/// The line that follows a run's output. An OCaml program that ends with `()` has none.
fn shown_result<'a>(about: &About, outcome: &'a Outcome) -> Option<&'a str> {
    let Outcome::Value(result) = outcome else { return None };
    (!about.prints_result && (about.syntax != Syntax::Ocaml || result != "()")).then_some(result)
}

fn lines_of(bytes: &[u8]) -> String {
    as_text(bytes.strip_suffix(b"\n").unwrap_or(bytes))
}

fn buffered(write: impl FnOnce(&mut Buffer) -> Done<Vec<Report>>) -> Result<Rendered> {
    let mut buffer = Buffer::default();
    match write(&mut buffer) {
        Err(Exit::Error(error)) => Err(error),
        written => {
            let mut reports = written.unwrap_or_default();
            for report in &mut reports {
                report.output.clear();
                let is_new = |warning: &Diagnostic| !buffer.diagnostics.contains(warning);
                let new: Vec<_> = report.warnings.drain(..).filter(is_new).collect();
                buffer.diagnostics.extend(new);
            }
            Ok(Rendered { text: buffer.text, reports, warnings: buffer.diagnostics })
        }
    }
}
