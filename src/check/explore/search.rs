//! One breadth-first pass over the states.

use super::hash::Digest;
use super::stride::Stride;
use super::survey::{Lessons, Survey};
use super::walk::{Commons, Walk};
use super::{Bounds, Edge, Graph, Node, NodeKind, Path};
use crate::engine::runner::{Limit, Process};
use crate::extension::io::Choice;
use crate::extension::{End, Move};
use crate::memory::Account;
use crate::run::{Options, Outcome, Report, Stepper};
use crate::syntax::{Diagnostic, Flag, Severity, abridged, counted};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

/// The search also stops once its states have had this many nodes on average, since each must be read whole.
const NODES_PER_STATE: u64 = 300;
/// A low limit on states still allows the nodes of this many.
const FEWEST_BUDGETED: u64 = 10_000;

/// Whether what has been printed tells two states apart. It must, unless neither can come to an end.
pub(super) enum Output {
    /// For a first pass, which finds the states that cannot.
    Ignored,
    KeptUnless(FxHashSet<Digest>),
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    /// Each with its output.
    State(Digest, Option<Digest>),
    Outcome(Digest, Digest),
    /// A state that is too large to compare counts as new, so it has the number of its own node.
    Unread(usize),
}

pub(super) struct Search {
    pub graph: Graph,
    /// Each node, with the output of the first walk to get there.
    known: FxHashMap<Key, (usize, Digest)>,
    frontier: VecDeque<(usize, Walk)>,
    commons: Commons,
    output: Output,
    /// The nodes that walks have reached with different output.
    conflated: FxHashSet<usize>,
    bounds: Bounds,
    nodes_read: u64,
}

impl Search {
    pub fn new(survey: Survey, output: Output, bounds: Bounds, options: &Options) -> Search {
        let (graph, known, frontier, conflated, nodes_read) = Default::default();
        let commons = Commons::new(survey, options.limits.steps.unwrap_or(u64::MAX));
        Search { graph, known, frontier, commons, output, conflated, bounds, nodes_read }
    }

    pub fn lessons(&self) -> &Lessons {
        &self.commons.survey.lessons
    }

    /// Goes on until all is found, a limit is reached, or there is a new lesson.
    pub fn run(&mut self, start: Stepper, options: &Options, tick: &mut dyn FnMut(u64)) {
        let (assumed, mut memory) = (self.lessons().clone(), Account::new(options.limits.memory_mib));
        let start = Walk::new(start, &mut self.commons);
        self.arrive(start, None);
        while *self.lessons() == assumed
            && let Some((from, walk)) = self.frontier.pop_front()
        {
            let states = self.graph.nodes.len() as u64;
            tick(states);
            let followed = self.check_bounds(states).and_then(|()| {
                options.cancel.check()?;
                Ok(memory.charging(self.bytes(), || self.follow(from, walk))?)
            });
            if let Err(reason) = followed {
                self.graph.stopped = Some(reason);
                break;
            }
        }
    }

    fn check_bounds(&self, states: u64) -> Result<(), Diagnostic> {
        let most_nodes = self.bounds.states.max(FEWEST_BUDGETED).saturating_mul(NODES_PER_STATE);
        let (reason, advice) = if states > self.bounds.states {
            (String::new(), "--max-states raises the limit")
        } else if self.nodes_read > most_nodes {
            let reason = format!(", which are too large: together they have more than {}", counted(most_nodes, "node"));
            (reason, "--max-states adds 300 nodes for each state above 10,000")
        } else {
            return Ok(());
        };
        Err(Diagnostic::limit(format!("stopped after {}{reason}", counted(states, "state")))
            .flag(Flag::Headline(advice)))
    }

    /// If ignoring the output may have lost an outcome, the states for which it cannot have.
    pub fn endless_if_output_matters(&self) -> Option<FxHashSet<Digest>> {
        let Output::Ignored = self.output else { return None };
        let may_end = self.graph.nodes_that_may_end();
        let endless = self.known.iter().filter_map(|(key, (node, _))| match key {
            Key::State(state, _) if !may_end.contains(node) => Some(*state),
            _ => None,
        });
        self.conflated.iter().any(|node| may_end.contains(node)).then(|| endless.collect())
    }

    /// What it holds beside the objects of its runs. A table is held twice while it grows.
    fn bytes(&self) -> usize {
        let (nodes, edges) = (self.graph.nodes.len(), self.graph.edges.len());
        let run = self.frontier.back().map_or(0, |(_, walk)| walk.run.configuration.uncounted_bytes());
        2 * (nodes * size_of::<(Node, Key, usize, Digest)>() + edges * size_of::<Edge>())
            + self.frontier.len() * (2 * size_of::<Walk>() + run)
    }

    fn follow(&mut self, from: usize, mut walk: Walk) {
        let moves: Vec<Option<Move>> = match walk.run.configuration.moves() {
            Ok(_) if walk.steps >= self.commons.most_steps => return self.stop(Limit::Steps(walk.steps)),
            Ok(moves) => moves.into_iter().map(Some).collect(),
            Err(_) => vec![None],
        };
        let (is_choice, mut is_whole) = (moves.len() > 1, true);
        for chosen in &moves {
            if let Some(step @ Move::Step(thread)) = chosen
                && walk.paces[*thread].spins
            {
                self.spin(from, walk.clone(), step, is_choice);
                continue;
            }
            let Stride { walk: next, rule, choices, end, .. } =
                Stride::along(walk.clone(), chosen.as_ref(), is_choice, self.bounds.every_step, &mut self.commons);
            let steps = next.steps - walk.steps;
            match self.arrive(next, end) {
                Some(to) => self.graph.edges.push(Edge { from, to, rule, steps, choices }),
                None => is_whole = false,
            }
        }
        if let NodeKind::State { is_followed, .. } = &mut self.graph.nodes[from].kind {
            *is_followed = is_whole;
        }
    }

    /// No step of a thread that spins changes anything, so each is an edge back to the same state.
    fn spin(&mut self, node: usize, mut walk: Walk, step: &Move, is_choice: bool) {
        let mut choices = Path::default();
        if is_choice {
            choices.push(Choice::of(step, &walk.run.configuration.threads), 1);
        }
        let rule = walk.take(step, &mut self.commons).ok();
        self.graph.edges.push(Edge { from: node, to: node, rule, steps: 1, choices });
    }

    /// The node that a walk has come to, by the edge that is added next; `None` at a limit.
    fn arrive(&mut self, mut walk: Walk, end: Option<End>) -> Option<usize> {
        let outcome = end.map(|end| walk.run.outcome(end));
        let key = match &outcome {
            Some(outcome) => distinguishing(outcome).map(|ending| Key::Outcome(ending, walk.output_digest)),
            None => self.key_of_state(&mut walk),
        };
        let (key, number) = (key.inspect_err(|limit| self.stop(*limit)).ok()?, self.graph.nodes.len());
        let (node, output) = *self.known.entry(key).or_insert((number, walk.output_digest));
        self.conflated.extend((output != walk.output_digest).then_some(node));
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

    fn key_of_state(&mut self, walk: &mut Walk) -> Result<Key, Limit> {
        let Some(state) = walk.fingerprint(&mut self.commons, &mut self.nodes_read)? else {
            return Ok(Key::Unread(self.graph.nodes.len()));
        };
        let Output::KeptUnless(endless) = &self.output else { return Ok(Key::State(state, None)) };
        walk.is_endless |= endless.contains(&state);
        Ok(Key::State(state, (!walk.is_endless).then_some(walk.output_digest)))
    }

    fn stop(&mut self, limit: Limit) {
        self.graph
            .stopped
            .get_or_insert(Diagnostic::from(limit).because(Severity::Limit, "a path was not followed to its end"));
    }
}

/// Two deadlocks are different outcomes if other threads wait, or in other places.
fn distinguishing(outcome: &Outcome) -> Result<Digest, Limit> {
    match outcome {
        Outcome::Limit(limit) => Err(*limit),
        Outcome::Error(failure) if failure.is_abridged => Err(Limit::Size),
        Outcome::Deadlock(waiting) => Ok(Digest::of(&waiting.to_string())),
        _ => Ok(Digest::of(&outcome.ending())),
    }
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
