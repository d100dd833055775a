//! Whether a written step is the one that a run took.

use super::{Placed, WrittenStep};
use crate::engine::runner::Limit;
use crate::run::{Step, Trace};
use crate::syntax::{Diagnostic, Kind, Label, Op, Package, Span, Syntax, Tag, Term, print};
use std::rc::Rc;

/// The first thing in which a written step is wrong.
pub(super) enum Misfit {
    Rule,
    Term {
        span: Span,
        written: Term,
        actual: Term,
    },
    /// It names a variable, a thread or a cell that is not there.
    Unknown(Diagnostic),
    /// It is right, but says less than the key.
    Lacking(Diagnostic),
    Limit(Limit),
}

impl WrittenStep {
    pub fn has_rule_of(&self, step: &Step) -> bool {
        self.rule.as_ref().is_none_or(|rule| rule.it == step.rule.name())
    }

    /// What is wrong, if it is said to have another number than this.
    pub fn misplaced(&self, number: u64) -> Option<String> {
        self.number.filter(|own| *own != number).map(|own| format!("`...` cannot reach step {own} from here"))
    }

    /// `after` is the run just after `step`. The nodes looked at are added to `work`.
    pub fn fits(&self, step: &Step, after: &Trace, work: &mut u64) -> Result<(), Misfit> {
        if self.has_rule_of(step) && self.misplaced(step.number).is_none() {
            self.terms_fit(step, after, work)
        } else {
            Err(Misfit::Rule)
        }
    }

    pub fn terms_fit(&self, step: &Step, after: &Trace, work: &mut u64) -> Result<(), Misfit> {
        let configuration = &after.configuration();
        let missing =
            |what: String, span: &Span| Misfit::Unknown(Diagnostic::runtime(format!("there is no {what}")).at(span));
        let mut same = |Placed { it, span }: &Placed<Term>, actual: Term| {
            *work += actual.subterms().count() as u64;
            let written = configuration
                .world
                .declared
                .resolver()
                .for_printed()
                .term(it)
                .map_err(|error| Misfit::Unknown(Diagnostic::runtime(error.message()).at(span)))?;
            let declared = &configuration.world.declared;
            let written = declared.runnable(&written);
            let are_alike = || declared.syntax == Syntax::Ocaml && in_ocaml(&written) == in_ocaml(&actual);
            let (written, actual) = (as_printed(&written), as_printed(&actual));
            if written == actual || are_alike() {
                Ok(())
            } else {
                Err(Misfit::Term { span: span.clone(), written, actual })
            }
        };
        for (thread, term) in &self.terms {
            let name = thread.as_ref().unwrap_or(&step.thread);
            let named = configuration.threads.iter().find(|named| named.name == *name);
            let named = named.ok_or_else(|| missing(format!("thread `{name}`"), &term.span))?;
            same(term, named.thread.term().map_err(Misfit::Limit)?)?;
        }
        for (cell, term) in &self.store {
            let held = step.store().map_err(Misfit::Limit)?.into_iter().find(|(own, _)| own == cell);
            same(term, held.ok_or_else(|| missing(format!("cell `{cell}`"), &term.span))?.1)?;
        }
        Ok(())
    }
}

/// Two terms may have one text there: `( * ) a b` is a call until it is read back, and then the operator's form.
fn in_ocaml(term: &Term) -> String {
    print::text(
        term,
        print::Style { syntax: Some(Syntax::Ocaml), sugar: print::Sugaring::AsWritten, ..Default::default() },
    )
}

/// Without the library names that a package records and does not use, and the place of an `assert`, which are
/// never printed.
pub(super) fn as_printed(term: &Term) -> Term {
    fn strip(term: &Term) -> Term {
        let term = term.map(Rc::clone, strip);
        if let Some((failure, _)) = term.as_form().filter(|_| is_assert_failure(&term)) {
            return Term::form(failure.clone(), Vec::new(), term.span().clone());
        }
        let Kind::Marshalled(package) = term.kind() else { return term };
        let used: Vec<_> = package.cells.iter().chain([&package.body]).flat_map(Term::free_names).collect();
        let names =
            package.names.iter().filter(|binder| binder.name.tag != Tag::Library || used.contains(&binder.name));
        Kind::Marshalled(Package { names: names.cloned().collect(), ..package.clone() }).into()
    }
    let has_more = |part: &Term| matches!(part.kind(), Kind::Marshalled(_)) || is_assert_failure(part);
    if term.subterms().any(has_more) { strip(term) } else { term.clone() }
}

fn is_assert_failure(term: &Term) -> bool {
    matches!(term.as_form(), Some((Op::Construct(path, _), [place]))
        if path.name.as_ref() == "Assert_failure" && matches!(place.as_form(), Some((Op::Record(labels), _)) if Label::are_of_tuple(labels)))
}
