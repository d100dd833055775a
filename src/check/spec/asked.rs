//! The steps of a run that a key writes out, and that a submission must therefore write too.

use super::{Expectation, WrittenStep};
use crate::run::Step;
use crate::syntax::{Cell, Diagnostic};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// By their numbers.
#[derive(Default)]
pub(super) struct Asked(BTreeMap<u64, Ask>);

struct Ask {
    /// With none, the rule will do.
    terms: usize,
    cells: Vec<Cell>,
}

impl Asked {
    /// `numbers` are those of the steps that the section writes.
    pub fn new(key: &Expectation, numbers: &[u64]) -> Asked {
        let ask =
            |step: &WrittenStep| Ask { terms: step.terms.len(), cells: step.store.iter().map(|it| it.0).collect() };
        Asked(numbers.iter().copied().zip(key.written_steps().map(ask)).collect())
    }

    pub fn has(&self, number: u64) -> bool {
        self.0.contains_key(&number)
    }

    pub fn first_after(&self, number: u64) -> Option<u64> {
        self.0.range(number + 1..).next().map(|(number, _)| *number)
    }

    pub fn count_up_to(&self, number: u64) -> usize {
        self.0.range(..=number).count()
    }

    pub fn stretches(&self) -> Vec<RangeInclusive<u64>> {
        let numbers: Vec<u64> = self.0.keys().copied().collect();
        numbers.chunk_by(|a, b| a + 1 == *b).map(|stretch| stretch[0]..=stretch[stretch.len() - 1]).collect()
    }

    pub fn wants_cells(&self) -> bool {
        self.0.values().any(|ask| !ask.cells.is_empty())
    }

    pub fn wants_only_rules(&self) -> bool {
        self.0.values().all(|ask| ask.terms == 0)
    }

    /// What the key has at this step and the written one lacks. The term of a thread that has not moved shows no work.
    pub fn lack(&self, written: &WrittenStep, step: &Step) -> Option<Diagnostic> {
        let ask = self.0.get(&step.number)?;
        let is_written = |name| written.terms.iter().any(|(thread, _)| thread.as_ref().unwrap_or(&step.thread) == name);
        let moved = step.moved.iter().filter(|moved| is_written(&moved.name)).count();
        let cell = ask.cells.iter().find(|cell| written.store.iter().all(|(own, _)| own != *cell));
        let lack = match cell {
            _ if written.terms.is_empty() && ask.terms > 0 => "the term must be written out".to_owned(),
            _ if moved < ask.terms.min(step.moved.len()) || moved == 0 && written.rule.is_none() => {
                "write the term of each thread that moves, as in `thread a { … }`".to_owned()
            }
            Some(cell) => format!("a line `store: {cell} = …` must follow"),
            None => return None,
        };
        Some(Diagnostic::runtime(lack).at(&written.span))
    }
}
