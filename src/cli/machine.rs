//! `run` and `step` on the compiled machine.

use super::options::Engine;
use super::{Done, Terminal, run, step};
use crate::program::Program;
use crate::syntax::{Diagnostic, Result};

pub(super) fn is_chosen(args: &run::Args, _program: &Program) -> Result<bool> {
    Ok(args.engine == Engine::Machine)
}

pub(super) fn run(_args: &run::Args, _program: &Program, _terminal: &mut Terminal) -> Done {
    Err(Diagnostic::usage("the machine is not available").into())
}

pub(super) fn step(_args: &step::Args, _program: &Program, _terminal: &mut Terminal) -> Done {
    Err(Diagnostic::usage("the machine is not available").into())
}
