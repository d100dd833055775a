//! `--format spec`.

use super::options::{Input, Scheduling, Shared};
use super::{Done, Terminal, simili};
use crate::check::spec::{KeyWriter, Sources};
use crate::engine::Strategy;
use crate::render::Renderer;
use crate::render::sink::Sink;
use crate::run::Options;
use crate::syntax::{Diagnostic, Result};
use std::rc::Rc;

/// `flags` are those that were given, and that a spec has no way to say.
pub(super) fn refuse<const N: usize>(scheduling: &Scheduling, flags: [Option<&str>; N]) -> Result<()> {
    let scheduled = [scheduling.seed.map(|_| "--seed"), scheduling.path.as_ref().map(|_| "--path")];
    let unsaid = flags.into_iter().chain(scheduled).flatten().next();
    unsaid.map_or(Ok(()), |flag| Err(Diagnostic::usage(format!("{flag} does not go with --format spec"))))
}

pub(super) fn sources(
    input: &Input,
    shared: &Shared,
    simili: &simili::Flags,
    terminal: &mut Terminal,
) -> Result<Sources> {
    shared.refuse_free("--format spec")?;
    if simili.applies_to(input) {
        let (file, with) = simili.read(input, shared, terminal)?;
        return Ok(Sources::Simili { files: [file].into_iter().chain(with).collect(), calls: simili.calls()? });
    }
    simili.refuse()?;
    Ok(Sources::Calc(input.source(shared.syntax(), terminal)?, Box::new(shared.loading()?)))
}

/// The renderer says which steps to write, and how.
pub(super) fn write(
    sources: &Sources,
    strategies: &[Option<Rc<dyn Strategy>>],
    (shared, options): (&Shared, &Options),
    renderer: Renderer,
    terminal: &mut Terminal,
) -> Done {
    let Renderer { filter, notation, width, .. } = renderer;
    let writer = KeyWriter { dialect: &shared.dialect, filter, notation, width };
    terminal.write(&writer.key(sources, options, strategies)?)
}
