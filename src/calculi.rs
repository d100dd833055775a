//! The rule tables of `calculi/`: the one source for `calc rules`, `--explain`, typeset rules and coverage.

use crate::syntax::{Diagnostic, Result};
use serde::{Deserialize, Serialize};
use std::sync::OnceLock;

macro_rules! tables {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../calculi/", $name, ".toml")))),*] };
}

const TABLES: [(&str, &str); 10] =
    tables!("core", "marsh", "io", "update", "modules", "data", "exceptions", "store", "replace", "simili");

#[derive(Clone, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Calculus {
    #[serde(skip_deserializing)]
    pub name: &'static str,
    pub title: String,
    pub grammar: String,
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
}

#[derive(Clone, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ErrorText {
    pub name: String,
    pub reason: String,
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
    Ok(Calculus {
        rules: found.rules.iter().filter(|rule| !is_strategy || rule.holds_under(name)).cloned().collect(),
        ..found.clone()
    })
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
