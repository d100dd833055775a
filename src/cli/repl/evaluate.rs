//! Runs an input within a session, says what came of it, and keeps what later inputs may need.

use super::Repl;
use super::phrase::{Frames, unit};
use super::session::{Entry, Prepared};
use crate::cli::progress::Progress;
use crate::cli::{Done, Exit};
use crate::engine::runner::{Limit, MAX_TERM_NODES};
use crate::extension::Event;
use crate::render::Paint;
use crate::run::{Outcome, Run};
use crate::syntax::{
    Annotation, Binder, Body, Declaration, Diagnostic, Kind, Name, Op, Parsed, Shape, Source, Span, Tag,
};
use crate::syntax::{Term, Type, parse};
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
    fn entry(self, frames: Frames, evaluated: Option<Frames>) -> Entry {
        let uses_store = self.run.configuration.world.notes.cell.is_some();
        let evaluated = evaluated.filter(|_| !uses_store && self.run.runner.steps() > SLOW);
        Entry { frames, evaluated, uses_store, lines: self.lines }
    }
}

impl Repl<'_> {
    /// With updates or threads the input is only a trial, since those cannot be run again as part of a later one.
    pub(super) fn evaluate(&mut self, input: &Parsed) -> Done {
        let prepared = self.session.prepare(input)?;
        let finished = self.finish(&prepared, true)?;
        self.declare(&input.declarations);
        if let (Outcome::Value(result), Body::Expression(term)) = (&finished.outcome, &input.body) {
            self.say("-", prepared.program.ty(), result)?;
            let entry = finished.entry(Frames::for_effects(term), None);
            if entry.uses_store && input.updates.is_empty() {
                self.session.add(entry);
            }
        }
        Ok(())
    }

    /// Evaluates the frames around `(x, (y, ()))`, for their names `x` and `y`.
    pub(super) fn define(&mut self, declarations: &[Declaration], frames: Frames, aloud: bool) -> Done {
        let mut seen = BTreeSet::new();
        let is_own = |name: &&Name| matches!(name.tag, Tag::Written(_)) && name.ident.as_ref() != "_";
        let last_first: Vec<Name> =
            frames.names().rev().filter(is_own).filter(|name| seen.insert(*name)).cloned().collect();
        let pair =
            |rest, name: &Name| Term::form(Op::Pair, vec![Kind::Var(name.clone()).into(), rest], Span::default());
        let body = Body::Expression(frames.around(last_first.iter().fold(unit(), pair)));
        let input = Parsed { declarations: declarations.to_vec(), body, updates: Vec::new() };
        let prepared = self.session.prepare(&input)?;
        let mut finished = self.finish(&prepared, aloud)?;

        let configuration = &mut finished.run.configuration;
        let mut values = configuration.strands.first().and_then(|main| main.thread.result()).cloned();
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
                self.say(&name.to_string(), ty, &result)?;
            }
            evaluated.push(written_out(name, ty, &result));
            values = Some(rest.clone());
        }
        self.declare(declarations);
        self.session.add(finished.entry(frames, evaluated.into_iter().collect::<Option<_>>().map(Frames)));
        Ok(())
    }

    fn declare(&mut self, declarations: &[Declaration]) {
        let names: Vec<String> = self.session.declare(declarations).iter().map(|name| format!("`{name}`")).collect();
        if !names.is_empty() {
            let message = format!("forgotten, because of the new declaration: {}", names.join(", "));
            self.terminal.report(&Diagnostic::warning(message));
        }
    }

    fn finish(&mut self, prepared: &Prepared, aloud: bool) -> Result<Finished, Exit> {
        let (program, options) = (&prepared.program, self.options(None));
        self.warn(prepared);
        let strategy = self.shared.strategy(program);
        let mut run = Run::new(program, Rc::new(strategy), &options, program.fidelity_for_results());
        prepared.catch_up(&mut run, strategy, &options)?;
        let mut progress = Progress::new();
        let outcome = loop {
            let outcome = run.advance(u64::MAX).map(|report| report.outcome.clone());
            for event in run.events.drain(..).filter(|_| aloud) {
                progress.clear();
                match event {
                    Event::Printed { text, .. } => self.terminal.write_program_output(&(text + "\n"))?,
                    Event::Warning(warning) => self.terminal.report(&warning),
                    Event::Sent { .. } => {}
                }
            }
            self.terminal.flush()?;
            match outcome {
                Some(outcome) => break outcome,
                None => progress.tick(run.runner.steps(), "step"),
            }
        };
        crate::cli::run::status(&outcome)?;
        let mut read = options.input.clone();
        let lines = (0..run.configuration.world.input.position()).filter_map(|_| read.next()?.ok()).collect();
        Ok(Finished { run, outcome, lines })
    }

    /// Each warning once, though the definition that it is about is checked with every input.
    fn warn(&mut self, prepared: &Prepared) {
        for warning in prepared.program.warnings() {
            if self.warned.insert(warning.to_string()) {
                self.terminal.report(&warning);
            }
        }
    }

    fn say(&mut self, name: &str, ty: Option<&Type>, result: &str) -> Done {
        let paint = self.terminal.paint;
        let ty = ty.map_or(String::new(), |ty| type_text(ty).map_or(" : …".to_owned(), |ty| format!(" : {ty}")));
        self.terminal.write(&format!(
            "{name}{} = {}\n",
            paint.styled(Paint::FAINT, &ty),
            paint.styled(Paint::STRONG, result)
        ))
    }
}

pub(super) fn type_text(ty: &Type) -> Result<String, Diagnostic> {
    if ty.size() > MAX_TERM_NODES { Err(Limit::Size.into()) } else { Ok(ty.to_string()) }
}

/// `let name : ty = result in …`, unless the result holds something like `<fun>`, which does not parse.
fn written_out(name: &Name, ty: Option<&Type>, result: &str) -> Option<Term> {
    let bound = parse::term(&Source::new("<result>", result).ok()?).ok()?;
    let is_exact = |ty: &Type| ty.size() < 1000 && ty.parts().all(|part| matches!(part.shape(), Shape::Apply(..)));
    let annotation = Some(Annotation { ty: ty.filter(|ty| is_exact(ty))?.clone(), written: false });
    let binder = Rc::new(Binder { annotation, ..Binder::new(name.clone(), Span::default()) });
    Some(Kind::Let { binder, bound, body: unit() }.into())
}
