//! The reduced search finds just what searches without its reductions find, and each of its paths replays.
//!
//! `CALC_CASES=1000 CALC_SEED=2 cargo test --lib explore::tests` runs these harder.

mod merging;
mod programs;

use super::search::{Output, Search};
use super::survey::Survey;
use super::{Bounds, Graph, search};
use crate::check::generate::{Calculus, Recipe};
use crate::engine::{Fidelity, Strategy};
use crate::extension::{End, Rebind};
use crate::memory::{self, Account};
use crate::run::{Options, Outcome, Report, Stepper};
use crate::{Program, strategy};
use fastrand::Rng;
use programs::OBSERVERS;
use std::collections::BTreeSet;
use std::rc::Rc;

const STEPS: u64 = 150;
const STATES: u64 = 800;
/// A term can double with each `marshal`.
const MEMORY_MIB: u64 = 8;
/// The most runs that are tried one by one.
const RUNS: usize = 12;

type Outcomes = BTreeSet<String>;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().unwrap())
}

fn described(Report { outcome, output, .. }: &Report) -> String {
    let ending = if let Outcome::Deadlock(waiting) = outcome { waiting.to_string() } else { outcome.in_full() };
    output.iter().fold(ending, |text, line| format!("{text} / {}: {}", line.thread, line.text))
}

fn outcomes(graph: &Graph) -> Outcomes {
    graph.outcomes().map(|(report, _)| described(report)).collect()
}

/// The outcomes of the tree of runs, in which no two states are compared, and whether that is all of it. Each run
/// branches off at random from one before it.
fn unmerged(start: Stepper, random: &mut Rng) -> (Outcomes, bool) {
    let (mut found, mut is_whole, mut untried) = (Outcomes::new(), true, vec![(start, None, 0)]);
    for _ in 0..RUNS {
        let Some(last) = untried.len().checked_sub(1) else { break };
        let (mut run, mut chosen, mut steps) = untried.swap_remove(random.usize(..=last));
        let end = loop {
            let taken = chosen.map_or(Ok(()), |chosen| run.configuration.take(&chosen).map(|_| steps += 1));
            match taken.and_then(|()| run.configuration.moves()) {
                Err(end) => break Some(end),
                Ok(_) if steps >= STEPS || memory::is_exhausted() => break None,
                Ok(mut moves) => {
                    random.shuffle(&mut moves);
                    chosen = moves.pop();
                    untried.extend(moves.into_iter().map(|other| (run.clone(), Some(other), steps)));
                }
            }
        };
        match end {
            None | Some(End::Limit(_)) => is_whole = false,
            Some(end) => {
                _ = found.insert(described(&Report::new(run.outcome(end), 0, &run.configuration.world.events)))
            }
        }
    }
    (found, is_whole && untried.is_empty())
}

/// A graph in which output always counts, and all that its search has learnt.
fn explored(start: &Stepper, mut survey: Survey, every_step: bool, options: &Options) -> (Graph, Survey) {
    let bounds = Bounds { states: STATES, every_step, labelled: false };
    loop {
        let mut search = Search::new(survey.clone(), Output::KeptUnless(Default::default()), bounds, options);
        search.run(start.clone(), options, &mut |_| {});
        if *search.lessons() == survey.lessons {
            return (search.graph, survey);
        }
        survey.lessons = search.lessons().clone();
    }
}

/// Branches at every step, and merges only the states that have the same frames and output.
fn unreduced(start: &Stepper, mut survey: Survey, options: &Options) -> Graph {
    survey.is_opaque = true;
    explored(start, survey, true, options).0
}

/// Says whether the program has several outcomes, all of which a search without reductions has found too.
fn check(text: &str, random: &mut Rng) -> bool {
    let program = Program::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let strategy: Rc<dyn Strategy> = Rc::new(strategy::ALL[[0, 1, 2, 2][random.usize(..4)]]);
    let rebind = if random.usize(..3) == 0 { Rebind::Used } else { Rebind::All };
    let mut options = Options { rebind, ..Options::default() }.input("0\n1").max_steps(STEPS);
    options.limits.memory_mib = MEMORY_MIB;
    let case = format!("--strategy {} --rebind {rebind:?}\n{text}", strategy.name());

    let bounds = Bounds { states: STATES, every_step: false, labelled: false };
    let reduced = search(&program, strategy.clone(), &options, bounds, &mut |_| {});
    for (report, path) in reduced.outcomes() {
        let replayed = program.run(strategy.clone(), &path.replay(options.clone()));
        assert_eq!((described(&replayed), replayed.steps), (described(report), report.steps), "{path}\n{case}");
    }
    let start = Stepper::new(&program, strategy.clone(), &options, Fidelity::Literal);
    let (found, full) = (outcomes(&reduced), unreduced(&start, Survey::of(&program, &*strategy, rebind), &options));
    let runs = Account::new(MEMORY_MIB).charging(0, || unmerged(start, random)).unwrap_or_default();
    if full.stopped.is_none() && reduced.stopped.is_none() {
        assert_eq!(reduced.can_run_for_ever(), full.can_run_for_ever(), "{case}");
    }
    let mut is_confirmed = false;
    for (other, is_whole) in [(outcomes(&full), full.stopped.is_none()), runs] {
        let (lost, invented) = (other.difference(&found).next(), found.difference(&other).next());
        assert_eq!(lost.filter(|_| reduced.stopped.is_none()), None, "an outcome is lost\n{case}");
        assert_eq!(invented.filter(|_| is_whole), None, "an outcome is invented\n{case}");
        is_confirmed |= is_whole && reduced.stopped.is_none();
    }
    is_confirmed && found.len() > 1
}

/// At least one case in `share` must have been a real test.
fn holds(cases: u64, share: u64, generate: impl Fn(&mut Rng) -> String) {
    let (cases, mut random) =
        (setting("CALC_CASES").unwrap_or(cases), Rng::with_seed(setting("CALC_SEED").unwrap_or(1)));
    let confirmed = (0..cases).filter(|_| check(&generate(&mut random), &mut random)).count() as u64;
    assert!(confirmed * share >= cases, "only {confirmed} of {cases} programs had several outcomes, all confirmed");
}

#[test]
fn a_race_between_nests_of_frames_keeps_its_outcomes() {
    holds(12, 12, |random| OBSERVERS[random.usize(..OBSERVERS.len())].under_nests(2, true, random));
}

#[test]
fn steps_are_taken_unasked_only_if_no_module_update_can_tell() {
    holds(20, 4, programs::racing);
}

#[test]
fn programs_of_every_calculus_keep_their_outcomes() {
    let calculi = [Calculus::Update, Calculus::Io, Calculus::Modules, Calculus::Replace, Calculus::All];
    holds(20, 20, |random| {
        let recipe = Recipe::of(calculi[random.usize(..calculi.len())]).and(Calculus::Update).printing();
        recipe.size(6).sample(random.u64(..)).source()
    });
}

#[test]
fn no_two_states_of_a_run_that_ends_are_merged_without_frames() {
    let (mut random, options) =
        (Rng::with_seed(setting("CALC_SEED").unwrap_or(1)), Options::default().max_steps(STEPS));
    for _ in 0..setting("CALC_CASES").unwrap_or(20) {
        let recipe = Recipe::of(Calculus::Data).and(Calculus::Store).and(Calculus::Exceptions);
        let text = recipe.size(10).sample(random.u64(..)).source();
        let program = Program::parse(&text).unwrap();
        for strategy in strategy::ALL {
            let report = program.run(strategy, &options);
            let bounds = Bounds { states: STATES, every_step: true, labelled: false };
            let graph = search(&program, Rc::new(strategy), &options, bounds, &mut |_| {});
            if !matches!(report.outcome, Outcome::Limit(_)) {
                assert_eq!(outcomes(&graph), [described(&report)].into(), "{} time\n{text}", strategy.name());
            }
        }
    }
}
