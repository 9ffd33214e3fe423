//! The conversions for the types that every module has.

use super::{Anywhere, Conversion, Covered, Ground, Native, construct, convert, destruct, opaque, read_opaque};
use crate::terms::types::{BYTES, Kind};
use crate::terms::{ConvertError, Raw, System, Term};
use sized_rules_program::{DataId, IntType, Scalar};
use sized_rules_rewrite::Head;
use std::collections::HashSet;
use std::sync::{LazyLock, Mutex, PoisonError};

/// The module whose data the parts of a type mention, if any does.
fn one_system<const N: usize>(systems: [Option<System>; N]) -> Option<System> {
    systems.into_iter().flatten().reduce(|first, other| {
        let (one, another) = (first.0.path, other.0.path);
        assert!(first == other, "a term cannot hold the data of two modules, `{one}` and `{another}`");
        first
    })
}

/// Implements the conversions for a built-in type. They are `#[inline]`, so only those that a program uses are compiled.
macro_rules! built_in {
    ([$($param:ident)*] $ty:ty, $kind:expr, |$value:ident, $writing:pat_param| $write:expr, |$term:ident, $reading:pat_param| $read:expr) => {
        impl<M, $($param),*> Covered<M> for $ty {}

        impl<M, $($param: Native<M>),*> Native<M> for $ty {
            fn write(&self, $writing: &mut Conversion) -> Raw {
                let $value = self;
                $write
            }

            fn read($term: &Raw, $reading: &mut Conversion) -> Option<Self> {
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

            #[inline]
            fn try_from(term: &Term) -> Result<Self, ConvertError> {
                convert(term)
            }
        }
    };
}

macro_rules! constants {
    ($($ty:ty, $kind:expr, |$value:ident| $head:expr, $pattern:pat => $read:expr;)*) => {$(
        built_in!([] $ty, $kind, |$value, _| Raw::leaf($head), |term, _| if let $pattern = term.head() { Some($read) } else { None });
    )*};
}

constants! {
    bool, Kind::Bool, |value| Head::Bool(*value), Head::Bool(value) => *value;
    char, Kind::Scalar(Scalar::Char), |value| Head::Char(*value), Head::Char(value) => *value;
    f32, Kind::Scalar(Scalar::F32), |value| Head::Float(f64::from(*value).to_bits()), Head::Float(bits) => f64::from_bits(*bits) as f32;
    f64, Kind::Scalar(Scalar::F64), |value| Head::Float(value.to_bits()), Head::Float(bits) => f64::from_bits(*bits);
    String, Kind::Scalar(Scalar::String), |value| Head::Text(value.as_str().into()), Head::Text(text) => text.to_string();
    &'static str, Kind::Scalar(Scalar::String), |value| Head::Text((*value).into()), Head::Text(text) => intern(text);
}

/// The text of a term may have been parsed, so it is leaked to become `'static`: once for each text.
fn intern(text: &str) -> &'static str {
    static TEXTS: LazyLock<Mutex<HashSet<&str>>> = LazyLock::new(Mutex::default);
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
            |value, _| Raw::leaf(Head::Int(Some(INT), *value as i128)),
            |term, _| Some(read_integer(INT, term)? as $ty)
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

built_in!([] Vec<u8>, Kind::Opaque(BYTES), |value, _| opaque(BYTES, value), |term, _| read_opaque(term));

built_in!(
    [T] Option<T>,
    Kind::Data(DataId::OPTION),
    |value, conversion| match value {
        None => construct(DataId::OPTION.0, 0, []),
        Some(inner) => construct(DataId::OPTION.0, 1, [conversion.write::<M, _>(inner)]),
    },
    |term, conversion| match destruct(DataId::OPTION.0, term)? {
        (_, [inner]) => conversion.read::<M, T>(inner).map(Some),
        _ => Some(None),
    }
);

built_in!(
    [T E] Result<T, E>,
    Kind::Data(DataId::RESULT),
    |value, conversion| match value {
        Ok(inner) => construct(DataId::RESULT.0, 0, [conversion.write::<M, _>(inner)]),
        Err(inner) => construct(DataId::RESULT.0, 1, [conversion.write::<M, _>(inner)]),
    },
    |term, conversion| match destruct(DataId::RESULT.0, term)? {
        (0, fields) => conversion.read::<M, T>(&fields[0]).map(Ok),
        (_, fields) => conversion.read::<M, E>(&fields[0]).map(Err),
    }
);

fn read_tuple<const N: usize>(term: &Raw) -> Option<&[Raw; N]> {
    term.children().try_into().ok().filter(|_| *term.head() == Head::Tuple)
}

macro_rules! tuples {
    ([$($param:ident $part:ident)*] $($next:ident $name:ident $($rest:ident)*)?) => {
        built_in!(
            [$($param)*] ($($param,)*),
            Kind::Tuple,
            |value, _conversion| {
                let ($($part,)*) = value;
                Raw::new(Head::Tuple, vec![$(_conversion.write::<M, _>($part)),*])
            },
            |term, _conversion| {
                let [$($part),*] = read_tuple(term)?;
                Some(($(_conversion.read::<M, $param>($part)?,)*))
            }
        );
        tuples!(@longer [$($param $part)*] $($next $name $($rest)*)?);
    };
    (@longer [$($done:ident)*] $next:ident $name:ident $($rest:ident)*) => { tuples!([$($done)* $next $name] $($rest)*); };
    (@longer [$($done:ident)*]) => {};
}

tuples!([] A a B b C c D d E e F f G g H h I i J j K k L l);
