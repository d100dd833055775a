//! Every way in which a program can run: each order of its threads, and each timing of its waiting updates.
//!
//! The search is breadth first, and merges states that are equal up to tags (`state`). An edge is one choice, and
//! then all the steps after it whose order cannot matter (`stride`).

mod graph;
mod hash;
mod state;
mod stride;

pub use graph::{Graph, Path};

pub(crate) use graph::{Edge, Node, NodeKind};

use crate::engine::runner::{Limit, Process};
use crate::engine::{Fidelity, Strategy};
use crate::extension::{End, Move};
use crate::memory::Account;
use crate::program::Program;
use crate::run::{Options, Outcome, Report, Stepper};
use crate::syntax::{Diagnostic, Flag, Severity, abridged, counted};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::rc::Rc;
use stride::Walk;

/// The search also stops once its states have had this many nodes on average, since each must be read whole.
const NODES_PER_STATE: u64 = 300;

#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub states: u64,
    /// Make a state of every step, even where the order cannot matter.
    pub every_step: bool,
    /// Keep the text of each state.
    pub labelled: bool,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    State(u128),
    Outcome(String, u128),
}

struct Search {
    graph: Graph,
    known: FxHashMap<Key, usize>,
    frontier: VecDeque<(usize, Walk)>,
    bounds: Bounds,
    most_steps: u64,
    nodes_read: u64,
}

/// Every outcome that some order of the threads, or timing of the updates, can give. The search stops after
/// `most_states` states, and `options` limits the steps of each path, to 10,000 unless it says otherwise.
///
/// ```
/// use calc::{Options, Program, check, strategy};
///
/// let program = Program::parse(r#"thread a { print "a" } thread b { print "b" }"#)?;
/// let graph = check::explore(&program, strategy::Destruct, &Options::default(), 1000);
/// assert_eq!((graph.outcomes().count(), graph.stopped()), (2, None));
/// for (report, path) in graph.outcomes() {
///     assert_eq!(program.run(strategy::Destruct, &path.replay(Options::default())).output, report.output);
/// }
/// # Ok::<(), calc::Diagnostic>(())
/// ```
pub fn explore(program: &Program, strategy: impl Strategy + 'static, options: &Options, most_states: u64) -> Graph {
    let bounds = Bounds { states: most_states, every_step: false, labelled: false };
    search(program, Rc::new(strategy), &options.clone().for_showing(), bounds, &mut |_| {})
}

/// `tick` is told how many states there are.
pub(crate) fn search(
    program: &Program,
    strategy: Rc<dyn Strategy>,
    options: &Options,
    bounds: Bounds,
    tick: &mut dyn FnMut(u64),
) -> Graph {
    let most_steps = options.limits.steps.unwrap_or(u64::MAX);
    let mut search = Search {
        graph: Graph::default(),
        known: FxHashMap::default(),
        frontier: VecDeque::new(),
        bounds,
        most_steps,
        nodes_read: 0,
    };
    let mut memory = Account::new(options.limits.memory_mib);
    search.arrive(Walk::new(Stepper::new(program, strategy, options, Fidelity::Literal)), None);
    while let Some((from, walk)) = search.frontier.pop_front() {
        let states = search.graph.nodes.len() as u64;
        tick(states);
        let is_full =
            states > bounds.states || search.nodes_read > bounds.states.max(10_000).saturating_mul(NODES_PER_STATE);
        let followed = match is_full {
            true => Err(Diagnostic::limit(format!("stopped after {}", counted(states, "state")))
                .flag(Flag::Headline("--max-states raises the limit"))),
            false => (options.cancel.check().map_err(Diagnostic::from))
                .and_then(|()| Ok(memory.charging(search.bytes(), || search.follow(from, walk))?)),
        };
        if let Err(reason) = followed {
            search.graph.stopped = Some(reason);
            break;
        }
    }
    search.graph
}

impl Search {
    /// What it holds beside the objects of its runs. A table is held twice while it grows.
    fn bytes(&self) -> usize {
        let (nodes, edges) = (self.graph.nodes.len(), self.graph.edges.len());
        let run = self.frontier.back().map_or(0, |(_, walk)| walk.run.configuration.uncounted_bytes());
        2 * (nodes * size_of::<(Node, Key, usize)>() + edges * size_of::<Edge>())
            + self.frontier.len() * (2 * size_of::<Walk>() + run)
    }

    fn follow(&mut self, from: usize, mut walk: Walk) {
        let moves: Vec<Option<Move>> = match walk.run.configuration.moves() {
            Ok(_) if walk.steps >= self.most_steps => return self.stop(Limit::Steps(walk.steps)),
            Ok(moves) => moves.into_iter().map(Some).collect(),
            Err(_) => vec![None],
        };
        let mut is_whole = true;
        for chosen in &moves {
            let mut next = walk.clone();
            let stride = next.stride(chosen.as_ref(), moves.len() > 1, self.bounds.every_step, self.most_steps);
            let steps = next.steps - walk.steps;
            match self.arrive(next, stride.end) {
                Some(to) => self.graph.edges.push(Edge { from, to, rule: stride.rule, steps, choices: stride.choices }),
                None => is_whole = false,
            }
        }
        if let NodeKind::State { is_followed, .. } = &mut self.graph.nodes[from].kind {
            *is_followed = is_whole;
        }
    }

    /// The node that a walk has come to, by the edge that is added next; `None` at a limit.
    fn arrive(&mut self, mut walk: Walk, end: Option<End>) -> Option<usize> {
        let outcome = end.map(|end| walk.run.outcome(end));
        let key = match &outcome {
            Some(Outcome::Limit(limit)) => Err(*limit),
            Some(outcome) => Ok(Key::Outcome(distinguishing(outcome), walk.output_digest)),
            None => state::digest(&walk, &mut self.nodes_read).map(Key::State),
        };
        let (key, number) = (key.inspect_err(|limit| self.stop(*limit)).ok()?, self.graph.nodes.len());
        let node = *self.known.entry(key).or_insert(number);
        if node == number {
            let kind = match outcome {
                Some(outcome) => NodeKind::Outcome(Box::new(Report::new(outcome, walk.steps, &walk.output()))),
                None => {
                    let label = if self.bounds.labelled { label(&walk) } else { String::new() };
                    self.frontier.push_back((node, walk));
                    NodeKind::State { label, is_followed: false }
                }
            };
            self.graph.nodes.push(Node { kind, reached_by: (node > 0).then_some(self.graph.edges.len()) });
        }
        Some(node)
    }

    fn stop(&mut self, limit: Limit) {
        self.graph
            .stopped
            .get_or_insert(Diagnostic::from(limit).because(Severity::Limit, "a path was not followed to its end"));
    }
}

/// Two deadlocks are different outcomes if other threads wait, or in other places.
fn distinguishing(outcome: &Outcome) -> String {
    if let Outcome::Deadlock(waiting) = outcome { waiting.to_string() } else { outcome.ending() }
}

/// Each thread's term. A long one is shown from its end, where the redex usually is.
fn label(walk: &Walk) -> String {
    const WIDEST: usize = 70;
    let threads = &walk.run.configuration.threads;
    let lines = threads.iter().map(|named| {
        let term = named.thread.term().map_or_else(|limit| limit.to_string(), |term| term.to_string());
        let reversed: String = term.chars().rev().collect();
        let term: String = abridged(&reversed, WIDEST).chars().rev().collect();
        if threads.len() > 1 { format!("{}: {term}", named.name) } else { term }
    });
    lines.collect::<Vec<_>>().join("\n")
}
