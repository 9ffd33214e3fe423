//! Recognises a `match` or a closure that was written twice, whatever its own variables are called. The two then get
//! one number, and so do the calls that they are passed to.
//!
//! ```text
//! |a| a + n        closure 1, binder 0, +, variable 0, variable 1        with the free variable n
//! |b| b + n        the same
//! ```

use std::ptr;

use sized_rules_program::{
    Expr, ExprKind, Function, Literal, LocalId, Map, Pattern, PatternKind, Primitive, Set, Type,
};

use crate::generate::calls::INLINE_SIZE;

/// A fingerprint is a list of these, in prefix notation.
#[derive(PartialEq, Eq, Hash)]
pub enum Symbol {
    /// A variable, by the order in which the variables appear.
    Variable(usize),
    Form(&'static str, usize),
    Literal(Literal),
    Range(Option<Literal>, Option<Literal>),
    Primitive(Primitive),
    Type(Type),
    Panic(String),
}

/// The fingerprint of an expression, and its free variables in the order of their appearance.
pub fn fingerprint(expr: &Expr) -> (Vec<Symbol>, Vec<LocalId>) {
    let mut reader = Reader::default();
    expr.subexprs().into_iter().for_each(|expr| reader.expr(expr));
    (reader.symbols, reader.free)
}

/// The expressions that cannot come twice in a function's code: no other one has their size, and they are too large to
/// be inlined. They need no fingerprint, which would take quadratic time on `a || b || c || ..`.
pub struct Unrepeated(Set<*const Expr>);

impl Unrepeated {
    pub fn new(function: &Function) -> Self {
        // Backwards, each expression comes just after its children, so their sizes are on top of the stack.
        let (mut sizes, mut by_size) = (Vec::<usize>::new(), Map::<usize, Vec<&Expr>>::new());
        for expr in function.exprs().into_iter().rev() {
            let size = 1 + sizes.drain(sizes.len() - expr.children().len()..).sum::<usize>();
            sizes.push(size);
            by_size.entry(size).or_default().push(expr);
        }
        let unique = by_size.iter().filter(|(size, all)| **size > INLINE_SIZE && all.len() == 1);
        Self(unique.map(|(_, all)| ptr::from_ref(all[0])).collect())
    }

    pub fn contains(&self, expr: &Expr) -> bool {
        self.0.contains(&ptr::from_ref(expr))
    }
}

#[derive(Default)]
struct Reader {
    symbols: Vec<Symbol>,
    numbers: Map<LocalId, usize>,
    free: Vec<LocalId>,
}

impl Reader {
    fn binder(&mut self, local: LocalId) {
        let next = self.numbers.len();
        self.symbols.push(Symbol::Form("binder", *self.numbers.entry(local).or_insert(next)));
    }

    fn variable(&mut self, local: LocalId) {
        let next = self.numbers.len();
        let number = *self.numbers.entry(local).or_insert(next);
        if number == next {
            self.free.push(local);
        }
        self.symbols.push(Symbol::Variable(number));
    }

    /// Reads the node itself, with all that it binds. Its children follow.
    fn expr(&mut self, expr: &Expr) {
        let ty = || Symbol::Type(expr.ty.clone());
        match &expr.kind {
            ExprKind::Local(local) => self.variable(*local),
            ExprKind::Literal(literal) => self.symbols.extend([Symbol::Literal(literal.clone()), ty()]),
            ExprKind::Construct(id, _) => self.symbols.extend([Symbol::Form("constructor", id.index), ty()]),
            ExprKind::Tuple(parts) => self.symbols.push(Symbol::Form("tuple", parts.len())),
            ExprKind::Field(_, index) => self.symbols.push(Symbol::Form("field", *index)),
            ExprKind::Call(callee, types, _) => {
                self.symbols.push(Symbol::Form("call", callee.0));
                self.symbols.extend(types.iter().cloned().map(Symbol::Type));
            }
            ExprKind::Apply(local, arguments) => {
                self.symbols.push(Symbol::Form("apply", arguments.len()));
                self.variable(*local);
            }
            ExprKind::Closure(params, _) => {
                self.symbols.extend([Symbol::Form("closure", params.len()), ty()]);
                params.iter().for_each(|&param| self.binder(param));
            }
            ExprKind::Let(local, ..) => {
                self.symbols.push(Symbol::Form("let", 1));
                self.binder(*local);
            }
            ExprKind::Match(_, arms) => {
                self.symbols.push(Symbol::Form("match", arms.len()));
                for arm in arms {
                    self.symbols.push(Symbol::Form("arm", usize::from(arm.guard.is_some())));
                    self.pattern(&arm.pattern);
                }
            }
            ExprKind::Primitive(primitive, _) => self.symbols.extend([Symbol::Primitive(*primitive), ty()]),
            ExprKind::Panic(message) => self.symbols.extend([Symbol::Panic(message.clone()), ty()]),
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match &pattern.kind {
            PatternKind::Wildcard => self.symbols.push(Symbol::Form("_", 0)),
            PatternKind::Bind(local, _) => self.binder(*local),
            PatternKind::Same(local) => self.variable(*local),
            PatternKind::Literal(literal) => self.symbols.push(Symbol::Literal(literal.clone())),
            PatternKind::Range(low, high) => self.symbols.push(Symbol::Range(low.clone(), high.clone())),
            PatternKind::Construct(id, _) => self.symbols.push(Symbol::Form("constructor", id.index)),
            PatternKind::Tuple(parts) => self.symbols.push(Symbol::Form("tuple", parts.len())),
            PatternKind::Or(parts) => self.symbols.push(Symbol::Form("|", parts.len())),
        }
        pattern.parts().iter().for_each(|part| self.pattern(part));
    }
}
