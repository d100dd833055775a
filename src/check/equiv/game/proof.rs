//! Looks for a bisimulation: a finite set of generalised positions from which every move leads back into the set.
//!
//! A context can call back in at any depth, so no position here has more than one pending call. What the context does
//! during that call is played apart, as a *re-entry*: from the functions and cells that it has then, through any number
//! of whole calls. Each position that this reaches is an *exit*, in which the context may end the pending call. An exit
//! remembers the slots and cells that the re-entry began with, so it says how they have changed.

use super::invariant::Invariant;
use super::position::Position;
use super::shape::{Reader, Reading, Shape};
use super::symbol::Symbol;
use super::turn::{Outcome, Turn};
use super::{Game, Gap, Side};
use crate::check::solver::Formula;
use crate::syntax::{Cell, Type};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::collections::{BTreeSet, VecDeque};
use std::rc::Rc;

/// A turn that splits more often than this is probably a recursion over an unknown, and has no last case.
const MOST_SPLITS: u32 = 300;
/// With more shapes than this, or a shape with more functions, something is probably growing without end.
const MOST_SHAPES: usize = 400;
const MOST_FUNCTIONS: usize = 40;

/// How much an attempt tells apart. More proves more, and costs more.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    /// Positions are kept apart by the constant in a slot, until it has held more than this many.
    pub constants: usize,
    pub guesses_inequalities: bool,
    pub forgets_lists: bool,
}

pub(super) enum Unproved {
    /// The sides differ in some position that an invariant allows, which may be one that no play reaches.
    Mismatch,
    Gap(Gap),
}

impl From<Gap> for Unproved {
    fn from(gap: Gap) -> Unproved {
        Unproved::Gap(gap)
    }
}

type Attempt<T = ()> = Result<T, Unproved>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct NodeId(usize);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ReentryId(usize);

/// All the positions with one shape whose slots an invariant allows. The first slots are those of the beginning.
struct Node {
    reentry: Option<ReentryId>,
    shape: Rc<Shape>,
    invariant: Invariant,
    is_pending: bool,
    is_queued: bool,
}

/// The nodes of one shape.
struct Class {
    /// For each slot, the constants that it has held; `None` once it no longer keeps nodes apart.
    constants: Vec<Option<BTreeSet<BigInt>>>,
    nodes: FxHashMap<Vec<Option<BigInt>>, NodeId>,
}

struct Reentry {
    slots: Vec<Type>,
    cells: [usize; 2],
    /// The nodes in whose pending call it happens.
    callers: Vec<NodeId>,
    exits: Vec<NodeId>,
}

/// What a re-entry began with.
#[derive(Default)]
struct Beginning {
    reentry: Option<ReentryId>,
    slots: Vec<Symbol>,
    cells: [Vec<Cell>; 2],
}

struct Proof<'a> {
    game: &'a mut Game,
    precision: Precision,
    blank: Position,
    nodes: Vec<Node>,
    classes: FxHashMap<(Option<ReentryId>, Rc<Shape>), Class>,
    reentries: Vec<Reentry>,
    reentry_ids: FxHashMap<Shape, ReentryId>,
    /// The nodes that are new, or weaker than when they were last played from.
    queue: VecDeque<NodeId>,
}

impl Game {
    pub(super) fn prove(&mut self, opening: &Turn, precision: Precision) -> Attempt {
        let blank = Position::new(opening.position.runtimes.each_ref().map(|runtime| runtime.blank()));
        let (nodes, classes, reentries, reentry_ids, queue) = Default::default();
        let mut proof = Proof { game: self, precision, blank, nodes, classes, reentries, reentry_ids, queue };
        proof.play(vec![opening.clone()], &Beginning::default())?;
        while let Some(node) = proof.queue.pop_front() {
            proof.nodes[node.0].is_queued = false;
            proof.play_from(node)?;
        }
        Ok(())
    }

    /// Gives `arrive` the position that each case of the turns ends in.
    pub(super) fn for_each_case<T>(
        owner: &mut T,
        game: fn(&mut T) -> &mut Game,
        mut turns: Vec<Turn>,
        mut arrive: impl FnMut(&mut T, Position) -> Attempt,
    ) -> Attempt {
        while let Some(turn) = turns.pop() {
            if turn.splits > MOST_SPLITS {
                return Err(Gap::Unbounded.into());
            }
            let outcome = game(owner).advance(turn)?;
            game(owner).gap.take().map_or(Ok(()), Err)?;
            match outcome {
                Outcome::Split(cases) => turns.extend(cases),
                Outcome::Position(position) => arrive(owner, *position)?,
                Outcome::Differ(..) => return Err(Unproved::Mismatch),
                Outcome::BothLoop => {}
            }
        }
        Ok(())
    }
}

impl Proof<'_> {
    fn play(&mut self, turns: Vec<Turn>, beginning: &Beginning) -> Attempt {
        Game::for_each_case(self, |proof| proof.game, turns, |proof, position| proof.arrive(position, beginning))
    }

    fn arrive(&mut self, mut position: Position, beginning: &Beginning) -> Attempt {
        if self.precision.forgets_lists {
            self.game.forget_lists(&mut position)?;
        }
        let parts = self.game.separate(position, &beginning.cells, true)?;
        for part in parts.separate {
            self.record(part, &Beginning::default())?;
        }
        self.record(parts.anchored, beginning)
    }

    /// Makes some node cover the position.
    fn record(&mut self, mut position: Position, beginning: &Beginning) -> Attempt {
        let (reentry, is_pending) = (beginning.reentry, !position.pending.is_empty());
        if reentry.is_none() && !is_pending && position.functions.is_empty() {
            return Ok(());
        }
        position.knowledge.find_equations(&mut self.game.solver)?;
        if reentry.is_none() && self.game.is_identical(&position)? {
            return Ok(());
        }
        if self.classes.len() > MOST_SHAPES || position.functions.len() > MOST_FUNCTIONS {
            return Err(Gap::Unbounded.into());
        }
        let mut reader = Reader::new(self.game, &position, &Side::BOTH);
        reader.pin(&beginning.cells);
        let (reading, knowledge) = (reader.whole()?, &position.knowledge);
        let remembered =
            beginning.slots.iter().map(|it| Ok(Symbol { number: knowledge.normal(&it.number)?, ..it.clone() }));
        let slots = remembered.chain(reading.slots.into_iter().map(Ok)).collect::<Result<Vec<_>, Gap>>()?;

        let shape = Rc::new(reading.shape);
        let new_class = || Class { constants: vec![Some(BTreeSet::new()); slots.len()], nodes: FxHashMap::default() };
        let class = self.classes.entry((reentry, shape.clone())).or_insert_with(new_class);
        let constants = class.constants_of(&slots, self.precision.constants);
        if let Some(&known) = class.nodes.get(&constants) {
            let node = &mut self.nodes[known.0];
            if self.game.weaken(&mut node.invariant, knowledge, &slots) && !std::mem::replace(&mut node.is_queued, true)
            {
                self.queue.push_back(known);
            }
            return Ok(());
        }
        let is_compared = |&index: &usize| self.precision.guesses_inequalities && constants[index].is_none();
        let compared: Vec<usize> = (0..slots.len()).filter(is_compared).collect();
        let (invariant, new) = (self.game.invariant_of(knowledge, &slots, &compared), NodeId(self.nodes.len()));
        class.nodes.insert(constants, new);
        self.nodes.push(Node { reentry, shape, invariant, is_pending, is_queued: true });
        self.queue.push_back(new);
        reentry.filter(|_| !is_pending).inspect(|id| self.reentries[id.0].exits.push(new));
        Ok(())
    }

    /// Any position of the node.
    fn instance(&mut self, node: NodeId) -> Attempt<(Position, Beginning)> {
        let (Node { reentry, shape, invariant, .. }, mut position) = (&self.nodes[node.0], self.blank.clone());
        let numbers = self.game.any_instance(invariant, &mut position.knowledge)?;
        let (types, counts) =
            reentry.map_or((&[][..], [0; 2]), |id| (&self.reentries[id.0].slots, self.reentries[id.0].cells));
        let (remembered, own) = numbers.split_at_checked(types.len()).ok_or(Gap::Failure)?;
        let cells = Side::BOTH.map(|side| (0..counts[side]).map(|_| position.runtimes[side].store.reserve()).collect());
        self.game.build(&mut position, shape, own, Clone::clone(&cells))?;
        let slots = types.iter().zip(remembered).map(|(ty, number)| Symbol { ty: ty.clone(), number: number.clone() });
        Ok((position, Beginning { reentry: *reentry, slots: slots.collect(), cells }))
    }

    fn play_from(&mut self, node: NodeId) -> Attempt {
        let (position, beginning) = self.instance(node)?;
        if !self.nodes[node.0].is_pending {
            let calls = self.game.calls(&position)?;
            self.play(calls, &beginning)?;
            let callers = beginning.reentry.map(|id| self.reentries[id.0].callers.clone()).unwrap_or_default();
            return callers.into_iter().try_for_each(|caller| self.resume(caller, node));
        }
        if position.functions.is_empty() || position.pending.iter().any(|pending| pending.awaited.is_input) {
            let answers = self.game.answers(&position)?;
            return self.play(answers, &beginning);
        }
        let Reading { shape, slots, cells, .. } = self.read_for_reentry(&position)?;
        let id = *self.reentry_ids.entry(shape).or_insert(ReentryId(self.reentries.len()));
        if id.0 == self.reentries.len() {
            let (slots, cells) = (slots.iter().map(|slot| slot.ty.clone()).collect(), cells.each_ref().map(Vec::len));
            self.reentries.push(Reentry { slots, cells, callers: Vec::new(), exits: Vec::new() });
        }
        let callers = &mut self.reentries[id.0].callers;
        callers.extend((!callers.contains(&node)).then_some(node));
        self.record(Position { pending: Vec::new(), ..position }, &Beginning { reentry: Some(id), slots, cells })?;
        // An exit that is queued will come to its callers by itself.
        let exits = self.reentries[id.0].exits.iter().copied().filter(|exit| !self.nodes[exit.0].is_queued);
        exits.collect::<Vec<_>>().into_iter().try_for_each(|exit| self.resume(node, exit))
    }

    /// All that the context has. It may pass on an object that only the pending call holds.
    fn read_for_reentry(&mut self, position: &Position) -> Result<Reading, Gap> {
        let mut reader = Reader::new(self.game, position, &Side::BOTH);
        position.functions.iter().try_for_each(|function| reader.function(function))?;
        position.objects.iter().try_for_each(|object| reader.object(object))?;
        reader.finish()
    }

    /// Ends the caller's pending call, after a re-entry that has come to this exit.
    fn resume(&mut self, caller: NodeId, exit: NodeId) -> Attempt {
        self.game.check_budget()?;
        let (mut position, beginning) = self.instance(caller)?;
        let before = self.read_for_reentry(&position)?;
        let exit = &self.nodes[exit.0];
        let numbers = self.game.any_instance(&exit.invariant, &mut position.knowledge)?;
        let (remembered, own) = numbers.split_at_checked(before.slots.len()).ok_or(Gap::Failure)?;
        for (slot, remembered) in before.slots.iter().zip(remembered) {
            position.knowledge.assume(&Formula::equal(&slot.number, remembered))?;
        }
        if !position.knowledge.allows(&mut self.game.solver, &Formula::truth(true)) {
            return Ok(());
        }
        #[cfg(test)]
        if super::tests::is_planted(super::tests::Fault::NothingChangesDuringCallbacks) {
            let answers = self.game.answers(&position)?;
            return self.play(answers, &beginning);
        }
        (position.functions, position.objects) = (Vec::new(), Vec::new());
        self.game.build(&mut position, &exit.shape, own, before.cells)?;
        let answers = self.game.answers(&position)?;
        self.play(answers, &beginning)
    }
}

impl Class {
    /// Those by which a position with these slots is kept apart from others.
    fn constants_of(&mut self, slots: &[Symbol], most: usize) -> Vec<Option<BigInt>> {
        let note = |(held, slot): (&mut Option<BTreeSet<BigInt>>, &Symbol)| {
            let constant = slot.number.as_constant();
            held.iter_mut().for_each(|held| held.extend(constant.clone()));
            held.take_if(|held| constant.is_none() || held.len() > most);
            constant.filter(|_| held.is_some())
        };
        self.constants.iter_mut().zip(slots).map(note).collect()
    }
}
