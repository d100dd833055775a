//! What `calc fuzz` checks, under every option, and the properties of printing and collecting besides.
//!
//! `CALC_CASES=1000 CALC_SIZE=30 CALC_SEED=2 cargo test --release --lib fuzz::properties` runs them harder.

mod ocaml;
#[path = "../../../../tests/tools/mod.rs"]
mod tools;
mod views;

use super::Calculus;
use super::case::{Case, observed};
use super::findings::{Property, Tally, Violation};
use crate::check::generate::{Recipe, Sample};
use crate::engine::Strategy;
use crate::extension::{Literal, Rebind};
use crate::syntax::print::{self, Style, Sugaring};
use crate::syntax::{Cell, Declared, Tag, Term};
use crate::{Program, Step, strategy};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};
use std::collections::BTreeSet;
use std::rc::Rc;

type Checked = Result<(), Violation>;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().unwrap())
}

fn holds(recipe: Recipe, cases: u32, rebind: Rebind, schedule: Option<u64>, property: impl Fn(&Case) -> Checked) {
    let config = Config {
        cases: setting("CALC_CASES").map_or(cases, |cases| cases as u32),
        rng_seed: RngSeed::Fixed(setting("CALC_SEED").unwrap_or(1)),
        max_shrink_iters: 5000,
        failure_persistence: None,
        ..Config::default()
    };
    let strategies = strategy::ALL.map(|strategy| Rc::new(strategy) as Rc<dyn Strategy>);
    let result =
        TestRunner::new(config).run(&recipe.size(setting("CALC_SIZE").unwrap_or(10) as usize), |sample: Sample| {
            let program = sample.applied().unwrap();
            property(&Case {
                program: &program,
                strategies: &strategies,
                rebind,
                schedule,
                is_faithful: sample.is_faithful,
            })
            .map_err(|violation| TestCaseError::fail(violation.explanation))
        });
    result.unwrap_or_else(|error| panic!("{error}"));
}

/// Half of the cases have every form. The others cannot rebind.
fn holds_of_each_step(cases: u32, property: impl Fn(&Declared, &Step, &Literal) -> Checked) {
    for recipe in [Recipe::of(Calculus::All), without_rebinding()] {
        holds(recipe.higher_order(), cases, Rebind::All, None, |case| {
            case.strategies.iter().try_for_each(|strategy| {
                let check = |trace: &crate::Trace, step: &Step, state: &Literal| {
                    property(&trace.configuration().world.declared, step, state)
                };
                case.watch(strategy, &mut Tally::default(), check).map(drop)
            })
        });
    }
}

fn without_rebinding() -> Recipe {
    Recipe::of(Calculus::Data).and(Calculus::Exceptions).and(Calculus::Store).printing()
}

fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Property::Conformance.fails(otherwise()) }
}

fn theorems(case: &Case) -> Checked {
    case.check(&mut Tally::default())
}

#[test]
fn the_theorems_hold_of_data_exceptions_and_references_together() {
    holds(without_rebinding().parameters(2), 12, Rebind::All, None, theorems);
}

#[test]
fn the_theorems_hold_when_packages_record_only_what_they_use() {
    holds(Recipe::of(Calculus::Io).and(Calculus::Store), 10, Rebind::Used, None, theorems);
}

#[test]
fn the_theorems_hold_under_a_random_schedule() {
    holds(Recipe::of(Calculus::All), 8, Rebind::All, Some(7), theorems);
}

#[test]
fn the_theorems_hold_when_updates_meet_marshalling() {
    holds(Recipe::of(Calculus::Marsh).and(Calculus::Update).and(Calculus::Modules), 10, Rebind::All, None, theorems);
}

#[test]
fn a_printed_term_parses_back_at_any_width() {
    holds_of_each_step(5, |declared, step, state| {
        let width = [None, Some(1), Some(20), Some(60)][step.number as usize % 4];
        let sugar = [Sugaring::None, Sugaring::Everywhere, Sugaring::AsWritten][step.number as usize % 3];
        let style = Style { width, sugar, typed: step.number % 5 == 0, ..Style::default() };
        let mut terms = state.threads.values().chain(state.cells.values());
        terms.try_for_each(|term| parses_back(&print::text(term, style), term, declared))
    });
}

fn parses_back(text: &str, term: &Term, declared: &Declared) -> Checked {
    let parsed = declared.source("<printed>", text).and_then(|source| declared.parse_term(&source));
    let parsed = parsed.and_then(|parsed| declared.resolver().for_printed().term(&parsed));
    require(parsed.as_ref().is_ok_and(|parsed| parsed == term), || format!("{text}\nparses as {parsed:?}"))
}

#[test]
fn no_step_adds_a_free_variable() {
    holds_of_each_step(4, |_, _, state| {
        let mut free = state.threads.values().chain(state.cells.values()).flat_map(Term::free_names);
        free.try_for_each(|name| require(name.tag == Tag::Library, || format!("`{name}` is free")))
    });
}

#[test]
fn a_printed_program_parses_back() {
    holds(Recipe::of(Calculus::All), 10, Rebind::All, None, |case| {
        let text = case.program.to_string();
        let same = |parsed: Program| parsed.terms() == case.program.terms() && parsed.to_string() == text;
        require(Program::parse(&text).is_ok_and(same), || text.clone())
    });
}

#[test]
fn a_step_touches_only_cells_that_were_reachable_and_collecting_changes_no_result() {
    for recipe in [without_rebinding(), Recipe::of(Calculus::Store).and(Calculus::Io).and(Calculus::Update)] {
        holds(recipe, 8, Rebind::All, None, |case| case.strategies.iter().try_for_each(|it| collects_safely(case, it)));
    }
}

/// A second run drops every unreachable cell after every step. It must stay the same as the first in all that it keeps.
fn collects_safely(case: &Case, strategy: &Rc<dyn Strategy>) -> Checked {
    let mut collecting = case.program.trace(strategy.clone(), &case.options());
    collecting.run.engine.collects = true;
    let mut dropped: Vec<(Cell, Term)> = Vec::new();
    let report = case.watch(strategy, &mut Tally::default(), |_, step, state| {
        let Some(twin) = collecting.next() else { return require(false, || "with collection it has ended".into()) };
        require(twin.rule == step.rule && twin.term() == step.term(), || {
            format!("with collection: {:?}", twin.term())
        })?;
        let (all, kept) = (step.store().unwrap(), twin.store().unwrap());
        dropped.extend(all.iter().filter(|(cell, _)| twin.collected.contains(cell)).cloned());
        let gone: BTreeSet<_> = dropped.iter().map(|(cell, _)| cell).collect();
        require(state.cells.keys().all(|cell| !gone.contains(cell)), || "a dropped cell is reachable again".into())?;
        let is_accounted_for = |cell| kept.contains(cell) || dropped.contains(cell);
        require(all.iter().all(is_accounted_for), || format!("{all:?} is not {kept:?} and {dropped:?}"))
    })?;
    let Some(report) = report else { return Ok(()) };
    collecting.next();
    let ended = collecting.report().map(observed);
    require(ended == Some(observed(&report)), || format!("with collection it ends with {ended:?}"))
}
