//! `calc specialize` on a `.sim` file.

use crate::cli::specialize::{Args, show};
use crate::cli::{Done, Terminal};
use crate::simili::code::Program;
use crate::simili::specialize::{self, DEFAULT_BUDGET, verify::verify};

pub(in crate::cli) fn specialize(args: &Args, terminal: &mut Terminal) -> Done {
    let (file, with) = args.simili.read(&args.input, &args.shared, terminal)?;
    // The second file only supplies objects for --verify to try, so the calls do not see it.
    let program = args.simili.parse([&file])?;
    with.iter().try_for_each(|with| Program::clone(&program).load(with))?;
    let residual = specialize::specialize(&program, &file, args.shared.max_steps.unwrap_or(DEFAULT_BUDGET))?;
    show(
        args,
        &residual,
        || verify(&file, &residual.text, with.as_ref(), &program.calls, &args.shared.options()),
        terminal,
    )
}
