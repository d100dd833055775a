//! Runs one program under each strategy, and checks the properties at every step.

use super::conformance::{same_end, same_step};
use super::findings::{Property, Tally, Violation};
use super::preservation::Preservation;
use super::reference::{Reference, Timing};
use crate::engine::Strategy;
use crate::extension::{Literal, Rebind};
use crate::program::Program;
use crate::run::{Options, Outcome, Report, Step};
use crate::syntax::{Constant, Kind, Term, counted, deep};
use std::rc::Rc;

/// A run is cut short after this many steps, or once its terms so far have this many nodes between them.
const MOST_STEPS: u64 = 300;
const MOST_NODES: usize = 20_000;

/// What `read_line` reads.
const INPUT: &str = "one\ntwo";

/// The errors that the type system does not exclude, though their names are those of stuck terms.
const REBINDING_ERRORS: [&str; 3] = ["grab-err", "ungrab-err2", "ungrab-err3"];

pub(super) struct Case<'a> {
    pub program: &'a Program,
    pub strategies: &'a [Rc<dyn Strategy>],
    pub rebind: Rebind,
    /// A seed for the scheduler; otherwise it is fair.
    pub schedule: Option<u64>,
}

/// How a run ended, as far as its user can tell.
pub(super) fn observed(report: &Report) -> String {
    let lines: Vec<_> = report.output.iter().map(|line| &line.text).collect();
    if lines.is_empty() { report.outcome.to_string() } else { format!("{}, after printing {lines:?}", report.outcome) }
}

fn weight(term: &Term) -> usize {
    deep(|| match term.kind() {
        Kind::Const(Constant::Text(text)) => 1 + text.len() / 16,
        Kind::Const(Constant::Big(number)) => number.bits() as usize / 16,
        Kind::Var(_) | Kind::Const(_) => 1,
        Kind::Form(form) => {
            1 + form.operands.iter().chain(form.arms.iter().map(|arm| &arm.body)).map(weight).sum::<usize>()
        }
        _ => 1 + term.children().iter().map(|child| weight(child.term)).sum::<usize>(),
    })
}

/// The threads that a step moved and the cells that they reach, unless they are too large.
fn state_after(step: &Step) -> Option<Literal> {
    let threads = step.moved.iter().map(|moved| Some((moved.name.clone(), moved.after.term().ok()?)));
    let mut state = Literal { threads: threads.collect::<Option<_>>()?, ..Literal::default() };
    let store = step.store().ok()?;
    let mut pending: Vec<_> = state.threads.values().filter(|_| !store.is_empty()).flat_map(Term::cells).collect();
    while let Some(cell) = pending.pop() {
        if let Some((_, contents)) = store.iter().find(|(it, _)| *it == cell && !state.cells.contains_key(it)) {
            pending.extend(contents.cells());
            state.cells.insert(cell, contents.clone());
        }
    }
    Some(state)
}

impl Case<'_> {
    pub fn options(&self) -> Options {
        let mut options = Options::default().max_steps(MOST_STEPS).input(INPUT);
        options.rebind = self.rebind;
        // Memory is counted for the whole process, so its limit would make one job's answer depend on the others.
        options.limits.memory_mib = u64::MAX;
        self.schedule.into_iter().fold(options, Options::seed)
    }

    /// Checks every property.
    pub fn check(&self, tally: &mut Tally) -> Result<(), Violation> {
        let reports = self.strategies.iter().map(|strategy| self.checked_run(strategy, tally));
        let reports = reports.collect::<Result<Vec<_>, _>>()?;
        if self.program.can_rebind() { Ok(()) } else { self.agree(&reports) }
    }

    /// Checks only that the strategies agree, even if the program rebinds.
    pub fn compare(&self, tally: &mut Tally) -> Result<(), Violation> {
        let reports = self.strategies.iter().map(|strategy| self.watch(strategy, tally, |_, _, _| Ok(())));
        let reports = reports.collect::<Result<Vec<_>, _>>()?;
        self.agree(&reports)
    }

    fn agree(&self, reports: &[Option<Report>]) -> Result<(), Violation> {
        // Strategies take different numbers of steps, so threads interleave differently: only each one's own lines count.
        let by_thread = |report: &Report| {
            let mut report = report.clone();
            report.output.sort_by(|a, b| a.thread.cmp(&b.thread));
            if self.program.term().is_none() && matches!(report.outcome, Outcome::Error(_)) {
                return "a thread fails".to_owned();
            }
            observed(&report)
        };
        let ends = self.strategies.iter().zip(reports);
        let ends: Vec<_> =
            ends.filter_map(|(strategy, report)| Some((strategy.name(), by_thread(report.as_ref()?)))).collect();
        if ends.windows(2).all(|pair| pair[0].1 == pair[1].1) {
            return Ok(());
        }
        Property::Equivalence
            .fails(ends.iter().map(|(name, end)| format!("{name}: {end}")).collect::<Vec<_>>().join("\n"))
    }

    fn checked_run(&self, strategy: &Rc<dyn Strategy>, tally: &mut Tally) -> Result<Option<Report>, Violation> {
        let timing = Timing::named(strategy.name());
        let mut reference = timing.map(|timing| Reference::new(self.program, timing, self.rebind, INPUT));
        let mut preservation = Preservation::new(self.program);
        let report = self.watch(strategy, tally, |trace, step, state| {
            preservation.check(&trace.configuration().world.declared, state)?;
            reference.as_mut().map_or(Ok(()), |reference| same_step(reference, step, state))
        })?;
        if let Some(report) = &report {
            self.check_end(strategy, reference.as_ref(), report).map_err(|violation| {
                let place = format!("it ends with {} after {}", report.outcome, counted(report.steps, "step"));
                placed(violation, strategy, &place)
            })?;
        }
        Ok(report)
    }

    fn check_end(
        &self,
        strategy: &Rc<dyn Strategy>,
        reference: Option<&Reference>,
        traced: &Report,
    ) -> Result<(), Violation> {
        if let Outcome::Error(failure) = &traced.outcome
            && failure.name().contains("-err")
            && !REBINDING_ERRORS.contains(&failure.name())
        {
            return Property::Safety.fails(failure.diagnostic().message());
        }
        reference.map_or(Ok(()), |reference| same_end(reference, traced))?;
        let unwatched = self.program.run(strategy.clone(), &self.options());
        let whole =
            |report: &Report| (report.outcome.to_string(), report.steps, report.output.clone(), report.warnings.len());
        if whole(&unwatched) != whole(traced) {
            let steps = counted(unwatched.steps, "step");
            return Property::Conformance
                .fails(format!("unwatched, it ends with {} after {steps}", observed(&unwatched)));
        }
        Ok(())
    }

    /// Shows each step to `check`. There is no report if the run is cut short.
    pub fn watch(
        &self,
        strategy: &Rc<dyn Strategy>,
        tally: &mut Tally,
        mut check: impl FnMut(&crate::Trace, &Step, &Literal) -> Result<(), Violation>,
    ) -> Result<Option<Report>, Violation> {
        let mut trace = self.program.trace(strategy.clone(), &self.options());
        let mut nodes = 0;
        while let Some(step) = trace.next() {
            *tally.rules.entry(step.rule).or_default() += 1;
            let Some(state) = state_after(&step) else { break };
            nodes += state.threads.values().chain(state.cells.values()).map(weight).sum::<usize>();
            if nodes > MOST_NODES {
                break;
            }
            check(&trace, &step, &state)
                .map_err(|violation| placed(violation, strategy, &format!("step {} ({})", step.number, step.rule)))?;
        }
        let report = trace.report().filter(|report| !matches!(report.outcome, Outcome::Limit(_)));
        tally.cut_short |= report.is_none();
        Ok(report.cloned())
    }
}

fn placed(violation: Violation, strategy: &dyn Strategy, place: &str) -> Violation {
    Violation { explanation: format!("under {}, {place}: {}", strategy.name(), violation.explanation), ..violation }
}
