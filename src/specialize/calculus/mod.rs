//! The specialiser for the calculus: online, automatic, and driving the stepper's own engine on open terms.
//!
//! ```text
//! let rec power n x = if n = 0 then 1 else x * power (n - 1) x in power      with 3 and ?
//! fun x -> x * (x * x)
//! ```
//!
//! | module | job |
//! |---|---|
//! | `job`, `arguments` | read the known arguments, and move them into the program |
//! | `observers`, `typing` | find what can observe binders, and the types that it would compare |
//! | `keep` | keeps what can be observed, and hands the rest to `drive` |
//! | `drive` | runs the engine, writes what it cannot do, and makes routines of loops |
//! | `simplify` | makes one readable term of that |
//! | `finish`, `declarations` | make it a program, and check it |
//!
//! The techniques are those of Marquard and Steensgaard, *Partial evaluation of an object-oriented imperative language*.

mod arguments;
mod build;
mod declarations;
mod drive;
mod finish;
mod job;
mod keep;
mod observers;
mod residual;
mod simplify;
mod typing;

pub(crate) use job::Request;

use crate::engine::Strategy;
use crate::program::Program;
use crate::run::{Options, Outcome};
use crate::specialize::Specialised;
use crate::specialize::driver::Journal;
use crate::syntax::print::{self, Style};
use crate::syntax::{Diagnostic, Kind, Result, Type};
use crate::types;
use drive::{Facts, OpenEngine, Part};
use job::Job;
use observers::Observers;
use simplify::simplify;
use std::rc::Rc;

/// How far the source and the residual of a program with threads are run, to compare their interleavings.
const COMPARED_STEPS: u64 = 300_000;

pub(crate) struct Residual {
    pub program: Program,
    /// The types of the unknown arguments; `None` if the program is untyped.
    pub parameters: Option<Vec<Type>>,
    pub journal: Journal,
    /// Those of the source's matches.
    pub warnings: Vec<Diagnostic>,
}

impl Residual {
    pub fn printed(&self, width: usize) -> Specialised {
        let Program { declared, body, updates, .. } = &self.program;
        let text = print::program(
            declared,
            body,
            updates,
            Style { width: Some(width), sugar: print::Sugaring::Everywhere, ..Style::default() },
        );
        let if_no_decisions = "no call was met, and nothing was kept";
        Specialised { text, journal: self.journal.clone(), warnings: self.warnings.clone(), if_no_decisions }
    }
}

impl Program {
    /// A program that takes only the unknown arguments, which are the `None`s, and then does what this one does with
    /// all of them: under this strategy and the `rebind` of these options, whatever updates arrive.
    ///
    /// It is an error if the strategy declines a destructed position, or finds its binders dynamically.
    ///
    /// ```
    /// use calc::{Options, Program, strategy};
    ///
    /// let power = Program::parse("let rec power n x = if n = 0 then 1 else x * power (n - 1) x in power")?;
    /// let cube = power.specialize(&[Some("3"), None], strategy::Destruct, &Options::default())?;
    /// assert_eq!(cube.to_string(), "fun x -> x * (x * x)\n");
    /// # Ok::<(), calc::Diagnostic>(())
    /// ```
    pub fn specialize(
        &self,
        arguments: &[Option<&str>],
        strategy: impl Strategy + 'static,
        options: &Options,
    ) -> std::result::Result<Program, Diagnostic> {
        let request =
            Request { arguments, origin: "<argument>", strategy: Rc::new(strategy), options, typed: self.is_typed() };
        Ok(specialize(self, &request)?.program)
    }
}

pub(crate) fn specialize(program: &Program, request: &Request) -> Result<Residual> {
    let job = Job::new(program, request)?;
    let parameters = job.typing.as_ref().map(|typing| typing.parameters.clone());
    let checked = program.terms().into_iter().filter(|_| request.typed);
    let warnings = checked.flat_map(|term| types::warnings(&term, &program.declared)).collect();
    let (program, journal) = match job.specialised() {
        Ok(specialised) => specialised,
        Err(reason) => (job.unspecialised()?, Journal::of_unchanged(&reason)),
    };
    Ok(Residual { program, parameters, journal, warnings })
}

impl Job<'_> {
    /// The residual program, or why there is none better than the source.
    fn specialised(&self) -> std::result::Result<(Program, Journal), String> {
        self.check_supported()?;
        let mut journal = Journal::default();
        let Observers { restrictions, marshals, reloads, .. } = self.observers;
        let body = self.supplied(restrictions.is_observed && !reloads);
        let terms = Program { body: body.clone(), ..self.program.clone() }.terms();
        let mut engine =
            OpenEngine::new(&self.declared, marshals, terms.iter().map(|term| term.subterms().count()).sum());
        let residual = if restrictions.is_observed {
            keep::specialise(self, &body, &mut engine, &mut journal)
        } else {
            body.try_map(|term| {
                let driven =
                    engine.drive(&Part { term, links: &[], facts: &Facts::default(), restrictions, wants_code: true });
                let driven = driven.ok_or("no way to specialise it was found within the budget")?;
                journal.include(&driven.journal);
                let code = driven.code.and_then(|raw| simplify(raw, restrictions, &self.declared, &mut journal));
                code.ok_or("its residual would be too large")
            })?
        };
        let program =
            self.finish(&residual).map_err(|error| format!("its residual would not check ({})", error.message()))?;
        if self.program.term().is_none() && !self.interleaves_alike(&program) {
            return Err("with fewer steps its threads would take their turns in another order".to_owned());
        }
        Ok((program, journal))
    }

    fn check_supported(&self) -> std::result::Result<(), &'static str> {
        let terms = Program { body: self.applied.clone(), ..self.program.clone() }.terms();
        if !self.program.extensions.is_empty() {
            Err("the forms of an extension may observe anything")
        } else if self.is_strategy_unknown() {
            Err("it is not known what this strategy lets the program observe")
        } else if self.observes_schemes() {
            Err("it is polymorphic, and rebinding could tell if a binder became more or less general")
        } else if terms.iter().flat_map(|term| term.subterms()).any(|term| matches!(term.kind(), Kind::Marshalled(_))) {
            Err("it has a package written out in it")
        } else {
            Ok(())
        }
    }

    /// The schedule counts steps, so a race can end otherwise in the residual. The default schedule must not show that.
    fn interleaves_alike(&self, residual: &Program) -> bool {
        let options = Options { rebind: self.request.options.rebind, ..Options::default() }.max_steps(COMPARED_STEPS);
        let source = if self.request.typed { self.program.clone().checked() } else { Ok(self.program.clone()) };
        let Ok(source) = source else { return false };
        let [before, after] = [&source, residual].map(|program| program.run(self.request.strategy.clone(), &options));
        match (&before.outcome, &after.outcome) {
            (Outcome::Limit(_), _) => before.output.iter().zip(&after.output).all(|(a, b)| a == b),
            (a, b) => a.to_string() == b.to_string() && before.output == after.output,
        }
    }

    /// The source, with its known arguments.
    fn unspecialised(&self) -> Result<Program> {
        let body = self.supplied(false);
        self.reloaded(&self.declared, &body).or_else(|_| self.finish(&body))
    }
}
