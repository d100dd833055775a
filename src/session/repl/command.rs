//! The inputs that start with a colon.

use crate::syntax::{Diagnostic, Result, Syntax};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Command {
    Step,
    Compare,
    Type,
    Strategy,
    Load,
    Reset,
    Help,
    Quit,
}

/// Each with its name, its argument and what it does. A name may be cut short, and then means the first that fits.
const COMMANDS: [(Command, &str, &str, &str); 8] = [
    (Command::Step, "step", "[E]", "show each step of E, or of the last input"),
    (Command::Compare, "compare", "[E]", "show its steps under every strategy"),
    (Command::Type, "type", "[E]", "show its type, without running it"),
    (Command::Strategy, "strategy", "[NAME]", "show the strategy, or set it: construct, redex or destruct"),
    (Command::Load, "load", "FILE", "run a file or a built-in example, and keep its definitions"),
    (Command::Reset, "reset", "", "forget every definition"),
    (Command::Help, "help", "", "show this"),
    (Command::Quit, "quit", "", "leave, as Ctrl-D does"),
];

impl Command {
    pub fn takes_phrase(self) -> bool {
        matches!(self, Command::Step | Command::Compare | Command::Type)
    }
}

/// The command and its argument, if the text is one.
pub(crate) fn split(text: &str) -> Option<(Result<Command>, &str)> {
    let text = text.trim().strip_prefix(':')?;
    let (word, argument) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    let word = if matches!(word, "" | "?") { "help" } else { word };
    let command = COMMANDS.iter().find(|(_, name, ..)| name.starts_with(word)).map(|(command, ..)| *command);
    let unknown = || {
        let error = Diagnostic::usage(format!("there is no command `:{word}`"));
        error.suggest(word, COMMANDS.map(|(_, name, ..)| name)).help("`:help` lists them")
    };
    Some((command.ok_or_else(unknown), argument.trim_start()))
}

pub(crate) fn help(syntax: Syntax) -> String {
    let other = if syntax == Syntax::Ocaml { "open List" } else { "mark M" };
    let line = |(_, name, argument, action)| format!("  {:18}{action}\n", format!(":{name} {argument}"));
    format!(
        "Type an expression, or a definition with no `in`: `let x = 5`, `{other}`, `type t = A | B`.\n\
         An unfinished input goes on over more lines; an empty line or `;;` ends it. Ctrl-C stops a run.\n{}",
        COMMANDS.map(line).concat()
    )
}
