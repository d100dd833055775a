//! Ctrl-C stops a run. When the REPL is waiting for a pipe there is nothing to stop, so it ends the process.

use crate::engine::runner::Cancel;
use crate::syntax::{Diagnostic, Result};
use std::sync::atomic::{AtomicBool, Ordering};

static IS_IDLE: AtomicBool = AtomicBool::new(false);

/// What a shell reports for a command that Ctrl-C has ended.
const INTERRUPTED_STATUS: i32 = 130;

/// With typed input, the line editor takes the key itself while it waits.
pub(super) fn catch(is_typed: bool, runs: Cancel) -> Result<()> {
    let on_key = move || match !is_typed && IS_IDLE.load(Ordering::SeqCst) {
        true => std::process::exit(INTERRUPTED_STATUS),
        false => runs.cancel(),
    };
    ctrlc::set_handler(on_key).map_err(|error| Diagnostic::usage(format!("cannot catch Ctrl-C: {error}")))
}

pub(super) fn while_idle<T>(wait: impl FnOnce() -> T) -> T {
    IS_IDLE.store(true, Ordering::SeqCst);
    let awaited = wait();
    IS_IDLE.store(false, Ordering::SeqCst);
    awaited
}
