//! From the flags to a run, on whichever engine they name.

use super::options::{Input, Scheduling, Shared};
use super::{Terminal, ports, simili};
use crate::engine::{Fidelity, Strategy};
use crate::machine::{Collect, Compiled, Machine};
use crate::program::Program;
use crate::run::{Options, Run, Stepper};
use crate::syntax::{Diagnostic, Result};
use std::rc::Rc;

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Engine {
    /// The machine whenever it must give the stepper's answer
    #[default]
    Auto,
    Stepper,
    Machine,
}

/// A program that has been loaded, in either language.
pub(super) enum Subject {
    Calculus(Box<Program>, Rc<dyn Strategy>),
    Simili(Box<simili::Loaded>),
}

pub(super) struct Driving {
    pub engine: Engine,
    pub is_watched: bool,
    /// At every allocation, the stepper too drops what nothing reaches.
    pub collect: Collect,
    /// A flag that was given, and that only the stepper can follow.
    pub for_stepper: Option<&'static str>,
    pub keeps_files: bool,
}

pub(super) fn stepper_flag(scheduling: &Scheduling, ports: &ports::Flags) -> Option<&'static str> {
    scheduling.path.as_ref().map(|_| "--path").or((!ports.is_empty()).then_some("--send or --receive"))
}

impl Subject {
    pub fn load(input: &Input, shared: &Shared, simili: &simili::Flags, terminal: &mut Terminal) -> Result<Subject> {
        if simili.applies_to(input) {
            return Ok(Subject::Simili(Box::new(simili.load(input, shared, terminal)?)));
        }
        simili.refuse()?;
        let program = shared.load(input, terminal)?;
        let strategy = shared.strategy(&program)?;
        Ok(Subject::Calculus(Box::new(program), strategy))
    }

    pub fn start(&self, driving: &Driving, options: &Options) -> Result<Run> {
        match (self, driving.engine) {
            (Subject::Simili(_), Engine::Machine) => Err(simili::not_for_simili()),
            (Subject::Simili(loaded), _) => loaded.program.clone().start(&loaded.calls, options, driving.keeps_files),
            (Subject::Calculus(program, strategy), Engine::Machine) => {
                let compiled = Compiled::new(program, strategy)?;
                match driving.for_stepper {
                    Some(flag) => Err(Diagnostic::usage(format!(
                        "{flag} needs the stepper, so it cannot go with --engine machine"
                    ))),
                    None => Ok(Run::new(Machine::new(compiled, options, driving.collect), options)),
                }
            }
            (Subject::Calculus(program, strategy), _) => {
                let fidelity = if driving.is_watched { Fidelity::Literal } else { program.fidelity_for_results() };
                let mut stepper = Stepper::new(program, strategy.clone(), options, fidelity);
                stepper.collects = driving.collect == Collect::AtEveryAllocation;
                Ok(Run::new(stepper, options))
            }
        }
    }
}

/// For `--gc`.
pub(super) fn collect(after_each_step: bool) -> Collect {
    if after_each_step { Collect::AtEveryAllocation } else { Collect::WhenFull }
}
