//! One step, as it is shown. Its terms are built only when they are asked for.

use super::moved::Moved;
use crate::calculi::{self, RuleText};
use crate::engine::runner::Limit;
use crate::engine::{Marked, Part, Quoter, Rule, Snapshot, Strategy, Value};
use crate::extension::{Loaded, Notes, Store};
use crate::memory::Account;
use crate::run::fold::{Folder, Pins, Room, Subject};
use crate::run::shown::Shown;
use crate::run::view::{CellView, Change, Exhibit, Look, StepView, Tidy};
use crate::strategy;
use crate::syntax::print::Role;
use crate::syntax::{Cell, Declaration, Module, Name, Term, ThreadName, counted};
use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

/// Where terms are folded, so are a store with more cells than this, and the conversions of more values.
const MOST_CELLS: usize = 8;
const MOST_CONVERSIONS: usize = 12;

/// A step of a [`Trace`](crate::Trace).
#[derive(Clone)]
pub struct Step {
    pub(crate) number: u64,
    pub(crate) rule: Rule,
    pub(crate) is_in_library: bool,
    pub(crate) thread: ThreadName,
    /// One thread; or for a communication, the sender and the receiver.
    pub(crate) moved: Vec<Moved>,
    /// The first few of the other threads.
    pub(super) resting: Vec<(ThreadName, Snapshot)>,
    pub(crate) notes: Notes,
    /// After the step, and after any collection.
    pub(crate) store: Store,
    pub(crate) collected: Vec<Cell>,
    pub(crate) printed: Option<String>,
    pub(super) strategy: Rc<dyn Strategy>,
    pub(crate) is_threaded: bool,
    pub(super) memory: Account,
}

impl Step {
    /// Counted from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The rule that it used.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The thread that moved; for a communication, the sender.
    pub fn thread(&self) -> &str {
        self.thread.as_ref()
    }

    /// That thread's term after the step, unless it is too large to write out.
    pub fn term(&self) -> Result<Term, Limit> {
        let after = &self.moved.first().ok_or(Limit::Size)?.after;
        Quoter::within(self.memory, |quoter| quoter.snapshot(after).whole)
    }

    /// Its term before the step.
    pub fn before(&self) -> Result<Term, Limit> {
        Ok(self.marked_before()?.whole)
    }

    /// The part of that term which the rule rewrites.
    pub fn redex(&self) -> Result<Term, Limit> {
        Ok(self.marked_before()?.part)
    }

    fn marked_before(&self) -> Result<Marked, Limit> {
        let [before, _] = self.moved.first().ok_or(Limit::Size)?.sides();
        Quoter::within(self.memory, |quoter| quoter.snapshot(&before.snapshot))
    }

    /// The binder that the step instantiates or updates, as it is named in the term before.
    pub fn binder(&self) -> Option<&Name> {
        self.moved.first()?.binder[0].as_ref()
    }

    /// Why the rule applies here, in a sentence.
    pub fn reason(&self) -> String {
        self.moved.first().map_or_else(String::new, |moved| moved.reason(self.rule))
    }

    /// Each cell of the store after the step, with what it holds.
    pub fn store(&self) -> Result<Vec<(Cell, Term)>, Limit> {
        Quoter::within(self.memory, |quoter| {
            self.store.iter().map(|(cell, value)| (cell, quoter.value(value))).collect()
        })
    }

    pub(crate) fn taken(&self) -> crate::run::engine::Taken {
        crate::run::engine::Taken { rule: self.rule, is_in_library: self.is_in_library }
    }

    /// Its rule, as the tables have it.
    pub(crate) fn entry(&self) -> Option<&'static RuleText> {
        calculi::rule(self.rule.name(), strategy::closest(&*self.strategy), self.notes.calculus)
    }

    pub(crate) fn view(&self, look: &Look) -> Result<StepView, Limit> {
        let mut view = StepView {
            number: self.number,
            rule: Some(self.rule),
            title: self.rule.name().into(),
            label: self.notes.label.clone(),
            is_threaded: self.is_threaded,
            notes: self.notes.lines.clone(),
            collected: self.collected.clone(),
            printed: self.printed.clone(),
            entry: look.reason.then(|| self.entry()).flatten(),
            reason: look.reason.then(|| self.reason()),
            ..StepView::default()
        };
        let no_pins = Pins::default();
        let folder = Folder { room: look.room, tidy: look.tidy == Tidy::Yes, pins: &no_pins, memory: self.memory };
        let aside = Folder { room: look.room.map(Room::aside), ..folder };
        for moved in &self.moved {
            let (pins, sides) = (&moved.pins(self.rule, &self.notes), moved.sides());
            let sides = &sides[usize::from(!look.before)..];
            view.changes.push(Change::of_terms(&moved.name, sides, look.tidy, Folder { pins, ..folder })?);
        }
        if look.surroundings {
            view.source = self.moved.first().and_then(Moved::source);
            for (name, snapshot) in &self.resting {
                view.resting.push(Change::of_terms(name, &[snapshot.clone().into()], look.tidy, aside)?);
            }
        }
        // What shows only the terms after a step shows the store as it is.
        self.show_store(&mut view, Folder { tidy: aside.tidy && look.before, ..aside })?;
        self.show_update(&mut view, folder)?;
        Ok(view)
    }

    /// Of a large store, only the cells that the step writes or that its terms show.
    fn show_store(&self, view: &mut StepView, folder: Folder) -> Result<(), Limit> {
        let cells: BTreeSet<Cell> = if folder.room.is_none() || self.store.len() <= MOST_CELLS {
            self.store.iter().map(|(cell, _)| cell).collect()
        } else {
            let sides = || view.changes.iter().flat_map(Change::sides).filter_map(Shown::as_term);
            let marked = sides().flat_map(|side| &side.highlights.redexes);
            let named = marked.chain(sides().map(|side| &side.term)).flat_map(Term::cells);
            self.notes.written.into_iter().chain(named).take(MOST_CELLS).collect()
        };
        for (cell, value) in cells.into_iter().filter_map(|cell| Some((cell, self.store.get(cell)?))) {
            let is_written = self.notes.written == Some(cell);
            let subject = Subject { role: is_written.then_some(Role::Result), ..subject(value) };
            view.cells.push(CellView { cell, contents: folder.show(subject)?, is_written });
        }
        view.folded_cells = self.store.len() - view.cells.len();
        Ok(())
    }

    fn show_update(&self, view: &mut StepView, folder: Folder) -> Result<(), Limit> {
        let shown = |module: &Rc<Module>| Shown::Declaration(Rc::new(Declaration::Module(Module::clone(module))));
        for Loaded { superseded, module } in &self.notes.loaded {
            view.exhibits.push(Exhibit::Loaded { superseded: superseded.as_ref().map(shown), module: shown(module) });
        }
        let most = folder.room.map_or(usize::MAX, |_| MOST_CONVERSIONS);
        for [old, new] in self.notes.converted.iter().take(most) {
            let (before, after) = (folder.show(subject(old))?, folder.show(subject(new))?);
            view.exhibits.push(Exhibit::Converted { before, after });
        }
        let unseen = self.notes.converted.len().saturating_sub(most) as u64;
        view.notes.extend((unseen > 0).then(|| format!("not shown: the last {}", counted(unseen, "conversion"))));
        Ok(())
    }
}

fn subject(value: &Value) -> Subject {
    Snapshot::from(Part::Value(value.clone())).into()
}

impl fmt::Debug for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Step");
        fields.field("number", &self.number).field("rule", &self.rule.name()).field("thread", &self.thread());
        fields.finish_non_exhaustive()
    }
}
