//! Everything that a program has declared, or loaded since, with its names resolved.

use super::{Builtin, Channel, Constructor, DataType, Declaration, Field, Head, Ident, Module, ModuleId, ModuleName};
use super::{Owner, Path, Shape, Span, Type, Version};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

#[derive(Clone)]
pub(crate) struct Declared {
    pub channels: BTreeMap<Ident, Channel>,
    /// Those of modules too.
    pub types: BTreeMap<Path, Rc<DataType>>,
    pub constructors: BTreeMap<Path, Variant>,
    pub modules: BTreeMap<ModuleId, Rc<Module>>,
    pub forms: BTreeMap<Ident, Signature>,
    /// The fields that nothing reached when modules were last loaded. Their types may no longer hold, so they are
    /// inferred afresh when new code reaches them.
    pub unchecked: BTreeSet<Path>,
    /// The fields that no code of the run has led to, or none since a replacement, so that nothing relies on their types.
    pub unnamed: BTreeSet<Path>,
    /// Each instance of an abstract type with parameters, such as `int M.t`, at which a value may exist. Its
    /// variables are quantified.
    pub built: Vec<Type>,
    /// The program can rebind, and yet has let-polymorphism, as it does not check without.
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
    /// Only the built-in exceptions.
    fn default() -> Declared {
        let exceptions = Builtin::ALL.map(|exception| {
            let constructor =
                Constructor { path: exception.path(), argument: exception.argument(), span: Span::default() };
            (exception.path(), Variant { constructor, of: None })
        });
        Declared {
            channels: BTreeMap::new(),
            types: BTreeMap::new(),
            constructors: exceptions.into(),
            modules: BTreeMap::new(),
            forms: BTreeMap::new(),
            unchecked: BTreeSet::new(),
            unnamed: BTreeSet::new(),
            built: Vec::new(),
            is_polymorphic: false,
            shares_abstract_values: false,
            incoming: None,
        }
    }
}

impl Declared {
    pub fn newest(&self, name: &ModuleName) -> Option<&Rc<Module>> {
        let bound = |version| ModuleId { name: name.clone(), version: Version(version) };
        let mut versions = self.modules.range(bound(0)..=bound(u32::MAX)).map(|(_, module)| module);
        versions.rfind(|module| self.incoming.as_ref() != Some(&module.id))
    }

    pub fn module(&self, owner: &Owner) -> Option<&Rc<Module>> {
        match owner {
            Owner::Program => None,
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
        let own = |constructor: &&Constructor| Builtin::ALL.iter().all(|builtin| builtin.path() != constructor.path);
        exceptions.map(|variant| &variant.constructor).filter(own)
    }

    /// All but what is built in.
    pub fn in_order_of_writing(&self) -> Vec<Declaration> {
        let types = self.types.values().filter(|ty| ty.path.owner == Owner::Program);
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
        for constructor in &ty.constructors {
            let variant = Variant { constructor: constructor.clone(), of: Some(ty.clone()) };
            self.constructors.insert(constructor.path.clone(), variant);
        }
        self.types.insert(ty.path.clone(), ty);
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
                    pending.extend(data.constructors.iter().filter_map(|constructor| constructor.argument.as_ref()));
                }
            }
        }
        heads
    }
}
