//! Where cells come from: each thread has pages of cells of one size.
//!
//! Allocation pops a list that was taken from one page. Freeing pushes the cell on its own page's list, so that cells
//! made together lie together however they were freed, and so that an empty page can serve another size or go back to
//! the global allocator. Cells that may cross threads, and large ones, use the global allocator directly.
//!
//! A thread's locals are destroyed in any order, and users' own may hold handles or make new ones as they go. On some
//! targets, such as Android, even a local without a destructor is freed then, and made afresh if it is used again. So
//! the pool is on the heap, each page points to it, and it lives until its thread has ended and its last page is empty.
//!
//! With `SIZED_RULES_POOL=off` in the environment each cell has a page of its own, in no pool, so that a memory checker
//! sees every cell. The same goes for a cell that is made while a thread ends, after its [`OWNER`] is destroyed.

use core::alloc::Layout;
use core::cell::Cell;
use core::ptr::{self, NonNull, null_mut};
use std::alloc::{alloc, dealloc, handle_alloc_error};
use std::sync::LazyLock;

use super::page::{FreeCell, GRAIN, Header, PAGE, Page, pop};

const LARGEST_CELL: usize = 256;
const CLASSES: usize = LARGEST_CELL / GRAIN + 1;
/// A thread keeps this many empty pages, or as many as it has in use if that is more.
const SPARE_PAGES: usize = (8 << 20) / PAGE;

/// For each size, the cells to hand out next. Their page counts them as in use.
type Ready = [Cell<*mut FreeCell>; CLASSES];

/// The lists of a thread that has no pool. They are empty, so they are never written.
const NO_CELLS: *const Ready = ptr::from_ref(&[null_mut::<FreeCell>(); CLASSES]).cast();

pub struct Pool {
    ready: Ready,
    /// For each size, a doubly linked list of the pages with enough free cells.
    partial: [Cell<*mut Page>; CLASSES],
    /// A singly linked list of empty pages.
    spare: Cell<*mut Page>,
    spare_pages: Cell<usize>,
    used_pages: Cell<usize>,
    /// Whether its [`Owner`] is gone, so that it will hand out no more cells.
    closed: Cell<bool>,
}

/// Keeps a pool open.
struct Owner(NonNull<Pool>);

thread_local! {
    static OWNER: Owner = Owner::new();
    /// [`NO_CELLS`], or the lists of the pool of [`OWNER`]. It has no destructor, so reading it takes no test.
    static READY: Cell<*const Ready> = const { Cell::new(NO_CELLS) };
}

static SWITCHED_OFF: LazyLock<bool> =
    LazyLock::new(|| std::env::var_os("SIZED_RULES_POOL").is_some_and(|v| v == "off"));

/// The size of a `C` in grains, if it is pooled. A size is a multiple of its alignment, so each cell is aligned.
const fn class<C, const SYNC: bool>() -> Option<usize> {
    let size = if size_of::<C>() < size_of::<FreeCell>() { size_of::<FreeCell>() } else { size_of::<C>() };
    if SYNC || size > LARGEST_CELL || align_of::<C>() > align_of::<Page>() { None } else { Some(size.div_ceil(GRAIN)) }
}

/// Memory for a `C`, which starts with a [`Header`]. Only the header is initialised.
#[inline(always)]
pub fn allocate<C, const SYNC: bool>() -> NonNull<C> {
    const { assert!(size_of::<C>() >= size_of::<Header>() && align_of::<C>() >= align_of::<Header>()) };
    let Some(class) = (const { class::<C, SYNC>() }) else {
        let cell = allocate_globally(Layout::new::<C>());
        // SAFETY: the memory is new, and has the room and alignment for a header.
        unsafe { cell.cast().write(Header::unpooled(1)) };
        return cell.cast();
    };
    // Unlike `get`, this is always inlined.
    let lists = READY.try_with(Cell::get).unwrap_or(NO_CELLS);
    // SAFETY: `READY` points to live lists. One that has a cell is not in `NO_CELLS`, and so may be written.
    let cell = unsafe { pop(lists.cast::<*mut FreeCell>().cast_mut().add(class)) }.unwrap_or_else(|| refill(class));
    cell.cast()
}

/// # Safety
/// The cell came from [`allocate`] with the same layout and `SYNC`, and on this thread unless `SYNC`. Its header is as
/// it was then, and it is not used again.
#[inline(always)]
pub unsafe fn free<C, const SYNC: bool>(cell: NonNull<C>) {
    // SAFETY: the caller's promise, and `allocate` made the same choice.
    unsafe {
        match const { class::<C, SYNC>() } {
            Some(_) => return_to_page(cell.cast().as_ptr()),
            None => dealloc(cell.cast().as_ptr(), Layout::new::<C>()),
        }
    }
}

#[inline]
fn allocate_globally(layout: Layout) -> NonNull<u8> {
    // SAFETY: no cell or page is empty.
    NonNull::new(unsafe { alloc(layout) }).unwrap_or_else(|| handle_alloc_error(layout))
}

/// # Safety
/// The cell is in one of this thread's pages, counted there as in use, and is not used again.
#[inline(always)]
unsafe fn return_to_page(cell: *mut FreeCell) {
    // SAFETY: a page lives while it has a cell in use, and a pointer to a cell is derived from its page's.
    unsafe {
        let page = cell.byte_offset((*cell).header.offset as isize).cast::<Page>();
        (*cell).next = (*page).free;
        (*page).free = cell;
        (*page).countdown -= 1;
        if (*page).countdown == 0 {
            reach_goal(page);
        }
    }
}

/// A cell, for when none of its size is ready. It does not unwind, which spares its callers their clean-up code.
#[cold]
extern "C" fn refill(class: usize) -> NonNull<FreeCell> {
    let pool = if *SWITCHED_OFF { None } else { OWNER.try_with(|owner| owner.0).ok() };
    // SAFETY: an owner keeps its pool alive, and resets `READY` as it goes. A new page has a cell, and a list that is
    // empty has just been given some.
    unsafe {
        let Some(pool) = pool else {
            let page = Page::format(allocate_globally(Page::layout(class, false)).cast().as_ptr(), class, ptr::null());
            return NonNull::new_unchecked(Page::take_cells(page));
        };
        _ = READY.try_with(|lists| lists.set(&raw const (*pool.as_ptr()).ready));
        let ready = &pool.as_ref().ready[class];
        // The list may have cells after all, if the target freed `READY` and made it afresh as `NO_CELLS`.
        if ready.get().is_null() {
            ready.set(Page::take_cells(Pool::next_page(pool, class)));
        }
        pop(ready.as_ptr()).unwrap_unchecked()
    }
}

/// Lists a page that has become worth reusing, or retires one that is empty. It does not unwind.
///
/// # Safety
/// The page is one of this thread's, with `goal` free cells.
#[cold]
unsafe extern "C" fn reach_goal(page: *mut Page) {
    // SAFETY: the caller's promise. A page keeps its pool alive. It has many cells, so it is listed before it is empty.
    unsafe {
        let Page { goal, capacity, class, pool: address, .. } = *page;
        let Some(pool) = address.as_ref() else { return dealloc(page.cast(), Page::layout(class, false)) };
        if goal < capacity {
            ((*page).countdown, (*page).goal) = (capacity - goal, capacity);
            return pool.list(page);
        }
        pool.unlist(page);
        (*page).next = pool.spare.replace(page);
        pool.spare_pages.set(pool.spare_pages.get() + 1);
        pool.used_pages.set(pool.used_pages.get() - 1);
        Pool::trim(address);
    }
}

impl Pool {
    /// A page that has free cells and is not listed.
    ///
    /// # Safety
    /// The pointer is an [`Owner`]'s.
    unsafe fn next_page(address: NonNull<Self>, class: usize) -> *mut Page {
        // SAFETY: the caller's promise. Nothing points to a spare page, and all pages of a pool have one layout.
        unsafe {
            let pool = address.as_ref();
            let listed = pool.partial[class].get();
            if !listed.is_null() {
                pool.unlist(listed);
                return listed;
            }
            let page =
                pool.take_spare().unwrap_or_else(|| allocate_globally(Page::layout(class, true)).cast().as_ptr());
            pool.used_pages.set(pool.used_pages.get() + 1);
            Page::format(page, class, address.as_ptr())
        }
    }

    fn take_spare(&self) -> Option<*mut Page> {
        let page = NonNull::new(self.spare.get())?.as_ptr();
        // SAFETY: a spare page is alive.
        self.spare.set(unsafe { (*page).next });
        self.spare_pages.set(self.spare_pages.get() - 1);
        Some(page)
    }

    /// Frees the spare pages that are not worth keeping, and then the pool itself if it is closed and has no page left.
    ///
    /// # Safety
    /// The pointer came from an [`Owner`], and the pool is alive.
    unsafe fn trim(address: *const Self) {
        // SAFETY: the caller's promise. A spare page has no cell in use. Only its owner and its pages point to a pool.
        unsafe {
            let pool = &*address;
            let keep = if pool.closed.get() { 0 } else { SPARE_PAGES.max(pool.used_pages.get()) };
            while pool.spare_pages.get() > keep
                && let Some(page) = pool.take_spare()
            {
                dealloc(page.cast(), Page::layout((*page).class, true));
            }
            if pool.closed.get() && pool.used_pages.get() == 0 {
                drop(Box::from_raw(address.cast_mut()));
            }
        }
    }

    /// # Safety
    /// The page is one of this pool's, and is not listed.
    unsafe fn list(&self, page: *mut Page) {
        // SAFETY: the caller's promise, and listed pages are alive.
        unsafe {
            let next = self.partial[(*page).class].replace(page);
            ((*page).previous, (*page).next) = (null_mut(), next);
            if !next.is_null() {
                (*next).previous = page;
            }
        }
    }

    /// # Safety
    /// The page is listed in this pool.
    unsafe fn unlist(&self, page: *mut Page) {
        // SAFETY: the caller's promise, and listed pages are alive.
        unsafe {
            let Page { previous, next, class, .. } = *page;
            if previous.is_null() {
                self.partial[class].set(next);
            } else {
                (*previous).next = next;
            }
            if !next.is_null() {
                (*next).previous = previous;
            }
        }
    }
}

impl Owner {
    fn new() -> Self {
        Self(NonNull::from(Box::leak(Box::new(Pool {
            ready: [const { Cell::new(null_mut()) }; CLASSES],
            partial: [const { Cell::new(null_mut()) }; CLASSES],
            spare: Cell::new(null_mut()),
            spare_pages: Cell::new(0),
            used_pages: Cell::new(0),
            closed: Cell::new(false),
        }))))
    }
}

impl Drop for Owner {
    /// Frees the empty pages. Each of the others goes with its last cell.
    fn drop(&mut self) {
        _ = READY.try_with(|lists| lists.set(NO_CELLS));
        // SAFETY: the pool lives until it is closed. A ready cell is counted as in use, and only its list points to it.
        unsafe {
            let pool = self.0.as_ref();
            for ready in &pool.ready {
                while let Some(cell) = pop(ready.as_ptr()) {
                    return_to_page(cell.as_ptr());
                }
            }
            pool.closed.set(true);
            Pool::trim(self.0.as_ptr());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Header, NonNull, OWNER, PAGE, SPARE_PAGES, allocate, free};

    type Cell<const WORDS: usize> = (Header, [u64; WORDS]);

    fn cells<const WORDS: usize>(pages: usize) -> Vec<NonNull<Cell<WORDS>>> {
        (0..pages * PAGE / size_of::<Cell<WORDS>>()).map(|_| allocate::<_, false>()).collect()
    }

    fn release<const WORDS: usize>(cells: Vec<NonNull<Cell<WORDS>>>) {
        // SAFETY: each came from `allocate` on this thread, and was never written.
        cells.into_iter().for_each(|cell| unsafe { free::<_, false>(cell) });
    }

    fn pages() -> (usize, usize) {
        // SAFETY: the owner lives until this thread ends.
        let pool = OWNER.with(|owner| unsafe { owner.0.as_ref() });
        (pool.used_pages.get(), pool.spare_pages.get())
    }

    #[test]
    fn empty_pages_serve_another_size_and_the_surplus_is_returned() {
        release(cells::<2>(3 * SPARE_PAGES));
        assert_eq!(pages(), (1, SPARE_PAGES));
        let larger = cells::<7>(100);
        assert_eq!(pages().0 + pages().1, 1 + SPARE_PAGES);
        release(larger);
    }

    #[test]
    fn gaps_between_live_cells_are_filled() {
        let (kept, dropped): (Vec<_>, Vec<_>) = cells::<3>(40).chunks_exact(2).map(|pair| (pair[0], pair[1])).unzip();
        let before = pages();
        release(dropped);
        let again = cells::<3>(19);
        assert_eq!(pages(), before);
        release(again);
        release(kept);
    }
}
