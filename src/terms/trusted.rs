//! Running `#[trusted]` functions from the rewriter, through a hook that the macro generates.

use super::Raw;
use super::module::Module;
use super::native::{Marker, Native};
use sized_rules_core::program::FunctionId;
use sized_rules_core::rewrite::{Fuel, Head, Host, OutOfFuel};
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
    pub arguments: &'a [Raw],
    fuel: RefCell<&'a mut Fuel>,
}

/// Unwinds out of native code, from a closure whose result is not a value.
struct Stuck;

impl Invocation<'_> {
    /// Calls the closure that is the argument at `index`.
    pub fn apply<M: Marker, T: Native<M>>(&self, index: usize, arguments: &[Raw]) -> T {
        let call = Raw::new(Head::Apply, [&self.arguments[index..=index], arguments].concat());
        match M::system().0.rewrite(|rewriter| rewriter.normalize(&call, &mut self.fuel.borrow_mut())) {
            Ok(result) => {
                result.is_value().then(|| T::read(&result)).flatten().unwrap_or_else(|| resume_unwind(Box::new(Stuck)))
            }
            Err(OutOfFuel) => resume_unwind(Box::new(OutOfFuel)),
        }
    }
}

impl Host for Module {
    fn call(&self, function: FunctionId, arguments: &[Raw], fuel: &mut Fuel) -> Result<Option<Raw>, OutOfFuel> {
        let invocation = Invocation { arguments, fuel: RefCell::new(fuel) };
        // A trusted function is pure, so a panic leaves nothing half done.
        match catch_unwind(AssertUnwindSafe(|| (self.hook)(function.0, &invocation))) {
            Ok(result) => Ok(result),
            Err(cause) if cause.is::<OutOfFuel>() => Err(OutOfFuel),
            Err(_) => Ok(None),
        }
    }
}

/// What the type parameters of a trusted function stand for: any value of the module `M`, as a term.
pub struct Dynamic<M>(Raw, PhantomData<M>);

impl<M> Native<M> for Dynamic<M> {
    fn write(&self) -> Raw {
        self.0.clone()
    }

    fn read(term: &Raw) -> Option<Self> {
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
        self.0.equals(&other.0) == Some(true)
    }
}

impl<M> Eq for Dynamic<M> {}

#[expect(clippy::non_canonical_partial_ord_impl, reason = "it stands for floats too, where only `PartialOrd` is used")]
impl<M: Marker> PartialOrd for Dynamic<M> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.0.order(&other.0, M::system().program())
    }
}

impl<M: Marker> Ord for Dynamic<M> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.partial_cmp(other).unwrap_or(Ordering::Equal)
    }
}
