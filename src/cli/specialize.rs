use super::options::{Format, Input, Shared};
use super::progress::Progress;
use super::{Done, Exit, Terminal, simili};
use crate::check::verify::Verifier;
use crate::program::Loading;
use crate::render::json;
use crate::render::sink::Sink;
use crate::specialize::calculus::{self, Request};
use crate::specialize::{Specialised, Verification};
use crate::syntax::Result;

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
    if args.simili.applies_to(&args.input) {
        return simili::specialize(&args, terminal);
    }
    args.simili.refuse()?;
    // The program is checked together with its arguments, which may be what gives it a type.
    let loading = Loading { arguments: Vec::new(), untyped: true, ..args.shared.loading()? };
    let program = super::options::load(&args.input.source(args.shared.syntax(), terminal)?, &loading)?;
    let arguments: Vec<Option<&str>> =
        args.shared.arguments.iter().map(|text| (text.trim() != "?").then_some(text.as_str())).collect();
    let request = Request {
        origin: "--arg",
        arguments: &arguments,
        strategy: args.shared.strategy(&program)?,
        options: &args.shared.options(),
        typed: !args.shared.untyped,
    };
    let residual = calculus::specialize(&program, &request)?;
    let (verifier, mut progress) =
        (Verifier { source: &program, request: &request, residual: &residual }, Progress::new());
    let verify = move || verifier.verify(move |count| progress.tick(count, "input"));
    show(&args, &residual.printed(terminal.paint.width), verify, terminal)
}

/// Writes the residual of either language. Only the residual goes to standard output.
pub(super) fn show(
    args: &Args,
    residual: &Specialised,
    verify: impl FnOnce() -> Result<Verification>,
    terminal: &mut Terminal,
) -> Done {
    residual.warnings.iter().for_each(|warning| terminal.report(warning));
    if args.format == Format::Text {
        terminal.print(residual.text.as_bytes())?;
        terminal.flush()?;
        if args.explain {
            terminal.remark(&residual.explanation());
        }
    }
    let verification = args.verify.then(verify).transpose()?;
    match args.format {
        Format::Text => verification.iter().for_each(|verification| terminal.remark(&verification.to_string())),
        Format::Json => terminal.write(&json::line(&residual.json(args.explain, verification.as_ref())))?,
    }
    match verification {
        Some(Verification { difference: Some(_), .. }) => Err(Exit::Status(1)),
        Some(Verification { agreed: 0, .. }) => Err(Exit::Status(4)),
        _ => Ok(()),
    }
}
