//! The size checker: Blanqui and Riba's constrained types, with the extensions that `docs/soundness.md` argues for.
//!
//! A `Checker` walks one function and gives each value a sized type, whose quantifiers are opened at once. That leaves
//! obligations, which [`check_group`] hands to the solver. Nothing here infers an annotation.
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
//! The facts must hold of open terms too. A term is *stuck* if no rule applies to it and it is no value: a free
//! variable, `half(x)` for a free `x`, or `0u32 - 1`. It counts as having any size, but one must be chosen for it. Much
//! of the care taken here is to assume nothing that leaves no such choice.
//!
//! | the paper | here |
//! | --- | --- |
//! | constrained types | `value`, `truth`, `layout`, `measuring`; `formulas` for what is written in brackets |
//! | the constraint `C`, and the side condition `C ⊃ ∃α P` | `context`; `approximation` for when the solver gives up on it |
//! | subtyping | `subtyping`, and `arrows` for function types |
//! | Figure 2 | `typing`, `merging`; `opening` for (∃elim); `calls`, `generics`, `constructors`, `integers` and `comparing` for (↑symb) |
//! | Figure 3 | `matching`, `constructors` |
//! | the termination theorem | `theorem`, `precedence`, `order` |
//!
//! The same rules serve [`Guards`] for coverage and confluence, [`checkable`] for run-time checks, and [`Derivation`]
//! for inference.

mod approximation;
mod arrows;
mod calls;
mod checker;
mod comparing;
mod constructors;
mod context;
mod derivation;
mod formulas;
mod generics;
mod guards;
mod integers;
mod layout;
mod matching;
mod measuring;
mod merging;
mod opening;
mod order;
mod precedence;
mod preconditions;
mod subtyping;
mod theorem;
mod truth;
mod typing;
mod value;

pub use checker::{Exit, Findings, Obligation, ObligationKind, RecursiveCall};
pub use comparing::compare;
pub use context::{Context, Path, Terms};
pub use derivation::Derivation;
pub use guards::Guards;
pub use layout::measure_range;
pub use precedence::{Group, Precedence};
pub use preconditions::checkable;
pub use theorem::{Decrease, Unproved, check_group};
pub use value::{Env, Scope, ScopeId, Typed, Value};
