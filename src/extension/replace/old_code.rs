//! Old code is what was written inside the old module, and any name that leads to one of its fields.

use super::Refusal;
use crate::engine::{Frame, Thread};
use crate::syntax::{Kind, Op, Owner, Path, Span, Term};
use crate::types::replacement::Replacement;
use rustc_hash::FxHashSet;
use std::sync::Arc;

pub(super) struct OldCode<'a> {
    replacement: &'a Replacement,
    /// From the old module's name to the end of its last term.
    text: Span,
    /// Fields that are known to lead to none.
    harmless: FxHashSet<Path>,
}

impl<'a> OldCode<'a> {
    pub fn new(replacement: &'a Replacement) -> OldCode<'a> {
        let old = &replacement.old;
        let terms = old.fields.iter().chain(&old.installs).map(|field| field.value.span());
        OldCode {
            replacement,
            text: terms.fold(old.span.clone(), |text, term| text.to(term)),
            harmless: FxHashSet::default(),
        }
    }

    fn contains(&self, span: &Span) -> bool {
        let module = &self.text;
        span.source().zip(module.source()).is_some_and(|(own, other)| Arc::ptr_eq(own, other))
            && module.range().contains(&span.range().start)
    }

    /// Fails if old code is waiting for a result. A binding frame that it left behind waits for nothing.
    pub fn refuse_frames(&self, thread: &Thread) -> Result<(), Refusal> {
        let mut spans = thread.frames().iter().rev().filter_map(|frame| match frame {
            Frame::Form(ready) => Some(&ready.form.span),
            Frame::Let(code, _) => Some(&code.site.binder.span),
            Frame::Bound(_) | Frame::Resume(_) => None,
        });
        spans.find(|span| self.contains(span)).map_or(Ok(()), |at| Err(Refusal::old_code_running(self.replacement, at)))
    }

    /// If this very node is old code, where that is. Data that old code built is not.
    pub fn at(&mut self, term: &Term) -> Option<Span> {
        let is_code = match term.kind() {
            Kind::Form(form) => match &form.op {
                Op::Member(path) => return self.behind(path, term.span()),
                op => !op.constructs(),
            },
            kind => matches!(kind, Kind::Lambda { .. }),
        };
        (is_code && self.contains(term.span())).then(|| term.span().clone())
    }

    /// Where an old field is named, among this name and those in the fields that it leads to.
    fn behind(&mut self, path: &Path, at: &Span) -> Option<Span> {
        let Replacement { old, declared, .. } = self.replacement;
        let (mut pending, mut seen) = (vec![(path, at)], FxHashSet::default());
        while let Some((path, at)) = pending.pop() {
            if matches!(&path.owner, Owner::Exactly(id) if *id == old.id) {
                return Some(at.clone());
            }
            if let Some((_, field)) =
                declared.field(path).filter(|_| !self.harmless.contains(path) && seen.insert(path))
            {
                pending.extend(field.value.subterms().filter_map(|term| match term.as_form()? {
                    (Op::Member(path), _) => Some((path, term.span())),
                    _ => None,
                }));
            }
        }
        self.harmless.extend(seen.into_iter().cloned());
        None
    }
}
