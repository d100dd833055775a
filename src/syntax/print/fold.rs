//! The tokens of what is folded.

use super::Class;
use super::term::Place;
use super::tokens::{Block, Tokens};
use crate::syntax::{Fold, Hidden, Precedence, Term, counted};

/// The most arms of a `match`, fields of a record or names of a package, that a folded term shows.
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

    /// Writes each item, with `separate` between them. In a folded term, only the first few of many are shown, and
    /// those that `is_needed` picks.
    pub(super) fn items(
        &mut self,
        (count, noun): (usize, &str),
        is_needed: impl Fn(&Self, usize) -> bool,
        separate: impl Fn(&mut Self),
        mut write: impl FnMut(&mut Self, usize),
    ) {
        let is_abridged = self.style.is_folded && count > MOST_ITEMS;
        let is_hidden = |index| is_abridged && index >= KEPT_ITEMS && !is_needed(self, index);
        let items: Vec<(usize, bool)> = (0..count).map(|index| (index, is_hidden(index))).collect();
        for run in items.chunk_by(|a, b| a.1 == b.1) {
            let (first, is_hidden) = run[0];
            let mut write_all = |tokens: &mut Self| {
                for index in first..first + run.len() {
                    if index > first {
                        separate(tokens);
                    }
                    write(tokens, index);
                }
            };
            if first > 0 {
                separate(self);
            }
            if !is_hidden {
                write_all(self);
                continue;
            }
            self.annotated(Block::Abridged, |tokens| {
                tokens.push(format!("… {} …", counted(run.len() as u64, noun)), Class::Fold);
                if tokens.style.is_annotated {
                    write_all(tokens);
                }
            });
        }
    }
}
