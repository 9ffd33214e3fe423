//! Expands the productions of the grammar, keeping track of the variables in scope.

use super::choices::Choices;
use super::functions::Header;
use super::tables::{GRAMMAR, is_word};

/// The name of a type, or `V` for a size.
pub type Ty = &'static str;

#[derive(Clone)]
pub struct Variable {
    pub text: String,
    pub ty: Ty,
}

pub struct Expander<'a> {
    pub choices: Choices<'a>,
    pub scope: Vec<Variable>,
    /// Variables that have been bound, and whose scope has yet to start.
    pub pending: Vec<Variable>,
    /// The functions that the current expression may call recursively.
    pub callable: Vec<Header>,
    variables: usize,
}

/// What the letters of a production stand for.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// `T`.
    pub ty: Ty,
    /// `A`.
    pub other: Ty,
    /// `@`.
    pub subject: &'a str,
    /// How many more levels of productions there may be.
    pub depth: usize,
}

impl Context<'_> {
    pub fn at(depth: usize) -> Self {
        Context { ty: "", other: "", subject: "", depth }
    }
}

impl<'a> Expander<'a> {
    pub fn new(choices: Choices<'a>) -> Self {
        Self { choices, scope: Vec::new(), pending: Vec::new(), callable: Vec::new(), variables: 0 }
    }

    pub fn production(&mut self, symbol: &str) -> &'static str {
        let productions = GRAMMAR.get(symbol).unwrap_or_else(|| panic!("no symbol `{symbol}`"));
        productions[self.choices.below(productions.len())]
    }

    /// Runs `generate` with choices of its own.
    pub fn subtree<T>(&mut self, label: &str, generate: impl FnOnce(&mut Self) -> T) -> T {
        self.choices.enter(label);
        let result = generate(self);
        self.choices.leave();
        result
    }

    /// Runs `generate` with the pending variables in scope.
    pub fn scoped<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        self.scope.append(&mut self.pending);
        let result = generate(self);
        self.scope.truncate(outer);
        result
    }

    pub fn bind(&mut self, ty: Ty) -> String {
        self.variables += 1;
        let name = format!("v{}", self.variables);
        let measured = |measure| vec![(name.clone(), "V"), (format!("{measure}({name})"), "V")];
        let uses = match ty {
            "W" => measured("weight"),
            "R" => measured("rank"),
            "C" => measured("count"),
            "B" => vec![(format!("(if {name} {{ 1 }} else {{ 0 }})"), "V")],
            _ => vec![(name.clone(), ty)],
        };
        self.pending.extend(uses.into_iter().map(|(text, ty)| Variable { text, ty }));
        name
    }

    /// A variable in scope, more likely a recent one.
    pub fn variable(&mut self, ty: Ty) -> Option<String> {
        let fitting: Vec<_> = self.scope.iter().rev().filter(|variable| variable.ty == ty).collect();
        let index = self.choices.below(fitting.len() + 1).saturating_sub(1);
        fitting.get(index).map(|variable| variable.text.clone())
    }

    /// Usually the type of a variable in scope, since an expression without variables tests little.
    pub fn likely_type(&mut self) -> Ty {
        let (any, index) = (self.production("Type"), self.choices.below(self.scope.len() + 1));
        self.scope.get(index).map_or(any, |variable| variable.ty)
    }

    pub fn expression(&mut self, ty: Ty, depth: usize) -> String {
        // What an enclosing production has bound is not yet in scope here.
        let pending = std::mem::take(&mut self.pending);
        let text = self.subtree(ty, |this| {
            let (kind, variable) = (this.choices.below(100), this.variable(ty));
            let context = Context { ty, other: this.likely_type(), subject: "", depth: depth.saturating_sub(1) };
            let callee = this.callable.iter().find(|header| header.result == ty).cloned();
            match (variable, callee) {
                (_, Some(callee)) if kind % 2 == 0 => this.call(&callee),
                (Some(variable), _) if kind < 30 || (depth == 0 && kind < 92) => variable,
                _ if depth == 0 => this.fill(GRAMMAR[ty][0], context),
                _ => {
                    let production = this.production(if kind < 78 { ty } else { "Any" });
                    this.fill(production, context)
                }
            }
        });
        self.pending = pending;
        text
    }

    /// Any production of a symbol that is not a type.
    pub fn symbol(&mut self, symbol: &str, context: Context) -> String {
        self.subtree(symbol, |this| {
            let production = match (this.production(symbol), symbol, context.depth) {
                (_, "Size", 0) => "‹$V¦$V¦$V¦0¦1›",
                (_, "Claim", 0) => GRAMMAR["Claim"][0],
                (production, ..) => production,
            };
            let nests = matches!(symbol, "Size" | "Claim");
            this.fill(production, Context { depth: context.depth.saturating_sub(nests.into()), ..context })
        })
    }

    pub fn fill(&mut self, production: &'static str, context: Context) -> String {
        let mut text = String::new();
        let mut rest = production;
        while let Some(at) = rest.find(['$', '#', '‹', '⟦', '@']) {
            text += &rest[..at];
            let mut after = rest[at..].chars();
            let marker = after.next();
            rest = after.as_str();
            text += &match marker {
                Some('$') => self.hole(&mut rest, context),
                Some('#') => match rest.strip_prefix('=') {
                    Some(after) => {
                        rest = after;
                        format!("v{}", self.variables)
                    }
                    None => {
                        let ty = self.name(&mut rest, context);
                        self.bind(ty)
                    }
                },
                Some('‹') => {
                    let alternative = self.alternative(&mut rest);
                    self.subtree("", |this| this.fill(alternative, context))
                }
                Some('⟦') => {
                    let inner = take_until(&mut rest, '⟧');
                    self.scoped(|this| this.fill(inner, context))
                }
                _ if context.subject.is_empty() => "@".to_owned(),
                _ => context.subject.to_owned(),
            };
        }
        text + rest
    }

    /// Expands what follows a `$`.
    fn hole(&mut self, rest: &mut &'static str, context: Context) -> String {
        let modifier = rest.chars().next().filter(|c| matches!(c, ':' | '.'));
        *rest = &rest[usize::from(modifier.is_some())..];
        match (modifier, self.name(rest, context)) {
            (Some(':'), ty) => ty.to_owned(),
            (Some(_), ty) => self.expression(ty, 0),
            (None, "V") => self.variable("V").unwrap_or_else(|| "1".to_owned()),
            (None, "Match") => self.match_expression(context),
            (None, ty) if GRAMMAR["Type"].contains(&ty) => self.expression(ty, context.depth),
            (None, symbol) => self.symbol(symbol, context),
        }
    }

    fn name(&mut self, rest: &mut &'static str, context: Context) -> &'static str {
        if let Some(after) = rest.strip_prefix('‹') {
            *rest = after;
            return self.alternative(rest);
        }
        let name;
        (name, *rest) = rest.split_at(rest.find(|c| !is_word(c)).unwrap_or(rest.len()));
        match name {
            "T" => context.ty,
            "A" => context.other,
            _ => name,
        }
    }

    fn alternative(&mut self, rest: &mut &'static str) -> &'static str {
        let alternatives: Vec<_> = take_until(rest, '›').split('¦').collect();
        alternatives[self.choices.below(alternatives.len())]
    }
}

fn take_until(rest: &mut &'static str, end: char) -> &'static str {
    let taken;
    (taken, *rest) = rest.split_once(end).expect("a closing bracket");
    taken
}
