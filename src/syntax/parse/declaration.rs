//! Programs, declarations and updates.

use super::sugar::function;
use super::{Builder, Pair, Parts, Rule, distinct};
use crate::syntax::{Body, Change, Channel, Constructor, DataType, Declaration, Diagnostic, Field, Module, ModuleId};
use crate::syntax::{Definition, Parsed, Path, Result, Thread, TypeVariable, Update, Version};

impl Builder {
    pub(super) fn program(&mut self, mut parts: Parts) -> Result<Parsed> {
        let declarations = self.declarations(&mut parts)?;
        let mut threads = parts.each(Rule::thread, |thread| self.thread(thread))?;
        threads.extend(parts.each(Rule::labelled_thread, |thread| self.thread(thread))?);
        distinct("thread", threads.iter().map(|thread| (&thread.name, &thread.span)))?;
        let body =
            if threads.is_empty() { Body::Expression(self.expression(parts.take()?)?) } else { Body::Threads(threads) };
        let updates = parts.each(Rule::update, |update| self.update(update))?;
        Ok(Parsed { declarations, body, updates, top_level: None })
    }

    /// The paper's `t₁` is the thread `t1`.
    fn thread(&mut self, pair: Pair) -> Result<Thread> {
        let mut parts = Parts::of(pair);
        let word = parts.take()?;
        let number = parts.take_if(Rule::subscript).map(|digits| self.small_number(&digits)).transpose()?;
        let name = format!("{}{}", word.as_str(), number.map_or(String::new(), |number| number.to_string()));
        Ok(Thread { name: name.as_str().into(), span: self.span(&word), term: self.expression(parts.take()?)? })
    }

    pub(super) fn declarations(&mut self, parts: &mut Parts) -> Result<Vec<Declaration>> {
        let declares =
            |pair: &Pair| matches!(pair.as_rule(), Rule::channel | Rule::data_type | Rule::exception | Rule::module);
        std::iter::from_fn(|| parts.0.next_if(declares)).map(|pair| self.declaration(pair)).collect()
    }

    fn declaration(&mut self, pair: Pair) -> Result<Declaration> {
        Ok(match pair.as_rule() {
            Rule::channel => {
                let mut parts = Parts::of(pair);
                let name = parts.take()?;
                let carries = self.ty(parts.take()?)?;
                Declaration::Channel(Channel { name: name.as_str().into(), carries, span: self.span(&name) })
            }
            Rule::data_type => match self.data_type(pair, &|name| Path::from(name))? {
                ty if ty.is_abstract => {
                    return Err(Diagnostic::syntax("only a module's type can be abstract").at(&ty.span));
                }
                ty => Declaration::Type(ty),
            },
            Rule::exception => Declaration::Exception(self.variant(Parts::of(pair).take()?, &|name| Path::from(name))?),
            _ => Declaration::Module(self.module(pair)?),
        })
    }

    fn data_type(&self, pair: Pair, path: &impl Fn(&str) -> Path) -> Result<DataType> {
        let mut parts = Parts::of(pair);
        let is_abstract = parts.take_if(Rule::sealed).is_some();
        let (parameters, name) = (self.type_parameters(&mut parts)?, parts.take()?);
        let definition = match self.annotation(&mut parts)? {
            Some(meaning) if is_abstract => {
                let error = Diagnostic::syntax("an abbreviation cannot be abstract").at(meaning.span());
                return Err(error.help("give the type a constructor, as in `T of …`"));
            }
            Some(meaning) => Definition::Abbreviation(meaning),
            None => Definition::Variants(parts.each(Rule::variant, |variant| self.variant(variant, path))?),
        };
        Ok(DataType { path: path(name.as_str()), parameters, definition, is_abstract, span: self.span(&name) })
    }

    pub(super) fn type_parameters(&self, parts: &mut Parts) -> Result<Vec<TypeVariable>> {
        let parameters = parts.each(Rule::type_variable, |variable| {
            Ok((TypeVariable::from(&variable.as_str()[1..]), self.span(&variable)))
        })?;
        distinct("type parameter", parameters.iter().map(|(variable, span)| (variable, span)))?;
        Ok(parameters.into_iter().map(|(variable, _)| variable).collect())
    }

    fn variant(&self, pair: Pair, path: &impl Fn(&str) -> Path) -> Result<Constructor> {
        let mut parts = Parts::of(pair);
        let name = parts.take()?;
        Ok(Constructor { path: path(name.as_str()), argument: self.annotation(&mut parts)?, span: self.span(&name) })
    }

    fn module(&mut self, pair: Pair) -> Result<Module> {
        let mut parts = Parts::of(pair);
        let (name, version) = (parts.take()?, parts.take()?);
        let id = ModuleId { name: name.as_str().into(), version: Version(self.small_number(&version)?) };
        let span = self.span(&name).to(&self.span(&version));
        let mut module = Module { id: id.clone(), types: Vec::new(), fields: Vec::new(), installs: Vec::new(), span };
        for item in parts.0 {
            match item.as_rule() {
                Rule::data_type => module.types.push(self.data_type(item, &|name| id.path(&name.into()))?),
                Rule::install => module.installs.push(self.field(item)?),
                _ => module.fields.push(self.field(item)?),
            }
        }
        distinct("field", module.fields.iter().map(|field| (&field.name, &field.span)))?;
        distinct("conversion of", module.installs.iter().map(|field| (&field.name, &field.span)))?;
        Ok(module)
    }

    fn field(&mut self, pair: Pair) -> Result<Field> {
        let mut parts = Parts::of(pair);
        let name = parts.take()?;
        let annotation = self.annotation(&mut parts)?;
        let parameters = parts.each(Rule::parameter, |parameter| self.parameter(parameter))?;
        let value = function(parameters, self.expression(parts.take()?)?);
        Ok(Field { name: name.as_str().into(), annotation, inferred: None, value, span: self.span(&name) })
    }

    pub(super) fn update(&mut self, pair: Pair) -> Result<Update> {
        let span = self.span(&pair);
        let mut parts = Parts::of(pair);
        let change = if let Some(mut rebind) = parts.take_if(Rule::rebind).map(Parts::of) {
            Change::Rebind { target: self.name(rebind.take()?)?.ident, replacement: self.expression(rebind.take()?)? }
        } else if let Some(replace) = parts.take_if(Rule::replace) {
            Change::Replace(self.module(Parts::of(replace).take()?)?)
        } else if parts.take_if(Rule::skip).is_some() {
            Change::Skip
        } else {
            Change::Load(parts.each(Rule::module, |module| self.module(module))?)
        };
        Ok(Update { change, span })
    }
}
