//! Moves one lane, or three together, to any row.
//!
//! A row is one step of a lone lane. Of three, those that are about to give a name its value move first, and then all
//! move together, so that they stay level. Going back replays from a copy kept on the way, which runs being
//! deterministic allows. The copies thin out with distance, so a long run keeps few.

use super::keyboard::Keyboard;
use super::lane::{Kind, Lane};
use crate::engine::{Rule, Strategy};
use crate::program::Program;
use crate::render::{RuleFilter, View};
use crate::run::{Options, Trace};

/// The fewest rows between two copies.
const STRIDE: u64 = 256;

/// All that decides a run and its view, but for the strategy.
pub(super) struct Setup {
    pub program: Program,
    pub options: Options,
    /// Where `read_line` gets its lines, unless they are piped in.
    pub keyboard: Option<Keyboard>,
    pub view: View,
    pub collects: bool,
}

#[derive(Clone)]
pub(super) enum Goal {
    Row(u64),
    /// The next row that `--hide` does not hide.
    Shown,
    Rule(RuleFilter),
    /// The row before an update.
    Update,
    /// The first row with this many steps that every strategy takes.
    Level(u64),
    End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    Reached,
    Ended,
    NeedsInput,
}

#[derive(Clone)]
pub(super) struct Moment {
    pub row: u64,
    pub lanes: Vec<Lane>,
    /// The last row before this one that is not hidden.
    pub shown_before: u64,
    is_shown: bool,
    /// Its steps were kept, so that it can be drawn.
    is_watched: bool,
}

pub(super) struct Timeline {
    pub now: Moment,
    /// By rising row, from row 0.
    copies: Vec<Moment>,
    /// One more, close to where the user is.
    near: Moment,
}

impl Timeline {
    pub fn new(setup: &Setup, strategies: &[&'static dyn Strategy]) -> Timeline {
        let trace = |strategy| Trace { collects: setup.collects, ..setup.program.trace(strategy, &setup.options) };
        let lanes = strategies.iter().map(|&strategy| Lane::new(trace(strategy))).collect();
        let now = Moment { row: 0, lanes, shown_before: 0, is_shown: true, is_watched: true };
        Timeline { copies: vec![now.clone()], near: now.clone(), now }
    }

    /// Call this once before `approach`, for each goal.
    pub fn aim(&mut self, goal: &Goal) {
        match *goal {
            Goal::Row(row) if row < self.now.row || (row == self.now.row && !self.now.is_watched) => {
                let earlier = self.copies.iter().chain([&self.near]).filter(|copy| copy.row < row);
                self.now = earlier.max_by_key(|copy| copy.row).unwrap_or(&self.copies[0]).clone();
            }
            Goal::Row(_) => {}
            _ => self.near = self.now.clone(),
        }
    }

    /// Goes at most one row towards the goal. Only a `Goal::Row` that is reached leaves a moment fit to be drawn.
    pub fn approach(&mut self, goal: &Goal, setup: &Setup) -> Option<Stop> {
        let is_reached = match *goal {
            Goal::Row(row) => self.now.row == row,
            Goal::Update => self.now.at_update().is_some(),
            Goal::Level(steps) => self.now.lanes.iter().any(|lane| lane.shared_steps >= steps),
            Goal::Shown | Goal::Rule(_) | Goal::End => false,
        };
        let kind = self.now.next_kind();
        let is_waiting = |lane: &Lane| {
            let is_known = setup.keyboard.as_ref().is_none_or(|keyboard| keyboard.has(&lane.world().input));
            lane.next.kind == Kind::ReadLine && !is_known
        };
        match kind {
            _ if is_reached => return Some(Stop::Reached),
            Kind::Nothing => return Some(Stop::Ended),
            Kind::Other if self.now.lanes.iter().any(is_waiting) => return Some(Stop::NeedsInput),
            _ => {}
        }
        self.keep_copy(goal);
        let watched = matches!(*goal, Goal::Row(row) if row == self.now.row + 1);
        let rules = self.now.advance(kind == Kind::Naming, watched, &setup.view.hide);
        match goal {
            Goal::Shown => !rules.is_empty() && self.now.is_shown,
            Goal::Rule(wanted) => rules.iter().any(|rule| wanted.has(rule.0)),
            _ => false,
        }
        .then_some(Stop::Reached)
    }

    fn keep_copy(&mut self, goal: &Goal) {
        let row = self.now.row;
        if self.copies.last().is_some_and(|last| row >= last.row + STRIDE.max(last.row / 8)) {
            self.copies.push(self.now.clone());
        }
        if matches!(*goal, Goal::Row(target) if target == row + STRIDE) {
            self.near = self.now.clone();
        }
    }
}

impl Moment {
    /// `Naming`, `Nothing`, or else `Other`.
    fn next_kind(&self) -> Kind {
        let kinds = || self.lanes.iter().map(|lane| lane.next.kind);
        match (kinds().any(|kind| kind == Kind::Naming), kinds().all(|kind| kind == Kind::Nothing)) {
            (true, _) => Kind::Naming,
            (_, true) => Kind::Nothing,
            _ => Kind::Other,
        }
    }

    pub fn is_over(&self) -> bool {
        self.next_kind() == Kind::Nothing
    }

    /// A lane whose step in the next row is an update.
    pub fn at_update(&self) -> Option<&Lane> {
        self.lanes.iter().find(|lane| lane.next.kind == Kind::Update).filter(|_| self.next_kind() == Kind::Other)
    }

    /// Gives the rules used. If there are none, a lane has ended instead, and the row is the same.
    fn advance(&mut self, only_naming: bool, watched: bool, hidden: &RuleFilter) -> Vec<Rule> {
        let mut rules = Vec::new();
        for lane in &mut self.lanes {
            lane.step = None;
            if lane.next.kind != Kind::Nothing && (lane.next.kind == Kind::Naming) == only_naming {
                rules.extend(lane.advance(watched));
            }
            if watched {
                lane.notice_end();
            }
        }
        self.is_watched = watched && !rules.is_empty();
        if !rules.is_empty() {
            self.shown_before = if self.is_shown { self.row } else { self.shown_before };
            self.is_shown = rules.iter().any(|rule| !hidden.has(rule.0));
            self.row += 1;
        }
        rules
    }
}
