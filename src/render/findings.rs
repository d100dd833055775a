//! What the checkers have found, as the commands say it.

use super::compare::verdict::{self, Terms};
use super::grades::Row;
use super::{Format, Renderer, html, json};
use crate::check::explore::{self, Bounds};
use crate::check::{Comparison, Equivalence, Marks};
use crate::engine::Strategy;
use crate::program::Program;
use crate::run::Options;
use crate::syntax::Diagnostic;
use std::rc::Rc;

/// A finding is given as JSON if that is the renderer's format, and otherwise as text.
impl Renderer {
    /// Whether the strategies agree on a program, and where and why they part.
    pub fn comparison(&self, comparison: &Comparison) -> String {
        match self.format {
            Format::Json => json::line(&verdict::strategies_json(comparison)),
            _ => verdict::strategies(self.paint(), comparison),
        }
    }

    /// Whether a context tells two terms apart under this strategy.
    pub fn equivalence(&self, finding: &Equivalence, strategy: &dyn Strategy) -> String {
        let (names, strategy) = (["the first term".into(), "the second term".into()], strategy.name());
        let terms = Terms { names, strategy, command: format!("calc run --strategy {strategy}"), finding };
        match self.format {
            Format::Json => json::line(&terms.json()),
            _ => terms.text(self.paint()),
        }
    }

    /// A submission's score, and the first mistake in each of its sections. The renderer's title names it.
    pub fn feedback(&self, Marks(marked): Marks) -> String {
        let row = Row { submission: self.title.clone(), marked };
        match self.format {
            Format::Json => row.json(true),
            _ => row.feedback(self.paint()),
        }
    }

    /// An error or a warning as text in every format, with its source lines.
    pub fn diagnostic(&self, diagnostic: &Diagnostic) -> String {
        diagnostic.render(self.colour)
    }
}

/// Explores a program as [`explore`](crate::check::explore) does, and gives the graph as the JSON that the scripts of
/// `calc explore --format html` draw. That JSON changes with those scripts.
pub fn graph_to_draw(
    program: &Program,
    strategy: impl Strategy + 'static,
    options: &Options,
    most_states: u64,
) -> String {
    let (strategy, options) = (Rc::new(strategy), options.clone().for_showing());
    let bounds = Bounds { states: most_states, every_step: false, labelled: true };
    html::graph::json(&explore::search(program, strategy.clone(), &options, bounds, &mut |_| {}), strategy.name())
}
