//! Traces side by side. Each cell has a step's rule and the term that it gives.
//!
//! ```text
//! construct time         │ redex time              │ destruct time
//! 1 let                  │ 1 inst                  │
//!   «fst (5, 5)»         │   let x = 5 in fst (…)  │
//! ```

pub(crate) mod verdict;

use super::{Paint, View, json, text};
use crate::check::align::{Alignment, Row};
use crate::engine::runner::Limit;
use crate::run::{Outcome, Report, Step};
use crate::syntax::print::{Highlights, Line, Piece};
use crate::syntax::{Term, ThreadName, counted, printable};
use anstyle::Style;
use serde_json::{Value, json};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// With less for each column, the traces are stacked.
const NARROWEST: usize = 24;
/// The columns that ` │ ` takes.
const GAP: usize = 3;

/// An alignment seen through a view: hidden steps leave their places empty, and empty rows are left out.
pub(crate) struct Rows {
    pub alignment: Alignment,
    pub view: View,
    /// For each run.
    is_past_until: Vec<bool>,
}

impl Rows {
    pub fn new(alignment: Alignment, view: View) -> Rows {
        Rows { is_past_until: vec![false; alignment.traces().count()], alignment, view }
    }

    /// For each run, its threads. Ask before taking a row.
    pub fn start(&self) -> Result<Vec<Vec<(ThreadName, Term)>>, Limit> {
        let shown = |(name, term)| (name, self.view.of((term, Highlights::default())).0);
        self.alignment.traces().map(|trace| Ok(trace.terms()?.into_iter().map(shown).collect())).collect()
    }
}

impl Iterator for Rows {
    type Item = Row;

    fn next(&mut self) -> Option<Row> {
        self.alignment.find_map(|mut row| {
            for (place, is_past) in row.steps.iter_mut().zip(&mut self.is_past_until) {
                let Some(rule) = place.as_ref().map(|step| step.rule.0) else { continue };
                let is_last = self.view.until.has(rule);
                place.take_if(|_| *is_past || (self.view.hide.has(rule) && !is_last));
                *is_past |= is_last;
            }
            row.steps.iter().any(Option::is_some).then_some(row)
        })
    }
}

/// Lays out the rows of some columns.
pub(crate) struct Table {
    /// As wide as one column.
    paint: Paint,
    columns: usize,
    threaded: bool,
}

/// Painted lines, each with the columns that it takes.
type Cell = Vec<(String, usize)>;

impl Table {
    pub fn fits(paint: Paint, columns: usize) -> bool {
        paint.width + GAP >= columns * (NARROWEST + GAP)
    }

    pub fn new(paint: Paint, columns: usize, threaded: bool) -> Table {
        let width = ((paint.width + GAP) / columns.max(1)).saturating_sub(GAP);
        Table { paint: Paint { width, ..paint }, columns, threaded }
    }

    pub fn start(&self, rows: &Rows) -> Result<String, Limit> {
        let names =
            rows.alignment.strategies().into_iter().map(|name| self.words("", Paint::STRONG, &format!("{name} time")));
        let threads = |threads: Vec<(ThreadName, Term)>| {
            let cells =
                threads.into_iter().map(|(name, term)| [self.thread(&name), self.term(&(term, Highlights::default()))]);
            cells.flatten().flatten().collect()
        };
        Ok(self.beside(names.collect()) + &self.rule() + &self.beside(rows.start()?.into_iter().map(threads).collect()))
    }

    pub fn row(&self, row: &Row, view: &View) -> Result<String, Limit> {
        let cells = row.steps.iter().map(|step| step.as_ref().map_or(Ok(Cell::new()), |step| self.step(step, view)));
        Ok(self.beside(cells.collect::<Result<_, _>>()?))
    }

    pub fn end(&self, reports: &[Report]) -> String {
        let cell = |report: &Report| {
            let style = if report.outcome.diagnostic().is_none() { Paint::GOOD } else { Paint::BAD };
            [
                self.words("", style, &outcome(&report.outcome)),
                self.words("", Paint::FAINT, &counted(report.steps, "step")),
            ]
            .concat()
        };
        self.rule() + &self.beside(reports.iter().map(cell).collect())
    }

    fn step(&self, step: &Step, view: &View) -> Result<Cell, Limit> {
        let heading = text::heading(self.paint, step.number, step.rule.0, "");
        let mut cell = vec![(heading.trim_end().to_owned(), format!("{} {}", step.number, step.rule).len())];
        for moved in &step.moved {
            cell.extend([self.thread(&moved.name), self.term(&view.of(moved.after()?))].concat());
        }
        for (changed, term) in
            step.cells()?.iter().filter(|(cell, _)| Some(*cell) == step.notes.cell && step.rule.0 != "read")
        {
            cell.extend(self.words("  ", Paint::FAINT, &format!("· {changed} = {term}")));
        }
        cell.extend(step.notes.lines.iter().flat_map(|line| self.words("  ", Paint::FAINT, &format!("· {line}"))));
        let printed = step.printed.iter().flat_map(|text| text.split('\n'));
        cell.extend(printed.flat_map(|line| self.words("  ", Paint::STRONG, &format!("output: {line}"))));
        Ok(cell)
    }

    fn thread(&self, name: &ThreadName) -> Cell {
        if self.threaded { self.words("  ", Paint::FAINT, &format!("thread {name}")) } else { Cell::new() }
    }

    fn term(&self, (term, highlights): &(Term, Highlights)) -> Cell {
        let lines =
            self.paint.lay_out(term, highlights, 2).into_iter().flat_map(|line| folded(line, self.paint.width - 2));
        let width = |line: &Line| 2 + line.iter().map(|piece| piece.text.width()).sum::<usize>();
        lines.map(|line| (format!("  {}", self.paint.line(&line)), width(&line))).collect()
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

/// As the last line of a trace has it.
pub(crate) fn outcome(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Value(result) => format!("result: {result}"),
        Outcome::Error(failure) => format!("error: {}", failure.name()),
        other => other.to_string(),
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
    rows.alignment.strategies().into_iter().zip(members).for_each(|(name, member)| line[name] = member);
    json::line(&line)
}

pub(crate) fn json_start(rows: &Rows, threaded: bool) -> Result<String, Limit> {
    Ok(by_strategy(json!({"row": "start"}), rows, rows.start()?.iter().map(|terms| json::start(terms, threaded))))
}

pub(crate) fn json_row(rows: &Rows, row: &Row) -> Result<String, Limit> {
    let steps =
        row.steps.iter().map(|step| step.as_ref().map_or(Ok(Value::Null), |step| json::step(step, &rows.view, false)));
    Ok(by_strategy(json!({"row": "step", "shared": row.is_shared}), rows, steps.collect::<Result<Vec<_>, _>>()?))
}

pub(crate) fn json_end(rows: &Rows) -> String {
    by_strategy(json!({"row": "end"}), rows, rows.alignment.reports().iter().map(json::end))
}
