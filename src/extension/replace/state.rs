//! A run in the middle of a replacement.

use super::OldValue;
use super::old_values::OldValues;
use crate::engine::template::Template;
use crate::engine::traversal::Traversal;
use crate::engine::{Binding, Code, Content, Thread, Timestamp, Value};
use crate::extension::modules::Trial;
use crate::memory::Table;
use crate::syntax::Cell;
use crate::syntax::{Binder, Field, Ident, Identity, Kind, Name, Op, Tag, Term};
use crate::types::replacement::Replacement;
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub(super) struct State<'a> {
    pub trial: Trial,
    /// The bytes that the store had, which the run has counted.
    pub store_before: usize,
    pub replacement: &'a Replacement,
    /// Those still running.
    pub threads: Vec<&'a Thread>,
    pub values: OldValues,
    pub live: Live,
    /// Once all are converted.
    pub live_values: Vec<OldValue>,
    /// The templates that are known to hold no old code, by address.
    pub new_code: Table<*const Template, Rc<Template>>,
    /// For each type, the code that calls its `install`.
    pub calls: FxHashMap<&'a Ident, (Code, Binding)>,
}

/// What has been found to be live, since the search last started from the threads.
#[derive(Default)]
pub(super) struct Live {
    pub objects: Traversal,
    pub cells: Table<Cell, ()>,
}

/// If the value is of an old abstract type, its identity and its `install`.
pub(super) fn as_old<'a>(replacement: &'a Replacement, value: &Value) -> Option<(Identity, &'a Field)> {
    let Value::Data(data) = value else { return None };
    let Op::Construct(path, _) = &data.form.op else { return None };
    Some((data.identity, replacement.install_for(path)?))
}

impl<'a> State<'a> {
    pub fn as_old(&self, value: &Value) -> Option<(Identity, &'a Field)> {
        as_old(self.replacement, value)
    }

    /// The thread `install old`: the body of `fun old -> install old`, which is compiled only once.
    pub fn call(&mut self, install: &'a Field, old: Value) -> Thread {
        let world = &self.trial.world;
        let (code, env) = self.calls.entry(&install.name).or_insert_with(|| {
            let name = Name { ident: "old".into(), tag: Tag::Running(Timestamp::next().0) };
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
