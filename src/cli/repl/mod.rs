//! `calc repl`: reads an input, runs it within the definitions so far, and goes on whatever came of it.

mod command;
mod control_c;
mod evaluate;
mod phrase;
mod reader;
mod session;

use super::options::{self, Shared, StrategyName};
use super::{Done, Exit, Terminal, compare, examples, run, step};
use crate::engine::Strategy;
use crate::engine::runner::set_interrupted;
use crate::extension::io::Feed;
use crate::render::text::TextTrace;
use crate::render::{View, Viewer};
use crate::run::{Options, Trace};
use crate::strategy;
use crate::syntax::{Body, Diagnostic, Parsed, Result, Source};
use clap::ValueEnum;
use command::Command;
use phrase::{Frames, Phrase};
use reader::{Read, Reader};
use session::{Prepared, Session};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// Try expressions one at a time, with definitions that persist
///
/// `:help` lists the commands, such as :step, :compare, :type, :strategy and :load. Input may also be piped in.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  echo ':step let x = 5 in fst (x, x)' | calc repl --strategy redex")]
pub(super) struct Args {
    /// Files to load first
    files: Vec<PathBuf>,
    #[command(flatten)]
    shared: Shared,
}

struct Repl<'a> {
    terminal: &'a mut Terminal,
    /// `read_line` reads from it too.
    reader: Rc<RefCell<Reader>>,
    shared: Shared,
    session: Session,
    /// The last program, and the session as it was then.
    last: Option<(Session, Parsed)>,
    warned: BTreeSet<String>,
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    if !args.shared.arguments.is_empty() || !args.shared.updates.is_empty() {
        let error = Diagnostic::usage("`calc repl` takes no --arg or --update");
        return Err(error.help("an input may end with `@update x <= e`").into());
    }
    let reader = Rc::new(RefCell::new(Reader::new()?));
    control_c::catch(reader.borrow().is_typed())?;
    if reader.borrow().is_typed() {
        terminal.write(concat!(
            "calc ",
            env!("CARGO_PKG_VERSION"),
            ". :help lists the commands, and Ctrl-D leaves.\n"
        ))?;
    }
    let session = Session::new(args.shared.untyped);
    let mut repl = Repl { terminal, reader, shared: args.shared, session, last: None, warned: BTreeSet::new() };
    for file in &args.files {
        repl.attempt(|repl| repl.load(file))?;
    }
    loop {
        let read = control_c::while_idle(|| repl.terminal.flush().map(|()| repl.reader.borrow_mut().input()))??;
        match read {
            Read::Text(text) if matches!(command::split(&text), Some((Ok(Command::Quit), _))) => return Ok(()),
            Read::Text(text) => repl.attempt(|repl| repl.answer(&text))?,
            Read::Cancelled => {}
            Read::End => return Ok(()),
        }
    }
}

impl Repl<'_> {
    /// What fails is reported, and leaves the definitions as they were.
    fn attempt(&mut self, action: impl FnOnce(&mut Self) -> Done) -> Done {
        set_interrupted(false);
        let before = self.session.clone();
        match action(self) {
            Err(Exit::Error(error)) => {
                self.session = before;
                self.reader.borrow_mut().drop_pasted();
                self.terminal.report(&error);
                Ok(())
            }
            Err(Exit::Status(_)) => Ok(()),
            done => done,
        }
    }

    fn answer(&mut self, text: &str) -> Done {
        let Some((command, argument)) = command::split(text) else {
            return match Phrase::parse(&Source::new("input", text)?)? {
                Phrase::Definitions(declarations, frames) => self.define(&declarations, frames, true),
                Phrase::Program(input) => {
                    self.last = Some((self.session.clone(), input.clone()));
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
            Command::Load => self.load(Path::new(argument.trim_matches('"'))),
            Command::Reset => {
                (self.session, self.last) = (Session::new(self.shared.untyped), None);
                Ok(())
            }
            Command::Help | Command::Quit => self.terminal.write(&command::help()),
        }
    }

    /// A command's argument, or else the last program.
    fn subject(&self, argument: &str) -> Result<Prepared> {
        match &self.last {
            _ if !argument.is_empty() => {
                self.session.prepare(&crate::syntax::parse::program(&Source::new("input", argument)?)?)
            }
            Some((session, input)) => session.prepare(input),
            None => Err(Diagnostic::usage("this command needs an expression, since none has been run yet")),
        }
    }

    fn options(&self, steps: Option<u64>) -> Options {
        let reader = self.reader.clone();
        let line = move || match control_c::while_idle(|| reader.borrow_mut().line("")) {
            Ok(Read::Text(line)) => Some(Ok(line)),
            Ok(Read::Cancelled) => Some(Err(crate::engine::runner::Limit::Interrupted.into())),
            Ok(Read::End) => None,
            Err(error) => Some(Err(error)),
        };
        Options { input: Feed::new(std::iter::from_fn(line)), ..self.shared.options(steps) }
    }

    fn trace(prepared: &Prepared, strategy: &'static dyn Strategy, options: &Options) -> Result<Trace> {
        let mut trace = prepared.program.trace(strategy, options);
        prepared.catch_up(&mut trace.run, strategy, options)?;
        Ok(trace)
    }

    fn step(&mut self, prepared: &Prepared) -> Done {
        let strategy = self.shared.strategy(&prepared.program);
        let trace = Repl::trace(prepared, strategy, &self.options(Some(step::DEFAULT_STEPS)))?;
        let (paint, threaded) = (self.terminal.paint, prepared.program.term().is_none());
        let style = TextTrace { paint, strategy: strategy.name().to_owned(), threaded, diff: false, explain: false };
        run::status(&step::show(&mut Viewer::new(trace, View::default()), &style, false, None, self.terminal)?.outcome)
    }

    fn compare(&mut self, prepared: &Prepared) -> Done {
        let options = self.options(Some(step::DEFAULT_STEPS));
        let traces = strategy::ALL.iter().map(|&strategy| Repl::trace(prepared, strategy, &options));
        let threaded = prepared.program.term().is_none();
        let reports = compare::show(traces.collect::<Result<_>>()?, &View::default(), threaded, self.terminal)?;
        compare::status(&reports, self.terminal)
    }

    fn show_type(&mut self, prepared: &Prepared) -> Done {
        let types =
            prepared.program.types.as_ref().ok_or_else(|| Diagnostic::usage("with --untyped, nothing has a type"))?;
        for (thread, ty) in types {
            let name = prepared.program.term().map_or(format!("thread {thread} : "), |_| String::new());
            self.terminal.write(&format!("{name}{}\n", evaluate::type_text(ty)?))?;
        }
        Ok(())
    }

    fn choose_strategy(&mut self, name: &str) -> Done {
        if !name.is_empty() {
            let unknown = |_| {
                let error = Diagnostic::usage(format!("there is no strategy `{name}`"));
                error.note("there are: construct, redex, destruct")
            };
            self.shared.strategy = Some(StrategyName::from_str(name, true).map_err(unknown)?);
        }
        let nothing = Parsed { declarations: Vec::new(), body: Body::Threads(Vec::new()), updates: Vec::new() };
        let strategy = self.shared.strategy(&self.session.prepare(&nothing)?.program);
        self.terminal.write(&format!("{} time\n", strategy.name()))
    }

    /// Runs a file, and keeps its declarations and the definitions that its term starts with.
    fn load(&mut self, path: &Path) -> Done {
        let source = match path.to_str().filter(|_| !path.exists()).map(examples::named) {
            Some(Ok(example)) => Source::new(example.file, example.text)?,
            _ if path == Path::new("-") => return Err(Diagnostic::usage("standard input is the REPL's own").into()),
            _ => options::read(path, self.terminal)?,
        };
        if options::has_extension(Path::new(&source.name), "sim") {
            return Err(Diagnostic::usage("the REPL is for `.calc` programs; `calc run` runs Simili").into());
        }
        let mut input = match Phrase::parse(&source)? {
            Phrase::Definitions(declarations, frames) => return self.define(&declarations, frames, true),
            Phrase::Program(input) => input,
        };
        input.updates.retain(|_| !self.shared.no_updates);
        self.last = Some((self.session.clone(), input.clone()));
        let Body::Expression(term) = &input.body else { return self.evaluate(&input) };
        let (frames, rest) = Frames::split(term, usize::MAX);
        if input.updates.is_empty() {
            self.define(&input.declarations, frames, true)?;
            self.attempt(|repl| repl.evaluate(&Parsed { body: Body::Expression(rest), ..input }))
        } else {
            // An update may come while a definition is evaluated, so the whole runs as one.
            self.evaluate(&input)?;
            self.define(&input.declarations, frames, false)
        }
    }
}
