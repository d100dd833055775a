use super::{Calculus, Recipe, Sample};
use crate::strategy::{ALL, Destruct};
use crate::{Options, Outcome, Program};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

const CASES: u64 = 50;

fn programs(recipe: Recipe) -> impl Iterator<Item = Program> {
    (0..CASES).map(move |seed| {
        let sample = recipe.sample(seed);
        sample.applied().unwrap_or_else(|error| panic!("seed {seed}: {error}\n{}", sample.source()))
    })
}

fn options() -> Options {
    Options::default().max_steps(200)
}

fn fires(program: &Program, rule: &str) -> bool {
    let mut trace = program.trace(Destruct, &options());
    std::iter::from_fn(|| trace.skip_step()).any(|fired| fired.name() == rule)
}

fn percent(recipe: Recipe, test: impl Fn(&Program) -> bool) -> u64 {
    programs(recipe).filter(test).count() as u64 * 100 / CASES
}

#[test]
fn programs_are_well_typed_and_nearly_all_end() {
    let mixed = Recipe::of(Calculus::Data).and(Calculus::Exceptions).and(Calculus::Store).printing().parameters(3);
    for recipe in Calculus::EACH.map(Recipe::of).into_iter().chain([mixed, mixed.higher_order().size(60)]) {
        let ending = percent(recipe, |program| !matches!(program.run(Destruct, &options()).outcome, Outcome::Limit(_)));
        assert!(ending >= 90, "{recipe:?}: {ending}%");
    }
}

#[test]
fn rebinding_happens_and_matters() {
    let wanted = [
        (Calculus::Marsh, "unmarshal", 40),
        (Calculus::Io, "comm", 30),
        (Calculus::Update, "update", 30),
        (Calculus::Update, "update-rejected", 8),
        (Calculus::Modules, "update", 30),
        (Calculus::Modules, "update-rejected", 4),
        (Calculus::Exceptions, "catch", 12),
        (Calculus::Store, "write", 12),
    ];
    for (calculus, rule, least) in wanted {
        let share = percent(Recipe::of(calculus), |program| fires(program, rule));
        assert!(share >= least, "{rule} fires in {share}% of {calculus}");
    }
    for calculus in [Calculus::Marsh, Calculus::Update, Calculus::Modules] {
        let differing = percent(Recipe::of(calculus), |program| {
            let [construct, redex, destruct] =
                ALL.map(|strategy| program.run(strategy, &options()).outcome.to_string());
            construct != redex || redex != destruct
        });
        assert!(differing >= 2, "the strategies differ on {differing}% of {calculus}");
    }
}

#[test]
fn proptest_shrinks_a_failure_to_a_few_forms() {
    let config = Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let result = TestRunner::new(config).run(&Recipe::of(Calculus::Data), |sample: Sample| {
        if fires(&sample.program().unwrap(), "inst-2") { Err(TestCaseError::fail("fired")) } else { Ok(()) }
    });
    let Err(TestError::Fail(_, sample)) = result else { panic!("inst-2 never fired") };
    let forms: usize = sample.program().unwrap().terms().iter().map(|term| term.subterms().count()).sum();
    assert!(forms <= 25, "{sample:?}");
}
