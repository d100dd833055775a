//! The tokens of what is folded.

use super::Class;
use super::term::Place;
use super::tokens::{Block, Tokens};
use crate::syntax::{Fold, Hidden, Precedence, Term, counted};

/// The most arms of a `match`, or names of a package, that a folded term shows.
const MOST_ITEMS: usize = 8;
/// How many are left of more than that.
const KEPT_ITEMS: usize = 4;

impl Tokens<'_> {
    pub(super) fn fold(&mut self, fold: Fold, inside: Option<&Term>, place: Place) {
        let block = Block::Fold { number: fold.number, needs: place.strictly_needs(), is_rest_of_list: false };
        self.annotated(block, |tokens| {
            tokens.parenthesised_by(matches!(fold.hides, Hidden::List(_)), ["[", "]"], |tokens| {
                tokens.push(fold.hides.to_string(), Class::Fold);
            });
            if let Some(inside) = inside {
                let precedence = tokens.precedence(inside);
                tokens.line().annotated(Block::Inside(precedence), |tokens| {
                    tokens.continuation(inside, place.tail(Precedence::Sequence), super::term::is_statement)
                });
            }
        });
    }

    /// Between the brackets of a list, after its first elements.
    pub(super) fn folded_elements(&mut self, fold: Fold) {
        let block = Block::Fold { number: fold.number, needs: Precedence::Sequence, is_rest_of_list: true };
        self.annotated(block, |tokens| _ = tokens.push(fold.hides.to_string(), Class::Fold));
    }

    /// The place of the term inside a context that was folded.
    pub(super) fn hole(&mut self, place: Place) {
        self.annotated(Block::Hole { needs: place.strictly_needs() }, |tokens| _ = tokens.symbol("□"));
    }

    /// Writes each item, with `separate` between them. In a folded term, only the first few of many are shown.
    pub(super) fn items(
        &mut self,
        count: usize,
        noun: &str,
        separate: impl Fn(&mut Self),
        mut write: impl FnMut(&mut Self, usize),
    ) {
        let shown = if self.style.is_folded && count > MOST_ITEMS { KEPT_ITEMS } else { count };
        let mut write_all = |tokens: &mut Self, indices: std::ops::Range<usize>| {
            for index in indices.clone() {
                if index > indices.start {
                    separate(tokens);
                }
                write(tokens, index);
            }
        };
        write_all(self, 0..shown);
        if shown < count {
            separate(self);
            self.annotated(Block::Abridged, |tokens| {
                tokens.push(format!("… {} …", counted((count - shown) as u64, noun)), Class::Fold);
                if tokens.style.is_annotated {
                    write_all(tokens, shown..count);
                }
            });
        }
    }
}
