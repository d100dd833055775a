//! Marks as a table, for a gradebook or for a program, and the feedback to one student.

use super::{Paint, json};
use crate::check::spec::grade::{Marked, MarkedSection};
use crate::syntax::{Diagnostic, abridged, printable};
use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

pub(crate) struct Row {
    pub submission: String,
    pub marked: Marked,
}

impl Row {
    /// The first thing that cost it a point, on one line.
    fn note(&self) -> String {
        let mistake =
            self.marked.sections.iter().find_map(|section| Some((section.mistake.as_ref()?, section.misconception)));
        match (&self.marked.reason, mistake) {
            (Some(reason), _) => reason.message().to_owned(),
            (None, Some((mistake, Some(misconception)))) => format!("{} ({misconception})", mistake.message()),
            (None, Some((mistake, None))) => mistake.message().to_owned(),
            (None, None) => String::new(),
        }
    }

    pub fn feedback(&self, paint: Paint) -> String {
        let Marked { sections, reason, remarks } = &self.marked;
        let heading = format!("{}: {} of {}", on_one_line(&self.submission), self.marked.score(), self.marked.out_of());
        let shown = |diagnostic: &Diagnostic| diagnostic.render(paint.colour) + "\n";
        let mut paragraphs = vec![paint.styled(Paint::STRONG, &heading) + "\n"];
        paragraphs.extend(reason.iter().map(shown));
        for (nth, section) in sections.iter().enumerate().filter(|_| reason.is_none()) {
            let heading = format!("section {}: {} of {}", title(nth, section), section.score, section.out_of);
            let style = if section.mistake.is_some() { Paint::BAD } else { Paint::GOOD };
            paragraphs
                .push(paint.styled(style, &heading) + "\n" + &section.mistake.as_ref().map_or_else(String::new, shown));
        }
        paragraphs.extend(remarks.iter().map(shown));
        paragraphs.join("\n")
    }

    pub fn json(&self, with_feedback: bool) -> String {
        let section = |section: &MarkedSection| {
            let mistake = section.mistake.as_ref();
            json!({
                "strategies": section.strategies,
                "score": section.score.to_json(),
                "out_of": section.out_of.to_json(),
                "mistake": mistake.map(Diagnostic::message),
                "misconception": section.misconception.map(|it| it.word()),
            })
        };
        let mut object = json!({
            "submission": self.submission,
            "score": self.marked.score().to_json(),
            "out_of": self.marked.out_of().to_json(),
            "sections": self.marked.sections.iter().map(section).collect::<Value>(),
            "reason": self.marked.reason.as_ref().map(Diagnostic::message),
        });
        if with_feedback {
            object["feedback"] = self.feedback(PLAIN).into();
        }
        json::line(&object)
    }

    /// With blanks for the sections that only other keys have.
    fn cells(&self, sections: usize) -> Vec<String> {
        let scores =
            (0..sections).map(|nth| self.marked.sections.get(nth).map_or(String::new(), |it| it.score.to_string()));
        let totals = [on_one_line(&self.submission), self.marked.score().to_string(), self.marked.out_of().to_string()];
        totals.into_iter().chain(scores).chain([on_one_line(&self.note())]).collect()
    }
}

/// For a file.
pub(crate) const PLAIN: Paint = Paint::new(false, 100);

/// Its number, and its strategy if it has only one.
fn title(nth: usize, section: &MarkedSection) -> String {
    match section.strategies.as_slice() {
        [only] => format!("{} {only}", nth + 1),
        _ => (nth + 1).to_string(),
    }
}

fn on_one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n").replace('\t', "\\t")
}

/// The headings, and then a line for each row.
fn cells(rows: &[Row]) -> Vec<Vec<String>> {
    let count = rows.iter().map(|row| row.marked.sections.len()).max().unwrap_or(0);
    let heading = |nth: usize| {
        let mut titles = rows.iter().filter_map(|row| Some(title(nth, row.marked.sections.get(nth)?)));
        titles.next().filter(|first| titles.all(|other| other == *first)).unwrap_or((nth + 1).to_string())
    };
    let headings = ["submission", "score", "out_of"].map(str::to_owned).into_iter().chain((0..count).map(heading));
    [headings.chain(["note".to_owned()]).collect()].into_iter().chain(rows.iter().map(|row| row.cells(count))).collect()
}

pub(crate) fn table(rows: &[Row], paint: Paint) -> String {
    const LONGEST_NOTE: usize = 100;
    let mut lines = cells(rows);
    lines[0][2] = "out of".to_owned();
    let widths: Vec<usize> =
        (0..lines[0].len()).map(|column| lines.iter().map(|line| line[column].width()).max().unwrap_or(0)).collect();
    let line = |(index, cells): (usize, &Vec<String>)| {
        let padded = cells.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
            let padding = " ".repeat(width - cell.width());
            match column {
                0 => format!("{cell}{padding}"),
                _ if column + 1 == cells.len() => abridged(cell, LONGEST_NOTE).into_owned(),
                _ => format!("{padding}{cell}"),
            }
        });
        let text = padded.collect::<Vec<_>>().join("  ").trim_end().to_owned();
        (if index == 0 { paint.styled(Paint::STRONG, &text) } else { text }) + "\n"
    };
    lines.iter().enumerate().map(line).collect()
}

/// As RFC 4180 has it.
pub(crate) fn csv(rows: &[Row], with_feedback: bool) -> String {
    let mut lines = cells(rows);
    let feedback = ["feedback".to_owned()].into_iter().chain(rows.iter().map(|row| row.feedback(PLAIN)));
    lines.iter_mut().zip(feedback.take_while(|_| with_feedback)).for_each(|(line, text)| line.push(text));
    lines.iter().map(|line| line.iter().map(|cell| field(cell)).collect::<Vec<_>>().join(",") + "\r\n").collect()
}

/// A spreadsheet takes a cell that starts with `=`, `+`, `-` or `@` for a formula, unless an apostrophe comes first. One
/// that is set to other separators, or to ignore quotes, may start a cell within this one.
fn field(text: &str) -> String {
    let (mut inert, mut may_start_cell) = (String::new(), true);
    for c in text.chars() {
        inert.extend((may_start_cell && "=+-@＝＋－＠".contains(c)).then_some('\''));
        inert.push(c);
        may_start_cell = ",;\t\n\r".contains(c) || (may_start_cell && (c == '"' || c.is_whitespace()));
    }
    if inert.contains([',', ';', '"', '\t', '\n', '\r']) {
        format!("\"{}\"", inert.replace('"', "\"\""))
    } else {
        inert
    }
}
