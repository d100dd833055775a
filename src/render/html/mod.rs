//! A trace, or an explored graph, as one self-contained HTML page.
//!
//! The trace goes in as JSON, from which the viewer builds one moment at a time. The scripts set only text and never
//! markup, so a program's strings stay text. `deck.d.ts` has the types of that JSON. The playground has the same viewer,
//! and gives it one [`scene`] at a time.

mod cards;
pub(crate) mod graph;
mod terms;

pub(crate) use cards::ending;

use super::page::{Column, Page};
use crate::run::fold::Room;
use crate::run::view::{Look, StepView, Tidy};
use crate::syntax::print::Notation;
use crate::syntax::printable;
use cards::Cards;
use serde_json::{Value, json};
use terms::Opening;

/// How many nodes of terms a page holds.
pub(crate) const CAPACITY: usize = 1_000_000;

const STYLE: &str = concat!(include_str!("base.css"), include_str!("viewer.css"));
const SCRIPT: &str = concat!(
    "\"use strict\";\n",
    include_str!("dom.js"),
    include_str!("layout.js"),
    include_str!("terms.js"),
    include_str!("panes.js"),
    include_str!("moments.js"),
    include_str!("stage.js"),
    include_str!("viewer.js"),
    include_str!("recorded.js"),
);
const TRACE_SCRIPT: &str = include_str!("trace-page.js");
const GRAPH_STYLE: &str = include_str!("graph.css");
const GRAPH_SCRIPT: &str =
    concat!(include_str!("graph-layout.js"), include_str!("graph.js"), include_str!("graph-page.js"));

/// Among how many traces the room of a page is divided.
#[derive(Clone, Copy)]
pub(crate) struct Share(usize);

impl Share {
    pub const WHOLE: Share = Share(1);

    pub fn of(self, room: usize) -> usize {
        room / self.0.max(1)
    }
}

/// What the viewer needs of a step, with this many runs side by side.
pub(crate) fn look(runs: usize) -> Look {
    let room = if runs == 1 { Room { columns: 42, lines: 18 } } else { Room { columns: 40, lines: 10 } };
    Look { room: Some(room), tidy: Tidy::BothWhileSmall, surroundings: true, ..Look::default() }
}

/// With `tidy`, it starts with the lets that nothing uses left out.
pub(crate) fn page(page: &Page, notation: Notation, tidy: bool) -> String {
    document(&page.title, &deck(page, notation, tidy, Share::WHOLE), "", TRACE_SCRIPT)
}

/// A step of each run, to whose object it is added as `latest`. Only these folds have their contents.
pub(crate) fn scene<'a>(runs: impl Iterator<Item = (&'a StepView, Value)>, folds: &[usize]) -> String {
    let mut cards = Cards::new(Notation::default());
    let column = |(view, mut object): (&StepView, Value)| {
        object["latest"] = cards.card(view);
        object
    };
    let columns: Value = runs.map(column).collect();
    format!(r#"{{"columns":{columns},{}}}"#, cards.tables(Opening::Only(folds)))
}

fn deck(page: &Page, notation: Notation, tidy: bool, share: Share) -> String {
    let mut cards = Cards::new(notation);
    let columns: Vec<String> = (0..page.columns.len()).map(|index| column(page, index, &mut cards)).collect();
    format!(r#"{{"tidy":{tidy},"columns":[{}],{}}}"#, columns.join(","), cards.tables(Opening::AllThatFit(share)))
}

fn column(page: &Page, index: usize, cards: &mut Cards) -> String {
    let Column { strategy, start, output, ending: end, .. } = &page.columns[index];
    let (start, mut shown) = (cards.card(start), 0);
    let cards: Vec<String> = (page.rows.iter())
        .map(|row| row[index].as_ref().inspect(|card| shown = card.number).map(|card| cards.card(card)))
        .map(|card| card.unwrap_or_default().to_string())
        .collect();
    let output: Value = output.iter().map(|line| json!([line.step, printable(&line.text)])).collect();
    let ending = ending(end, page.gap(end.steps.saturating_sub(shown), true));
    let (strategy, cards) = (json!(strategy), cards.join(",\n"));
    format!(r#"{{"strategy":{strategy},"start":{start},"cards":[{cards}],"output":{output},"ending":{ending}}}"#)
}

/// The viewer, with the data, the style and the script of its host.
fn document(title: &str, data: &str, style: &str, script: &str) -> String {
    format!(
        include_str!("page.html"),
        title = printable(title).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"),
        style = [STYLE, style].concat(),
        viewer = include_str!("viewer.html"),
        // With no `<` in it, nothing in the data can end its element.
        data = printable(data).replace('<', "\\u003c"),
        script = [SCRIPT, script].concat(),
    )
}
