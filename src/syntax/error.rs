//! Errors and warnings: a message, the places that it is about, and what to do.

use super::{Location, Source, Span, printable};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::fmt;
use std::sync::Arc;

pub(crate) type Result<T> = std::result::Result<T, Diagnostic>;

/// What sort of trouble a [`Diagnostic`] reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// Nothing has failed.
    Warning,
    /// The program failed while running.
    Runtime,
    /// Wrong usage, or a file that cannot be read or written.
    Usage,
    /// The text is not a program, or a name is unbound.
    Syntax,
    /// The program is not well typed.
    Type,
    /// A limit was reached, so nothing is decided.
    Limit,
}

/// An error or a warning. Displaying it shows the source lines, with carets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Parts>);

/// For whom a message is worded.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Wording {
    #[default]
    Library,
    /// It also names the flag or the command that would help.
    CommandLine,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Parts {
    severity: Severity,
    message: String,
    /// The first is where the fault is; the others explain it.
    labels: Vec<Label>,
    footers: Vec<Footer>,
    /// These are only for the command line.
    flags: Vec<Flag>,
    is_cut_short: bool,
    is_excluded_by_types: bool,
}

#[derive(Clone, Debug)]
struct Label {
    span: Span,
    text: String,
}

impl PartialEq for Label {
    fn eq(&self, other: &Label) -> bool {
        self.text == other.text && self.span.location() == other.span.location()
    }
}

impl Eq for Label {}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Footer {
    Note(String),
    Help(String),
}

/// Words that name a flag or a command, by where they go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flag {
    Headline(&'static str),
    Note(&'static str),
    Help(&'static str),
}

impl Diagnostic {
    /// What sort of trouble this is.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    /// The headline, without the source lines.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where the fault is, if it is in some text.
    pub fn location(&self) -> Option<Location> {
        self.span()?.location()
    }

    pub(crate) fn new(severity: Severity, message: impl Into<String>) -> Self {
        let (labels, footers, flags, is_cut_short, is_excluded_by_types) = Default::default();
        let message = message.into();
        Diagnostic(Box::new(Parts { severity, message, labels, footers, flags, is_cut_short, is_excluded_by_types }))
    }

    pub(crate) fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message)
    }

    pub(crate) fn runtime(message: impl Into<String>) -> Self {
        Self::new(Severity::Runtime, message)
    }

    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Self::new(Severity::Usage, message)
    }

    pub(crate) fn syntax(message: impl Into<String>) -> Self {
        Self::new(Severity::Syntax, message)
    }

    pub(crate) fn typing(message: impl Into<String>) -> Self {
        Self::new(Severity::Type, message)
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Self::new(Severity::Limit, message)
    }

    pub(crate) fn at(self, span: &Span) -> Self {
        self.label(span, "")
    }

    pub(crate) fn label(mut self, span: &Span, text: impl Into<String>) -> Self {
        if span.source().is_some() {
            self.0.labels.push(Label { span: span.clone(), text: text.into() });
        }
        self
    }

    pub(crate) fn note(mut self, text: impl Into<String>) -> Self {
        self.0.footers.push(Footer::Note(text.into()));
        self
    }

    /// With the headline of another as a note.
    pub(crate) fn noting(self, cause: &Diagnostic) -> Self {
        let flags =
            cause.0.flags.iter().filter_map(|flag| if let Flag::Headline(words) = flag { Some(*words) } else { None });
        flags.map(Flag::Help).fold(self.note(cause.message()), Diagnostic::flag)
    }

    pub(crate) fn help(mut self, text: impl Into<String>) -> Self {
        self.0.footers.push(Footer::Help(text.into()));
        self
    }

    pub(crate) fn flag(mut self, flag: Flag) -> Self {
        self.0.flags.push(flag);
        self
    }

    pub(crate) fn worded(mut self, wording: Wording) -> Self {
        let Wording::CommandLine = wording else { return self };
        for flag in std::mem::take(&mut self.0.flags) {
            match flag {
                Flag::Headline(words) => self.0.message.extend(["; ", words]),
                Flag::Note(words) => self = self.note(words),
                Flag::Help(words) => self = self.help(words),
            }
        }
        self
    }

    /// Adds "did you mean" if one of `known` is close to `word`.
    pub(crate) fn suggest<S: AsRef<str>>(self, word: &str, known: impl IntoIterator<Item = S>) -> Self {
        let length = word.chars().count();
        let near = known.into_iter().filter(|other| other.as_ref().len().abs_diff(word.len()) <= 8 && length <= 80);
        let scored = near.map(|other| {
            let distance = strsim::damerau_levenshtein(&word.to_lowercase(), &other.as_ref().to_lowercase());
            (distance, other.as_ref().to_owned())
        });
        match scored.filter(|(distance, other)| *distance <= length.div_ceil(3) && other != word).min() {
            Some((_, other)) => self.help(format!("did you mean `{other}`?")),
            None => self,
        }
    }

    /// The same trouble seen from outside, as when a type error makes an update fail.
    pub(crate) fn because(mut self, severity: Severity, headline: &str) -> Self {
        self.0.severity = severity;
        self.0.message = format!("{headline}: {}", self.0.message);
        self
    }

    /// Only its headline and the words at its place, which is now this one.
    pub(crate) fn moved_to(&self, span: &Span) -> Self {
        let text = self.0.labels.first().map_or("", |label| &label.text);
        Diagnostic::new(self.0.severity, self.message()).label(span, text)
    }

    /// With a phrase such as `at redex time` before its headline.
    pub(crate) fn opened_by(mut self, phrase: &str) -> Self {
        self.0.message = format!("{phrase}, {}", self.0.message);
        self
    }

    pub(crate) fn cut_short(mut self, is_cut_short: bool) -> Self {
        self.0.is_cut_short = is_cut_short;
        self
    }

    /// Whether all that is wrong with the text is that it stops too soon.
    pub(crate) fn is_cut_short(&self) -> bool {
        self.0.is_cut_short
    }

    /// Says whether the cause is one that no well-typed program can meet, such as a stuck term.
    pub(crate) fn excluded_by_types(mut self, is_excluded: bool) -> Self {
        self.0.is_excluded_by_types = is_excluded;
        self
    }

    pub(crate) fn is_excluded_by_types(&self) -> bool {
        self.0.is_excluded_by_types
    }

    /// Where the fault is, if it is anywhere.
    pub(crate) fn span(&self) -> Option<&Span> {
        self.0.labels.first().map(|label| &label.span)
    }

    /// Its notes and its help, without the source lines.
    pub(crate) fn advice(&self) -> impl Iterator<Item = String> {
        self.0.footers.iter().map(|footer| match footer {
            Footer::Note(text) => format!("note: {text}"),
            Footer::Help(text) => format!("help: {text}"),
        })
    }

    pub(crate) fn exit_status(&self) -> u8 {
        match self.0.severity {
            Severity::Warning => 0,
            Severity::Runtime => 1,
            Severity::Usage => 2,
            Severity::Syntax | Severity::Type => 3,
            Severity::Limit => 4,
        }
    }

    pub(crate) fn render(&self, colour: bool) -> String {
        let level = if self.0.severity == Severity::Warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(printable(&self.0.message)));
        let mut sources: Vec<&Arc<Source>> = Vec::new();
        for source in self.0.labels.iter().filter_map(|label| label.span.source()) {
            if !sources.iter().any(|seen| Arc::ptr_eq(seen, source)) {
                sources.push(source);
                group = group.element(self.snippet(source));
            }
        }
        for footer in &self.0.footers {
            group = group.element(match footer {
                Footer::Note(text) => Level::NOTE.message(printable(text)),
                Footer::Help(text) => Level::HELP.message(printable(text)),
            });
        }
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        // The renderer makes the C0 controls of a source line visible, but not the C1 ones.
        renderer.render(&[group]).replace(|c| ('\u{80}'..='\u{9f}').contains(&c), "\u{fffd}")
    }

    fn snippet<'a>(&'a self, source: &'a Arc<Source>) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
        let mut snippet = Snippet::source(source.text.as_str()).path(printable(&source.name));
        for (index, label) in self.0.labels.iter().enumerate() {
            if label.span.source().is_some_and(|own| Arc::ptr_eq(own, source)) {
                let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
                // Only the first line of a long term is underlined.
                let start = label.span.range().start.min(source.text.len());
                let length = label.span.text().lines().next().map_or(0, |line| line.trim_end().len());
                let text = (!label.text.is_empty()).then(|| printable(&label.text));
                snippet = snippet.annotation(kind.span(start..start + length).label(text));
            }
        }
        snippet
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}
