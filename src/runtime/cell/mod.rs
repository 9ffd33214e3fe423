//! Reference-counted cells behind one-word handles: the representation of recursive enums.
//!
//! A constructor without fields takes no memory, and a cell that has a single handle is updated in place:
//!
//! ```text
//! Nil              Handle::constant(0)     the odd word 1
//! Cons(7, Nil)     Handle::new(..)         a pointer to [count 1 | offset | 7 | the odd word 1]
//! match on it      open(..)                gives 7 and Nil, and the emptied cell as a Slot
//! Cons(8, Nil)     Handle::reuse(slot, ..) the same cell, with no allocation
//! ```
//!
//! The `unsafe` code in this folder relies on nothing that a caller outside it promises.

mod page;
mod pool;

use core::marker::PhantomData;
use core::mem::ManuallyDrop;
use core::panic::{RefUnwindSafe, UnwindSafe};
use core::ptr::{self, NonNull};
use core::sync::atomic::{AtomicU32, Ordering, fence};
use std::process::abort;

use page::Header;

/// The count of a cell that is never written or freed: a [`Fixed`] one, or one whose count has overflowed.
const IMMORTAL: u32 = 0;

/// What a cell holds: an enum of the constructors that have fields. `SYNC` cells may be shared between threads.
pub trait Node<const SYNC: bool>: Sized {
    /// Drops all fields but one that is a handle of the same type, so that a chain is dropped by a loop.
    fn into_next(self) -> Option<Handle<Self, SYNC>>;
}

#[repr(C)]
struct Cell<N> {
    header: Header,
    node: N,
}

/// A cell that is made at compile time.
pub struct Fixed<N>(Cell<N>);

impl<N> Fixed<N> {
    /// A cell for [`Handle::fixed`].
    pub const fn new(node: N) -> Self {
        Self(Cell { header: Header::unpooled(IMMORTAL), node })
    }
}

/// A constructor without fields, or a counted reference to a cell.
pub struct Handle<N: Node<SYNC>, const SYNC: bool> {
    /// Odd for a constant, whose index is in the other bits. If even, it points to an initialised cell, whose count
    /// is [`IMMORTAL`] or at least the number of handles to it. Unless that is 1, only the count is ever written.
    word: NonNull<Cell<N>>,
    owns: PhantomData<N>,
}

/// What a handle stands for.
pub enum Peek<'a, N> {
    /// The constructor without fields that has this index.
    Constant(usize),
    /// A constructor with fields.
    Cell(&'a N),
}

/// An emptied cell, kept to be filled again, or nothing.
pub struct Slot<N, const SYNC: bool>(
    /// It has a count of 1 and no node, and nothing else points to it.
    Option<NonNull<Cell<N>>>,
);

// SAFETY: as for `Arc`. The count is atomic, and the cell comes from the global allocator, not from a thread's pool.
unsafe impl<N: Node<true> + Send + Sync> Send for Handle<N, true> {}
// SAFETY: as for `Send`.
unsafe impl<N: Node<true> + Send + Sync> Sync for Handle<N, true> {}
impl<N: Node<SYNC>, const SYNC: bool> Unpin for Handle<N, SYNC> {}
impl<N: Node<SYNC> + RefUnwindSafe, const SYNC: bool> UnwindSafe for Handle<N, SYNC> {}

impl<N: Node<SYNC>, const SYNC: bool> Handle<N, SYNC> {
    /// The constructor without fields that has this index.
    #[inline(always)]
    pub const fn constant(index: usize) -> Self {
        // SAFETY: an odd address is not null.
        let word = unsafe { NonNull::new_unchecked(ptr::without_provenance_mut(index << 1 | 1)) };
        Self { word, owns: PhantomData }
    }

    /// A handle to a cell that lives for ever.
    #[inline(always)]
    pub fn fixed(cell: &'static Fixed<N>) -> Self {
        Self { word: NonNull::from(&cell.0), owns: PhantomData }
    }

    /// A new cell.
    #[inline(always)]
    pub fn new(node: N) -> Self {
        Self::reuse(Slot::<N, SYNC>::NONE, node)
    }

    /// A new cell, in the place of an old one if that has the same layout.
    #[inline(always)]
    pub fn reuse<M>(mut slot: Slot<M, SYNC>, node: N) -> Self {
        let fits =
            const { size_of::<Cell<M>>() == size_of::<Cell<N>>() && align_of::<Cell<M>>() == align_of::<Cell<N>>() };
        let old = if fits { slot.0.take() } else { None };
        let word: NonNull<Cell<N>> = match old {
            Some(cell) => cell.cast(),
            None => pool::allocate::<Cell<N>, SYNC>(),
        };
        // SAFETY: either way the cell has this layout, a count of 1 and no node, and nothing else points to it.
        unsafe { (&raw mut (*word.as_ptr()).node).write(node) };
        Self { word, owns: PhantomData }
    }

    /// Puts a new cell in the place of this handle, a placeholder that is not dropped, and lends its node for
    /// writing. So `Cons(x, append(xs, ys))` becomes a loop: it makes the `Cons` first, and its next round fills the tail.
    #[inline(always)]
    pub fn extend<M>(&mut self, slot: Slot<M, SYNC>, node: N) -> &mut N {
        let handle = Self::reuse(slot, node);
        let cell = handle.word;
        super::fill(self, handle);
        // SAFETY: the only handle to the cell is `self`, which stays borrowed for as long as the result.
        unsafe { &mut (*cell.as_ptr()).node }
    }

    /// Looks inside.
    #[inline(always)]
    pub fn peek(&self) -> Peek<'_, N> {
        if self.is_constant() {
            return Peek::Constant(self.word.addr().get() >> 1);
        }
        // SAFETY: this handle keeps the cell alive, and nothing writes the node while the handle is borrowed.
        Peek::Cell(unsafe { &(*self.word.as_ptr()).node })
    }

    /// Takes a cell apart: by value if this is the only handle to it, and otherwise by reference.
    #[inline(always)]
    pub fn open<R>(self, unique: impl FnOnce(Slot<N, SYNC>, N) -> R, shared: impl FnOnce(&N) -> R) -> R {
        let Peek::Cell(node) = self.peek() else { super::unreachable() };
        // SAFETY: it is a cell.
        if unsafe { self.is_unique() } {
            // SAFETY: it was the only handle, and is forgotten.
            let (slot, node) = unsafe { Self::empty(ManuallyDrop::new(self).word) };
            return unique(slot, node);
        }
        let parts = shared(node);
        if !SYNC {
            // Other handles existed before `shared` ran, so this is the last only if a field's `clone` has dropped them
            // all. The cell is then leaked, since freeing it would put a call into every match.
            // SAFETY: the handle is never dropped.
            unsafe { ManuallyDrop::new(self).let_go() };
        }
        parts
    }

    /// Takes a cell apart by value, after replacing it with a `copy` if it is shared. The slot then always has the old
    /// contents, so in `Node(l, k, r) => Node(insert(l), k, r)` the optimiser removes the writes of `k` and `r`.
    #[inline(always)]
    pub fn open_to_update(self, copy: impl FnOnce(&N) -> N) -> (Slot<N, SYNC>, N) {
        // SAFETY: `is_unique` is asked only of a cell.
        let unique = if !self.is_constant() && unsafe { self.is_unique() } { self } else { self.unshare(copy) };
        // SAFETY: it is the only handle to its cell, and is forgotten.
        unsafe { Self::empty(ManuallyDrop::new(unique).word) }
    }

    #[inline(never)]
    fn unshare(self, copy: impl FnOnce(&N) -> N) -> Self {
        let Peek::Cell(node) = self.peek() else { super::unreachable() };
        Self::new(copy(node))
    }

    /// Whether both are the same constant or the same cell.
    #[inline(always)]
    pub fn is(&self, other: &Self) -> bool {
        self.word == other.word
    }

    /// Whether it is a cell that another handle may refer to.
    #[inline]
    pub fn is_shared(&self) -> bool {
        // SAFETY: it is a cell.
        !self.is_constant() && unsafe { self.count() } != 1
    }

    #[inline(always)]
    fn is_constant(&self) -> bool {
        self.word.addr().get() & 1 == 1
    }

    /// # Safety
    /// The handle is not a constant.
    #[inline(always)]
    unsafe fn counter(&self) -> *mut u32 {
        // SAFETY: this handle keeps the cell alive.
        unsafe { &raw mut (*self.word.as_ptr()).header.count }
    }

    /// # Safety
    /// The handle is not a constant.
    #[inline(always)]
    unsafe fn count(&self) -> u32 {
        // SAFETY: the caller's promise. Unless `SYNC`, no other thread can write the count. A relaxed load is allowed
        // on the read-only memory of a fixed cell.
        unsafe { if SYNC { (*self.counter().cast::<AtomicU32>()).load(Ordering::Relaxed) } else { *self.counter() } }
    }

    /// # Safety
    /// The handle is not a constant.
    #[inline(always)]
    unsafe fn is_unique(&self) -> bool {
        // SAFETY: the caller's promise.
        let unique = unsafe { self.count() } == 1;
        if SYNC && unique {
            fence(Ordering::Acquire);
        }
        unique
    }

    /// Takes this handle off the count, and says whether it was the last. If so the count is left at 1.
    ///
    /// # Safety
    /// The handle is not used or dropped afterwards.
    #[inline(always)]
    unsafe fn let_go(&self) -> bool {
        if self.is_constant() {
            return false;
        }
        // SAFETY: it is a cell, which is written only if it is mortal. Unless `SYNC`, no other thread can reach that.
        unsafe {
            match self.count() {
                IMMORTAL => return false,
                1 => {}
                count if !SYNC => {
                    *self.counter() = count - 1;
                    return false;
                }
                _ if AtomicU32::from_ptr(self.counter()).fetch_sub(1, Ordering::Release) > 1 => return false,
                _ => AtomicU32::from_ptr(self.counter()).store(1, Ordering::Relaxed),
            }
        }
        if SYNC {
            fence(Ordering::Acquire);
        }
        true
    }

    /// # Safety
    /// The cell is initialised and has a count of 1, and no handle to it is left.
    #[inline(always)]
    unsafe fn empty(cell: NonNull<Cell<N>>) -> (Slot<N, SYNC>, N) {
        // SAFETY: the caller's promise. The slot never reads or drops the node.
        (Slot(Some(cell)), unsafe { (&raw const (*cell.as_ptr()).node).read() })
    }

    /// Frees a cell and all that only it refers to. The cell goes first, so that a panic in a field's `drop` leaks
    /// nothing.
    ///
    /// # Safety
    /// As for [`Self::empty`].
    #[inline(never)]
    unsafe fn destroy(mut cell: NonNull<Cell<N>>) {
        if super::stack_is_low::<N>() {
            // SAFETY: the caller's promise.
            return super::grow::<N, _>(move || unsafe { Self::destroy(cell) });
        }
        loop {
            // SAFETY: the caller's promise at first, and then the answer of `let_go`.
            let (slot, node) = unsafe { Self::empty(cell) };
            drop(slot);
            let Some(next) = node.into_next().map(ManuallyDrop::new) else { return };
            // SAFETY: `next` is never dropped.
            if !unsafe { next.let_go() } {
                return;
            }
            cell = next.word;
        }
    }
}

impl<N: Node<SYNC>, const SYNC: bool> Clone for Handle<N, SYNC> {
    #[inline(always)]
    fn clone(&self) -> Self {
        // SAFETY: only a mortal cell is written. Unless `SYNC`, no other thread can reach that.
        unsafe {
            match if self.is_constant() { IMMORTAL } else { self.count() } {
                IMMORTAL => {}
                count if !SYNC => *self.counter() = count.wrapping_add(1),
                // The upper half is a margin for the threads that have added to the count but not yet looked.
                _ if AtomicU32::from_ptr(self.counter()).fetch_add(1, Ordering::Relaxed) > u32::MAX / 2 => abort(),
                _ => {}
            }
        }
        Self { word: self.word, owns: PhantomData }
    }
}

impl<N: Node<SYNC>, const SYNC: bool> Drop for Handle<N, SYNC> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: the handle ends here, and `destroy` runs only if it was the last.
        unsafe {
            if self.let_go() {
                Self::destroy(self.word);
            }
        }
    }
}

impl<N, const SYNC: bool> Slot<N, SYNC> {
    /// No cell.
    pub const NONE: Self = Self(None);
}

impl<N, const SYNC: bool> Drop for Slot<N, SYNC> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(cell) = self.0 {
            // SAFETY: it came from `allocate` with this layout and `SYNC`, on this thread unless `SYNC`, and its
            // header is as it was then.
            unsafe { pool::free::<Cell<N>, SYNC>(cell) };
        }
    }
}
