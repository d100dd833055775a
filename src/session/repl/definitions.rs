//! The definitions so far.
//!
//! A session means exactly the program that its definitions make, in order, around the newest input. So marks, updates
//! and a change of strategy need no rules of their own here: each input runs the definitions again, in silence. It leaves
//! out those that it cannot observe, and a slow one whose result is plain data is replaced by that result.

use super::phrase::{Frames, unit};
use crate::engine::{Fidelity, Strategy};
use crate::extension::Extensions;
use crate::extension::io::Feed;
use crate::program::Program;
use crate::run::engine::Driver;
use crate::run::{Options, Stepper};
use crate::syntax::parse::TopLevel;
use crate::syntax::{Body, Declaration, Declared, Name, Parsed, Result, Severity, Syntax, Term};
use std::collections::BTreeSet;
use std::rc::Rc;

#[derive(Clone, Default)]
pub(super) struct Definitions {
    pub syntax: Syntax,
    /// What the names mean, in OCaml.
    pub top_level: Option<Rc<TopLevel>>,
    untyped: bool,
    extensions: Extensions,
    declarations: Vec<Declaration>,
    entries: Vec<Rc<Entry>>,
}

/// An input that later ones may depend on.
pub(super) struct Entry {
    pub frames: Frames,
    /// The same bindings with their results written out, for a program that cannot rebind.
    pub evaluated: Option<Frames>,
    pub uses_store: bool,
    /// What `read_line` gave it.
    pub lines: Vec<String>,
}

/// An input within the definitions that it needs.
pub(super) struct Prepared {
    pub program: Program,
    /// How many of the outer frames of its term are the session's.
    depth: usize,
    /// What `read_line` gives those.
    lines: Vec<String>,
}

impl Definitions {
    pub fn new(untyped: bool, extensions: Extensions) -> Definitions {
        Definitions { untyped, extensions, ..Definitions::default() }
    }

    /// With nothing defined.
    pub fn reset(&self) -> Definitions {
        Definitions { syntax: self.syntax, ..Definitions::new(self.untyped, self.extensions.clone()) }
    }

    pub fn is_empty(&self) -> bool {
        self.declarations.is_empty() && self.entries.iter().all(|entry| entry.frames.0.is_empty())
    }

    /// Each declaration takes the place of an earlier one of its name. The definitions that then no longer check are
    /// forgotten, and this gives their names.
    pub fn declare(&mut self, declarations: &[Declaration]) -> Vec<Name> {
        let count = self.declarations.len() + declarations.len();
        self.declarations.retain(|old| !declarations.iter().any(|new| has_same_name(old, new)));
        self.declarations.extend_from_slice(declarations);
        let mut forgotten = Vec::new();
        if self.declarations.len() < count {
            let nothing = Parsed {
                declarations: Vec::new(),
                body: Body::Expression(unit()),
                updates: Vec::new(),
                top_level: None,
            };
            for entry in std::mem::take(&mut self.entries) {
                // What used a forgotten name must not come to mean an older one of the same spelling.
                let is_orphan = entry.frames.around(unit()).free_names().iter().any(|name| forgotten.contains(name));
                self.entries.push(entry.clone());
                if is_orphan || self.within(self.all(), false, &nothing).and_then(|all| self.checked(all)).is_err() {
                    self.entries.pop();
                    forgotten.extend(entry.frames.names().cloned());
                } else {
                    forgotten.retain(|name| entry.frames.names().all(|own| own != name));
                }
            }
        }
        forgotten
    }

    pub fn add(&mut self, entry: Entry) {
        self.entries.push(Rc::new(entry));
    }

    pub fn prepare(&self, input: &Parsed) -> Result<Prepared> {
        let mut session = self.clone();
        session.declare(&input.declarations);
        self.checked(match &input.body {
            Body::Threads(_) => session.within(Vec::new(), false, input)?,
            // Rebinding can observe any binder, and a misspelt name may be near any.
            Body::Expression(term) => match session.within(session.needed_by(term), true, input) {
                Ok(prepared) if !prepared.program.can_rebind() => prepared,
                _ => session.within(session.all(), false, input)?,
            },
        })
    }

    /// With `is_quick`, an entry that has been evaluated is not run again.
    fn within(&self, entries: Vec<&Entry>, is_quick: bool, input: &Parsed) -> Result<Prepared> {
        let (mut frames, mut lines) = (Frames::default(), Vec::new());
        for entry in entries {
            let evaluated = entry.evaluated.as_ref().filter(|_| is_quick);
            frames.0.extend_from_slice(&evaluated.unwrap_or(&entry.frames).0);
            lines.extend(entry.lines.iter().filter(|_| evaluated.is_none()).cloned());
        }
        let top_level = input.top_level.clone().or_else(|| self.top_level.clone());
        let mut declared = Declared { top_level, ..Declared::new(self.syntax) };
        self.extensions.declare(&mut declared)?;
        let declared = declared.declare(&self.declarations)?;
        let body = input.body.try_map(|term| declared.resolver().term(&frames.around(term.clone())))?;
        let program = Program {
            declared,
            body,
            updates: input.updates.clone(),
            types: None,
            extensions: self.extensions.clone(),
        };
        Ok(Prepared { program, depth: frames.0.len(), lines })
    }

    fn checked(&self, prepared: Prepared) -> Result<Prepared> {
        Ok(if self.untyped { prepared } else { Prepared { program: prepared.program.checked()?, ..prepared } })
    }

    fn all(&self) -> Vec<&Entry> {
        self.entries.iter().map(Rc::as_ref).collect()
    }

    fn needed_by(&self, term: &Term) -> Vec<&Entry> {
        let (mut wanted, mut needed): (BTreeSet<Name>, _) = (term.free_names(), Vec::new());
        for entry in self.entries.iter().rev() {
            if entry.frames.names().filter(|name| wanted.remove(name)).count() > 0 || entry.uses_store {
                wanted.extend(entry.evaluated.as_ref().unwrap_or(&entry.frames).around(unit()).free_names());
                needed.push(entry.as_ref());
            }
        }
        needed.reverse();
        needed
    }
}

impl Prepared {
    /// A run of the program that is past the session's definitions, where the input begins.
    pub fn start(&self, strategy: Rc<dyn Strategy>, options: &Options, fidelity: Fidelity) -> Result<Driver<Stepper>> {
        let mut run = self.program.driver(strategy.clone(), options, fidelity);
        let Some(term) = self.program.term() else { return Ok(run) };
        let body = Body::Expression(Frames::split(term, self.depth).0.around(unit()));
        let mut again = Options { input: Feed::of(self.lines.clone()), ..options.clone() };
        again.limits.steps = None;
        let alone = Program { body, updates: Vec::new(), ..self.program.clone() }.run(strategy.clone(), &again);
        if let Some(error) = alone.outcome.diagnostic() {
            let headline = format!("an earlier definition fails at {} time", strategy.name());
            return Err(match error.severity() {
                Severity::Limit => error,
                severity => error.because(severity, &headline).help("`:reset` forgets the definitions"),
            });
        }
        let updates = std::mem::take(&mut run.engine.configuration.updates);
        run.runner.count_afresh(None);
        run.engine.configuration.world.input = again.input;
        while run.runner.steps() < alone.steps && run.advance(alone.steps - run.runner.steps()).is_none() {
            run.events.clear();
        }
        run.runner.count_afresh(options.limits.steps);
        let configuration = &mut run.engine.configuration;
        configuration.updates = updates;
        (configuration.world.input, configuration.world.notes.uses_store) = (options.input.clone(), false);
        Ok(run)
    }
}

fn has_same_name(old: &Declaration, new: &Declaration) -> bool {
    match (old, new) {
        (Declaration::Channel(old), Declaration::Channel(new)) => old.name == new.name,
        (Declaration::Type(old), Declaration::Type(new)) => old.path == new.path,
        (Declaration::Exception(old), Declaration::Exception(new)) => old.path == new.path,
        (Declaration::Module(old), Declaration::Module(new)) => old.id == new.id,
        _ => false,
    }
}
