//! Random well-typed functions, in the part of the rule language that is also plain Rust.
//!
//! Code is built as text. Where the lenient version differs (see `program/harness.rs`), the text holds both, as
//! `«strict¦lenient»`.

mod control;
mod expr;
mod integers;
mod pattern;
mod probe;
mod types;

use crate::random::{Random, mix};
use expr::Typing;
use types::Type;

/// A function `f<number>`, with constants and helpers of its own.
pub struct Case {
    pub number: u64,
    text: String,
    arity: usize,
}

impl Case {
    pub fn new(number: u64) -> Self {
        let random = Random(mix(number, 0));
        let mut generator =
            Generator { random, number, items: Vec::new(), scope: Vec::new(), exit: None, palette: Vec::new() };
        generator.choose_palette();
        let head = format!("pub fn f{number}");
        let arity = if generator.one_in(4) { generator.probe(&head) } else { generator.general(&head) };
        Self { number, text: generator.items.join(" "), arity }
    }

    /// Its items, on one line.
    pub fn items(&self) -> String {
        self.version(0)
    }

    /// The same, with an arbitrary value in place of each panic.
    pub fn lenient_items(&self) -> String {
        self.version(1)
    }

    /// A call of it, on variables.
    pub fn call(&self) -> String {
        format!("f{}({})", self.number, list((0..self.arity).map(|index| format!("x{index}"))))
    }

    fn version(&self, index: usize) -> String {
        let pieces = self.text.split(['«', '»']);
        pieces.map(|piece| piece.split('¦').nth(index).unwrap_or(piece)).collect()
    }
}

#[derive(Clone, PartialEq)]
struct Variable {
    name: String,
    ty: Type,
}

struct Generator {
    random: Random,
    number: u64,
    items: Vec<String>,
    /// The variables that are not shadowed, innermost last.
    scope: Vec<Variable>,
    /// The type that a `return` gives, where one may stand.
    exit: Option<Type>,
    /// The few simple types that this function is mostly about, so that its variables fit in many places.
    palette: Vec<Type>,
}

impl Generator {
    fn one_in(&mut self, odds: usize) -> bool {
        self.random.below(odds) == 0
    }

    fn between(&mut self, least: usize, most: usize) -> usize {
        least + self.random.below(most - least + 1)
    }

    /// One of the words of `choices`.
    fn word(&mut self, choices: &'static str) -> &'static str {
        let words = Vec::from_iter(choices.split(' '));
        words[self.random.below(words.len())]
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|index| items.swap(index, self.random.below(index + 1)));
    }

    /// There are few names, so that they often shadow each other.
    fn variable(&mut self, ty: &Type, taken: &[Variable]) -> Variable {
        let mut name = self.word("a b c d e g i j k m n p q r s t u v w x y left r#type").to_owned();
        while taken.iter().any(|other| other.name == name) {
            name += "1";
        }
        Variable { name, ty: ty.clone() }
    }

    fn bind(&mut self, variables: &[Variable]) {
        self.scope.retain(|old| variables.iter().all(|new| new.name != old.name));
        self.scope.extend_from_slice(variables);
    }

    /// Runs `inside`, and then restores the scope and the meaning of `return`.
    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.scope.clone(), self.exit.clone());
        let result = inside(self);
        (self.scope, self.exit) = outer;
        result
    }

    /// Patterns for parameters, whose variables come into scope.
    fn parameters(&mut self, types: &[Type]) -> Vec<String> {
        let mut bound = Vec::new();
        let patterns = types.iter().map(|ty| self.irrefutable(ty, &mut bound)).collect();
        self.bind(&bound);
        patterns
    }

    /// Adds a function of any form, and gives the number of its parameters.
    fn general(&mut self, head: &str) -> usize {
        let params: Vec<Type> = (0..self.between(2, 4)).map(|_| self.ty(2)).collect();
        let result = if self.one_in(3) { self.fallible_type() } else { self.ty(1) };
        let depth = self.between(2, 4);
        self.function(head, &params, &result, depth);
        params.len()
    }

    fn function(&mut self, head: &str, params: &[Type], result: &Type, depth: usize) {
        let item = self.scoped(|this| {
            (this.scope, this.exit) = (Vec::new(), Some(result.clone()));
            let patterns = this.parameters(params);
            let params = list(patterns.iter().zip(params).map(|(pattern, ty)| format!("{pattern}: {ty}")));
            format!("{head}({params}) -> {result} {}", this.block(result, Typing::Expected, depth))
        });
        self.items.push(item);
    }

    /// Declares a constant, and gives its name.
    fn constant(&mut self, ty: &Type, value: &str) -> String {
        let name = format!("K{}_{}", self.number, self.items.len());
        self.items.push(format!("const {name}: {ty} = {value};"));
        name
    }
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(items).join(", ")
}
