//! What the names of an OCaml program mean at some point of it.

use super::super::{Pair, Parts, Rule};
use super::evident::Shapes;
use super::{Lowering, left_out};
use crate::syntax::resolve::unbound;
use crate::syntax::{Builtin, Diagnostic, Ident, Label, Library, ModuleName, Name, Owner, Path, PersistentMap, Plain};
use crate::syntax::{Result, Span, Syntax, Tag, Term, TypeVariable, stdlib};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What a program leaves for its arguments, its updates and its printed terms.
pub(crate) struct TopLevel {
    pub(super) names: Names,
    pub(super) fresh_tags: u32,
    /// Its declarations, with the modules around them, as it wrote them.
    pub preamble: String,
    /// Its last phrase, if that is an expression.
    pub result: Option<Term>,
}

impl TopLevel {
    pub(in super::super) fn without_variables(&self) -> TopLevel {
        let mut names = self.names.clone();
        names.forget_variables();
        TopLevel { names, fresh_tags: self.fresh_tags, preamble: String::new(), result: None }
    }
}

#[derive(Clone, Default)]
pub(super) struct Names {
    /// From a variable as it is written to the name of its binder.
    pub values: PersistentMap<Name, Name>,
    pub types: PersistentMap<Ident, Path>,
    pub constructors: PersistentMap<Ident, Path>,
    /// Each record type with the label, the latest last.
    pub labels: PersistentMap<Ident, Vec<Rc<RecordType>>>,
    pub modules: PersistentMap<ModuleName, Rc<Names>>,
    /// The types of binders, where they show without inference. They choose among record types that share a label.
    pub evident_types: PersistentMap<Name, Option<Path>>,
    pub shapes: Shapes,
    /// In a pattern, the constructors of the type that it must have.
    pub preferred: Option<Rc<[Path]>>,
    /// The types, and the constructors, that later ones of their names hide.
    pub tagged: PersistentMap<(Namespace, String), Path>,
    /// Nor have its modules, so `List.length` is the library's even if the program has a `List`.
    has_no_variables: bool,
}

pub(super) struct RecordType {
    pub path: Path,
    pub parameters: Vec<TypeVariable>,
    pub labels: Rc<[Label]>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Namespace {
    Type,
    Constructor,
}

/// How often each name has been declared.
#[derive(Default)]
pub(super) struct Counts(FxHashMap<(Namespace, String), u32>);

impl Counts {
    pub fn are_distinct(&self) -> bool {
        self.0.values().all(|&count| count == 1)
    }
}

/// `M.N.x#1`, taken apart.
pub(super) struct Written {
    pub modules: Vec<(ModuleName, Span)>,
    pub ident: Ident,
    pub tag: u32,
    pub span: Span,
}

impl Written {
    /// Without the tag.
    pub fn qualified(&self) -> String {
        qualified(&self.modules.iter().map(|(module, _)| format!("{module}.")).collect::<String>(), &self.ident)
    }

    /// As a variable that a printed term binds under just that name.
    pub fn name(&self) -> Name {
        let ident = if self.modules.is_empty() { self.ident.clone() } else { self.qualified().as_str().into() };
        Name { ident, tag: Tag::Written(self.tag) }
    }
}

pub(super) fn qualified(prefix: &str, ident: &Ident) -> String {
    if ident.is_operator() && !prefix.is_empty() { format!("{prefix}( {ident} )") } else { format!("{prefix}{ident}") }
}

impl Names {
    /// Adds all that a module defines, over anything of the same name.
    pub fn open(&mut self, module: &Names) {
        module.values.iter().for_each(|(written, name)| self.values.insert(written.clone(), name.clone()));
        module.types.iter().for_each(|(ident, path)| self.types.insert(ident.clone(), path.clone()));
        module.constructors.iter().for_each(|(ident, path)| self.constructors.insert(ident.clone(), path.clone()));
        module.modules.iter().for_each(|(name, inner)| self.modules.insert(name.clone(), inner.clone()));
        for (ident, records) in module.labels.iter() {
            records.iter().for_each(|record| self.add_label(ident, record));
        }
    }

    pub fn add_labels(&mut self, record: &Rc<RecordType>) {
        record.labels.iter().for_each(|label| self.add_label(&label.as_ref().into(), record));
    }

    /// Those of an inline record, which hide no others.
    pub fn add_hidden_labels(&mut self, record: &Rc<RecordType>) {
        for ident in record.labels.iter().map(|label| Ident::from(label.as_ref())) {
            let all = [record].into_iter().chain(self.labels.get(&ident).into_iter().flatten()).cloned().collect();
            self.labels.insert(ident, all);
        }
    }

    fn add_label(&mut self, ident: &Ident, record: &Rc<RecordType>) {
        let others = self.labels.get(ident).into_iter().flatten().filter(|other| !Rc::ptr_eq(other, record));
        self.labels.insert(ident.clone(), others.chain([record]).cloned().collect());
    }

    pub fn forget_variables(&mut self) {
        self.values = PersistentMap::default();
        self.has_no_variables = true;
    }

    fn of_library(module: &str) -> Option<Rc<Names>> {
        stdlib::MODULES.iter().find(|(name, _)| *name == module)?;
        let mut names = Names::default();
        for defined in stdlib::all() {
            defined.name_in(module).inspect(|&name| names.values.insert(name.into(), Library::Defined(defined).name()));
        }
        if module == stdlib::STDLIB {
            for function in [Library::PrintString, Library::StringOfInt, Library::ReadLine] {
                names.values.insert(function.word().into(), function.name());
            }
        } else if let "List" | "Option" | "Result" | "String" | "Char" | "Int" | "Bool" = module {
            names.types.insert("t".into(), Path::from(module.to_lowercase().as_str()));
        }
        Some(Rc::new(names))
    }
}

impl Lowering<'_> {
    pub(super) fn written(&self, pair: Pair) -> Result<Written> {
        let span = self.span(&pair);
        let mut parts = Parts::of(pair);
        parts.take_if(Rule::ml_of_cell);
        let modules = parts.each(Rule::ml_qualifier, |qualifier| self.module_name(Parts::of(qualifier).take()?))?;
        let ident = parts.take()?.as_str().into();
        let tag = parts.take_if(Rule::tag).map_or(Ok(0), |tag| self.builder.small_number(&tag))?;
        Ok(Written { modules, ident, tag, span })
    }

    fn module_name(&self, word: Pair) -> Result<(ModuleName, Span)> {
        Ok((word.as_str().into(), self.span(&word)))
    }

    pub(super) fn module_at(&self, path: Pair) -> Result<Rc<Names>> {
        self.module(&Parts::of(path).each(Rule::ml_upper, |word| self.module_name(word))?)
    }

    /// With no prefix, that is all that is in scope.
    pub(super) fn module(&self, prefix: &[(ModuleName, Span)]) -> Result<Rc<Names>> {
        let (mut names, mut sees_library) = (Rc::new(self.names.clone()), true);
        for (name, span) in prefix {
            let library = || sees_library.then(|| Names::of_library(name.as_ref()))?;
            let Some(inner) = names.modules.get(name).cloned().or_else(library) else {
                let known = names.modules.iter().map(|(name, _)| name.as_ref()).chain(stdlib::MODULES.map(|it| it.0));
                let unknown = || Diagnostic::syntax(format!("there is no module `{name}`")).at(span);
                return Err(
                    left_out::module(name.as_ref(), span).unwrap_or_else(|| unknown().suggest(name.as_ref(), known))
                );
            };
            (names, sees_library) = (inner, name.as_ref() == stdlib::STDLIB);
        }
        Ok(names)
    }

    /// The name of the variable's binder. One that has none here is left to the resolver.
    pub(super) fn value(&self, written: &Written) -> Result<Name> {
        let name = written.name();
        if let Some(bound) = self.names.values.get(&name) {
            return Ok(bound.clone());
        }
        match written.modules.as_slice() {
            [] => Ok(name),
            // Far the commonest case needs no table of the module.
            [(module, _)]
                if self.names.modules.get(module).is_none()
                    && let Some(found) = stdlib::find(name.identifier()) =>
            {
                Ok(Library::Defined(found).name())
            }
            prefix => {
                let found = self.module(prefix)?.values.get(&written.ident.as_ref().into()).cloned();
                Ok(found.filter(|found| found.tag == Tag::Library || !self.names.has_no_variables).unwrap_or(name))
            }
        }
    }

    /// Whether the name is the library's, or the calculus's.
    pub(super) fn is_predefined(&self, name: &Name) -> bool {
        name.tag == Tag::Library || (name.tag == Tag::Written(0) && self.names.values.get(name).is_none())
    }

    pub(super) fn constructor(&self, pair: Pair) -> Result<Path> {
        let written = self.written(pair)?;
        let (word, names) = (written.ident.as_ref(), self.module(&written.modules)?);
        let mut preferred = self.names.preferred.iter().flat_map(|own| own.iter());
        if let (Some(path), [], 0) =
            (preferred.find(|path| path.name == written.ident), written.modules.as_slice(), written.tag)
        {
            return Ok(path.clone());
        }
        if let Some(path) = self.declaration(Namespace::Constructor, &written, &names.constructors) {
            return Ok(path);
        }
        let exceptions = Builtin::all_in(Syntax::Ocaml).iter().map(|exception| exception.path());
        let predefined = ["None", "Some", "Ok", "Error"].map(Path::of_language).into_iter().chain(exceptions);
        let is_visible = written.modules.iter().all(|(module, _)| Names::of_library(module.as_ref()).is_some());
        predefined.clone().find(|path| is_visible && path.name == written.ident).ok_or_else(|| {
            let known = names.constructors.iter().map(|(ident, _)| ident.clone()).chain(predefined.map(|it| it.name));
            let error = Diagnostic::syntax(format!("there is no constructor `{}`", written.qualified()));
            unbound::constructor(error.at(&written.span), word, known)
        })
    }

    /// One that the program does not declare is left to the resolver.
    pub(super) fn type_name(&self, pair: Pair) -> Result<Path> {
        let written = self.written(pair)?;
        match self.declaration(Namespace::Type, &written, &self.module(&written.modules)?.types) {
            Some(path) => Ok(path),
            None if let Some(error) = left_out::ty(&written.qualified(), &written.span) => Err(error),
            None => Ok(Path::from(written.qualified().trim_start_matches("Stdlib."))),
        }
    }

    fn declaration(&self, space: Namespace, written: &Written, visible: &PersistentMap<Ident, Path>) -> Option<Path> {
        match written.tag {
            0 => visible.get(&written.ident).cloned(),
            tag => self.names.tagged.get(&(space, format!("{}#{tag}", written.qualified()))).cloned(),
        }
    }

    /// The path of a new type or constructor, which is not yet in scope.
    pub(super) fn new_path(&mut self, space: Namespace, name: &str, arguments: usize) -> Path {
        let key = (space, format!("{}{name}", self.prefix));
        let total = self.totals.0.get(&key).copied().unwrap_or(0);
        let count = self.declared.0.entry(key).or_default();
        *count += 1;
        let plain = Plain { prefix: self.prefix.clone(), hidden_by: total.saturating_sub(*count), arguments };
        let (is_hidden, path) = (plain.hidden_by > 0, Path { name: name.into(), owner: Owner::Plain(Rc::new(plain)) });
        if is_hidden {
            self.names.tagged.insert((space, path.to_string()), path.clone());
        }
        path
    }

    /// Makes a definition of the module that is being read.
    pub(super) fn export(&mut self, add: impl Fn(&mut Names)) {
        add(&mut self.names);
        if !self.prefix.is_empty() {
            add(&mut self.own);
        }
    }
}
