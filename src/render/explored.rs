//! An explored graph: its outcomes as text or JSON, and the whole for Graphviz.

use super::{Paint, json};
use crate::check::explore::{Edge, Graph, NodeKind, Path};
use crate::run::Report;
use crate::syntax::{Wording, abridged, counted, printable, quoted};
use serde_json::{Value, json};

/// The most lines of output shown in an outcome.
const MOST_LINES: usize = 10;

pub(crate) fn text(graph: &Graph, strategy: &str, threaded: bool, paint: Paint) -> String {
    // A thread's name may hold `'`, and never `"`.
    let flag = |path: &Path| {
        if path.to_string().contains('\'') { format!("--path \"{path}\"") } else { format!("--path '{path}'") }
    };
    let mut text = String::new();
    for (report, path) in graph.outcomes() {
        let steps = paint.styled(Paint::FAINT, &format!("({})", counted(report.steps, "step")));
        text += &format!("{}  {steps}\n", paint.styled(Paint::of_outcome(&report.outcome), &report.outcome.ending()));
        for line in &report.output {
            text += &format!(
                "  output{}: {}\n",
                if threaded { format!(" {}", line.thread) } else { String::new() },
                quoted(&line.text)
            );
        }
        text += &format!("  {}\n", flag(&path));
    }
    if let Some(cycle) = graph.cycle() {
        let round =
            cycle.round.first().map_or(String::new(), |_| format!(", and then {} again and again", cycle.round));
        text += &format!("{}\n  {}{round}\n", paint.styled(Paint::BAD, "runs for ever"), flag(&cycle.lead));
    }
    text + &summary(graph, strategy) + "\n"
}

pub(super) fn summary(graph: &Graph, strategy: &str) -> String {
    let (outcomes, states) =
        (counted(graph.outcomes().count() as u64, "outcome"), counted(graph.nodes.len() as u64, "state"));
    let extent = if graph.stopped.is_some() { "stopped early" } else { "complete" };
    format!("{outcomes} in {states}, at {strategy} time: {extent}")
}

pub(crate) fn lines_of_json(graph: &Graph, strategy: &str) -> String {
    let outcomes = graph.outcomes().map(|(report, path)| {
        let mut object = json::end(report, Wording::CommandLine);
        object["path"] = path.to_string().into();
        object
    });
    let cycle = graph
        .cycle()
        .map(|cycle| json!({"outcome": "cycle", "path": cycle.lead.to_string(), "round": cycle.round.to_string()}));
    let mut summary: Value = json!({
        "strategy": strategy,
        "outcomes": graph.outcomes().count(),
        "states": graph.nodes.len(),
        "edges": graph.edges.len(),
        "complete": graph.stopped.is_none(),
    });
    why_stopped(graph).into_iter().for_each(|reason| summary["message"] = reason.into());
    outcomes.chain(cycle).chain([summary]).map(|object| json::line(&object)).collect()
}

pub(crate) fn dot(graph: &Graph) -> String {
    let mut text =
        "digraph calc {\n  node [shape=box, fontname=\"monospace\"];\n  edge [fontname=\"monospace\"];\n".to_owned();
    text.extend(why_stopped(graph).map(|reason| format!("  label={};\n", string(&format!("incomplete: {reason}")))));
    for (index, node) in graph.nodes.iter().enumerate() {
        let style = match &node.kind {
            NodeKind::State { is_followed: true, .. } => "",
            NodeKind::State { .. } => ", style=dashed",
            NodeKind::Outcome(report) if report.outcome.is_success() => ", peripheries=2, color=darkgreen",
            NodeKind::Outcome(_) => ", peripheries=2, color=red",
        };
        text += &format!("  n{index} [label={}{style}];\n", string(&node_label(&node.kind)));
    }
    for edge in &graph.edges {
        text += &format!("  n{} -> n{} [label={}];\n", edge.from, edge.to, string(&edge_label(edge)));
    }
    text + "}\n"
}

pub(super) fn node_label(node: &NodeKind) -> String {
    match node {
        NodeKind::State { label, .. } => label.clone(),
        NodeKind::Outcome(report) => outcome_label(report),
    }
}

pub(super) fn outcome_label(report: &Report) -> String {
    let lines = report.output.iter().map(|line| format!("\n{}: {}", line.thread, quoted(&abridged(&line.text, 70))));
    let more = (report.output.len() > MOST_LINES).then(|| "\n…".to_owned());
    let lines: String = lines.take(MOST_LINES).chain(more).collect();
    format!("{}{lines}", abridged(&report.outcome.ending(), 70))
}

pub(super) fn edge_label(edge: &Edge) -> String {
    let more = (edge.steps > 1).then(|| format!("+ {}", counted(edge.steps - 1, "step")));
    let words = [edge.choices.first().map(ToString::to_string), edge.rule.map(|rule| rule.to_string()), more];
    words.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

fn why_stopped(graph: &Graph) -> Option<String> {
    Some(graph.stopped.clone()?.worded(Wording::CommandLine).message().to_owned())
}

/// Graphviz reads backslashes and HTML entities in a label. Each line is set flush left.
fn string(text: &str) -> String {
    let escaped = printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\\l\"", escaped.replace('\n', "\\l"))
}
