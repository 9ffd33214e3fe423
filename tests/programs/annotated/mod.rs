//! The paper's system, with written signatures and measures.

mod division;
mod filter;
mod guards_exclude_by_size;
mod joinable_overlaps;
mod mccarthy91;
mod orders;
mod quicksort;
mod sized_function_argument;
mod tree_height;
mod wrapped_closure;
