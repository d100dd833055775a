//! A bound on work, counted in steps so that a residual never depends on the machine's speed.

/// How much of something may still be used.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    limit: u64,
    used: u64,
}

/// A [`Budget`] ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Spent;

impl Budget {
    pub(crate) fn new(limit: u64) -> Self {
        Budget { limit, used: 0 }
    }

    /// Uses `amount`. Once this has failed, it always fails.
    #[inline]
    pub(crate) fn spend(&mut self, amount: u64) -> Result<(), Spent> {
        self.used = self.used.saturating_add(amount);
        if self.used > self.limit { Err(Spent) } else { Ok(()) }
    }

    pub(crate) fn used(&self) -> u64 {
        self.used
    }
}
