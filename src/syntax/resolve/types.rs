//! The names in types.

use super::{Resolver, of_language};
use crate::syntax::{Binder, DataType, Declared, Definition, ModuleId, Owner, Syntax, Term, Version};
use crate::syntax::{Diagnostic, Head, Path, Result, Shape, Span, Type, TypeVariable, counted, deep};

pub(super) const BASE_TYPES: [Head; 5] = [Head::Int, Head::Bool, Head::String, Head::Unit, Head::Exn];

/// Abbreviations can make a type exponentially larger than its text.
const MOST_EXPANDED: u64 = 100_000;

/// The abbreviations that have been resolved, each in terms of its own parameters.
type Meanings = std::collections::BTreeMap<Path, Type>;

/// How a package writes the built-in `list` or `ref`, where a declared type has taken that name.
fn qualified(head: &Head) -> Path {
    ModuleId { name: "Builtin".into(), version: Version(0) }.path(&head.to_string().as_str().into())
}

impl Declared {
    /// The term with such types in its binders written so.
    pub fn with_hidden_types_qualified(&self, term: &Term) -> Term {
        fn qualify(ty: &Type, hidden: &[Head]) -> Type {
            ty.rewrite(&|part| match part.shape() {
                Shape::Apply(head, held) if hidden.contains(head) => {
                    Some(Type::apply(Head::Data(qualified(head)), held.iter().map(|ty| qualify(ty, hidden)).collect()))
                }
                _ => None,
            })
        }
        let is_hidden = |head: &Head| self.types.keys().any(|path| path.to_string() == head.to_string());
        let hidden: Vec<Head> = [Head::List, Head::Ref].into_iter().filter(is_hidden).collect();
        if hidden.is_empty() {
            return term.clone();
        }
        term.map_binders(&|binder| {
            Binder { inferred: binder.ty().map(|ty| qualify(ty, &hidden)), ..Binder::clone(binder) }.into()
        })
    }
}

impl Resolver<'_> {
    /// With `parameters`, as in a declaration, no other type variable may stand.
    pub(super) fn ty_with(self, ty: &Type, parameters: Option<&[TypeVariable]>) -> Result<Type> {
        self.ty_knowing(ty, parameters, &mut Meanings::default())
    }

    fn ty_knowing(self, ty: &Type, parameters: Option<&[TypeVariable]>, known: &mut Meanings) -> Result<Type> {
        let (head, arguments) = match ty.shape() {
            Shape::Variable(variable) if parameters.is_some_and(|known| !known.contains(variable)) => {
                return Err(Diagnostic::syntax(format!("unbound type variable `{ty}`")).at(ty.span()));
            }
            Shape::Variable(_) => return Ok(ty.clone()),
            Shape::Apply(Head::Data(path), arguments) => (self.type_head(path, arguments.len(), ty.span())?, arguments),
            Shape::Apply(head, arguments) => (head.clone(), arguments),
        };
        let arguments =
            deep(|| arguments.iter().map(|ty| self.ty_knowing(ty, parameters, known)).collect::<Result<Vec<_>>>())?;
        if let Head::Data(path) = &head
            && let Some(data) = self.declared.types.get(path)
            && let Definition::Abbreviation(meaning) = &data.definition
        {
            return self.expanded(data, meaning, &arguments, ty.span(), known);
        }
        Ok(Type::new(Shape::Apply(head, arguments), ty.span().clone()))
    }

    fn expanded(
        self,
        data: &DataType,
        meaning: &Type,
        arguments: &[Type],
        span: &Span,
        known: &mut Meanings,
    ) -> Result<Type> {
        if self.expanding > self.declared.types.len() {
            let error =
                Diagnostic::typing(format!("the abbreviation `{}` stands for a type that contains itself", data.path));
            return Err(error.at(&data.span).help("a recursive type needs a constructor"));
        }
        let within = if let Owner::Exactly(module) = &data.path.owner { Some(module) } else { None };
        let inside = Resolver { within, expanding: self.expanding + 1, ..self };
        let meaning = match known.get(&data.path) {
            Some(resolved) => resolved.clone(),
            None => deep(|| inside.ty_knowing(meaning, Some(&data.parameters), known))?,
        };
        known.insert(data.path.clone(), meaning.clone());
        let meaning = meaning.rewrite(&|part| {
            let Shape::Variable(variable) = part.shape() else { return None };
            arguments.get(data.parameters.iter().position(|parameter| parameter == variable)?).cloned()
        });
        if meaning.size() > MOST_EXPANDED {
            return Err(
                Diagnostic::limit(format!("this type has more than {}", counted(MOST_EXPANDED, "node"))).at(span)
            );
        }
        Ok(Type::new(meaning.shape().clone(), span.clone()))
    }

    fn type_head(self, path: &Path, given: usize, span: &Span) -> Result<Head> {
        let hidden = [Head::List, Head::Ref].into_iter().find(|head| self.printed && qualified(head) == *path);
        if let (Some(head), 1, None) = (hidden, given, self.declared.types.get(path)) {
            return Ok(head);
        }
        let module = self.module(&path.owner, span)?;
        let own = module.or(self.within).and_then(|module| self.declared.types.get(&module.path(&path.name)));
        let character = (self.declared.syntax == Syntax::Ocaml).then_some(Head::Char);
        let builtins = || BASE_TYPES.into_iter().chain([Head::List, Head::Ref]).chain(character.clone());
        let of_language = || self.declared.types.get(&of_language(path)?);
        let (head, needed) = match own.or_else(|| self.declared.types.get(path)).or_else(of_language) {
            Some(data) => (Head::Data(data.path.clone()), data.parameters.len()),
            None => {
                let word = path.to_string();
                let head = builtins().find(|head| head.to_string() == word).ok_or_else(|| {
                    let known =
                        builtins().map(|head| head.to_string()).chain(self.declared.types.keys().map(Path::to_string));
                    let error = Diagnostic::syntax(format!("there is no type `{path}`")).at(span).suggest(&word, known);
                    let follows_colon = span.before().is_some_and(|before| before.trim_end().ends_with(':'));
                    match follows_colon && !self.is_lone_type && error.advice().next().is_none() {
                        true => {
                            error.help(format!("`:` gives a type; to put an element before a list, write `:: {path}`"))
                        }
                        false => error,
                    }
                })?;
                let needed = usize::from(matches!(head, Head::List | Head::Ref));
                (head, needed)
            }
        };
        if given != needed {
            let message = format!("the type `{path}` takes {}, but has {given}", counted(needed as u64, "argument"));
            return Err(Diagnostic::syntax(message).at(span));
        }
        Ok(head)
    }
}
