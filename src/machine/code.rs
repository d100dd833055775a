//! A compiled program: its instructions, and the tables that give them meaning.

use super::instruction::{Address, Instruction, LabelId, MemberId, Register};
use super::value::{Tag, Value};
use crate::syntax::{Constant, Label, ModuleId, Owner, Path, Span};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone)]
pub(crate) struct Code {
    pub(super) instructions: Vec<Instruction>,
    /// One for each instruction.
    pub(super) notes: Vec<Note>,
    /// In the order of their addresses.
    pub(super) routines: Vec<Routine>,
    /// One for each tag.
    pub(super) layouts: Vec<Layout>,
    pub(super) literals: Vec<Constant>,
    pub(super) labels: Vec<Label>,
    pub(super) symbols: Symbols,
    pub(super) main: Address,
    /// The most registers that any frame uses.
    pub(super) widest_frame: usize,
    pub(super) mode: Mode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// Known functions are called directly, with all their arguments at once and their tuples in registers.
    Direct,
    /// A module may be replaced. Each use of a variable reads a register, so that what is live can be read off the
    /// code, and each step of the calculus is charged to an instruction, so that a conversion's budget is exact.
    Replaceable,
}

/// What the emulator needs of an instruction only now and then.
#[derive(Clone, Default)]
pub(super) struct Note {
    /// The registers below this one hold values as the instruction starts. The rest hold nothing.
    pub top: Register,
    pub rebuilding: Option<Box<Rebuilding>>,
    /// The construct-time steps that the instruction stands for, in `Mode::Replaceable`.
    pub steps: u32,
    pub span: Span,
}

/// How far a tail call has got with the callee's frame. Only a display of the state needs this.
#[derive(Clone)]
pub(super) struct Rebuilding {
    pub written: Vec<Register>,
    /// Those that hold the link.
    pub links: Vec<Register>,
}

/// The code of one function, field or program.
#[derive(Clone)]
pub(super) struct Routine {
    pub name: String,
    pub start: Address,
    pub end: Address,
    pub link: Register,
    pub span: Span,
    /// The module in whose text it stands.
    pub module: Option<ModuleId>,
    /// Those that it builds or matches.
    pub constructors: Vec<Path>,
}

#[derive(Clone)]
pub(super) struct Layout {
    /// In words.
    pub size: u32,
    /// Where a closure is entered.
    pub entry: Address,
    pub meaning: Meaning,
}

#[derive(Clone)]
pub(super) enum Meaning {
    /// One of the tags that `Tag` names.
    Builtin(&'static str),
    /// An argument declared as a tuple lies in the object itself, as `width` fields. An identity may follow them.
    Constructor { path: Path, width: usize },
    /// The fields follow the order of the labels, which are sorted unless the type is declared.
    Record(Rc<[LabelId]>),
    /// The fields are what the function captures.
    Closure,
}

/// What names mean. A rejected replacement puts them back.
#[derive(Clone, Default)]
pub(super) struct Symbols {
    pub constructors: FxHashMap<Path, Tag>,
    pub records: FxHashMap<Rc<[LabelId]>, Tag>,
    pub labels: FxHashMap<Label, LabelId>,
    pub member_ids: FxHashMap<Path, MemberId>,
    pub members: Vec<Member>,
}

#[derive(Clone)]
pub(super) struct Member {
    pub path: Path,
    /// The same field, under its versioned name.
    pub field: MemberId,
    /// The code that builds the field's value.
    pub entry: Address,
}

/// The names and sizes of the tags that `Tag` names, in their order.
const BUILTIN: [(&str, u32); 11] = [
    ("moved", 0),
    ("boxed", 0),
    ("literal", 0),
    ("()", 0),
    ("false", 0),
    ("true", 0),
    ("[]", 0),
    ("cons", 2),
    ("pair", 2),
    ("ref", 1),
    ("char", 0),
];

impl Code {
    pub(super) fn new(mode: Mode) -> Code {
        let builtin = |(name, size)| Layout { size, entry: Address::HALT, meaning: Meaning::Builtin(name) };
        let halt = Routine {
            name: "exit".into(),
            start: Address::HALT,
            end: Address(1),
            link: Register(1),
            span: Span::default(),
            module: None,
            constructors: Vec::new(),
        };
        Code {
            instructions: vec![Instruction::Halt],
            notes: vec![Note { top: Register(1), ..Note::default() }],
            routines: vec![halt],
            layouts: BUILTIN.map(builtin).into(),
            literals: Vec::new(),
            labels: Vec::new(),
            symbols: Symbols::default(),
            main: Address::HALT,
            widest_frame: 0,
            mode,
        }
    }

    pub(super) fn layout(&self, tag: Tag) -> &Layout {
        &self.layouts[tag.index()]
    }

    pub(super) fn new_tag(&mut self, size: usize, entry: Address, meaning: Meaning) -> Tag {
        self.layouts.push(Layout { size: size as u32, entry, meaning });
        Tag::numbered(self.layouts.len() - 1)
    }

    pub(super) fn routine_at(&self, address: Address) -> &Routine {
        &self.routines[self.routines.partition_point(|routine| routine.start <= address) - 1]
    }

    pub(super) fn constant(&mut self, constant: &Constant) -> Value {
        immediate(constant).unwrap_or_else(|| {
            self.literals.push(constant.clone());
            Value::object(Tag::LITERAL, self.literals.len() - 1)
        })
    }

    pub(super) fn label(&mut self, label: &Label) -> LabelId {
        *self.symbols.labels.entry(label.clone()).or_insert_with(|| {
            self.labels.push(label.clone());
            LabelId(self.labels.len() as u32 - 1)
        })
    }

    /// Makes the replacement whose code starts here the newest version, for its own code and for all other.
    pub(super) fn promote_incoming(&mut self, start: Address) {
        let incoming = self.symbols.member_ids.extract_if(|path, _| matches!(path.owner, Owner::Incoming(_)));
        let mut newest = FxHashMap::default();
        for (path, id) in incoming.collect::<Vec<_>>() {
            let (path, member) = (path.arrived(), self.symbols.members[id.0 as usize].clone());
            let promoted = self.member(&path);
            self.symbols.members[promoted.0 as usize] = Member { path, ..member };
            newest.insert(id.0, promoted);
        }
        for instruction in &mut self.instructions[start.index()..] {
            if let Instruction::Member { member, .. } = instruction {
                *member = newest.get(&member.0).copied().unwrap_or(*member);
            }
        }
    }

    pub(super) fn member(&mut self, path: &Path) -> MemberId {
        let Symbols { member_ids, members, .. } = &mut self.symbols;
        *member_ids.entry(path.clone()).or_insert_with(|| {
            let id = MemberId(members.len() as u32);
            members.push(Member { path: path.clone(), field: id, entry: Address::HALT });
            id
        })
    }
}

/// The constant as a word, unless it is a string or a large integer.
pub(super) fn immediate(constant: &Constant) -> Option<Value> {
    match constant {
        Constant::Unit => Some(Value::UNIT),
        Constant::Bool(truth) => Some(Value::atom(Tag::of_bool(*truth))),
        Constant::Int(number) => Value::integer(*number),
        Constant::Char(byte) => Some(Value::object(Tag::CHAR, usize::from(*byte))),
        Constant::Big(_) | Constant::Text(_) => None,
    }
}
