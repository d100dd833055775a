//! Tries contexts around every side, simplest first, until two sides differ.

use super::context::{Enumeration, Vocabulary};
use super::finding::{Equivalence, Witness};
use super::hole::{self, Context};
use super::observe::{self, Observation, Verdict};
use super::shrink;
use crate::engine::runner::Limit;
use crate::engine::{Lookup, Strategy};
use crate::extension::io::Feed;
use crate::program::Program;
use crate::run::{Options, Outcome};
use crate::syntax::{Diagnostic, Result, counted};
use std::rc::Rc;

/// The step limit of each run, unless the options set one.
const DEFAULT_STEPS: u64 = 1_000_000;
/// A context first gets this many steps beyond what its hole needs, since many make every side run for ever.
const QUICK_STEPS: u64 = 5_000;
/// How often such a context is given the full limit in vain.
const FULL_RETRIES: u32 = 2;
/// The whole search may take as many steps as this many full runs of each side.
const FULL_RUNS: u64 = 30;

/// Every program under every strategy is a side.
pub(crate) struct Sides<'a> {
    pub programs: &'a [Program],
    pub strategies: &'a [Rc<dyn Strategy>],
    pub options: Options,
    /// How each side runs with no context.
    pub runs: Vec<Observation>,
    /// The first side is known to take more steps, so it says nothing that it alone reaches the limit.
    pub first_is_slower: bool,
}

impl<'a> Sides<'a> {
    pub fn run(programs: &'a [Program], strategies: &'a [Rc<dyn Strategy>], options: Options) -> Sides<'a> {
        let options = options.with_default_steps(DEFAULT_STEPS);
        let sides = programs.iter().flat_map(|program| strategies.iter().map(move |strategy| (program, strategy)));
        let runs = sides.map(|(program, strategy)| Observation::of(program, strategy, &options)).collect();
        Sides { programs, strategies, options, runs, first_is_slower: false }
    }

    /// Compares the runs. If they look alike but hide something, tries about `probes` contexts, and tells `tick` of each.
    pub fn compare(&self, probes: u64, tick: &mut dyn FnMut(u64)) -> Equivalence {
        let verdict = observe::verdict(&self.runs);
        if verdict != Verdict::Agree || !self.runs.iter().any(Observation::hides_something) {
            return Equivalence::plain(verdict);
        }
        let untyped = |error: Diagnostic| format!("the result cannot be probed without a type: {}", error.message());
        self.search(probes, false, tick).map_err(untyped).unwrap_or_else(Equivalence::open)
    }

    /// Tries about `most` contexts, and at least one for each function, reference or package in the result.
    pub fn search(&self, most: u64, rebinding: bool, tick: &mut dyn FnMut(u64)) -> Result<Equivalence> {
        let Sides { programs, options, runs, .. } = self;
        let vocabulary = Vocabulary::new(programs, hole::common_type(programs)?, runs.first(), rebinding)?;
        let (mut feed, read) = (options.input.clone(), runs.iter().map(|run| run.world.input.position()).max());
        let full_steps = options.limits.steps.unwrap_or(DEFAULT_STEPS);
        let search = Search {
            sides: self,
            input: (0..read.unwrap_or(0)).map_while(|_| feed.next()?.ok()).collect(),
            full_steps,
            quick_steps: runs.iter().map(|run| run.report.steps).max().unwrap_or(0) + QUICK_STEPS,
            full_retries: FULL_RETRIES,
            only_some_end: false,
            steps_left: full_steps.max(DEFAULT_STEPS).saturating_mul(FULL_RUNS * runs.len() as u64),
        };
        Ok(search.run(Enumeration::new(vocabulary, most), tick))
    }
}

struct Search<'a> {
    sides: &'a Sides<'a>,

    /// The lines that the terms read by themselves.
    input: Vec<String>,
    full_steps: u64,
    quick_steps: u64,
    full_retries: u32,
    /// Some context has been seen in which only some sides end, so another would add nothing.
    only_some_end: bool,
    steps_left: u64,
}

impl Search<'_> {
    fn run(mut self, mut contexts: Enumeration, tick: &mut dyn FnMut(u64)) -> Equivalence {
        let mut finding = Equivalence::plain(Verdict::Agree);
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
                Verdict::Differ => {
                    return self.conclude(context, Equivalence { contexts: finding.contexts + 1, ..finding });
                }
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

    fn conclude(&mut self, found: Context, finding: Equivalence) -> Equivalence {
        let small = shrink::shrink(found.clone(), |context| {
            self.steps_left > 0 && self.attempt(context).is_some_and(|runs| observe::verdict(&runs) == Verdict::Differ)
        });
        let confirmed =
            |context| self.witness(context).filter(|witness| observe::verdict(&witness.runs) == Verdict::Differ);
        match confirmed(&small).or_else(|| confirmed(&found)) {
            Some(witness) => Equivalence { verdict: Verdict::Differ, witness: Some(witness), remark: None, ..finding },
            None => {
                Equivalence::open("a context told the sides apart, but no longer does once it is printed".to_owned())
            }
        }
    }

    /// The runs of every side; `None` if the context does not fit one.
    fn attempt(&mut self, context: &Context) -> Option<Vec<Observation>> {
        let programs =
            self.sides.programs.iter().map(|program| context.around(program).ok()).collect::<Option<Vec<_>>>()?;
        let quick = self.charged(&programs, context, self.quick_steps.min(self.full_steps));
        let needs_more = |run: &Observation| matches!(run.report.outcome, Outcome::Limit(Limit::Steps(steps)) if steps < self.full_steps);
        let is_hopeless = self.full_retries == 0 && (self.only_some_end || quick.iter().all(Observation::is_cut_short));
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
        Some(Witness { runs: self.runs(&programs, &input, self.full_steps), programs, input })
    }
}
