//! `run` and `step` on the compiled machine.

use super::options::{Engine, Format, PageFormat, Scheduling, Shared};
use super::progress::Progress;
use super::{Done, Terminal, ports, run, step};
use crate::calculi;
use crate::engine::runner::{Runner, Stop};
use crate::extension::Event;
use crate::machine::{Collect, Compiled, Machine, State, Statistics};
use crate::program::Program;
use crate::render::{Paint, json, text};
use crate::run::{Outcome, Report, unused_updates};
use crate::syntax::{Diagnostic, Result, counted};
use serde_json::{Value, json};

/// `auto` leaves to the stepper whatever counts or chooses its steps: a step limit, JSON's `steps`, and `--path`.
pub(super) fn is_chosen(args: &run::Args, program: &Program) -> Result<bool> {
    Ok(match args.engine {
        Engine::Auto => {
            let counts_steps = args.shared.max_steps.is_some() || args.format == Format::Json;
            !counts_steps
                && stepper_flag(&args.scheduling, &args.ports).is_none()
                && Compiled::is_possible(program, args.shared.strategy(program))
        }
        engine => engine == Engine::Machine,
    })
}

fn stepper_flag(scheduling: &Scheduling, ports: &ports::Flags) -> Option<&'static str> {
    scheduling.path.as_ref().map(|_| "--path").or((!ports.is_empty()).then_some("--send or --receive"))
}

/// A machine under the runner's limits.
struct Session {
    machine: Machine,
    runner: Runner,
    /// The output so far, if it goes into JSON.
    printed: Vec<Event>,
}

impl Session {
    fn start(
        program: &Program,
        shared: &Shared,
        steps: Option<u64>,
        collect: Collect,
        refused: Option<&str>,
    ) -> Result<Session> {
        let compiled = Compiled::new(program, shared.strategy(program))?;
        if let Some(flag) = refused {
            return Err(Diagnostic::usage(format!("{flag} needs the stepper, so it cannot go with --engine machine")));
        }
        let options = shared.options(steps);
        let machine = Machine::new(compiled, &options, collect);
        Ok(Session { machine, runner: Runner::new(options.limits), printed: Vec::new() })
    }

    /// Executes some instructions, at most `most`, and gives the outcome once there are no more.
    fn advance(&mut self, most: u64) -> Option<Outcome> {
        let outcome = match self.runner.advance(&mut self.machine, most)? {
            Stop::Ended(outcome) => outcome,
            Stop::Limit(limit) => Outcome::Limit(limit),
        };
        if let Outcome::Value(_) = outcome {
            self.machine.events.extend(unused_updates(&self.machine.updates).map(Event::Warning));
        }
        Some(outcome)
    }

    /// Passes on what has happened. Without `show`, printed lines are kept for the report.
    fn deliver(&mut self, terminal: &mut Terminal, show: Option<fn(&mut Terminal, &str) -> Done>) -> Done {
        for event in self.machine.events.drain(..) {
            match (&event, show) {
                (Event::Printed { text, .. }, Some(show)) => show(terminal, text)?,
                (Event::Warning(warning), _) => terminal.report(warning),
                _ => self.printed.push(event),
            }
        }
        terminal.flush()
    }

    fn report(&self, outcome: Outcome) -> Report {
        Report::new(outcome, self.runner.steps(), &self.printed)
    }

    /// Here `steps` counts instructions, so the object says which engine ran.
    fn closing_object(&self, report: &Report) -> String {
        let mut object = json::end(report);
        object["engine"] = "machine".into();
        json::line(&object)
    }

    fn remark_statistics(&self, terminal: &mut Terminal) {
        let Statistics { instructions, allocated_bytes, collections, copied_bytes, most_live_bytes } =
            self.machine.statistics();
        let (instructions, allocated) = (counted(instructions, "instruction"), counted(allocated_bytes, "byte"));
        let mut line =
            format!("machine: {instructions}, {allocated} allocated, {}", counted(collections, "collection"));
        if collections > 0 {
            line += &format!(
                " ({} copied, at most {} live)",
                counted(copied_bytes, "byte"),
                counted(most_live_bytes, "byte")
            );
        }
        terminal.remark(&line);
    }
}

pub(super) fn run(args: &run::Args, program: &Program, terminal: &mut Terminal) -> Done {
    let mut session =
        Session::start(program, &args.shared, None, Collect::WhenFull, stepper_flag(&args.scheduling, &args.ports))?;
    let show: fn(&mut Terminal, &str) -> Done = |terminal, line| terminal.write_program_output(&format!("{line}\n"));
    let mut progress = Progress::new();
    let report = loop {
        let outcome = session.advance(u64::MAX);
        if !session.machine.events.is_empty() {
            progress.clear();
            session.deliver(terminal, (args.format == Format::Text).then_some(show))?;
        }
        match outcome {
            Some(outcome) => break session.report(outcome),
            None => progress.tick(session.runner.steps(), "instruction"),
        }
    };
    progress.clear();
    let done = match args.format {
        Format::Text => run::finish(&report, args.format, terminal),
        Format::Json => terminal.write(&session.closing_object(&report)).and_then(|()| run::status(&report.outcome)),
    };
    if args.stats {
        session.remark_statistics(terminal);
    }
    done
}

pub(super) fn step(args: &step::Args, program: &Program, terminal: &mut Terminal) -> Done {
    let view = args.view.view()?;
    let mut rules = calculi::all().iter().flat_map(|calculus| &calculus.rules);
    let filters = rules.any(|rule| view.hide.has(&rule.name) || view.until.has(&rule.name));
    let about_terms = [
        (args.diff, "--diff"),
        (args.explain, "--explain"),
        (filters || view.tidy, "--hide, --until or --tidy"),
        (matches!(args.format, PageFormat::Html | PageFormat::Latex), "a page in HTML or LaTeX"),
    ];
    let refused = about_terms.into_iter().find_map(|(given, flag)| given.then_some(flag));
    let refused = refused.or(stepper_flag(&args.scheduling, &args.ports));
    let collect = if args.gc { Collect::AtEveryAllocation } else { Collect::WhenFull };
    let mut session = Session::start(program, &args.shared, Some(step::DEFAULT_STEPS), collect, refused)?;
    let as_json = args.format == PageFormat::Json;
    let show: fn(&mut Terminal, &str) -> Done = |terminal, line| terminal.write(&text::output(terminal.paint, line));
    let render = |paint, number, before: Option<&State>, after: &State| match as_json {
        true => json::line(&step_object(number, before, after)),
        false => step_text(paint, number, before, after),
    };
    let mut state = session.machine.state();
    terminal.write(&render(terminal.paint, 0, None, &state))?;
    let report = loop {
        terminal.flush()?;
        let (number, outcome) = (session.runner.steps() + 1, session.advance(1));
        if session.runner.steps() == number {
            let before = std::mem::replace(&mut state, session.machine.state());
            terminal.write(&render(terminal.paint, number, Some(&before), &state))?;
        }
        session.deliver(terminal, (!as_json).then_some(show))?;
        if let Some(outcome) = outcome {
            break session.report(outcome);
        }
    };
    terminal.write(&if as_json { session.closing_object(&report) } else { text::end(terminal.paint, &report) })?;
    if args.stats {
        session.remark_statistics(terminal);
    }
    run::status(&report.outcome)
}

/// The instruction that was next in the state before, and the state after it.
fn step_text(paint: Paint, number: u64, before: Option<&State>, after: &State) -> String {
    let heading = before.map(|State { instruction, routine, address, .. }| {
        text::heading(paint, number, instruction, &format!("at {address}, in {routine}"))
    });
    let registers: Vec<String> = after.registers.iter().map(|(name, contents)| format!("{name}={contents}")).collect();
    let facts = [
        Some(format!("frame at {}", after.base)),
        Some(format!("heap {}", counted(after.heap_bytes as u64, "byte"))),
        (after.handlers > 0).then(|| counted(after.handlers as u64, "handler")),
        before.filter(|before| before.collections < after.collections).map(|_| "collected".to_owned()),
    ];
    let facts =
        paint.styled(Paint::FAINT, &format!("({})", facts.into_iter().flatten().collect::<Vec<_>>().join(", ")));
    format!("{}    {}  {facts}\n", heading.unwrap_or_default(), registers.join("  "))
}

fn step_object(number: u64, before: Option<&State>, after: &State) -> Value {
    let mut object = json!({"step": number});
    if let Some(State { address, routine, instruction, .. }) = before {
        object["address"] = (*address).into();
        (object["routine"], object["instruction"]) = (routine.as_str().into(), instruction.as_str().into());
    }
    let registers = after.registers.iter().map(|(name, contents)| (name.clone(), contents.as_str().into()));
    object["state"] = json!({
        "next": after.address,
        "registers": Value::Object(registers.collect()),
        "frame": after.base,
        "handlers": after.handlers,
        "heap": after.heap_bytes,
        "collections": after.collections,
    });
    object
}
