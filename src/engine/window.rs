//! The part of a thread that is near its focus, for showing a step whose whole context would fill many screens.

use super::{Frame, Frames, Thread};

impl Thread {
    /// The focus within only the innermost `most` frames, each binder and mark counting as one; `None` if that is all of them.
    /// It is only for quoting: the names bound further out are free in it.
    pub fn innermost(&self, most: usize) -> Option<Thread> {
        let (mut kept, mut left, mut operands, mut is_cut) = (Vec::new(), most, 0, false);
        for frame in self.frames.iter().rev() {
            if left == 0 {
                is_cut = true;
                break;
            }
            if let Frame::Bound(bound) = frame {
                let mut leaves = bound.innermost_first();
                let near: Vec<Frames> = leaves.by_ref().take(left).cloned().map(Frames::One).collect();
                (left, is_cut) = (left - near.len(), leaves.next().is_some());
                kept.extend(Frames::nest(near.into_iter().rev()).map(Frame::Bound));
            } else {
                operands += if let Frame::Form(ready) = frame { ready.done } else { 0 };
                left -= 1;
                kept.push(frame.clone());
            }
        }
        operands += if let super::Focus::Form(ready) = &self.focus { ready.done } else { 0 };
        kept.reverse();
        is_cut.then(|| Thread {
            policy: self.policy,
            floor: self.floor.saturating_sub(self.frames.len() - kept.len()),
            frames: kept,
            values: self.values[self.values.len().saturating_sub(operands)..].to_vec(),
            focus: self.focus.clone(),
        })
    }
}
