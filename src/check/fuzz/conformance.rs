//! Holds a trace to the reference stepper, which follows the trace's schedule.

use super::findings::{Property, Violation};
use super::reference::{NoStep, Reference};
use crate::extension::Literal;
use crate::run::{Outcome, Report, Step};
use crate::syntax::{Binder, Builtin, Kind, Name, Op, Pattern, PatternKind, Term, ThreadName, deep};
use std::rc::Rc;

/// `state` has the threads that the step can have changed, and the cells that they reach.
pub(super) fn same_step(reference: &mut Reference, step: &Step, state: &Literal) -> Result<(), Violation> {
    let taken = match step.moved.as_slice() {
        [sender, receiver] => reference.communicate(&sender.name, &receiver.name),
        _ => reference.step(&step.thread),
    };
    let rule = taken.or_else(|halt| differently(&Err(halt)))?;
    // A form that an extension has taken over names its steps after itself.
    let is_own_name = crate::calculi::rule(step.rule.name(), "", None).is_none();
    if rule != step.rule.name() && !is_own_name {
        return Property::Conformance.fails(format!("the rule that applies is {rule}"));
    }
    let threads = state.threads.iter().map(|(name, term)| (String::new(), reference.threads.get(name), term));
    let cells = state.cells.iter().map(|(cell, term)| (format!("{cell} = "), reference.store.get(cell), term));
    for (place, expected, found) in threads.chain(cells) {
        if !expected.is_some_and(|expected| is_same(expected, found, &mut Vec::new())) {
            let expected = expected.map_or("nothing".to_owned(), Term::to_string);
            return Property::Conformance
                .fails(format!("the rules give\n  {place}{expected}\nbut it gave\n  {place}{found}"));
        }
    }
    Ok(())
}

/// Equal up to tags and the wording of messages, and with the same types for rebinding to compare.
/// `scope` pairs the binders that the two have in the same place, innermost last.
fn is_same<'a>(expected: &'a Term, found: &'a Term, scope: &mut Scope<'a>) -> bool {
    fn under<'a>(
        binders: &[(&'a Rc<Binder>, &'a Rc<Binder>)],
        a: &'a Term,
        b: &'a Term,
        scope: &mut Scope<'a>,
    ) -> bool {
        let depth = scope.len();
        scope.extend(binders.iter().map(|(a, b)| (&a.name, &b.name)));
        let same = binders
            .iter()
            .all(|(a, b)| a.name.ident == b.name.ident && (a.ty() == b.ty() || (a.is_open() && b.is_open())))
            && deep(|| is_same(a, b, scope));
        scope.truncate(depth);
        same
    }
    match (expected.kind(), found.kind()) {
        (Kind::Var(a), Kind::Var(b)) => match scope.iter().rfind(|(left, right)| *left == a || *right == b) {
            Some(&binders) => binders == (a, b),
            None => a == b,
        },
        (Kind::Const(a), Kind::Const(b)) => a == b,
        (Kind::Lambda { parameter: x, body: a }, Kind::Lambda { parameter: y, body: b }) => {
            under(&[(x, y)], a, b, scope)
        }
        (Kind::Let { binder: x, bound: u, body: a }, Kind::Let { binder: y, bound: v, body: b }) => {
            under(&[], u, v, scope) && under(&[(x, y)], a, b, scope)
        }
        (Kind::LetRec { functions: these, body: a }, Kind::LetRec { functions: those, body: b }) => {
            let binders: Vec<_> = these.iter().zip(those).map(|(f, g)| (&f.binder, &g.binder)).collect();
            all_pairs(these, those, |f, g| under(&binders, &f.function, &g.function, scope))
                && under(&binders, a, b, scope)
        }
        (Kind::Mark { mark: m, body: a }, Kind::Mark { mark: n, body: b }) => m == n && under(&[], a, b, scope),
        (Kind::Form(a), Kind::Form(b)) if a.op.looks_like(&b.op) => {
            matches!(&a.op, Op::Construct(path, _) if *path == Builtin::RebindFailure.path())
                || (all_pairs(&a.operands, &b.operands, |a, b| under(&[], a, b, scope))
                    && all_pairs(&a.arms, &b.arms, |a, b| {
                        let binders: Vec<_> = a.pattern.binders().zip(b.pattern.binders()).collect();
                        is_same_pattern(&a.pattern, &b.pattern) && under(&binders, &a.body, &b.body, scope)
                    }))
        }
        (Kind::Marshalled(a), Kind::Marshalled(b)) if a.names.len() == b.names.len() => {
            let binders: Vec<_> = a.names.iter().zip(&b.names).collect();
            all_pairs(&a.cells, &b.cells, |a, b| under(&binders, a, b, scope))
                && under(&binders, &a.body, &b.body, scope)
        }
        _ => false,
    }
}

type Scope<'a> = Vec<(&'a Name, &'a Name)>;

fn is_same_pattern(expected: &Pattern, found: &Pattern) -> bool {
    match (expected.kind(), found.kind()) {
        (PatternKind::Any, PatternKind::Any) | (PatternKind::Bind(_), PatternKind::Bind(_)) => true,
        (PatternKind::Const(a), PatternKind::Const(b)) => a == b,
        (PatternKind::Range(a), PatternKind::Range(b)) => a == b,
        (PatternKind::As(..), PatternKind::As(..)) | (PatternKind::Or(_), PatternKind::Or(_)) => {
            all_pairs(expected.children(), found.children(), is_same_pattern)
        }
        (PatternKind::Data(a, these), PatternKind::Data(b, those)) => {
            a == b && all_pairs(these, those, is_same_pattern)
        }
        _ => false,
    }
}

fn all_pairs<'a, T>(these: &'a [T], those: &'a [T], mut agree: impl FnMut(&'a T, &'a T) -> bool) -> bool {
    these.len() == those.len() && these.iter().zip(those).all(|(a, b)| agree(a, b))
}

fn differently<T>(next: &Result<&str, NoStep>) -> Result<T, Violation> {
    Property::Conformance.fails(match next {
        Ok(rule) => format!("by the rules, {rule} applies"),
        Err(NoStep::Value) => "by the rules, the term is a value".to_owned(),
        Err(NoStep::Waits) => "by the rules, the thread waits".to_owned(),
        Err(NoStep::Error(name)) => format!("by the rules, the term is the error {name}"),
        Err(NoStep::Decompositions(count)) => {
            return Property::UniqueDecomposition
                .fails(format!("the term splits into a context and a redex in {count} ways"));
        }
    })
}

pub(super) fn same_end(reference: &Reference, report: &Report) -> Result<(), Violation> {
    let threads: Vec<&ThreadName> = reference.threads.keys().collect();
    let nexts: Vec<_> = threads.iter().map(|thread| reference.clone().step(thread)).collect();
    let objection = match &report.outcome {
        Outcome::Limit(_) => return Ok(()),
        Outcome::Error(failure) if nexts.contains(&Err(NoStep::Error(failure.name().to_owned()))) => None,
        Outcome::Error(_) => nexts.first().cloned(),
        Outcome::Value(_) | Outcome::Finished => nexts.into_iter().find(|next| *next != Err(NoStep::Value)),
        Outcome::Deadlock(_) => {
            let pairs = threads.iter().flat_map(|a| threads.iter().map(move |b| reference.clone().communicate(a, b)));
            let all_done = nexts.iter().all(|next| *next == Err(NoStep::Value)).then_some(Err(NoStep::Value));
            let alone = nexts.into_iter().filter(|next| !matches!(next, Err(NoStep::Value | NoStep::Waits)));
            alone.chain(pairs.filter(Result::is_ok)).chain(all_done).next()
        }
    };
    objection.map_or(Ok(()), |next| differently(&next))?;
    if let (Outcome::Value(found), [main]) = (&report.outcome, threads.as_slice())
        && let Some(expected) = reference.result(main).filter(|expected| expected != found)
    {
        return Property::Conformance.fails(format!("by the rules, the result is {expected}"));
    }
    let lines = reference.output.split_inclusive(|&byte| byte == b'\n');
    let lines: Vec<String> = lines.map(|line| crate::run::as_text(line.strip_suffix(b"\n").unwrap_or(line))).collect();
    // One `print` can hold several lines.
    if !report.output.iter().flat_map(|printed| printed.text.split('\n')).eq(&lines) {
        return Property::Conformance.fails(format!("by the rules, the output is {lines:?}"));
    }
    Ok(())
}
