//! A page as frames of the class `beamer`: one for each step, and more for the code that it declares or loads.
//!
//! The terms are folded to the size of a slide. Whatever is still too large is scaled down, or goes on to another frame.

use super::term::{self, Marks};
use super::{MACROS, defining, escape};
use crate::render::compare::shared_code;
use crate::render::page::{Column, Page};
use crate::render::wrap;
use crate::run::fold::Room;
use crate::run::shown::Shown;
use crate::run::view::{Change, Exhibit, StepView};
use crate::syntax::print::Class;
use crate::syntax::{abridged, counted};

/// The most lines of a frame. About 17 fit at full size.
const MOST_LINES: usize = 22;
const ARROW: &str = "$\\longrightarrow$";

/// That of one term, for slides of `width` columns at most.
pub(crate) fn slides_room(width: usize, runs: usize) -> Room {
    let columns = width.clamp(50, 100) * 4 / 5;
    match runs {
        1 => Room { columns, lines: 9 },
        _ => Room { columns: (columns * 6 / 5 / runs).max(20), lines: 13 },
    }
}

pub(crate) fn slides(page: &Page, width: usize, explain: bool, standalone: bool) -> String {
    let mut deck = Deck {
        page,
        width: slides_room(width, 1).columns,
        column_width: slides_room(width, page.columns.len()).columns,
        explain,
        text: defining(&[include_str!("slides.tex"), MACROS].concat()),
    };
    deck.start();
    let mut latest: Vec<&StepView> = page.columns.iter().map(|column| &column.start).collect();
    for row in &page.rows {
        deck.row(row, &latest);
        latest.iter_mut().zip(row).for_each(|(latest, step)| *latest = step.as_ref().unwrap_or(latest));
    }
    deck.end(&latest);
    match standalone {
        true => format!(
            "\\documentclass[aspectratio=169]{{beamer}}\n\\usefonttheme[onlymath]{{serif}}\n\
             \\setbeamertemplate{{navigation symbols}}{{}}\n\\begin{{document}}\n{}\\end{{document}}\n",
            deck.text
        ),
        false => deck.text,
    }
}

struct Deck<'a> {
    page: &'a Page,
    /// In characters: of a whole slide, and of one run on it.
    width: usize,
    column_width: usize,
    explain: bool,
    text: String,
}

/// The lines of one column of a frame.
struct Lines {
    width: usize,
    rows: Vec<String>,
}

impl Deck<'_> {
    fn is_comparison(&self) -> bool {
        self.page.columns.len() > 1
    }

    /// In a comparison, each run is named.
    fn lines(&self, column: &Column) -> Lines {
        let mut lines = Lines::new(self.column_width);
        if self.is_comparison() {
            lines.row("", &format!("\\textbf{{{} time}}", escape::text(&column.strategy)));
        }
        lines
    }

    fn start(&mut self) {
        let Some(first) = self.page.columns.first() else { return };
        let mut declared = Lines::new(self.width);
        for exhibit in &first.start.exhibits {
            let mut own = Lines::new(self.width);
            own.exhibit(exhibit);
            // A declaration is not split if it has room on a frame of its own.
            if declared.rows.len() + own.rows.len() > MOST_LINES {
                self.frames("Declarations", vec![std::mem::replace(&mut declared, Lines::new(self.width))]);
            }
            declared.rows.append(&mut own.rows);
        }
        self.frames("Declarations", vec![declared]);
        let start = |column: &Column| {
            let mut lines = self.lines(column);
            lines.standing(&column.start);
            lines
        };
        let time =
            if self.is_comparison() { String::new() } else { format!(", at {} time", escape::text(&first.strategy)) };
        self.frames(&format!("Start{time}"), self.page.columns.iter().map(start).collect());
    }

    fn row(&mut self, row: &[Option<StepView>], latest: &[&StepView]) {
        let mut rules: Vec<&str> = row.iter().flatten().map(|step| step.title.as_str()).collect();
        rules.dedup();
        let mut title = format!("\\calcrule{{{}}}", escape::text(&rules.join(", ")));
        if let [Some(step)] = row {
            title = format!("Step {}: {title}", step.number);
        }
        let column = |((column, step), latest): ((&Column, &Option<StepView>), &&StepView)| {
            let mut lines = self.lines(column);
            match step {
                Some(step) => self.step(&mut lines, column, step, latest.number),
                None => {
                    lines.remark("no step");
                    lines.standing(latest);
                }
            }
            lines
        };
        self.frames(&title, self.page.columns.iter().zip(row).zip(latest).map(column).collect());

        for exhibit in shared_code(row.iter().flatten()) {
            let sides = exhibit.sides();
            let side = |&(caption, shown): &(&str, &Shown)| {
                let mut lines = Lines::new(if sides.len() > 1 { self.width * 3 / 5 } else { self.width });
                lines.captioned(caption, shown);
                lines
            };
            self.frames(&title, sides.iter().map(side).collect());
        }
        let conversions =
            |step: &Option<StepView>| step.iter().flat_map(|it| &it.exhibits).filter(|it| !it.is_code()).count();
        for nth in 0..row.iter().map(conversions).max().unwrap_or(0) {
            let converted = |(column, step): (&Column, &Option<StepView>)| {
                let mut lines = self.lines(column);
                let exhibit = step.iter().flat_map(|step| &step.exhibits).filter(|exhibit| !exhibit.is_code()).nth(nth);
                exhibit.into_iter().for_each(|exhibit| lines.exhibit(exhibit));
                lines
            };
            self.frames(&title, self.page.columns.iter().zip(row).map(converted).collect());
        }
    }

    /// `shown` is the number of the last step that was.
    fn step(&self, lines: &mut Lines, column: &Column, step: &StepView, shown: u64) {
        if self.is_comparison() {
            lines.row("", &format!("{} \\calcrule{{{}}}", step.number, escape::text(&step.title)));
        }
        self.page.gap(step.number - 1 - shown, false).iter().for_each(|gap| lines.remark(&format!("… {gap}")));
        lines.output(column, shown + 1..step.number);
        step.caption().iter().for_each(|caption| lines.literal("", caption));
        for change in &step.changes {
            lines.thread(step, change);
            change.before.iter().for_each(|before| lines.term("", before, Marks::Redex));
            lines.term(if change.before.is_some() { ARROW } else { "" }, &change.after, Marks::RedexAndResult);
        }
        for cell in step.cells.iter().filter(|cell| cell.is_written || !self.is_comparison()) {
            let label = format!("{{\\footnotesize store}} \\textsf{{{}}} $=$ ", cell.cell);
            lines.labelled(&label, term::term(&cell.contents, lines.width - 10, Marks::RedexAndResult));
        }
        if step.folded_cells > 0 && !self.is_comparison() {
            lines.remark(&format!("store: … {} …", counted(step.folded_cells as u64, "cell")));
        }
        let why = step.entry.map(|entry| entry.reason.clone()).into_iter().chain([step.why_here()]);
        step.remarks().chain(why.filter(|_| self.explain)).for_each(|note| lines.remark(&note));
        lines.output(column, step.number..step.number + 1);
    }

    fn end(&mut self, latest: &[&StepView]) {
        let end = |(column, latest): (&Column, &&StepView)| {
            let (mut lines, ending) = (self.lines(column), &column.ending);
            let gap = self.page.gap(ending.steps.saturating_sub(latest.number), true);
            gap.iter().for_each(|gap| lines.remark(&format!("… {gap}")));
            lines.output(column, 0..u64::MAX);
            let (word, rest) = ending.summary.split_once(' ').unwrap_or((&ending.summary, ""));
            lines.literal(&format!("\\textbf{{{word}}} "), rest);
            let steps = counted(ending.steps, "step");
            ending.cause.iter().chain(&ending.remark).chain([&steps]).for_each(|remark| lines.remark(remark));
            lines
        };
        self.frames("End", self.page.columns.iter().zip(latest).map(end).collect());
    }

    /// As many frames as the tallest column needs, each with an even share of its lines.
    fn frames(&mut self, title: &str, columns: Vec<Lines>) {
        let height = columns.iter().map(|column| column.rows.len()).max().unwrap_or(0);
        let share = height.div_ceil(height.div_ceil(MOST_LINES).max(1)).max(1);
        for first in (0..height).step_by(share) {
            let boxed = |column: &Lines| {
                let rows: String = column.rows.iter().skip(first).take(share).map(|row| format!("{row}%\n")).collect();
                // Columns keep their places from one frame to the next.
                let least = if columns.len() > 1 { column.width as f64 * 0.45 + 1.8 } else { 0.0 };
                format!("\\vtop{{\\hbox to{least:.1}em{{\\hfil}}%\n{rows}}}")
            };
            let more = if first > 0 { " (continued)" } else { "" };
            let boxes = columns.iter().map(boxed).collect::<Vec<_>>().concat();
            self.text += &format!("\\begin{{frame}}[t]{{{title}{more}}}\n\\calcslide{{{boxes}}}\n\\end{{frame}}\n");
        }
    }
}

impl Lines {
    fn new(width: usize) -> Lines {
        Lines { width, rows: Vec::new() }
    }

    fn row(&mut self, margin: &str, text: &str) {
        self.rows.push(format!("\\calcrow{{{margin}}}{{{text}}}"));
    }

    fn term(&mut self, mut margin: &str, shown: &Shown, marks: Marks) {
        term::term(shown, self.width, marks).iter().for_each(|line| self.row(std::mem::take(&mut margin), line));
    }

    fn thread(&mut self, step: &StepView, change: &Change) {
        if step.is_threaded {
            self.remark(&format!("thread {}", abridged(change.thread.as_ref(), 40)));
        }
    }

    /// The terms after a step, with nothing marked.
    fn standing(&mut self, step: &StepView) {
        for change in &step.changes {
            self.thread(step, change);
            self.term("", &change.after, Marks::None);
        }
    }

    fn exhibit(&mut self, exhibit: &Exhibit) {
        match exhibit {
            Exhibit::Declared(declaration) => self.term("", declaration, Marks::None),
            _ => exhibit.sides().into_iter().for_each(|(caption, shown)| self.captioned(caption, shown)),
        }
    }

    fn captioned(&mut self, caption: &str, shown: &Shown) {
        self.row("", &format!("\\structure{{{caption}:}}"));
        self.term("", shown, Marks::None);
    }

    /// Lines after the first stand clear of its label.
    fn labelled(&mut self, label: &str, lines: Vec<String>) {
        let blank = format!("\\phantom{{{label}}}");
        let labels = std::iter::once(label).chain(std::iter::repeat(blank.as_str()));
        labels.zip(lines).for_each(|(label, line)| self.row("", &format!("{label}{line}")));
    }

    fn literal(&mut self, label: &str, text: &str) {
        self.labelled(label, term::prose(wrap::words(text, Class::Literal), self.width - 8));
    }

    fn output(&mut self, column: &Column, steps: std::ops::Range<u64>) {
        let first = column.output.partition_point(|line| line.step < steps.start);
        for line in column.output[first..].iter().take_while(|line| line.step < steps.end) {
            self.literal("{\\footnotesize output:} ", &line.text);
        }
    }

    fn remark(&mut self, text: &str) {
        for line in term::prose(wrap::sentence(text), self.width * 11 / 10) {
            self.row("", &format!("{{\\footnotesize\\color{{black!70}}{line}}}"));
        }
    }
}
