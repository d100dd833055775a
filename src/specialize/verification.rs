//! What running a source beside its residual found, in either language.

/// `D` describes an input on which the two differ.
pub(crate) struct Verification<D> {
    /// Inputs on which both ended alike, and the steps that each took over all of those.
    pub agreed: u64,
    pub source_steps: u64,
    pub residual_steps: u64,
    /// Inputs that a limit left open.
    pub undecided: u64,
    pub difference: Option<D>,
}

impl<D> Default for Verification<D> {
    fn default() -> Self {
        Verification { agreed: 0, source_steps: 0, residual_steps: 0, undecided: 0, difference: None }
    }
}
