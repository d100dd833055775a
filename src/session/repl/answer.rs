//! What each input does: a phrase, or a command.

use super::command::{self, Command};
use super::definitions::Prepared;
use super::evaluate::type_text;
use super::phrase::{Frames, Phrase};
use super::state::{Session, Turn};
use crate::engine::{Fidelity, Strategy};
use crate::render::compare;
use crate::render::sink::{Buffer, Done, Exit};
use crate::run::Trace;
use crate::syntax::{Body, Diagnostic, Parsed, Result, Source, Syntax, parse};
use std::rc::Rc;
use std::sync::Arc;

/// What a [`Session`] says to one input.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reply {
    /// The program's output, and the result.
    pub text: String,
    /// Warnings, and the error if the input failed.
    pub diagnostics: Vec<Diagnostic>,
}

impl Session {
    /// Answers one input. If that fails, the definitions are as they were.
    pub fn enter(&mut self, input: &str) -> Reply {
        let mut buffer = Buffer::default();
        // A buffer is never closed.
        let _ = Turn { session: self, sink: &mut buffer }.attempt(|turn| turn.answer(input));
        Reply { text: buffer.text, diagnostics: buffer.diagnostics }
    }
}

impl Turn<'_> {
    /// Says whether the action succeeded. What fails is reported, and leaves the definitions as they were.
    pub fn attempt(&mut self, action: impl FnOnce(&mut Self) -> Done) -> Done<bool> {
        let before = self.session.definitions.clone();
        match action(self) {
            Err(Exit::Error(error)) => {
                self.session.definitions = before;
                self.sink.report(&error);
                Ok(false)
            }
            Err(Exit::Closed) => Err(Exit::Closed),
            Ok(()) | Err(Exit::Status(_)) => Ok(true),
        }
    }

    pub fn answer(&mut self, text: &str) -> Done {
        let Some((command, argument)) = command::split(text) else {
            return match self.phrase(&self.source(text)?)? {
                Phrase::Definitions(declarations, frames) => self.define(&declarations, frames, true),
                Phrase::Program(input) if has_definitions(&input) => self.run_and_keep(input),
                Phrase::Program(input) => {
                    self.session.last = Some((self.session.definitions.clone(), input.clone()));
                    self.evaluate(&input)
                }
            };
        };
        match command? {
            Command::Step => self.step(&self.subject(argument)?),
            Command::Compare => self.compare(&self.subject(argument)?),
            Command::Type => self.show_type(&self.subject(argument)?),
            Command::Strategy => self.choose_strategy(argument),
            Command::Load if argument.is_empty() => Err(Diagnostic::usage("`:load` needs a file").into()),
            Command::Load => self.load(argument.trim_matches('"')),
            Command::Reset => {
                self.session.start_afresh(self.session.syntax());
                Ok(())
            }
            Command::Help | Command::Quit => self.sink.write(&command::help(self.session.syntax())),
        }
    }

    fn source(&self, text: &str) -> Result<Arc<Source>> {
        Source::written_in(self.session.syntax(), "input", text)
    }

    /// Later inputs can name what it defines.
    fn phrase(&mut self, source: &Arc<Source>) -> Result<Phrase> {
        let top_level = &mut self.session.definitions.top_level;
        let phrase = Phrase::parse(source, top_level.as_deref())?;
        if let Phrase::Program(input) = &phrase {
            top_level.clone_from(&input.top_level);
        }
        Ok(phrase)
    }

    /// A command's argument, or else the last program.
    fn subject(&self, argument: &str) -> Result<Prepared> {
        match &self.session.last {
            _ if !argument.is_empty() => {
                let definitions = &self.session.definitions;
                definitions.prepare(&parse::program_under(&self.source(argument)?, definitions.top_level.as_deref())?)
            }
            Some((definitions, input)) => definitions.prepare(input),
            None => Err(Diagnostic::usage("this command needs an expression, since none has been run yet")),
        }
    }

    fn trace(&self, prepared: &Prepared, strategy: &Rc<dyn Strategy>) -> Result<Trace> {
        let options = self.session.options.clone().for_showing();
        prepared.start(strategy.clone(), &options, Fidelity::Literal).map(|run| Trace { run })
    }

    fn step(&mut self, prepared: &Prepared) -> Done {
        let mut run = self.trace(prepared, &self.session.strategy(&prepared.program)?)?.into();
        self.session.renderer.write_trace(&mut run, &mut |_, _| Ok(()), self.sink)?.outcome.done()
    }

    fn compare(&mut self, prepared: &Prepared) -> Done {
        let Session { dialect, renderer, .. } = &*self.session;
        let traces = dialect.strategies.iter().map(|strategy| self.trace(prepared, strategy)).collect::<Result<_>>()?;
        compare::conclude(&renderer.write_comparison(traces, self.sink)?, &dialect.names(), self.sink)
    }

    fn show_type(&mut self, prepared: &Prepared) -> Done {
        let types = prepared
            .program
            .types
            .as_ref()
            .ok_or_else(|| Diagnostic::usage("in an untyped session, nothing has a type"))?;
        for (thread, ty) in types {
            let name = prepared.program.term().map_or(format!("thread {thread} : "), |_| String::new());
            self.sink.write(&format!("{name}{}\n", type_text(ty, prepared.program.syntax())?))?;
        }
        Ok(())
    }

    fn choose_strategy(&mut self, name: &str) -> Done {
        if !name.is_empty() {
            self.session.strategy = Some(self.session.dialect.named(name)?.name().to_owned());
        }
        let nothing =
            Parsed { declarations: Vec::new(), body: Body::Threads(Vec::new()), updates: Vec::new(), top_level: None };
        let strategy = self.session.strategy(&self.session.definitions.prepare(&nothing)?.program)?;
        self.sink.write(&format!("{} time\n", strategy.name()))
    }

    /// Runs a file, and keeps its declarations and the definitions that its term starts with.
    pub fn load(&mut self, path: &str) -> Done {
        let file = self.session.read.ok_or_else(|| Diagnostic::usage("this session reads no files"))?(
            path,
            self.session.syntax(),
        )?;
        file.warning.inspect(|warning| self.sink.report(warning));
        match file.source.syntax {
            syntax if syntax == self.session.syntax() => {}
            syntax if self.session.definitions.is_empty() => {
                self.session.start_afresh(syntax);
                self.sink.write(&format!("inputs are now in {}\n", name_of(syntax)))?;
            }
            syntax => {
                let (theirs, ours) = (name_of(syntax), name_of(self.session.syntax()));
                let error =
                    Diagnostic::usage(format!("{path} is in {theirs}, and the definitions so far are in {ours}"));
                return Err(error.help("`:reset` forgets them").into());
            }
        }
        let mut input = match self.phrase(&file.source)? {
            Phrase::Definitions(declarations, frames) => return self.define(&declarations, frames, true),
            Phrase::Program(input) => input,
        };
        input.updates.retain(|_| !self.session.ignores_updates);
        self.run_and_keep(input)
    }

    fn run_and_keep(&mut self, input: Parsed) -> Done {
        self.session.last = Some((self.session.definitions.clone(), input.clone()));
        let Body::Expression(term) = &input.body else { return self.evaluate(&input) };
        let (frames, rest) = Frames::of_program(&input, term);
        if input.updates.is_empty() {
            self.define(&input.declarations, frames, true)?;
            let Some(rest) = rest else { return Ok(()) };
            self.attempt(|turn| turn.evaluate(&Parsed { body: Body::Expression(rest), ..input })).map(drop)
        } else {
            // An update may come while a definition is evaluated, so the whole runs as one.
            self.evaluate(&input)?;
            self.define(&input.declarations, frames, false)
        }
    }
}

/// Whether it is OCaml, and not just an expression.
fn has_definitions(input: &Parsed) -> bool {
    let (Some(top_level), Body::Expression(term)) = (&input.top_level, &input.body) else { return false };
    top_level.result.as_ref().is_none_or(|result| !result.is(term))
}

fn name_of(syntax: Syntax) -> &'static str {
    if syntax == Syntax::Ocaml { "OCaml" } else { "the syntax of `.calc`" }
}
