//! Do several strategies agree on one program, and can a context tell two terms apart?
//!
//! Both come down to one search. `context` writes contexts for a type, `search` runs each around every side and
//! `observe` compares the runs. `shrink` makes a witness small, and `parting` says where and why two strategies part.

mod context;
mod hole;
mod observe;
mod parting;
mod search;
mod shrink;

pub use observe::Verdict;

pub(crate) use observe::Observation;
pub(crate) use parting::Parting;
pub(crate) use search::{DEFAULT_STEPS, Finding, Witness};

use crate::engine::Strategy;
use crate::extension::io::Feed;
use crate::program::Program;
use crate::run::{Options, Report};
use crate::syntax::{Diagnostic, Result};
use search::Search;
use std::fmt;
use std::rc::Rc;

/// How many contexts are tried on a result that holds functions, and on two terms.
pub(crate) const DEFAULT_PROBES: u64 = 500;
pub(crate) const DEFAULT_CONTEXTS: u64 = 10_000;

/// What [`compare`] found. Displaying it says where and why the strategies part, if they do.
pub struct Comparison {
    /// Of the program itself, under each strategy.
    pub(crate) runs: Vec<Observation>,
    pub(crate) finding: Finding,
    /// For each two neighbouring strategies that differ: in the witness if there is one, or else in the program.
    pub(crate) partings: Vec<Parting>,
}

/// Runs a program under each strategy, and compares the outcomes, the results and each thread's output.
///
/// Functions, references, packages and abstract values in the result are probed with generated contexts. Each run
/// may take 1,000,000 steps, unless the options set a limit.
///
/// ```
/// use calc::check::{Verdict, compare};
/// use calc::{Options, Program, strategy};
///
/// let program = Program::parse("let x = 1 in let y = x in update; y + 0  @update x <= 2")?;
/// let comparison = compare(&program, [strategy::ALL[1], strategy::ALL[2]], &Options::default());
///
/// assert_eq!(comparison.verdict(), Verdict::Differ);
/// assert_eq!(comparison.reports().map(|report| report.outcome.to_string()).collect::<Vec<_>>(), ["1", "2"]);
/// assert!(comparison.to_string().contains("redex time instantiated `x` to `1` at step 1"));
/// # Ok::<(), calc::Diagnostic>(())
/// ```
pub fn compare<S: Strategy + 'static>(
    program: &Program,
    strategies: impl IntoIterator<Item = S>,
    options: &Options,
) -> Comparison {
    let strategies: Vec<_> = strategies.into_iter().map(|strategy| Rc::new(strategy) as Rc<dyn Strategy>).collect();
    Comparison::new(program, &strategies, options, DEFAULT_PROBES, &mut |_| {})
}

impl Comparison {
    /// Whether the strategies agree.
    pub fn verdict(&self) -> Verdict {
        self.finding.verdict
    }

    /// How the program ran under each strategy, in the order given.
    pub fn reports(&self) -> impl Iterator<Item = &Report> {
        self.runs.iter().map(|run| &run.report)
    }

    /// If it took a probe to tell the results apart: the program within that probe, on which the strategies differ.
    pub fn witness(&self) -> Option<&Program> {
        self.finding.witness.as_ref().filter(|_| self.verdict() == Verdict::Differ)?.programs.first()
    }

    /// `tick` is told how many probes have been made.
    pub(crate) fn new(
        program: &Program,
        strategies: &[Rc<dyn Strategy>],
        options: &Options,
        probes: u64,
        tick: &mut dyn FnMut(u64),
    ) -> Comparison {
        let options = options.clone().max_steps(options.limits.steps.unwrap_or(DEFAULT_STEPS));
        let runs: Vec<Observation> =
            strategies.iter().map(|strategy| Observation::of(program, strategy, &options)).collect();
        let finding = match observe::verdict(&runs) {
            Verdict::Agree if program.term().is_some() && runs.iter().any(Observation::hides_something) => {
                let search = Search::new(std::slice::from_ref(program), strategies, &options, &runs, false);
                search.map_or_else(
                    |error| Finding::open(format!("the result cannot be probed without a type: {}", error.message())),
                    |search| search.run(probes, tick),
                )
            }
            verdict => Finding::plain(verdict),
        };
        let (program, options, shown) = match &finding.witness {
            Some(Witness { programs, input, runs }) => {
                (&programs[0], Options { input: Feed::of(input.clone()), ..options }, runs)
            }
            None => (program, options, &runs),
        };
        let neighbours = (1..shown.len()).map(|later| [later - 1, later]);
        let mut pairs: Vec<_> = neighbours.filter(|[a, b]| shown[*a].differs_from(&shown[*b])).collect();
        if pairs.is_empty() {
            // The run between two that differ may have stopped at a limit.
            let mut all = (0..shown.len()).flat_map(|later| (0..later).map(move |earlier| [earlier, later]));
            pairs.extend(all.find(|[a, b]| shown[*a].differs_from(&shown[*b])));
        }
        let parting = |pair: [usize; 2]| Parting::find(program, pair.map(|index| &shown[index]), &options);
        Comparison { partings: pairs.into_iter().map(parting).collect(), runs, finding }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.verdict() {
            Verdict::Agree => "the strategies agree",
            Verdict::Differ => "the strategies differ",
            Verdict::Undecided => "undecided",
        })?;
        self.partings
            .iter()
            .try_for_each(|parting| write!(f, "\n{}:\n  {}", parting.headline(), parting.explanation().join("\n  ")))
    }
}

/// Looks for a context that tells two terms apart. With `rebinding`, contexts may marshal and update.
pub(crate) fn distinguish(
    terms: &[Program; 2],
    strategy: Rc<dyn Strategy>,
    options: &Options,
    rebinding: bool,
    contexts: u64,
    tick: &mut dyn FnMut(u64),
) -> Result<Finding> {
    if terms.iter().any(|program| program.term().is_none()) {
        return Err(Diagnostic::usage("a program made of threads is no term, so it cannot be put in a context"));
    }
    let runs: Vec<Observation> = terms.iter().map(|program| Observation::of(program, &strategy, options)).collect();
    Ok(Search::new(terms, &[strategy], options, &runs, rebinding)?.run(contexts, tick))
}
