//! Enters declarations and modules. Those entered together may all refer to each other.

use super::Resolver;
use super::types::BASE_TYPES;
use crate::syntax::parse::duplicate;
use crate::syntax::{Channel, Constructor, DataType, Declaration, Declared, Diagnostic, Field, Head, Module, ModuleId};
use crate::syntax::{Definition, Result, Shape, Syntax, TypeVariable, Variant};
use std::rc::Rc;

impl Declared {
    /// These declarations, and a program's.
    pub fn declare(&self, declarations: &[Declaration]) -> Result<Declared> {
        self.extend(declarations, None)
    }

    /// These declarations, and an update's modules. `replaced` is what `Old` means in them.
    pub fn load(&self, modules: &[Module], replaced: Option<&ModuleId>) -> Result<Declared> {
        for module in modules {
            if let Some(loaded) = self.newest(&module.id.name).filter(|loaded| loaded.id >= module.id) {
                let message = format!("`{}` is not newer than `{}`, which is loaded", module.id, loaded.id);
                return Err(Diagnostic::syntax(message)
                    .label(&module.span, "offered here")
                    .label(&loaded.span, "loaded here"));
            }
        }
        self.extend(&modules.iter().cloned().map(Declaration::Module).collect::<Vec<_>>(), replaced)
    }

    fn extend(&self, declarations: &[Declaration], replaced: Option<&ModuleId>) -> Result<Declared> {
        let mut announced = self.clone();
        declarations.iter().try_for_each(|declaration| announced.announce(declaration))?;
        let (resolver, mut resolved) = (Resolver { replaced, ..announced.resolver() }, announced.clone());
        for declaration in declarations {
            match declaration {
                Declaration::Channel(channel) => {
                    drop(resolved.channels.insert(channel.name.clone(), resolver.channel(channel)?))
                }
                Declaration::Type(ty) => resolved.insert_type(resolver.data_type(ty)?),
                Declaration::Exception(exception) => {
                    let variant = Variant { constructor: resolver.declared_constructor(exception, &[])?, of: None };
                    resolved.constructors.insert(exception.path.clone(), variant);
                }
                Declaration::Module(module) => {
                    let module = Resolver { within: Some(&module.id), ..resolver }.module_body(module)?;
                    module.types.iter().for_each(|ty| resolved.insert_type(ty.clone()));
                    resolved.modules.insert(module.id.clone(), Rc::new(module));
                }
            }
        }
        resolved.note_incomparable();
        Ok(resolved)
    }

    /// Enters a declaration unresolved, so that the others can name it.
    fn announce(&mut self, declaration: &Declaration) -> Result<()> {
        match declaration {
            Declaration::Channel(channel) => match self.channels.insert(channel.name.clone(), channel.clone()) {
                Some(first) => Err(duplicate("channel", &channel.name, &channel.span, &first.span)),
                None => Ok(()),
            },
            Declaration::Type(ty) => self.announce_type(ty),
            Declaration::Exception(exception) => self.announce_constructor(exception),
            Declaration::Module(module) => match self.modules.insert(module.id.clone(), Rc::new(module.clone())) {
                Some(first) => Err(duplicate("module", &module.id, &module.span, &first.span)),
                None => module.types.iter().try_for_each(|ty| self.announce_type(ty)),
            },
        }
    }

    fn announce_type(&mut self, ty: &DataType) -> Result<()> {
        let is_base = BASE_TYPES.iter().any(|head| head.to_string() == ty.path.name.as_ref());
        let base = (is_base && self.syntax == Syntax::Calc).then(Default::default);
        if let Some(first) = base.or_else(|| Some(self.types.get(&ty.path)?.span.clone())) {
            return Err(duplicate("type", &ty.path.name, &ty.span, &first));
        }
        ty.constructors().iter().try_for_each(|constructor| self.announce_constructor(constructor))?;
        self.insert_type(ty.clone());
        Ok(())
    }

    fn announce_constructor(&mut self, constructor: &Constructor) -> Result<()> {
        match self.constructors.insert(constructor.path.clone(), Variant { constructor: constructor.clone(), of: None })
        {
            Some(first) => {
                Err(duplicate("constructor", &constructor.path.name, &constructor.span, &first.constructor.span))
            }
            None => Ok(()),
        }
    }
}

impl Resolver<'_> {
    fn channel(self, channel: &Channel) -> Result<Channel> {
        let carries = self.ty_with(&channel.carries, Some(&[]))?;
        if !matches!(carries.shape(), Shape::Apply(Head::Marsh, _)) {
            let error = Diagnostic::typing("a channel carries only marshalled values").at(carries.span());
            return Err(error.help(match carries.shape() {
                Shape::Apply(Head::Chan, carried) => {
                    let carried = carried.iter().map(|ty| match ty.shape() {
                        Shape::Apply(Head::Marsh, _) => ty.clone(),
                        _ => crate::syntax::Type::apply(Head::Marsh, vec![ty.clone()]),
                    });
                    let carried: String = carried.map(|ty| ty.to_string()).collect();
                    format!("a declaration gives the type that is carried, without `Chan`: write `{carried}`")
                }
                _ => format!("write `Marsh ({carries})`"),
            }));
        }
        Ok(Channel { carries, ..channel.clone() })
    }

    fn declared_constructor(self, constructor: &Constructor, parameters: &[TypeVariable]) -> Result<Constructor> {
        let argument = constructor.argument.as_ref().map(|ty| self.ty_with(ty, Some(parameters))).transpose()?;
        Ok(Constructor { argument, ..constructor.clone() })
    }

    fn data_type(self, ty: &DataType) -> Result<DataType> {
        let resolved = |part| self.ty_with(part, Some(&ty.parameters));
        let definition = match &ty.definition {
            Definition::Variants(constructors) => Definition::Variants(
                constructors.iter().map(|it| self.declared_constructor(it, &ty.parameters)).collect::<Result<_>>()?,
            ),
            Definition::Record(fields) => Definition::Record(
                fields.iter().map(|(label, ty)| Ok((label.clone(), resolved(ty)?))).collect::<Result<_>>()?,
            ),
            Definition::Abbreviation(meaning) => Definition::Abbreviation(resolved(meaning)?),
        };
        Ok(DataType { definition, ..ty.clone() })
    }

    fn module_body(self, module: &Module) -> Result<Module> {
        if let (None, Some(install)) = (self.replaced, module.installs.first()) {
            return Err(Diagnostic::syntax("`install` belongs only in a `replace module`").at(&install.span));
        }
        let resolve = |field: &Field| {
            let annotation = field.annotation.as_ref().map(|ty| self.ty(ty)).transpose()?;
            Ok(Field { annotation, value: self.term(&field.value)?, ..field.clone() })
        };
        let fields: Vec<Field> = module.fields.iter().map(resolve).collect::<Result<_>>()?;
        if let Some(field) = fields.iter().find(|field| !field.value.is_plain_value()) {
            let error = Diagnostic::syntax(format!("the field `{}` is not a value", field.name)).at(field.value.span());
            return Err(
                error.help("a field is a constant, a function, or data made of those; `z () = e` makes a function")
            );
        }
        Ok(Module {
            types: module.types.iter().map(|ty| self.data_type(ty)).collect::<Result<_>>()?,
            installs: module.installs.iter().map(resolve).collect::<Result<_>>()?,
            fields,
            ..module.clone()
        })
    }
}
