//! Functions that only match their arguments, and tell which arm fired and what it bound.
//!
//! In a general function, the order in which alternatives are tried hardly ever shows in the result. Here a guard passes for
//! about half of all bindings, so a wrong order soon does.

use super::types::Type;
use super::{Generator, Variable, list};

impl Generator {
    /// Adds such a function, and gives the number of its parameters.
    pub fn probe(&mut self, head: &str) -> usize {
        let parts = Vec::from_iter((0..self.between(2, 3)).map(|_| self.type_with_pairs(2)));
        let names = list((0..parts.len()).map(|index| format!("p{index}")));
        let params = list(parts.iter().enumerate().map(|(index, ty)| format!("p{index}: {ty}")));
        let (arity, ty, is_if_let) = (parts.len(), Type::Tuple(parts), self.one_in(4));
        let mut arms = String::new();
        for index in 0..self.between(1, 4) {
            let mut bound = Vec::new();
            let pattern = if self.one_in(3) { self.pattern(&ty, 4, &mut bound) } else { self.choices(&ty, &mut bound) };
            bound.retain(|variable| matches!(variable.ty, Type::Int(_)));
            let step = |sum, it: &Variable| format!("({sum} ^ {} as u32).wrapping_mul(0x9e37_79b9)", it.name);
            let digest = bound.iter().fold(format!("{index}u32"), step);
            let guard = format!("{digest} >> 30 < {}", self.between(1, 2));
            arms += &match is_if_let {
                true => format!("if let {pattern} = ({names}) && {guard} {{ ({index}, {digest}) }} else "),
                false => format!("{pattern} if {guard} => ({index}, {digest}), "),
            };
        }
        let body = if is_if_let {
            format!("{arms} {{ (9, 0) }}")
        } else {
            format!("match ({names}) {{ {arms} _ => (9, 0) }}")
        };
        self.items.push(format!("{head}({params}) -> (u8, u32) {{ {body} }}"));
        arity
    }

    fn pair(&self) -> Type {
        Type::Tuple(vec![self.palette[0].clone(); 2])
    }

    /// One pair or two, under constructors of several kinds.
    fn type_with_pairs(&mut self, depth: usize) -> Type {
        match self.random.below(8) {
            _ if depth == 0 => self.pair(),
            0 => self.pair(),
            1 if depth == 2 => Type::Data("Both", vec![self.type_with_pairs(1), self.type_with_pairs(1)]),
            2 => Type::Tuple(vec![self.ty(0), self.type_with_pairs(depth - 1)]),
            3 => Type::Data("Both", vec![self.type_with_pairs(depth - 1), self.ty(0)]),
            _ => Type::Data("Option", vec![self.type_with_pairs(depth - 1)]),
        }
    }

    /// A pattern with `(x, _) | (_, x)` for each pair. The names of its variables depend only on their positions.
    fn choices(&mut self, ty: &Type, bound: &mut Vec<Variable>) -> String {
        if self.one_in(16) {
            return format!("({}) | ({})", self.choices(ty, &mut bound.clone()), self.choices(ty, bound));
        }
        if *ty == self.pair() {
            let (name, simple) = (format!("x{}", bound.len()), self.palette[0].clone());
            let [one, other] = [(); 2].map(|()| if self.one_in(5) { self.range(&simple) } else { "_".to_owned() });
            let mut alternatives = [format!("({name}, {one})"), format!("({other}, {name})")];
            self.shuffle(&mut alternatives);
            bound.push(Variable { name, ty: simple });
            return alternatives.join(" | ");
        }
        let Some(constructor) = ty.constructors().pop() else { return self.simple_test(ty) };
        let fields = constructor.fields.iter().map(|field| self.choices(field, bound)).collect();
        self.compose(&constructor, fields)
    }
}
