use super::display::{PageFlags, PageFormat};
use super::{Done, Terminal};
use crate::calculi;
use crate::render::latex::{self, Wrapping};
use crate::render::sink::Sink;
use crate::render::{json, rules};
use crate::syntax::Diagnostic;
use clap::builder::{PossibleValuesParser, TypedValueParser};

/// Print the grammar and the rules of a calculus
#[derive(clap::Args)]
#[command(after_help = "Example:\n  calc rules marsh")]
pub(super) struct Args {
    /// core, marsh, io, update, modules, data, exceptions, store, replace or simili; or a strategy, for its core rules
    /// [default: all]
    calculus: Option<String>,
    /// With `json`, one object for each calculus
    #[arg(long, default_value = "text", value_parser = PossibleValuesParser::new(["text", "json", "latex"]).try_map(format))]
    format: PageFormat,
    #[command(flatten)]
    page: PageFlags,
}

fn format(name: String) -> Result<PageFormat, String> {
    clap::ValueEnum::from_str(&name, false)
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    args.page.allow(args.format)?;
    let chosen =
        args.calculus.map_or(Ok::<_, Diagnostic>(calculi::all().to_vec()), |name| Ok(vec![calculi::named(&name)?]))?;
    let text = match args.format {
        PageFormat::Text | PageFormat::Spec => {
            chosen.iter().map(|calculus| rules::text(terminal.paint, calculus)).collect::<Vec<_>>().join("\n")
        }
        PageFormat::Json => chosen.iter().map(|calculus| json::line(&serde_json::json!(calculus))).collect(),
        PageFormat::Html | PageFormat::Latex | PageFormat::Beamer => latex::wrapped(
            &latex::rules(&chosen),
            if args.page.standalone { Wrapping::Portrait } else { Wrapping::Fragment },
        ),
    };
    terminal.write(&text)
}
