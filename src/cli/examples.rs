//! The programs of `examples/`, the tutorial and its exercises, which `build.rs` puts into the binary.

use super::{Done, Terminal};
use crate::render::Paint;
use crate::render::sink::Sink;
use crate::syntax::{Diagnostic, Result};
use anstyle::Style;

/// List the built-in examples, or print one
#[derive(clap::Args)]
#[command(after_help = "Example:\n  calc examples sandbox | calc run -")]
pub(super) struct Args {
    /// The example to print; its folder and its extension may be left out
    name: Option<String>,
}

pub(super) struct Example {
    /// With its folder and its extension.
    pub file: &'static str,
    pub text: &'static str,
}

const FILES: &[Example] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));
const TUTORIAL: Example = Example { file: "tutorial.md", text: include_str!("../../docs/tutorial.md") };

fn all() -> impl Iterator<Item = &'static Example> {
    FILES.iter().chain([&TUTORIAL])
}

impl Example {
    /// Only `.calc` goes without saying.
    fn name(&self) -> &'static str {
        self.file.strip_suffix(".calc").unwrap_or(self.file)
    }

    /// Every way to ask for it, the more exact first.
    fn spellings(&self) -> [&'static str; 5] {
        let stem = |file: &'static str| file.rsplit_once('.').map_or(file, |(stem, _)| stem);
        let base = self.file.rsplit('/').next().unwrap_or(self.file);
        [self.file, self.name(), stem(self.file), base, stem(base)]
    }

    /// The first line of its first comment, up to the end of a sentence.
    fn summary(&self) -> &'static str {
        let comment = |line: &'static str| ["--", "(*", "%", "#"].iter().find_map(|start| line.strip_prefix(start));
        let line = self.text.lines().find_map(comment).unwrap_or("").trim_end_matches("*)").trim();
        line.find(". ").map_or(line, |end| &line[..=end])
    }
}

pub(super) fn named(name: &str) -> Result<&'static Example> {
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

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    if let Some(name) = args.name {
        return terminal.write(named(&name)?.text);
    }
    let paint = terminal.paint;
    let margin = " ".repeat(all().map(|example| example.name().len() + 2).max().unwrap_or(0));
    for example in all() {
        let (name, summary) = (example.name(), paint.wrapped(&margin, Style::new(), example.summary()));
        terminal.write(&(paint.styled(Paint::RULE, name) + &summary[name.len()..]))?;
    }
    Ok(())
}
