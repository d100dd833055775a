//! Every way in which a program can run: each order of its threads, and each timing of its waiting updates.
//!
//! The `search` is breadth first, and merges states that nothing can tell apart (`fingerprint`). An edge is one choice,
//! and then all the steps after it whose order cannot matter (`stride`). docs/explore.md says why neither loses an
//! outcome.

mod exposure;
mod fingerprint;
mod graph;
mod hash;
mod laps;
mod next;
mod outlook;
mod prospect;
mod search;
mod stride;
mod survey;
#[cfg(test)]
mod tests;
mod walk;

pub use graph::{Graph, Path};

pub(crate) use graph::{Edge, Node, NodeKind};

use crate::engine::{Fidelity, Strategy};
use crate::program::Program;
use crate::run::{Options, Stepper};
use search::{Output, Search};
use std::rc::Rc;
use survey::Survey;

#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub states: u64,
    /// Make a state of every step, even where the order cannot matter.
    pub every_step: bool,
    /// Keep the text of each state.
    pub labelled: bool,
}

/// Every outcome that some order of the threads, or timing of the updates, can give. The search stops after
/// `most_states` states, and `options` limits the steps of each path, to 10,000 unless it says otherwise.
///
/// ```
/// use calc::{Options, Program, check, strategy};
///
/// let program = Program::parse(r#"thread a { print "a" } thread b { print "b" }"#)?;
/// let graph = check::explore(&program, strategy::Destruct, &Options::default(), 1000);
/// assert_eq!((graph.outcomes().count(), graph.stopped()), (2, None));
/// for (report, path) in graph.outcomes() {
///     assert_eq!(program.run(strategy::Destruct, &path.replay(Options::default())).output, report.output);
/// }
/// # Ok::<(), calc::Diagnostic>(())
/// ```
pub fn explore(program: &Program, strategy: impl Strategy + 'static, options: &Options, most_states: u64) -> Graph {
    let bounds = Bounds { states: most_states, every_step: false, labelled: false };
    search(program, Rc::new(strategy), &options.clone().for_showing(), bounds, &mut |_| {})
}

/// The least that the search can do with, since a literal term can double whenever a list is handed on.
fn fidelity(program: &Program, bounds: Bounds) -> Fidelity {
    if bounds.labelled {
        Fidelity::Literal
    } else if program.updates.is_empty() {
        program.fidelity_for_results()
    } else {
        program.fidelity_for_results().max(Fidelity::Rebinding)
    }
}

/// `tick` is told how many states there are.
pub(crate) fn search(
    program: &Program,
    strategy: Rc<dyn Strategy>,
    options: &Options,
    bounds: Bounds,
    tick: &mut dyn FnMut(u64),
) -> Graph {
    let mut survey = Survey::of(program, &*strategy, options.rebind);
    let start = Stepper::new(program, strategy, options, fidelity(program, bounds));
    let mut output = Output::Ignored;
    loop {
        let mut search = Search::new(survey.clone(), output, bounds, options);
        search.run(start.clone(), options, tick);
        let is_cancelled = options.cancel.check().is_err();
        output = match search.lessons() {
            // A search that has learnt something stops at once, and is made again.
            lessons if *lessons != survey.lessons => {
                survey.lessons = lessons.clone();
                Output::Ignored
            }
            _ if !is_cancelled && let Some(endless) = search.endless_if_output_matters() => Output::KeptUnless(endless),
            _ => return search.graph,
        };
    }
}
