//! The checker can fail: bugs planted through the public traits are found, and shrunk to small programs.

use calc::check::fuzz::{Calculus, Fuzz, Property};
use calc::extension::{Contraction, Extension, Form, Redex, Value};
use calc::{Bind, Lookup, Position, Program, Strategy};

/// Destruct or redex time, with one answer changed.
#[derive(Clone)]
struct Variant {
    name: &'static str,
    variables_are_values: bool,
    lookup: Lookup,
    instantiates: fn(Position) -> bool,
}

const DESTRUCT: Variant = Variant {
    name: "destruct",
    variables_are_values: true,
    lookup: Lookup::Lexical,
    instantiates: |position| position.is_destructed(),
};

const REDEX: Variant = Variant { name: "redex", variables_are_values: false, ..DESTRUCT };

impl Strategy for Variant {
    fn name(&self) -> &str {
        self.name
    }

    fn variables_are_values(&self) -> bool {
        self.variables_are_values
    }

    fn bind(&self) -> Bind {
        Bind::Frame
    }

    fn instantiates(&self, position: Position) -> bool {
        (self.instantiates)(position)
    }

    fn lookup(&self) -> Lookup {
        self.lookup
    }
}

/// A built-in form with another rule. Where that gives nothing, the built-in rule applies.
#[derive(Clone)]
struct Takeover(&'static str, fn(&Redex) -> Option<Contraction>);

impl Extension for Takeover {
    fn forms(&self) -> Vec<Form> {
        vec![Form::built_in(self.0)]
    }

    fn contract(&self, redex: &Redex) -> Contraction {
        self.1(redex).unwrap_or(Contraction::BuiltIn)
    }
}

fn fuzz(calculus: Calculus) -> Fuzz {
    Fuzz::new(calculus).cases(500).jobs(1)
}

/// What counts as small.
const MOST_NODES: usize = 16;

#[track_caller]
fn is_found(fuzz: Fuzz, properties: &[Property]) {
    let findings = fuzz.run();
    let found = findings.counterexample.expect("the bug was not found");
    let shown = format!(
        "{} in case {}, {} nodes:\n{}\n{}",
        found.property, found.case, found.size, found.program, found.explanation
    );
    println!("{shown}\n");
    assert!(properties.contains(&found.property) && found.size <= MOST_NODES, "{shown}");
    assert!(Program::parse(&found.program).is_ok(), "{shown}");
}

/// The operand without the frames that it carries.
fn unframed(redex: &Redex) -> Option<Contraction> {
    Some(Contraction::BuiltInOn(vec![redex.operand(0)?.without_frames()]))
}

fn outermost_mark(redex: &Redex) -> Option<Contraction> {
    let (index, _) = redex.marks().enumerate().filter(|(_, mark)| Some(*mark) == redex.mark()).last()?;
    Some(Contraction::BuiltInAtMark(index))
}

const WRONG_VALUE: &[Property] = &[Property::Conformance, Property::Preservation];

#[test]
fn capture_on_instantiation() {
    is_found(fuzz(Calculus::Core).strategy(Variant { lookup: Lookup::Dynamic(|_| 0), ..DESTRUCT }), WRONG_VALUE);
}

#[test]
fn the_outermost_binder_in_place_of_the_innermost() {
    let outermost = Variant { lookup: Lookup::Dynamic(|binders| binders - 1), ..REDEX };
    is_found(fuzz(Calculus::Core).strategy(outermost), WRONG_VALUE);
}

#[test]
fn a_test_that_is_never_instantiated() {
    let lazy = Variant { name: "lazy", instantiates: |at| at.is_destructed() && at.form() != "if", ..DESTRUCT };
    is_found(fuzz(Calculus::Core).strategy(lazy), &[Property::Safety]);
}

#[test]
fn arguments_instantiated_too_early() {
    is_found(fuzz(Calculus::Core).strategy(Variant { name: "destruct", ..EARLY }), &[Property::Conformance]);
}

#[test]
fn frames_lost_on_projection() {
    is_found(fuzz(Calculus::Core).extension(Takeover("fst", unframed)), WRONG_VALUE);
}

#[test]
fn frames_lost_on_a_call() {
    is_found(fuzz(Calculus::Core).extension(Takeover("apply", unframed)), WRONG_VALUE);
}

#[test]
fn the_wrong_half_of_a_pair() {
    let first = Takeover("snd", |redex| Some(Contraction::Value(redex.operand(0)?.as_pair()?.0)));
    is_found(fuzz(Calculus::Core).extension(first), WRONG_VALUE);
}

#[test]
fn operands_in_the_wrong_order() {
    let swapped = Takeover("-", |redex| Some(Contraction::BuiltInOn(vec![redex.operand(1)?, redex.operand(0)?])));
    is_found(fuzz(Calculus::Core).extension(swapped), &[Property::Conformance]);
}

#[test]
fn marshalling_at_the_outermost_mark() {
    is_found(fuzz(Calculus::Marsh).extension(Takeover("marshal", outermost_mark)), &[Property::Conformance]);
}

#[test]
fn unmarshalling_at_the_nearest_mark_of_any_name() {
    let nearest = Takeover("unmarshal", |redex| redex.marks().next().map(|_| Contraction::BuiltInAtMark(0)));
    is_found(fuzz(Calculus::Marsh).extension(nearest), &[Property::Conformance]);
}

#[test]
fn a_write_that_is_lost() {
    let lost = Takeover(":=", |_| Some(Contraction::Value(Value::unit())));
    is_found(fuzz(Calculus::Store).extension(lost), &[Property::Conformance]);
}

/// A sound fourth strategy: destruct time, but arguments are instantiated before the call.
const EARLY: Variant = Variant { name: "early", instantiates: |at| at.is_destructed() || at.is_argument(), ..DESTRUCT };

#[test]
fn without_a_bug_nothing_is_found() {
    let first = Takeover("fst", |redex| Some(Contraction::Value(redex.operand(0)?.as_pair()?.0)));
    let nearest = Takeover("marshal", |redex| {
        redex.marks().position(|mark| Some(mark) == redex.mark()).map(Contraction::BuiltInAtMark)
    });
    for calculus in [Calculus::Core, Calculus::Marsh] {
        let sound = fuzz(calculus).cases(15).strategy(DESTRUCT).strategy(REDEX).strategy(EARLY);
        assert_eq!(sound.extension(first.clone()).extension(nearest.clone()).run().counterexample, None);
    }
}

#[test]
fn a_counterexample_is_the_same_at_any_number_of_jobs() {
    let findings = |jobs| fuzz(Calculus::Core).extension(Takeover("fst", unframed)).jobs(jobs).run();
    assert_eq!(findings(1), findings(4));
}
