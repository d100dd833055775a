//! Old code: what may not run once the replacement is made.
//!
//! That is code that builds or matches a retired constructor, or that names a field which is retired, or is gone, or
//! has lost the type at which it is used, or leads to such code. So it is known wherever it has come from. By the
//! rule of Dynamic ML, what was written in the old module is old code too, though it mentions none of these.

use super::Replacement;
use crate::syntax::{Diagnostic, Kind, Owner, Path, Result, Span, Term};
use std::collections::BTreeMap;

impl Replacement {
    /// Fails if a term of the run holds old code.
    pub fn refuse_old_code(&self, term: &Term) -> Result<()> {
        self.refuse_own_code(term)?;
        term.members().try_for_each(|(path, at)| self.refuse_old_field(path, at))
    }

    /// Fails if the run may not go on naming this field.
    pub fn refuse_old_field(&self, path: &Path, at: &Span) -> Result<()> {
        self.refuse_retired_field(path, at, true)?;
        let Some((versioned, _)) = self.after.field(&path.arrived()) else { return Ok(()) };
        self.old_fields.get(&versioned).cloned().map_or(Ok(()), Err)?;
        if self.retyped.contains(&versioned) && path.owner != Owner::Newest(self.new.id.name.clone()) {
            let message = format!("a conversion leaves code that uses `{path}` at a type that it does not keep");
            return Err(Diagnostic::typing(message).label(at, "this may yet be used"));
        }
        Ok(())
    }

    pub fn refuse_old_constructor(&self, path: &Path, at: &Span) -> Result<()> {
        self.install_for(path).map_or(Ok(()), |_| {
            let error = self.old_code_live(at).note(format!("no value has the constructor `{path}` afterwards"));
            Err(error)
        })
    }

    /// Whether this place is in the text of the old module.
    pub fn is_in_old_module(&self, span: &Span) -> bool {
        self.old.has_in_text(span)
    }

    pub fn old_code_running(&self, at: &Span) -> Diagnostic {
        Diagnostic::runtime(format!("code of `{}` is running", self.old.id)).label(at, "this has not finished")
    }

    pub fn old_code_live(&self, at: &Span) -> Diagnostic {
        let error = Diagnostic::runtime(format!("code of `{}` is still live", self.old.id));
        let error = error.label(at, "this may yet be used");
        match self.is_in_old_module(at) {
            true => {
                error.help(format!("write `{}.z` where it is called, so that it is looked up then", self.old.id.name))
            }
            false => error,
        }
    }

    fn refuse_own_code(&self, term: &Term) -> Result<()> {
        // Data that old code has built is not code.
        let is_code = |term: &&Term| match term.kind() {
            Kind::Form(form) => !form.op.constructs() && !matches!(form.op, crate::syntax::Op::Member(_)),
            kind => matches!(kind, Kind::Lambda { .. }),
        };
        if let Some(code) = term.subterms().filter(is_code).find(|code| self.is_in_old_module(code.span())) {
            return Err(self.old_code_live(code.span()));
        }
        term.constructors().try_for_each(|(path, at)| self.refuse_old_constructor(path, at))
    }

    /// A client has been checked against the old module, and so can go on using only the fields that are kept.
    fn refuse_retired_field(&self, path: &Path, at: &Span, is_client: bool) -> Result<()> {
        match &path.owner {
            Owner::Exactly(id) if *id == self.old.id => Err(self.old_code_live(at)),
            Owner::Newest(name) if is_client && *name == self.old.id.name && !self.keeps(path) => {
                let message = format!("`{path}` is still named, but `{}` does not have it at its type", self.new.id);
                Err(Diagnostic::typing(message).label(at, "this may yet be used"))
            }
            _ => Ok(()),
        }
    }

    fn keeps(&self, Path { name, .. }: &Path) -> bool {
        let new = self.after.modules.get(&self.new.id).and_then(|new| new.field(name));
        self.old.field(name).zip(new).is_some_and(|(old, new)| {
            match (old.inferred.as_ref().map(|ty| self.rename(ty)), &new.inferred) {
                (Some(old), Some(new)) => new.is_at_least_as_general_as(&old),
                (old, new) => old == *new,
            }
        })
    }

    /// Finds the fields that hold old code, or lead to one that does.
    pub(super) fn find_old_fields(&mut self) {
        let (mut users, mut found) = (BTreeMap::<Path, Vec<Path>>::new(), Vec::new());
        for module in self.after.modules.values().filter(|module| module.id != self.old.id) {
            for field in &module.fields {
                let (own, is_client) = (module.id.path(&field.name), module.id != self.new.id);
                for (used, _) in field.value.members().filter_map(|(path, _)| self.after.field(path)) {
                    users.entry(used).or_default().push(own.clone());
                }
                let mut members = field.value.members();
                let checked = members.try_for_each(|(path, at)| self.refuse_retired_field(path, at, is_client));
                found.extend(checked.and_then(|()| self.refuse_own_code(&field.value)).err().map(|why| (own, why)));
            }
        }
        while let Some((field, why)) = found.pop() {
            found.extend(users.remove(&field).into_iter().flatten().map(|user| (user, why.clone())));
            self.old_fields.entry(field).or_insert(why);
        }
    }
}
