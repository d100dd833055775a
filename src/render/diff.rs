//! Only what a step changed, with a few words on either side.

use crate::syntax::print::{self, Class, Line, Piece};
use similar::{Algorithm, DiffOp};
use std::ops::Range;

/// Pieces of context, spaces included.
const CONTEXT: usize = 5;
/// The search for the least change is quadratic. Between a first and a last change this far apart, all is one hunk.
const LONGEST_SEARCH: usize = 20_000;

/// One changed stretch, as it was and as it is.
pub(super) struct Hunk {
    pub old: Vec<Line>,
    pub new: Vec<Line>,
}

/// `old` and `new` are terms printed on one line.
pub(super) fn hunks(old: &[Piece], new: &[Piece], width: usize) -> Vec<Hunk> {
    // A highlight counts as a change, so that the redex and its result are shown whole.
    let keys = |pieces: &[Piece]| {
        pieces.iter().map(|piece| (piece.text.to_string(), piece.role.map(|role| role as u8))).collect::<Vec<_>>()
    };
    let (old_keys, new_keys) = (keys(old), keys(new));
    let before = old_keys.iter().zip(&new_keys).take_while(|(a, b)| a == b).count();
    let after =
        old_keys[before..].iter().rev().zip(new_keys[before..].iter().rev()).take_while(|(a, b)| a == b).count();
    let (old_len, new_len) = (old.len() - before - after, new.len() - before - after);
    let changes = match old_len.min(new_len) == 0 || old_len + new_len <= LONGEST_SEARCH {
        true => similar::capture_diff_slices(Algorithm::Myers, &old_keys, &new_keys),
        false => vec![
            DiffOp::Equal { old_index: 0, new_index: 0, len: before },
            DiffOp::Replace { old_index: before, old_len, new_index: before, new_len },
            DiffOp::Equal { old_index: before + old_len, new_index: before + new_len, len: after },
        ],
    };
    let groups = similar::group_diff_ops(changes, CONTEXT);
    (groups.iter().filter_map(|group| group.first().zip(group.last())))
        .map(|(first, last)| Hunk {
            old: excerpt(old, first.old_range().start..last.old_range().end, width),
            new: excerpt(new, first.new_range().start..last.new_range().end, width),
        })
        .collect()
}

fn excerpt(pieces: &[Piece], range: Range<usize>, width: usize) -> Vec<Line> {
    let dots =
        |text: &'static str, cut: bool| cut.then(|| Piece { text: text.into(), class: Class::Symbol, role: None });
    let shown = dots("…", range.start > 0)
        .into_iter()
        .chain(pieces[range.clone()].iter().cloned())
        .chain(dots("…", range.end < pieces.len()));
    print::filled(shown, width)
}
