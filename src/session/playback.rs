//! Gives the viewer of `--format html` the steps of runs as it asks for them.
//!
//! The viewer needs little of most steps: a number and a rule for its list. So one copy of the runs goes ahead and makes
//! that outline, and terms are built only for the row that is on the screen.

use super::lane::Lane;
use super::timeline::{Goal, Moment, Timeline};
use crate::render::html;
use crate::render::page::Ending;
use crate::run::{Run, StepView};
use crate::syntax::{Diagnostic, Wording, counted, printable};
use serde_json::{Value, json};
use std::fmt;

/// Runs whose steps are made on demand, as the JSON that the scripts of a page show. That JSON changes with those scripts.
///
/// ```
/// use calc::session::Playback;
/// use calc::{Options, Program, strategy};
///
/// let endless = Program::parse("let rec loop n = loop (n + 1) in loop 0")?;
/// let mut playback = Playback::new([endless.start(strategy::Redex, &Options::default())]);
/// let first = playback.outline(0, 10);
/// assert_eq!(first.matches(r#""rule""#).count(), 10);
/// assert!(playback.outline(50, 1).contains(r#""number":51"#));
/// assert_eq!(playback.outline(0, 10), first);
/// assert!(playback.scene(&[3], &[])?.contains(r#""number":3"#));
/// # Ok::<(), calc::Diagnostic>(())
/// ```
pub struct Playback {
    timeline: Timeline,
    /// The runs as they were given. A timeline looks ahead, which gives binders their tags sooner than a trace does.
    starts: Vec<Run>,
    /// Where the outline has got to.
    frontier: Moment,
    /// For each run, the number of its last step in the outline.
    listed: Vec<u64>,
    /// For each run, its part of the last scene. A run that rests while others move is not replayed for each of their steps.
    shown: Vec<Option<Shown>>,
}

struct Shown {
    row: u64,
    view: StepView,
    surroundings: Value,
}

impl Playback {
    /// The runs are kept level, in the rows of a [`Timeline`].
    pub fn new(runs: impl IntoIterator<Item = Run>) -> Playback {
        let starts: Vec<Run> = runs.into_iter().collect();
        let timeline = Timeline::new(starts.clone());
        let (listed, shown) = timeline.runs().map(|_| (0, None)).unzip();
        Playback { frontier: timeline.now.clone(), timeline, starts, listed, shown }
    }

    /// The rules of this many rows after the row `after`, and how each run ends if it has. Steps inside OCaml's library
    /// are passed over. It is quickest to go on from the row that the last outline reached.
    pub fn outline(&mut self, after: u64, rows: u64) -> String {
        if after < self.frontier.row {
            *self = Playback::new(std::mem::take(&mut self.starts));
        }
        std::mem::swap(&mut self.timeline.now, &mut self.frontier);
        let (mut last, mut listed) = (self.timeline.row(), Vec::new());
        let end = after.saturating_add(rows);
        while last < end && self.timeline.approach(&Goal::End).is_none() {
            if std::mem::replace(&mut last, self.timeline.row()) < last {
                listed.extend(self.row().filter(|_| last > after));
            }
        }
        std::mem::swap(&mut self.timeline.now, &mut self.frontier);
        let runs =
            self.frontier.lanes.iter().zip(&self.listed).map(
                |(lane, listed)| json!({"strategy": lane.run.0.engine.about().time, "end": end_of(lane, *listed)}),
            );
        format!(r#"{{"reached":{last},"rows":[{}],"runs":{}}}"#, listed.join(","), runs.collect::<Value>())
    }

    /// The step that each run takes in its row of `rows`, or its start for 0. The folds with these numbers are opened,
    /// in order.
    pub fn scene(&mut self, rows: &[u64], folds: &[usize]) -> Result<String, Diagnostic> {
        let look = html::look(self.shown.len());
        let mut wanted: Vec<(u64, usize)> = rows.iter().copied().zip(0..self.shown.len()).collect();
        wanted.sort_unstable();
        for (row, index) in wanted {
            if self.shown[index].as_ref().is_none_or(|shown| shown.row != row) {
                self.timeline.go_to(row);
                let lane = &self.timeline.now.lanes[index];
                let view =
                    if row == 0 { self.starts[index].view(&look)?.into_start() } else { lane.run.view(&look)? };
                self.shown[index] = Some(Shown { row, view, surroundings: surroundings(lane) });
            }
        }
        Ok(html::scene(self.shown.iter().flatten().map(|shown| (&shown.view, shown.surroundings.clone())), folds))
    }

    /// The timeline's row, unless all its steps are hidden.
    fn row(&mut self) -> Option<String> {
        let Timeline { now, hidden, .. } = &self.timeline;
        let step = |(lane, listed): (&Lane, &mut u64)| {
            let taken = lane.taken.filter(|taken| hidden.lets_through(*taken))?;
            *listed = lane.run.steps();
            let mut step = json!({"number": listed, "rule": taken.rule.name()});
            if lane.fresh_lines > 0 {
                step["prints"] = true.into();
            }
            if let Some(place) = lane.offered {
                step["update"] = place.into();
            }
            Some(step)
        };
        let steps: Vec<Option<Value>> = now.lanes.iter().zip(&mut self.listed).map(step).collect();
        steps.iter().any(Option::is_some).then(|| json!([now.row, steps]).to_string())
    }
}

fn end_of(lane: &Lane, listed: u64) -> Option<Value> {
    let ending = Ending::of(lane.run.report()?, lane.run.0.closing_remark(), Wording::Library);
    let hidden = ending.steps.saturating_sub(listed);
    let mut end = surroundings(lane);
    end["ending"] = html::ending(&ending, (hidden > 0).then(|| format!("{} hidden", counted(hidden, "step"))));
    Some(end)
}

/// The output so far, and the warnings of this row.
fn surroundings(lane: &Lane) -> Value {
    let lines: Value = lane.output().map(|line| printable(&line).into_owned()).collect();
    let warnings: Value = lane.warnings.iter().map(ToString::to_string).collect();
    json!({"output": {"lines": lines, "fresh": lane.fresh_lines, "earlier": lane.dropped_lines}, "warnings": warnings})
}

impl fmt::Debug for Playback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Playback").field("outlined", &self.frontier.row).finish_non_exhaustive()
    }
}
