//! What there is to see of a lane, as panes of lines that fit a width.

use super::lane::{Kind, Lane};
use crate::engine::{Binding, Content, Leaf, Thread, Value};
use crate::render::View;
use crate::render::deck::{self, Card, Ending, Marked};
use crate::run::Step;
use crate::syntax::print::{Class, Piece, Role};
use crate::syntax::{ThreadName, counted};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Span};
use std::collections::BTreeSet;
use std::ops::Range;
use unicode_width::UnicodeWidthChar;

/// The most frames of a context, and the most entries of a list, that are shown.
const NEAREST: usize = 300;
/// The most nodes of a term that is shown.
const LARGEST: usize = 50_000;

pub(super) struct Pane {
    pub title: String,
    pub lines: Vec<Line<'static>>,
    /// The lines to keep in view.
    pub anchor: Range<usize>,
    pub footer: Line<'static>,
    /// It takes a share of any height that is left over.
    pub grows: bool,
}

/// Makes the panes of one lane.
pub(super) struct Painter<'a> {
    pub lane: &'a Lane,
    pub view: &'a View,
    pub threaded: bool,
    /// Without colour, highlights are in brackets.
    pub colour: bool,
    pub width: usize,
}

impl Pane {
    pub fn new(title: impl Into<String>, lines: Vec<Line<'static>>) -> Pane {
        Pane { title: title.into(), lines, anchor: 0..0, footer: Line::default(), grows: false }
    }
}

impl Painter<'_> {
    /// The terms on either side of the step, or the terms as they stand; and last, what there is to say.
    pub fn step(&self, explains: bool) -> Vec<Pane> {
        let Some(step) = &self.lane.step else {
            let strands = self.lane.trace.run.configuration.strands.iter().take(NEAREST);
            let title = if self.lane.steps() == 0 { "start" } else { "unchanged" };
            let terms = strands.map(|strand| self.standing(title, &strand.name, &strand.thread));
            return terms.chain(self.remarks(None, explains)).collect();
        };
        let (mut near, mut is_cut) = (Step { store: Default::default(), ..Step::clone(step) }, false);
        for thread in near.moved.iter_mut().flat_map(|moved| [&mut moved.before, &mut moved.after]) {
            if let Some(inner) = thread.innermost(NEAREST) {
                (*thread, is_cut) = (inner, true);
            }
        }
        let card = Card::of(&near, self.lane.world().strategy.name(), self.view).ok();
        let side = |title, index: usize| {
            let terms = card
                .iter()
                .flat_map(|card| &card.changes)
                .map(move |change| (&change.thread, [&change.before, &change.after][index]));
            terms.map(move |(thread, term)| self.term(title, thread, Some(term), is_cut))
        };
        let too_large = card.is_none().then(|| self.term("after", &step.thread, None, false));
        side("before", 0)
            .chain(side("after", 1))
            .chain(too_large)
            .chain(self.remarks(card.as_ref(), explains))
            .collect()
    }

    fn standing(&self, title: &str, name: &ThreadName, thread: &Thread) -> Pane {
        let inner = thread.innermost(NEAREST).filter(|_| self.lane.steps() > 0);
        let term = inner.as_ref().unwrap_or(thread).term().ok().map(|term| Marked::plain(term, self.view));
        self.term(title, name, term.as_ref(), inner.is_some())
    }

    fn term(&self, title: &str, thread: &ThreadName, term: Option<&Marked>, is_cut: bool) -> Pane {
        let thread = if self.threaded { format!("thread {thread}, ") } else { String::new() };
        let title = format!("{thread}{title}{}", if is_cut { ": the innermost part" } else { "" });
        let Some(term) = term.filter(|term| term.size() <= LARGEST) else {
            return Pane {
                grows: true,
                ..Pane::new(title, self.say("The term is too large to show here.", Style::new().dim()))
            };
        };
        let lines: Vec<_> =
            term.lines(self.width, !self.colour).into_iter().flat_map(|line| self.folded(line)).collect();
        let is_changed =
            |line: &Vec<Piece>| line.iter().any(|piece| matches!(piece.role, Some(Role::Redex | Role::Result)));
        let resting = if self.lane.steps() == 0 { 0 } else { lines.len() };
        let anchor =
            lines.iter().position(is_changed).unwrap_or(resting)..lines.iter().rposition(is_changed).unwrap_or(resting);
        let lines = lines.into_iter().map(|line| line.into_iter().map(span).collect()).collect();
        Pane { anchor, grows: true, ..Pane::new(title, lines) }
    }

    fn remarks(&self, card: Option<&Card>, explains: bool) -> Option<Pane> {
        let (mut lines, plain) = (Vec::new(), Style::new());
        if let Some(ending) = self.lane.report().map(Ending::of) {
            lines.extend(self.outcome(&ending));
            lines.extend(ending.cause.iter().flat_map(|cause| self.say(cause, plain)));
        }
        for note in card.iter().flat_map(|card| card.label.iter().chain(&card.notes)) {
            lines.extend(self.verbatim(note, plain.bold()));
        }
        // The reason for a rejection is among the notes, but not the advice that goes with it.
        for warning in self.lane.warnings.iter().map(ToString::to_string) {
            let advice = warning.lines().filter_map(|line| line.trim_start().strip_prefix("= "));
            lines.extend(advice.flat_map(|line| self.say(line, plain.yellow())));
        }
        if let Some(card) = card.filter(|_| explains) {
            if let Some(entry) = card.entry {
                lines.extend(self.verbatim(&format!("{}  →  {}", entry.from, entry.to), plain.cyan()));
                lines.extend(self.say(&entry.reason, plain));
            }
            lines.extend(self.say(&format!("Here, {}.", card.reason), plain.dim()));
        }
        (!lines.is_empty()).then(|| Pane::new(card.map_or("outcome", |card| card.rule.0), lines))
    }

    fn outcome(&self, ending: &Ending) -> Vec<Line<'static>> {
        let style = if ending.is_good { Style::new().green().bold() } else { Style::new().red().bold() };
        self.verbatim(&format!("{} ({})", ending.summary, counted(ending.steps, "step")), style)
    }

    /// For where there is room for one pane only: what the step made, and the outcome or the last note.
    pub fn summary(&self) -> Option<Pane> {
        let pane = self.step(false).into_iter().rfind(|pane| pane.grows)?;
        let note = self.lane.step.as_ref().and_then(|step| step.notes.lines.last().or(step.notes.label.as_ref()));
        let footer = match self.lane.report() {
            Some(report) => self.outcome(&Ending::of(report)),
            None => note.map_or_else(Vec::new, |note| self.verbatim(note, Style::new().bold())),
        };
        Some(Pane { footer: footer.into_iter().next().unwrap_or_default(), ..pane })
    }

    /// Those that have anything in them.
    pub fn state(&self) -> Vec<Pane> {
        let panes = [self.scope(), self.threads(), self.modules(), self.store(), self.updates(), self.output()];
        panes.into_iter().filter(|pane| !pane.lines.is_empty()).collect()
    }

    /// The binders and marks around the next redex, innermost first, as `update` and `marshal` search them.
    fn scope(&self) -> Pane {
        let strand = self.lane.trace.run.configuration.strands.get(self.lane.next.thread);
        let (mut seen, mut lines) = (BTreeSet::new(), Vec::new());
        for leaf in strand.iter().flat_map(|strand| strand.thread.leaves()).take(NEAREST) {
            lines.extend(match leaf {
                Leaf::Mark(mark) => self.verbatim(&format!("mark {mark}"), Style::new().magenta()),
                Leaf::Binding(binding) if seen.insert(binding.name().ident) => {
                    self.verbatim(&bound(binding), Style::new())
                }
                Leaf::Binding(binding) => self.verbatim(&format!("{} (shadowed)", bound(binding)), Style::new().dim()),
            });
        }
        let owner = strand.filter(|_| self.threaded).map_or(String::new(), |strand| format!(" of {}", strand.name));
        Pane { grows: true, ..Pane::new(format!("scope{owner}, innermost first"), lines) }
    }

    fn threads(&self) -> Pane {
        let strands = self.lane.trace.run.configuration.strands.iter().enumerate().filter(|_| self.threaded);
        self.list(
            "threads",
            strands.map(|(index, strand)| {
                let state = match strand.thread.focus() {
                    _ if strand.is_finished => "finished".to_owned(),
                    _ if index == self.lane.next.thread && self.lane.next.kind != Kind::Nothing => {
                        "moves next".to_owned()
                    }
                    crate::engine::Focus::Form(redex) if matches!(redex.form.op.word(), "send" | "recv") => {
                        format!("at {}", redex.form.op.word())
                    }
                    _ => "ready".to_owned(),
                };
                format!("{}: {state}", strand.name)
            }),
        )
    }

    fn modules(&self) -> Pane {
        self.list(
            "modules",
            self.lane.world().declared.modules.values().rev().map(|module| {
                let fields: Vec<&str> = module.fields.iter().map(|field| field.name.as_ref()).collect();
                format!("{} {{{}}}", module.id, fields.join(", "))
            }),
        )
    }

    fn store(&self) -> Pane {
        self.list("store", self.lane.world().store.iter().map(|(cell, value)| format!("{cell} = {}", brief(value))))
    }

    fn updates(&self) -> Pane {
        self.list("waiting updates", self.lane.trace.run.configuration.updates.iter().map(|update| update.summary()))
    }

    fn output(&self) -> Pane {
        let lines: Vec<_> = self.lane.output.iter().flat_map(|line| self.verbatim(line, Style::new())).collect();
        Pane { anchor: lines.len()..lines.len(), ..Pane::new("output", lines) }
    }

    fn list(&self, title: &str, mut entries: impl Iterator<Item = String>) -> Pane {
        let mut lines: Vec<_> =
            entries.by_ref().take(NEAREST).flat_map(|entry| self.verbatim(&entry, Style::new())).collect();
        lines.extend(entries.next().map(|_| Line::from("…")));
        Pane::new(title, lines)
    }

    fn say(&self, text: &str, style: Style) -> Vec<Line<'static>> {
        let span =
            |piece: Piece| Span::styled(piece.text, if piece.class == Class::Literal { style.bold() } else { style });
        self.folded(deck::sentence(text)).into_iter().map(|line| line.into_iter().map(span).collect()).collect()
    }

    fn verbatim(&self, text: &str, style: Style) -> Vec<Line<'static>> {
        let lines = self.folded(deck::words(text, Class::Word)).into_iter();
        lines.map(|line| line.into_iter().map(|piece| Span::styled(piece.text, style)).collect()).collect()
    }

    fn folded(&self, line: Vec<Piece>) -> Vec<Vec<Piece>> {
        deck::folded(line, self.width, |c| c.width().unwrap_or(0))
    }
}

fn bound(binding: &Binding) -> String {
    let binder = binding.binder();
    let ty = binder.ty().filter(|ty| ty.size() <= 20).map_or(String::new(), |ty| format!(" : {ty}"));
    let rec = if matches!(binding.content(), Content::Recursive(_)) { "rec " } else { "" };
    format!("{rec}{}{ty} = {}", binder.name.ident, binding.held().as_ref().map_or_else(String::new, brief))
}

fn brief(value: &Value) -> String {
    format!("{}{}", if matches!(value, Value::Framed(_)) { "… in " } else { "" }, value.brief())
}

/// As `calc step` colours it.
fn span(piece: Piece) -> Span<'static> {
    let span = Span::raw(piece.text);
    match (piece.role, piece.class) {
        (Some(Role::Redex), _) => span.red().bold().underlined(),
        (Some(Role::Result), _) => span.green().bold(),
        (Some(Role::Binder), _) => span.blue().bold().reversed(),
        (None, Class::Keyword) => span.magenta(),
        (None, Class::Type) => span.dim(),
        (None, _) => span,
    }
}
