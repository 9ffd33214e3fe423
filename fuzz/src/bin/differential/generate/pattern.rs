//! Patterns. Each function adds the variables that it binds to `bound`.

use super::expr::Typing;
use super::types::{Constructor, Type};
use super::{Generator, Variable, list};

impl Generator {
    /// Any pattern, which may have `|` at its top.
    pub fn pattern(&mut self, ty: &Type, depth: usize, bound: &mut Vec<Variable>) -> String {
        let constructors = ty.constructors();
        match self.random.below(12) {
            0..3 if depth > 0 => {
                let outer = bound.len();
                let first = self.pattern(ty, depth - 1, bound);
                let mut alternatives = vec![format!("({first})")];
                for _ in 0..self.between(1, 2) {
                    alternatives.push(self.binding_exactly(ty, depth - 1, &bound[outer..]).unwrap_or(first.clone()));
                }
                self.shuffle(&mut alternatives);
                alternatives.join(" | ")
            }
            3 if depth > 0 => format!("{} @ ({})", self.binder(ty, bound), self.pattern(ty, depth - 1, bound)),
            _ if depth > 0 && !constructors.is_empty() => {
                let constructor = self.random.pick(&constructors);
                let fields = constructor.fields.iter().map(|field| self.pattern(field, depth - 1, bound)).collect();
                self.compose(constructor, fields)
            }
            0..8 => self.binder(ty, bound),
            _ => self.simple_test(ty),
        }
    }

    fn binder(&mut self, ty: &Type, bound: &mut Vec<Variable>) -> String {
        let variable = self.variable(ty, bound);
        bound.push(variable.clone());
        variable.name
    }

    /// A pattern that binds just these variables, if one is found.
    fn binding_exactly(&mut self, ty: &Type, depth: usize, wanted: &[Variable]) -> Option<String> {
        if depth > 0 && self.one_in(8) {
            let [left, right] = [(); 2].map(|()| self.binding_exactly(ty, depth - 1, wanted));
            return Some(format!("({} | {})", left?, right?));
        }
        if let Some(index) = wanted.iter().position(|variable| variable.ty == *ty) {
            let (name, rest) = (&wanted[index].name, [&wanted[..index], &wanted[index + 1..]].concat());
            let is_plain = rest.is_empty() && !self.one_in(4);
            return Some(if is_plain {
                name.clone()
            } else {
                format!("{name} @ ({})", self.binding_exactly(ty, depth, &rest)?)
            });
        }
        let mut constructors = ty.constructors();
        constructors.retain(|it| wanted.iter().all(|variable| it.fields.iter().any(|field| field.holds(&variable.ty))));
        if wanted.is_empty() && (constructors.is_empty() || self.one_in(2)) {
            return Some(self.simple_test(ty));
        }
        let constructor = (!constructors.is_empty()).then(|| self.random.pick(&constructors))?;
        let mut shares = vec![Vec::new(); constructor.fields.len()];
        for variable in wanted {
            let places =
                Vec::from_iter((0..shares.len()).filter(|index| constructor.fields[*index].holds(&variable.ty)));
            shares[*self.random.pick(&places)].push(variable.clone());
        }
        let fields = constructor.fields.iter().zip(&shares);
        let fields = fields.map(|(field, share)| self.binding_exactly(field, depth.saturating_sub(1), share));
        let fields = fields.collect::<Option<_>>()?;
        Some(self.compose(constructor, fields))
    }

    /// `_`, a literal, a range or a constant.
    pub fn simple_test(&mut self, ty: &Type) -> String {
        match (self.random.below(12), ty) {
            (0, _) => self.named_constant(ty),
            (1..5, Type::Int(_)) => self.range(ty),
            (1..4, Type::Char) => self.word(r"'a'..='z' ..'b' 'b'.. '0'..'\u{e000}' '\0'..='a'").to_owned(),
            (5..8, Type::Int(_) | Type::Bool | Type::Char | Type::Str) => self.literal(ty, Typing::Expected),
            _ => "_".to_owned(),
        }
    }

    pub fn range(&mut self, ty: &Type) -> String {
        let low = self.random.below(3) as i32 - i32::from(ty.is_signed());
        let [low, high] = [low, low + self.between(1, 3) as i32].map(|end| match self.one_in(8) {
            true => self.constant(ty, &end.to_string()),
            false => end.to_string(),
        });
        match self.random.below(9) {
            0 => format!("{low}..={low}"),
            1 => format!("{low}..{high}"),
            2 => format!("({low}..)"),
            3 => format!("..{high}"),
            4 => format!("..={high}"),
            5 => format!("{ty}::MIN..={high}"),
            6 => format!("{low}..={ty}::MAX"),
            _ => format!("{low}..={high}"),
        }
    }

    /// A constructor with these patterns for its fields, in any of the ways to write that.
    pub fn compose(&mut self, constructor: &Constructor, mut fields: Vec<String>) -> String {
        let path = constructor.path;
        if fields.is_empty() {
            return path.to_owned();
        }
        if constructor.names.is_empty() && (path.is_empty() || !self.one_in(8)) {
            if let Some(start) = fields.iter().position(|field| field == "_").filter(|_| self.one_in(2)) {
                let length = fields[start..].iter().take_while(|field| *field == "_").count();
                fields.splice(start..start + length, ["..".to_owned()]);
            }
            return format!("{path}({})", list(fields));
        }
        let (mut written, has_rest) = (Vec::new(), self.one_in(2));
        for (index, field) in fields.into_iter().enumerate().filter(|(_, field)| !has_rest || field != "_") {
            let name = constructor.field_name(index);
            written.push(if name == field && !constructor.names.is_empty() {
                name
            } else {
                format!("{name}: {field}")
            });
        }
        self.shuffle(&mut written);
        written.extend(has_rest.then(|| "..".to_owned()));
        format!("{path} {{ {} }}", list(written))
    }

    /// A pattern for a `let` or a parameter.
    pub fn irrefutable(&mut self, ty: &Type, bound: &mut Vec<Variable>) -> String {
        match (self.random.below(12), &ty.constructors()[..]) {
            (0, _) => "_".to_owned(),
            (1, _) => format!("{} @ {}", self.binder(ty, bound), self.irrefutable(ty, bound)),
            (2, _) => {
                let outer = bound.len();
                let last = self.irrefutable(ty, bound);
                self.binding_exactly(ty, 1, &bound[outer..]).map_or(last.clone(), |first| format!("({first} | {last})"))
            }
            (3..6, [only]) => {
                let fields = only.fields.iter().map(|field| self.irrefutable(field, bound)).collect();
                self.compose(only, fields)
            }
            _ => self.binder(ty, bound),
        }
    }

    /// Patterns that together match every value, each with its variables.
    pub fn cover(&mut self, ty: &Type) -> Vec<(String, Vec<Variable>)> {
        let plain = |patterns: &[&str]| patterns.iter().map(|it| (it.to_string(), Vec::new())).collect();
        match ty {
            _ if self.one_in(3) => plain(&["_"]),
            Type::Bool => plain(&["false", "true"]),
            Type::Char => plain(&[r"'\u{e000}'..", r"..='\u{d7ff}'"]),
            Type::Int(name) if name.ends_with("size") => plain(&["2..", "..2"]),
            Type::Int(_) => plain(&[&format!("2..={ty}::MAX"), &format!("{ty}::MIN..2")]),
            Type::Str => plain(&["_"]),
            _ => {
                let mut patterns = Vec::new();
                for constructor in ty.constructors() {
                    let mut bound = Vec::new();
                    let fields = constructor.fields.iter().map(|field| self.irrefutable(field, &mut bound)).collect();
                    patterns.push((self.compose(&constructor, fields), bound));
                }
                self.shuffle(&mut patterns);
                patterns
            }
        }
    }
}
