//! The three strategies of Sewell, Stoyle, Hicks, Bierman and Wansbrough.
//!
//! On `let x = 5 in fst (x, x)`, [`Construct`] substitutes 5 at once, [`Redex`] instantiates each `x` as evaluation
//! meets it, and [`Destruct`] instantiates neither.

mod construct;
mod destruct;
mod redex;

pub use construct::Construct;
pub use destruct::Destruct;
pub use redex::Redex;

use crate::engine::{Bind, Strategy};

/// Earliest first.
pub const ALL: [&dyn Strategy; 3] = [&Construct, &Redex, &Destruct];

/// The strategy with this name.
pub fn named(name: &str) -> Option<&'static dyn Strategy> {
    ALL.into_iter().find(|strategy| strategy.name() == name)
}

/// The one of the three whose rules describe this one's steps.
pub(crate) fn closest(strategy: &dyn Strategy) -> &'static str {
    match (strategy.bind(), strategy.variables_are_values()) {
        (Bind::Substitute, _) => Construct.name(),
        (Bind::Frame, false) => Redex.name(),
        (Bind::Frame, true) => Destruct.name(),
    }
}
