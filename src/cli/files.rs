//! Where a path leads, and writing there: a file is written whole or not at all.

use super::{Done, Terminal};
use crate::render::sink::Sink;
use crate::run::Files;
use crate::syntax::{Decoded, Diagnostic, MAX_SOURCE_BYTES, Result, Source, Syntax, io_cause, unreadable};
use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

#[derive(Clone, PartialEq)]
pub(super) enum Destination {
    StandardOutput,
    StandardError,
    /// A pipe, a device or an inherited descriptor, which cannot be replaced and is appended to.
    Stream(PathBuf),
    /// The path is the one that any symbolic links lead to, whether or not there is a file there yet.
    File(PathBuf),
}

impl Destination {
    /// It fails now if a file could not be written later, and leaves nothing behind.
    pub fn of(path: &Path) -> Result<Destination> {
        let destination = follow_links(path).map_err(|error| unwritable(path, &error))?;
        if let Destination::File(target) = &destination {
            draft(target).map_err(|error| unwritable(path, &error))?;
        }
        Ok(destination)
    }

    /// Opening a named pipe waits for its reader.
    pub fn open(&self) -> io::Result<File> {
        match self {
            Destination::StandardOutput => duplicate(io::stdout()),
            Destination::StandardError => duplicate(io::stderr()),
            Destination::Stream(path) | Destination::File(path) => File::options().append(true).open(path),
        }
    }
}

/// Whether `path` is read as it comes.
pub(super) fn is_stream(path: &Path) -> bool {
    path == "/dev/stdin" || follow_links(path).is_ok_and(|found| !matches!(found, Destination::File(_)))
}

fn follow_links(path: &Path) -> io::Result<Destination> {
    const MOST_LINKS: usize = 40;
    if path == "-" || path == "/dev/stdout" || is_file_behind(io::stdout(), path) {
        return Ok(Destination::StandardOutput);
    } else if path == "/dev/stderr" || is_file_behind(io::stderr(), path) {
        return Ok(Destination::StandardError);
    }
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let folder = path.parent().map(|folder| folder.canonicalize().unwrap_or(folder.into())).unwrap_or_default();
        let name = path.file_name().filter(|_| !path.to_string_lossy().ends_with(std::path::is_separator));
        path = name.map_or(path.clone(), |name| folder.join(name));
        // A descriptor looks like a link to its file, but replacing that file would lose what is in it.
        if Path::new("/dev/fd").canonicalize().is_ok_and(|descriptors| descriptors == folder) {
            return path.metadata().map(|_| match path.file_name().and_then(OsStr::to_str) {
                Some("1") => Destination::StandardOutput,
                Some("2") => Destination::StandardError,
                _ => Destination::Stream(path.clone()),
            });
        }
        // The links in /proc lead to pipes that have no path, and only the system can follow those.
        let target = path.read_link().ok().map(|target| folder.join(target));
        match (target.filter(|target| target.exists() == path.exists()), path.metadata()) {
            (Some(target), _) => path = target,
            (None, Ok(found)) if !found.is_file() && !found.is_dir() => return Ok(Destination::Stream(path)),
            (None, _) => return Ok(Destination::File(path)),
        }
    }
    Err(io::Error::other("it leads through too many symbolic links"))
}

/// Whether `path` is the regular file to which a standard stream has been redirected.
#[cfg(unix)]
fn is_file_behind(stream: impl std::os::fd::AsFd, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let both = duplicate(stream).and_then(|stream| Ok((stream.metadata()?, path.metadata()?)));
    both.is_ok_and(|(own, named)| own.is_file() && (own.dev(), own.ino()) == (named.dev(), named.ino()))
}

#[cfg(not(unix))]
fn is_file_behind<S>(_stream: S, _path: &Path) -> bool {
    false
}

#[cfg(unix)]
fn duplicate(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
fn duplicate(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

pub(super) fn write_whole(path: &Path, text: &str, terminal: &mut Terminal) -> Done {
    let written = match Destination::of(path)? {
        Destination::StandardOutput => return terminal.write(text),
        Destination::File(target) => replace(&target, text),
        stream => stream.open().and_then(|mut stream| stream.write_all(text.as_bytes())),
    };
    Ok(written.map_err(|error| unwritable(path, &error))?)
}

pub(super) fn replace(target: &Path, text: &str) -> io::Result<()> {
    let mut draft = draft(target)?;
    draft.write_all(text.as_bytes())?;
    draft.as_file().sync_all()?;
    draft.persist(target).map(drop).map_err(|failed| failed.error)
}

pub(super) fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::usage(format!("cannot write {}: {}", path.display(), io_cause(error)))
}

/// A new file beside `target`, with its permissions.
fn draft(target: &Path) -> io::Result<NamedTempFile> {
    if target.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let builder = &mut tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let draft = builder.tempfile_in(target.parent().unwrap_or(Path::new(".")))?;
    if let Ok(existing) = target.metadata() {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    Ok(draft)
}

/// Reads a file, or standard input for `-`. Without a syntax, a file that ends in `.ml` is OCaml.
pub(super) fn read(path: &Path, syntax: Option<Syntax>) -> Result<Decoded> {
    let by_name = if super::options::has_extension(path, "ml") { Syntax::Ocaml } else { Syntax::Calc };
    let name = if path == "-" { "<stdin>".to_owned() } else { path.display().to_string() };
    let (mut bytes, most) = (Vec::new(), MAX_SOURCE_BYTES as u64 + 1);
    let read = match path == "-" {
        true => io::stdin().take(most).read_to_end(&mut bytes),
        false => File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes)),
    };
    read.map_err(|error| unreadable(&name, &error))?;
    Source::decode(syntax.unwrap_or(by_name), name, &bytes)
}

/// The files that a program opens itself.
pub(super) struct Disk;

impl Files for Disk {
    fn open(&self, path: &str) -> io::Result<Box<dyn Read>> {
        if Path::new(path).metadata()?.is_dir() {
            Err(io::ErrorKind::IsADirectory.into())
        } else {
            Ok(Box::new(File::open(path)?))
        }
    }

    fn create(&self, path: &str) -> io::Result<Box<dyn Write>> {
        Ok(Box::new(File::create(path)?))
    }
}
