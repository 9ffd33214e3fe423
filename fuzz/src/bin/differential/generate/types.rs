//! The types of generated code: the built-in ones, and those of `program/prelude.rs`.

use std::fmt;

use super::{Generator, list};

const INTEGERS: &str = "u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize";
pub const U8: Type = Type::Int("u8");
pub const U32: Type = Type::Int("u32");

#[derive(Clone, PartialEq)]
pub enum Type {
    Int(&'static str),
    Bool,
    Char,
    Str,
    Tuple(Vec<Type>),
    Data(&'static str, Vec<Type>),
}

/// A constructor. That of a tuple has an empty path.
pub struct Constructor {
    pub path: &'static str,
    /// The names of its fields, unless they are positional.
    pub names: &'static [&'static str],
    pub fields: Vec<Type>,
}

impl Constructor {
    pub fn field_name(&self, index: usize) -> String {
        self.names.get(index).map_or_else(|| index.to_string(), ToString::to_string)
    }
}

impl Type {
    /// None for a simple type.
    pub fn constructors(&self) -> Vec<Constructor> {
        let named = |path, names, fields: &[Type]| Constructor { path, names, fields: fields.to_vec() };
        let plain = |path, fields: &[Type]| named(path, &[], fields);
        match self {
            Self::Tuple(parts) => vec![plain("", parts)],
            Self::Data("Option", arguments) => vec![plain("None", &[]), plain("Some", arguments)],
            Self::Data("Result", arguments) => vec![plain("Ok", &arguments[..1]), plain("Err", &arguments[1..])],
            Self::Data("Point", _) => vec![named("Point", &["x", "y", "z"], &[U8, U8, Self::Int("i16")])],
            Self::Data("Meters", _) => vec![plain("Meters", &[U8, Self::Bool])],
            Self::Data("Both", arguments) => vec![named("Both", &["left", "right"], arguments)],
            Self::Data("Shape", _) => vec![
                plain("Shape::Dot", &[]),
                plain("Shape::Line", &[U8, U8]),
                named("Shape::Rect", &["w", "h", "tag"], &[U8, U8, Self::Data("Option", vec![Self::Int("i8")])]),
            ],
            _ => Vec::new(),
        }
    }

    /// Whether it is `part`, or can hold one.
    pub fn holds(&self, part: &Type) -> bool {
        self == part || self.constructors().iter().flat_map(|it| &it.fields).any(|field| field.holds(part))
    }

    pub fn is_signed(&self) -> bool {
        matches!(self, Self::Int(name) if name.starts_with('i'))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all = |parts: &[Type]| list(parts.iter().map(Type::to_string));
        match self {
            Self::Int(name) => write!(out, "{name}"),
            Self::Bool => write!(out, "bool"),
            Self::Char => write!(out, "char"),
            Self::Str => write!(out, "&'static str"),
            Self::Tuple(parts) => write!(out, "({})", all(parts)),
            Self::Data(name, arguments) if arguments.is_empty() => write!(out, "{name}"),
            Self::Data(name, arguments) => write!(out, "{name}<{}>", all(arguments)),
        }
    }
}

impl Generator {
    pub fn choose_palette(&mut self) {
        let main = if self.one_in(3) { U8 } else { self.any_integer() };
        let rare = self.random.pick(&[Type::Bool, Type::Bool, Type::Char, Type::Str, U8]).clone();
        self.palette = [vec![main; 5], vec![self.any_integer(), rare]].concat();
    }

    pub fn any_integer(&mut self) -> Type {
        Type::Int(self.word(INTEGERS))
    }

    pub fn ty(&mut self, depth: usize) -> Type {
        if depth == 0 || self.one_in(3) { self.random.pick(&self.palette).clone() } else { self.compound_type(depth) }
    }

    pub fn compound_type(&mut self, depth: usize) -> Type {
        let kind = self.random.below(10);
        let mut parts = |count| (0..count).map(|_| self.ty(depth - 1)).collect();
        match kind {
            0..3 => Type::Tuple(parts(2)),
            3 => Type::Tuple(parts(3)),
            4 | 5 => Type::Data("Option", parts(1)),
            6 => Type::Data("Result", parts(2)),
            7 => Type::Data("Both", parts(2)),
            _ => Type::Data(self.word("Point Meters Shape Shape"), Vec::new()),
        }
    }

    /// A type in which `?` works.
    pub fn fallible_type(&mut self) -> Type {
        if self.one_in(2) {
            Type::Data("Option", vec![self.ty(1)])
        } else {
            Type::Data("Result", vec![self.ty(1), self.ty(0)])
        }
    }

    /// Mostly the type of a variable.
    pub fn type_at_hand(&mut self) -> Type {
        if self.scope.is_empty() || self.one_in(4) { self.ty(2) } else { self.random.pick(&self.scope).ty.clone() }
    }
}
