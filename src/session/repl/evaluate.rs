//! Runs an input within a session, says what came of it, and keeps what later inputs may need.

use super::definitions::{Entry, Prepared};
use super::phrase::{Frames, unit};
use super::state::{Session, Turn};
use crate::engine::runner::{Limit, MAX_TERM_NODES};
use crate::program::Program;
use crate::render::Paint;
use crate::render::sink::{Buffer, Done, Sink};
use crate::run::{Outcome, Run, Trace};
use crate::syntax::{
    Annotation, Binder, Body, Declaration, Declared, Diagnostic, Kind, Name, Op, Parsed, Shape, Span, Tag,
};
use crate::syntax::{Syntax, Term, Type};
use std::collections::BTreeSet;
use std::rc::Rc;

/// A definition that takes more steps than this is worth replacing by its result.
const SLOW: u64 = 10_000;

/// A run that has ended in a value.
struct Finished {
    run: Run,
    outcome: Outcome,
    lines: Vec<String>,
}

impl Finished {
    fn entry(mut self, frames: Frames, evaluated: Option<Frames>) -> Entry {
        let uses_store = self.run.0.engine.configuration().is_some_and(|it| it.world.notes.uses_store);
        let evaluated = evaluated.filter(|_| !uses_store && self.run.steps() > SLOW);
        Entry { frames, evaluated, uses_store, lines: self.lines }
    }
}

/// In a program that can rebind, the result has only one instance of a definition's type scheme.
fn recorded_type<'a>(program: &'a Program, name: &Name) -> Option<&'a Type> {
    let frames = std::iter::successors(program.term(), |term| term.children().last().map(|child| child.term));
    let binders = frames.flat_map(Term::children).flat_map(|child| child.binders);
    binders.filter(|binder| binder.name == *name).last()?.ty()
}

impl Turn<'_> {
    /// With updates or threads the input is only a trial, since those cannot be run again as part of a later one.
    pub(super) fn evaluate(&mut self, input: &Parsed) -> Done {
        let prepared = self.session.definitions.prepare(input)?;
        let finished = self.finish(&prepared, true)?;
        self.declare(&input.declarations);
        if let (Outcome::Value(result), Body::Expression(term)) = (&finished.outcome, &input.body) {
            self.say("-", prepared.program.ty(), result)?;
            let entry = finished.entry(Frames::for_effects(term), None);
            if entry.uses_store && input.updates.is_empty() {
                self.session.definitions.add(entry);
            }
        }
        Ok(())
    }

    /// Evaluates the frames around `(x, (y, ()))`, for their names `x` and `y`.
    pub(super) fn define(&mut self, declarations: &[Declaration], frames: Frames, aloud: bool) -> Done {
        let mut seen = BTreeSet::new();
        let syntax = self.session.syntax();
        // In OCaml, the names of a module and of `let … and` have fresh tags.
        let is_own = |name: &&Name| {
            (matches!(name.tag, Tag::Written(_)) || syntax == Syntax::Ocaml) && name.ident.as_ref() != "_"
        };
        let last_first: Vec<Name> =
            frames.names().rev().filter(is_own).filter(|name| seen.insert(*name)).cloned().collect();
        let pair =
            |rest, name: &Name| Term::form(Op::Pair, vec![Kind::Var(name.clone()).into(), rest], Span::default());
        let body = Body::Expression(frames.around(last_first.iter().fold(unit(), pair)));
        let input = Parsed { declarations: declarations.to_vec(), body, updates: Vec::new(), top_level: None };
        let prepared = self.session.definitions.prepare(&input)?;
        let mut finished = self.finish(&prepared, aloud)?;

        let Some(configuration) = finished.run.0.engine.configuration() else { return Ok(()) };
        let mut values = configuration.threads.first().and_then(|main| main.thread.result()).cloned();
        let (mut types, mut evaluated) = (prepared.program.ty(), Vec::new());
        for name in last_first.iter().rev() {
            let parts = values.as_ref().and_then(|pair| pair.as_data()).map(|pair| pair.parts.to_vec());
            let Some([value, rest]) = parts.as_deref() else { break };
            let ty = match types.map(Type::shape) {
                Some(Shape::Apply(_, parts)) => {
                    parts.split_first().inspect(|(_, rest)| types = rest.first()).map(|(ty, _)| ty)
                }
                _ => None,
            };
            let result = configuration.world.result(value)?;
            if aloud {
                let shown = match syntax {
                    Syntax::Calc => name.to_string(),
                    Syntax::Ocaml => format!("val {}", name.ident.as_value(syntax)),
                };
                self.say(&shown, recorded_type(&prepared.program, name).or(ty), &result)?;
            }
            evaluated.push(written_out(name, ty, &result, &prepared.program.declared));
            values = Some(rest.clone());
        }
        self.declare(declarations);
        self.session.definitions.add(finished.entry(frames, evaluated.into_iter().collect::<Option<_>>().map(Frames)));
        Ok(())
    }

    fn declare(&mut self, declarations: &[Declaration]) {
        let names: Vec<String> =
            self.session.definitions.declare(declarations).iter().map(|name| format!("`{name}`")).collect();
        if !names.is_empty() {
            let message = format!("forgotten, because of the new declaration: {}", names.join(", "));
            self.sink.report(&Diagnostic::warning(message));
        }
    }

    fn finish(&mut self, prepared: &Prepared, aloud: bool) -> Done<Finished> {
        self.warn(prepared);
        let (Session { options, renderer, .. }, program) = (&*self.session, &prepared.program);
        let mut run = Run::from(Trace {
            run: prepared.start(self.session.strategy(program)?, options, program.fidelity_for_results())?,
        });
        let sink: &mut dyn Sink = if aloud { self.sink } else { &mut Buffer::default() };
        let outcome = renderer.write_output(&mut run, &mut |_, _| Ok(()), sink)?.outcome;
        let (mut lines, input) = (Vec::new(), &mut self.session.options.input);
        let read = run.0.engine.configuration().map_or(0, |configuration| configuration.world.input.position());
        lines.extend((input.position()..read).filter_map(|_| input.next()?.ok()));
        outcome.done()?;
        Ok(Finished { run, outcome, lines })
    }

    /// Each warning once, though the definition that it is about is checked with every input.
    fn warn(&mut self, prepared: &Prepared) {
        for warning in prepared.program.warnings() {
            if self.session.warned.insert(warning.to_string()) {
                self.sink.report(&warning);
            }
        }
    }

    fn say(&mut self, name: &str, ty: Option<&Type>, result: &str) -> Done {
        let paint = Paint::new(self.session.renderer.colour, self.session.renderer.width);
        let ty = ty.map_or(String::new(), |ty| {
            type_text(ty, self.session.syntax()).map_or(" : …".to_owned(), |ty| format!(" : {ty}"))
        });
        self.sink.write(&format!(
            "{name}{} = {}\n",
            paint.styled(Paint::FAINT, &ty),
            paint.styled(Paint::STRONG, result)
        ))
    }
}

pub(super) fn type_text(ty: &Type, syntax: Syntax) -> Result<String, Diagnostic> {
    if ty.size() > MAX_TERM_NODES { Err(Limit::Size.into()) } else { Ok(ty.written_in(syntax).to_string()) }
}

/// `let name : ty = result in …`, unless the result holds something like `<fun>`, which does not parse.
fn written_out(name: &Name, ty: Option<&Type>, result: &str, declared: &Declared) -> Option<Term> {
    let bound = declared.parse_term(&declared.source("<result>", result).ok()?).ok()?;
    let is_exact = |ty: &Type| ty.size() < 1000 && ty.is_ground();
    let annotation = Some(Annotation { ty: ty.filter(|ty| is_exact(ty))?.clone(), written: false });
    let binder = Rc::new(Binder { annotation, ..Binder::new(name.clone(), Span::default()) });
    Some(Kind::Let { binder, bound, body: unit() }.into())
}
