//! Conversion between native values and terms.
//!
//! One Rust type can be data to the module that declares it and an opaque value to one that imports it, so [`Native`]
//! takes the module as a parameter. Generated code implements it for the module's types and for its imports.

pub use super::types::Ground;
use super::types::Kind;
use super::{ConvertError, Raw, System, Term};
use crate::runtime::deep;
use sized_rules_core::program::{DataId, IntType};
use sized_rules_core::rewrite::{Head, Payload};
use std::any::Any;
use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::fmt::{self, Debug};
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::{Mutex, PoisonError};

/// A type that stands for one rule module.
pub trait Marker {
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
/// An import may be another name for a type that has this trait already. Its impl then has an `ALIAS` other than 0,
/// so that it is never used and overlaps nothing.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be converted to or from a term",
    note = "a term holds the data of one rule module, the types that it imports, and built-in types"
)]
pub trait Native<M, const ALIAS: usize = 0>: Sized {
    /// The value as a term.
    fn write(&self) -> Raw;

    /// The value that `term` is, if it is one of this type.
    fn read(term: &Raw) -> Option<Self>;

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
    fn write(&self) -> Raw {
        Native::<T::Module>::write(self)
    }

    fn read(term: &Raw) -> Option<Self> {
        Native::<T::Module>::read(term)
    }

    fn system() -> Option<System> {
        Some(<T::Module as Marker>::system())
    }
}

/// Makes the term for a value: of a module's type, a `bool`, an integer, a `char`, a float, a string, a `Vec<u8>`, or
/// a tuple, `Option` or `Result` of those.
///
/// # Panics
///
/// If the type mixes the data of two modules.
impl<T: Native<Anywhere>> From<&T> for Term {
    fn from(value: &T) -> Self {
        Self { system: T::system(), raw: value.write() }
    }
}

/// `T::try_from(term)`.
pub fn convert<T: Native<Anywhere>>(term: &Term) -> Result<T, ConvertError> {
    let same_module = T::system().zip(term.system).is_none_or(|(wanted, found)| wanted == found);
    let value = (same_module && term.is_value()).then(|| T::read(&term.raw)).flatten();
    value.ok_or(ConvertError { wanted: std::any::type_name::<T>(), is_value: term.is_value() })
}

fn one_system<const N: usize>(systems: [Option<System>; N]) -> Option<System> {
    systems.into_iter().flatten().reduce(|first, other| {
        assert!(
            first == other,
            "a term cannot hold the data of two modules, `{}` and `{}`",
            first.0.path,
            other.0.path
        );
        first
    })
}

/// A field as a term, at any depth.
pub fn write<M, T: Native<M>>(value: &T) -> Raw {
    deep(|| value.write())
}

/// A field from a term, at any depth.
pub fn read<M, T: Native<M>>(term: &Raw) -> Option<T> {
    deep(|| T::read(term))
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

/// An opaque value, with what a term needs to know of its type.
struct Carried {
    value: Box<dyn Value>,
    ty: &'static str,
}

trait Value: Any + Debug {
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<T: Any + Debug + PartialEq> Value for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

impl Debug for Carried {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(out)
    }
}

impl Payload for Carried {
    fn compare(&self, other: &dyn Payload) -> Option<Ordering> {
        // Bytes are the only payload that the language can order.
        match carried::<Vec<u8>>(self).zip(carried(other)) {
            Some((left, right)) => Some(left.cmp(right)),
            None => self.value.equals(&*(other as &dyn Any).downcast_ref::<Self>()?.value).then_some(Ordering::Equal),
        }
    }
}

fn carried<T: Any>(payload: &dyn Payload) -> Option<&T> {
    (&*(payload as &dyn Any).downcast_ref::<Carried>()?.value as &dyn Any).downcast_ref()
}

pub(super) fn type_of_payload(payload: &dyn Payload) -> &'static str {
    (payload as &dyn Any).downcast_ref::<Carried>().map_or("_", |carried| carried.ty)
}

/// A value of the opaque type that the module calls `ty`.
pub fn opaque<T: Any + Clone + Debug + PartialEq>(ty: &'static str, value: &T) -> Raw {
    Raw::leaf(Head::Opaque(Rc::new(Carried { value: Box::new(value.clone()), ty })))
}

/// The opaque type that the module calls `ty`.
pub fn opaque_type(ty: &'static str) -> Option<Ground> {
    Some(Ground(Kind::opaque(ty), Vec::new()))
}

/// The opaque value that `term` is.
pub fn read_opaque<T: Any + Clone>(term: &Raw) -> Option<T> {
    let Head::Opaque(payload) = term.head() else { return None };
    carried(&**payload).cloned()
}

/// Asks a question of two types in a constant. Each inherent constant applies where its answer is yes, and hides the
/// one of [`Otherwise`].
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

/// Implements the conversions for a built-in type.
macro_rules! built_in {
    ([$($param:ident)*] $ty:ty, $kind:expr, |$value:ident| $write:expr, |$term:ident| $read:expr) => {
        impl<M, $($param),*> Covered<M> for $ty {}

        impl<M, $($param: Native<M>),*> Native<M> for $ty {
            fn write(&self) -> Raw {
                let $value = self;
                $write
            }

            fn read($term: &Raw) -> Option<Self> {
                $read
            }

            fn ground() -> Option<Ground> {
                Some(Ground($kind, vec![$($param::ground()?),*]))
            }

            fn system() -> Option<System> {
                one_system([$($param::system()),*])
            }
        }

        impl<$($param: Native<Anywhere>),*> TryFrom<&Term> for $ty {
            type Error = ConvertError;

            fn try_from(term: &Term) -> Result<Self, ConvertError> {
                convert(term)
            }
        }
    };
}

macro_rules! constants {
    ($($ty:ty, $kind:expr, |$value:ident| $head:expr, $pattern:pat => $read:expr;)*) => {$(
        built_in!([] $ty, $kind, |$value| Raw::leaf($head), |term| if let $pattern = term.head() { Some($read) } else { None });
    )*};
}

constants! {
    bool, Kind::Bool, |value| Head::Bool(*value), Head::Bool(value) => *value;
    char, Kind::opaque("char"), |value| Head::Char(*value), Head::Char(value) => *value;
    f32, Kind::opaque("f32"), |value| Head::Float(f64::from(*value).to_bits()), Head::Float(bits) => f64::from_bits(*bits) as f32;
    f64, Kind::opaque("f64"), |value| Head::Float(value.to_bits()), Head::Float(bits) => f64::from_bits(*bits);
    String, Kind::opaque("String"), |value| Head::Text(value.as_str().into()), Head::Text(text) => text.to_string();
    &'static str, Kind::opaque("String"), |value| Head::Text((*value).into()), Head::Text(text) => intern(text);
}

/// The text of a term may have been parsed, so it is leaked to become `'static`: once for each text.
fn intern(text: &str) -> &'static str {
    static TEXTS: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut texts = TEXTS.lock().unwrap_or_else(PoisonError::into_inner);
    let kept = texts.get(text).copied().unwrap_or_else(|| Box::leak(text.into()));
    texts.insert(kept);
    kept
}

fn read_integer(int: IntType, term: &Raw) -> Option<i128> {
    let Head::Int(ty, _) = *term.head() else { return None };
    term.head().number()?.fit(Some(int)).filter(|_| ty.is_none_or(|ty| ty == int))
}

macro_rules! integers {
    ($($bits:expr => $($ty:ty)*;)*) => {$($(const _: () = {
        const INT: IntType = IntType { signed: <$ty>::MIN != 0, bits: $bits };
        built_in!(
            [] $ty,
            Kind::Int(INT),
            |value| Raw::leaf(Head::Int(Some(INT), *value as i128)),
            |term| Some(read_integer(INT, term)? as $ty)
        );
    };)*)*};
}

integers! {
    Some(8) => u8 i8;
    Some(16) => u16 i16;
    Some(32) => u32 i32;
    Some(64) => u64 i64;
    Some(128) => u128 i128;
    None => usize isize;
}

built_in!([] Vec<u8>, Kind::opaque("Vec<u8>"), |value| opaque("Vec<u8>", value), |term| read_opaque(term));

built_in!(
    [T] Option<T>,
    Kind::Data(DataId::OPTION),
    |value| match value {
        None => construct(DataId::OPTION.0, 0, []),
        Some(inner) => construct(DataId::OPTION.0, 1, [inner.write()]),
    },
    |term| match destruct(DataId::OPTION.0, term)? {
        (_, [inner]) => T::read(inner).map(Some),
        _ => Some(None),
    }
);

built_in!(
    [T E] Result<T, E>,
    Kind::Data(DataId::RESULT),
    |value| match value {
        Ok(inner) => construct(DataId::RESULT.0, 0, [inner.write()]),
        Err(inner) => construct(DataId::RESULT.0, 1, [inner.write()]),
    },
    |term| match destruct(DataId::RESULT.0, term)? {
        (0, fields) => T::read(&fields[0]).map(Ok),
        (_, fields) => E::read(&fields[0]).map(Err),
    }
);

fn tuple<const N: usize>(parts: [Raw; N]) -> Raw {
    Raw::new(Head::Tuple, parts.into())
}

fn read_tuple<const N: usize>(term: &Raw) -> Option<&[Raw; N]> {
    term.children().try_into().ok().filter(|_| *term.head() == Head::Tuple)
}

macro_rules! tuples {
    ([$($param:ident $part:ident)*] $($next:ident $name:ident $($rest:ident)*)?) => {
        built_in!(
            [$($param)*] ($($param,)*),
            Kind::Tuple,
            |value| {
                let ($($part,)*) = value;
                tuple([$($part.write()),*])
            },
            |term| {
                let [$($part),*] = read_tuple(term)?;
                Some(($($param::read($part)?,)*))
            }
        );
        tuples!(@longer [$($param $part)*] $($next $name $($rest)*)?);
    };
    (@longer [$($done:ident)*] $next:ident $name:ident $($rest:ident)*) => { tuples!([$($done)* $next $name] $($rest)*); };
    (@longer [$($done:ident)*]) => {};
}

tuples!([] A a B b C c D d E e F f G g H h I i J j K k L l);
