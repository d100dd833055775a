//! The records of `.calc` are not declared, so `r.l` can be checked only once the type of `r` is known. Until then it
//! waits. One of OCaml's labels has a type of its own to fall back on.

use super::checker::Checker;
use super::infer::Typing;
use super::unify::{Level, Range, Ty, View};
use crate::syntax::{DataType, Diagnostic, Head, Label, Result, Span};
use rustc_hash::FxHashMap;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// A use of one field of a record.
#[derive(Clone)]
pub(super) struct Access {
    pub record: Ty,
    pub label: Label,
    pub field: Ty,
    span: Span,
    /// For a pattern, all its labels: they make the record's type if nothing else does.
    pattern: Option<Rc<[Label]>>,
}

/// Where it is written makes no difference.
impl PartialEq for Access {
    fn eq(&self, other: &Access) -> bool {
        (self.record, &self.label, self.field) == (other.record, &other.label, other.field)
    }
}

impl Eq for Access {}

impl Hash for Access {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.record, &self.label, self.field).hash(state);
    }
}

impl Access {
    pub fn with_types(&self, change: &mut impl FnMut(Ty) -> Ty) -> Access {
        Access { record: change(self.record), field: change(self.field), ..self.clone() }
    }
}

impl<'a> Checker<'a> {
    /// The type that one of OCaml's labels belongs to.
    pub(super) fn declaring(&self, label: &Label) -> Option<&'a Rc<DataType>> {
        self.declared.types.get(&label.declaration()?.record)
    }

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
        if let Some(own) = self.declaring(label) {
            let known = match self.graph.view(record) {
                View::Apply(Head::Data(path), _) => self.declared.types.get(&path),
                _ => None,
            };
            let field_of = |data: &'a Rc<DataType>| Some((data, &data.fields().iter().find(|(it, _)| it == label)?.1));
            if let Some((data, field)) = known.and_then(field_of).or_else(|| field_of(own)) {
                let Typing { operands, result } = self.scheme(std::slice::from_ref(field), &data.applied());
                return self.agree(record, result, span, None).map(|()| operands[0]);
            }
        }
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

    /// The same, and of those that use one field of one record, only the first is left.
    pub(super) fn merge_accesses(&mut self, first: usize) -> Result<()> {
        while self.accesses.len() > first {
            self.retry_accesses(first)?;
            let (waiting, mut fields) = (self.accesses.split_off(first), FxHashMap::default());
            let before = waiting.len();
            for access in waiting {
                match fields.insert((self.graph.find(access.record), access.label.clone()), access.field) {
                    Some(earlier) => self.agree(access.field, earlier, &access.span, None)?,
                    None => self.accesses.push(access),
                }
            }
            if self.accesses.len() - first == before {
                break;
            }
        }
        Ok(())
    }

    /// Takes each unknown record to have just the fields that are used. No record is ever made at such a type.
    pub(super) fn complete_records(&mut self) -> Result<()> {
        self.merge_accesses(0)?;
        let mut records: FxHashMap<Ty, Vec<Access>> = FxHashMap::default();
        for access in std::mem::take(&mut self.accesses) {
            records.entry(self.graph.find(access.record)).or_default().push(access);
        }
        records.into_iter().try_for_each(|(unknown, accesses)| {
            let (labels, fields): (Vec<_>, Vec<_>) = accesses.iter().map(|it| (it.label.clone(), it.field)).unzip();
            let record = self.record(&labels, &fields);
            self.agree(record, unknown, &accesses[0].span, None)
        })
    }

    /// A field is generalised no sooner than its record, which may itself be a field of a later access.
    fn tie_fields_to_records(&mut self, accesses: &[(Ty, Ty)]) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &(record, field) in accesses {
                let own = self.graph.level(record);
                has_changed |= self.graph.level(field) > own;
                self.graph.lower(field, own);
            }
        }
    }

    /// At the end of a `let`: only a record that belongs to `level` or further out may stay unknown.
    pub(super) fn settle_accesses(&mut self, first: usize, level: Level) -> Result<()> {
        loop {
            self.retry_accesses(first)?;
            let waiting: Vec<(Ty, Ty)> =
                self.accesses[first..].iter().map(|access| (access.record, access.field)).collect();
            self.tie_fields_to_records(&waiting);
            let local: Vec<usize> =
                (0..waiting.len()).filter(|&index| self.graph.level(waiting[index].0) > level).collect();
            let Some(&earliest) = local.first().filter(|_| !self.allows_unknown_records) else { return Ok(()) };
            // A record that had a ground type before may have more fields than its pattern names.
            let mut patterns = local.iter().map(|index| &self.accesses[first + index]);
            let completed = patterns.find_map(|access| {
                Some((access, access.pattern.clone().filter(|_| !self.graph.has_hint(access.record))?))
            });
            let Some((access, labels)) = completed else {
                if self.records_may_wait(level) {
                    local.iter().for_each(|&index| self.graph.lower(waiting[index].0, level));
                    continue;
                }
                let Access { label, span, .. } = &self.accesses[first + earliest];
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
