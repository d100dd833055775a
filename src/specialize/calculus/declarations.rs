//! The declarations that a residual program still needs.

use super::build;
use super::typing::has_head;
use crate::syntax::{Body, Declared, Head, ModuleName, Owner, Path, Term, Type};
use std::collections::BTreeSet;
use std::rc::Rc;

/// The constructors, fields and types that some terms name.
#[derive(Default)]
struct Named {
    constructors: BTreeSet<Path>,
    modules: BTreeSet<ModuleName>,
    types: BTreeSet<Path>,
}

impl Named {
    fn in_body(body: &Body, declared: &Declared) -> Named {
        let mut named = Named::default();
        body.threads().iter().for_each(|thread| named.term(&thread.term, declared));
        named
    }

    fn path(&mut self, path: &Path) {
        match &path.owner {
            Owner::Program | Owner::Language | Owner::Plain(_) => {}
            Owner::Newest(name) | Owner::Incoming(name) => _ = self.modules.insert(name.clone()),
            Owner::Exactly(id) => _ = self.modules.insert(id.name.clone()),
        }
    }

    fn ty(&mut self, ty: &Type, declared: &Declared) {
        for head in declared.heads_reached([ty]) {
            if let Head::Data(path) = head {
                self.types.insert(path.clone());
                self.path(path);
            }
        }
    }

    fn term(&mut self, term: &Term, declared: &Declared) {
        term.members().for_each(|(path, _)| self.path(path));
        term.constructors().for_each(|(path, _)| self.constructor(path, declared));
        build::binders(term)
            .filter_map(|binder| binder.annotation.as_ref())
            .for_each(|annotation| self.ty(&annotation.ty, declared));
    }

    fn constructor(&mut self, path: &Path, declared: &Declared) {
        if let Some(variant) = declared.constructors.get(path).filter(|_| self.constructors.insert(path.clone())) {
            let ty = variant.of.as_ref().map(|data| data.applied()).or_else(|| variant.constructor.argument.clone());
            ty.inspect(|ty| self.ty(ty, declared));
        }
    }

    /// Adds all that the modules named so far name in turn.
    fn close(&mut self, declared: &Declared) {
        let mut done = BTreeSet::new();
        while let Some(module) = declared
            .modules
            .values()
            .find(|module| self.modules.contains(&module.id.name) && !done.contains(&module.id))
        {
            done.insert(module.id.clone());
            module.types.iter().for_each(|data| self.ty(&data.applied(), declared));
            for field in &module.fields {
                self.term(&field.value, declared);
                field.annotation.iter().for_each(|ty| self.ty(ty, declared));
            }
        }
    }
}

/// Drops what the source used and the residual does not. An argument sees the declarations, so what it could need
/// stays, and so does what the source never used. `keeps_modules` if the default strategy must not change.
pub(super) fn needed(
    declared: &Declared,
    [source, residual]: [&Body; 2],
    parameters: &[Type],
    keeps_modules: bool,
) -> Declared {
    // The body of a function may name any declaration, whatever its type.
    if parameters.iter().any(|ty| has_head(declared, ty, |head| matches!(head, Head::Function | Head::Marsh))) {
        return declared.clone();
    }
    let (mut before, mut after) = (Named::in_body(source, declared), Named::in_body(residual, declared));
    before.close(declared);
    after.close(declared);
    let takes_exceptions = parameters.iter().any(|ty| has_head(declared, ty, |head| *head == Head::Exn));
    for exception in declared.exceptions().filter(|each| takes_exceptions || !before.constructors.contains(&each.path))
    {
        after.constructor(&exception.path, declared);
    }
    let unused =
        declared.types.values().filter(|data| data.path.owner == Owner::Program && !before.types.contains(&data.path));
    let carried = declared.channels.values().map(|channel| channel.carries.clone());
    for ty in unused.map(|data| data.applied()).chain(carried).chain(parameters.iter().cloned()) {
        after.ty(&ty, declared);
    }
    let modules = declared.modules.keys().map(|id| id.name.clone());
    after.modules.extend(modules.filter(|name| keeps_modules || !before.modules.contains(name)));
    after.close(declared);

    let mut needed = declared.clone();
    needed.modules.retain(|id, _| after.modules.contains(&id.name));
    needed.types.retain(|path, _| path.owner != Owner::Program || after.types.contains(path));
    for exception in declared.exceptions().filter(|exception| !after.constructors.contains(&exception.path)) {
        needed.constructors.remove(&exception.path);
    }
    needed
}

/// Code that was unfolded out of a module may name the constructors of its abstract types.
pub(super) fn unsealed(declared: &Declared, body: &Body) -> Declared {
    let named = Named::in_body(body, declared);
    let mut open = declared.clone();
    for module in open.modules.values_mut().map(Rc::make_mut) {
        for data in &mut module.types {
            data.is_abstract &=
                !data.constructors().iter().any(|constructor| named.constructors.contains(&constructor.path));
        }
    }
    open
}
