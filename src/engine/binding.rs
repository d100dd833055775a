//! Bindings. Each is a link in a lexical chain, and may also stand in a context or a value as a frame.

use super::serial::Serial;
use super::{Member, Site, Value};
use crate::memory::{Counted, drop_parts};
use crate::syntax::{Binder, Library, Name, Span, Tag};
use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::rc::{Rc, Weak};

/// When something was made. A binding is younger than all that it refers to, and than the frames around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Timestamp(pub u64);

thread_local! {
    static CLOCK: Cell<u64> = const { Cell::new(0) };
    static LIBRARY: RefCell<BTreeMap<Library, Binding>> = const { RefCell::new(BTreeMap::new()) };
}

impl Timestamp {
    pub const FIRST: Timestamp = Timestamp(0);
    pub const NEVER: Timestamp = Timestamp(u64::MAX);

    #[inline]
    pub fn next() -> Timestamp {
        CLOCK.set(CLOCK.get() + 1);
        Timestamp::now()
    }

    #[inline]
    pub fn now() -> Timestamp {
        Timestamp(CLOCK.get())
    }
}

#[derive(Clone)]
pub(crate) struct Binding(Rc<Node>);

#[derive(Default)]
pub(super) struct WeakBinding(Weak<Node>);

impl WeakBinding {
    pub fn upgrade(&self) -> Option<Binding> {
        self.0.upgrade().map(Binding)
    }
}

struct Node {
    content: Content,
    parent: Option<Binding>,
    /// Makes looking up a distant variable logarithmic; see [`skip_length`].
    skip: Option<Binding>,
    site: Rc<Site>,
    stamp: Timestamp,
    depth: u32,
    /// Nothing in the chain from here up is a frame or refers to one.
    closed: bool,
    serial: Cell<Serial>,
    collapsed: OnceCell<Binding>,
    _counted: Counted<Node>,
}

#[derive(Clone)]
pub(crate) enum Content {
    /// The frame `let z = u in _`.
    Value(Value),
    /// The frame `letrec z = λx.e in _`.
    Recursive(Member),
    /// No frame: the value stands wherever the variable did.
    Substituted(Value),
    /// No frame: `λx. letrec z = λx.e in e` stands wherever the variable did.
    Unrolled(Member),
    /// This link of the chain stands for a binding of another. That one is never an alias.
    Alias(Binding),
    /// A name whose value the engine does not know, such as the library's. It is a value under every strategy.
    Opaque,
}

/// Every sixteenth link skips up by the lowest set bit of its depth.
fn skip_length(depth: u32) -> Option<u32> {
    (depth.is_multiple_of(16) && depth > 0).then(|| 1 << depth.trailing_zeros())
}

impl Binding {
    /// The end of every chain.
    pub fn root() -> Binding {
        thread_local! {
            static ROOT: Binding = Binding::opaque(Rc::new(Binder::new("_".into(), Span::default())));
        }
        ROOT.with(Binding::clone)
    }

    /// The one binding of a function of the library, which is made when first asked for.
    pub fn of_library(function: Library) -> Binding {
        let new = || Binding::opaque(Binder::of_library(function));
        LIBRARY.with_borrow_mut(|library| library.entry(function).or_insert_with(new).clone())
    }

    /// Those that have been asked for, among which are all that any value mentions.
    pub fn library() -> Vec<Binding> {
        LIBRARY.with_borrow(|library| library.values().cloned().collect())
    }

    pub(super) fn downgrade(&self) -> WeakBinding {
        WeakBinding(Rc::downgrade(&self.0))
    }

    pub fn opaque(binder: Rc<Binder>) -> Binding {
        Binding::new(None, Site::new(binder, false), Content::Opaque)
    }

    #[inline]
    pub fn extend(self, site: Rc<Site>, content: Content) -> Binding {
        Binding::new(Some(self), site, content)
    }

    #[inline]
    pub(super) fn new(parent: Option<Binding>, site: Rc<Site>, content: Content) -> Binding {
        Binding::stamped(Timestamp::next(), parent, site, content)
    }

    /// The same binder, with the same age and name, in a run that is being rebuilt.
    pub fn revised(&self, parent: Binding, site: Rc<Site>, content: Content) -> Binding {
        Binding::stamped(self.stamp(), Some(parent), site, content).inheriting_serial(self)
    }

    #[inline(always)]
    fn stamped(stamp: Timestamp, parent: Option<Binding>, site: Rc<Site>, content: Content) -> Binding {
        let depth = parent.as_ref().map_or(0, |parent| parent.0.depth + 1);
        let skip = skip_length(depth).and_then(|length| Some(parent.as_ref()?.ancestor(length - 1).clone()));
        let closed = match &content {
            Content::Value(_) | Content::Recursive(_) => false,
            Content::Substituted(value) => value.summary().closed,
            Content::Alias(target) => target.is_closed(),
            Content::Unrolled(_) | Content::Opaque => true,
        } && parent.as_ref().is_none_or(Binding::is_closed);
        let ends_group =
            matches!(&content, Content::Recursive(member) | Content::Unrolled(member) if member.ends_several());
        let binding = Binding(Rc::new(Node {
            content,
            parent,
            skip,
            site,
            stamp,
            depth,
            closed,
            serial: Cell::default(),
            collapsed: OnceCell::new(),
            _counted: Counted::default(),
        }));
        if ends_group {
            binding.introduce_to_group();
        }
        binding
    }

    #[inline(always)]
    fn ancestor(&self, distance: u32) -> &Binding {
        if distance >= 16 {
            return self.distant_ancestor(distance);
        }
        (0..distance).fold(self, |link, _| link.parent().unwrap_or(link))
    }

    fn distant_ancestor(&self, mut distance: u32) -> &Binding {
        let mut link = self;
        while distance > 0 {
            let (next, length) = match (&link.0.skip, &link.0.parent) {
                (Some(far), _) if link.0.depth - far.0.depth <= distance => (far, link.0.depth - far.0.depth),
                (_, Some(parent)) => (parent, 1),
                _ => break,
            };
            (link, distance) = (next, distance - length);
        }
        link
    }

    /// The binding of the variable with this number.
    #[inline(always)]
    pub fn get(&self, index: u32) -> &Binding {
        self.ancestor(index).resolved()
    }

    #[inline]
    pub fn resolved(&self) -> &Binding {
        if let Content::Alias(target) = self.content() { target } else { self }
    }

    /// What an occurrence of the variable is in the literal term.
    #[inline(always)]
    pub fn occurrence(&self) -> Value {
        match self.content() {
            Content::Substituted(value) => value.clone(),
            Content::Unrolled(_) => Value::Unrolled(self.clone()),
            _ => Value::Name(self.resolved().clone()),
        }
    }

    /// The value that a frame holds, not copied.
    #[inline(always)]
    pub fn held(&self) -> Option<Value> {
        match self.content() {
            Content::Value(value) => Some(value.clone()),
            Content::Recursive(member) => Some(Value::Function(member.function().clone(), self.last_member())),
            _ => None,
        }
    }

    #[inline]
    pub fn is_frame(&self) -> bool {
        matches!(self.content(), Content::Value(_) | Content::Recursive(_))
    }

    #[inline]
    pub fn content(&self) -> &Content {
        &self.0.content
    }

    pub fn parent(&self) -> Option<&Binding> {
        self.0.parent.as_ref()
    }

    #[inline]
    pub fn site(&self) -> &Rc<Site> {
        &self.0.site
    }

    #[inline]
    pub fn stamp(&self) -> Timestamp {
        self.0.stamp
    }

    pub(super) fn address(&self) -> *const () {
        Rc::as_ptr(&self.0).cast()
    }

    #[inline]
    pub(super) fn is_closed(&self) -> bool {
        self.0.closed
    }

    pub(super) fn serial(&self) -> &Cell<Serial> {
        &self.0.serial
    }

    pub(super) fn collapsed(&self) -> &OnceCell<Binding> {
        &self.0.collapsed
    }

    /// Its name in quoted terms, which no other binding has.
    pub fn name(&self) -> Name {
        match &self.site().binder.name {
            global @ Name { tag: Tag::Library | Tag::Free, .. } => global.clone(),
            Name { ident, .. } => Name { ident: ident.clone(), tag: Tag::Running(self.stamp().0) },
        }
    }

    pub fn binder(&self) -> Rc<Binder> {
        Rc::new(Binder { name: self.name(), ..Binder::clone(&self.site().binder) })
    }
}

impl Drop for Node {
    #[inline]
    fn drop(&mut self) {
        let is_last = |link: &Binding| Rc::strong_count(&link.0) == 1;
        let is_flat = matches!(&self.content, Content::Value(Value::Const(_)) | Content::Substituted(Value::Const(_)));
        if !is_flat
            || self.skip.is_some()
            || self.parent.as_ref().is_some_and(is_last)
            || self.collapsed.get().is_some()
        {
            let content = std::mem::replace(&mut self.content, Content::Opaque);
            drop_parts((content, self.skip.take(), self.parent.take(), self.collapsed.take()));
        }
    }
}
