//! The limits on a module, which keep every recursive pass within a known stack, and `rustc` within a reasonable time.

use super::error::{Error, Result};
use super::spans::{Place, Spans};
use sized_rules_program::{Program, Type};

/// The stack that is enough for every pass over a module that keeps within the limits.
pub const STACK_BYTES: usize = 256 << 20;
/// How deep brackets may nest.
pub const MAX_BRACKETS: usize = 1000;
/// How deep an expression may be, where each statement, operator and `else if` adds a level to what follows it.
pub const MAX_DEPTH: usize = 2000;
/// How many parts a type or the value of a constant may have. Both can double on each line, as in `let x = (x, x);`.
pub const MAX_PARTS: usize = 4000;
/// How deep function types may lie in each other's parameters. Each level takes `rustc` about four times as long.
const MAX_ORDER: usize = 10;

/// How deep a recursion over the source is.
#[derive(Default)]
pub struct Depth {
    levels: usize,
    /// Whether it has been too deep since it was last at the top. Only the first time gives a message.
    overran: bool,
}

impl Depth {
    /// Enters one more level of the source of `owner`.
    pub fn enter(&mut self, place: Place, owner: &str) -> Result<()> {
        self.overran &= self.levels > 0;
        if self.levels >= MAX_DEPTH {
            let again = std::mem::replace(&mut self.overran, true);
            return Err(if again { Error::FollowOn } else { too_deep(place, owner) });
        }
        self.levels += 1;
        Ok(())
    }

    pub fn leave(&mut self) {
        self.levels -= 1;
    }
}

/// The error for source that is too deep. `owner` is the function that it belongs to.
pub fn too_deep(place: impl Into<Place>, owner: &str) -> Error {
    Error::new(place, format!("`{owner}` is nested too deeply"))
        .note(format!(
            "the limits are {MAX_BRACKETS} levels of brackets, and {MAX_DEPTH} levels of statements, operators and calls"
        ))
        .help("move a part of it into a function of its own")
}

pub fn too_large(place: Place, what: &str) -> Error {
    Error::new(place, format!("{what} has more than {MAX_PARTS} parts")).help("give a part of it a name, as a struct")
}

/// Refuses a variable whose type is a function of too high an order.
pub fn check_function_types(program: &Program, spans: &Spans) -> Result<()> {
    fn order(ty: &Type) -> usize {
        if let Type::Function(params, _) = ty { 1 + params.iter().map(order).max().unwrap_or(0) } else { 0 }
    }
    let mut locals = program.functions.iter().flat_map(|function| &function.locals);
    let Some(local) = locals.find(|local| order(&local.ty) > MAX_ORDER) else { return Ok(()) };
    Err(Error::new(spans.place(local.span), "the function types in this type are nested too deeply")
        .note(format!("the limit is {MAX_ORDER} levels, where `fn(fn(A) -> B) -> C` has two"))
        .help("pass data in the place of an inner function"))
}
