//! Marking: a submission is held to a key, whatever it says itself.
//!
//! A key is a spec that holds. `answers` reads a submission's sections, and `reduction` marks them. If the key opens its
//! program, `program` puts the submission's part into it and runs the key's sections. `handout` writes the exercise.

mod answers;
mod handout;
mod ocaml;
mod program;
mod reduction;
mod splice;

use self::splice::Slot;
use super::asked::Asked;
use super::ending::Fact;
use super::follow::{MOST_WORK, Marking};
use super::lines::Bare;
use super::misconception::Misconception;
use super::parse::Vocabulary;
use super::preamble::BlockKind;
use super::{Disclosure, Expectation, Language, Points, Spec, Subject};
use crate::dialect::Dialect;
use crate::engine::Strategy;
use crate::run::{Options, Report};
use crate::syntax::{Diagnostic, Result, Source, Syntax};
use std::rc::Rc;
use std::sync::Arc;

/// A submission may have this many bytes, and a few times those of the key.
const SPARE_BYTES: usize = 256 << 10;

pub(crate) struct Key {
    spec: Spec,
    bare: Bare,
    is_expect_a_variable: bool,
    /// One for each open block.
    slots: Vec<Slot>,
    vocabulary: Vocabulary,
    questions: Vec<Question>,
    pub warnings: Vec<Diagnostic>,
}

/// A section of the key that earns points.
struct Question {
    /// Among all the sections.
    place: usize,
    subject: Result<Subject>,
    runs: Vec<KeyRun>,
    /// The steps and the facts that it has.
    items: usize,
    points: Points,
}

/// What the key's own answer does under one strategy.
struct KeyRun {
    strategy: Option<Rc<dyn Strategy>>,
    asked: Asked,
    /// `None` if the program is refused.
    report: Option<Report>,
    work: u64,
}

/// What a submission has earned.
pub(crate) struct Marked {
    pub sections: Vec<MarkedSection>,
    /// Why nothing of it could be marked.
    pub reason: Option<Diagnostic>,
    /// What was passed over in it.
    pub remarks: Vec<Diagnostic>,
}

pub(crate) struct MarkedSection {
    pub strategies: Vec<String>,
    pub score: Points,
    pub out_of: Points,
    /// The first.
    pub mistake: Option<Diagnostic>,
    pub misconception: Option<Misconception>,
}

impl Marked {
    pub fn score(&self) -> Points {
        self.sections.iter().map(|section| section.score).sum()
    }

    pub fn out_of(&self) -> Points {
        self.sections.iter().map(|section| section.out_of).sum()
    }
}

impl Key {
    /// Of `surroundings`, only the files and the means to cancel are taken. A student's code gets no files.
    pub fn read(source: &Arc<Source>, dialect: &Dialect, surroundings: &Options) -> Result<Key> {
        let mut spec = Spec::read(source, dialect)?;
        let mut vocabulary = Vocabulary::new(dialect, matches!(spec.language, Language::Simili(_)));
        // A key may expect its program to be refused.
        _ = vocabulary.learn(&spec.program);
        let bare = Bare::of(&spec.preamble.source, vocabulary.is_simili);
        let slots = spec.preamble.open_blocks().map(|block| Slot::new(&spec, &bare, block, &vocabulary.declared));
        let slots = slots.collect::<Result<Vec<_>>>()?;
        let is_open = !slots.is_empty();
        if let Some(hidden) = spec.preamble.blocks.iter().find(|block| block.kind == BlockKind::Hidden && !is_open) {
            return Err(Diagnostic::syntax("nobody could work out the steps of a program that is partly hidden")
                .at(&spec.preamble.span(hidden.whole.clone()))
                .help("`@hidden` goes with `@open`"));
        }
        spec.options.cancel = surroundings.cancel.clone();
        spec.options.files = surroundings.files.clone().filter(|_| !is_open);
        let mut questions = Vec::new();
        for (place, subject) in spec.subjects(&spec.program, &spec.options).enumerate() {
            let question = Question::new(&spec, place, subject, is_open)?;
            questions.extend((!spec.expectations[place].is_given).then_some(question));
        }
        if questions.is_empty() {
            return Err(Diagnostic::syntax(format!("{} asks nothing", source.name))
                .help("a section that opens with `@given` is only an example; a question opens with `@expect`"));
        }
        let is_expect_a_variable = answers::has_variable_expect(&bare);
        let mut key = Key { spec, bare, is_expect_a_variable, slots, vocabulary, questions, warnings: Vec::new() };
        if is_open {
            key.warnings = key.passed_by_starter();
        }
        Ok(key)
    }

    /// What a submission is written in.
    pub fn syntax(&self) -> Syntax {
        self.spec.program.syntax
    }

    pub fn most_bytes(&self) -> usize {
        SPARE_BYTES + 4 * self.spec.preamble.source.text.len()
    }

    pub fn mark(&self, submission: &Arc<Source>, disclosure: Disclosure) -> Marked {
        let marked = match () {
            _ if submission.text.trim().is_empty() => Err(Diagnostic::syntax("the submission is empty")),
            _ if self.is_open() => self.mark_program(&Bare::of(submission, self.vocabulary.is_simili), disclosure),
            _ => self.mark_reductions(submission, disclosure),
        };
        // A run that was cancelled may look like one that ends as a submission says.
        let finished = self.spec.options.cancel.check().map_err(|_| Diagnostic::limit("marking it took too long"));
        finished.and(marked).unwrap_or_else(|reason| self.unmarked(reason))
    }

    /// For a submission that cannot be marked.
    pub fn unmarked(&self, reason: Diagnostic) -> Marked {
        let sections = self.questions.iter().map(|question| question.marked(0, None, None)).collect();
        Marked { sections, reason: Some(reason), remarks: Vec::new() }
    }

    fn is_open(&self) -> bool {
        !self.slots.is_empty()
    }

    fn expectation(&self, question: &Question) -> &Expectation {
        &self.spec.expectations[question.place]
    }
}

impl Question {
    fn new(spec: &Spec, place: usize, subject: Result<Subject>, is_open: bool) -> Result<Question> {
        let expectation = &spec.expectations[place];
        if let (Err(error), None) = (&subject, expectation.refusal()) {
            return Err(error.clone());
        }
        let run = |strategy: Option<&Rc<dyn Strategy>>| {
            let followed = expectation.judge(&subject, strategy);
            followed.verdict.map_err(|error| error.clone().because(error.severity(), "the key does not hold"))?;
            let has_threads = matches!(&subject, Ok(Subject::Calc(program, _)) if program.term().is_none());
            let interleaved = followed.report.as_ref().filter(|_| has_threads).map(|report| report.steps);
            let asked = Asked::new(expectation, &followed.numbers, interleaved);
            // With threads, one `store:` asks for that of every step, and the key may lack some.
            let are_steps_marked = !is_open && !expectation.is_given;
            if let Ok(subject) = &subject
                && has_threads
                && are_steps_marked
                && asked.wants_cells()
            {
                let marking = Marking { asked: &asked, disclosure: Disclosure::Answers, most_work: MOST_WORK };
                let own = subject.follow(strategy, expectation, Some(marking)).verdict;
                own.map_err(|error| error.clone().because(error.severity(), "the key asks for more than it has"))?;
            }
            Ok(KeyRun { strategy: strategy.cloned(), asked, report: followed.report, work: followed.work })
        };
        let runs = spec.strategies(expectation).into_iter().map(run).collect::<Result<_>>()?;
        let facts = Fact::EACH.into_iter().filter_map(|fact| fact.span(expectation));
        let items = if is_open { 1 } else { expectation.written_steps().count() + facts.count() };
        let points = expectation.points.as_ref().map_or(Points::whole(items), |points| points.it);
        Ok(Question { place, subject, runs, items, points })
    }

    /// `right` is a number of items.
    fn marked(&self, right: usize, mistake: Option<Diagnostic>, misconception: Option<Misconception>) -> MarkedSection {
        let strategies = self.runs.iter().flat_map(|run| &run.strategy).map(|it| it.name().to_owned()).collect();
        let right = right.min(self.items - usize::from(mistake.is_some()));
        let (score, out_of) = (self.points.share(right, self.items), self.points);
        MarkedSection { strategies, score, out_of, mistake, misconception }
    }
}
