//! What generated code calls at run time.
//!
//! Everything here is safe to call with any argument, so a bug in the generator, or outside code that reaches for
//! these hidden items, can panic or leak but cannot corrupt memory. All the crate's `unsafe` is in [`cell`], and in
//! the two files of [`stack`] that call the operating system.

#[allow(unsafe_code)]
mod cell;
mod failure;
mod size;
mod stack;

pub use cell::{Fixed, Handle, Node, Peek, Slot};
pub use failure::{broken_precondition, divisor, fail, fit, never, no_rule, shift, unreachable};
pub use size::Size;
pub use stack::{debug, deep, grow, margin, reserve, stack_is_low};

// Short paths to standard items, which mean the same whatever names the user's module has taken.
pub use core::cell::Cell;
pub use core::clone::Clone;
pub use core::cmp::{Eq, Ord, Ordering, PartialEq, PartialOrd};
pub use core::convert::{From, TryFrom};
pub use core::default::Default;
pub use core::fmt::{Debug, Display, Formatter, Result as Formatted};
pub use core::hash::{Hash, Hasher};
pub use core::iter::{FromIterator, IntoIterator, Iterator, from_fn};
pub use core::marker::Copy;
pub use core::ops::Fn;
pub use core::option::Option::{self, None, Some};
pub use core::primitive::*;
pub use core::result::Result;

/// Drops a value. Unlike the standard function, it draws no lint when there is nothing to drop.
#[inline(always)]
pub fn drop<T>(_: T) {}

/// Overwrites a placeholder, which needs no drop.
#[inline(always)]
pub fn fill<T>(hole: &mut T, value: T) {
    core::mem::forget(core::mem::replace(hole, value));
}
