//! The files of a class: finding and reading its submissions, and writing its feedback.

use super::folders::{Found, Links};
use super::{Terminal, files};
use crate::render::grades::{self, Row};
use crate::render::sink::Sink;
use crate::syntax::{Diagnostic, Result, counted, unreadable};
use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

/// How the name of a file of feedback ends.
const FEEDBACK: &str = ".feedback.txt";

/// A file, or a student's folder that has none.
pub(super) struct Submission {
    pub path: PathBuf,
}

/// A key or a folder of feedback among the submissions is none of them.
pub(super) fn submissions(
    paths: &[PathBuf],
    key: &Path,
    feedback_folder: Option<&Path>,
    terminal: &mut Terminal,
) -> Result<Vec<Submission>> {
    let (key, feedback_folder) = (key.canonicalize().ok(), feedback_folder.and_then(|it| it.canonicalize().ok()));
    let is_for_feedback =
        |folder: &Path| !folder.is_symlink() && folder.canonicalize().is_ok_and(|it| Some(it) == feedback_folder);
    let is_key = |path: &Path| {
        let mut itself_or_folder = path.ancestors().take(2).filter_map(|path| path.canonicalize().ok());
        !path.is_symlink() && itself_or_folder.any(|path| Some(&path) == key.as_ref())
    };
    let (mut submissions, mut seen, mut unmarked) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
    for named in paths {
        if named != "-" {
            named.symlink_metadata().map_err(|error| unreadable(&named.display().to_string(), &error))?;
        }
        let Found { mut specs, others, folders } = Found::at(named, Links::NotFollowed)?;
        specs.retain(|path| path == named || !is_key(path));
        let (feedback, others): (Vec<_>, Vec<_>) =
            others.into_iter().partition(|path| path.to_string_lossy().ends_with(FEEDBACK));
        let is_within = |path: &&PathBuf| path.parent() == Some(named);
        if specs.is_empty() {
            specs.push(if paths.len() > 1 { named.clone() } else { Err(Found::nothing_in(named))? });
        } else if !specs.iter().all(|path| path == named || is_within(&path)) {
            // Students have folders.
            let is_on_class = |file: &PathBuf| {
                let mut names = specs.iter().filter_map(|spec| spec.strip_prefix(named).ok()).map(feedback_stem);
                let written = format!("-{}", file.file_name().unwrap_or_default().display());
                names.any(|stem| written.ends_with(&format!("-{stem}{FEEDBACK}")))
            };
            let is_empty = |folder: &&PathBuf| {
                let is_inside = |path: &PathBuf| path.starts_with(folder);
                !is_key(folder)
                    && !is_for_feedback(folder)
                    && !specs.iter().any(is_inside)
                    && !feedback.iter().any(|it| is_inside(it) && is_on_class(it))
            };
            specs.extend(folders.iter().filter(is_within).filter(is_empty).cloned().collect::<Vec<_>>());
            specs.sort();
        }
        let new = specs.into_iter().filter(|path| seen.insert(path.clone()));
        submissions.extend(new.map(|path| Submission { path }));
        unmarked.extend(others);
    }
    unmarked.retain(|path| !seen.contains(path));
    if !unmarked.is_empty() {
        let warning = format!("{} without `.spec` went unmarked", counted(unmarked.len() as u64, "file"));
        let paths = unmarked.iter().take(10).map(|path| path.display().to_string());
        let warning = paths.fold(Diagnostic::warning(warning), Diagnostic::note);
        terminal.report(&warning.help("a file that is named on the command line is marked whatever its extension"));
    }
    Ok(submissions)
}

impl Submission {
    /// What its own key may be called, the outermost name first, since a student chooses those further in.
    pub fn key_names(&self) -> impl Iterator<Item = PathBuf> {
        let file = self.path.file_stem().filter(|_| !self.path.is_dir());
        let folders = self.path.iter().take(self.path.iter().count() - usize::from(file.is_some()));
        let names = folders.filter(|name| Path::new(name).file_name().is_some()).chain(file);
        names.map(|name| Path::new(name).with_added_extension("spec"))
    }

    /// The inner error is the submission's own fault. A link could lead to the key, and a pipe need never end.
    pub fn read(&self, most: usize) -> io::Result<Result<Vec<u8>>> {
        let file: Box<dyn Read> =
            match (self.path.as_path() != "-").then(|| self.path.symlink_metadata()).transpose()? {
                None => Box::new(io::stdin()),
                Some(found) if found.is_file() => Box::new(File::open(&self.path)?),
                Some(found) if found.is_dir() => return Ok(Err(Found::nothing_in(&self.path))),
                Some(_) => {
                    return Ok(Err(Diagnostic::usage("the submission is a link, a pipe or a device, and not a file")));
                }
            };
        let mut bytes = Vec::new();
        file.take(most as u64 + 1).read_to_end(&mut bytes)?;
        let too_large = || Diagnostic::limit(format!("the submission is larger than the limit of {} KiB", most >> 10));
        Ok(if bytes.len() > most { Err(too_large()) } else { Ok(bytes) })
    }
}

/// Each file is named after its submission's path, so that marking another student later overwrites nothing.
pub(super) fn write_feedback(folder: &Path, rows: &[Row]) -> Result<()> {
    const LONGEST_NAME: usize = 200;
    std::fs::create_dir_all(folder).map_err(|error| files::unwritable(folder, &error))?;
    let (here, mut taken) = (std::env::current_dir().unwrap_or_default(), BTreeSet::new());
    for row in rows {
        let path = Path::new(&row.submission);
        let own = feedback_stem(path.strip_prefix(&here).unwrap_or(path));
        let own = &own[own.ceil_char_boundary(own.len().saturating_sub(LONGEST_NAME))..];
        let mut names =
            (1..).map(|nth| if nth == 1 { format!("{own}{FEEDBACK}") } else { format!("{own}.{nth}{FEEDBACK}") });
        let target = folder.join(names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default());
        files::replace(&target, &row.feedback(grades::PLAIN)).map_err(|error| files::unwritable(&target, &error))?;
    }
    Ok(())
}

fn feedback_stem(submission: &Path) -> String {
    let parts = submission.components().filter(|it| matches!(it, Component::Normal(_)));
    let joined = parts.map(|part| part.as_os_str().to_string_lossy()).collect::<Vec<_>>().join("-");
    joined.strip_suffix(".spec").unwrap_or(&joined).to_owned()
}
