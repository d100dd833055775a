//! The engine, set up for open terms.
//!
//! It runs at construct time, and an unknown is an opaque binding. The forms are the language's own, but the engine
//! stops *before* the body of a `try` or a `mark`, since residual code must not be moved out of either.

use super::closure::Closures;
use crate::engine::{
    Binding, Code, Compiler, Fidelity, Form, Forms, Halt, Link, Plan, Purpose, Ready, Rule, Thread, Value,
};
use crate::extension::World;
use crate::specialize::driver::{Budget, VariantLimits};
use crate::strategy::Construct;
use crate::syntax::{Constant, Declared, Ident, Kind, Op, Path, Span, Term, stdlib::Defined};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The work allowed for one program, over all attempts at all its parts.
const WHOLE_BUDGET: u64 = 12_000_000;

/// What lasts from one part of a program to the next.
pub(crate) struct OpenEngine {
    pub(super) forms: OpenForms,
    pub(super) closures: Closures,
    pub(super) budget: Budget,
    pub(super) variant_limits: VariantLimits,
    /// If nothing can marshal, a mark does nothing.
    keeps_marks: bool,
    definitions: FxHashMap<Defined, Value>,
    fields: FxHashMap<Path, Value>,
}

impl OpenEngine {
    /// `size` is that of the whole program, with its known arguments.
    pub fn new(declared: &Declared, keeps_marks: bool, size: usize) -> OpenEngine {
        OpenEngine {
            forms: OpenForms(World::new(Rc::new(Construct), Fidelity::Results, declared.clone())),
            closures: Closures::default(),
            budget: Budget::new(WHOLE_BUDGET),
            variant_limits: VariantLimits::for_known_data(size),
            keeps_marks,
            definitions: FxHashMap::default(),
            fields: FxHashMap::default(),
        }
    }

    /// Charges for work done outside the driver, and says whether the budget allowed it.
    pub fn try_spend(&mut self, work: usize) -> bool {
        self.budget.spend(work as u64).is_ok()
    }

    /// If the value is a function without a name, this is what routines and explanations will call it.
    pub fn name(&mut self, value: &Value, ident: &Ident) {
        if let Value::Function(lambda, _) = value {
            self.closures.name(Code::Lambda(lambda.clone()), ident);
        }
    }

    pub(super) fn declared(&self) -> &Declared {
        &self.forms.0.declared
    }

    pub(super) fn start(&mut self, term: &Term, links: &[Link], name: Option<&str>) -> Thread {
        let term = self.without_mark_frames(&super::guards::without_guards(&self.declared().runnable(term)));
        let compiler = Compiler::new(&self.forms, &Construct, self.declared());
        let (code, env) = compiler.link(&term, links);
        self.closures.register(&code, name);
        self.thread(&code, env)
    }

    pub(super) fn thread(&self, code: &Code, env: Binding) -> Thread {
        Thread::new(code.clone(), env, self.forms.0.policy)
    }

    /// A thread whose whole term is this form, with these values for operands.
    pub(super) fn thread_at_form(&self, form: Rc<Form>, env: Binding, operands: &[Value]) -> Thread {
        let mut thread = self.thread(&Code::Const(Constant::Unit), Binding::root());
        thread.pose(form, env, operands.iter().cloned());
        thread
    }

    pub(super) fn assemble(&self, op: Op, arms: Rc<[crate::engine::Arm]>, span: &Span) -> Rc<Form> {
        let operands = vec![Code::Const(Constant::Unit); if op == Op::Apply { 2 } else { 1 }];
        Rc::new(Compiler::new(&self.forms, &Construct, self.declared()).assemble(op, operands, arms, span))
    }

    /// The value of `M.z` while no update has been loaded.
    pub(super) fn field(&mut self, path: &Path) -> Option<Value> {
        let (versioned, field) = self.declared().field(path)?;
        if !self.fields.contains_key(&versioned) {
            let mut thread = self.start(&field.value.clone(), &[], Some(versioned.name.as_ref()));
            thread.refocus(&self.forms);
            self.fields.insert(versioned.clone(), thread.result()?.clone());
        }
        self.fields.get(&versioned).cloned()
    }

    /// The closure of a function that the library defines.
    pub(super) fn definition(&mut self, function: Defined) -> Option<Value> {
        if !self.definitions.contains_key(&function) {
            let name = function.word().rsplit('.').next().filter(|name| !Ident::from(*name).is_operator());
            let mut thread = self.start(&function.term(), &[], name);
            thread.refocus(&self.forms);
            self.definitions.insert(function, thread.result()?.clone());
        }
        self.definitions.get(&function).cloned()
    }

    /// `mark M in e` becomes a form, at which the engine stops.
    fn without_mark_frames(&self, term: &Term) -> Term {
        let inside = term.map(Rc::clone, |child| self.without_mark_frames(child));
        match inside.kind() {
            Kind::Mark { mark, body } if self.keeps_marks => {
                Term::form(Op::Mark(mark.clone()), vec![body.clone()], term.span().clone())
            }
            Kind::Mark { body, .. } => body.clone(),
            _ => inside,
        }
    }
}

pub(super) struct OpenForms(World);

impl Forms for OpenForms {
    fn plan(&self, op: &Op, operands: usize) -> Plan {
        match op {
            Op::Try | Op::Member(_) => Plan::new(Purpose::Contract, 0, 0),
            _ => self.0.plan(op, operands),
        }
    }

    /// An unknown may be anything.
    fn accepts(&self, op: &Op, first: &Value) -> bool {
        matches!(first, Value::Name(_)) || self.0.accepts(op, first)
    }

    fn demand(&self, form: &Form, operand: &Value) -> Option<Vec<usize>> {
        self.0.demand(form, operand)
    }

    fn look_up(&mut self, form: &Form) -> Result<(Rule, Value), Halt> {
        self.0.look_up(form)
    }

    fn load(&self, term: &Term) -> Value {
        self.0.load(term)
    }

    fn contract(&mut self, thread: &mut Thread, redex: &Ready) -> Result<Rule, Halt> {
        self.0.contract(thread, redex)
    }
}
