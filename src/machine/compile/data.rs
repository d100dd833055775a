//! Building tuples, constructed values and records.
//!
//! `Node (l, v, r)` is one object of three fields. A pair has no identity, so nothing can tell that from a
//! constructor that points to two nested pairs.

use super::{Compiler, Target};
use crate::machine::code::Meaning;
use crate::machine::instruction::{Address, Instruction, LabelId, Register};
use crate::machine::value::{Tag, Value};
use crate::syntax::{Head, Label, Op, Path, Shape, Term, Type};
use std::rc::Rc;

#[derive(Clone, Copy)]
pub(super) struct Constructor {
    pub tag: Tag,
    /// How many fields its argument takes.
    pub width: usize,
}

impl<'a> Compiler<'a> {
    pub(super) fn constructor(&mut self, path: &Path) -> Constructor {
        let argument = self.declared.constructors.get(path).and_then(|variant| variant.constructor.argument.as_ref());
        let width = argument.map_or(0, tuple_width);
        self.draft.constructors.extend((!self.is_direct()).then(|| path.clone()));
        let tag = self.code.symbols.constructors.get(path).copied().unwrap_or_else(|| {
            let is_abstract = self.declared.is_abstract(path);
            let size = width + usize::from(is_abstract && !self.is_direct());
            let meaning = Meaning::Constructor { path: path.clone(), width };
            let tag = self.code.new_tag(size, Address::HALT, meaning);
            self.code.symbols.constructors.insert(path.clone(), tag);
            tag
        });
        Constructor { tag, width }
    }

    pub(super) fn construct(&mut self, path: &Path, argument: Option<&'a Term>, target: Target) {
        let (spare, Constructor { tag, width }) = (self.draft.top, self.constructor(path));
        let mut fields = argument.map(|argument| self.spread(argument, width)).unwrap_or_default();
        if self.code.layout(tag).size as usize > width {
            self.emit(Instruction::Identity { to: self.draft.top });
            fields.push(self.claim(1));
        }
        self.make(tag, &fields, spare, target);
    }

    pub(super) fn record(&mut self, labels: &[Label], fields: &'a [Term], target: Target) {
        let spare = self.draft.top;
        let mut fields: Vec<_> = labels.iter().zip(fields).map(|(label, field)| (label, self.operand(field))).collect();
        if !labels.iter().any(|label| label.declaration().is_some()) {
            fields.sort();
        }
        let labels: Rc<[LabelId]> = fields.iter().map(|(label, _)| self.code.label(label)).collect();
        let tag = self.code.symbols.records.get(&labels).copied();
        let tag =
            tag.unwrap_or_else(|| self.code.new_tag(labels.len(), Address::HALT, Meaning::Record(labels.clone())));
        self.code.symbols.records.insert(labels, tag);
        self.make(tag, &fields.iter().map(|&(_, register)| register).collect::<Vec<_>>(), spare, target);
    }

    pub(super) fn make(&mut self, tag: Tag, fields: &[Register], spare: Register, target: Target) {
        match *fields {
            [] => self.deliver_constant(Value::atom(tag), target),
            [a] => self.produce(target, spare, |to| Instruction::Make1 { to, tag, fields: [a] }),
            [a, b] => self.produce(target, spare, |to| Instruction::Make2 { to, tag, fields: [a, b] }),
            [a, b, c] => self.produce(target, spare, |to| Instruction::Make3 { to, tag, fields: [a, b, c] }),
            [mut first, ..] => {
                if !first.row(fields.len()).eq(fields.iter().copied()) {
                    first = self.draft.top;
                    for &from in fields {
                        self.emit(Instruction::Move { to: self.draft.top, from });
                        self.claim(1);
                    }
                }
                self.produce(target, spare, |to| Instruction::Make { to, tag, first, size: fields.len() as u32 });
            }
        }
    }

    /// Evaluates a tuple into `width` registers. Pairs that are written out are never built.
    pub(super) fn spread(&mut self, tuple: &'a Term, width: usize) -> Vec<Register> {
        let (written, rest) = written_parts(tuple, width);
        let mut parts: Vec<Register> = written.into_iter().map(|part| self.operand(part)).collect();
        let rest = self.operand(rest);
        parts.extend(self.split(rest, width - parts.len()));
        parts
    }

    /// Takes a tuple apart into `width` new registers. A width of one is the tuple itself.
    pub(super) fn split(&mut self, tuple: Register, width: usize) -> Vec<Register> {
        let mut parts = vec![tuple];
        while parts.len() < width {
            let pair = parts.pop().unwrap_or(tuple);
            // A second half that is split again gives up its register.
            let to = if parts.is_empty() { self.draft.top } else { pair };
            self.emit(Instruction::Split { to, pair });
            self.draft.top = to;
            parts.extend(self.claim(2).row(2));
        }
        parts
    }

    /// Builds the tuple of some registers. The reverse of `split`.
    pub(super) fn gather(&mut self, first: &[Register], last: Register) -> Register {
        first.iter().rev().fold(last, |rest, &part| {
            self.emit(Instruction::Make2 { to: self.draft.top, tag: Tag::PAIR, fields: [part, rest] });
            self.claim(1)
        })
    }
}

/// The leading parts that a tuple writes out, fewer than `width`, and the rest of it.
pub(super) fn written_parts(tuple: &Term, width: usize) -> (Vec<&Term>, &Term) {
    let (mut parts, mut rest) = (Vec::new(), tuple);
    while let (Some((Op::Pair, [first, second])), true) = (rest.as_form(), parts.len() + 1 < width) {
        parts.push(first);
        rest = second;
    }
    (parts, rest)
}

/// 3 for `int * int * int`.
fn tuple_width(ty: &Type) -> usize {
    let tails = std::iter::successors(Some(ty), |ty| match ty.shape() {
        Shape::Apply(Head::Pair, halves) => halves.last(),
        _ => None,
    });
    tails.count()
}
