//! `calc specialize` on a `.sim` file. Only the residual goes to standard output.

use crate::cli::options::Format;
use crate::cli::specialize::{Args, json_object, status};
use crate::cli::{Done, Terminal};
use crate::render::json;
use crate::simili::code::Program;
use crate::simili::specialize::verify::{Verification, verify};
use crate::simili::specialize::{DEFAULT_BUDGET, Specialised, specialise};
use crate::syntax::Diagnostic;
use serde_json::Value;

pub(in crate::cli) fn specialize(args: &Args, terminal: &mut Terminal) -> Done {
    let (file, with) = args.simili.read(&args.input, &args.shared, terminal)?;
    // The second file only supplies objects for --verify to try, so the calls do not see it.
    let program = args.simili.parse([&file])?;
    with.iter().try_for_each(|with| Program::clone(&program).load(with))?;
    if program.calls.is_empty() {
        return Err(Diagnostic::usage("there is no call to specialise to")
            .help("give one, with `?` before each unknown argument: --call 'Obj.method[3, ?n]'")
            .into());
    }
    let residual = specialise(&program, &file, args.shared.max_steps.unwrap_or(DEFAULT_BUDGET))?;
    if let Some(reason) = residual.unchanged {
        terminal.report(&Diagnostic::warning(format!("the residual is the source, unchanged: {reason}")));
    }
    if args.format == Format::Text {
        terminal.write_program_output(&residual.text)?;
        terminal.flush()?;
        if args.explain {
            let explanation = residual.journal.to_string();
            terminal.remark(if explanation.is_empty() { "no method was met" } else { explanation.trim_end() });
        }
    }
    let verification = args.verify.then(|| verify(&file, &residual.text, with.as_ref(), &program.calls)).transpose()?;
    match (args.format, &verification) {
        (Format::Text, Some(verification)) => terminal.remark(&verification.to_string()),
        (Format::Text, None) => {}
        (Format::Json, _) => terminal.write(&json::line(&object(&residual, args.explain, verification.as_ref())))?,
    }
    status(verification.as_ref())
}

fn object(residual: &Specialised, explain: bool, verification: Option<&Verification>) -> Value {
    json_object(&residual.text, explain.then_some(&residual.journal), verification, |difference| &difference.calls)
}
