//! Which steps of a trace are shown. That never changes the run: hidden steps are taken and counted.

use super::Run;
use super::engine::{Taken, Wanted};
use crate::calculi;
use crate::engine::Rule;
use crate::syntax::{Diagnostic, Flag, Result, Syntax};
use std::ops::RangeInclusive;

/// Some rules, by name. `inst` also means `inst-1` and `inst-2`, `inst*` every rule that starts so, and `*` all.
#[derive(Clone, Debug, Default)]
pub(crate) struct RuleFilter(Vec<String>);

impl RuleFilter {
    /// `forms` are the words of extensions, which name rules too.
    pub fn new(names: &[impl AsRef<str>], forms: &[&str]) -> Result<RuleFilter> {
        let known = || {
            calculi::all()
                .iter()
                .flat_map(|calculus| &calculus.rules)
                .map(|rule| rule.name.as_str())
                .chain(forms.iter().copied())
        };
        let names: Vec<String> = names.iter().map(|name| name.as_ref().to_owned()).collect();
        match names.iter().find(|name| !known().any(|rule| covers(name, rule))) {
            Some(name) => Err(Diagnostic::usage(format!("there is no rule `{name}`"))
                .suggest(name, known())
                .flag(Flag::Help("`calc rules` lists them"))),
            None => Ok(RuleFilter(names)),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, rule: Rule) -> bool {
        self.0.iter().any(|name| covers(name, rule.name()))
    }
}

fn covers(name: &str, rule: &str) -> bool {
    match name.strip_suffix('*') {
        Some(start) => rule.starts_with(start),
        None => rule.strip_prefix(name).is_some_and(|rest| matches!(rest, "" | "-1" | "-2")),
    }
}

/// Which steps are shown, as a run goes on.
#[derive(Clone, Debug, Default)]
pub(crate) struct Filter {
    pub hide: RuleFilter,
    /// Every step after the first of these is hidden.
    pub until: RuleFilter,
    /// The numbers of the steps to show, if not all.
    pub steps: Option<RangeInclusive<u64>>,
    /// The steps inside OCaml's library are shown too.
    pub enters_library: bool,
    is_past_until: bool,
}

impl Filter {
    pub fn new(hide: RuleFilter, until: RuleFilter) -> Filter {
        Filter { hide, until, steps: None, enters_library: false, is_past_until: false }
    }

    /// It hides only what `hide` says, and the library.
    pub fn without_until(&self) -> Filter {
        Filter { enters_library: self.enters_library, ..Filter::new(self.hide.clone(), RuleFilter::default()) }
    }

    fn may_show(&self, number: u64) -> bool {
        !self.is_past_until && self.steps.as_ref().is_none_or(|steps| steps.contains(&number))
    }

    pub fn lets_through(&self, Taken { rule, is_in_library }: Taken) -> bool {
        (self.enters_library || !is_in_library) && (!self.hide.has(rule) || self.until.has(rule))
    }

    /// Whether it lets every step of the run through.
    pub fn hides_nothing_of(&self, run: &Run) -> bool {
        self.hide.is_empty() && (self.enters_library || run.0.engine.about().syntax != Syntax::Ocaml)
    }

    /// Whether the step that is taken next is shown.
    pub fn shows(&mut self, number: u64, step: Taken) -> bool {
        let is_shown = self.may_show(number) && self.lets_through(step);
        self.is_past_until |= is_shown && self.until.has(step.rule);
        is_shown
    }

    /// Takes the run's next step, and says whether it is shown; `None` if the run has ended instead.
    pub fn step(&mut self, run: &mut Run) -> Option<bool> {
        let (number, lets_through) = (run.steps() + 1, |rule| self.lets_through(rule));
        let wanted = match () {
            _ if !self.may_show(number) => Wanted::None,
            _ if self.hides_nothing_of(run) => Wanted::All,
            _ => Wanted::Those(&lets_through),
        };
        let step = run.0.step(wanted)?;
        Some(self.shows(number, step))
    }
}
