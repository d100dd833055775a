//! An explored graph as the JSON that `graph.js` draws, and as a page on which a click replays an outcome.

use super::{GRAPH_SCRIPT, GRAPH_STYLE, Share};
use crate::check::explore::{Graph, NodeKind, Path};
use crate::render::sink::{Buffer, Done};
use crate::render::{Renderer, explored};
use crate::run::Run;
use crate::syntax::{counted, printable};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

/// A drawing with more nodes cannot be read.
const MOST_NODES: usize = 500;
const MOST_LISTED: usize = 1000;
/// A page has the steps of this many outcomes.
const MOST_REPLAYS: usize = 50;

pub(crate) fn json(graph: &Graph, strategy: &str) -> String {
    let is_outcome = |node: &usize| matches!(graph.nodes[*node].kind, NodeKind::Outcome(_));
    let ends: Vec<usize> = (0..graph.nodes.len()).filter(is_outcome).take(MOST_LISTED).collect();
    let drawn = drawn_nodes(graph, &ends);
    let places: FxHashMap<usize, usize> = drawn.iter().enumerate().map(|(place, node)| (*node, place)).collect();
    let nodes = drawn.iter().map(|&node| {
        let kind = &graph.nodes[node].kind;
        let is_unfollowed = matches!(kind, NodeKind::State { is_followed: false, .. });
        json!({"label": printable(&explored::node_label(kind)), "isUnfollowed": is_unfollowed})
    });
    let edges = (graph.edges.iter())
        .filter_map(|edge| Some(json!([places.get(&edge.from)?, places.get(&edge.to)?, explored::edge_label(edge)])));
    let outcomes = graph.outcomes().zip(&ends).map(|((report, path), node)| {
        json!({
            "label": printable(&explored::outcome_label(report)),
            "good": report.outcome.is_success(),
            "path": path.to_string(),
            "node": places.get(node),
        })
    });
    let cycle = (graph.cycle())
        .map(|cycle| json!({"label": "runs for ever", "good": false, "path": cycle.lead.to_string(), "node": null, "round": cycle.round.to_string()}));
    let remarks = [
        graph.stopped().map(|reason| format!("{}, so there may be other outcomes", reason.message())),
        (drawn.len() < graph.nodes.len()).then(|| {
            format!("only {} are drawn, first those that lead to outcomes", counted(drawn.len() as u64, "state"))
        }),
        (ends.len() < graph.outcomes().count()).then(|| format!("only {MOST_LISTED} outcomes are listed")),
    ];
    json!({
        "summary": explored::summary(graph, strategy),
        "remarks": remarks.into_iter().flatten().collect::<Value>(),
        "nodes": nodes.collect::<Value>(),
        "edges": edges.collect::<Value>(),
        "outcomes": outcomes.chain(cycle).collect::<Value>(),
    })
    .to_string()
}

/// In the order in which they were found. If not all fit, the ways to these ends come first, and then what is near the start.
fn drawn_nodes(graph: &Graph, ends: &[usize]) -> Vec<usize> {
    let mut parents = vec![None; graph.nodes.len()];
    for edge in graph.edges.iter().filter(|edge| edge.to != 0) {
        parents[edge.to].get_or_insert(edge.from);
    }
    let (mut is_drawn, mut room) = (vec![false; graph.nodes.len()], MOST_NODES);
    for node in ends.iter().copied().chain(0..graph.nodes.len()) {
        let back = std::iter::successors(Some(node), |node| parents[*node]);
        let way: Vec<usize> = back.take_while(|node| !is_drawn[*node]).take(room + 1).collect();
        if way.len() <= room {
            room -= way.len();
            way.into_iter().for_each(|node| is_drawn[node] = true);
        }
    }
    (0..graph.nodes.len()).filter(|node| is_drawn[*node]).collect()
}

/// `replay` starts the run that follows a path.
pub(crate) fn page(graph: &Graph, strategy: &str, renderer: &Renderer, replay: impl Fn(&Path) -> Run) -> Done<String> {
    let paths: Vec<Path> = graph.outcomes().take(MOST_REPLAYS).map(|(_, path)| path).collect();
    let share = Share(paths.len());
    let deck = |path| {
        let (page, _) = renderer.page_of(&mut replay(path), share, &mut Buffer::default())?;
        Ok(super::deck(&page, renderer.notation, renderer.tidy, share))
    };
    let decks = paths.iter().map(deck).collect::<Done<Vec<_>>>()?.join(",\n");
    let data = format!(r#"{{"graph":{},"replays":[{decks}]}}"#, json(graph, strategy));
    Ok(super::document(&renderer.title, &data, GRAPH_STYLE, GRAPH_SCRIPT))
}
