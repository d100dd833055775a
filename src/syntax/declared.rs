//! Everything that a program has declared, or loaded since, with its names resolved.

use super::parse::TopLevel;
use super::{
    Binder, Builtin, Channel, Constructor, DataType, Declaration, Field, Head, Ident, Module, ModuleId, ModuleName,
};
use super::{Owner, Path, Shape, Span, Type, Version};
use super::{Syntax, Term, builtin};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

#[derive(Clone)]
pub(crate) struct Declared {
    pub syntax: Syntax,
    /// Of an OCaml program.
    pub top_level: Option<Rc<TopLevel>>,
    /// The types of a `.calc` program whose values `=` cannot compare, whatever their parameters are.
    pub incomparable: Rc<BTreeSet<Path>>,
    pub channels: BTreeMap<Ident, Channel>,
    /// Those of modules too.
    pub types: BTreeMap<Path, Rc<DataType>>,
    pub constructors: BTreeMap<Path, Variant>,
    pub modules: BTreeMap<ModuleId, Rc<Module>>,
    pub forms: BTreeMap<Ident, Signature>,
    /// The free variables of an open program, in the order given. Each has a ground type.
    pub free: Vec<Rc<Binder>>,
    /// The fields that nothing reached when modules were last loaded. Their types may no longer hold, so they are
    /// inferred afresh when new code reaches them.
    pub unchecked: BTreeSet<Path>,
    /// The fields that no code of the run has led to, or none since a replacement, so that nothing relies on their types.
    pub unnamed: BTreeSet<Path>,
    /// Each instance of an abstract type with parameters, such as `int M.t`, at which a value may exist. Its
    /// variables are quantified.
    pub built: Vec<Type>,
    /// The program does not check unless more is generalised than at first: any `let` if it can rebind, and the
    /// operands of comparisons in any case.
    pub is_polymorphic: bool,
    /// One value of an abstract type may be in use at several types, as `Queue.empty` is.
    pub shares_abstract_values: bool,
    /// While the conversions of a replacement run, the new version. Until they succeed, `M.z` does not mean it.
    pub incoming: Option<ModuleId>,
}

/// A constructor, with the type that it makes.
#[derive(Clone)]
pub(crate) struct Variant {
    pub constructor: Constructor,
    /// `None` for an exception.
    pub of: Option<Rc<DataType>>,
}

/// The type of a form that an extension adds.
#[derive(Clone)]
pub(crate) struct Signature {
    pub operands: Vec<Type>,
    pub result: Type,
}

impl Default for Declared {
    fn default() -> Declared {
        Declared::new(Syntax::Calc)
    }
}

impl Declared {
    /// Only what is built in.
    pub fn new(syntax: Syntax) -> Declared {
        let exceptions = Builtin::all_in(syntax).iter().map(|exception| {
            let constructor =
                Constructor { path: exception.path(), argument: exception.argument(), span: Span::default() };
            (exception.path(), Variant { constructor, of: None })
        });
        let mut declared = Declared {
            syntax,
            top_level: None,
            incomparable: Rc::default(),
            channels: BTreeMap::new(),
            types: BTreeMap::new(),
            constructors: exceptions.collect(),
            modules: BTreeMap::new(),
            forms: BTreeMap::new(),
            free: Vec::new(),
            unchecked: BTreeSet::new(),
            unnamed: BTreeSet::new(),
            built: Vec::new(),
            is_polymorphic: false,
            shares_abstract_values: false,
            incoming: None,
        };
        builtin::language_types(syntax).into_iter().for_each(|ty| declared.insert_type(ty));
        declared
    }

    /// The term as an engine takes it.
    pub fn runnable(&self, term: &Term) -> Term {
        if self.syntax == Syntax::Ocaml { term.without_annotations() } else { term.clone() }
    }

    pub fn newest(&self, name: &ModuleName) -> Option<&Rc<Module>> {
        let bound = |version| ModuleId { name: name.clone(), version: Version(version) };
        let mut versions = self.modules.range(bound(0)..=bound(u32::MAX)).map(|(_, module)| module);
        versions.rfind(|module| self.incoming.as_ref() != Some(&module.id))
    }

    pub fn module(&self, owner: &Owner) -> Option<&Rc<Module>> {
        match owner {
            Owner::Program | Owner::Language | Owner::Plain(_) => None,
            Owner::Newest(name) => self.newest(name),
            Owner::Incoming(_) => self.modules.get(self.incoming.as_ref()?),
            Owner::Exactly(id) => self.modules.get(id),
        }
    }

    /// The field that `M.z` or `M^n.z` means now, under its versioned name.
    pub fn field(&self, path: &Path) -> Option<(Path, &Field)> {
        let module = self.module(&path.owner)?;
        Some((module.id.path(&path.name), module.field(&path.name)?))
    }

    pub fn is_abstract(&self, constructor: &Path) -> bool {
        self.constructors.get(constructor).and_then(|variant| variant.of.as_ref()).is_some_and(|ty| ty.is_abstract)
    }

    pub fn is_abstract_type(&self, head: &Head) -> bool {
        matches!(head, Head::Data(path) if self.types.get(path).is_some_and(|data| data.is_abstract))
    }

    /// The exceptions that the program itself declares.
    pub fn exceptions(&self) -> impl Iterator<Item = &Constructor> {
        let exceptions = self.constructors.values().filter(|variant| variant.of.is_none());
        let own = |constructor: &&Constructor| {
            Builtin::all_in(self.syntax).iter().all(|builtin| builtin.path() != constructor.path)
        };
        exceptions.map(|variant| &variant.constructor).filter(own)
    }

    /// All but what is built in.
    pub fn in_order_of_writing(&self) -> Vec<Declaration> {
        let types = self.types.values().filter(|ty| matches!(ty.path.owner, Owner::Program | Owner::Plain(_)));
        let mut all: Vec<(&Span, Declaration)> =
            types.map(|ty| (&ty.span, Declaration::Type((**ty).clone()))).collect();
        all.extend(self.exceptions().map(|exception| (&exception.span, Declaration::Exception(exception.clone()))));
        all.extend(self.channels.values().map(|channel| (&channel.span, Declaration::Channel(channel.clone()))));
        all.extend(self.modules.values().map(|module| (&module.span, Declaration::Module((**module).clone()))));
        all.sort_by_key(|(span, _)| span.range().start);
        all.into_iter().map(|(_, declaration)| declaration).collect()
    }

    /// Enters a data type and its constructors, over any of the same names.
    pub fn insert_type(&mut self, ty: DataType) {
        let ty = Rc::new(ty);
        for constructor in ty.constructors() {
            let variant = Variant { constructor: constructor.clone(), of: Some(ty.clone()) };
            self.constructors.insert(constructor.path.clone(), variant);
        }
        self.types.insert(ty.path.clone(), ty);
    }

    /// Finds the types that are abstract or may hold something that is not data.
    pub(super) fn note_incomparable(&mut self) {
        let (mut holders, mut pending) = (BTreeMap::<&Path, Vec<&Path>>::new(), Vec::new());
        for data in self.types.values().filter(|_| self.syntax == Syntax::Calc) {
            pending.extend(data.is_abstract.then_some(&data.path));
            for part in data.held().flat_map(Type::parts) {
                match part.shape() {
                    Shape::Apply(Head::Data(held), _) => holders.entry(held).or_default().push(&data.path),
                    Shape::Apply(head, _) if !head.is_of_data() => pending.push(&data.path),
                    _ => {}
                }
            }
        }
        let mut found = BTreeSet::new();
        while let Some(path) = pending.pop() {
            found.insert(path.clone());
            pending.extend(holders.remove(path).unwrap_or_default());
        }
        self.incomparable = found.into();
    }

    /// Every head in the types, and in the declarations of the data types that they lead to.
    pub fn heads_reached<'a>(&'a self, types: impl IntoIterator<Item = &'a Type>) -> Vec<&'a Head> {
        let (mut heads, mut opened) = (Vec::new(), BTreeSet::new());
        let mut pending: Vec<&Type> = types.into_iter().collect();
        while let Some(ty) = pending.pop() {
            for part in ty.parts() {
                let Shape::Apply(head, _) = part.shape() else { continue };
                heads.push(head);
                if let Head::Data(path) = head
                    && opened.insert(path)
                    && let Some(data) = self.types.get(path)
                {
                    pending.extend(data.held());
                }
            }
        }
        heads
    }
}
