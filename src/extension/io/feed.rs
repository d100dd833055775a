//! Input that a run can be taken back through.

use crate::memory::Charge;
use crate::syntax::{Diagnostic, Result, io_cause};
use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::task::Poll;

/// Items read on demand from one source. Clones share what has been read, and each has its own position,
/// so a copy of a run sees the same input as the original. An item is freed once every clone has passed it.
#[derive(Clone)]
pub(crate) struct Feed<T> {
    rest: Rc<Rest<T>>,
    /// `None` once it has ended.
    source: Rc<RefCell<Option<Source<T>>>>,
    position: usize,
}

type Source<T> = Box<dyn FnMut() -> Poll<Option<Result<T>>>>;

/// The input from some position on. It is empty until the item there has been read.
struct Rest<T>(OnceCell<(Result<T>, Rc<Rest<T>>, Charge)>);

/// What is read counts against the memory limit for as long as some copy of a run may yet take it.
pub(crate) trait Item: Clone {
    fn bytes(&self) -> usize;
}

impl Item for String {
    fn bytes(&self) -> usize {
        self.len()
    }
}

impl Item for Rc<[u8]> {
    fn bytes(&self) -> usize {
        self.len()
    }
}

impl<T: Item> Rest<T> {
    /// Gives the input after that item.
    fn fill(&self, item: Result<T>) -> &Rc<Rest<T>> {
        let held = Charge::new(2 * size_of::<Self>() + item.as_ref().map_or(0, Item::bytes));
        &self.0.get_or_init(|| (item, Rest::unread(), held)).1
    }
}

impl<T> Rest<T> {
    fn unread() -> Rc<Rest<T>> {
        Rc::new(Rest(OnceCell::new()))
    }
}

impl<T> Drop for Rest<T> {
    /// A loop, because recursion down a long chain would overflow the stack.
    fn drop(&mut self) {
        let mut next = self.0.take();
        while let Some((_, rest, _)) = next {
            next = Rc::into_inner(rest).and_then(|mut rest| rest.0.take());
        }
    }
}

impl<T: Item> Feed<T> {
    /// Reading from `source` may block.
    pub fn new(mut source: impl Iterator<Item = Result<T>> + 'static) -> Feed<T> {
        Feed::polled(move || Poll::Ready(source.next()))
    }

    /// A source that never blocks, and answers `Pending` while its next item is still to come.
    pub fn polled(source: impl FnMut() -> Poll<Option<Result<T>>> + 'static) -> Feed<T> {
        Feed { rest: Rest::unread(), source: Rc::new(RefCell::new(Some(Box::new(source)))), position: 0 }
    }

    pub fn of(items: impl IntoIterator<Item = T>) -> Feed<T> {
        let first = Rest::unread();
        items.into_iter().fold(&first, |last, item| last.fill(Ok(item)));
        Feed { rest: first, source: Rc::default(), position: 0 }
    }

    /// How many items this clone has taken.
    pub fn position(&self) -> usize {
        self.position
    }

    /// Whether there is an item to take without reading.
    pub fn is_ready(&self) -> bool {
        self.rest.0.get().is_some()
    }

    /// Whether there is an item to take, asking the source for one if need be.
    pub fn poll(&self) -> Poll<bool> {
        let source = &mut *self.source.borrow_mut();
        if let (false, Some(read)) = (self.is_ready(), &mut *source) {
            match std::task::ready!(read()) {
                Some(item) => _ = self.rest.fill(item),
                None => *source = None,
            }
        }
        Poll::Ready(self.is_ready())
    }

    /// `None` at the end, or while the source is pending.
    pub fn next(&mut self) -> Option<Result<T>> {
        let Poll::Ready(true) = self.poll() else { return None };
        let (item, rest) = self.rest.0.get().map(|(item, rest, _)| (item.clone(), rest.clone()))?;
        (self.rest, self.position) = (rest, self.position + 1);
        Some(item)
    }
}

impl<T: Item + 'static> Feed<T> {
    pub fn map<U: Item + 'static>(mut self, change: fn(T) -> U) -> Feed<U> {
        Feed::polled(move || self.poll().map(|_| Some(self.next()?.map(change))))
    }
}

impl Feed<Rc<[u8]>> {
    /// The bytes of a stream, in pieces. It never ends, since a file may be written to after all of it has been read.
    pub fn bytes(mut reader: impl std::io::Read + 'static) -> Feed<Rc<[u8]>> {
        let mut piece = vec![0; 1 << 13];
        Feed::polled(move || match reader.read(&mut piece) {
            Ok(0) => Poll::Pending,
            Ok(length) => Poll::Ready(Some(Ok(piece[..length].into()))),
            Err(error) => Poll::Ready(Some(Err(Diagnostic::usage(format!("cannot read: {}", io_cause(&error)))))),
        })
    }
}

impl<T: Item> Default for Feed<T> {
    fn default() -> Feed<T> {
        Feed::of([])
    }
}

impl Feed<String> {
    /// The lines of a stream, without their ends.
    pub fn lines(reader: impl std::io::BufRead + 'static) -> Feed<String> {
        let mut lines = super::lines::Lines::new(reader, crate::engine::runner::MAX_STRING_BYTES);
        Feed::new(std::iter::from_fn(move || lines.next("the input").transpose()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_item_lives_only_while_some_clone_can_reach_it() {
        let item: Rc<[u8]> = Rc::new([]);
        let mut ahead = Feed::new(std::iter::repeat_n(Ok(item.clone()), usize::MAX));
        let (mut behind, unread) = (ahead.clone(), Rc::strong_count(&item));
        (0..1_000_000).for_each(|_| drop(ahead.next()));
        assert_eq!(Rc::strong_count(&item), unread + 1_000_000);
        behind.next();
        assert_eq!(Rc::strong_count(&item), unread + 999_999);
        drop(behind);
        assert_eq!(Rc::strong_count(&item), unread);
    }
}
