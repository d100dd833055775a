//! Notices that a thread has come back to where it was, by Brent's method: each call is compared with an earlier one,
//! which is chosen anew whenever the number of calls doubles.
//!
//! Otherwise an edge would end anywhere in a long loop, and a path could run out of steps before two edges ended alike.

use super::hash::Digest;

/// No comparison is made until a thread has made this many calls unasked, since most never do.
const FIRST_SAVED: u64 = 8;
/// The nodes that the comparisons may read at first, and then for each call.
const FIRST_NODES: u64 = 4000;
const NODES_PER_CALL: u64 = 100;

/// Since the thread's last move that was a choice.
#[derive(Clone, Default)]
pub(super) struct Laps {
    calls: u64,
    nodes_read: u64,
    saved: Option<Call>,
    /// The thread has printed or read a line since the saved call.
    pub has_shown: bool,
}

#[derive(Clone)]
struct Call {
    /// Quick to find, and the same whenever `thread` is.
    outline: u64,
    thread: Digest,
}

impl Laps {
    /// Whether the thread, which is at a call, is as it was at the saved one. `read` returns the thread's fingerprint,
    /// or `None` if that takes more nodes than its first argument allows. It adds those that it reads to its second.
    pub fn is_back(&mut self, outline: u64, read: impl FnOnce(u64, &mut u64) -> Option<Digest>) -> bool {
        self.calls += 1;
        let is_due = self.calls >= FIRST_SAVED && self.calls.is_power_of_two();
        let budget = FIRST_NODES + NODES_PER_CALL * self.calls;
        let is_affordable = self.nodes_read <= budget;
        if !(is_due || is_affordable && self.saved.as_ref().is_some_and(|saved| saved.outline == outline)) {
            return false;
        }
        let Some(thread) = read(budget, &mut self.nodes_read) else { return false };
        let is_back = self.saved.as_ref().is_some_and(|saved| saved.thread == thread);
        if is_due && !is_back {
            (self.saved, self.has_shown) = (Some(Call { outline, thread }), false);
        }
        is_back
    }
}
