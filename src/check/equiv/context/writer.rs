//! Writes one context as source text. Every piece of it is a name or stands in parentheses.

use super::super::expression::Expr;
use super::super::hole::HOLE;
use super::choices::{Choices, LIKELY};
use super::parts::WHOLE;
use super::vocabulary::Vocabulary;
use crate::syntax::{Library, Type};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Written {
    pub text: String,
    pub updates: Vec<String>,
    pub input: Vec<String>,
}

impl Written {
    pub fn empty() -> Written {
        Written { text: HOLE.to_owned(), ..Written::default() }
    }
}

pub(super) struct Writer<'a> {
    pub vocabulary: &'a Vocabulary,
    pub choices: &'a mut Choices,
    /// Innermost last.
    pub scope: Vec<Expr>,
    /// The openings, such as `let v1 = … in `, of the block being written.
    pub block: String,
    last_definition: String,
    /// Those before the hole, which every block can see; `None` within a value that must be closed.
    pub prelude: Option<String>,
    /// The cells in which callbacks note their arguments. They are part of the result.
    pub logs: Vec<String>,
    /// The cell that counts the calls of callbacks.
    pub counter: Option<String>,
    pub updates: Vec<String>,
    /// How many callbacks are around the block.
    pub nesting: usize,
    /// How many names and values have been made.
    names: usize,
    pub values: usize,
}

impl<'a> Writer<'a> {
    /// It starts from this part of the term's result.
    pub fn write(vocabulary: &'a Vocabulary, choices: &'a mut Choices, part: Option<&Expr>) -> Written {
        let mut writer = Writer {
            vocabulary,
            choices,
            scope: vocabulary.fields(),
            block: String::new(),
            last_definition: String::new(),
            prelude: Some(String::new()),
            logs: Vec::new(),
            counter: None,
            updates: Vec::new(),
            nesting: 0,
            names: 0,
            values: 0,
        };
        let result = writer.use_hole(part);
        writer.queue_updates_for_the_terms();
        let mut input = Vec::new();
        while input.len() < 4 && writer.choices.opt(LIKELY, vocabulary.library.contains(&Library::ReadLine)) {
            input.push(writer.line_of_input(input.len()));
        }
        let result = writer.unnamed(result);
        let result = writer.logs.iter().fold(result, |result, log| format!("({result}, !{log})"));
        Written { text: writer.prelude.unwrap_or_default() + &writer.block + &result, updates: writer.updates, input }
    }

    /// `let v = e in v` is just `e`.
    fn unnamed(&mut self, result: String) -> String {
        let definition = std::mem::take(&mut self.last_definition);
        let Some(kept) = self.block.strip_suffix(&format!("let {result} = {definition} in ")) else { return result };
        self.block.truncate(kept.len());
        definition
    }

    fn use_hole(&mut self, part: Option<&Expr>) -> String {
        let hole = Expr { text: self.placed_hole(), ty: self.vocabulary.ty.clone() };
        let guarded = self.guarded(hole.clone());
        let is_whole = guarded.text == hole.text;
        let whole = self.bind_as(format!("{}it", self.prefix()), guarded);
        let focus = match part.filter(|part| is_whole && part.text != WHOLE) {
            Some(part) => self.bind(Expr { text: part.text.replace(WHOLE, &whole.text), ty: part.ty.clone() }),
            None => whole,
        };
        self.act_on(focus).text
    }

    /// A name that starts with `_` is not recorded by packages, so the context does not disturb them.
    fn prefix(&self) -> &'static str {
        if self.vocabulary.rebinding || self.vocabulary.marshals || self.vocabulary.updates { "_" } else { "" }
    }

    pub fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{}{stem}{}", self.prefix(), self.names)
    }

    pub fn bind(&mut self, definition: Expr) -> Expr {
        let name = self.fresh("v");
        self.bind_as(name, definition)
    }

    fn bind_as(&mut self, name: String, Expr { text, ty }: Expr) -> Expr {
        self.block += &format!("let {name} = {text} in ");
        self.last_definition = text;
        let expr = Expr { text: name, ty };
        self.scope.extend(self.vocabulary.declared.components(&expr));
        expr
    }

    /// Writes a block of its own, whose names go out of scope at its end.
    pub fn enclosed(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let (outer, expr) = (std::mem::take(&mut self.block), self.scope.len());
        let last = write(self);
        self.scope.truncate(expr);
        format!("({}{last})", std::mem::replace(&mut self.block, outer))
    }

    /// A value that mentions no name of the context.
    pub fn closed(&mut self, ty: &Type, depth: usize) -> String {
        let scope = std::mem::replace(&mut self.scope, self.vocabulary.fields());
        let prelude = self.prelude.take();
        let value = self.enclosed(|writer| writer.argument(ty, depth));
        (self.scope, self.prelude) = (scope, prelude);
        value
    }

    /// Defines a name before the hole.
    pub fn global(&mut self, stem: &str, definition: &str) -> String {
        let name = self.fresh(stem);
        self.prelude.iter_mut().for_each(|prelude| *prelude += &format!("let {name} = {definition} in "));
        name
    }
}
