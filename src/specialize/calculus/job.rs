//! A program with its arguments, its types and what can observe it: all that the later phases start from.

use super::arguments::{self, Argument, Supplying};
use super::build;
use super::observers::{Observers, is_observer};
use super::typing::{Applied, Typing};
use crate::engine::Strategy;
use crate::program::Program;
use crate::run::Options;
use crate::run::answers::{Answers, answers};
use crate::syntax::{Body, Declared, Diagnostic, Name, Op, Result, Severity, Term};
use std::rc::Rc;

/// What to specialise a program for.
pub(crate) struct Request<'a> {
    /// `None` is an unknown.
    pub arguments: &'a [Option<&'a str>],
    /// What messages call the text of an argument.
    pub origin: &'a str,
    pub strategy: Rc<dyn Strategy>,
    pub options: &'a Options,
    /// The program need not have been checked yet, since its arguments may be what gives it a type.
    pub typed: bool,
}

/// A program and its arguments, in which every binder has a name of its own.
pub(super) struct Job<'a> {
    pub program: &'a Program,
    pub request: &'a Request<'a>,
    pub declared: Declared,
    pub body: Body,
    pub arguments: Vec<Argument>,
    pub unknowns: Vec<Name>,
    /// The body applied to the arguments.
    pub applied: Body,
    pub typing: Option<Typing>,
    pub observers: Observers,
    answers: Answers,
}

impl<'a> Job<'a> {
    pub fn new(program: &'a Program, request: &'a Request) -> Result<Job<'a>> {
        if program.term().is_none() && !request.arguments.is_empty() {
            return Err(Diagnostic::usage("a program made of threads takes no argument"));
        }
        if request.arguments.iter().any(Option::is_some) && program.extensions.words().contains(&Op::Apply.word()) {
            return Err(Diagnostic::usage(
                "cannot supply the known arguments: an extension has taken over application",
            ));
        }
        let refusal = format!("cannot specialise for the strategy `{}`", request.strategy.name());
        let answers = answers(program, &*request.strategy).map_err(|why| why.because(Severity::Usage, &refusal))?;
        let mut declared = program.declared.clone();
        for field in declared.modules.values_mut().flat_map(|module| &mut Rc::make_mut(module).fields) {
            (field.value, field.inferred) = (build::freshened(&field.value), None);
        }
        let (mut arguments, mut unknowns) = (Vec::new(), Vec::new());
        for argument in request.arguments {
            if let Some(text) = argument {
                let term = declared.resolver().term(&declared.parse_term(&declared.source(request.origin, text)?)?)?;
                arguments.push(Argument::Known(build::freshened(&term)));
            } else {
                let name = build::fresh_name("?".into());
                arguments.push(Argument::Unknown(name.clone()));
                unknowns.push(name);
            }
        }
        let body = program.body.map(build::freshened);
        let applied = body.map(|term| arguments::applied(term, &arguments));

        let mut whole = Applied { declared: &declared, body: &applied, unknowns: &unknowns, monomorphic: false };
        let mut typing = request.typed.then(|| whole.open()).transpose()?;
        let whole_program = Program { body: applied.clone(), ..program.clone() };
        let parameters = typing.as_ref().map(|typing| typing.parameters.as_slice());
        let observers = Observers::of(&whole_program, parameters, &*request.strategy, request.options.rebind);
        if let Some(typing) =
            typing.as_mut().filter(|_| observers.restrictions.is_observed && !whole_program.can_rebind())
        {
            // Only an argument could reach an `update`, and it would make the program monomorphic if it can be.
            whole.monomorphic = true;
            match whole.open() {
                Ok(monomorphic) => *typing = monomorphic,
                Err(_) => typing.is_polymorphic = true,
            }
        }
        Ok(Job { program, request, declared, body, arguments, unknowns, applied, typing, observers, answers })
    }

    /// Whether the program could tell the strategy from each of the standard ones.
    pub fn is_strategy_unknown(&self) -> bool {
        self.answers == Answers::OtherLookup || (self.answers == Answers::OtherTiming && self.observers.marshals)
    }

    /// Whether rebinding could tell which binders are polymorphic, and which are open.
    pub fn observes_schemes(&self) -> bool {
        self.observers.restrictions.is_observed && self.typing.as_ref().is_some_and(|typing| typing.is_polymorphic)
    }

    /// The body as a function of the unknown arguments.
    pub fn supplied(&self, copies: bool) -> Body {
        // A known argument is evaluated outside the program's binders and marks, which matters if it can observe them.
        // An unknown strategy may also instantiate an argument where it would not instantiate what a `let` binds.
        let observes = |op: &Op| is_observer(op) || self.program.extensions.words().contains(&op.name());
        let stays = |known: &Term| !known.is_plain_value() && (self.is_strategy_unknown() || known.ops().any(observes));
        let moves = !self.arguments.iter().any(|argument| matches!(argument, Argument::Known(known) if stays(known)));
        let keeps_schemes = self.observes_schemes();
        let supplying =
            Supplying { moves, keeps_schemes, copies, hides_names: self.observers.restrictions.names_matter };
        self.body.map(|term| supplying.supply(term, &self.arguments))
    }
}
