//! Expressions that do not branch: variables, literals, constants, data, comparisons, calls and closures.

use super::types::{Constructor, Type};
use super::{Generator, list};

/// Where the type of an expression comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Typing {
    /// Its context fixes it, so a literal needs no suffix.
    Expected,
    /// It must show its type by itself, as the receiver of a method must.
    Own,
}

impl Generator {
    pub fn expr(&mut self, ty: &Type, typing: Typing, depth: usize) -> String {
        if depth == 0 || self.one_in(8) {
            return self.leaf(ty, typing);
        }
        match (self.random.below(20), ty) {
            (0..8, _) => self.control(ty, typing, depth),
            (8 | 9, _) => self.call(ty, depth),
            (10, _) => {
                let mut parts = [ty.clone(), self.ty(0)];
                let index = self.random.below(2);
                parts.swap(0, index);
                let (whole, field) = match self.one_in(2) {
                    true => (Type::Tuple(parts.into()), ["0", "1"][index]),
                    false => (Type::Data("Both", parts.into()), ["left", "right"][index]),
                };
                format!("{}.{field}", self.operand(&whole, Typing::Own, depth - 1))
            }
            (_, Type::Int(_)) => self.arithmetic(ty, depth),
            (_, Type::Bool) => self.test(depth),
            (_, Type::Char | Type::Str) => self.leaf(ty, typing),
            _ => self.construct(ty, typing, &mut |this, ty, typing| this.expr(ty, typing, depth - 1)),
        }
    }

    /// An expression that can stand beside any operator.
    pub fn operand(&mut self, ty: &Type, typing: Typing, depth: usize) -> String {
        let expr = self.expr(ty, typing, depth);
        if expr.chars().all(|it| it.is_alphanumeric() || "_.:#".contains(it)) { expr } else { format!("({expr})") }
    }

    /// Mostly a recent variable, or a field of one.
    fn leaf(&mut self, ty: &Type, typing: Typing) -> String {
        let mut places = Vec::new();
        self.scope.iter().for_each(|variable| fields_of_type(ty, variable.name.clone(), &variable.ty, &mut places));
        if !places.is_empty() && !self.one_in(5) {
            let index = self.random.below(places.len()).max(self.random.below(places.len()));
            return places.swap_remove(index) + if self.one_in(30) { ".clone()" } else { "" };
        }
        match ty.constructors().len() {
            _ if self.one_in(12) => self.named_constant(ty),
            0 => self.literal(ty, typing),
            _ => self.construct(ty, typing, &mut Self::leaf),
        }
    }

    /// A literal of a simple type.
    pub fn literal(&mut self, ty: &Type, typing: Typing) -> String {
        match ty {
            Type::Bool => self.word("true false").to_owned(),
            Type::Char => self.word(r"'\0' '0' 'a' 'b' 'z' 'é' '\u{e000}'").to_owned(),
            Type::Str => self.word(r#""" "a" "ab" r"b""#).to_owned(),
            _ => self.number(ty, typing),
        }
    }

    pub fn named_constant(&mut self, ty: &Type) -> String {
        let value = self.constant_value(ty, Typing::Expected);
        self.constant(ty, &value)
    }

    fn constant_value(&mut self, ty: &Type, typing: Typing) -> String {
        match (self.random.below(8), ty) {
            (0, _) => self.named_constant(ty),
            (1, _) => {
                let test = format!("{} {} 1", self.number(&Type::Int("i8"), Typing::Own), self.word("< == >="));
                format!(
                    "if {test} {{ {} }} else {{ {} }}",
                    self.constant_value(ty, typing),
                    self.constant_value(ty, typing)
                )
            }
            (2 | 3, Type::Int(_)) => {
                format!(
                    "({}) {} {}",
                    self.constant_value(ty, Typing::Own),
                    self.word("| ^ & / % >> <<"),
                    self.between(1, 3)
                )
            }
            _ if ty.constructors().is_empty() => self.literal(ty, typing),
            _ => self.construct(ty, typing, &mut Self::constant_value),
        }
    }

    /// A constructor, with fields that `part` writes.
    fn construct(
        &mut self,
        ty: &Type,
        typing: Typing,
        part: &mut dyn FnMut(&mut Self, &Type, Typing) -> String,
    ) -> String {
        let mut constructors = ty.constructors();
        let is_struct = constructors.len() == 1;
        let index = self.random.below(constructors.len()).max(self.random.below(constructors.len()));
        let index = if let Type::Data("Result", _) = ty { 1 - index } else { index };
        let constructor = constructors.swap_remove(index);
        let Constructor { path, names, fields } = &constructor;
        let (path, typing) = match ty {
            Type::Tuple(_) => (String::new(), typing),
            Type::Data(_, arguments) if typing == Typing::Own && !arguments.is_empty() => {
                (format!("{path}::<{}>", list(arguments.iter().map(Type::to_string))), Typing::Expected)
            }
            _ => (path.to_string(), Typing::Expected),
        };
        if fields.is_empty() {
            return path;
        }
        if names.is_empty() && (path.is_empty() || !self.one_in(8)) {
            return format!("{path}({})", list(fields.iter().map(|field| part(self, field, typing))));
        }
        let mut order: Vec<usize> = (0..fields.len()).collect();
        self.shuffle(&mut order);
        let has_base = is_struct && self.one_in(3);
        order.truncate(if has_base { self.random.below(fields.len()) } else { fields.len() });
        let mut written = Vec::new();
        for index in order {
            let (name, value) = (constructor.field_name(index), part(self, &fields[index], typing));
            written.push(if name == value && !names.is_empty() { name } else { format!("{name}: {value}") });
        }
        written.extend(has_base.then(|| format!("..({})", part(self, ty, typing))));
        format!("{path} {{ {} }}", list(written))
    }

    /// A `bool` that is computed.
    pub fn test(&mut self, depth: usize) -> String {
        let below = depth.saturating_sub(1);
        match self.random.below(if depth == 0 { 6 } else { 10 }) {
            0..6 => {
                let ty = if self.one_in(3) { self.type_at_hand() } else { self.ty(0) };
                let (left, right) = (self.operand(&ty, Typing::Own, below), self.operand(&ty, Typing::Expected, below));
                format!("{left} {} {right}", self.word("== != != < <= > >="))
            }
            6 | 7 => format!("({}) {} ({})", self.test(below), self.word("&& && || || & | ^"), self.test(below)),
            8 => format!("!{}", self.operand(&Type::Bool, Typing::Own, below)),
            _ => self.matches(below),
        }
    }

    fn call(&mut self, result: &Type, depth: usize) -> String {
        let params: Vec<Type> = (0..self.between(1, 2)).map(|_| self.type_at_hand()).collect();
        let arguments = |this: &mut Self, params: &[Type], typing| {
            Vec::from_iter(params.iter().map(|ty| this.expr(ty, typing, depth - 1)))
        };
        match (self.random.below(6), result) {
            (0, _) => {
                // The name is taken before the items that its body adds.
                let name = format!("h{}_{}", self.number, self.items.len());
                self.items.push(String::new());
                self.function(&format!("fn {name}"), &params, result, depth - 1);
                format!("{name}({})", list(arguments(self, &params, Typing::Expected)))
            }
            (1, Type::Data("Option", inner)) => format!("apply(Some, {})", list(arguments(self, inner, Typing::Own))),
            (1, Type::Int(_)) => {
                let both = arguments(self, &[result.clone(), result.clone()], Typing::Expected);
                format!("combine({}, {result}::{}, {})", both[0], self.word("min max wrapping_sub"), both[1])
            }
            (1 | 2, _) => {
                let closure = self.closure(&params, result, Typing::Own, depth - 1);
                let [first, second] = [(); 2].map(|()| list(arguments(self, &params, Typing::Expected)));
                // Calls of one closure must not share what they compute.
                let both = format!("let both = (call({first}), call({second}));");
                format!("{{ let call = {closure}; {both} if both.0 < both.1 {{ both.0 }} else {{ both.1 }} }}")
            }
            (3, _) => {
                let closure = self.closure(&params, result, Typing::Own, depth - 1);
                format!("({closure})({})", list(arguments(self, &params, Typing::Expected)))
            }
            _ => {
                let closure = self.closure(&params, result, Typing::Expected, depth - 1);
                match &arguments(self, &params, Typing::Own)[..] {
                    [first, second] => format!("combine({first}, {closure}, {second})"),
                    all => format!("apply({closure}, {})", all[0]),
                }
            }
        }
    }

    fn closure(&mut self, params: &[Type], result: &Type, typing: Typing, depth: usize) -> String {
        self.scoped(|this| {
            let patterns = this.parameters(params);
            let is_typed = typing == Typing::Own || this.one_in(3);
            let typed = |(pattern, ty): (String, &Type)| if is_typed { format!("{pattern}: {ty}") } else { pattern };
            let head = format!(
                "{}|{}|",
                if this.one_in(5) { "move " } else { "" },
                list(patterns.into_iter().zip(params).map(typed))
            );
            this.exit = this.one_in(2).then(|| result.clone());
            match this.exit {
                Some(_) => format!("{head} -> {result} {}", this.block(result, Typing::Expected, depth)),
                None => format!("{head} {}", this.expr(result, Typing::Own, depth)),
            }
        })
    }
}

/// Adds `place`, or those of its fields at any depth, that have the type `wanted`.
fn fields_of_type(wanted: &Type, place: String, ty: &Type, found: &mut Vec<String>) {
    if ty == wanted {
        found.push(place);
    } else if let [only] = &ty.constructors()[..] {
        for (index, field) in only.fields.iter().enumerate() {
            fields_of_type(wanted, format!("{place}.{}", only.field_name(index)), field, found);
        }
    }
}
