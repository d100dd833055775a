use super::folders::{Found, Links};
use super::options::{self, Format};
use super::{Done, Exit, Terminal, files};
use crate::check::spec::{Checked, Fired, Spec};
use crate::dialect::Dialect;
use crate::render::sink::Sink;
use crate::render::{Paint, json};
use crate::syntax::{Diagnostic, Result, Severity, Source, Wording, counted};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// Run specs, or check a written reduction
///
/// A spec is a program, then a line `@expect` with any strategies, then steps (`-> term`, `-> rule: term`, or `...`
/// to skip some) and lines such as `result: 5`, `error: Div`, `output: "text"` or `steps: 3`.
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  calc test answer.spec

where answer.spec holds:
  let x = 5 in fst (x, x)

  @expect redex
  -> inst: let x = 5 in fst (5, x)
  ...
  -> let x = 5 in 5
  result: 5")]
pub(super) struct Args {
    /// Specs, and folders to search for `.spec` files; `-` reads one from standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Also list the rules that no passing check used
    #[arg(long)]
    coverage: bool,
    /// Check only what is expected of this strategy
    #[arg(long, short)]
    strategy: Option<String>,
    /// Stop each run after this many steps [default: the spec's `@max-steps`, or 1000000]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// With `json`, one object for each spec, and then a summary
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[arg(skip)]
    pub dialect: Dialect,
}

/// Best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Passed,
    Undecided,
    Failed,
    Malformed,
    Unreadable,
}

impl Status {
    fn of(error: &Diagnostic) -> Status {
        match error.severity() {
            Severity::Limit => Status::Undecided,
            Severity::Syntax | Severity::Type => Status::Malformed,
            Severity::Usage => Status::Unreadable,
            _ => Status::Failed,
        }
    }

    fn word(self) -> &'static str {
        match self {
            Status::Passed => "passed",
            Status::Undecided => "undecided",
            Status::Failed => "failed",
            Status::Malformed | Status::Unreadable => "invalid",
        }
    }

    fn done(self) -> Done {
        Err(Exit::Status(match self {
            Status::Passed => return Ok(()),
            Status::Failed => 1,
            Status::Unreadable => 2,
            Status::Malformed => 3,
            Status::Undecided => 4,
        }))
    }
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    let (mut statuses, mut fired) = (Vec::new(), Fired::default());
    for path in &specs_in(&args.paths)? {
        let checked = options::read_undecided(path, terminal).and_then(|source| check(&source, &args));
        if checked.as_ref().is_ok_and(Vec::is_empty) {
            continue;
        }
        checked.iter().flatten().flat_map(|each| &each.verdict).for_each(|used| fired.add(used));
        statuses.push(report(path, &checked, args.format, terminal)?);
    }
    let worst = statuses.iter().max().ok_or_else(|| Diagnostic::usage("no spec expects anything of that strategy"))?;
    let counts = [Status::Passed, Status::Failed, Status::Undecided, Status::Malformed]
        .map(|status| (status.word(), statuses.iter().filter(|each| each.word() == status.word()).count()));
    if args.format == Format::Json {
        let mut summary: Value = counts.into_iter().collect();
        if args.coverage {
            let missing = fired.missing().into_iter();
            summary["rules"] = Fired::possible().count().into();
            summary["never_fired"] = missing
                .map(|(calculus, rule)| json!({"calculus": calculus.name, "rule": rule.name, "strategies": rule.strategies}))
                .collect();
        }
        terminal.write(&json::line(&summary))?;
    } else {
        let counts = counts.iter().filter(|(_, count)| *count > 0).map(|(word, count)| format!("{count} {word}"));
        terminal.write(&format!(
            "{}: {}\n",
            counted(statuses.len() as u64, "spec"),
            counts.collect::<Vec<_>>().join(", ")
        ))?;
        if args.coverage {
            terminal.write(&coverage(&fired))?;
        }
    }
    worst.done()
}

fn check(source: &std::sync::Arc<Source>, args: &Args) -> Result<Vec<Checked>> {
    let mut spec = Spec::read(source, &args.dialect)?;
    args.max_steps.into_iter().for_each(|steps| spec.limit_steps(steps));
    spec.options.files = Some(Rc::new(files::Disk));
    spec.check_only(args.strategy.as_deref())
}

fn report(
    path: &Path,
    checked: &Result<Vec<Checked>>,
    format: Format,
    terminal: &mut Terminal,
) -> std::result::Result<Status, Exit> {
    let errors: Vec<(Option<&str>, &Diagnostic)> = match checked {
        Ok(checks) => checks.iter().filter_map(|each| Some((each.strategy(), each.error()?))).collect(),
        Err(error) => vec![(None, error)],
    };
    let status = errors.iter().map(|(_, error)| Status::of(error)).max().unwrap_or(Status::Passed);
    let (name, paint) = (path.display().to_string(), terminal.paint);
    if format == Format::Json {
        let error = |(strategy, error): &(Option<&str>, &Diagnostic)| {
            let error = Diagnostic::clone(error).worded(Wording::CommandLine);
            json!({
                "strategy": strategy,
                "line": error.span().and_then(|span| span.line()),
                "message": error.message(),
                "explanation": error.to_string(),
            })
        };
        let errors: Value = errors.iter().map(error).collect();
        terminal.write(&json::line(&json!({"spec": name, "status": status.word(), "errors": errors})))?;
    } else {
        let word = paint.styled(if status == Status::Passed { Paint::GOOD } else { Paint::BAD }, status.word());
        terminal.write(&format!("{word}  {}\n", crate::syntax::printable(&name)))?;
        let mut said = BTreeSet::new();
        errors.iter().filter(|(_, error)| said.insert(error.to_string())).for_each(|(_, error)| terminal.report(error));
    }
    terminal.flush()?;
    Ok(status)
}

fn coverage(fired: &Fired) -> String {
    let (missing, all) = (fired.missing(), Fired::possible().count());
    let mut text = format!("{} of {all} rules fired\n", all - missing.len());
    for group in missing.chunk_by(|a, b| a.0.name == b.0.name) {
        let names = group.iter().map(|(calculus, rule)| {
            match calculus.rules.iter().filter(|other| other.name == rule.name).count() {
                1 => rule.name.clone(),
                _ => format!("{} ({})", rule.name, rule.strategies.join(", ")),
            }
        });
        text += &format!("never fired in {}: {}\n", group[0].0.name, names.collect::<Vec<_>>().join(", "));
    }
    text
}

fn specs_in(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let at = |path: &PathBuf| match Found::at(path, Links::Followed)?.specs {
        specs if specs.is_empty() => Err(Found::nothing_in(path)),
        specs => Ok(specs),
    };
    Ok(paths.iter().map(at).collect::<Result<Vec<_>>>()?.concat())
}
