//! Guesses which calls of a rule may repeat an earlier one. The machine keeps the results of those, and compares the
//! actual arguments, so a wrong guess costs only time.
//!
//! ```text
//! depth(Node(l, r)) => if depth(l) > depth(r) { depth(l) + 1 } else { depth(r) + 1 }
//! ```
//!
//! Here all four calls are marked. Making each of them would take time exponential in the depth.

use sized_rules_program::{Expr, ExprKind, FunctionId, Map};
use std::hash::{DefaultHasher, Hash, Hasher};

/// How many levels of two calls must agree.
const DEPTH: usize = 4;

#[derive(Default)]
pub(crate) struct Repeats {
    /// How often the guards of all rules call each function. Rules name their variables differently, so arguments are ignored.
    in_guards: Map<FunctionId, usize>,
    /// The calls of the current right side, by their function and their fingerprint.
    in_body: Map<(FunctionId, u64), usize>,
}

fn fingerprint(call: &Expr) -> u64 {
    fn add(expr: &Expr, depth: usize, hasher: &mut DefaultHasher) {
        match &expr.kind {
            ExprKind::Local(id) => id.hash(hasher),
            ExprKind::Literal(literal) => literal.hash(hasher),
            ExprKind::Construct(id, _) => id.hash(hasher),
            ExprKind::Call(id, ..) => id.hash(hasher),
            ExprKind::Primitive(primitive, _) => primitive.hash(hasher),
            // Two copies of a binder have different variables.
            ExprKind::Closure(..) | ExprKind::Let(..) | ExprKind::Match(..) => return,
            _ => {}
        }
        if depth > 0 {
            expr.children().into_iter().for_each(|child| add(child, depth - 1, hasher));
        }
    }
    let mut hasher = DefaultHasher::new();
    add(call, DEPTH, &mut hasher);
    hasher.finish()
}

impl Repeats {
    pub fn add_guard(&mut self, guard: &Expr) {
        for callee in guard.subexprs().into_iter().filter_map(Expr::callee) {
            *self.in_guards.entry(callee).or_default() += 1;
        }
    }

    pub fn set_body(&mut self, body: &Expr) {
        self.in_body = Map::new();
        for call in body.subexprs() {
            let Some(callee) = call.callee() else { continue };
            *self.in_body.entry((callee, fingerprint(call))).or_default() += 1;
        }
    }

    pub fn is_repeated(&self, callee: FunctionId, call: &Expr) -> bool {
        match self.in_guards.get(&callee) {
            Some(1) => self.in_body.iter_from(&(callee, 0)).next().is_some_and(|(call, _)| call.0 == callee),
            Some(_) => true,
            None => self.in_body.get(&(callee, fingerprint(call))).is_some_and(|&count| count > 1),
        }
    }
}
