//! Reference-counted cells behind one-word handles: the representation of recursive enums.
//!
//! This module and [`pool`] hold all the `unsafe` code. They rely on nothing that a caller promises.

mod pool;

use core::marker::PhantomData;
use core::mem::ManuallyDrop;
use core::panic::{RefUnwindSafe, UnwindSafe};
use core::ptr::{self, NonNull};
use core::sync::atomic::{AtomicU32, Ordering, fence};

use pool::Header;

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

/// A constructor without fields, or a counted reference to a cell.
pub struct Handle<N: Node<SYNC>, const SYNC: bool> {
    /// Odd for a constant, whose index is in the other bits. If even, it points to an initialised cell, whose count
    /// is at least the number of handles to it. A cell with several handles is never written, but for its count.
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
    /// writing. This is how a call under a constructor becomes a loop.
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

    /// Moves the node out of its cell, if this is the only handle to one.
    #[inline(always)]
    pub fn open(self) -> Result<(Slot<N, SYNC>, N), Self> {
        // SAFETY: `count` is asked only of a cell.
        if self.is_constant() || unsafe { self.count() } != 1 {
            return Err(self);
        }
        // SAFETY: it was the only handle, and is forgotten.
        Ok(unsafe { Self::empty(ManuallyDrop::new(self).word) })
    }

    /// Whether both are the same constant or the same cell.
    #[inline(always)]
    pub fn is(&self, other: &Self) -> bool {
        self.word == other.word
    }

    #[inline(always)]
    fn is_constant(&self) -> bool {
        self.word.addr().get() & 1 == 1
    }

    /// # Safety
    /// The handle is not a constant.
    #[inline(always)]
    unsafe fn counter(&self) -> &AtomicU32 {
        // SAFETY: this handle keeps the cell alive.
        unsafe { &(*self.word.as_ptr()).header.count }
    }

    /// # Safety
    /// The handle is not a constant.
    #[inline(always)]
    unsafe fn count(&self) -> u32 {
        // SAFETY: the caller's promise. Unless `SYNC`, no other thread can reach the cell.
        unsafe { if SYNC { self.counter().load(Ordering::Acquire) } else { *self.counter().as_ptr() } }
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
        // SAFETY: it is a cell. Unless `SYNC`, no other thread can reach it.
        unsafe {
            let count = self.count();
            if count == 1 {
                return true;
            }
            if !SYNC {
                *self.counter().as_ptr() = count - 1;
                return false;
            }
            if self.counter().fetch_sub(1, Ordering::Release) != 1 {
                return false;
            }
            fence(Ordering::Acquire);
            self.counter().store(1, Ordering::Relaxed);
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
        if super::stack_is_low() {
            // SAFETY: the caller's promise.
            return super::grow(move || unsafe { Self::destroy(cell) });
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
        if !self.is_constant() {
            // SAFETY: it is a cell. Unless `SYNC`, no other thread can reach it.
            let overflows = unsafe {
                if SYNC {
                    // The upper half is a margin for the threads that have added to the count but not yet looked.
                    self.counter().fetch_add(1, Ordering::Relaxed) > u32::MAX / 2
                } else {
                    let count = self.count().wrapping_add(1);
                    *self.counter().as_ptr() = count;
                    count == 0
                }
            };
            if overflows {
                std::process::abort();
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
