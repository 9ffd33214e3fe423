//! Values that a term carries without looking into them: those of imported types, and `Vec<u8>`.

use super::{Declared, Ground};
use crate::terms::Raw;
use crate::terms::types::Kind;
use sized_rules_rewrite::{Head, Payload};
use std::any::Any;
use std::cmp::Ordering;
use std::fmt::{self, Debug};
use std::marker::PhantomData;
use std::rc::Rc;

/// An opaque value, with what a term needs to know of its type.
struct Carried<T> {
    value: T,
    ty: &'static str,
}

impl<T: Debug> Debug for Carried<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(out)
    }
}

impl<T: Any + Debug + PartialEq> Payload for Carried<T> {
    fn compare(&self, other: &dyn Payload) -> Option<Ordering> {
        // Bytes are the only payload that the language can order.
        match carried::<Vec<u8>>(self).zip(carried(other)) {
            Some((left, right)) => Some(left.cmp(right)),
            None => (carried(other) == Some(&self.value)).then_some(Ordering::Equal),
        }
    }

    fn type_name(&self) -> &'static str {
        self.ty
    }
}

pub(super) fn carried<T: Any>(payload: &dyn Payload) -> Option<&T> {
    Some(&(payload as &dyn Any).downcast_ref::<Carried<T>>()?.value)
}

/// A value of the opaque type that the module calls `ty`.
pub fn opaque<T: Any + Clone + Debug + PartialEq>(ty: &'static str, value: &T) -> Raw {
    Raw::leaf(Head::Opaque(Rc::new(Carried { value: value.clone(), ty })))
}

/// The opaque type that the module calls `ty`.
pub fn opaque_type(ty: &'static str) -> Option<Ground> {
    Some(Ground(Kind::Opaque(ty), Vec::new()))
}

/// The opaque value that `term` is.
pub fn read_opaque<T: Any + Clone>(term: &Raw) -> Option<T> {
    let Head::Opaque(payload) = term.head() else { return None };
    carried(&**payload).cloned()
}

/// Asks a question of two types at compile time, where the macro sees only their names. `Probe::<u8, u8>::SAME` finds
/// the inherent constant, `true`. For `Probe::<u8, u16>` that impl does not apply, so it finds [`Otherwise::SAME`].
pub struct Probe<A, B>(PhantomData<(A, B)>);

impl<T> Probe<T, T> {
    /// The two types are one.
    pub const SAME: bool = true;
}

impl<M, T: Covered<M>> Probe<M, T> {
    /// An impl of `Native<M>` for an import `T` would overlap another.
    pub const COVERED: bool = true;
}

/// The answer no.
pub trait Otherwise {
    /// The two types differ.
    const SAME: bool = false;
    /// `T` is an import like any other.
    const COVERED: bool = false;
}

impl<A, B> Otherwise for Probe<A, B> {}

/// A type that is built in or declared by `M`, whatever its arguments.
pub trait Covered<M> {}

impl<T: Declared> Covered<T::Module> for T {}
