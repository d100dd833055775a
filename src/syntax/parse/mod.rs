//! Text to terms. Sugar is gone, but names are not yet resolved.

mod application;
mod declaration;
mod expression;
mod fault;
mod pattern;
mod sugar;
mod types;
mod word;

use super::{Declaration, Diagnostic, Parsed, Result, Source, Span, Term, Type, Update, with_parser_stack};
use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use std::sync::Arc;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/parse/grammar.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

pub(crate) fn program(source: &Arc<Source>) -> Result<Parsed> {
    parse(source, Rule::program, |builder, parts| builder.program(parts))
}

pub(crate) fn term(source: &Arc<Source>) -> Result<Term> {
    parse(source, Rule::lone_term, |builder, mut parts| builder.expression(parts.take()?))
}

pub(crate) fn update(source: &Arc<Source>) -> Result<Update> {
    parse(source, Rule::lone_update, |builder, mut parts| builder.update(parts.take()?))
}

pub(crate) fn ty(source: &Arc<Source>) -> Result<Type> {
    parse(source, Rule::lone_type, |builder, mut parts| builder.ty(parts.take()?))
}

/// Declarations with nothing after them.
pub(crate) fn declarations(source: &Arc<Source>) -> Result<Vec<Declaration>> {
    parse(source, Rule::declarations, |builder, mut parts| builder.declarations(&mut parts))
}

fn parse<T>(source: &Arc<Source>, rule: Rule, build: impl FnOnce(&mut Builder, Parts) -> Result<T>) -> Result<T> {
    let pairs = with_parser_stack(&source.text, || Grammar::parse(rule, &source.text)).map_err(|error| {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        let diagnostic = match error.variant {
            ErrorVariant::CustomError { .. } => Diagnostic::limit("brackets are nested too deeply to parse"),
            ErrorVariant::ParsingError { .. } => Diagnostic::syntax("this cannot be read"),
        };
        diagnostic.at(&Span::new(source, at..at))
    })?;
    fault::first(source, pairs.clone())?;
    let whole = Parts(pairs.peekable()).take()?;
    build(&mut Builder { source: source.clone(), fresh_tags: 0 }, Parts::of(whole))
}

/// Turns a faultless parse tree into terms.
struct Builder {
    source: Arc<Source>,
    fresh_tags: u32,
}

impl Builder {
    fn span(&self, pair: &Pair) -> Span {
        let start = pair.as_span().start();
        Span::new(&self.source, start..start + pair.as_str().trim_end().len())
    }
}

/// The children of a node of the parse tree.
struct Parts<'a>(std::iter::Peekable<pest::iterators::Pairs<'a, Rule>>);

impl<'a> Parts<'a> {
    fn of(pair: Pair<'a>) -> Parts<'a> {
        Parts(pair.into_inner().peekable())
    }

    /// The next child, which the grammar guarantees.
    fn take(&mut self) -> Result<Pair<'a>> {
        self.0.next().ok_or_else(|| Diagnostic::syntax("the text ends too early"))
    }

    fn take_if(&mut self, rule: Rule) -> Option<Pair<'a>> {
        self.0.next_if(|pair| pair.as_rule() == rule)
    }

    /// The run of children made by `rule`, each built.
    fn each<T>(&mut self, rule: Rule, build: impl FnMut(Pair<'a>) -> Result<T>) -> Result<Vec<T>> {
        std::iter::from_fn(|| self.take_if(rule)).map(build).collect()
    }
}

/// `a, b, c` as `join(a, join(b, c))`.
fn group_right<T>(items: Vec<T>, mut join: impl FnMut(T, T) -> T) -> Result<T> {
    let grouped = items.into_iter().rev().reduce(|right, left| join(left, right));
    grouped.ok_or_else(|| Diagnostic::syntax("the text ends too early"))
}

/// How each node that [`group_right`] makes was written, innermost first.
fn tuple_sugars(op: &super::Op) -> impl Iterator<Item = Option<super::Sugar>> + use<> {
    std::iter::once(None).chain(std::iter::repeat((*op == super::Op::Pair).then_some(super::Sugar::Tuple)))
}

/// Fails at the second of two things with one name, showing both.
pub(crate) fn distinct<'a, N: Ord + std::fmt::Display>(
    what: &str,
    named: impl IntoIterator<Item = (N, &'a Span)>,
) -> Result<()> {
    let mut seen = std::collections::BTreeMap::new();
    for (name, span) in named {
        if let Some(first) = seen.get(&name) {
            return Err(duplicate(what, &name, span, first));
        }
        seen.insert(name, span.clone());
    }
    Ok(())
}

pub(super) fn duplicate(what: &str, name: &impl std::fmt::Display, second: &Span, first: &Span) -> Diagnostic {
    let error = Diagnostic::syntax(format!("the {what} `{name}` is defined twice")).label(second, "again here");
    match first.source() {
        Some(_) => error.label(first, "first here"),
        None => error.note(format!("`{name}` is built in")),
    }
}
