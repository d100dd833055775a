//! The marker, for a front end that has one key and one student.

use super::Disclosure;
use super::grade::{Key, Marked};
use crate::dialect::Dialect;
use crate::run::Options;
use crate::syntax::{Diagnostic, Source, Syntax};
use std::fmt;

/// An exercise, made from its key as `calc grade` makes it.
///
/// ```
/// use calc::Dialect;
/// use calc::check::{Disclosure, Homework};
///
/// let homework = Homework::parse("1 + 2\n@expect\nresult: 3", &Dialect::default())?;
/// let answered = |result| homework.handout().replace('?', result);
/// assert!(homework.mark(&answered("3"), Disclosure::Hints).are_full());
/// assert!(!homework.mark(&answered("4"), Disclosure::Hints).are_full());
/// # Ok::<(), calc::Diagnostic>(())
/// ```
pub struct Homework(Key);

/// What a submission has earned. [`Renderer::feedback`](crate::render::Renderer::feedback) says why.
pub struct Marks(pub(crate) Marked);

impl Homework {
    /// Reads a key, which is a spec that holds.
    pub fn parse(key: &str, dialect: &Dialect) -> Result<Homework, Diagnostic> {
        // A spec says itself what it is written in, and OCaml's is the syntax whose text is not normalised.
        Key::read(&Source::written_in(Syntax::Ocaml, "<key>", key)?, dialect, &Options::default()).map(Homework)
    }

    /// The exercise without its answers.
    pub fn handout(&self) -> String {
        self.0.handout()
    }

    /// Marks a handout that has been filled in.
    pub fn mark(&self, submission: &str, disclosure: Disclosure) -> Marks {
        Marks(match Source::written_in(self.0.syntax(), "<answer>", submission) {
            Ok(submission) => self.0.mark(&submission, disclosure),
            Err(reason) => self.0.unmarked(reason),
        })
    }
}

impl Marks {
    /// Whether it has earned every point.
    pub fn are_full(&self) -> bool {
        self.0.reason.is_none() && self.0.score() == self.0.out_of()
    }
}

impl fmt::Debug for Homework {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Homework").finish_non_exhaustive()
    }
}

impl fmt::Debug for Marks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Marks({} of {})", self.0.score(), self.0.out_of())
    }
}
