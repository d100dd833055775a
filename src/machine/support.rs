//! Which programs the machine runs, and when it must agree with a strategy.

use super::code::{Code, Mode};
use super::{Section, compile};
use crate::engine::{Bind, Strategy};
use crate::program::Program;
use crate::run::answers::{Answers, answers};
use crate::syntax::{Body, Change, Declared, Diagnostic, Flag, Kind, Op, Result, Severity, Span, Term, Update};

/// A program, ready for the machine.
pub(crate) struct Compiled {
    pub(super) code: Code,
    pub(super) declared: Declared,
    pub(super) updates: Vec<Update>,
}

impl Compiled {
    /// Fails, naming the form that prevents it, unless the machine gives the answer that `strategy` would.
    pub fn new(program: &Program, strategy: &dyn Strategy) -> Result<Compiled> {
        let (program, term, mode) = admit(program, strategy)?;
        let code = compile::program(&program.declared, &term, mode);
        Ok(Compiled { code, declared: program.declared, updates: program.updates })
    }

    pub fn is_possible(program: &Program, strategy: &dyn Strategy) -> bool {
        admit(program, strategy).is_ok()
    }

    pub fn listing(&self) -> impl Iterator<Item = Section> {
        self.code.listing()
    }
}

/// The program, checked if it was not, with its term and how to compile it.
fn admit(program: &Program, strategy: &dyn Strategy) -> Result<(Program, Term, Mode)> {
    let term = match &program.body {
        Body::Expression(term) => term,
        Body::Threads(threads) => {
            return Err(unsupported("thread", &threads.first().map(|thread| thread.span.clone()).unwrap_or_default()));
        }
    };
    if let Some(free) = program.declared.free.first() {
        let error = Diagnostic::usage("the machine cannot run a program with a free variable");
        return Err(error.label(&free.span, "this needs the stepper"));
    }
    let terms = program.terms();
    terms.iter().try_for_each(check_forms)?;
    let refusal = format!("the machine cannot run the strategy `{}`", strategy.name());
    let answers = answers(program, strategy).map_err(|why| why.because(Severity::Usage, &refusal))?;
    if answers == Answers::OtherLookup {
        return Err(Diagnostic::usage(format!("{refusal}: it looks names up dynamically")));
    } else if let Some(word) = program.extensions.taken_over().next() {
        return Err(Diagnostic::usage(format!("the machine cannot run an extension that takes over `{word}`")));
    }
    let takes_updates = !program.updates.is_empty() && terms.iter().flat_map(Term::ops).any(|op| *op == Op::Update);
    let offered = program.updates.iter().filter(|update| takes_updates && !matches!(update.change, Change::Skip));
    offered.clone().try_for_each(|update| check_update(update, program, strategy))?;
    if !program.is_typed() {
        // The instructions do not check what they are given.
        let ill_typed = |error: Diagnostic| error.because(Severity::Usage, "the machine runs only well-typed programs");
        return admit(&program.clone().checked().map_err(ill_typed)?, strategy);
    }
    Ok((
        program.clone(),
        program.declared.runnable(term),
        if offered.count() > 0 { Mode::Replaceable } else { Mode::Direct },
    ))
}

fn check_forms(term: &Term) -> Result<()> {
    fn word(term: &Term) -> Option<&str> {
        match term.kind() {
            Kind::Mark { .. } => Some("mark"),
            Kind::Marshalled(_) => Some("marshalled"),
            Kind::Form(form) => match form.op {
                Op::Marshal(_) | Op::Unmarshal(_) | Op::Channel(_) | Op::Send | Op::Receive => Some(form.op.word()),
                Op::Ret(_) | Op::Cell(_) | Op::Custom(_) => Some(form.op.name()),
                _ => None,
            },
            _ => None,
        }
    }
    term.subterms().find_map(|term| Some(unsupported(word(term)?, term.span()))).map_or(Ok(()), Err)
}

fn check_update(update: &Update, program: &Program, strategy: &dyn Strategy) -> Result<()> {
    let refusal = |message: &str| Diagnostic::usage(message).at(&update.span);
    match &update.change {
        Change::Skip => Ok(()),
        Change::Rebind { .. } => Err(unsupported("x <= e", &update.span)),
        Change::Load(_) => Err(refusal("the machine cannot run a plain `module` update")
            .note("that checks the running term again, and the machine keeps none; it does run `replace module`")),
        Change::Replace(_) if strategy.bind() != Bind::Substitute || strategy.variables_are_values() => {
            let error = refusal(&format!("the machine cannot run `replace` at {} time", strategy.name()));
            Err(error.note("the strategy decides what is live, and the machine's is construct"))
        }
        Change::Replace(_) if !program.is_typed() => {
            Err(refusal("the machine cannot run `replace` in an untyped program"))
        }
        // Its names are not resolved yet, so any of them might be the channel's.
        Change::Replace(_) if let Some(channel) = program.declared.channels.values().next() => {
            Err(unsupported("channel", &channel.span))
        }
        Change::Replace(module) => {
            module.fields.iter().chain(&module.installs).try_for_each(|field| check_forms(&field.value))
        }
    }
}

fn unsupported(form: &str, span: &Span) -> Diagnostic {
    let error = Diagnostic::usage(format!("the machine cannot run `{form}`")).label(span, "this needs the stepper");
    error.flag(Flag::Help("`--engine stepper` runs every program"))
}
