//! Looks for a play that tells the terms apart, the shortest first.
//!
//! Nothing is generalised here, so each play can really happen. A position that has been met before is not played
//! again, and if none is left the terms are equivalent.

use super::play::Difference;
use super::position::{Position, Runtime};
use super::shape::{Reader, Reading, Shape};
use super::turn::{Outcome, Turn};
use super::{Game, Gap, Side};
use crate::check::solver::{Formula, Polynomial, Unknown};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// What a call costs beyond 1 for each pending one, and what raising does. Most differences need neither.
const COST_OF_NESTING: u32 = 2;
const COST_OF_RAISING: u32 = 1;
/// The turns that may wait, which bounds the memory.
const MOST_WAITING: usize = 400_000;

/// The number of the context's moves and of the case splits in a play.
pub(in crate::check::equiv) type Length = u32;

/// A position up to the names of its unknowns.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    shape: Shape,
    slots: Vec<Polynomial>,
    facts: BTreeSet<Formula>,
    waiting_updates: [usize; 2],
}

pub(super) struct Search {
    /// By their cost.
    turns: BTreeMap<u32, VecDeque<(Length, Turn)>>,
    waiting: usize,
    met: FxHashSet<Key>,
    bound: Option<Length>,
    /// The length of the shortest play that was left out.
    shortest_left_out: Option<Length>,
    /// The first reason why some play was not followed exactly.
    pub gap: Option<Gap>,
}

impl Search {
    pub fn new(opening: Turn, bound: Option<Length>) -> Search {
        let (turns, met) = Default::default();
        let mut search = Search { turns, waiting: 0, met, bound, shortest_left_out: None, gap: None };
        search.add(0, 0, opening);
        search
    }

    fn add(&mut self, cost: u32, length: Length, turn: Turn) {
        if self.bound.is_some_and(|bound| length > bound) || self.waiting >= MOST_WAITING {
            return self.leave_out(length);
        }
        self.waiting += 1;
        self.turns.entry(cost).or_default().push_back((length, turn));
    }

    fn leave_out(&mut self, length: Length) {
        self.shortest_left_out = Some(self.shortest_left_out.map_or(length, |other| other.min(length)));
    }

    /// Every play up to this length has been followed; `None` if there is no other.
    pub fn complete_up_to(&self) -> Option<Length> {
        let waiting = self.turns.values().flatten().map(|(length, _)| *length);
        waiting.chain(self.shortest_left_out).min().map(|shortest| shortest.saturating_sub(1))
    }

    /// Goes on until a play may tell the terms apart, or the work reaches `pause`.
    pub fn next_difference(&mut self, game: &mut Game, pause: u64) -> Option<(Position, Difference)> {
        while game.spent() < pause && game.check_budget().is_ok() {
            let mut cheapest = self.turns.first_entry()?;
            let cost = *cheapest.key();
            let Some((length, turn)) = cheapest.get_mut().pop_front() else {
                cheapest.remove();
                continue;
            };
            self.waiting -= 1;
            let advanced = game.advance(turn);
            self.gap = self.gap.or(game.gap.take());
            let followed = match advanced {
                Ok(Outcome::Differ(position, difference)) => return Some((*position, difference)),
                Ok(Outcome::Split(cases)) => {
                    cases.into_iter().for_each(|case| self.add(cost + 1, length + 1, case));
                    Ok(())
                }
                Ok(Outcome::Position(position)) => self.arrive(game, *position, cost + 1, length + 1),
                Ok(Outcome::BothLoop) => Ok(()),
                Err(gap) => Err(gap),
            };
            if let Err(gap) = followed {
                self.leave_out(length);
                self.gap = self.gap.or(Some(gap).filter(|&gap| gap != Gap::Budget));
            }
        }
        None
    }

    fn arrive(&mut self, game: &mut Game, mut position: Position, cost: u32, length: Length) -> Result<(), Gap> {
        position.knowledge.forget_applications();
        // An update joins all the parts, and so does a line that is awaited: the context cannot act before it comes.
        let is_whole = position.has_waiting_update() || position.pending.iter().any(|it| it.awaited.is_input);
        let parts = match is_whole {
            true => Ok(vec![position.clone()]),
            false => game
                .separate(position.clone(), &Default::default(), false)
                .map(|parts| std::iter::once(parts.anchored).chain(parts.separate).collect()),
        };
        for mut part in self.unless_opaque(parts)?.unwrap_or_else(|| vec![position]) {
            let is_new = self.meet(game, &mut part);
            if self.unless_opaque(is_new)? == Some(false) {
                continue;
            }
            let nested = cost + COST_OF_NESTING * part.pending.len() as u32;
            game.calls(&part)?.into_iter().for_each(|turn| self.add(nested, length, turn));
            let mut answers = game.answers(&part)?;
            let raising = answers.pop();
            answers.into_iter().for_each(|turn| self.add(cost, length, turn));
            raising.into_iter().for_each(|turn| self.add(cost + COST_OF_RAISING, length, turn));
        }
        Ok(())
    }

    /// A position that holds a package has no shape, but can still be played.
    fn unless_opaque<T>(&mut self, result: Result<T, Gap>) -> Result<Option<T>, Gap> {
        match result {
            Err(gap @ (Gap::Opaque | Gap::Rebinding)) => {
                self.gap.get_or_insert(gap);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// Drops the objects that nothing reaches, and says whether the position is worth playing.
    fn meet(&mut self, game: &mut Game, position: &mut Position) -> Result<bool, Gap> {
        if (position.functions.is_empty() && position.pending.is_empty()) || game.is_identical(position)? {
            return Ok(false);
        }
        // The key has only some of the facts, so a position that the others rule out must not stand in for its like.
        if !position.knowledge.allows(&mut game.solver, &Formula::truth(true)) {
            return Ok(false);
        }
        let Reading { shape, slots, objects, .. } = Reader::new(game, position, &Side::BOTH).whole()?;
        position.objects = objects;

        let mut names: FxHashMap<Unknown, Unknown> = FxHashMap::default();
        let rename = |names: &mut FxHashMap<_, _>, unknown| {
            let next = Unknown(names.len() as u32);
            Polynomial::unknown(*names.entry(unknown).or_insert(next))
        };
        let slots = slots.iter().map(|slot| slot.number.substitute(&mut |unknown| rename(&mut names, unknown)));
        let slots = slots.collect::<Option<Vec<_>>>().ok_or(Gap::Arithmetic)?;
        let mut others: Vec<_> = position.knowledge.facts().iter().map(|fact| (fact, fact.unknowns())).collect();
        let mut facts = BTreeSet::new();
        while let Some(at) = others.iter().position(|(_, unknowns)| unknowns.iter().any(|it| names.contains_key(it))) {
            game.work += 20 + at as u64;
            let fact = others.remove(at).0.substitute(&mut |unknown| rename(&mut names, unknown));
            facts.insert(fact.ok_or(Gap::Arithmetic)?);
        }
        game.work += 10 * (slots.len() + others.len()) as u64;
        let waiting_updates = position.runtimes.each_ref().map(Runtime::waiting_updates);
        Ok(self.met.insert(Key { shape, slots, facts, waiting_updates }))
    }
}
