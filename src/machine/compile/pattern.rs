//! `match` and `try`: each arm tests its pattern from left to right, and jumps to the next arm when a test fails.

use super::data::{Constructor, written_parts};
use super::{Compiler, Place, Target};
use crate::machine::code::immediate;
use crate::machine::instruction::{Address, Instruction, Register};
use crate::machine::value::{Tag, Value};
use crate::syntax::{Arm, Builtin, Constant, Name, Op, Pattern, PatternKind, Term, deep};

impl<'a> Compiler<'a> {
    pub(super) fn match_with(&mut self, subject: &'a Term, arms: &'a [Arm], target: Target) {
        let subject = match self.is_direct() {
            true => self.spread(subject, written_parts(subject, usize::MAX).0.len() + 1),
            false => vec![self.push(subject)],
        };
        let end = self.label();
        if let (true, [first @ .., last]) = (self.arms(&Op::Match, &subject, arms, end, target), &*subject) {
            let subject = self.gather(first, *last);
            self.charge();
            self.raise(Instruction::NoMatch { subject }, target);
        }
        self.place(end);
    }

    pub(super) fn try_with(&mut self, body: &'a Term, arms: &'a [Arm], target: Target) {
        let (handler, end, spare) = (self.label(), self.label(), self.draft.top);
        self.emit(Instruction::Try { to: spare, target: handler });
        self.scoped(|compiler| {
            let result = compiler.push(body);
            compiler.charge();
            compiler.emit(Instruction::EndTry);
            compiler.deliver(result, target);
            compiler.leave_for(end, target);
        });
        self.place(handler);
        let exception = self.claim(1);
        if self.arms(&Op::Try, &[exception], arms, end, target) {
            self.raise(Instruction::RaiseAgain { from: exception }, target);
        }
        self.place(end);
    }

    /// Says whether the code that follows is reached, because no arm may fit.
    fn arms(&mut self, form: &Op, subject: &[Register], arms: &'a [Arm], end: Address, target: Target) -> bool {
        for (index, arm) in arms.iter().enumerate() {
            let (pattern, (guard, body)) = (&arm.pattern, arm.guard_and_result());
            let (next_arm, is_last) = (self.label(), index + 1 == arms.len());
            let always_fits = guard.is_none()
                && pattern.parts().all(|part| match part.kind() {
                    PatternKind::Any | PatternKind::Bind(_) | PatternKind::As(..) => true,
                    PatternKind::Const(_) | PatternKind::Range(_) | PatternKind::Or(_) => false,
                    PatternKind::Data(op, _) => matches!(op, Op::Pair | Op::Record(_) | Op::Ref),
                });
            let ends_match = always_fits && (is_last || self.is_direct());
            self.scoped(|compiler| {
                let outer = std::mem::replace(&mut compiler.draft.span, pattern.span().clone());
                if always_fits && !ends_match {
                    // Never taken, as no value has this tag. An arm that cannot be reached still keeps its free
                    // variables live.
                    let right = Value::atom(Tag::MOVED);
                    compiler.emit(Instruction::IfIs { left: subject[0], right, target: next_arm });
                }
                compiler.test_parts(pattern, subject, next_arm);
                compiler.draft.span = outer;
                compiler.charge();
                if let Some(guard) = guard {
                    // Its `if` is a step whichever way it goes.
                    compiler.charge();
                    match is_last && *form == Op::Match {
                        true => compiler.last_guard(guard, end, target),
                        false => compiler.jump_if(guard, false, next_arm),
                    }
                }
                compiler.term(body, target);
                pattern.binders().for_each(|binder| compiler.scope.pop(&binder.name));
                if !ends_match {
                    compiler.leave_for(end, target);
                }
            });
            if ends_match {
                return false;
            }
            self.place(next_arm);
        }
        true
    }

    /// `if guard then … else raise Match_failure`, as the rule has it. That no longer holds the subject.
    fn last_guard(&mut self, guard: &'a Term, end: Address, target: Target) {
        let holds = self.label();
        self.jump_if(guard, true, holds);
        self.scoped(|compiler| {
            let tag = compiler.code.symbols.constructors.get(&Builtin::MatchFailure.path());
            compiler
                .deliver_constant(tag.map_or(Value::UNIT, |tag| Value::atom(*tag)), Target::Into(compiler.draft.top));
            let from = compiler.claim(1);
            compiler.charge();
            compiler.raise(Instruction::Raise { from }, target);
            compiler.leave_for(end, target);
        });
        self.place(holds);
    }

    /// Binds the variables of `first | second` to new registers, which whichever side fits fills.
    fn test_either(&mut self, [first, second]: &'a [Pattern; 2], object: Register, otherwise: Address) {
        let names: Vec<&'a Name> = first.binders().map(|binder| &binder.name).collect();
        let (not_first, fitted, row) = (self.label(), self.label(), self.draft.top);
        for _ in &names {
            self.deliver_constant(Value::UNIT, Target::Into(self.draft.top));
            self.claim(1);
        }
        let side = |compiler: &mut Self, pattern: &'a Pattern, otherwise| {
            compiler.scoped(|compiler| {
                compiler.test(pattern, object, otherwise);
                for (name, to) in names.iter().zip(row.row(names.len())) {
                    compiler
                        .scope
                        .get(name)
                        .cloned()
                        .inspect(|binding| compiler.fetch(binding.place, Target::Into(to)));
                    compiler.scope.pop(name);
                }
            })
        };
        side(self, first, not_first);
        self.emit(Instruction::Jump { target: fitted });
        self.place(not_first);
        side(self, second, otherwise);
        self.place(fitted);
        names.iter().zip(row.row(names.len())).for_each(|(name, at)| self.scope.push(name, Place::Register(at).into()));
    }

    /// Tests a tuple whose parts are in registers, and binds the pattern's variables.
    fn test_parts(&mut self, mut pattern: &'a Pattern, mut parts: &[Register], otherwise: Address) {
        while let (PatternKind::Data(Op::Pair, halves), [first, rest @ ..]) = (pattern.kind(), parts)
            && let ([left, right], [_, ..]) = (halves.as_slice(), rest)
        {
            self.test(left, *first, otherwise);
            (pattern, parts) = (right, rest);
        }
        if let ([first @ .., last], false) = (parts, matches!(pattern.kind(), PatternKind::Any)) {
            let tuple = self.gather(first, *last);
            self.test(pattern, tuple, otherwise);
        }
    }

    fn test(&mut self, pattern: &'a Pattern, object: Register, target: Address) {
        deep(|| match pattern.kind() {
            PatternKind::Any => {}
            PatternKind::Bind(binder) => self.scope.push(&binder.name, Place::Register(object).into()),
            PatternKind::As([inner], binder) => {
                self.scope.push(&binder.name, Place::Register(object).into());
                self.test(inner, object, target);
            }
            PatternKind::Or(sides) => self.test_either(sides, object, target),
            PatternKind::Range(range) => self.scoped(|compiler| {
                let [low, high] = [range.start(), range.end()].map(|&end| {
                    let end = compiler.code.constant(&Constant::Char(end));
                    compiler.in_register(Place::Static(end))
                });
                compiler.emit(Instruction::IfLess { left: object, right: low, target });
                compiler.emit(Instruction::IfLess { left: high, right: object, target });
            }),
            PatternKind::Const(constant) => match immediate(constant) {
                Some(right) => self.emit(Instruction::IfIsNot { left: object, right, target }),
                None => {
                    let literal = self.code.constant(constant);
                    let right = self.in_register(Place::Static(literal));
                    self.emit(Instruction::IfNotEqual { left: object, right, target });
                }
            },
            PatternKind::Data(Op::Record(labels), parts) => {
                for (label, part) in labels.iter().zip(parts) {
                    let label = self.code.label(label);
                    self.emit(Instruction::Select { to: self.draft.top, record: object, label });
                    let field = self.claim(1);
                    self.test(part, field, target);
                }
            }
            PatternKind::Data(Op::Construct(path, _), argument) => {
                let constructor = self.constructor(path);
                let fields = self.open(object, constructor, target);
                argument.iter().for_each(|argument| self.test_parts(argument, &fields, target));
            }
            PatternKind::Data(op, parts) => {
                let fields = match op {
                    Op::Pair => self.split(object, 2),
                    Op::Ref => {
                        self.emit(Instruction::Load { to: self.draft.top, object, index: 0 });
                        vec![self.claim(1)]
                    }
                    Op::Cons => self.open(object, Constructor { tag: Tag::CONS, width: 2 }, target),
                    _ => self.open(object, Constructor { tag: Tag::NIL, width: 0 }, target),
                };
                parts.iter().zip(fields).for_each(|(part, field)| self.test(part, field, target));
            }
        });
    }

    /// Jumps unless the object has the constructor, and otherwise puts its fields in new registers.
    fn open(&mut self, object: Register, Constructor { tag, width }: Constructor, target: Address) -> Vec<Register> {
        let to = self.draft.top;
        self.emit(match (self.code.layout(tag).size, width) {
            (0, _) => Instruction::IfIsNot { left: object, right: Value::atom(tag), target },
            (_, 2) => Instruction::Open2 { to, object, tag, target },
            (_, 3) => Instruction::Open3 { to, object, tag, target },
            _ => Instruction::Open { to, object, tag, size: width as u32, target },
        });
        self.claim(width).row(width).collect()
    }
}
