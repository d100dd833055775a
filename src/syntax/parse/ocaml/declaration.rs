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
            match parts.0.peek().map(Pair::as_rule) {
                Some(Rule::ml_record_type) => {
                    let record = self.define_record(parts.take()?, ty)?;
                    self.export(|names| names.add_labels(&record));
                }
                Some(Rule::ml_type) => ty.definition = Definition::Abbreviation(self.ty(parts.take()?)?),
                _ => {
                    let variants = parts.each(Rule::ml_variant, |pair| self.variant(pair, &ty.parameters))?;
                    let paths: Rc<[Path]> = variants.iter().map(|variant| variant.path.clone()).collect();
                    for key in paths.iter() {
                        self.names.shapes.siblings.insert(key.clone(), paths.clone());
                    }
                    self.names.shapes.variants.insert(ty.path.clone(), paths);
                    ty.definition = Definition::Variants(variants);
                }
            }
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
        let mut inline = None;
        let arguments = match parts.0.next() {
            None => Vec::new(),
            Some(product) if product.as_rule() == Rule::ml_product => self.factors(product)?,
            // An inline record is a record type of its own, which OCaml names after the constructor.
            Some(record) => {
                let mut ty =
                    declared(self.new_path(Namespace::Type, name.as_str(), 0), parameters.into(), span.clone());
                inline = Some(self.define_record(record, &mut ty)?);
                let applied = ty.applied();
                self.declarations.push(Declaration::Type(ty));
                vec![applied]
            }
        };
        let path = self.new_path(Namespace::Constructor, name.as_str(), arguments.len());
        self.export(|names| names.constructors.insert(path.name.clone(), path.clone()));
        if let Some(record) = inline {
            self.export(|names| names.add_hidden_labels(&record));
            self.names.shapes.inline_records.insert(path.clone(), record);
        }
        let argument = (!arguments.is_empty()).then(|| group_right(arguments, Type::pair)).transpose()?;
        Ok(Constructor { path, argument, span })
    }

    fn define_record(&mut self, pair: Pair, ty: &mut DataType) -> Result<Rc<RecordType>> {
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
        ty.definition = Definition::Record(fields.into_iter().map(|(label, held, _)| (label, held)).collect());
        Ok(Rc::new(RecordType { path: ty.path.clone(), parameters: ty.parameters.clone(), labels }))
    }
}

/// With no definition yet.
fn declared(path: Path, parameters: Vec<TypeVariable>, span: Span) -> DataType {
    DataType { path, parameters, definition: Definition::Variants(Vec::new()), is_abstract: false, span }
}
