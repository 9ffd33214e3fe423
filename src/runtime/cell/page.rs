//! The memory of a [`Pool`]: a page is a header and then cells of one size, each of which can find that header.
//!
//! ```text
//! | Page | count, offset, fields | 1, offset, next free | count, offset, fields | ...
//!   ^------------------'
//! ```

use core::alloc::Layout;
use core::ptr::{NonNull, null_mut};

use super::pool::Pool;

pub const PAGE: usize = 32 << 10;
/// Cell sizes are multiples of this.
pub const GRAIN: usize = 8;
/// A page is allocated from again once one in this many of its cells is free.
const WORTH_REUSE: u32 = 8;

/// The start of every cell.
#[repr(C)]
pub struct Header {
    /// The number of handles. It is 1 in a cell that is new or free.
    pub count: u32,
    /// From the cell to its page. It is negative, as an addition is free in an address and a subtraction is not.
    pub offset: i32,
}

impl Header {
    /// The header of a cell that is in no page.
    pub const fn unpooled(count: u32) -> Self {
        Self { count, offset: 0 }
    }
}

#[repr(C)]
pub struct FreeCell {
    pub header: Header,
    pub next: *mut FreeCell,
}

/// The start of a page. Its cells follow.
#[repr(C, align(16))]
pub struct Page {
    /// The cells that were freed since the pool last took this list.
    pub free: *mut FreeCell,
    /// How many more must be freed for the list to have `goal` cells.
    pub countdown: u32,
    /// The number of free cells at which the pool must act. At first it is `capacity / WORTH_REUSE`, where the page is
    /// listed for reuse. While it is listed it is `capacity`, where the page is empty.
    pub goal: u32,
    pub capacity: u32,
    /// The size of its cells, in [`GRAIN`]s.
    pub class: usize,
    /// Null for a page of one cell, which is in no pool.
    pub pool: *const Pool,
    pub previous: *mut Page,
    pub next: *mut Page,
}

impl Page {
    pub fn layout(class: usize, pooled: bool) -> Layout {
        let bytes = if pooled { PAGE } else { size_of::<Self>() + class * GRAIN };
        Layout::from_size_align(bytes, align_of::<Self>()).expect("a page is small")
    }

    /// Makes a page whose cells are all on its list, in the order of their addresses.
    ///
    /// # Safety
    /// The memory has the [`Self::layout`] for this class and pool, and nothing else points to it.
    pub unsafe fn format(page: *mut Self, class: usize, pool: *const Pool) -> *mut Self {
        let size = class * GRAIN;
        let capacity = (Self::layout(class, !pool.is_null()).size() - size_of::<Self>()) / size;
        // SAFETY: the caller's promise.
        unsafe {
            let (mut free, mut cell) = (null_mut(), page.add(1).byte_add(capacity * size).cast::<FreeCell>());
            while cell != page.add(1).cast() {
                cell = cell.byte_sub(size);
                let header = Header { count: 1, offset: page.byte_offset_from(cell) as i32 };
                cell.write(FreeCell { header, next: free });
                free = cell;
            }
            let (previous, next) = (null_mut(), null_mut());
            page.write(Self { free, countdown: 0, goal: 0, capacity: capacity as u32, class, pool, previous, next });
        }
        page
    }

    /// Takes the list of free cells, which count as in use from now on.
    ///
    /// # Safety
    /// The page is alive, and is not listed.
    pub unsafe fn take_cells(page: *mut Self) -> *mut FreeCell {
        // SAFETY: the caller's promise.
        unsafe {
            (*page).goal = (*page).capacity.div_ceil(WORTH_REUSE);
            (*page).countdown = (*page).goal;
            (&raw mut (*page).free).replace(null_mut())
        }
    }
}

/// # Safety
/// It is a list of free cells, and may be written unless it is empty.
#[inline(always)]
pub unsafe fn pop(list: *mut *mut FreeCell) -> Option<NonNull<FreeCell>> {
    // SAFETY: the caller's promise.
    unsafe {
        let cell = NonNull::new(*list)?;
        *list = (*cell.as_ptr()).next;
        Some(cell)
    }
}
