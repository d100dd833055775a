use super::{Done, Terminal};

#[derive(clap::Args)]
#[command(hide = true)]
pub(super) struct Args {}

pub(super) fn run(_args: Args, _terminal: &mut Terminal) -> Done {
    Err(crate::syntax::Diagnostic::usage("`calc completions` is not available").into())
}
