//! Instructions as text.
//!
//! ```text
//! fib:
//!     1  jump 3 if r0 >= 2      1:20  n < 2
//!     2  return r0              1:31  n
//! ```

use super::code::{Code, Meaning};
use super::instruction::{Address, Instruction, Register};
use super::value::{Tag, Value};
use crate::syntax::{Source, Span, abridged, printable};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The most characters of source beside an instruction, and of a literal in one.
const EXCERPT: usize = 48;

/// The instructions of one function, field or program.
pub(crate) struct Section {
    pub name: String,
    pub lines: Vec<Line>,
}

pub(crate) struct Line {
    pub address: usize,
    pub instruction: String,
    pub origin: Option<Origin>,
}

/// The source that an instruction comes from.
#[derive(PartialEq)]
pub(crate) struct Origin {
    pub line: usize,
    /// Its start, on one line.
    pub excerpt: String,
}

/// Finds lines without counting from the start of the source each time.
#[derive(Default)]
struct Lines(FxHashMap<*const Source, Vec<usize>>);

impl Lines {
    fn origin(&mut self, span: &Span) -> Option<Origin> {
        let source = span.source()?;
        let breaks = self.0.entry(Arc::as_ptr(source));
        let breaks = breaks.or_insert_with(|| source.text.match_indices('\n').map(|(offset, _)| offset).collect());
        let start: String = span.text().chars().take(4 * EXCERPT).collect();
        let words = start.split_whitespace().collect::<Vec<_>>().join(" ");
        let line = 1 + breaks.partition_point(|&offset| offset < span.range().start);
        Some(Origin { line, excerpt: printable(&abridged(&words, EXCERPT)).into_owned() })
    }
}

impl Code {
    pub fn listing(&self) -> impl Iterator<Item = Section> {
        let mut lines = Lines::default();
        self.routines.iter().map(move |routine| {
            let line = |address: usize| Line {
                address,
                instruction: self.describe(Address(address as u32)),
                origin: lines.origin(&self.notes[address].span),
            };
            Section {
                name: routine.name.clone(),
                lines: (routine.start.index()..routine.end.index()).map(line).collect(),
            }
        })
    }

    pub(super) fn describe(&self, address: Address) -> String {
        use Instruction::*;
        let make = |to, tag, fields: &[Register]| {
            let fields: Vec<String> = fields.iter().map(Register::to_string).collect();
            format!("{to} = new {} ({})", self.tag_name(tag), fields.join(", "))
        };
        let open = |to, object, tag, size, target| match size {
            0 => format!("jump {target} unless {object} is {}", self.tag_name(tag)),
            _ => format!("{} = open {} {object}, or jump {target}", row(to, size), self.tag_name(tag)),
        };
        match self.instructions[address.index()] {
            Move { to, from } => format!("{to} = {from}"),
            Constant { to, value } => format!("{to} = {}", self.constant_name(value)),
            Add { to, left, right } => format!("{to} = {left} + {right}"),
            AddSmall { to, left, right: right @ ..0 } => format!("{to} = {left} - {}", right.unsigned_abs()),
            AddSmall { to, left, right } => format!("{to} = {left} + {right}"),
            Subtract { to, left, right } => format!("{to} = {left} - {right}"),
            Multiply { to, left, right } => format!("{to} = {left} * {right}"),
            Divide { to, left, right } => format!("{to} = {left} / {right}"),
            Remainder { to, left, right } => format!("{to} = {left} % {right}"),
            Join { to, left, right } => format!("{to} = {left} ++ {right}"),
            Jump { target } => format!("jump {}", self.place_name(target)),
            MoveAndJump { to, from, target } => format!("{to} = {from}; jump {}", self.place_name(target)),
            IfLess { left, right, target } => format!("jump {target} if {left} < {right}"),
            IfNotLess { left, right, target } => format!("jump {target} if {left} >= {right}"),
            IfEqual { left, right, target } => format!("jump {target} if {left} = {right}"),
            IfNotEqual { left, right, target } => format!("jump {target} if {left} <> {right}"),
            IfLessSmall { left, right, target } => format!("jump {target} if {left} < {right}"),
            IfNotLessSmall { left, right, target } => format!("jump {target} if {left} >= {right}"),
            IfIs { left, right, target } => format!("jump {target} if {left} is {}", self.constant_name(right)),
            IfIsNot { left, right, target } => format!("jump {target} unless {left} is {}", self.constant_name(right)),
            Make1 { to, tag, fields } => make(to, tag, &fields),
            Make2 { to, tag, fields } => make(to, tag, &fields),
            Make3 { to, tag, fields } => make(to, tag, &fields),
            Make { to, tag, first, size } => format!("{to} = new {} ({})", self.tag_name(tag), row(first, size)),
            Sibling { to, from, tag } => format!("{to} = {from} as {}", self.tag_name(tag)),
            Primitive { to, function, first } => {
                format!("{to} = {} ({})", function.word(), row(first, function.operands() as u32))
            }
            Identity { to } => format!("{to} = new identity"),
            Open2 { to, object, tag, target } => open(to, object, tag, 2, target),
            Open3 { to, object, tag, target } => open(to, object, tag, 3, target),
            Open { to, object, tag, size, target } => open(to, object, tag, size, target),
            Split { to, pair } => format!("{} = split {pair}", row(to, 2)),
            Load { to, object, index } => format!("{to} = {object}[{index}]"),
            Select { to, record, label } => format!("{to} = {record}.{}", self.labels[label.0 as usize]),
            Store { cell, from } => format!("{cell}[0] = {from}"),
            Call { frame, link, target } => {
                format!("{frame} = call {} ({})", self.place_name(target), row(frame, link.0 - frame.0))
            }
            Apply { frame, function, argument } => format!("{frame} = apply {function} ({argument})"),
            TailApply { function, argument, .. } => format!("tail apply {function} ({argument})"),
            Member { frame, member } => format!("{frame} = field {}", self.symbols.members[member.0 as usize].path),
            Return { from, .. } => format!("return {from}"),
            Try { to, target } => format!("try; on an exception {to} = it, jump {target}"),
            EndTry => "end try".to_owned(),
            Raise { from } => format!("raise {from}"),
            RaiseAgain { from } => format!("raise {from} again"),
            NoMatch { subject } => format!("no arm fits {subject}"),
            Keep { field, from } => format!("keep {from} as {}", self.symbols.members[field.0 as usize].path),
            Library { to, function, argument } => format!("{to} = {} ({argument})", function.word()),
            Update { .. } => "update".to_owned(),
            Halt => "halt".to_owned(),
        }
    }

    /// A routine's entry goes by its name.
    fn place_name(&self, address: Address) -> String {
        match self.routine_at(address) {
            routine if routine.start == address => format!("{}@{address}", routine.name),
            _ => address.to_string(),
        }
    }

    pub(super) fn tag_name(&self, tag: Tag) -> String {
        let layout = self.layout(tag);
        match &layout.meaning {
            Meaning::Builtin(name) => (*name).to_owned(),
            Meaning::Constructor { path, .. } => path.to_string(),
            Meaning::Record(labels) => {
                let labels: Vec<&str> = labels.iter().map(|label| self.labels[label.0 as usize].as_ref()).collect();
                format!("{{{}}}", labels.join(", "))
            }
            Meaning::Closure => format!("<{}>", self.place_name(layout.entry)),
        }
    }

    /// A value that is not in the heap.
    pub(super) fn constant_name(&self, value: Value) -> String {
        match (value.tag(), value.as_integer()) {
            (Some(Tag::LITERAL), _) => abridged(&self.literals[value.address()].to_string(), EXCERPT).into_owned(),
            (Some(Tag::CHAR), _) => crate::syntax::Constant::Char(value.address() as u8).to_string(),
            (Some(tag), _) => self.tag_name(tag),
            (None, number) => number.unwrap_or_default().to_string(),
        }
    }
}

fn row(first: Register, count: u32) -> String {
    match count {
        0..=3 => first.row(count as usize).map(|register| register.to_string()).collect::<Vec<_>>().join(", "),
        _ => format!("{first} … {}", first.after(count as usize - 1)),
    }
}
