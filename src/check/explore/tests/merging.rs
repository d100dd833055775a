//! States with one fingerprint have the same outcomes. Comparing many nests of frames at once tries far more pairs than
//! whole searches could.

use super::programs::OBSERVERS;
use super::{STEPS, explored, outcomes, setting};
use crate::check::explore::hash::Digest;
use crate::check::explore::stride::Stride;
use crate::check::explore::survey::Survey;
use crate::check::explore::walk::{Commons, Walk};
use crate::engine::{Fidelity, Strategy};
use crate::extension::{Move, Rebind};
use crate::run::{Options, Stepper};
use crate::{Program, strategy};
use std::rc::Rc;

const NESTS: usize = 24;

/// Of the first state after the nest has been chosen.
fn fingerprint(start: &Stepper, survey: &Survey) -> Digest {
    let mut commons = Commons::new(survey.clone(), STEPS);
    let mut walk = Walk::new(start.clone(), &mut commons);
    while walk.run.configuration.world.input.position() == 0 {
        walk = Stride::along(walk, Some(&Move::Step(0)), true, false, &mut commons).walk;
    }
    walk.fingerprint(&mut commons, &mut 0).unwrap().unwrap()
}

#[test]
fn nests_with_one_fingerprint_have_the_same_outcomes() {
    let (mut random, mut merged) = (fastrand::Rng::with_seed(setting("CALC_SEED").unwrap_or(1)), 0);
    let settings = [(strategy::ALL[2], Rebind::All), (strategy::ALL[2], Rebind::Used), (strategy::ALL[1], Rebind::All)];
    for (observer, (strategy, rebind)) in OBSERVERS.iter().flat_map(|observer| settings.map(|it| (observer, it))) {
        let (text, strategy) = (observer.under_nests(NESTS, false, &mut random), Rc::new(strategy) as Rc<dyn Strategy>);
        let program = Program::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let options = Options { rebind, ..Options::default() }.max_steps(STEPS);
        let start = |nest: usize| {
            Stepper::new(&program, strategy.clone(), &options.clone().input(&nest.to_string()), Fidelity::Literal)
        };
        let (starts, survey) = ((0..NESTS).map(start).collect::<Vec<_>>(), Survey::of(&program, &*strategy, rebind));
        let runs: Vec<_> = starts.iter().map(|start| explored(start, survey.clone(), false, &options)).collect();
        let mut fingerprints: Vec<(&Survey, Vec<Digest>)> = Vec::new();
        // Any nest may be the one that is followed, and then only its own lessons are learnt.
        for (followed, (graph, survey)) in runs.iter().enumerate() {
            let known =
                fingerprints.iter().position(|(other, _)| other.lessons == survey.lessons).unwrap_or_else(|| {
                    fingerprints.push((survey, starts.iter().map(|start| fingerprint(start, survey)).collect()));
                    fingerprints.len() - 1
                });
            let digests = &fingerprints[known].1;
            for dropped in (0..NESTS).filter(|&other| other != followed && digests[other] == digests[followed]) {
                merged += 1;
                let case = format!("nests {followed} and {dropped}, {} time, {rebind:?}\n{text}", strategy.name());
                assert_eq!((graph.stopped(), outcomes(graph)), (None, outcomes(&runs[dropped].0)), "{case}");
            }
        }
    }
    assert!(merged > 1000, "only {merged} pairs were merged");
}
