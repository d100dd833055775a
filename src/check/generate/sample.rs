//! One generated program, and the search for a smaller one.

use super::Recipe;
use super::maker::Maker;
use super::sketch::Sketch;
use crate::program::{Loading, Program};
use crate::syntax::{Head, Result, Shape, Source, Type};
use proptest::prelude::any;
use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use std::fmt;

#[derive(Clone)]
pub(crate) struct Sample {
    pub(super) sketch: Sketch,
    pub(super) arguments: Vec<String>,
    pub(super) higher_order: bool,
    /// Its updates are all replacements that keep the module's behaviour, apart from what their conversions print.
    pub is_faithful: bool,
}

impl Recipe {
    pub fn sample(self, seed: u64) -> Sample {
        Maker::new(self, seed).sample()
    }
}

impl Sample {
    pub fn source(&self) -> String {
        self.sketch.text()
    }

    /// A value for each parameter.
    pub fn arguments(&self) -> &[String] {
        &self.arguments
    }

    pub fn program(&self) -> Result<Program> {
        Program::parse(&self.source())
    }

    /// The program, applied to its arguments.
    pub fn applied(&self) -> Result<Program> {
        let arguments = self.arguments().iter().map(|text| Source::new("<argument>", text)).collect::<Result<_>>()?;
        Program::load(&Source::new("<program>", &self.source())?, &Loading { arguments, ..Loading::default() })
    }

    /// A sample that `fails`, and of which no part can be made smaller.
    pub fn shrink(&self, mut fails: impl FnMut(&Sample) -> bool) -> Sample {
        let mut search = Shrinking::new(self.clone());
        let mut more = search.simplify();
        while more {
            more = if fails(&search.current()) { search.simplify() } else { search.complicate() };
        }
        search.best
    }

    fn keeps_its_promises(&self) -> bool {
        let opaque = |ty: &Type| matches!(ty.shape(), Shape::Apply(Head::Function | Head::Marsh | Head::Ref, _));
        self.applied().is_ok_and(|program| self.higher_order || !program.ty().is_some_and(|ty| ty.parts().any(opaque)))
    }
}

impl fmt::Debug for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.program().map_or_else(|_| self.source(), |program| program.to_string()))?;
        self.arguments.iter().try_for_each(|argument| write!(f, "\n-- applied to {argument}"))
    }
}

impl Strategy for Recipe {
    type Tree = Shrinking;
    type Value = Sample;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Recipe> {
        Ok(Shrinking::new(self.sample(any::<u64>().new_tree(runner)?.current())))
    }
}

/// Goes round the parts of the smallest failing sample, trying what might replace each, until a whole round finds nothing.
pub(crate) struct Shrinking {
    best: Sample,
    trying: Option<Sample>,
    /// The part being replaced, and how many of its replacements have been tried.
    part: usize,
    tried: usize,
    improved: bool,
}

impl Shrinking {
    fn new(best: Sample) -> Shrinking {
        Shrinking { best, trying: None, part: 0, tried: 0, improved: false }
    }

    fn propose(&mut self) -> bool {
        let parts = self.best.sketch.parts();
        loop {
            let Some((route, part)) = parts.get(self.part) else {
                if !std::mem::take(&mut self.improved) {
                    return false;
                }
                self.part = 0;
                continue;
            };
            for smaller in part.smaller().iter().skip(self.tried) {
                self.tried += 1;
                let candidate = Sample { sketch: self.best.sketch.with(route, smaller), ..self.best.clone() };
                if candidate.keeps_its_promises() {
                    self.trying = Some(candidate);
                    return true;
                }
            }
            (self.part, self.tried) = (self.part + 1, 0);
        }
    }
}

impl ValueTree for Shrinking {
    type Value = Sample;

    fn current(&self) -> Sample {
        self.trying.as_ref().unwrap_or(&self.best).clone()
    }

    fn simplify(&mut self) -> bool {
        if let Some(failing) = self.trying.take() {
            (self.best, self.tried, self.improved) = (failing, 0, true);
        }
        self.propose()
    }

    fn complicate(&mut self) -> bool {
        self.trying.take().is_some() && self.propose()
    }
}
