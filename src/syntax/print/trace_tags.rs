//! The tags of a term in a trace. Unlike those of a term alone, they are chosen so as to last from step to step.

use crate::syntax::{Ident, Kind, Name, Op, Sugar, Syntax, Tag, Term, deep};
use rustc_hash::FxHashMap;

/// The tag to show for each name; 0 is none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tags {
    chosen: FxHashMap<Name, u32>,
}

impl Tags {
    /// These, but for the names that `others` has a tag for.
    pub fn overlaid(&self, others: &Tags) -> Tags {
        let chosen = self.chosen.iter().chain(&others.chosen).map(|(name, tag)| (name.clone(), *tag)).collect();
        Tags { chosen }
    }

    /// The tags that the term was written with.
    pub fn as_written(term: &Term) -> Tags {
        let mut tags = Tags::default();
        tags.separate(term);
        tags
    }

    pub fn of(&self, name: &Name) -> u32 {
        match (self.chosen.get(name), name.tag) {
            (Some(&tag), _) | (_, Tag::Written(tag)) => tag,
            _ => 0,
        }
    }

    pub fn choose(&mut self, name: Name, tag: u32) {
        self.chosen.insert(name, tag);
    }

    /// The binders that would capture a variable of the term, with these tags.
    pub fn capturing<'t>(&self, term: &'t Term) -> Vec<&'t Name> {
        let is_ocaml = term.syntax() == Some(Syntax::Ocaml);
        let mut search = Search { tags: self, is_ocaml, scopes: FxHashMap::default(), capturing: Vec::new() };
        search.term(term);
        search.capturing
    }

    /// Gives each binder that would capture a tag that nothing else has.
    pub fn separate(&mut self, term: &Term) {
        let capturing = self.capturing(term);
        let mut highest: FxHashMap<&Ident, u32> = capturing.iter().map(|name| (&name.ident, 0)).collect();
        for part in term.subterms().take_while(|_| !capturing.is_empty()) {
            let children = part.children();
            let bound = children.iter().flat_map(|child| &child.binders).map(|binder| &binder.name);
            for name in bound.chain(if let Kind::Var(name) = part.kind() { Some(name) } else { None }) {
                highest.get_mut(&name.ident).into_iter().for_each(|tag| *tag = self.of(name).max(*tag));
            }
        }
        for name in capturing {
            let tag = highest.entry(&name.ident).or_default();
            *tag = tag.wrapping_add(1);
            self.choose(name.clone(), *tag);
        }
    }
}

struct Search<'a, 't> {
    tags: &'a Tags,
    is_ocaml: bool,
    /// The binders in scope that look alike, innermost last.
    scopes: FxHashMap<(&'t str, u32), Vec<&'t Name>>,
    capturing: Vec<&'t Name>,
}

impl<'t> Search<'_, 't> {
    fn term(&mut self, term: &'t Term) {
        match (term.kind(), term.as_form()) {
            (Kind::Var(name), _) => self.mention((name.identifier(), self.tags.of(name)), Some(name)),
            (_, Some((Op::Channel(ident), _))) => self.mention((ident.as_ref(), 0), None),
            (_, Some((op, _))) if self.is_ocaml => self.mention((word_in_ocaml(op, term.span().sugar()), 0), None),
            _ => {}
        }
        for child in term.children() {
            let names = || child.binders.iter().map(|&binder| &binder.name);
            names().for_each(|name| self.scopes.entry((name.identifier(), self.tags.of(name))).or_default().push(name));
            deep(|| self.term(child.term));
            for name in names().rev() {
                self.scopes
                    .get_mut(&(name.identifier(), self.tags.of(name)))
                    .map(|alike| alike.pop_if(|last| *last == name));
            }
        }
    }

    fn mention(&mut self, look: (&'t str, u32), name: Option<&Name>) {
        let Some(alike) = self.scopes.get_mut(&look) else { return };
        self.capturing.extend(std::iter::from_fn(|| alike.pop_if(|binder| Some(*binder) != name)));
    }
}

/// The name by which a form is written, if a binder could hide that.
fn word_in_ocaml(op: &Op, sugar: Option<Sugar>) -> &'static str {
    match (op, sugar) {
        (Op::If, Some(Sugar::And)) => "&&",
        (Op::If, Some(Sugar::Or)) => "||",
        (Op::If, Some(Sugar::Not)) => "not",
        (Op::Prim(_), Some(Sugar::Negation)) => "~-",
        (Op::Prim(prim), _) => prim.symbol_in(Syntax::Ocaml),
        (Op::First | Op::Second | Op::Raise | Op::Ref | Op::Read | Op::Write | Op::Primitive(_), _)
        | (Op::Marshal(_) | Op::Unmarshal(_) | Op::Send | Op::Receive | Op::Update | Op::Ret(_), _) => op.word(),
        _ => "",
    }
}
