//! Records are not declared, so `r.l` can be checked only once the type of `r` is known. Until then it waits.

use super::checker::Checker;
use super::unify::{Level, Range, Ty, View};
use crate::syntax::{Diagnostic, Head, Label, Result, Span};
use std::rc::Rc;

/// A use of one field of a record.
pub(super) struct Access {
    record: Ty,
    label: Label,
    field: Ty,
    span: Span,
    /// For a pattern, all its labels: they make the record's type if nothing else does.
    pattern: Option<Rc<[Label]>>,
}

impl Checker<'_> {
    pub(super) fn record(&mut self, labels: &[Label], fields: &[Ty]) -> Ty {
        let mut sorted: Vec<_> = labels.iter().cloned().zip(fields.iter().copied()).collect();
        sorted.sort_by(|a, b| a.0.cmp(&b.0));
        let head = Head::Record(sorted.iter().map(|(label, _)| label.clone()).collect());
        self.graph.apply(head, sorted.into_iter().map(|(_, ty)| ty))
    }

    pub(super) fn access(
        &mut self,
        record: Ty,
        label: &Label,
        span: &Span,
        pattern: Option<&Rc<[Label]>>,
    ) -> Result<Ty> {
        let field = self.fresh();
        let access = Access { record, label: label.clone(), field, span: span.clone(), pattern: pattern.cloned() };
        if !self.resolve(&access)? {
            self.accesses.push(access);
        }
        Ok(field)
    }

    /// Checks the access if its record's type is known, and says whether it was.
    fn resolve(&mut self, access: &Access) -> Result<bool> {
        let Access { record, label, field, span, .. } = access;
        let labels = match self.graph.view(*record) {
            View::Open(Range::Any) => return Ok(false),
            View::Apply(Head::Record(labels), fields) => match labels.binary_search(label) {
                Ok(index) => return self.agree(fields[index], *field, span, None).map(|()| true),
                Err(_) => labels,
            },
            _ => Rc::from([]),
        };
        let [found] = self.describe([*record]);
        let error =
            Diagnostic::typing(format!("type mismatch: expected a record with a field `{label}`, but found {found}"));
        Err(error.at(span).suggest(label.as_ref(), labels.iter()))
    }

    /// Checks those from `first` on that can now be checked.
    pub(super) fn retry_accesses(&mut self, first: usize) -> Result<()> {
        loop {
            let waiting = self.accesses.split_off(first);
            let before = waiting.len();
            for access in waiting {
                if !self.resolve(&access)? {
                    self.accesses.push(access);
                }
            }
            if self.accesses.len() - first == before {
                return Ok(());
            }
        }
    }

    /// At the end of a `let`: only a record that belongs to `level` or further out may stay unknown.
    pub(super) fn settle_accesses(&mut self, first: usize, level: Level) -> Result<()> {
        loop {
            self.retry_accesses(first)?;
            let waiting: Vec<(Ty, Ty)> =
                self.accesses[first..].iter().map(|access| (access.record, access.field)).collect();
            for &(record, field) in &waiting {
                let own = self.graph.level(record);
                self.graph.lower(field, own);
            }
            let local: Vec<usize> =
                (0..waiting.len()).filter(|&index| self.graph.level(waiting[index].0) > level).collect();
            let mut local = local.into_iter().map(|index| &self.accesses[first + index]).peekable();
            let Some(&earliest) = local.peek().filter(|_| !self.allows_unknown_records) else { return Ok(()) };
            let Some((access, labels)) = local.find_map(|access| Some((access, access.pattern.clone()?))) else {
                let Access { label, span, .. } = earliest;
                let error = Diagnostic::typing("the type of this record is not known").at(span);
                return Err(
                    error.help(format!("add an annotation with all its fields, as in `(r : {{{label} : int}})`"))
                );
            };
            let (unknown, span) = (access.record, access.span.clone());
            let own = self.graph.level(unknown);
            let fields: Vec<Ty> = labels.iter().map(|_| self.graph.open(Range::Any, own)).collect();
            let record = self.record(&labels, &fields);
            self.agree(record, unknown, &span, None)?;
        }
    }
}
