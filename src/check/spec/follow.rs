//! Looks for a run that takes the written steps and ends as expected.
//!
//! There is a choice in how far each `...` reaches, and in which thread a written step belongs to, so the search
//! backtracks. If it fails, the attempt that got furthest is the one explained.

use super::mistake::{self, Mistake};
use super::written::Misfit;
use super::{Expectation, Fired, Move, ending};
use crate::engine::Strategy;
use crate::engine::runner::Limit;
use crate::extension;
use crate::program::Program;
use crate::run::{Options, Outcome, Step, Trace};
use crate::syntax::{Diagnostic, Result, Severity, Span};
use rustc_hash::FxHashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::rc::Rc;

/// The most nodes of terms that one search looks at.
const MOST_WORK: u64 = 20_000_000;
/// What a step costs besides its terms, in nodes.
const STEP_WORK: u64 = 10;

#[derive(Clone)]
struct Attempt {
    trace: Trace,
    /// How much of the written reduction is matched.
    matched: usize,
    /// A hash of the choices of thread. With the number of steps, it fixes the state.
    route: u64,
    fired: Fired,
}

struct Search<'a> {
    expectation: &'a Expectation,
    pending: Vec<Attempt>,
    /// The furthest failure, with how far it got: in lines, and then in whether its rule was right.
    furthest: Option<((usize, bool), Mistake<'a>)>,
    /// Some attempt was cut short, so a failure is not certain.
    cut_short: Option<Diagnostic>,
    work: u64,
}

pub(super) fn follow(
    program: &Program,
    strategy: &Rc<dyn Strategy>,
    options: &Options,
    expectation: &Expectation,
) -> Result<Fired> {
    let start =
        Attempt { trace: program.trace(strategy.clone(), options), matched: 0, route: 0, fired: Fired::default() };
    let mut search = Search { expectation, pending: vec![start], furthest: None, cut_short: None, work: 0 };
    let mut seen = FxHashSet::default();
    while let Some(attempt) = search.pending.pop() {
        search.work += STEP_WORK;
        if search.work > MOST_WORK {
            search.cut_short = Some(Diagnostic::limit("the search for the written steps grew too large"));
            break;
        }
        if seen.insert((attempt.matched, attempt.trace.run.runner.steps(), attempt.route))
            && let Some(fired) = search.advance(attempt)
        {
            return Ok(fired);
        }
    }
    let explained = search.furthest.map(|(_, mistake)| mistake::explain(mistake, program, &**strategy, options));
    Err(match (explained, search.cut_short) {
        (Some(error), None) => error,
        (Some(error), Some(limit)) => error.because(Severity::Limit, "undecided").noting(&limit),
        (None, limit) => limit.unwrap_or_else(|| Limit::Size.into()).at(&expectation.span),
    })
}

impl<'a> Search<'a> {
    /// Goes one line further. Gives the rules used, if the whole expectation holds.
    fn advance(&mut self, mut attempt: Attempt) -> Option<Fired> {
        let (reduction, matched) = (self.expectation.reduction.as_slice(), attempt.matched);
        match &reduction[matched..] {
            [] if matched > 0 => {
                for (next, step) in attempt.successors() {
                    match step {
                        Some(step) => {
                            self.fail((matched, false), Mistake::Unfinished(self.last_span(), Box::new(step)))
                        }
                        None if self.ends_well(&next) => return Some(next.fired),
                        None => {}
                    }
                }
            }
            [] | [Move::Skip] => {
                while attempt.skip_step() {
                    self.work += 1;
                }
                return self.ends_well(&attempt).then_some(attempt.fired);
            }
            [Move::Skip, ..] => {
                let here = Attempt { matched: matched + 1, ..attempt.clone() };
                self.pending.extend(attempt.skip_step().then_some(attempt));
                self.pending.push(here);
            }
            [Move::Step(written), ..] => {
                let after_skip = matches!(reduction[..matched].last(), Some(Move::Skip));
                for (next, step) in attempt.successors().into_iter().rev() {
                    let Some(step) = step else {
                        self.note_limit(&next.trace);
                        self.fail((matched, false), Mistake::Ended(written, Box::new(next.trace)));
                        continue;
                    };
                    match written.fits(&step, &next.trace, &mut self.work) {
                        Ok(()) => self.pending.push(Attempt { matched: matched + 1, ..next }),
                        Err(Misfit::Limit(limit)) => self.cut_short = Some(limit.into()),
                        Err(misfit) => self.fail(
                            (matched, written.has_rule_of(&step)),
                            Mistake::Wrong {
                                written,
                                misfit,
                                step: Box::new(step),
                                after: Box::new(next.trace),
                                after_skip,
                            },
                        ),
                    }
                }
            }
        }
        None
    }

    fn last_span(&self) -> &'a Span {
        match self.expectation.reduction.last() {
            Some(Move::Step(written)) => &written.span,
            _ => &self.expectation.span,
        }
    }

    fn ends_well(&mut self, attempt: &Attempt) -> bool {
        let Some(report) = attempt.trace.report() else { return false };
        let under = format!("at {} time", attempt.trace.configuration().world.strategy.name());
        match ending::check(self.expectation, report, &under) {
            Ok(()) => return true,
            Err(error) if error.severity() == Severity::Limit => self.cut_short = Some(error),
            Err(error) => self.fail((usize::MAX, true), Mistake::Ending(error)),
        }
        false
    }

    fn note_limit(&mut self, trace: &Trace) {
        if let Some(Outcome::Limit(limit)) = trace.report().map(|report| &report.outcome) {
            self.cut_short = Some(ending::undecided(*limit));
        }
    }

    fn fail(&mut self, reach: (usize, bool), mistake: Mistake<'a>) {
        if self.furthest.as_ref().is_none_or(|(furthest, _)| reach > *furthest) {
            self.furthest = Some((reach, mistake));
        }
    }
}

impl Attempt {
    /// Takes the schedule's next step, if there is one.
    fn skip_step(&mut self) -> bool {
        let calculus = Fired::calculus_of_next_update(&self.trace);
        let Some(rule) = self.trace.skip_step() else { return false };
        self.fired.note(rule, calculus, &self.trace);
        true
    }

    /// Where each possible move leads, with its step unless the run ends there.
    fn successors(mut self) -> Vec<(Attempt, Option<Step>)> {
        let calculus = Fired::calculus_of_next_update(&self.trace);
        let configuration = &mut self.trace.run.engine.configuration;
        let mut moves =
            if configuration.threads.len() > 1 { configuration.moves().unwrap_or_default() } else { Vec::new() };
        moves.retain(|each| !matches!(each, extension::Move::Postpone(_)));
        let take = |mut next: Attempt, chosen: Option<extension::Move>| {
            let step = match chosen {
                Some(chosen) => next.trace.take_move(chosen),
                None => next.trace.next(),
            };
            step.iter().for_each(|step| next.fired.note(step.rule, calculus, &next.trace));
            (next, step)
        };
        if moves.len() < 2 {
            return vec![take(self, None)];
        }
        let steps = self.trace.run.runner.steps();
        let route = |index| BuildHasherDefault::<DefaultHasher>::default().hash_one((self.route, steps, index));
        let choices = moves.into_iter().enumerate();
        choices.map(|(index, chosen)| take(Attempt { route: route(index), ..self.clone() }, Some(chosen))).collect()
    }
}
