//! Do several strategies agree on one program, and can a context tell two terms apart?
//!
//! Both are decided between `sides`. The `game` proves that no context tells them apart, or finds one that does. Where
//! it does neither, `context` writes random ones. `trial` runs a context around every side, `observe` compares the runs,
//! `shrink` makes a witness small, and `parting` says where and why two strategies part.

mod context;
mod expression;
mod finding;
mod game;
mod hole;
mod observe;
mod parting;
mod shrink;
mod sides;
mod trial;

pub use finding::{Equivalence, Witness};
pub use observe::Verdict;

pub(crate) use observe::Observation;
pub(crate) use parting::Parting;
pub(crate) use sides::{Effort, Sides};

use super::solver::SolverKind;
use crate::engine::Strategy;
use crate::extension::io::Feed;
use crate::program::Program;
use crate::run::{Options, Report};
use crate::syntax::{Diagnostic, Result};
use std::fmt;
use std::rc::Rc;

/// How many random contexts are tried on a result that holds functions.
pub(crate) const DEFAULT_PROBES: u64 = 500;

/// What [`compare`] found. Displaying it says where and why the strategies part, if they do.
pub struct Comparison {
    /// Of the program itself, under each strategy.
    pub(crate) runs: Vec<Observation>,
    pub(crate) finding: Equivalence,
    /// For each two neighbouring strategies that differ: in the witness if there is one, or else in the program.
    pub(crate) partings: Vec<Parting>,
}

/// Runs a program under each strategy, and compares the outcomes, the results and each thread's output.
///
/// If the result has functions, references, packages or abstract values, it looks for a use of them on which the
/// strategies differ, or proves that there is none. Unless the options set a limit, each run may take 1,000,000 steps
/// beside its instantiations.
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
    let effort = Effort::full(Contexts { most: DEFAULT_PROBES, ..Contexts::default() });
    Comparison::new(program, &strategies, options, effort, &mut |_| {})
}

impl Comparison {
    /// Whether the strategies agree.
    pub fn verdict(&self) -> Verdict {
        self.finding.verdict
    }

    /// Whether it is certain that they agree, whatever is done with the result.
    pub fn is_proved(&self) -> bool {
        self.finding.is_proved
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
        effort: Effort,
        tick: &mut dyn FnMut(u64),
    ) -> Comparison {
        let sides = Sides::run(std::slice::from_ref(program), strategies, options.clone());
        let (finding, Sides { options, runs, .. }) = (sides.compare(effort, tick), sides);
        let (program, options, shown) = match &finding.witness {
            Some(Witness { programs, input, runs }) => {
                (&programs[0], Options { input: Feed::of(input.clone()), ..options }, runs)
            }
            None => (program, options, &runs),
        };
        let differ = |[earlier, later]: &[usize; 2]| shown[*earlier].differs_from(&shown[*later]);
        // A run that stopped at a limit may hide that the runs on its two sides differ.
        let nearest = |later: usize| {
            let ended = (0..later).rfind(|&earlier| !shown[earlier].is_cut_short()).unwrap_or(0);
            (ended..later).rev().map(|earlier| [earlier, later]).find(differ)
        };
        let mut pairs: Vec<_> = (1..shown.len()).filter_map(nearest).collect();
        if pairs.is_empty() {
            pairs.extend(
                (0..shown.len()).flat_map(|later| (0..later).map(move |earlier| [earlier, later])).find(differ),
            );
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

impl fmt::Debug for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Comparison").field("finding", &self.finding).finish_non_exhaustive()
    }
}

/// Which contexts [`compare_terms`] considers. By default they neither marshal nor update.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Contexts {
    /// About how many random ones to try at most, where the game decides nothing; 10,000 by default.
    pub most: u64,
    /// Whether they may marshal and update.
    pub rebinding: bool,
    /// The game's search follows every play with up to this many moves and case splits. By default it follows as many
    /// as it can with a fixed amount of work.
    pub bound: Option<u32>,
}

impl Default for Contexts {
    fn default() -> Contexts {
        Contexts { most: 10_000, rebinding: false, bound: None }
    }
}

/// Finds a well-typed context that tells two terms apart under a strategy, or proves that there is none, if it can.
///
/// Each run may take 1,000,000 steps, unless the options set a limit. Their input is not used, as a context brings
/// its own. It is an error if the terms have no type in common, if they differ in syntax, or if one is made
/// of threads.
///
/// ```
/// use calc::check::{Contexts, Verdict, compare_terms};
/// use calc::{Options, Program, strategy};
///
/// let (one, other) = (Program::parse("fun x y -> x")?, Program::parse("fun x y -> y")?);
/// let found = compare_terms([&one, &other], strategy::Destruct, Contexts::default(), &Options::default())?;
///
/// assert_eq!(found.verdict(), Verdict::Differ);
/// assert_eq!(found.witness().unwrap().programs()[0].to_string(), "let it x y = x in it 0 1\n");
///
/// let (one, other) = (Program::parse("fun x -> x + x")?, Program::parse("fun x -> 2 * x")?);
/// assert!(compare_terms([&one, &other], strategy::Destruct, Contexts::default(), &Options::default())?.is_proved());
/// # Ok::<(), calc::Diagnostic>(())
/// ```
pub fn compare_terms(
    terms: [&Program; 2],
    strategy: impl Strategy + 'static,
    contexts: Contexts,
    options: &Options,
) -> std::result::Result<Equivalence, Diagnostic> {
    distinguish(terms, Rc::new(strategy), Effort::full(contexts), options, &mut |_| {})
}

/// [`compare_terms`], where `tick` is told how many contexts have been tried.
pub(crate) fn distinguish(
    terms: [&Program; 2],
    strategy: Rc<dyn Strategy>,
    effort: Effort,
    options: &Options,
    tick: &mut dyn FnMut(u64),
) -> Result<Equivalence> {
    if terms.iter().any(|program| program.term().is_none()) {
        return Err(Diagnostic::usage("a program made of threads is no term, so it cannot be put in a context"));
    }
    if terms[0].syntax() != terms[1].syntax() {
        let error = Diagnostic::usage("one term is OCaml and the other is not, so no context fits both");
        return Err(error.note("the two syntaxes differ in their tuples, records, exceptions and library"));
    }
    let options = Options { input: Feed::default(), ..options.clone() };
    Sides::run(&terms.map(Program::clone), &[strategy], options).search(sides::Subject::Terms, effort, tick)
}

/// The term whose default strategy is the default for both.
pub(crate) fn leading(terms: [&Program; 2]) -> &Program {
    terms.into_iter().find(|program| !program.declared.modules.is_empty()).unwrap_or(terms[0])
}
