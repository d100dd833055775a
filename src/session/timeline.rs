//! Moves one run, or several together, to any row.
//!
//! Going back replays from a copy kept on the way, which runs being deterministic allows. The copies thin out with
//! distance, so a long run keeps few.

use super::lane::Lane;
use crate::engine::Rule;
use crate::engine::runner::Limit;
use crate::run::engine::Next;
use crate::run::{Filter, Outcome, RuleFilter, Run};
use crate::syntax::Diagnostic;
use std::fmt;

/// The fewest rows between two copies.
const STRIDE: u64 = 256;

#[derive(Clone)]
pub(crate) enum Goal {
    Row(u64),
    /// The next row that is not hidden.
    Shown,
    Rule(RuleFilter),
    /// The row before an update.
    Update,
    /// The first row with this many steps that every strategy takes.
    Level(u64),
    End,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arrival {
    Reached,
    Ended,
    NeedsInput,
}

#[derive(Clone)]
pub(crate) struct Moment {
    pub row: u64,
    pub lanes: Vec<Lane>,
    /// The last row before this one that is not hidden.
    pub shown_before: u64,
    is_shown: bool,
    /// Its steps were kept, so that it can be drawn.
    is_watched: bool,
}

/// One run, or several kept level, that can be taken forward and back.
///
/// A row is one step of a lone run. Of several, those that are about to give a name its value move first, and then all
/// move together.
///
/// ```
/// use calc::session::Timeline;
/// use calc::{Options, Program, strategy};
///
/// let program = Program::parse("1 + 2 + 3")?;
/// let mut timeline = Timeline::new([program.start(strategy::Redex, &Options::default())]);
/// assert_eq!(timeline.go_to(100), 2);
/// timeline.go_to(1);
/// assert!(timeline.runs().all(|run| run.look().is_ok_and(|step| step.to_string().contains("«3» + 3"))));
/// # Ok::<(), calc::Diagnostic>(())
/// ```
pub struct Timeline {
    pub(crate) now: Moment,
    /// The rows of these rules are passed over.
    pub(crate) hidden: Filter,
    /// Input that has not come is asked for, and not taken to have ended.
    pub(crate) asks_for_input: bool,
    /// By rising row, from row 0.
    copies: Vec<Moment>,
    /// One more, close to where the user is.
    near: Moment,
    /// Once the runs have been seen to end of themselves.
    last_row: Option<u64>,
}

impl fmt::Debug for Timeline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Timeline").field("row", &self.row()).finish_non_exhaustive()
    }
}

impl Timeline {
    /// Row 0 is where the runs stand.
    pub fn new(runs: impl IntoIterator<Item = Run>) -> Timeline {
        let lanes = runs.into_iter().map(Lane::new).collect();
        let now = Moment { row: 0, lanes, shown_before: 0, is_shown: true, is_watched: true };
        Timeline {
            hidden: Filter::default(),
            asks_for_input: false,
            copies: vec![now.clone()],
            near: now.clone(),
            last_row: None,
            now,
        }
    }

    /// The row that it is at.
    pub fn row(&self) -> u64 {
        self.now.row
    }

    /// The runs as they are at that row, to be looked at. Their reports leave out what [`output`](Timeline::output) and
    /// [`warnings`](Timeline::warnings) give.
    pub fn runs(&self) -> impl Iterator<Item = &Run> {
        self.now.lanes.iter().map(|lane| &lane.run)
    }

    /// For each run, the last 500 lines that it has printed by this row.
    pub fn output(&self) -> impl Iterator<Item = Vec<String>> {
        self.now.lanes.iter().map(|lane| lane.output().collect())
    }

    /// For each run, the warnings of this row.
    pub fn warnings(&self) -> impl Iterator<Item = &[Diagnostic]> {
        self.now.lanes.iter().map(|lane| lane.warnings.as_slice())
    }

    /// Goes forward or back to a row, or to the last if the runs end before it, and says which.
    pub fn go_to(&mut self, row: u64) -> u64 {
        self.aim(&Goal::Row(row));
        loop {
            match self.approach(&Goal::Row(row)) {
                Some(Arrival::Reached) => return row,
                Some(_) if self.now.limit() == Some(Limit::Interrupted) => return self.row(),
                Some(_) => return self.go_to(self.row().min(row.saturating_sub(1))),
                None => {}
            }
        }
    }

    /// Call this once before `approach`, for each goal.
    pub(crate) fn aim(&mut self, goal: &Goal) {
        match *goal {
            Goal::Row(row) if row < self.now.row || (row == self.now.row && !self.now.is_watched) => {
                let earlier = self.copies.iter().chain([&self.near]).filter(|copy| copy.row < row);
                self.now = earlier.max_by_key(|copy| copy.row).unwrap_or(&self.copies[0]).clone();
            }
            Goal::Row(row) => {
                let later = self.copies.iter().rfind(|copy| (self.now.row + 1..row).contains(&copy.row));
                if let Some(copy) = later {
                    self.now = copy.clone();
                }
            }
            _ => self.near = self.now.clone(),
        }
    }

    /// Goes at most one row towards the goal. Only a `Goal::Row` that is reached leaves a moment fit to be drawn.
    pub(crate) fn approach(&mut self, goal: &Goal) -> Option<Arrival> {
        let is_reached = match *goal {
            Goal::Row(row) => self.now.row == row,
            Goal::Update => self.now.at_update().is_some(),
            Goal::Level(steps) => self.now.lanes.iter().any(|lane| lane.shared_steps >= steps),
            Goal::Shown | Goal::Rule(_) | Goal::End => false,
        };
        let kind = self.now.next_kind();
        let is_waiting = |lane: &mut Lane| lane.next.is_some() && lane.run.0.engine.awaits_input();
        match kind {
            _ if is_reached => {
                if self.last_row == Some(self.now.row) && matches!(goal, Goal::Row(_)) {
                    self.now.lanes.iter_mut().for_each(Lane::end);
                }
                return Some(Arrival::Reached);
            }
            None => {
                self.last_row = self.now.limit().is_none().then_some(self.now.row);
                return Some(Arrival::Ended);
            }
            Some(Next::Other) if self.asks_for_input && self.now.lanes.iter_mut().any(is_waiting) => {
                return Some(Arrival::NeedsInput);
            }
            _ => {}
        }
        self.keep_copy(goal);
        let watched = matches!(*goal, Goal::Row(row) if row == self.now.row + 1);
        let rules = self.now.advance(kind == Some(Next::Naming), watched, &self.hidden);
        match goal {
            Goal::Shown => !rules.is_empty() && self.now.is_shown,
            Goal::Rule(wanted) => rules.iter().any(|rule| wanted.has(*rule)),
            _ => false,
        }
        .then_some(Arrival::Reached)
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
    /// `Naming` if any lane is at such a step, and otherwise `Other`, until all have ended.
    fn next_kind(&self) -> Option<Next> {
        let kinds = || self.lanes.iter().filter_map(|lane| lane.next);
        kinds().find(|&kind| kind == Next::Naming).or(kinds().next().map(|_| Next::Other))
    }

    /// The limit at which some lane has stopped.
    pub fn limit(&self) -> Option<Limit> {
        self.lanes.iter().find_map(|lane| match lane.run.report()?.outcome {
            Outcome::Limit(limit) => Some(limit),
            _ => None,
        })
    }

    pub fn is_over(&self) -> bool {
        self.next_kind().is_none()
    }

    /// A lane whose step in the next row is an update.
    pub fn at_update(&self) -> Option<&Lane> {
        self.lanes.iter().find(|lane| lane.next == Some(Next::Update)).filter(|_| self.next_kind() == Some(Next::Other))
    }

    /// Gives the rules used. If there are none, a lane has ended instead, and the row is the same.
    fn advance(&mut self, only_naming: bool, watched: bool, hidden: &Filter) -> Vec<Rule> {
        let mut rules = Vec::new();
        for lane in &mut self.lanes {
            lane.rest();
            if lane.next.is_some_and(|next| (next == Next::Naming) == only_naming) {
                rules.extend(lane.advance(watched));
            }
            if watched {
                lane.notice_end();
            }
        }
        self.is_watched = watched && !rules.is_empty();
        if !rules.is_empty() {
            self.shown_before = if self.is_shown { self.row } else { self.shown_before };
            self.is_shown = rules.iter().any(|step| hidden.lets_through(*step));
            self.row += 1;
        }
        rules.into_iter().map(|step| step.rule).collect()
    }
}
