//! Functions and their closures.
//!
//! `fun a (b, c) -> e` is one routine of three arguments, which a call that knows it enters directly. For any other
//! caller there is a small routine for each parameter: the first pairs `a` with the closure, and the last takes
//! everything apart and jumps to the body.

use super::{Binding, Compiler, Place, Target};
use crate::machine::code::Meaning;
use crate::machine::instruction::{Address, Instruction, Register};
use crate::machine::value::{Tag, Value};
use crate::syntax::{Binder, Kind, Library, Name, Op, Recursive, Term};
use rustc_hash::FxHashSet;
use std::fmt::Display;
use std::rc::Rc;

/// The most parameters that one routine takes, and the most registers for each.
const MOST_PARAMETERS: usize = 16;

/// Where a routine of one argument finds it, and its closure.
const ARGUMENT: Register = Register(0);
const CLOSURE: Register = Register(2);

/// How to call a function directly.
pub(super) struct Known {
    tag: Tag,
    pub body: Address,
    /// How many registers each parameter takes.
    pub widths: Vec<usize>,
    pub captures: bool,
}

impl Known {
    /// `closure` is where the closure is, unless the function is a constant.
    pub fn binding(self: Rc<Self>, closure: Option<Register>) -> Binding {
        Binding { place: closure.map_or(Place::Static(Value::atom(self.tag)), Place::Register), known: Some(self) }
    }
}

/// A function of a `letrec`.
type Member<'a> = (&'a Name, Rc<Known>);

struct Parameters<'a> {
    names: Vec<&'a Name>,
    widths: Vec<usize>,
    body: &'a Term,
}

impl<'a> Compiler<'a> {
    /// Compiles a `fun`, and makes its closure: for `target`, or else to be bound.
    pub(super) fn function(&mut self, function: &'a Term, name: &dyn Display, target: Option<Target>) -> Binding {
        let captured = self.captured(self.uses.free_in(function).iter().copied());
        let known = self.declare(function, captured.len());
        self.define(&known, name, function, &[], &captured);
        self.closure(known, &captured, target)
    }

    /// Compiles the functions of a `letrec`, and puts them in scope. Their closures are one object, under a tag each.
    pub(super) fn recursive(&mut self, functions: &'a [Recursive]) {
        let mut met: FxHashSet<&Name> = functions.iter().map(|it| &it.binder.name).collect();
        let free = functions.iter().flat_map(|it| self.uses.free_in(&it.function)).copied();
        let captured = self.captured(free.filter(|name| met.insert(name)));
        let group: Vec<Member> =
            functions.iter().map(|it| (&it.binder.name, self.declare(&it.function, captured.len()))).collect();
        for (Recursive { binder, function }, (_, known)) in functions.iter().zip(&group) {
            self.define(known, &binder.name, function, &group, &captured);
        }
        let mut first = None;
        for (name, known) in group {
            let binding = match first {
                Some(Place::Register(from)) => {
                    self.emit(Instruction::Sibling { to: self.draft.top, from, tag: known.tag });
                    known.binding(Some(self.claim(1)))
                }
                _ => self.closure(known, &captured, None),
            };
            first.get_or_insert(binding.place);
            self.scope.push(name, binding);
        }
    }

    fn captured(&self, free: impl Iterator<Item = &'a Name>) -> Vec<(&'a Name, Binding)> {
        free.filter_map(|free| Some((free, self.scope.get(free)?.clone())))
            .filter(|(_, binding)| !matches!(binding.place, Place::Static(_)))
            .collect()
    }

    fn closure(&mut self, known: Rc<Known>, captured: &[(&'a Name, Binding)], target: Option<Target>) -> Binding {
        if !known.captures && target.is_none() && self.is_direct() {
            return known.binding(None);
        }
        let spare = self.draft.top;
        let fields: Vec<Register> = captured.iter().map(|(_, binding)| self.in_register(binding.place)).collect();
        self.make(known.tag, &fields, spare, target.unwrap_or(Target::Into(spare)));
        self.draft.top = spare;
        known.binding(Some(self.claim(1)))
    }

    /// Gives a function its tag and labels, so that calls to it can be compiled before it is.
    pub(super) fn declare(&mut self, function: &'a Term, captures: usize) -> Rc<Known> {
        let (widths, body) = (self.parameters(function).widths, self.label());
        let entry = if widths == [1] { body } else { self.label() };
        let tag = self.code.new_tag(captures, entry, Meaning::Closure);
        Rc::new(Known { tag, body, widths, captures: captures > 0 })
    }

    pub(super) fn define(
        &mut self,
        known: &Rc<Known>,
        name: &dyn Display,
        function: &'a Term,
        group: &[Member<'a>],
        captured: &[(&'a Name, Binding)],
    ) {
        let Parameters { names, body, .. } = self.parameters(function);
        self.routine(name.to_string(), known.body, names.len(), function.span(), |compiler| {
            let closure = (known.captures || !compiler.is_direct()).then(|| compiler.claim(1));
            for (index, (name, outer)) in captured.iter().enumerate() {
                let place = match (Place::Captured(index as u32), compiler.is_direct()) {
                    (place, true) => place,
                    (place, false) => Place::Register(compiler.in_register(place)),
                };
                compiler.scope.push(name, Binding { place, known: outer.known.clone() });
            }
            for (name, member) in group {
                let mut binding = member.clone().binding(closure);
                if closure.is_some() && !Rc::ptr_eq(member, known) {
                    binding.place = Place::Sibling(member.tag);
                    if !compiler.is_direct() {
                        binding.place = Place::Register(compiler.in_register(binding.place));
                    }
                }
                compiler.scope.push(name, binding);
            }
            if !group.is_empty() {
                // At construct time each call unrolls the `letrec` once more.
                compiler.charge();
            }
            let arguments: Vec<Register> = ARGUMENT.row(names.len()).collect();
            compiler.with_registers(&names, &arguments, |compiler| compiler.term(body, Target::Tail));
            captured
                .iter()
                .map(|(name, _)| *name)
                .chain(group.iter().map(|(name, _)| *name))
                .for_each(|name| compiler.scope.pop(name));
        });
        if known.widths != [1] {
            self.curried_entries(known, name, function);
        }
    }

    fn curried_entries(&mut self, known: &Known, name: &dyn Display, function: &Term) {
        let (mut entry, count) = (self.code.layout(known.tag).entry, known.widths.len());
        let title = |number: usize| format!("{name}/{number}");
        for number in 1..count {
            let next = self.label();
            let partial = self.code.new_tag(2, next, Meaning::Closure);
            self.routine(title(number), entry, 1, function.span(), |compiler| {
                compiler.claim(1);
                compiler.make(partial, &[CLOSURE, ARGUMENT], CLOSURE, Target::Tail);
            });
            entry = next;
        }
        self.routine(title(count), entry, 1, function.span(), |compiler| {
            let (mut closure, mut given) = (compiler.claim(1), vec![ARGUMENT]);
            for _ in 1..count {
                let halves = compiler.split(closure, 2);
                closure = halves[0];
                given.push(halves[1]);
            }
            let parts = given.into_iter().rev().zip(&known.widths).flat_map(|(at, &width)| compiler.split(at, width));
            let arguments = parts.map(Place::Register).collect();
            compiler.tail_call(known, arguments, Place::Register(closure));
        });
    }

    /// A library function as a value.
    pub(super) fn library_function(&mut self, function: Library) -> Binding {
        if let Some(binding) = self.library.get(&function) {
            return binding.clone();
        }
        let (entry, module) = (self.label(), self.module.take());
        self.routine(function.word().into(), entry, 1, &Default::default(), |compiler| {
            compiler.charge();
            compiler.produce(Target::Tail, CLOSURE, |to| Instruction::Library { to, function, argument: ARGUMENT });
        });
        self.module = module;
        let binding = Binding::from(Place::Static(Value::atom(self.code.new_tag(0, entry, Meaning::Closure))));
        self.library.insert(function, binding.clone());
        binding
    }

    fn parameters(&self, function: &'a Term) -> Parameters<'a> {
        let mut parameters = Parameters { names: Vec::new(), widths: Vec::new(), body: function };
        let most = if self.is_direct() { MOST_PARAMETERS } else { 1 };
        while let (Kind::Lambda { parameter, body }, true) = (parameters.body.kind(), parameters.widths.len() < most) {
            let (names, rest) = self.tuple_pattern(parameter, body);
            parameters.widths.push(names.len());
            parameters.names.extend(names);
            parameters.body = rest;
        }
        parameters
    }

    /// Finds the pattern that the parser turned into lets: if `body` is `let a = fst p in let b = snd p in e`, and
    /// `p` has no other use, this gives `a`, `b` and `e`. Otherwise it gives `p` and `body`.
    pub(super) fn tuple_pattern(&self, mut last: &'a Rc<Binder>, mut body: &'a Term) -> (Vec<&'a Name>, &'a Term) {
        let mut names = Vec::new();
        while self.is_direct()
            && names.len() + 1 < MOST_PARAMETERS
            && self.uses.count(last) == 2
            && let Some((first, rest)) = projection(body, &Op::First, &last.name)
            && first.name != last.name
            && let Some((second, rest)) = projection(rest, &Op::Second, &last.name)
        {
            names.push(&first.name);
            (last, body) = (second, rest);
        }
        names.push(&last.name);
        (names, body)
    }
}

/// The binder and the body of `let x = op pair in body`.
fn projection<'a>(term: &'a Term, op: &Op, pair: &Name) -> Option<(&'a Rc<Binder>, &'a Term)> {
    let Kind::Let { binder, bound, body } = term.kind() else { return None };
    let (found, [operand]) = bound.as_form()? else { return None };
    (found == op && matches!(operand.kind(), Kind::Var(name) if name == pair)).then_some((binder, body))
}
