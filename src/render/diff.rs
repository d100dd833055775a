//! Only what a step changed, with a few words on either side.

use crate::syntax::print::{self, Class, Line, Piece};
use similar::Algorithm;
use std::ops::Range;
use std::time::{Duration, Instant};

/// Pieces of context, spaces included.
const CONTEXT: usize = 5;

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
    let deadline = Instant::now() + Duration::from_secs(1);
    let changes = similar::capture_diff_slices_deadline(Algorithm::Myers, &keys(old), &keys(new), Some(deadline));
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
