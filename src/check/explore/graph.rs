//! The states that a search has found, and the paths to them.

use crate::engine::Rule;
use crate::extension::io::{Choice, Schedule};
use crate::graph::postorder;
use crate::run::{Options, Report};
use crate::syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

/// The states that [`explore`](super::explore) has found, and the steps between them.
#[derive(Default)]
pub struct Graph {
    /// The first is the start.
    pub(crate) nodes: Vec<Node>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) stopped: Option<Diagnostic>,
}

pub(crate) struct Node {
    pub kind: NodeKind,
    /// The edge by which it was first reached.
    pub(super) reached_by: Option<usize>,
}

pub(crate) enum NodeKind {
    State {
        label: String,
        is_followed: bool,
    },
    /// One for each distinct ending and output. The report is that of the first run to get there.
    Outcome(Box<Report>),
}

pub(crate) struct Edge {
    pub from: usize,
    pub to: usize,
    /// The first step's rule; `None` if there is no step, or it fails.
    pub rule: Option<Rule>,
    pub steps: u64,
    /// One for each step at which there was more than one way on.
    pub choices: Path,
}

/// The choices of thread, and of update timing, that a run makes. It is displayed as `a*2,b,a:wait`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Path(Vec<(Choice, u64)>);

/// A way to run for ever: `lead` once, and then `round` again and again.
pub(crate) struct Cycle {
    pub lead: Path,
    pub round: Path,
}

impl Graph {
    /// Each with a path to it, those nearest to the start first.
    pub fn outcomes(&self) -> impl Iterator<Item = (&Report, Path)> {
        self.nodes.iter().enumerate().filter_map(|(index, node)| match &node.kind {
            NodeKind::Outcome(report) => Some((&**report, self.path_to(index))),
            NodeKind::State { .. } => None,
        })
    }

    /// How many states were found.
    pub fn states(&self) -> usize {
        self.nodes.len()
    }

    /// Why the search stopped early, so that there may be other outcomes; `None` if it is complete.
    pub fn stopped(&self) -> Option<&Diagnostic> {
        self.stopped.as_ref()
    }

    /// Whether some path comes round to a state that it has been in.
    pub fn can_run_for_ever(&self) -> bool {
        self.cycle().is_some()
    }

    /// Those from which some way leads to an outcome, or to a state that was not followed up.
    pub(super) fn nodes_that_may_end(&self) -> FxHashSet<usize> {
        let mut incoming = vec![Vec::new(); self.nodes.len()];
        self.edges.iter().for_each(|edge| incoming[edge.to].push(edge.from));
        let is_last = |node: &usize| !matches!(self.nodes[*node].kind, NodeKind::State { is_followed: true, .. });
        postorder((0..self.nodes.len()).filter(is_last), |node| std::mem::take(&mut incoming[node]))
            .into_iter()
            .collect()
    }

    fn path_to(&self, node: usize) -> Path {
        let back =
            std::iter::successors(self.nodes[node].reached_by, |edge| self.nodes[self.edges[*edge].from].reached_by);
        self.along(back.collect::<Vec<_>>().into_iter().rev())
    }

    fn along(&self, edges: impl Iterator<Item = usize>) -> Path {
        let mut path = Path::default();
        edges
            .flat_map(|edge| &self.edges[edge].choices.0)
            .for_each(|(choice, times)| path.push(choice.clone(), *times));
        path
    }

    /// Peels off the nodes from which every way ends. From any that is left, a walk must come round.
    pub(crate) fn cycle(&self) -> Option<Cycle> {
        let (mut outgoing, mut incoming) = (vec![Vec::new(); self.nodes.len()], vec![Vec::new(); self.nodes.len()]);
        for (index, edge) in self.edges.iter().enumerate() {
            outgoing[edge.from].push(index);
            incoming[edge.to].push(edge.from);
        }
        let mut ways: Vec<usize> = outgoing.iter().map(Vec::len).collect();
        let mut ending: Vec<usize> = (0..ways.len()).filter(|node| ways[*node] == 0).collect();
        while let Some(node) = ending.pop() {
            for &from in &incoming[node] {
                ways[from] -= 1;
                ending.extend((ways[from] == 0).then_some(from));
            }
        }
        let (mut node, mut taken, mut met) = (0, Vec::new(), FxHashMap::default());
        while *met.entry(node).or_insert(taken.len()) == taken.len() {
            let edge = *outgoing.get(node)?.iter().find(|edge| ways[self.edges[**edge].to] > 0)?;
            taken.push(edge);
            node = self.edges[edge].to;
        }
        Some(Cycle { lead: self.path_to(node), round: self.along(taken.into_iter().skip(met[&node])) })
    }
}

impl Path {
    pub(super) fn push(&mut self, choice: Choice, times: u64) {
        match self.0.last_mut() {
            Some((last, count)) if *last == choice => *count += times,
            _ => self.0.push((choice, times)),
        }
    }

    /// The options of a run that makes these choices.
    pub fn replay(&self, options: Options) -> Options {
        let choices = self.0.iter().flat_map(|(choice, times)| (0..*times).map(|_| choice.clone()));
        Options { schedule: Schedule::Path(choices.collect()), ..options }
    }

    pub(crate) fn first(&self) -> Option<&Choice> {
        self.0.first().map(|(choice, _)| choice)
    }
}

impl std::fmt::Debug for Graph {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Graph").field("states", &self.states()).field("stopped", &self.stopped).finish_non_exhaustive()
    }
}

impl std::fmt::Display for Path {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let words = self
            .0
            .iter()
            .map(|(choice, times)| if *times == 1 { choice.to_string() } else { format!("{choice}*{times}") });
        f.write_str(&words.collect::<Vec<_>>().join(","))
    }
}
