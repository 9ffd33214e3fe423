//! The subtyping constraint ⟦T ≤ U⟧, between a value's type and one that a signature writes.
//!
//! The left side is always open already. The right side's variables are fixed by where they stand alone, which is the
//! early substitution of (↑∀elim) for a callee's parameters, and the witness of (↓∃intro) for a result.
//!
//! ```text
//! the value     against                   binds     and requires
//! (x, y)        (Nat[a], Nat[<= a])       a = x     y <= x
//! Some(x)       Option<Nat[> 0]>                    x > 0
//! l             List<Nat[< n]>                      e < n, for a new e that is any element of l
//! ```

use super::approximation::{Fact, Goal};
use super::checker::Checker;
use super::comparing::compare;
use super::measuring::holds_part;
use super::value::{Elements, ScopeId, Sizes, Value};
use sized_rules_program::{SizeIndex, SizedType, Span, Subject};
use sized_rules_solver::Formula;

/// One bracket's constraint on a value.
pub struct Requirement {
    pub formula: Formula,
    /// Where the bracket was written.
    pub claim: Span,
    /// If it speaks of every element of a container: what is known of the element that the formula is about.
    pub element: Option<Fact>,
}

impl Requirement {
    /// What must be shown for it to be met.
    pub fn goal(&self) -> Goal {
        Goal::from(self.formula.clone()).provided(self.element.clone().unwrap_or(Fact::NONE))
    }
}

/// What `a` in `List<Nat[a]>` is bound to. All the elements must then have its size.
#[derive(Clone, Copy)]
pub enum Binding {
    /// The value is being assumed, so the variable is new.
    Assumed,
    /// The value is being checked, so the variable is the size of one of its elements.
    Checked,
}

impl<'p> Checker<'p> {
    /// Binds the variables that stand alone in `sized` to the parts of `value`.
    pub fn bind(&mut self, sized: &SizedType, value: &Value<'p>, scope: ScopeId, binding: Binding) {
        match sized {
            SizedType::Any | SizedType::Arrow(_) => {}
            SizedType::Indexed(inner, index, _) => {
                if let SizeIndex::Binds(var) = index {
                    self.scopes[scope.0].variables.insert(var.0, value.clone());
                }
                self.bind(inner, value, scope, binding);
            }
            SizedType::Arguments(inner) | SizedType::Fields(inner) => match self.sizes_of(value) {
                Sizes::Enum(sizes) => {
                    for ((sized, elements), ty) in inner.iter().zip(&sizes.arguments).zip(value.ty.arguments()) {
                        if sized.brackets().iter().any(|(index, ..)| matches!(index, SizeIndex::Binds(_))) {
                            let element = match binding {
                                Binding::Assumed => self.open(&Elements::Any, ty).0,
                                Binding::Checked => self.witness(elements, ty),
                            };
                            self.bind(sized, &element, scope, binding);
                        }
                    }
                }
                _ => {
                    inner.iter().zip(self.parts(value)).for_each(|(sized, part)| self.bind(sized, part, scope, binding))
                }
            },
        }
    }

    /// What `sized` says of the sizes of `value` itself, leaving aside the elements of its containers.
    pub fn brackets(&mut self, sized: &SizedType, value: &Value<'p>, scope: ScopeId) -> Formula {
        Formula::and(self.constraints(sized, value, scope, false).into_iter().map(|requirement| requirement.formula))
    }

    /// All that `sized` asks of `value`, once its variables are bound.
    pub fn requirements(&mut self, sized: &SizedType, value: &Value<'p>, scope: ScopeId) -> Vec<Requirement> {
        self.constraints(sized, value, scope, true)
    }

    /// The constraints of the brackets in `sized`; if `deep`, also those on the elements of containers.
    fn constraints(&mut self, sized: &SizedType, value: &Value<'p>, scope: ScopeId, deep: bool) -> Vec<Requirement> {
        let inner = match sized {
            SizedType::Any | SizedType::Arrow(_) => return Vec::new(),
            SizedType::Indexed(inner, index, claim) => {
                let formula = self.bracket(index, value, scope);
                let mut found = self.constraints(inner, value, scope, deep);
                found.push(Requirement { formula, claim: *claim, element: None });
                return found;
            }
            SizedType::Arguments(inner) | SizedType::Fields(inner) => inner,
        };
        let mut found = Vec::new();
        for (index, sized) in inner.iter().enumerate().filter(|(_, sized)| **sized != SizedType::Any) {
            let (part, present, element) = match self.sizes_of(value) {
                Sizes::Product(parts) => (parts[index].clone(), Formula::TRUE, None),
                Sizes::Sum(second, parts) => (parts[index].clone(), holds_part(second, parts.len(), index), None),
                Sizes::Enum(sizes) if deep => {
                    let ty = &value.ty.arguments()[index];
                    let (element, member) = self.outside_existential(|this| this.open(&sizes.arguments[index], ty));
                    (element, Formula::TRUE, Some(member))
                }
                _ => continue,
            };
            found.extend(self.constraints(sized, &part, scope, deep).into_iter().map(|inner| Requirement {
                formula: present.clone().implies(inner.formula),
                element: element.clone().into_iter().chain(inner.element).reduce(Fact::and),
                claim: inner.claim,
            }));
        }
        found
    }

    /// The constraint of one bracket. A second `[a]` says that its value has the sizes of the first.
    pub fn bracket(&mut self, index: &SizeIndex, value: &Value<'p>, scope: ScopeId) -> Formula {
        match index {
            SizeIndex::Binds(var) => {
                let named = self.subject(Subject::Variable(*var), scope);
                if named.identity == value.identity {
                    return Formula::TRUE;
                }
                let mut same = vec![Formula::eq(&self.size(&named), &self.size(value))];
                for (_, measure) in self.scopes[scope.0].measures.clone().into_iter().filter(|(of, _)| of == var) {
                    same.push(Formula::eq(&self.measure(&named, measure), &self.measure(value, measure)));
                }
                Formula::and(same)
            }
            SizeIndex::Compares(comparison, expr) => {
                compare(&self.size(value), *comparison, &self.size_expr(expr, scope))
            }
            SizeIndex::Truth(formula) => self.truth(value).holds.iff(&self.size_formula(formula, scope)),
        }
    }
}
