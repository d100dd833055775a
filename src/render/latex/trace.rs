//! A page as a chain of reductions, or three chains side by side. Each term stands once, with its next redex underlined.

use super::term::{self, Marks};
use super::{Wrapping, escape};
use crate::render::compare::shared_code;
use crate::render::page::{Column, Page};
use crate::render::wrap;
use crate::run::shown::Shown;
use crate::run::view::{CellView, Change, Exhibit, StepView};
use crate::syntax::print::Class;
use crate::syntax::{ThreadName, counted};

/// How many nodes of terms a document holds. The default limit of steps fits, if the terms stay small.
pub(crate) const CAPACITY: usize = 500_000;

/// The characters of normal size in a third of a page that lies on its side.
const LANDSCAPE_COLUMN: usize = 45;

/// `width` is that of a column's terms, in characters. With `explain`, each step says why it is taken.
pub(crate) fn trace(page: &Page, width: usize, explain: bool, wrapping: Wrapping) -> String {
    let is_narrow = page.columns.len() > 1;
    let chain = |column, width, is_narrow| Chain {
        page,
        column,
        width,
        explain,
        is_narrow,
        lines: Vec::new(),
        printed: 0,
        is_joined: false,
    };
    let Some(first) = page.columns.first() else { return String::new() };
    let columns: Vec<Vec<Vec<String>>> =
        page.columns.iter().enumerate().map(|(index, column)| chain(column, width, is_narrow).rows(index)).collect();
    // Code stands across the columns.
    let code = |exhibits: &mut dyn Iterator<Item = &Exhibit>| {
        let mut across = chain(first, width * page.columns.len(), is_narrow);
        exhibits.for_each(|exhibit| across.exhibit(exhibit));
        across.lines.iter().map(|line| format!("{line}\n")).collect::<String>()
    };
    let is_small = is_narrow && (width > LANDSCAPE_COLUMN || !matches!(wrapping, Wrapping::Landscape));
    let mut body = if is_small { "\\footnotesize\n" } else { "" }.to_owned() + &code(&mut first.start.exhibits.iter());
    for row in 0..columns[0].len() {
        let height = columns.iter().map(|column| column[row].len()).max().unwrap_or(0);
        for line in 0..height {
            body += &beside(columns.iter().map(|column| column[row].get(line).map_or("", String::as_str)).collect());
        }
        let steps = row.checked_sub(1).and_then(|row| page.rows.get(row)).into_iter().flatten().flatten();
        body += &code(&mut shared_code(steps));
        body += ["", "\\smallskip\n", "\\medskip\n"][height.min(2)];
    }
    body
}

fn beside(cells: Vec<&str>) -> String {
    match cells[..] {
        [only] => format!("{only}\n"),
        [_, _, _] => format!("\\calccolumns\n  {{{}}}\n", cells.join("}\n  {")),
        _ => {
            let boxes: Vec<String> = cells.iter().map(|cell| format!("\\makebox[\\linewidth][l]{{{cell}}}")).collect();
            let share = 0.975 / cells.len() as f64;
            format!("\\hbox to\\linewidth{{\\linewidth={share:.3}\\linewidth\n  {}}}\n", boxes.join("\\hss\n  "))
        }
    }
}

/// One column, as it is being written.
struct Chain<'a> {
    page: &'a Page,
    column: &'a Column,
    width: usize,
    explain: bool,
    /// There is no room for a margin, so an arrow has a line of its own.
    is_narrow: bool,
    /// Those of the current row.
    lines: Vec<String>,
    /// How many lines of the output have been written.
    printed: usize,
    /// The last term written is the one that the next step starts from.
    is_joined: bool,
}

impl Chain<'_> {
    /// The lines of the start, of each of the page's rows, and of the end.
    fn rows(mut self, index: usize) -> Vec<Vec<String>> {
        let cards = || self.page.rows.iter().map(move |row| row[index].as_ref());
        let (mut coming, mut shown) = (cards().flatten().peekable(), 0);
        let cards: Vec<Option<&StepView>> = cards().collect();
        self.start(coming.peek().copied());
        let mut rows = vec![std::mem::take(&mut self.lines)];
        for card in cards {
            if let Some(card) = card {
                coming.next();
                self.step(card, card.number - 1 - shown, coming.peek().copied());
                shown = card.number;
            }
            rows.push(std::mem::take(&mut self.lines));
        }
        self.end(shown);
        rows.push(self.lines);
        rows
    }

    fn start(&mut self, first: Option<&StepView>) {
        self.line("", &format!("\\textbf{{{} time}}", escape::text(&self.column.strategy)));
        for Change { thread, after: term, .. } in &self.column.start.changes {
            let term = self.joined(first, 0, thread).unwrap_or(term);
            self.term("", thread, term);
        }
    }

    /// A thread's term after step `number` as the next card has it, if the chain goes straight on from there.
    fn joined<'c>(&mut self, next: Option<&'c StepView>, number: u64, thread: &ThreadName) -> Option<&'c Shown> {
        let changes = next.filter(|next| next.number == number + 1).map(|next| next.changes.as_slice());
        let before =
            if let Some([only]) = changes { only.before.as_ref().filter(|_| only.thread == *thread) } else { None };
        self.is_joined |= before.is_some();
        before
    }

    fn step(&mut self, card: &StepView, hidden: u64, next: Option<&StepView>) {
        self.gap(hidden, false);
        self.output(card.number - 1);
        if !std::mem::take(&mut self.is_joined) {
            let sides = card.changes.iter().filter_map(|change| Some((&change.thread, change.before.as_ref()?)));
            sides.for_each(|(thread, before)| self.term("", thread, before));
        }
        let mut arrow = format!("\\calcstep{{{}}}{{{}}}", card.number, escape::text(&card.title));
        for change in &card.changes {
            let after = self.joined(next, card.number, &change.thread).unwrap_or(&change.after);
            self.term(&std::mem::take(&mut arrow), &change.thread, after);
        }
        for CellView { cell, contents: content, .. } in &card.cells {
            self.labelled("", &format!("{{\\footnotesize store}} \\textsf{{{cell}}} $=$ "), content);
        }
        if card.folded_cells > 0 {
            self.remark(&format!("store: … {} …", counted(card.folded_cells as u64, "cell")));
        }
        card.exhibits.iter().filter(|exhibit| !exhibit.is_code()).for_each(|exhibit| self.exhibit(exhibit));
        // The chain goes on to the next statement, so what this one did is a note.
        let effects = card.changes.iter().filter_map(|change| match (&change.before, &change.after) {
            (Some(_), Shown::Text(effect)) => Some(effect.clone()),
            _ => None,
        });
        let explain = self.explain;
        let why = card.entry.map(|entry| entry.reason.clone()).into_iter().chain([card.why_here()]).filter(|_| explain);
        effects.chain(card.remarks()).chain(why).for_each(|note| self.remark(&note));
        self.output(card.number);
    }

    fn end(&mut self, shown: u64) {
        let Column { ending, .. } = self.column;
        self.gap(ending.steps.saturating_sub(shown), true);
        self.output(u64::MAX);
        let (word, rest) = ending.summary.split_once(' ').unwrap_or((&ending.summary, ""));
        self.literal(&format!("\\textbf{{{word}}} "), rest);
        for remark in ending.cause.iter().chain(&ending.remark).chain([&counted(ending.steps, "step")]) {
            self.remark(remark);
        }
    }

    fn exhibit(&mut self, exhibit: &Exhibit) {
        let sides = exhibit.sides();
        if let Exhibit::Loaded { superseded: Some(_), .. } = exhibit {
            let width = if self.is_narrow { self.width / 2 } else { self.width * 11 / 20 };
            let side = |(caption, module): &(&str, &Shown)| {
                let lines = term::term(module, width, Marks::None).into_iter();
                [format!("\\textsl{{{caption}:}}")].into_iter().chain(lines).collect::<Vec<_>>()
            };
            let sides: Vec<Vec<String>> = sides.iter().map(side).collect();
            for line in 0..sides.iter().map(Vec::len).max().unwrap_or(0) {
                let cell = |side: &Vec<String>| format!("\\calccell{{\\small {}}}", side.get(line).map_or("", |it| it));
                let cells: Vec<String> = sides.iter().map(cell).collect();
                self.lines.push(beside(cells.iter().map(String::as_str).collect()).trim_end().to_owned());
            }
            return;
        }
        for (caption, shown) in sides {
            if !matches!(exhibit, Exhibit::Declared(_)) {
                self.remark(&format!("{caption}:"));
            }
            self.labelled("", "", shown);
        }
    }

    fn gap(&mut self, steps: u64, at_end: bool) {
        if let Some(gap) = self.page.gap(steps, at_end) {
            self.line("\\calcstep{}{$*$}", &format!("{{\\footnotesize\\itshape {gap}}}"));
        }
    }

    /// What was printed up to this step.
    fn output(&mut self, step: u64) {
        for line in self.column.output[self.printed..].iter().take_while(|line| line.step <= step) {
            self.literal("{\\footnotesize output:} ", &line.text);
            self.printed += 1;
        }
    }

    fn term(&mut self, arrow: &str, thread: &ThreadName, term: &Shown) {
        let name = escape::word("sf", &crate::syntax::abridged(thread.as_ref(), 20));
        self.labelled(
            arrow,
            &if self.column.start.is_threaded { format!("${name}:{{}}$") } else { String::new() },
            term,
        );
    }

    fn labelled(&mut self, arrow: &str, label: &str, term: &Shown) {
        if self.is_narrow && !label.is_empty() {
            self.line(arrow, label);
            return self.labelled("", "", term);
        }
        let width = if label.is_empty() { self.width } else { self.width - 8 };
        self.hanging(arrow, label, term::term(term, width, Marks::Redex));
    }

    fn literal(&mut self, label: &str, text: &str) {
        self.hanging("", label, term::prose(wrap::words(text, Class::Literal), self.width - 8));
    }

    fn remark(&mut self, text: &str) {
        for line in term::prose(wrap::sentence(text), if self.is_narrow { self.width } else { self.width * 6 / 5 }) {
            self.line("", &format!("{{\\footnotesize {line}}}"));
        }
    }

    /// Lines after the first stand clear of its label.
    fn hanging(&mut self, arrow: &str, label: &str, lines: Vec<String>) {
        for (index, line) in lines.iter().enumerate() {
            match index {
                0 => self.line(arrow, &format!("{label}{line}")),
                _ if label.is_empty() => self.line("", line),
                _ => self.line("", &format!("\\phantom{{{label}}}{line}")),
            }
        }
    }

    fn line(&mut self, margin: &str, text: &str) {
        if self.is_narrow {
            let arrow = (!margin.is_empty()).then(|| format!("\\calccell{{\\rule{{0pt}}{{3.5ex}}{margin}}}"));
            self.lines.extend(arrow.into_iter().chain([format!("\\calccell{{{text}}}")]));
        } else {
            self.lines.push(format!("\\calcline{{{margin}}}{{{text}}}"));
        }
    }
}
