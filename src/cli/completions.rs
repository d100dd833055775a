use super::{Done, Terminal};
use crate::render::sink::Sink;
use clap_complete::Shell;

/// Print the script that completes `calc`'s commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  calc completions bash > calc.bash

Load the script from the shell's start-up file. In ~/.bashrc, `source <(calc completions bash)` does both.")]
pub(super) struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub(super) fn run(args: Args, mut command: clap::Command, terminal: &mut Terminal) -> Done {
    // Into memory first, because `generate` panics if its reader has gone.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "calc", &mut script);
    terminal.write(&String::from_utf8_lossy(&script))
}
