//! Text to terms. Sugar is gone, but names are not yet resolved.

mod application;
mod declaration;
mod expression;
mod fault;
mod ocaml;
mod pattern;
mod spelling;
mod sugar;
mod types;
mod word;

pub(crate) use ocaml::TopLevel;
pub(super) use ocaml::left_out::name as left_out_name;
pub(super) use spelling::{calc_spelling, ocaml_spelling};

use super::{Declaration, Declared, Diagnostic, Ident, Parsed, Result, Source, Span, Syntax, Tag, Term, Type, Update};
use ocaml::Lowering;
use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::Pairs;
use std::sync::Arc;

#[derive(pest_derive::Parser)]
#[grammar = "syntax/parse/grammar.pest"]
#[grammar = "syntax/parse/ocaml/grammar.pest"]
struct Grammar;

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

pub(crate) fn program(source: &Arc<Source>) -> Result<Parsed> {
    program_under(source, None)
}

/// A program that goes on from an earlier one.
pub(crate) fn program_under(source: &Arc<Source>, top_level: Option<&TopLevel>) -> Result<Parsed> {
    match source.syntax {
        Syntax::Calc => parse(source, [Rule::keyed_program, Rule::program], |builder, parts| builder.program(parts)),
        Syntax::Ocaml => parse(source, [Rule::keyed_ml_program, Rule::ml_program], |builder, parts| {
            Lowering::program(builder, parts, top_level)
        }),
    }
}

pub(crate) fn term(source: &Arc<Source>) -> Result<Term> {
    term_under(source, None)
}

fn term_under(source: &Arc<Source>, top_level: Option<&TopLevel>) -> Result<Term> {
    match source.syntax {
        Syntax::Calc => parse(source, [Rule::keyed_lone_term, Rule::lone_term], |builder, mut parts| {
            builder.expression(parts.take()?)
        }),
        Syntax::Ocaml => parse(source, [Rule::keyed_ml_lone_term, Rule::ml_lone_term], |builder, parts| {
            Lowering::new(builder, top_level).lone_term(parts)
        }),
    }
}

fn update_under(source: &Arc<Source>, top_level: Option<&TopLevel>) -> Result<Update> {
    match source.syntax {
        Syntax::Calc => parse(source, [Rule::keyed_lone_update, Rule::lone_update], |builder, mut parts| {
            builder.update(parts.take()?)
        }),
        Syntax::Ocaml => parse(source, [Rule::keyed_ml_lone_update, Rule::ml_lone_update], |builder, parts| {
            Lowering::new(builder, top_level).lone_update(parts)
        }),
    }
}

/// What goes with a program is in its syntax, and can name what it declares.
impl Declared {
    pub fn source(&self, name: impl Into<String>, text: &str) -> Result<Arc<Source>> {
        Source::written_in(self.syntax, name, text)
    }

    pub fn parse_term(&self, source: &Arc<Source>) -> Result<Term> {
        term_under(source, self.top_level.as_deref())
    }

    pub fn parse_threads(&self, source: &Arc<Source>) -> Result<Parsed> {
        program_under(source, self.top_level.as_deref().map(TopLevel::without_variables).as_ref())
    }

    pub fn parse_update(&self, source: &Arc<Source>) -> Result<Update> {
        update_under(source, self.top_level.as_deref())
    }

    /// `y : T`, with the place of the identifier.
    pub(super) fn parse_free(&self, source: &Arc<Source>) -> Result<(Ident, Span, Type)> {
        let rule = if source.syntax == Syntax::Ocaml { Rule::ml_lone_free } else { Rule::lone_free };
        parse(source, [rule; 2], |builder, mut parts| {
            let (ident, ty) = (parts.take()?, parts.take()?);
            let ty = match source.syntax {
                Syntax::Calc => builder.ty(ty)?,
                Syntax::Ocaml => Lowering::new(builder, self.top_level.as_deref()).lone_type(ty)?,
            };
            Ok((ident.as_str().into(), builder.span(&ident), ty))
        })
    }
}

pub(crate) fn ty(source: &Arc<Source>) -> Result<Type> {
    parse(source, [Rule::lone_type; 2], |builder, mut parts| builder.ty(parts.take()?))
}

/// Declarations with nothing after them.
pub(crate) fn declarations(source: &Arc<Source>) -> Result<Vec<Declaration>> {
    parse(source, [Rule::keyed_declarations, Rule::declarations], |builder, mut parts| builder.declarations(&mut parts))
}

pub(super) fn library_definition(source: &Arc<Source>) -> Result<(Type, Term)> {
    parse(source, [Rule::ml_library_definition; 2], |builder, parts| {
        Lowering::new(builder, None).library_definition(parts)
    })
}

/// Each syntax has a word that is a keyword unless the text binds it: `and` in `.calc`, and `mark` in OCaml. The
/// first rule reads it as the keyword, and the second as a name.
fn parse<T>(source: &Arc<Source>, rules: [Rule; 2], build: impl FnOnce(&mut Builder, Parts) -> Result<T>) -> Result<T> {
    let word = if source.syntax == Syntax::Ocaml { "mark" } else { "and" };
    let is_keyword = |pair: Pair| matches!(pair.as_rule(), Rule::and_word | Rule::ml_mark);
    let mut pairs = faultless(source, rules[0]);
    if source.text.contains(word)
        && !pairs.as_ref().is_ok_and(|keyed| !keyed.clone().flatten().any(is_keyword))
        && let Ok(plain) = faultless(source, rules[1])
        && (pairs.is_err() || binds(&plain, word))
    {
        pairs = Ok(plain);
    }
    let whole = Parts(pairs?.peekable()).take()?;
    build(&mut Builder { source: source.clone(), fresh_tags: 0 }, Parts::of(whole))
}

fn faultless(source: &Arc<Source>, rule: Rule) -> Result<Pairs<'_, Rule>> {
    let pairs = super::with_parser_stack(&source.text, || Grammar::parse(rule, &source.text)).map_err(|error| {
        let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
        let diagnostic = match error.variant {
            ErrorVariant::CustomError { .. } => Diagnostic::limit("brackets are nested too deeply to parse"),
            ErrorVariant::ParsingError { .. } => Diagnostic::syntax("this cannot be read"),
        };
        diagnostic.at(&Span::new(source, at..at))
    })?;
    fault::first(source, pairs.clone()).map(|()| pairs)
}

fn binds(pairs: &Pairs<Rule>, word: &str) -> bool {
    pairs.clone().flatten().any(|pair| match pair.as_rule() {
        Rule::ml_binder => pair.as_str() == word,
        Rule::selection | Rule::read | Rule::variable | Rule::record | Rule::member => false,
        _ => pair
            .into_inner()
            .any(|part| matches!(part.as_rule(), Rule::variable | Rule::lower) && part.as_str() == word),
    })
}

/// Turns a faultless parse tree into terms.
struct Builder {
    source: Arc<Source>,
    fresh_tags: u32,
}

impl Builder {
    fn fresh_tag(&mut self) -> Tag {
        self.fresh_tags += 1;
        Tag::Fresh(self.fresh_tags - 1)
    }

    fn span(&self, pair: &Pair) -> Span {
        let start = pair.as_span().start();
        Span::new(&self.source, start..start + pair.as_str().trim_end().len())
    }
}

/// The children of a node of the parse tree.
#[derive(Clone)]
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
