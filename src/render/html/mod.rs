//! A trace as one self-contained HTML page.
//!
//! The trace goes in as JSON, from which `page.js` builds one moment at a time. It sets only text and never markup, so a
//! program's strings stay text. Most lines of a term outlive a step, so each distinct line is stored once.

use super::page::{Column, Page};
use crate::calculi::RuleText;
use crate::run::view::{Shown, StepView};
use crate::syntax::print::{Class, Line, Role};
use crate::syntax::{ThreadName, counted, printable};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

/// How many nodes of terms a page holds.
pub(crate) const CAPACITY: usize = 1_000_000;

/// Each term is laid out to these widths, and the page shows the widest that fits.
const WIDTHS: [usize; 3] = [30, 42, 70];
/// A term of more nodes than this scrolls at any width, so one layout will do.
const LARGE: usize = 300;

pub(crate) fn page(page: &Page) -> String {
    let mut writer = Writer { page, lines: Pool::default(), rules: Pool::default() };
    let columns: Vec<Value> =
        page.columns.iter().enumerate().map(|(index, column)| writer.column(index, column)).collect();
    let data = format!(
        r#"{{"widths":{},"columns":{},"lines":{},"rules":{}}}"#,
        json!(WIDTHS),
        Value::from(columns),
        writer.lines.json(),
        writer.rules.json()
    );
    let title = printable(&page.title).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!(
        include_str!("page.html"),
        title = title,
        style = include_str!("page.css"),
        // With no `<` in it, nothing in the data can end its element.
        data = data.replace('<', "\\u003c"),
        script = include_str!("page.js"),
    )
}

fn thread(step: &StepView, name: &ThreadName) -> Option<String> {
    step.is_threaded.then(|| name.to_string())
}

/// Distinct JSON values, numbered as they come.
#[derive(Default)]
struct Pool(FxHashMap<String, usize>);

impl Pool {
    fn number(&mut self, json: String) -> usize {
        let next = self.0.len();
        *self.0.entry(json).or_insert(next)
    }

    fn json(self) -> String {
        let mut values: Vec<(String, usize)> = self.0.into_iter().collect();
        values.sort_unstable_by_key(|(_, number)| *number);
        format!("[{}]", values.into_iter().map(|(json, _)| json).collect::<Vec<_>>().join(",\n"))
    }
}

struct Writer<'a> {
    page: &'a Page,
    lines: Pool,
    rules: Pool,
}

impl Writer<'_> {
    fn column(&mut self, index: usize, column: &Column) -> Value {
        let start: Vec<Value> = (column.start.changes.iter())
            .map(|it| json!({"thread": thread(&column.start, &it.thread), "term": self.term(&it.after)}))
            .collect();
        let mut shown = 0;
        let cards: Vec<Value> = (self.page.rows.iter())
            .map(|row| match &row[index] {
                Some(card) => self.card(card, card.number - 1 - std::mem::replace(&mut shown, card.number)),
                None => Value::Null,
            })
            .collect();
        let output: Vec<Value> = column.output.iter().map(|line| json!([line.step, printable(&line.text)])).collect();
        let ending = &column.ending;
        let ending = json!({
            "steps": ending.steps,
            "count": counted(ending.steps, "step"),
            "good": ending.is_good,
            "summary": printable(&ending.summary),
            "cause": ending.cause.as_deref().map(printable),
            "gap": self.page.gap(ending.steps.saturating_sub(shown), true),
        });
        json!({"strategy": column.strategy, "start": start, "cards": cards, "output": output, "ending": ending})
    }

    fn card(&mut self, card: &StepView, hidden: u64) -> Value {
        let changes: Vec<Value> = (card.changes.iter())
            .map(|change| {
                let (before, after) =
                    (change.before.as_ref().map(|before| self.term(before)), self.term(&change.after));
                json!({"thread": thread(card, &change.thread), "before": before, "after": after})
            })
            .collect();
        let cells: Vec<Value> =
            card.cells.iter().map(|it| json!([it.cell.to_string(), self.term(&it.contents)])).collect();
        json!({
            "number": card.number,
            "rule": card.title,
            "entry": card.entry.map(|entry| self.rule(entry)),
            "label": card.caption().as_deref().map(printable),
            "reason": printable(&card.why_here()),
            "notes": card.remarks().map(|note| printable(&note).into_owned()).collect::<Vec<_>>(),
            "gap": self.page.gap(hidden, false),
            "changes": changes,
            "cells": cells,
        })
    }

    fn rule(&mut self, entry: &RuleText) -> usize {
        self.rules
            .number(json!({"from": entry.from, "to": entry.to, "when": entry.when, "why": entry.reason}).to_string())
    }

    /// The numbers of its lines, for each width.
    fn term(&mut self, term: &Shown) -> Value {
        let widths = if term.size() > LARGE { &WIDTHS[1..2] } else { &WIDTHS };
        let layout = |&width| term.lines(width, false).iter().map(|line| self.line(line)).collect();
        let mut layouts: Vec<Vec<usize>> = widths.iter().map(layout).collect();
        while matches!(layouts.as_slice(), [.., narrower, widest] if narrower == widest) {
            layouts.pop();
        }
        json!(layouts)
    }

    /// A line is a list of `[text, style, binder]`. A style is a letter for the class, and perhaps one for the role.
    fn line(&mut self, line: &Line) -> usize {
        let kind = |class| match class {
            Class::Keyword => ("k", None),
            Class::Literal => ("l", None),
            Class::Type => ("t", None),
            Class::Binder(id) => ("b", Some(id.0)),
            Class::Variable(id) => ("v", Some(id.0)),
            Class::Symbol | Class::Space | Class::Word | Class::Bracket => ("p", None),
        };
        let mut json = String::new();
        for run in line.chunk_by(|a, b| (kind(a.class), a.role) == (kind(b.class), b.role)) {
            let text = Value::from(run.iter().map(|piece| printable(&piece.text)).collect::<String>());
            let (class, binder) = kind(run[0].class);
            let role = run[0].role.map_or("", |role| match role {
                Role::Redex => "x",
                Role::Result => "r",
                Role::Binder => "u",
            });
            let binder = binder.map_or(String::new(), |id| format!(",{id}"));
            json += &format!(r#"{}[{text},"{class}{role}"{binder}]"#, if json.is_empty() { "" } else { "," });
        }
        self.lines.number(format!("[{json}]"))
    }
}
