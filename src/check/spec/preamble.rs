//! What stands before the first section: the program, its settings, and the blocks that make a key of it.
//!
//! ```text
//! @open
//! let cube x = x * (x * x) in
//! @starter
//! let cube x = 0 in
//! @end
//! cube
//! ```

use super::lines::Entry;
use crate::syntax::{Diagnostic, Result, Source, Span};
use std::ops::Range;
use std::sync::Arc;

pub(super) const MARKERS: [&str; 4] = ["open", "hidden", "starter", "end"];

pub(super) struct Preamble {
    pub source: Arc<Source>,
    /// The program alone, with all else blanked, so that every place in it is right.
    pub blanked: String,
    pub blocks: Vec<Block>,
    /// The settings that say how the program is tried: its arguments, input and limit.
    pub trials: Vec<Range<usize>>,
    /// The last block has not met its `@end`.
    is_in_block: bool,
}

/// A part of the program that a handout leaves out.
pub(super) struct Block {
    pub kind: BlockKind,
    /// With its markers.
    pub whole: Range<usize>,
    pub code: Range<usize>,
    /// What a handout has in its place.
    pub starter: Option<Range<usize>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BlockKind {
    /// The student writes it.
    Open,
    Hidden,
}

impl Preamble {
    pub fn new(source: &Arc<Source>) -> Preamble {
        let (blocks, trials, is_in_block) = Default::default();
        Preamble { source: source.clone(), blanked: source.text.clone(), blocks, trials, is_in_block }
    }

    pub fn add_setting(&mut self, entry: &Entry) -> Result<()> {
        if self.is_in_block {
            return Err(entry.head.error("a setting cannot stand in a block").help("move it below the `@end`"));
        }
        let is_trial = ["@arg", "@input", "@call", "@max-steps"].contains(&entry.head.text);
        self.trials.extend(is_trial.then(|| entry.range()));
        self.blank(entry.range());
        Ok(())
    }

    pub fn add_marker(&mut self, &Entry { head, rest, .. }: &Entry) -> Result<()> {
        let (word, Range { start, end }) = (head.text, head.range());
        match (word, self.blocks.last_mut().filter(|_| self.is_in_block)) {
            _ if !rest.text.is_empty() => return Err(rest.error(format!("`{word}` stands alone on its line"))),
            ("@open" | "@hidden", None) => {
                let kind = if word == "@open" { BlockKind::Open } else { BlockKind::Hidden };
                self.blocks.push(Block { kind, whole: start..end, code: end..end, starter: None });
            }
            ("@starter", Some(block @ Block { starter: None, .. })) => {
                (block.code.end, block.starter) = (start, Some(end..end));
            }
            ("@end", Some(block)) => {
                block.starter.as_mut().unwrap_or(&mut block.code).end = start;
                block.whole.end = end;
                block.starter.clone().into_iter().for_each(|starter| self.blank(starter));
            }
            (_, Some(_)) => return Err(head.error(format!("expected `@end` before this `{word}`"))),
            (_, None) => return Err(head.error(format!("this `{word}` follows no `@open` or `@hidden`"))),
        }
        self.is_in_block = word != "@end";
        self.blank(start..end);
        Ok(())
    }

    /// A section starts here.
    pub fn end_at(&mut self, at: usize) -> Result<()> {
        self.blanked.truncate(at);
        let Some(block) = self.blocks.last().filter(|_| self.is_in_block) else { return Ok(()) };
        Err(Diagnostic::syntax("this block has no `@end`").at(&self.span(block.whole.clone())))
    }

    pub fn program(&self) -> Result<Arc<Source>> {
        Source::written_in(self.source.syntax, self.source.name.as_str(), self.blanked.trim_end())
    }

    pub fn open_blocks(&self) -> impl Iterator<Item = &Block> {
        self.blocks.iter().filter(|block| block.kind == BlockKind::Open)
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span::new(&self.source, range)
    }

    fn blank(&mut self, range: Range<usize>) {
        let spaces = self.blanked[range.clone()].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' });
        self.blanked.replace_range(range, &spaces.collect::<String>());
    }
}
