//! Drives one routine: follows each path from a node to the next, until no node's configuration grows.

use super::heap::PathId;
use super::machine::{TentativeCall, Walker};
use super::nodes::{Node, PathEnd};
use super::state::{Frame, State};
use super::summary::Exit;
use super::symbolic::{Atom, Slot, Symbolic};
use super::unit_builder::{Term, UnitBuilder};
use super::{Abort, Driver};
use crate::simili::basic::Basic;
use crate::simili::code::{Expression, Instruction, Operand, Pc};
use crate::simili::fault::Fault;
use crate::simili::rules::{self, Outcome};
use crate::simili::specialize::residual::{BlockId, Jump, Unit};
use crate::specialize::driver::{Arrival, ConfigId, RoutineId};

/// The most residual operations that one path unrolls.
const PATH_OPERATIONS: usize = 5_000;
/// The most statements of any sort on one path.
const PATH_STATEMENTS: usize = 400_000;
/// What driving a node costs of the budget, apart from its variables and its steps.
const NODE_COST: u64 = 8;
/// Undoing a deeper unfolding would be repeated for each of its frames.
const DEEPEST_UNDONE: usize = 400;

impl<'s, 'p> Walker<'s, 'p> {
    /// Gives the routine's code, and a state that covers all its returns.
    pub(super) fn drive(driver: &'s mut Driver<'p>, routine: RoutineId) -> Result<(Unit, Option<Exit>), Abort> {
        let record = driver.attempt.record(routine);
        let (entry, path_id) = (record.entry.clone(), record.path_id);
        let builder = UnitBuilder::new(record.empty_unit(driver.program), entry.frames[0].context);
        let mut walker = Walker::new(driver, routine, builder, &entry);
        walker.arrive(Node::Entry, entry, path_id);
        while let Some((_, node)) = walker.nodes.pending.pop_first() {
            let jump = walker.follow(node)?;
            walker.builder.end_block(BlockId::at(node.index()), jump);
        }
        Ok((walker.builder.finish(), walker.exit))
    }

    /// Drives the path from a node, and gives the jump that ends it.
    fn follow(&mut self, node: ConfigId) -> Result<Jump, Abort> {
        let (path_id, is_join) = self.nodes.about[node.index()];
        loop {
            self.driver.budget.spend(NODE_COST + self.nodes.memo.get(node).size())?;
            self.start_path(self.nodes.memo.get(node).clone(), path_id);
            // The entry or an arm may lead straight to a join.
            let mut result = if is_join { Ok(()) } else { self.check_join() };
            loop {
                result = match result {
                    Ok(()) => self.step(),
                    Err(PathEnd::Undo) => self.undo(),
                    Err(PathEnd::Redrive) => break,
                    Err(PathEnd::Jump(jump)) => return Ok(jump),
                    Err(PathEnd::Fault(fault)) => return Ok(self.fail(fault)),
                    Err(PathEnd::Abort(abort)) => return Err(abort),
                }
            }
        }
    }

    fn step(&mut self) -> Result<(), PathEnd> {
        self.steps += 1;
        self.driver.steps.spend(1)?;
        self.builder.compact(self.tentative.as_ref().map_or(0, |tentative| tentative.statements));
        if self.steps > self.driver.path_steps
            || self.operations > PATH_OPERATIONS
            || self.builder.statements.len() > PATH_STATEMENTS
        {
            return Err(self.stop_unrolling().into());
        }
        rules::step(self.driver.program, self)?;
        self.check_join()
    }

    /// Ends the path if it has come to a node.
    fn check_join(&mut self) -> Result<(), PathEnd> {
        let depth = self.state.frames.len();
        let Some(frame) = self.state.frames.last() else { return Ok(()) };
        let (body, pc, flow) = (frame.body, frame.pc, self.driver.flows.of(frame.body));
        let returns = self.tentative.is_none()
            && depth > 1
            && matches!(self.driver.program[body].code[pc.index()], Instruction::Return);
        if !returns && !flow.joins[pc.index()] {
            return Ok(());
        }
        let head = flow.loops(pc).next();
        if self.tentative.is_some() || head.is_some_and(|head| !self.is_speculative(frame, head)) {
            if head == Some(pc) {
                self.driver.attempt.events.unrolled.insert((body, pc));
            }
            return Ok(());
        }
        if returns {
            self.state.frames[depth - 1].pc = flow.exit;
        }
        Err(PathEnd::Jump(Jump::Goto(self.join()?)))
    }

    fn join(&mut self) -> Result<BlockId, Abort> {
        self.mark_loops(self.state.frames.len());
        self.tidy_state(false, &[])?;
        let (place, state) = (self.place(), std::mem::take(&mut self.state));
        let key = state.key(&self.driver.learnt.division, &self.driver.classes);
        let path_id = self.driver.attempt.record(self.routine).path_id.then((place, &key));
        let since = *self.nodes.first_reached.entry(place).or_insert(self.driver.classes.clock);
        let (block, arrival) = self.arrive(Node::Join(place.0, place.1, key.clone()), state, path_id);
        if arrival == Arrival::New {
            self.driver.admit(&mut self.nodes.variants, place, &key, since)?;
        }
        Ok(block)
    }

    /// Files a state under a node, and queues the node unless it covered the state already.
    fn arrive(&mut self, node: Node, state: State, path_id: PathId) -> (BlockId, Arrival) {
        let flows = self.driver.flows;
        let rank = state.frames.iter().map(|frame| flows.of(frame.body).rank[frame.pc.index()]).collect();
        let (is_arm, is_join) = (matches!(node, Node::Arm(..)), matches!(node, Node::Join(..)));
        let (id, arrival) = self.nodes.memo.arrive(node, state, |known, state| {
            // An arm has one way in, whose earlier states no longer matter.
            if is_arm {
                *known = state;
                return true;
            }
            self.driver.generalise(known, &state)
        });
        if arrival == Arrival::New {
            self.nodes.about.push((path_id, is_join));
        }
        if arrival != Arrival::Covered {
            self.nodes.pending.insert((rank, id));
        }
        (BlockId::at(id.index()), arrival)
    }

    /// What to do at an undecided test.
    pub(super) fn split(&mut self, test: Term, yes: Pc, no: Pc) -> PathEnd {
        if self.needs_restart(&test.value) {
            return Abort::Restart.into();
        }
        if let Some(depth) = self.tentative.as_ref().map(|tentative| tentative.state.frames.len()) {
            return self.end_tentative_call(depth);
        }
        if self.mark_loops(self.state.frames.len()) {
            return PathEnd::Redrive;
        }
        self.driver.attempt.record_mut(self.routine).splits = true;
        let [yes, no] = [(true, yes), (false, no)].map(|(truth, pc)| {
            let mut state = self.state.clone();
            if let Some(frame) = state.frames.last_mut() {
                learn(frame, &self.driver.program[frame.body].code[frame.pc.index()], truth);
                frame.pc = pc;
            }
            state.forget_dead(self.driver.flows, false);
            (Node::Arm(self.path_id, truth), state, self.path_id.then(truth))
        });
        let (yes, no) = (self.arrive(yes.0, yes.1, yes.2).0, self.arrive(no.0, no.1, no.2).0);
        PathEnd::Jump(Jump::Branch(test.operand, yes, no))
    }

    /// The tentative call, whose frame is at `depth`, has met an undecided test.
    fn end_tentative_call(&mut self, depth: usize) -> PathEnd {
        let (callers, unfolded) = self.state.frames.split_at(depth);
        let (body, context) = (unfolded[0].body, unfolded[0].context);
        if let Some(frame) = unfolded.get(DEEPEST_UNDONE)
            && self.driver.learnt.long_bodies.insert(frame.body)
        {
            return Abort::Restart.into();
        }
        let recursive = callers.iter().any(|frame| frame.body == body) || self.driver.attempt.is_driving(body);
        if recursive || !self.driver.learnt.division.keeps(&Slot::Outcome(body)) {
            return PathEnd::Undo;
        }
        self.nodes.committed.insert(context);
        self.mark_loops(depth);
        PathEnd::Redrive
    }

    /// Goes back to the tentative call, and makes it a call of a routine.
    fn undo(&mut self) -> Result<(), PathEnd> {
        let Some(TentativeCall { state, statements, body, own, first }) = self.tentative.take() else { return Ok(()) };
        self.state = state;
        self.builder.statements.truncate(statements);
        if let (Outcome::Done(value), Some(frame)) = (self.call(body, own, first)?, self.state.frames.last()) {
            let (instruction, pc) = (&self.driver.program[frame.body].code[frame.pc.index()], frame.pc);
            rules::complete(self, instruction, pc, value)?;
        }
        self.check_join()
    }

    fn fail(&mut self, fault: Fault) -> Jump {
        let message = fault.message(self.driver.program);
        self.usage().impure = true;
        if let Some(frame) = self.state.frames.last() {
            self.driver.attempt.events.failures.insert((frame.body, frame.pc), message.clone());
        }
        Jump::Fail(if let Fault::GaveUp(reason) = fault { reason } else { Basic::string(message) })
    }

    /// A known loop or recursion has gone on too long. Learns to leave it in the residual.
    fn stop_unrolling(&mut self) -> Abort {
        let (frames, learnt) = (&self.state.frames, &mut self.driver.learnt);
        let busiest = frames.iter().rposition(|frame| frame.entered <= self.steps / 2).unwrap_or_default();
        for depth in (0..=busiest).rev().chain(busiest + 1..frames.len()) {
            let frame = &frames[depth];
            let mut is_news = depth > 0 && learnt.long_bodies.insert(frame.body);
            if !is_news || frames.iter().filter(|other| other.body == frame.body).count() == 1 {
                let heads = self.driver.flows.of(frame.body).loops(frame.pc);
                heads.for_each(|head| is_news |= learnt.long_loops.insert((frame.body, head)));
            }
            if is_news {
                return Abort::Restart;
            }
        }
        Abort::OutOfBudget
    }

    fn is_speculative(&self, frame: &Frame, head: Pc) -> bool {
        self.nodes.speculative.contains(&(frame.context, head))
            || self.driver.learnt.long_loops.contains(&(frame.body, head))
    }

    /// Makes the loops around the first `depth` frames speculative. Says whether any was not.
    fn mark_loops(&mut self, depth: usize) -> bool {
        let mut changed = false;
        for frame in &self.state.frames[..depth] {
            for head in self.driver.flows.of(frame.body).loops(frame.pc) {
                changed |= self.nodes.speculative.insert((frame.context, head));
                self.driver.attempt.events.speculative.insert((frame.body, head));
            }
        }
        changed
    }

    /// Whether the residual comes to this place at most once in a whole run.
    pub(super) fn runs_once(&self) -> bool {
        let committed = self.tentative.as_ref().map_or(&self.state.frames, |tentative| &tentative.state.frames);
        let in_loop = |frame: &Frame| {
            self.driver.flows.of(frame.body).loops(frame.pc).any(|head| self.is_speculative(frame, head))
        };
        self.driver.attempt.record(self.routine).once && !committed.iter().any(in_loop)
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
