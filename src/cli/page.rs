//! `--format html` and `--format latex`.

use super::{Done, Terminal, step};
use crate::calculi::Calculus;
use crate::program::Program;
use crate::render::Viewer;
use crate::syntax::Diagnostic;

#[derive(clap::Args, Clone, Default)]
#[group(id = "page")]
pub(super) struct Flags {}

pub(super) fn step(_args: &step::Args, _program: &Program, _viewer: Viewer, _terminal: &mut Terminal) -> Done {
    Err(Diagnostic::usage("this format is not available").into())
}

pub(super) fn rules(_calculi: &[Calculus], _flags: &Flags, _terminal: &mut Terminal) -> Done {
    Err(Diagnostic::usage("this format is not available").into())
}
