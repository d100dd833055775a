//! What each key does.

use super::panes::Manner;
use super::prompt::{Prompt, Question};
use crate::cli::engines::{Driving, Engine, Subject};
use crate::dialect::Dialect;
use crate::engine::Strategy;
use crate::run::{Filter, Options, RuleFilter};
use crate::session::timeline::{Arrival, Goal, Moment, Timeline};
use crate::syntax::{Diagnostic, Result, counted};
use ratatui::crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::{Duration, Instant};

/// A search that finds nothing pauses after this many rows, since the run may be endless.
const PATIENCE: u64 = 1_000_000;
/// How long to run before looking at the keyboard again.
const SLICE: Duration = Duration::from_millis(50);

/// The lines that have been typed for the program, and that it has yet to read. A `None` ends the input.
pub(super) type Keyboard = Rc<RefCell<VecDeque<Option<String>>>>;

/// All that decides the runs, and what is shown of them.
pub(super) struct Setup {
    pub subject: Subject,
    pub driving: Driving,
    pub dialect: Dialect,
    pub options: Options,
    /// Unless input is piped in.
    pub keyboard: Option<Keyboard>,
    pub filter: Filter,
    pub manner: Manner,
}

impl Setup {
    /// With `all`, a run for each strategy.
    fn timeline(&self, all: bool) -> Result<Timeline> {
        let under = |strategy: &Rc<dyn Strategy>| match &self.subject {
            Subject::Calculus(program, _) => {
                Subject::Calculus(program.clone(), strategy.clone()).start(&self.driving, &self.options)
            }
            other => other.start(&self.driving, &self.options),
        };
        let runs: Result<Vec<_>> = match all {
            true => self.dialect.strategies.iter().map(under).collect(),
            false => self.subject.start(&self.driving, &self.options).map(|run| vec![run]),
        };
        let mut timeline = Timeline::new(runs?);
        (timeline.hidden, timeline.asks_for_input) = (self.filter.without_until(), self.keyboard.is_some());
        Ok(timeline)
    }

    /// Only the stepper has strategies, and takes an update as it runs.
    pub fn strategy(&self) -> Option<&Rc<dyn Strategy>> {
        match &self.subject {
            Subject::Calculus(_, strategy) if self.driving.engine != Engine::Machine => Some(strategy),
            _ => None,
        }
    }
}

pub(super) struct Debugger {
    pub title: String,
    pub setup: Setup,
    pub colour: bool,
    pub prompt: Option<Prompt>,
    /// An answer to the last key.
    pub message: Option<String>,
    pub shows_help: bool,
    pub shows_code: bool,
    /// Whether the user wants the state shown, once they have said.
    wants_state: Option<bool>,
    /// The screen has room for the state beside the terms.
    pub is_wide: bool,
    pub scroll: Scroll,
    pub is_done: bool,
    timeline: Timeline,
    job: Option<Job>,
    /// The goal that is waiting for a line of input.
    suspended: Option<Goal>,
    /// Keys that came while a job ran.
    typed_ahead: VecDeque<Event>,
    answers: Vec<(Question, String)>,
}

/// The pane that the arrows scroll, if only one, and how far from where it would be.
#[derive(Default)]
pub(super) struct Scroll {
    pub pane: Option<usize>,
    pub lines: isize,
}

struct Job {
    goal: Goal,
    pause_at: u64,
    /// What to ask on arriving.
    question: Option<Question>,
}

impl Debugger {
    pub fn new(title: String, setup: Setup, colour: bool) -> Result<Debugger> {
        let (timeline, until) = (setup.timeline(false)?, setup.filter.until.clone());
        let (prompt, message, scroll, job, suspended, typed_ahead, answers) = Default::default();
        let (shows_help, shows_code, wants_state, is_wide, is_done) = Default::default();
        let mut debugger = Debugger {
            title,
            setup,
            colour,
            prompt,
            message,
            shows_help,
            shows_code,
            wants_state,
            is_wide,
            scroll,
            timeline,
            job,
            suspended,
            typed_ahead,
            answers,
            is_done,
        };
        if !until.is_empty() {
            debugger.go(Goal::Rule(until));
        }
        Ok(debugger)
    }

    pub fn now(&self) -> &Moment {
        &self.timeline.now
    }

    /// An engine that has no terms has room to spare.
    pub fn shows_state(&self) -> bool {
        self.wants_state.unwrap_or(self.is_wide || self.setup.strategy().is_none())
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    /// Runs for a moment, if there is anything to do, and says whether there was.
    pub fn work(&mut self) -> bool {
        let (started, was_busy) = (Instant::now(), self.is_busy());
        while let Some(job) = self.job.as_ref().filter(|_| started.elapsed() < SLICE) {
            match self.timeline.approach(&job.goal) {
                Some(arrival) => self.arrive(arrival),
                None if self.timeline.now.row >= job.pause_at => {
                    self.stop_here(format!("paused after {}: the run may be endless", counted(PATIENCE, "step")));
                }
                None => {}
            }
            while let Some(event) = self.typed_ahead.pop_front_if(|_| self.job.is_none()) {
                self.act(event);
            }
        }
        was_busy
    }

    fn go(&mut self, goal: Goal) {
        self.timeline.aim(&goal);
        let is_search = !matches!(goal, Goal::Row(_) | Goal::Level(_));
        let question = matches!(goal, Goal::Update).then_some(Question::Update);
        self.job = Some(Job { goal, pause_at: if is_search { self.now().row + PATIENCE } else { u64::MAX }, question });
        (self.scroll.lines, self.shows_code) = (0, false);
    }

    fn go_and_ask(&mut self, row: u64, question: Option<Question>) {
        self.go(Goal::Row(row));
        self.job.iter_mut().for_each(|job| job.question = question);
    }

    fn stop_here(&mut self, message: impl Into<String>) {
        self.message = Some(message.into());
        self.go(Goal::Row(self.now().row));
    }

    fn arrive(&mut self, arrival: Arrival) {
        let Some(Job { goal, question, .. }) = self.job.take() else { return };
        // A replay need not meet the memory limit again, so it is noted now.
        let limit = self.now().limit();
        match (arrival, goal) {
            (Arrival::Ended, _) if let Some(limit) = limit => self.stop_here(limit.for_command_line()),
            (Arrival::Reached, Goal::Row(_)) => self.prompt = question.map(Prompt::new),
            (Arrival::Reached, _) | (Arrival::Ended, Goal::End | Goal::Level(_)) => {
                self.go_and_ask(self.now().row, question)
            }
            (Arrival::NeedsInput, goal) => {
                self.suspended = Some(goal);
                self.go_and_ask(self.now().row, Some(Question::Input));
            }
            (Arrival::Ended, Goal::Rule(_)) => self.stop_here("the run ended with no such step"),
            (Arrival::Ended, Goal::Update) => self.stop_here("the run ended with no `update` to take one"),
            (Arrival::Ended, Goal::Row(_) | Goal::Shown) => self.stop_here("this is the end of the run"),
        }
    }

    pub fn handle(&mut self, event: Event) {
        match &event {
            Event::Key(key) if key.kind == KeyEventKind::Release => {}
            Event::Key(key) if self.is_busy() && (key.code == KeyCode::Esc || is_control(key, 'c')) => {
                self.typed_ahead.clear();
                self.stop_here("stopped");
            }
            Event::Key(key) if self.is_busy() && self.typed_ahead.is_empty() && key.code == KeyCode::Char('q') => {
                self.is_done = true
            }
            Event::Key(_) | Event::Paste(_) if self.is_busy() => self.typed_ahead.push_back(event),
            Event::Key(_) | Event::Paste(_) => {
                self.act(event);
                self.work();
            }
            _ => {}
        }
    }

    fn act(&mut self, event: Event) {
        self.message = None;
        match (event, self.prompt.take()) {
            (Event::Key(key), Some(prompt)) => self.type_key(key, prompt),
            (Event::Paste(text), Some(prompt)) => {
                self.prompt = Some(Prompt { before: prompt.before + &text, ..prompt })
            }
            (Event::Key(key), None) if is_control(&key, 'c') || is_control(&key, 'd') => self.is_done = true,
            (Event::Key(key), None) if self.shows_help && !matches!(key.code, KeyCode::Up | KeyCode::Down) => {
                (self.shows_help, self.scroll) = Default::default()
            }
            (Event::Key(key), None) if key.modifiers != KeyModifiers::CONTROL => self.command(key.code),
            _ => {}
        }
    }

    fn command(&mut self, key: KeyCode) {
        use KeyCode::*;
        let row = self.now().row;
        match key {
            Right | Enter | PageDown | Char(' ' | 'l' | 'n') => self.go(Goal::Shown),
            Left | Backspace | PageUp | Char('h' | 'b' | 'p') if row > 0 => self.go(Goal::Row(self.now().shown_before)),
            Left | Backspace | PageUp | Char('h' | 'b' | 'p') => {
                self.message = Some("this is the start of the run".into())
            }
            Home | Char('0') => self.go(Goal::Row(0)),
            End | Char('e') => self.go(Goal::End),
            Char('g') => self.prompt = Some(Prompt::new(Question::Step)),
            Char('r') => self.prompt = Some(Prompt::new(Question::Rule)),
            Char('u' | 's' | 'a' | '1'..='9') if self.setup.strategy().is_none() => {
                self.message = Some("only the stepper has strategies, and takes an update that is typed".into())
            }
            Char('u') if self.has_just_updated() && self.now().at_update().is_none() => {
                self.go_and_ask(row - 1, Some(Question::Update))
            }
            Char('u') => self.go(Goal::Update),
            Char('s') => self.switch(Some((self.strategy_index() + 1) % self.setup.dialect.strategies.len())),
            Char(digit @ '1'..='9') => self.switch(Some(digit as usize - '1' as usize)),
            Char('a') => self.switch((self.now().lanes.len() > 1).then_some(self.strategy_index())),
            Char('t') => self.setup.manner.tidy ^= true,
            Char('f') => self.setup.manner.full ^= true,
            Char('c') => (self.shows_code, self.scroll) = (!self.shows_code, Scroll::default()),
            Char('i') => self.wants_state = Some(!self.shows_state()),
            Up | Char('k') => self.scroll.lines -= 1,
            Down | Char('j') => self.scroll.lines += 1,
            Tab => self.scroll = Scroll { pane: Some(self.scroll.pane.map_or(0, |pane| pane + 1)), lines: 0 },
            Char('?') | F(1) => (self.shows_help, self.scroll) = (true, Scroll::default()),
            Char('q') => self.is_done = true,
            _ => {}
        }
    }

    fn has_just_updated(&self) -> bool {
        self.now().lanes.iter().filter_map(|lane| lane.rule).any(|rule| rule.is_update())
    }

    fn strategy_index(&self) -> usize {
        let own = self.setup.strategy().map(|strategy| strategy.name());
        self.setup.dialect.names().into_iter().position(|name| Some(name) == own).unwrap_or(0)
    }

    /// Shows the strategy with this number, or all, from about the same place in the run.
    fn switch(&mut self, number: Option<usize>) {
        let level = self.now().lanes.iter().map(|lane| lane.shared_steps).max().unwrap_or(0);
        let goal = if self.now().is_over() && self.now().row > 0 { Goal::End } else { Goal::Level(level) };
        if let (Some(number), Subject::Calculus(_, strategy)) = (number, &mut self.setup.subject) {
            let Some(chosen) = self.setup.dialect.strategies.get(number) else { return };
            *strategy = chosen.clone();
        }
        self.restart(number.is_none(), goal);
    }

    fn restart(&mut self, all: bool, goal: Goal) {
        match self.setup.timeline(all) {
            Ok(timeline) => self.timeline = timeline,
            Err(error) => self.message = Some(error.message().to_owned()),
        }
        self.go(goal);
    }

    fn type_key(&mut self, key: KeyEvent, mut prompt: Prompt) {
        let question = prompt.question;
        match key.code {
            _ if key.code == KeyCode::Esc || is_control(&key, 'c') => {}
            _ if question == Question::Input && is_control(&key, 'd') => self.resume(None),
            KeyCode::Enter if question != Question::Input && prompt.text().trim().is_empty() => {}
            KeyCode::Enter => {
                self.answers.push((question, prompt.text()));
                if let Err(error) = self.answer(question, prompt.text()) {
                    (self.message, self.prompt) = (Some(error.message().to_owned()), Some(prompt));
                }
            }
            _ => {
                let last = self.answers.iter().rev().find(|(asked, _)| *asked == question);
                prompt.edit(key, last.map(|(_, answer)| answer.as_str()));
                self.prompt = Some(prompt);
            }
        }
    }

    fn answer(&mut self, question: Question, text: String) -> Result<()> {
        match question {
            Question::Step => {
                let row = text.trim().replace([',', '_'], "").parse::<u64>();
                self.go(Goal::Row(row.map_err(|_| Diagnostic::usage(format!("`{text}` is not a step's number")))?))
            }
            Question::Rule => {
                let names: Vec<String> = text.replace(',', " ").split_whitespace().map(str::to_owned).collect();
                self.go(Goal::Rule(RuleFilter::new(&names, &self.setup.dialect.forms().words())?))
            }
            Question::Update => self.offer(&text)?,
            Question::Input => self.resume(Some(text)),
        }
        Ok(())
    }

    /// Puts an update in place of the one that is next, under every strategy, and takes the step.
    fn offer(&mut self, update: &str) -> Result<()> {
        let Some(place) = self.now().at_update().map(|lane| lane.next_update) else { return Ok(()) };
        let Subject::Calculus(program, _) = &mut self.setup.subject else { return Ok(()) };
        **program = program.with_update(place, update)?;
        self.restart(self.now().lanes.len() > 1, Goal::Row(self.now().row + 1));
        Ok(())
    }

    fn resume(&mut self, line: Option<String>) {
        self.setup.keyboard.iter().for_each(|keyboard| keyboard.borrow_mut().push_back(line.clone()));
        self.suspended.take().into_iter().for_each(|goal| self.go(goal));
    }
}

fn is_control(key: &KeyEvent, letter: char) -> bool {
    key.code == KeyCode::Char(letter) && key.modifiers == KeyModifiers::CONTROL
}
