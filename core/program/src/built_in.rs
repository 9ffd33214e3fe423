//! The types that every module has without declaring them, other than `bool`, the integers and tuples.
//!
//! Their names stand here only. A module may declare or import a type of its own called `Option` or `String`, so a pass
//! knows a built-in type by its [`DataId`] or its [`Scalar`], and never by its name.

use crate::{Constructor, ConstructorId, Data, DataId, Field, FieldStyle, Generic, Program, Span, Traits, Type};

/// The name of a variant, and the type parameter that is its one field, if it has a field.
type Variant = (&'static str, Option<usize>);

/// The first entries of [`Program::data`], each with its name and its type parameters.
const ENUMS: [(&str, &[&str], [Variant; 2]); 2] = [
    ("Option", &["T"], [("None", None), ("Some", Some(0))]),
    ("Result", &["T", "E"], [("Ok", Some(0)), ("Err", Some(1))]),
];

impl DataId {
    /// `Option<T>`.
    pub const OPTION: Self = Self(0);
    /// `Result<T, E>`.
    pub const RESULT: Self = Self(1);

    /// Whether this is `Option` or `Result`.
    pub fn is_builtin(self) -> bool {
        self.0 < ENUMS.len()
    }

    /// The built-in enum of this name.
    pub fn builtin(name: &str) -> Option<Self> {
        ENUMS.iter().position(|entry| entry.0 == name).map(Self)
    }
}

#[expect(missing_docs, reason = "each constant is named after its variant")]
impl ConstructorId {
    pub const NONE: Self = DataId::OPTION.constructor(0);
    pub const SOME: Self = DataId::OPTION.constructor(1);
    pub const OK: Self = DataId::RESULT.constructor(0);
    pub const ERR: Self = DataId::RESULT.constructor(1);

    /// The variants that are in scope in every module.
    pub const PRELUDE: [Self; 4] = [Self::NONE, Self::SOME, Self::OK, Self::ERR];
}

impl Program {
    /// A module that declares nothing.
    pub fn empty(name: String) -> Self {
        let variant = |(name, param): Variant| Constructor {
            name: name.to_owned(),
            span: Span::default(),
            style: if param.is_some() { FieldStyle::Positional } else { FieldStyle::Unit },
            fields: param.map_or(Vec::new(), |index| vec![Field { name: "0".to_owned(), ty: Type::Param(index) }]),
        };
        let generic = |name: &&str| Generic { name: (*name).to_owned(), bounds: Traits::default() };
        let declare = |(name, generics, [first, second]): (&str, &[&str], [Variant; 2])| Data {
            name: name.to_owned(),
            span: Span::default(),
            is_struct: false,
            generics: generics.iter().map(generic).collect(),
            traits: Traits::ALL,
            constructors: vec![variant(first), variant(second)],
            family: None,
        };
        Self { name, data: ENUMS.map(declare).into(), opaques: Vec::new(), functions: Vec::new(), measures: Vec::new() }
    }
}

/// The opaque types that have literals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each variant is named after its type")]
pub enum Scalar {
    Char,
    F32,
    F64,
    Str,
    String,
}

impl Scalar {
    /// The one that is written as this single word.
    pub fn named(name: &str) -> Option<Self> {
        [Self::Char, Self::F32, Self::F64, Self::String].into_iter().find(|scalar| scalar.name() == name)
    }

    /// The type as it is written.
    pub fn name(self) -> &'static str {
        match self {
            Self::Char => "char",
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::Str => "&'static str",
            Self::String => "String",
        }
    }

    /// The traits that it has.
    pub fn traits(self) -> Traits {
        match self {
            Self::Char | Self::Str => Traits::ALL,
            Self::F32 | Self::F64 => Traits { eq: false, ord: false, hash: false, ..Traits::ALL },
            Self::String => Traits { copy: false, ..Traits::ALL },
        }
    }
}
