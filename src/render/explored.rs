//! An explored graph: its outcomes as text or JSON, and the whole for Graphviz.

use super::{Paint, json};
use crate::check::explore::{Graph, NodeKind, Path};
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
    let (outcomes, states) =
        (counted(graph.outcomes().count() as u64, "outcome"), counted(graph.nodes.len() as u64, "state"));
    let extent = if graph.stopped.is_some() { "stopped early" } else { "complete" };
    text + &format!("{outcomes} in {states}, at {strategy} time: {extent}\n")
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
        let (label, style) = match &node.kind {
            NodeKind::State { label, is_followed } => (label.clone(), if *is_followed { "" } else { ", style=dashed" }),
            NodeKind::Outcome(report) => {
                let lines = report
                    .output
                    .iter()
                    .map(|line| format!("\n{}: {}", line.thread, quoted(&abridged(&line.text, 70))));
                let more = (report.output.len() > MOST_LINES).then(|| "\n…".to_owned());
                let lines: String = lines.take(MOST_LINES).chain(more).collect();
                let is_good = report.outcome.is_success();
                let style = if is_good { ", peripheries=2, color=darkgreen" } else { ", peripheries=2, color=red" };
                (format!("{}{lines}", abridged(&report.outcome.ending(), 70)), style)
            }
        };
        text += &format!("  n{index} [label={}{style}];\n", string(&label));
    }
    for edge in &graph.edges {
        let more = (edge.steps > 1).then(|| format!("+ {}", counted(edge.steps - 1, "step")));
        let words = [edge.choices.first().map(ToString::to_string), edge.rule.map(|rule| rule.to_string()), more];
        let label = words.into_iter().flatten().collect::<Vec<_>>().join(" ");
        text += &format!("  n{} -> n{} [label={}];\n", edge.from, edge.to, string(&label));
    }
    text + "}\n"
}

fn why_stopped(graph: &Graph) -> Option<String> {
    Some(graph.stopped.clone()?.worded(Wording::CommandLine).message().to_owned())
}

/// Graphviz reads backslashes and HTML entities in a label. Each line is set flush left.
fn string(text: &str) -> String {
    let escaped = printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\\l\"", escaped.replace('\n', "\\l"))
}
