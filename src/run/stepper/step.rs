//! One step, as it is shown. Its terms are built only when they are asked for.

use crate::calculi::{self, RuleText};
use crate::engine::runner::Limit;
use crate::engine::{Focus, Quoter, Redex, Rule, Snapshot, Spot, Strategy, Thread, Value};
use crate::extension::{NamedThread, Notes, Store, World, kind_of};
use crate::memory::Account;
use crate::run::view::{CellView, Change, Look, StepView};
use crate::strategy;
use crate::syntax::print::Highlights;
use crate::syntax::{Cell, Kind, Name, Op, Term, ThreadName};
use std::fmt;
use std::rc::Rc;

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
    pub(super) strategy: Rc<dyn Strategy>,
    pub(super) is_threaded: bool,
    pub(super) memory: Account,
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
        let after = &self.moved.first().ok_or(Limit::Size)?.after;
        Quoter::within(self.memory, |quoter| quoter.thread(after, None).term)
    }

    /// Its term before the step.
    pub fn before(&self) -> Result<Term, Limit> {
        Ok(self.moved.first().ok_or(Limit::Size)?.before()?.0)
    }

    /// The part of that term which the rule rewrites.
    pub fn redex(&self) -> Result<Term, Limit> {
        let (whole, mut highlights) = self.moved.first().ok_or(Limit::Size)?.before()?;
        Ok(highlights.redexes.pop().unwrap_or(whole))
    }

    /// The binder that the step instantiates or updates, as it is named in the term before.
    pub fn binder(&self) -> Option<&Name> {
        self.moved.first()?.binder[0].as_ref()
    }

    /// Why the rule applies here, in a sentence.
    pub fn reason(&self) -> String {
        self.moved.first().map_or_else(String::new, |moved| moved.reason(self.rule))
    }

    /// Each cell of the store after the step, with what it holds.
    pub fn store(&self) -> Result<Vec<(Cell, Term)>, Limit> {
        Quoter::within(self.memory, |quoter| {
            self.store.iter().map(|(cell, value)| (cell, quoter.value(value))).collect()
        })
    }

    /// Its rule, as the tables have it.
    pub(crate) fn entry(&self) -> Option<&'static RuleText> {
        calculi::rule(self.rule.name(), strategy::closest(&*self.strategy), self.notes.calculus)
    }

    pub(crate) fn view(&self, look: &Look) -> Result<StepView, Limit> {
        let mut view = StepView {
            number: self.number,
            rule: Some(self.rule),
            title: self.rule.name().into(),
            label: self.notes.label.clone(),
            is_threaded: self.is_threaded,
            notes: self.notes.lines.clone(),
            collected: self.collected.clone(),
            printed: self.printed.clone(),
            entry: look.reason.then(|| self.entry()).flatten(),
            reason: look.reason.then(|| self.reason()),
            ..StepView::default()
        };
        for moved in &self.moved {
            let near = look.nearest.and_then(|most| moved.innermost(most));
            let (moved, thread) = (near.as_ref().unwrap_or(moved), moved.name.clone());
            let before = look.before.then(|| moved.before()).transpose()?.map(|before| look.shown(before));
            view.changes.push(Change { thread, before, after: look.shown(moved.after()?) });
            view.is_cut |= near.is_some();
        }
        for (cell, term) in if look.nearest.is_none() { self.store()? } else { Vec::new() } {
            let is_written = self.notes.written == Some(cell);
            let highlights =
                Highlights { results: is_written.then(|| term.clone()).into_iter().collect(), ..Highlights::default() };
            // What shows only the terms after a step shows the store as it is.
            let look = Look { tidy: look.tidy && look.before, ..*look };
            view.cells.push(CellView { cell, contents: look.shown((term, highlights)), is_written });
        }
        Ok(view)
    }
}

impl fmt::Debug for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Step");
        fields.field("number", &self.number).field("rule", &self.rule.name()).field("thread", &self.thread());
        fields.finish_non_exhaustive()
    }
}

impl Moved {
    pub(super) fn new(mut before: Thread, after: &NamedThread, world: &World, memory: Account) -> Option<Moved> {
        let redex = before.refocus(world)?;
        let binder = match (before.name_at(&redex), &world.notes.updated) {
            (Some(Value::Name(binding)), _) => [Some(binding.name()), None],
            (_, Some(names)) => names.clone().map(Some),
            _ => [None, None],
        };
        Some(Moved { name: after.name.clone(), before, after: after.thread.clone(), redex, binder, memory })
    }

    /// Within only the innermost frames; `None` if that is all of them.
    fn innermost(&self, most: usize) -> Option<Moved> {
        let [before, after] = [&self.before, &self.after].map(|thread| thread.innermost(most));
        (before.is_some() || after.is_some()).then(|| Moved {
            name: self.name.clone(),
            before: before.unwrap_or_else(|| self.before.clone()),
            after: after.unwrap_or_else(|| self.after.clone()),
            redex: self.redex.clone(),
            binder: self.binder.clone(),
            memory: self.memory,
        })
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
