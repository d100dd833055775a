//! Marks written reductions, and what a submission says of how each run ends.

use super::answers::{Answer, Answers, with_headings_mended, without_blanks};
use super::{Key, KeyRun, Marked, MarkedSection, Question};
use crate::check::spec::Disclosure;
use crate::check::spec::ending::Fact;
use crate::check::spec::expectation::{End, Expectation};
use crate::check::spec::follow::{Followed, MOST_WORK, Marking};
use crate::check::spec::lines::Bare;
use crate::check::spec::misconception::Misconception;
use crate::run::Report;
use crate::syntax::{Diagnostic, Result, Source};
use std::sync::Arc;

/// The search for a submission's steps may do this much, and ten times what that for the key's did.
const SPARE_WORK: u64 = 200_000;

/// An answer under one strategy.
struct Tally {
    right_items: usize,
    mistake: Option<Diagnostic>,
    misconception: Option<Misconception>,
}

impl Key {
    pub(super) fn mark_reductions(&self, submission: &Arc<Source>, disclosure: Disclosure) -> Result<Marked> {
        let asked: Vec<&Expectation> = self.questions.iter().map(|question| self.expectation(question)).collect();
        let submission = Bare::of(
            &with_headings_mended(submission, self.is_expect_a_variable, &self.vocabulary.dialect.names()),
            self.vocabulary.is_simili,
        );
        let mut answers = Answers::read(&submission, asked.len(), &self.vocabulary, &self.spec.options.cancel);
        if answers.is_empty() {
            let none = || Diagnostic::syntax("the submission has no line `@expect`, and so no section");
            return Err(answers.remarks.into_iter().next().unwrap_or_else(none));
        }
        let sections = (self.questions.iter().enumerate())
            .map(|(nth, question)| question.mark(&asked, nth, &answers, disclosure))
            .collect();
        let (written, own) = (submission.before_sections().text, self.bare.before_sections().text);
        if !written.is_empty() && without_blanks(written) != without_blanks(own) {
            let remark = "the program or its settings are not those of the exercise, which the answers are held to";
            answers.remarks.insert(0, Diagnostic::warning(remark));
        }
        Ok(Marked { sections, reason: None, remarks: answers.remarks })
    }
}

impl Question {
    /// It is the `nth` of `asked`. An answer must be right under each strategy.
    fn mark(&self, asked: &[&Expectation], nth: usize, answers: &Answers, disclosure: Disclosure) -> MarkedSection {
        let tallies = self.runs.iter().map(|run| {
            let name = run.strategy.as_ref().map(|strategy| strategy.name());
            match answers.to(asked, nth, name) {
                Some(Answer { unreadable_heading: Some(error), .. }) => Tally::of(0, Some(error.clone())),
                Some(answer) => self.tally(asked[nth], run, answer, disclosure),
                None => {
                    let heading = ["@expect"].into_iter().chain(name).collect::<Vec<_>>().join(" ");
                    Tally::of(0, Some(Diagnostic::runtime(format!("the section `{heading}` is missing"))))
                }
            }
        });
        let worst =
            tallies.min_by_key(|tally| (tally.right_items, tally.mistake.is_none())).unwrap_or(Tally::of(0, None));
        self.marked(worst.right_items, worst.mistake, worst.misconception)
    }

    fn tally(&self, key: &Expectation, run: &KeyRun, answer: &Answer, disclosure: Disclosure) -> Tally {
        let most_work = (10 * run.work + SPARE_WORK).min(2 * MOST_WORK);
        let marking = Marking { asked: &run.asked, disclosure, most_work };
        let Followed { verdict, misconception, numbers, report, .. } = match &self.subject {
            Ok(subject) => subject.follow(run.strategy.as_ref(), &answer.expectation, Some(marking)),
            Err(_) => Followed::from(Ok(Default::default())),
        };
        let right =
            run.asked.count_up_to(if verdict.is_ok() { u64::MAX } else { numbers.last().copied().unwrap_or(0) });
        if let Err(mistake) = verdict {
            let is_right_so_far =
                numbers.len() + usize::from(answer.keeps_first_line) >= answer.expectation.written_steps().count();
            let unread = answer.unreadable_step.as_ref().or(answer.stray.as_ref()).filter(|_| is_right_so_far);
            return Tally { right_items: right, mistake: Some(unread.cloned().unwrap_or(mistake)), misconception };
        }
        let report = report.as_ref().or(run.report.as_ref());
        let asked = Fact::EACH.into_iter().filter(|fact| fact.span(key).is_some());
        let verdicts: Vec<_> = asked.map(|fact| self.judge(fact, key, answer, report, disclosure)).collect();
        let mistake = verdicts.iter().find_map(|verdict| verdict.clone().err()).map(|mistake| match &run.strategy {
            Some(strategy) => mistake.opened_by(&format!("at {} time", strategy.name())),
            None => mistake,
        });
        Tally::of(right + verdicts.iter().flatten().count(), mistake.or(answer.unreadable_step.clone()))
    }

    fn judge(
        &self,
        fact: Fact,
        key: &Expectation,
        answer: &Answer,
        report: Option<&Report>,
        disclosure: Disclosure,
    ) -> Result<()> {
        let (written, noun) = (&answer.expectation, fact.noun());
        let told = |error: Diagnostic| match (disclosure, fact.span(key)) {
            (Disclosure::Answers, Some(span)) if fact != Fact::Output => {
                error.note(format!("expected `{}`", crate::syntax::abridged(span.text(), 1000)))
            }
            _ => error,
        };
        if let Some((_, error)) = answer.spoiled.iter().find(|(spoiled, _)| *spoiled == fact) {
            return Err(told(error.clone()));
        }
        let Some(span) = fact.span(written) else {
            let missing = || Diagnostic::runtime(format!("{noun} is not given")).at(&written.span);
            return Err(told(answer.stray.clone().unwrap_or_else(missing)));
        };
        if says_less(fact, written, key, report) {
            return Err(told(Diagnostic::runtime(format!("{noun} is not given in full")).at(span)));
        }
        let verdict = match (report, &self.subject) {
            (Some(report), _) => fact.check(written, report).unwrap_or(Ok(())),
            (None, subject) => written.judge_refusal(subject.as_ref().err()).map(drop),
        };
        match disclosure {
            Disclosure::Answers => verdict,
            Disclosure::Hints => verdict.map_err(|_| Diagnostic::runtime(format!("{noun} is wrong")).at(span)),
        }
    }
}

/// Whether it could be true, and yet not answer the question.
fn says_less(fact: Fact, written: &Expectation, key: &Expectation, report: Option<&Report>) -> bool {
    let has_order = report.is_some_and(|it| it.output.iter().any(|line| line.thread != it.output[0].thread));
    let names_threads = |it: &Expectation| Some(it.output.as_ref()?.it.first()?.it.thread.is_some());
    match (fact, written.end.as_ref().map(|end| &end.it), key.end.as_ref().map(|end| &end.it)) {
        (Fact::End, Some(End::Finished), Some(End::Result(..))) => true,
        (Fact::Output, ..) => has_order && names_threads(written) == Some(true) && names_threads(key) == Some(false),
        _ => false,
    }
}

impl Tally {
    fn of(right_items: usize, mistake: Option<Diagnostic>) -> Tally {
        Tally { right_items, mistake, misconception: None }
    }
}
