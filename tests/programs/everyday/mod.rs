//! Generics, integers, nested data and outside types.

mod awkward_names;
mod generic_mergesort;
mod integers;
mod measure;
mod outside_code;
mod parser;
mod rose_tree;
mod struct_and_ranked_enum;
