//! What the unifier knows of one type: its constructor, or the constructors that it may still get.

use crate::{DataId, IntType, Program, Scalar, Type, show_tuple};

/// A type constructor: a type without its parts. That of `List<u8>` is `Data(List)`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub enum Kind<Name> {
    Bool,
    Int(IntType),
    Tuple,
    /// An enum or a struct. Its parts are its type arguments.
    Data(DataId),
    /// A built-in opaque type, where there is no [`OpaqueId`](crate::OpaqueId) for it: any term may hold a `char`.
    Scalar(Scalar),
    /// A type that is known only by its name: an opaque type, or a type parameter inside its function.
    Opaque(Name),
    /// A function. Its parts are the parameters and then the result.
    Function,
}

impl<Name> Kind<Name> {
    /// The constructor of `ty`, unless that is an opaque type or a type parameter, which the caller must name.
    pub fn of(ty: &Type) -> Option<Self> {
        match *ty {
            Type::Bool => Some(Self::Bool),
            Type::Int(int) => Some(Self::Int(int)),
            Type::Tuple(_) => Some(Self::Tuple),
            Type::Data(id, _) => Some(Self::Data(id)),
            Type::Function(..) => Some(Self::Function),
            Type::Param(_) | Type::Opaque(_) => None,
        }
    }

    /// The class that it is in. Which opaque types have a class of their own is for the caller to say.
    pub fn class(&self, program: &Program) -> Class {
        match *self {
            Self::Bool => Class::BOOL,
            Self::Int(int) if int.signed => Class::SIGNED,
            Self::Int(_) => Class::UNSIGNED,
            Self::Data(id) if program.nat_shape(id).is_some() => Class::NAT,
            Self::Function => Class::FUNCTION,
            Self::Tuple | Self::Data(_) | Self::Scalar(_) | Self::Opaque(_) => Class::OTHER,
        }
    }
}

impl Kind<&str> {
    /// The type as the user would write it, with parts that are already shown.
    pub fn show(self, program: &Program, parts: &[String]) -> String {
        match (self, parts) {
            (Self::Bool, _) => "bool".to_owned(),
            (Self::Int(int), _) => int.name(),
            (Self::Tuple, _) => show_tuple(parts),
            (Self::Data(id), []) => program[id].name.clone(),
            (Self::Data(id), _) => format!("{}<{}>", program[id].name, parts.join(", ")),
            (Self::Scalar(scalar), _) => scalar.name().to_owned(),
            (Self::Opaque(name), _) => name.to_owned(),
            (Self::Function, [params @ .., result]) => format!("fn({}) -> {result}", params.join(", ")),
            (Self::Function, []) => unreachable!("a function has a result"),
        }
    }
}

/// The types that a variable may become, as a set of bits. The type of the literal `1` starts as a [`Class::NUMBER`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Class(u16);

#[expect(missing_docs, reason = "most are named after their types")]
impl Class {
    pub const SIGNED: Self = Self(1);
    pub const UNSIGNED: Self = Self(2);
    /// The nat-shaped enums.
    pub const NAT: Self = Self(4);
    pub const BOOL: Self = Self(8);
    pub const CHAR: Self = Self(16);
    pub const FLOAT: Self = Self(32);
    /// `&'static str` and `String`.
    pub const TEXT: Self = Self(64);
    /// The types in no other class, among them all that have fields.
    pub const OTHER: Self = Self(128);
    pub const FUNCTION: Self = Self(256);

    pub const INTEGER: Self = Self(Self::SIGNED.0 | Self::UNSIGNED.0);
    /// What a numeral can be.
    pub const NUMBER: Self = Self(Self::INTEGER.0 | Self::NAT.0);
    /// The operands of `!`, `&`, `|` and `^`.
    pub const BITS: Self = Self(Self::INTEGER.0 | Self::BOOL.0);
    /// The operand of `as`.
    pub const CASTABLE: Self = Self(Self::BITS.0 | Self::CHAR.0);
    /// The ends of a range pattern.
    pub const RANGE: Self = Self(Self::NUMBER.0 | Self::CHAR.0);
    /// What can be stored, returned and chosen by a branch: all but functions.
    pub const DATA: Self = Self(Self::FUNCTION.0 - 1);
    pub const ANY: Self = Self(Self::DATA.0 | Self::FUNCTION.0);

    /// The types that are in both, if there are any.
    #[inline]
    pub fn meet(self, other: Self) -> Option<Self> {
        if self.0 & other.0 == 0 { None } else { Some(Self(self.0 & other.0)) }
    }
}
