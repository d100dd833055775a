//! The machine's values and states, for people to read.

use super::Machine;
use super::code::Meaning;
use super::instruction::{Address, Register};
use super::value::{Tag, Value};
use crate::engine::runner::{Limit, MAX_TERM_NODES};
use crate::extension::compare::Object;
use crate::syntax::print::{self, View};
use crate::syntax::{Cell, Op, Path, abridged};
use std::collections::BTreeSet;

/// The most registers of a frame that a state shows: the last ones.
const SHOWN_REGISTERS: usize = 12;

/// A value, or the tuple that some fields of a constructor stand for.
#[derive(Clone, Copy)]
pub(super) enum Part<'a> {
    Whole(Value),
    Tuple(&'a [Value]),
}

impl Machine {
    pub(super) fn result(&self, value: Value) -> Result<String, Limit> {
        self.result_within(value, MAX_TERM_NODES).ok_or(Limit::Size)
    }

    /// The start of a result, for use inside a message.
    pub(super) fn brief(&self, value: Value) -> String {
        self.result_within(value, 1000).map_or_else(|| "…".to_owned(), |text| abridged(&text, 100).into_owned())
    }

    pub(super) fn result_within(&self, value: Value, most: u64) -> Option<String> {
        print::result(Part::Whole(value), &self.declared, most, |part| self.outside(part).0)
    }

    pub(super) fn outside<'a>(&'a self, part: &Part<'a>) -> (View<Part<'a>>, Option<Object>) {
        match *part {
            Part::Whole(value) | Part::Tuple(&[value]) => {
                let has_fields = !self.heap.fields(value, &self.code.layouts).is_empty();
                (self.view(value), has_fields.then(|| Object::At(value.address())))
            }
            Part::Tuple([first, rest @ ..]) => {
                (View::Data(Op::Pair, vec![Part::Whole(*first), Part::Tuple(rest)]), None)
            }
            Part::Tuple([]) => (self.view(Value::UNIT), None),
        }
    }

    fn view(&self, value: Value) -> View<Part<'_>> {
        if let Some(constant) = self.constant_of(value) {
            return View::Const(constant);
        }
        let (tag, fields) = (value.tag().unwrap_or(Tag::UNIT), self.heap.fields(value, &self.code.layouts));
        let op = match (&self.code.layout(tag).meaning, tag) {
            (Meaning::Closure, _) => return View::Function,
            (Meaning::Constructor { path, width }, _) => {
                let argument = fields.get(..*width).filter(|fields| !fields.is_empty()).map(Part::Tuple);
                return View::Data(Op::Construct(path.clone(), None), argument.into_iter().collect());
            }
            (Meaning::Record(labels), _) => {
                Op::Record(labels.iter().map(|label| self.code.labels[label.0 as usize].clone()).collect())
            }
            (_, Tag::NIL) => Op::Nil,
            (_, Tag::CONS) => Op::Cons,
            (_, Tag::PAIR) => Op::Pair,
            _ => Op::Cell(Cell(value.address())),
        };
        View::Data(op, fields.iter().copied().map(Part::Whole).collect())
    }

    pub(super) fn constructor_of(&self, value: Value) -> Option<&Path> {
        match &self.code.layout(value.tag()?).meaning {
            Meaning::Constructor { path, .. } => Some(path),
            _ => None,
        }
    }

    /// The name and the contents of each register in use.
    pub(super) fn registers(&self) -> Vec<(String, String)> {
        let next = self.position.next;
        let (routine, note) = (self.code.routine_at(next), &self.code.notes[next.index()]);
        let first = note.top.index().saturating_sub(SHOWN_REGISTERS);
        let mut shown: BTreeSet<Register> = Register(0).after(first).row(note.top.index() - first).collect();
        shown.extend(note.rebuilding.iter().flat_map(|rebuilding| &rebuilding.written));
        let links =
            note.rebuilding.as_ref().map_or(std::slice::from_ref(&routine.link), |rebuilding| &rebuilding.links);
        let contents = |register: Register| match self.register(register) {
            link if links.contains(&register) => match link.link().resume {
                Address::HALT => "↩exit".to_owned(),
                resume => format!("↩{resume}"),
            },
            value => self.sketch(value),
        };
        shown.into_iter().map(|register| (register.to_string(), contents(register))).collect()
    }

    /// A value in a few characters. A closure goes by its function, and a cell by its address.
    fn sketch(&self, value: Value) -> String {
        let Some(tag) = value.tag() else { return self.code.constant_name(value) };
        let text = match (&self.code.layout(tag).meaning, tag) {
            (Meaning::Closure, _) => return self.code.tag_name(tag),
            (_, Tag::CELL) => None,
            _ if self.constructor_of(value).is_some_and(|path| self.declared.is_abstract(path)) => None,
            _ => self.result_within(value, 40),
        };
        text.map_or_else(
            || format!("{}@{}", self.code.tag_name(tag), value.address()),
            |text| abridged(&text, 32).into(),
        )
    }
}
