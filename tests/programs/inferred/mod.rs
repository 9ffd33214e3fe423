//! Modules that are proved without annotations.

mod brackets;
mod copies_and_demands;
mod counters;
mod higher_order;
mod mccarthy91;
mod negation_normal_form;
mod paper_without_annotations;
mod permuted_and_mutual;
mod word_splitter;
