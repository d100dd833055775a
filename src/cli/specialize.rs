use super::options::{Format, Input, Shared};
use super::{Done, Terminal, simili};

/// Print a program that takes only the unknown arguments
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  calc specialize power.calc --arg 5 --arg '?'\n  calc specialize power.sim --call 'Power.raise[?x, 5]'"
)]
pub(super) struct Args {
    #[command(flatten)]
    pub input: Input,
    /// Say what was unfolded, generalised or kept, and why
    #[arg(long)]
    pub explain: bool,
    /// Run the source and the residual on generated inputs, and report the steps saved
    #[arg(long)]
    pub verify: bool,
    /// With `json`, one object that holds the residual
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    pub simili: simili::Flags,
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    if args.input.is_simili() {
        return simili::specialize(&args, terminal);
    }
    args.simili.refuse()?;
    Err(crate::syntax::Diagnostic::usage("`calc specialize` is not available").into())
}
