//! What one attempt teaches the next, and how to explain the attempt that succeeded.

use super::heap::Classes;
use super::symbolic::Slot;
use crate::simili::code::{BodyId, ConstructorId, Field, Pc, Program};
use crate::specialize::driver::{Decision, Division, Journal, Origin, Verb};
use crate::syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// The most slots that are ever kept.
const MOST_KEPT_SLOTS: usize = 120;
/// Keeping a field of an object made in a loop makes new classes, whose fields may be kept in turn.
const MOST_KEPT_PER_FIELD: usize = 6;

#[derive(Default)]
pub(super) struct Refinements {
    pub division: Division<Slot>,
    /// Bodies that ran too long to be unfolded.
    pub long_bodies: BTreeSet<BodyId>,
    /// Loops that ran too long to be unrolled, by their heads.
    pub long_loops: BTreeSet<(BodyId, Pc)>,
    /// Bodies that turned out to be recursive, so that the objects they make cannot be global.
    pub repeated: FxHashSet<BodyId>,
    /// For each slot that was ever kept, the test that needed it.
    needed_by: BTreeMap<Slot, Span>,
    /// The same slots, oldest first.
    order: Vec<Slot>,
    kept_per_field: FxHashMap<(ConstructorId, Field), usize>,
}

/// What happened in one attempt. Only `--explain` reads it.
#[derive(Clone, Default)]
pub(super) struct Events {
    pub unfolded: FxHashSet<BodyId>,
    pub unrolled: FxHashSet<(BodyId, Pc)>,
    pub speculative: BTreeSet<(BodyId, Pc)>,
    pub lost: BTreeSet<Slot>,
    pub specialised: BTreeSet<BodyId>,
    pub recursive: BTreeSet<BodyId>,
    pub reused: BTreeSet<BodyId>,
    pub forced: BTreeSet<BodyId>,
    pub creation_loops: BTreeSet<BodyId>,
    pub aged: BTreeSet<ConstructorId>,
    pub global: BTreeSet<ConstructorId>,
    pub dispatches: BTreeSet<(BodyId, Pc)>,
    pub failures: BTreeMap<(BodyId, Pc), String>,
}

impl Refinements {
    pub fn new() -> Refinements {
        Refinements { division: Division::new(MOST_KEPT_SLOTS), ..Refinements::default() }
    }

    /// Reports that `test` is undecided on a value of this origin. Says whether to start again.
    pub fn keep_cause(&mut self, origin: Origin<Slot>, test: &Span, classes: &Classes) -> bool {
        if let Origin::Lost(Slot::Field(class, field)) = origin
            && classes[class].initial.is_none()
        {
            let count = self.kept_per_field.entry((classes[class].constructor, field)).or_default();
            *count += 1;
            if *count > MOST_KEPT_PER_FIELD {
                return false;
            }
        }
        let Some(slot) = self.division.keep_cause(&origin) else { return false };
        self.needed_by.insert(slot, test.clone());
        self.order.push(slot);
        true
    }

    /// An interpreter's own state is kept before that of the program that it runs, and is worth more.
    pub fn least_valuable(&self, slots: &FxHashSet<Slot>) -> Option<Slot> {
        self.order.iter().rev().copied().find(|slot| slots.contains(slot))
    }

    pub fn explain(&self, events: &Events, program: &Program, classes: &Classes) -> Journal {
        let mut explanation = Explanation { program, journal: Journal::default() };
        self.explain_slots(events, classes, &mut explanation);
        self.explain_methods(events, &mut explanation);
        self.explain_statements(events, &mut explanation);
        explanation.journal
    }

    fn explain_slots(&self, events: &Events, classes: &Classes, explanation: &mut Explanation<'_>) {
        let program = explanation.program;
        let mut said = BTreeSet::new();
        for &slot in events.lost.iter().chain(self.needed_by.keys()) {
            let (subject, span) = match slot {
                Slot::Variable(body, variable) => {
                    let name = &program[body].variables[variable.index()];
                    (format!("`{name}` in `{}`", program.title(body)), &program[body].span)
                }
                Slot::Field(class, field) => {
                    let constructor = &program[classes[class].constructor];
                    let Some(name) = constructor.fields.get(field.index()) else { continue };
                    (format!("`{name}` of `{}`", constructor.name), &constructor.span)
                }
                Slot::Outcome(body) => (format!("the outcomes of `{}`", program.title(body)), &program[body].span),
            };
            let (verb, reason) = match self.needed_by.get(&slot).and_then(Span::line) {
                Some(line) if self.division.keeps(&slot) => {
                    (Verb::Kept, format!("line {line} depends on it, so each known value gets its own code"))
                }
                Some(line) => (Verb::Generalised, format!("line {line} depends on it, but it takes too many values")),
                None => (Verb::Generalised, "it differs where paths meet, and no test depends on it alone".into()),
            };
            if said.insert((verb, subject.clone())) {
                explanation.journal.record(Decision::new(verb, subject, reason).at(span));
            }
        }
    }

    fn explain_methods(&self, events: &Events, explanation: &mut Explanation<'_>) {
        let mut unfolded: Vec<BodyId> = events.unfolded.iter().copied().collect();
        unfolded.sort_unstable();
        explanation.methods(&unfolded, Verb::Unfolded, "the receiver is known, and every test is decided");
        let plain = events.specialised.iter().filter(|body| !events.recursive.contains(body));
        let plain = plain.filter(|body| !self.long_bodies.contains(body));
        explanation.methods(plain, Verb::Specialised, "a test in it, or its receiver, is not known");
        for (bodies, verb, reason) in [
            (&events.recursive, Verb::Specialised, "it calls itself in a speculative loop"),
            (&self.long_bodies, Verb::Kept, "unfolding it spent the budget"),
            (&events.reused, Verb::Reused, "a later call agrees on all that it reads"),
            (&events.forced, Verb::Kept, "the receiver may be unknown or built in, which forces its name"),
            (&events.creation_loops, Verb::Generalised, "it is invoked on objects that it has just made"),
        ] {
            explanation.methods(bodies, verb, reason);
        }
        for (constructors, verb, reason) in [
            (&events.aged, Verb::Generalised, "they are made in a speculative loop, and outlive their turn"),
            (&events.global, Verb::Specialised, "one that is made once, from known values, is made global"),
        ] {
            for constructor in constructors.iter().map(|&id| &explanation.program[id]) {
                let subject = format!("the objects `{}`", constructor.name);
                explanation.journal.record(Decision::new(verb, subject, reason).at(&constructor.span));
            }
        }
    }

    fn explain_statements(&self, events: &Events, explanation: &mut Explanation<'_>) {
        let unrolled = events.unrolled.iter().filter(|place| !events.speculative.contains(place));
        for &place in unrolled.collect::<BTreeSet<_>>() {
            explanation.statement(place, Verb::Unrolled, "the loop", "every test in it is decided");
        }
        for &place in &events.speculative {
            let reason = match self.long_loops.contains(&place) {
                true => "unrolling it spent the budget",
                false => "it has an unknown test, so it was driven to a fixed point",
            };
            explanation.statement(place, Verb::Specialised, "the loop", reason);
        }
        for &place in &events.dispatches {
            explanation.statement(place, Verb::Kept, "the invocation", "it has several possible receivers");
        }
        for (&place, error) in &events.failures {
            explanation.statement(place, Verb::Kept, "an error", error);
        }
    }
}

struct Explanation<'p> {
    program: &'p Program,
    journal: Journal,
}

impl Explanation<'_> {
    fn methods<'a>(&mut self, bodies: impl IntoIterator<Item = &'a BodyId>, verb: Verb, reason: &str) {
        for &body in bodies {
            if self.program[body].role.is_method() {
                let subject = format!("`{}`", self.program.title(body));
                self.journal.record(Decision::new(verb, subject, reason).at(&self.program[body].span));
            }
        }
    }

    fn statement(&mut self, (body, pc): (BodyId, Pc), verb: Verb, what: &str, reason: &str) {
        let (subject, code) = (format!("{what} in `{}`", self.program.title(body)), &self.program[body]);
        // The lines of a call from the command line are not the file's.
        let span = if code.owner.is_some() { code.spans[pc.index()].clone() } else { Span::default() };
        self.journal.record(Decision::new(verb, subject, reason).at(&span));
    }
}
