//! One step as it is shown. Its engine builds this once, and text, JSON, HTML, LaTeX and the screen only paint it.

use super::tidy;
use crate::calculi::RuleText;
use crate::engine::Rule;
use crate::syntax::print::Highlights;
use crate::syntax::{Cell, Term, ThreadName};
use std::fmt;

/// A step of any engine, or the place where a run stands. Displaying it gives the lines of a text trace.
#[derive(Clone, Debug, Default)]
pub struct StepView {
    pub(crate) number: u64,
    /// `None` where the run stands, and for an instruction, which follows no rule of the language.
    pub(crate) rule: Option<Rule>,
    /// The rule's name, the instruction, or `start`.
    pub(crate) title: String,
    /// Where in the program it is, if the terms do not show that.
    pub(crate) place: Option<String>,
    /// The label of a library call or its return.
    pub(crate) label: Option<String>,
    /// The program is made of threads, so each term is named.
    pub(crate) is_threaded: bool,
    /// One thread; for a communication, the sender and the receiver; and all where the run stands.
    pub(crate) changes: Vec<Change>,
    pub(crate) cells: Vec<CellView>,
    pub(crate) notes: Vec<String>,
    /// The cells that were dropped after the step.
    pub(crate) collected: Vec<Cell>,
    pub(crate) printed: Option<String>,
    pub(crate) entry: Option<&'static RuleText>,
    /// Why the rule applies here.
    pub(crate) reason: Option<String>,
    /// The terms are only their innermost parts.
    pub(crate) is_cut: bool,
    /// What only this engine has to tell a program, as members of a JSON object.
    pub(crate) facts: serde_json::Map<String, serde_json::Value>,
}

#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub thread: ThreadName,
    pub before: Option<Shown>,
    pub after: Shown,
}

#[derive(Clone, Debug)]
pub(crate) struct CellView {
    pub cell: Cell,
    pub contents: Shown,
    pub is_written: bool,
}

/// What a step works on.
#[derive(Clone, Debug)]
pub(crate) enum Shown {
    Term(Term, Highlights),
    /// Text that is no term, such as a statement or some registers.
    Text(String),
}

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Shown::Term(term, _) => term.fmt(f),
            Shown::Text(text) => f.write_str(text),
        }
    }
}

/// How much of a step to build. A term may be very large, so what is not painted is left out.
#[derive(Clone, Copy)]
pub(crate) struct Look {
    /// Leave out the lets that nothing uses.
    pub tidy: bool,
    pub before: bool,
    pub reason: bool,
    pub facts: bool,
    /// Show only this many of the frames nearest to the redex, and no store.
    pub nearest: Option<usize>,
}

impl Default for Look {
    fn default() -> Look {
        Look { tidy: false, before: true, reason: true, facts: false, nearest: None }
    }
}

impl Look {
    pub fn shown(&self, (term, highlights): (Term, Highlights)) -> Shown {
        let (term, highlights) = if self.tidy { tidy(&term, &highlights) } else { (term, highlights) };
        Shown::Term(term, highlights)
    }
}

impl StepView {
    /// How many steps had been taken, this one included.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The rule of the step. There is none where a run stands, or for an instruction of the machine.
    pub fn rule(&self) -> Option<Rule> {
        self.rule
    }

    /// Adds the members of an object to the facts, if those are wanted.
    pub(crate) fn tell(&mut self, look: &Look, object: impl FnOnce() -> serde_json::Value) {
        if let Some(serde_json::Value::Object(members)) = look.facts.then(object) {
            self.facts.extend(members);
        }
    }

    /// The notes, and what was collected.
    pub(crate) fn remarks(&self) -> impl Iterator<Item = String> {
        let cells: Vec<String> = self.collected.iter().map(Cell::to_string).collect();
        let collected = (!cells.is_empty()).then(|| format!("collected, as unreachable: {}", cells.join(", ")));
        self.notes.iter().cloned().chain(collected)
    }
}

impl Change {
    /// For an engine that has one thread, and no terms.
    pub fn of_text(before: Option<String>, after: String) -> Change {
        Change { thread: "main".into(), before: before.map(Shown::Text), after: Shown::Text(after) }
    }
}

/// A part of a run's state, such as its store.
pub(crate) struct Listing {
    pub title: String,
    pub entries: Vec<Entry>,
}

pub(crate) enum Entry {
    Plain(String),
    /// A mark, or the instruction that is next.
    Prominent(String),
    /// A binder that another shadows.
    Faint(String),
}

impl Listing {
    /// The most entries that one has.
    pub const MOST: usize = 300;

    pub fn new(title: impl Into<String>, entries: impl IntoIterator<Item = Entry>) -> Listing {
        let mut entries: Vec<Entry> = entries.into_iter().take(Listing::MOST + 1).collect();
        entries.get_mut(Listing::MOST).into_iter().for_each(|last| *last = Entry::Plain("…".into()));
        Listing { title: title.into(), entries }
    }

    pub fn plain(title: &str, entries: impl IntoIterator<Item = String>) -> Listing {
        Listing::new(title, entries.into_iter().map(Entry::Plain))
    }
}
