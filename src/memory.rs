//! Counts the memory that runs hold, and keeps deep structures from overflowing the stack.
//!
//! Whatever a run can make without bound (bindings, data, terms, strings, tables, pieces of stack) adds its size to
//! a count when it is made, and takes it off when it is freed. A run's [`Account`] follows that count while the run
//! works. So a limit applies to the run alone: not to the process, to earlier runs, or to the library's user.
//!
//! Values never leave their thread, so each thread has its own count.

use rustc_hash::FxHashMap;
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::hash_map::Entry;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;
use std::ops::Deref;

thread_local! {
    static HELD: Cell<i64> = const { Cell::new(0) };
    /// The count past which the work in progress must stop, and the limit that it comes from.
    static CEILING: Cell<i64> = const { Cell::new(i64::MAX) };
    static LIMIT_MIB: Cell<u64> = const { Cell::new(u64::MAX) };
}

/// The ceiling once it has been passed. It stays so, because work that was cut short may have left a wrong result.
const PASSED: i64 = i64::MIN;

/// The limit of this many MiB was reached.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exhausted(pub u64);

impl Exhausted {
    /// The limit on the work in progress.
    pub fn now() -> Exhausted {
        Exhausted(LIMIT_MIB.get())
    }
}

#[inline(always)]
fn add(bytes: i64) {
    HELD.set(HELD.get().wrapping_add(bytes));
}

/// Whether the work in progress has passed its limit. If so its result is thrown away, so it may return anything.
#[inline(always)]
pub(crate) fn is_exhausted() -> bool {
    let is_over = HELD.get() > CEILING.get();
    if is_over {
        CEILING.set(PASSED);
    }
    is_over
}

#[inline]
pub(crate) fn check() -> Result<(), Exhausted> {
    if is_exhausted() { Err(Exhausted::now()) } else { Ok(()) }
}

/// Fails unless this many more bytes fit.
pub(crate) fn check_room(bytes: usize) -> Result<(), Exhausted> {
    let _wanted = Charge::new(bytes);
    check()
}

/// How many more bytes fit.
pub(crate) fn room() -> usize {
    usize::try_from(CEILING.get().saturating_sub(HELD.get()).max(0)).unwrap_or(usize::MAX)
}

/// Makes room for `length` items in a vector that can never have more than `most`.
///
/// A vector that moves is held twice. So one that is on its way to the limit moves just once more, to where it cannot
/// outgrow its place. The part that it does not use is never touched, and so takes no memory.
pub(crate) fn reserve<T>(items: &mut Vec<T>, length: usize, most: usize) {
    if length > items.capacity() && (length < most / 16 || items.try_reserve_exact(most - items.len()).is_err()) {
        items.reserve(length - items.len());
    }
}

/// What one run holds, against its limit.
#[derive(Clone, Copy)]
pub(crate) struct Account {
    limit_mib: u64,
    opened_at: i64,
    /// By how much the count has grown during the run's own work.
    grown: i64,
}

impl Account {
    pub fn new(limit_mib: u64) -> Account {
        Account { limit_mib, opened_at: HELD.get(), grown: 0 }
    }

    pub fn limit_bytes(&self) -> usize {
        usize::try_from(self.limit_mib.saturating_mul(1 << 20)).unwrap_or(usize::MAX)
    }

    /// Does some of the run's work, and fails if that passes the limit. The run also holds `uncounted` bytes.
    pub fn charging<T>(&mut self, uncounted: usize, work: impl FnOnce() -> T) -> Result<T, Exhausted> {
        let before = HELD.get();
        // What the run made may have been freed between its steps, as when a step that was shown is dropped.
        let held = self.grown.min(before - self.opened_at).max(0).saturating_add_unsigned(uncounted as u64);
        let limit = i64::try_from(self.limit_mib.saturating_mul(1 << 20)).unwrap_or(i64::MAX);
        let (ceiling, outer) = (before.saturating_add(limit - held), (CEILING.get(), LIMIT_MIB.get()));
        let is_tighter = ceiling < outer.0;
        if is_tighter {
            CEILING.set(ceiling);
            LIMIT_MIB.set(self.limit_mib);
        }
        let done = work();
        let within = check();
        if is_tighter {
            CEILING.set(outer.0);
            LIMIT_MIB.set(outer.1);
        }
        self.grown += HELD.get() - before;
        within.map(|()| done)
    }
}

/// As a field of `T`, counts each `T` that is alive, with the `Rc` around it.
pub(crate) struct Counted<T>(PhantomData<fn() -> T>);

impl<T> Counted<T> {
    const BYTES: i64 = (size_of::<T>() + 2 * size_of::<usize>()).next_multiple_of(16) as i64;
}

impl<T> Default for Counted<T> {
    #[inline(always)]
    fn default() -> Self {
        add(Self::BYTES);
        Counted(PhantomData)
    }
}

impl<T> Drop for Counted<T> {
    #[inline(always)]
    fn drop(&mut self) {
        add(-Self::BYTES);
    }
}

/// Counts some bytes for as long as it lives.
#[derive(Debug, Default)]
pub(crate) struct Charge(usize);

impl Charge {
    pub fn new(bytes: usize) -> Charge {
        add(bytes as i64);
        Charge(bytes)
    }

    pub fn grow(&mut self, bytes: usize) {
        add(bytes as i64);
        self.0 += bytes;
    }

    pub fn bytes(&self) -> usize {
        self.0
    }

    /// For one more item of a vector or a hash table, which has spare room, and is held twice while it grows.
    pub fn grow_by_item<T>(&mut self) {
        self.grow((size_of::<T>() + 1) * 5 / 2);
    }
}

impl Clone for Charge {
    fn clone(&self) -> Charge {
        Charge::new(self.0)
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        add(-(self.0 as i64));
    }
}

/// A string or a number behind an `Rc`, counted with the bytes that it owns.
#[derive(Debug)]
pub(crate) struct Charged<T>(T, #[expect(dead_code, reason = "it counts by being alive")] Charge);

impl<T> Charged<T> {
    pub fn new(value: T, owned_bytes: usize) -> Charged<T> {
        Charged(value, Charge::new(Counted::<Self>::BYTES as usize + owned_bytes.next_multiple_of(16)))
    }
}

impl<T> Deref for Charged<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: PartialEq> PartialEq for Charged<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T: Eq> Eq for Charged<T> {}

impl<T: Ord> PartialOrd for Charged<T> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Ord> Ord for Charged<T> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.cmp(&other.0)
    }
}

impl<T: Hash> Hash for Charged<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

/// A hash table that is counted, for work that keeps an entry for each object of a run.
pub(crate) struct Table<K, V>(FxHashMap<K, V>, Charge);

impl<K: Eq + Hash, V> Table<K, V> {
    /// Says whether the key is new. If it is not, its value is replaced.
    pub fn insert(&mut self, key: K, value: V) -> bool {
        match self.0.entry(key) {
            Entry::Occupied(mut entry) => _ = entry.insert(value),
            Entry::Vacant(entry) => {
                self.1.grow_by_item::<(K, V)>();
                entry.insert(value);
                return true;
            }
        }
        false
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        self.0.get_mut(key)
    }
}

impl<K, V> Default for Table<K, V> {
    fn default() -> Self {
        Table(FxHashMap::default(), Charge::default())
    }
}

impl<K, V> Deref for Table<K, V> {
    type Target = FxHashMap<K, V>;

    fn deref(&self) -> &FxHashMap<K, V> {
        &self.0
    }
}

/// In WebAssembly the host owns the call stack, and traps when it is full.
pub(crate) const STACK_CAN_GROW: bool = !cfg!(target_family = "wasm");

/// Runs one level of a recursion, on a new piece of stack if this one is nearly full.
#[inline]
pub(crate) fn deep<T>(level: impl FnOnce() -> T) -> T {
    const NEARLY_FULL: usize = 128 << 10;
    const PIECE: usize = 2 << 20;
    if !STACK_CAN_GROW || stacker::remaining_stack().is_some_and(|left| left >= NEARLY_FULL) {
        return level();
    }
    let _piece = Charge::new(PIECE);
    stacker::grow(PIECE, level)
}

/// Drops the parts of an object, which may lead to a million more, in constant stack.
#[inline]
pub(crate) fn drop_parts<T: 'static>(parts: T) {
    const MOST_DEPTH: u32 = 48;
    thread_local! {
        static DEPTH: Cell<u32> = const { Cell::new(0) };
        static HAS_POSTPONED: Cell<bool> = const { Cell::new(false) };
        static POSTPONED: RefCell<Vec<Box<dyn Any>>> = const { RefCell::new(Vec::new()) };
    }
    #[cold]
    fn postpone(parts: Box<dyn Any>) {
        HAS_POSTPONED.set(true);
        // While the thread ends there may be no list any more, and then the parts are dropped here.
        let _ = deep(|| POSTPONED.try_with(|postponed| postponed.borrow_mut().push(parts)));
    }
    #[cold]
    fn drop_postponed() {
        while let Ok(Some(parts)) = POSTPONED.try_with(|postponed| postponed.borrow_mut().pop()) {
            drop(parts);
        }
        HAS_POSTPONED.set(false);
    }

    let depth = DEPTH.get();
    if depth == MOST_DEPTH {
        return postpone(Box::new(parts));
    }
    DEPTH.set(depth + 1);
    drop(parts);
    if depth == 0 && HAS_POSTPONED.get() {
        drop_postponed();
    }
    DEPTH.set(depth);
}
