//! The flags that say what a trace shows, and in which format.

use super::Terminal;
use super::options::{self, Input};
use crate::dialect::Dialect;
use crate::render::{self, Format, Renderer};
use crate::run::{Filter, Options, RuleFilter};
use crate::syntax::{Diagnostic, Result, abridged};

#[derive(clap::Args, Clone, Default)]
pub(super) struct ViewFlags {
    /// Hide the steps of these rules, such as `prim,inst*`; they are still taken and counted
    #[arg(long, value_name = "RULES", value_delimiter = ',')]
    hide: Vec<String>,
    /// Hide every step after the first of this rule
    #[arg(long, value_name = "RULE", value_delimiter = ',')]
    until: Vec<String>,
    /// Show the steps inside OCaml's library too
    #[arg(long)]
    library: bool,
    /// Leave out the lets that nothing uses
    #[arg(long)]
    pub tidy: bool,
    /// Fold nothing, however large a term is
    #[arg(long)]
    pub full: bool,
    /// With `paper`, write λ, π and subscripts
    #[arg(long, value_enum, default_value = "source")]
    pub notation: Notation,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Notation {
    #[default]
    Source,
    Paper,
}

impl From<Notation> for render::Notation {
    fn from(notation: Notation) -> render::Notation {
        if notation == Notation::Paper { render::Notation::Paper } else { render::Notation::Source }
    }
}

#[derive(clap::Args, Clone, Default)]
pub(super) struct RangeFlags {
    /// Hide the steps before this one
    #[arg(long, value_name = "N")]
    from: Option<u64>,
    /// Hide the steps after this one
    #[arg(long, value_name = "N")]
    to: Option<u64>,
}

impl RangeFlags {
    pub fn narrow(&self, renderer: Renderer) -> Result<Renderer> {
        match (self.from.unwrap_or(0), self.to.unwrap_or(u64::MAX)) {
            (from, to) if from > to => Err(Diagnostic::usage(format!("--from {from} is after --to {to}"))),
            (from, to) => Ok(renderer.showing(from..=to)),
        }
    }

    /// With a limit on steps, unless they have one, that lets the run reach those asked for.
    pub fn limiting(&self, options: Options) -> Options {
        let last = self.to.unwrap_or(self.from.unwrap_or(0).saturating_sub(1).saturating_add(Options::SHOWN_STEPS));
        options.with_default_steps(last.max(Options::SHOWN_STEPS))
    }
}

impl ViewFlags {
    pub fn filter(&self, dialect: &Dialect) -> Result<Filter> {
        let words = dialect.forms().words();
        let mut filter = Filter::new(RuleFilter::new(&self.hide, &words)?, RuleFilter::new(&self.until, &words)?);
        filter.enters_library = self.library;
        Ok(filter)
    }

    pub fn apply(&self, renderer: Renderer, dialect: &Dialect) -> Result<Renderer> {
        let (tidy, full, notation) = (self.tidy, self.full, self.notation.into());
        Ok(Renderer { tidy, full, notation, filter: self.filter(dialect)?, ..renderer })
    }

    /// The name of these flags, if one is given.
    pub fn given(&self) -> Option<&'static str> {
        let filters = !self.hide.is_empty() || !self.until.is_empty() || self.tidy;
        filters.then_some("--hide, --until or --tidy").or((self.notation != Notation::Source).then_some("--notation"))
    }
}

/// The formats of what can be put on a page.
#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum PageFormat {
    #[default]
    Text,
    Json,
    Html,
    Latex,
    Beamer,
    Spec,
}

#[derive(clap::Args, Clone, Default)]
#[group(id = "page")]
pub(super) struct PageFlags {
    /// With `--format latex` or `beamer`, write a whole document for pdflatex, and not a fragment
    #[arg(long, requires = "format")]
    pub standalone: bool,
}

impl PageFlags {
    pub fn allow(&self, format: PageFormat) -> Result<()> {
        match format {
            // A page always stands alone.
            PageFormat::Text | PageFormat::Json | PageFormat::Spec if self.standalone => {
                Err(Diagnostic::usage("--standalone goes with --format latex or beamer"))
            }
            _ => Ok(()),
        }
    }

    pub fn renderer(&self, format: PageFormat, input: &Input, terminal: &Terminal) -> Renderer {
        let format = match format {
            PageFormat::Text | PageFormat::Spec => Format::Text,
            PageFormat::Json => Format::Json,
            PageFormat::Html => Format::Html,
            PageFormat::Latex => Format::Latex,
            PageFormat::Beamer => Format::Beamer,
        };
        Renderer { standalone: self.standalone, title: title(input), ..terminal.renderer(format) }
    }
}

impl From<options::Format> for Format {
    fn from(format: options::Format) -> Format {
        if format == options::Format::Json { Format::Json } else { Format::Text }
    }
}

/// The file's name without its folder, or the start of the program.
pub(super) fn title(input: &Input) -> String {
    match (&input.file, &input.text) {
        (Some(path), _) if path.as_os_str() == "-" => "standard input".to_owned(),
        (Some(path), _) => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
        (None, text) => {
            let words: Vec<&str> = text.iter().flat_map(|text| text.split_whitespace()).collect();
            abridged(&words.join(" "), 40).into_owned()
        }
    }
}
