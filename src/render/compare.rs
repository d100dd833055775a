//! Traces side by side. Each cell has a step's rule and the term that it gives.
//!
//! ```text
//! construct time         │ redex time              │ destruct time
//! 1 let                  │ 1 inst                  │
//!   «fst (5, 5)»         │   let x = 5 in fst (…)  │
//! ```

pub(crate) mod verdict;

use super::sink::{Done, Exit, Sink};
use super::{Paint, json, text};
use crate::check::align::Alignment;
use crate::engine::runner::Limit;
use crate::run::engine::Engine;
use crate::run::view::{Change, Look, Shown, StepView};
use crate::run::{Filter, Report, Trace};
use crate::syntax::Wording;
use crate::syntax::print::{Line, Piece};
use crate::syntax::{Diagnostic, counted, printable};
use anstyle::Style;
use serde_json::{Value, json};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// With less for each column, the traces are stacked.
const NARROWEST: usize = 24;
/// The columns that ` │ ` takes.
const GAP: usize = 3;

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
}

impl Iterator for Rows {
    type Item = Result<Row, Limit>;

    fn next(&mut self) -> Option<Self::Item> {
        let row = self.alignment.find_map(|mut row| {
            for (place, filter) in row.steps.iter_mut().zip(&mut self.filters) {
                place.take_if(|step| !filter.shows(step.rule));
            }
            row.steps.iter().any(Option::is_some).then_some(row)
        })?;
        let steps = row.steps.iter().map(|step| step.as_ref().map(|step| step.view(&self.look)).transpose());
        Some(steps.collect::<Result<_, _>>().map(|steps| Row { steps, is_shared: row.is_shared }))
    }
}

/// Lays out the rows of some columns.
pub(crate) struct Table {
    /// As wide as one column.
    paint: Paint,
    columns: usize,
}

/// Painted lines, each with the columns that it takes.
type Cell = Vec<(String, usize)>;

impl Table {
    pub fn fits(paint: Paint, columns: usize) -> bool {
        paint.width + GAP >= columns * (NARROWEST + GAP)
    }

    pub fn new(paint: Paint, columns: usize) -> Table {
        let width = ((paint.width + GAP) / columns.max(1)).saturating_sub(GAP);
        Table { paint: Paint { width, ..paint }, columns }
    }

    pub fn start(&self, starts: &[StepView]) -> String {
        let names =
            starts.iter().map(|start| self.words("", Paint::STRONG, start.place.as_deref().unwrap_or_default()));
        self.beside(names.collect())
            + &self.rule()
            + &self.beside(starts.iter().map(|start| self.terms(start)).collect())
    }

    pub fn row(&self, steps: &[Option<StepView>]) -> String {
        self.beside(steps.iter().map(|step| step.as_ref().map_or(Cell::new(), |step| self.step(step))).collect())
    }

    pub fn end(&self, reports: &[Report]) -> String {
        let cell = |Report { outcome, steps, .. }: &Report| {
            let outcome = self.words("", Paint::of_outcome(outcome), &outcome.summary());
            [outcome, self.words("", Paint::FAINT, &counted(*steps, "step"))].concat()
        };
        self.rule() + &self.beside(reports.iter().map(cell).collect())
    }

    fn step(&self, step: &StepView) -> Cell {
        let heading = text::heading(self.paint, step.number, &step.title, "");
        let mut cell = vec![(heading.trim_end().to_owned(), format!("{} {}", step.number, step.title).width())];
        cell.extend(self.terms(step));
        let written = step.cells.iter().filter(|it| it.is_written).map(|it| format!("{} = {}", it.cell, it.contents));
        let remarks = written.chain(step.notes.iter().cloned());
        cell.extend(remarks.flat_map(|line| self.words("  ", Paint::FAINT, &format!("· {line}"))));
        let printed = step.printed.iter().flat_map(|text| text.split('\n'));
        cell.extend(printed.flat_map(|line| self.words("  ", Paint::STRONG, &format!("output: {line}"))));
        cell
    }

    fn terms(&self, step: &StepView) -> Cell {
        let mut cell = Cell::new();
        for Change { thread, after, .. } in &step.changes {
            cell.extend(
                step.is_threaded
                    .then(|| self.words("  ", Paint::FAINT, &format!("thread {thread}")))
                    .into_iter()
                    .flatten(),
            );
            let Shown::Term(term, highlights) = after else { continue };
            let lines =
                self.paint.lay_out(term, highlights, 2).into_iter().flat_map(|line| folded(line, self.paint.width - 2));
            let width = |line: &Line| 2 + line.iter().map(|piece| piece.text.width()).sum::<usize>();
            cell.extend(lines.map(|line| (format!("  {}", self.paint.line(&line)), width(&line))));
        }
        cell
    }

    fn words(&self, margin: &str, style: Style, words: &str) -> Cell {
        let plain = Paint { colour: false, ..self.paint }.wrapped(margin, style, &printable(words).replace('\t', " "));
        let lines = plain.lines().flat_map(|line| cut(line, self.paint.width, self.paint.width));
        lines.map(|line| (self.paint.styled(style, line), line.width())).collect()
    }

    fn rule(&self) -> String {
        self.paint.styled(Paint::FAINT, &vec!["─".repeat(self.paint.width); self.columns].join("─┼─")) + "\n"
    }

    fn beside(&self, cells: Vec<Cell>) -> String {
        let bar = format!(" {} ", self.paint.styled(Paint::FAINT, "│"));
        let line = |index: usize| {
            let padded = cells.iter().map(|cell| {
                let (text, width) = cell.get(index).map_or(("", 0), |(text, width)| (text, *width));
                format!("{text}{}", " ".repeat(self.paint.width.saturating_sub(width)))
            });
            padded.collect::<Vec<_>>().join(&bar).trim_end().to_owned() + "\n"
        };
        (0..cells.iter().map(Vec::len).max().unwrap_or(0)).map(line).collect()
    }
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

/// Cuts a text so that its first part takes at most `first` columns, and each other at most `width`.
fn cut(text: &str, first: usize, width: usize) -> Vec<&str> {
    let (mut parts, mut start, mut room) = (Vec::new(), 0, first);
    for (at, c) in text.char_indices() {
        let needed = c.width().unwrap_or(0);
        if needed > room {
            parts.push(&text[start..at]);
            (start, room) = (at, width);
        }
        room = room.saturating_sub(needed);
    }
    parts.push(&text[start..]);
    parts
}

/// Breaks a line that the printer could not fit, as with a long name, so that the columns stay straight.
fn folded(line: Line, width: usize) -> Vec<Line> {
    let (mut lines, mut current, mut room) = (Vec::new(), Line::new(), width);
    for piece in line {
        let fits_below = (room + 1..=width).contains(&piece.text.width());
        for (index, part) in cut(&piece.text, if fits_below { 0 } else { room }, width).into_iter().enumerate() {
            if index > 0 {
                lines.push(std::mem::take(&mut current));
                room = width;
            }
            room = room.saturating_sub(part.width());
            current.push(Piece { text: part.to_owned().into(), ..piece.clone() });
        }
    }
    lines.push(current);
    lines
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

pub(crate) fn json_start(rows: &Rows) -> Result<String, Limit> {
    Ok(by_strategy(json!({"row": "start"}), rows, rows.start()?.iter().map(json::step)))
}

pub(crate) fn json_row(rows: &Rows, row: &Row) -> String {
    let steps = row.steps.iter().map(|step| step.as_ref().map_or(Value::Null, json::step));
    by_strategy(json!({"row": "step", "shared": row.is_shared}), rows, steps)
}

pub(crate) fn json_end(rows: &Rows, wording: Wording) -> String {
    by_strategy(json!({"row": "end"}), rows, rows.alignment.reports().iter().map(|report| json::end(report, wording)))
}
