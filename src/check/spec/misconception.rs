//! Names the misunderstanding behind a wrong step, from how the written term differs from the right one.

use super::WrittenStep;
use super::written::as_printed;
use crate::engine::{Bind, Rule, Strategy};
use crate::run::{Step, Trace};
use crate::syntax::{Binder, Constant, Ident, Kind, Name, Scope, Term, deep};
use std::fmt;
use std::rc::Rc;

/// How far ahead to look for a term that was written too soon.
const LOOK_AHEAD: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Misconception {
    DroppedLet,
    TooEarly,
    TooLate,
    SeveralSteps,
    NoStep,
    WrongBinder,
    Capture,
    Renaming,
}

pub(super) struct Diagnosis {
    pub misconception: Misconception,
    pub advice: String,
}

impl fmt::Display for Misconception {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Misconception::DroppedLet => "a dropped `let`",
            Misconception::TooEarly => "instantiated too early",
            Misconception::TooLate => "instantiated too late",
            Misconception::SeveralSteps => "two or more steps in one",
            Misconception::NoStep => "no step",
            Misconception::WrongBinder => "the wrong binder",
            Misconception::Capture => "capture",
            Misconception::Renaming => "renaming",
        })
    }
}

impl Misconception {
    /// As in JSON.
    pub fn word(self) -> &'static str {
        match self {
            Misconception::DroppedLet => "dropped-let",
            Misconception::TooEarly => "too-early",
            Misconception::TooLate => "too-late",
            Misconception::SeveralSteps => "several-steps",
            Misconception::NoStep => "no-step",
            Misconception::WrongBinder => "wrong-binder",
            Misconception::Capture => "capture",
            Misconception::Renaming => "renaming",
        }
    }

    fn because(self, advice: impl Into<String>) -> Option<Diagnosis> {
        Some(Diagnosis { misconception: self, advice: advice.into() })
    }
}

/// `after` is the run just after `step`.
pub(super) fn diagnose(written: &WrittenStep, step: &Step, after: &Trace) -> Option<Diagnosis> {
    let (before, right) = (as_printed(&step.before().ok()?), as_printed(&step.term().ok()?));
    let (wrong, strategy) = (resolved(written, &right, after)?, &*after.configuration().world.strategy);
    if wrong == before && wrong != right {
        return Misconception::NoStep.because("this is the term before the step, which is not written again");
    }
    let instantiated = step.binder().filter(|_| step.rule.is_binding());
    let differences = Differences::between(&wrong, &right);
    (differences.of_names(step.rule))
        .or_else(|| wrong_binder(&differences, step.binder().or(differences.name_replaced())?, &before))
        .or_else(|| several_steps(written, step, after.clone()))
        .or_else(|| differences.of_timing(strategy, step.rule.is_binding() || strategy.bind() == Bind::Substitute))
        .or_else(|| {
            // A name was given its value, in place of the step that was due.
            let instead = Differences::between(&wrong, &before).of_timing(strategy, false);
            instead.filter(|diagnosis| diagnosis.misconception == Misconception::TooEarly)
        })
        .or_else(|| {
            // Something was contracted, where a name in it had first to get its value.
            let (name, skipped) = (&instantiated?.ident, Differences::between(&wrong, &before));
            let ([(contracted, redex)], []) = (&skipped.parts[..], &skipped.dropped[..]) else { return None };
            let is_name = |term: &Term| matches!(term.kind(), Kind::Var(it) if it.ident == *name);
            let is_smaller = contracted.subterms().count() < redex.subterms().count();
            (is_smaller && [contracted, redex].iter().all(|part| part.subterms().any(is_name))).then_some(())?;
            Misconception::TooLate.because(format!("`{name}` must get its value first, which is a step of its own"))
        })
}

/// For a step that is written after the last.
pub(super) fn after_the_end(written: &WrittenStep, trace: &Trace) -> Option<Diagnosis> {
    let [only] = trace.configuration().threads.as_slice() else { return None };
    let last = as_printed(&only.thread.term().ok()?);
    let wrong = resolved(written, &last, trace)?;
    match wrong == last {
        true => Misconception::NoStep.because("this is the term before it again"),
        false => Differences::between(&wrong, &last).of_timing(&*trace.configuration().world.strategy, false),
    }
}

/// The first term written. It may have lost a binder that the right one has.
fn resolved(written: &WrittenStep, right: &Term, run: &Trace) -> Option<Term> {
    let names: Vec<Name> = binders(right).map(|binder| binder.name.clone()).collect();
    let (resolver, term) = (run.configuration().world.declared.resolver().for_printed(), &written.terms.first()?.1.it);
    resolver.term(term).or_else(|_| resolver.under(&names).term(term)).ok().as_ref().map(as_printed)
}

fn binders(term: &Term) -> impl Iterator<Item = &Rc<Binder>> {
    term.subterms().flat_map(Term::children).flat_map(|child| child.binders)
}

fn several_steps(written: &WrittenStep, first: &Step, mut trace: Trace) -> Option<Diagnosis> {
    let mut passed = vec![first.rule];
    let later = std::iter::repeat_with(|| {
        let step = trace.next()?;
        let is_written = written.terms_fit(&step, &trace, &mut 0).is_ok();
        passed.push(step.rule);
        Some(is_written.then_some(step.number))
    });
    let later = later.take(LOOK_AHEAD).map_while(|found| found).flatten().next()?;
    let each = if passed.iter().any(|rule| rule.is_binding()) { "giving one name its value" } else { "each rule" };
    Misconception::SeveralSteps.because(format!("this is the term after step {later}, but {each} is a step of its own"))
}

/// `used` is the binder that the step instantiates or updates.
fn wrong_binder(differences: &Differences, used: &Name, before: &Term) -> Option<Diagnosis> {
    let mut others = (before.subterms().flat_map(Term::definitions))
        .filter_map(|(binder, bound)| (binder.name.ident == used.ident && binder.name != *used).then_some(bound));
    let is_confused = match differences.parts[..] {
        [(wrong, _)] => others.any(|bound| bound == wrong),
        // The new value of an update is at one binder, and belongs at the other.
        [(first, second), (third, fourth)] => (first == fourth || third == second) && others.next().is_some(),
        _ => false,
    };
    let advice = format!(
        "this is another `{}`; a name means the nearest binder around the place where it was written",
        used.ident
    );
    Misconception::WrongBinder.because(advice).filter(|_| is_confused)
}

/// How a wrong term differs from the right one. Each pair has the wrong one's part first.
#[derive(Default)]
struct Differences<'a> {
    /// How many binders are around each binder in scope, on either side.
    scopes: [Scope<'a, usize>; 2],
    depth: usize,
    renamed: Vec<(&'a Ident, &'a Ident)>,
    /// The variables that have another binder, and whether that is a nearer one.
    rebound: Vec<(&'a Ident, bool)>,
    /// The `let`s that only the right term has, and those that only the wrong one has.
    dropped: Vec<&'a Ident>,
    kept: Vec<&'a Ident>,
    /// How many more of those there are to find, by the number of `let`s on either side.
    to_drop: usize,
    to_keep: usize,
    parts: Vec<(&'a Term, &'a Term)>,
    /// Those that the right term binds. No other can be the value of a name.
    constants: Vec<&'a Term>,
}

impl<'a> Differences<'a> {
    fn between(wrong: &'a Term, right: &'a Term) -> Differences<'a> {
        let [has, needs] = [wrong, right].map(|term| term.subterms().filter_map(as_let).count());
        let mut differences = Differences {
            to_drop: needs.saturating_sub(has),
            to_keep: has.saturating_sub(needs),
            ..Differences::default()
        };
        differences.constants = right.subterms().filter_map(bound_constant).collect();
        differences.compare(wrong, right);
        differences
    }

    fn compare(&mut self, wrong: &'a Term, right: &'a Term) {
        let (own, other) = (as_let(wrong), as_let(right));
        // Of two `let`s of one identifier, it may be the outer that is dropped.
        let is_like_next =
            |next: &Term| bound_constant(next).is_some() && bound_constant(next) == bound_constant(wrong);
        let is_outer_dropped =
            bound_constant(wrong) != bound_constant(right) && other.is_some_and(|it| is_like_next(it.1));
        let are_alike = own.map(|it| it.0) == other.map(|it| it.0) && !is_outer_dropped;
        match (wrong.kind(), right.kind(), own, other) {
            (.., Some((name, body))) if self.to_drop > 0 && !are_alike => {
                self.to_drop -= 1;
                self.dropped.push(name);
                deep(|| self.compare(wrong, body))
            }
            (.., Some((name, body)), _) if self.to_keep > 0 && !are_alike => {
                self.to_keep -= 1;
                self.kept.push(name);
                deep(|| self.compare(body, right))
            }
            (Kind::Var(a), Kind::Var(b), ..) => match (self.scopes[0].get(a), self.scopes[1].get(b)) {
                (own, other) if own == other && (own.is_some() || a.ident == b.ident) => {}
                (own, other) if a.ident == b.ident => self.rebound.push((&a.ident, own > other)),
                _ => self.parts.push((wrong, right)),
            },
            _ if shell(wrong) != shell(right) => self.parts.push((wrong, right)),
            _ => {
                for (a, b) in wrong.children().iter().zip(&right.children()) {
                    let pairs = || a.binders.iter().zip(&b.binders).map(|(&a, &b)| [&a.name, &b.name]);
                    for [a, b] in pairs() {
                        self.depth += 1;
                        self.scopes[0].push(a, self.depth);
                        self.scopes[1].push(b, self.depth);
                        self.renamed.extend((a.ident != b.ident).then_some((&a.ident, &b.ident)));
                    }
                    deep(|| self.compare(a.term, b.term));
                    for [a, b] in pairs() {
                        self.depth -= 1;
                        self.scopes[0].pop(a);
                        self.scopes[1].pop(b);
                    }
                }
            }
        }
    }

    /// The variable of the right term, if the wrong one differs only in having something else there.
    fn name_replaced(&self) -> Option<&'a Name> {
        let [(_, right)] = self.parts[..] else { return None };
        if let Kind::Var(name) = right.kind() { Some(name) } else { None }
    }

    /// If the terms differ only in how they name things.
    fn of_names(&self, rule: Rule) -> Option<Diagnosis> {
        match (self.rebound.first(), self.renamed.first()) {
            _ if !(self.parts.is_empty() && self.dropped.is_empty() && self.kept.is_empty()) => None,
            (Some((name, true)), _) if rule.name() != "unmarshal" => Misconception::Capture.because(format!(
                "a use of `{name}` has come under another binder of that name; give one of the two a tag, as in `{name}#1`"
            )),
            (Some((name, _)), _) => Misconception::WrongBinder
                .because(format!("a use of `{name}` refers to the wrong one of its binders; check the tags")),
            (None, Some((wrong, right))) => Misconception::Renaming.because(format!(
                "`{wrong}` is another identifier than `{right}`, and rebinding goes by identifier; to keep two binders \
                 apart, write a tag, as in `{right}#1`"
            )),
            (None, None) => None,
        }
    }

    /// If they differ only in their `let`s, and in which names have their values. `is_due` if the step gives one its value.
    fn of_timing(&self, strategy: &dyn Strategy, is_due: bool) -> Option<Diagnosis> {
        let is_bound = |value: &Term| !matches!(value.kind(), Kind::Const(_)) || self.constants.contains(&value);
        let name = |variable: &'a Term, value: &Term| match variable.kind() {
            Kind::Var(name) if value.is_value() && (is_bound(value) || strategy.bind() == Bind::Substitute) => {
                Some(&name.ident)
            }
            _ => None,
        };
        let early = self.parts.iter().filter_map(|&(wrong, right)| name(right, wrong)).collect::<Vec<_>>();
        let late = self.parts.iter().filter_map(|&(wrong, right)| name(wrong, right)).collect::<Vec<_>>();
        let (time, substitutes) = (strategy.name(), strategy.bind() == Bind::Substitute);
        let when = match () {
            _ if substitutes => "everywhere at once, as soon as it is bound",
            _ if strategy.variables_are_values() => "only where it is about to be taken apart",
            _ => "only where evaluation has reached it",
        };
        let rule = |name: &Ident| format!("at {time} time, `{name}` gets its value {when}");
        match (self.dropped.first(), self.kept.first(), early.first(), late.first()) {
            _ if !self.parts.iter().all(|&(a, b)| name(a, b).or(name(b, a)).is_some()) => None,
            (Some(name), ..) if !substitutes => Misconception::DroppedLet
                .because(format!("at {time} time, `let {name}` stays in the term, even when nothing uses it any more")),
            (_, Some(name), ..) if substitutes => {
                Misconception::TooLate.because(format!("{}, and its binder is then gone", rule(name)))
            }
            (None, None, Some(name), _) if !substitutes => Misconception::TooEarly.because(rule(name)),
            (None, None, _, Some(name)) if is_due => Misconception::TooLate.because(rule(name)),
            _ => None,
        }
    }
}

/// The identifier and the body, if it is a `let` of a value.
fn as_let(term: &Term) -> Option<(&Ident, &Term)> {
    match term.kind() {
        Kind::Let { binder, bound, body } if bound.is_value() => Some((&binder.name.ident, body)),
        Kind::LetRec { functions, body } => Some((&functions.first()?.binder.name.ident, body)),
        _ => None,
    }
}

fn bound_constant(term: &Term) -> Option<&Term> {
    let Kind::Let { bound, .. } = term.kind() else { return None };
    matches!(bound.kind(), Kind::Const(_)).then_some(bound)
}

/// The node alone, with nameless binders.
fn shell(term: &Term) -> Term {
    let nameless = |binder: &Rc<Binder>| Rc::new(Binder::new("_".into(), binder.span.clone()));
    term.map(nameless, |_| Kind::Const(Constant::Unit).into())
}
