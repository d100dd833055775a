//! `calc repl`: reads inputs for a session, and goes on whatever comes of them.

mod control_c;
mod reader;

use super::options::{self, Shared};
use super::{Done, Terminal, files};
use crate::engine::runner::Limit;
use crate::extension::io::Feed;
use crate::render::Format;
use crate::render::sink::Sink;
use crate::session::repl::command::{self, Command};
use crate::session::repl::{Session, Turn};
use crate::syntax::{Decoded, Diagnostic, Result, Source, Syntax};
use reader::{Read, Reader};
use std::cell::RefCell;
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
    pub shared: Shared,
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    if !args.shared.arguments.is_empty() || !args.shared.updates.is_empty() {
        let error = Diagnostic::usage("`calc repl` takes no --arg or --update");
        return Err(error.help("an input may end with `@update x <= e`").into());
    }
    let reader = Rc::new(RefCell::new(Reader::new()?));
    let by_name = || args.files.first().filter(|file| options::has_extension(file, "ml")).map(|_| Syntax::Ocaml);
    let syntax = args.shared.syntax().or_else(by_name).unwrap_or_default();
    let mut session = Session::new(args.shared.dialect.clone(), args.shared.options())
        .untyped(args.shared.untyped)
        .written_in(syntax);
    (session.strategy, session.ignores_updates) = (args.shared.strategy, args.shared.no_updates);
    session.renderer = terminal.renderer(Format::Text);
    session.read = Some(read);
    control_c::catch(reader.borrow().is_typed(), session.options.cancel.clone())?;
    if reader.borrow().is_typed() {
        terminal.write(concat!(
            "calc ",
            env!("CARGO_PKG_VERSION"),
            ". :help lists the commands, and Ctrl-D leaves.\n"
        ))?;
    }
    let attempt = |session: &mut Session, terminal: &mut Terminal, action: &dyn Fn(&mut Turn) -> Done| {
        session.options.cancel.reset();
        // Ctrl-D ends the input of one run only.
        session.options.input = lines(reader.clone());
        let has_succeeded = Turn { session, sink: terminal }.attempt(action)?;
        (!has_succeeded).then(|| reader.borrow_mut().drop_pasted());
        Done::Ok(())
    };
    for file in &args.files {
        attempt(&mut session, terminal, &|turn| turn.load(&file.to_string_lossy()))?;
    }
    loop {
        match control_c::while_idle(|| terminal.flush().map(|()| reader.borrow_mut().input(session.syntax())))?? {
            Read::Text(text) if matches!(command::split(&text), Some((Ok(Command::Quit), _))) => return Ok(()),
            Read::Text(text) => attempt(&mut session, terminal, &|turn| turn.answer(&text))?,
            Read::Cancelled => {}
            Read::End => return Ok(()),
        }
    }
}

/// `read_line` reads from where the inputs come.
fn lines(reader: Rc<RefCell<Reader>>) -> Feed<String> {
    Feed::new(std::iter::from_fn(move || match control_c::while_idle(|| reader.borrow_mut().line("")) {
        Ok(Read::Text(line)) => Some(Ok(line)),
        Ok(Read::Cancelled) => Some(Err(Limit::Interrupted.into())),
        Ok(Read::End) => None,
        Err(error) => Some(Err(error)),
    }))
}

/// A file, or else a built-in example.
fn read(name: &str, syntax: Syntax) -> Result<Decoded> {
    let file = match (!Path::new(name).exists()).then(|| crate::examples::named(name)) {
        Some(Ok(example)) => Decoded { source: Source::new(example.file, example.text)?, warning: None },
        _ if name == "-" => return Err(Diagnostic::usage("standard input is the REPL's own")),
        _ if ["ml", "calc"].iter().any(|it| options::has_extension(Path::new(name), it)) => {
            files::read(Path::new(name), None)?
        }
        _ => files::read(Path::new(name), Some(syntax))?,
    };
    match options::has_extension(Path::new(&file.source.name), "sim") {
        true => Err(Diagnostic::usage("the REPL is for `.calc` and `.ml` programs; `calc run` runs Simili")),
        false => Ok(file),
    }
}
