//! The typing rules: Figures 1 and 3 of Blanqui and Riba, with the extensions that `docs/soundness.md` argues for.
//!
//! A [`Derivation`] walks one function, and takes each choice from the certificate. What is left are obligations:
//!
//! ```text
//! #[sig(fn(Nat[a]) -> Nat[<= a])] #[decreases(a)]
//! fn half(n: Nat) -> Nat { match n { S(S(m)) => S(half(m)), _ => Z } }
//!
//! known in the first arm    a = m + 2, and r <= m for the result r of half(m)
//! to keep the signature     r + 1 <= a
//! to terminate              m < a
//! ```
//!
//! The facts must hold of open terms too. A term is *stuck* if it is no value and no rule applies to it: a free variable,
//! `half(x)` for a free `x`, or `0u32 - 1`. It may have any size, but one must be chosen for it. Much of the care taken
//! here is to assume nothing that leaves no such choice.

mod arrows;
mod calls;
mod comparing;
mod constructors;
mod context;
mod derivation;
mod findings;
mod formulas;
mod integers;
mod joining;
mod layout;
mod matching;
mod measuring;
mod renaming;
mod sets;
mod subtyping;
mod truth;
mod typing;
mod value;

pub use context::{Context, Path};
pub use derivation::Derivation;
pub use findings::{Exit, Findings, Obligation, RecursiveCall};
pub(crate) use matching::Miss;
pub use matching::symbol;
pub use subtyping::Binding;
pub use truth::Truth;
pub use value::{Env, Member, Scope, Sizes, Typed, Value};

use arrows::{Expected, FunctionType};
use context::has_place;
use derivation::Head;
use findings::Site;
use layout::{Dimension, Layouts};
use measuring::{is_present, part_of};
use renaming::Renaming;
use sets::when;
use subtyping::{Described, Requirement};
use typing::{lookup, with_all};
use value::{Callable, EnumSizes, Frame, Set};
