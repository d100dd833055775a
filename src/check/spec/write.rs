//! Makes a key of a run: the program, its settings, and a section for each strategy.

use super::{DEFAULT_STEPS, Spec, Subject};
use crate::dialect::Dialect;
use crate::engine::Strategy;
use crate::engine::runner::Limit;
use crate::extension::Rebind;
use crate::program::Loading;
use crate::run::shown::{Shown, Typesetting};
use crate::run::view::{Look, StepView};
use crate::run::{Filter, Options, Outcome, Report, Run};
use crate::syntax::print::{self, Notation};
use crate::syntax::{Constant, Declared, Diagnostic, Flag, Parsed, Result, Severity, Source, Syntax, parse};
use std::rc::Rc;
use std::sync::Arc;

/// Nobody writes more than this by hand.
const MOST_BYTES: usize = 4 << 20;

/// A program, as it was given.
pub(crate) enum Sources {
    Calc(Arc<Source>, Box<Loading>),
    Simili { files: Vec<Arc<Source>>, calls: Vec<Arc<Source>> },
}

pub(crate) struct KeyWriter<'a> {
    pub dialect: &'a Dialect,
    /// The steps that it hides are skipped.
    pub filter: Filter,
    pub notation: Notation,
    pub width: usize,
}

impl KeyWriter<'_> {
    /// The run's own default stands in for a strategy that is `None`.
    pub fn key(&self, sources: &Sources, options: &Options, strategies: &[Option<Rc<dyn Strategy>>]) -> Result<String> {
        let mut preamble = sources.preamble(options)?;
        let spec = Spec::read_any(&Source::written_in(sources.syntax(), sources.name(), &preamble)?, self.dialect)?;
        // Only lines can be written down as input.
        let bounded = Options { raw_input: None, ..options.clone() }.for_showing();
        let subject = spec.subject(&spec.program, &bounded, &Default::default())?;
        let (mut sections, mut is_cut_short) = (String::new(), false);
        for strategy in strategies {
            let (heading, mut run) = match &subject {
                Subject::Simili(run) => ("@expect".to_owned(), run.clone()),
                Subject::Calc(program, options) => {
                    let strategy = strategy.clone().unwrap_or_else(|| Rc::new(program.default_strategy()));
                    (format!("@expect {}", strategy.name()), program.start(strategy, options))
                }
            };
            sections += &format!("\n{heading}\n");
            self.write_steps(&mut run, &mut sections)?;
            let report = run.finish();
            is_cut_short |= matches!(report.outcome, Outcome::Limit(_));
            sections += &ending(&report, sources.syntax())?;
        }
        let steps = bounded.limits.steps.filter(|steps| is_cut_short || *steps > DEFAULT_STEPS);
        preamble.extend(steps.map(|steps| format!("@max-steps {steps}\n")));
        let mut input = options.input.clone();
        while input.is_ready() {
            preamble
                .extend(input.next().transpose()?.map(|line| format!("@input {}\n", literal(&line, sources.syntax()))));
        }
        self.confirmed(preamble + &sections, sources.syntax(), options)
    }

    fn write_steps(&self, run: &mut Run, text: &mut String) -> Result<()> {
        let (mut filter, look) =
            (self.filter.clone(), Look { room: None, before: false, reason: false, ..Look::default() });
        let mut is_skipping = false;
        while let Some(is_shown) = filter.step(run) {
            if is_shown {
                // An earlier step may look the same.
                text.extend(is_skipping.then(|| format!("... to step {}\n", run.steps())));
                *text += &self.step(&run.view(&look)?);
            }
            is_skipping = !is_shown;
            if text.len() > MOST_BYTES {
                let error = Diagnostic::limit(format!("the key would be larger than {} MiB", MOST_BYTES >> 20));
                return Err(error.flag(Flag::Help("choose its steps with --from, --to or --hide")));
            }
        }
        text.extend(is_skipping.then_some("...\n"));
        Ok(())
    }

    fn step(&self, view: &StepView) -> String {
        let terms = view.changes.iter().filter(|change| change.after.as_term().is_some()).map(|change| {
            match view.is_threaded {
                true => format!("thread {} {{ {} }}", change.thread, self.term(&change.after)),
                false => self.term(&change.after),
            }
        });
        let (arrow, terms) = (format!("-> {}:", view.title), terms.collect::<Vec<_>>().join("\n    "));
        let gap = if terms.contains('\n') { "\n    " } else { " " };
        let cells = view.cells.iter().filter(|cell| cell.is_written && cell.contents.as_term().is_some());
        let cells = cells.map(|cell| format!("store: {} = {}\n", cell.cell, self.term(&cell.contents)));
        [format!("{arrow}{gap}{terms}").trim_end().to_owned() + "\n"].into_iter().chain(cells).collect()
    }

    fn term(&self, shown: &Shown) -> String {
        let width = Some(self.width.saturating_sub("-> instrec-1: ".len()).max(20));
        print::plain(&shown.lines(Typesetting { width, brackets: false, notation: self.notation }))
            .replace('\n', "\n    ")
    }

    fn confirmed(&self, key: String, syntax: Syntax, options: &Options) -> Result<String> {
        let unsound = |error: Diagnostic| error.because(Severity::Usage, "this run cannot be written as a spec");
        let mut spec = Spec::read(&Source::written_in(syntax, "<key>", &key)?, self.dialect).map_err(unsound)?;
        spec.options.files = options.files.clone();
        spec.check().and_then(|all| all.into_iter().try_for_each(|it| it.verdict.map(drop))).map_err(unsound)?;
        Ok(key)
    }
}

fn literal(line: &str, syntax: Syntax) -> String {
    Constant::text(line).written_in(syntax)
}

fn ending(report: &Report, syntax: Syntax) -> Result<String> {
    let names_threads = report.output.iter().any(|line| line.thread != report.output[0].thread);
    let output = report.output.iter().map(|line| match names_threads {
        true => format!("output {}: {}\n", line.thread, literal(&line.text, syntax)),
        false => format!("output: {}\n", literal(&line.text, syntax)),
    });
    let end = match &report.outcome {
        Outcome::Value(_) | Outcome::Error(_) => report.outcome.summary(),
        Outcome::Finished | Outcome::Deadlock(_) | Outcome::Limit(Limit::Steps(_)) => {
            format!("outcome: {}", report.outcome)
        }
        Outcome::Limit(limit) => return Err((*limit).into()),
    };
    Ok(output.chain([end + "\n"]).collect())
}

impl Sources {
    fn name(&self) -> &str {
        match self {
            Sources::Calc(source, _) => &source.name,
            Sources::Simili { files, .. } => files.first().map_or("", |file| &file.name),
        }
    }

    fn syntax(&self) -> Syntax {
        if let Sources::Calc(source, _) = self { source.syntax } else { Syntax::Calc }
    }

    fn preamble(&self, options: &Options) -> Result<String> {
        let mut lines: Vec<String> = Vec::new();
        match self {
            Sources::Simili { files, calls } => {
                lines.extend(files.iter().map(|file| file.text.trim_end().to_owned()));
                lines.push("@simili".to_owned());
                lines.extend(calls.iter().map(|call| format!("@call {}", call.text.replace('\n', " "))));
            }
            Sources::Calc(source, loading) => {
                let Parsed { updates, top_level, .. } = parse::program(source)?;
                let declared = Declared { top_level, ..Declared::new(source.syntax) };
                let is_ocaml = source.syntax == Syntax::Ocaml;
                let replaced = updates.first().filter(|_| loading.updates.is_some()).map(|it| it.span.range().start);
                let end = replaced.and_then(|start| source.text[..start].rfind("@update"));
                lines.push(source.text[..end.unwrap_or(source.text.len())].trim_end().to_owned());
                let in_own_syntax = |other: &Source| declared.source(other.name.as_str(), &other.text);
                for update in loading.updates.iter().flatten() {
                    let lacks_separator = is_ocaml && lines.last().is_some_and(|last| !last.ends_with(";;"));
                    let (separator, update) = (if lacks_separator { ";; " } else { "" }, in_own_syntax(update)?);
                    lines.push(format!(
                        "{separator}@update {}",
                        update.text.trim().trim_start_matches("@update").trim()
                    ));
                }
                lines.extend(is_ocaml.then(|| "@syntax ocaml".to_owned()));
                for argument in &loading.arguments {
                    let argument = &in_own_syntax(argument)?;
                    let is_one_line = !argument.text.contains('\n');
                    let text =
                        if is_one_line { argument.text.clone() } else { declared.parse_term(argument)?.to_string() };
                    lines.push(format!("@arg {text}"));
                }
                lines.extend(loading.untyped.then(|| "@untyped".to_owned()));
                lines.extend((options.rebind == Rebind::Used).then(|| "@rebind used".to_owned()));
            }
        }
        Ok(lines.join("\n") + "\n")
    }
}
