//! Finds the routine for a call: one that closes a speculative loop, one that can be reused, or a new one.

use super::attempt::{Arguments, Point, Record, RoutineKey};
use super::heap::{Heap, PathId};
use super::machine::Walker;
use super::state::{Frame, Key, State};
use super::summary::Exit;
use super::symbolic::{Atom, Object, Slot, Symbolic, absorb};
use super::unit_builder::Term;
use super::{Abort, Driver};
use crate::simili::code::{BodyId, Pc, Role};
use crate::simili::specialize::residual::{ClassId, UnitId};
use crate::specialize::driver::{Origin, Recursive, RoutineId, Routines, solve};

/// A routine whose new objects outlive it is copied for this many calls, to keep those objects apart.
const COPIES: usize = 16;
/// Routines nested this deeply are taken to be in a loop.
const DEEPEST: usize = 1000;
/// What driving a routine costs of the budget, apart from its steps.
const OVERHEAD: u64 = 40;

pub(super) struct Callee<'a> {
    pub body: BodyId,
    pub own: Option<Symbolic>,
    pub first: &'a [Option<Term>],
    pub path_id: PathId,
    pub forced: bool,
}

fn arguments(entry: &State) -> Arguments {
    let frame = &entry.frames[0];
    (frame.body, frame.own.clone(), frame.variables.clone())
}

fn point(entry: &State) -> Point {
    (entry.frames[0].body, entry.frames[0].class())
}

impl Walker<'_, '_> {
    /// Finds or makes the callee's routine, and updates the state. If it may return, gives what is known of the result.
    pub(super) fn run_routine(&mut self, callee: Callee<'_>) -> Result<(UnitId, Option<Option<Symbolic>>), Abort> {
        let first = callee.first.iter().map(|term| term.as_ref().map(|term| term.value.clone())).collect();
        let entry = self.driver.entry(callee.body, callee.own.clone(), first, &self.state.heap)?;
        let (passed, once) = (entry.heap.clone(), self.runs_once());
        let id = match callee.forced {
            true => self.driver.forced_routine(entry, &callee)?,
            false => self.driver.routine(entry, &callee, once)?,
        };
        solve(self.driver, id)?;

        let driver = &mut *self.driver;
        let record = driver.attempt.record(id);
        let (usage, exit) = (record.usage.clone(), record.exit.clone());
        driver.budget.spend((usage.size() / 2 + exit.iter().flat_map(|exit| exit.heap.iter()).count()) as u64)?;
        driver.attempt.record_mut(self.routine).usage.add(&usage);
        let returned = exit.map(|exit| {
            driver.attempt.shadowed.extend(exit.apply(&usage, &passed, &mut self.state, &driver.classes));
            exit.result
        });
        Ok((UnitId::at(id.index()), returned))
    }
}

impl Driver<'_> {
    /// Generalises `state` to cover `other`, and says whether it changed.
    pub(super) fn generalise(&mut self, state: &mut State, other: &State) -> bool {
        state.absorb(other, &self.classes, &mut |slot| {
            self.attempt.events.lost.insert(slot);
            self.learnt.division.lose(slot)
        })
    }

    /// Generalises `all` to cover one more way for the routine to return, and says whether it changed.
    pub(super) fn add_exit(&self, routine: RoutineId, all: &mut Option<Exit>, exit: Exit) -> bool {
        let Some(all) = all else { return all.replace(exit).is_none() };
        let record = self.attempt.record(routine);
        // Only unfolding the routine would keep its outcomes apart, which cannot be done to recursion or to a root.
        let origin = if record.recursive || matches!(self.program[record.body].role, Role::Top { .. }) {
            Origin::Input
        } else {
            self.learnt.division.lose(Slot::Outcome(record.body))
        };
        all.heap.absorb(&exit.heap, &self.classes, &mut |_| origin)
            | absorb(&mut all.result, exit.result.as_ref(), || origin)
    }

    /// Drives a constant's expression or a call, whose parameters are unknown.
    pub(super) fn drive_root(
        &mut self,
        body: BodyId,
        unknowns: usize,
        heap: &Heap,
    ) -> Result<(UnitId, Option<Exit>), Abort> {
        let entry = self.entry(body, None, vec![Some(Atom::Input.into()); unknowns], heap)?;
        let id = self.open(RoutineKey::Variant((body, None), Key::new()), entry, unknowns, PathId::default());
        self.attempt.record_mut(id).once = true;
        solve(self, id)?;
        Ok((UnitId::at(id.index()), self.attempt.record(id).exit.clone()))
    }

    /// The state in which a body starts, with only the objects that it can reach.
    fn entry(
        &mut self,
        body: BodyId,
        own: Option<Symbolic>,
        mut variables: Vec<Option<Symbolic>>,
        heap: &Heap,
    ) -> Result<State, Abort> {
        variables.resize(self.program[body].variables.len(), None);
        let frame = Frame { body, pc: Pc::at(0), context: self.context(None, body), own, variables, entered: 0 };
        let mut entry = State { frames: vec![frame], heap: heap.clone() };
        entry.forget_dead(self.flows, false);
        self.budget.spend(entry.heap.collect(State::roots(&entry.frames)))?;
        Ok(entry)
    }

    fn open(&mut self, key: RoutineKey, entry: State, parameters: usize, path_id: PathId) -> RoutineId {
        let (body, forced) = (entry.frames[0].body, matches!(key, RoutineKey::Forced(_)));
        let inherited =
            self.attempt.routines.active().last().is_some_and(|&caller| self.attempt.record(caller).one_class_per_site);
        self.attempt.records.push(Record {
            body,
            parameters,
            first_entry: entry.clone(),
            entry,

            path_id: path_id.then(body),
            opened: self.classes.clock,

            one_class_per_site: forced || inherited || self.is_monovariant,
            forced,
            ..Record::default()
        });
        if self.is_monovariant { self.attempt.routines.open_for_good(key) } else { self.attempt.routines.open(key) }
    }

    fn routine(&mut self, entry: State, callee: &Callee<'_>, once: bool) -> Result<RoutineId, Abort> {
        let (body, point) = (callee.body, point(&entry));
        let values = entry.key(&self.learnt.division, &self.classes);
        let key = RoutineKey::Variant(point, values.clone());
        if let Some(id) = self.attempt.routines.find_open(&key) {
            return self.close_loop(id, &entry).map(|()| id);
        }
        if let Some(id) = self.reusable(&entry, callee.path_id.then(body), once)? {
            return Ok(id);
        }
        let mut outer = self.attempt.being_driven(body).iter().map(|&id| self.attempt.record(id));
        match outer.find(|record| self::point(&record.entry) == point).map(|record| record.opened) {
            None => self.attempt.variants.forget(&point),
            Some(since) => {
                let mut variants = std::mem::take(&mut self.attempt.variants);
                self.admit(&mut variants, point, &values, since)?;
                self.attempt.variants = variants;
            }
        }
        let creation_loop = self.in_creation_loop(point);
        let id = self.open(key, entry, callee.first.len(), callee.path_id);
        let record = self.attempt.record_mut(id);
        record.one_class_per_site |= creation_loop;
        record.once = once && !creation_loop && !self.learnt.repeated.contains(&body);
        self.attempt.events.specialised.insert(body);
        self.attempt.events.creation_loops.extend(creation_loop.then_some(body));
        Ok(id)
    }

    /// Whether the method is being driven for another receiver, since when it has made this one and met something
    /// undecided. Each turn of such a loop would make another class.
    fn in_creation_loop(&self, (body, class): Point) -> bool {
        let (Some(&outer), Some(class)) = (self.attempt.being_driven(body).first(), class) else { return false };
        let active = self.attempt.routines.active();
        let mut since = active.iter().skip_while(|&&id| id != outer).map(|&id| self.attempt.record(id));
        self.classes[class].last_made > self.attempt.record(outer).opened
            && (active.len() > DEEPEST || since.any(|record| record.splits))
    }

    /// Generalises an open routine to cover another call.
    fn close_loop(&mut self, id: RoutineId, entry: &State) -> Result<(), Abort> {
        let body = self.attempt.record(id).body;
        let inside = self.attempt.routines.active().iter().copied().skip_while(|&active| active != id);
        for member in inside.chain([id]).collect::<Vec<_>>() {
            let record = self.attempt.record_mut(member);
            record.recursive = true;
            if std::mem::take(&mut record.once) && record.usage.makes_globals {
                self.learnt.repeated.insert(body);
                return Err(Abort::Restart);
            }
        }
        self.attempt.events.recursive.insert(body);
        self.budget.spend(OVERHEAD)?;
        let mut general = std::mem::take(&mut self.attempt.record_mut(id).entry);
        if self.generalise(&mut general, entry) {
            self.attempt.routines.widened(id);
        }
        self.attempt.record_mut(id).entry = general;
        Ok(())
    }

    /// A finished routine that has the same arguments, and saw the same values in all the fields that it uses.
    fn reusable(&mut self, entry: &State, path_id: PathId, once: bool) -> Result<Option<RoutineId>, Abort> {
        let arguments = arguments(entry);
        let candidates = self.attempt.finished.get(&arguments).map_or(&[][..], Vec::as_slice);
        self.budget.spend(candidates.len() as u64)?;
        let fits = |record: &Record| {
            let (usage, same_call) = (&record.usage, record.path_id == path_id);
            let escapes = |&class: &ClassId| record.exit.as_ref().is_some_and(|exit| exit.holds(class));
            let agrees = |known: &State| {
                self::arguments(known) == arguments && usage.agrees(&known.heap, &entry.heap, &self.classes)
            };
            (!usage.makes_globals || same_call && once)
                && (agrees(&record.first_entry) || agrees(&record.entry))
                && !usage.created.iter().any(|&class| entry.heap.contains(Object::newest(class)))
                && (same_call || candidates.len() >= COPIES || !usage.created.iter().any(escapes))
        };
        let found = candidates.iter().rev().copied().find(|&id| fits(self.attempt.record(id)));
        if let Some(record) = found.map(|id| self.attempt.record(id)).filter(|record| record.path_id != path_id) {
            self.attempt.events.reused.insert(record.body);
        }
        Ok(found)
    }

    /// The one routine that serves all the calls that force a method's name.
    fn forced_routine(&mut self, entry: State, callee: &Callee<'_>) -> Result<RoutineId, Abort> {
        let point = point(&entry);
        let known = self.forced_entries.entry((point.1.unwrap_or_default(), point.0)).or_insert_with(|| entry.clone());
        let grew = known.absorb(&entry, &self.classes, &mut |_| Origin::Input);
        let general = known.clone();
        self.attempt.events.forced.insert(callee.body);
        if let Some(id) = self.attempt.routines.find_open(&RoutineKey::Forced(point)) {
            return self.close_loop(id, &general).map(|()| id);
        }
        match self.attempt.forced.get(&point) {
            Some(&id) if !grew => return Ok(id),
            Some(_) => self.attempt.outdated = true,
            None => {}
        }
        Ok(self.open(RoutineKey::Forced(point), general, callee.first.len(), PathId::default()))
    }
}

impl Recursive for Driver<'_> {
    type Key = RoutineKey;

    fn routines(&mut self) -> &mut Routines<RoutineKey> {
        &mut self.attempt.routines
    }

    fn drive(&mut self, id: RoutineId) -> Result<bool, Abort> {
        self.budget.spend(OVERHEAD)?;
        let record = self.attempt.record(id);
        let (body, used) = (record.body, record.usage.size());
        self.attempt.driving.entry(body).or_default().push(id);
        let (unit, exit) = Walker::drive(self, id)?;
        self.attempt.driving.entry(body).or_default().pop();
        let mut all = self.attempt.record_mut(id).exit.take();
        let grew = exit.is_some_and(|exit| self.add_exit(id, &mut all, exit));
        let record = self.attempt.record_mut(id);
        (record.unit, record.exit) = (unit, all);
        Ok(grew || record.usage.size() > used)
    }

    fn finished(&mut self, id: RoutineId) {
        let record = self.attempt.record(id);
        if record.forced {
            self.attempt.forced.insert(point(&record.entry), id);
            return;
        }
        let (first, last) = (arguments(&record.first_entry), arguments(&record.entry));
        for arguments in [Some(&first), (last != first).then_some(&last)].into_iter().flatten() {
            self.attempt.finished.entry(arguments.clone()).or_default().push(id);
        }
    }
}
