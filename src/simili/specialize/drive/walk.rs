//! Drives one routine: follows each path from a node to the next, until no node's configuration grows.
//!
//! A *node* starts a residual block. It is the routine's entry, an arm of an undecided test, or a join together
//! with the values of the kept slots. A loop is unrolled for as long as all its tests are decided; after that it
//! is *speculative*, and its joins are nodes too.

use super::heap::Lineage;
use super::machine::{Trial, Walker};
use super::state::{Context, Frame, Key, State};
use super::summary::Exit;
use super::symbolic::{Atom, Slot, Symbolic};
use super::trace::{Term, Trace};
use super::{Abort, Session};
use crate::simili::basic::Basic;
use crate::simili::code::{Expression, Instruction, Operand, Pc};
use crate::simili::fault::Fault;
use crate::simili::rules::{self, Outcome};
use crate::simili::specialize::residual::{BlockId, Jump, Unit};
use crate::specialize::driver::{Arrival, ConfigId, Memo, RoutineId, Variants};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// The most residual operations that one path unrolls.
const PATH_OPERATIONS: usize = 5_000;
/// The most statements of any sort on one path.
const PATH_STATEMENTS: usize = 400_000;
/// What driving a node costs of the budget, apart from its variables and its steps.
const NODE_COST: u64 = 8;
/// Undoing a deeper unfolding would be repeated for each of its frames.
const DEEPEST_UNDONE: usize = 400;

/// Why a path goes no further for now.
pub(super) enum Stop {
    /// Its block ends in this jump.
    Ended(Jump),
    Fault(Fault),
    /// The call on trial has met an undecided test, and must be a routine.
    Undo,
    /// The path has passed places that are now nodes, so it must be driven again.
    Again,
    Abort(Abort),
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Stop::Fault(fault)
    }
}

impl<A: Into<Abort>> From<A> for Stop {
    fn from(abort: A) -> Stop {
        Stop::Abort(abort.into())
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Node {
    Entry,
    Arm(Lineage, bool),
    Join(Context, Pc, Key),
}

#[derive(Default)]
pub(super) struct Nodes {
    memo: Memo<Node, State>,
    /// For each node, its name and whether it is a join.
    about: Vec<(Lineage, bool)>,
    /// Those to drive, earliest place first, so that all arms have arrived before their join is driven.
    pending: BTreeSet<(Vec<u32>, ConfigId)>,
    variants: Variants<(Context, Pc), Slot>,
    /// When each join was first reached.
    first_reached: FxHashMap<(Context, Pc), u64>,
    /// The heads of the speculative loops.
    speculative: FxHashSet<(Context, Pc)>,
    /// The calls that are unfolded although they have undecided tests.
    pub committed: FxHashSet<Context>,
}

impl<'s, 'p> Walker<'s, 'p> {
    /// Gives the routine's code, and a state that covers all its returns.
    pub(super) fn drive(session: &'s mut Session<'p>, routine: RoutineId) -> Result<(Unit, Option<Exit>), Abort> {
        let record = session.attempt.record(routine);
        let (entry, lineage) = (record.entry.clone(), record.lineage);
        let trace = Trace::new(record.empty_unit(session.program), entry.frames[0].context);
        let mut walker = Walker::new(session, routine, trace, &entry);
        walker.file(Node::Entry, entry, lineage);
        while let Some((_, node)) = walker.nodes.pending.pop_first() {
            let jump = walker.follow(node)?;
            walker.trace.end_block(BlockId::at(node.index()), jump);
        }
        Ok((walker.trace.finish(), walker.exit))
    }

    /// Drives the path from a node, and gives the jump that ends it.
    fn follow(&mut self, node: ConfigId) -> Result<Jump, Abort> {
        let (lineage, is_join) = self.nodes.about[node.index()];
        loop {
            self.session.budget.spend(NODE_COST + self.nodes.memo.get(node).size())?;
            self.start_path(self.nodes.memo.get(node).clone(), lineage);
            // The entry or an arm may lead straight to a join.
            let mut result = if is_join { Ok(()) } else { self.check_join() };
            loop {
                result = match result {
                    Ok(()) => self.step(),
                    Err(Stop::Undo) => self.undo(),
                    Err(Stop::Again) => break,
                    Err(Stop::Ended(jump)) => return Ok(jump),
                    Err(Stop::Fault(fault)) => return Ok(self.fail(fault)),
                    Err(Stop::Abort(abort)) => return Err(abort),
                }
            }
        }
    }

    fn step(&mut self) -> Result<(), Stop> {
        self.steps += 1;
        self.session.steps.spend(1)?;
        self.trace.compact(self.trial.as_ref().map_or(0, |trial| trial.statements));
        if self.steps > self.session.path_steps
            || self.operations > PATH_OPERATIONS
            || self.trace.statements.len() > PATH_STATEMENTS
        {
            return Err(self.blame_overrun().into());
        }
        rules::step(self.session.program, self)?;
        self.check_join()
    }

    /// Ends the path if it has come to a node.
    fn check_join(&mut self) -> Result<(), Stop> {
        let depth = self.state.frames.len();
        let Some(frame) = self.state.frames.last() else { return Ok(()) };
        let (body, pc, flow) = (frame.body, frame.pc, self.session.flows.of(frame.body));
        let returns = self.trial.is_none()
            && depth > 1
            && matches!(self.session.program[body].code[pc.index()], Instruction::Return);
        if !returns && !flow.joins[pc.index()] {
            return Ok(());
        }
        let head = flow.loops(pc).next();
        if self.trial.is_some() || head.is_some_and(|head| !self.is_speculative(frame, head)) {
            if head == Some(pc) {
                self.session.attempt.events.unrolled.insert((body, pc));
            }
            return Ok(());
        }
        if returns {
            self.state.frames[depth - 1].pc = flow.exit;
        }
        Err(Stop::Ended(Jump::Goto(self.join()?)))
    }

    fn join(&mut self) -> Result<BlockId, Abort> {
        self.mark_loops(self.state.frames.len());
        self.tidy_state(false, &[])?;
        let state = std::mem::take(&mut self.state);
        let place = state.frames.last().map(|frame| (frame.context, frame.pc)).unwrap_or_default();
        let key = state.key(&self.session.lessons.division, &self.session.classes);
        let lineage = self.session.attempt.record(self.routine).lineage.then((place, &key));
        let since = *self.nodes.first_reached.entry(place).or_insert(self.session.classes.clock);
        let (block, arrival) = self.file(Node::Join(place.0, place.1, key.clone()), state, lineage);
        if arrival == Arrival::New {
            self.session.admit(&mut self.nodes.variants, place, &key, since)?;
        }
        Ok(block)
    }

    /// Files a state under a node, and queues the node unless it covered the state already.
    fn file(&mut self, node: Node, state: State, lineage: Lineage) -> (BlockId, Arrival) {
        let flows = self.session.flows;
        let rank = state.frames.iter().map(|frame| flows.of(frame.body).rank[frame.pc.index()]).collect();
        let (is_arm, is_join) = (matches!(node, Node::Arm(..)), matches!(node, Node::Join(..)));
        let (id, arrival) = self.nodes.memo.arrive(node, state, |known, state| {
            // An arm has one way in, whose earlier states no longer matter.
            if is_arm {
                *known = state;
                return true;
            }
            self.session.generalise(known, &state)
        });
        if arrival == Arrival::New {
            self.nodes.about.push((lineage, is_join));
        }
        if arrival != Arrival::Covered {
            self.nodes.pending.insert((rank, id));
        }
        (BlockId::at(id.index()), arrival)
    }

    /// What to do at an undecided test.
    pub(super) fn split(&mut self, test: Term, yes: Pc, no: Pc) -> Stop {
        if self.regrets(&test.value) {
            return Abort::Restart.into();
        }
        if let Some(depth) = self.trial.as_ref().map(|trial| trial.state.frames.len()) {
            return self.end_trial(depth);
        }
        if self.mark_loops(self.state.frames.len()) {
            return Stop::Again;
        }
        self.session.attempt.record_mut(self.routine).splits = true;
        let [yes, no] = [(true, yes), (false, no)].map(|(truth, pc)| {
            let mut state = self.state.clone();
            if let Some(frame) = state.frames.last_mut() {
                learn(frame, &self.session.program[frame.body].code[frame.pc.index()], truth);
                frame.pc = pc;
            }
            state.forget_dead(self.session.flows, false);
            (Node::Arm(self.lineage, truth), state, self.lineage.then(truth))
        });
        let (yes, no) = (self.file(yes.0, yes.1, yes.2).0, self.file(no.0, no.1, no.2).0);
        Stop::Ended(Jump::Branch(test.operand, yes, no))
    }

    /// The call on trial, whose frame is at `depth`, has met an undecided test.
    fn end_trial(&mut self, depth: usize) -> Stop {
        let (callers, unfolded) = self.state.frames.split_at(depth);
        let (body, context) = (unfolded[0].body, unfolded[0].context);
        if let Some(frame) = unfolded.get(DEEPEST_UNDONE)
            && self.session.lessons.long_bodies.insert(frame.body)
        {
            return Abort::Restart.into();
        }
        let recursive = callers.iter().any(|frame| frame.body == body) || self.session.attempt.is_driving(body);
        if recursive || !self.session.lessons.division.keeps(&Slot::Outcome(body)) {
            return Stop::Undo;
        }
        self.nodes.committed.insert(context);
        self.mark_loops(depth);
        Stop::Again
    }

    /// Goes back to the call on trial, and makes it a call of a routine.
    fn undo(&mut self) -> Result<(), Stop> {
        let Some(Trial { state, statements, body, own, first }) = self.trial.take() else { return Ok(()) };
        self.state = state;
        self.trace.statements.truncate(statements);
        if let (Outcome::Done(value), Some(frame)) = (self.call(body, own, first)?, self.state.frames.last()) {
            let (instruction, pc) = (&self.session.program[frame.body].code[frame.pc.index()], frame.pc);
            rules::complete(self, instruction, pc, value)?;
        }
        self.check_join()
    }

    fn fail(&mut self, fault: Fault) -> Jump {
        let message = fault.message(self.session.program);
        self.usage().impure = true;
        if let Some(frame) = self.state.frames.last() {
            self.session.attempt.events.failures.insert((frame.body, frame.pc), message.clone());
        }
        Jump::Fail(if let Fault::GaveUp(reason) = fault { reason } else { Basic::string(message) })
    }

    /// A known loop or recursion has gone on too long. Learns to leave it in the residual.
    fn blame_overrun(&mut self) -> Abort {
        let (frames, lessons) = (&self.state.frames, &mut self.session.lessons);
        let busiest = frames.iter().rposition(|frame| frame.entered <= self.steps / 2).unwrap_or_default();
        for depth in (0..=busiest).rev().chain(busiest + 1..frames.len()) {
            let frame = &frames[depth];
            let mut learnt = depth > 0 && lessons.long_bodies.insert(frame.body);
            if !learnt || frames.iter().filter(|other| other.body == frame.body).count() == 1 {
                let heads = self.session.flows.of(frame.body).loops(frame.pc);
                heads.for_each(|head| learnt |= lessons.long_loops.insert((frame.body, head)));
            }
            if learnt {
                return Abort::Restart;
            }
        }
        Abort::Spent
    }

    fn is_speculative(&self, frame: &Frame, head: Pc) -> bool {
        self.nodes.speculative.contains(&(frame.context, head))
            || self.session.lessons.long_loops.contains(&(frame.body, head))
    }

    /// Makes the loops around the first `depth` frames speculative. Says whether any was not.
    fn mark_loops(&mut self, depth: usize) -> bool {
        let mut changed = false;
        for frame in &self.state.frames[..depth] {
            for head in self.session.flows.of(frame.body).loops(frame.pc) {
                changed |= self.nodes.speculative.insert((frame.context, head));
                self.session.attempt.events.speculative.insert((frame.body, head));
            }
        }
        changed
    }

    /// Whether the residual comes to this place at most once in a whole run.
    pub(super) fn runs_once(&self) -> bool {
        let settled = self.trial.as_ref().map_or(&self.state.frames, |trial| &trial.state.frames);
        let in_loop = |frame: &Frame| {
            self.session.flows.of(frame.body).loops(frame.pc).any(|head| self.is_speculative(frame, head))
        };
        self.session.attempt.record(self.routine).once && !settled.iter().any(in_loop)
    }
}

/// Adds what an arm knows of a variable that was tested, or compared with a literal.
fn learn(frame: &mut Frame, test: &Instruction, truth: bool) {
    let Instruction::Branch(test, ..) = test else { return };
    let (variable, literal, equal) = match test {
        Expression::Operand(Operand::Variable(variable)) => (variable, Basic::Boolean(truth), true),
        Expression::Identical(Operand::Variable(variable), Operand::Literal(literal))
        | Expression::Identical(Operand::Literal(literal), Operand::Variable(variable)) => {
            (variable, literal.clone(), truth)
        }
        _ => return,
    };
    let literal = Atom::Basic(literal);
    if let Some(value) = &mut frame.variables[variable.index()] {
        *value = if equal { Symbolic::from(literal) } else { value.filter(|atom| *atom != literal) };
    }
}
