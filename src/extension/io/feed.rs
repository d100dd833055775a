//! Input that a run can be taken back through.

use crate::syntax::Result;
use std::cell::RefCell;
use std::rc::Rc;

/// Items read on demand from one source. Clones share what has been read, and each has its own position,
/// so a copy of a run sees the same input as the original.
#[derive(Clone)]
pub(crate) struct Feed<T> {
    shared: Rc<RefCell<Shared<T>>>,
    position: usize,
}

struct Shared<T> {
    read: Vec<Result<T>>,
    /// `None` once it has ended.
    source: Option<Box<dyn Iterator<Item = Result<T>>>>,
}

impl<T: Clone> Feed<T> {
    /// Reading from `source` may block.
    pub fn new(source: impl Iterator<Item = Result<T>> + 'static) -> Feed<T> {
        Feed { shared: Rc::new(RefCell::new(Shared { read: Vec::new(), source: Some(Box::new(source)) })), position: 0 }
    }

    pub fn of(items: impl IntoIterator<Item = T>) -> Feed<T> {
        Feed {
            shared: Rc::new(RefCell::new(Shared { read: items.into_iter().map(Ok).collect(), source: None })),
            position: 0,
        }
    }

    /// How many items this clone has taken.
    pub fn position(&self) -> usize {
        self.position
    }

    /// Whether there is an item to take without reading.
    pub fn is_ready(&self) -> bool {
        self.position < self.shared.borrow().read.len()
    }

    /// Whether there is an item to take, reading one if need be.
    pub fn wait(&self) -> bool {
        if !self.is_ready() {
            let shared = &mut *self.shared.borrow_mut();
            match shared.source.as_mut().and_then(Iterator::next) {
                Some(item) => shared.read.push(item),
                None => shared.source = None,
            }
        }
        self.is_ready()
    }

    pub fn next(&mut self) -> Option<Result<T>> {
        self.wait().then(|| self.position += 1)?;
        self.shared.borrow().read.get(self.position - 1).cloned()
    }
}

impl<T: Clone> Default for Feed<T> {
    fn default() -> Feed<T> {
        Feed::of([])
    }
}

impl Feed<String> {
    /// The lines of a stream, without their ends.
    pub fn lines(mut reader: impl std::io::BufRead + 'static) -> Feed<String> {
        Feed::new(std::iter::from_fn(move || {
            next_line(&mut reader, crate::engine::runner::MAX_STRING_BYTES, "the input").transpose()
        }))
    }
}

/// A line of at most `most` bytes. Bytes that are not UTF-8 become U+FFFD.
pub(super) fn next_line(reader: &mut impl std::io::BufRead, most: usize, name: &str) -> Result<Option<String>> {
    use std::io::{BufRead, Read};
    let mut bytes = Vec::new();
    reader
        .take(most as u64 + 1)
        .read_until(b'\n', &mut bytes)
        .map_err(|error| crate::syntax::unreadable(name, &error))?;
    if bytes.len() > most {
        return Err(crate::syntax::Diagnostic::limit(format!(
            "a line of {name} is longer than the limit of {} MiB",
            most >> 20
        )));
    }
    let line = String::from_utf8_lossy(&bytes);
    let text = line.strip_suffix('\n').unwrap_or(&line);
    Ok((!bytes.is_empty()).then(|| text.strip_suffix('\r').unwrap_or(text).to_owned()))
}
