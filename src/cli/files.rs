//! Writing a file whole or not at all.

use crate::syntax::{Diagnostic, Result, io_cause};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A pipe or a device, which cannot be replaced, and is written or read as it comes.
pub(super) fn is_stream(path: &Path) -> bool {
    let is_special = path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir());
    path == Path::new("-")
        || is_special
        || ["/dev/stdout", "/dev/stdin", "/dev/stderr", "/dev/fd"].iter().any(|device| path.starts_with(device))
}

pub(super) fn write_whole(path: &Path, text: &str) -> Result<()> {
    let written = match is_stream(path) {
        true if path == Path::new("-") => io::stdout().write_all(text.as_bytes()),
        true => std::fs::write(path, text),
        false => draft(path).and_then(|(mut draft, target)| {
            draft.write_all(text.as_bytes())?;
            draft.as_file().sync_all()?;
            draft.persist(target).map(drop).map_err(|failed| failed.error)
        }),
    };
    written.map_err(|error| unwritable(path, &error))
}

/// Fails now if `write_whole` would later. It leaves nothing behind.
pub(super) fn check_writable(path: &Path) -> Result<()> {
    if is_stream(path) { Ok(()) } else { draft(path).map(drop).map_err(|error| unwritable(path, &error)) }
}

pub(super) fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::usage(format!("cannot write {}: {}", path.display(), io_cause(error)))
}

/// A new file beside the one that `path` leads to, with its permissions.
fn draft(path: &Path) -> io::Result<(NamedTempFile, PathBuf)> {
    let target = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    if target.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let draft = builder.tempfile_in(target.parent().unwrap_or(Path::new(".")))?;
    if let Ok(existing) = target.metadata() {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    Ok((draft, target))
}
