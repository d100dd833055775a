//! `replace module`, after Walton, Kırlı and Gilmore: the old version is retired, and its values are converted.
//!
//! All of it happens in a [`Trial`]. `survey` finds the live old values, `install` runs on each, and `rewrite` puts the
//! results in their places. docs/replace.md states the invariant that makes this safe.

mod conversion;
mod old_values;
mod rewrite;
mod survey;

pub(crate) use conversion::{CONVERSION_STEPS, Converting, Old, Roots, convert_all, holds_itself};

use super::modules::{self, Trial};
use super::update::Refusal;
use super::{Configuration, World};
use crate::engine::runner::{Limit, Limits, Process, Progress, Runner, Stop};
use crate::engine::template::Template;
use crate::engine::{Binding, Code, Content, Failure, Focus, Halt, Stamp, Thread, Value};
use crate::memory::Table;
use crate::syntax::{Binder, Diagnostic, Field, Ident, Identity, Kind, Module, Name, Op, Tag, Term, counted};
use crate::types::Discipline;
use crate::types::replacement::Replacement;
use old_values::OldValues;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;
use survey::Live;

/// The `update` that asks for this is `()` already.
pub(super) fn apply(configuration: &mut Configuration, module: &Module) -> Result<(), Refusal> {
    let replacement = &Replacement::check(&configuration.world.declared, module, configuration.world.typed)?;
    let mut trial = Trial::new(&configuration.world);
    trial.world.declare(replacement.during.clone());
    let (values, threads) = (OldValues::new(replacement, &mut trial), configuration.running().collect());
    let (live, live_values, new_code, calls) = Default::default();
    let mut state = State { trial, replacement, threads, values, live, live_values, new_code, calls };

    state.threads.iter().try_for_each(|thread| state.refuse_running(thread))?;
    state.live_values = convert_all(&mut state, Identity(Stamp::next().0))?;
    let converted = state.values.found.values().filter(|found| found.result.is_some()).count();
    let mut threads = rewrite::threads(&mut state)?;
    threads.iter_mut().for_each(Thread::mark_all_as_result);

    let mut replaced = configuration.clone();
    state.trial.commit(&mut replaced, threads)?;
    if replacement.has_open_types {
        modules::retype(&mut replaced, &replacement.after, &[], Discipline::Linking)?;
    }
    *configuration = replaced;
    configuration.world.note(|_| format!("converted: {}", counted(converted as u64, "value")));
    Ok(())
}

/// A run in the middle of a replacement.
struct State<'a> {
    trial: Trial,
    replacement: &'a Replacement,
    /// Those still running.
    threads: Vec<&'a Thread>,
    values: OldValues,
    live: Live,
    /// Once all are converted.
    live_values: Vec<Old>,
    /// The templates that are known to hold no old code, by address.
    new_code: Table<*const Template, Rc<Template>>,
    /// For each type, the code that calls its `install`.
    calls: FxHashMap<&'a Ident, (Code, Binding)>,
}

/// If the value is of an old abstract type, its identity and its `install`.
fn as_old<'a>(replacement: &'a Replacement, value: &Value) -> Option<(Identity, &'a Field)> {
    let Value::Data(data) = value else { return None };
    let Op::Construct(path, _) = &data.form.op else { return None };
    Some((data.identity, replacement.install_for(path)?))
}

impl<'a> State<'a> {
    fn as_old(&self, value: &Value) -> Option<(Identity, &'a Field)> {
        as_old(self.replacement, value)
    }

    /// The thread `install old`: the body of `fun old -> install old`, which is compiled only once.
    fn call(&mut self, install: &'a Field, old: Value) -> Thread {
        let world = &self.trial.world;
        let (code, env) = self.calls.entry(&install.name).or_insert_with(|| {
            let name = Name { ident: "old".into(), tag: Tag::Running(Stamp::next().0) };
            let operands = vec![install.value.clone(), Kind::Var(name.clone()).into()];
            let body = Term::form(Op::Apply, operands, install.span.clone());
            world.compile(&Kind::Lambda { parameter: Binder::new(name, install.span.clone()).into(), body }.into(), &[])
        });
        let Code::Lambda(call) = code else { return Thread::new(code.clone(), env.clone(), world.policy) };
        Thread::new(
            call.body.clone(),
            env.clone().extend(call.parameter.clone(), Content::Substituted(old)),
            world.policy,
        )
    }
}

impl Converting for State<'_> {
    fn survey(&mut self, roots: Roots) -> Result<BTreeSet<Old>, Refusal> {
        match roots {
            Roots::Program => self.add_threads()?,
            Roots::Results(olds) => {
                let results = olds.iter().filter_map(|old| self.values.found.get(old)?.result.as_ref());
                results.for_each(|result| self.live.objects.add(result));
            }
        }
        self.live_old_values()
    }

    fn convert(&mut self, old: Old) -> Result<(), Refusal> {
        self.values.close_cells(&mut self.trial)?;
        let Some(value) = self.values.found.get(&old).map(|found| found.value.clone()) else { return Ok(()) };
        let Some((_, install)) = self.as_old(&value) else { return Ok(()) };
        let thread = self.call(install, value);
        // The run's own limit on memory holds here too.
        let limits = Limits { steps: Some(CONVERSION_STEPS), memory_mib: u64::MAX };
        let mut runner = Runner::new(limits, self.trial.world.cancel.clone());
        let result = match runner.finish(&mut Conversion { world: &mut self.trial.world, thread }) {
            Stop::Ended(Ok(result)) => result,
            Stop::Ended(Err(Halt::Failed(failure))) => return Err(Refusal::failed(install, &failure)),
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
}

impl Process for Conversion<'_> {
    type End = Result<Value, Halt>;

    fn uncounted_bytes(&self) -> usize {
        self.thread.stack_bytes()
    }

    fn advance(&mut self, fuel: u64) -> Progress<Self::End> {
        let Conversion { world, thread } = self;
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
