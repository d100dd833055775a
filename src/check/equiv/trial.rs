//! Runs contexts around every side. One that tells two sides apart is shrunk, printed, and run again from its text.

use super::context::RandomContexts;
use super::finding::{Equivalence, Witness};
use super::hole::Context;
use super::observe::{self, Observation, Verdict};
use super::shrink;
use super::sides::{DEFAULT_STEPS, Sides};
use crate::engine::Lookup;
use crate::engine::runner::Limit;
use crate::extension::io::Feed;
use crate::program::Program;
use crate::run::{Options, Outcome};
use crate::syntax::{Result, counted};

/// A context first gets this many steps beyond what its hole needs, since many make every side run for ever.
const QUICK_STEPS: u64 = 5_000;
/// How often such a context is given the full limit in vain.
const FULL_RETRIES: u32 = 2;
/// All the contexts together may take as many steps as this many full runs of each side.
const FULL_RUNS: u64 = 30;
/// After a game that followed every play exactly, only this many in all.
const FULL_RUNS_AFTER_GAME: u64 = 4;

pub(super) struct Trials<'a> {
    sides: &'a Sides<'a>,
    /// The lines that the terms read by themselves.
    pub input: Vec<String>,
    full_steps: u64,
    quick_steps: u64,
    full_retries: u32,
    retries_if_none_ends: bool,
    /// Some context has been seen in which only some sides end, so another would add nothing.
    only_some_end: bool,
    steps_left: u64,
}

impl<'a> Trials<'a> {
    pub fn new(sides: &'a Sides<'a>) -> Trials<'a> {
        let Sides { options, runs, .. } = sides;
        let (mut feed, read) = (options.input.clone(), runs.iter().map(|run| run.world.input.position()).max());
        let own_steps = runs.iter().filter(|run| !run.is_cut_short()).map(|run| run.report.steps).max().unwrap_or(0);
        let full_steps = options.limits.steps.unwrap_or(DEFAULT_STEPS + own_steps);
        Trials {
            sides,
            input: (0..read.unwrap_or(0)).map_while(|_| feed.next()?.ok()).collect(),
            full_steps,
            quick_steps: own_steps + QUICK_STEPS,
            full_retries: FULL_RETRIES,
            retries_if_none_ends: true,
            only_some_end: false,
            steps_left: full_steps.max(DEFAULT_STEPS).saturating_mul(FULL_RUNS * runs.len() as u64),
        }
    }

    /// `finding` is what is known so far.
    pub fn try_each(
        mut self,
        mut contexts: RandomContexts,
        mut finding: Equivalence,
        tick: &mut dyn FnMut(u64),
    ) -> Equivalence {
        let mut has_seen_inside = false;
        for context in contexts.by_ref() {
            tick(finding.contexts + finding.inconclusive);
            if self.steps_left == 0 {
                finding.remark.get_or_insert("the search stopped early, as its runs were long".to_owned());
                break;
            }
            let Some(runs) = self.attempt(&context) else { continue };
            let is_stuck = |run: &Observation| matches!(run.report.outcome, Outcome::Limit(_) | Outcome::Deadlock(_));
            match observe::verdict(&runs) {
                Verdict::Differ => return Equivalence { contexts: finding.contexts + 1, ..self.conclude(context) },
                _ if runs.iter().all(Observation::is_cut_short) && finding.contexts == 0 => {
                    return Equivalence::open("no side ends by itself, within the limit".to_owned());
                }
                _ if runs.iter().all(is_stuck) => finding.inconclusive += 1,
                Verdict::Agree => {
                    finding.contexts += 1;
                    has_seen_inside |= !runs.iter().any(Observation::hides_something);
                }
                _ if self.is_merely_slower(&runs) || finding.witness.is_some() => finding.inconclusive += 1,
                _ => {
                    finding.remark = Some("in this context one side ends, and another reaches the limit".to_owned());
                    (finding.verdict, finding.witness) = (Verdict::Undecided, self.witness(&context));
                    finding.contexts += 1;
                }
            }
        }
        let gap = if !contexts.has_reached_every_part() {
            Some("some functions, references or packages in the result were never probed".to_owned())
        } else {
            (finding.inconclusive > 0 && !has_seen_inside)
                .then(|| format!("no side came to an end in {}", counted(finding.inconclusive, "context")))
        };
        match gap.filter(|_| finding.verdict == Verdict::Agree) {
            Some(remark) => Equivalence { verdict: Verdict::Undecided, remark: Some(remark), ..finding },
            None => finding,
        }
    }

    /// Where nothing can rebind and scope is lexical, one strategy merely takes more steps than another.
    fn is_merely_slower(&self, runs: &[Observation]) -> bool {
        let Sides { programs, strategies, first_is_slower, .. } = self.sides;
        let is_lexical = strategies.iter().all(|strategy| matches!(strategy.lookup(), Lookup::Lexical));
        (is_lexical && matches!(programs, [only] if !only.can_rebind())) || (*first_is_slower && runs[0].is_cut_short())
    }

    /// A context that tells the sides apart, and if possible one in which no side goes on to the limit.
    pub fn confirm(&mut self, contexts: Vec<Context>) -> Option<Context> {
        let mut endless = None;
        for context in contexts {
            let runs = (self.steps_left > 0).then(|| self.attempt(&context)).flatten();
            match runs.filter(|runs| observe::verdict(runs) == Verdict::Differ) {
                Some(runs) if runs.iter().any(Observation::is_cut_short) => endless = endless.or(Some(context)),
                Some(_) => return Some(context),
                None => {}
            }
        }
        endless
    }

    /// For when the game has been played, so that these contexts are unlikely to add anything.
    pub fn spend_little(&mut self) {
        self.steps_left = self.steps_left.min(self.full_steps.max(DEFAULT_STEPS).saturating_mul(FULL_RUNS_AFTER_GAME));
        self.retries_if_none_ends = false;
    }

    fn quick_limit(&self) -> u64 {
        self.quick_steps.min(self.full_steps)
    }

    fn quick_runs(&mut self, context: &Context) -> Option<Vec<Observation>> {
        let programs = self.around_each(context).filter(|_| self.steps_left > 0)?;
        Some(self.charged(&programs, context, self.quick_limit()))
    }

    fn around_each(&self, context: &Context) -> Option<Vec<Program>> {
        self.sides.programs.iter().map(|program| context.around(program).ok()).collect()
    }

    pub fn conclude(&mut self, found: Context) -> Equivalence {
        // A smaller context that needs more steps is no better.
        let all_end = |runs: &[Observation]| !runs.iter().any(Observation::is_cut_short);
        let must_end = self.quick_runs(&found).is_some_and(|runs| all_end(&runs));
        let small = shrink::shrink(found.clone(), |context| {
            let runs = self.quick_runs(context).filter(|runs| all_end(runs) || !must_end);
            runs.is_some_and(|runs| observe::verdict(&runs) == Verdict::Differ)
        });
        let confirmed =
            |context| self.witness(context).filter(|witness| observe::verdict(&witness.runs) == Verdict::Differ);
        match confirmed(&small).or_else(|| confirmed(&found)) {
            Some(witness) => Equivalence { witness: Some(witness), ..Equivalence::plain(Verdict::Differ) },
            None => {
                Equivalence::open("a context told the sides apart, but no longer does once it is printed".to_owned())
            }
        }
    }

    /// The runs of every side; `None` if the context does not fit one.
    fn attempt(&mut self, context: &Context) -> Option<Vec<Observation>> {
        let programs = self.around_each(context)?;
        let quick = self.charged(&programs, context, self.quick_limit());
        let needs_more = |run: &Observation| matches!(run.report.outcome, Outcome::Limit(Limit::Steps(steps)) if steps < self.full_steps);
        let is_hopeless = match quick.iter().all(Observation::is_cut_short) {
            true => self.full_retries == 0 || !self.retries_if_none_ends,
            false => self.full_retries == 0 && self.only_some_end,
        };
        if !quick.iter().any(needs_more) || is_hopeless || observe::verdict(&quick) == Verdict::Differ {
            return Some(quick);
        }
        let full = self.charged(&programs, context, self.full_steps);
        let cut_short = full.iter().filter(|run| run.is_cut_short()).count();
        if cut_short == 0 {
            self.quick_steps = full.iter().map(|run| run.report.steps).fold(self.quick_steps, u64::max);
        } else {
            self.full_retries = self.full_retries.saturating_sub(1);
            self.only_some_end |= cut_short < full.len();
        }
        Some(full)
    }

    fn charged(&mut self, programs: &[Program], context: &Context, steps: u64) -> Vec<Observation> {
        let runs = self.runs(programs, &self.input_of(context), steps);
        let cost = |run: &Observation| match run.report.outcome {
            // Few steps may have taken long, on huge values.
            Outcome::Limit(limit) if !matches!(limit, Limit::Steps(_)) => DEFAULT_STEPS,
            _ => run.report.steps,
        };
        self.steps_left = self.steps_left.saturating_sub(runs.iter().map(cost).sum());
        runs
    }

    fn input_of(&self, context: &Context) -> Vec<String> {
        [self.input.as_slice(), &context.input].concat()
    }

    fn runs(&self, programs: &[Program], input: &[String], steps: u64) -> Vec<Observation> {
        let options = Options { input: Feed::of(input.to_vec()), ..self.sides.options.clone() }.max_steps(steps);
        Sides::run(programs, self.sides.strategies, options).runs
    }

    /// Prints each program, reads it back and runs that, so that what is reported is what a user will see.
    fn witness(&self, context: &Context) -> Option<Witness> {
        let reread =
            |program: &Program| context.around(program)?.read_back("<witness>", Vec::new(), program.is_typed());
        let programs = self.sides.programs.iter().map(reread).collect::<Result<Vec<_>>>().ok()?;
        let input = self.input_of(context);
        let quick = self.runs(&programs, &input, self.quick_limit());
        let is_over = observe::verdict(&quick) != Verdict::Undecided;
        Some(Witness {
            runs: if is_over { quick } else { self.runs(&programs, &input, self.full_steps) },
            programs,
            input,
        })
    }
}
