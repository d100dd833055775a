//! Runs one program under each strategy, and checks the properties at every step.

use super::conformance::{same_end, same_step};
use super::findings::{Property, Tally, Violation};
use super::preservation::Preservation;
use super::reference::{Reference, Timing};
use super::safety;
use crate::engine::{Rule, Strategy};
use crate::extension::{Literal, Rebind};
use crate::program::Program;
use crate::run::{Options, Outcome, Report, Step, Trace};
use crate::strategy::Construct;
use crate::syntax::{Change, Constant, Declared, Kind, Term, counted, deep};
use std::rc::Rc;

/// How far a run is followed. Nodes are added up over the states that are checked.
struct Budget {
    steps: u64,
    nodes: usize,
    /// Past this many nodes, only some steps are checked: see `STRIDE`.
    nodes_at_every_step: usize,
}

const USUAL: Budget = Budget { steps: 300, nodes: 20_000, nodes_at_every_step: 20_000 };
/// These runs are longer, and their last updates matter as much as their first.
const WITH_REPLACEMENTS: Budget = Budget { steps: 3000, nodes: 60_000, nodes_at_every_step: 8000 };
/// Late in a long run, one step in this many is checked, and each message, each update and this many steps after it.
const STRIDE: u64 = 12;

/// A conversion runs within one step, so only this bounds what it builds. A run that passes it is cut short.
const MEMORY_MIB: u64 = 256;

/// What `read_line` reads.
const INPUT: &str = "one\ntwo";

pub(super) struct Case<'a> {
    pub program: &'a Program,
    pub strategies: &'a [Rc<dyn Strategy>],
    pub rebind: Rebind,
    /// A seed for the scheduler; otherwise it is fair.
    pub schedule: Option<u64>,
    /// Its updates are all replacements that keep the module's behaviour.
    pub is_faithful: bool,
}

/// How a run ended, as far as its user can tell.
pub(super) fn observed(report: &Report) -> String {
    let lines: Vec<_> = report.output.iter().map(|line| &line.text).collect();
    let ending = report.outcome.in_full();
    if lines.is_empty() { ending } else { format!("{ending}, after printing {lines:?}") }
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

/// The threads that a step can have changed and the cells that they reach, unless they are too large.
fn state_after(trace: &Trace, step: &Step) -> Option<Literal> {
    let takes_update = [Rule::UPDATE, Rule::UPDATE_REJECTED].contains(&step.rule);
    let running = trace.configuration().threads.iter().filter(|named| takes_update && !named.is_finished);
    let others = running.filter(|named| named.name != step.thread).map(|named| (&named.name, named.thread.term()));
    let threads = step.moved.iter().map(|moved| (&moved.name, moved.after.term())).chain(others);
    let threads = threads.map(|(name, term)| Some((name.clone(), term.ok()?)));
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
    fn budget(&self) -> Budget {
        let replaces = self.program.updates.iter().any(|update| matches!(update.change, Change::Replace(_)));
        if replaces { WITH_REPLACEMENTS } else { USUAL }
    }

    pub fn options(&self) -> Options {
        let mut options = Options::default().max_steps(self.budget().steps).input(INPUT);
        options.rebind = self.rebind;
        options.limits.memory_mib = MEMORY_MIB;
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
        let (mut preservation, mut checked) = (Preservation::new(self.program), 0);
        let report = self.watch(strategy, tally, |trace, step, state| {
            let (declared, applied) = (&trace.configuration().world.declared, self.applied(trace, step));
            safety::check_step(trace, step, state)?;
            preservation.check(declared, applied, state)?;
            // The reference cannot go on once it has missed a step.
            checked += 1;
            let Some(reference) = reference.as_mut().filter(|_| checked == step.number) else { return Ok(()) };
            match applied {
                Some(Change::Replace(_)) => reference.adopt(trace, state, &step.store().unwrap_or_default()),
                _ => same_step(reference, step, state)?,
            }
            if applied.is_some() {
                // The types that an update gives to fields are the checker's work, which the two share anyway.
                reference.declared = Declared::clone(declared);
            }
            Ok(())
        })?;
        if let Some(report) = &report {
            self.check_end(strategy, reference.as_ref().filter(|_| checked == report.steps), report)
                .map_err(|violation| at_end(violation, strategy, report))?;
        }
        if !self.program.declared.channels.is_empty() {
            self.check_through_files(strategy).map_err(|violation| Violation {
                explanation: format!("with each channel through a file, {}", violation.explanation),
                ..violation
            })?;
        }
        Ok(report)
    }

    /// The update that the step applied, if any.
    pub fn applied(&self, trace: &Trace, step: &Step) -> Option<&Change> {
        let taken = self.program.updates.iter().nth_back(trace.configuration().updates.len())?;
        (step.rule == Rule::UPDATE).then_some(&taken.change)
    }

    fn check_end(
        &self,
        strategy: &Rc<dyn Strategy>,
        reference: Option<&Reference>,
        traced: &Report,
    ) -> Result<(), Violation> {
        safety::check_end(traced)?;
        reference.map_or(Ok(()), |reference| same_end(reference, traced))?;
        let unwatched = self.program.run(strategy.clone(), &self.options());
        let whole =
            |report: &Report| (report.outcome.in_full(), report.steps, report.output.clone(), report.warnings.len());
        if whole(&unwatched) != whole(traced) {
            let steps = counted(unwatched.steps, "step");
            return Property::Conformance
                .fails(format!("unwatched, it ends with {} after {steps}", observed(&unwatched)));
        }
        if strategy.name() == Construct.name() {
            self.check_machine(traced)?;
        }
        self.check_without_updates(strategy, traced)
    }

    /// Shows each step to `check`. There is no report if the run is cut short.
    pub fn watch(
        &self,
        strategy: &Rc<dyn Strategy>,
        tally: &mut Tally,
        mut check: impl FnMut(&Trace, &Step, &Literal) -> Result<(), Violation>,
    ) -> Result<Option<Report>, Violation> {
        let trace = self.program.trace(strategy.clone(), &self.options());
        self.follow(trace, tally, |trace, step, state| check(trace, step, state))
    }

    /// Like `watch`, for a caller that sets the run up or feeds it.
    pub fn follow(
        &self,
        mut trace: Trace,
        tally: &mut Tally,
        mut check: impl FnMut(&mut Trace, &Step, &Literal) -> Result<(), Violation>,
    ) -> Result<Option<Report>, Violation> {
        let (strategy, budget) = (&trace.configuration().world.strategy.clone(), self.budget());
        let (mut nodes, mut last_update) = (0, 0);
        while let Some(step) = trace.next() {
            *tally.rules.entry(step.rule).or_default() += 1;
            if [Rule::UPDATE, Rule::UPDATE_REJECTED].contains(&step.rule) {
                last_update = step.number;
            }
            let is_due = step.rule == Rule::COMM || step.number % STRIDE == 0 || step.number <= last_update + STRIDE;
            if nodes > budget.nodes_at_every_step && !is_due {
                continue;
            }
            let Some(state) = state_after(&trace, &step) else { break };
            nodes += state.threads.values().chain(state.cells.values()).map(weight).sum::<usize>();
            if nodes > budget.nodes {
                break;
            }
            check(&mut trace, &step, &state)
                .map_err(|violation| placed(violation, strategy, &format!("step {} ({})", step.number, step.rule)))?;
        }
        let report = trace.report().filter(|report| !matches!(report.outcome, Outcome::Limit(_)));
        tally.cut_short |= report.is_none();
        Ok(report.cloned())
    }
}

pub(super) fn at_end(violation: Violation, strategy: &dyn Strategy, report: &Report) -> Violation {
    placed(violation, strategy, &format!("it ends with {} after {}", report.outcome, counted(report.steps, "step")))
}

fn placed(violation: Violation, strategy: &dyn Strategy, place: &str) -> Violation {
    Violation { explanation: format!("under {}, {place}: {}", strategy.name(), violation.explanation), ..violation }
}

#[test]
fn a_conversion_that_outgrows_the_memory_limit_cuts_its_case_short() {
    let program = &Program::parse(
        "module M^1 = { abstract type t = Box of string, one = Box \"x\" } let b = M.one in update; b
         @update replace module M^2 = { abstract type t = Box of string, one = Box \"x\",
           install t = fun old -> let rec grow s = grow (s ++ s) in grow \"x\" }",
    )
    .unwrap();
    let strategies = &[Rc::new(Construct) as Rc<dyn Strategy>];
    let case = Case { program, strategies, rebind: Rebind::All, schedule: None, is_faithful: false };
    let mut tally = Tally::default();
    assert!(case.check(&mut tally).is_ok() && tally.cut_short);
}
