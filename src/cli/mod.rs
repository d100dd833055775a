//! The command line, for a `main` of your own: see [`main_with`]. It only reads flags, and does input and output.

mod check;
mod class;
mod compare;
mod compile;
mod completions;
mod debug;
mod display;
mod engines;
mod equiv;
mod examples;
mod exercise;
mod explore;
mod files;
mod folders;
mod fuzz;
mod grade;
mod key;
mod options;
mod pipes;
mod ports;
mod progress;
mod repl;
mod rules;
mod run;
mod simili;
mod specialize;
mod step;
mod terminal;
mod test;
mod watchdog;

use crate::dialect::Dialect;
use crate::render::sink::{Done, Exit, Sink};
use crate::syntax::Diagnostic;
use clap::builder::PossibleValuesParser;
use clap::{ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand};
use std::process::ExitCode;
use terminal::Terminal;

/// See when a name gets its value: at construct time, redex time or destruct time
#[derive(Parser)]
#[command(
    name = "calc",
    version,
    max_term_width = 110,
    after_help = "\
Example:
  calc step --strategy destruct -e 'let x = 5 in fst (x, x)'

Exit status: 0 done, or the check holds; 1 run-time error, deadlock, or the check fails; 2 wrong usage or \
unreadable file; 3 syntax or type error; 4 a limit was reached, so nothing is decided."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// When to use colour; `auto` honours NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", help_heading = "Display")]
    color: ColorChoice,
    /// Break lines to this many columns [default: the terminal's, or COLUMNS, or 100]
    #[arg(long, global = true, value_name = "COLUMNS", help_heading = "Display", value_parser = clap::value_parser!(u16).range(20..))]
    width: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    Step(step::Args),
    Run(run::Args),
    Check(check::Args),
    Compare(compare::Args),
    Equiv(equiv::Args),
    Explore(explore::Args),
    Fuzz(fuzz::Args),
    Test(test::Args),
    Grade(grade::Args),
    Exercise(exercise::Args),
    Specialize(specialize::Args),
    Compile(compile::Args),
    Debug(debug::Args),
    Repl(repl::Args),
    Rules(rules::Args),
    Examples(examples::Args),
    Completions(completions::Args),
}

impl Command {
    fn dialect(&mut self) -> Option<&mut Dialect> {
        let shared = match self {
            Command::Step(args) => &mut args.shared,
            Command::Run(args) => &mut args.shared,
            Command::Check(args) => &mut args.shared,
            Command::Compare(args) => &mut args.shared,
            Command::Equiv(args) => &mut args.shared,
            Command::Explore(args) => &mut args.shared,
            Command::Specialize(args) => &mut args.shared,
            Command::Compile(args) => &mut args.shared,
            Command::Debug(args) => &mut args.shared,
            Command::Repl(args) => &mut args.shared,
            Command::Test(args) => return Some(&mut args.dialect),
            Command::Grade(args) => return Some(&mut args.dialect),
            Command::Exercise(args) => return Some(&mut args.dialect),
            Command::Fuzz(_) | Command::Rules(_) | Command::Examples(_) | Command::Completions(_) => return None,
        };
        Some(&mut shared.dialect)
    }

    /// `--free` is among the shared options, but these commands need a closed program.
    fn refuse_free(&self) -> Result<(), Diagnostic> {
        match self {
            Command::Explore(args) => args.shared.refuse_free("`calc explore`"),
            Command::Specialize(args) => args.shared.refuse_free("`calc specialize`"),
            Command::Compile(args) => args.shared.refuse_free("`calc compile`"),
            Command::Repl(args) => args.shared.refuse_free("`calc repl`"),
            _ => Ok(()),
        }
    }
}

/// The commands, with the dialect's strategies as the values of `--strategy`.
fn commands(dialect: &Dialect) -> clap::Command {
    let names = PossibleValuesParser::new(dialect.names().into_iter().map(str::to_owned));
    let offer = |flag: clap::Arg| if flag.get_id() == "strategy" { flag.value_parser(names.clone()) } else { flag };
    Cli::command().mut_subcommands(|command| command.mut_args(offer))
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    main_with(Dialect::default)
}

/// The same, with strategies or extensions of your own. `dialect` is called once for each thread that needs them.
///
/// `examples/fourth_strategy.rs` is a whole `calc` with one more strategy.
pub fn main_with(dialect: fn() -> Dialect) -> ExitCode {
    let parsed = Cli::from_arg_matches(&commands(&dialect()).get_matches());
    let Cli { mut command, color, width } = parsed.unwrap_or_else(|error| error.exit());
    command.dialect().into_iter().for_each(|offered| *offered = dialect());
    let terminal = &mut Terminal::new(color, width);
    let done = match command {
        _ if let Err(refusal) = command.refuse_free() => Err(refusal.into()),
        Command::Step(args) => step::run(args, terminal),
        Command::Run(args) => run::run(args, terminal),
        Command::Check(args) => check::run(args, terminal),
        Command::Compare(args) => compare::run(args, terminal),
        Command::Equiv(args) => equiv::run(args, terminal),
        Command::Explore(args) => explore::run(args, terminal),
        Command::Fuzz(args) => fuzz::run(args, terminal),
        Command::Test(args) => test::run(args, terminal),
        Command::Grade(args) => grade::run(args, terminal),
        Command::Exercise(args) => exercise::run(args, terminal),
        Command::Specialize(args) => specialize::run(args, terminal),
        Command::Compile(args) => compile::run(args, terminal),
        Command::Debug(args) => debug::run(args, terminal),
        Command::Repl(args) => repl::run(args, terminal),
        Command::Rules(args) => rules::run(args, terminal),
        Command::Examples(args) => examples::run(args, terminal),
        Command::Completions(args) => completions::run(args, commands(&dialect()), terminal),
    };
    let flushed = terminal.flush();
    ExitCode::from(match done.and(flushed) {
        Ok(()) | Err(Exit::Closed) => 0,
        Err(Exit::Status(status)) => status,
        Err(Exit::Error(error)) => {
            terminal.report(&error);
            error.exit_status()
        }
    })
}
