//! `calc step` on a `.sim` file.
//!
//! ```text
//! 4 builtin  Power.raise, line 21
//!     rest <- rest.div[2]
//!   → rest = 6
//! ```

use super::{as_text, check_runnable, conclude, report, start};
use crate::calculi;
use crate::cli::options::PageFormat;
use crate::cli::progress::Progress;
use crate::cli::step::{Args, DEFAULT_STEPS};
use crate::cli::{Done, Exit, Terminal, page};
use crate::engine::Rule;
use crate::engine::runner::Runner;
use crate::render::deck::{Card, Change, Deck, Ending, Marked};
use crate::render::{Paint, View, html, json, latex, text};
use crate::run::Report;
use crate::simili::interpreter::Account;
use crate::syntax::printable;
use serde_json::json;

/// A trace being written, in one of the formats.
struct Writer<'a> {
    args: &'a Args,
    terminal: &'a mut Terminal,
    /// For a page or for LaTeX, which are written whole at the end.
    deck: Option<Deck>,
    /// The hidden steps not yet mentioned.
    hidden: u64,
}

pub(in crate::cli) fn step(args: &Args, terminal: &mut Terminal) -> Done {
    let (view, program) = (args.view.view()?, args.simili.load(&args.input, &args.shared, terminal)?);
    check_runnable(&program, args.engine, &args.ports)?;
    let mut writer = Writer::start(args, terminal)?;
    let (mut interpreter, mut runner) = (start(&program), Runner::new(args.shared.limits(Some(DEFAULT_STEPS))));
    let (mut progress, mut is_past_until) = (Progress::new(), false);
    // Asking for no step in between ends a call and prints its value, before the next call's first step.
    let mut fuel = 0;
    let stop = loop {
        writer.terminal.flush()?;
        let (before, stop) = (runner.steps(), runner.advance(&mut interpreter, fuel));
        match interpreter.last_rule().filter(|_| runner.steps() > before).map(|rule| rule.name()) {
            Some(rule) if is_past_until || view.hide.has(rule) && !view.until.has(rule) || writer.is_full() => {
                writer.hidden += 1;
                progress.tick(runner.steps(), "step");
            }
            Some(rule) => {
                is_past_until = view.until.has(rule);
                progress.clear();
                interpreter.account().into_iter().try_for_each(|account| writer.step(runner.steps(), account))?;
            }
            None => {}
        }
        // In JSON, all the output goes in the last object.
        if args.format != PageFormat::Json && !interpreter.streams.printed.is_empty() {
            progress.clear();
            writer.output(runner.steps(), &as_text(&std::mem::take(&mut interpreter.streams.printed)))?;
        }
        match stop {
            Some(stop) => break stop,
            None => fuel = 1 - fuel,
        }
    };
    progress.clear();
    let report = report(stop, &runner, &interpreter, &interpreter.streams.printed);
    writer.end(&report)?;
    conclude(&report, args.stats, terminal)
}

impl<'a> Writer<'a> {
    fn start(args: &'a Args, terminal: &'a mut Terminal) -> Result<Self, Exit> {
        let (calls, mut deck) = (args.simili.calls.join(" "), None);
        match args.format {
            PageFormat::Text => terminal.write(&text::heading(terminal.paint, 0, "start", &calls))?,
            PageFormat::Json => terminal.write(&json::line(&json!({"step": 0, "term": calls})))?,
            PageFormat::Html | PageFormat::Latex => {
                let room = if args.format == PageFormat::Html { html::ROOM } else { latex::ROOM };
                let deck = deck.insert(Deck::new(page::title(&args.input), false, View::default(), room));
                // A column is headed by a time, and Simili has only the one.
                deck.add_column("run", Vec::new());
                deck.columns[0].start.push(("main".into(), Marked::text(calls)));
            }
        }
        Ok(Writer { args, terminal, deck, hidden: 0 })
    }

    fn is_full(&self) -> bool {
        self.deck.as_ref().is_some_and(Deck::is_full)
    }

    fn step(&mut self, number: u64, account: Account) -> Done {
        let Account { rule, method, line, depth, statement, effect } = account;
        let (rule, place) = (rule.name(), format!("{method}, line {line}"));
        if let Some(deck) = &mut self.deck {
            // LaTeX chains each step to the next one's statement, so there the effect is a note.
            let notes = if self.args.format == PageFormat::Latex { vec![effect.clone()] } else { Vec::new() };
            let change = Change { thread: "main".into(), before: Marked::text(statement), after: Marked::text(effect) };
            deck.add_card(Card {
                number,
                rule: Rule(rule),
                reason: format!("in {place}"),
                label: Some(place),
                changes: vec![change],
                cells: Vec::new(),
                notes,
                entry: calculi::rule(rule, "", Some("simili")),
            });
            return Ok(());
        }
        if self.args.format == PageFormat::Json {
            return self.terminal.write(&json::line(&json!({
                "step": number, "rule": rule, "thread": "main", "term": statement,
                "effect": effect, "method": method, "line": line, "depth": depth,
            })));
        }
        let paint = self.terminal.paint;
        let mut lines = text::heading(paint, number, rule, &place);
        if !self.args.diff {
            lines += &format!("    {}\n", printable(&statement));
        }
        lines += &format!("  → {}\n", paint.styled(Paint::STRONG, &effect));
        if self.args.explain {
            lines += &text::explanation(paint, rule, "", Some("simili"));
        }
        self.write_text(&lines)
    }

    fn output(&mut self, step: u64, printed: &str) -> Done {
        let printed = printed.strip_suffix('\n').unwrap_or(printed);
        match &mut self.deck {
            Some(deck) => deck.columns[0].print(step, printed),
            None => self.write_text(&text::output(self.terminal.paint, printed))?,
        }
        Ok(())
    }

    fn end(mut self, report: &Report) -> Done {
        match self.deck.take() {
            Some(mut deck) => {
                deck.columns[0].ending = Ending::of(report);
                page::write(&deck, self.args.format, &self.args.page, self.args.explain, self.terminal)
            }
            None if self.args.format == PageFormat::Json => self.terminal.write(&json::line(&json::end(report))),
            None => self.write_text(&text::end(self.terminal.paint, report)),
        }
    }

    fn write_text(&mut self, lines: &str) -> Done {
        self.terminal.write(&(text::hidden(self.terminal.paint, std::mem::take(&mut self.hidden)) + lines))
    }
}
