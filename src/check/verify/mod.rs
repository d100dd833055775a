//! Runs a source and its residual on the same generated inputs, and counts their steps.
//!
//! The runs are compared as `equiv` compares two terms, so a function in the result is probed with contexts.

#[cfg(test)]
mod tests;

use super::equiv::{DEFAULT_PROBES, Effort, Observation, Sides, Verdict};
use super::values::Random;
use crate::program::Program;
use crate::run::{Options, Report};
use crate::specialize::calculus::{Request, Residual};
use crate::specialize::{Difference, Verification};
use crate::syntax::{Constant, Head, Kind, Result, Type, counted};
use rustc_hash::FxHashSet;

const INPUTS: usize = 20;
/// For each run, unless the request has a limit of its own.
const STEPS: u64 = 200_000;
/// What `read_line` reads.
const LINES: &str = "one\n2\nthree\n";

/// A source, what it was specialised for, and the residual.
pub(crate) struct Verifier<'a> {
    pub source: &'a Program,
    pub request: &'a Request<'a>,
    pub residual: &'a Residual,
}

impl Verifier<'_> {
    /// `tick` is told how many inputs have been tried.
    pub fn verify(&self, mut tick: impl FnMut(u64)) -> Result<Verification> {
        let (inputs, if_no_inputs) = (self.inputs(), "no argument of the unknown's type can be written down");
        let mut verification = Verification { compared: "outcome and output", if_no_inputs, ..Verification::default() };
        for (unknown, tried) in inputs.iter().zip(0..) {
            tick(tried);
            self.compare(unknown, DEFAULT_PROBES / inputs.len() as u64, &mut verification)?;
            if verification.difference.is_some() {
                break;
            }
        }
        Ok(verification)
    }

    /// Each has a value for every unknown argument, and no two are the same.
    fn inputs(&self) -> Vec<Vec<String>> {
        let count = self.request.arguments.iter().filter(|argument| argument.is_none()).count();
        let types = self.residual.parameters.clone().unwrap_or_else(|| vec![Type::of(Head::Int); count]);
        // The program's tests are likely to look for its own strings and characters.
        let terms = self.residual.program.terms();
        let texts = terms.iter().flat_map(|term| term.subterms()).filter_map(|term| match term.kind() {
            Kind::Const(Constant::Text(text)) => Some(text.to_string()),
            Kind::Const(Constant::Char(byte)) => Some(char::from(*byte).to_string()),
            _ => None,
        });
        let (mut values, mut seen) = (Random::new(&self.source.declared, texts.collect(), 1), FxHashSet::default());
        let inputs = (0..INPUTS * 5).filter_map(|_| types.iter().map(|ty| values.next(ty)).collect::<Option<Vec<_>>>());
        inputs.filter(|input| seen.insert(input.clone())).take(INPUTS).collect()
    }

    /// Runs both, with these for the unknown arguments.
    fn compare(&self, unknown: &[String], probes: u64, so_far: &mut Verification) -> Result<()> {
        let (Request { arguments, origin, strategy, options, typed }, mut given) =
            (self.request, unknown.iter().map(String::as_str));
        let Options { rebind, limits, cancel, .. } = Options::clone(options);
        let options = Options { rebind, limits, cancel, ..Options::default() }.input(LINES).with_default_steps(STEPS);
        let applied = |program: &Program, arguments: Vec<&str>| {
            let arguments =
                arguments.into_iter().map(|text| program.declared.source(*origin, text)).collect::<Result<_>>()?;
            program.read_back("<program>", arguments, *typed)
        };
        let mut programs = [
            applied(self.source, arguments.iter().filter_map(|known| known.or_else(|| given.next())).collect())?,
            applied(&self.residual.program, unknown.iter().map(String::as_str).collect())?,
        ];
        // A context may name a declaration that the residual has dropped.
        let (own, mut all) = (programs[1].declared.clone(), programs[0].declared.clone());
        all.types.extend(own.types);
        all.constructors.extend(own.constructors);
        all.modules.extend(own.modules);
        programs[1].declared = all;

        let sides = Sides { first_is_slower: true, ..Sides::run(&programs, std::slice::from_ref(strategy), options) };
        let (found, runs) = (sides.compare(Effort::of_probes(probes), &mut |_| {}), &sides.runs);
        // Strategies may interleave threads as they like, but a residual promises the source's order.
        let starts = |short: usize| runs[1 - short].report.output.starts_with(&runs[short].report.output);
        match if starts(0) || starts(1) { found.verdict } else { Verdict::Differ } {
            Verdict::Agree => {
                so_far.agree(runs[0].report.steps, runs[1].report.steps);
                so_far.probes += found.contexts;
            }
            Verdict::Undecided => (so_far.undecided, so_far.why_undecided) = (so_far.undecided + 1, found.remark),
            Verdict::Differ => {
                let description = match &found.witness {
                    Some(witness) => format!("{}, in this context:\n{}", contrast(&witness.runs), witness.programs[1]),
                    None => contrast(runs),
                };
                so_far.difference = Some(Difference { input: unknown.to_vec(), description });
            }
        }
        Ok(())
    }
}

fn contrast(runs: &[Observation]) -> String {
    let [source, residual] = [&runs[0].report, &runs[1].report].map(|Report { outcome, output, .. }| {
        format!("{} after {} of output", outcome.in_full(), counted(output.len() as u64, "line"))
    });
    format!("the source gives {source}, the residual {residual}")
}
