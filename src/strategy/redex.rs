use crate::engine::{Bind, Strategy};

/// Redex time, λr: a binding stays in the term, and a name gets its value when evaluation reaches it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Redex;

impl Strategy for Redex {
    fn name(&self) -> &str {
        "redex"
    }

    fn variables_are_values(&self) -> bool {
        false
    }

    fn bind(&self) -> Bind {
        Bind::Frame
    }
}
