//! Declarations of types and exceptions.

use super::super::{Pair, Parts, Rule, distinct, group_right};
use super::Lowering;
use super::names::{Namespace, RecordType};
use crate::syntax::{Constructor, DataType, Declaration, DeclaredLabel, Definition, Head, Label, Path, Result, Shape};
use crate::syntax::{Span, Type, TypeVariable};
use std::rc::Rc;

impl Lowering<'_> {
    /// `type … and …`
    pub(super) fn declare_types(&mut self, mut parts: Parts) -> Result<()> {
        let is_recursive = parts.take_if(Rule::ml_nonrec).is_none();
        let mut types = parts.each(Rule::ml_data_type, |pair| {
            let mut parts = Parts::of(pair);
            let parameters = self.builder.type_parameters(&mut parts)?;
            let name = parts.take()?;
            let (path, span) = (self.new_path(Namespace::Type, name.as_str(), 0), self.span(&name));
            Ok((declared(path, parameters, span), parts))
        })?;
        distinct("type", types.iter().map(|(ty, _)| (&ty.path.name, &ty.span)))?;
        let paths: Vec<Path> = types.iter().map(|(ty, _)| ty.path.clone()).collect();
        let enter = |lowering: &mut Self| {
            paths.iter().for_each(|path| lowering.export(|names| names.types.insert(path.name.clone(), path.clone())))
        };
        if is_recursive {
            enter(self);
        }
        // Within one `type … and …`, OCaml lets the first of two constructors or labels of a name hide the second.
        for (ty, parts) in types.iter_mut().rev() {
            ty.definition = match parts.0.peek().map(Pair::as_rule) {
                Some(Rule::ml_record_type) => self.record_type(parts.take()?, ty)?,
                Some(Rule::ml_type) => Definition::Abbreviation(self.ty(parts.take()?)?),
                _ => Definition::Variants(parts.each(Rule::ml_variant, |pair| self.variant(pair, &ty.parameters))?),
            };
            distinct("constructor", ty.constructors().iter().map(|it| (&it.path.name, &it.span)))?;
        }
        enter(self);
        self.declarations.extend(types.into_iter().map(|(ty, _)| Declaration::Type(ty)));
        Ok(())
    }

    pub(super) fn declare_exception(&mut self, variant: Pair) -> Result<()> {
        let exception = self.variant(variant, &[])?;
        self.declarations.push(Declaration::Exception(exception));
        Ok(())
    }

    fn variant(&mut self, pair: Pair, parameters: &[TypeVariable]) -> Result<Constructor> {
        let mut parts = Parts::of(pair);
        let name = parts.take()?;
        let span = self.span(&name);
        let arguments = match parts.0.next() {
            None => Vec::new(),
            Some(product) if product.as_rule() == Rule::ml_product => self.factors(product)?,
            // An inline record is a record type of its own, which OCaml names after the constructor.
            Some(record) => {
                let mut ty =
                    declared(self.new_path(Namespace::Type, name.as_str(), 0), parameters.into(), span.clone());
                ty.definition = self.record_type(record, &ty)?;
                let applied = ty.applied();
                self.declarations.push(Declaration::Type(ty));
                vec![applied]
            }
        };
        let path = self.new_path(Namespace::Constructor, name.as_str(), arguments.len());
        self.export(|names| names.constructors.insert(path.name.clone(), path.clone()));
        let argument = (!arguments.is_empty()).then(|| group_right(arguments, Type::pair)).transpose()?;
        Ok(Constructor { path, argument, span })
    }

    fn record_type(&mut self, pair: Pair, ty: &DataType) -> Result<Definition> {
        let fields = Parts::of(pair).each(Rule::ml_field_type, |field| {
            let mut parts = Parts::of(field);
            let is_mutable = parts.take_if(Rule::ml_mutable).is_some();
            let (name, held) = (parts.take()?, self.ty(parts.take()?)?);
            let label = Label::declared(name.as_str(), DeclaredLabel { record: ty.path.clone(), is_mutable });
            let span = held.span().clone();
            let held = if is_mutable { Type::new(Shape::Apply(Head::Ref, vec![held]), span) } else { held };
            Ok((label, held, self.span(&name)))
        })?;
        distinct("field", fields.iter().map(|(label, _, span)| (label.as_ref(), span)))?;
        let labels = fields.iter().map(|(label, ..)| label.clone()).collect();
        let record = Rc::new(RecordType { path: ty.path.clone(), parameters: ty.parameters.clone(), labels });
        self.export(|names| record.labels.iter().for_each(|label| names.add_label(&label.as_ref().into(), &record)));
        Ok(Definition::Record(fields.into_iter().map(|(label, held, _)| (label, held)).collect()))
    }
}

/// With no definition yet.
fn declared(path: Path, parameters: Vec<TypeVariable>, span: Span) -> DataType {
    DataType { path, parameters, definition: Definition::Variants(Vec::new()), is_abstract: false, span }
}
