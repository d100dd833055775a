//! A thread as it was at one moment.
//!
//! Its context is a list that shares its outer frames with the snapshots before it. So taking one costs only what has
//! changed, and any frame of it, or the count of those between two, is found in logarithmic time.

use super::code::Let;
use super::thread::Unrolling;
use super::value::Parts;
use super::{Binding, Data, Focus, Frame, Frames, Leaf, Part, Place, Ready, Thread, Timestamp, Value};
use crate::memory::{Counted, deep, drop_parts};
use crate::syntax::{Census, Mark};
use std::rc::Rc;

#[derive(Clone)]
pub(crate) struct Snapshot {
    pub context: Context,
    pub focus: Innermost,
    /// This many frames of the context are outside the part that is marked.
    pub outside: usize,
}

#[derive(Clone)]
pub(crate) enum Innermost {
    Part(Part),
    Form(Operands),
}

/// A form, with the values of its first operands.
#[derive(Clone)]
pub(crate) struct Operands {
    pub ready: Ready,
    pub values: Parts,
}

#[derive(Clone)]
pub(crate) enum ContextFrame {
    Binding(Binding),
    Mark(Mark),
    /// With the hole in place of this operand.
    Form(Operands, usize),
    /// With the hole in place of this part.
    Data(Rc<Data>, usize),
    /// `let z = _ in e`
    Let(Rc<Let>, Binding),
    /// `let z = _ in e`, where `e` was already under way when `z` was updated.
    Resume(Binding, Rc<Snapshot>),
}

#[derive(Clone, Default)]
pub(crate) struct Context(Option<Rc<Link>>);

struct Link {
    frame: ContextFrame,
    outer: Context,
    /// Further out, as in Myers's *An applicative random-access stack*.
    jump: Context,
    /// These three are of this frame and all outside it.
    census: Census,
    newest: Timestamp,
    stack_frames: usize,
    _counted: Counted<Link>,
}

impl Context {
    pub fn census(&self) -> Census {
        self.0.as_ref().map_or(Census::default(), |link| link.census)
    }

    pub fn len(&self) -> usize {
        self.census().total()
    }

    pub fn address(&self) -> *const () {
        self.0.as_ref().map_or(std::ptr::null(), |link| Rc::as_ptr(link).cast())
    }

    /// The innermost frame, and the context around it.
    pub fn split(&self) -> Option<(&ContextFrame, &Context)> {
        self.0.as_ref().map(|link| (&link.frame, &link.outer))
    }

    pub fn innermost_first(&self) -> impl Iterator<Item = &ContextFrame> {
        std::iter::successors(self.split(), |(_, outer)| outer.split()).map(|(frame, _)| frame)
    }

    /// The outermost `count` frames.
    pub fn first(&self, count: usize) -> &Context {
        self.shortest(|context| context.len() >= count)
    }

    /// The part that ends with the innermost frame of the kind that `count` counts.
    pub fn up_to_last(&self, count: impl Fn(Census) -> u32) -> Option<&Context> {
        let all = count(self.census());
        (all > 0).then(|| self.shortest(|context| count(context.census()) == all))
    }

    /// The part that ends with the frame of this binding. Frames are in the order of their stamps.
    pub fn up_to_binding(&self, stamp: Timestamp) -> Option<&Context> {
        let found = self.shortest(|context| context.newest() >= stamp);
        matches!(found.split(), Some((ContextFrame::Binding(binding), _)) if binding.stamp() == stamp).then_some(found)
    }

    /// The part that stands for the first `count` frames of the thread's stack.
    pub(super) fn of_stack_frames(&self, count: usize) -> &Context {
        let beyond = self.shortest(|context| context.stack_frames() > count);
        beyond.split().filter(|_| beyond.stack_frames() > count).map_or(self, |(_, outer)| outer)
    }

    /// The shortest outer part that is `enough`, or else the whole. Any longer one must be enough too.
    fn shortest(&self, enough: impl Fn(&Context) -> bool) -> &Context {
        let mut context = self;
        while let Some(outer) = context.0.iter().flat_map(|link| [&link.jump, &link.outer]).find(|outer| enough(outer))
        {
            context = outer;
        }
        context
    }

    fn newest(&self) -> Timestamp {
        self.0.as_ref().map_or(Timestamp::FIRST, |link| link.newest)
    }

    fn stack_frames(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.stack_frames)
    }

    fn jump(&self) -> &Context {
        self.0.as_ref().map_or(self, |link| &link.jump)
    }

    /// `stack_frames` counts the frame of the stack that this one is a part of.
    fn push(&mut self, frame: ContextFrame, stack_frames: usize) {
        let (own, stamp) = match &frame {
            ContextFrame::Binding(binding) => (Census { lets: 1, ..Census::default() }, binding.stamp()),
            ContextFrame::Mark(_) => (Census { marks: 1, ..Census::default() }, Timestamp::FIRST),
            _ => (Census { pending: 1, ..Census::default() }, Timestamp::FIRST),
        };
        let (near, far) = (self.jump(), self.jump().jump());
        let jump = if self.len() - near.len() == near.len() - far.len() { far } else { &*self }.clone();
        let (census, newest, outer) = (self.census().and(own), self.newest().max(stamp), std::mem::take(self));
        self.0 = Some(Rc::new(Link { frame, outer, jump, census, newest, stack_frames, _counted: Counted::default() }));
    }

    fn push_all(&mut self, frames: &Frames, stack_frames: usize) {
        let leaves: smallvec::SmallVec<[&Leaf; 4]> = frames.innermost_first().collect();
        for leaf in leaves.into_iter().rev() {
            let frame = match leaf {
                Leaf::Binding(binding) => ContextFrame::Binding(binding.clone()),
                Leaf::Mark(mark) => ContextFrame::Mark(mark.clone()),
            };
            self.push(frame, stack_frames);
        }
    }
}

impl From<&Frames> for Context {
    fn from(frames: &Frames) -> Context {
        let mut context = Context::default();
        context.push_all(frames, 0);
        context
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        if let Some(last) = self.0.take_if(|link| Rc::strong_count(link) == 1) {
            drop_parts(last);
        }
    }
}

impl Thread {
    /// The result of the last step is marked.
    pub fn snapshot(&self) -> Snapshot {
        self.snapshot_within(self.context())
    }

    /// The same, and the next one will share its context.
    pub fn record(&mut self) -> Snapshot {
        let context = self.context();
        self.frames.record(context.clone());
        self.snapshot_within(context)
    }

    fn context(&self) -> Context {
        let (unchanged, context) = self.frames.recorded();
        let (mut context, new) = (context.clone(), &self.frames[unchanged..]);
        let in_focus = if let Focus::Form(ready) = &self.focus { ready.done } else { 0 };
        let mut values = &self.values[self.values.len() - in_focus - new.iter().map(Frame::values).sum::<usize>()..];
        for (depth, frame) in (unchanged + 1..).zip(new) {
            let frame = match frame {
                Frame::Bound(frames) => {
                    context.push_all(frames, depth);
                    continue;
                }
                Frame::Form(ready) => {
                    let values = values.split_off(..ready.done).unwrap_or_default().into();
                    ContextFrame::Form(Operands { ready: ready.clone(), values }, ready.done)
                }
                Frame::Let(code, env) => ContextFrame::Let(code.clone(), env.clone()),
                Frame::Resume(resume) => {
                    ContextFrame::Resume(resume.binding.clone(), Rc::new(deep(|| resume.rest.snapshot())))
                }
            };
            context.push(frame, depth);
        }
        context
    }

    fn snapshot_within(&self, mut context: Context) -> Snapshot {
        let outside = context.of_stack_frames(self.floor).len();
        let focus = match &self.focus {
            Focus::Code(code, env) => Innermost::Part(Part::code(code, env, 0)),
            Focus::Value(value) => Innermost::Part(Part::Value(value.clone())),
            Focus::Form(ready) => {
                Innermost::Form(Operands { ready: ready.clone(), values: self.operands(ready).into() })
            }
            Focus::Unroll(parameter) => Innermost::Part(match Unrolling::of(parameter) {
                Some(Unrolling { frame, body, env }) => {
                    frame
                        .group()
                        .into_iter()
                        .for_each(|it| context.push(ContextFrame::Binding(it), self.frames.len() + 1));
                    Part::code(&body, &env, 0)
                }
                None => Part::Value(Value::Name(parameter.clone())),
            }),
        };
        Snapshot { context, focus, outside }
    }
}

impl Snapshot {
    /// With all that is inside the first frames of the thread's stack marked.
    pub fn marking_within(self, stack_frames: usize) -> Snapshot {
        Snapshot { outside: self.context.of_stack_frames(stack_frames).len(), ..self }
    }

    /// With the focus on what is at this place of the operands, inside all its frames, and that marked.
    pub fn entering(&self, place: &Place) -> Snapshot {
        let Innermost::Form(operands) = &self.focus else { return self.clone() };
        let (mut context, depth) = (self.context.clone(), self.context.stack_frames() + 1);
        context.push(ContextFrame::Form(operands.clone(), place.operand), depth);
        let (mut value, mut path) = (&operands.values[place.operand], place.path.iter());
        loop {
            if let Value::Framed(framed) = value {
                context.push_all(&framed.frames, depth);
            }
            let (Value::Data(data), Some(&index)) = (value.bare(), path.next()) else { break };
            context.push(ContextFrame::Data(data.clone(), index), depth);
            value = &data.parts[index];
        }
        Snapshot { outside: context.len(), context, focus: Innermost::Part(Part::Value(value.bare().clone())) }
    }
}

impl From<Part> for Snapshot {
    fn from(part: Part) -> Snapshot {
        Snapshot { context: Context::default(), focus: Innermost::Part(part), outside: 0 }
    }
}
