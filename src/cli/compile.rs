use super::options::{Format, Input, Shared};
use super::{Done, Terminal};
use crate::machine::{Compiled, Section};
use crate::render::json;
use crate::render::sink::Sink;
use serde_json::json;
use unicode_width::UnicodeWidthStr;

/// The widest that the column of instructions grows; a longer one pushes its own source aside.
const COLUMN: usize = 44;

/// List the machine's instructions for a program, beside their source
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  calc compile -e 'let rec go (i, acc) = if i = 0 then acc else go (i - 1, acc + i) in go (9, 0)'"
)]
pub(super) struct Args {
    #[command(flatten)]
    input: Input,
    /// With `json`, one object for each instruction
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    pub shared: Shared,
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    let program = args.shared.load(&args.input, terminal)?;
    let compiled = Compiled::new(&program, &args.shared.strategy(&program)?)?;
    compiled.listing().enumerate().try_for_each(|(index, section)| match args.format {
        Format::Text => terminal.write(&format!("{}{}", if index == 0 { "" } else { "\n" }, as_text(&section))),
        Format::Json => terminal.write(&as_json(&section)),
    })
}

fn as_text(Section { name, lines }: &Section) -> String {
    let column = lines.iter().map(|line| line.instruction.width()).filter(|&width| width <= COLUMN).max().unwrap_or(0);
    let (mut text, mut previous) = (format!("{name}:\n"), &None);
    for line in lines {
        text += &format!("{:>6}  {}", line.address, line.instruction);
        if let Some(origin) = line.origin.as_ref().filter(|_| line.origin != *previous) {
            let padding = " ".repeat(column.saturating_sub(line.instruction.width()));
            text += &format!("{padding}  -- {}: {}", origin.line, origin.excerpt);
        }
        text.push('\n');
        previous = &line.origin;
    }
    text
}

fn as_json(Section { name, lines }: &Section) -> String {
    let objects = lines.iter().map(|line| {
        let mut object = json!({"address": line.address, "routine": name, "instruction": line.instruction});
        if let Some(origin) = &line.origin {
            (object["line"], object["source"]) = (origin.line.into(), origin.excerpt.as_str().into());
        }
        json::line(&object)
    });
    objects.collect()
}
