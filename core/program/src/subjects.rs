//! Walks over size annotations. A *bracket* is the `[a + 1]` of `Nat[a + 1]`, and its *subjects* are the values that it
//! speaks of, here `a`.

use crate::{Arrow, MeasureId, SizeExpr, SizeFormula, SizeIndex, SizedType, Subject};

impl SizedType {
    /// What is said of one field, tuple part or type argument.
    pub fn part(&self, index: usize) -> &SizedType {
        match self {
            SizedType::Indexed(inner, ..) => inner.part(index),
            SizedType::Arguments(parts) | SizedType::Fields(parts) => &parts[index],
            SizedType::Any | SizedType::Arrow(_) => &SizedType::Any,
        }
    }

    /// The function type, if this is one.
    pub fn arrow(&self) -> Option<&Arrow> {
        if let SizedType::Arrow(arrow) = self { Some(arrow) } else { None }
    }

    /// Calls `visit` on each bracket outside function types, and tells it whether that is inside a type argument.
    pub fn for_each_index<'a>(&'a self, in_argument: bool, visit: &mut dyn FnMut(&'a SizeIndex, bool)) {
        match self {
            SizedType::Any | SizedType::Arrow(_) => {}
            SizedType::Indexed(inner, index, _) => {
                visit(index, in_argument);
                inner.for_each_index(in_argument, visit);
            }
            SizedType::Arguments(parts) => parts.iter().for_each(|part| part.for_each_index(true, visit)),
            SizedType::Fields(parts) => parts.iter().for_each(|part| part.for_each_index(in_argument, visit)),
        }
    }

    /// Whether `test` holds of one of the brackets that [`SizedType::for_each_index`] visits.
    pub fn has_index(&self, test: impl Fn(&SizeIndex, bool) -> bool) -> bool {
        let mut found = false;
        self.for_each_index(false, &mut |index, in_argument| found |= test(index, in_argument));
        found
    }

    /// Whether it does more than name sizes: `Nat[a]` does not, but `Nat[<= a]` and `List<Nat[a]>` do.
    pub fn constrains(&self) -> bool {
        self.has_index(|index, in_argument| in_argument || !matches!(index, SizeIndex::Binds(_)))
    }
}

impl Arrow {
    /// Whether it says anything of the result.
    pub fn constrains_result(&self) -> bool {
        self.ensures.is_some() || self.result.constrains()
    }

    /// Whether a caller has anything to prove: a precondition, or that a function it passes has a sized type.
    pub fn constrains_arguments(&self) -> bool {
        let constrains = |param: &SizedType| param.constrains() || param.arrow().is_some();
        self.requires.is_some() || self.params.iter().any(constrains)
    }

    /// Calls `visit` on each subject that it uses, with the measure that is taken of it.
    pub fn for_each_subject(&self, visit: &mut dyn FnMut(Subject, Option<MeasureId>)) {
        for sized in self.params.iter().chain([&self.result]) {
            sized.arrow().into_iter().for_each(|arrow| arrow.for_each_subject(visit));
            sized.for_each_index(false, &mut |index, _| match index {
                SizeIndex::Binds(_) => {}
                SizeIndex::Compares(_, expr) => expr.for_each_subject(visit),
                SizeIndex::Truth(formula) => formula.for_each_subject(visit),
            });
        }
        self.requires.iter().chain(&self.ensures).for_each(|claim| claim.formula.for_each_subject(visit));
    }
}

impl SizeExpr {
    /// Calls `visit` on each subject that it uses, with the measure that is taken of it.
    pub fn for_each_subject(&self, visit: &mut dyn FnMut(Subject, Option<MeasureId>)) {
        SizeTerm::Expr(&mut self.clone()).for_each_subject(visit);
    }
}

impl SizeFormula {
    /// As [`SizeExpr::for_each_subject`].
    pub fn for_each_subject(&self, visit: &mut dyn FnMut(Subject, Option<MeasureId>)) {
        SizeTerm::Formula(&mut self.clone()).for_each_subject(visit);
    }
}

/// A size expression or a formula, to be changed in place.
#[expect(missing_docs, reason = "each variant is named after what it holds")]
pub enum SizeTerm<'a> {
    Expr(&'a mut SizeExpr),
    Formula(&'a mut SizeFormula),
}

impl SizeTerm<'_> {
    /// Calls `change` on this term, and then on each term inside what it has become, from the left.
    pub fn visit(self, change: &mut dyn FnMut(&mut SizeTerm<'_>)) {
        use {SizeExpr as E, SizeFormula as F, SizeTerm::Expr, SizeTerm::Formula};
        let mut pending = vec![self];
        while let Some(mut term) = pending.pop() {
            change(&mut term);
            let inside = match term {
                Expr(E::Constant(_) | E::Size(_) | E::Measure(..)) => continue,
                Formula(F::Constant(_) | F::Holds(_) | F::Absent(_)) => continue,
                Expr(E::Add(left, right) | E::Sub(left, right)) => vec![Expr(left), Expr(right)],
                Expr(E::Scale(_, inner) | E::Div(inner, _) | E::Rem(inner, _)) => vec![Expr(inner)],
                Expr(E::Max(exprs) | E::Min(exprs)) => exprs.iter_mut().map(Expr).collect(),
                Expr(E::If(test, then, otherwise)) => vec![Formula(test), Expr(then), Expr(otherwise)],
                Formula(F::Compare(left, _, right)) => vec![Expr(left), Expr(right)],
                Formula(F::Not(inner) | F::Exists(_, inner) | F::Forall(_, inner)) => vec![Formula(inner)],
                Formula(F::And(parts) | F::Or(parts)) => parts.iter_mut().map(Formula).collect(),
                Formula(F::Iff(left, right)) => vec![Formula(left), Formula(right)],
            };
            pending.extend(inside.into_iter().rev());
        }
    }

    fn for_each_subject(self, visit: &mut dyn FnMut(Subject, Option<MeasureId>)) {
        self.visit(&mut |term| match term {
            SizeTerm::Expr(SizeExpr::Size(subject)) | SizeTerm::Formula(SizeFormula::Holds(subject)) => {
                visit(*subject, None)
            }
            SizeTerm::Expr(SizeExpr::Measure(measure, subject)) => visit(*subject, Some(*measure)),
            SizeTerm::Formula(SizeFormula::Absent(var)) => visit(Subject::Variable(*var), None),
            _ => {}
        });
    }
}
