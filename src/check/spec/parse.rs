//! What each entry of a spec means. Any word that is not known is an error, so that more can be added.

use super::ending::Fact;
use super::lines::{self, Bare, Entry, Opening, Text};
use super::preamble::{MARKERS, Preamble};
use super::{End, Expectation, Language, Line, Move, Placed, Points, Spec, WrittenStep};
use crate::extension::Rebind;
use crate::extension::io::Feed;
use crate::program::Loading;
use crate::run::{Options, as_text};
use crate::syntax::{
    Body, Cell, Constant, Declared, Diagnostic, Flag, Kind, Result, Severity, Source, Span, Syntax, parse,
};
use crate::{Dialect, calculi};
use std::rc::Rc;
use std::sync::Arc;

pub(super) const SETTINGS: [&str; 9] =
    ["update", "untyped", "rebind", "max-steps", "arg", "input", "syntax", "simili", "call"];
/// The entries that set a section, and expect nothing.
pub(super) const SECTION_SETTINGS: [&str; 4] = ["points", "arg", "input", "max-steps"];
const OUTCOMES: [&str; 5] = ["finished", "deadlock", "limit", "syntax-error", "type-error"];

/// What the entries of a spec may name.
pub(super) struct Vocabulary {
    pub dialect: Dialect,
    rules: Vec<String>,
    pub is_simili: bool,
    /// What a term is parsed under. Only OCaml needs the program's declarations for that.
    pub declared: Rc<Declared>,
}

impl Vocabulary {
    pub fn new(dialect: &Dialect, is_simili: bool) -> Vocabulary {
        let built_in = calculi::all().iter().flat_map(|calculus| &calculus.rules).map(|rule| rule.name.as_str());
        let rules = built_in.chain(dialect.forms().words()).map(str::to_owned).collect();
        Vocabulary { dialect: dialect.clone(), rules, is_simili, declared: Rc::default() }
    }

    /// Fails if the program cannot be parsed, and then knows only its syntax.
    pub fn learn(&mut self, program: &Arc<Source>) -> Result<()> {
        if program.syntax == Syntax::Calc {
            return Ok(());
        }
        let top_level = parse::program(program).map(|parsed| parsed.top_level);
        self.declared =
            Rc::new(Declared { top_level: top_level.clone().ok().flatten(), ..Declared::new(program.syntax) });
        top_level.map(drop)
    }

    fn has_rule(&self, name: &str) -> bool {
        self.rules.iter().any(|rule| rule == name)
    }
}

impl Spec {
    pub(crate) fn read(source: &Arc<Source>, dialect: &Dialect) -> Result<Spec> {
        let spec = Spec::read_any(source, dialect)?;
        if spec.expectations.is_empty() {
            let end = source.text.trim_end().len();
            return Err(Diagnostic::syntax(format!("{} expects nothing", source.name))
                .label(&Span::new(source, end..end), "expected `@expect`")
                .help("after the program, write a line `@expect`, and then a line such as `result: 5`"));
        }
        Ok(spec)
    }

    /// It may have no section.
    pub(super) fn read_any(source: &Arc<Source>, dialect: &Dialect) -> Result<Spec> {
        let is_simili = lines::is_simili(&source.text);
        let syntax = if is_simili { Syntax::Calc } else { lines::syntax_of(&source.text) };
        let source =
            if source.syntax == syntax { source } else { &Source::written_in(syntax, &source.name, &source.text)? };
        let bare = Bare::of(source, is_simili);
        bare.refuse_unclosed_comment()?;
        let (mut preamble, mut settings) =
            (Preamble::new(&bare.source), Settings { is_simili, syntax, ..Settings::default() });
        settings.loading.extensions = dialect.forms();
        let (mut vocabulary, mut expectations) = (Vocabulary::new(dialect, is_simili), Vec::<Expectation>::new());
        let mut is_parsed = Ok(());
        for entry in bare.entries() {
            match (entry.opening, expectations.last_mut()) {
                (Opening::Directive("expect" | "given"), _) => {
                    preamble.end_at(entry.head.range().start)?;
                    if expectations.is_empty() {
                        is_parsed = vocabulary.learn(&preamble.program()?);
                    }
                    expectations.push(Expectation::opened_by(&entry, entry.rest, &vocabulary)?);
                }
                (Opening::Directive(word), _) if !SETTINGS.contains(&word) && !MARKERS.contains(&word) => {
                    let known = [&["expect", "given"][..], &SETTINGS, &MARKERS].concat();
                    return Err(unknown(entry.head, "directive", word, &known));
                }
                // A term may be unreadable only because the program is.
                (_, Some(expectation)) => {
                    expectation.add(&entry, &vocabulary).or_else(|error| is_parsed.clone().and(Err(error)))?
                }
                (Opening::Directive(word), None) if MARKERS.contains(&word) => preamble.add_marker(&entry)?,
                (_, None) => {
                    settings.set(&entry)?;
                    preamble.add_setting(&entry)?;
                }
            }
        }
        expectations.iter().try_for_each(Expectation::validate)?;
        let Settings { loading, rebind, max_steps, input, calls, .. } = settings;
        let language = if is_simili { Language::Simili(calls) } else { Language::Calc(Box::new(loading)) };
        let mut options = Options { rebind, input: Feed::of(input), ..Options::default() };
        options.limits.steps = max_steps;
        Ok(Spec { program: preamble.program()?, preamble, language, options, expectations })
    }
}

#[derive(Default)]
struct Settings {
    is_simili: bool,
    syntax: Syntax,
    calls: Vec<Arc<Source>>,
    loading: Loading,
    rebind: Rebind,
    max_steps: Option<u64>,
    input: Vec<String>,
}

impl Settings {
    fn set(&mut self, entry: &Entry) -> Result<()> {
        let &Entry { head, rest, .. } = entry;
        if self.is_simili {
            refuse_in_simili(entry)?;
        }
        match (head.text, rest.text) {
            ("@untyped", "") => self.loading.untyped = true,
            ("@simili", "") if self.is_simili => {}
            ("@untyped" | "@simili", _) => return Err(rest.error(format!("`{}` stands alone on its line", head.text))),
            ("@call", _) if self.is_simili => self.calls.push(Source::new("@call", rest.text)?),
            ("@call", _) => return Err(head.error("`@call` is for a Simili program").help("add a line `@simili`")),
            ("@syntax", "calc") if self.syntax == Syntax::Calc => {}
            ("@syntax", "ocaml") if self.syntax == Syntax::Ocaml => {}
            ("@syntax", _) => return Err(rest.error("expected either `calc` or `ocaml`")),
            ("@rebind", "all") => self.rebind = Rebind::All,
            ("@rebind", "used") => self.rebind = Rebind::Used,
            ("@rebind", _) => return Err(rest.error("expected `all` or `used`")),
            ("@max-steps", _) => self.max_steps = Some(number(rest)?),
            ("@input", _) => self.input.push(string(rest)?),
            _ => self.loading.arguments.push(argument(rest, self.syntax)?),
        }
        Ok(())
    }
}

impl Expectation {
    /// `names` are those of its strategies.
    pub(super) fn opened_by(entry: &Entry, names: Text, vocabulary: &Vocabulary) -> Result<Expectation> {
        if vocabulary.is_simili && !names.text.is_empty() {
            return Err(names.error("Simili has no strategies"));
        }
        let (dialect, first_line) = (&vocabulary.dialect, entry.lines().0.range());
        let named = names.words().map(|word| match dialect.strategies.iter().find(|known| known.name() == word.text) {
            Some(strategy) => Ok(strategy.clone()),
            None if word.range().start >= first_line.end => Err(not_an_entry(word)),
            None => Err(unknown(word, "strategy", word.text, &dialect.names())),
        });
        let named = named.collect::<Result<Vec<_>>>()?;
        let strategies = if named.is_empty() { dialect.strategies.clone() } else { named };
        let is_given = entry.opening == Opening::Directive("given");
        Ok(Expectation { is_given, extent: entry.range(), ..Expectation::new(entry.head.span(), strategies) })
    }

    pub(super) fn add(&mut self, entry: &Entry, vocabulary: &Vocabulary) -> Result<()> {
        let &Entry { opening, head, rest } = entry;
        if vocabulary.is_simili {
            refuse_in_simili(entry)?;
        }
        self.extent.end = entry.range().end;
        match opening {
            _ if entry.is_blank() => Err(rest.error("this has yet to be filled in")),
            Opening::Directive(_) => Err(head.error(format!("`{}` must come before the first `@expect`", head.text))),
            Opening::Dots => {
                let number = rest
                    .text
                    .strip_prefix("to step ")
                    .and_then(|it| it.trim().parse().ok().filter(|number| *number > 0));
                if number.is_none() && !rest.text.is_empty() {
                    let error = rest.error("`...` stands alone on its line, or is like `... to step 7`");
                    return Err(error.help("`->* term` skips to a term"));
                }
                self.reduction.push(Move::Skip(number));
                Ok(())
            }
            Opening::Arrow { skips } => {
                let number = if let Some(Move::Skip(number)) = self.reduction.last() { *number } else { None };
                let step = WrittenStep { number, ..step(entry, vocabulary)? };
                self.reduction.extend((skips && number.is_none()).then_some(Move::Skip(None)));
                self.reduction.push(Move::Step(step));
                Ok(())
            }
            Opening::Key(key, _)
                if key != "store" && Fact::named(key).is_none() && !SECTION_SETTINGS.contains(&key) =>
            {
                let error = unknown(
                    head,
                    "entry",
                    key,
                    &[&Fact::KEYS.map(|(key, _)| key)[..], &["store"], &SECTION_SETTINGS].concat(),
                );
                Err(if vocabulary.has_rule(key) {
                    error.help(format!("a step starts with an arrow: `-> {key}: …`"))
                } else {
                    error
                })
            }
            Opening::Key(..) if rest.text.is_empty() => Err(head.error(format!("nothing follows `{}`", head.text))),
            Opening::Key("result", _) => {
                once(&mut self.end, rest.holding(End::Result(without_count(rest.text), vocabulary.declared.clone())))
            }
            Opening::Key("error", _) => once(&mut self.end, rest.holding(End::Error(without_count(rest.text)))),
            Opening::Key("outcome", _) => once(&mut self.end, rest.holding(outcome(rest)?)),
            Opening::Key("steps", _) => once(&mut self.steps, rest.holding(number(rest)?)),
            Opening::Key("store", _) => self.add_cell(entry, &vocabulary.declared),
            Opening::Key("output", thread) => self.add_output(thread, entry),
            Opening::Key("points", _) if self.is_given => Err(head.error("a section that is given earns no points")),
            Opening::Key("points", _) => {
                let points =
                    Points::parse(rest.text).ok_or_else(|| rest.error("expected a number, such as `2` or `1.25`"));
                once(&mut self.points, rest.holding(points?))
            }
            Opening::Key(key, _) => {
                match key {
                    "arg" => self.own.arguments.push(argument(rest, vocabulary.declared.syntax)?),
                    "input" => self.own.input.push(string(rest)?),
                    _ => self.own.max_steps = Some(number(rest)?),
                }
                self.own.entries.push(head.span().to(&rest.span()));
                Ok(())
            }
        }
    }

    fn add_cell(&mut self, &Entry { head, rest, .. }: &Entry, declared: &Declared) -> Result<()> {
        let Some(Move::Step(step)) = self.reduction.last_mut() else {
            return Err(head.error("`store:` must follow the step after which it holds"));
        };
        let parts =
            rest.split_once('=').and_then(|(cell, term)| Some((cell.text.strip_prefix('@')?.parse().ok()?, term)));
        let (cell, term) = parts.ok_or_else(|| rest.error("expected a cell and its contents, such as `@0 = 5`"))?;
        step.store.push((Cell(cell), term.holding(term.parse(|source| declared.parse_term(source))?)));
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
        let leads_nowhere = |(place, line): (usize, &Move)| {
            matches!(line, Move::Skip(Some(_))) && self.step_after_skip(place, None).is_none()
        };
        if self.reduction.iter().enumerate().any(leads_nowhere) {
            return Err(Diagnostic::syntax("no step follows a `... to step` in this section").at(&self.span));
        }
        let needs_run = self.written_steps().next().is_some() || self.steps.is_some() || self.output.is_some();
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
        Opening::Directive("untyped" | "rebind" | "arg" | "syntax") | Opening::Key("store" | "arg", _) => {
            Err(head.error(format!("`{}` is not for a Simili program", head.text)))
        }
        Opening::Arrow { .. } if rest.labelled().is_none_or(|(_, term)| !term.text.is_empty()) => {
            Err(rest.error("a Simili step is given by its rule alone, as in `-> copy:`"))
        }
        _ => Ok(()),
    }
}

pub(super) fn not_an_entry(text: Text) -> Diagnostic {
    let error = text.error("expected a step, `...`, or a line such as `result: 5`");
    error.help("a step starts with `->`; the program itself is not written again")
}

fn argument(text: Text, syntax: Syntax) -> Result<Arc<Source>> {
    // OCaml cannot be parsed without the program's declarations, so it is checked as the program is loaded.
    if syntax == Syntax::Calc {
        text.parse(parse::term)?;
    }
    Source::written_in(syntax, "@arg", text.text)
}

fn step(entry: &Entry, vocabulary: &Vocabulary) -> Result<WrittenStep> {
    let (rule, term) = entry.rest.labelled().map_or((None, entry.rest), |(rule, term)| (Some(rule), term));
    if let Some(rule) = rule.filter(|rule| !vocabulary.has_rule(rule.text)) {
        let error = rule.error(format!("there is no rule `{}`", rule.text));
        return Err(error.suggest(rule.text, &vocabulary.rules).flag(Flag::Help("`calc rules` lists them")));
    }
    let terms = match term.text {
        "" if rule.is_none() => {
            return Err(entry.head.error("expected a term, or a rule and a colon, after the arrow"));
        }
        "" => Vec::new(),
        _ if term.words().next().is_some_and(|word| word.text == "thread") => {
            let parsed = term.parse(|source| vocabulary.declared.parse_threads(source))?;
            let (Body::Threads(threads), []) = (parsed.body, parsed.updates.as_slice()) else {
                return Err(term.error("expected only threads"));
            };
            threads.into_iter().map(|thread| (Some(thread.name), term.holding(thread.term))).collect()
        }
        _ => vec![(None, term.holding(term.parse(|source| vocabulary.declared.parse_term(source))?))],
    };
    let rule = rule.map(|rule| rule.holding(rule.text.to_owned()));
    Ok(WrittenStep { span: entry.rest.span(), number: None, rule, terms, store: Vec::new() })
}

/// The last line of a trace, which may be pasted, ends like `(3 steps)`.
fn without_count(end: &str) -> String {
    let is_count = |count: &str| {
        let noun = count.trim_start_matches(|c: char| c.is_ascii_digit() || c == ',');
        noun.len() < count.len() && matches!(noun, " step)" | " steps)")
    };
    end.rsplit_once('(').filter(|(_, count)| is_count(count)).map_or(end, |(end, _)| end.trim_end()).to_owned()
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
        Some(Kind::Const(Constant::Text(line))) => Ok(as_text(line)),
        _ => Err(text.error("expected one line of text, in double quotes")),
    }
}

pub(super) fn unknown(place: Text, what: &str, word: &str, known: &[&str]) -> Diagnostic {
    let error = place.error(format!("there is no {what} `{}`", crate::syntax::abridged(word, 40)));
    error.note(format!("there are: {}", known.join(", "))).suggest(word, known)
}
