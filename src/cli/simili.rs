//! The commands, on `.sim` files.

use super::{Done, Terminal, check, run, step};
use crate::syntax::{Diagnostic, Result};
use std::path::PathBuf;

#[derive(clap::Args, Clone, Default)]
#[group(id = "simili")]
#[command(next_help_heading = "Simili")]
pub(super) struct Flags {
    /// A second Simili file, loaded after the program
    #[arg(long, value_name = "FILE")]
    pub with: Option<PathBuf>,
    /// A call to make, such as 'Obj.method[3]'; may be repeated
    #[arg(long = "call", value_name = "CALL")]
    pub calls: Vec<String>,
}

impl Flags {
    /// For a program that is not Simili.
    pub fn refuse(&self) -> Result<()> {
        match self.with.is_some() || !self.calls.is_empty() {
            true => Err(Diagnostic::usage("--with and --call are for `.sim` files")),
            false => Ok(()),
        }
    }
}

pub(super) fn run(_args: &run::Args, _terminal: &mut Terminal) -> Done {
    Err(Diagnostic::usage("Simili is not available").into())
}

pub(super) fn step(_args: &step::Args, _terminal: &mut Terminal) -> Done {
    Err(Diagnostic::usage("Simili is not available").into())
}

pub(super) fn check(_args: &check::Args, _terminal: &mut Terminal) -> Done {
    Err(Diagnostic::usage("Simili is not available").into())
}

pub(super) fn specialize(_args: &super::specialize::Args, _terminal: &mut Terminal) -> Done {
    Err(Diagnostic::usage("Simili is not available").into())
}
