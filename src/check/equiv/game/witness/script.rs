//! The events of a play, sorted into the blocks of the context that makes it.

use super::super::knowledge::{Knowledge, Unfolded};
use super::super::play::{Access, Contrast, Difference, Ending, Event, Handle, Root};
use super::super::position::{Object, Position};
use super::super::symbol::Symbol;
use crate::check::solver::Polynomial;
use crate::engine::Value;
use crate::syntax::{Ident, Type, deep};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// What a reply gives the context.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    /// Of the call with this number. The terms themselves are the first.
    Result(usize),
    /// Of the callback with this number.
    Parameter(usize),
}

#[derive(Default)]
pub(super) struct Block<'a> {
    pub statements: Vec<Statement<'a>>,
    /// `None` if the play is over before it ends.
    pub end: Option<End<'a>>,
}

pub(super) enum End<'a> {
    Return(&'a Value),
    Raise(&'a Value),
}

pub(super) enum Statement<'a> {
    Call {
        /// With its argument; `None` for the hole.
        function: Option<(Handle, &'a Value)>,
        /// Its result is the exception that it raises.
        catches: bool,
        result: Subject,
        is_used: bool,
    },
    /// Names a part of the last reply.
    Keep(Handle, &'a Access),
    Make(Rc<Object>),
    Write(&'a Object, usize, &'a Value),
    Update,
    Probe(Probe<'a>),
}

pub(super) enum Probe<'a> {
    /// Prints that control has come here.
    Announce(String),
    Part(&'a Access, &'a Type, &'a Contrast),
}

/// Where the context has control.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Block(usize),
    /// It can only give a line.
    Input,
}

pub(super) struct Script<'a> {
    knowledge: &'a Knowledge,
    blocks: Vec<Block<'a>>,
    /// The blocks of each of the context's functions.
    callbacks: Vec<(Polynomial, Vec<usize>)>,
    /// The reply that each handle is a part of, and whether it is the whole.
    sources: BTreeMap<Handle, (Subject, bool)>,
    pub lines: Vec<&'a Value>,
    pub updates: Vec<(&'a Ident, &'a Value)>,
    /// Innermost last.
    open: Vec<Place>,
    made: BTreeSet<Handle>,
    calls: usize,
}

impl<'a> Script<'a> {
    pub fn of(position: &'a Position, difference: &'a Difference) -> Option<Script<'a>> {
        let (callbacks, sources, lines, updates, made) = Default::default();
        let (knowledge, blocks, open) = (&position.knowledge, vec![Block::default()], vec![Place::Block(0)]);
        let mut script = Script { knowledge, blocks, callbacks, sources, lines, updates, open, made, calls: 0 };
        script.call(None);
        position.play.events().into_iter().try_for_each(|event| script.add(event))?;
        match difference {
            Difference::Output => {}
            Difference::Part { access, ty, contrast } => {
                if matches!(access.root, Root::Reply) {
                    script.use_result();
                }
                script.push(Statement::Probe(Probe::Part(access, ty, contrast)));
            }
            Difference::Endings(endings) => script.announce(endings),
        }
        Some(script)
    }

    pub fn main(&self) -> &Block<'a> {
        &self.blocks[0]
    }

    pub fn callback(&self, number: &Polynomial) -> Option<(Subject, impl Iterator<Item = &Block<'a>>)> {
        let at = self.callbacks.iter().position(|(own, _)| own == number)?;
        Some((Subject::Parameter(at + 1), self.callbacks[at].1.iter().map(|&block| &self.blocks[block])))
    }

    /// The reply, if the handle stands for the whole of one.
    pub fn alias(&self, handle: Handle) -> Option<Subject> {
        self.sources.get(&handle).filter(|(_, is_whole)| *is_whole).map(|(subject, _)| *subject)
    }

    pub fn parts_of(&self, subject: Subject) -> impl Iterator<Item = Handle> {
        self.sources.iter().filter(move |(_, (own, _))| *own == subject).map(|(handle, _)| *handle)
    }

    fn block(&mut self) -> Option<&mut Block<'a>> {
        let Place::Block(index) = *self.open.last()? else { return None };
        self.blocks.get_mut(index)
    }

    fn push(&mut self, statement: Statement<'a>) {
        if let Some(block) = self.block() {
            block.statements.push(statement);
        }
    }

    fn call(&mut self, function: Option<(Handle, &'a Value)>) {
        self.push(Statement::Call { function, catches: false, result: Subject::Result(self.calls), is_used: false });
        self.calls += 1;
    }

    /// The call that the innermost block made last.
    fn last_call(&mut self) -> Option<&mut Statement<'a>> {
        self.block()?.statements.iter_mut().rfind(|statement| matches!(statement, Statement::Call { .. }))
    }

    fn use_result(&mut self) {
        if let Some(Statement::Call { is_used, .. }) = self.last_call() {
            *is_used = true;
        }
    }

    fn enter_callback(&mut self, number: &Polynomial) -> Subject {
        let known = self.callbacks.iter().position(|(own, _)| own == number).unwrap_or(self.callbacks.len());
        self.callbacks.extend((known == self.callbacks.len()).then(|| (number.clone(), Vec::new())));
        self.callbacks[known].1.push(self.blocks.len());
        self.open.push(Place::Block(self.blocks.len()));
        self.blocks.push(Block::default());
        Subject::Parameter(known + 1)
    }

    fn add(&mut self, event: &'a Event) -> Option<()> {
        match event {
            Event::Call(function, argument) => {
                self.make_objects_in(argument);
                self.call(Some((*function, argument)));
            }
            Event::Return(value) | Event::Raise(value) => {
                self.make_objects_in(value);
                let is_return = matches!(event, Event::Return(_));
                match self.block() {
                    Some(block) => block.end = Some(if is_return { End::Return(value) } else { End::Raise(value) }),
                    None => self.lines.extend(is_return.then_some(value)),
                }
                self.open.pop();
            }
            Event::Write(object, cell, content) => {
                self.make_objects_in(content);
                self.push(Statement::Write(object, *cell, content));
            }
            Event::Update(name, value) => {
                self.updates.push((name, value));
                self.push(Statement::Update);
            }
            Event::Reply(ending, disclosed) => {
                let subject = match ending {
                    Ending::Call(number) => self.enter_callback(number),
                    Ending::Return | Ending::Raise => {
                        let Statement::Call { catches, result, .. } = self.last_call()? else { return None };
                        *catches = *ending == Ending::Raise;
                        *result
                    }
                    Ending::ReadLine | Ending::Loop => {
                        self.open.push(Place::Input);
                        return Some(());
                    }
                };
                for (handle, access) in disclosed {
                    if matches!(access.root, Root::Reply) {
                        self.sources.insert(*handle, (subject, access.steps.is_empty()));
                    }
                    self.push(Statement::Keep(*handle, access));
                }
            }
        }
        Some(())
    }

    /// Each object of the context's is made just before it is first handed over.
    fn make_objects_in(&mut self, value: &Value) {
        let unfolded = value.as_object::<Symbol>().and_then(|symbol| self.knowledge.unfolded(symbol));
        deep(|| match unfolded {
            Some(Unfolded::Data(data)) => {
                data.as_data().iter().flat_map(|data| &data.parts).for_each(|part| self.make_objects_in(part))
            }
            Some(Unfolded::Object(object)) if object.initial.is_some() && self.made.insert(object.handle) => {
                object.initial.iter().flatten().for_each(|part| self.make_objects_in(part));
                self.push(Statement::Make(object.clone()));
            }
            _ => {}
        })
    }

    /// The main block's own ending shows whether its last call returned or raised. Anywhere else that is printed.
    fn announce(&mut self, endings: &[Ending; 2]) {
        let (is_main, say) = (self.open.len() == 1, |text: &str| Statement::Probe(Probe::Announce(text.to_owned())));
        if is_main {
            self.use_result();
        } else if endings.contains(&Ending::Return) {
            self.push(say("returned"));
        } else if endings.contains(&Ending::Raise)
            && let Some(Statement::Call { catches, .. }) = self.last_call()
        {
            *catches = true;
            self.push(say("raised"));
        }
        for ending in endings {
            if let Ending::Call(number) = ending
                && let Subject::Parameter(callback) = self.enter_callback(number)
            {
                self.push(say(&format!("called {callback}")));
            }
        }
    }
}
