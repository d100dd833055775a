//! A finished trace, or several side by side, as HTML and LaTeX both need it.
//!
//! A [`Page`] has a [`Column`] for each run and a row for each moment, in which a column has a step if it took one. A
//! page holds only so much, and then says that it is full.

use crate::engine::runner::Limit;
use crate::extension::Event;
use crate::run::shown::Shown;
use crate::run::view::{Change, Exhibit, StepView};
use crate::run::{Report, Run, as_text};
use crate::syntax::{Diagnostic, Wording, abridged, counted};

/// The most characters shown of a result or of a printed line, and of a label.
const LONGEST_TEXT: usize = 10_000;
const LONGEST_LABEL: usize = 200;
/// The most bytes shown of a run's output, with a full row added for each line.
const MOST_OUTPUT: usize = 1 << 20;
/// What a step's words take, in nodes.
const STEP_OVERHEAD: usize = 10;
/// What a node takes in all: as a term, in lines, and in the text of the page.
const NODE_BYTES: usize = 1000;

pub(crate) struct Page {
    pub title: String,
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Option<StepView>>>,
    /// In nodes; `None` once something has not fitted.
    capacity: Option<usize>,
}

pub(crate) struct Column {
    pub strategy: String,
    pub start: StepView,
    pub output: Vec<Output>,
    pub ending: Ending,
    printed: usize,
}

/// A printed line, and the step that printed it.
pub(crate) struct Output {
    pub step: u64,
    pub text: String,
}

#[derive(Default)]
pub(crate) struct Ending {
    pub steps: u64,
    pub is_good: bool,
    /// Such as `result: 5`.
    pub summary: String,
    pub cause: Option<String>,
    /// What may explain a limit.
    pub remark: Option<String>,
}

impl Page {
    /// It holds `capacity` nodes, or what fits in `memory` bytes.
    pub fn new(title: String, columns: Vec<Column>, capacity: usize, memory: usize) -> Page {
        Page { title, columns, rows: Vec::new(), capacity: Some(capacity.min(memory / NODE_BYTES)) }
    }

    /// A step or none for each column. If they do not fit, the page is full.
    pub fn add_row(&mut self, row: Result<Vec<Option<StepView>>, Limit>) {
        let size = |step: &StepView| {
            let sides = step.changes.iter().chain(&step.resting).flat_map(Change::sides);
            let exhibits = step.exhibits.iter().flat_map(Exhibit::sides).map(|(_, shown)| shown);
            let all = sides.chain(exhibits).chain(step.cells.iter().map(|cell| &cell.contents));
            let entries: usize = step.listings.iter().map(|listing| listing.entries.len()).sum();
            STEP_OVERHEAD + entries + all.map(Shown::size).sum::<usize>()
        };
        let needed = row.as_ref().map_or(usize::MAX, |row| row.iter().flatten().map(size).sum());
        self.capacity = self.capacity.and_then(|capacity| capacity.checked_sub(needed));
        self.rows.extend(row.ok().filter(|_| self.capacity.is_some()));
    }

    pub fn is_full(&self) -> bool {
        self.capacity.is_none()
    }

    /// What to say of steps that are not shown. Only those at the end can be missing for lack of room.
    pub fn gap(&self, steps: u64, at_end: bool) -> Option<String> {
        let why = if at_end && self.is_full() { "left out, for lack of room" } else { "hidden" };
        (steps > 0).then(|| format!("{} {why}", counted(steps, "step")))
    }
}

impl Column {
    pub fn new(strategy: String, start: StepView) -> Column {
        Column { strategy, start: start.into_start(), output: Vec::new(), ending: Ending::default(), printed: 0 }
    }

    pub fn take_events(&mut self, run: &mut Run, warnings: &mut Vec<Diagnostic>) {
        let step = run.steps();
        for event in run.0.events.drain(..) {
            match event {
                Event::Printed { text, .. } => self.print(step, &text),
                Event::Wrote { bytes, .. } => self.print(step, &as_text(bytes.strip_suffix(b"\n").unwrap_or(&bytes))),
                Event::Warning(warning) => warnings.push(warning),
                Event::Sent { .. } => {}
            }
        }
    }

    fn print(&mut self, step: u64, text: &str) {
        let mut text = abridged(text, LONGEST_TEXT).into_owned();
        if self.printed <= MOST_OUTPUT {
            self.printed += text.len() + 80;
            if self.printed > MOST_OUTPUT {
                text = "… (the rest of the output is left out)".to_owned();
            }
            self.output.extend(text.split('\n').map(|line| Output { step, text: line.to_owned() }));
        }
    }
}

impl Ending {
    pub fn of(report: &Report, remark: Option<String>, wording: Wording) -> Ending {
        let cause = report
            .outcome
            .diagnostic()
            .map(|error| abridged(error.worded(wording).message(), LONGEST_TEXT).into_owned());
        let summary = abridged(&report.outcome.summary(), LONGEST_TEXT + "result: ".len()).into_owned();
        Ending { steps: report.steps, is_good: cause.is_none(), summary, cause, remark }
    }
}

impl StepView {
    /// A run that has no terms starts from what it was asked to do.
    pub(crate) fn into_start(mut self) -> StepView {
        if self.changes.is_empty() {
            self.changes.extend(self.place.clone().map(|calls| Change::of_text(None, calls)));
        }
        self
    }

    /// The label of a library call, or else the step's place.
    pub(crate) fn caption(&self) -> Option<String> {
        self.label.as_ref().or(self.place.as_ref()).map(|caption| abridged(caption, LONGEST_LABEL).into_owned())
    }

    /// Why the rule applies here, or else where that is.
    pub(crate) fn why_here(&self) -> String {
        self.reason.clone().or_else(|| Some(format!("in {}", self.place.as_ref()?))).unwrap_or_default()
    }
}
