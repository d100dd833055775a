//! Looks for a run that takes the written steps and ends as expected.
//!
//! There is a choice in how far each `...` reaches, and in which thread a written step belongs to, so the search
//! backtracks. If it fails, the attempt that got furthest is the one explained.

use super::asked::Asked;
use super::misconception::Misconception;
use super::mistake::{Disclosure, Explainer, Mistake};
use super::written::Misfit;
use super::{Expectation, Fired, Move, WrittenStep, ending};
use crate::engine::Strategy;
use crate::engine::runner::Limit;
use crate::extension;
use crate::program::Program;
use crate::run::{Options, Outcome, Report, Step, Trace};
use crate::syntax::{Diagnostic, Result, Severity, Span};
use rustc_hash::FxHashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::rc::Rc;

/// The most nodes of terms that one search looks at.
pub(super) const MOST_WORK: u64 = 20_000_000;
/// What a step costs besides its terms, in nodes.
const STEP_WORK: u64 = 10;

/// What a submission is held to. How its run ends is then left to the caller.
#[derive(Clone, Copy)]
pub(super) struct Marking<'a> {
    pub asked: &'a Asked,
    pub disclosure: Disclosure,
    pub most_work: u64,
}

pub(super) struct Followed {
    /// The rules used, if it holds.
    pub verdict: Result<Fired>,
    pub misconception: Option<Misconception>,
    /// Of the written steps, as far as they are right.
    pub numbers: Vec<u64>,
    /// If it holds. A marked run of one thread has none, as it must end like the key's.
    pub report: Option<Report>,
    pub work: u64,
}

impl From<Result<Fired>> for Followed {
    fn from(verdict: Result<Fired>) -> Followed {
        Followed { verdict, misconception: None, numbers: Vec::new(), report: None, work: 0 }
    }
}

#[derive(Clone)]
struct Attempt {
    trace: Trace,
    /// How much of the written reduction is matched.
    matched: usize,
    /// A hash of the choices of thread. With the number of steps, it fixes the state.
    route: u64,
    fired: Fired,
    /// A place among the search's `matches`.
    last_match: Option<usize>,
}

struct Search<'a> {
    expectation: &'a Expectation,
    marking: Option<Marking<'a>>,
    pending: Vec<Attempt>,
    /// Each written step that was matched: its number, and the place here of the one before.
    matches: Vec<(u64, Option<usize>)>,
    /// The furthest failure, with how far it got: in lines, and then in how near it came.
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
    marking: Option<Marking>,
) -> Followed {
    let trace = program.trace(strategy.clone(), options);
    let pending = vec![Attempt { trace, matched: 0, route: 0, fired: Fired::default(), last_match: None }];
    let (matches, furthest, cut_short, work) = Default::default();
    let mut search = Search { expectation, marking, pending, matches, furthest, cut_short, work };
    if let Some(Attempt { trace, fired, last_match, .. }) = search.run() {
        let (numbers, report) = (search.numbers(last_match), trace.report().cloned());
        return Followed { numbers, report, work: search.work, ..Followed::from(Ok(fired)) };
    }
    let numbers = search.numbers((0..search.matches.len()).max_by_key(|&at| search.matches[at].0));
    let explainer = Explainer { program, strategy: &**strategy, options, marking };
    let (explained, misconception) = search.furthest.map(|(_, mistake)| explainer.explain(mistake)).unzip();
    let error = match (explained, search.cut_short) {
        (Some(error), None) => error,
        (Some(error), Some(limit)) => error.because(Severity::Limit, "undecided").noting(&limit),
        (None, limit) => limit.unwrap_or_else(|| Limit::Size.into()).at(&expectation.span),
    };
    Followed { numbers, misconception: misconception.flatten(), ..Followed::from(Err(error)) }
}

impl<'a> Search<'a> {
    /// Gives an attempt of which the whole expectation holds.
    fn run(&mut self) -> Option<Attempt> {
        let mut seen = FxHashSet::default();
        while let Some(attempt) = self.pending.pop() {
            self.work += STEP_WORK;
            if self.work > self.marking.map_or(MOST_WORK, |marking| marking.most_work) {
                self.cut_short = Some(Diagnostic::limit("the search for the written steps grew too large"));
                break;
            }
            if seen.insert((attempt.matched, attempt.steps(), attempt.route))
                && let Some(done) = self.advance(attempt)
            {
                return Some(done);
            }
        }
        None
    }

    fn numbers(&self, last_match: Option<usize>) -> Vec<u64> {
        let places = std::iter::successors(last_match, |&at| self.matches[at].1);
        let mut numbers: Vec<u64> = places.map(|at| self.matches[at].0).collect();
        numbers.reverse();
        numbers
    }

    /// Goes one line further. Gives the attempt back, if the whole expectation holds.
    fn advance(&mut self, mut attempt: Attempt) -> Option<Attempt> {
        let (reduction, matched) = (self.expectation.reduction.as_slice(), attempt.matched);
        let next_asked = self.marking.and_then(|marking| marking.asked.first_after(attempt.steps()));
        match (&reduction[matched..], next_asked) {
            ([] | [Move::Skip(_)], Some(number)) => {
                while attempt.steps() + 1 < number && attempt.skip_step() {}
                for (next, step) in attempt.successors() {
                    match step {
                        Some(step) => self.fail((matched, false), Mistake::Missing(self.last_span(), Box::new(step))),
                        // Another interleaving than the key's may end sooner, but must reach a step that is asked for.
                        None if self.has_answered(&next) => return Some(next),
                        None => {}
                    }
                }
            }
            ([] | [Move::Skip(_)], None) if self.marking.is_some() => {
                while attempt.trace.configuration().threads.len() > 1 && attempt.skip_step() {}
                return Some(attempt);
            }
            ([], _) if matched > 0 => {
                for (next, step) in attempt.successors() {
                    match step {
                        Some(step) => {
                            self.fail((matched, false), Mistake::Unfinished(self.last_span(), Box::new(step)))
                        }
                        None if self.ends_well(&next) => return Some(next),
                        None => {}
                    }
                }
            }
            ([] | [Move::Skip(_)], _) => {
                while attempt.skip_step() {
                    self.work += 1;
                }
                return self.ends_well(&attempt).then_some(attempt);
            }
            ([Move::Skip(_), ..], _) => {
                let here = Attempt { matched: matched + 1, ..attempt.clone() };
                let stated = self.expectation.step_after_skip(matched, next_asked);
                let may_skip = ![next_asked, stated].contains(&Some(attempt.steps() + 1));
                let may_stop = !may_skip || stated.is_none();
                let has_skipped = may_skip && attempt.skip_step();
                self.pending.extend(has_skipped.then_some(attempt));
                self.pending.extend((may_stop || !has_skipped).then_some(here));
            }
            ([Move::Step(written), ..], _) => {
                let after_skip = matches!(reduction[..matched].last(), Some(Move::Skip(_)));
                for (next, step) in attempt.successors().into_iter().rev() {
                    self.try_step(written, next, step, after_skip);
                }
            }
        }
        None
    }

    /// `next` has just taken `step`, unless it has ended.
    fn try_step(&mut self, written: &'a WrittenStep, next: Attempt, step: Option<Step>, after_skip: bool) {
        let matched = next.matched;
        let Some(step) = step else {
            self.note_limit(&next.trace);
            return self.fail((matched, false), Mistake::Ended(written, Box::new(next.trace)));
        };
        let asked = self.marking.map(|marking| marking.asked).filter(|asked| asked.has(step.number));
        let lack = || asked.and_then(|asked| asked.lack(written, &step)).map_or(Ok(()), |it| Err(Misfit::Lacking(it)));
        match written.fits(&step, &next.trace, &mut self.work).and_then(|()| lack()) {
            Ok(()) => {
                self.matches.push((step.number, next.last_match));
                self.pending.push(Attempt { matched: matched + 1, last_match: Some(self.matches.len() - 1), ..next });
            }
            Err(Misfit::Limit(limit)) => self.cut_short = Some(limit.into()),
            Err(misfit) => {
                let is_near = match self.marking {
                    Some(_) if after_skip => asked.is_some(),
                    _ => written.has_rule_of(&step),
                };
                let (step, after) = (Box::new(step), Box::new(next.trace));
                self.fail((matched, is_near), Mistake::Wrong { written, misfit, step, after, after_skip })
            }
        }
    }

    /// Whether it has matched some step that is asked for.
    fn has_answered(&self, attempt: &Attempt) -> bool {
        let last = self.marking.zip(attempt.last_match);
        last.is_some_and(|(marking, at)| marking.asked.count_up_to(self.matches[at].0) > 0)
    }

    fn last_span(&self) -> &'a Span {
        self.expectation.written_steps().last().map_or(&self.expectation.span, |written| &written.span)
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
        if let (Some(Outcome::Limit(limit)), None) = (trace.report().map(|report| &report.outcome), self.marking) {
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
    fn steps(&self) -> u64 {
        self.trace.run.runner.steps()
    }

    /// Takes the schedule's next step, if there is one.
    fn skip_step(&mut self) -> bool {
        let Some(rule) = self.trace.skip_step() else { return false };
        self.fired.note(rule, self.trace.configuration().world.notes.calculus, &self.trace);
        true
    }

    /// Where each possible move leads, with its step unless the run ends there.
    fn successors(mut self) -> Vec<(Attempt, Option<Step>)> {
        let configuration = &mut self.trace.run.engine.configuration;
        let mut moves =
            if configuration.threads.len() > 1 { configuration.moves().unwrap_or_default() } else { Vec::new() };
        moves.retain(|each| !matches!(each, extension::Move::Postpone(_)));
        let take = |mut next: Attempt, chosen: Option<extension::Move>| {
            let step = match chosen {
                Some(chosen) => next.trace.take_move(chosen),
                None => next.trace.next(),
            };
            step.iter().for_each(|step| next.fired.note(step.rule, step.notes.calculus, &next.trace));
            (next, step)
        };
        if moves.len() < 2 {
            return vec![take(self, None)];
        }
        let steps = self.steps();
        let route = |index| BuildHasherDefault::<DefaultHasher>::default().hash_one((self.route, steps, index));
        let choices = moves.into_iter().enumerate();
        choices.map(|(index, chosen)| take(Attempt { route: route(index), ..self.clone() }, Some(chosen))).collect()
    }
}
