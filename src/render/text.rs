//! A trace for reading.
//!
//! ```text
//! 1 proj
//!     let x = 5 in ⟦fst (x, x)⟧
//!   → let x = 5 in «x»
//! ```

use super::{Paint, View, diff};
use crate::calculi;
use crate::engine::runner::Limit;
use crate::run::{Moved, Outcome, Report, Step};
use crate::syntax::print::{self, Highlights, Line};
use crate::syntax::{Cell, Term, ThreadName, counted};

const MARGIN: &str = "    ";

pub(crate) struct TextTrace {
    pub paint: Paint,
    pub strategy: String,
    /// The program is made of threads, so each term is named.
    pub threaded: bool,
    pub diff: bool,
    pub explain: bool,
}

impl TextTrace {
    pub fn start(&self, terms: &[(ThreadName, Term)]) -> String {
        let mut text = heading(self.paint, 0, "start", &format!("{} time", self.strategy));
        for (name, term) in terms {
            text += &self.name(name);
            text += &self.block(MARGIN, &self.paint.lay_out(term, &Highlights::default(), MARGIN.len()));
        }
        text
    }

    pub fn step(&self, step: &Step, view: &View) -> Result<String, Limit> {
        let detail = match (&step.notes.label, self.threaded) {
            (Some(label), _) => format!("{}: {label}", step.thread),
            (None, true) => step.moved.iter().map(|moved| moved.name.to_string()).collect::<Vec<_>>().join(", "),
            (None, false) => String::new(),
        };
        let mut text = heading(self.paint, step.number, step.rule.0, &detail);
        for moved in &step.moved {
            if step.moved.len() > 1 {
                text += &self.name(&moved.name);
            }
            text += &self.change(moved, view)?;
        }
        let cells = step.cells()?;
        if !cells.is_empty() {
            text += &self.store(&cells, step.notes.cell.filter(|_| step.rule.0 != "read"), view);
        }
        for line in step.notes.lines.iter().cloned().chain(collected(&step.collected)) {
            text += &self.paint.wrapped(MARGIN, Paint::FAINT, &format!("· {line}"));
        }
        if self.explain {
            text += &explanation(self.paint, step.rule.0, &self.strategy, step.notes.calculus);
            text += &self.paint.wrapped(MARGIN, Paint::FAINT, &format!("here: {}", step.reason()));
        }
        Ok(text)
    }

    fn name(&self, thread: &ThreadName) -> String {
        if self.threaded {
            format!("  {}\n", self.paint.styled(Paint::FAINT, &format!("thread {thread}")))
        } else {
            String::new()
        }
    }

    fn change(&self, moved: &Moved, view: &View) -> Result<String, Limit> {
        if !self.diff {
            // One at a time, since a term may be very large.
            let side = |margin, marked| {
                let (term, highlights) = view.of(marked);
                self.block(margin, &self.paint.lay_out(&term, &highlights, MARGIN.len()))
            };
            return Ok(side(MARGIN, moved.before()?) + &side("  → ", moved.after()?));
        }
        let sides = [view.of(moved.before()?), view.of(moved.after()?)];
        let [old, new] = sides.map(|(term, highlights)| {
            print::lines(
                &term,
                print::Style { highlights: Some(&highlights), brackets: !self.paint.colour, ..Default::default() },
            )
            .concat()
        });
        let hunks = diff::hunks(&old, &new, self.paint.width.saturating_sub(MARGIN.len()));
        Ok(hunks.iter().map(|hunk| self.block("  - ", &hunk.old) + &self.block("  + ", &hunk.new)).collect())
    }

    /// With `--diff`, only the cell that changed.
    fn store(&self, cells: &[(Cell, Term)], changed: Option<Cell>, view: &View) -> String {
        let mut text = String::new();
        for (cell, term) in cells.iter().filter(|(cell, _)| !self.diff || Some(*cell) == changed) {
            let results = (Some(*cell) == changed).then(|| term.clone()).into_iter().collect();
            let (term, highlights) = view.of((term.clone(), Highlights { results, ..Highlights::default() }));
            let margin = format!("{MARGIN}{} {cell} = ", if text.is_empty() { "store" } else { "     " });
            text += &self.block(&margin, &self.paint.lay_out(&term, &highlights, margin.len()));
        }
        text
    }

    fn block(&self, first_margin: &str, lines: &[Line]) -> String {
        let blank = " ".repeat(first_margin.chars().count());
        let margins = std::iter::once(first_margin).chain(std::iter::repeat(blank.as_str()));
        let mut text = String::new();
        for (margin, line) in margins.zip(lines) {
            text.extend([margin, self.paint.line(line).trim_end(), "\n"]);
        }
        text
    }
}

/// The first line of a step, in any language.
pub(crate) fn heading(paint: Paint, number: u64, rule: &str, detail: &str) -> String {
    let detail = if detail.is_empty() { String::new() } else { format!("  {}", paint.styled(Paint::FAINT, detail)) };
    format!("{} {}{detail}\n", paint.styled(Paint::STRONG, &number.to_string()), paint.styled(Paint::RULE, rule))
}

/// A rule's entry in its table.
pub(crate) fn explanation(paint: Paint, rule: &str, strategy: &str, calculus: Option<&str>) -> String {
    let Some(entry) = calculi::rule(rule, strategy, calculus) else { return String::new() };
    let conditions = if entry.when.is_empty() { String::new() } else { format!(", where {}", entry.when.join("; ")) };
    let lines = [format!("rule: {} → {}{conditions}", entry.from, entry.to), format!("why: {}", entry.reason)];
    lines.iter().map(|line| paint.wrapped(MARGIN, Paint::FAINT, line)).collect()
}

pub(crate) fn collected(cells: &[Cell]) -> Option<String> {
    let names: Vec<String> = cells.iter().map(Cell::to_string).collect();
    (!cells.is_empty()).then(|| format!("collected, as unreachable: {}", names.join(", ")))
}

pub(crate) fn hidden(paint: Paint, steps: u64) -> String {
    if steps == 0 {
        String::new()
    } else {
        paint.styled(Paint::FAINT, &format!("… {} hidden", counted(steps, "step"))) + "\n"
    }
}

/// A line that the program printed, within a trace.
pub(crate) fn output(paint: Paint, text: &str) -> String {
    text.split('\n').map(|line| format!("{MARGIN}output: {}\n", paint.styled(Paint::STRONG, line))).collect()
}

/// The last line of a trace.
pub(crate) fn end(paint: Paint, report: &Report) -> String {
    let (style, outcome) = match &report.outcome {
        Outcome::Value(result) => (Paint::GOOD, format!("result: {result}")),
        Outcome::Finished => (Paint::GOOD, "finished".to_owned()),
        Outcome::Error(failure) => (Paint::BAD, format!("error: {}", failure.name())),
        other => (Paint::BAD, other.to_string()),
    };
    format!(
        "{}  {}\n",
        paint.styled(style, &outcome),
        paint.styled(Paint::FAINT, &format!("({})", counted(report.steps, "step")))
    )
}
