//! Declared records. A mutable field holds a cell, and `ref` is the record `{contents = …}`.

use super::super::{Pair, Parts, Rule, distinct};
use super::expression::joined;
use super::names::{RecordType, Written};
use super::pattern::annotated;
use super::{Lowering, let_in, types, variable};
use crate::syntax::{Annotation, Binder, Diagnostic, Head, Kind, Label, Op, Pattern, PatternKind, Precedence, Result};
use crate::syntax::{Span, Term, Type};
use std::rc::Rc;

struct Field<T> {
    label: Written,
    content: T,
    /// It was written `&l`, for the cell of a mutable field.
    is_cell: bool,
}

/// Whether the fields that are written must be all that the type has.
#[derive(Clone, Copy, PartialEq)]
enum Coverage {
    All,
    Some,
}

impl Lowering<'_> {
    /// `r.l`
    pub(super) fn field(&mut self, record: Term, label: Pair) -> Result<Term> {
        let (is_cell, written) = (label.as_str().starts_with('&'), self.written(label)?);
        let span = record.span().to(&written.span);
        let Some(declared) = self.record_type_with(&[&written], Coverage::Some, Some(&record))? else {
            return Ok(Term::form(Op::Read, vec![record], span));
        };
        let label = declared.label(&written)?;
        let reads = label.is_mutable() && !is_cell;
        let field = Term::form(Op::Field(label), vec![record], span.clone());
        Ok(if reads { Term::form(Op::Read, vec![field], span) } else { field })
    }

    /// `field <- value`
    pub(super) fn assignment(&self, field: &Term, arrow: &Span, value: Term) -> Result<Term> {
        match field.as_form() {
            Some((Op::Field(label), _)) => Err(Diagnostic::typing(format!("the field `{label}` is not mutable"))
                .at(field.span())
                .help(format!("declare it as `mutable {label}`"))),
            Some((_, [cell])) if field.span().text().contains('.') => Ok(joined(Op::Write, cell.clone(), value)),
            _ => Err(super::left_out::assignment(arrow)),
        }
    }

    /// `{l = e; …}` or `{r with l = e; …}`
    pub(super) fn record(&mut self, mut parts: Parts, span: &Span) -> Result<Term> {
        let (first, inline) = (parts.take()?, self.inline_record.take());
        let (base, fields) = match parts.take_if(Rule::ml_expression) {
            Some(_) if !sole_descendants(first.clone()).take(3).any(|it| it.as_rule() == Rule::ml_selection) => {
                return Err(Diagnostic::syntax("the record before `with` needs brackets").at(&self.span(&first)));
            }
            Some(fields) => (Some(self.expression(first)?), fields),
            None => (None, first),
        };
        let fields = self.separated(fields, Self::field_definition)?;
        let labels: Vec<&Written> = fields.iter().map(|field| &field.label).collect();
        let coverage = if base.is_some() { Coverage::Some } else { Coverage::All };
        let Some(declared) = inline.or(self.record_type_with(&labels, coverage, base.as_ref())?) else {
            let cell = Term::form(Op::Ref, fields.into_iter().map(|field| field.content).collect(), span.clone());
            return Ok(base.into_iter().fold(cell, |cell, base| joined(Op::Sequence, base, cell)));
        };

        // The operands stand in the order declared, so what is written in another order is evaluated by `let`s first.
        let mut lets: Vec<(Rc<Binder>, Term)> = Vec::new();
        let base = base.map(|base| {
            let unknowns = (0..declared.parameters.len()).map(|number| types::unknown(span, number)).collect();
            let ty = Type::apply(Head::Data(declared.path.clone()), unknowns);
            if let Kind::Var(_) = base.kind() {
                return Term::form(Op::Annotated(ty), vec![base.clone()], base.span().clone());
            }
            let binder = Binder::clone(&self.fresh("_r", base.span()));
            let binder = Rc::new(Binder { annotation: Some(Annotation { ty, written: false }), ..binder });
            lets.push((binder.clone(), base));
            variable(&binder)
        });
        let mut operands: Vec<Option<Term>> = vec![None; declared.labels.len()];
        let computed = fields.iter().filter(|field| !field.content.is_value());
        let places = computed.map(|field| declared.position(&field.label)).collect::<Result<Vec<_>>>()?;
        let reads_base = base.is_some() && declared.labels.iter().any(Label::is_mutable);
        for Field { label, mut content, is_cell } in fields {
            if (reads_base || !places.is_sorted()) && !content.is_value() {
                let binder = self.fresh(&format!("_{}", label.ident), content.span());
                lets.push((binder.clone(), std::mem::replace(&mut content, variable(&binder))));
            }
            let position = declared.position(&label)?;
            let is_cell = is_cell || matches!(content.as_form(), Some((Op::Cell(_), _)));
            operands[position] = Some(if is_cell { content } else { stored(&declared.labels[position], content) });
        }
        let operand = |(given, label): (Option<Term>, &Label)| match (given, &base) {
            (Some(given), _) => Ok(given),
            (None, Some(base)) => {
                let field = Term::form(Op::Field(label.clone()), vec![base.clone()], span.clone());
                Ok(stored(
                    label,
                    if label.is_mutable() { Term::form(Op::Read, vec![field], span.clone()) } else { field },
                ))
            }
            (None, None) => {
                Err(Diagnostic::typing(format!("this `{}` lacks the field `{label}`", declared.path)).at(span))
            }
        };
        let operands = operands.into_iter().zip(declared.labels.iter()).map(operand).collect::<Result<_>>()?;
        let record = Term::form(Op::Record(declared.labels.clone()), operands, span.clone());
        Ok(lets.into_iter().rev().fold(record, |body, (binder, bound)| let_in(binder, bound, body)))
    }

    /// `l = e`, or `l` for `l = l`. The grammar has read the label as a variable.
    fn field_definition(&mut self, chain: &mut Parts) -> Result<Field<Term>> {
        let operand = chain.take()?;
        let no_label = Diagnostic::syntax("expected a field, as in `{name = …; age = …}`").at(&self.span(&operand));
        let word = sole_descendants(operand)
            .take(3)
            .find(|pair| matches!(pair.as_rule(), Rule::ml_value | Rule::ml_cell_label))
            .ok_or(no_label)?;
        let (is_cell, label) = (word.as_rule() == Rule::ml_cell_label, self.written(word)?);
        let content = match chain.0.next_if(|link| link.as_str() == "=") {
            Some(_) => self.climb(chain, Precedence::Open)?,
            None => {
                let name = label.ident.as_ref().into();
                Term::new(Kind::Var(self.names.values.get(&name).unwrap_or(&name).clone()), label.span.clone())
            }
        };
        Ok(Field { label, content, is_cell })
    }

    pub(super) fn record_pattern(&mut self, mut parts: Parts) -> Result<PatternKind> {
        let inline = self.inline_record.take();
        let fields = parts.each(Rule::ml_field_pattern, |field| {
            let mut parts = Parts::of(field);
            let (label, ty) = (self.written(parts.take()?)?, self.annotation(&mut parts)?);
            let binder = Rc::new(Binder::new(label.ident.as_ref().into(), label.span.clone()));
            let punned = Pattern::new(PatternKind::Bind(binder), label.span.clone());
            let content = parts.0.next().map_or(Ok(punned), |pattern| self.pattern(pattern))?;
            Ok(Field { label, content: ty.into_iter().fold(content, annotated), is_cell: false })
        })?;
        let labels: Vec<&Written> = fields.iter().map(|field| &field.label).collect();
        let Some(declared) = inline.or(self.record_type_with(&labels, Coverage::Some, None)?) else {
            return Ok(PatternKind::Data(Op::Ref, fields.into_iter().map(|field| field.content).collect()));
        };
        let labels = labels.into_iter().map(|label| declared.label(label)).collect::<Result<Rc<[Label]>>>()?;
        let part = |(Field { content, .. }, label): (Field<Pattern>, &Label)| match label.is_mutable() {
            true => Pattern::new(PatternKind::Data(Op::Ref, vec![content.clone()]), content.span().clone()),
            false => content,
        };
        Ok(PatternKind::Data(Op::Record(labels.clone()), fields.into_iter().zip(labels.iter()).map(part).collect()))
    }

    /// The evident type of `record`, or the latest that has these labels, and if it can be no others; `None` for `ref`.
    fn record_type_with(
        &self,
        labels: &[&Written],
        coverage: Coverage,
        record: Option<&Term>,
    ) -> Result<Option<Rc<RecordType>>> {
        distinct("field", labels.iter().map(|label| (&label.ident, &label.span)))?;
        let Some(first) = labels.iter().find(|label| !label.modules.is_empty()).or(labels.first()) else {
            return Ok(None);
        };
        let names = self.module(&first.modules)?;
        let Some(candidates) = names.labels.get(&first.ident) else {
            if labels.len() == 1 && first.ident.as_ref() == "contents" {
                return Ok(None);
            }
            let error =
                Diagnostic::syntax(format!("no record type has a field `{}`", first.qualified())).at(&first.span);
            let holder = names.modules.iter().find(|(_, module)| module.labels.get(&first.ident).is_some());
            // OCaml also finds a module's label from the type of the record.
            return match holder.and_then(|(_, module)| module.labels.get(&first.ident)?.last()) {
                Some(record) => Ok(Some(record.clone())),
                None => Err(error.suggest(first.ident.as_ref(), names.labels.iter().map(|(ident, _)| ident))),
            };
        };
        let has_all = |record: &&Rc<RecordType>| labels.iter().all(|label| record.position(label).is_ok());
        let has_no_more = |record: &&Rc<RecordType>| coverage == Coverage::Some || record.labels.len() == labels.len();
        let mut fitting = candidates.iter().rev().filter(has_all);
        let evident = record.and_then(|record| self.names.evident_type(record));
        let own = candidates.iter().find(|candidate| Some(&candidate.path) == evident.as_ref());
        Ok(own.or(fitting.clone().find(has_no_more)).or(fitting.next()).or(candidates.last()).cloned())
    }
}

impl RecordType {
    fn position(&self, written: &Written) -> Result<usize> {
        self.labels.iter().position(|label| label.as_ref() == written.ident.as_ref()).ok_or_else(|| {
            let error = Diagnostic::typing(format!("the type `{}` has no field `{}`", self.path, written.ident));
            error.at(&written.span).suggest(written.ident.as_ref(), self.labels.iter())
        })
    }

    fn label(&self, written: &Written) -> Result<Label> {
        self.position(written).map(|position| self.labels[position].clone())
    }
}

/// The pair, its only child, and so on.
fn sole_descendants(pair: Pair) -> impl Iterator<Item = Pair> {
    std::iter::successors(Some(pair), |pair| {
        let mut inside = pair.clone().into_inner();
        inside.next().filter(|_| inside.peek().is_none())
    })
}

/// What the field holds for this value.
fn stored(label: &Label, value: Term) -> Term {
    let span = value.span().clone().sugared(None);
    if label.is_mutable() { Term::form(Op::Ref, vec![value], span) } else { value }
}
