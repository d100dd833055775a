//! The reduction context `E3`, for the rules that look at it or change it.

use super::code::LetRec;
use super::thread::Resume;
use super::{Binding, Code, Content, Focus, Frame, Frames, Leaf, Ready, Rewriter, Thread, Timestamp, Value};
use crate::syntax::Span;
use std::rc::Rc;

/// The binding frames of a context, on either side of a mark.
pub(crate) struct Split {
    /// Innermost first.
    pub above: Vec<Binding>,
    pub below: Option<Frames>,
}

impl Frame {
    fn bound(&self) -> Option<&Frames> {
        if let Frame::Bound(frames) = self { Some(frames) } else { None }
    }

    pub(super) fn values(&self) -> usize {
        if let Frame::Form(ready) = self { ready.done } else { 0 }
    }
}

impl Thread {
    /// Outermost first.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// The binders and marks around the focus, innermost first.
    pub fn leaves(&self) -> impl Iterator<Item = &Leaf> {
        self.frames.iter().rev().filter_map(Frame::bound).flat_map(Frames::innermost_first)
    }

    /// Where the redex was written; or if that is in the library, the innermost form around it that is not.
    pub fn span_in_program<'a>(&'a self, redex: &'a Ready) -> &'a Span {
        let around = self.frames.iter().rev().filter_map(|frame| match frame {
            Frame::Form(ready) => ready.form.operands.get(ready.done)?.span(),
            Frame::Let(code, _) => code.bound.span(),
            _ => None,
        });
        std::iter::once(&redex.form.span).chain(around).find(|span| !span.is_in_library()).unwrap_or(&redex.form.span)
    }

    /// Splits the context at the innermost mark that `is_wanted`.
    pub fn split_at_mark(&self, mut is_wanted: impl FnMut(&crate::syntax::Mark) -> bool) -> Option<Split> {
        let (mut entries, mut below) = (self.frames.iter().rev().filter_map(Frame::bound), Vec::new());
        while let Some(entry) = entries.next() {
            if !entry.has_marks() {
                below.push(entry.clone());
                continue;
            }
            let mut leaves = entry.innermost_first();
            while let Some(leaf) = leaves.next() {
                if matches!(leaf, Leaf::Mark(mark) if is_wanted(mark)) {
                    let above = leaves
                        .chain(entries.flat_map(Frames::innermost_first))
                        .filter_map(Leaf::binding)
                        .cloned()
                        .collect();
                    return Some(Split { above, below: Frames::nest(below.into_iter().rev()) });
                }
                below.push(Frames::One(leaf.clone()));
            }
        }
        None
    }

    /// Drops the redex, and the frames from `depth` on. Gives the binding frames among them.
    pub fn unwind(&mut self, redex: &Ready, depth: usize) -> Option<Frames> {
        self.give(redex, Value::UNIT);
        let dropped = self.split_off(depth);
        self.floor = depth;
        Frames::nest(dropped.frames.iter().filter_map(Frame::bound).cloned())
    }

    /// The frames from `depth` on, and the focus, as a thread of their own. The focus must hold no operands.
    fn split_off(&mut self, depth: usize) -> Thread {
        let frames = self.frames.split_off(depth);
        let values = self.values.split_off(self.values.len() - frames.iter().map(Frame::values).sum::<usize>());
        let focus = std::mem::replace(&mut self.focus, Focus::Value(Value::UNIT));
        Thread { policy: self.policy, frames: frames.into(), values, focus, floor: 0 }
    }

    /// Takes the frame of `binding` out of the context, with all that is inside it.
    fn suspend(&mut self, binding: &Binding) -> Resume {
        let is_it = |leaf: &Leaf| leaf.binding().is_some_and(|other| other.stamp() == binding.stamp());
        let holds_it = |frame: &Frame| frame.bound().is_some_and(|frames| frames.innermost_first().any(is_it));
        let mut rest = self.split_off(self.frames.iter().rposition(holds_it).unwrap_or(self.frames.len()));
        if let Some(entry) = rest.frames.first().and_then(Frame::bound) {
            let mut leaves: Vec<Leaf> = entry.innermost_first().cloned().collect();
            leaves.reverse();
            let mut sides =
                leaves.split(is_it).map(|side| Frames::nest(side.iter().cloned().map(Frames::One)).map(Frame::Bound));
            self.frames.extend(sides.next().flatten());
            let inner = rest.frames.split_off(0).into_iter().skip(1);
            rest.frames.extend(sides.next().flatten().into_iter().chain(inner));
        }
        Resume { binding: binding.clone(), rest }
    }

    /// Gives a `let` of the context new code to bind, which is evaluated next, in place.
    pub fn rebind(&mut self, binding: &Binding, code: Code, env: Binding) {
        let resume = self.suspend(binding);
        self.frames.push(Frame::Resume(Rc::new(resume)));
        self.focus = Focus::Code(code, env);
        self.floor = self.frames.len();
    }

    /// Gives a `letrec` of the context new functions, and returns their bindings.
    pub fn rebind_recursive(&mut self, group: &[Binding], code: &Rc<LetRec>, env: Binding) -> Vec<Binding> {
        let mut suspended: Vec<Resume> = group.iter().rev().map(|member| self.suspend(member)).collect();
        suspended.truncate(1);
        let new = env.with_members(code, 0, Content::Recursive).group();
        self.focus =
            suspended.pop().map_or(Focus::Value(Value::UNIT), |last| self.resume_under(&last.rest, group, &new));
        self.floor = self.frames.len();
        new.into_vec()
    }

    pub(super) fn resume(&mut self, Resume { binding: old, rest }: &Resume, value: Value) -> Focus {
        self.resume_under(
            rest,
            std::slice::from_ref(old),
            &[Binding::root().extend(old.site().clone(), Content::Value(value))],
        )
    }

    /// Bindings never change, so all that could see the old ones is made anew.
    fn resume_under(&mut self, rest: &Thread, old: &[Binding], new: &[Binding]) -> Focus {
        let mut rewriter =
            Rewriter::new(old.first().map_or(Timestamp::NEVER, Binding::stamp), self.policy.fidelity).moving();
        for (old, new) in old.iter().zip(new) {
            rewriter.redirect(old, self.enter(new.clone().inheriting_serial(old)));
        }
        let mut rest = rewriter.thread(rest);
        self.frames.extend(rest.frames.split_off(0));
        self.values.extend(rest.values);
        rest.focus
    }
}

impl Rewriter<'_> {
    /// In the order of the term, so that the new stamps are in that order too.
    fn thread(&mut self, old: &Thread) -> Thread {
        let (mut frames, mut values) = (Vec::new(), Vec::new());
        for frame in old.frames.iter() {
            let own = &old.values[values.len()..][..frame.values()];
            values.extend(own.iter().map(|value| self.value(value)));
            frames.push(match frame {
                Frame::Form(ready) => Frame::Form(Ready { env: self.link(&ready.env), ..ready.clone() }),
                Frame::Let(code, env) => Frame::Let(code.clone(), self.link(env)),
                Frame::Bound(bound) => Frame::Bound(self.frames(bound)),
                Frame::Resume(resume) => {
                    let binding = self.frame(&resume.binding);
                    Frame::Resume(Rc::new(Resume { binding, rest: crate::syntax::deep(|| self.thread(&resume.rest)) }))
                }
            });
        }
        // A suspended thread's focus is the `()` that its `update` became.
        Thread { policy: old.policy, frames: frames.into(), values, focus: old.focus.clone(), floor: 0 }
    }
}
