//! What the engine and the extensions tell each other.

use super::runner::{Limit, MAX_TERM_NODES};
use super::{Bind, Form, Lookup, Quoter, Ready, Strategy, Thread, Value};
use crate::memory::{self, Exhausted};
use crate::syntax::{Binder, Constant, Diagnostic, Op, Term};
use std::any::Any;
use std::fmt;
use std::rc::Rc;

/// The name of a reduction rule, such as `inst-1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rule(&'static str, Family);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Family {
    Binding,
    Update,
    Other,
}

impl Rule {
    pub(crate) const fn new(name: &'static str) -> Rule {
        Rule(name, Family::Other)
    }

    /// A rule that gives a name its value, which is what strategies do at different times.
    pub(crate) const fn binding(name: &'static str) -> Rule {
        Rule(name, Family::Binding)
    }

    /// One of the ways in which an `update` can end.
    pub(crate) const fn update(name: &'static str) -> Rule {
        Rule(name, Family::Update)
    }

    pub(crate) fn is_binding(self) -> bool {
        self.1 == Family::Binding
    }

    pub(crate) fn is_update(self) -> bool {
        self.1 == Family::Update
    }

    /// As `calc rules` lists it.
    pub fn name(self) -> &'static str {
        self.0
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.0)
    }
}

/// A run-time error: a stuck term, a failed rebinding, or an exception that nothing handles.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    name: String,
    diagnostic: Diagnostic,
    /// The exception that a `raise` left uncaught. It is whole, though the message abridges it.
    pub(crate) exception: Option<Box<str>>,
    /// The exception was too large to write out, so `exception` has no more of it than the message.
    pub(crate) is_abridged: bool,
}

impl Failure {
    pub(crate) fn new(name: impl Into<String>, diagnostic: Diagnostic) -> Failure {
        Failure { name: name.into(), diagnostic, exception: None, is_abridged: false }
    }

    /// Records the exception. `written` gives its text, unless that has more than so many nodes.
    pub(crate) fn raising(self, brief: String, written: impl FnOnce(u64) -> Option<String>) -> Failure {
        /// Enough for the longest text of a node, so that writing never turns the error into a limit.
        const BYTES_PER_NODE: usize = 1000;
        let is_brief_whole = !brief.ends_with('…');
        let most = MAX_TERM_NODES.min((memory::room() / BYTES_PER_NODE) as u64);
        let whole = if is_brief_whole { Some(brief.clone()) } else { written(most) };
        Failure { is_abridged: whole.is_none(), exception: Some(whole.unwrap_or(brief).into()), ..self }
    }

    pub(crate) fn noted(self, note: String) -> Failure {
        Failure { diagnostic: self.diagnostic.note(note), ..self }
    }

    /// Such as `proj-err`, `ungrab-err3` or `Div`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Where it happened, and why.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }
}

/// Why a redex was not contracted. The thread is as it was.
pub(crate) enum Halt {
    Failed(Box<Failure>),
    Limit(Limit),
    /// The step concerns other threads too.
    Wait,
    /// The step depends on this free variable of an open program.
    Needs(Rc<Binder>),
}

impl Halt {
    /// A step was asked for where `refocus` had found none, which no program can cause.
    #[cold]
    pub fn no_redex() -> Halt {
        Failure::new("engine-err", Diagnostic::runtime("there is no redex here; this is a fault in calc")).into()
    }
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Halt {
        Halt::Limit(limit)
    }
}

impl From<Exhausted> for Halt {
    fn from(exhausted: Exhausted) -> Halt {
        Halt::Limit(exhausted.into())
    }
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Halt {
        Halt::Failed(Box::new(failure))
    }
}

/// How much of the literal term a run keeps. Steps, results and output are the same at every level that suits the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fidelity {
    /// No frames: enough if nothing can rebind and nobody looks at terms or rule names.
    Results,
    /// Every frame, but only those around a function are copied with it, as no others can enter a context.
    Rebinding,
    /// Every copy of a binder is told apart.
    Literal,
}

/// A strategy's answers that are needed at every step.
#[derive(Clone, Copy)]
pub(crate) struct Policy {
    pub variables_are_values: bool,
    pub bind: Bind,
    pub lookup: Lookup,
    pub fidelity: Fidelity,
}

impl Policy {
    pub fn new(strategy: &dyn Strategy, fidelity: Fidelity) -> Policy {
        let lookup = strategy.lookup();
        let fidelity = if matches!(lookup, Lookup::Lexical) { fidelity } else { Fidelity::Literal };
        Policy { variables_are_values: strategy.variables_are_values(), bind: strategy.bind(), lookup, fidelity }
    }
}

/// What an extension declares about a form.
#[derive(Clone, Copy)]
pub(crate) struct Plan {
    pub purpose: Purpose,
    /// This many operands are evaluated, left to right.
    pub evaluated: usize,
    /// A bit for each operand that is taken apart.
    pub destructed: u32,
    /// The first operand is taken apart before the second is evaluated.
    pub early: bool,
    /// [`Forms::compute`] may know its result.
    pub computes: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// A value once its operands are.
    Construct,
    Contract,
    /// Contracts once [`Forms::demand`] asks for nothing more.
    Inspect,
    /// Like a variable, but [`Forms::look_up`] knows its value.
    Name,
}

impl Plan {
    pub const fn new(purpose: Purpose, evaluated: usize, destructed: u32) -> Plan {
        Plan { purpose, evaluated, destructed, early: false, computes: false }
    }
}

/// The extensions, as the engine sees them.
pub(crate) trait Forms {
    fn plan(&self, op: &Op, operands: usize) -> Plan;

    /// Whether a form can use its first operand. If not, it is stuck whatever the second is.
    fn accepts(&self, op: &Op, first: &Value) -> bool;

    /// The path to a name that the form must see through, within its operand.
    fn demand(&self, form: &Form, operand: &Value) -> Option<Vec<usize>>;

    /// The result of a form on two small integers, if its step does nothing but give that.
    fn compute(&self, _op: &Op, _left: i64, _right: i64) -> Option<Constant> {
        None
    }

    /// Whether the last step has done something that the run's driver should see before the next.
    fn take_pause(&mut self) -> bool {
        false
    }

    /// The step of a name that is not a variable.
    fn look_up(&mut self, form: &Form) -> Result<(Rule, Value), Halt>;

    /// The value that a closed term such as `marshalled Γ u` stands for.
    fn load(&self, term: &Term) -> Value;

    /// Takes the step, by one of the methods of `thread` that consume a [`Ready`] form's operands.
    fn contract(&mut self, thread: &mut Thread, redex: &Ready) -> Result<Rule, Halt>;
}

/// A closed value that only its extension looks inside.
pub(crate) trait Object: Any {
    fn quote(&self, quoter: &mut Quoter) -> Term;

    /// The values in its term, left to right.
    fn parts(&self) -> Vec<Value>;
}
