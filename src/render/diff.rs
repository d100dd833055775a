//! Only what a step changed, with a few words on either side.

use crate::syntax::print::{Class, Line, Piece};
use similar::Algorithm;
use std::ops::Range;
use std::time::{Duration, Instant};
use unicode_width::UnicodeWidthStr;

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
    let shown: Line = shown.collect();
    let (mut lines, mut used): (Vec<Line>, usize) = (Vec::new(), 0);
    for word in shown.split_inclusive(|piece| piece.class == Class::Space) {
        let length: usize = word.iter().map(|piece| piece.text.width()).sum();
        match lines.last_mut().filter(|_| used + length <= width) {
            Some(line) => line.extend_from_slice(word),
            None => {
                lines.push(word.to_vec());
                used = 0;
            }
        }
        used += length;
    }
    lines
}
