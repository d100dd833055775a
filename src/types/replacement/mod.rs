//! The static checks of `replace module M^n = {…}`, which both engines make when the update is reached.
//!
//! An `install` runs while the old `M.t` and the new are two types, and is checked so. Once the replacement has
//! succeeded, the old *is* the new one: every type outside the old module is renamed, and the new module's fields are
//! checked in that world.

mod installs;
mod old_code;

use super::{Checker, Discipline};
use crate::syntax::{Annotation, Binder, Constructor, DataType, Declared, Definition, Diagnostic, Field, Head, Module};
use crate::syntax::{Op, Owner, Path, Result, Shape, Term, Type, counted};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// A replacement that may be tried.
pub(crate) struct Replacement {
    pub old: Rc<Module>,
    /// As the conversions run it, with its names resolved and its types filled in.
    pub new: Module,
    /// The declarations while the conversions run, and once they have succeeded.
    pub during: Declared,
    pub after: Declared,
    /// Some binder in the conversions has another type at each instance of `Old.t`, so its type is undecided.
    pub has_open_types: bool,
    /// The fields that the conversions use at another type than they have afterwards.
    retyped: BTreeSet<Path>,
    /// The fields that lead to old code, each with the reason to refuse it.
    old_fields: BTreeMap<Path, Diagnostic>,
}

impl Replacement {
    /// `module` is as it was parsed. Without `typed`, only its names are checked.
    pub fn check(declared: &Declared, module: &Module, typed: bool) -> Result<Replacement> {
        let old = declared.newest(&module.id.name).map(|old| with_present_types(old, declared)).ok_or_else(|| {
            Diagnostic::typing(format!("there is no module `{}` to replace", module.id.name)).at(&module.span)
        })?;
        let after = declared.load(std::slice::from_ref(module), Some(&old.id))?;
        let (new, during) = (after.modules.get(&module.id).map_or(module, Rc::as_ref).clone(), after.clone());
        let (has_open_types, retyped, old_fields) = Default::default();
        let mut replacement = Replacement { old, new, during, after, has_open_types, retyped, old_fields };
        replacement.check_names()?;
        replacement.set_apart();
        // A wrong field is the likelier cause of a wrong `install` than the reverse, so it is reported first.
        let used = if typed { replacement.check_installs() } else { Ok(Vec::new()) };
        replacement.rename_declarations();
        if typed {
            replacement.check_fields(used.as_deref().unwrap_or_default())?;
        }
        let used = used?;
        replacement.refuse_shared_cells(&used)?;
        replacement.find_old_fields();
        replacement.link_fields(&used)?;
        replacement.unname_old_code();
        Ok(replacement)
    }

    /// The `install` for the values that a constructor makes, if it is one of the old abstract ones.
    pub fn install_for(&self, constructor: &Path) -> Option<&Field> {
        if !matches!(&constructor.owner, Owner::Exactly(id) if *id == self.old.id) {
            return None;
        }
        self.install_named(&self.during.constructors.get(constructor)?.of.as_ref()?.path)
    }

    fn install_named(&self, ty: &Path) -> Option<&Field> {
        self.is_replaced(ty).then(|| self.new.installs.iter().find(|install| install.name == ty.name))?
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
    fn required_fields(&self) -> impl Iterator<Item = &Field> {
        let is_retired = |part: &Type| match part.shape() {
            Shape::Apply(Head::Data(path @ Path { owner: Owner::Exactly(id), .. }), _) => {
                let is_earlier = id.name == self.old.id.name && *id < self.old.id;
                is_earlier && self.after.types.get(path).is_some_and(|ty| ty.is_abstract)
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
        match self.required_fields().find(|field| new.field(&field.name).is_none()) {
            Some(field) => lacks(format!("the field `{}`", field.name), &field.span),
            None => Ok(()),
        }
    }

    fn rename_declarations(&mut self) {
        let mut renamed = self.after.clone();
        let constructor = |old: &Constructor| Constructor {
            argument: old.argument.as_ref().map(|argument| self.rename(argument)),
            ..old.clone()
        };
        let data_type = |old: &DataType| match &old.definition {
            Definition::Variants(constructors) if !self.is_replaced(&old.path) => DataType {
                definition: Definition::Variants(constructors.iter().map(constructor).collect()),
                ..old.clone()
            },
            _ => old.clone(),
        };
        self.after.types.values().for_each(|ty| renamed.insert_type(data_type(ty)));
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
        let built = self.during.built.iter().filter(|ty| !self.is_old_instance(ty));
        renamed.built = built.map(|ty| self.rename(ty)).collect();
        self.after = renamed;
    }

    fn is_retired_field(&self, path: &Path) -> bool {
        path.owner == Owner::Exactly(self.old.id.clone())
    }

    /// `used` has the type at which the conversions use each field. Where it can, the field keeps that type.
    fn check_fields(&mut self, used: &[(Path, Type)]) -> Result<()> {
        let is_open =
            |path: &Path| path.owner == Owner::Exactly(self.new.id.clone()) || self.after.unchecked.contains(path);
        let used: BTreeMap<&Path, Type> = used
            .iter()
            .filter(|(path, _)| is_open(path) && !self.is_retired_field(path))
            .map(|(path, ty)| (path, self.rename(ty)))
            .collect();
        let mut hinted = self.after.clone();
        for module in hinted.modules.values_mut().map(Rc::make_mut) {
            for field in &mut module.fields {
                let (path, is_new) = (module.id.path(&field.name), module.id == self.new.id);
                let old = self.old.field(&field.name).filter(|_| is_new).and_then(|old| old.inferred.as_ref());
                if let Some(hint) = used.get(&path).cloned().or(old.map(|ty| self.rename(ty))) {
                    field.inferred = Some(hint);
                    hinted.unchecked.insert(path);
                }
            }
        }

        let kept: Vec<(&Field, Term)> = (self.required_fields())
            .filter_map(|old| {
                let place = self.new.field(&old.name)?.span.clone();
                Some((old, Term::form(Op::Member(self.new.id.path(&old.name)), Vec::new(), place)))
            })
            .collect();
        let mut checker = Checker::new(&hinted, Discipline::Linking);
        for field in &self.new.fields {
            checker.field(&self.new.id.path(&field.name), &field.span)?;
        }
        used.keys().try_for_each(|path| checker.field(path, &self.new.span).map(drop))?;
        for (old, new) in &kept {
            let Some(ty) = &old.inferred else { continue };
            checker.require_scheme(new, &self.rename(ty), None).map_err(|error| self.explain_field(error, old, ty))?;
        }
        self.after = checker.finish()?.annotate_fields(&hinted);
        let type_now = |path: &Path| self.after.field(path)?.1.inferred.as_ref();
        let is_kept = |path: &Path, ty: &Type| type_now(path).is_some_and(|now| now.is_at_least_as_general_as(ty));
        self.retyped = used.into_iter().filter(|(path, ty)| !is_kept(path, ty)).map(|(path, _)| path.clone()).collect();
        Ok(())
    }

    /// What the conversions leave in the run may lead to the fields that they use, and then relies on their types.
    fn link_fields(&mut self, used: &[(Path, Type)]) -> Result<()> {
        let is_old = |path: &Path| self.is_retired_field(path) || self.old_fields.contains_key(path);
        let mut checker = Checker::new(&self.after, Discipline::Linking);
        for (path, _) in used.iter().filter(|(path, _)| self.after.unnamed.contains(path) && !is_old(path)) {
            checker.field(path, &self.new.span)?;
        }
        self.after = checker.finish()?.annotate_fields(&self.after);
        Ok(())
    }

    /// No live code leads to old code. If later code does, its binders get their types anew, as `M.z` has changed.
    fn unname_old_code(&mut self) {
        let retired = self.old.fields.iter().map(|field| self.old.id.path(&field.name));
        self.after.unnamed.extend(retired.chain(self.old_fields.keys().cloned()));
    }

    fn explain_field(&self, error: Diagnostic, old: &Field, ty: &Type) -> Diagnostic {
        let error = error.note(format!("`{}` must keep the type that it has in `{}`", old.name, self.old.id));
        let is_concrete = |own: &&DataType| !own.is_abstract && mentions(ty, &own.path);
        match self.old.types.iter().find(is_concrete).map(|own| &own.path.name) {
            Some(name) => error.help(format!("`{name}` is not abstract, so it is not converted: use `Old.{name}`")),
            None => error,
        }
    }
}

/// A field that the last module update did not reach may have another type since.
fn with_present_types(module: &Rc<Module>, declared: &Declared) -> Rc<Module> {
    let mut present = module.clone();
    for (index, field) in module.fields.iter().enumerate() {
        let (path, mut checker) = (module.id.path(&field.name), Checker::new(declared, Discipline::Linking));
        if declared.unchecked.contains(&path)
            && let Ok(mut solution) = checker.field(&path, &field.span).and_then(|_| checker.finish())
        {
            Rc::make_mut(&mut present).fields[index].inferred = solution.fields.remove(&path);
        }
    }
    present
}

fn is_instance(ty: &Type, of: &Path) -> bool {
    matches!(ty.shape(), Shape::Apply(Head::Data(path), _) if path == of)
}

fn mentions(ty: &Type, data: &Path) -> bool {
    ty.parts().any(|part| is_instance(part, data))
}
