use super::{Done, Terminal};
use crate::examples::{all, named};
use crate::render::Paint;
use crate::render::sink::Sink;
use anstyle::Style;

/// List the built-in examples, or print one
#[derive(clap::Args)]
#[command(after_help = "Example:\n  calc examples sandbox | calc run -")]
pub(super) struct Args {
    /// The example to print; its folder and its extension may be left out
    name: Option<String>,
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
