//! Says what each name means, or that it is unbound.
//!
//! Afterwards a library function has the tag `Library`, a channel or a module's field is a form, and every
//! constructor and type of a module names its version.

mod declare;
mod term;
mod types;
pub(super) mod unbound;

use super::{Declared, Diagnostic, ModuleId, Name, Owner, Path, Result, Span, Term, Type};

/// Where a term stands, as far as its names are concerned.
#[derive(Clone, Copy)]
pub(crate) struct Resolver<'a> {
    declared: &'a Declared,
    /// The module whose fields, types and constructors need no prefix.
    within: Option<&'a ModuleId>,
    /// What `Old` means.
    replaced: Option<&'a ModuleId>,
    /// The term was printed by a run, so it may hold cells and the constructors of abstract types.
    printed: bool,
    /// Variables bound outside the term, innermost last. A free variable links to one by its identifier.
    outer: &'a [Name],
    /// How many abbreviations are being expanded.
    expanding: usize,
    /// What is resolved is a type by itself, so no `:` in its text can be a slip for `::`.
    is_lone_type: bool,
}

impl Declared {
    pub fn resolver(&self) -> Resolver<'_> {
        Resolver {
            declared: self,
            within: None,
            replaced: None,
            printed: false,
            outer: &[],
            expanding: 0,
            is_lone_type: false,
        }
    }
}

impl<'a> Resolver<'a> {
    /// For a term that a run printed.
    pub fn for_printed(self) -> Self {
        Resolver { printed: true, ..self }
    }

    pub fn for_lone_type(self) -> Self {
        Resolver { is_lone_type: true, ..self }
    }

    pub fn under(self, outer: &'a [Name]) -> Self {
        Resolver { outer, ..self }
    }

    pub fn term(self, term: &Term) -> Result<Term> {
        term::resolve(self, term)
    }

    /// An annotation, in which any type variable may stand.
    pub fn ty(self, ty: &Type) -> Result<Type> {
        self.ty_with(ty, None)
    }

    /// The loaded version that a prefix means.
    fn module(self, owner: &Owner, span: &Span) -> Result<Option<&'a ModuleId>> {
        let name = match (owner, self.replaced) {
            (Owner::Program | Owner::Language | Owner::Plain(_), _) => return Ok(None),
            (Owner::Newest(name), Some(old)) if name.as_ref() == "Old" => return Ok(Some(old)),
            (Owner::Newest(name) | Owner::Incoming(name), _) => name.to_string(),
            (Owner::Exactly(id), _) => id.to_string(),
        };
        let module = self.declared.module(owner).ok_or_else(|| {
            if super::stdlib::MODULES.iter().any(|(module, _)| *module == name) {
                let error = Diagnostic::syntax(format!("there is no module `{name}`")).at(span);
                return error.note(format!("`{name}` is in OCaml's library, which only `.ml` programs have"));
            }
            let known = self.declared.modules.keys().flat_map(|id| [id.name.to_string(), id.to_string()]);
            Diagnostic::syntax(format!("there is no module `{name}`")).at(span).suggest(&name, known)
        })?;
        Ok(Some(&module.id))
    }
}

/// What a name without a prefix means if the program has not declared it.
fn of_language(path: &Path) -> Option<Path> {
    (path.owner == Owner::Program).then(|| Path::of_language(path.name.as_ref()))
}
