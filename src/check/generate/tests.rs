use super::{Calculus, Recipe, Sample};
use crate::strategy::{ALL, Construct, Destruct};
use crate::syntax::{Change, Ident, Kind, Op, PatternKind};
use crate::{Options, Outcome, Program, Term};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};

fn programs(recipe: Recipe, count: u64) -> Vec<Program> {
    let program = |seed| {
        let sample = recipe.sample(seed);
        sample.applied().unwrap_or_else(|error| panic!("seed {seed}: {error}\n{}", sample.source()))
    };
    (0..count).map(program).collect()
}

fn options() -> Options {
    Options::default().max_steps(200)
}

fn fires(program: &Program, rule: &str) -> bool {
    let mut trace = program.trace(Destruct, &options());
    std::iter::from_fn(|| trace.skip_step()).any(|fired| fired.name() == rule)
}

#[track_caller]
fn at_least(percent: usize, programs: &[Program], what: &str, test: impl Fn(&Program) -> bool) {
    let share = programs.iter().filter(|program| test(program)).count() * 100 / programs.len();
    println!("{what}: {share}%");
    assert!(share >= percent, "{what}: {share}%");
}

fn strategies_differ(program: &Program) -> bool {
    let [construct, redex, destruct] = ALL.map(|strategy| program.run(strategy, &options()).outcome.to_string());
    construct != redex || redex != destruct
}

/// Whether some part of some early term of its run passes the test.
fn reaches(program: &Program, test: impl Fn(&Term) -> bool) -> bool {
    program.trace(Destruct, &options()).take(30).any(|step| step.term().unwrap().subterms().any(&test))
}

#[test]
fn programs_are_well_typed_and_nearly_all_end() {
    let mixed = Recipe::of(Calculus::Data).and(Calculus::Exceptions).and(Calculus::Store).printing().parameters(3);
    let recipes = Calculus::EACH.map(Recipe::of).into_iter().chain([mixed, mixed.higher_order()]);
    let all: Vec<_> = recipes.flat_map(|recipe| programs(recipe, 6)).collect();
    at_least(90, &all, "ends", |program| !matches!(program.run(Destruct, &options()).outcome, Outcome::Limit(_)));
}

#[test]
fn an_update_is_made_for_any_place_in_a_recursive_function() {
    let recipe = Recipe::of(Calculus::Update);
    assert!((0..1000).filter(|&seed| recipe.sample(seed).source().contains("@update")).count() > 500);
}

#[test]
fn marshalling_happens_and_matters() {
    let marsh = programs(Recipe::of(Calculus::Marsh), 30);
    at_least(40, &marsh, "unmarshals", |program| fires(program, "unmarshal"));
    at_least(3, &marsh, "strategies differ on marshalling", strategies_differ);
    at_least(3, &marsh, "calls a closure with a mark", |program| {
        reaches(program, |term| match term.as_form() {
            Some((Op::Apply, [function, _])) => function.is_value() && carries_mark(function),
            _ => false,
        })
    });
    at_least(20, &programs(Recipe::of(Calculus::Io), 15), "communicates", |program| fires(program, "comm"));
}

fn carries_mark(value: &Term) -> bool {
    match value.kind() {
        Kind::Let { body, .. } | Kind::LetRec { body, .. } => carries_mark(body),
        kind => matches!(kind, Kind::Mark { .. }),
    }
}

#[test]
fn updates_are_accepted_and_rejected_and_matter() {
    for calculus in [Calculus::Update, Calculus::Modules] {
        let programs = programs(Recipe::of(calculus), 25);
        at_least(30, &programs, &format!("{calculus} accepted"), |program| fires(program, "update"));
        at_least(4, &programs, &format!("{calculus} rejected"), |program| fires(program, "update-rejected"));
        if calculus == Calculus::Update {
            at_least(8, &programs, "strategies differ on updates", strategies_differ);
        }
    }
}

#[test]
fn arms_have_guards_and_every_kind_of_pattern_and_data_is_compared() {
    let data = programs(Recipe::of(Calculus::Data), 100);
    at_least(10, &data, "tries a guard", |program| fires(program, "guard"));
    at_least(4, &data, "compares data", |program| fires(program, "compare"));
    let has_pattern = |program: &Program, test: fn(&PatternKind) -> bool| {
        program.terms().iter().flat_map(Term::subterms).any(|term| match term.kind() {
            Kind::Form(form) => form.arms.iter().any(|arm| test(arm.pattern.kind())),
            _ => false,
        })
    };
    at_least(8, &data, "or-pattern", |program| has_pattern(program, |kind| matches!(kind, PatternKind::Or(_))));
    at_least(8, &data, "`as`", |program| has_pattern(program, |kind| matches!(kind, PatternKind::As(..))));
    at_least(8, &data, "built-in option", |program| {
        let text = program.to_string();
        text.contains("Some") && !text.contains("'a option =")
    });
}

#[test]
fn one_function_of_a_group_is_updated() {
    let programs = programs(Recipe::of(Calculus::Update), 200);
    at_least(10, &programs, "mutual recursion", |program| {
        let is_group = |term: &Term| matches!(term.kind(), Kind::LetRec { functions, .. } if functions.len() > 1);
        program.terms().iter().flat_map(Term::subterms).any(is_group)
    });
    // Only the functions of a group have these names.
    at_least(1, &programs, "updates one of a group", |program| {
        let mut trace = program.trace(Destruct, &options());
        let taken = std::iter::from_fn(|| trace.skip_step()).filter(|rule| rule.name().starts_with("update"));
        taken.zip(&program.updates).any(|(rule, update)| {
            let is_in_group = |target: &Ident| ["g", "h"].map(Ident::from).contains(target);
            rule.name() == "update" && matches!(&update.change, Change::Rebind { target, .. } if is_in_group(target))
        })
    });
}

#[test]
fn replacements_are_accepted_and_convert_values() {
    let programs = programs(Recipe::of(Calculus::Replace).size(15), 60);
    // The only update that prints is a replacement that has converted something.
    at_least(20, &programs, "converts", |program| {
        program.trace(Construct, &options()).any(|step| step.rule.name() == "update" && step.printed.is_some())
    });
    at_least(15, &programs, "replacement rejected", |program| fires(program, "update-rejected"));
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
