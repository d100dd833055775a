//! The runner: it drives anything that takes steps, and owns every limit.

use crate::memory::{Account, Exhausted};
use crate::syntax::{Diagnostic, Flag, Wording, counted};
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The most bits in an integer.
pub(crate) const MAX_INTEGER_BITS: u64 = 1 << 22;
/// The most bytes in a string.
pub(crate) const MAX_STRING_BYTES: usize = 1 << 26;
/// The most nodes in a term, a type or a result that is written out.
pub(crate) const MAX_TERM_NODES: u64 = 5_000_000;

/// The most steps between two checks of the limits.
const SLICE: u64 = 1 << 16;

/// How far a run may go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most steps; none by default.
    pub steps: Option<u64>,
    /// The most memory that the run may hold, in MiB; 2,048 by default.
    pub memory_mib: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: None, memory_mib: 2048 }
    }
}

/// The limit that stopped a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// This many steps were taken.
    Steps(u64),
    /// More than this many MiB were in use.
    Memory(u64),
    /// An integer grew too large.
    Integer,
    /// A string grew too large.
    String,
    /// A term or a result was too large to write out.
    Size,
    /// The user interrupted the run.
    Interrupted,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Limit::Steps(steps) => write!(f, "stopped at the limit of {}", counted(steps, "step")),
            Limit::Memory(mib) => write!(f, "stopped at the memory limit of {mib} MiB"),
            Limit::Integer => write!(f, "an integer grew past the limit of {}", counted(MAX_INTEGER_BITS, "bit")),
            Limit::String => write!(f, "a string grew past the limit of {} MiB", MAX_STRING_BYTES >> 20),
            Limit::Size => write!(f, "too large to write out: the limit is {}", counted(MAX_TERM_NODES, "node")),
            Limit::Interrupted => write!(f, "interrupted"),
        }
    }
}

impl std::error::Error for Limit {}

impl Limit {
    pub(crate) fn for_command_line(self) -> String {
        Diagnostic::from(self).worded(Wording::CommandLine).message().to_owned()
    }
}

impl From<Exhausted> for Limit {
    fn from(Exhausted(mib): Exhausted) -> Limit {
        Limit::Memory(mib)
    }
}

impl From<Exhausted> for Diagnostic {
    fn from(exhausted: Exhausted) -> Diagnostic {
        Limit::from(exhausted).into()
    }
}

impl From<Limit> for Diagnostic {
    fn from(limit: Limit) -> Diagnostic {
        let error = Diagnostic::limit(limit.to_string());
        match limit {
            Limit::Steps(_) => error.flag(Flag::Headline("--max-steps raises it")),
            Limit::Memory(_) => error.flag(Flag::Headline("--max-memory raises it")),
            _ => error,
        }
    }
}

/// Something that takes steps: the stepper, the machine, or Simili's interpreter.
pub(crate) trait Process {
    type End;

    /// Takes at most `fuel` steps. It may stop early, to hand over output or after allocating much.
    /// With no fuel it still reports an end that needs no further step.
    fn advance(&mut self, fuel: u64) -> Progress<Self::End>;

    /// The bytes that it holds beside the objects that count themselves, such as its stack.
    fn uncounted_bytes(&self) -> usize;
}

pub(crate) struct Progress<End> {
    pub steps: u64,
    pub end: Option<End>,
}

/// Why a process will go no further.
pub(crate) enum Stop<End> {
    Ended(End),
    Limit(Limit),
}

/// Asks runs to stop. Its clones share the request, so another thread or a signal handler can make it.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// The runs that have this in their options soon end, with [`Limit::Interrupted`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Withdraws the request, for the runs that start afterwards.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    pub(crate) fn check(&self) -> Result<(), Limit> {
        if self.0.load(Ordering::Relaxed) { Err(Limit::Interrupted) } else { Ok(()) }
    }
}

#[derive(Clone)]
pub(crate) struct Runner {
    limits: Limits,
    steps: u64,
    pub memory: Account,
    cancel: Cancel,
}

impl Runner {
    pub fn new(limits: Limits, cancel: Cancel) -> Runner {
        Runner { limits, steps: 0, memory: Account::new(limits.memory_mib), cancel }
    }

    /// Counts the steps from here on, up to another limit.
    pub fn count_afresh(&mut self, most: Option<u64>) {
        (self.steps, self.limits.steps) = (0, most);
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Takes some steps, at most `most`. Call it until it gives a reason to stop, and pass on output in between.
    pub fn advance<P: Process + ?Sized>(&mut self, process: &mut P, most: u64) -> Option<Stop<P::End>> {
        let left = self.limits.steps.map_or(u64::MAX, |limit| limit.saturating_sub(self.steps));
        let mut progress = Progress { steps: 0, end: None };
        let (fuel, uncounted) = (most.min(left).min(SLICE), process.uncounted_bytes());
        if let Err(exhausted) = self.memory.charging(uncounted, || progress = process.advance(fuel)) {
            // The last step may have been cut short.
            self.steps += progress.steps.saturating_sub(1);
            return Some(Stop::Limit(exhausted.into()));
        }
        self.steps += progress.steps;
        if let Some(end) = progress.end {
            return Some(Stop::Ended(end));
        }
        if left == 0 {
            return Some(Stop::Limit(Limit::Steps(self.steps)));
        }
        self.cancel.check().err().map(Stop::Limit)
    }

    /// Advances to the end.
    pub fn finish<P: Process>(&mut self, process: &mut P) -> Stop<P::End> {
        loop {
            if let Some(stop) = self.advance(process, u64::MAX) {
                return stop;
            }
        }
    }
}
