//! Several runs of one program, lined up on the steps that they share.
//!
//! Strategies differ in their binding steps (`let`, `inst` and the like), and take all others in the same order until
//! something is rebound. So binding steps get rows of their own, and every other step waits for its counterparts:
//!
//! ```text
//! let     inst    .
//! .       inst    .
//! proj    proj    proj     shared
//! ```

use crate::engine::Rule;
use crate::run::{Report, Step, Trace};
use crate::syntax::ThreadName;
use std::collections::VecDeque;
use std::ops::Range;

/// How many steps ahead to look for a counterpart, once the runs have parted.
const LOOK_AHEAD: usize = 48;

/// Gives rows as they are asked for. Each run's steps appear once, in order.
#[derive(Clone)]
pub(crate) struct Alignment {
    columns: Vec<Column>,
}

#[derive(Clone)]
pub(crate) struct Row {
    /// One place for each run; at least one is filled.
    pub steps: Vec<Option<Step>>,
    /// Every run takes this step: the same rule, at the same place in the program.
    pub is_shared: bool,
}

#[derive(Clone)]
struct Column {
    trace: Trace,
    ahead: VecDeque<Step>,
}

/// What a step has in common with its counterparts.
#[derive(PartialEq)]
struct Landmark {
    rule: Rule,
    thread: ThreadName,
    place: Option<Range<usize>>,
}

impl Rule {
    /// The three ends of an `update` count as one step.
    pub(super) fn family(self) -> Rule {
        if self.is_update() { Rule::UPDATE } else { self }
    }
}

impl Landmark {
    fn of(step: &Step) -> Landmark {
        let place = step.moved.first().and_then(|moved| Some(moved.form()?.ready.form.span.range()));
        Landmark { rule: step.rule.family(), thread: step.thread.clone(), place }
    }
}

impl Column {
    fn peek(&mut self, count: usize) -> impl Iterator<Item = &Step> {
        let missing = count.saturating_sub(self.ahead.len());
        self.ahead.extend(self.trace.by_ref().take(missing));
        self.ahead.iter().take(count)
    }

    /// How many steps that bind nothing come before the counterpart.
    fn distance_to(&mut self, landmark: &Landmark) -> Option<usize> {
        self.peek(LOOK_AHEAD).filter(|step| !step.rule.is_binding()).position(|step| Landmark::of(step) == *landmark)
    }
}

impl Alignment {
    pub fn new(traces: impl IntoIterator<Item = Trace>) -> Alignment {
        Alignment { columns: traces.into_iter().map(|trace| Column { trace, ahead: VecDeque::new() }).collect() }
    }

    /// The runs. Their terms are the starting ones only until the first row is taken.
    pub fn traces(&self) -> impl Iterator<Item = &Trace> {
        self.columns.iter().map(|column| &column.trace)
    }

    pub fn strategies(&self) -> Vec<String> {
        self.traces().map(|trace| trace.configuration().world.strategy.name().to_owned()).collect()
    }

    /// How each run ended, once the last row has been taken.
    pub fn reports(&self) -> Vec<Report> {
        self.traces().filter_map(Trace::report).cloned().collect()
    }

    /// Whether a run should hold its next step back, because another comes to the same step soon.
    fn waits(&mut self, column: usize, heads: &[Option<Landmark>]) -> bool {
        let Some(own) = &heads[column] else { return true };
        heads.iter().enumerate().any(|(other, head)| {
            let Some(head) = head.as_ref().filter(|head| *head != own) else { return false };
            let back = self.columns[column].distance_to(head).unwrap_or(usize::MAX);
            self.columns[other].distance_to(own).is_some_and(|distance| (distance, other) < (back, column))
        })
    }
}

impl Iterator for Alignment {
    type Item = Row;

    fn next(&mut self) -> Option<Row> {
        let heads: Vec<_> = self.columns.iter_mut().map(|column| column.peek(1).next().map(Landmark::of)).collect();
        let mut goes: Vec<bool> =
            heads.iter().map(|head| head.as_ref().is_some_and(|head| head.rule.is_binding())).collect();
        if !goes.contains(&true) {
            goes = (0..heads.len()).map(|column| !self.waits(column, &heads)).collect();
        }
        if !goes.contains(&true) {
            goes.fill(true);
        }
        let taken = self.columns.iter_mut().zip(goes).map(|(column, goes)| column.ahead.pop_front_if(|_| goes));
        let steps: Vec<Option<Step>> = taken.collect();
        let rules: Vec<_> = steps.iter().map(|step| step.as_ref().map(Step::rule)).collect();
        let is_shared =
            rules.iter().zip(&heads).all(|(rule, head)| rule.is_some() && (rule, head) == (&rules[0], &heads[0]));
        steps.iter().any(Option::is_some).then_some(Row { steps, is_shared })
    }
}
