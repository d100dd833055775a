use crate::engine::{Bind, Strategy};

/// Construct time, λc: the usual call-by-value. A name gets its value as soon as it is bound.
#[derive(Clone, Copy, Debug, Default)]
pub struct Construct;

impl Strategy for Construct {
    fn name(&self) -> &str {
        "construct"
    }

    fn variables_are_values(&self) -> bool {
        false
    }

    fn bind(&self) -> Bind {
        Bind::Substitute
    }
}
