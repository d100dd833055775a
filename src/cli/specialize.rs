use super::options::{Format, Input, Shared};
use super::{Done, Exit, Terminal, simili};
use crate::program::{Loading, Program};
use crate::render::json;
use crate::render::sink::Sink;
use crate::specialize::Verification;
use crate::specialize::calculus::{self, Request, Residual};
use crate::specialize::driver::Journal;
use crate::syntax::print::{self, Style};
use crate::types;
use serde_json::{Value, json};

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
    let program = Program::load(&args.input.source(terminal)?, &loading)?;
    let arguments: Vec<Option<&str>> =
        args.shared.arguments.iter().map(|text| (text.trim() != "?").then_some(text.as_str())).collect();
    let request = Request {
        arguments: &arguments,
        strategy: args.shared.strategy(&program)?,
        options: &args.shared.options(),
        typed: !args.shared.untyped,
    };
    let residual = calculus::specialize(&program, &request)?;
    for term in program.terms().iter().filter(|_| request.typed) {
        types::warnings(term, &program.declared).iter().for_each(|warning| terminal.report(warning));
    }

    let Program { declared, body, updates, .. } = &residual.program;
    let text = print::program(
        declared,
        body,
        updates,
        Style { width: Some(terminal.paint.width), sugar: true, ..Style::default() },
    );
    if args.format == Format::Text {
        terminal.print(text.as_bytes())?;
        terminal.flush()?;
        if args.explain {
            let explanation = residual.journal.to_string();
            terminal.remark(if explanation.is_empty() {
                "no call was met, and nothing was kept"
            } else {
                explanation.trim_end()
            });
        }
    }
    let verification = args.verify.then(|| residual.verify(&program, &request)).transpose()?;
    match (args.format, &verification) {
        (Format::Text, Some(verification)) => terminal.remark(&verification.to_string()),
        (Format::Text, None) => {}
        (Format::Json, _) => {
            terminal.write(&json::line(&object(&text, args.explain.then_some(&residual), verification.as_ref())))?
        }
    }
    status(verification.as_ref())
}

fn object(text: &str, explained: Option<&Residual>, verification: Option<&calculus::Verification>) -> Value {
    json_object(text, explained.map(|residual| &residual.journal), verification, |difference| &difference.arguments)
}

/// How `specialize` ends, in either language.
pub(super) fn status<D>(verification: Option<&Verification<D>>) -> Done {
    match verification {
        Some(Verification { difference: Some(_), .. }) => Err(Exit::Status(1)),
        Some(Verification { agreed: 0, .. }) => Err(Exit::Status(4)),
        _ => Ok(()),
    }
}

/// Its JSON, in either language. `input` gives the words of the input on which source and residual differ.
pub(super) fn json_object<D>(
    text: &str,
    explained: Option<&Journal>,
    verification: Option<&Verification<D>>,
    input: impl Fn(&D) -> &Vec<String>,
) -> Value {
    let mut object = json!({"residual": text});
    if let Some(journal) = explained {
        object["explanation"] = journal.decisions().iter().map(ToString::to_string).collect();
    }
    if let Some(verification) = verification {
        object["verification"] = json!({
            "agreed": verification.agreed,
            "undecided": verification.undecided,
            "source_steps": verification.source_steps,
            "residual_steps": verification.residual_steps,
            "differs_on": verification.difference.as_ref().map(input),
        });
    }
    object
}
