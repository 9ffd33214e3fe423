//! Simple types, and the declarations of data types.

use crate::unify::Kind;
use crate::{Program, Scalar, Span};

/// An index into [`Program::data`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DataId(pub usize);

impl DataId {
    /// Its constructor at `index`.
    pub const fn constructor(self, index: usize) -> ConstructorId {
        ConstructorId { data: self, index }
    }
}

/// A variant of an enum, or the one constructor of a struct.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstructorId {
    /// The type that it builds.
    pub data: DataId,
    /// Its position among [`Data::constructors`].
    pub index: usize,
}

/// An index into [`Program::opaques`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OpaqueId(pub usize);

/// A simple type: one without sizes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub enum Type {
    Bool,
    Int(IntType),
    Tuple(Vec<Type>),
    /// An enum or struct, with its type arguments.
    Data(DataId, Vec<Type>),
    /// A type parameter of the enclosing function or data type.
    Param(usize),
    Opaque(OpaqueId),
    /// A function, by its parameters and result. Only a parameter or a `let` has such a type.
    Function(Vec<Type>, Box<Type>),
}

impl Type {
    /// Whether it is the type of a closure.
    pub fn is_function(&self) -> bool {
        matches!(self, Type::Function(..))
    }

    /// This type with `arguments` in place of its type parameters.
    pub fn instantiate(&self, arguments: &[Type]) -> Type {
        let all = |types: &[Type]| types.iter().map(|ty| ty.instantiate(arguments)).collect();
        match self {
            Type::Bool | Type::Int(_) | Type::Opaque(_) => self.clone(),
            Type::Tuple(parts) => Type::Tuple(all(parts)),
            Type::Data(id, inner) => Type::Data(*id, all(inner)),
            Type::Param(index) => arguments[*index].clone(),
            Type::Function(params, result) => Type::Function(all(params), Box::new(result.instantiate(arguments))),
        }
    }

    /// The types that are written directly inside this one. A function's result comes last.
    pub fn parts(&self) -> impl Iterator<Item = &Type> {
        let (list, last): (&[Type], _) = match self {
            Type::Tuple(list) | Type::Data(_, list) => (list, None),
            Type::Function(params, result) => (params, Some(&**result)),
            Type::Bool | Type::Int(_) | Type::Param(_) | Type::Opaque(_) => (&[], None),
        };
        list.iter().chain(last)
    }

    /// The parts of a tuple, or the type arguments of a data type.
    pub fn arguments(&self) -> &[Type] {
        match self {
            Type::Tuple(inner) | Type::Data(_, inner) => inner,
            _ => &[],
        }
    }

    /// Whether the type parameter at `index` occurs in it.
    pub fn mentions_param(&self, index: usize) -> bool {
        self.mentions(&|ty| *ty == Type::Param(index))
    }

    /// The type that stands in this one where `declared`, which it is an instance of, has the parameter at `index`.
    pub fn argument_for(&self, index: usize, declared: &Type) -> &Type {
        let inner = self.parts().zip(declared.parts()).find(|(_, declared)| declared.mentions_param(index));
        inner.map_or(self, |(ty, declared)| ty.argument_for(index, declared))
    }

    /// Whether `other` is this type with some types in place of its parameters, as `List<u8>` is for `List<T>`.
    /// Two occurrences of one parameter need not agree.
    pub fn generalizes(&self, other: &Type) -> bool {
        let (left, right) = (self.arguments(), other.arguments());
        let all = || left.len() == right.len() && left.iter().zip(right).all(|(left, right)| left.generalizes(right));
        match (self, other) {
            (Type::Param(_), _) => true,
            (Type::Tuple(_), Type::Tuple(_)) => all(),
            (Type::Data(id, _), Type::Data(other_id, _)) => id == other_id && all(),
            _ => self == other,
        }
    }

    /// Whether `test` holds of this type or of one written inside it.
    pub fn mentions(&self, test: &dyn Fn(&Type) -> bool) -> bool {
        test(self) || self.parts().any(|part| part.mentions(test))
    }
}

/// One of Rust's integer types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IntType {
    /// Whether it has negative values.
    pub signed: bool,
    /// Its width. `None` for `usize` and `isize`, whose width the macro cannot know.
    pub bits: Option<u32>,
}

#[expect(missing_docs, reason = "each constant is named after its type")]
impl IntType {
    pub const U8: Self = Self { signed: false, bits: Some(8) };
    pub const U32: Self = Self { signed: false, bits: Some(32) };
    pub const U128: Self = Self { signed: false, bits: Some(128) };
    pub const ISIZE: Self = Self { signed: true, bits: None };

    /// The integer type of this name.
    pub fn named(name: &str) -> Option<Self> {
        let bits = match name.strip_prefix(['i', 'u'])? {
            "size" => None,
            width @ ("8" | "16" | "32" | "64" | "128") => width.parse().ok(),
            _ => return None,
        };
        Some(Self { signed: name.starts_with('i'), bits })
    }

    /// Its name in Rust.
    pub fn name(self) -> String {
        let letter = if self.signed { 'i' } else { 'u' };
        self.bits.map_or_else(|| format!("{letter}size"), |bits| format!("{letter}{bits}"))
    }
}

/// A type parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct Generic {
    /// Its name.
    pub name: String,
    /// Its declared bounds, with the traits that they imply.
    pub bounds: Traits,
}

/// Which of the standard traits a type has, beyond `Clone`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(missing_docs, reason = "each field is named after its trait")]
pub struct Traits {
    pub debug: bool,
    pub partial_eq: bool,
    pub eq: bool,
    pub partial_ord: bool,
    pub ord: bool,
    pub hash: bool,
    pub copy: bool,
}

impl Traits {
    /// Every one of them.
    pub const ALL: Self =
        Self { debug: true, partial_eq: true, eq: true, partial_ord: true, ord: true, hash: true, copy: true };
}

/// A type that is carried without being looked into.
#[derive(Clone, Debug, PartialEq)]
pub struct Opaque {
    /// The type as the user writes it: `char`, `f64`, `String`, `&'static str`, `Vec<u8>`, or an imported name.
    pub name: String,
    /// The traits that it is known to have. For an import, just `Debug` and `PartialEq`, which all must have.
    pub traits: Traits,
    /// Which built-in type it is, if it has literals.
    pub scalar: Option<Scalar>,
    /// As `scalar`, but also after `use std::string::String;`. The name `std` may have been taken by another module, so
    /// this serves to make up examples, and no proof may rely on it.
    pub presumed: Option<Scalar>,
}

impl Opaque {
    /// Whether this is the standard `char`, `String` or `&'static str`, whose values are equal only if identical.
    /// That fails for floats, where `0.0 == -0.0`, and may fail for an import.
    pub fn is_textual(&self) -> bool {
        matches!(self.scalar, Some(Scalar::Char | Scalar::Str | Scalar::String))
    }
}

/// An enum or a struct.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub struct Data {
    /// Its name, without any `r#`.
    pub name: String,
    /// The place of its name.
    pub span: Span,
    pub is_struct: bool,
    pub generics: Vec<Generic>,
    /// The traits that it has when its type arguments do.
    pub traits: Traits,
    /// Its variants. A struct has one, with the struct's name.
    pub constructors: Vec<Constructor>,
    /// For a recursive type, the first of those that it is mutually recursive with, itself included.
    /// `List<T>` is not in the family of a `Tree` that holds a `List<Tree>`, since it does not mention `Tree`.
    pub family: Option<DataId>,
}

/// A variant.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "the rest are what their names say")]
pub struct Constructor {
    /// Its name, without any `r#`.
    pub name: String,
    /// The place of its name.
    pub span: Span,
    pub style: FieldStyle,
    pub fields: Vec<Field>,
}

/// How a variant's fields are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldStyle {
    /// `C`
    Unit,
    /// `C(a, b)`
    Positional,
    /// `C { x: a }`
    Named,
}

/// A field of a variant.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    /// Its name, or its position in decimal.
    pub name: String,
    /// Its type, over the data type's parameters.
    pub ty: Type,
}

/// The two constructors of an enum that is nat-shaped, as `Z | S(Nat)` is, or list-shaped, as `Nil | Cons(T, List<T>)`
/// is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Chain {
    /// The constant: zero, or the empty list.
    pub end: ConstructorId,
    /// The variant that holds the rest: `S` or `Cons`.
    pub link: ConstructorId,
}

impl Data {
    /// The types of the fields of all its constructors.
    pub fn field_types(&self) -> impl Iterator<Item = &Type> {
        self.constructors.iter().flat_map(|constructor| &constructor.fields).map(|field| &field.ty)
    }

    /// Whether this is a recursive enum: one that has a height, and is a handle in native code.
    pub fn is_recursive(&self) -> bool {
        self.family.is_some() && !self.is_struct
    }

    /// Whether its size is that of its parts: a struct, or a non-recursive enum with one variant.
    pub fn is_product(&self) -> bool {
        self.constructors.len() == 1 && !self.is_recursive()
    }
}

impl Program {
    /// The constructors of `id`, if it is nat-shaped.
    pub fn nat_shape(&self, id: DataId) -> Option<Chain> {
        self.chain(id, 1)
    }

    /// The constructors of `id`, if it is list-shaped.
    pub fn list_shape(&self, id: DataId) -> Option<Chain> {
        self.chain(id, 2)
    }

    /// `width` is the number of fields that the link must have, of which only the last is of the type itself.
    fn chain(&self, id: DataId, width: usize) -> Option<Chain> {
        let [first, _] = &self[id].constructors[..] else { return None };
        let end = usize::from(!first.fields.is_empty());
        let chain = Chain { end: id.constructor(end), link: id.constructor(1 - end) };
        let is_self = |field: &Field| matches!(field.ty, Type::Data(inner, _) if inner == id);
        let (last, others) = self[chain.link].fields.split_last()?;
        (self[chain.end].fields.is_empty() && others.len() + 1 == width && is_self(last) && !others.iter().any(is_self))
            .then_some(chain)
    }

    /// Whether `ty` is this built-in type, and not an import that took its name.
    pub fn is_scalar(&self, ty: &Type, scalar: Scalar) -> bool {
        matches!(ty, Type::Opaque(id) if self[*id].scalar == Some(scalar))
    }

    /// The ids of the constructors of `id`.
    pub fn constructors(&self, id: DataId) -> impl Iterator<Item = ConstructorId> + use<> {
        (0..self[id].constructors.len()).map(move |index| id.constructor(index))
    }

    /// The types of a constructor's fields, when its data type has these type arguments.
    pub fn field_types(&self, id: ConstructorId, arguments: &[Type]) -> Vec<Type> {
        self[id].fields.iter().map(|field| field.ty.instantiate(arguments)).collect()
    }

    /// A type as the user would write it, where `generics` are in scope.
    pub fn show_type(&self, ty: &Type, generics: &[Generic]) -> String {
        let name = match *ty {
            Type::Param(index) if index < generics.len() => &generics[index].name,
            Type::Opaque(id) => &self[id].name,
            _ => "_",
        };
        let parts: Vec<_> = ty.parts().map(|part| self.show_type(part, generics)).collect();
        Kind::of(ty).unwrap_or(Kind::Opaque(name)).show(self, &parts)
    }
}
