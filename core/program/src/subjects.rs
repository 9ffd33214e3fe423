//! Walks over size annotations. A *bracket* is the `[a + 1]` of `Nat[a + 1]`, and its *subjects* are the values that it
//! speaks of, here `a`.

use crate::{Arrow, CollectVec, MeasureId, SizeExpr, SizeFormula, SizeIndex, SizeVar, SizedType, Span, Subject};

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

    /// The variable that names the whole value, as the `a` of `Nat[a]`.
    pub fn variable(&self) -> Option<SizeVar> {
        if let SizedType::Indexed(_, SizeIndex::Binds(var), _) = self { Some(*var) } else { None }
    }

    /// The brackets outside function types, outermost first, each with whether it is inside a type argument.
    pub fn brackets(&self) -> Vec<(&SizeIndex, Span, bool)> {
        let mut found = Vec::new();
        if let SizedType::Indexed(inner, index, span) = self {
            found.push((index, *span, false));
            found.append(&mut inner.brackets());
        } else if let SizedType::Arguments(parts) | SizedType::Fields(parts) = self {
            parts.iter().for_each(|part| found.append(&mut part.brackets()));
            found.iter_mut().for_each(|(.., in_argument)| *in_argument |= matches!(self, SizedType::Arguments(_)));
        }
        found
    }

    /// Whether it does more than name sizes: `Nat[a]` does not, but `Nat[<= a]` and `List<Nat[a]>` do.
    pub fn constrains(&self) -> bool {
        self.brackets().iter().any(|&(index, _, in_argument)| in_argument || !matches!(index, SizeIndex::Binds(_)))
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

    /// The first claim that a closure would have to keep, if it is passed in from unchecked code.
    pub fn demand_on_closures(&self) -> Option<Span> {
        self.params.iter().find_map(|param| demand_on_function(param, true))
    }

    /// Each use of a subject, with the measure that is taken of it.
    pub fn subjects(&self) -> Vec<(Subject, Option<MeasureId>)> {
        let mut found = Vec::new();
        for sized in self.params.iter().chain([&self.result]) {
            found.append(&mut sized.arrow().map_or(Vec::new(), Arrow::subjects));
            sized.brackets().iter().for_each(|(index, ..)| match index {
                SizeIndex::Binds(_) => {}
                SizeIndex::Compares(_, expr) => found.append(&mut expr.subjects()),
                SizeIndex::Truth(formula) => found.append(&mut formula.subjects()),
            });
        }
        self.requires.iter().chain(&self.ensures).for_each(|claim| found.append(&mut claim.formula.subjects()));
        found
    }
}

/// The first claim in a parameter's type that unchecked code would have to keep. `outside` says whether the function
/// that the parameter stands for is unchecked. If so, the claims on its result count, as in `fn(Nat) -> Nat[0]`. A
/// function that is handed to it is ours, and there the claims on the parameters count, as in
/// `fn(fn(Nat[> 0]) -> Nat) -> Nat`.
fn demand_on_function(param: &SizedType, outside: bool) -> Option<Span> {
    let SizedType::Arrow(arrow) = param else { return None };
    let (types, claim) =
        if outside { (std::slice::from_ref(&arrow.result), &arrow.ensures) } else { (&*arrow.params, &arrow.requires) };
    (types.iter().find_map(|sized| sized.brackets().first().map(|&(_, span, _)| span)))
        .or(claim.as_ref().map(|claim| claim.span))
        .or_else(|| arrow.params.iter().find_map(|inner| demand_on_function(inner, !outside)))
}

impl SizeExpr {
    /// Each use of a subject, with the measure that is taken of it.
    pub fn subjects(&self) -> Vec<(Subject, Option<MeasureId>)> {
        SizeTerm::Expr(&mut self.clone()).subjects()
    }
}

impl SizeFormula {
    /// As [`SizeExpr::subjects`].
    pub fn subjects(&self) -> Vec<(Subject, Option<MeasureId>)> {
        SizeTerm::Formula(&mut self.clone()).subjects()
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
                Expr(E::Max(exprs) | E::Min(exprs)) => exprs.iter_mut().map(Expr).collect_vec(),
                Expr(E::If(test, then, otherwise)) => vec![Formula(test), Expr(then), Expr(otherwise)],
                Formula(F::Compare(left, _, right)) => vec![Expr(left), Expr(right)],
                Formula(F::Not(inner) | F::Exists(_, inner) | F::Forall(_, inner)) => vec![Formula(inner)],
                Formula(F::And(parts) | F::Or(parts)) => parts.iter_mut().map(Formula).collect_vec(),
                Formula(F::Iff(left, right)) => vec![Formula(left), Formula(right)],
            };
            pending.extend(inside.into_iter().rev());
        }
    }

    fn subjects(self) -> Vec<(Subject, Option<MeasureId>)> {
        let mut found = Vec::new();
        self.visit(&mut |term| match term {
            SizeTerm::Expr(SizeExpr::Size(it)) | SizeTerm::Formula(SizeFormula::Holds(it)) => found.push((*it, None)),
            SizeTerm::Expr(SizeExpr::Measure(measure, it)) => found.push((*it, Some(*measure))),
            SizeTerm::Formula(SizeFormula::Absent(var)) => found.push((Subject::Variable(*var), None)),
            _ => {}
        });
        found
    }
}
