//! One step as it is shown. Its engine builds this once, and text, JSON, HTML, LaTeX and the screen only paint it.

use super::fold::{Folder, Room, Subject};
use super::shown::Shown;
use crate::calculi::RuleText;
use crate::engine::Rule;
use crate::engine::runner::Limit;
use crate::syntax::{Cell, Span, ThreadName};

/// Tidying takes time in proportion to the whole term.
const MOST_FRAMES_TIDIED_UNASKED: usize = 500;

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
    /// Other threads, as they stand.
    pub(crate) resting: Vec<Change>,
    pub(crate) exhibits: Vec<Exhibit>,
    pub(crate) cells: Vec<CellView>,
    /// How many more the store has.
    pub(crate) folded_cells: usize,
    /// The state of an engine that has no terms.
    pub(crate) listings: Vec<Listing>,
    /// Where the redex was written.
    pub(crate) source: Option<Span>,
    pub(crate) notes: Vec<String>,
    /// The cells that were dropped after the step.
    pub(crate) collected: Vec<Cell>,
    pub(crate) printed: Option<String>,
    pub(crate) entry: Option<&'static RuleText>,
    /// Why the rule applies here.
    pub(crate) reason: Option<String>,
    /// What only this engine has to tell a program, as members of a JSON object.
    pub(crate) facts: serde_json::Map<String, serde_json::Value>,
}

#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub thread: ThreadName,
    pub before: Option<Shown>,
    pub after: Shown,
    /// The same without the lets that nothing uses, if both are wanted.
    pub tidied: Option<Box<Change>>,
}

/// Code or a value that is no part of a thread's term.
#[derive(Clone, Debug)]
pub(crate) enum Exhibit {
    /// At the start of a run.
    Declared(Shown),
    Loaded {
        superseded: Option<Shown>,
        module: Shown,
    },
    Converted {
        before: Shown,
        after: Shown,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct CellView {
    pub cell: Cell,
    pub contents: Shown,
    pub is_written: bool,
}

/// How much of a step to build. A term may be very large, so what is not painted is left out.
#[derive(Clone, Copy)]
pub(crate) struct Look {
    /// What a term must fit in. Without any, nothing is folded.
    pub room: Option<Room>,
    /// The term that a run starts from is shown only once, and so may take more lines than that.
    pub has_long_start: bool,
    pub tidy: Tidy,
    pub before: bool,
    pub reason: bool,
    pub facts: bool,
    /// The threads that do not move, the place in the source, and the listings.
    pub surroundings: bool,
}

/// Whether the lets that nothing uses are left out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tidy {
    No,
    Yes,
    /// The reader chooses.
    Both,
    /// The same, but a large term is left as it is.
    BothWhileSmall,
}

impl From<bool> for Tidy {
    fn from(tidy: bool) -> Tidy {
        if tidy { Tidy::Yes } else { Tidy::No }
    }
}

impl Default for Look {
    fn default() -> Look {
        let room = Some(Room::for_text(96));
        let (has_long_start, before, reason) = (true, true, true);
        Look { room, has_long_start, tidy: Tidy::No, before, reason, facts: false, surroundings: false }
    }
}

impl Look {
    pub fn start_room(&self, room: Room) -> Room {
        Room { lines: room.lines * if self.has_long_start { 4 } else { 1 }, ..room }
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
        Change { thread: "main".into(), before: before.map(Shown::Text), after: Shown::Text(after), tidied: None }
    }

    /// `sides` are the terms before and after a step, or only the last.
    pub fn of_terms(thread: &ThreadName, sides: &[Subject], tidy: Tidy, folder: Folder) -> Result<Change, Limit> {
        let mut shown = folder.show_alike(sides)?;
        let (after, before) = (shown.pop().ok_or(Limit::Size)?, shown.pop());
        let is_small = |side: &Subject| side.snapshot.context.len() <= MOST_FRAMES_TIDIED_UNASKED;
        let has_both = tidy == Tidy::Both || (tidy == Tidy::BothWhileSmall && sides.iter().all(is_small));
        let tidied = || Change::of_terms(thread, sides, Tidy::Yes, Folder { tidy: true, ..folder }).map(Box::new);
        Ok(Change { thread: thread.clone(), before, after, tidied: has_both.then(tidied).transpose()? })
    }

    pub fn sides(&self) -> impl Iterator<Item = &Shown> {
        self.before.iter().chain([&self.after])
    }
}

impl Exhibit {
    pub fn is_code(&self) -> bool {
        !matches!(self, Exhibit::Converted { .. })
    }

    /// What it shows, each under its caption.
    pub fn sides(&self) -> Vec<(&'static str, &Shown)> {
        match self {
            Exhibit::Declared(declaration) => vec![("declared", declaration)],
            Exhibit::Loaded { superseded: None, module } => vec![("loaded", module)],
            Exhibit::Loaded { superseded: Some(old), module } => vec![("superseded", old), ("loaded", module)],
            Exhibit::Converted { before, after } => vec![("old value", before), ("converted to", after)],
        }
    }
}

/// A part of a run's state, such as its store.
#[derive(Clone, Debug)]
pub(crate) struct Listing {
    pub title: String,
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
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
