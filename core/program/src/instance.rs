//! A generic function at given types: `append<T>` at `[Tree]` is `fn append(List<Tree>, List<Tree>) -> List<Tree>`.

use crate::{Definition, Expr, ExprKind, Function, Pattern, Type};

impl Function {
    /// This function with `types` in place of its type parameters, in all but its `generics`.
    pub fn instantiate(&self, types: &[Type]) -> Function {
        let mut function = self.clone();
        let fill = |ty: &mut Type| *ty = ty.instantiate(types);
        let fill_pattern = |pattern: &mut Pattern| pattern.rewrite(&mut |part| fill(&mut part.ty));
        function.locals.iter_mut().map(|local| &mut local.ty).chain([&mut function.result]).for_each(fill);
        for definition in function.compact.iter_mut().chain([&mut function.definition]) {
            if let Definition::Rules(rules) = definition {
                rules.iter_mut().flat_map(|rule| &mut rule.patterns).for_each(fill_pattern);
            }
            definition.rewrite(&mut |expr| {
                fill(&mut expr.ty);
                match &mut expr.kind {
                    ExprKind::Call(_, types, _) => types.iter_mut().for_each(fill),
                    ExprKind::Match(_, arms) => arms.iter_mut().for_each(|arm| fill_pattern(&mut arm.pattern)),
                    _ => {}
                }
            });
        }
        function
    }
}

impl Definition {
    /// Calls `change` on each expression, and then on each that it leaves inside.
    pub fn rewrite(&mut self, change: &mut dyn FnMut(&mut Expr)) {
        let mut pending = match self {
            Definition::Rules(rules) => {
                rules.iter_mut().flat_map(|it| it.guard.iter_mut().chain([&mut it.body])).collect()
            }
            Definition::Body(body) => vec![body],
            Definition::Trusted | Definition::Invalid => Vec::new(),
        };
        while let Some(expr) = pending.pop() {
            change(expr);
            pending.extend(expr.children_mut());
        }
    }
}
