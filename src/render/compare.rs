//! Traces side by side. Each cell has a step's rule and the term that it gives.
//!
//! ```text
//! construct time         │ redex time              │ destruct time
//! 1 let                  │ 1 inst                  │
//!   «fst (5, 5)»         │   let x = 5 in fst (…)  │
//! ```

pub(crate) mod verdict;

use super::columns::{Cell, Columns};
use super::sink::{Done, Exit, Sink};
use super::text::{self, TextTrace};
use super::{Paint, json};
use crate::check::align::Alignment;
use crate::engine::runner::Limit;
use crate::run::engine::Engine;
use crate::run::view::{Change, Exhibit, Look, StepView};
use crate::run::{Filter, Report, Trace};
use crate::syntax::print::Notation;
use crate::syntax::{Diagnostic, Wording, counted};
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

/// With less for each column, the traces are stacked.
const NARROWEST: usize = 24;
/// What a term is indented by.
const MARGIN: &str = "  ";

/// An alignment seen through a filter: hidden steps leave their places empty, and empty rows are left out.
pub(crate) struct Rows {
    pub alignment: Alignment,
    /// One for each run.
    filters: Vec<Filter>,
    look: Look,
}

pub(crate) struct Row {
    pub steps: Vec<Option<StepView>>,
    is_shared: bool,
}

impl Rows {
    pub fn new(traces: Vec<Trace>, filter: &Filter, look: Look) -> Rows {
        Rows { filters: vec![filter.clone(); traces.len()], alignment: Alignment::new(traces), look }
    }

    /// Where each run stands. Ask before taking a row.
    pub fn start(&self) -> Result<Vec<StepView>, Limit> {
        self.alignment.traces().map(|Trace { run }| run.engine.look(false, &self.look, run.runner.memory)).collect()
    }

    /// For each run, what may explain the limit that it has reached.
    pub fn closing_remarks(&self) -> Vec<Option<String>> {
        self.alignment.traces().map(|trace| trace.run.closing_remark()).collect()
    }
}

impl Iterator for Rows {
    type Item = Result<Row, Limit>;

    fn next(&mut self) -> Option<Self::Item> {
        let row = self.alignment.find_map(|mut row| {
            for (place, filter) in row.steps.iter_mut().zip(&mut self.filters) {
                place.take_if(|step| !filter.shows(step.number, step.taken()));
            }
            row.steps.iter().any(Option::is_some).then_some(row)
        })?;
        let steps = row.steps.iter().map(|step| step.as_ref().map(|step| step.view(&self.look)).transpose());
        Some(steps.collect::<Result<_, _>>().map(|steps| Row { steps, is_shared: row.is_shared }))
    }
}

/// Lays out the rows of some columns.
pub(crate) struct Table {
    columns: Columns,
    /// For what is the same in all of them.
    across: TextTrace,
}

impl Table {
    pub fn fits(paint: Paint, columns: usize) -> bool {
        Columns::new(paint, columns).paint.width >= NARROWEST
    }

    pub fn new(paint: Paint, columns: usize) -> Table {
        Table { columns: Columns::new(paint, columns), across: TextTrace { paint, diff: false } }
    }

    /// That of a term.
    pub fn width(&self) -> usize {
        self.columns.paint.width - MARGIN.len()
    }

    pub fn start(&self, starts: &[StepView]) -> String {
        let name = |start: &StepView| self.columns.words("", Paint::STRONG, start.place.as_deref().unwrap_or_default());
        self.code(starts.iter())
            + &self.columns.beside("", starts.iter().map(name).collect())
            + &self.columns.rule()
            + &self.columns.beside("", starts.iter().map(|start| self.terms(start)).collect())
    }

    pub fn row(&self, steps: &[Option<StepView>]) -> String {
        let cells = steps.iter().map(|step| step.as_ref().map_or(Cell::new(), |step| self.step(step)));
        self.columns.beside("", cells.collect()) + &self.code(steps.iter().flatten())
    }

    pub fn end(&self, reports: &[Report], remarks: &[Option<String>]) -> String {
        let cell = |(Report { outcome, steps, .. }, remark): (&Report, &Option<String>)| {
            let mut cell = self.columns.words("", Paint::of_outcome(outcome), &outcome.summary());
            cell.extend(self.columns.words("", Paint::FAINT, &counted(*steps, "step")));
            cell.extend(remark.iter().flat_map(|remark| self.columns.words("", Paint::STRONG, remark)));
            cell
        };
        self.columns.rule() + &self.columns.beside("", reports.iter().zip(remarks).map(cell).collect())
    }

    /// What the runs declare or load.
    fn code<'a>(&self, steps: impl Iterator<Item = &'a StepView>) -> String {
        shared_code(steps).map(|exhibit| self.across.exhibit(exhibit)).collect()
    }

    fn step(&self, step: &StepView) -> Cell {
        let (columns, heading) = (&self.columns, text::heading(self.columns.paint, step.number, &step.title, ""));
        let mut cell = vec![(heading.trim_end().to_owned(), format!("{} {}", step.number, step.title).width())];
        cell.extend(self.terms(step));
        for written in step.cells.iter().filter(|it| it.is_written) {
            cell.extend(columns.shown(&format!("{MARGIN}· {} = ", written.cell), &written.contents));
        }
        for (caption, value) in step.exhibits.iter().filter(|it| !it.is_code()).flat_map(Exhibit::sides) {
            cell.extend(columns.words(MARGIN, Paint::FAINT, &format!("· {caption}:")));
            cell.extend(columns.shown(&MARGIN.repeat(2), value));
        }
        cell.extend(step.notes.iter().flat_map(|line| columns.words(MARGIN, Paint::FAINT, &format!("· {line}"))));
        let printed = step.printed.iter().flat_map(|text| text.split('\n'));
        cell.extend(printed.flat_map(|line| columns.words(MARGIN, Paint::STRONG, &format!("output: {line}"))));
        cell
    }

    fn terms(&self, step: &StepView) -> Cell {
        let mut cell = Cell::new();
        for Change { thread, after, .. } in &step.changes {
            if step.is_threaded {
                cell.extend(self.columns.words(MARGIN, Paint::FAINT, &format!("thread {thread}")));
            }
            cell.extend(self.columns.shown(MARGIN, after));
        }
        cell
    }
}

/// The code that some steps of one row declare or load. It is the same under every strategy, and so is shown once.
pub(super) fn shared_code<'a>(mut steps: impl Iterator<Item = &'a StepView>) -> impl Iterator<Item = &'a Exhibit> {
    let first = steps.find(|step| step.exhibits.iter().any(Exhibit::is_code));
    first.into_iter().flat_map(|step| &step.exhibits).filter(|exhibit| exhibit.is_code())
}

/// Reports each warning and error once, with the strategies that met it. The status is the highest of the runs'.
pub(crate) fn conclude(reports: &[Report], strategies: &[&str], sink: &mut dyn Sink) -> Done {
    let mut troubles: Vec<(Diagnostic, Vec<&str>)> = Vec::new();
    for (report, &strategy) in reports.iter().zip(strategies) {
        for trouble in report.warnings.iter().cloned().chain(report.outcome.diagnostic()) {
            match troubles.iter_mut().find(|(known, _)| known.message() == trouble.message()) {
                Some((_, names)) if names.contains(&strategy) => {}
                Some((_, names)) => names.push(strategy),
                None => troubles.push((trouble, vec![strategy])),
            }
        }
    }
    for (trouble, names) in &troubles {
        sink.report(&trouble.clone().because(trouble.severity(), &format!("at {} time", names.join(" and "))));
    }
    match troubles.iter().map(|(trouble, _)| trouble.exit_status()).max() {
        None | Some(0) => Ok(()),
        Some(status) => Err(Exit::Status(status)),
    }
}

/// One line of `--format json`: a member for each strategy, as `calc step` would write it.
fn by_strategy(mut line: Value, rows: &Rows, members: impl IntoIterator<Item = Value>) -> String {
    for (name, member) in rows.alignment.strategies().into_iter().zip(members) {
        // A strategy may have the name of another, or of a key.
        let mut key = name.to_string();
        while key == "shared" || line.get(&key).is_some() {
            key.push('\'');
        }
        line[key] = member;
    }
    json::line(&line)
}

pub(crate) fn json_start(rows: &Rows, notation: Notation) -> Result<String, Limit> {
    Ok(by_strategy(json!({"row": "start"}), rows, rows.start()?.iter().map(|start| json::step(start, notation))))
}

pub(crate) fn json_row(rows: &Rows, row: &Row, notation: Notation) -> String {
    let steps = row.steps.iter().map(|step| step.as_ref().map_or(Value::Null, |step| json::step(step, notation)));
    by_strategy(json!({"row": "step", "shared": row.is_shared}), rows, steps)
}

pub(crate) fn json_end(rows: &Rows, wording: Wording) -> String {
    let end = |(report, remark): (&Report, Option<String>)| {
        let mut end = json::end(report, wording);
        remark.into_iter().for_each(|remark| end["remark"] = remark.into());
        end
    };
    by_strategy(json!({"row": "end"}), rows, rows.alignment.reports().iter().zip(rows.closing_remarks()).map(end))
}
