//! Conversion between native values and terms.
//!
//! One Rust type can be data to the module that declares it and an opaque value to one that imports it, so [`Native`]
//! takes the module as a parameter. Generated code implements it for the module's types and for its imports.

mod built_in;
mod conversion;
mod opaque;

pub use super::types::Ground;
pub use conversion::Conversion;
pub use opaque::{Covered, Otherwise, Probe, opaque, opaque_type, read_opaque};

use super::{ConvertError, Raw, System, Term};
use sized_rules_program::DataId;
use sized_rules_rewrite::Head;

/// A type that stands for one rule module.
pub trait Marker: 'static {
    /// The module's system.
    fn system() -> System;
}

/// A type that a rule module declares.
pub trait Declared {
    /// That module.
    type Module: Marker;
}

/// Stands for no module in particular: each type is converted as the module that declares it would.
pub struct Anywhere;

/// A type whose values are terms of the module `M`.
///
/// The macro implements it for each import, which may be a `type Id = u64;` and have it already. That impl then has an
/// `ALIAS` other than 0, so that it overlaps nothing and is never used.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be converted to or from a term",
    note = "a term holds the data of one rule module, the types that it imports, and built-in types"
)]
pub trait Native<M, const ALIAS: usize = 0>: Sized + 'static {
    /// The value as a term. Its parts go through [`Conversion::write`].
    fn write(&self, conversion: &mut Conversion) -> Raw;

    /// The value that `term` is, if it is one of this type. Its parts go through [`Conversion::read`].
    fn read(term: &Raw, conversion: &mut Conversion) -> Option<Self>;

    /// The type, unless it mentions a module's data.
    fn ground() -> Option<Ground> {
        None
    }

    /// The module whose data the type mentions. Only impls for [`Anywhere`] are asked.
    fn system() -> Option<System> {
        None
    }
}

impl<T: Declared + Native<T::Module>> Native<Anywhere> for T {
    fn write(&self, conversion: &mut Conversion) -> Raw {
        Native::<T::Module>::write(self, conversion)
    }

    fn read(term: &Raw, conversion: &mut Conversion) -> Option<Self> {
        Native::<T::Module>::read(term, conversion)
    }

    fn system() -> Option<System> {
        Some(<T::Module as Marker>::system())
    }
}

/// Makes the term for a value: of a module's type, a `bool`, an integer, a `char`, a float, a string, a `Vec<u8>`, or
/// a tuple, `Option` or `Result` of those. What the value shares, the term shares too.
///
/// # Panics
///
/// If the type mixes the data of two modules.
impl<T: Native<Anywhere>> From<&T> for Term {
    fn from(value: &T) -> Self {
        Self::new(T::system(), Conversion::one_way().write::<Anywhere, T>(value))
    }
}

/// `T::try_from(term)`.
pub fn convert<T: Native<Anywhere>>(term: &Term) -> Result<T, ConvertError> {
    let same_module = T::system().zip(term.system).is_none_or(|(wanted, found)| wanted == found);
    let value =
        (same_module && term.is_value()).then(|| Conversion::one_way().read::<Anywhere, T>(&term.raw())).flatten();
    value.ok_or(ConvertError { wanted: std::any::type_name::<T>(), is_value: term.is_value() })
}

/// The constructor at `index` of the type `data`, with its fields.
pub fn construct<const N: usize>(data: usize, index: usize, fields: [Raw; N]) -> Raw {
    Raw::new(Head::Construct(DataId(data).constructor(index)), fields.into())
}

/// The index of the constructor of `data` that `term` starts with, and its fields.
pub fn destruct(data: usize, term: &Raw) -> Option<(usize, &[Raw])> {
    let Head::Construct(id) = term.head() else { return None };
    (id.data.0 == data).then(|| (id.index, term.children()))
}

/// A value of the nat-shaped type `data`.
pub fn numeral(data: usize, value: u64) -> Raw {
    Raw::leaf(Head::Numeral(DataId(data), value))
}

/// The number that `term` is in the nat-shaped type `data`.
pub fn read_numeral(data: usize, term: &Raw) -> Option<u64> {
    match *term.head() {
        Head::Numeral(id, value) if id.0 == data => Some(value),
        Head::Int(None, value) => value.try_into().ok(),
        _ => None,
    }
}
