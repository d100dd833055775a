//! A term as a flat stream of words, possible line breaks and groups.

use super::tags::Binders;
use super::{BinderId, Class, Piece, Role, Style};
use crate::syntax::{Binder, Name, Term, Type, deep};
use std::borrow::Cow;

pub(super) enum Token {
    Piece(Piece),
    /// A space, or a new line if the enclosing group does not fit.
    Break(Option<Role>),
    /// A space, or a new line if what follows does not fit.
    Fill(Option<Role>),
    Open(Block),
    Close,
}

#[derive(Clone, Copy)]
pub(super) enum Block {
    Group,
    Indent(usize),
}

pub(super) struct Tokens<'a> {
    pub style: Style<'a>,
    stream: Vec<Token>,
    binders: Binders,
    role: Option<Role>,
}

impl<'a> Tokens<'a> {
    pub fn new(style: Style<'a>) -> Tokens<'a> {
        Tokens { style, stream: Vec::new(), binders: Binders::default(), role: None }
    }

    /// The stream, with each variable's name filled in.
    pub fn finish(mut self) -> Vec<Token> {
        let names = self.binders.names();
        for token in &mut self.stream {
            if let Token::Piece(Piece { text, class: Class::Binder(id) | Class::Variable(id), .. }) = token {
                *text = Cow::Owned(names[id.0].clone());
            }
        }
        self.stream
    }

    pub fn push(&mut self, text: impl Into<Cow<'static, str>>, class: Class) -> &mut Self {
        self.stream.push(Token::Piece(Piece { text: text.into(), class, role: self.role }));
        self
    }

    pub fn keyword(&mut self, word: &'static str) -> &mut Self {
        self.push(word, Class::Keyword)
    }

    pub fn symbol(&mut self, symbol: &'static str) -> &mut Self {
        self.push(symbol, Class::Symbol)
    }

    pub fn word(&mut self, word: &impl ToString) -> &mut Self {
        self.push(word.to_string(), Class::Word)
    }

    pub fn space(&mut self) -> &mut Self {
        self.push(" ", Class::Space)
    }

    pub fn line(&mut self) -> &mut Self {
        self.stream.push(Token::Break(self.role));
        self
    }

    pub fn fill(&mut self) -> &mut Self {
        self.stream.push(Token::Fill(self.role));
        self
    }

    pub fn group(&mut self, inside: impl FnOnce(&mut Self)) -> &mut Self {
        self.block(Block::Group, inside)
    }

    pub fn indent(&mut self, columns: usize, inside: impl FnOnce(&mut Self)) -> &mut Self {
        self.block(Block::Indent(columns), inside)
    }

    fn block(&mut self, block: Block, inside: impl FnOnce(&mut Self)) -> &mut Self {
        let breaks_lines = self.style.width.is_some();
        self.stream.extend(breaks_lines.then_some(Token::Open(block)));
        deep(|| inside(self));
        self.stream.extend(breaks_lines.then_some(Token::Close));
        self
    }

    pub fn parenthesised(&mut self, needed: bool, inside: impl FnOnce(&mut Self)) {
        match needed {
            true => _ = self.symbol("(").indent(1, inside).symbol(")"),
            false => deep(|| inside(self)),
        }
    }

    pub fn role_of(&self, term: &Term) -> Option<Role> {
        let highlights = self.style.highlights?;
        let among = |terms: &[Term]| terms.iter().any(|marked| marked.is(term));
        among(&highlights.redexes).then_some(Role::Redex).or(among(&highlights.results).then_some(Role::Result))
    }

    pub fn highlighted(&mut self, role: Option<Role>, inside: impl FnOnce(&mut Self)) {
        let Some(role) = role else { return inside(self) };
        let outer = self.role.replace(role);
        let [open, close] = role.brackets();
        let bracket = |tokens: &mut Self, text| tokens.style.brackets.then(|| _ = tokens.push(text, Class::Bracket));
        bracket(self, open);
        inside(self);
        bracket(self, close);
        self.role = outer;
    }

    /// Writes a binder's name. It comes into scope only with `scoped`.
    pub fn binder(&mut self, binder: &Binder) -> BinderId {
        let id = self.binders.declare(&binder.name);
        let marked = self.style.highlights.and_then(|highlights| highlights.binder.as_ref()) == Some(&binder.name);
        self.highlighted(marked.then_some(Role::Binder), |tokens| _ = tokens.push("", Class::Binder(id)));
        id
    }

    pub fn scoped(&mut self, ids: &[BinderId], inside: impl FnOnce(&mut Self)) {
        ids.iter().for_each(|&id| self.binders.enter(id, self.stream.len()));
        deep(|| inside(self));
        ids.iter().rev().for_each(|&id| self.binders.leave(id, self.stream.len()));
    }

    pub fn variable(&mut self, name: &Name) -> &mut Self {
        let id = self.binders.mention(name, self.stream.len());
        self.push("", Class::Variable(id))
    }

    pub fn shown_type<'b>(&self, binder: &'b Binder) -> Option<&'b Type> {
        let written =
            binder.annotation.as_ref().filter(|annotation| annotation.written).map(|annotation| &annotation.ty);
        binder.ty().filter(|_| self.style.typed).or(written)
    }

    pub fn annotation(&mut self, ty: Option<&Type>) -> &mut Self {
        match ty {
            Some(ty) => self.space().symbol(":").space().push(ty.to_string(), Class::Type),
            None => self,
        }
    }
}
