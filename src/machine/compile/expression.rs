//! The code for each kind of term.

use super::{Binding, Compiler, Place, Target};
use crate::machine::instruction::{Instruction, Register};
use crate::machine::value::{Tag, Value};
use crate::syntax::{Binder, Form, Kind, Library, Name, Op, Prim, Term, deep};
use std::fmt::Display;
use std::rc::Rc;

impl<'a> Compiler<'a> {
    /// Leaves `top` as it found it.
    pub(super) fn term(&mut self, term: &'a Term, target: Target) {
        self.at(term, |compiler| match (compiler.binding_of(term), term.kind()) {
            (Some(binding), _) => compiler.fetch(binding.place, target),
            (_, Kind::Lambda { .. }) => drop(compiler.function(term, &"fun", Some(target))),
            (_, Kind::Let { binder, bound, body }) => compiler.bind(binder, bound, body, target),
            (_, Kind::LetRec { functions, body }) => {
                compiler.recursive(functions);
                compiler.charge();
                compiler.term(body, target);
                functions.iter().for_each(|it| compiler.scope.pop(&it.binder.name));
            }
            (_, Kind::Form(form)) => compiler.form(term, form, target),
            // `support` lets no other kind through.
            _ => compiler.emit(Instruction::Halt),
        });
    }

    /// Compiles something as the code of `term`, and then frees the registers that it took.
    pub(super) fn at(&mut self, term: &Term, compile: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.draft.span, term.span().clone());
        deep(|| self.scoped(compile));
        self.draft.span = outer;
    }

    /// What the term stands for, if it needs no evaluation.
    pub(super) fn binding_of(&mut self, term: &'a Term) -> Option<Binding> {
        let value = match term.kind() {
            Kind::Var(name) => match self.scope.get(name) {
                Some(binding) => return Some(binding.clone()),
                None => return Some(self.library_function(Library::of(name)?)),
            },
            Kind::Const(constant) => self.code.constant(constant),
            Kind::Form(Form { op: Op::Nil, .. }) => Value::atom(Tag::NIL),
            Kind::Form(Form { op: Op::Construct(path, _), operands, .. }) if operands.is_empty() => {
                let tag = self.constructor(path).tag;
                (self.code.layout(tag).size == 0).then(|| Value::atom(tag))?
            }
            Kind::Form(Form { op: Op::Member(path), .. }) => {
                return self.fields.get(&self.declared.module(&path.owner)?.id.path(&path.name)).cloned();
            }
            _ => return None,
        };
        Some(Place::Static(value).into())
    }

    pub(super) fn fetch(&mut self, place: Place, target: Target) {
        match place {
            // Even a move to the same register shows that the variable is live.
            Place::Register(from) if target == Target::Into(from) && !self.is_direct() => {
                self.emit(Instruction::Move { to: from, from })
            }
            Place::Register(from) => self.deliver(from, target),
            Place::Static(value) => self.deliver_constant(value, target),
            Place::Sibling(tag) => {
                let from = self.draft.link.after(1);
                self.produce(target, self.draft.top, |to| Instruction::Sibling { to, from, tag });
            }
            Place::Captured(index) => {
                let object = self.draft.link.after(1);
                self.produce(target, self.draft.top, |to| Instruction::Load { to, object, index });
            }
        }
    }

    /// Evaluates the term into a new register.
    pub(super) fn push(&mut self, term: &'a Term) -> Register {
        self.term(term, Target::Into(self.draft.top));
        self.claim(1)
    }

    /// The same, but a function gets a name in the listing.
    pub(super) fn push_named(&mut self, term: &'a Term, name: &dyn Display) -> Register {
        let Kind::Lambda { .. } = term.kind() else { return self.push(term) };
        let place = self.function(term, name, None).place;
        self.in_register(place)
    }

    /// A register that holds the term's value: its own if it is a variable in one, and otherwise a new one.
    pub(super) fn operand(&mut self, term: &'a Term) -> Register {
        match self.variable_in_register(term) {
            Some(register) => register,
            None => self.push(term),
        }
    }

    pub(super) fn variable_in_register(&self, term: &'a Term) -> Option<Register> {
        let Kind::Var(name) = term.kind() else { return None };
        match self.scope.get(name)?.place {
            Place::Register(register) => Some(register),
            _ => None,
        }
    }

    pub(super) fn in_register(&mut self, place: Place) -> Register {
        match place {
            Place::Register(register) => register,
            _ => {
                self.fetch(place, Target::Into(self.draft.top));
                self.claim(1)
            }
        }
    }

    /// The term's value, if it is an integer that is known now, and fits in an instruction with room to spare.
    pub(super) fn small(&mut self, term: &'a Term) -> Option<i32> {
        let Place::Static(value) = self.binding_of(term)?.place else { return None };
        i32::try_from(value.as_integer()?).ok().filter(|number| number.unsigned_abs() < 1 << 30)
    }

    fn bind(&mut self, binder: &'a Rc<Binder>, bound: &'a Term, body: &'a Term, target: Target) {
        let (names, rest) = self.tuple_pattern(binder, body);
        if names.len() > 1 {
            let parts = self.spread(bound, names.len());
            return self.with_registers(&names, &parts, |compiler| compiler.term(rest, target));
        }
        let binding = match (self.binding_of(bound), bound.kind()) {
            (Some(binding), _) if self.is_direct() => binding,
            (_, Kind::Lambda { .. }) => self.function(bound, &binder.name, None),
            _ => Place::Register(self.push(bound)).into(),
        };
        self.charge();
        self.with(&binder.name, binding, |compiler| compiler.term(body, target));
    }

    pub(super) fn with_registers(&mut self, names: &[&'a Name], registers: &[Register], body: impl FnOnce(&mut Self)) {
        names.iter().zip(registers).for_each(|(name, &at)| self.scope.push(name, Place::Register(at).into()));
        body(self);
        names.iter().for_each(|name| self.scope.pop(name));
    }

    fn form(&mut self, term: &'a Term, form: &'a Form, target: Target) {
        let spare = self.draft.top;
        match (&form.op, form.operands.as_slice()) {
            (Op::Apply, _) => self.call(term, target),
            (Op::If, [test, yes, no]) => self.choose(test, target, |compiler, taken| {
                compiler.charge();
                compiler.term(if taken { yes } else { no }, target);
            }),
            (Op::Sequence, [first, second]) => {
                self.term(first, Target::Effect);
                self.charge();
                self.term(second, target);
            }
            (Op::Prim(prim), [left, right]) => self.operator(term, *prim, left, right, target),
            (&Op::Primitive(function), operands) => {
                operands.iter().for_each(|operand| _ = self.push(operand));
                self.charge();
                self.produce(target, spare, |to| Instruction::Primitive { to, function, first: spare });
            }
            (Op::Pair | Op::Cons | Op::Ref, operands) => {
                let fields: Vec<Register> = operands.iter().map(|operand| self.operand(operand)).collect();
                let tag = match form.op {
                    Op::Pair => Tag::PAIR,
                    Op::Cons => Tag::CONS,
                    _ => Tag::CELL,
                };
                if tag == Tag::CELL {
                    self.charge();
                }
                self.make(tag, &fields, spare, target);
            }
            (Op::Construct(path, _), argument) => self.construct(path, argument.first(), target),
            (Op::Record(labels), fields) => self.record(labels, fields, target),
            (Op::First | Op::Second | Op::Read, [object]) => {
                let (object, index) = (self.operand(object), u32::from(form.op == Op::Second));
                self.charge();
                self.produce(target, spare, |to| Instruction::Load { to, object, index });
            }
            (Op::Field(label), [record]) => {
                let (record, label) = (self.operand(record), self.code.label(label));
                self.charge();
                self.produce(target, spare, |to| Instruction::Select { to, record, label });
            }
            (Op::Write, [cell, content]) => {
                let (cell, from) = (self.operand(cell), self.operand(content));
                self.charge();
                self.emit(Instruction::Store { cell, from });
                self.deliver_constant(Value::UNIT, target);
            }
            (Op::Match, [subject]) => self.match_with(subject, &form.arms, target),
            (Op::Try, [body]) => self.try_with(body, &form.arms, target),
            (Op::Raise, [exception]) => {
                let from = self.operand(exception);
                self.charge();
                self.raise(Instruction::Raise { from }, target);
            }
            (Op::Member(path), _) => {
                let member = self.code.member(path);
                self.charge();
                self.emit(Instruction::Member { frame: spare, member });
                self.deliver_top(spare, target);
            }
            (Op::Update, _) => {
                self.charge();
                self.emit(Instruction::Update { is_tail: target == Target::Tail });
                self.deliver_constant(Value::UNIT, target);
            }
            // `support` lets no other form through.
            _ => self.emit(Instruction::Halt),
        }
    }

    pub(super) fn raise(&mut self, instruction: Instruction, target: Target) {
        self.emit(instruction);
        if !self.is_direct() {
            // Never run. What follows a `raise` still keeps its free variables live, so the path must go on.
            self.deliver_constant(Value::UNIT, target);
        }
    }

    fn operator(&mut self, term: &'a Term, prim: Prim, left: &'a Term, right: &'a Term, target: Target) {
        let spare = self.draft.top;
        let with_small = match (prim, self.small(left), self.small(right)) {
            (Prim::Add, _, Some(number)) => Some((left, number)),
            (Prim::Add, Some(number), _) => Some((right, number)),
            (Prim::Subtract, _, Some(number)) => Some((left, -number)),
            _ => None,
        };
        if let Some((other, right)) = with_small {
            let left = self.operand(other);
            self.charge();
            return self.produce(target, spare, |to| Instruction::AddSmall { to, left, right });
        }
        let instruction: fn(Register, Register, Register) -> Instruction = match prim {
            Prim::Add => |to, left, right| Instruction::Add { to, left, right },
            Prim::Subtract => |to, left, right| Instruction::Subtract { to, left, right },
            Prim::Multiply => |to, left, right| Instruction::Multiply { to, left, right },
            Prim::Divide => |to, left, right| Instruction::Divide { to, left, right },
            Prim::Remainder => |to, left, right| Instruction::Remainder { to, left, right },
            Prim::Join => |to, left, right| Instruction::Join { to, left, right },
            _ => {
                return self.choose(term, target, |compiler, truth| {
                    compiler.deliver_constant(Value::atom(Tag::of_bool(truth)), target)
                });
            }
        };
        let (left, right) = (self.operand(left), self.operand(right));
        self.charge();
        self.produce(target, spare, |to| instruction(to, left, right));
    }
}
