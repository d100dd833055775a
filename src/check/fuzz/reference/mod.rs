//! A naive stepper, for the engine to be compared with. It follows the rule tables literally and shares no code with the
//! engine: each step decomposes the whole term from the root, rewrites it, and renames every binder that it copies.
//!
//! ```text
//! let x = 5 in fst (x, x)   =   E3.R   with   E3 = let x = 5 in _   and   R = fst (x, x)
//! ```
//!
//! No two binders ever have the same name, so the rules' side conditions on capture always hold.

mod compare;
mod context;
mod core;
mod data;
mod io;
mod marsh;
mod renaming;
mod store;
mod update;

use crate::extension::Rebind;
use crate::program::Program;
use crate::syntax::print::{self, View};
use crate::syntax::{Cell, Constant, Declared, Form, Kind, Op, Span, Term, ThreadName, Update};
use context::{Context, Site};
use renaming::Renamer;
use std::collections::{BTreeMap, VecDeque};

pub(super) use context::Timing;

#[derive(Clone)]
pub(super) struct Reference {
    timing: Timing,
    rebind: Rebind,
    pub declared: Declared,
    renamer: Renamer,
    updates: VecDeque<Update>,
    input: VecDeque<String>,
    pub threads: BTreeMap<ThreadName, Term>,
    pub store: BTreeMap<Cell, Term>,
    pub output: Vec<u8>,
}

/// Why a thread takes no step.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum NoStep {
    Value,
    /// For another thread.
    Waits,
    Error(String),
    /// It is a value and has a redex, or is no value and has this many, which is not one.
    Decompositions(usize),
}

/// The rule that applied, and the thread's whole term afterwards.
type Stepped = Result<(&'static str, Term), NoStep>;

fn stuck<T>(error: &str) -> Result<T, NoStep> {
    Err(NoStep::Error(error.to_owned()))
}

fn form(op: Op, operands: impl Into<Vec<Term>>) -> Term {
    Term::form(op, operands.into(), Span::default())
}

fn unit() -> Term {
    Kind::Const(Constant::Unit).into()
}

impl Reference {
    pub fn new(program: &Program, timing: Timing, rebind: Rebind, input: &str) -> Reference {
        let renamer = Renamer::default();
        let threads = program
            .body
            .threads()
            .into_iter()
            .map(|thread| (thread.name, renamer.copy(&program.declared.runnable(&thread.term))));
        Reference {
            timing,
            rebind,
            declared: program.declared.clone(),
            threads: threads.collect(),
            renamer,
            updates: program.updates.iter().cloned().collect(),
            input: input.lines().map(str::to_owned).collect(),
            store: BTreeMap::new(),
            output: Vec::new(),
        }
    }

    /// Takes the step that a thread can take alone, and names its rule.
    pub fn step(&mut self, thread: &ThreadName) -> Result<&'static str, NoStep> {
        let site = self.site(thread)?;
        if let Some((Op::Update, _)) = site.redex.as_form() {
            return Ok(self.update(thread, &site));
        }
        let (rule, term) = self.contract(&site)?;
        self.threads.insert(thread.clone(), term);
        Ok(rule)
    }

    fn site(&self, thread: &ThreadName) -> Result<Site, NoStep> {
        let term = self.threads.get(thread).ok_or(NoStep::Value)?;
        let mut sites = self.timing.decompositions(term);
        match (self.timing.is_value(term), sites.len()) {
            (true, 0) => Err(NoStep::Value),
            (false, 1) => Ok(sites.remove(0)),
            (_, count) => Err(NoStep::Decompositions(count)),
        }
    }

    /// What a thread that is a value gives as its result.
    pub fn result(&self, thread: &ThreadName) -> Option<String> {
        let mut known = Context::default();
        print::result(self.threads.get(thread)?.clone(), &self.declared, 1_000_000, |value| {
            match self.look_through(&mut known, value).kind() {
                Kind::Const(constant) => View::Const(constant.clone()),
                Kind::Form(Form { op: Op::Cell(cell), .. }) => {
                    View::Data(Op::Cell(*cell), Vec::from_iter(self.store.get(cell).cloned()))
                }
                Kind::Form(form) => View::Data(form.op.clone(), form.operands.clone()),
                Kind::Marshalled(_) => View::Package,
                _ => View::Function,
            }
        })
    }

    /// The outside of a value, past its frames and names. The frames are added to `known`, for its parts to use.
    fn look_through(&self, known: &mut Context, value: &Term) -> Term {
        let mut value = value.clone();
        loop {
            let (frames, bare) = Context::peel(&value);
            *known = known.then(&frames);
            match self.meaning(known, &bare) {
                Some(meaning) => value = meaning,
                None => return bare,
            }
        }
    }

    /// What a variable or a module's field stands for.
    fn meaning(&self, context: &Context, name: &Term) -> Option<Term> {
        match (name.kind(), name.as_form()) {
            (Kind::Var(name), _) => context.binding_of(name)?.bound(name).cloned(),
            (_, Some((Op::Member(path), _))) => Some(self.declared.field(path)?.1.value.clone()),
            _ => None,
        }
    }
}
