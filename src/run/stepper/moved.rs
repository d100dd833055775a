//! A thread on either side of a step.

use crate::engine::{Binding, Code, ContextFrame, Focus, Innermost, Operands, Part, Redex, Rule, Snapshot};
use crate::engine::{Thread, Timestamp, Value};
use crate::extension::{NamedThread, Notes, World, kind_of};
use crate::run::fold::{Pins, Subject};
use crate::syntax::print::Role;
use crate::syntax::{Name, Op, Span, Tag, ThreadName};

/// The most binders that a fold is opened for, of those that a step rebinds to, and of those that its redex mentions.
const MOST_PINNED: usize = 3;

/// A thread that is at its redex.
#[derive(Clone)]
pub(crate) struct AtRedex {
    snapshot: Snapshot,
    redex: Redex,
    /// The one that the step instantiates.
    name: Option<Value>,
    /// Where the variable or the `letrec` that is the redex was written.
    place: Option<Span>,
    /// If the redex is a `match`, the place of the arm that it takes.
    arm: Option<usize>,
}

#[derive(Clone)]
pub(crate) struct Moved {
    pub name: ThreadName,
    before: AtRedex,
    pub after: Snapshot,
    /// The binder used or changed, in the term before and in the term after.
    pub binder: [Option<Name>; 2],
}

impl AtRedex {
    pub fn new(thread: &mut Thread, world: &World) -> Option<AtRedex> {
        let redex = thread.refocus(world)?;
        let outside = thread.frames().len() - usize::from(matches!(redex, Redex::Let));
        let place = match thread.focus() {
            Focus::Code(Code::LetRec(code), _) => Some(&code.functions[0].site.binder.span),
            Focus::Code(code, _) => code.span(),
            Focus::Unroll(parameter) => parameter.parent().map(|function| &function.site().binder.span),
            Focus::Value(_) | Focus::Form(_) => None,
        };
        let (name, place) = (thread.name_at(&redex), place.cloned());
        let arm = match thread.focus() {
            Focus::Form(ready) => thread.operands(ready).first().and_then(|it| ready.form.arm_for(it, &world.store)),
            _ => None,
        };
        Some(AtRedex { snapshot: thread.record().marking_within(outside), redex, name, place, arm })
    }

    /// With the redex marked.
    pub fn marked(&self) -> Snapshot {
        if let Redex::Operand(place) = &self.redex { self.snapshot.entering(place) } else { self.snapshot.clone() }
    }
}

impl Moved {
    pub(super) fn new(before: AtRedex, after: &mut NamedThread, notes: &Notes) -> Moved {
        let binder = match (&before.name, &notes.updated) {
            (Some(Value::Name(binding)), _) => [Some(binding.name()), None],
            (_, Some(names)) => names.clone().map(Some),
            _ => [None, None],
        };
        Moved { name: after.name.clone(), before, after: after.thread.record(), binder }
    }

    /// The form that the step works on, if it is one.
    pub fn form(&self) -> Option<&Operands> {
        if let Innermost::Form(operands) = &self.before.snapshot.focus { Some(operands) } else { None }
    }

    /// The term before the step with its redex, and the term after it with what that became.
    pub fn sides(&self) -> [Subject; 2] {
        let before = self.before.marked();
        let after = match &self.before.redex {
            Redex::Operand(place) => Snapshot { outside: before.outside, ..self.after.entering(place) },
            _ => self.after.clone(),
        };
        let [was, is] = self.binder.clone();
        let arm = self.before.arm;
        [
            Subject { snapshot: before, role: Some(Role::Redex), binder: was, arm },
            Subject { snapshot: after, role: Some(Role::Result), binder: is, arm: None },
        ]
    }

    pub(super) fn pins(&self, rule: Rule, notes: &Notes) -> Pins {
        let stamp = |name: &Name| if let Tag::Running(it) = name.tag { Some(Timestamp(it)) } else { None };
        let rebound = notes.rebound.iter().flatten().flatten().rev().take(MOST_PINNED).map(Binding::stamp);
        let mentioned = self.before.snapshot.focus.parts().into_iter().filter_map(|part| match part {
            Part::Value(Value::Name(binding)) => Some(binding.stamp()),
            _ => None,
        });
        Pins {
            used: self.binder.iter().flatten().filter_map(stamp).chain(rebound).collect(),
            mark: self.form().and_then(|operands| match &operands.ready.form.op {
                Op::Marshal(mark) | Op::Unmarshal(mark) => Some(mark.clone()),
                _ => None,
            }),
            handler: (rule == Rule::CATCH).then_some(self.after.outside),
            mentioned: mentioned.take(MOST_PINNED).collect(),
        }
    }

    /// Where the redex was written.
    pub(super) fn source(&self) -> Option<Span> {
        let context = &self.before.snapshot.context;
        let span = match (&self.before.redex, self.form(), context.split()) {
            (Redex::Operand(place), Some(Operands { ready, .. }), _) => {
                ready.form.operands.get(place.operand).and_then(Code::span).or(Some(&ready.form.span))
            }
            (_, Some(Operands { ready, .. }), _) => Some(&ready.form.span),
            (Redex::Let, _, Some((ContextFrame::Let(code, _), _))) => Some(&code.site.binder.span),
            _ => self.before.place.as_ref(),
        };
        span.filter(|span| span.source().is_some()).cloned()
    }

    pub(super) fn reason(&self, rule: Rule) -> String {
        let name = self.before.name.as_ref().map(Value::brief);
        let (op, operands) = self.form().map_or((None, &[][..]), |it| (Some(&it.ready.form.op), &it.values));
        let bound = match rule {
            Rule::INST_2 | Rule::INSTREC_2 => "its binder is among the frames that the operand carries",
            Rule::INST | Rule::INST_1 | Rule::INSTREC | Rule::INSTREC_1 => "its binder is in the context around it",
            _ => "it names a field of the newest version",
        };
        match (&self.before.redex, op, name) {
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

fn needer(op: &Op, operand: usize) -> String {
    match op {
        Op::Apply if operand == 0 => "the call".to_owned(),
        Op::Apply => "under this strategy, the call".to_owned(),
        Op::Field(label) => format!("`.{label}`"),
        op => format!("`{}`", op.name()),
    }
}
