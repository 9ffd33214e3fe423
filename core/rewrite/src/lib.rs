//! The term rewriter. In the macro it joins critical pairs and replays loops. In the user's program it rewrites open
//! terms, behind `system()`.
//!
//! ```text
//! plus(Z, y) => y;  plus(S(x), y) => S(plus(x, y));
//!
//! plus(2, n)     normalizes to S(S(n))
//! plus(n, 2)     is stuck: no rule matches, though one would for each value of n
//! ```
//!
//! # The relation
//!
//! The termination proof is about exactly this relation:
//!
//! - A rule fires when its patterns match and its guard then normalizes to `true`. A repeated variable matches
//!   identical terms.
//! - `p | q` binds by the first alternative that fits, and never backtracks: guarded ones come written out.
//! - A `match` *waits* until it is decided. Its scrutinee is rewritten, and so is each value that was substituted into
//!   an arm from outside, which the arm has *captured*. The rest of an arm is not, or a recursive call would unfold for
//!   ever. An arm is passed over only when a constructor or constant clashes, or its guard normalizes to `false`.
//! - `let` and the call of a closure are substitutions. The body of a closure is rewritten.
//! - Arithmetic fires on literals and `<` on closed values. `==` gives `true` on closed values, and `false` on a clash.
//! - A trusted function, and a public one with a precondition, fires only on closed values that meet it.
//!
//! # Invariants
//!
//! - Nothing assumes that the program terminates: all work is paid for in [`Fuel`].
//! - A term may be of any depth, so no function recurses on it without a bound.
//! - A term may share subterms, and be exponentially large when written out. Walks visit a large shared subterm once.
//! - The machine reaches the normal form that steps reach.
//! - What would panic in native code is stuck here.

#![forbid(unsafe_code)]

mod fuel;
pub mod image;
mod index;
mod innermost;
mod lower;
mod machine;
mod pattern;
mod precondition;
mod primitive;
mod print;
mod repeats;
mod sizes;
mod step;
mod strategy;
mod term;

pub use fuel::Fuel;
pub use precondition::meets_precondition;
pub use primitive::compute;
pub use step::Reason;
pub use strategy::{Step, Strategy};
pub use term::{AddressMap, Head, Names, Payload, Site, Term};

use lower::Clause;
use machine::Code;
use sized_rules_program::{Bounded, Definition, Function, FunctionId, Primitive, Program, SizeExpr};
use std::cell::OnceCell;

/// The rules of a program, ready to rewrite terms. Each function is prepared when it is first called.
pub struct Rewriter<'p> {
    program: &'p Program,
    entries: Vec<Entry>,
    pointer_widths: &'static [u32],
    closed_forms: &'p [Option<SizeExpr>],
    host: Option<&'p dyn Host>,
    /// `false` and `true`, so that a test allocates nothing.
    truths: [Term; 2],
}

/// Runs `#[trusted]` functions.
pub trait Host {
    /// The value of a call on closed values, unless it panics.
    fn call(&self, function: FunctionId, arguments: &[Term], fuel: &mut Fuel) -> Bounded<Option<Term>>;
}

/// What is prepared for one function.
struct Entry {
    /// For plain steps.
    rules: OnceCell<step::Rules>,
    /// For the machine.
    code: OnceCell<Code>,
    trusted: bool,
    /// Whether it fires only on closed values that meet its precondition.
    guarded: bool,
}

/// How a call goes on.
enum Call {
    Rules,
    Returns(Term),
    Stuck,
}

impl<'p> Rewriter<'p> {
    /// A rewriter for compile time. Trusted functions are stuck, and so is what depends on the width of `usize`.
    pub fn new(program: &'p Program) -> Self {
        let entry = |function: &Function| {
            let trusted = matches!(function.definition, Definition::Trusted);
            let guarded = trusted || program.checks_precondition(function);
            Entry { rules: OnceCell::new(), code: OnceCell::new(), trusted, guarded }
        };
        Self {
            program,
            entries: program.functions.iter().map(entry).collect(),
            pointer_widths: primitive::ANY_POINTER_WIDTH,
            closed_forms: &[],
            host: None,
            truths: [false, true].map(|value| Term::leaf(Head::Bool(value))),
        }
    }

    /// A rewriter for the machine that it runs on. If a function has an entry in `closed_forms`, such as `a + b` for
    /// `plus`, `normalize` computes a call on constants by that and not by the rules.
    pub fn hosted(program: &'p Program, closed_forms: &'p [Option<SizeExpr>], host: &'p dyn Host) -> Self {
        Self { pointer_widths: &[usize::BITS], closed_forms, host: Some(host), ..Self::new(program) }
    }

    #[inline]
    fn code(&self, id: FunctionId) -> &Code {
        self.entries[id.0].code.get_or_init(|| Code::new(id, Clause::all(self.program, &self.program[id])))
    }

    #[inline(always)]
    fn call(&self, function: FunctionId, site: Site, arguments: &[Term], fuel: &mut Fuel) -> Bounded<Call> {
        let entry = &self.entries[function.0];
        if entry.guarded {
            let is_closed =
                |term: &Term| term.is_value() || matches!(term.head(), Head::Closure(_)) && term.is_closed();
            let function = &self.program[function];
            let is_proved = site.proved || !self.program.checks_precondition(function);
            if !arguments.iter().all(is_closed)
                || !is_proved && !meets_precondition(self.program, function, arguments, fuel)?
            {
                return Ok(Call::Stuck);
            }
        }
        Ok(match self.host {
            Some(host) if entry.trusted => host.call(function, arguments, fuel)?.map_or(Call::Stuck, Call::Returns),
            _ => Call::Rules,
        })
    }

    fn primitive(&self, operation: Primitive, operands: &[Term], fuel: &mut Fuel) -> Bounded<Option<Term>> {
        let result = primitive::apply(self.program, self.pointer_widths, operation, operands, fuel)?;
        Ok(result.map(|head| self.constant(head)))
    }

    fn constant(&self, head: Head) -> Term {
        if let Head::Bool(value) = head { self.truths[usize::from(value)].clone() } else { Term::leaf(head) }
    }
}

/// The result of a primitive at compile time, if it has one.
pub fn apply_primitive(program: &Program, operation: Primitive, operands: &[Term]) -> Option<Term> {
    Fuel::unlimited(|fuel| primitive::apply(program, primitive::ANY_POINTER_WIDTH, operation, operands, fuel))
        .map(Term::leaf)
}
