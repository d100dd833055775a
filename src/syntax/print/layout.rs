//! Breaks a token stream into lines.

use super::tokens::{Block, Token};
use super::{Class, Line, Piece};
use pretty::{Arena, DocAllocator, Render, RenderAnnotated};
use std::convert::Infallible;
use unicode_width::UnicodeWidthStr;

/// Nobody reads a term of more tokens than this for its shape, and arranging it takes much memory.
const MOST_ARRANGED: usize = 2_000_000;

pub(super) fn lines(stream: Vec<Token>, width: Option<usize>) -> Vec<Line> {
    let Some(width) = width else { return vec![stream.iter().filter_map(piece).collect()] };
    if stream.len() > MOST_ARRANGED {
        return filled(stream.iter().filter_map(piece), width);
    }
    let arena = Arena::<usize>::new();
    let (mut current, mut enclosing, mut indent) = (arena.nil(), Vec::new(), 0);
    for (index, token) in stream.iter().enumerate() {
        match token {
            Token::Piece(piece) => current += arena.text(piece.text.as_ref()).annotate(index),
            Token::Break(_) => current += arena.line().annotate(index),
            Token::Fill(_) => current += arena.line().annotate(index).group(),
            Token::Open(block) => {
                // Past half the width, more indentation would only make the text quadratic in the depth.
                let block = match *block {
                    Block::Indent(_) if indent > width / 2 => Block::Indent(0),
                    block => block,
                };
                indent += columns(block);
                enclosing.push((std::mem::replace(&mut current, arena.nil()), block));
            }
            Token::Close => {
                let Some((before, block)) = enclosing.pop() else { continue };
                indent -= columns(block);
                current = before.append(match block {
                    Block::Group => current.group(),
                    Block::Indent(columns) => current.nest(columns as isize),
                });
            }
        }
    }
    let mut page = Page { stream: &stream, lines: Vec::new(), line: Vec::new(), written: String::new(), token: None };
    let Ok(()) = current.render_raw(width, &mut page);
    page.end_token();
    page.lines.push(page.line);
    page.lines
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

fn columns(block: Block) -> usize {
    if let Block::Indent(columns) = block { columns } else { 0 }
}

/// The token as it is when no line is broken.
fn piece(token: &Token) -> Option<Piece> {
    match token {
        Token::Piece(piece) => Some(piece.clone()),
        Token::Break(role) | Token::Fill(role) => Some(Piece { text: " ".into(), class: Class::Space, role: *role }),
        Token::Open(_) | Token::Close => None,
    }
}

/// Collects what the layout writes for each token.
struct Page<'a> {
    stream: &'a [Token],
    lines: Vec<Line>,
    line: Line,
    written: String,
    token: Option<usize>,
}

impl Render for Page<'_> {
    type Error = Infallible;

    fn write_str(&mut self, text: &str) -> Result<usize, Infallible> {
        self.written.push_str(text);
        Ok(text.len())
    }

    fn fail_doc(&self) -> Infallible {
        unreachable!("no document built here can fail")
    }
}

impl RenderAnnotated<'_, usize> for Page<'_> {
    fn push_annotation(&mut self, token: &usize) -> Result<(), Infallible> {
        self.end_token();
        self.token = Some(*token);
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

impl Page<'_> {
    fn end_token(&mut self) {
        match self.written.strip_prefix('\n') {
            Some(indentation) => {
                let start = Piece { text: indentation.to_owned().into(), class: Class::Space, role: None };
                self.lines.push(std::mem::replace(&mut self.line, vec![start]));
            }
            None => self.line.extend(self.token.and_then(|token| piece(&self.stream[token]))),
        }
        self.written.clear();
    }
}
