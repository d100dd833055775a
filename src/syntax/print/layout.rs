//! Breaks a token stream into lines, as in Wadler's *A prettier printer*: a group stays on one line if it fits.
//!
//! A trace lays out the whole term twice at each step, so this works on the stream itself. Building a document for
//! a printing library took most of a trace's time.

use super::tokens::{Block, Token};
use super::{Class, Line, Piece};
use unicode_width::UnicodeWidthStr;

/// The state within one block.
#[derive(Clone, Copy)]
struct Mode {
    is_flat: bool,
    indent: usize,
}

pub(super) fn lines(stream: Vec<Token>, width: Option<usize>) -> Vec<Line> {
    let Some(width) = width else { return vec![stream.into_iter().filter_map(piece).collect()] };
    let (mut lines, mut line) = (Vec::new(), Line::new());
    lay_out(stream, width, |token, new_line| match new_line {
        Some(indent) => {
            lines.push(line.split_off(0));
            line.push(Piece { text: " ".repeat(indent).into(), class: Class::Space, role: None });
        }
        None => line.extend(piece(token)),
    });
    lines.push(line);
    lines
}

pub(super) fn count_lines(stream: Vec<Token>, width: usize) -> usize {
    let (mut lines, mut column) = (0, 0usize);
    lay_out(stream, width, |token, new_line| match new_line {
        Some(indent) => lines += std::mem::replace(&mut column, indent).div_ceil(width.max(1)),
        None => column += flat_width(&token),
    });
    lines + column.div_ceil(width.max(1))
}

/// Gives `put` each word and each break. A break that starts a line comes with its indentation.
fn lay_out(stream: Vec<Token>, width: usize, mut put: impl FnMut(Token, Option<usize>)) {
    let (mut needs, mut column) = (room_needed(&stream), 0);
    let (mut mode, mut enclosing) = (Mode { is_flat: false, indent: 0 }, Vec::new());
    for token in stream {
        let mut fits = || needs.pop().is_some_and(|needed| column + needed <= width) || mode.is_flat;
        let breaks = match token {
            Token::Piece(_) => false,
            Token::Break(_) => !mode.is_flat,
            Token::Fill(_) => !fits(),
            Token::Open(block) => {
                let inner = match block {
                    Block::Group => Mode { is_flat: fits(), ..mode },
                    // Past half the width, more indentation would only make the text quadratic in the depth.
                    Block::Indent(columns) if mode.indent <= width / 2 => {
                        Mode { indent: mode.indent + columns, ..mode }
                    }
                    _ => mode,
                };
                enclosing.push(std::mem::replace(&mut mode, inner));
                continue;
            }
            Token::Close => {
                mode = enclosing.pop().unwrap_or(mode);
                continue;
            }
        };
        column = if breaks { mode.indent } else { column + flat_width(&token) };
        put(token, breaks.then_some(mode.indent));
    }
}

/// For each group and each fill, last first: its width on one line, with what follows it up to the next possible break.
fn room_needed(stream: &[Token]) -> Vec<usize> {
    // Positions are counted from the end.
    let (mut position, mut next_break, mut ends, mut needs) = (0, 0, Vec::new(), Vec::new());
    for token in stream.iter().rev() {
        position += flat_width(token);
        match token {
            Token::Piece(_) => {}
            Token::Break(_) => next_break = position,
            Token::Fill(_) => needs.push(position - std::mem::replace(&mut next_break, position)),
            Token::Close => ends.push(next_break),
            Token::Open(Block::Group) => needs.push(position - ends.pop().unwrap_or(0)),
            Token::Open(_) => _ = ends.pop(),
        }
    }
    needs
}

fn flat_width(token: &Token) -> usize {
    match token {
        Token::Piece(piece) if piece.text.is_ascii() => piece.text.len(),
        Token::Piece(piece) => piece.text.width(),
        Token::Break(_) | Token::Fill(_) => 1,
        Token::Open(_) | Token::Close => 0,
    }
}

/// The token as it is when no line is broken.
fn piece(token: Token) -> Option<Piece> {
    match token {
        Token::Piece(piece) => Some(piece),
        Token::Break(role) | Token::Fill(role) => Some(Piece { text: " ".into(), class: Class::Space, role }),
        Token::Open(_) | Token::Close => None,
    }
}

/// Puts as many words on each line as fit.
pub(crate) fn filled(pieces: impl IntoIterator<Item = Piece>, width: usize) -> Vec<Line> {
    let (mut lines, mut used): (Vec<Line>, usize) = (Vec::new(), 0);
    let (mut pieces, mut word) = (pieces.into_iter().peekable(), Vec::new());
    while let Some(piece) = pieces.next() {
        let ends_word = piece.class == Class::Space || pieces.peek().is_none();
        word.push(piece);
        if ends_word {
            let length: usize = word.iter().map(|piece| piece.text.width()).sum();
            match lines.last_mut().filter(|_| used + length <= width) {
                Some(line) => line.append(&mut word),
                None => {
                    lines.push(std::mem::take(&mut word));
                    used = 0;
                }
            }
            used += length;
        }
    }
    lines
}
