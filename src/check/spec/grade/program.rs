//! Marks code that a student has written into the key's program. Each section is a test, which it passes or fails.

use super::answers::without_blanks;
use super::splice::{self, Spliced};
use super::{Key, Marked, MarkedSection};
use crate::check::spec::ending::Fact;
use crate::check::spec::follow::Followed;
use crate::check::spec::lines::{Bare, Text};
use crate::check::spec::{Disclosure, Expectation};
use crate::memory::Account;
use crate::run::Options;
use crate::syntax::{Diagnostic, Result, Severity};

/// Unless the key sets a limit, a student's program gets this many steps, or `SLOWDOWN` times those of the key's.
const FEWEST_STEPS: u64 = 10_000;
const SLOWDOWN: u64 = 100;
const MEMORY_MIB: u64 = 128;
/// Nothing can cancel the type check, so this bounds its time too.
const CHECKING_MIB: u64 = 32;

impl Key {
    pub(super) fn mark_program(&self, submission: &Bare, disclosure: Disclosure) -> Result<Marked> {
        let marked = self.mark_blocks(submission, disclosure);
        let mut marked = marked.unwrap_or_else(|reason| self.unmarked(reason));
        if disclosure == Disclosure::Answers && marked.score() < marked.out_of() {
            let (text, blocks) = (&self.spec.preamble.source.text, self.spec.preamble.open_blocks());
            let solutions = blocks.map(|block| text[block.code.clone()].trim_matches('\n'));
            marked.remarks.push(solutions.fold(Diagnostic::warning("the key has this code"), Diagnostic::note));
        }
        Ok(marked)
    }

    fn mark_blocks(&self, submission: &Bare, disclosure: Disclosure) -> Result<Marked> {
        submission.refuse_comment_unclosed_in_program()?;
        let code = splice::written_in(submission, &self.spec.preamble)?;
        let bare = |code: &[Text]| code.iter().map(|it| without_blanks(it.text)).collect::<Vec<_>>();
        if bare(&code) == bare(&self.starters()) {
            return Err(Diagnostic::runtime("the code is still that of the handout"));
        }
        Ok(Marked { sections: self.test(&code, disclosure)?, reason: None, remarks: Vec::new() })
    }

    /// A warning for each section that a student could pass without doing anything.
    pub(super) fn passed_by_starter(&self) -> Vec<Diagnostic> {
        let tested = self.test(&self.starters(), Disclosure::Hints);
        let passed = tested.iter().flatten().zip(&self.questions).filter(|(section, _)| section.mistake.is_none());
        let warning = || Diagnostic::warning("the code in the handout passes this section already");
        passed.map(|(_, question)| warning().at(&self.expectation(question).span)).collect()
    }

    fn starters(&self) -> Vec<Text<'_>> {
        self.spec
            .preamble
            .open_blocks()
            .map(|block| self.bare.part(block.starter.clone().unwrap_or_default()))
            .collect()
    }

    fn test(&self, code: &[Text], disclosure: Disclosure) -> Result<Vec<MarkedSection>> {
        let (spliced, options) = (Spliced::new(&self.spec.preamble, &self.slots, code)?, self.options_for_students());
        let (mut loading, mut subjects) = (self.spec.subjects(&spliced.source, &options), Vec::new());
        let too_costly = |_| Diagnostic::limit("the code takes too much memory to check");
        while let Some(subject) = Account::new(CHECKING_MIB).charging(0, || loading.next()).map_err(too_costly)? {
            options.cancel.check()?;
            match subject {
                Err(error) if error.severity() == Severity::Limit => return Err(Diagnostic::limit(error.message())),
                subject => subjects.push(subject),
            }
        }
        let sections = self.questions.iter().map(|question| {
            let (expectation, subject) = (self.expectation(question), &subjects[question.place]);
            let mistake = question.runs.iter().find_map(|run| {
                let Followed { verdict, report, .. } = expectation.judge(subject, run.strategy.as_ref());
                // Otherwise code could print what is expected, and then stop the run before it is tried.
                let is_stopped =
                    report.zip(run.report.as_ref()).is_some_and(|(own, key)| own.outcome.word() != key.outcome.word());
                let error = verdict
                    .err()
                    .or(is_stopped.then(|| Diagnostic::runtime("the run ends otherwise than the key's")))?;
                Some(match (subject, disclosure, &run.strategy) {
                    (Err(refusal), ..) => refused(refusal, &spliced, disclosure),
                    (_, Disclosure::Answers, _) => error,
                    (_, _, Some(strategy)) => {
                        failed(&error, expectation).opened_by(&format!("at {} time", strategy.name()))
                    }
                    _ => failed(&error, expectation),
                })
            });
            question.marked(1, mistake, None)
        });
        Ok(sections.collect())
    }

    fn options_for_students(&self) -> Options {
        let reports = self.questions.iter().flat_map(|question| &question.runs).flat_map(|run| &run.report);
        let longest = reports.filter(|it| it.outcome.word() != "limit").map(|report| report.steps).max().unwrap_or(0);
        let mut options = self.spec.options.clone().with_default_steps((SLOWDOWN * longest).max(FEWEST_STEPS));
        options.limits.memory_mib = MEMORY_MIB;
        options
    }
}

/// The other places and notes of an error could show hidden code.
fn refused(error: &Diagnostic, spliced: &Spliced, disclosure: Disclosure) -> Diagnostic {
    match (error.span().and_then(|span| spliced.origin(span)), disclosure) {
        (Some(written), _) => error.moved_to(&written),
        (None, Disclosure::Answers) => error.clone(),
        (None, Disclosure::Hints) => {
            Diagnostic::new(error.severity(), "this code does not fit the rest of the program")
                .help("check the names that it should define, and their types")
        }
    }
}

/// It says in what a test failed, but not what that expects.
fn failed(error: &Diagnostic, expectation: &Expectation) -> Diagnostic {
    let is_at = |fact: Fact| fact.span(expectation).map(|span| span.range()) == error.span().map(|span| span.range());
    Diagnostic::runtime(match Fact::EACH.into_iter().find(|fact| error.span().is_some() && is_at(*fact)) {
        _ if error.severity() == Severity::Limit => "the run does not end within its limits".to_owned(),
        Some(fact) => format!("{} is not as expected", fact.noun()),
        None if error.span().is_some() && expectation.written_steps().next().is_none() => {
            format!("{} is not as expected", Fact::Output.noun())
        }
        None => "the run does not go as expected".to_owned(),
    })
}
