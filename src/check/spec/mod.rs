//! Specs: a program, and what it is expected to do.
//!
//! ```text
//! let x = 5 in fst (x, x)
//!
//! @expect redex
//! -> inst: let x = 5 in fst (5, x)
//! ...
//! -> let x = 5 in 5
//! result: 5
//! ```
//!
//! `lines` cuts the text into entries, and `parse` gives them their meaning. `follow` looks for a run that takes the
//! written steps, `ending` checks how it ends, and `mistake` explains a step that no run takes. `grade` holds a
//! submission to a key, and `write` makes a key of a run.

mod asked;
mod coverage;
mod ending;
mod expectation;
mod follow;
pub(crate) mod grade;
mod homework;
mod lines;
mod misconception;
mod mistake;
mod parse;
mod points;
mod preamble;
mod prediction;
mod simili;
mod write;
mod written;

pub use homework::{Homework, Marks};
pub use mistake::Disclosure;
pub use prediction::Prediction;

pub(crate) use coverage::Fired;
pub(crate) use points::Points;
pub(crate) use write::{KeyWriter, Sources};

use crate::dialect::Dialect;
use crate::engine::Strategy;
use crate::extension::io::Feed;
use crate::program::{Loading, Program};
use crate::run::{Options, Run};
use crate::syntax::{Diagnostic, Result, Source};
use expectation::{End, Expectation, Line, Move, OwnSettings, Placed, WrittenStep};
use follow::{Followed, Marking};
use preamble::Preamble;
use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

/// The step limit of a spec that sets none.
const DEFAULT_STEPS: u64 = 1_000_000;

/// A program, and what it is expected to do, as `calc test` reads it.
///
/// ```
/// use calc::{Dialect, check::Spec};
///
/// let spec = Spec::parse("let x = 5 in x + 1\n@expect\nsteps: 2", &Dialect::default())?;
/// assert!(spec.check()?.iter().all(|checked| checked.error().is_none()));
/// # Ok::<(), calc::Diagnostic>(())
/// ```
pub struct Spec {
    program: Arc<Source>,
    preamble: Preamble,
    language: Language,
    pub(crate) options: Options,
    expectations: Vec<Expectation>,
}

enum Language {
    Calc(Box<Loading>),
    /// With the calls to make.
    Simili(Vec<Arc<Source>>),
}

/// A program, as one section runs it.
#[derive(Clone)]
enum Subject {
    Calc(Rc<Program>, Options),
    Simili(Run),
}

/// One `@expect` section under one strategy.
#[derive(Clone, Debug)]
pub struct Checked {
    strategy: Option<String>,
    /// The rules used, if it holds.
    pub(crate) verdict: Result<Fired>,
}

impl Checked {
    /// The strategy's name; `None` in Simili.
    pub fn strategy(&self) -> Option<&str> {
        self.strategy.as_deref()
    }

    /// What is wrong, or the limit that left it open; `None` if the section holds.
    pub fn error(&self) -> Option<&Diagnostic> {
        self.verdict.as_ref().err()
    }
}

impl fmt::Debug for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Spec").field("program", &self.program.text).finish_non_exhaustive()
    }
}

impl Spec {
    /// Reads a spec that may name the strategies, and use the forms, of this dialect.
    pub fn parse(text: &str, dialect: &Dialect) -> std::result::Result<Spec, Diagnostic> {
        Spec::read(&Source::new("<spec>", text)?, dialect)
    }

    /// Checks every section under each of its strategies. It fails if the program is refused, and none expects that.
    pub fn check(&self) -> std::result::Result<Vec<Checked>, Diagnostic> {
        self.check_only(None)
    }

    pub(crate) fn check_only(&self, only: Option<&str>) -> Result<Vec<Checked>> {
        let may_be_refused = self.expectations.iter().any(|expectation| expectation.refusal().is_some());
        let mut checked = Vec::new();
        for (expectation, subject) in self.expectations.iter().zip(self.subjects(&self.program, &self.options)) {
            // A program that does not load makes the spec invalid, unless some section expects it to be refused.
            let subject = if may_be_refused { subject } else { Ok(subject?) };
            let is_chosen =
                |strategy: &Option<&Rc<dyn Strategy>>| strategy.zip(only).is_none_or(|(it, only)| it.name() == only);
            for strategy in self.strategies(expectation).into_iter().filter(is_chosen) {
                let verdict = expectation.judge(&subject, strategy).verdict;
                checked.push(Checked { strategy: strategy.map(|it| it.name().into()), verdict });
            }
        }
        Ok(checked)
    }

    /// In place of every limit on steps that the spec sets.
    pub(crate) fn limit_steps(&mut self, steps: u64) {
        self.options.limits.steps = Some(steps);
        self.expectations.iter_mut().for_each(|expectation| expectation.own.max_steps = None);
    }

    /// Simili has one way to run, which is no strategy.
    fn strategies<'a>(&self, expectation: &'a Expectation) -> Vec<Option<&'a Rc<dyn Strategy>>> {
        match self.language {
            Language::Calc(_) => expectation.strategies.iter().map(Some).collect(),
            Language::Simili(_) => vec![None],
        }
    }

    /// For each section. Those with no settings of their own share one.
    fn subjects<'a>(&'a self, program: &'a Arc<Source>, options: &'a Options) -> impl Iterator<Item = Result<Subject>> {
        let mut shared = None;
        self.expectations.iter().map(move |Expectation { own, .. }| match own.entries.is_empty() {
            true => shared.get_or_insert_with(|| self.subject(program, options, own)).clone(),
            false => self.subject(program, options, own),
        })
    }

    fn subject(&self, program: &Arc<Source>, options: &Options, own: &OwnSettings) -> Result<Subject> {
        let mut options = options.clone().max_steps(own.max_steps.or(options.limits.steps).unwrap_or(DEFAULT_STEPS));
        if !own.input.is_empty() {
            options.input = Feed::of(own.input.clone());
        }
        Ok(match &self.language {
            Language::Calc(loading) => {
                let loading =
                    Loading { arguments: [&loading.arguments[..], &own.arguments].concat(), ..*loading.clone() };
                Subject::Calc(Rc::new(Program::load(program, &loading)?), options)
            }
            Language::Simili(calls) => {
                Subject::Simili(crate::simili::code::Program::parse([program], calls)?.start(calls, &options, false)?)
            }
        })
    }
}

impl Expectation {
    fn judge(&self, subject: &Result<Subject>, strategy: Option<&Rc<dyn Strategy>>) -> Followed {
        match subject {
            Ok(subject) if self.refusal().is_none() => subject.follow(strategy, self, None),
            _ => Followed::from(self.judge_refusal(subject.as_ref().err())),
        }
    }
}

impl Subject {
    fn follow(
        &self,
        strategy: Option<&Rc<dyn Strategy>>,
        expectation: &Expectation,
        marking: Option<Marking>,
    ) -> Followed {
        match self {
            Subject::Calc(program, options) => {
                let strategy = strategy.cloned().unwrap_or_else(|| Rc::new(program.default_strategy()));
                follow::follow(program, &strategy, options, expectation, marking)
            }
            Subject::Simili(run) => simili::follow(run.clone(), expectation, marking),
        }
    }
}
