//! Which steps of a trace are shown. That never changes the run: hidden steps are taken and counted.

use super::Run;
use super::engine::Wanted;
use crate::calculi;
use crate::engine::Rule;
use crate::syntax::{Diagnostic, Flag, Result};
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
    is_past_until: bool,
}

impl Filter {
    pub fn new(hide: RuleFilter, until: RuleFilter) -> Filter {
        Filter { hide, until, steps: None, is_past_until: false }
    }

    fn may_show(&self, number: u64) -> bool {
        !self.is_past_until && self.steps.as_ref().is_none_or(|steps| steps.contains(&number))
    }

    fn lets_through(&self, rule: Rule) -> bool {
        !self.hide.has(rule) || self.until.has(rule)
    }

    /// Whether the step that is taken next is shown.
    pub fn shows(&mut self, number: u64, rule: Rule) -> bool {
        let is_shown = self.may_show(number) && self.lets_through(rule);
        self.is_past_until |= is_shown && self.until.has(rule);
        is_shown
    }

    /// Takes the run's next step, and says whether it is shown; `None` if the run has ended instead.
    pub fn step(&mut self, run: &mut Run) -> Option<bool> {
        let (number, lets_through) = (run.steps() + 1, |rule| self.lets_through(rule));
        let rule = run.0.step(match () {
            _ if !self.may_show(number) => Wanted::None,
            _ if self.hide.is_empty() => Wanted::All,
            _ => Wanted::Those(&lets_through),
        })?;
        Some(self.shows(number, rule))
    }
}
