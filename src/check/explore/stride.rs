//! One edge of the graph: a chosen move, and the steps after it whose order cannot matter.
//!
//! A step that touches only its own thread's term commutes with every step of the others, and with a waiting module
//! update too if it changes nothing that the update sees. So it can be taken at once, and no outcome is lost. A long
//! run of such steps is broken off, so that the other threads get their turns.

use super::Path;
use super::exposure::Exposure;
use super::next::Next;
use super::walk::{Commons, Pace, Walk};
use crate::engine::Rule;
use crate::extension::io::Choice;
use crate::extension::{End, Move};

/// The most steps that one thread takes unasked along an edge. Those along a chain of names do not count, so that
/// edges end in the same places however long the chain has grown.
const LONGEST: u32 = 256;

#[derive(Clone)]
pub(super) struct Stride {
    pub walk: Walk,
    pub rule: Option<Rule>,
    pub choices: Path,
    pub end: Option<End>,
    /// For each thread.
    allowances: Vec<u32>,
}

impl Stride {
    /// `chosen` is `None` where the run ends without a step. `is_choice` says whether there were other moves.
    pub fn along(
        walk: Walk,
        chosen: Option<&Move>,
        is_choice: bool,
        every_step: bool,
        commons: &mut Commons,
    ) -> Stride {
        let allowances = vec![LONGEST; walk.paces.len()];
        let mut stride = Stride { walk, rule: None, choices: Path::default(), end: None, allowances };
        if let Some(chosen) = chosen {
            let is_unasked = matches!(*chosen, Move::Step(thread) if !every_step && stride.hurry(thread, commons));
            if !is_unasked && stride.end.is_none() {
                for thread in chosen.threads() {
                    stride.walk.paces[thread] = Pace { recurs: stride.walk.paces[thread].recurs, ..Pace::default() };
                }
                stride.end = stride.take(chosen, is_choice, commons).err();
            }
        }
        // A thread that stops to wait may leave another as the only one that can move.
        while !every_step && (0..stride.allowances.len()).any(|thread| stride.hurry(thread, commons)) {}
        stride.end = stride.end.take().or_else(|| stride.walk.run.configuration.moves().err());
        stride
    }

    fn take(&mut self, chosen: &Move, is_choice: bool, commons: &mut Commons) -> Result<(), End> {
        let taken = self.walk.take(chosen, commons);
        if is_choice {
            self.choices.push(Choice::of(chosen, &self.walk.run.configuration.threads), 1);
        }
        self.rule.get_or_insert(taken?);
        Ok(())
    }

    /// Takes the steps of a thread that need no choice, and says whether there were any.
    fn hurry(&mut self, thread: usize, commons: &mut Commons) -> bool {
        let Pace { is_held, spins, .. } = self.walk.paces[thread];
        let moves = if self.end.is_none() && !spins { self.walk.run.configuration.moves().ok() } else { None };
        let Some(moves) = moves.filter(|moves| moves.contains(&Move::Step(thread))) else { return false };
        let (is_alone, before) = (moves.len() == 1, self.walk.steps);
        if is_alone || (!is_held && self.walk.outlook.updated.is_empty()) {
            self.run_on(thread, is_alone, u64::MAX, commons);
        } else if !is_held {
            self.run_on_unseen(thread, commons);
        }
        self.walk.steps > before
    }

    /// The same, as far as no waiting module update can tell.
    ///
    /// Until a thread looks up a field of an updated module, its steps only ever lessen what it asks of the types, and
    /// what old code and old values it holds. So if two moments look the same, so do all between them.
    fn run_on_unseen(&mut self, thread: usize, commons: &mut Commons) {
        let outlook = self.walk.outlook.clone();
        self.walk.run.configuration.world.take_lookups(&outlook.updated);
        let mut furthest = self.clone();
        let has_looked_up = furthest.run_on(thread, false, u64::MAX, commons);
        // The most steps that may be unseen.
        let mut most = furthest.walk.steps - self.walk.steps - u64::from(has_looked_up);
        let is_blind = !outlook.checks_types() && outlook.replaced.is_empty();
        let exposure = |stride: &mut Stride| {
            let configuration = &mut stride.walk.run.configuration;
            let thread = &mut configuration.threads[thread].thread;
            thread.refocus(&configuration.world);
            Exposure::of(&configuration.world, thread, &outlook)
        };
        let start = if is_blind || most == 0 { None } else { exposure(self) };
        let is_unseen = |stride: &mut Stride| is_blind || (start.is_some() && exposure(stride) == start);
        if !has_looked_up && (most == 0 || is_unseen(&mut furthest)) {
            return *self = furthest;
        }
        let mut tried = most;
        while most > 0 && (is_blind || start.is_some()) {
            let mut further = self.clone();
            further.run_on(thread, false, tried, commons);
            if is_unseen(&mut further) {
                (*self, most) = (further, most - tried);
            } else {
                most = tried - 1;
            }
            tried = most.div_ceil(2);
        }
        self.walk.paces[thread].is_held = true;
    }

    /// Takes up to `most` steps of a thread, which must be local unless it `is_alone`. Among other threads it also
    /// stops after a step that has looked up a field of an updated module, and then says so.
    fn run_on(&mut self, thread: usize, is_alone: bool, most: u64, commons: &mut Commons) -> bool {
        let (step, outlook) = (Move::Step(thread), self.walk.outlook.clone());
        let last = self.walk.steps.saturating_add(most).min(commons.most_steps);
        while self.walk.steps < last && self.walk.run.configuration.moves().is_ok_and(|moves| moves.contains(&step)) {
            let configuration = &mut self.walk.run.configuration;
            let next =
                Next::of(&mut configuration.threads[thread].thread, &configuration.world, &outlook, &commons.survey);
            if next != Next::Alias && self.allowances[thread] == 0 {
                break;
            }
            let is_back = matches!(next, Next::Call(outline) if self.walk.is_back(thread, outline, commons));
            let pace = &mut self.walk.paces[thread];
            pace.spins = is_back && !pace.laps.has_shown;
            pace.recurs |= is_back;
            pace.is_held = !is_alone && matches!(next, Next::Shared | Next::Shown);
            if pace.spins || pace.is_held || (pace.recurs && next == Next::Shown) {
                break;
            }
            pace.laps.has_shown |= next == Next::Shown;
            if let Err(end) = self.walk.take(&step, commons).map(|rule| self.rule.get_or_insert(rule)) {
                // A failure ends the other threads too, so its moment is a choice. The thread is as it was.
                self.walk.paces[thread].is_held = true;
                self.end = is_alone.then_some(end);
                break;
            }
            self.allowances[thread] -= u32::from(next != Next::Alias);
            if !is_alone {
                self.choices.push(Choice::of(&step, &self.walk.run.configuration.threads), 1);
                if !outlook.updated.is_empty() && self.walk.run.configuration.world.take_lookups(&outlook.updated) {
                    return true;
                }
            }
        }
        false
    }
}
