//! `replace module`, after Walton, Kırlı and Gilmore: the old version is retired, and its values are converted.
//!
//! All of it happens in a [`Trial`]. `survey` finds the live old values, `install` runs on each, and `rewrite` puts the
//! results in their places. docs/replace.md states the invariant that makes this safe.

mod conversion;
mod old_values;
mod rewrite;
mod state;
mod survey;

pub(crate) use conversion::{CONVERSION_STEPS, Converting, OldValue, Roots, convert_all, holds_itself};

use super::Refusal;
use super::modules::{self, Trial};
use super::{Configuration, World};
use crate::engine::runner::{Limit, Limits, Process, Progress, Runner, Stop};
use crate::engine::{Failure, Fidelity, Focus, Halt, Serials, Thread, Timestamp, Value};
use crate::memory::{self, Charge};
use crate::syntax::{Diagnostic, Identity, Module, Op, counted};
use crate::types::Discipline;
use crate::types::replacement::Replacement;
use old_values::OldValues;
use state::{State, as_old};
use std::collections::BTreeSet;

/// The `update` that asks for this is `()` already.
pub(super) fn apply(configuration: &mut Configuration, module: &Module) -> Result<(), Refusal> {
    let replacement = &Replacement::check(&configuration.world.declared, module, configuration.world.typed)?;
    let mut trial = Trial::new(&configuration.world);
    trial.world.declare(replacement.during.clone());
    let (values, threads) = (OldValues::new(replacement, &mut trial), configuration.running().collect());
    let (live, live_values, new_code, calls) = Default::default();
    let store_before = trial.world.store.bytes();
    let mut state = State { store_before, trial, replacement, threads, values, live, live_values, new_code, calls };

    state.threads.iter().try_for_each(|thread| state.refuse_running(thread))?;
    state.live_values = convert_all(&mut state, Identity(Timestamp::next().0))?;
    let converted = state.values.found.values().filter(|found| found.result.is_some()).count();
    let shown = if configuration.world.notes.wanted { state.values.conversions() } else { Vec::new() };
    let mut threads = rewrite::threads(&mut state)?;
    threads.iter_mut().for_each(Thread::mark_all_as_result);

    let mut replaced = configuration.clone();
    state.trial.commit(&mut replaced, threads)?;
    if replacement.has_open_types {
        modules::retype(&mut replaced, &replacement.after, &[], Discipline::Linking)?;
    }
    *configuration = replaced;
    configuration.world.notes.converted = shown;
    configuration.world.note(|_| format!("converted: {}", counted(converted as u64, "value")));
    Ok(())
}

impl Converting for State<'_> {
    fn survey(&mut self, roots: Roots) -> Result<BTreeSet<OldValue>, Refusal> {
        match roots {
            Roots::Program => self.add_threads()?,
            Roots::Results(olds) => {
                let results = olds.iter().filter_map(|old| self.values.found.get(old)?.result.as_ref());
                results.for_each(|result| self.live.objects.add(result));
            }
        }
        self.live_old_values()
    }

    fn convert(&mut self, old: OldValue) -> Result<(), Refusal> {
        self.values.close_cells(&mut self.trial)?;
        let Some(value) = self.values.found.get(&old).map(|found| found.value.clone()) else { return Ok(()) };
        let Some((_, install)) = self.as_old(&value) else { return Ok(()) };
        // Its steps are never shown, and its result has no frames, so copies of them need not be told apart.
        let fidelity = self.trial.world.policy.fidelity;
        self.trial.world.policy.fidelity = fidelity.min(Fidelity::Rebinding);
        let thread = self.call(install, value);
        // The run's own limit on memory holds here too.
        let limits = Limits { steps: Some(CONVERSION_STEPS), memory_mib: u64::MAX };
        let mut runner = Runner::new(limits, self.trial.world.cancel.clone());
        let mut conversion = Conversion { world: &mut self.trial.world, thread, store_before: self.store_before };
        let stop = Serials::during(&mut None, || runner.finish(&mut conversion));
        self.trial.world.policy.fidelity = fidelity;
        let result = match stop {
            Stop::Ended(Ok(result)) => result,
            Stop::Ended(Err(Halt::Failed(failure))) => return Err(Refusal::failed(install, &failure)),
            Stop::Ended(Err(Halt::Needs(variable))) => {
                return Err(Refusal::failed(install, &super::free::failure(None, &variable)));
            }
            Stop::Ended(Err(Halt::Wait)) => {
                let error = Diagnostic::runtime("no other thread runs during a conversion, so it cannot use a channel");
                return Err(Refusal::failed(install, &Failure::new("comm-err", error.at(&install.span))));
            }
            Stop::Limit(Limit::Steps(_)) => return Err(Refusal::out_of_steps(install)),
            Stop::Limit(limit) | Stop::Ended(Err(Halt::Limit(limit))) => return Err(limit.into()),
        };
        self.values.found.get_mut(&old).into_iter().for_each(|found| found.result = Some(result.collapsed()));
        Ok(())
    }
}

/// One call of an `install`.
struct Conversion<'a> {
    world: &'a mut World,
    thread: Thread,
    store_before: usize,
}

impl Process for Conversion<'_> {
    type End = Result<Value, Halt>;

    fn uncounted_bytes(&self) -> usize {
        self.thread.stack_bytes() + self.world.store.bytes().saturating_sub(self.store_before)
    }

    fn advance(&mut self, fuel: u64) -> Progress<Self::End> {
        // The limit that applies is the run's, whose runner knows nothing of these.
        let _held = Charge::new(self.uncounted_bytes());
        if let Err(exhausted) = memory::check() {
            return Progress { steps: 0, end: Some(Err(exhausted.into())) };
        }
        let Conversion { world, thread, .. } = self;
        let (steps, halt) = thread.run(*world, fuel);
        match (halt, thread.focus()) {
            // No update is waiting for a conversion.
            (Some(Halt::Wait), Focus::Form(redex)) if redex.form.op == Op::Update => {
                let passed = thread.with_form(|thread, redex| {
                    thread.give(redex, Value::UNIT);
                    Ok(())
                });
                Progress { steps: steps + 1, end: passed.err().map(Err) }
            }
            (Some(halt), _) => Progress { steps, end: Some(Err(halt)) },
            (None, _) => {
                thread.refocus(*world);
                Progress { steps, end: thread.result().cloned().map(Ok) }
            }
        }
    }
}
