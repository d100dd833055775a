//! `replace module`.

use super::Configuration;
use crate::syntax::{Diagnostic, Module, Result};

/// The `update` that asks for this is `()` already. An error rejects the update, and must leave everything as it was.
pub(super) fn apply(_configuration: &mut Configuration, module: &Module) -> Result<()> {
    Err(Diagnostic::typing("`replace` is not available").at(&module.span))
}
