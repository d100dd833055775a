//! A thread's frames, which know how many of them have stayed the same.

use super::{Context, Frame};
use std::ops::Deref;

/// Outermost first.
#[derive(Clone, Default)]
pub(crate) struct Stack {
    frames: Vec<Frame>,
    /// The fewest that there have been, since that was last passed on to the two below.
    lowest: usize,
    lowest_since_asked: usize,
    /// The frames as of the last snapshot, of which the first `still_recorded` are unchanged.
    recorded: Context,
    still_recorded: usize,
}

impl Deref for Stack {
    type Target = [Frame];

    #[inline(always)]
    fn deref(&self) -> &[Frame] {
        &self.frames
    }
}

impl From<Vec<Frame>> for Stack {
    fn from(frames: Vec<Frame>) -> Stack {
        Stack { frames, ..Stack::default() }
    }
}

impl Stack {
    #[inline(always)]
    pub fn push(&mut self, frame: Frame) {
        self.frames.push(frame);
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Frame> {
        let frame = self.frames.pop()?;
        self.lowest = self.lowest.min(self.frames.len());
        Some(frame)
    }

    pub fn extend(&mut self, frames: impl IntoIterator<Item = Frame>) {
        self.frames.extend(frames);
    }

    pub fn split_off(&mut self, depth: usize) -> Vec<Frame> {
        self.lowest = self.lowest.min(depth);
        self.frames.split_off(depth)
    }

    /// Joins the binding frames at the top. Marks stay apart, to be found quickly.
    pub fn join_top(&mut self) {
        while let [.., Frame::Bound(outer), Frame::Bound(inner)] = self.frames.as_mut_slice()
            && !(outer.has_marks() || inner.has_marks())
        {
            *outer = outer.clone().around(inner.clone());
            self.frames.pop();
            self.lowest = self.lowest.min(self.frames.len() - 1);
        }
    }

    /// The fewest frames that there have been since this was last asked.
    pub fn take_lowest(&mut self) -> usize {
        self.pass_on_lowest();
        std::mem::replace(&mut self.lowest_since_asked, self.frames.len())
    }

    /// How many frames are as they were at the last snapshot, and their context.
    pub fn recorded(&self) -> (usize, &Context) {
        let unchanged = self.still_recorded.min(self.lowest);
        (unchanged, self.recorded.of_stack_frames(unchanged))
    }

    /// `context` is that of all the frames.
    pub fn record(&mut self, context: Context) {
        self.pass_on_lowest();
        (self.recorded, self.still_recorded) = (context, self.frames.len());
    }

    fn pass_on_lowest(&mut self) {
        let lowest = std::mem::replace(&mut self.lowest, self.frames.len());
        self.lowest_since_asked = self.lowest_since_asked.min(lowest);
        self.still_recorded = self.still_recorded.min(lowest);
    }
}
