use super::class::{self, Submission};
use super::{Done, Exit, Terminal, files, options, watchdog};
use crate::check::spec::Disclosure;
use crate::check::spec::grade::{Key, Marked};
use crate::dialect::Dialect;
use crate::render::grades::{self, Row};
use crate::render::sink::Sink;
use crate::run::Options;
use crate::syntax::{Diagnostic, Result, Source, unreadable};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

/// Mark submissions against a key, or print its handout
///
/// The key is a spec with the worked solution. A submission is held to the key's program, settings and sections. Each
/// section scores for the right steps up to its first mistake. The exit status is 0 whatever the scores.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  calc step --strategy redex --format spec -e 'let x = 5 in fst (x, x)' > key.spec
  calc grade key.spec --handout > exercise.spec
  calc grade key.spec submissions/ --format csv --feedback-dir feedback/")]
pub(super) struct Args {
    /// The key; or a folder with a key for each student, named like the submission or like its folder
    key: PathBuf,
    /// Submissions, and folders to search for `.spec` files
    #[arg(required_unless_present = "handout", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print the exercise without its answers
    #[arg(long, conflicts_with_all = ["paths", "format", "feedback", "feedback_dir", "answers"])]
    handout: bool,
    /// With `csv`, a gradebook; with `json`, one object for each submission
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// Add the feedback for each submission to the output
    #[arg(long)]
    feedback: bool,
    /// Write the feedback for each submission to a file in this folder
    #[arg(long, value_name = "FOLDER")]
    feedback_dir: Option<PathBuf>,
    /// Put the right answer in the feedback
    #[arg(long)]
    answers: bool,
    /// Give no points to a submission that takes longer than this to mark
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    seconds: u32,
    #[arg(skip)]
    pub dialect: Dialect,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    Csv,
    Json,
}

struct Marker<'a> {
    args: &'a Args,
    surroundings: Options,
    /// Some submission went unmarked through no fault of its own.
    is_incomplete: bool,
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    let surroundings = Options { files: Some(Rc::new(files::Disk)), ..Options::default() };
    let mut marker = Marker { args: &args, surroundings, is_incomplete: false };
    if args.handout {
        let key = marker.key(&args.key, terminal)?;
        return terminal.write(&key.handout());
    }
    let common = (!args.key.is_dir()).then(|| marker.key(&args.key, terminal)).transpose()?;
    let mut rows = Vec::new();
    for submission in class::submissions(&args.paths, &args.key, args.feedback_dir.as_deref(), terminal)? {
        let marked = match &common {
            Some(key) => marker.mark(key, &submission, terminal),
            None => marker.mark_by_own_key(&submission, terminal),
        };
        rows.push(Row { submission: submission.path.display().to_string(), marked });
        terminal.tick(rows.len() as u64, "submission");
    }
    args.feedback_dir.iter().try_for_each(|folder| class::write_feedback(folder, &rows))?;
    let with_feedback = args.feedback || (args.answers && args.feedback_dir.is_none());
    match args.format {
        Format::Json => rows.iter().try_for_each(|row| terminal.write(&row.json(with_feedback)))?,
        Format::Csv => terminal.write(&grades::csv(&rows, with_feedback))?,
        Format::Text => {
            terminal.write(&grades::table(&rows, terminal.paint))?;
            let mut wanted = rows.iter().filter(|_| with_feedback);
            wanted.try_for_each(|row| terminal.write(&format!("\n{}", row.feedback(terminal.paint))))?
        }
    }
    if marker.is_incomplete { Err(Exit::Status(2)) } else { Ok(()) }
}

impl Marker<'_> {
    fn key(&self, path: &Path, terminal: &mut Terminal) -> Result<Key> {
        let key = Key::read(&options::read_undecided(path, terminal)?, &self.args.dialect, &self.surroundings)?;
        key.warnings.iter().for_each(|warning| terminal.report(warning));
        Ok(key)
    }

    fn mark_by_own_key(&mut self, submission: &Submission, terminal: &mut Terminal) -> Marked {
        let (keys, path) = (&self.args.key, submission.path.display());
        let missing = || Diagnostic::usage(format!("{} has no key for {path}", keys.display()));
        let mut fitting = submission.key_names().map(|name| keys.join(name)).filter(|key| key.exists());
        let key = fitting.next().ok_or_else(missing);
        if let Ok(key) = &key
            && let Some(other) = fitting.find(|other| other != key)
        {
            let warning =
                format!("{path} is marked against {}, though it also names {}", key.display(), other.display());
            let help = "if the outer name is no student's, go into that folder and mark from there";
            terminal.report(&Diagnostic::warning(warning).help(help));
        }
        match key.and_then(|key| self.key(&key, terminal)) {
            Ok(key) => self.mark(&key, submission, terminal),
            Err(error) => {
                self.give_up(&error, terminal);
                // The error may show the key's answers.
                Marked {
                    sections: Vec::new(),
                    reason: Some(Diagnostic::usage("it has no usable key")),
                    remarks: Vec::new(),
                }
            }
        }
    }

    fn mark(&mut self, key: &Key, submission: &Submission, terminal: &mut Terminal) -> Marked {
        let name = submission.path.display().to_string();
        let decoded = match submission.read(key.most_bytes()) {
            Ok(bytes) => bytes.and_then(|bytes| Source::decode(key.syntax(), name, &bytes)),
            Err(error) => Err(unreadable(&name, &error)).inspect_err(|error| self.give_up(error, terminal)),
        };
        let disclosure = if self.args.answers { Disclosure::Answers } else { Disclosure::Hints };
        let time = Duration::from_secs(self.args.seconds.into());
        match decoded {
            Ok(it) => watchdog::within(time, &self.surroundings.cancel, || key.mark(&it.source, disclosure)),
            Err(reason) => key.unmarked(reason),
        }
    }

    fn give_up(&mut self, error: &Diagnostic, terminal: &mut Terminal) {
        terminal.report(error);
        self.is_incomplete = true;
    }
}
