//! Values of a given type, as source text: for `equiv`'s contexts, a residual's inputs and generated programs.
//!
//! [`Generator::value`] follows the type, and whoever implements the trait makes the choices on the way.

use crate::syntax::{Builtin, Constant, DataType, Declared, Head, Label, Owner, Path, Shape, Syntax, Type, deep};
use fastrand::Rng;

/// A constructor, with the type of its argument.
pub(super) type Variant = (Path, Option<Type>);

/// A field of a declared record.
pub(super) struct RecordField {
    /// With the prefix of its module.
    pub label: String,
    /// Of what is read from it.
    pub ty: Type,
    pub is_mutable: bool,
}

pub(super) trait Generator {
    fn declared(&self) -> &Declared;

    /// An integer, a boolean, a character or a string.
    fn constant(&mut self, head: &Head) -> Option<String>;

    fn length(&mut self, depth: usize) -> usize;

    fn variant(&mut self, ty: &Type, depth: usize) -> Option<Variant>;

    /// A part of a value that is at `depth`, and whose type has the head `outer`.
    fn part(&mut self, ty: &Type, outer: &Head, depth: usize) -> Option<String>;

    /// A term that needs no parentheses. `None` if this try found no value, as for an abstract type.
    fn value(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let Shape::Apply(head, types) = ty.shape() else { return self.constant(&Head::Int) };
        let part = |this: &mut Self, ty: &Type| deep(|| this.part(ty, head, depth));
        Some(match (head, types.as_slice()) {
            (Head::Unit, _) => "()".to_owned(),
            (Head::Int | Head::Bool | Head::Char | Head::String, _) => self.constant(head)?,
            (Head::Pair, [a, b]) => format!("({}, {})", part(self, a)?, part(self, b)?),
            (Head::Ref, [held]) => format!("(ref {})", part(self, held)?),
            (Head::Marsh, [carried]) => format!("(mark Input in marshal Input {})", part(self, carried)?),
            (Head::Chan, [carried]) => {
                self.declared().channels.values().find(|each| each.carries == *carried)?.name.to_string()
            }
            // It prints, so that the order and number of its calls can be seen.
            (Head::Function, [from, to]) if is_integer(from) && is_integer(to) => {
                let [print, show] = self.declared().printers();
                format!("(fun n -> {print} ({show} n); n + {})", self.constant(&Head::Int)?)
            }
            (Head::Function, [_, to]) => {
                format!("(fun _ -> {} \"called\"; {})", self.declared().printers()[0], part(self, to)?)
            }
            (Head::List, [element]) => {
                let elements: Option<Vec<String>> = (0..self.length(depth)).map(|_| part(self, element)).collect();
                format!("[{}]", elements?.join("; "))
            }
            (Head::Record(labels), _) if Label::are_of_tuple(labels) => {
                tuple(types.iter().map(|ty| part(self, ty)).collect::<Option<_>>()?)
            }
            (Head::Data(_), _) if let fields @ [_, ..] = self.declared().record_fields(ty).as_slice() => {
                let fields = fields.iter().map(|field| Some(format!("{} = {}", field.label, part(self, &field.ty)?)));
                format!("{{{}}}", fields.collect::<Option<Vec<_>>>()?.join("; "))
            }
            (Head::Record(labels), _) => {
                let fields = labels.iter().zip(types).map(|(label, ty)| Some(format!("{label} = {}", part(self, ty)?)));
                format!("{{{}}}", fields.collect::<Option<Vec<_>>>()?.join(", "))
            }
            _ => match self.variant(ty, depth)? {
                (path, Some(argument)) => {
                    let arguments = arguments_of(&path, &argument).into_iter().map(|ty| part(self, ty));
                    format!("({path} {})", tuple(arguments.collect::<Option<_>>()?))
                }
                (path, None) => path.to_string(),
            },
        })
    }
}

fn is_integer(ty: &Type) -> bool {
    matches!(ty.shape(), Shape::Variable(_) | Shape::Apply(Head::Int, _))
}

/// One component stands alone.
pub(super) fn tuple(components: Vec<String>) -> String {
    if let [only] = components.as_slice() { only.clone() } else { format!("({})", components.join(", ")) }
}

/// An OCaml constructor may take several arguments, which it holds as nested pairs.
pub(super) fn arguments_of<'t>(constructor: &Path, held: &'t Type) -> Vec<&'t Type> {
    components_of(held, constructor.arguments())
}

/// So many components of nested pairs.
pub(super) fn components_of(mut held: &Type, count: usize) -> Vec<&Type> {
    let mut arguments = Vec::new();
    while let Shape::Apply(Head::Pair, halves) = held.shape()
        && let ([first, rest], true) = (halves.as_slice(), arguments.len() + 1 < count)
    {
        arguments.push(first);
        held = rest;
    }
    arguments.push(held);
    arguments
}

/// A type in the declaration of `data`, with these arguments for its parameters.
fn instance(data: &DataType, arguments: &[Type], ty: &Type) -> Type {
    ty.rewrite(&|part| match part.shape() {
        Shape::Variable(name) => arguments.get(data.parameters.iter().position(|own| own == name)?).cloned(),
        Shape::Apply(..) => None,
    })
}

impl Declared {
    /// The functions that print a line, and that make a string of an integer.
    pub(super) fn printers(&self) -> [&'static str; 2] {
        if self.syntax == Syntax::Ocaml { ["print_endline", "string_of_int"] } else { ["print", "show"] }
    }

    /// In the order declared; none unless the type is a declared record.
    pub(super) fn record_fields(&self, ty: &Type) -> Vec<RecordField> {
        let Shape::Apply(Head::Data(path), arguments) = ty.shape() else { return Vec::new() };
        let Some(data) = self.types.get(path) else { return Vec::new() };
        let prefix = if let Owner::Plain(plain) = &path.owner { plain.prefix.as_str() } else { "" };
        let field = |(label, ty): &(Label, Type)| {
            let read = match ty.shape() {
                Shape::Apply(Head::Ref, held) if label.is_mutable() => held.first().unwrap_or(ty),
                _ => ty,
            };
            let ty = instance(data, arguments, read);
            RecordField { label: format!("{prefix}{label}"), ty, is_mutable: label.is_mutable() }
        };
        data.fields().iter().map(field).collect()
    }

    /// The constructors of a data type or of `exn` that a program's user can write.
    pub(super) fn variants(&self, ty: &Type) -> Vec<Variant> {
        match ty.shape() {
            Shape::Apply(Head::Exn, _) => {
                let own = self.exceptions().map(|each| (each.path.clone(), each.argument.clone()));
                let built_in: &[Builtin] = {
                    use Builtin::*;
                    match self.syntax {
                        Syntax::Calc => &[Div, EndOfFile, MatchFailure],
                        Syntax::Ocaml => &[NotFound, DivisionByZero, Exit, EndOfFile, Failure, InvalidArgument],
                    }
                };
                own.chain(built_in.iter().map(|each| (each.path(), each.argument()))).collect()
            }
            Shape::Apply(Head::Data(path), arguments) => {
                let Some(data) = self.types.get(path).filter(|data| !data.is_abstract) else { return Vec::new() };
                data.constructors()
                    .iter()
                    .map(|each| (each.path.clone(), each.argument.as_ref().map(|ty| instance(data, arguments, ty))))
                    .collect()
            }
            _ => Vec::new(),
        }
    }
}

/// Makes each choice by chance.
pub(super) struct Random<'a> {
    declared: &'a Declared,
    /// Strings to choose from, besides a few short ones.
    texts: Vec<String>,
    random: Rng,
    parts: usize,
}

impl<'a> Random<'a> {
    /// Data nests about this deep. A type that needs far more has no values to try.
    const DEPTH: usize = 4;
    const MOST_PARTS: usize = 2000;

    pub fn new(declared: &'a Declared, mut texts: Vec<String>, seed: u64) -> Random<'a> {
        texts.extend(["", "a", "b", "abc"].map(str::to_owned));
        Random { declared, texts, random: Rng::with_seed(seed), parts: 0 }
    }

    pub fn next(&mut self, ty: &Type) -> Option<String> {
        self.parts = 1;
        self.value(ty, 0)
    }
}

impl Generator for Random<'_> {
    fn declared(&self) -> &Declared {
        self.declared
    }

    fn constant(&mut self, head: &Head) -> Option<String> {
        Some(match head {
            Head::Bool => self.random.bool().to_string(),
            Head::String => Constant::text(self.random.choice(&self.texts)?.as_str()).written_in(self.declared.syntax),
            Head::Char => {
                let text = self.random.choice(&self.texts)?;
                Constant::Char(self.random.choice(text.bytes()).unwrap_or_else(|| self.random.u8(b' '..=b'~')))
                    .to_string()
            }
            // Mostly small and not negative, since many programs count down to zero.
            _ => match self.random.u8(0..12) {
                0 => format!("({})", self.random.i32(-3..0)),
                1 => self.random.i32(9..40).to_string(),
                _ => self.random.i32(0..9).to_string(),
            },
        })
    }

    fn length(&mut self, depth: usize) -> usize {
        if depth < Self::DEPTH { self.random.u32(0..=2 * (Self::DEPTH - depth) as u32) as usize } else { 0 }
    }

    fn variant(&mut self, ty: &Type, depth: usize) -> Option<Variant> {
        let Shape::Apply(head @ Head::Data(_), _) = ty.shape() else {
            return Some((Builtin::of_division(self.declared.syntax).path(), None));
        };
        let declared_argument =
            |path| self.declared.constructors.get(path).and_then(|each| each.constructor.argument.as_ref());
        let all = self.declared.variants(ty);
        let last: Vec<_> = all
            .iter()
            .filter(|(path, _)| !self.declared.heads_reached(declared_argument(path)).contains(&head))
            .collect();
        if depth < Self::DEPTH || last.is_empty() { self.random.choice(&all) } else { self.random.choice(last) }
            .cloned()
    }

    fn part(&mut self, ty: &Type, outer: &Head, depth: usize) -> Option<String> {
        self.parts += 1;
        let depth = depth + if *outer == Head::List { 2 } else { usize::from(matches!(outer, Head::Data(_))) };
        (self.parts <= Self::MOST_PARTS).then(|| self.value(ty, depth))?
    }
}
