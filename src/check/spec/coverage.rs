//! Which entries of the rule tables have been used.

use crate::calculi::{self, Calculus, RuleText};
use crate::engine::Rule;
use crate::run::Trace;
use std::collections::BTreeSet;

/// Rules that fired, each with its strategy and, where several have its name, its calculus.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fired(BTreeSet<(Rule, &'static str, Option<&'static str>)>);

impl Fired {
    pub(super) fn note(&mut self, rule: Rule, calculus: Option<&'static str>, trace: &Trace) {
        self.0.insert((rule, crate::strategy::closest(&*trace.configuration().world.strategy), calculus));
    }

    pub(super) fn in_simili(rules: Vec<Rule>) -> Fired {
        Fired(rules.into_iter().map(|rule| (rule, "", Some("simili"))).collect())
    }

    pub fn add(&mut self, other: &Fired) {
        self.0.extend(&other.0);
    }

    /// Every entry of every table.
    pub fn possible() -> impl Iterator<Item = (&'static Calculus, &'static RuleText)> {
        calculi::all().iter().flat_map(|calculus| calculus.rules.iter().map(move |rule| (calculus, rule)))
    }

    /// Those of them that never fired.
    pub fn missing(&self) -> Vec<(&'static Calculus, &'static RuleText)> {
        let used =
            self.0.iter().filter_map(|(rule, strategy, calculus)| calculi::rule(rule.name(), strategy, *calculus));
        let used: Vec<&RuleText> = used.collect();
        Fired::possible().filter(|(_, rule)| !used.iter().any(|each| std::ptr::eq(*each, *rule))).collect()
    }
}
