//! Chooses how much of each subterm to show: its outer forms first, for as many characters as it is allowed.

use super::Room;
use super::frames::{Pins, Selection};
use super::live::Live;
use crate::engine::{
    Code, Context, ContextFrame, Frames, Gap, Leaf, Occurrence, Outline, Part, Relation, Snapshot, Value, Within,
};
use crate::syntax::{Constant, Op, deep};
use std::collections::VecDeque;

/// A subterm of no more characters than this is never folded, since that would save little.
const TINY: usize = 16;
/// More frames than this around a value are always folded.
const MOST_FRAMES_OF_A_VALUE: usize = 3;
/// Opening a context shows it up to a place that is a multiple of this, so that steps share what is left.
const FRAMES_OPENED: usize = 8;
/// The fewest characters of a `let`.
const LET: usize = "let x =  in ".len();

pub(super) struct Outliner<'a> {
    room: Room,
    live: &'a Live,
    outline: Outline,
}

/// Whether the bodies of functions are shown.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Bodies {
    Folded,
    /// Those of the outermost functions.
    Outermost,
    All,
}

/// One round of opening.
struct Allowance {
    characters: usize,
    waiting: VecDeque<(Part, Occurrence, Bodies)>,
}

impl<'a> Outliner<'a> {
    pub fn new(room: Room, live: &'a Live) -> Outliner<'a> {
        Outliner { room, live, outline: Outline::default() }
    }

    pub fn snapshot(mut self, snapshot: &Snapshot, pins: &Pins) -> Outline {
        self.add_snapshot(snapshot, Within::Whole, pins, self.room.lines);
        self.outline
    }

    pub fn opened_part(mut self, part: &Part) -> Outline {
        let mut allowance = Allowance { characters: self.room.lines * self.room.columns, waiting: VecDeque::new() };
        let within = self.open_outright(part, Within::Whole);
        self.show(part, within, Bodies::All, &mut allowance);
        self.spend(allowance);
        self.outline
    }

    pub fn opened_frames(mut self, context: &Context, outside: usize) -> Outline {
        let still_folded = context.len().saturating_sub(FRAMES_OPENED / 2) / FRAMES_OPENED * FRAMES_OPENED;
        let still_folded = if still_folded > outside + 1 { still_folded } else { outside };
        for frame in context.innermost_first().take(context.len() - still_folded) {
            self.frame(frame, &Pins::default());
        }
        self.outline.gaps.insert(context.first(still_folded).address(), Gap { from: outside, is_empty: false });
        self.outline
    }

    fn add_snapshot(&mut self, snapshot: &Snapshot, within: Within, pins: &Pins, lines: usize) {
        let Snapshot { context, focus, outside } = snapshot;
        let for_context = lines * 2 / 3;
        let outer = self.frames(context.first(*outside), 0, pins, for_context);
        let inner = self.frames(context, *outside, pins, for_context.saturating_sub(outer).max(lines / 3));
        let characters = lines.saturating_sub(outer + inner).max(lines / 4).max(1) * self.room.columns * 2 / 3;
        let bodies = match (lines, context.len()) {
            (0, _) => Bodies::Folded,
            (_, 0) if lines > 20 => Bodies::All,
            _ => Bodies::Outermost,
        };
        self.open(focus.parts(), within, if lines == 0 { characters / 4 } else { characters }, bodies);
    }

    /// Gives the lines that it has used.
    fn frames(&mut self, context: &Context, outside: usize, pins: &Pins, lines: usize) -> usize {
        let selection = Selection::new(context, outside, pins, self.live, lines);
        let mut used = selection.shown.len();
        for gap in selection.gaps() {
            let is_empty = selection.count(gap.clone()) == 0;
            self.outline.gaps.insert(context.first(gap.end).address(), Gap { from: gap.start, is_empty });
            used += usize::from(!is_empty);
        }
        for (frame, _) in selection.shown.iter().filter_map(|place| context.first(place + 1).split()) {
            self.frame(frame, pins);
        }
        used
    }

    fn frame(&mut self, frame: &ContextFrame, pins: &Pins) {
        let (Room { columns, lines }, within) = (self.room, Within::Frame(frame));
        match frame {
            ContextFrame::Binding(binding) if pins.used.contains(&binding.stamp()) && lines > 2 => {
                self.open(frame.parts(), within, (lines / 4).max(1) * columns * 2 / 3, Bodies::Outermost)
            }
            ContextFrame::Resume(_, rest) => {
                let rest = Snapshot { outside: rest.context.len(), ..Snapshot::clone(rest) };
                deep(|| self.add_snapshot(&rest, within, &Pins::default(), lines / 2))
            }
            _ => self.open(frame.parts(), within, columns * lines.min(5) / 10, Bodies::Folded),
        }
    }

    fn open(&mut self, parts: Vec<Part>, within: Within, characters: usize, bodies: Bodies) {
        let mut allowance = Allowance { characters, waiting: VecDeque::new() };
        parts.into_iter().for_each(|part| self.meet(part, within, Relation::Operand, bodies, &mut allowance));
        self.spend(allowance);
    }

    fn spend(&mut self, mut allowance: Allowance) {
        while let Some((part, occurrence, bodies)) = allowance.waiting.pop_front() {
            let is_affordable = match &part {
                Part::Frames(frames) => self.few_frames(frames).is_some_and(|few| few * LET <= allowance.characters),
                Part::Value(Value::Const(_)) => length(&part) <= allowance.characters,
                _ => allowance.characters > 0,
            };
            if is_affordable || self.is_tiny(&part) {
                let within = self.outline.open(occurrence);
                self.show(&part, within, bodies, &mut allowance);
            }
        }
    }

    /// Whatever it takes.
    fn open_outright(&mut self, part: &Part, within: Within) -> Within {
        let occurrence = part.address().map(|address| self.outline.add(within, address));
        occurrence.map_or(within, |occurrence| self.outline.open(occurrence))
    }

    fn meet(&mut self, part: Part, within: Within, relation: Relation, bodies: Bodies, allowance: &mut Allowance) {
        if let Some([projection, body]) = part.as_component() {
            let within = self.open_outright(&part, within);
            self.open_outright(&projection, within);
            return deep(|| self.meet(body, within, relation, bodies, allowance));
        }
        let occurrence = part.address().map(|address| self.outline.add(within, address));
        let is_function = matches!(part, Part::Code(Code::Lambda(_), ..));
        let bodies = match bodies {
            _ if relation != Relation::FunctionBody || is_function => bodies,
            Bodies::Folded if !self.is_tiny(&part) && occurrence.is_some() => return,
            Bodies::Folded | Bodies::Outermost => Bodies::Folded,
            Bodies::All => Bodies::All,
        };
        match (occurrence, relation) {
            (None, _) => deep(|| self.show(&part, within, bodies, allowance)),
            (Some(occurrence), Relation::Continuation) => allowance.waiting.push_front((part, occurrence, bodies)),
            (Some(occurrence), _) => allowance.waiting.push_back((part, occurrence, bodies)),
        }
    }

    fn show(&mut self, part: &Part, within: Within, bodies: Bodies, allowance: &mut Allowance) {
        let lines = match part {
            Part::Frames(frames) => self.few_frames(frames).unwrap_or(0),
            Part::Code(Code::Let(_) | Code::LetRec(_) | Code::Mark(_), ..) => 1,
            Part::Code(Code::Form(form), ..) => form.arms.len() + usize::from(form.op == Op::Sequence),
            _ => 0,
        };
        let cost = length(part) + lines * self.room.columns / 4;
        allowance.characters = allowance.characters.saturating_sub(cost);
        let live = self.live;
        children(part, live, &mut |child, relation| self.meet(child, within, relation, bodies, allowance));
    }

    /// How many of the frames are not left out, if that is few.
    fn few_frames(&self, frames: &Frames) -> Option<usize> {
        let count = self.live.count(frames);
        (count <= MOST_FRAMES_OF_A_VALUE).then_some(count)
    }

    fn is_tiny(&self, part: &Part) -> bool {
        length_of_all(vec![part.clone()], self.live, TINY).is_some()
    }
}

fn children(part: &Part, live: &Live, visit: &mut impl FnMut(Part, Relation)) {
    let Part::Frames(frames) = part else { return part.children(visit) };
    let bindings = frames.innermost_first().filter_map(Leaf::binding).filter(|binding| live.keeps(binding));
    bindings.flat_map(Part::bound_by).for_each(|bound| visit(bound, Relation::Operand));
}

/// At most the characters of the whole term, unless that is sure not to fit.
pub(super) fn least_length(snapshot: &Snapshot, live: &Live, room: Room) -> Option<usize> {
    let most = room.lines.saturating_mul(room.columns);
    if live.keeps_all() && snapshot.context.len() > most / 2 {
        return None;
    }
    let (mut parts, mut length) = (snapshot.focus.parts(), 0);
    for frame in snapshot.context.innermost_first() {
        length += match frame {
            ContextFrame::Binding(binding) if !live.keeps(binding) => continue,
            ContextFrame::Binding(_) | ContextFrame::Let(..) => LET,
            ContextFrame::Resume(_, rest) => LET + deep(|| least_length(rest, live, room))?,
            _ => 2,
        };
        most.checked_sub(length)?;
        parts.extend(frame.parts());
    }
    Some(length + length_of_all(parts, live, most - length)?)
}

/// `None` if it is over `most`.
fn length_of_all(mut parts: Vec<Part>, live: &Live, most: usize) -> Option<usize> {
    let mut total = 0;
    while let Some(part) = parts.pop() {
        total += if let Part::Frames(frames) = &part { live.count(frames) * LET } else { length(&part) };
        most.checked_sub(total)?;
        children(&part, live, &mut |child, _| parts.push(child));
    }
    Some(total)
}

/// About the characters of a part's own words, and no more.
fn length(part: &Part) -> usize {
    let form = |op: &Op| match op {
        Op::Apply => 1,
        Op::Pair | Op::Cons | Op::Sequence | Op::Nil => 2,
        Op::Construct(path, _) | Op::Member(path) => path.name.as_ref().len() + 1,
        Op::Match | Op::Try => 12,
        op => op.word().len().min(4) + 2,
    };
    match part {
        Part::Value(Value::Const(Constant::Text(text))) => text.len() / 3 + 2,
        Part::Value(Value::Const(constant)) => constant.length(),
        Part::Value(Value::Name(binding)) => binding.site().binder.name.ident.as_ref().chars().count(),
        Part::Value(Value::Function(..) | Value::Unrolled(_)) | Part::Code(Code::Lambda(_), ..) => 2,
        Part::Value(Value::Object(_)) => 14,
        Part::Code(Code::Var(_, occurrence), ..) => occurrence.site.binder.name.ident.as_ref().chars().count(),
        Part::Code(Code::Let(_) | Code::LetRec(_) | Code::Mark(_), ..) => 10,
        _ => part.op().map_or(0, form),
    }
}
