//! A term as a flat stream of words, possible line breaks and groups.

use super::tags::Binders;
use super::{BinderId, Class, Notation, Piece, Role, Style, Sugaring, Tags};
use crate::syntax::{
    Binder, Ident, Label, ModuleId, Name, Owner, Path, Precedence, Span, Sugar, Syntax, Tag, Term, Type, deep,
};
use std::borrow::Cow;

pub(crate) enum Token {
    Piece(Piece),
    /// A space, or a new line if the enclosing group does not fit.
    Break(Option<Role>),
    /// A space, or a new line if what follows does not fit.
    Fill(Option<Role>),
    Open(Block),
    Close,
}

/// Only the first two bear on the layout. The others are there if the style is annotated.
#[derive(Clone)]
pub(crate) enum Block {
    Group,
    Indent(usize),
    /// The scope of the binders with these names.
    Scope(Box<[String]>),
    /// The label of a fold, in a place that `needs` contents to bind so tightly. A context's has an `Inside` after it.
    Fold {
        number: usize,
        needs: Precedence,
        is_rest_of_list: bool,
    },
    /// The term in the hole of a folded context, and how tightly it binds.
    Inside(Precedence),
    Hole {
        needs: Precedence,
    },
    /// A label, and then the items that it stands for.
    Abridged,
}

pub(super) struct Tokens<'a> {
    pub style: Style<'a>,
    stream: Vec<Token>,
    binders: Binders,
    /// The text of each binder, if the style has the tags.
    names: Vec<String>,
    /// Where the style has none, those of the field that is being written.
    pub field_tags: Option<Tags>,
    /// The module that is being written, whose own names need no prefix.
    pub within: Option<ModuleId>,
    role: Option<Role>,
}

impl<'a> Tokens<'a> {
    pub fn new(style: Style<'a>) -> Tokens<'a> {
        Tokens {
            style,
            stream: Vec::new(),
            binders: Binders::default(),
            names: Vec::new(),
            field_tags: None,
            within: None,
            role: None,
        }
    }

    pub fn syntax(&self) -> Syntax {
        self.style.syntax.unwrap_or_default()
    }

    pub fn is_ocaml(&self) -> bool {
        self.syntax() == Syntax::Ocaml
    }

    /// The word of a form. In OCaml a binder could hide it, and then needs a tag.
    pub fn form_word(&mut self, word: &'static str, class: Class) -> &mut Self {
        if self.is_ocaml() && self.style.tags.is_none() {
            self.binders.mention(&Name { ident: word.into(), tag: Tag::Library }, self.stream.len());
        }
        self.push(word, class)
    }

    /// One of OCaml's operators is in brackets wherever it does not stand between its operands.
    fn as_word(&mut self, name: &Name, write: impl FnOnce(&mut Self)) {
        match self.is_ocaml() && name.ident.is_operator() {
            true => _ = self.symbol("(").space().indent(2, write).space().symbol(")"),
            false => write(self),
        }
    }

    /// The stream, with each variable's name filled in.
    pub fn finish(mut self) -> Vec<Token> {
        let names = self.binders.names();
        for token in self.stream.iter_mut().take_while(|_| !names.is_empty()) {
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

    pub fn constructor(&mut self, path: &Path) -> &mut Self {
        // A package is read among its program's declarations, which may hide a built-in constructor.
        if self.style.typed && self.is_ocaml() && matches!(path.owner, Owner::Language | Owner::Program) {
            return self.word(&format!("Stdlib.{path}"));
        }
        let is_own = matches!(&path.owner, Owner::Exactly(owner) if Some(owner) == self.within.as_ref());
        if is_own { self.word(&path.name) } else { self.word(path) }
    }

    pub fn ty(&mut self, ty: &Type) -> &mut Self {
        let mut text = ty.written_in(self.syntax()).to_string();
        if let Some(own) = self.within.as_ref().map(|module| format!("{module}.")) {
            text = text.split_inclusive([' ', '(']).map(|word| word.strip_prefix(&own).unwrap_or(word)).collect();
        }
        self.push(text, Class::Type)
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

    pub fn annotated(&mut self, block: Block, inside: impl FnOnce(&mut Self)) {
        if self.style.is_annotated { _ = self.block(block, inside) } else { deep(|| inside(self)) }
    }

    pub fn parenthesised(&mut self, needed: bool, inside: impl FnOnce(&mut Self)) {
        self.parenthesised_by(needed, ["(", ")"], inside)
    }

    pub fn parenthesised_by(&mut self, needed: bool, [open, close]: [&'static str; 2], inside: impl FnOnce(&mut Self)) {
        match needed {
            true => _ = self.symbol(open).indent(1, inside).symbol(close),
            false => deep(|| inside(self)),
        }
    }

    /// Whether the source has this shorthand here, and it is to be kept.
    pub fn is_written(&self, span: &Span, sugar: Sugar) -> bool {
        self.style.sugar == Sugaring::AsWritten && span.sugar() == Some(sugar)
    }

    /// The same, for a shorthand that a program's own text keeps too.
    pub fn keeps(&self, span: &Span, sugar: Sugar) -> bool {
        self.style.sugar != Sugaring::None && span.sugar() == Some(sugar)
    }

    /// Whether it is the binder that the step uses.
    pub fn is_used(&self, binder: &Binder) -> bool {
        self.style.highlights.and_then(|highlights| highlights.binder.as_ref()) == Some(&binder.name)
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

    /// The text of a name, if its tag is known already.
    fn tagged(&self, name: &Name) -> Option<String> {
        Some(spelled(&name.ident, self.style.tags.or(self.field_tags.as_ref())?.of(name), self.style.notation))
    }

    /// Writes a binder's name. It comes into scope only with `scoped`.
    pub fn binder(&mut self, binder: &Binder) -> BinderId {
        let id = self.declare(binder);
        self.binder_as(binder, id);
        id
    }

    pub fn declare(&mut self, binder: &Binder) -> BinderId {
        let Some(text) = self.tagged(&binder.name) else { return self.binders.declare(&binder.name) };
        self.names.extend(self.style.is_annotated.then_some(text));
        BinderId(self.names.len().saturating_sub(1))
    }

    /// Writes the name of a binder that has been declared.
    pub fn binder_as(&mut self, binder: &Binder, id: BinderId) {
        let text = self.tagged(&binder.name).unwrap_or_default();
        self.highlighted(self.is_used(binder).then_some(Role::Binder), |tokens| {
            tokens.as_word(&binder.name, |tokens| _ = tokens.push(text, Class::Binder(id)))
        });
    }

    /// With its module's prefix in a text that must parse back.
    pub fn label(&mut self, label: &Label) -> &mut Self {
        match label.declaration().map(|declared| &declared.record.owner) {
            Some(Owner::Plain(plain)) if self.style.tags.is_none() => self.word(&format!("{}{label}", plain.prefix)),
            _ => self.word(label),
        }
    }

    pub fn scoped(&mut self, ids: &[BinderId], inside: impl FnOnce(&mut Self)) {
        if self.style.tags.is_some() || self.field_tags.is_some() {
            let names = ids.iter().filter_map(|id| self.names.get(id.0)).cloned().collect();
            return self.annotated(Block::Scope(names), inside);
        }
        ids.iter().for_each(|&id| self.binders.enter(id, self.stream.len()));
        deep(|| inside(self));
        ids.iter().rev().for_each(|&id| self.binders.leave(id, self.stream.len()));
    }

    pub fn variable(&mut self, name: &Name) -> &mut Self {
        self.as_word(name, |tokens| _ = tokens.operator(name));
        self
    }

    pub fn operator(&mut self, name: &Name) -> &mut Self {
        match self.tagged(name) {
            Some(text) => self.push(text, Class::Variable(BinderId(0))),
            None => {
                let id = self.binders.mention(name, self.stream.len());
                self.push("", Class::Variable(id))
            }
        }
    }

    pub fn shown_type<'b>(&self, binder: &'b Binder) -> Option<&'b Type> {
        let written =
            binder.annotation.as_ref().filter(|annotation| annotation.written).map(|annotation| &annotation.ty);
        binder.ty().filter(|_| self.style.typed).or(written)
    }

    pub fn annotation(&mut self, ty: Option<&Type>) -> &mut Self {
        match ty {
            Some(ty) => self.space().symbol(":").space().ty(ty),
            None => self,
        }
    }
}

fn spelled(ident: &Ident, tag: u32, notation: Notation) -> String {
    let subscript = |digit: char| char::from_u32('₀' as u32 + (digit as u32 - '0' as u32)).unwrap_or(digit);
    match (tag, notation) {
        (0, _) => ident.as_ref().to_owned(),
        (_, Notation::Source) => format!("{ident}#{tag}"),
        (_, Notation::Paper) => ident.as_ref().chars().chain(tag.to_string().chars().map(subscript)).collect(),
    }
}
