//! A spec whose program is in Simili. It has no strategies and no terms, so its steps are given by their rules.
//!
//! ```text
//! @simili
//! @call One.get[]
//! const One == object One  function get[] -> [n]  n <- 1  end get  end One
//!
//! @expect
//! -> copy:
//! -> return:
//! result: 1
//! ```

use super::{Expectation, Fired, Move, ending};
use crate::engine::Rule;
use crate::run::engine::Wanted;
use crate::run::{Outcome, Run};
use crate::syntax::{Diagnostic, Result};
use std::collections::BTreeSet;

pub(super) fn follow(mut run: Run, expectation: &Expectation) -> Result<Fired> {
    let rules: Vec<Rule> = std::iter::from_fn(|| run.0.step(Wanted::None)).collect();
    let report = run.finish();
    if let (Outcome::Limit(limit), false) = (&report.outcome, expectation.expects_limit()) {
        return Err(ending::undecided(*limit));
    }
    // The numbers of steps that the lines so far can stand for.
    let mut taken = BTreeSet::from([0]);
    for line in &expectation.reduction {
        let first = taken.first().copied().unwrap_or(0);
        let Move::Step(written) = line else {
            taken = (first..=rules.len()).collect();
            continue;
        };
        let name = written.rule.as_ref().map(|rule| rule.it.as_str());
        let fits = |count: &usize| rules.get(*count).map(|rule| rule.name()) == name;
        taken = taken.into_iter().filter(fits).map(|count| count + 1).collect();
        if taken.is_empty() {
            let fact =
                rules.get(first).map_or("the run is over".to_owned(), |rule| format!("the rule here is `{rule}`"));
            return Err(Diagnostic::runtime(format!("step {} is wrong", first + 1)).label(&written.span, fact));
        }
    }
    if let Some(Move::Step(last)) = expectation.reduction.last().filter(|_| !taken.contains(&rules.len())) {
        let error = Diagnostic::runtime("the reduction is not finished").label(&last.span, "another step follows");
        return Err(error.help("a last line `...` leaves the rest out"));
    }
    ending::check(expectation, &report, "in Simili")?;
    Ok(Fired::in_simili(rules))
}
