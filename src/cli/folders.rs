//! Finds the specs in folders.

use super::options::has_extension;
use crate::syntax::{Diagnostic, Result, unreadable};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Whether a search goes through a symbolic link to a folder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Links {
    Followed,
    NotFollowed,
}

/// Hidden files and folders are in no list.
#[derive(Default)]
pub(super) struct Found {
    pub specs: Vec<PathBuf>,
    pub others: Vec<PathBuf>,
    pub folders: Vec<PathBuf>,
}

impl Found {
    /// A file that is named is a spec whatever its extension.
    pub fn at(path: &Path, links: Links) -> Result<Found> {
        let mut found = Found::default();
        if path.is_dir() {
            found.search(path, links, &mut BTreeSet::new())?
        } else {
            found.specs.push(path.into())
        }
        Ok(found)
    }

    pub fn nothing_in(folder: &Path) -> Diagnostic {
        Diagnostic::usage(format!("there is no `.spec` file in {}", folder.display()))
    }

    /// `visited` keeps a link to a folder above from being followed for ever.
    fn search(&mut self, folder: &Path, links: Links, visited: &mut BTreeSet<PathBuf>) -> Result<()> {
        let failed = |error| unreadable(&folder.display().to_string(), &error);
        if !visited.insert(folder.canonicalize().map_err(failed)?) {
            return Ok(());
        }
        let entries = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let entries: BTreeSet<PathBuf> = entries.map_err(failed)?;
        for path in entries {
            match path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")) {
                true => {}
                false if path.is_dir() && (links == Links::Followed || !path.is_symlink()) => {
                    self.search(&path, links, visited)?;
                    self.folders.push(path)
                }
                false if has_extension(&path, "spec") => self.specs.push(path),
                false => self.others.push(path),
            }
        }
        Ok(())
    }
}
