//! Seeded mutation of a module that uses the whole language. The front end must never panic, must explain each function
//! that it drops, and must hand on only well-typed programs. `SIZED_RULES_FUZZ` sets the number of mutants.

use proc_macro2::{Group, TokenStream, TokenTree};
use sized_rules_program::{Definition, Expr, ExprKind, Function, LocalId, Pattern, PatternKind, Program, Type};

const SEED_MODULE: &str = include_str!("seed.txt");

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }
}

fn all_tokens(stream: TokenStream, into: &mut Vec<TokenTree>) {
    for token in stream {
        into.push(token.clone());
        if let TokenTree::Group(group) = token {
            all_tokens(group.stream(), into);
        }
    }
}

/// Changes the token that is `countdown` tokens from here. Most changes keep its kind, so that the mutant still parses.
fn mutate(stream: TokenStream, countdown: &mut isize, pool: &[TokenTree], random: &mut Random) -> TokenStream {
    let mut tokens = Vec::new();
    for token in stream {
        *countdown -= 1;
        match token {
            _ if *countdown == 0 => {
                let same_kind = |other: &&TokenTree| std::mem::discriminant(*other) == std::mem::discriminant(&token);
                let any = pool[random.below(pool.len())].clone();
                match random.below(10) {
                    0 => {}
                    1 => tokens.extend([any, token]),
                    2 => tokens.push(any),
                    _ => tokens.extend(pool.iter().cycle().skip(random.below(pool.len())).find(same_kind).cloned()),
                }
            }
            TokenTree::Group(group) if *countdown > 0 => {
                tokens.push(Group::new(group.delimiter(), mutate(group.stream(), countdown, pool, random)).into());
            }
            token => tokens.push(token),
        }
    }
    tokens.into_iter().collect()
}

/// Checks the types and the scopes of one function.
struct Validator<'a> {
    program: &'a Program,
    function: &'a Function,
    scope: Vec<LocalId>,
}

impl Validator<'_> {
    fn pattern(&mut self, pattern: &Pattern, ty: &Type) {
        assert_eq!(pattern.ty, *ty);
        match (&pattern.kind, ty) {
            (PatternKind::Bind(local, inner), _) => {
                assert_eq!(self.function[*local].ty, *ty);
                self.scope.push(*local);
                self.pattern(inner, ty);
            }
            (PatternKind::Same(local), _) => assert!(self.scope.contains(local)),
            (PatternKind::Or(alternatives), _) => alternatives.iter().for_each(|it| self.pattern(it, ty)),
            (PatternKind::Construct(id, parts), Type::Data(_, arguments)) => {
                self.patterns(parts, &self.program.field_types(*id, arguments));
            }
            (PatternKind::Tuple(parts), Type::Tuple(types)) => self.patterns(parts, types),
            (PatternKind::Wildcard | PatternKind::Literal(_) | PatternKind::Range(..), _) => {}
            _ => panic!("{pattern:?}"),
        }
    }

    fn patterns(&mut self, patterns: &[Pattern], types: &[Type]) {
        assert_eq!(patterns.len(), types.len());
        patterns.iter().zip(types).for_each(|(pattern, ty)| self.pattern(pattern, ty));
    }

    fn exprs(&mut self, exprs: &[Expr], types: &[Type]) {
        assert_eq!(exprs.len(), types.len());
        exprs.iter().zip(types).for_each(|(expr, ty)| self.expr(expr, ty));
    }

    fn case(&mut self, patterns: &[Pattern], types: &[Type], guard: Option<&Expr>, body: &Expr, ty: &Type) {
        let outer = self.scope.len();
        self.patterns(patterns, types);
        if guard.is_some() || patterns.iter().any(Pattern::repeats) {
            assert!(!patterns.iter().any(chooses_variables), "{patterns:?}");
        }
        guard.into_iter().for_each(|guard| self.expr(guard, &Type::Bool));
        self.expr(body, ty);
        self.scope.truncate(outer);
    }

    fn expr(&mut self, expr: &Expr, ty: &Type) {
        assert_eq!(expr.ty, *ty);
        assert!(!ty.mentions(&|ty| matches!(ty, Type::Param(index) if *index >= self.function.generics.len())));
        let outer = self.scope.len();
        match (&expr.kind, ty) {
            (ExprKind::Local(local), _) => assert!(self.scope.contains(local) && self.function[*local].ty == *ty),
            (ExprKind::Closure(params, body), Type::Function(_, result)) => {
                self.scope.extend(params);
                self.expr(body, result);
            }
            (_, Type::Function(..)) => panic!("a computed function: {expr:?}"),
            (ExprKind::Construct(id, fields), Type::Data(_, arguments)) => {
                self.exprs(fields, &self.program.field_types(*id, arguments));
            }
            (ExprKind::Tuple(parts), Type::Tuple(types)) => self.exprs(parts, types),
            (ExprKind::Call(id, types, arguments), _) => {
                let callee = &self.program[*id];
                assert_eq!(callee.result.instantiate(types), *ty);
                self.exprs(arguments, &callee.params().iter().map(|it| it.ty.instantiate(types)).collect::<Vec<_>>());
            }
            (ExprKind::Apply(local, arguments), _) => {
                let Type::Function(params, result) = &self.function[*local].ty else { panic!("{expr:?}") };
                assert!(self.scope.contains(local) && **result == *ty);
                self.exprs(arguments, params);
            }
            (ExprKind::Let(local, value, body), _) => {
                self.expr(value, &self.function[*local].ty);
                self.scope.push(*local);
                self.expr(body, ty);
            }
            (ExprKind::Match(scrutinee, arms), _) => {
                self.expr(scrutinee, &scrutinee.ty);
                for arm in arms {
                    let (patterns, types) = (std::slice::from_ref(&arm.pattern), std::slice::from_ref(&scrutinee.ty));
                    self.case(patterns, types, arm.guard.as_ref(), &arm.body, ty);
                }
            }
            (ExprKind::Field(..) | ExprKind::Primitive(..) | ExprKind::Literal(_) | ExprKind::Panic(_), _) => {
                expr.children().into_iter().for_each(|child| self.expr(child, &child.ty));
            }
            _ => panic!("{expr:?}"),
        }
        self.scope.truncate(outer);
    }
}

fn chooses_variables(pattern: &Pattern) -> bool {
    matches!(pattern.kind, PatternKind::Or(_)) && pattern.binds() || pattern.parts().iter().any(chooses_variables)
}

/// Whether the module was accepted.
fn lower_and_validate(module: TokenStream) -> bool {
    let (program, errors) = crate::lower_tokens(module);
    let Some(program) = &program.filter(|_| errors.is_empty()) else {
        assert!(!errors.is_empty());
        return false;
    };
    assert!(program.opaques.iter().all(|opaque| opaque.name != "{unknown}"));
    for function in &program.functions {
        let mut validator = Validator { program, function, scope: Vec::new() };
        let types: Vec<Type> = function.params().iter().map(|param| param.ty.clone()).collect();
        match &function.definition {
            Definition::Body(body) => {
                validator.scope.extend((0..function.arity).map(LocalId));
                validator.expr(body, &function.result);
            }
            Definition::Rules(rules) => {
                rules.iter().for_each(|rule| {
                    validator.case(&rule.patterns, &types, rule.guard.as_ref(), &rule.body, &function.result)
                });
            }
            Definition::Trusted => {}
            Definition::Invalid => panic!("`{}` was dropped without an error", function.name),
        }
    }
    true
}

#[test]
fn mutants_are_refused_or_well_typed() {
    let seed: TokenStream = SEED_MODULE.parse().unwrap();
    assert_eq!(crate::lower_tokens(seed.clone()).1, [""; 0]);
    let mut pool = Vec::new();
    all_tokens(seed.clone(), &mut pool);
    let rounds = std::env::var("SIZED_RULES_FUZZ").map_or(1500, |rounds| rounds.parse().unwrap());
    let mut accepted = 0;
    for round in 0..rounds {
        let mut random = Random(round);
        let mut mutant = seed.clone();
        for _ in 0..=random.below(5) / 2 {
            mutant = mutate(mutant, &mut (1 + random.below(pool.len()) as isize), &pool, &mut random);
        }
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| lower_and_validate(mutant.clone())));
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("mutant {round}: {mutant}")));
    }
    println!("accepted {accepted} of {rounds}");
    assert!(accepted > rounds / 100, "the mutants hardly reach the later passes");
}
