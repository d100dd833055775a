//! A trace for reading.
//!
//! ```text
//! 1 proj
//!     let x = 5 in ⟦fst (x, x)⟧
//!   → let x = 5 in «x»
//! ```

use super::columns::Columns;
use super::{Paint, diff};
use crate::run::Report;
use crate::run::shown::Shown;
use crate::run::view::{Change, Exhibit, StepView};
use crate::syntax::print::Line;
use crate::syntax::{counted, printable};
use std::fmt;

pub(super) const MARGIN: &str = "    ";
/// With less for each, two versions of a module stand one above the other.
const NARROWEST_MODULE: usize = 36;

pub(crate) struct TextTrace {
    pub paint: Paint,
    pub diff: bool,
}

impl fmt::Display for StepView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&TextTrace { paint: Paint::new(false, 100), diff: false }.step(self))
    }
}

impl TextTrace {
    pub fn step(&self, step: &StepView) -> String {
        let threads: Vec<&str> = step.changes.iter().map(|change| change.thread.as_ref()).collect();
        let detail = match (&step.place, &step.label, threads.as_slice()) {
            (Some(place), ..) => place.clone(),
            (_, Some(label), [thread, ..]) => format!("{thread}: {label}"),
            _ if step.is_threaded => threads.join(", "),
            _ => String::new(),
        };
        let mut text =
            if step.title.is_empty() { String::new() } else { heading(self.paint, step.number, &step.title, &detail) };
        let (declared, others): (Vec<_>, _) = step.exhibits.iter().partition(|it| matches!(it, Exhibit::Declared(_)));
        text.extend(declared.into_iter().map(|exhibit| self.exhibit(exhibit)));
        for change in &step.changes {
            if step.is_threaded && (threads.len() > 1 || step.rule.is_none()) {
                text += &format!("  {}\n", self.paint.styled(Paint::FAINT, &format!("thread {}", change.thread)));
            }
            text += &self.change(change);
        }
        // A diff has only the cell that changed.
        for (index, cell) in step.cells.iter().filter(|cell| !self.diff || cell.is_written).enumerate() {
            let margin = format!("{MARGIN}{} {} = ", if index == 0 { "store" } else { "     " }, cell.cell);
            text += &self.shown(&margin, &cell.contents);
        }
        if step.folded_cells > 0 && !self.diff {
            let (margin, cells) = (if step.cells.is_empty() { "store" } else { "     " }, step.folded_cells as u64);
            let fold = self.paint.styled(Paint::FAINT, &format!("… {} …", counted(cells, "cell")));
            text += &format!("{MARGIN}{margin} {fold}\n");
        }
        text.extend(others.into_iter().map(|exhibit| self.exhibit(exhibit)));
        let explanation = step.entry.iter().flat_map(|entry| {
            let conditions =
                if entry.when.is_empty() { String::new() } else { format!(", where {}", entry.when.join("; ")) };
            [format!("rule: {} → {}{conditions}", entry.from, entry.to), format!("why: {}", entry.reason)]
        });
        let reason = step.reason.iter().map(|reason| format!("here: {reason}"));
        let remarks = step.remarks().map(|remark| format!("· {remark}")).chain(explanation).chain(reason);
        text.extend(remarks.map(|remark| self.paint.wrapped(MARGIN, Paint::FAINT, &remark)));
        text
    }

    fn change(&self, Change { before, after, .. }: &Change) -> String {
        match (before, after) {
            (None, _) => self.shown(MARGIN, after),
            (Some(Shown::Term(old)), Shown::Term(new)) if self.diff => {
                let style = self.paint.on_one_line().style();
                let [old, new] = [&old.tagged_like(new), new].map(|side| side.document(style).lines(None).concat());
                let hunks = diff::hunks(&old, &new, self.paint.width.saturating_sub(MARGIN.len()));
                hunks.iter().map(|hunk| self.block("  - ", &hunk.old) + &self.block("  + ", &hunk.new)).collect()
            }
            (Some(before), Shown::Text(effect)) => {
                let before = if self.diff { String::new() } else { self.shown(MARGIN, before) };
                format!("{before}  → {}\n", self.paint.styled(Paint::STRONG, effect))
            }
            (Some(before), _) => self.shown(MARGIN, before) + &self.shown("  → ", after),
        }
    }

    fn shown(&self, margin: &str, shown: &Shown) -> String {
        match shown {
            Shown::Text(text) => format!("{margin}{}\n", printable(text)),
            _ => self.block(margin, &self.paint.lay_out(shown, margin.chars().count())),
        }
    }

    pub(super) fn exhibit(&self, exhibit: &Exhibit) -> String {
        let (sides, width) = (exhibit.sides(), self.paint.width - MARGIN.len());
        let columns = Columns::new(Paint { width, ..self.paint }, sides.len());
        match exhibit {
            Exhibit::Declared(declaration) => self.shown(MARGIN, declaration),
            Exhibit::Loaded { superseded: Some(_), .. } if columns.paint.width >= NARROWEST_MODULE => {
                let cell = |(caption, module): (&str, &Shown)| {
                    [columns.words("", Paint::FAINT, &format!("{caption}:")), columns.shown("", module)].concat()
                };
                columns.beside(MARGIN, sides.into_iter().map(cell).collect())
            }
            _ => {
                let side = |(caption, shown): (&str, &Shown)| {
                    self.paint.wrapped(MARGIN, Paint::FAINT, &format!("{caption}:")) + &self.shown("      ", shown)
                };
                sides.into_iter().map(side).collect()
            }
        }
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

/// The last line of a trace, after any closing remark.
pub(crate) fn end(paint: Paint, report: &Report, remark: Option<&str>) -> String {
    format!(
        "{}{}  {}\n",
        remark.map_or(String::new(), |remark| paint.wrapped("", Paint::STRONG, remark)),
        paint.styled(Paint::of_outcome(&report.outcome), &report.outcome.summary()),
        paint.styled(Paint::FAINT, &format!("({})", counted(report.steps, "step")))
    )
}
