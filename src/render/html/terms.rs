//! The terms of a page, as trees of words and possible line breaks, which the page lays out to the width that it has.
//!
//! Most of a term outlives a step, so each distinct tree is stored once. So is what each fold hides.

use super::Share;
use crate::engine::Folded;
use crate::render::wrap;
use crate::run::fold::{FoldIdentity, Room};
use crate::run::shown::{Shown, Typesetting};
use crate::syntax::print::{self, Block, Class, Document, Notation, Role, Style, Subject, Token};
use crate::syntax::{Precedence, printable};
use rustc_hash::FxHashMap;
use serde::Serialize;
use std::borrow::Cow;

/// What a fold shows when it is opened.
const OPENED: Room = Room { columns: 40, lines: 8 };
/// The contents of folds add at most this many nodes to a page. Those that are deepest in other folds go first.
const MOST_FOLDED_NODES: usize = 150_000;
/// Nor are more words than this looked at for them.
const MOST_FOLDED_TOKENS: usize = 20_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
pub(super) struct NodeId(usize);

/// In JSON, a list that starts with a letter for the kind. `layout.js` has the same types.
#[derive(PartialEq, Eq, Hash, Serialize)]
#[serde(untagged)]
enum Node {
    /// With the letter of its role, if it has one.
    Word(char, Cow<'static, str>, &'static str),
    /// With a number whose meaning depends on the kind.
    Block(char, usize, Vec<NodeId>),
    Scope(char, Box<[String]>, Vec<NodeId>),
    /// With the precedence that its place needs, and its number.
    Fold(char, usize, Vec<NodeId>, usize),
}

/// Which folds get their contents.
#[derive(Clone, Copy)]
pub(super) enum Opening<'a> {
    AllThatFit(Share),
    /// In this order, since the folds within one get their numbers when it is opened.
    Only(&'a [usize]),
}

pub(super) struct Terms {
    style: Style<'static>,
    nodes: FxHashMap<Node, NodeId>,
    /// Each fold, and whether it is the rest of a list.
    folds: Vec<(Folded, bool)>,
    fold_numbers: FxHashMap<(FoldIdentity, bool), usize>,
    tokens_seen: usize,
}

impl Terms {
    pub fn new(notation: Notation) -> Terms {
        let style = Typesetting { width: Some(OPENED.columns), brackets: false, notation }.style();
        let (nodes, folds, fold_numbers, tokens_seen) = Default::default();
        Terms { style: Style { is_annotated: true, ..style }, nodes, folds, fold_numbers, tokens_seen }
    }

    pub fn add(&mut self, shown: &Shown) -> NodeId {
        match shown {
            Shown::Term(shown) => self.tree(shown.document(self.style), &shown.folds),
            Shown::Declaration(it) => self.tree(print::document(Subject::Declaration(it), self.style), &[]),
            Shown::Text(text) => {
                let tokens = wrap::words(text, Class::Literal).into_iter().map(|piece| match piece.class {
                    Class::Space => Token::Fill(None),
                    _ => Token::Piece(piece),
                });
                self.tree(Document { tokens: tokens.collect(), precedence: Precedence::Atom }, &[])
            }
        }
    }

    /// As JSON: the nodes, and the contents of folds.
    pub fn finish(mut self, opening: Opening) -> [String; 2] {
        let mut contents: Vec<Option<NodeId>> = Vec::new();
        match opening {
            Opening::AllThatFit(share) => {
                let most_nodes = self.nodes.len() + share.of(MOST_FOLDED_NODES);
                let most_tokens = self.tokens_seen + share.of(MOST_FOLDED_TOKENS);
                while contents.len() < self.folds.len()
                    && self.nodes.len() < most_nodes
                    && self.tokens_seen < most_tokens
                {
                    contents.push(self.opened(contents.len()));
                }
            }
            Opening::Only(numbers) => {
                for &number in numbers {
                    let opened = self.opened(number);
                    contents.resize(self.folds.len(), None);
                    contents.get_mut(number).into_iter().for_each(|place| *place = opened);
                }
            }
        }
        let mut nodes: Vec<(Node, NodeId)> = self.nodes.into_iter().collect();
        nodes.sort_unstable_by_key(|(_, NodeId(number))| *number);
        let nodes: Vec<Node> = nodes.into_iter().map(|(node, _)| node).collect();
        [serde_json::to_string(&nodes), serde_json::to_string(&contents)].map(Result::unwrap_or_default)
    }

    fn opened(&mut self, number: usize) -> Option<NodeId> {
        let (fold, is_rest_of_list) = self.folds.get(number).cloned()?;
        let opened = fold.open(OPENED).ok()?;
        let subject = if is_rest_of_list { Subject::Elements(&opened.term) } else { Subject::Term(&opened.term) };
        Some(self.tree(print::document(subject, opened.style(self.style)), &opened.folds))
    }

    fn tree(&mut self, Document { tokens, precedence }: Document, folds: &[Folded]) -> NodeId {
        self.tokens_seen += tokens.len();
        let (mut children, mut open) = (Vec::new(), Vec::new());
        for token in tokens {
            let node = match token {
                Token::Piece(piece) => {
                    let text = if let Cow::Owned(text) = printable(&piece.text) { text.into() } else { piece.text };
                    Node::Word(letter(piece.class), text, role_letter(piece.role))
                }
                Token::Break(role) => Node::Word('/', " ".into(), role_letter(role)),
                Token::Fill(role) => Node::Word('~', " ".into(), role_letter(role)),
                Token::Open(block) => {
                    open.push((block, children.len()));
                    continue;
                }
                Token::Close => {
                    let Some((block, first)) = open.pop() else { continue };
                    // Only a break needs a group or an indentation.
                    if matches!(block, Block::Group) && children.len() == first + 1 {
                        continue;
                    }
                    self.block(block, children.split_off(first), folds)
                }
            };
            children.push(self.number(node));
        }
        self.number(Node::Block('N', precedence as usize, children))
    }

    fn block(&mut self, block: Block, children: Vec<NodeId>, folds: &[Folded]) -> Node {
        match block {
            Block::Group => Node::Block('G', 0, children),
            Block::Indent(columns) => Node::Block('I', columns, children),
            Block::Scope(names) => Node::Scope('S', names, children),
            Block::Inside(precedence) => Node::Block('N', precedence as usize, children),
            Block::Hole { needs } => Node::Block('H', needs as usize, children),
            Block::Abridged => Node::Block('A', 0, children),
            Block::Fold { number, needs, is_rest_of_list } => {
                let (fold, next) = (&folds[number], self.folds.len());
                let number = *self.fold_numbers.entry((fold.identity(), is_rest_of_list)).or_insert(next);
                self.folds.extend((number == next).then(|| (fold.clone(), is_rest_of_list)));
                Node::Fold('F', needs as usize, children, number)
            }
        }
    }

    fn number(&mut self, node: Node) -> NodeId {
        let next = NodeId(self.nodes.len());
        *self.nodes.entry(node).or_insert(next)
    }
}

fn letter(class: Class) -> char {
    match class {
        Class::Keyword => 'k',
        Class::Literal => 'l',
        Class::Type => 't',
        Class::Binder(_) => 'b',
        Class::Variable(_) => 'v',
        Class::Fold => 'f',
        Class::Symbol | Class::Space | Class::Word | Class::Bracket => 'p',
    }
}

fn role_letter(role: Option<Role>) -> &'static str {
    role.map_or("", |role| match role {
        Role::Redex => "x",
        Role::Result => "r",
        Role::Binder => "u",
    })
}
