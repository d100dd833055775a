//! The static checks of `replace module M^n = {…}`, which both engines make when the update is reached.
//!
//! Once it has succeeded, the old `M.t` *is* the new one: every type outside the old module is renamed. The fields
//! are checked in that world. An `install` runs before it, and so is checked with the two types apart.

use super::{Checker, Discipline};
use crate::syntax::{Annotation, Binder, Constructor, DataType, Declared, Diagnostic, Field, Head, Module, ModuleId};
use crate::syntax::{Op, Owner, Path, Result, Shape, Term, Type, counted};
use std::rc::Rc;

/// A replacement that may be tried.
pub(crate) struct Replacement {
    pub old: Rc<Module>,
    /// With its names resolved and its types filled in.
    pub new: Module,
    /// The declarations from the first conversion on.
    pub declared: Declared,
}

impl Replacement {
    /// `module` is as it was parsed. Without `typed`, only its names are checked.
    pub fn check(declared: &Declared, module: &Module, typed: bool) -> Result<Replacement> {
        let old = declared.newest(&module.id.name).cloned().ok_or_else(|| {
            Diagnostic::typing(format!("there is no module `{}` to replace", module.id.name)).at(&module.span)
        })?;
        let before = declared.load(std::slice::from_ref(module), Some(&old.id))?;
        let new = before.modules.get(&module.id).map_or(module, Rc::as_ref).clone();
        let mut replacement = Replacement { old, new, declared: before.clone() };
        replacement.check_names()?;
        replacement.rename_declarations();
        if typed {
            replacement.check_fields()?;
            replacement.check_installs(before)?;
        }
        Ok(replacement)
    }

    /// The `install` for the values that a constructor makes, if it is one of the old abstract ones.
    pub fn install_for(&self, constructor: &Path) -> Option<&Field> {
        let ty = self.declared.constructors.get(constructor)?.of.as_ref()?;
        self.is_replaced(&ty.path).then(|| self.new.installs.iter().find(|install| install.name == ty.path.name))?
    }

    /// The type, with the new abstract types in place of the old.
    pub fn rename(&self, ty: &Type) -> Type {
        ty.rewrite(&|part| match part.shape() {
            Shape::Apply(Head::Data(path), arguments) if self.is_replaced(path) => {
                let arguments = arguments.iter().map(|argument| self.rename(argument)).collect();
                Some(Type::apply(Head::Data(self.new.id.path(&path.name)), arguments))
            }
            _ => None,
        })
    }

    pub fn rename_binder(&self, binder: &Binder) -> Binder {
        let annotation = binder.annotation.as_ref().map(|old| Annotation { ty: self.rename(&old.ty), ..*old });
        Binder { annotation, inferred: binder.ty().map(|ty| self.rename(ty)), ..binder.clone() }
    }

    fn is_replaced(&self, ty: &Path) -> bool {
        self.abstract_types().any(|old| old.path == *ty)
    }

    fn abstract_types(&self) -> impl Iterator<Item = &DataType> {
        self.old.types.iter().filter(|ty| ty.is_abstract)
    }

    /// The old fields that must remain. One whose type names what an earlier replacement retired was only its helper.
    fn kept_fields(&self) -> impl Iterator<Item = &Field> {
        let is_retired = |part: &Type| match part.shape() {
            Shape::Apply(Head::Data(path @ Path { owner: Owner::Exactly(id), .. }), _) => {
                let is_earlier = id.name == self.old.id.name && *id < self.old.id;
                is_earlier && self.declared.types.get(path).is_some_and(|ty| ty.is_abstract)
            }
            _ => false,
        };
        self.old.fields.iter().filter(move |field| !field.inferred.iter().flat_map(Type::parts).any(is_retired))
    }

    fn check_names(&self) -> Result<()> {
        let (old, new) = (&self.old, &self.new);
        let lacks = |what: String, declared_at| {
            let error = Diagnostic::typing(format!("`{}` lacks {what}", new.id)).at(&new.span);
            Err(error.label(declared_at, format!("`{}` declares it here", old.id)))
        };
        for ty in self.abstract_types() {
            let (name, count) = (&ty.path.name, ty.parameters.len());
            match new.types.iter().find(|successor| successor.path.name == *name) {
                None => return lacks(format!("the type `{name}`"), &ty.span),
                Some(successor) if successor.parameters.len() != count => {
                    return lacks(format!("a type `{name}` with {}", counted(count as u64, "parameter")), &ty.span);
                }
                Some(_) if new.installs.iter().all(|install| install.name != *name) => {
                    return lacks(format!("`install {name} = …`, to convert the values of that type"), &ty.span);
                }
                Some(_) => {}
            }
        }
        if let Some(install) = new.installs.iter().find(|install| !self.is_replaced(&old.id.path(&install.name))) {
            let message = format!("`{}` has no abstract type `{}` to convert", old.id, install.name);
            return Err(Diagnostic::typing(message).at(&install.span));
        }
        match self.kept_fields().find(|field| new.field(&field.name).is_none()) {
            Some(field) => lacks(format!("the field `{}`", field.name), &field.span),
            None => Ok(()),
        }
    }

    fn rename_declarations(&mut self) {
        let mut renamed = self.declared.clone();
        let constructor = |old: &Constructor| Constructor {
            argument: old.argument.as_ref().map(|argument| self.rename(argument)),
            ..old.clone()
        };
        let data_type = |old: &DataType| match self.is_replaced(&old.path) {
            true => old.clone(),
            false => DataType { constructors: old.constructors.iter().map(constructor).collect(), ..old.clone() },
        };
        self.declared.types.values().for_each(|ty| renamed.insert_type(data_type(ty)));
        for exception in renamed.constructors.values_mut().filter(|variant| variant.of.is_none()) {
            exception.constructor = constructor(&exception.constructor);
        }
        renamed.channels.values_mut().for_each(|channel| channel.carries = self.rename(&channel.carries));
        for module in renamed.modules.values_mut().map(Rc::make_mut) {
            module.types = module.types.iter().map(data_type).collect();
            let is_client = module.id != self.old.id && module.id != self.new.id;
            for field in module.fields.iter_mut().filter(|_| is_client) {
                field.annotation = field.annotation.as_ref().map(|ty| self.rename(ty));
                field.inferred = field.inferred.as_ref().map(|ty| self.rename(ty));
                field.value = field.value.map_binders(&|binder| self.rename_binder(binder).into());
            }
        }
        self.declared = renamed;
    }

    fn check_fields(&mut self) -> Result<()> {
        let kept: Vec<(&Field, Term)> = (self.kept_fields())
            .filter_map(|old| {
                let place = self.new.field(&old.name)?.span.clone();
                Some((old, Term::form(Op::Member(self.new.id.path(&old.name)), Vec::new(), place)))
            })
            .collect();
        let mut checker = Checker::new(&self.declared, Discipline::Linking);
        for field in &self.new.fields {
            checker.field(&self.new.id.path(&field.name), &field.span)?;
        }
        for (old, new) in &kept {
            let Some(ty) = &old.inferred else { continue };
            checker.require(new, &self.rename(ty)).map_err(|error| self.explain_field(error, old, ty))?;
        }
        self.declared = checker.finish()?.annotate_fields(&self.declared);
        if let Some(typed) = self.declared.modules.get(&self.new.id) {
            self.new.fields = typed.fields.clone();
        }
        Ok(())
    }

    fn explain_field(&self, error: Diagnostic, old: &Field, ty: &Type) -> Diagnostic {
        let error = error.note(format!("`{}` must keep the type that it has in `{}`", old.name, self.old.id));
        let is_concrete = |own: &&DataType| !own.is_abstract && mentions(ty, &own.path);
        match self.old.types.iter().find(is_concrete).map(|own| &own.path.name) {
            Some(name) => error.help(format!("`{name}` is not abstract, so it is not converted: use `Old.{name}`")),
            None => error,
        }
    }

    fn check_installs(&mut self, mut before: Declared) -> Result<()> {
        // A field that only helps an `install` gets its type from it.
        let kept = |field: &Field| self.new.field(&field.name).filter(|_| self.old.field(&field.name).is_some());
        if let Some(new) = before.modules.get_mut(&self.new.id).map(Rc::make_mut) {
            new.fields.iter_mut().for_each(|field| field.inferred = kept(field).and_then(|new| new.inferred.clone()));
        }
        let mut installs = self.new.installs.clone();
        for install in &mut installs {
            let value = install.value.clone();
            for old in self.instances(&self.old.id.path(&install.name)) {
                let new = match old.shape() {
                    Shape::Apply(_, arguments) => data(&self.new.id, install, arguments.clone()),
                    Shape::Variable(_) => continue,
                };
                let mut checker = Checker::new(&before, Discipline::Linking);
                checker.require(&value, &Type::function(old, new)).map_err(|error| {
                    error.note(format!("`install {0}` must be a function from `Old.{0}` to `{0}`", install.name))
                })?;
                install.value = checker.finish()?.annotate(&value);
            }
        }
        self.new.installs = installs;
        Ok(())
    }

    /// The arguments at which the old module uses one of its types, such as `int t` and `string t`.
    fn instances(&self, path: &Path) -> Vec<Type> {
        let constructors = self.old.types.iter().flat_map(|ty| &ty.constructors);
        let arguments = constructors.filter_map(|constructor| constructor.argument.as_ref());
        let types = self.old.fields.iter().filter_map(|field| field.inferred.as_ref()).chain(arguments);
        let mut instances: Vec<Type> = Vec::new();
        for part in types.flat_map(Type::parts) {
            if is_instance(part, path) && !instances.contains(part) {
                instances.push(part.clone());
            }
        }
        if instances.is_empty() {
            instances.extend(self.declared.types.get(path).map(|ty| ty.applied()));
        }
        instances
    }
}

fn data(module: &ModuleId, install: &Field, arguments: Vec<Type>) -> Type {
    Type::apply(Head::Data(module.path(&install.name)), arguments)
}

fn is_instance(ty: &Type, of: &Path) -> bool {
    matches!(ty.shape(), Shape::Apply(Head::Data(path), _) if path == of)
}

fn mentions(ty: &Type, data: &Path) -> bool {
    ty.parts().any(|part| is_instance(part, data))
}
