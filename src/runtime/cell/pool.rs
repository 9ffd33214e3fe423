//! Where cells come from: each thread has pages of cells of one size.
//!
//! Allocation pops a list that was taken from one page. Freeing pushes the cell on its own page's list, so that cells
//! made together lie together however they were freed, and so that an empty page can serve another size or go back to
//! the global allocator. Cells that may cross threads, and large ones, use the global allocator directly.
//!
//! With `SIZED_RULES_POOL=off` in the environment each page has one cell, so that a memory checker sees every cell.
//! The same goes for a thread that is ending.

use core::alloc::Layout;
use core::cell::Cell;
use core::ptr::{NonNull, null_mut};
use std::alloc::{alloc, dealloc, handle_alloc_error};
use std::sync::LazyLock;

const PAGE: usize = 32 << 10;
/// Cell sizes are multiples of this.
const GRAIN: usize = 8;
const LARGEST_CELL: usize = 256;
const CLASSES: usize = LARGEST_CELL / GRAIN + 1;
/// A thread keeps this many empty pages, or as many as it has in use if that is more.
const SPARE_PAGES: usize = (8 << 20) / PAGE;
/// A page is allocated from again once one in this many of its cells is free.
const WORTH_REUSE: u32 = 8;

/// The start of every cell.
#[repr(C)]
pub struct Header {
    /// The number of handles. It is 1 in a cell that is new or free.
    pub count: u32,
    /// The distance back to the cell's page.
    offset: u32,
}

impl Header {
    /// The header of a cell that is in no page.
    pub const fn unpooled(count: u32) -> Self {
        Self { count, offset: 0 }
    }
}

#[repr(C)]
struct FreeCell {
    header: Header,
    next: *mut FreeCell,
}

/// The start of a page. Its cells follow.
#[repr(C, align(16))]
struct Page {
    /// The cells that were freed since the pool last took this list.
    free: *mut FreeCell,
    /// How many more must be freed for the list to have `goal` cells.
    countdown: u32,
    /// A share of `capacity` at first. Then all of it, and the page is in [`Pool::partial`] unless the pool is closed.
    goal: u32,
    capacity: u32,
    class: usize,
    layout: Layout,
    previous: *mut Page,
    next: *mut Page,
}

/// It has no destructor, so that it is still there when other thread-locals drop their handles.
struct Pool {
    /// For each size, the cells to hand out next. Their page counts them as in use.
    ready: [Cell<*mut FreeCell>; CLASSES],
    /// For each size, a doubly linked list of the pages with enough free cells.
    partial: [Cell<*mut Page>; CLASSES],
    /// A singly linked list of empty pages.
    spare: Cell<*mut Page>,
    spare_pages: Cell<usize>,
    used_pages: Cell<usize>,
    /// Whether the lists above are given up, and stay empty.
    closed: Cell<bool>,
}

/// Closes the pool when its thread ends.
struct Closer;

thread_local! {
    static POOL: Pool = const {
        Pool {
            ready: [const { Cell::new(null_mut()) }; CLASSES],
            partial: [const { Cell::new(null_mut()) }; CLASSES],
            spare: Cell::new(null_mut()),
            spare_pages: Cell::new(0),
            used_pages: Cell::new(0),
            closed: Cell::new(false),
        }
    };
    static CLOSER: Closer = const { Closer };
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
    // Unlike `with`, this is always inlined. It cannot fail, as the pool has no destructor.
    let first = POOL.try_with(|pool| pool.ready[class].get()).unwrap_or(null_mut());
    let cell = match NonNull::new(first) {
        Some(cell) => cell,
        None => refill(class),
    };
    // SAFETY: it is the head of a list of free cells.
    let next = unsafe { cell.as_ref().next };
    _ = POOL.try_with(|pool| pool.ready[class].set(next));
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
        let page = cell.byte_sub((*cell).header.offset as usize).cast::<Page>();
        (*cell).next = (*page).free;
        (*page).free = cell;
        (*page).countdown -= 1;
        if (*page).countdown == 0 {
            reach_goal(page);
        }
    }
}

/// The next list of free cells of one size. It does not unwind, which spares its callers their clean-up code.
#[cold]
extern "C" fn refill(class: usize) -> NonNull<FreeCell> {
    let open = !*SWITCHED_OFF && CLOSER.try_with(|_| ()).is_ok();
    POOL.with(|pool| {
        pool.closed.set(pool.closed.get() || !open);
        // SAFETY: a listed page is alive and has free cells, as has a new one.
        unsafe {
            let mut page = pool.partial[class].get();
            if page.is_null() {
                page = pool.new_page(class);
            } else {
                pool.unlist(page);
            }
            (*page).goal = (*page).capacity.div_ceil(WORTH_REUSE);
            (*page).countdown = (*page).goal;
            NonNull::new_unchecked((&raw mut (*page).free).replace(null_mut()))
        }
    })
}

/// Lists a page that has become worth reusing, or retires one that is empty. It does not unwind.
///
/// # Safety
/// The page is one of this thread's, with `goal` free cells.
#[cold]
unsafe extern "C" fn reach_goal(page: *mut Page) {
    // SAFETY: the caller's promise. In an open pool, a page has many cells and is listed before it is empty.
    POOL.with(|pool| unsafe {
        let Page { goal, capacity, .. } = *page;
        if goal < capacity {
            ((*page).countdown, (*page).goal) = (capacity - goal, capacity);
            if !pool.closed.get() {
                pool.list(page);
            }
        } else if pool.closed.get() {
            dealloc(page.cast(), (*page).layout);
        } else {
            pool.unlist(page);
            (*page).next = pool.spare.replace(page);
            pool.spare_pages.set(pool.spare_pages.get() + 1);
            pool.used_pages.set(pool.used_pages.get() - 1);
            pool.trim(SPARE_PAGES.max(pool.used_pages.get()));
        }
    });
}

impl Pool {
    /// A page whose cells are all on its list, in the order of their addresses.
    fn new_page(&self, class: usize) -> *mut Page {
        let size = class * GRAIN;
        let bytes = if self.closed.get() { size_of::<Page>() + size } else { PAGE };
        let layout = Layout::from_size_align(bytes, align_of::<Page>()).expect("a page is small");
        let page = self.take_spare().unwrap_or_else(|| allocate_globally(layout).cast().as_ptr());
        self.used_pages.set(self.used_pages.get() + 1);
        let capacity = (bytes - size_of::<Page>()) / size;
        // SAFETY: the page has `bytes` bytes, since a closed pool has no spare ones, and nothing else points to it.
        unsafe {
            let (mut free, mut offset) = (null_mut(), size_of::<Page>() + capacity * size);
            while offset > size_of::<Page>() {
                offset -= size;
                let cell = page.byte_add(offset).cast::<FreeCell>();
                cell.write(FreeCell { header: Header { count: 1, offset: offset as u32 }, next: free });
                free = cell;
            }
            let (previous, next) = (null_mut(), null_mut());
            page.write(Page { free, countdown: 0, goal: 0, capacity: capacity as u32, class, layout, previous, next });
        }
        page
    }

    fn take_spare(&self) -> Option<*mut Page> {
        let page = NonNull::new(self.spare.get())?.as_ptr();
        // SAFETY: a spare page is alive.
        self.spare.set(unsafe { (*page).next });
        self.spare_pages.set(self.spare_pages.get() - 1);
        Some(page)
    }

    /// Frees all spare pages but `keep`.
    fn trim(&self, keep: usize) {
        while self.spare_pages.get() > keep
            && let Some(page) = self.take_spare()
        {
            // SAFETY: it was allocated with this layout, and has no cell in use.
            unsafe { dealloc(page.cast(), (*page).layout) };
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

impl Drop for Closer {
    /// Frees the empty pages. Each of the others goes with its last cell.
    fn drop(&mut self) {
        POOL.with(|pool| {
            pool.closed.set(true);
            pool.trim(0);
            for (ready, partial) in pool.ready.iter().zip(&pool.partial) {
                partial.set(null_mut());
                let mut cell = ready.replace(null_mut());
                while !cell.is_null() {
                    // SAFETY: a ready cell is counted as in use, and nothing else points to it now.
                    unsafe {
                        let next = (*cell).next;
                        return_to_page(cell);
                        cell = next;
                    }
                }
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::{Header, NonNull, PAGE, POOL, SPARE_PAGES, allocate, free};

    type Cell<const WORDS: usize> = (Header, [u64; WORDS]);

    fn cells<const WORDS: usize>(pages: usize) -> Vec<NonNull<Cell<WORDS>>> {
        (0..pages * PAGE / size_of::<Cell<WORDS>>()).map(|_| allocate::<_, false>()).collect()
    }

    fn release<const WORDS: usize>(cells: Vec<NonNull<Cell<WORDS>>>) {
        // SAFETY: each came from `allocate` on this thread, and was never written.
        cells.into_iter().for_each(|cell| unsafe { free::<_, false>(cell) });
    }

    fn pages() -> (usize, usize) {
        POOL.with(|pool| (pool.used_pages.get(), pool.spare_pages.get()))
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
