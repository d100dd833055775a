use super::{Done, Terminal, fuzz};
use crate::check::exercise::Wishes;
use crate::check::generate::Calculus;
use crate::check::spec::grade::Key;
use crate::check::spec::{KeyWriter, Sources};
use crate::dialect::Dialect;
use crate::render::sink::Sink;
use crate::run::Options;
use crate::syntax::{Diagnostic, Source};
use std::ops::RangeInclusive;

const MOST_STEPS: u64 = 100;
/// It does not follow the terminal, so that a seed gives the same text anywhere.
const WIDTH: usize = 100;

/// Make up a small program, and print its key
///
/// The same seed and flags give the same exercise. Whoever knows the seed can print the key, so keep it secret.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  calc exercise --seed 7 --steps 6 --rules inst-2,app > key.spec
  calc exercise --seed 7 --differ redex,destruct --calculus update --handout")]
pub(super) struct Args {
    /// Which exercise
    #[arg(long, value_name = "N")]
    seed: u64,
    /// How many steps the longest of its reductions has: a number, or a range
    #[arg(long, value_name = "N", default_value = "4-8", value_parser = lengths)]
    steps: RangeInclusive<u64>,
    /// Rules that it must use, separated by commas
    #[arg(long, value_name = "RULES", value_delimiter = ',')]
    rules: Vec<String>,
    /// The strategies to ask for, separated by commas [default: all]
    #[arg(long, short, value_delimiter = ',')]
    strategy: Vec<String>,
    /// Ask for two strategies, which give different results or output; alone, some two must
    #[arg(long, value_name = "A,B", value_delimiter = ',', num_args = 0..=2, conflicts_with = "strategy")]
    differ: Option<Vec<String>>,
    /// Use the forms of this calculus [default: those that the rules need, and marsh with --differ]
    #[arg(long, value_name = "C", value_parser = fuzz::calculus())]
    calculus: Option<Calculus>,
    /// Print the exercise without its answers
    #[arg(long)]
    handout: bool,
    #[arg(skip)]
    pub dialect: Dialect,
}

fn lengths(text: &str) -> Result<RangeInclusive<u64>, String> {
    let (fewest, most) = text.split_once('-').unwrap_or((text, text));
    let lengths = fewest.parse().ok().zip(most.parse().ok()).map(|(fewest, most)| fewest..=most);
    (lengths.filter(|lengths| !lengths.is_empty() && *lengths.start() > 0 && *lengths.end() <= MOST_STEPS))
        .ok_or_else(|| format!("expected a number from 1 to {MOST_STEPS}, or a range such as 4-8"))
}

pub(super) fn run(args: Args, terminal: &mut Terminal) -> Done {
    let Args { seed, steps, rules, strategy, differ, calculus, handout, dialect } = args;
    let named = differ.as_ref().unwrap_or(&strategy).iter().map(|name| dialect.named(name));
    let named = named.collect::<Result<Vec<_>, _>>()?;
    let mut strategies = dialect.strategies.clone();
    strategies.retain(|known| named.is_empty() || named.iter().any(|it| it.name() == known.name()));
    if differ.is_some() && strategies.len() < 2 {
        return Err(Diagnostic::usage("--differ takes two different strategies, or none").into());
    }
    let wishes = Wishes { strategies, steps, rules, must_differ: differ.is_some(), calculus };
    let program = wishes.program(seed, |tried| terminal.tick(tried, "program"))?;
    let sources = Sources::Calc(Source::new("<exercise>", &program.to_string())?, Box::default());
    let writer =
        KeyWriter { dialect: &dialect, filter: Default::default(), notation: Default::default(), width: WIDTH };
    let strategies: Vec<_> = wishes.strategies.into_iter().map(Some).collect();
    let key = writer.key(&sources, &Options::default(), &strategies)?;
    match handout {
        true => terminal.write(&Key::read(&Source::new("<exercise>", &key)?, &dialect, &Options::default())?.handout()),
        false => terminal.write(&key),
    }
}
