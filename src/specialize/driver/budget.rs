//! A bound on work, counted in steps so that a residual never depends on the machine's speed.

/// How much of something may still be used.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    limit: u64,
    used: u64,
}

/// Why an attempt at driving ends early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Abort {
    /// Something was learnt that changes the code made so far.
    Restart,
    /// A [`Budget`] ran out.
    OutOfBudget,
    /// No other attempt would do better.
    GiveUp,
}

impl Budget {
    pub(crate) fn new(limit: u64) -> Self {
        Budget { limit, used: 0 }
    }

    /// Uses `amount`. Once this has failed, it always fails.
    #[inline]
    pub(crate) fn spend(&mut self, amount: u64) -> Result<(), Abort> {
        self.used = self.used.saturating_add(amount);
        if self.used > self.limit { Err(Abort::OutOfBudget) } else { Ok(()) }
    }

    pub(crate) fn used(&self) -> u64 {
        self.used
    }
}
