//! Programs: declarations, threads and waiting updates.

use super::parse::TopLevel;
use super::{Head, Ident, Label, ModuleId, Path, Shape, Span, Term, ThreadName, Type, TypeVariable};
use std::rc::Rc;
use std::sync::Arc;

/// A program as parsed, before its names are resolved.
#[derive(Clone)]
pub(crate) struct Parsed {
    pub declarations: Vec<Declaration>,
    pub body: Body,
    pub updates: Vec<Update>,
    /// Of an OCaml program.
    pub top_level: Option<Rc<TopLevel>>,
}

#[derive(Clone)]
pub(crate) enum Declaration {
    Channel(Channel),
    Type(DataType),
    Exception(Constructor),
    Module(Module),
}

impl Declaration {
    pub fn span(&self) -> &Span {
        match self {
            Declaration::Channel(channel) => &channel.span,
            Declaration::Type(ty) => &ty.span,
            Declaration::Exception(exception) => &exception.span,
            Declaration::Module(module) => &module.span,
        }
    }
}

/// What a program runs.
#[derive(Clone)]
pub(crate) enum Body {
    /// Runs as the thread `main`, and has a result.
    Expression(Term),
    Threads(Vec<Thread>),
}

impl Body {
    pub fn threads(&self) -> Vec<Thread> {
        match self {
            Body::Expression(term) => {
                vec![Thread { name: "main".into(), term: term.clone(), span: term.span().clone() }]
            }
            Body::Threads(threads) => threads.clone(),
        }
    }

    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Body {
        let Ok(body) = self.try_map(|term| Ok::<_, std::convert::Infallible>(change(term)));
        body
    }

    pub fn try_map<E>(&self, mut change: impl FnMut(&Term) -> Result<Term, E>) -> Result<Body, E> {
        Ok(match self {
            Body::Expression(term) => Body::Expression(change(term)?),
            Body::Threads(threads) => Body::Threads(
                (threads.iter())
                    .map(|thread| Ok(Thread { term: change(&thread.term)?, ..thread.clone() }))
                    .collect::<Result<_, E>>()?,
            ),
        })
    }
}

#[derive(Clone)]
pub(crate) struct Thread {
    pub name: ThreadName,
    pub term: Term,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) struct Channel {
    pub name: Ident,
    /// Always `Marsh T`.
    pub carries: Type,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) struct DataType {
    pub path: Path,
    pub parameters: Vec<TypeVariable>,
    pub definition: Definition,
    pub is_abstract: bool,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) enum Definition {
    Variants(Vec<Constructor>),
    /// In the order declared, which is also that of every value. A mutable field's type is a `ref`.
    Record(Vec<(Label, Type)>),
    /// No resolved type names it.
    Abbreviation(Type),
}

impl DataType {
    pub fn constructors(&self) -> &[Constructor] {
        if let Definition::Variants(constructors) = &self.definition { constructors } else { &[] }
    }

    pub fn fields(&self) -> &[(Label, Type)] {
        if let Definition::Record(fields) = &self.definition { fields } else { &[] }
    }

    /// The types of what its values hold.
    pub fn held(&self) -> impl Iterator<Item = &Type> {
        let arguments = self.constructors().iter().filter_map(|constructor| constructor.argument.as_ref());
        arguments.chain(self.fields().iter().map(|(_, ty)| ty))
    }

    /// The type applied to its own parameters.
    pub fn applied(&self) -> Type {
        let parameters = self.parameters.iter().map(|name| Type::new(Shape::Variable(name.clone()), Span::default()));
        Type::apply(Head::Data(self.path.clone()), parameters.collect())
    }
}

/// Of a data type, or an exception.
#[derive(Clone)]
pub(crate) struct Constructor {
    pub path: Path,
    pub argument: Option<Type>,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) struct Module {
    pub id: ModuleId,
    pub types: Vec<DataType>,
    pub fields: Vec<Field>,
    /// `install t = e`, each under the name of its type.
    pub installs: Vec<Field>,
    pub span: Span,
}

impl Module {
    pub fn field(&self, name: &Ident) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == *name)
    }

    /// Whether this place is in the module's text.
    pub fn has_in_text(&self, span: &Span) -> bool {
        let (start, mut terms) = (span.range().start, self.fields.iter().chain(&self.installs));
        span.source().zip(self.span.source()).is_some_and(|(own, other)| Arc::ptr_eq(own, other))
            && self.span.range().start <= start
            && terms.any(|field| start < field.value.span().range().end)
    }
}

#[derive(Clone)]
pub(crate) struct Field {
    pub name: Ident,
    pub annotation: Option<Type>,
    /// As last checked; `None` in an untyped program.
    pub inferred: Option<Type>,
    pub value: Term,
    pub span: Span,
}

/// An update is only parsed until it is applied, so its names are unresolved.
#[derive(Clone)]
pub(crate) struct Update {
    pub change: Change,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) enum Change {
    Skip,
    /// `x <= e`
    Rebind {
        target: Ident,
        replacement: Term,
    },
    Load(Vec<Module>),
    Replace(Module),
}

impl Change {
    /// The new versions that it brings.
    pub fn modules(&self) -> &[Module] {
        match self {
            Change::Load(modules) => modules,
            Change::Replace(module) => std::slice::from_ref(module),
            Change::Skip | Change::Rebind { .. } => &[],
        }
    }
}
