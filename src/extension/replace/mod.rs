//! `replace module`, after Walton, Kırlı and Gilmore: the old version is retired, and its values are converted.
//!
//! The state is quoted to terms. `survey` finds the live old values in them, `install` runs on each in a copy of the
//! world, and `rewrite` puts the results in their places. Only then does the run itself change, so a rejection has
//! nothing to undo.

mod conversion;
mod late_names;
mod old_code;
mod rewrite;
mod survey;

pub(crate) use conversion::{CONVERSION_STEPS, Converting, Refusal, Roots, convert_all};

use super::{Configuration, World};
use crate::engine::runner::{Limit, Limits, Process, Progress, Runner, Stop};
use crate::engine::share::Shared;
use crate::engine::{Binding, Code, Content, Failure, Focus, Halt, Quoter, Stamp, Thread, Value};
use crate::syntax::{self, Binder, Diagnostic, Field, Ident, Identity, Kind, Module, Name, Op, Tag, Term};
use crate::types::replacement::Replacement;
use late_names::LateNames;
use old_code::OldCode;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The `update` that asks for this is `()` already. The inner error rejects it, and leaves everything as it was.
pub(super) fn apply(configuration: &mut Configuration, module: &Module) -> Result<syntax::Result<()>, Limit> {
    match replace(configuration, module) {
        Ok(()) => Ok(Ok(())),
        Err(Refusal::Rejected(reason)) => Ok(Err(reason)),
        Err(Refusal::Limit(limit)) => Err(limit),
    }
}

fn replace(configuration: &mut Configuration, module: &Module) -> Result<(), Refusal> {
    let Configuration { world, strands, .. } = configuration;
    let replacement = Replacement::check(&world.declared, module, world.typed)?;
    let mut running: Vec<&mut Thread> =
        strands.iter_mut().filter(|strand| !strand.is_finished).map(|strand| &mut strand.thread).collect();
    let old_code = OldCode::new(&replacement);
    running.iter().try_for_each(|thread| old_code.refuse_frames(thread))?;

    let mut trial = World { notes: Default::default(), ..world.clone() };
    trial.declare(replacement.declared.clone());
    let (mut trial, threads, converted) = Quoter::with(|quoter| {
        quoter.shared = Some(Shared::default());
        let threads = running.iter().map(|thread| quoter.thread(thread, None).term).collect();
        let (found, results, calls) = Default::default();
        let (replacement, late_names) = (&replacement, LateNames::new(&replacement, &mut trial));
        let mut state =
            State { world: trial, quoter, replacement, old_code, late_names, threads, found, results, calls };
        convert_all(&mut state, Identity(Stamp::next().0))?;
        let threads = rewrite::everything(&mut state)?;
        Ok::<_, Refusal>((state.world, threads, state.results.len()))
    })??;

    trial.declare(replacement.declared.clone());
    *world = World { notes: std::mem::take(&mut world.notes), ..trial };
    world.note(|_| format!("converted: {}", syntax::counted(converted as u64, "value")));
    running.iter_mut().zip(threads).for_each(|(thread, rewritten)| **thread = rewritten);
    Ok(())
}

/// A run in the middle of a replacement.
struct State<'a> {
    /// A copy, with the new module loaded.
    world: World,
    quoter: &'a mut Quoter,
    replacement: &'a Replacement,
    old_code: OldCode<'a>,
    late_names: LateNames,
    /// The terms of those still running.
    threads: Vec<Term>,
    /// Each live old value, closed, and its `install`.
    found: FxHashMap<Identity, (Value, &'a Field)>,
    /// The definition of what each was converted to.
    results: FxHashMap<Identity, Name>,
    /// For each type, the code that calls its `install`.
    calls: FxHashMap<&'a Ident, (Code, Binding)>,
}

impl<'a> State<'a> {
    fn shared(&mut self) -> &mut Shared {
        self.quoter.shared.get_or_insert_default()
    }

    fn definition(&mut self, name: &Name) -> Option<Term> {
        Some(self.shared().definitions.get(name)?.term.clone())
    }

    /// The thread `install old`: the body of `fun old -> install old`, which is compiled only once.
    fn call(&mut self, install: &'a Field, old: Value) -> Thread {
        let world = &self.world;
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

    /// If the term is a value of an old abstract type, its identity and its `install`.
    fn as_old(&self, term: &Term) -> Option<(Identity, &'a Field)> {
        let (Op::Construct(path, Some(identity)), _) = term.as_form()? else { return None };
        Some((*identity, self.replacement.install_for(path)?))
    }
}

impl Converting for State<'_> {
    fn survey(&mut self, roots: Roots) -> Result<BTreeSet<Identity>, Refusal> {
        survey::old_values(self, roots)
    }

    fn convert(&mut self, old: Identity) -> Result<(), Refusal> {
        self.quoter.within_limit()?;
        let Some((value, install)) = self.found.get(&old).cloned() else { return Ok(()) };
        let value = self.late_names.resolve(&mut self.world, value);
        let thread = self.call(install, value);
        let mut runner = Runner::new(Limits { steps: Some(CONVERSION_STEPS), memory_mib: self.world.memory_mib });
        let result = match runner.finish(&mut Conversion { world: &mut self.world, thread }) {
            Stop::Ended(Ok(result)) => result,
            Stop::Ended(Err(Halt::Failed(failure))) => return Err(Refusal::failed(install, &failure)),
            Stop::Ended(Err(Halt::Wait)) => {
                let error = Diagnostic::runtime("no other thread runs during a conversion, so it cannot use a channel");
                return Err(Refusal::failed(install, &Failure::new("comm-err", error.at(&install.span))));
            }
            Stop::Limit(Limit::Steps(_)) => return Err(Refusal::out_of_steps(install)),
            Stop::Limit(limit) | Stop::Ended(Err(Halt::Limit(limit))) => return Err(limit.into()),
        };
        self.results.extend(self.quoter.define(&result.collapsed()).map(|name| (old, name)));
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
