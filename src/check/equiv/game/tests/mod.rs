//! Nothing is proved that a random context or a longer search tells apart.

mod pairs;

use super::super::context::{RandomContexts, Vocabulary};
use super::super::trial::Trials;
use super::super::{Equivalence, Sides, Verdict, hole};
use super::search::Search;
use super::verdict::ATTEMPTS;
use super::{Contest, Game};
use crate::check::solver::Solver;
use crate::engine::Strategy;
use crate::program::Program;
use crate::run::Options;
use std::cell::Cell;
use std::rc::Rc;

const PAIRS: u64 = 120;
const WORK_FOR_A_PROOF: u64 = 100_000;
const WORK_FOR_A_SEARCH: u64 = 200_000;
const RANDOM_CONTEXTS: u64 = 30;

/// An up-to rule that is not sound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fault {
    NothingChangesDuringCallbacks,
    FunctionsShareNothing,
    GuessesAreBelieved,
}

thread_local! {
    static PLANTED: Cell<Option<Fault>> = const { Cell::new(None) };
}

pub(super) fn is_planted(fault: Fault) -> bool {
    PLANTED.get() == Some(fault)
}

#[derive(Debug, PartialEq)]
enum Result {
    Unproved,
    Proved,
    FalselyProved,
}

/// The prover is asked directly, since the search that usually goes first would hide most of its mistakes.
fn try_pair(texts: &[String; 2], fault: Option<Fault>) -> Result {
    let programs = texts.each_ref().map(|text| Program::parse(text).unwrap_or_else(|error| panic!("{text}\n{error}")));
    let (strategy, options): (Rc<dyn Strategy>, _) =
        (Rc::new(crate::strategy::Destruct), Options::default().max_steps(5_000));
    let ty = hole::common_type(&programs).unwrap().ty;
    let contest = Contest {
        programs: programs.each_ref(),
        strategies: [&strategy; 2],
        ty: &ty,
        options: &options,
        most_steps: 20_000,
        rebinding: false,
        input: None,
        bound: None,
        effort: 0,
    };
    let mut game = Game::new(contest.programs, Solver::embedded(), contest.most_steps, options.cancel.clone());
    let opening = contest.opening(&mut game).unwrap();

    PLANTED.set(fault);
    let is_proved = ATTEMPTS.iter().any(|(precision, _)| {
        game.allow(WORK_FOR_A_PROOF);
        game.gap = None;
        game.prove(&opening, *precision).is_ok()
    });
    PLANTED.set(None);
    if fault.is_some() && !is_proved {
        return Result::Unproved;
    }

    let sides = Sides::run(&programs, std::slice::from_ref(&strategy), options.clone());
    let (mut search, mut trials) = (Search::new(opening, None), Trials::new(&sides));
    game.allow(if is_proved { WORK_FOR_A_SEARCH } else { WORK_FOR_A_SEARCH / 10 });
    game.gap = None;
    while let Some((position, difference)) = search.next_difference(&mut game, u64::MAX) {
        if game.witnesses(&position, &difference, false).is_ok_and(|contexts| trials.confirm(contexts).is_some()) {
            return if is_proved { Result::FalselyProved } else { Result::Unproved };
        }
        search.gap = Some(super::Gap::Unconfirmed);
    }
    if !is_proved && (search.gap.is_some() || search.complete_up_to().is_some()) {
        return Result::Unproved;
    }
    let contexts =
        RandomContexts::new(Vocabulary::new(&programs, ty, sides.runs.first(), false).unwrap(), RANDOM_CONTEXTS);
    match trials.try_each(contexts, Equivalence::plain(Verdict::Agree), &mut |_| {}).verdict {
        Verdict::Differ => Result::FalselyProved,
        _ => Result::Proved,
    }
}

/// `CALC_PAIRS` sets how many are tried.
#[test]
fn nothing_is_proved_that_a_context_tells_apart() {
    let count = std::env::var("CALC_PAIRS").map_or(PAIRS, |count| count.parse().unwrap());
    let mut proved = 0;
    for pair in (0..count).map(pairs::pair) {
        let result = try_pair(&pair, None);
        assert_ne!(result, Result::FalselyProved, "\n{}\n{}", pair[0], pair[1]);
        proved += u64::from(result == Result::Proved);
    }
    println!("{proved} of {count} were proved");
    assert!(proved > count / 5 && proved < count * 4 / 5, "{proved} of {count} were proved");
}

#[test]
fn the_property_catches_unsound_rules() {
    for fault in [Fault::NothingChangesDuringCallbacks, Fault::FunctionsShareNothing, Fault::GuessesAreBelieved] {
        let caught = (0..PAIRS).find(|&seed| try_pair(&pairs::pair(seed), Some(fault)) == Result::FalselyProved);
        assert!(caught.is_some(), "{fault:?}");
    }
}
