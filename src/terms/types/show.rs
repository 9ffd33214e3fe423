//! Types in messages.

use super::{Class, Ty, Types};

impl Types {
    /// A type for a message: in backquotes, or described in words.
    pub fn show(&self, ty: Ty) -> String {
        let words = match self.unifier.class(ty) {
            _ if self.kind(ty).is_some() => return format!("`{}`", self.outline(ty, &mut 24)),
            Class::SIGNED => "a signed integer",
            Class::UNSIGNED => "an unsigned integer",
            Class::INTEGER => "an integer",
            Class::NUMBER => "a number",
            Class::BITS => "an integer or a `bool`",
            Class::CASTABLE => "an integer, a `bool` or a `char`",
            Class::RANGE => "a number or a `char`",
            Class::OTHER => "a tuple or a struct",
            _ => "a value that is not a function",
        };
        words.to_owned()
    }

    /// The first `budget` parts of a type, with `_` for each variable and for the rest.
    fn outline(&self, ty: Ty, budget: &mut usize) -> String {
        let (Some((kind, parts)), 1..) = (self.unifier.known(ty), *budget) else {
            let class = self.unifier.class(ty);
            return if class.meet(Class::NUMBER) == Some(class) { "{number}" } else { "_" }.to_owned();
        };
        *budget -= 1;
        let parts: Vec<_> = parts.iter().take(16).map(|&part| self.outline(part, budget)).collect();
        kind.show(self.program, &parts)
    }
}
