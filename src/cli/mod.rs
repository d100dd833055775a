//! The command line. This is not part of the library's promise.

mod check;
mod compare;
mod compile;
mod completions;
mod debug;
mod equiv;
mod examples;
mod explore;
mod files;
mod fuzz;
mod machine;
mod options;
mod page;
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

use clap::{ColorChoice, Parser, Subcommand};
use std::process::ExitCode;
use terminal::{Done, Exit, Terminal};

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
    Specialize(specialize::Args),
    Compile(compile::Args),
    Debug(debug::Args),
    Repl(repl::Args),
    Rules(rules::Args),
    Examples(examples::Args),
    Completions(completions::Args),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let Cli { command, color, width } = Cli::parse();
    let terminal = &mut Terminal::new(color, width);
    let done = match command {
        Command::Step(args) => step::run(args, terminal),
        Command::Run(args) => run::run(args, terminal),
        Command::Check(args) => check::run(args, terminal),
        Command::Compare(args) => compare::run(args, terminal),
        Command::Equiv(args) => equiv::run(args, terminal),
        Command::Explore(args) => explore::run(args, terminal),
        Command::Fuzz(args) => fuzz::run(args, terminal),
        Command::Test(args) => test::run(args, terminal),
        Command::Specialize(args) => specialize::run(args, terminal),
        Command::Compile(args) => compile::run(args, terminal),
        Command::Debug(args) => debug::run(args, terminal),
        Command::Repl(args) => repl::run(args, terminal),
        Command::Rules(args) => rules::run(args, terminal),
        Command::Examples(args) => examples::run(args, terminal),
        Command::Completions(args) => completions::run(args, terminal),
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
