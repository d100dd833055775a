//! What `calc equiv` found, as text and as JSON.

use crate::check::equiv::{Comparison, Equivalence, Observation, Parting, Verdict, Witness};
use crate::render::{Paint, json};
use crate::run::Outcome;
use crate::syntax::{Syntax, Wording, abridged, commented, counted, printable, quoted};
use serde_json::{Value, json};

/// How much of a long result or output is shown, in characters and in lines.
const WIDEST: usize = 300;
const MOST_LINES: usize = 6;

const PROOF: &str = "no difference in any context: proved";

pub(crate) fn strategies(paint: Paint, comparison: &Comparison) -> String {
    let Comparison { runs, finding, partings } = comparison;
    let table = |runs: &[Observation]| {
        let names: Vec<&str> = runs.iter().map(Observation::strategy).collect();
        printable(&(summary(&names, runs).join("\n") + "\n")).into_owned()
    };
    let mut text = table(runs);
    if let Some(Witness { programs, input, runs }) = &finding.witness {
        text += "\nthe results look the same, but not in this program:\n\n";
        let input = programs.first().and_then(|program| input_line(input, program.syntax()));
        let lines = programs.iter().map(ToString::to_string).chain(input).collect::<String>();
        text.extend(lines.lines().map(|line| format!("    {}\n", printable(line))));
        text += &format!("\n{}", table(runs));
    }
    for parting in partings {
        text += &format!("\n{}", paint.wrapped("", Paint::STRONG, &(parting.headline() + ":")));
        text.extend(parting.explanation().iter().map(|line| paint.wrapped("  ", anstyle::Style::new(), line)));
    }
    let is_probed = finding.contexts > 0 || finding.bound.is_some();
    let is_interleaved =
        runs.iter().any(|run| runs.first().is_some_and(|first| first.report.output != run.report.output));
    let (style, last) = match finding.verdict {
        Verdict::Agree if is_probed => (Paint::GOOD, format!("the strategies agree; {}", extent(finding, "probe"))),
        Verdict::Agree if finding.is_proved && runs.iter().any(Observation::hides_something) => {
            (Paint::GOOD, format!("the strategies agree; {PROOF}"))
        }
        Verdict::Agree if is_interleaved => {
            (Paint::GOOD, "the strategies agree, up to the order of the threads' turns".to_owned())
        }
        Verdict::Agree => (Paint::GOOD, "the strategies agree".to_owned()),
        Verdict::Differ => (Paint::BAD, "the strategies differ".to_owned()),
        Verdict::Undecided => (Paint::BAD, format!("undecided: {}", why_open(finding, runs))),
    };
    let gap = if partings.is_empty() && finding.witness.is_none() { "" } else { "\n" };
    text + gap + &paint.wrapped("", style, &last)
}

/// A line for each run, and under it the run's output, from the first line in which the runs differ.
fn summary(names: &[&str], runs: &[Observation]) -> Vec<String> {
    use unicode_width::UnicodeWidthStr;
    let width = names.iter().map(|name| name.width()).max().unwrap_or(0);
    let outputs = || runs.iter().map(|run| &run.report.output);
    let longest = outputs().map(Vec::len).max().unwrap_or(0);
    let differing =
        (0..longest).find(|&index| outputs().any(|lines| lines.get(index) != runs[0].report.output.get(index)));
    let endings: Vec<String> = runs.iter().map(Observation::ending).collect();
    let mut lines = Vec::new();
    for ((name, Observation { report, loops, .. }), ending) in names.iter().zip(runs).zip(excerpts(&endings)) {
        let printed = Some(report.output.len() as u64).filter(|count| *count > 0 && differing.is_none());
        let printed = printed.map_or(String::new(), |count| format!(", {} of output", counted(count, "line")));
        let steps = if *loops { "proved".to_owned() } else { counted(report.steps, "step") };
        lines.push(format!("{name}{}  {ending}  ({steps}{printed})", " ".repeat(width - name.width())));
        let Some(first) = differing.map(|index| if longest > MOST_LINES { index } else { 0 }) else { continue };
        let shown = report.output.iter().skip(first).take(MOST_LINES).map(|line| match line.thread.as_str() {
            "main" => quoted(&abridged(&line.text, WIDEST)),
            thread => format!("{thread}: {}", quoted(&abridged(&line.text, WIDEST))),
        });
        let shown: Vec<String> =
            shown.chain((report.output.len() > first + MOST_LINES).then(|| "…".to_owned())).collect();
        let from = if first > 0 { format!(" from line {}", first + 1) } else { String::new() };
        lines.push(format!(
            "{:width$}  output{from}: {}",
            "",
            if shown.is_empty() { "none".to_owned() } else { shown.join(", ") }
        ));
    }
    lines
}

/// Long texts are cut down to the stretch in which they first differ.
fn excerpts(texts: &[String]) -> impl Iterator<Item = String> {
    let common = |text: &String| text.chars().zip(texts[0].chars()).take_while(|(a, b)| a == b).count();
    let first = texts.iter().filter(|text| **text != texts[0]).map(common).min().filter(|at| *at > WIDEST - 20);
    texts.iter().map(move |text| match first {
        Some(at) => format!("…{}", abridged(&text.chars().skip(at - 20).collect::<String>(), WIDEST)),
        None => abridged(text, WIDEST).into_owned(),
    })
}

fn input_line(input: &[String], syntax: Syntax) -> Option<String> {
    let lines: Vec<String> = input.iter().map(|line| quoted(line)).collect();
    (!input.is_empty()).then(|| commented(syntax, &format!("with these lines of input: {}", lines.join(", "))) + "\n")
}

/// How far a search that found nothing has looked, and why that is no proof.
fn extent(finding: &Equivalence, noun: &str) -> String {
    let plays = finding.bound.map(|length| format!("up to the bound of {length} moves and case splits, nor "));
    let mut text = format!("no difference {}in {}", plays.unwrap_or_default(), counted(finding.contexts, noun));
    if finding.inconclusive > 0 {
        text += &format!(" (and {} in which no comparison could be made within the limit)", finding.inconclusive);
    }
    text.extend(finding.remark.as_ref().map(|remark| format!("; {remark}")));
    text + "; not proved" + &finding.obstacle.map_or(String::new(), |obstacle| format!(", as {obstacle}"))
}

fn why_open(finding: &Equivalence, runs: &[Observation]) -> String {
    let limit =
        runs.iter().find_map(|run| if let Outcome::Limit(limit) = run.report.outcome { Some(limit) } else { None });
    finding.remark.clone().or(limit.map(|limit| limit.for_command_line())).unwrap_or_default()
}

/// Two terms, and what the search for a context found.
pub(crate) struct Terms<'a> {
    pub names: [String; 2],
    pub strategy: &'a str,
    /// What runs a witness as the search did.
    pub command: String,
    pub finding: &'a Equivalence,
}

impl Terms<'_> {
    /// A witness is a program: the context around the first term, with all else in comments.
    pub fn text(&self, paint: Paint) -> String {
        let finding = self.finding;
        let Some(Witness { programs, input, runs }) = &finding.witness else {
            return match finding.verdict {
                Verdict::Undecided => paint.wrapped("", Paint::BAD, &format!("undecided: {}", why_open(finding, &[]))),
                _ if finding.is_proved => paint.wrapped("", Paint::GOOD, PROOF),
                _ => paint.wrapped("", Paint::GOOD, &extent(finding, "context")),
            };
        };
        let syntax = programs.first().map(|program| program.syntax()).unwrap_or_default();
        let comment = |style, text: &str| -> String {
            commented(syntax, text).lines().map(|line| paint.styled(style, line) + "\n").collect()
        };
        let headline = match finding.verdict {
            Verdict::Differ => format!("the terms differ: this context tells them apart under `{}`", self.command),
            _ => format!("undecided: {}", why_open(finding, runs)),
        };
        let mut text = comment(Paint::BAD, &headline);
        text += &comment(Paint::STRONG, &summary(&self.names.each_ref().map(String::as_str), runs).join("\n"));
        text.extend(input_line(input, syntax));
        for (side, (name, program)) in self.names.iter().zip(programs).enumerate() {
            text += &format!("\n{}", comment(Paint::FAINT, &format!("around {name}:")));
            text += &if side == 0 {
                printable(&program.to_string()).into_owned()
            } else {
                comment(Paint::FAINT, &program.to_string())
            };
        }
        text
    }

    pub fn json(&self) -> Value {
        let mut object = finding_json(self.finding, "no-difference");
        object["strategy"] = self.strategy.into();
        object
    }
}

fn runs_json(runs: &[Observation]) -> Value {
    let one = |run: &Observation| {
        let mut object = json::end(&run.report, Wording::CommandLine);
        object["strategy"] = run.strategy().into();
        if run.loops {
            object["loops"] = true.into();
        }
        object
    };
    runs.iter().map(one).collect()
}

fn finding_json(finding: &Equivalence, agreement: &str) -> Value {
    let verdict = match finding.verdict {
        Verdict::Agree => agreement,
        Verdict::Differ => "differ",
        Verdict::Undecided => "undecided",
    };
    let mut object = json!({"verdict": verdict, "contexts": finding.contexts, "inconclusive": finding.inconclusive});
    object["proved"] = finding.is_proved.into();
    if let Some(bound) = finding.bound {
        object["bound"] = bound.into();
    }
    if let Some(obstacle) = finding.obstacle {
        object["obstacle"] = obstacle.to_string().into();
    }
    if let Some(remark) = &finding.remark {
        object["message"] = remark.as_str().into();
    }
    if let Some(Witness { programs, input, runs }) = &finding.witness {
        let programs: Value = programs.iter().map(ToString::to_string).collect();
        object["witness"] = json!({"programs": programs, "input": input, "runs": runs_json(runs)});
    }
    object
}

pub(crate) fn strategies_json(comparison: &Comparison) -> Value {
    let mut object = finding_json(&comparison.finding, "agree");
    object["runs"] = runs_json(&comparison.runs);
    object["partings"] = comparison.partings.iter().map(parting_json).collect();
    object
}

fn parting_json(parting: &Parting) -> Value {
    let mut object = json!({"strategies": parting.strategies});
    if let Some(cause) = &parting.cause {
        object["at"] = json!({"form": cause.form.op.word(), "line": cause.form.span.line().filter(|_| !cause.form.span.is_in_library()), "steps": cause.steps});
    }
    if let Some(name) = parting.cause.as_ref().and_then(|cause| cause.name.as_ref()) {
        object["name"] = name.ident.as_ref().into();
        if let Some((step, rule, value)) = &name.instance {
            object["instantiated"] =
                json!({"strategy": parting.strategies[name.early], "step": step, "rule": rule.name(), "value": value});
        }
    }
    if let Some(steps) = &parting.symptom {
        object["shows_at"] = steps.iter().map(|replayed| json!(replayed.step)).collect();
    }
    object["explanation"] = parting.explanation().into();
    object
}
