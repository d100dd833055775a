use super::options::Format;
use super::{Done, Exit, Terminal};
use crate::check::fuzz::{Calculus, Findings, Fuzz, Property};
use crate::check::generate::Recipe;
use crate::render::json;
use crate::render::sink::Sink;
use crate::strategy;
use crate::syntax::{Diagnostic, counted};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::value_parser;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;
use std::time::Instant;

/// Test the theorems on generated programs
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  calc fuzz --calculus marsh --cases 2000\n  \
                        calc fuzz --calculus update --differ redex,destruct")]
pub(super) struct Args {
    /// The forms that programs use, besides those of the core
    #[arg(long, value_name = "C", default_value = "core", value_parser = calculus())]
    calculus: Calculus,
    /// How many programs to try
    #[arg(long, value_name = "N", default_value_t = Fuzz::CASES, value_parser = value_parser!(u64).range(1..))]
    cases: u64,
    /// Which programs to try; the same seed gives the same answer at any number of jobs
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "J", value_parser = value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Roughly the most forms in a program
    #[arg(long, value_name = "N", default_value_t = Fuzz::SIZE, value_parser = value_parser!(u16).range(1..=200))]
    size: u16,
    /// Find instead the smallest program on which two strategies differ; alone, on which any two do
    #[arg(long, value_name = "A,B", value_delimiter = ',', num_args = 0..=2, value_parser = strategy_names())]
    differ: Option<Vec<String>>,
    /// With `json`, one object that holds the findings
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub(super) fn calculus() -> impl TypedValueParser<Value = Calculus> {
    PossibleValuesParser::new(Calculus::EACH.map(Calculus::name))
        .try_map(|name| Calculus::EACH.into_iter().find(|calculus| calculus.name() == name).ok_or("no such calculus"))
}

fn strategy_names() -> [&'static str; 3] {
    strategy::ALL.map(|strategy| strategy.name())
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    let fuzz = args.fuzz()?;
    let style = ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} cases, {eta} left");
    let bar = ProgressBar::new(args.cases).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let start = Instant::now();
    let findings = fuzz.search(|done| bar.set_position(done));
    let seconds = start.elapsed().as_secs_f64();
    bar.finish_and_clear();

    terminal.write(&match args.format {
        Format::Text => args.text(&findings),
        Format::Json => args.json(&findings),
    })?;
    if findings.counterexample.is_some() {
        return Err(Exit::Status(1));
    }
    // The time goes apart from the findings, which are the same on every run.
    terminal.remark(&format!("{seconds:.1} s, {:.0} cases a second", findings.cases as f64 / seconds));
    Ok(())
}

impl Args {
    fn fuzz(&self) -> Result<Fuzz, Diagnostic> {
        let fuzz = Fuzz::new(self.calculus).cases(self.cases).seed(self.seed).size(self.size.into());
        let fuzz = self.jobs.map(usize::from).into_iter().fold(fuzz, Fuzz::jobs);
        match self.differ.as_deref() {
            None => Ok(fuzz),
            Some(_) if !Recipe::of(self.calculus).rebinds() => Err(Diagnostic::usage(format!(
                "--differ needs a calculus that rebinds, and `{}` does not",
                self.calculus
            ))
            .help("give --calculus marsh, io, update, modules, replace or all")),
            Some([]) => Ok(fuzz.differing(strategy_names())),
            Some([a, b]) if a != b => Ok(fuzz.differing([a.as_str(), b.as_str()])),
            Some(_) => {
                Err(Diagnostic::usage("--differ takes two different strategies, as in `--differ redex,destruct`"))
            }
        }
    }

    fn text(&self, findings: &Findings) -> String {
        let cases = format!("{} of {} (seed {})", counted(findings.cases, "case"), self.calculus, self.seed);
        let verdict = match (&findings.counterexample, &self.differ) {
            (Some(found), Some(_)) => {
                format!("the smallest difference found in {cases}:\n\n{}\n\n{}", found.program, found.explanation)
            }
            (Some(found), None) => {
                format!("{} fails after {cases}, on:\n\n{}\n\n{}", found.property, found.program, found.explanation)
            }
            (None, Some(_)) => format!("no difference in {cases}"),
            (None, None) => {
                let properties = Property::EACH.map(|property| property.to_string()).join(", ");
                format!("tested: {properties}\nno counterexample in {cases}")
            }
        };
        let rules = findings.rules.iter().map(|(rule, count)| format!("{rule:<16}{count:>12}\n"));
        let cut_short = match findings.cut_short {
            0 => String::new(),
            count => format!("cut short as too long or too large, and checked that far: {}\n", counted(count, "case")),
        };
        format!("{:<16}{:>12}\n{}\n{cut_short}{verdict}\n", "rule", "steps", rules.collect::<String>())
    }

    fn json(&self, findings: &Findings) -> String {
        let rules: serde_json::Map<_, _> =
            findings.rules.iter().map(|(rule, count)| (rule.to_string(), json!(count))).collect();
        let counterexample = findings.counterexample.as_ref().map(|found| {
            json!({
                "case": found.case,
                "property": found.property.to_string(),
                "program": found.program,
                "size": found.size,
                "explanation": found.explanation,
            })
        });
        json::line(&json!({
            "calculus": self.calculus.name(),
            "seed": self.seed,
            "cases": findings.cases,
            "cut_short": findings.cut_short,
            "rules": rules,
            "counterexample": counterexample,
        }))
    }
}
