//! Lists the files that `calc examples` carries, so that adding one to its folder is enough.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// Each folder, the prefix of its files' names, and the extensions taken from it.
const FOLDERS: [(&str, &str, &[&str]); 2] =
    [("examples", "", &["calc", "ml", "sim"]), ("docs/exercises", "exercises/", &["spec"])];

fn main() -> io::Result<()> {
    let mut table = String::new();
    for (folder, prefix, extensions) in FOLDERS {
        println!("cargo::rerun-if-changed={folder}");
        for path in files(Path::new(folder))? {
            if extensions.iter().any(|wanted| path.extension().is_some_and(|own| own == *wanted)) {
                let parts = path.strip_prefix(folder).unwrap_or(&path).iter().map(|part| part.to_string_lossy());
                let name = format!("{prefix}{}", parts.collect::<Vec<_>>().join("/"));
                let place = format!("/{}", path.display());
                table += &format!(
                    "Example {{ file: {name:?}, text: include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {place:?})) }},\n"
                );
            }
        }
    }
    let target = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&target).join("examples.rs"), format!("&[\n{table}]\n"))
}

/// A folder's own files in order, and then those of its folders.
fn files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    entries.sort();
    let (folders, mut found): (Vec<_>, Vec<_>) = entries.into_iter().partition(|path| path.is_dir());
    for inner in folders {
        found.extend(files(&inner)?);
    }
    Ok(found)
}
