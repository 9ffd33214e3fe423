//! Checks that rules and `match`es leave no case out, and finds the rules and arms that can never fire.
//!
//! ```text
//! f(Z, _) => ..;
//! f(S(_), n) if n < 5 => ..;         error: rules of `f` do not cover `f(S(_), _)`
//! ```
//!
//! Patterns settle what they can. Each case that only guarded clauses match, or none, goes to the [`Oracle`], which
//! may know that the guards leave no gap or that the case cannot arise. A *clause* is a rule or an arm.

mod finding;
mod gaps;
mod inhabited;
mod matrix;
mod unreachable;

use crate::oracle::Oracle;
use crate::skeleton::Ranking;
use finding::{Clauses, Finding, MissingCase, SHOWN};
use inhabited::Inhabited;
use matrix::Clause;
use sized_rules_program::{
    Arm, CollectVec, Definition, Diagnostic, Expr, ExprKind, FunctionId, GaveUp, Literal, Pattern, PatternKind,
    Program, Rule, Set, Span, Type,
};
use std::slice::from_ref;

/// What [`check`] found.
#[derive(Default)]
pub struct Report {
    /// Rules and `match`es that leave a case out.
    pub errors: Vec<Diagnostic>,
    /// Rules and arms that can never fire.
    pub warnings: Vec<Diagnostic>,
}

/// Checks the rules and every `match` of each function.
pub fn check(program: &Program, oracle: &mut dyn Oracle) -> Report {
    let mut coverage =
        Coverage { ranking: Ranking::new(program), inhabited: Inhabited::new(program), oracle, findings: Vec::new() };
    let mut report = Report::default();
    for id in program.function_ids() {
        if let Definition::Rules(rules) = &program[id].definition {
            coverage.rules(id, rules);
        }
        for expr in program[id].exprs() {
            if let ExprKind::Match(scrutinee, arms) = &expr.kind {
                coverage.arms(id, expr, &scrutinee.ty, arms);
            }
        }
        // The front end writes `(x, _) | (_, x) if p => match ..` out as two arms. The inner `match` is reported once.
        let mut seen = Set::new();
        for (span, finding) in coverage.findings.drain(..) {
            let is_warning = matches!(finding, Finding::FalseGuard | Finding::HiddenArm);
            let list = if is_warning { &mut report.warnings } else { &mut report.errors };
            if seen.insert((span, is_warning)) {
                list.push(finding.diagnostic(program, &program[id], span));
            }
        }
    }
    report
}

/// Whether a case is covered, given the conditional clauses that match it.
type Covers<'a> = dyn FnMut(&mut dyn Oracle, &[Pattern], &[usize]) -> bool + 'a;

struct Coverage<'p, 'o> {
    ranking: Ranking<'p>,
    inhabited: Inhabited<'p>,
    oracle: &'o mut dyn Oracle,
    findings: Vec<(Span, Finding)>,
}

impl<'p> Coverage<'p, '_> {
    fn rules(&mut self, id: FunctionId, rules: &'p [Rule]) {
        let function = &self.ranking.program[id];
        if !function.partial {
            let clause = |rule: &'p Rule| Clause {
                skeletons: self.ranking.skeletons(&rule.patterns),
                conditional: rule.guard.is_some() || rule.patterns.iter().any(Pattern::repeats),
            };
            let clauses = rules.iter().map(clause).collect_vec();
            let columns = function.params().iter().map(|param| param.ty.clone()).collect_vec();
            let covers: &mut Covers = &mut |oracle, case, candidates| oracle.rules_cover(id, case, candidates);
            self.cover(function.span, Clauses::Rules, &columns, &clauses, covers);
        }
        let spans = rules.iter().map(|rule| rule.span).collect_vec();
        let is_dead = &mut |index: usize| rules[index].guard.is_some() && self.oracle.never_fires(id, index);
        for span in dead_in_every_copy(&spans, is_dead) {
            self.findings.push((span, Finding::FalseGuard));
        }
    }

    fn arms(&mut self, id: FunctionId, the_match: &Expr, ty: &Type, arms: &'p [Arm]) {
        if is_if(arms) {
            return;
        }
        let clause = |arm: &'p Arm| Clause {
            skeletons: self.ranking.skeletons(from_ref(&arm.pattern)),
            conditional: arm.guard.is_some(),
        };
        let clauses = arms.iter().map(clause).collect_vec();
        if !self.ranking.program[id].partial {
            let covers: &mut Covers = &mut |oracle, case, _| oracle.arms_cover(id, the_match, &case[0]);
            // The front end gives the `match` of a `let` the span of its pattern.
            let is_let = matches!(arms, [only] if only.pattern.span == the_match.span);
            let kind = if is_let { Clauses::Let } else { Clauses::Arms };
            self.cover(the_match.span, kind, from_ref(ty), &clauses, covers);
        }
        let reached = unreachable::reached(&self.ranking, &clauses);
        let spans = arms.iter().map(|arm| arm.pattern.span).collect_vec();
        for span in dead_in_every_copy(&spans, &mut |index| !reached[index]) {
            self.findings.push((span, Finding::HiddenArm));
        }
    }

    fn cover(&mut self, span: Span, kind: Clauses, columns: &[Type], clauses: &[Clause<'p>], covers: &mut Covers) {
        let mut missing = Vec::new();
        let outcome = gaps::find(&self.ranking, &mut self.inhabited, columns, clauses, &mut |case, candidates| {
            let mut covers = |case: &[Pattern]| covers(self.oracle, case, candidates);
            if !covers(&case) {
                let cases = itemize(case, &mut covers).into_iter();
                missing.extend(cases.map(|patterns| MissingCase { patterns, guarded: !candidates.is_empty() }));
            }
            if missing.len() > SHOWN { Err(GaveUp) } else { Ok(()) }
        });
        if !missing.is_empty() {
            self.findings.push((span, Finding::Missing(kind, missing)));
        } else if outcome.is_err() {
            self.findings.push((span, Finding::TooComplex(kind)));
        }
    }
}

/// The spans of the clauses that are dead, as the user wrote them. A guarded `p | q` has become adjacent copies with one
/// span, and is dead only if they all are.
fn dead_in_every_copy(spans: &[Span], is_dead: &mut dyn FnMut(usize) -> bool) -> Vec<Span> {
    let (mut dead, mut start) = (Vec::new(), 0);
    for copies in spans.chunk_by(Span::eq) {
        if (start..start + copies.len()).all(&mut *is_dead) {
            dead.push(copies[0]);
        }
        start += copies.len();
    }
    dead
}

fn is_if(arms: &[Arm]) -> bool {
    let tests = |arm: &Arm, value| {
        arm.guard.is_none() && matches!(arm.pattern.kind, PatternKind::Literal(Literal::Bool(it)) if it == value)
    };
    matches!(arms, [then, otherwise] if tests(then, true) && tests(otherwise, false))
}

/// Splits an uncovered case at its alternatives into a few that are uncovered too, for the message: `Red | Blue` gives
/// `Red` and `Blue`, or just `Blue` if the guards cover `Red`.
fn itemize(case: Vec<Pattern>, covers: &mut dyn FnMut(&[Pattern]) -> bool) -> Vec<Vec<Pattern>> {
    fn first_choice(patterns: &mut [Pattern]) -> Option<&mut Pattern> {
        patterns.iter_mut().find_map(|pattern| match pattern.kind {
            PatternKind::Or(_) => Some(pattern),
            PatternKind::Construct(_, ref mut parts) | PatternKind::Tuple(ref mut parts) => first_choice(parts),
            _ => None,
        })
    }
    /// How many alternatives of one `|` the oracle is asked about.
    const TRIED: usize = 32;

    let mut items = Vec::new();
    let mut template = case.clone();
    if let Some(Pattern { kind: PatternKind::Or(alternatives), .. }) = first_choice(&mut template) {
        for alternative in std::mem::take(alternatives).into_iter().take(TRIED) {
            let mut item = template.clone();
            *first_choice(&mut item).expect("the template has a choice") = alternative;
            if items.len() <= SHOWN && !covers(&item) {
                items.extend(itemize(item, covers));
            }
        }
    }
    if items.is_empty() { vec![case] } else { items }
}
