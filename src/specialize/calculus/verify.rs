//! Runs a source and its residual on the same generated inputs, and counts their steps.

use super::inputs::Inputs;
use super::{Request, Residual};
use crate::program::{Loading, Program};
use crate::run::{Options, Outcome, Report};
use crate::specialize::{Difference, Verification};
use crate::syntax::{Constant, Head, Kind, Result, Source, Type, counted};

const INPUTS: usize = 20;
/// For each run, unless the request has a limit of its own.
const STEPS: u64 = 200_000;
/// What `read_line` reads.
const LINES: &str = "one\n2\nthree\n";

impl Residual {
    pub(crate) fn verify(&self, source: &Program, request: &Request) -> Result<Verification> {
        let count = request.arguments.iter().filter(|argument| argument.is_none()).count();
        let types = self.parameters.clone().unwrap_or_else(|| vec![Type::of(Head::Int); count]);
        let terms = self.program.terms();
        let texts = terms.iter().flat_map(|term| term.subterms()).filter_map(|term| match term.kind() {
            Kind::Const(Constant::Text(text)) => Some(text.to_string()),
            _ => None,
        });
        let mut inputs = Inputs::new(&source.declared, texts.collect());
        let (mut tried, if_no_inputs) = (Vec::new(), "no argument of the unknown's type can be written down");
        let mut verification = Verification { compared: "outcome and output", if_no_inputs, ..Verification::default() };
        for _ in 0..INPUTS * 5 {
            let arguments: Option<Vec<String>> = types.iter().map(|ty| inputs.value(ty)).collect();
            if let Some(arguments) = arguments.filter(|arguments| !tried.contains(arguments)) {
                self.compare(source, request, &arguments, &mut verification)?;
                tried.push(arguments);
            }
            if tried.len() == INPUTS || verification.difference.is_some() {
                break;
            }
        }
        Ok(verification)
    }

    /// Runs both, with these for the unknown arguments.
    pub(super) fn compare(
        &self,
        source: &Program,
        request: &Request,
        unknown: &[String],
        so_far: &mut Verification,
    ) -> Result<()> {
        let mut options =
            Options { rebind: request.options.rebind, limits: request.options.limits, ..Options::default() };
        options.limits.steps.get_or_insert(STEPS);
        let run = |program: &Program, arguments: Vec<&str>| {
            let arguments = arguments.into_iter().map(|text| Source::new("--arg", text)).collect::<Result<_>>()?;
            let loading = Loading {
                arguments,
                untyped: !request.typed,
                extensions: program.extensions.clone(),
                ..Loading::default()
            };
            let program = Program::load(&Source::new("<program>", &program.to_string())?, &loading)?;
            Ok::<_, crate::syntax::Diagnostic>(program.run(request.strategy.clone(), &options.clone().input(LINES)))
        };
        let mut given = unknown.iter().map(String::as_str);
        let before =
            run(source, request.arguments.iter().filter_map(|known| known.or_else(|| given.next())).collect())?;
        let after = run(&self.program, unknown.iter().map(String::as_str).collect())?;

        let starts = |short: &Report, long: &Report| {
            matches!(short.outcome, Outcome::Limit(_)) && long.output.starts_with(&short.output)
        };
        if starts(&before, &after) || starts(&after, &before) {
            so_far.undecided += 1;
        } else if before.outcome.to_string() == after.outcome.to_string() && before.output == after.output {
            so_far.agree(before.steps, after.steps);
        } else {
            let told = |report: &Report| {
                format!("{} after {} of output", report.outcome, counted(report.output.len() as u64, "line"))
            };
            let description = format!("the source gives {}, the residual {}", told(&before), told(&after));
            so_far.difference = Some(Difference { input: unknown.to_vec(), description });
        }
        Ok(())
    }
}
