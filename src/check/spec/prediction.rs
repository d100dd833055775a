//! One step as a question: where is the redex, and what does the term become?

use super::asked::Asked;
use super::follow::{MOST_WORK, Marking};
use super::mistake::{Explainer, Mistake};
use super::{Disclosure, Expectation, Placed, WrittenStep};
use crate::engine::Strategy;
use crate::engine::runner::Limit;
use crate::program::Program;
use crate::run::shown::{Shown, Typesetting};
use crate::run::view::Look;
use crate::run::{Options, Step, Trace};
use crate::syntax::print::Role;
use crate::syntax::{Declared, Diagnostic, Span, Sugar, counted};
use std::fmt;
use std::ops::Range;
use std::rc::Rc;

/// Nobody edits a longer term by hand.
const MOST_BYTES: usize = 20_000;

/// A step of a run, for a student to predict. With threads, it is about the term of the thread that moves.
///
/// ```
/// use calc::check::{Disclosure, Prediction};
/// use calc::{Options, Program, strategy};
///
/// let program = Program::parse("let x = 5 in x + 1")?;
/// let first = Prediction::after(0, &program, strategy::Redex, &Options::default(), 80)?.unwrap();
/// assert_eq!(&first.before()[first.redex()], "x");
/// assert!(first.mark("let x = 5 in 5 + 1", Disclosure::Hints).is_ok());
/// assert!(first.mark("5 + 1", Disclosure::Hints).unwrap_err().to_string().contains("a dropped `let`"));
/// # Ok::<(), calc::Diagnostic>(())
/// ```
pub struct Prediction {
    program: Program,
    strategy: Rc<dyn Strategy>,
    options: Options,
    step: Step,
    /// The run just after the step.
    trace: Trace,
    before: String,
    redex: Range<usize>,
    answer: String,
}

impl Prediction {
    /// The first step after this many that is not inside OCaml's library, with its terms broken to `width` columns;
    /// `None` if the run ends first.
    pub fn after(
        steps: u64,
        program: &Program,
        strategy: impl Strategy + 'static,
        options: &Options,
        width: usize,
    ) -> Result<Option<Prediction>, Diagnostic> {
        let strategy: Rc<dyn Strategy> = Rc::new(strategy);
        let mut trace = program.trace(strategy.clone(), options);
        while trace.run.runner.steps() < steps && trace.skip_step().is_some() {}
        let Some(step) = trace.find(|step| !step.is_in_library) else { return Ok(None) };
        let view = step.view(&Look { room: None, reason: false, ..Look::default() })?;
        let change = view.changes.first().ok_or(Limit::Size)?;
        let (before, redex) = written(change.before.as_ref().ok_or(Limit::Size)?, width);
        if before.len() > MOST_BYTES {
            let size = counted(before.len() as u64, "byte");
            return Err(Diagnostic::limit(format!("the term has {size}, which is too long to edit by hand")));
        }
        let (program, options, (answer, _)) = (program.clone(), options.clone(), written(&change.after, width));
        Ok(Some(Prediction { program, strategy, options, step, trace, before, redex, answer }))
    }

    /// The step that is to be predicted.
    pub fn step(&self) -> &Step {
        &self.step
    }

    /// The term before it.
    pub fn before(&self) -> &str {
        &self.before
    }

    /// The bytes of that text that are the redex.
    pub fn redex(&self) -> Range<usize> {
        self.redex.clone()
    }

    /// The bytes of each subterm of that text, the redex among them, from left to right and outermost first.
    pub fn subterms(&self) -> Vec<Range<usize>> {
        let parsed = self.declared().source("<term>", &self.before).and_then(|it| self.declared().parse_term(&it));
        let spans: Vec<Span> = parsed.iter().flat_map(|term| term.subterms().map(|it| it.span().clone())).collect();
        let is_own = |span: &&Span| !span.text().is_empty() && self.before.get(span.range()) == Some(span.text());
        let mut ranges: Vec<_> =
            spans.iter().filter(is_own).filter(|span| is_whole(span)).map(|span| self.trimmed(span.range())).collect();
        ranges.push(self.redex());
        ranges.sort_by_key(|range| (range.start, std::cmp::Reverse(range.end)));
        ranges.dedup();
        ranges
    }

    /// The term after the step.
    pub fn answer(&self) -> &str {
        &self.answer
    }

    /// Whether this is the term after the step. If it is not, the error is the marker's feedback.
    pub fn mark(&self, term: &str, disclosure: Disclosure) -> Result<(), Diagnostic> {
        let source = self.declared().source("<answer>", term)?;
        let span = Span::new(&source, 0..source.text.len());
        let terms = vec![(None, Placed { it: self.declared().parse_term(&source)?, span: span.clone() })];
        let written = WrittenStep { span: span.clone(), number: None, rule: None, terms, store: Vec::new() };
        let Err(misfit) = written.fits(&self.step, &self.trace, &mut 0) else { return Ok(()) };
        let asked = Asked::new(&Expectation::new(span, Vec::new()), &[], None);
        let marking = Some(Marking { asked: &asked, disclosure, most_work: MOST_WORK });
        let explainer =
            Explainer { program: &self.program, strategy: &*self.strategy, options: &self.options, marking };
        let (step, after) = (Box::new(self.step.clone()), Box::new(self.trace.clone()));
        Err(explainer.explain(Mistake::Wrong { written: &written, misfit, step, after, after_skip: false }).0)
    }

    fn declared(&self) -> &Declared {
        &self.trace.configuration().world.declared
    }

    /// A subterm's span may take in blanks, and the redex's may take in its brackets.
    fn trimmed(&self, range: Range<usize>) -> Range<usize> {
        let text = self.before[range.clone()].trim_end();
        let is_redex = text.trim_matches(['(', ')']) == self.before[self.redex()].trim_matches(['(', ')']);
        let overlaps = range.start < self.redex.end && self.redex.start < range.end;
        if is_redex && overlaps { self.redex() } else { range.start..range.start + text.len() }
    }
}

/// A later parameter of a function and the rest of a list are subterms too, but are not written as such.
fn is_whole(span: &Span) -> bool {
    let count = |bracket| span.text().matches(bracket).count();
    span.sugar() != Some(Sugar::Parameter) && count('[') == count(']') && count('(') == count(')')
}

/// The text of a term, and the bytes of it that are marked as the redex.
fn written(term: &Shown, width: usize) -> (String, Range<usize>) {
    let (mut text, mut redex) = (String::new(), None::<Range<usize>>);
    for line in term.lines(Typesetting { width: Some(width), ..Typesetting::default() }) {
        text.extend((!text.is_empty()).then_some('\n'));
        for piece in line {
            let start = text.len();
            text += &piece.text;
            if piece.role == Some(Role::Redex) && !piece.text.trim().is_empty() {
                redex.get_or_insert(start..start).end = text.len();
            }
        }
    }
    let whole = 0..text.len();
    (text, redex.unwrap_or(whole))
}

impl fmt::Debug for Prediction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Prediction").field("step", &self.step).finish_non_exhaustive()
    }
}
