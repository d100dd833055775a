//! An explored graph, for Graphviz.

use crate::check::explore::{Graph, NodeKind};
use crate::syntax::{abridged, counted, printable, quoted};

/// The most lines of output shown in an outcome.
const MOST_LINES: usize = 10;

pub(crate) fn graph(graph: &Graph) -> String {
    let mut text =
        "digraph calc {\n  node [shape=box, fontname=\"monospace\"];\n  edge [fontname=\"monospace\"];\n".to_owned();
    text.extend(graph.stopped.iter().map(|reason| format!("  label={};\n", string(&format!("incomplete: {reason}")))));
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
                let is_good = report.outcome.diagnostic().is_none();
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

/// Graphviz reads backslashes and HTML entities in a label. Each line is set flush left.
fn string(text: &str) -> String {
    let escaped = printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\\l\"", escaped.replace('\n', "\\l"))
}
