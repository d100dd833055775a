//! Which steps of a trace are shown. A view never changes the run: hidden steps are taken and counted.

use super::tidy;
use crate::calculi;
use crate::engine::Rule;
use crate::engine::runner::Limit;
use crate::run::{Step, Trace};
use crate::syntax::print::Highlights;
use crate::syntax::{Diagnostic, Result, Term};

/// Some rules, by name. `inst` also means `inst-1` and `inst-2`, `inst*` every rule that starts so, and `*` all.
#[derive(Clone, Default)]
pub(crate) struct RuleFilter(Vec<String>);

impl RuleFilter {
    pub fn new(names: &[String]) -> Result<RuleFilter> {
        let known = || calculi::all().iter().flat_map(|calculus| &calculus.rules).map(|rule| rule.name.as_str());
        match names.iter().find(|name| !known().any(|rule| covers(name, rule))) {
            Some(name) => Err(Diagnostic::usage(format!("there is no rule `{name}`"))
                .suggest(name, known())
                .help("`calc rules` lists them")),
            None => Ok(RuleFilter(names.to_vec())),
        }
    }

    pub fn has(&self, rule: &str) -> bool {
        self.0.iter().any(|name| covers(name, rule))
    }
}

fn covers(name: &str, rule: &str) -> bool {
    match name.strip_suffix('*') {
        Some(start) => rule.starts_with(start),
        None => rule.strip_prefix(name).is_some_and(|rest| matches!(rest, "" | "-1" | "-2")),
    }
}

#[derive(Clone, Default)]
pub(crate) struct View {
    pub hide: RuleFilter,
    /// Every step after the first of these is hidden.
    pub until: RuleFilter,
    pub tidy: bool,
}

impl View {
    /// A term as this view shows it.
    pub fn of(&self, (term, highlights): (Term, Highlights)) -> (Term, Highlights) {
        if self.tidy { tidy(&term, &highlights) } else { (term, highlights) }
    }
}

pub(crate) enum Shown {
    Step(Box<Step>),
    Hidden,
}

/// A trace seen through a view.
pub(crate) struct Viewer {
    pub trace: Trace,
    pub view: View,
    /// A second copy of the run, one step ahead, so that a hidden step is known before any work is done to show it.
    scout: Option<Trace>,
    is_past_until: bool,
}

impl Viewer {
    pub fn new(trace: Trace, view: View) -> Viewer {
        let scout = (!view.hide.0.is_empty()).then(|| Trace { collects: false, ..trace.clone() });
        Viewer { trace, view, scout, is_past_until: false }
    }

    /// The terms that the run starts from, or has come to.
    pub fn terms(&self) -> std::result::Result<Vec<(crate::syntax::ThreadName, Term)>, Limit> {
        Ok(self
            .trace
            .terms()?
            .into_iter()
            .map(|(name, term)| (name, self.view.of((term, Highlights::default())).0))
            .collect())
    }

    fn scout(&mut self) -> Option<Rule> {
        let scout = self.scout.as_mut()?;
        scout.run.events.clear();
        scout.skip_step()
    }
}

impl Iterator for Viewer {
    type Item = Shown;

    fn next(&mut self) -> Option<Shown> {
        let is_hidden = self.is_past_until
            || self.scout().is_some_and(|rule| self.view.hide.has(rule.0) && !self.view.until.has(rule.0));
        if is_hidden {
            return self.trace.skip_step().map(|_| Shown::Hidden);
        }
        let step = self.trace.next()?;
        self.is_past_until = self.view.until.has(step.rule.0);
        Some(Shown::Step(Box::new(step)))
    }
}
