//! The steps of a run that a key writes out, and that a submission must therefore write too.

use super::{Expectation, WrittenStep};
use crate::run::Step;
use crate::syntax::{Cell, Diagnostic};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

pub(super) struct Asked {
    /// By their numbers.
    steps: BTreeMap<u64, Ask>,
    /// The key has every step of a run of threads. Another interleaving may have more, and then those are asked too.
    is_open_ended: bool,
}

struct Ask {
    /// With none, the rule will do.
    terms: usize,
    cells: Vec<Cell>,
}

impl Asked {
    /// `numbers` are those of the steps that the section writes. `interleaved` is the length of a run of threads.
    pub fn new(key: &Expectation, numbers: &[u64], interleaved: Option<u64>) -> Asked {
        let ask =
            |step: &WrittenStep| Ask { terms: step.terms.len(), cells: step.store.iter().map(|it| it.0).collect() };
        let steps = numbers.iter().copied().zip(key.written_steps().map(ask)).collect();
        Asked { steps, is_open_ended: !numbers.is_empty() && interleaved == Some(numbers.len() as u64) }
    }

    pub fn has(&self, number: u64) -> bool {
        self.is_open_ended || self.steps.contains_key(&number)
    }

    pub fn first_after(&self, number: u64) -> Option<u64> {
        self.steps.range(number + 1..).next().map(|(number, _)| *number).or(self.is_open_ended.then_some(number + 1))
    }

    pub fn count_up_to(&self, number: u64) -> usize {
        self.steps.range(..=number).count()
    }

    pub fn stretches(&self) -> Vec<RangeInclusive<u64>> {
        let numbers: Vec<u64> = self.steps.keys().copied().collect();
        numbers.chunk_by(|a, b| a + 1 == *b).map(|stretch| stretch[0]..=stretch[stretch.len() - 1]).collect()
    }

    pub fn wants_cells(&self) -> bool {
        self.steps.values().any(|ask| !ask.cells.is_empty())
    }

    pub fn wants_only_rules(&self) -> bool {
        self.steps.values().all(|ask| ask.terms == 0)
    }

    /// What the key has at this step and the written one lacks. The term of a thread that has not moved shows no work.
    pub fn lack(&self, written: &WrittenStep, step: &Step) -> Option<Diagnostic> {
        let ask = self.steps.get(&step.number).or(self.steps.values().last().filter(|_| self.is_open_ended))?;
        let is_written = |name| written.terms.iter().any(|(thread, _)| thread.as_ref().unwrap_or(&step.thread) == name);
        let moved = step.moved.iter().filter(|moved| is_written(&moved.name)).count();
        // With threads, this step of the key may be another than the one written.
        let cells = if step.is_threaded { step.notes.written.as_slice() } else { &ask.cells };
        let cell = cells.iter().find(|cell| self.wants_cells() && written.store.iter().all(|(own, _)| own != *cell));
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
