//! Residual code on its way from `drive` to `simplify`.

use crate::specialize::driver::Decision;
use crate::syntax::{Binder, Ident, Name, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A closed routine. Without parameters it is called on `()`.
#[derive(Clone)]
pub(crate) struct Definition {
    pub name: Name,
    pub parameters: Vec<Rc<Binder>>,
    /// A name for each part of the tuple that it gives. They are bound nowhere.
    pub results: Vec<Name>,
    pub body: Term,
    /// What `--explain` says of it, unless it is inlined.
    pub decision: Decision,
}

/// Residual code as the driver leaves it.
pub(crate) struct RawResidual {
    pub main: Term,
    /// Some may not be reached from `main`.
    pub routines: Vec<Definition>,
    /// Names for binders that were made without one.
    pub suggested_names: FxHashMap<Name, Ident>,
}
