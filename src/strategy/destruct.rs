use crate::engine::{Bind, Strategy};

/// Destruct time, λd: a name is a value itself, and gets its own only when something takes it apart.
#[derive(Clone, Copy, Debug, Default)]
pub struct Destruct;

impl Strategy for Destruct {
    fn name(&self) -> &str {
        "destruct"
    }

    fn variables_are_values(&self) -> bool {
        true
    }

    fn bind(&self) -> Bind {
        Bind::Frame
    }
}
