//! The third stage: the types of the items. It reads no body, so that each body can be typed by itself afterwards.
//!
//! ```text
//! type Pair<T> = (T, T);                     (Param(0), Param(0))
//! enum Tree { Leaf, Node(Pair<Tree>) }       Data(2), recursive; `Node` has one field, (Data(2), Data(2))
//! fn show(tree: Tree) -> String { .. }       one parameter, Data(2); the result is Opaque(0)
//! ```

mod data;
mod functions;
mod opaque;
mod recursion;
mod table;
mod traits;
mod types;

pub use table::Declarations;
pub use types::{LIST_HELP, TypeReader};

use crate::front::error::Errors;
use crate::front::names::Names;
use crate::front::spans::Spans;
use crate::front::syntax::{Source, name};

/// The data types, aliases and function types of a module. A type with an error is replaced by the stand-in.
pub fn collect(source: &Source, names: &Names, spans: &mut Spans, errors: &mut Errors) -> Declarations {
    let mut declared = Declarations::new(name(&source.header.ident), names);
    data::declare(names, &mut declared, spans, errors);
    for index in 0..names.aliases.len() {
        TypeReader::new(names, &mut declared, &[], errors).resolve_alias(index);
    }
    for function in &names.functions {
        functions::declare(function, names, &mut declared, spans, errors);
    }
    declared
}
