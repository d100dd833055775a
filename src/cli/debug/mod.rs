//! `calc debug`: a full-screen stepper.
//!
//! The `Debugger` turns keys into goals for a [`Timeline`](crate::session::Timeline). `panes` paints what there is to
//! see, and `screen` lays that out.

mod debugger;
mod panes;
mod prompt;
mod screen;

use super::display::{self, ViewFlags};
use super::engines::{self, Driving, Engine, Subject};
use super::options::{Input, Scheduling, Shared};
use super::{Done, Exit, Terminal, simili};
use crate::extension::io::Feed;
use crate::syntax::{Diagnostic, io_cause};
use debugger::{Debugger, Keyboard, Setup};
use panes::Manner;
use ratatui::DefaultTerminal;
use ratatui::crossterm::event::{self, DisableBracketedPaste, EnableBracketedPaste, Event};
use ratatui::crossterm::{cursor, execute};
use signal_hook::consts::TERM_SIGNALS;
use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, sync_channel};
use std::task::Poll;
use std::time::Duration;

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
    /// With `machine`, step through the compiled machine's instructions
    #[arg(long, value_enum, default_value = "stepper")]
    engine: Engine,
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    scheduling: Scheduling,
    #[command(flatten)]
    simili: simili::Flags,
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    let filter = args.view.filter(&args.shared.dialect)?;
    let subject = Subject::load(&args.input, &args.shared, &args.simili, terminal)?;
    let mut options = args.scheduling.options(args.shared.options())?;
    if !terminal.is_interactive {
        return Err(Diagnostic::usage("`calc debug` needs a terminal")
            .help("`calc step` prints the same steps")
            .into());
    }
    let keyboard = io::stdin().is_terminal().then(Keyboard::default);
    if let Some(typed) = keyboard.clone() {
        let line = move || typed.borrow_mut().pop_front().map_or(Poll::Pending, |line| Poll::Ready(line.map(Ok)));
        (options.input, options.raw_input) = (Feed::polled(line), None);
    }
    // A run is taken back and made again, so the files that it writes must stay in memory.
    let for_stepper = args.view.given().or(engines::stepper_flag(&args.scheduling, &Default::default()));
    let driving = Driving {
        engine: args.engine,
        is_watched: true,
        collect: engines::collect(args.gc),
        for_stepper,
        keeps_files: false,
    };
    let manner = Manner { tidy: args.view.tidy, full: args.view.full, notation: args.view.notation.into() };
    let setup = Setup { subject, driving, dialect: args.shared.dialect, options, keyboard, filter, manner };
    let mut debugger = Debugger::new(display::title(&args.input), setup, terminal.paint.colour)?;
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
