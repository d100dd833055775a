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

use super::follow::{Followed, Marking};
use super::{Disclosure, Expectation, Fired, Move, ending};
use crate::engine::Rule;
use crate::run::engine::Wanted;
use crate::run::{Outcome, Run};
use crate::syntax::{Diagnostic, Result};

pub(super) fn follow(mut run: Run, expectation: &Expectation, marking: Option<Marking>) -> Followed {
    let rules: Vec<Rule> = std::iter::from_fn(|| run.0.step(Wanted::None)).map(|step| step.rule).collect();
    let (report, mut numbers) = (run.finish(), Vec::new());
    let verdict = match (&report.outcome, marking) {
        (_, Some(_)) => match_rules(&rules, expectation, marking, &mut numbers),
        (Outcome::Limit(limit), _) if !expectation.expects_limit() => Err(ending::undecided(*limit)),
        _ => match_rules(&rules, expectation, None, &mut numbers)
            .and_then(|()| ending::check(expectation, &report, "in Simili")),
    };
    Followed { numbers, report: Some(report), ..verdict.map(|()| Fired::in_simili(rules)).into() }
}

/// `numbers` gets those of the written steps, as far as they are right.
fn match_rules(
    rules: &[Rule],
    expectation: &Expectation,
    marking: Option<Marking>,
    numbers: &mut Vec<u64>,
) -> Result<()> {
    let next_asked = |count: usize| marking.and_then(|marking| marking.asked.first_after(count as u64));
    // The numbers of steps that the lines so far can stand for, ascending; and those before each line.
    let (mut taken, mut earlier, mut fault) = (vec![0], Vec::new(), None);
    for (place, line) in expectation.reduction.iter().enumerate() {
        let (first, last) = (taken[0], taken[taken.len() - 1]);
        let next: Vec<usize> = match line {
            Move::Skip(_) => {
                let before = |number: u64| usize::try_from(number - 1).unwrap_or(usize::MAX);
                let most = next_asked(last).map_or(rules.len(), before);
                match expectation.step_after_skip(place, next_asked(last)) {
                    Some(number) => vec![before(number).clamp(first, most)],
                    None => (first..=most).collect(),
                }
            }
            Move::Step(written) => {
                let name = written.rule.as_ref().map(|rule| rule.it.as_str());
                let is_in_place = |count: usize| written.number.is_none_or(|number| number == count as u64 + 1);
                let fits = |count: &usize| rules.get(*count).map(|rule| rule.name()) == name && is_in_place(*count);
                taken.iter().copied().filter(fits).map(|count| count + 1).collect()
            }
        };
        if let (Move::Step(written), []) = (line, next.as_slice()) {
            let fact = match rules.get(first) {
                None => "the run is over".to_owned(),
                Some(_) if let Some(misplaced) = written.misplaced(first as u64 + 1) => misplaced,
                Some(_) if marking.is_some_and(|it| it.disclosure == Disclosure::Hints) => {
                    "the rule here is another".into()
                }
                Some(rule) => format!("the rule here is `{rule}`"),
            };
            fault = Some(Diagnostic::runtime(format!("step {} is wrong", first + 1)).label(&written.span, fact));
            break;
        }
        earlier.push((line, first));
        taken = next;
    }
    let (ends_in_step, furthest) =
        (matches!(expectation.reduction.last(), Some(Move::Step(_))), taken[taken.len() - 1]);
    let mut count = if ends_in_step || marking.is_some() { furthest } else { taken[0] };
    for (line, first) in earlier.into_iter().rev() {
        numbers.extend(matches!(line, Move::Step(_)).then_some(count as u64));
        count = if let Move::Step(_) = line { count - 1 } else { first };
    }
    numbers.reverse();
    let last = expectation.written_steps().last().map_or(&expectation.span, |written| &written.span);
    match (fault, next_asked(furthest)) {
        (Some(fault), _) => Err(fault),
        (None, Some(number)) => Err(Diagnostic::runtime(format!("step {number} is not written out")).at(last)),
        (None, None) if marking.is_none() && ends_in_step && furthest < rules.len() => {
            let error = Diagnostic::runtime("the reduction is not finished").label(last, "another step follows");
            Err(error.help("write the next step, or a last line `...` to leave the rest unchecked"))
        }
        (None, None) => Ok(()),
    }
}
