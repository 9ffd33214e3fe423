//! Running `#[trusted]` functions from the rewriter, through a hook that the macro generates.
//!
//! ```text
//! twice(|n| S(n), 2)      the hook reads 2 as a Nat, and calls the native `twice` with a native closure
//!                         each call of that closure rewrites (|n| S(n))(..), and reads the result as a Nat
//! ```
//!
//! If such a result is no value, or the function panics, the call is left as it is.

use super::Raw;
use super::module::Module;
use super::native::{Conversion, Marker, Native};
use sized_rules_program::{Bounded, FunctionId, GaveUp};
use sized_rules_rewrite::{Fuel, Head, Host};
use std::cell::RefCell;
use std::cmp::Ordering;
use std::fmt;
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Runs the trusted function with this index. `None` if an argument has no native value.
pub type Hook = fn(usize, &Invocation<'_>) -> Option<Raw>;

/// One call of a trusted function.
pub struct Invocation<'a> {
    /// Closed values, and closures without free variables.
    arguments: &'a [Raw],
    /// One for the whole call, so that the result shares with the arguments what it took from them.
    conversion: RefCell<Conversion>,
    fuel: RefCell<&'a mut Fuel>,
}

/// Unwinds out of native code, from a closure whose result is not a value.
struct Stuck;

impl Invocation<'_> {
    /// The value of the argument at `index`.
    pub fn argument<M, T: Native<M>>(&self, index: usize) -> Option<T> {
        self.conversion.borrow_mut().read(&self.arguments[index])
    }

    /// The term for the function's result.
    pub fn result<M, T: Native<M>>(&self, value: &T) -> Raw {
        self.conversion.borrow_mut().write_last(value)
    }

    /// The term for an argument that the function hands to a closure.
    pub fn write<M, T: Native<M>>(&self, value: &T) -> Raw {
        self.conversion.borrow_mut().write(value)
    }

    /// Calls the closure that is the argument at `index`.
    pub fn apply<M: Marker, T: Native<M>>(&self, index: usize, arguments: &[Raw]) -> T {
        let call = Raw::new(Head::Apply, [&self.arguments[index..=index], arguments].concat());
        let normalize = |()| M::system().0.rewrite(|rewriter| rewriter.normalize(&call, &mut self.fuel.borrow_mut()));
        let result = self.pay().and_then(normalize).and_then(|result| self.pay().map(|()| result));
        let result = result.unwrap_or_else(|GaveUp| resume_unwind(Box::new(GaveUp)));
        let mut conversion = self.conversion.borrow_mut();
        let value = result.is_value().then(|| conversion.read(&result)).flatten();
        conversion.trim();
        value.unwrap_or_else(|| resume_unwind(Box::new(Stuck)))
    }

    /// Pays for what has been converted since the last time.
    fn pay(&self) -> Bounded<()> {
        self.conversion.borrow_mut().pay(&mut self.fuel.borrow_mut())
    }
}

impl Host for Module {
    fn call(&self, function: FunctionId, arguments: &[Raw], fuel: &mut Fuel) -> Bounded<Option<Raw>> {
        let conversion = RefCell::new(Conversion::round_trip(fuel));
        let invocation = Invocation { arguments, conversion, fuel: RefCell::new(fuel) };
        // A trusted function is pure, so a panic leaves nothing half done.
        let outcome = catch_unwind(AssertUnwindSafe(|| (self.hook)(function.0, &invocation)));
        invocation.pay()?;
        match outcome {
            Ok(result) => Ok(result),
            Err(cause) if cause.is::<GaveUp>() => Err(GaveUp),
            Err(_) => Ok(None),
        }
    }
}

/// What the type parameters of a trusted function stand for: any value of the module `M`, as a term.
pub struct Dynamic<M>(Raw, PhantomData<M>);

impl<M: Marker> Native<M> for Dynamic<M> {
    fn write(&self, _: &mut Conversion) -> Raw {
        self.0.clone()
    }

    fn read(term: &Raw, _: &mut Conversion) -> Option<Self> {
        Some(Self(term.clone(), PhantomData))
    }
}

impl<M> Clone for Dynamic<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<M: Marker> fmt::Debug for Dynamic<M> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        M::system().wrap(self.0.clone()).fmt(out)
    }
}

impl<M> PartialEq for Dynamic<M> {
    fn eq(&self, other: &Self) -> bool {
        Fuel::unlimited(|fuel| self.0.equals(&other.0, fuel)) == Some(true)
    }
}

impl<M> Eq for Dynamic<M> {}

#[expect(clippy::non_canonical_partial_ord_impl, reason = "it stands for floats too, where only `PartialOrd` is used")]
impl<M: Marker> PartialOrd for Dynamic<M> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Fuel::unlimited(|fuel| self.0.order(&other.0, M::system().program(), fuel))
    }
}

impl<M: Marker> Ord for Dynamic<M> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.partial_cmp(other).unwrap_or(Ordering::Equal)
    }
}
