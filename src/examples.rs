//! The programs of `examples/`, the tutorial and its exercises, which are built into the library.

use crate::syntax::{Diagnostic, Result};

/// A file that is built in.
#[derive(Debug)]
#[non_exhaustive]
pub struct Example {
    /// With its folder and its extension.
    pub file: &'static str,
    /// All that it holds.
    pub text: &'static str,
}

const FILES: &[Example] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));
const TUTORIAL: Example = Example { file: "tutorial.md", text: include_str!("../docs/tutorial.md") };

/// The programs, the exercises under `exercises/` with their keys under `exercises/solutions/`, and the tutorial.
pub fn all() -> impl Iterator<Item = &'static Example> {
    FILES.iter().chain([&TUTORIAL])
}

impl Example {
    /// Its file, where only `.calc` goes without saying.
    pub fn name(&self) -> &'static str {
        self.file.strip_suffix(".calc").unwrap_or(self.file)
    }

    /// Every way to ask for it, the more exact first.
    fn spellings(&self) -> [&'static str; 5] {
        let stem = |file: &'static str| file.rsplit_once('.').map_or(file, |(stem, _)| stem);
        let base = self.file.rsplit('/').next().unwrap_or(self.file);
        [self.file, self.name(), stem(self.file), base, stem(base)]
    }

    /// The first line of its first comment, up to the end of a sentence.
    pub fn summary(&self) -> &'static str {
        let comment = |line: &'static str| ["--", "(*", "%", "#"].iter().find_map(|start| line.strip_prefix(start));
        let line = self.text.lines().find_map(comment).unwrap_or("").trim_end_matches("*)").trim();
        line.find(". ").map_or(line, |end| &line[..=end])
    }
}

pub(crate) fn named(name: &str) -> Result<&'static Example> {
    let name = name.strip_prefix("examples/").or(name.strip_prefix("docs/")).unwrap_or(name);
    let rank = |example: &Example| example.spellings().iter().position(|spelling| *spelling == name);
    let best = all().filter_map(rank).min();
    match all().filter(|example| best.is_some() && rank(example) == best).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        [] => Err(Diagnostic::usage(format!("there is no example `{name}`"))
            .suggest(name, all().flat_map(Example::spellings))
            .help("`calc examples` lists them")),
        ref several => {
            let names: Vec<&str> = several.iter().map(|example| example.name()).collect();
            Err(Diagnostic::usage(format!("`{name}` could be {}", names.join(" or "))))
        }
    }
}
