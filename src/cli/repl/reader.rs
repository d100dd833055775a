//! Reads inputs, each of one line or several: from a line editor with a history, or from a pipe.

use crate::extension::io::Feed;
use crate::session::repl::command;
use crate::session::repl::phrase::is_unfinished;
use crate::syntax::{Diagnostic, Result, Syntax};
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;
use std::collections::VecDeque;
use std::io::{BufReader, IsTerminal, stdin};
use std::path::PathBuf;

pub(super) enum Read {
    Text(String),
    /// Ctrl-C.
    Cancelled,
    End,
}

pub(super) struct Reader {
    source: Source,
    /// Lines that have come already, as when several are pasted.
    waiting: VecDeque<String>,
}

enum Source {
    Editor(Box<DefaultEditor>),
    Pipe(Feed<String>),
}

impl Reader {
    pub fn new() -> Result<Reader> {
        let source = if stdin().is_terminal() {
            let config = rustyline::Config::builder().max_history_size(1000).map_err(unusable)?.build();
            let mut editor = DefaultEditor::with_config(config).map_err(unusable)?;
            // There is no history the first time.
            let _ = history_file().map(|file| editor.load_history(&file));
            Source::Editor(Box::new(editor))
        } else {
            Source::Pipe(Feed::lines(BufReader::new(stdin())))
        };
        Ok(Reader { source, waiting: VecDeque::new() })
    }

    pub fn is_typed(&self) -> bool {
        matches!(self.source, Source::Editor(_))
    }

    pub fn line(&mut self, prompt: &str) -> Result<Read> {
        if self.waiting.is_empty() {
            match &mut self.source {
                Source::Pipe(lines) => self.waiting.extend(lines.next().transpose()?),
                Source::Editor(editor) => match editor.readline(prompt) {
                    Ok(text) => self.waiting.extend(text.split('\n').map(str::to_owned)),
                    Err(ReadlineError::Interrupted) => return Ok(Read::Cancelled),
                    Err(ReadlineError::Eof) => {}
                    // Bytes that are not UTF-8.
                    Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                        return Ok(Read::Cancelled);
                    }
                    Err(error) => return Err(unusable(error)),
                },
            }
        }
        Ok(self.waiting.pop_front().map_or(Read::End, Read::Text))
    }

    /// Lines up to the end of a phrase or a command.
    pub fn input(&mut self, syntax: Syntax) -> Result<Read> {
        let mut text = match self.line("calc> ")? {
            Read::Text(text) => text,
            other => return Ok(other),
        };
        while !text.trim_end().ends_with(";;") {
            // Much of OCaml is complete before its last line, so only a single line that was typed ends by itself.
            let may_go_on = syntax == Syntax::Ocaml
                && !phrase_of(&text).trim().is_empty()
                && (!self.is_typed() || text.contains('\n'));
            let (is_unfinished, is_open_ended) =
                (is_unfinished(syntax, phrase_of(&text)), may_go_on || is_open_ended(&text));
            if !is_unfinished && !is_open_ended && !self.waiting.front().is_some_and(|next| continues(syntax, next)) {
                break;
            }
            let was_typed = self.is_typed() && self.waiting.is_empty();
            match self.line("  ... ")? {
                Read::Text(line) if line.trim().is_empty() && (was_typed || !is_unfinished) => break,
                Read::Text(line)
                    if matches!(command::split(&line), Some((Ok(_), _)))
                        || !(is_unfinished || continues(syntax, &line)) =>
                {
                    self.waiting.push_front(line);
                    break;
                }
                Read::Text(line) => text = format!("{text}\n{line}"),
                Read::Cancelled => return Ok(Read::Cancelled),
                Read::End => break,
            }
        }
        self.remember(&text);
        Ok(Read::Text(text.trim_end().strip_suffix(";;").unwrap_or(&text).to_owned()))
    }

    /// After an error or Ctrl-C, the rest of a paste is not run.
    pub fn drop_pasted(&mut self) {
        if self.is_typed() {
            self.waiting.clear();
        }
    }

    fn remember(&mut self, text: &str) {
        let Source::Editor(editor) = &mut self.source else { return };
        if let (Ok(true), Some(file)) = (editor.add_history_entry(text), history_file()) {
            // A history that cannot be saved still works for this session.
            let _ = file.parent().map(std::fs::create_dir_all);
            let _ = editor.append_history(&file);
        }
    }
}

/// The part of an input that is a phrase: all of it, or the argument of a command that takes one.
fn phrase_of(text: &str) -> &str {
    match command::split(text) {
        Some((Ok(command), argument)) if command.takes_phrase() => argument,
        Some(_) => "",
        None => text,
    }
}

/// Another arm, constructor or thread may follow one that starts a line.
fn is_open_ended(text: &str) -> bool {
    let is_arm = |line: &str| line.trim_start().starts_with('|') && !line.trim_start().starts_with("||");
    text.lines().skip(1).last().is_some_and(is_arm) || text.lines().any(|line| line.starts_with("thread "))
}

/// Whether a line can only be the rest of the one before.
fn continues(syntax: Syntax, line: &str) -> bool {
    let word = line.split_whitespace().next();
    line.starts_with([' ', '\t', '|'])
        || matches!(word, Some("in" | "@update" | ";;" | "thread"))
        || (syntax == Syntax::Ocaml && matches!(word, Some("and" | "else")))
}

fn history_file() -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let state = || variable("XDG_STATE_HOME").or_else(|| Some(std::env::home_dir()?.join(".local/state")));
    variable("CALC_HISTORY").or_else(|| Some(state()?.join("calc/history")))
}

fn unusable(error: ReadlineError) -> Diagnostic {
    Diagnostic::usage(format!("cannot read from the terminal: {error}"))
}
