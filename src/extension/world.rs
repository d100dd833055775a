//! What all the threads of a run share.

use super::io::Feed;
use super::{Extensions, Store, free, store};
use crate::engine::runner::Cancel;
use crate::engine::{Bind, Binding, Code, Compiler, Fidelity, Forms, Link, Policy, Strategy, Thread, Timestamp, Value};
use crate::memory::{self, Charge, Exhausted};
use crate::syntax::{
    Cell, Constant, Declared, Diagnostic, Ident, Kind, Library, Name, Op, Path, Tag, Term, ThreadName,
};
use crate::syntax::{Module, escaped_length, stdlib::Defined};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone)]
pub(crate) struct World {
    pub strategy: Rc<dyn Strategy>,
    pub policy: Policy,
    pub declared: Rc<Declared>,
    /// If not, rebinding goes by name alone, and updates are not type-checked.
    pub typed: bool,
    pub rebind: Rebind,
    /// For a step that runs code of its own.
    pub cancel: Cancel,
    pub extensions: Extensions,
    pub store: Store,
    /// The lines of `read_line`.
    pub input: Feed<String>,
    pub has_asked_for_input: bool,
    /// The thread that is moving.
    pub thread: ThreadName,
    /// For whoever drives the run to take away.
    pub events: Vec<Event>,
    pub notes: Notes,
    /// The free variables of an open program, which any code may mention.
    pub(super) free: Rc<[Link]>,
    /// The steps of forms so far, but for those that a shortcut took. No instantiation is among them.
    pub contractions: u64,
    /// The driver is to have control before the next step.
    pub(super) is_paused: bool,
    /// The values of the fields that have been looked up since the last update.
    pub(super) fields: FxHashMap<Path, Value>,
    /// The functions of the library that have been called.
    pub(super) definitions: FxHashMap<Defined, Value>,
}

/// Which of the names above the mark a package records, and so needs wherever it is unmarshalled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rebind {
    /// Every one, used or not, as in the paper; but a name that starts with `_` only if it is used.
    #[default]
    All,
    /// Only those that it uses.
    Used,
}

/// Something that a step did outside the term.
#[derive(Clone)]
pub(crate) enum Event {
    Printed {
        thread: ThreadName,
        text: String,
        _held: Charge,
    },
    /// Output that need not be text, or whole lines.
    Wrote {
        thread: ThreadName,
        bytes: Vec<u8>,
        _held: Charge,
    },
    Warning(Diagnostic),
    /// A package left on a channel that is connected to a file.
    Sent {
        channel: Ident,
        package: super::io::Parcel,
    },
}

impl Event {
    /// A line that is kept counts against the memory limit, with room to copy it into a report and write that out.
    fn printed(thread: ThreadName, text: &str) -> Result<Event, Exhausted> {
        let _held = Charge::new(4 * (size_of::<Event>() + escaped_length(text.as_bytes())));
        memory::check().map(|()| Event::Printed { thread, text: text.to_owned(), _held })
    }

    pub fn wrote(thread: ThreadName, bytes: Vec<u8>) -> Event {
        let lines = 1 + bytes.iter().filter(|&&byte| byte == b'\n').count();
        Event::Wrote { _held: Charge::new(4 * (lines * size_of::<Event>() + escaped_length(&bytes))), thread, bytes }
    }

    /// What a thread has written, if that is what happened.
    pub fn output(&self) -> Option<(&ThreadName, Vec<u8>)> {
        match self {
            Event::Printed { thread, text, .. } => Some((thread, [text.as_bytes(), b"\n"].concat())),
            Event::Wrote { thread, bytes, .. } => Some((thread, bytes.clone())),
            Event::Warning(_) | Event::Sent { .. } => None,
        }
    }

    /// What a call of the library writes.
    pub fn of_call(thread: &ThreadName, function: Library, argument: &Constant) -> Result<Option<Event>, Exhausted> {
        let Constant::Text(text) = argument else { return Ok(None) };
        memory::check_room(text.len())?;
        match (function, text.as_str()) {
            (Library::Print, Some(line)) => Event::printed(thread.clone(), line).map(Some),
            (Library::Print, None) => Ok(Some(Event::wrote(thread.clone(), [&text[..], b"\n"].concat()))),
            _ => Ok((!text.is_empty()).then(|| Event::wrote(thread.clone(), text.to_vec()))),
        }
    }
}

/// What a step has to say to someone watching.
#[derive(Clone, Default)]
pub(crate) struct Notes {
    /// Lines are written only if this is set.
    pub wanted: bool,
    pub lines: Vec<String>,
    /// The label of a library call or its return.
    pub label: Option<String>,
    /// The binder that an update changed: in the term before, and in the term after.
    pub updated: Option<[Name; 2]>,
    /// Which calculus has the rule, where several have one of its name.
    pub calculus: Option<&'static str>,

    /// The binders that an `unmarshal` linked the names of its package to, or the name that had none to fit it.
    pub rebound: Option<Result<Vec<Binding>, Ident>>,
    /// The cell that was made or written.
    pub written: Option<Cell>,
    /// A cell was made, read or written.
    pub uses_store: bool,
    pub loaded: Vec<Loaded>,
    /// Each value that a replacement converted, and what it became.
    pub converted: Vec<[Value; 2]>,
}

/// A version that an update has brought.
#[derive(Clone)]
pub(crate) struct Loaded {
    /// The newest until then.
    pub superseded: Option<Rc<Module>>,
    pub module: Rc<Module>,
}

impl World {
    pub fn new(strategy: Rc<dyn Strategy>, fidelity: Fidelity, declared: Declared) -> World {
        World {
            policy: Policy::new(&*strategy, fidelity),
            strategy,
            free: free::links(&declared),
            declared: Rc::new(declared),
            typed: true,
            rebind: Rebind::All,
            cancel: Cancel::default(),
            extensions: Extensions::default(),
            store: Store::default(),
            input: Feed::default(),
            has_asked_for_input: false,
            thread: "main".into(),
            events: Vec::new(),
            notes: Notes::default(),
            contractions: 0,
            is_paused: false,
            definitions: FxHashMap::default(),
            fields: FxHashMap::default(),
        }
    }

    pub fn note(&mut self, line: impl FnOnce(&mut World) -> String) {
        if self.notes.wanted {
            let line = line(self);
            self.notes.lines.push(line);
        }
    }

    pub fn compiler(&self) -> Compiler<'_> {
        Compiler::new(self, &*self.strategy, &self.declared)
    }

    /// The code of a term whose free variables are the library's or the program's, or among `links`.
    pub fn compile(&self, term: &Term, links: &[Link]) -> (Code, Binding) {
        let mut values = Vec::new();
        let term = self.without_values(&self.declared.runnable(term), false, &mut values);
        self.compiler().link(&term, links.iter().chain(&values).chain(&*self.free))
    }

    /// Puts a variable in the place of each cell, each package, and each value with an identity inside a function.
    /// Those go into the bindings, and never into code, since `marshal` and `replace` look for them only there.
    fn without_values(&self, term: &Term, is_in_function: bool, values: &mut Vec<Link>) -> Term {
        term.rewrite(&mut |part| {
            let value = match (part.kind(), part.as_form()) {
                (Kind::Marshalled(_), _) => self.load(part),
                (_, Some((Op::Cell(cell), _))) => store::reference(*cell),
                (_, Some((Op::Construct(_, Some(_)), _))) if is_in_function => {
                    let is_closed = part.is_value() && part.free_names().iter().all(|name| name.tag == Tag::Library);
                    match is_closed.then(|| self.value_of(part, &[])).flatten() {
                        Some(value) => value.collapsed(),
                        None => return Some(self.without_values(part, false, values)),
                    }
                }
                (Kind::Lambda { .. }, _) if !is_in_function => return Some(self.without_values(part, true, values)),
                _ => return None,
            };
            let name = Name { ident: "@".into(), tag: Tag::Running(Timestamp::next().0) };
            values.push(Link::substituting(name.clone(), value));
            Some(Term::new(Kind::Var(name), part.span().clone()))
        })
    }

    pub fn start(&self, term: &Term, links: &[Link]) -> Thread {
        let (code, env) = self.compile(term, links);
        Thread::new(code, env, self.policy)
    }

    /// Takes a term that is a value at destruct time as that value, whatever the strategy.
    pub fn value_of(&self, term: &Term, links: &[Link]) -> Option<Value> {
        let (code, env) = self.compile(term, links);
        let mut thread =
            Thread::new(code, env, Policy { variables_are_values: true, bind: Bind::Frame, ..self.policy });
        thread.refocus(self);
        thread.result().cloned()
    }
}
