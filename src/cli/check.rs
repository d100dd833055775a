use super::options::{Format, Input, Shared};
use super::{Done, Terminal, simili};
use crate::engine::runner::{Limit, MAX_TERM_NODES};
use crate::render::json;
use crate::render::sink::Sink;
use serde_json::json;

/// Check a program, and print its type
#[derive(clap::Args)]
#[command(after_help = "Example:\n  calc check -e 'fun f x -> f (f x)'")]
pub(super) struct Args {
    #[command(flatten)]
    pub input: Input,
    /// With `json`, one object that holds the type
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    pub simili: simili::Flags,
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    if args.simili.applies_to(&args.input) {
        return simili::check(&args.simili.load(&args.input, &args.shared, terminal)?.program, args.format, terminal);
    }
    args.simili.refuse()?;
    let program = args.shared.load(&args.input, terminal)?;
    let types = program.types.as_deref().unwrap_or_default();
    if types.iter().any(|(_, ty)| ty.size() > MAX_TERM_NODES) {
        return Err(crate::syntax::Diagnostic::from(Limit::Size)
            .note("the program is well typed, but its type is that large")
            .into());
    }
    let written = |ty: &crate::syntax::Type| ty.written_in(program.syntax()).to_string();
    let text = match (args.format, program.ty().map(written)) {
        (Format::Text, Some(ty)) => format!("{ty}\n"),
        (Format::Text, None) if types.is_empty() => "untyped\n".to_owned(),
        (Format::Text, None) => types.iter().map(|(name, ty)| format!("thread {name} : {}\n", written(ty))).collect(),
        (Format::Json, None) if !types.is_empty() => {
            let threads: Vec<_> =
                types.iter().map(|(name, ty)| json!({"thread": name.as_ref(), "type": written(ty)})).collect();
            json::line(&json!({"threads": threads}))
        }
        (Format::Json, ty) => json::line(&json!({"type": ty})),
    };
    terminal.write(&text)
}
