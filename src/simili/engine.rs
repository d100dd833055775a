//! Simili's interpreter as an engine, whose steps are statements.

use super::code::Program;
use super::fault::Fault;
use super::interpreter::{Interpreter, Statement};
use super::streams::Streams;
use crate::calculi;
use crate::engine::runner::{Limit, Process, Progress};
use crate::engine::{Failure, Rule};
use crate::extension::Event;
use crate::memory::Account;
use crate::run::engine::{About, Engine, Taken, Unit, Watch};
use crate::run::view::{Change, Listing, Look, StepView};
use crate::run::{Options, Outcome, Run};
use crate::syntax::{Diagnostic, Flag, Result, Source};
use serde_json::json;
use std::rc::Rc;
use std::sync::Arc;

/// A run of a Simili program that makes these calls, such as `Counter.add[3]`. The files that it writes stay in memory.
///
/// ```
/// let program = "const One == object One  function get[] -> [n]  n <- 1  end get  end One";
/// let report = calc::simili::start(program, &["One.get[]"], &calc::Options::default())?.finish();
/// assert_eq!(report.outcome.to_string(), "1");
/// # Ok::<(), calc::Diagnostic>(())
/// ```
pub fn start(program: &str, calls: &[&str], options: &Options) -> std::result::Result<Run, Diagnostic> {
    let calls = calls.iter().map(|call| Source::new("<call>", call)).collect::<Result<Vec<_>>>()?;
    Program::parse([&Source::new("<program>", program)?], &calls)?.start(&calls, options, false)
}

impl Program {
    pub fn parse<'a>(files: impl IntoIterator<Item = &'a Arc<Source>>, calls: &[Arc<Source>]) -> Result<Program> {
        let mut program = Program::default();
        files.into_iter().try_for_each(|file| program.load(file))?;
        calls.iter().try_for_each(|call| program.add_call(call))?;
        Ok(program)
    }

    /// `calls` are its own. Only a run that `keeps_files` writes to the files of the options, and it must not be cloned.
    pub fn start(self, calls: &[Arc<Source>], options: &Options, keeps_files: bool) -> Result<Run> {
        if let Some((_, unknown)) = self.calls.iter().find_map(|call| call.unknowns.first()) {
            let error = Diagnostic::syntax("an argument must be a literal or a constant's name").at(unknown);
            return Err(error.flag(Flag::Note("unknowns are for `calc specialize`")));
        }
        let interpreter = Interpreter::new(Rc::new(self), Streams::new(options, keeps_files));
        let calls = calls.iter().map(|call| call.text.as_str()).collect::<Vec<_>>().join(" ");
        Ok(Run::new(Simili { interpreter, calls, last: None, events: Vec::new() }, options))
    }
}

#[derive(Clone)]
struct Simili {
    interpreter: Interpreter,
    calls: String,
    last: Option<(Rule, Statement)>,
    events: Vec<Event>,
}

impl Process for Simili {
    type End = Outcome;

    fn advance(&mut self, fuel: u64) -> Progress<Outcome> {
        let Simili { interpreter, events, .. } = self;
        let Progress { steps, end } = interpreter.advance(fuel);
        let printed = std::mem::take(&mut interpreter.streams.printed);
        events.extend((!printed.is_empty()).then(|| Event::wrote("main".into(), printed)));
        let end = end.map(|end| match end {
            Ok(()) => interpreter.result.clone().map_or(Outcome::Finished, Outcome::Value),
            Err(Fault::Limit(limit)) => Outcome::Limit(limit),
            Err(fault) => Outcome::Error(Failure::new(fault.code(), interpreter.diagnose(&fault))),
        });
        Progress { steps, end }
    }

    fn uncounted_bytes(&self) -> usize {
        self.interpreter.uncounted_bytes()
    }
}

impl Engine for Simili {
    fn about(&self) -> About {
        About {
            engine: "simili",
            unit: Unit::Step,
            time: "run".into(),
            is_threaded: false,
            prints_result: true,
            syntax: Default::default(),
        }
    }

    fn fork(&self) -> Box<dyn Engine> {
        Box::new(self.clone())
    }

    fn step(&mut self, watch: Watch) -> (Option<Taken>, Option<Outcome>) {
        let Progress { steps, end } = self.advance(1);
        let rule = self.interpreter.last_rule().filter(|_| steps > 0).map(|rule| Rule::new(rule.name()));
        self.last = rule
            .filter(|&rule| watch.wanted.has(rule))
            .and_then(|rule| Some((rule, self.interpreter.last_statement()?)));
        // Asking for no further step ends a call, and prints its value.
        (rule.map(Taken::from), end.or_else(|| self.advance(0).end))
    }

    fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    fn look(&self, at_step: bool, look: &Look, _: Account) -> std::result::Result<StepView, Limit> {
        let mut view = StepView::default();
        let Some((rule, it)) = self.last.clone().filter(|_| at_step) else {
            view.tell(look, || json!({"term": self.calls}));
            return Ok(StepView { title: "start".into(), place: Some(self.calls.clone()), ..view });
        };
        let Statement { method, line, depth, text, effect } = it;
        view.tell(look, || json!({"term": text, "effect": effect, "method": method, "line": line, "depth": depth}));
        Ok(StepView {
            rule: Some(rule),
            title: rule.name().into(),
            place: Some(format!("{method}, line {line}")),
            entry: look.reason.then(|| calculi::rule(rule.name(), "", Some("simili"))).flatten(),
            changes: vec![Change::of_text(Some(text), effect)],
            listings: if look.surroundings { self.state(true) } else { Vec::new() },
            ..view
        })
    }

    fn state(&self, at_step: bool) -> Vec<Listing> {
        self.interpreter.listings(at_step)
    }

    fn awaits_input(&mut self) -> bool {
        self.interpreter.awaits_input()
    }
}
