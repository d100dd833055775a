//! Steps as the JSON that the viewer shows. `deck.d.ts` has its types.

use super::terms::{Opening, Terms};
use crate::calculi::RuleText;
use crate::render::page::Ending;
use crate::render::wrap;
use crate::run::view::{Change, Entry, Exhibit, Listing, StepView};
use crate::syntax::print::Notation;
use crate::syntax::{Source, Span, counted, printable};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use std::sync::Arc;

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

/// Writes steps, and keeps the tables that they refer to.
pub(super) struct Cards {
    terms: Terms,
    /// The rules and the listings, which many steps have in common.
    shared: Pool,
    sources: Vec<Arc<Source>>,
}

impl Cards {
    pub fn new(notation: Notation) -> Cards {
        Cards { terms: Terms::new(notation), shared: Pool::default(), sources: Vec::new() }
    }

    /// The tables, as the members of a JSON object.
    pub fn tables(self, opening: Opening) -> String {
        let source = |source: &Arc<Source>| json!({"name": printable(&source.name), "text": source.text});
        let sources: Value = self.sources.iter().map(source).collect();
        let ([nodes, folds], shared) = (self.terms.finish(opening), self.shared.json());
        format!(r#""nodes":{nodes},"folds":{folds},"shared":{shared},"sources":{sources}"#)
    }

    /// What a step does not have is left out.
    pub fn card(&mut self, card: &StepView) -> Value {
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
        if let Some(members) = object.as_object_mut() {
            members.retain(is_wanted);
        }
        object
    }

    fn change(&mut self, card: &StepView, change: &Change) -> Value {
        let mut sides = |change: &Change| change.sides().map(|side| self.terms.add(side)).collect::<Vec<_>>();
        let (terms, tidied) = (sides(change), change.tidied.as_deref().map(&mut sides));
        let mut object = json!({"terms": terms});
        if let Some(tidied) = tidied.filter(|tidied| *tidied != terms) {
            object["tidied"] = json!(tidied);
        }
        if card.is_threaded {
            object["thread"] = change.thread.as_ref().into();
        }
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
        if known.is_none() {
            self.sources.push(source.clone());
        }
        Some([known.unwrap_or(self.sources.len() - 1), span.range().start, span.range().end])
    }
}

/// `gap` says what is not shown of the last steps.
pub(crate) fn ending(ending: &Ending, gap: Option<String>) -> Value {
    json!({
        "count": counted(ending.steps, "step"),
        "good": ending.is_good,
        "summary": printable(&ending.summary),
        "causes": ending.cause.iter().chain(&ending.remark).map(|cause| sentence(cause)).collect::<Value>(),
        "gap": gap,
    })
}

/// Words and code, by turns.
fn sentence(text: &str) -> Value {
    wrap::stretches(text).into_iter().map(|stretch| printable(stretch).into_owned()).collect()
}
