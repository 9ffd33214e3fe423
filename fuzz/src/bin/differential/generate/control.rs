//! Blocks, branches and early exits.

use super::expr::Typing;
use super::types::Type;
use super::{Generator, Variable, list};

impl Generator {
    pub fn control(&mut self, ty: &Type, typing: Typing, depth: usize) -> String {
        match (self.random.below(12), self.exit.clone()) {
            (0..3, Some(Type::Data(name @ ("Option" | "Result"), mut arguments))) => {
                arguments[0] = ty.clone();
                format!("{}?", self.operand(&Type::Data(name, arguments), Typing::Own, depth - 1))
            }
            (3, _) if typing == Typing::Expected && self.one_in(4) => format!("({})", self.leave(Some(ty), depth - 1)),
            (0 | 3, _) => self.block(ty, typing, depth - 1),
            (1 | 4..7, _) => self.if_else(ty, typing, depth - 1),
            _ => self.match_arms(ty, typing, depth - 1),
        }
    }

    pub fn block(&mut self, ty: &Type, typing: Typing, depth: usize) -> String {
        self.scoped(|this| {
            let statements: String =
                (0..this.random.below(depth + 1)).map(|_| this.statement(depth - 1) + " ").collect();
            format!("{{ {statements}{} }}", this.expr(ty, typing, depth))
        })
    }

    fn statement(&mut self, depth: usize) -> String {
        let (ty, mut bound) = (self.type_at_hand(), Vec::new());
        let statement = match self.random.below(15) {
            0 | 1 | 12 => self.branching_statement(depth),
            2 => format!("{};", self.operand(&ty, Typing::Own, depth)),
            13 => {
                // The type of the first variable is known only from its use in the second `let`.
                let value = self.expr(&ty, Typing::Expected, depth);
                format!("let open = {value}; let {}: {ty} = open;", self.irrefutable(&ty, &mut bound))
            }
            3 | 4 if self.exit.is_some() => {
                let (value, otherwise) = (self.operand(&ty, Typing::Own, depth), self.leave(None, depth));
                let otherwise = otherwise + self.word("; ");
                format!("let ({}) = {value} else {{ {otherwise} }};", self.pattern(&ty, 2, &mut bound))
            }
            5..8 => {
                let value = self.expr(&ty, Typing::Expected, depth);
                format!("let {}: {ty} = {value};", self.irrefutable(&ty, &mut bound))
            }
            _ => {
                let value = self.expr(&ty, Typing::Own, depth);
                format!("let {} = {value};", self.irrefutable(&ty, &mut bound))
            }
        };
        self.bind(&bound);
        statement
    }

    /// An `if` or a `match` that gives no value, and may leave.
    fn branching_statement(&mut self, depth: usize) -> String {
        let branch = |this: &mut Self| {
            this.scoped(|this| {
                let first = if depth > 0 && this.one_in(3) { this.statement(depth - 1) } else { String::new() };
                let last = if this.one_in(3) { String::new() } else { this.leave(None, depth) + this.word("; ; ") };
                format!("{{ {first} {last} }}")
            })
        };
        if self.one_in(4) {
            let ty = self.scrutinee_type();
            let value = self.operand(&ty, Typing::Own, depth);
            let arms =
                [(); 2].map(|()| self.scoped(|this| format!("{} => {}", this.arm_head(&ty, depth), branch(this))));
            return format!("match {value} {{ {} _ => () }}", arms.join(" "));
        }
        let links = (0..self.between(1, 2))
            .map(|_| self.scoped(|this| format!("if {} {}", this.condition(depth), branch(this))));
        let chain = Vec::from_iter(links).join(" else ");
        if self.one_in(4) { format!("{chain} else {}", branch(self)) } else { chain }
    }

    /// A `return` or a panic, in place of a value of type `ty` or as a statement.
    fn leave(&mut self, ty: Option<&Type>, depth: usize) -> String {
        if let Some(result) = self.exit.clone().filter(|_| !self.one_in(6)) {
            return format!("return {}", self.expr(&result, Typing::Expected, depth));
        }
        let panic = self.word(r#"panic!() panic!("no") unreachable!() todo!()"#);
        ty.map_or_else(|| panic.to_owned(), |ty| format!("«{panic}¦any::<{ty}>()»"))
    }

    /// What stands after `if`. Its variables come into scope.
    fn condition(&mut self, depth: usize) -> String {
        if self.one_in(2) {
            return format!("({})", self.test(depth));
        }
        let (ty, mut bound) = (self.scrutinee_type(), Vec::new());
        let (value, pattern) = (self.operand(&ty, Typing::Own, depth), self.pattern(&ty, 3, &mut bound));
        self.bind(&bound);
        let guards: String =
            (0..self.random.below(3)).map(|_| format!(" && ({})", self.guard(&bound, depth))).collect();
        format!("let {pattern} = {value}{guards}")
    }

    fn if_else(&mut self, ty: &Type, typing: Typing, depth: usize) -> String {
        let first = self.scoped(|this| format!("if {} {}", this.condition(depth), this.block(ty, typing, depth)));
        let otherwise = match self.random.below(8) {
            0 | 1 => self.if_else(ty, typing, depth.saturating_sub(1)),
            2 => format!("{{ {} }}", self.leave(Some(ty), depth)),
            _ => self.block(ty, typing, depth),
        };
        format!("{first} else {otherwise}")
    }

    fn scrutinee_type(&mut self) -> Type {
        if self.one_in(3) { Type::Tuple(vec![self.type_at_hand(), self.type_at_hand()]) } else { self.type_at_hand() }
    }

    /// A test, mostly of the variables that were just `bound`.
    fn guard(&mut self, bound: &[Variable], depth: usize) -> String {
        self.scoped(|this| {
            this.exit = None;
            if bound.is_empty() || this.one_in(4) {
                return this.test(depth);
            }
            let Variable { name, ty } = this.random.pick(bound).clone();
            format!("{name} {} {}", this.word("!= != == < > >="), this.operand(&ty, Typing::Expected, depth.min(1)))
        })
    }

    /// A pattern and perhaps a guard. The variables come into scope.
    fn arm_head(&mut self, ty: &Type, depth: usize) -> String {
        let mut bound = Vec::new();
        let pattern = self.pattern(ty, 3, &mut bound);
        self.bind(&bound);
        if self.one_in(2) { pattern } else { format!("{pattern} if {}", self.guard(&bound, depth)) }
    }

    pub fn matches(&mut self, depth: usize) -> String {
        let ty = self.scrutinee_type();
        format!("matches!({}, {})", self.expr(&ty, Typing::Own, depth), self.scoped(|this| this.arm_head(&ty, depth)))
    }

    fn match_arms(&mut self, ty: &Type, typing: Typing, depth: usize) -> String {
        let matched = self.scrutinee_type();
        let value = self.operand(&matched, Typing::Own, depth);
        let mut arms = Vec::new();
        for _ in 0..self.random.below(4) {
            arms.push(self.scoped(|this| {
                let head = this.arm_head(&matched, depth);
                let body = if this.one_in(8) { this.leave(Some(ty), depth) } else { this.operand(ty, typing, depth) };
                format!("{head} => {body}")
            }));
        }
        for (pattern, bound) in self.cover(&matched) {
            arms.push(self.scoped(|this| {
                this.bind(&bound);
                format!("{pattern} => {}", this.operand(ty, typing, depth.saturating_sub(1)))
            }));
        }
        format!("match {value} {{ {} }}", list(arms))
    }
}
