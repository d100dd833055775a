//! What each entry of a spec means. Any word that is not known is an error, so that more can be added.

use super::lines::{self, Entry, Opening, Text};
use super::{DEFAULT_STEPS, End, Expectation, Language, Line, Move, Placed, Spec, WrittenStep};
use crate::extension::Rebind;
use crate::extension::io::Feed;
use crate::program::Loading;
use crate::run::Options;
use crate::syntax::{Body, Cell, Constant, Diagnostic, Flag, Kind, Result, Severity, Source, Span, parse};
use crate::{Dialect, calculi};
use std::sync::Arc;

const DIRECTIVES: [&str; 9] = ["expect", "update", "untyped", "rebind", "max-steps", "arg", "input", "simili", "call"];
const KEYS: [&str; 6] = ["result", "error", "outcome", "output", "steps", "store"];
const OUTCOMES: [&str; 5] = ["finished", "deadlock", "limit", "syntax-error", "type-error"];

impl Spec {
    pub(crate) fn read(source: &Arc<Source>, dialect: &Dialect) -> Result<Spec> {
        let bare = lines::without_comments(source)?;
        let is_simili = lines::simili_program(&source.text).is_some();
        let (mut program, mut settings) = (source.text.clone(), Settings { is_simili, ..Settings::default() });
        settings.loading.extensions = dialect.forms();
        let built_in = calculi::all().iter().flat_map(|calculus| &calculus.rules).map(|rule| rule.name.as_str());
        let rules: Vec<&str> = built_in.chain(settings.loading.extensions.words()).collect();
        let mut expectations: Vec<Expectation> = Vec::new();
        for entry in lines::entries(source, &bare) {
            if is_simili {
                refuse_in_simili(&entry)?;
            }
            match (entry.opening, expectations.last_mut()) {
                (Opening::Directive("expect"), _) => {
                    program.truncate(entry.head.range().start);
                    expectations.push(Expectation::opened_by(&entry, dialect)?);
                }
                (Opening::Directive(word), _) if !DIRECTIVES.contains(&word) => {
                    return Err(unknown(entry.head, "directive", word, &DIRECTIVES));
                }
                (_, Some(expectation)) => expectation.add(&entry, &rules)?,
                (_, None) => {
                    settings.set(&entry)?;
                    let line = entry.head.range().start..entry.rest.range().end;
                    program.replace_range(line.clone(), &" ".repeat(line.len()));
                }
            }
        }
        if expectations.is_empty() {
            let end = source.text.trim_end().len();
            return Err(Diagnostic::syntax(format!("{} expects nothing", source.name))
                .label(&Span::new(source, end..end), "expected `@expect`")
                .help("after the program, write a line `@expect`, and then a line such as `result: 5`"));
        }
        expectations.iter().try_for_each(Expectation::validate)?;
        let Settings { loading, rebind, max_steps, input, calls, .. } = settings;
        let language = if is_simili { Language::Simili(calls) } else { Language::Calc(Box::new(loading)) };
        let options = Options { rebind, input: Feed::of(input), ..Options::default() };
        let options = options.max_steps(max_steps.unwrap_or(DEFAULT_STEPS));
        Ok(Spec { program: Source::new(source.name.as_str(), program.trim_end())?, language, options, expectations })
    }
}

#[derive(Default)]
struct Settings {
    is_simili: bool,
    calls: Vec<Arc<Source>>,
    loading: Loading,
    rebind: Rebind,
    max_steps: Option<u64>,
    input: Vec<String>,
}

impl Settings {
    fn set(&mut self, &Entry { head, rest, .. }: &Entry) -> Result<()> {
        match (head.text, rest.text) {
            ("@untyped", "") => self.loading.untyped = true,
            ("@simili", "") if self.is_simili => {}
            ("@untyped" | "@simili", _) => return Err(rest.error(format!("`{}` stands alone on its line", head.text))),
            ("@call", _) if self.is_simili => self.calls.push(Source::new("@call", rest.text)?),
            ("@call", _) => return Err(head.error("`@call` is for a Simili program").help("add a line `@simili`")),
            ("@rebind", "all") => self.rebind = Rebind::All,
            ("@rebind", "used") => self.rebind = Rebind::Used,
            ("@rebind", _) => return Err(rest.error("expected `all` or `used`")),
            ("@max-steps", _) => self.max_steps = Some(number(rest)?),
            ("@input", _) => self.input.push(string(rest)?),
            _ => {
                rest.parse(parse::term)?;
                self.loading.arguments.push(Source::new("@arg", rest.text)?);
            }
        }
        Ok(())
    }
}

impl Expectation {
    fn opened_by(entry: &Entry, dialect: &Dialect) -> Result<Expectation> {
        let (names, below) = (entry.rest.words(), |word: &Text| word.span().line() != entry.head.span().line());
        let named = names.map(|word| match dialect.strategies.iter().find(|known| known.name() == word.text) {
            Some(strategy) => Ok(strategy.clone()),
            None if below(&word) => Err(word
                .error("expected a step, `...`, or a line such as `result: 5`")
                .help("a step starts with `->`; the program itself is not written again")),
            None => Err(unknown(word, "strategy", word.text, &dialect.names())),
        });
        let named = named.collect::<Result<Vec<_>>>()?;
        let strategies = if named.is_empty() { dialect.strategies.clone() } else { named };
        Ok(Expectation {
            span: entry.head.span(),
            strategies,
            reduction: Vec::new(),
            end: None,
            steps: None,
            output: None,
        })
    }

    fn add(&mut self, entry: &Entry, rules: &[&str]) -> Result<()> {
        let &Entry { opening, head, rest } = entry;
        match opening {
            Opening::Directive(_) => Err(head.error(format!("`{}` must come before the first `@expect`", head.text))),
            Opening::Dots if !rest.text.is_empty() => {
                Err(rest.error("`...` stands alone on its line").help("`->* term` skips to a term"))
            }
            Opening::Dots => {
                self.reduction.push(Move::Skip);
                Ok(())
            }
            Opening::Arrow { skips } => {
                self.reduction.extend(skips.then_some(Move::Skip));
                self.reduction.push(Move::Step(step(entry, rules)?));
                Ok(())
            }
            Opening::Key(key, _) if !KEYS.contains(&key) => {
                let error = unknown(head, "entry", key, &KEYS);
                Err(if rules.contains(&key) {
                    error.help(format!("a step starts with an arrow: `-> {key}: …`"))
                } else {
                    error
                })
            }
            Opening::Key(..) if rest.text.is_empty() => Err(head.error(format!("nothing follows `{}`", head.text))),
            Opening::Key("result", _) => once(&mut self.end, rest.holding(End::Result(rest.text.to_owned()))),
            Opening::Key("error", _) => once(&mut self.end, rest.holding(End::Error(rest.text.to_owned()))),
            Opening::Key("outcome", _) => once(&mut self.end, rest.holding(outcome(rest)?)),
            Opening::Key("steps", _) => once(&mut self.steps, rest.holding(number(rest)?)),
            Opening::Key("store", _) => self.add_cell(entry),
            Opening::Key(_, thread) => self.add_output(thread, entry),
        }
    }

    fn add_cell(&mut self, &Entry { head, rest, .. }: &Entry) -> Result<()> {
        let Some(Move::Step(step)) = self.reduction.last_mut() else {
            return Err(head.error("`store:` must follow the step after which it holds"));
        };
        let parts =
            rest.split_once('=').and_then(|(cell, term)| Some((cell.text.strip_prefix('@')?.parse().ok()?, term)));
        let (cell, term) = parts.ok_or_else(|| rest.error("expected a cell and its contents, such as `@0 = 5`"))?;
        step.store.push((Cell(cell), term.holding(term.parse(parse::term)?)));
        Ok(())
    }

    fn add_output(&mut self, thread: Option<&str>, &Entry { head, rest, .. }: &Entry) -> Result<()> {
        let is_none = rest.text == "none" && thread.is_none();
        let clash = self.output.as_ref().filter(|lines| {
            is_none || lines.it.first().is_none_or(|first| first.it.thread.is_some() != thread.is_some())
        });
        if let Some(earlier) = clash {
            return Err(head
                .error("this does not go with the output given before")
                .label(&earlier.span, "given here")
                .note("`output: none` stands alone, and either every line names its thread or none does"));
        }
        let lines = self.output.get_or_insert_with(|| head.holding(Vec::new()));
        if !is_none {
            lines.it.push(rest.holding(Line { thread: thread.map(Into::into), text: string(rest)? }));
        }
        Ok(())
    }

    fn validate(&self) -> Result<()> {
        let has_steps = self.reduction.iter().any(|each| matches!(each, Move::Step(_)));
        let needs_run = has_steps || self.steps.is_some() || self.output.is_some();
        match self.refusal() {
            Some(refusal) if needs_run => {
                Err(Diagnostic::syntax("a program that is refused has no steps and no output").at(&refusal.span))
            }
            None if !needs_run && self.end.is_none() => Err(Diagnostic::syntax("this section expects nothing")
                .at(&self.span)
                .help("write steps, such as `-> 1 + 2`, or a line such as `result: 3`")),
            _ => Ok(()),
        }
    }
}

fn refuse_in_simili(&Entry { opening, head, rest }: &Entry) -> Result<()> {
    match opening {
        Opening::Directive("untyped" | "rebind" | "arg") | Opening::Key("store", _) => {
            Err(head.error(format!("`{}` is not for a Simili program", head.text)))
        }
        Opening::Directive("expect") if !rest.text.is_empty() => Err(rest.error("Simili has no strategies")),
        Opening::Arrow { .. } if rest.labelled().is_none_or(|(_, term)| !term.text.is_empty()) => {
            Err(rest.error("a Simili step is given by its rule alone, as in `-> copy:`"))
        }
        _ => Ok(()),
    }
}

fn step(entry: &Entry, rules: &[&str]) -> Result<WrittenStep> {
    let (rule, term) = entry.rest.labelled().map_or((None, entry.rest), |(rule, term)| (Some(rule), term));
    if let Some(rule) = rule.filter(|rule| !rules.contains(&rule.text)) {
        let error = rule.error(format!("there is no rule `{}`", rule.text));
        return Err(error.suggest(rule.text, rules).flag(Flag::Help("`calc rules` lists them")));
    }
    let terms = match term.text {
        "" if rule.is_none() => {
            return Err(entry.head.error("expected a term, or a rule and a colon, after the arrow"));
        }
        "" => Vec::new(),
        _ if term.words().next().is_some_and(|word| word.text == "thread") => {
            let parsed = term.parse(parse::program)?;
            let (Body::Threads(threads), []) = (parsed.body, parsed.updates.as_slice()) else {
                return Err(term.error("expected only threads"));
            };
            threads.into_iter().map(|thread| (Some(thread.name), term.holding(thread.term))).collect()
        }
        _ => vec![(None, term.holding(term.parse(parse::term)?))],
    };
    let rule = rule.map(|rule| rule.holding(rule.text.to_owned()));
    Ok(WrittenStep { span: entry.rest.span(), rule, terms, store: Vec::new() })
}

fn outcome(word: Text) -> Result<End> {
    Ok(match word.text {
        "finished" => End::Finished,
        "deadlock" => End::Deadlock,
        "limit" => End::Limit,
        "syntax-error" => End::Refused(Severity::Syntax),
        "type-error" => End::Refused(Severity::Type),
        other => return Err(unknown(word, "outcome", other, &OUTCOMES)),
    })
}

fn once<T>(slot: &mut Option<Placed<T>>, new: Placed<T>) -> Result<()> {
    let span = new.span.clone();
    slot.replace(new).map_or(Ok(()), |first| {
        Err(Diagnostic::syntax("this section says so already")
            .label(&span, "again here")
            .label(&first.span, "first here"))
    })
}

fn number(text: Text) -> Result<u64> {
    text.text.parse().map_err(|_| text.error("expected a number of steps, such as `3`"))
}

fn string(text: Text) -> Result<String> {
    let term = text.text.starts_with('"').then(|| text.parse(parse::term)).transpose()?;
    match term.as_ref().map(|term| term.kind()) {
        Some(Kind::Const(Constant::Text(line))) => Ok(line.to_string()),
        _ => Err(text.error("expected one line of text, in double quotes")),
    }
}

fn unknown(place: Text, what: &str, word: &str, known: &[&str]) -> Diagnostic {
    let error = place.error(format!("there is no {what} `{}`", crate::syntax::abridged(word, 40)));
    error.note(format!("there are: {}", known.join(", "))).suggest(word, known)
}
