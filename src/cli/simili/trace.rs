//! `calc step` on a `.sim` file.
//!
//! ```text
//! 4 builtin  Math.power, line 9
//!     half <- n.div[2]
//!   → half = 2
//! ```

use super::{as_text, check_runnable, conclude, report, start};
use crate::cli::options::PageFormat;
use crate::cli::progress::Progress;
use crate::cli::step::{Args, DEFAULT_STEPS};
use crate::cli::{Done, Terminal};
use crate::engine::runner::Runner;
use crate::render::{Paint, json, text};
use crate::simili::interpreter::Account;
use crate::syntax::{Diagnostic, printable};
use serde_json::json;

pub(in crate::cli) fn step(args: &Args, terminal: &mut Terminal) -> Done {
    let (view, program) = (args.view.view()?, args.simili.load(&args.input, &args.shared, terminal)?);
    check_runnable(&program, args.engine, &args.ports)?;
    let as_json = match args.format {
        PageFormat::Html | PageFormat::Latex => {
            return Err(Diagnostic::usage("a Simili trace has the formats text and json").into());
        }
        format => format == PageFormat::Json,
    };
    let (paint, calls) = (terminal.paint, args.simili.calls.join(" "));
    terminal.write(&match as_json {
        true => json::line(&json!({"step": 0, "term": calls})),
        false => text::heading(paint, 0, "start", &printable(&calls)),
    })?;

    let (mut interpreter, mut runner) = (start(&program), Runner::new(args.shared.limits(Some(DEFAULT_STEPS))));
    let (mut progress, mut hidden, mut is_past_until) = (Progress::new(), 0, false);
    let say_hidden =
        |hidden: &mut u64| if as_json { String::new() } else { text::hidden(paint, std::mem::take(hidden)) };
    // Asking for no step in between ends a call and prints its value, before the next call's first step.
    let mut fuel = 0;
    let stop = loop {
        terminal.flush()?;
        let (before, stop) = (runner.steps(), runner.advance(&mut interpreter, fuel));
        match interpreter.last_rule().filter(|_| runner.steps() > before).map(|rule| rule.name()) {
            Some(rule) if is_past_until || view.hide.has(rule) && !view.until.has(rule) => {
                hidden += 1;
                progress.tick(runner.steps(), "step");
            }
            Some(rule) => {
                is_past_until = view.until.has(rule);
                progress.clear();
                let show = |account| {
                    if as_json {
                        as_object(runner.steps(), &account)
                    } else {
                        as_lines(runner.steps(), &account, args, paint)
                    }
                };
                terminal.write(&(say_hidden(&mut hidden) + &interpreter.account().map(show).unwrap_or_default()))?;
            }
            None => {}
        }
        if !as_json && !interpreter.streams.printed.is_empty() {
            let printed = as_text(&std::mem::take(&mut interpreter.streams.printed));
            progress.clear();
            terminal.write(
                &(say_hidden(&mut hidden) + &text::output(paint, printed.strip_suffix('\n').unwrap_or(&printed))),
            )?;
        }
        match stop {
            Some(stop) => break stop,
            None => fuel = 1 - fuel,
        }
    };
    progress.clear();
    let report = report(stop, &runner, &interpreter, &interpreter.streams.printed);
    terminal.write(&if as_json {
        json::line(&json::end(&report))
    } else {
        say_hidden(&mut hidden) + &text::end(paint, &report)
    })?;
    conclude(&report, args.stats, terminal)
}

fn as_lines(number: u64, account: &Account, args: &Args, paint: Paint) -> String {
    let Account { rule, method, line, statement, effect, .. } = account;
    let mut lines = text::heading(paint, number, rule.name(), &format!("{method}, line {line}"));
    if !args.diff {
        lines += &format!("    {}\n", printable(statement));
    }
    lines += &format!("  → {}\n", paint.styled(Paint::STRONG, effect));
    if args.explain {
        lines += &text::explanation(paint, rule.name(), "", Some("simili"));
    }
    lines
}

fn as_object(number: u64, account: &Account) -> String {
    let Account { rule, method, line, depth, statement, effect } = account;
    json::line(&json!({
        "step": number, "rule": rule.name(), "thread": "main", "term": statement,
        "effect": effect, "method": method, "line": line, "depth": depth,
    }))
}
