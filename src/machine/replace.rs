//! `replace module` on the machine: a collection that converts.
//!
//! It traces from the live registers only, stops at each old value and runs its `install`, and then copies the heap
//! with every old value forwarded to its result. Until that copy nothing points to a result, so a failure need only
//! go back to the space as it was.

use super::emulator::Position;
use super::instruction::{Address, Register};
use super::process::Halt;
use super::value::{Link, Tag, Value};
use super::{Machine, compile, liveness};
use crate::engine::runner::{Limit, Limits, Runner};
use crate::extension::Event;
use crate::extension::replace::{CONVERSION_STEPS, Converting, Refusal, Roots, convert_all};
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
    found: FxHashMap<Identity, usize>,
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
        let (heap, stack, symbols) = (self.heap.clone(), self.stack[..top].to_vec(), self.code.symbols.clone());
        let (input, raised) = (self.input.clone(), self.raised);
        let declared = std::mem::replace(&mut self.declared, replacement.declared.clone());
        // A conversion cannot raise into the program, or take its updates.
        let (handlers, updates) = (std::mem::take(&mut self.handlers), std::mem::take(&mut self.updates));

        let outcome = Conversions::new(self, &replacement).and_then(|mut conversions| {
            let catching = handlers.iter().map(|handler| (handler.position, handler.exception));
            let frames: Vec<_> = conversions.machine.frames().skip(usize::from(is_tail)).chain(catching).collect();
            conversions.find_roots(&frames)?;
            let first_new = Identity(conversions.machine.identities as u64 + 1);
            convert_all(&mut conversions, first_new)?;
            conversions.commit()
        });

        (self.position, self.handlers, self.updates) = (position, handlers, updates);
        self.held.clear();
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
        let entries = compile::replacement(&mut machine.code, &replacement.declared, &replacement.new);
        machine.heap.kept.clear();
        // The new code may have wider frames.
        machine.grow_stack(machine.stack_top())?;
        let installs = machine.code.symbols.constructors.iter().filter_map(|(path, &tag)| {
            let install = replacement.install_for(path)?;
            Some((tag, (install, entries.iter().find(|(name, _)| *name == install.name)?.1)))
        });
        let installs = installs.collect();
        let (live, harmless, found) = Default::default();
        Ok(Conversions { machine, replacement, installs, live, harmless, found })
    }

    fn find_roots(&mut self, frames: &[(Position, Register)]) -> Result<(), Refusal> {
        let code = &self.machine.code;
        let is_old = |next: &Address| code.routine_at(*next).module.as_ref() == Some(&self.replacement.old.id);
        if let Some(next) = frames.iter().map(|(position, _)| position.next).find(is_old) {
            return Err(Refusal::old_code_running(self.replacement, &code.notes[next.index()].span));
        }
        let mut rests = FxHashMap::default();
        for &(Position { next, base }, top) in frames {
            let code = &self.machine.code;
            let rest = rests.entry((next, top)).or_insert_with(|| liveness::rest(code, next, top));
            self.live.extend(rest.registers.iter().map(|register| base + register.index()));
            std::mem::take(&mut rest.routines).into_iter().try_for_each(|entry| self.refuse_old_code(entry))?;
        }
        Ok(())
    }

    /// Fails if this routine is old, or names one that is, however indirectly.
    fn refuse_old_code(&mut self, entry: Address) -> Result<(), Refusal> {
        let (code, mut pending) = (&self.machine.code, vec![entry]);
        while let Some(entry) = pending.pop() {
            if self.harmless.insert(entry) {
                let routine = code.routine_at(entry);
                if routine.module.as_ref() == Some(&self.replacement.old.id) {
                    return Err(Refusal::old_code_live(self.replacement, &routine.span));
                }
                let instructions = &code.instructions[routine.start.index()..routine.end.index()];
                pending
                    .extend(instructions.iter().filter_map(|&instruction| liveness::routine_named(code, instruction)));
            }
        }
        Ok(())
    }

    /// The identity of an old value, which is its last field.
    fn identity(&self, value: Value, words: &[Value]) -> Option<Identity> {
        let tag = value.tag().filter(|tag| self.installs.contains_key(tag))?;
        identity_at(value.address() + self.machine.code.layout(tag).size as usize - 1, words)
    }

    fn result_of(&self, old: &Identity) -> Option<Value> {
        self.found.get(old).map(|index| self.machine.held[index + 1])
    }

    /// Copies the heap, with each old value's result in its place.
    fn commit(self) -> Result<(), Refusal> {
        let Conversions { machine, installs, live, found, .. } = self;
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
        let (mut steps, mut runner) = (0, Runner::new(Limits::default()));
        loop {
            steps += u64::from(machine.code.notes[machine.position.next.index()].steps);
            if steps > CONVERSION_STEPS {
                return Err(Refusal::out_of_steps(install));
            }
            runner.check(false)?;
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

fn identity_at(address: usize, words: &[Value]) -> Option<Identity> {
    Some(Identity(words.get(address)?.as_integer()? as u64))
}

impl Converting for Conversions<'_> {
    fn survey(&mut self, roots: Roots) -> Result<BTreeSet<Identity>, Refusal> {
        let mut pending: Vec<Value> = match roots {
            Roots::Program => self.live.iter().map(|&index| self.machine.stack[index]).collect(),
            Roots::Results(olds) => olds.iter().filter_map(|old| self.result_of(old)).collect(),
            Roots::ImmutablePart(old) => self.result_of(&old).into_iter().collect(),
        };
        let (mut olds, mut seen) = (BTreeSet::new(), FxHashSet::default());
        while let Some(value) = pending.pop() {
            let Some(tag) = value.tag().filter(|_| seen.insert(value)) else { continue };
            if let Some(old) = self.identity(value, &self.machine.heap.words) {
                olds.insert(old);
                self.found.entry(old).or_insert_with(|| {
                    self.machine.held.extend([value, Value::UNIT]);
                    self.machine.held.len() - 2
                });
            } else if tag != Tag::CELL || !matches!(roots, Roots::ImmutablePart(_)) {
                liveness::entry_of(&self.machine.code, tag).map_or(Ok(()), |entry| self.refuse_old_code(entry))?;
                pending.extend(self.machine.heap.fields(value, &self.machine.code.layouts));
            }
        }
        Ok(olds)
    }

    fn convert(&mut self, old: Identity) -> Result<(), Refusal> {
        let Some(&index) = self.found.get(&old) else { return Ok(()) };
        let value = self.machine.held[index];
        if let Some(&(install, entry)) = value.tag().and_then(|tag| self.installs.get(&tag)) {
            self.machine.held[index + 1] = self.call(install, entry, value)?;
        }
        Ok(())
    }
}
