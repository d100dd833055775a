use super::folders::{Found, Links};
use super::{Done, Exit, Terminal, files, options, watchdog};
use crate::check::spec::Disclosure;
use crate::check::spec::grade::{Key, Marked};
use crate::dialect::Dialect;
use crate::render::grades::{self, Row};
use crate::render::sink::Sink;
use crate::run::Options;
use crate::syntax::{Diagnostic, Result, Source, counted, unreadable};
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read};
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
    for path in submissions(&args, terminal)? {
        let marked = match &common {
            Some(key) => marker.mark(key, &path, terminal),
            None => marker.mark_by_own_key(&path, terminal),
        };
        rows.push(Row { submission: path.display().to_string(), marked });
        terminal.tick(rows.len() as u64, "submission");
    }
    args.feedback_dir.iter().try_for_each(|folder| write_feedback(folder, &rows))?;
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

/// A key in a folder of submissions is none of them.
fn submissions(args: &Args, terminal: &mut Terminal) -> Result<Vec<PathBuf>> {
    for path in args.paths.iter().filter(|path| *path != "-") {
        path.symlink_metadata().map_err(|error| unreadable(&path.display().to_string(), &error))?;
    }
    let (Found { mut specs, others }, key) = (Found::among(&args.paths, Links::NotFollowed)?, args.key.canonicalize());
    let is_key = |path: &Path| {
        !path.is_symlink() && key.iter().any(|key| path.canonicalize().is_ok_and(|it| it.starts_with(key)))
    };
    specs.retain(|path| args.paths.contains(path) || !is_key(path));
    if !others.is_empty() {
        let warning =
            Diagnostic::warning(format!("{} without `.spec` went unmarked", counted(others.len() as u64, "file")));
        let warning = others.iter().take(10).fold(warning, |warning, path| warning.note(path.display().to_string()));
        terminal.report(&warning.help("a file that is named on the command line is marked whatever its extension"));
    }
    if specs.is_empty() { Err(Diagnostic::usage("there is no submission, only the key")) } else { Ok(specs) }
}

impl Marker<'_> {
    fn key(&self, path: &Path, terminal: &mut Terminal) -> Result<Key> {
        let key = Key::read(&options::read(path, terminal)?, &self.args.dialect, &self.surroundings)?;
        key.warnings.iter().for_each(|warning| terminal.report(warning));
        Ok(key)
    }

    fn mark_by_own_key(&mut self, path: &Path, terminal: &mut Terminal) -> Marked {
        // A student chooses the names within a folder, but not the folder's.
        let folder = path.parent().and_then(Path::file_name).map(|name| Path::new(name).with_added_extension("spec"));
        let mut keys = folder.into_iter().chain(path.file_name().map(|name| Path::new(name).with_extension("spec")));
        let missing = || Diagnostic::usage(format!("{} has no key for {}", self.args.key.display(), path.display()));
        let key = keys.by_ref().map(|name| self.args.key.join(name)).find(|key| key.exists()).ok_or_else(missing);
        match key.and_then(|key| self.key(&key, terminal)) {
            Ok(key) => self.mark(&key, path, terminal),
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

    fn mark(&mut self, key: &Key, path: &Path, terminal: &mut Terminal) -> Marked {
        let name = path.display().to_string();
        let decoded = match read(path, key.most_bytes()) {
            Ok(bytes) => bytes.and_then(|bytes| Source::decode(name, &bytes)),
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

/// The inner error is the submission's own fault. A link could lead to the key, and a pipe need never end.
fn read(path: &Path, most: usize) -> io::Result<Result<Vec<u8>>> {
    let file: Box<dyn Read> = match path == "-" {
        true => Box::new(io::stdin()),
        false if path.symlink_metadata()?.is_file() => Box::new(File::open(path)?),
        false => return Ok(Err(Diagnostic::usage("the submission is a link, a pipe or a device, and not a file"))),
    };
    let mut bytes = Vec::new();
    file.take(most as u64 + 1).read_to_end(&mut bytes)?;
    let too_large = || Diagnostic::limit(format!("the submission is larger than the limit of {} KiB", most >> 10));
    Ok(if bytes.len() > most { Err(too_large()) } else { Ok(bytes) })
}

/// Each file is named after as much of the submission's path as differs from the others'.
fn write_feedback(folder: &Path, rows: &[Row]) -> Result<()> {
    const LONGEST_NAME: usize = 200;
    std::fs::create_dir_all(folder).map_err(|error| files::unwritable(folder, &error))?;
    let paths = || rows.iter().map(|row| Path::new(&row.submission));
    let mut above = paths().next().into_iter().flat_map(|first| first.ancestors().skip(1));
    let shared = above.find(|above| paths().all(|path| path.starts_with(above))).unwrap_or(Path::new(""));
    let mut taken = BTreeSet::new();
    for (row, path) in rows.iter().zip(paths()) {
        let own = path.strip_prefix(shared).unwrap_or(path).with_extension("");
        let own = own.to_string_lossy().replace(std::path::is_separator, "-");
        let own = &own[..own.floor_char_boundary(LONGEST_NAME)];
        let mut names =
            (1..).map(|nth| if nth == 1 { format!("{own}.feedback.txt") } else { format!("{own}.{nth}.feedback.txt") });
        let target = folder.join(names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default());
        files::replace(&target, &row.feedback(grades::PLAIN)).map_err(|error| files::unwritable(&target, &error))?;
    }
    Ok(())
}
