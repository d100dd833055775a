//! The public way to look into terms and types, and to build them.

use super::{Binder, Constant, Declared, Diagnostic, Form, Head, Kind, Location, Name, Op, Shape, Source, Span};
use super::{Term, Type, parse, print};

/// The outermost layer of a [`Term`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant shows its fields in the syntax")]
pub enum TermView<'a> {
    /// `x`
    Variable(&'a Name),
    /// `()`
    Unit,
    /// `true`
    Bool(bool),
    /// `5`
    Int(i64),
    /// An integer that does not fit `Int`, in decimal.
    LargeInt(String),
    /// `"text"`
    String(&'a str),
    /// One of OCaml's strings that is not UTF-8.
    Bytes(&'a [u8]),
    /// `'a'`
    Char(u8),
    /// `fun parameter -> body`
    Function { parameter: &'a Name, body: &'a Term },
    /// `let name = bound in body`
    Let { name: &'a Name, bound: &'a Term, body: &'a Term },
    /// `letrec name = function in body`
    LetRec { name: &'a Name, function: &'a Term, body: &'a Term },
    /// `letrec name = function and … in body`, with more than one function.
    MutualLetRec { functions: Vec<(&'a Name, &'a Term)>, body: &'a Term },
    /// `mark mark in body`
    Mark { mark: &'a str, body: &'a Term },
    /// `marshalled {names} body`
    Package { names: Vec<&'a Name>, cells: &'a [Term], body: &'a Term },
    /// Any other form. `word` is as in [`Position::form`](crate::Position::form), or `pair`, `constructor`, `record`,
    /// `[]`, `::`, `member`, `channel` or `cell`. `labels` are what it names that is no term: its constructor, fields,
    /// mark, module's field, channel or cell. Only `match` and `try` have `arms`.
    Form { word: &'a str, labels: Vec<String>, operands: &'a [Term], arms: Vec<ArmView<'a>> },
}

/// `pattern -> body`
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ArmView<'a> {
    /// As it is written.
    pub pattern: String,
    /// The variables that the pattern binds.
    pub names: Vec<&'a Name>,
    /// What the arm gives. With a guard, it is the form `when` of the guard and that.
    pub body: &'a Term,
}

impl Term {
    /// Parses a term, which may have free variables.
    ///
    /// ```
    /// use calc::{Options, Program, Term, TermView, strategy};
    ///
    /// let double = Term::function("x", Term::parse("x + x")?);
    /// let term = Term::parse("(f 1, f 2)")?.fill("f", &double);
    /// let report = Program::from_term(&term)?.run(strategy::Destruct, &Options::default());
    /// let result = report.outcome.term().unwrap();
    /// let TermView::Form { word: "pair", operands: [first, second], .. } = result.view() else { panic!() };
    /// assert_eq!((first.view(), second), (TermView::Int(2), &Term::from(4)));
    /// # Ok::<(), calc::Diagnostic>(())
    /// ```
    pub fn parse(text: &str) -> Result<Term, Diagnostic> {
        parse::term(&Source::new("<term>", text)?)
    }

    /// `name`. Here and below, a name must be an identifier.
    pub fn variable(name: &str) -> Term {
        Kind::Var(name.into()).into()
    }

    /// `"text"`
    pub fn string(text: &str) -> Term {
        Kind::Const(Constant::text(text)).into()
    }

    /// `fun parameter -> body`
    pub fn function(parameter: &str, body: Term) -> Term {
        Kind::Lambda { parameter: Binder::new(parameter.into(), Span::default()).into(), body }.into()
    }

    /// `let name = bound in body`
    pub fn let_in(name: &str, bound: Term, body: Term) -> Term {
        Kind::Let { binder: Binder::new(name.into(), Span::default()).into(), bound, body }.into()
    }

    /// `function argument`
    pub fn apply(function: Term, argument: Term) -> Term {
        Term::form(Op::Apply, vec![function, argument], Span::default())
    }

    /// `(first, second)`
    pub fn pair(first: Term, second: Term) -> Term {
        Term::form(Op::Pair, vec![first, second], Span::default())
    }

    /// Puts `part` wherever the variable `hole` stands, as in a context: the binders around it may capture.
    pub fn fill(&self, hole: &str, part: &Term) -> Term {
        let hole = Name::from(hole);
        self.rewrite(&mut |term| matches!(term.kind(), Kind::Var(name) if *name == hole).then(|| part.clone()))
    }

    /// Where it was written, unless it was built or computed.
    pub fn location(&self) -> Option<Location> {
        self.span().location()
    }

    /// Its outermost layer.
    pub fn view(&self) -> TermView<'_> {
        match self.kind() {
            Kind::Var(name) => TermView::Variable(name),
            Kind::Const(Constant::Unit) => TermView::Unit,
            Kind::Const(Constant::Bool(truth)) => TermView::Bool(*truth),
            Kind::Const(Constant::Int(number)) => TermView::Int(*number),
            Kind::Const(large @ Constant::Big(_)) => TermView::LargeInt(large.to_string()),
            Kind::Const(Constant::Text(text)) => text.as_str().map_or(TermView::Bytes(text), TermView::String),
            Kind::Const(Constant::Char(byte)) => TermView::Char(*byte),
            Kind::Lambda { parameter, body } => TermView::Function { parameter: &parameter.name, body },
            Kind::Let { binder, bound, body } => TermView::Let { name: &binder.name, bound, body },
            Kind::LetRec { functions, body } => match functions.as_slice() {
                [only] => TermView::LetRec { name: &only.binder.name, function: &only.function, body },
                _ => {
                    let functions = functions.iter().map(|it| (&it.binder.name, &it.function)).collect();
                    TermView::MutualLetRec { functions, body }
                }
            },
            Kind::Mark { mark, body } => TermView::Mark { mark: mark.as_ref(), body },
            Kind::Marshalled(package) => {
                let names = package.names.iter().map(|binder| &binder.name).collect();
                TermView::Package { names, cells: &package.cells, body: &package.body }
            }
            Kind::Form(Form { op, operands, arms }) => {
                let arms = arms.iter().map(|arm| ArmView {
                    pattern: print::pattern(&arm.pattern, self.syntax()),
                    names: arm.pattern.binders().map(|binder| &binder.name).collect(),
                    body: &arm.body,
                });
                TermView::Form { word: op.name(), labels: labels(op), operands, arms: arms.collect() }
            }
        }
    }
}

fn labels(op: &Op) -> Vec<String> {
    match op {
        Op::Record(labels) => labels.iter().map(ToString::to_string).collect(),
        Op::Construct(path, _) | Op::Member(path) => vec![path.to_string()],
        Op::Marshal(mark) | Op::Unmarshal(mark) => vec![mark.to_string()],
        Op::Field(label) => vec![label.to_string()],
        Op::Channel(name) => vec![name.to_string()],
        Op::Cell(cell) => vec![cell.to_string()],
        _ => Vec::new(),
    }
}

impl From<i64> for Term {
    fn from(number: i64) -> Term {
        Kind::Const(Constant::Int(number)).into()
    }
}

impl From<bool> for Term {
    fn from(truth: bool) -> Term {
        Kind::Const(Constant::Bool(truth)).into()
    }
}

/// The outermost layer of a [`Type`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeView<'a> {
    /// `'a`, without its quote.
    Variable(&'a str),
    /// `a -> b`
    Function(&'a Type, &'a Type),
    /// `a * b`
    Pair(&'a Type, &'a Type),
    /// The fields, in the order of their labels.
    Record(Vec<(&'a str, &'a Type)>),
    /// `int`, `list`, `Marsh`, a declared type and so on, with its arguments.
    Named(String, &'a [Type]),
}

impl Type {
    /// Parses a type that needs no declaration.
    pub fn parse(text: &str) -> Result<Type, Diagnostic> {
        Declared::default().resolver().ty(&parse::ty(&Source::new("<type>", text)?)?)
    }

    /// `parameter -> result`
    pub fn function(parameter: Type, result: Type) -> Type {
        Type::apply(Head::Function, vec![parameter, result])
    }

    /// `first * second`
    pub fn pair(first: Type, second: Type) -> Type {
        Type::apply(Head::Pair, vec![first, second])
    }

    /// `element list`
    pub fn list(element: Type) -> Type {
        Type::apply(Head::List, vec![element])
    }

    /// Its outermost layer.
    pub fn view(&self) -> TypeView<'_> {
        match self.shape() {
            Shape::Variable(variable) => TypeView::Variable(variable.as_ref()),
            Shape::Apply(head, parts) => match (head, parts.as_slice()) {
                (Head::Function, [parameter, result]) => TypeView::Function(parameter, result),
                (Head::Pair, [first, second]) => TypeView::Pair(first, second),
                (Head::Record(labels), _) => TypeView::Record(labels.iter().map(AsRef::as_ref).zip(parts).collect()),
                _ => TypeView::Named(head.to_string(), parts),
            },
        }
    }
}
