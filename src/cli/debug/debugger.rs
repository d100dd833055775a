//! What each key does.

use super::prompt::{Prompt, Question};
use super::timeline::{Goal, Moment, Setup, Stop, Timeline};
use crate::engine::Strategy;
use crate::render::RuleFilter;
use crate::run::Outcome;
use crate::strategy;
use crate::syntax::{Change, Diagnostic, Result, Source, Span, Update, counted, parse};
use ratatui::crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// A search that finds nothing pauses after this many rows, since the run may be endless.
const PATIENCE: u64 = 1_000_000;
/// How long to run before looking at the keyboard again.
const SLICE: Duration = Duration::from_millis(50);

pub(super) struct Debugger {
    pub title: String,
    pub setup: Setup,
    pub colour: bool,
    pub prompt: Option<Prompt>,
    /// An answer to the last key.
    pub message: Option<String>,
    pub shows_help: bool,
    pub shows_state: bool,
    pub scroll: Scroll,
    pub is_done: bool,
    strategy: &'static dyn Strategy,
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
    pub fn new(title: String, setup: Setup, strategy: &'static dyn Strategy, colour: bool) -> Debugger {
        let (timeline, until) = (Timeline::new(&setup, &[strategy]), setup.view.until.clone());
        let (prompt, message, scroll, job, suspended, typed_ahead, answers) = Default::default();
        let (shows_help, shows_state, is_done) = (false, true, false);
        let mut debugger = Debugger {
            title,
            setup,
            colour,
            prompt,
            message,
            shows_help,
            shows_state,
            scroll,
            strategy,
            timeline,
            job,
            suspended,
            typed_ahead,
            answers,
            is_done,
        };
        if crate::calculi::all().iter().flat_map(|calculus| &calculus.rules).any(|rule| until.has(&rule.name)) {
            debugger.go(Goal::Rule(until));
        }
        debugger
    }

    pub fn now(&self) -> &Moment {
        &self.timeline.now
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    /// Runs for a moment, if there is anything to do, and says whether there was.
    pub fn work(&mut self) -> bool {
        let (started, was_busy) = (Instant::now(), self.is_busy());
        while let Some(job) = self.job.as_ref().filter(|_| started.elapsed() < SLICE) {
            match self.timeline.approach(&job.goal, &self.setup) {
                Some(stop) => self.arrive(stop),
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
        self.scroll.lines = 0;
    }

    fn go_and_ask(&mut self, row: u64, question: Option<Question>) {
        self.go(Goal::Row(row));
        self.job.iter_mut().for_each(|job| job.question = question);
    }

    fn stop_here(&mut self, message: impl Into<String>) {
        self.message = Some(message.into());
        self.go(Goal::Row(self.now().row));
    }

    fn arrive(&mut self, stop: Stop) {
        let Some(Job { goal, question, .. }) = self.job.take() else { return };
        // A replay need not meet the memory limit again, so it is noted now.
        let limit = self.now().lanes.iter().find_map(|lane| match lane.report()?.outcome {
            Outcome::Limit(limit) => Some(limit),
            _ => None,
        });
        match (stop, goal) {
            (Stop::Ended, _) if let Some(limit) = limit => self.stop_here(limit.to_string()),
            (Stop::Reached, Goal::Row(_)) => self.prompt = question.map(Prompt::new),
            (Stop::Reached, _) | (Stop::Ended, Goal::End | Goal::Level(_)) => self.go_and_ask(self.now().row, question),
            (Stop::NeedsInput, goal) => {
                self.suspended = Some(goal);
                self.go_and_ask(self.now().row, Some(Question::Input));
            }
            (Stop::Ended, Goal::Rule(_)) => self.stop_here("the run ended with no such step"),
            (Stop::Ended, Goal::Update) => self.stop_here("the run ended with no `update` to take one"),
            (Stop::Ended, Goal::Row(_) | Goal::Shown) => self.stop_here("this is the end of the run"),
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
            Char('u') if self.has_just_updated() && self.now().at_update().is_none() => {
                self.go_and_ask(row - 1, Some(Question::Update))
            }
            Char('u') => self.go(Goal::Update),
            Char('s') => self.switch(Some(strategy::ALL[(self.strategy_index() + 1) % strategy::ALL.len()])),
            Char(digit @ '1'..='3') => self.switch(Some(strategy::ALL[digit as usize - '1' as usize])),
            Char('a') => self.switch((self.now().lanes.len() > 1).then_some(self.strategy)),
            Char('t') => self.setup.view.tidy ^= true,
            Char('i') => self.shows_state ^= true,
            Up | Char('k') => self.scroll.lines -= 1,
            Down | Char('j') => self.scroll.lines += 1,
            Tab => self.scroll = Scroll { pane: Some(self.scroll.pane.map_or(0, |pane| pane + 1)), lines: 0 },
            Char('?') | F(1) => (self.shows_help, self.scroll) = (true, Scroll::default()),
            Char('q') => self.is_done = true,
            _ => {}
        }
    }

    fn has_just_updated(&self) -> bool {
        self.now().lanes.iter().filter_map(|lane| lane.step.as_ref()).any(|step| step.rule.0.starts_with("update"))
    }

    fn strategy_index(&self) -> usize {
        strategy::ALL.iter().position(|each| each.name() == self.strategy.name()).unwrap_or(0)
    }

    /// Shows one strategy, or all, from about the same place in the run.
    fn switch(&mut self, strategy: Option<&'static dyn Strategy>) {
        let level = self.now().lanes.iter().map(|lane| lane.shared_steps).max().unwrap_or(0);
        let goal = if self.now().is_over() && self.now().row > 0 { Goal::End } else { Goal::Level(level) };
        self.strategy = strategy.unwrap_or(self.strategy);
        self.restart(strategy.is_none(), goal);
    }

    fn restart(&mut self, all: bool, goal: Goal) {
        let one = [self.strategy];
        self.timeline = Timeline::new(&self.setup, if all { &strategy::ALL } else { &one });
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
                self.go(Goal::Rule(RuleFilter::new(&names)?))
            }
            Question::Update => self.offer(parse::update(&Source::new("update", &text)?)?),
            Question::Input => self.resume(Some(text)),
        }
        Ok(())
    }

    /// Puts an update in place of the one that is next, under every strategy, and takes the step.
    fn offer(&mut self, update: Update) {
        let Some(place) = self.now().at_update().map(|lane| lane.next_update) else { return };
        let updates = &mut self.setup.program.updates;
        updates.resize(updates.len().max(place + 1), Update { change: Change::Skip, span: Span::default() });
        updates[place] = update;
        self.restart(self.now().lanes.len() > 1, Goal::Row(self.now().row + 1));
    }

    fn resume(&mut self, line: Option<String>) {
        self.setup.keyboard.iter().for_each(|keyboard| keyboard.enter(line.clone()));
        self.suspended.take().into_iter().for_each(|goal| self.go(goal));
    }
}

fn is_control(key: &KeyEvent, letter: char) -> bool {
    key.code == KeyCode::Char(letter) && key.modifiers == KeyModifiers::CONTROL
}
