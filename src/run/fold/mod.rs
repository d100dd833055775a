//! From snapshots to the terms that are shown of them: whole if they fit, and otherwise folded.
//!
//! ```text
//! let rec ‹f› n = n * f (n - 1) in
//! … 2,497 lets, 2,497 frames …
//! let n#2497 = -2494 in
//! -2494 * ⟦f⟧ -2495
//! ```
//!
//! `frames` chooses the frames of the context to show, and `outline` how much of each subterm. Neither looks at what
//! it folds, so the work is bounded by the room. Only tidying must see all of a term.

mod frames;
mod live;
mod outline;
mod tidy;

pub(crate) use frames::Pins;

use super::shown::{Shown, ShownTerm, Typesetting};
use crate::engine::runner::Limit;
use crate::engine::{Address, Binding, Contents, Context, Folded, Marked, Named, Outline, Part, Quoter, Snapshot};
use crate::memory::Account;
use crate::syntax::print::{Highlights, Role, Tags};
use crate::syntax::{Name, Op, Span, Term};
use live::Live;
use outline::Outliner;
use rustc_hash::FxHashMap;

/// In lines, as on a slide.
const LITTLE_ROOM: usize = 10;

/// The space that one term has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Room {
    pub columns: usize,
    pub lines: usize,
}

/// A term to show.
pub(crate) struct Subject {
    pub snapshot: Snapshot,
    /// That of its marked part.
    pub role: Option<Role>,
    pub binder: Option<Name>,
    /// The one that its marked part takes.
    pub arm: Option<usize>,
}

/// How to show the terms of a step.
#[derive(Clone, Copy)]
pub(crate) struct Folder<'a> {
    /// Without any, nothing is folded.
    pub room: Option<Room>,
    pub tidy: bool,
    pub pins: &'a Pins,
    pub memory: Account,
}

impl Room {
    /// Narrow columns get more lines.
    pub fn for_text(columns: usize) -> Room {
        Room { columns, lines: if columns < 50 { 20 } else { 15 } }
    }

    /// For a term that stands beside the step, such as a cell's.
    pub fn aside(self) -> Room {
        Room { lines: self.lines.div_ceil(3), ..self }
    }

    fn holds(self, shown: &ShownTerm) -> bool {
        let style = Typesetting { width: Some(self.columns), brackets: true, ..Typesetting::default() }.style();
        shown.document(style).count_lines(self.columns) <= self.lines
    }
}

impl From<Snapshot> for Subject {
    /// With nothing marked.
    fn from(snapshot: Snapshot) -> Subject {
        Subject {
            snapshot: Snapshot { outside: snapshot.context.len(), ..snapshot },
            role: None,
            binder: None,
            arm: None,
        }
    }
}

impl Folder<'_> {
    pub fn show(&self, subject: Subject) -> Result<Shown, Limit> {
        self.show_alike(&[subject])?.pop().ok_or(Limit::Size)
    }

    /// The terms on either side of a step are folded alike, so that they differ only where the step has worked.
    pub fn show_alike(&self, subjects: &[Subject]) -> Result<Vec<Shown>, Limit> {
        let lives: Vec<_> = (subjects.iter())
            .map(|it| {
                self.room.filter(|_| self.tidy).and_then(|_| Live::of(&it.snapshot, self.pins)).unwrap_or_default()
            })
            .collect();
        let each = |show: &dyn Fn(&Subject, &Live) -> Result<ShownTerm, Limit>| {
            subjects.iter().zip(&lives).map(|(subject, live)| show(subject, live)).collect::<Result<Vec<_>, _>>()
        };
        let whole = || each(&|subject, live| self.quote(subject, live, None));
        let done = |shown: Vec<ShownTerm>| Ok(shown.into_iter().map(Shown::from).collect());
        let Some(room) = self.room else { return done(whole()?) };

        let lengths = subjects.iter().zip(&lives).map(|(it, live)| outline::least_length(&it.snapshot, live, room));
        if let Some(longest) = lengths.collect::<Option<Vec<_>>>().and_then(|lengths| lengths.into_iter().max()) {
            let (shown, is_tiny) = (whole()?, 3 * longest <= room.columns && room.lines > 4);
            if is_tiny || shown.iter().all(|shown| room.holds(shown)) {
                return done(shown);
            }
        }
        // Only the layout can tell how many lines an outline takes. Little room is worth more tries at filling it.
        let mut detail =
            Room { lines: if room.lines <= LITTLE_ROOM { 2 * room.lines } else { room.lines * 2 / 3 }, ..room };
        loop {
            let shown = each(&|subject, live| {
                self.quote(subject, live, Some(Outliner::new(detail, live).snapshot(&subject.snapshot, self.pins)))
            })?;
            if detail.lines == 0 || shown.iter().all(|shown| room.holds(shown)) {
                return done(shown);
            }
            detail.lines -= detail.lines.div_ceil(6);
        }
    }

    fn quote(&self, subject: &Subject, live: &Live, outline: Option<Outline>) -> Result<ShownTerm, Limit> {
        let is_folded = outline.is_some();
        let (Marked { whole, part }, folds, named) = Quoter::within(self.memory, |quoter| {
            (quoter.outline, quoter.kept, quoter.named) = (outline, live.kept(), Some(Vec::new()));
            (quoter.snapshot(&subject.snapshot), std::mem::take(&mut quoter.folds), quoter.named.take())
        })?;
        let marked = |role| (subject.role == Some(role)).then(|| part.clone()).into_iter().collect();
        let highlights = Highlights {
            redexes: marked(Role::Redex),
            results: marked(Role::Result),
            binder: subject.binder.clone(),
            arm: subject.arm,
        };
        let (term, highlights) =
            if self.tidy && !is_folded { tidy::tidy(&whole, &highlights) } else { (whole, highlights) };
        Ok(ShownTerm { tags: tags(&term, &named.unwrap_or_default(), is_folded), term, highlights, folds, is_folded })
    }
}

/// A frame shows its own tag from the first term that needs it. A folded one needs all, as it may hide any binder or use.
fn tags(term: &Term, named: &[Named], is_folded: bool) -> Tags {
    let frames = || named.iter().filter_map(|named| if let Named::Frame(frame) = named { Some(frame) } else { None });
    let as_shown = || {
        let mut tags = Tags::default();
        for named in named {
            match named {
                Named::Frame(frame) if frame.shown_tag() > 0 => tags.choose(frame.name(), frame.shown_tag()),
                Named::Frame(_) => {}
                Named::Code(name, tag) => tags.choose(name.clone(), *tag),
            }
        }
        tags
    };
    if is_folded {
        frames().for_each(Binding::show_own_tag);
    }
    let tags = as_shown();
    let capturing = tags.capturing(term);
    if capturing.is_empty() {
        return tags;
    }
    let frames: FxHashMap<Name, &Binding> = frames().map(|frame| (frame.name(), frame)).collect();
    capturing.into_iter().filter_map(|name| frames.get(name)).for_each(|frame| frame.show_own_tag());
    let mut tags = as_shown();
    tags.separate(term);
    tags
}

/// What tells the contents of one fold from those of another, for as long as both are alive.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct FoldIdentity {
    contents: Option<Address>,
    frames_outside: usize,
    cells: Option<*const ()>,
}

impl Folded {
    pub fn identity(&self) -> FoldIdentity {
        let (contents, frames_outside) = match &self.contents {
            Contents::Part(part) => (part.address(), 0),
            Contents::Frames(context, outside) => (Some(Address(context.address(), std::ptr::null())), *outside),
        };
        FoldIdentity { contents, frames_outside, cells: self.cells.as_ref().map(|it| std::rc::Rc::as_ptr(it).cast()) }
    }

    /// What it hides, which may have folds of its own. A context has a hole.
    pub fn open(&self, room: Room) -> Result<ShownTerm, Limit> {
        let live = Live::default();
        let (outliner, hole) = (Outliner::new(room, &live), Term::form(Op::Hole, Vec::new(), Span::default()));
        let (term, folds, named) = Quoter::with(|quoter| {
            (quoter.cells, quoter.named) = (self.cells.clone(), Some(Vec::new()));
            let (context, outside) = match &self.contents {
                Contents::Part(Part::Frames(frames)) => (Context::from(frames), 0),
                Contents::Frames(context, outside) => (context.clone(), *outside),
                Contents::Part(part) => {
                    quoter.outline = Some(outliner.opened_part(part));
                    return (quoter.part(part), std::mem::take(&mut quoter.folds), quoter.named.take());
                }
            };
            quoter.outline = Some(outliner.opened_frames(&context, outside));
            (quoter.context(&context, outside, hole), std::mem::take(&mut quoter.folds), quoter.named.take())
        })?;
        let tags = tags(&term, &named.unwrap_or_default(), true);
        Ok(ShownTerm { term, highlights: Highlights::default(), tags, folds, is_folded: true })
    }
}
