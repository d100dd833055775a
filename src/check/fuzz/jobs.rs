//! Does numbered pieces of work on several threads, and takes their results in order, so that the number of threads never shows.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::thread;

struct Queue<T, F> {
    started: u64,
    taken: u64,
    /// Results that are ready before their turn.
    early: BTreeMap<u64, T>,
    is_stopped: bool,
    take: F,
}

/// Gives `take` the results of `work(0)`, `work(1)` and so on, until it breaks or `count` are done.
pub(super) fn in_order<T: Send>(
    count: u64,
    jobs: usize,
    work: impl Fn(u64) -> T + Sync,
    take: impl FnMut(T) -> ControlFlow<()> + Send,
) {
    let queue = Mutex::new(Queue { started: 0, taken: 0, early: BTreeMap::new(), is_stopped: false, take });
    let job = || {
        let mut done = None;
        loop {
            let index = {
                let queue = &mut *queue.lock().unwrap_or_else(PoisonError::into_inner);
                queue.early.extend(done.take());
                while let Some(result) = queue.early.remove(&queue.taken).filter(|_| !queue.is_stopped) {
                    queue.taken += 1;
                    queue.is_stopped = (queue.take)(result).is_break();
                }
                if queue.is_stopped || queue.started == count {
                    return;
                }
                queue.started += 1;
                queue.started - 1
            };
            done = Some((index, work(index)));
        }
    };
    thread::scope(|scope| {
        // If the system has no more threads to give, those that it gave do all the work.
        let _ = (1..jobs).try_for_each(|_| thread::Builder::new().spawn_scoped(scope, job).map(drop));
        job();
    });
}
