//! Cancels work that takes too long.

use crate::engine::runner::Cancel;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// The request is withdrawn afterwards, so `work` itself must look whether it was made.
pub(super) fn within<T>(time: Duration, cancel: &Cancel, work: impl FnOnce() -> T) -> T {
    let (working, finished) = channel::<()>();
    let done = std::thread::scope(|scope| {
        scope.spawn(move || (finished.recv_timeout(time) == Err(RecvTimeoutError::Timeout)).then(|| cancel.cancel()));
        let done = work();
        drop(working);
        done
    });
    cancel.reset();
    done
}
