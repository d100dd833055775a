//! The rule tables of `calculi/`: the one source for `calc rules`, `--explain`, typeset rules and coverage.

use crate::syntax::{Diagnostic, Result};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::OnceLock;

macro_rules! tables {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../calculi/", $name, ".toml")))),*] };
}

const TABLES: [(&str, &str); 11] =
    tables!("core", "marsh", "io", "update", "modules", "data", "exceptions", "store", "ocaml", "replace", "simili");

#[derive(Clone, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Calculus {
    #[serde(skip_deserializing)]
    pub name: &'static str,
    pub title: String,
    pub grammar: String,
    /// By strategy, that of its calculus alone.
    #[serde(default, skip_serializing)]
    grammar_under: BTreeMap<String, String>,
    /// Sentences that explain the notation.
    #[serde(default)]
    pub legend: Vec<String>,
    #[serde(default, rename(deserialize = "rule"))]
    pub rules: Vec<RuleText>,
    #[serde(default, rename(deserialize = "error"))]
    pub errors: Vec<ErrorText>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RuleText {
    pub name: String,
    /// Empty if the rule is the same under all.
    #[serde(default)]
    pub strategies: Vec<String>,
    pub from: String,
    pub to: String,
    #[serde(default)]
    pub when: Vec<String>,
    pub reason: String,
    #[serde(default, skip_serializing)]
    without_frames: WithoutFrames,
}

#[derive(Clone, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ErrorText {
    pub name: String,
    /// The shape of the terms that it is about.
    pub term: Option<String>,
    #[serde(default)]
    pub when: Vec<String>,
    pub reason: String,
    #[serde(default, skip_serializing)]
    without_frames: WithoutFrames,
}

/// What an entry says instead in the core at construct time. Only an extension's marks can be frames there.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct WithoutFrames {
    from: Option<String>,
    to: Option<String>,
    term: Option<String>,
    when: Option<Vec<String>>,
    reason: Option<String>,
}

impl Calculus {
    fn under(mut self, strategy: &str) -> Calculus {
        self.rules.retain(|rule| rule.holds_under(strategy));
        self.title = format!("Call-by-value at {strategy} time");
        self.grammar = self.grammar_under.remove(strategy).unwrap_or(self.grammar);
        if strategy != "construct" {
            return self;
        }
        let rules = self.rules.into_iter().map(|rule| {
            let WithoutFrames { from, to, reason, .. } = rule.without_frames.clone();
            let (from, to) = (from.unwrap_or(rule.from), to.unwrap_or(rule.to));
            RuleText { from, to, reason: reason.unwrap_or(rule.reason), ..rule }
        });
        let errors = self.errors.into_iter().map(|error| {
            let WithoutFrames { term, when, .. } = error.without_frames.clone();
            ErrorText { term: term.or(error.term), when: when.unwrap_or(error.when), ..error }
        });
        Calculus { rules: rules.collect(), errors: errors.collect(), legend: Vec::new(), ..self }
    }
}

impl RuleText {
    pub fn holds_under(&self, strategy: &str) -> bool {
        self.strategies.is_empty() || self.strategies.iter().any(|name| name == strategy)
    }
}

pub(crate) fn all() -> &'static [Calculus] {
    static ALL: OnceLock<Vec<Calculus>> = OnceLock::new();
    ALL.get_or_init(|| {
        TABLES.iter().filter_map(|(name, text)| Some(Calculus { name, ..toml::from_str(text).ok()? })).collect()
    })
}

/// A calculus by its name. A strategy's name gives the core rules of that strategy alone.
pub(crate) fn named(name: &str) -> Result<Calculus> {
    let is_strategy =
        all().iter().flat_map(|calculus| &calculus.rules).any(|rule| rule.strategies.iter().any(|each| each == name));
    let Some(found) = all().iter().find(|calculus| calculus.name == if is_strategy { "core" } else { name }) else {
        let names = TABLES.map(|(name, _)| name);
        let error = Diagnostic::usage(format!("there is no calculus `{name}`"))
            .note(format!("there are: {}", names.join(", ")));
        return Err(error.suggest(name, names));
    };
    Ok(if is_strategy { found.clone().under(name) } else { found.clone() })
}

/// The entry for a step's rule. `update` has one in several calculi; `calculus` says which is meant, if it matters.
pub(crate) fn rule(name: &str, strategy: &str, calculus: Option<&str>) -> Option<&'static RuleText> {
    let entries = all().iter().flat_map(|table| table.rules.iter().map(move |rule| (table, rule)));
    let rank = |(table, rule): &(&Calculus, &RuleText)| (Some(table.name) != calculus, !rule.holds_under(strategy));
    entries.filter(|(_, rule)| rule.name == name).min_by_key(rank).map(|(_, rule)| rule)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_table_parses() {
        for (name, text) in TABLES {
            assert_eq!(toml::from_str::<Calculus>(text).err().map(|error| error.to_string()), None, "{name}");
        }
    }
}
