//! Terms. Binders and variables have their own kinds; everything else is a [`Form`], an operator with operands.

use super::{Cell, Constant, Fold, Ident, Identity, Label, Library, Mark, Name, Path, Pattern, Prim, Span, Tag, Type};
use super::{Primitive, Syntax};
use crate::memory::{Counted, drop_parts};
use std::rc::Rc;

/// A term of the calculus. Displaying it gives one line that parses back to it.
///
/// Two are equal if they differ only in tags. Identifiers count, since rebinding goes by them.
#[derive(Clone)]
pub struct Term(Rc<Node>);

struct Node {
    kind: Kind,
    span: Span,
    _counted: Counted<Node>,
}

#[derive(Clone)]
pub(crate) enum Kind {
    Var(Name),
    Const(Constant),
    Lambda {
        parameter: Rc<Binder>,
        body: Term,
    },
    Let {
        binder: Rc<Binder>,
        bound: Term,
        body: Term,
    },
    /// There is at least one function, and each is in the scope of all.
    LetRec {
        functions: Vec<Recursive>,
        body: Term,
    },
    Mark {
        mark: Mark,
        body: Term,
    },
    Form(Form),
    Marshalled(Package),
}

#[derive(Clone)]
pub(crate) struct Recursive {
    pub binder: Rc<Binder>,
    /// Always a `Lambda`.
    pub function: Term,
}

#[derive(Clone)]
pub(crate) struct Form {
    pub op: Op,
    pub operands: Vec<Term>,
    /// Only `match` and `try` have any.
    pub arms: Vec<Arm>,
}

/// Each is shown with its operands, in their order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// `a b`
    Apply,
    /// `(a, b)`
    Pair,
    /// `fst a`
    First,
    /// `snd a`
    Second,
    /// `if a then b else c`
    If,
    /// `a; b`
    Sequence,
    /// `a + b`
    Prim(Prim),
    /// `String.length a`, `a land b`, …
    Primitive(Primitive),
    /// `marshal M a`
    Marshal(Mark),
    /// `unmarshal M a`
    Unmarshal(Mark),
    /// `c`
    Channel(Ident),
    /// `send a b`
    Send,
    /// `recv a b`
    Receive,
    /// `ret`, with the library call that it stands for, unless it was parsed.
    Ret(Option<Call>),
    /// `update`
    Update,
    /// `M.z` or `M^n.z`
    Member(Path),
    /// `C` or `C a`. One that a run has already evaluated has an identity.
    Construct(Path, Option<Identity>),
    /// `[]`
    Nil,
    /// `a :: b`
    Cons,
    /// `{l = a, ...}`, with the labels in the order written.
    Record(Rc<[Label]>),
    /// `a.l`
    Field(Label),
    /// `match a with arms`
    Match,
    /// `when a -> b`: only as the whole body of an arm.
    Guard,
    /// `(a : T)`, as a term or a pattern. Only OCaml has it, and an engine drops it before the first step.
    Annotated(Type),
    /// `raise a`
    Raise,
    /// `try a with arms`
    Try,
    /// `ref a`. As a pattern, it looks into a cell.
    Ref,
    /// `!a`
    Read,
    /// `a := b`
    Write,
    /// `@0`
    Cell(Cell),
    /// `word a ...`: a form added through the library's `Extension` trait.
    Custom(Ident),
    /// `mark M in a`, for the specialiser, which must stop at it. Programs have [`Kind::Mark`].
    Mark(Mark),
    /// `…`: only in a term that is shown.
    Fold(Fold),
    /// `□`: where the contents of a folded context have the term inside it.
    Hole,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Call {
    pub function: Library,
    pub argument: Constant,
}

#[derive(Clone)]
pub(crate) struct Arm {
    pub pattern: Pattern,
    pub body: Term,
}

/// `marshalled Γ body`. It is closed: `names` (that is Γ) bind in `cells` and `body`, where `@n` is `cells[n]`.
#[derive(Clone)]
pub(crate) struct Package {
    pub names: Vec<Rc<Binder>>,
    pub cells: Vec<Term>,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub name: Name,
    pub annotation: Option<Annotation>,
    /// Filled in for programs that can rebind, since rebinding compares it.
    pub inferred: Option<Type>,
    /// The tag in the source, which outlasts any renaming.
    pub written_tag: u32,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Annotation {
    pub ty: Type,
    /// False for the `unit` of the pattern `()`, which is checked but not printed.
    pub written: bool,
}

impl Binder {
    pub fn new(name: Name, span: Span) -> Binder {
        let written_tag = if let Tag::Written(tag) = name.tag { tag } else { 0 };
        Binder { name, annotation: None, inferred: None, written_tag, span }
    }

    pub fn of_library(function: Library) -> Rc<Binder> {
        let annotation = Some(Annotation { ty: function.ty(), written: true });
        Rc::new(Binder { annotation, inferred: Some(function.ty()), ..Binder::new(function.name(), Span::default()) })
    }

    /// The type that rebinding compares; `None` if the program is untyped, or cannot rebind.
    pub fn ty(&self) -> Option<&Type> {
        self.inferred.as_ref()
    }
}

impl Kind {
    pub fn letrec(binder: Rc<Binder>, function: Term, body: Term) -> Kind {
        Kind::LetRec { functions: vec![Recursive { binder, function }], body }
    }
}

impl Arm {
    /// Its guard if it has one, and what it gives.
    pub fn guard_and_result(&self) -> (Option<&Term>, &Term) {
        match self.body.as_form() {
            Some((Op::Guard, [guard, result])) => (Some(guard), result),
            _ => (None, &self.body),
        }
    }

    pub fn is_guarded(&self) -> bool {
        self.guard_and_result().0.is_some()
    }
}

impl Op {
    /// The keyword or symbol that the form is known by.
    pub fn word(&self) -> &'static str {
        match self {
            Op::Apply => "apply",
            Op::Pair => "pair",
            Op::First => "fst",
            Op::Second => "snd",
            Op::If => "if",
            Op::Sequence => ";",
            Op::Prim(prim) => prim.symbol(),
            Op::Primitive(primitive) => primitive.word(),
            Op::Guard => "when",
            Op::Annotated(_) => ":",
            Op::Marshal(_) => "marshal",
            Op::Unmarshal(_) => "unmarshal",
            Op::Channel(_) => "channel",
            Op::Send => "send",
            Op::Receive => "recv",
            Op::Ret(_) => "ret",
            Op::Update => "update",
            Op::Member(_) => "member",
            Op::Construct(..) => "constructor",
            Op::Nil => "[]",
            Op::Cons => "::",
            Op::Record(_) => "record",
            Op::Field(_) => ".",
            Op::Match => "match",
            Op::Raise => "raise",
            Op::Try => "try",
            Op::Ref => "ref",
            Op::Read => "!",
            Op::Write => ":=",
            Op::Cell(_) => "cell",
            Op::Custom(_) => "custom",
            Op::Mark(_) => "mark",
            Op::Fold(_) => "…",
            Op::Hole => "□",
        }
    }

    /// The same, but an extension's form gives its own word.
    pub fn name(&self) -> &str {
        if let Op::Custom(word) = self { word.as_ref() } else { self.word() }
    }

    pub fn is_marshalling(&self) -> bool {
        matches!(self, Op::Marshal(_) | Op::Unmarshal(_))
    }

    /// Whether the form is a value once its operands are.
    pub fn constructs(&self) -> bool {
        matches!(self, Op::Pair | Op::Channel(_) | Op::Construct(..) | Op::Nil | Op::Cons | Op::Record(_) | Op::Cell(_))
    }
}

impl Term {
    pub(crate) fn new(kind: Kind, span: Span) -> Term {
        Term(Rc::new(Node { kind, span, _counted: Counted::default() }))
    }

    pub(crate) fn form(op: Op, operands: Vec<Term>, span: Span) -> Term {
        Term::new(Kind::Form(Form { op, operands, arms: Vec::new() }), span)
    }

    /// A `match` or a `try`.
    pub(crate) fn cases(op: Op, subject: Term, arms: Vec<Arm>, span: Span) -> Term {
        Term::new(Kind::Form(Form { op, operands: vec![subject], arms }), span)
    }

    pub(crate) fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub(crate) fn span(&self) -> &Span {
        &self.0.span
    }

    /// The operator and operands, if this is a form.
    pub(crate) fn as_form(&self) -> Option<(&Op, &[Term])> {
        match self.kind() {
            Kind::Form(form) => Some((&form.op, &form.operands)),
            _ => None,
        }
    }

    /// Each name that a `let` or a `letrec` binds, with its definition.
    pub(crate) fn definitions(&self) -> smallvec::SmallVec<[(&Rc<Binder>, &Term); 1]> {
        match self.kind() {
            Kind::Let { binder, bound, .. } => smallvec::smallvec![(binder, bound)],
            Kind::LetRec { functions, .. } => functions.iter().map(|it| (&it.binder, &it.function)).collect(),
            _ => smallvec::SmallVec::new(),
        }
    }

    /// That of the text it comes from, if any of it comes from one.
    pub(crate) fn syntax(&self) -> Option<Syntax> {
        self.subterms().find_map(|term| {
            let binder = term.definitions().first().map(|(binder, _)| &binder.span);
            Some(binder.unwrap_or(term.span()).source()?.syntax)
        })
    }

    /// Whether the two are one occurrence, not merely equal.
    pub(crate) fn is(&self, other: &Term) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl From<Kind> for Term {
    fn from(kind: Kind) -> Term {
        Term::new(kind, Span::default())
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if !matches!(self.kind, Kind::Var(_) | Kind::Const(_)) {
            drop_parts(std::mem::replace(&mut self.kind, Kind::Const(Constant::Unit)));
        }
    }
}
