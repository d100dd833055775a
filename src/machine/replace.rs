//! `replace module` on the machine: a collection that converts.
//!
//! It traces from the live registers only, stops at each old value and runs its `install`, and then copies the heap
//! with every old value forwarded to its result. Until that copy nothing points to a result, so a failure need only
//! go back to the space as it was.

use super::emulator::Position;
use super::instruction::{Address, Instruction, Register};
use super::process::Halt;
use super::value::{Link, Tag, Value};
use super::{Machine, compile, liveness};
use crate::engine::runner::Limit;
use crate::extension::Event;
use crate::extension::Refusal;
use crate::extension::replace::{CONVERSION_STEPS, Converting, OldValue, Roots, convert_all, holds_itself};
use crate::memory::{self, Charge, Table};
use crate::syntax::{Change, Field, Identity, Module};
use crate::types::replacement::Replacement;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

struct Conversions<'a> {
    machine: &'a mut Machine,
    replacement: &'a Replacement,
    /// For each old abstract constructor, its `install` and the entry of that.
    installs: FxHashMap<Tag, (&'a Field, Address)>,
    /// The words of the stack that what remains to run may read.
    live: Vec<usize>,
    /// The routines that are known to lead to no old code.
    harmless: FxHashSet<Address>,
    /// Where each old value is in `Machine::held`. Its result is next to it.
    found: Table<OldValue, usize>,
    /// The objects that the search has met. They are in `Machine::met` too, as a collection changes their addresses.
    met: Table<Value, ()>,
    /// How many collections there had been when `met` was last right.
    collections: u64,
    /// Where the code of the replacement starts.
    start: Address,
}

impl Machine {
    /// Takes the next waiting update.
    pub(super) fn update(&mut self, is_tail: bool) -> Result<(), Limit> {
        let Some(update) = self.updates.pop_front() else { return Ok(()) };
        let Change::Replace(module) = &update.change else { return Ok(()) };
        match self.replace(module, is_tail) {
            Ok(()) => {}
            Err(Refusal::Limit(limit)) => return Err(limit),
            Err(Refusal::Rejected(reason)) => self.events.push(Event::Warning(update.rejection(reason))),
        }
        Ok(())
    }

    fn replace(&mut self, module: &Module, is_tail: bool) -> Result<(), Refusal> {
        let replacement = Replacement::check(&self.declared, module, true)?;
        let (position, top, events) = (self.position, self.stack_top(), self.events.len());
        memory::check_room(self.heap.footprint() + top * size_of::<Value>())?;
        let _stack_held = Charge::new(top * size_of::<Value>());
        let (heap, stack, symbols) = (self.heap.clone(), self.stack[..top].to_vec(), self.code.symbols.clone());
        let (input, raised) = (self.input.clone(), self.raised);
        let declared = std::mem::replace(&mut self.declared, replacement.during.clone());
        // A conversion cannot raise into the program, or take its updates.
        let (handlers, updates) = (std::mem::take(&mut self.handlers), std::mem::take(&mut self.updates));

        let outcome = Conversions::new(self, &replacement).and_then(|mut conversions| {
            let catching = handlers.iter().map(|handler| (handler.position, handler.exception));
            let frames: Vec<_> = conversions.machine.frames().skip(usize::from(is_tail)).chain(catching).collect();
            conversions.find_roots(&frames)?;
            let first_new = Identity(conversions.machine.identities as u64 + 1);
            let live = convert_all(&mut conversions, first_new)?;
            conversions.refuse_cycles(&live)?;
            conversions.commit()
        });

        (self.position, self.handlers, self.updates) = (position, handlers, updates);
        (self.held, self.met) = Default::default();
        if outcome.is_err() {
            self.heap.roll_back(heap);
            self.stack[..top].copy_from_slice(&stack);
            self.events.truncate(events);
            (self.code.symbols, self.declared, self.input, self.raised) = (symbols, declared, input, raised);
        }
        outcome
    }
}

impl<'a> Conversions<'a> {
    fn new(machine: &'a mut Machine, replacement: &'a Replacement) -> Result<Conversions<'a>, Refusal> {
        let start = Address(machine.code.instructions.len() as u32);
        let entries = compile::replacement(&mut machine.code, &replacement.during, &replacement.new);
        machine.heap.kept.clear();
        // The new code may have wider frames.
        machine.grow_stack(machine.stack_top())?;
        let installs = machine.code.symbols.constructors.iter().filter_map(|(path, &tag)| {
            let install = replacement.install_for(path)?;
            Some((tag, (install, entries.iter().find(|(name, _)| *name == install.name)?.1)))
        });
        let installs = installs.collect();
        let (live, harmless, found, met, collections) = Default::default();
        Ok(Conversions { machine, replacement, installs, live, harmless, found, met, collections, start })
    }

    fn find_roots(&mut self, frames: &[(Position, Register)]) -> Result<(), Refusal> {
        let code = &self.machine.code;
        let is_old = |next: &Address| code.routine_at(*next).module.as_ref() == Some(&self.replacement.old.id);
        if let Some(next) = frames.iter().map(|(position, _)| position.next).find(is_old) {
            return Err(self.replacement.old_code_running(&code.notes[next.index()].span).into());
        }
        let mut rests = FxHashMap::default();
        for &(Position { next, base }, top) in frames {
            let code = &self.machine.code;
            let rest = rests.entry((next, top)).or_insert_with(|| liveness::rest(code, next, top));
            self.live.extend(rest.registers.iter().map(|register| base + register.index()));
            self.refuse_old_code(std::mem::take(&mut rest.instructions), None)?;
        }
        Ok(())
    }

    /// Fails if these instructions or this routine are old code, or lead to some.
    fn refuse_old_code(&mut self, mut instructions: Vec<Address>, mut entry: Option<Address>) -> Result<(), Refusal> {
        let (code, replacement) = (&self.machine.code, self.replacement);
        loop {
            if let Some(routine) =
                entry.filter(|&entry| self.harmless.insert(entry)).map(|entry| code.routine_at(entry))
            {
                if routine.module.as_ref() == Some(&replacement.old.id) {
                    return Err(replacement.old_code_live(&routine.span).into());
                }
                routine
                    .constructors
                    .iter()
                    .try_for_each(|path| replacement.refuse_old_constructor(path, &routine.span))?;
                instructions.extend((routine.start.0..routine.end.0).map(Address));
            }
            let Some(address) = instructions.pop() else { return Ok(()) };
            let instruction = code.instructions[address.index()];
            if let Instruction::Member { member, .. } = instruction {
                let path = &code.symbols.members[member.0 as usize].path;
                replacement.refuse_old_field(path, &code.notes[address.index()].span)?;
            }
            entry = liveness::routine_named(code, instruction);
        }
    }

    /// Fails if a result leads back to the value that it replaces, with no cell between them.
    fn refuse_cycles(&mut self, live: &[OldValue]) -> Result<(), Refusal> {
        (self.met, self.machine.met) = Default::default();
        let (heap, mut is_left) = (&self.machine.heap, Table::default());
        // An object comes up twice: to be entered, and then to be left.
        let mut pending: Vec<(Value, bool)> =
            live.iter().filter_map(|old| self.result_of(old)).map(|it| (it, false)).collect();
        while let Some((value, leaves)) = pending.pop() {
            match (is_left.get(&value), leaves) {
                _ if value.tag().is_none_or(|tag| tag == Tag::CELL) => {}
                (_, true) => _ = is_left.insert(value, true),
                (Some(true), _) => {}
                (Some(false), _) => return Err(holds_itself()),
                (None, _) => {
                    memory::check()?;
                    is_left.insert(value, false);
                    pending.push((value, true));
                    match self.identity(value, &heap.words) {
                        Some(old) => pending.extend(self.result_of(&old).map(|result| (result, false))),
                        None => pending
                            .extend(heap.fields(value, &self.machine.code.layouts).iter().map(|&field| (field, false))),
                    }
                }
            }
        }
        Ok(())
    }

    /// The identity of an old value, which is its last field.
    fn identity(&self, value: Value, words: &[Value]) -> Option<OldValue> {
        let tag = value.tag().filter(|tag| self.installs.contains_key(tag))?;
        identity_at(value.address() + self.machine.code.layout(tag).size as usize - 1, words)
    }

    fn result_of(&self, old: &OldValue) -> Option<Value> {
        self.found.get(old).map(|index| self.machine.held[index + 1])
    }

    /// Copies the heap, with each old value's result in its place.
    fn commit(self) -> Result<(), Refusal> {
        let Conversions { machine, installs, live, found, replacement, start, .. } = self;
        machine.code.promote_incoming(start);
        machine.declared = replacement.after.clone();
        // What is dead may still be old. Links and small integers refer to nothing, and stay.
        let (live, top): (FxHashSet<usize>, _) = (live.into_iter().collect(), machine.stack_top());
        for (index, word) in machine.stack[..top].iter_mut().enumerate() {
            if word.tag().is_some() && !live.contains(&index) {
                *word = Value::UNIT;
            }
        }
        machine.heap.kept.clear();
        machine.raised.subject = Value::UNIT;
        let held = std::mem::take(&mut machine.held);
        let sizes: FxHashMap<Tag, usize> =
            installs.keys().map(|&tag| (tag, machine.code.layout(tag).size as usize)).collect();
        // An old value is never copied, so its identity is never overwritten.
        let substitute = |value: Value, words: &[Value]| {
            let size = value.tag().and_then(|tag| sizes.get(&tag));
            let index = size.and_then(|size| found.get(&identity_at(value.address() + size - 1, words)?));
            index.map_or(value, |index| held[index + 1])
        };
        Ok(machine.collect_with(0, substitute)?)
    }

    /// Runs the routine at `entry` on one argument, above the frames of the program.
    fn call(&mut self, install: &Field, entry: Address, argument: Value) -> Result<Value, Refusal> {
        let machine = &mut *self.machine;
        let (outer, base) = (machine.position, machine.stack_top());
        machine.position = Position { next: entry, base };
        machine.set(Register(0), argument);
        machine.set(Register(1), Value::of_link(Link { resume: Address::HALT, frame: Register(0) }));
        let mut steps = 0;
        loop {
            steps += u64::from(machine.code.notes[machine.position.next.index()].steps);
            if steps > CONVERSION_STEPS {
                return Err(Refusal::out_of_steps(install));
            }
            machine.cancel.check()?;
            memory::check()?;
            match machine.execute(1).1 {
                None => {}
                Some(Halt::Finished(result)) => {
                    machine.position = outer;
                    return Ok(result);
                }
                Some(Halt::Failed(failure)) => return Err(Refusal::failed(install, &failure)),
                Some(Halt::Limit(limit)) => return Err(limit.into()),
            }
        }
    }
}

fn identity_at(address: usize, words: &[Value]) -> Option<OldValue> {
    Some(OldValue { identity: Identity(words.get(address)?.as_integer()? as u64), variant: 0 })
}

impl Converting for Conversions<'_> {
    fn survey(&mut self, roots: Roots) -> Result<BTreeSet<OldValue>, Refusal> {
        let mut pending: Vec<Value> = match roots {
            Roots::Program => {
                (self.met, self.machine.met) = Default::default();
                self.live.iter().map(|&index| self.machine.stack[index]).collect()
            }
            Roots::Results(olds) => olds.iter().filter_map(|old| self.result_of(old)).collect(),
        };
        let collections = self.machine.heap.usage.collections;
        if std::mem::replace(&mut self.collections, collections) != collections {
            self.met = Table::default();
            self.machine.met.iter().for_each(|&object| _ = self.met.insert(object, ()));
        }
        let mut olds = BTreeSet::new();
        while let Some(value) = pending.pop() {
            let Some(tag) = value.tag().filter(|_| self.met.insert(value, ())) else { continue };
            memory::check()?;
            self.machine.met.push(value);
            if let Some(old) = self.identity(value, &self.machine.heap.words) {
                olds.insert(old);
                if !self.found.contains_key(&old) {
                    self.found.insert(old, self.machine.held.len());
                    self.machine.held.extend([value, Value::UNIT]);
                }
            } else {
                self.refuse_old_code(Vec::new(), liveness::entry_of(&self.machine.code, tag))?;
                pending.extend(self.machine.heap.fields(value, &self.machine.code.layouts));
            }
        }
        Ok(olds)
    }

    fn convert(&mut self, old: OldValue) -> Result<(), Refusal> {
        let Some(&index) = self.found.get(&old) else { return Ok(()) };
        let value = self.machine.held[index];
        if let Some(&(install, entry)) = value.tag().and_then(|tag| self.installs.get(&tag)) {
            self.machine.held[index + 1] = self.call(install, entry, value)?;
        }
        Ok(())
    }
}
