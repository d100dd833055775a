//! A trace as one self-contained HTML page.
//!
//! The trace goes in as JSON, from which the scripts build one moment at a time. They set only text and never markup, so
//! a program's strings stay text. `deck.d.ts` has the types of that JSON.

mod terms;

use super::page::{Column, Page};
use super::wrap;
use crate::calculi::RuleText;
use crate::run::fold::Room;
use crate::run::view::{Change, Entry, Exhibit, Listing, StepView};
use crate::syntax::print::Notation;
use crate::syntax::{Source, Span, counted, printable};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use std::sync::Arc;
use terms::Terms;

/// How many nodes of terms a page holds.
pub(crate) const CAPACITY: usize = 1_000_000;

const SCRIPT: &str = concat!(
    "\"use strict\";\n",
    include_str!("layout.js"),
    include_str!("terms.js"),
    include_str!("panes.js"),
    include_str!("viewer.js")
);

/// That of one term, with this many runs side by side.
pub(crate) fn room(runs: usize) -> Room {
    if runs == 1 { Room { columns: 42, lines: 18 } } else { Room { columns: 40, lines: 10 } }
}

/// With `tidy`, it starts with the lets that nothing uses left out.
pub(crate) fn page(page: &Page, notation: Notation, tidy: bool) -> String {
    let mut writer = Writer { page, terms: Terms::new(notation), shared: Pool::default(), sources: Vec::new() };
    let columns: Vec<String> =
        page.columns.iter().enumerate().map(|(index, column)| writer.column(index, column)).collect();
    let source = |source: &Arc<Source>| json!({"name": printable(&source.name), "text": source.text});
    let (sources, [nodes, folds]) = (writer.sources.iter().map(source).collect::<Value>(), writer.terms.finish());
    let data = format!(
        r#"{{"tidy":{tidy},"columns":[{}],"nodes":{nodes},"folds":{folds},"shared":{},"sources":{sources}}}"#,
        columns.join(","),
        writer.shared.json()
    );
    let title = printable(&page.title).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!(
        include_str!("page.html"),
        title = title,
        style = include_str!("page.css"),
        // With no `<` in it, nothing in the data can end its element.
        data = printable(&data).replace('<', "\\u003c"),
        script = SCRIPT,
    )
}

/// Distinct JSON values, numbered as they come.
#[derive(Default)]
struct Pool(FxHashMap<String, usize>);

impl Pool {
    fn number(&mut self, value: Value) -> usize {
        let next = self.0.len();
        *self.0.entry(value.to_string()).or_insert(next)
    }

    fn json(self) -> String {
        let mut values: Vec<(String, usize)> = self.0.into_iter().collect();
        values.sort_unstable_by_key(|(_, number)| *number);
        format!("[{}]", values.into_iter().map(|(json, _)| json).collect::<Vec<_>>().join(",\n"))
    }
}

struct Writer<'a> {
    page: &'a Page,
    terms: Terms,
    /// The rules and the listings, which many steps have in common.
    shared: Pool,
    sources: Vec<Arc<Source>>,
}

impl Writer<'_> {
    fn column(&mut self, index: usize, column: &Column) -> String {
        let (start, mut shown) = (self.card(&column.start), 0);
        let cards: Vec<String> = (self.page.rows.iter())
            .map(|row| row[index].as_ref().inspect(|card| shown = card.number).map(|card| self.card(card)))
            .map(|card| card.unwrap_or_default().to_string())
            .collect();
        let output: Value = column.output.iter().map(|line| json!([line.step, printable(&line.text)])).collect();
        let ending = &column.ending;
        let ending = json!({
            "count": counted(ending.steps, "step"),
            "good": ending.is_good,
            "summary": printable(&ending.summary),
            "causes": ending.cause.iter().chain(&ending.remark).map(|cause| sentence(cause)).collect::<Value>(),
            "gap": self.page.gap(ending.steps.saturating_sub(shown), true),
        });
        let (strategy, cards) = (json!(column.strategy), cards.join(",\n"));
        format!(r#"{{"strategy":{strategy},"start":{start},"cards":[{cards}],"output":{output},"ending":{ending}}}"#)
    }

    /// What a step does not have is left out.
    fn card(&mut self, card: &StepView) -> Value {
        let mut changes = |changes: &[Change]| changes.iter().map(|it| self.change(card, it)).collect::<Value>();
        let (changes, resting) = (changes(&card.changes), changes(&card.resting));
        let cells = card.cells.iter().map(|it| json!([it.cell.to_string(), self.terms.add(&it.contents)]));
        let cells: Value = cells.collect();
        let mut object = json!({
            "number": card.number,
            "rule": card.title,
            "entry": card.entry.map(|entry| self.rule(entry)),
            "label": card.caption().filter(|_| card.rule.is_some()).as_deref().map(printable),
            "reason": card.rule.map(|_| sentence(&card.why_here())),
            "notes": card.remarks().map(|note| sentence(&note)).collect::<Value>(),
            "changes": changes,
            "resting": resting,
            "exhibits": card.exhibits.iter().map(|exhibit| self.exhibit(exhibit)).collect::<Value>(),
            "cells": cells,
            "foldedCells": (card.folded_cells > 0).then(|| counted(card.folded_cells as u64, "cell")),
            "listings": card.listings.iter().filter_map(|listing| self.listing(listing)).collect::<Value>(),
            "place": card.source.as_ref().and_then(|span| self.place(span)),
        });
        let is_wanted = |key: &String, value: &mut Value| key == "changes" || !(value.is_null() || *value == json!([]));
        object.as_object_mut().into_iter().for_each(|members| members.retain(is_wanted));
        object
    }

    fn change(&mut self, card: &StepView, change: &Change) -> Value {
        let mut sides = |change: &Change| change.sides().map(|side| self.terms.add(side)).collect::<Vec<_>>();
        let (terms, tidied) = (sides(change), change.tidied.as_deref().map(&mut sides));
        let mut object = json!({"terms": terms});
        tidied.filter(|tidied| *tidied != terms).into_iter().for_each(|tidied| object["tidied"] = json!(tidied));
        card.is_threaded.then(|| object["thread"] = change.thread.as_ref().into());
        object
    }

    fn exhibit(&mut self, exhibit: &Exhibit) -> Value {
        let sides = exhibit.sides().into_iter().map(|(caption, shown)| json!([caption, self.terms.add(shown)]));
        json!({"sides": sides.collect::<Value>(), "isCode": exhibit.is_code()})
    }

    fn listing(&mut self, Listing { title, entries }: &Listing) -> Option<usize> {
        let entry = |entry: &Entry| match entry {
            Entry::Prominent(text) => json!([printable(text), true]),
            Entry::Plain(text) | Entry::Faint(text) => json!([printable(text), false]),
        };
        let listing = || json!({"title": printable(title), "entries": entries.iter().map(entry).collect::<Value>()});
        (!entries.is_empty()).then(|| self.shared.number(listing()))
    }

    fn rule(&mut self, entry: &RuleText) -> usize {
        let why = sentence(&entry.reason);
        self.shared.number(json!({"from": entry.from, "to": entry.to, "when": entry.when, "why": why}))
    }

    /// The number of a source, and a range of its bytes.
    fn place(&mut self, span: &Span) -> Option<[usize; 3]> {
        let source = span.source()?;
        let known = self.sources.iter().position(|known| Arc::ptr_eq(known, source));
        self.sources.extend(known.is_none().then(|| source.clone()));
        Some([known.unwrap_or(self.sources.len() - 1), span.range().start, span.range().end])
    }
}

/// Words and code, by turns.
fn sentence(text: &str) -> Value {
    wrap::stretches(text).into_iter().map(|stretch| printable(stretch).into_owned()).collect()
}
