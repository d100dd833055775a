//! The lines that the user types for `read_line`. Each is typed once: a run that is taken back reads the same again.

use crate::extension::io::Feed;
use std::cell::RefCell;
use std::rc::Rc;

/// The lines so far; a `None` ends the input.
#[derive(Clone, Default)]
pub(super) struct Keyboard(Rc<RefCell<Vec<Option<String>>>>);

impl Keyboard {
    /// It must not be read further than `has` allows.
    pub fn feed(&self) -> Feed<String> {
        let typed = self.0.clone();
        Feed::new((0..).map_while(move |index| typed.borrow().get(index).cloned().flatten().map(Ok)))
    }

    /// Whether it is known what `feed` reads next.
    pub fn has(&self, feed: &Feed<String>) -> bool {
        feed.position() < self.0.borrow().len()
    }

    pub fn enter(&self, line: Option<String>) {
        self.0.borrow_mut().push(line);
    }
}
