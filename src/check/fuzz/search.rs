//! From a seed to findings: generates each case, judges it, and shrinks what fails.

use super::case::Case;
use super::findings::{Counterexample, Findings, Property, Tally, Violation};
use super::{Fuzz, jobs};
use crate::check::generate::{Recipe, Sample};
use crate::extension::Rebind;
use crate::program::Program;
use crate::syntax::{Change, Term};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// How many programs on which the strategies differ are shrunk, in search of the smallest.
const DIFFERENCES: usize = 100;

impl Fuzz {
    /// `progress` is told how many cases are done.
    pub(crate) fn search(&self, mut progress: impl FnMut(u64) + Send) -> Findings {
        let (mut findings, mut failing) = (Findings::default(), Vec::new());
        let wanted = if self.seeks_difference { DIFFERENCES } else { 1 };
        let judge = |index| {
            let mut tally = Tally::default();
            let fails = self.sample(index).is_some_and(|sample| self.judge(&sample, &mut tally).is_err());
            (tally, fails.then_some(index))
        };
        jobs::in_order(self.cases, self.jobs, judge, |(tally, failure)| {
            findings.cases += 1;
            findings.cut_short += u64::from(tally.cut_short);
            tally.rules.into_iter().for_each(|(rule, count)| *findings.rules.entry(rule).or_default() += count);
            failing.extend(failure);
            progress(findings.cases);
            if failing.len() < wanted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        let mut shrunk = Vec::new();
        jobs::in_order(
            failing.len() as u64,
            self.jobs,
            |nth| self.shrunk(failing[nth as usize]),
            |found| {
                shrunk.extend(found);
                ControlFlow::Continue(())
            },
        );
        findings.counterexample = shrunk.into_iter().min_by_key(|found| (found.size, found.program.len()));
        findings
    }

    /// Each case has a generator of its own, so it is the same whichever job makes it. Sizes go round from small to large.
    fn sample(&self, index: u64) -> Option<Sample> {
        let key = [self.seed, index, 0, 0].map(u64::to_le_bytes).concat();
        let mut runner = TestRunner::new_with_rng(Config::default(), TestRng::from_seed(RngAlgorithm::ChaCha, &key));
        let recipe = Recipe::of(self.calculus).size(1 + (index % self.size as u64) as usize);
        let recipe = if index % 7 == 6 && !self.seeks_difference { recipe.higher_order() } else { recipe };
        recipe.new_tree(&mut runner).ok().map(|tree| tree.current())
    }

    fn judge(&self, sample: &Sample, tally: &mut Tally) -> Result<(), Violation> {
        let judge = || {
            let extensions: Vec<_> = self.extensions.iter().map(|supply| supply()).collect();
            let strategies: Vec<_> = self.strategies.iter().map(|supply| supply()).collect();
            let program = Program::parse_with(&sample.source(), &extensions).or_else(|error| {
                Property::Preservation.fails(format!("the program is refused: {}", error.message()))
            })?;
            let case = Case {
                program: &program,
                strategies: &strategies,
                rebind: Rebind::All,
                schedule: None,
                is_faithful: sample.is_faithful,
            };
            if self.seeks_difference { case.compare(tally) } else { case.check(tally) }
        };
        catch_unwind(AssertUnwindSafe(judge)).unwrap_or_else(|_| Property::Safety.fails("running it panics"))
    }

    fn shrunk(&self, index: u64) -> Option<Counterexample> {
        let violation = |sample: &Sample| self.judge(sample, &mut Tally::default()).err();
        let sample = self.sample(index)?.shrink(|smaller| violation(smaller).is_some());
        let unrepeatable =
            || Violation { property: Property::Conformance, explanation: "it fails only sometimes".into() };
        let Violation { property, explanation } = violation(&sample).unwrap_or_else(unrepeatable);
        let size = sample.program().map_or(0, |program| size(&program));
        Some(Counterexample {
            case: index + 1,
            property,
            program: format!("{sample:?}").trim_end().into(),
            size,
            explanation,
        })
    }
}

fn size(program: &Program) -> usize {
    let offered = program.updates.iter().flat_map(|update| match &update.change {
        Change::Rebind { replacement, .. } => vec![replacement.clone()],
        Change::Load(modules) => modules.iter().flat_map(|module| &module.fields).map(|it| it.value.clone()).collect(),
        Change::Replace(module) => module.fields.iter().chain(&module.installs).map(|it| it.value.clone()).collect(),
        Change::Skip => Vec::new(),
    });
    program.terms().into_iter().chain(offered).map(|term: Term| term.subterms().count()).sum()
}

#[test]
fn a_program_whose_calls_keep_needing_arguments_stays_small() {
    let fuzz = Fuzz::new(crate::check::generate::Calculus::Core);
    let longest = (0..10_000).filter_map(|index| fuzz.sample(index)).map(|sample| sample.source().len()).max();
    assert!(longest.is_some_and(|length| length < 10_000), "{longest:?}");
}
