//! Types in messages.

use super::{Class, Kind, Shape, Ty, Types};
use sized_rules_program::show_tuple;

impl Class {
    fn describe(self) -> &'static str {
        match self {
            Self::SIGNED => "a signed integer",
            Self::UNSIGNED => "an unsigned integer",
            Self::INTEGER => "an integer",
            Self::NUMBER => "a number",
            Self::BITS => "an integer or a `bool`",
            Self::CASTABLE => "an integer, a `bool` or a `char`",
            Self::RANGE => "a number or a `char`",
            Self::COMPOUND => "a tuple or a struct",
            _ => "a value that is not a function",
        }
    }
}

impl Types {
    /// A type for a message: in backquotes, or described in words.
    pub fn show(&self, ty: Ty) -> String {
        match self.shape(ty) {
            Shape::Unknown(class, _) => class.describe().to_owned(),
            Shape::Known(..) => format!("`{}`", self.outline(ty, &mut 24)),
        }
    }

    /// The first `budget` parts of a type, with `_` for each unknown and for the rest.
    fn outline(&self, ty: Ty, budget: &mut usize) -> String {
        let (Shape::Known(kind, parts), 1..) = (self.shape(ty), *budget) else {
            return if self.class(ty).0 & !Class::NUMBER.0 == 0 { "{number}" } else { "_" }.to_owned();
        };
        *budget -= 1;
        let mut parts: Vec<_> = parts.iter().take(16).map(|&part| self.outline(part, budget)).collect();
        match *kind {
            Kind::Bool => "bool".to_owned(),
            Kind::Int(int) => int.name(),
            Kind::Opaque(name) => name.to_owned(),
            Kind::Tuple => show_tuple(&parts),
            Kind::Data(id) if parts.is_empty() => self.program[id].name.clone(),
            Kind::Data(id) => format!("{}<{}>", self.program[id].name, parts.join(", ")),
            Kind::Function => {
                let result = parts.pop().unwrap_or_default();
                format!("fn({}) -> {result}", parts.join(", "))
            }
        }
    }
}
