//! Other runs that must end as a trace did: on the machine, and without the replacements.

use super::case::{Case, observed};
use super::findings::{Property, Violation};
use crate::engine::{Bind, Strategy};
use crate::machine::{Collect, Compiled, Machine};
use crate::program::Program;
use crate::run::{Outcome, Report, Run};
use crate::strategy::Construct;
use crate::syntax::{Op, Term};
use std::rc::Rc;

/// Far more than a run that the stepper has finished within its limit can need.
const MOST_INSTRUCTIONS: u64 = 1_000_000;

impl Case<'_> {
    /// `traced` is of a run at construct time.
    pub fn check_machine(&self, traced: &Report) -> Result<(), Violation> {
        let Ok(compiled) = Compiled::new(self.program, &Construct) else { return Ok(()) };
        let options = self.options().max_steps(MOST_INSTRUCTIONS);
        let emulated = Run::new(Machine::new(compiled, &options, Collect::AtEveryAllocation), &options).finish();
        let [stepper, machine] =
            [traced, &emulated].map(|report| format!("{}; warnings: {}", observed(report), report.warnings.len()));
        if stepper == machine {
            return Ok(());
        }
        Property::Compilation.fails(format!("the engines differ\n  stepper: {stepper}\n  machine: {machine}"))
    }

    /// If code and values of two versions never meet, faithful replacements only add what their conversions print.
    pub fn check_without_updates(&self, strategy: &Rc<dyn Strategy>, traced: &Report) -> Result<(), Violation> {
        // Another representation takes other steps, so threads interleave differently.
        if !self.is_faithful || self.program.term().is_none() {
            return Ok(());
        }
        // A replacement drops dead binders, which `unmarshal` may then miss.
        let unmarshals = self.program.terms().iter().flat_map(Term::ops).any(|op| matches!(op, Op::Unmarshal(_)));
        if unmarshals && strategy.bind() != Bind::Substitute {
            return Ok(());
        }
        let plain = Program { updates: Vec::new(), ..self.program.clone() }.run(strategy.clone(), &self.options());
        let mut lines = traced.output.iter();
        let is_alike = plain.outcome.in_full() == traced.outcome.in_full()
            && plain.output.iter().all(|line| lines.any(|other| other == line));
        if is_alike || matches!(plain.outcome, Outcome::Limit(_)) {
            return Ok(());
        }
        let (with, without) = (observed(traced), observed(&plain));
        Property::RepresentationIndependence
            .fails(format!("the updates show\n  with them: {with}\n  without: {without}"))
    }
}

#[test]
fn a_conversion_that_changes_a_value_is_not_faithful() {
    let strategies = [Rc::new(Construct) as Rc<dyn Strategy>];
    let verdict = |converted: &str| {
        let fields = "abstract type t = Box of int, one = Box 1, get b = match b with Box n -> n";
        let program = &Program::parse(&format!(
            "module M^1 = {{ {fields} }} let b = M.one in update; M.get b
             @update replace module M^2 = {{ {fields}, install t = fun old -> print \"x\"; Box {converted} }}"
        ))
        .unwrap();
        let case =
            Case { program, strategies: &strategies, rebind: Default::default(), schedule: None, is_faithful: true };
        case.check(&mut Default::default()).map_err(|violation| violation.property)
    };
    assert_eq!((verdict("1"), verdict("2")), (Ok(()), Err(Property::RepresentationIndependence)));
}

#[test]
fn the_machine_is_held_to_the_steppers_output() {
    let [program, other] = ["print \"a\"; 1", "print \"b\"; 1"].map(|text| Program::parse(text).unwrap());
    let case =
        Case { program: &program, strategies: &[], rebind: Default::default(), schedule: None, is_faithful: false };
    let agrees = |stepped: &Program| case.check_machine(&stepped.run(Construct, &case.options())).is_ok();
    assert_eq!((agrees(&program), agrees(&other)), (true, false));
}
