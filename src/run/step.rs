//! One step, as it is shown. Its terms are built only when they are asked for.

use crate::engine::runner::Limit;
use crate::engine::{Focus, Quoter, Redex, Rule, Snapshot, Spot, Thread, Value};
use crate::extension::{Notes, Store, Strand, World, kind_of};
use crate::memory::Account;
use crate::syntax::print::Highlights;
use crate::syntax::{Cell, Kind, Name, Op, Term, ThreadName};

/// A step of a [`Trace`](crate::Trace).
#[derive(Clone)]
pub struct Step {
    pub(crate) number: u64,
    pub(crate) rule: Rule,
    pub(crate) thread: ThreadName,
    /// One thread; or for a communication, the sender and the receiver.
    pub(crate) moved: Vec<Moved>,
    pub(crate) notes: Notes,
    /// After the step, and after any collection.
    pub(crate) store: Store,
    pub(crate) collected: Vec<Cell>,
    pub(crate) printed: Option<String>,
    pub(crate) memory: Account,
}

/// A thread on either side of a step.
#[derive(Clone)]
pub(crate) struct Moved {
    pub name: ThreadName,
    pub before: Thread,
    pub after: Thread,
    pub redex: Redex,
    /// The binder used or changed, in the term before and in the term after.
    binder: [Option<Name>; 2],
    memory: Account,
}

impl Step {
    /// Counted from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The rule that it used.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The thread that moved; for a communication, the sender.
    pub fn thread(&self) -> &str {
        self.thread.as_ref()
    }

    /// That thread's term after the step, unless it is too large to write out.
    pub fn term(&self) -> Result<Term, Limit> {
        self.moved.first().ok_or(Limit::Size)?.term()
    }

    /// The contents of the store.
    pub(crate) fn cells(&self) -> Result<Vec<(Cell, Term)>, Limit> {
        Quoter::within(self.memory, |quoter| {
            self.store.iter().map(|(cell, value)| (cell, quoter.value(value))).collect()
        })
    }

    /// Why the rule applies here, in a sentence.
    pub(crate) fn reason(&self) -> String {
        self.moved.first().map_or_else(String::new, |moved| moved.reason(self.rule))
    }
}

impl Moved {
    pub(super) fn new(mut before: Thread, after: &Strand, world: &World, memory: Account) -> Option<Moved> {
        let redex = before.refocus(world)?;
        let binder = match (before.name_at(&redex), &world.notes.updated) {
            (Some(Value::Name(binding)), _) => [Some(binding.name()), None],
            (_, Some(names)) => names.clone().map(Some),
            _ => [None, None],
        };
        Some(Moved { name: after.name.clone(), before, after: after.thread.clone(), redex, binder, memory })
    }

    /// The term after the step.
    pub fn term(&self) -> Result<Term, Limit> {
        Quoter::within(self.memory, |quoter| quoter.thread(&self.after, None).term)
    }

    /// The term before the step, with its redex and the binder used.
    pub fn before(&self) -> Result<(Term, Highlights), Limit> {
        let Snapshot { term, spot } =
            Quoter::within(self.memory, |quoter| quoter.thread(&self.before, Some(Spot::Redex(&self.redex))))?;
        Ok((
            term,
            Highlights { redexes: spot.into_iter().collect(), results: Vec::new(), binder: self.binder[0].clone() },
        ))
    }

    /// The term after the step, with what the redex became.
    pub fn after(&self) -> Result<(Term, Highlights), Limit> {
        let Snapshot { term, spot } =
            Quoter::within(self.memory, |quoter| quoter.thread(&self.after, Some(Spot::Result(&self.redex))))?;
        let copied_frames = self.frames_at_name(&self.after).saturating_sub(self.frames_at_name(&self.before));
        let spot = spot.map(|inner| with_frames(&term, inner, copied_frames));
        Ok((
            term,
            Highlights { redexes: Vec::new(), results: spot.into_iter().collect(), binder: self.binder[1].clone() },
        ))
    }

    /// How many frames are right around the place of an instantiated operand.
    fn frames_at_name(&self, thread: &Thread) -> usize {
        let (Redex::Operand(place), Focus::Form(ready)) = (&self.redex, thread.focus()) else { return 0 };
        match thread.operands(ready)[place.operand].at(&place.path) {
            Value::Framed(framed) => framed.frames.innermost_first().count(),
            _ => 0,
        }
    }

    fn reason(&self, rule: Rule) -> String {
        let name = self.before.name_at(&self.redex).map(|name| name.brief());
        let (op, operands) = match self.before.focus() {
            Focus::Form(ready) => (Some(&ready.form.op), self.before.operands(ready)),
            _ => (None, &[][..]),
        };
        let bound = match rule {
            Rule::INST_2 | Rule::INSTREC_2 => "its binder is among the frames that the operand carries",
            Rule::INST | Rule::INST_1 | Rule::INSTREC | Rule::INSTREC_1 => "its binder is in the context around it",
            _ => "it names a field of the newest version",
        };
        match (&self.redex, op, name) {
            (Redex::Let, ..) => "the bound expression is a value, and this strategy substitutes it at once".to_owned(),
            (Redex::LetRec, ..) => {
                "evaluation has reached a `letrec`, and this strategy substitutes its function at once".to_owned()
            }
            (Redex::Name, _, Some(name)) => {
                format!("evaluation has reached `{name}`, which is no value under this strategy; {bound}")
            }
            (Redex::Name, ..) => {
                format!("evaluation has reached a name, which is no value under this strategy; {bound}")
            }
            (Redex::Operand(place), Some(op), Some(name)) => {
                format!("{} needs the value of `{name}`; {bound}", needer(op, place.operand))
            }
            (_, Some(op), _) if !operands.is_empty() => {
                let values: Vec<String> =
                    operands.iter().map(|value| format!("`{}` is {}", value.brief(), kind_of(value))).collect();
                format!("{} has nothing left to evaluate first: {}", needer(op, 0), values.join(", and "))
            }
            (_, Some(Op::Member(path)), _) => format!("evaluation has reached `{path}`"),
            (_, op, _) => format!("evaluation has reached `{}`", op.map_or("the redex", Op::name)),
        }
    }
}

/// `inner` with the nearest `count` of the frames that are around it in `whole`.
fn with_frames(whole: &Term, inner: Term, count: usize) -> Term {
    // In the order of writing, a frame's body comes after it, so the last chain to be extended is the one wanted.
    let mut chains: Vec<Vec<&Term>> = Vec::new();
    for term in whole.subterms().take_while(|_| count > 0) {
        let chain = chains.pop_if(|chain| chain.last().and_then(|frame| body(frame)).is_some_and(|body| body.is(term)));
        let mut chain = chain.unwrap_or_default();
        if term.is(&inner) {
            return chain.len().checked_sub(count).map_or(inner, |outermost| chain[outermost].clone());
        }
        if body(term).is_some() {
            chain.push(term);
            chains.push(chain);
        }
    }
    inner
}

fn body(frame: &Term) -> Option<&Term> {
    match frame.kind() {
        Kind::Let { body, .. } | Kind::LetRec { body, .. } | Kind::Mark { body, .. } => Some(body),
        _ => None,
    }
}

fn needer(op: &Op, operand: usize) -> String {
    match op {
        Op::Apply if operand == 0 => "the call".to_owned(),
        Op::Apply => "under this strategy, the call".to_owned(),
        Op::Field(label) => format!("`.{label}`"),
        op => format!("`{}`", op.name()),
    }
}
