//! `calc debug`: a full-screen stepper.
//!
//! A `Lane` is a run under one strategy, and a `Timeline` moves one lane, or three, to any step. The `Debugger` turns keys
//! into goals for it. `panes` says what there is to see, and `screen` lays that out.

mod debugger;
mod keyboard;
mod lane;
mod panes;
mod prompt;
mod screen;
mod timeline;

use super::options::{Input, Scheduling, Shared};
use super::step::ViewFlags;
use super::{Done, Exit, Terminal, page};
use crate::run::Options;
use crate::syntax::{Diagnostic, io_cause};
use debugger::Debugger;
use keyboard::Keyboard;
use ratatui::DefaultTerminal;
use ratatui::crossterm::event::{self, DisableBracketedPaste, EnableBracketedPaste, Event};
use ratatui::crossterm::{cursor, execute};
use signal_hook::consts::TERM_SIGNALS;
use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, sync_channel};
use std::time::Duration;
use timeline::Setup;

/// Step through a program on a full screen, forward and back
///
/// The arrow keys step, `a` shows all three strategies, `u` lets you type an update, `?` lists every key, and `q` quits.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  calc debug -e 'let y = (4, 6) in update; fst y'")]
pub(super) struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    view: ViewFlags,
    /// Drop the cells that nothing reaches, after each step
    #[arg(long)]
    gc: bool,
    #[command(flatten)]
    shared: Shared,
    #[command(flatten)]
    scheduling: Scheduling,
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    let (view, program) = (args.view.view()?, args.shared.load(&args.input, terminal)?);
    let mut options = Options { schedule: args.scheduling.schedule()?, ..args.shared.options(None) };
    if !terminal.is_interactive {
        return Err(Diagnostic::usage("`calc debug` needs a terminal")
            .help("`calc step` prints the same steps")
            .into());
    }
    let keyboard = io::stdin().is_terminal().then(Keyboard::default);
    if let Some(keyboard) = &keyboard {
        options.input = keyboard.feed();
    }
    let strategy = args.shared.strategy(&program);
    let setup = Setup { program, options, keyboard, view, collects: args.gc };
    let mut debugger = Debugger::new(page::title(&args.input), setup, strategy, terminal.paint.colour);
    match interact(&mut debugger) {
        Ok(None) => Ok(()),
        Ok(Some(signal)) => Err(Exit::Status(128 + signal as u8)),
        Err(error) => Err(Diagnostic::usage(format!("cannot use the terminal: {}", io_cause(&error))).into()),
    }
}

/// Runs until the user quits, or until a signal, which it then gives.
fn interact(debugger: &mut Debugger) -> io::Result<Option<usize>> {
    let caught = Arc::new(AtomicUsize::new(0));
    for &signal in TERM_SIGNALS {
        signal_hook::flag::register_usize(signal, caught.clone(), signal as usize)?;
    }
    let _restore = Restore;
    let mut screen: DefaultTerminal = ratatui::try_init()?;
    execute!(io::stdout(), EnableBracketedPaste)?;
    let (events, mut is_stale) = (read_events()?, true);
    while !debugger.is_done {
        if let signal @ 1.. = caught.load(Ordering::Relaxed) {
            return Ok(Some(signal));
        }
        // While the reader waits in an unknown key sequence, it reports no resize.
        is_stale |= screen.size()? != screen.get_frame().area().as_size();
        is_stale |= debugger.work();
        if std::mem::take(&mut is_stale) {
            screen.draw(|frame| screen::draw(frame, debugger))?;
        }
        let mut patience = if debugger.is_busy() { Duration::ZERO } else { Duration::from_millis(100) };
        while !debugger.is_done
            && let Ok(event) = events.recv_timeout(std::mem::take(&mut patience))
        {
            is_stale = true;
            debugger.handle(event?);
        }
    }
    Ok(None)
}

/// After a key sequence that it does not know, crossterm blocks until the next key, even in `poll`. So a thread reads.
fn read_events() -> io::Result<Receiver<io::Result<Event>>> {
    const TYPED_AHEAD: usize = 1024;
    let (typed, events) = sync_channel(TYPED_AHEAD);
    std::thread::Builder::new().spawn(move || while typed.send(event::read()).is_ok() {})?;
    Ok(events)
}

/// Gives the terminal back as it was, however the debugger ends.
struct Restore;

impl Drop for Restore {
    fn drop(&mut self) {
        // If these fail, the terminal is gone.
        let _ = execute!(io::stdout(), DisableBracketedPaste, cursor::Show);
        let _ = ratatui::try_restore();
    }
}
