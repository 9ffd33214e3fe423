//! Patterns, in a `match` or a `let` and on the left side of a rule.
//! Against `List<u8>`, `Cons(x, _)` resolves `Cons` and declares the variable `x: u8`.

use super::expr::no_mutation;
use super::needs::Need;
use super::paths::Named;
use super::typer::Typer;
use crate::front::error::{Error, Result, count, unsupported};
use crate::front::spans::Place;
use crate::front::syntax::{self, name, place};
use crate::front::typed::wildcard;
use proc_macro2::TokenTree;
use quote::ToTokens;
use sized_rules_program::{
    CollectVec, Constructor, ConstructorId, Expr, ExprKind, FieldStyle, Literal, Local, LocalId, Pattern, PatternKind,
    Span, Type, Usage, sort_by_key,
};
use syn::punctuated::Punctuated;
use syn::{Pat, PathArguments, Token};

pub const COMPARE_HELP: &str = "match a variable here, and compare it in a guard";

type Patterns = Punctuated<Pat, Token![,]>;

/// A constructor, and the types of its fields.
type Head = (ConstructorId, Vec<Type>);

/// The variables of the pattern being read.
#[derive(Default)]
pub struct Bindings {
    /// Whether a variable may occur again, as it may in a rule.
    may_repeat: bool,
    bound: Vec<LocalId>,
    /// Those of the first alternative of each enclosing `p | q`, which the later ones must bind too.
    shared: Vec<LocalId>,
    /// Those in the parts that have an error.
    lost: Vec<LocalId>,
}

impl Typer<'_> {
    /// Checks a pattern against a type, and brings its variables into scope.
    pub fn pattern(&mut self, source: &Pat, expected: &Type) -> Pattern {
        let pattern = self.subpattern(source, expected);
        self.bind_all();
        pattern
    }

    /// As `pattern`, for the arguments of a rule.
    pub fn left_side(&mut self, sources: &[Pat], params: &[Local]) -> Vec<Pattern> {
        self.bindings.may_repeat = true;
        let patterns =
            sources.iter().zip(params).map(|(source, param)| self.subpattern(source, &param.ty)).collect_vec();
        self.bind_all();
        patterns
    }

    fn bind_all(&mut self) {
        let Bindings { bound, lost, .. } = std::mem::take(&mut self.bindings);
        self.scope.extend(bound.into_iter().chain(lost));
    }

    fn subpattern(&mut self, source: &Pat, expected: &Type) -> Pattern {
        let place = place::of_pattern(source);
        let span = self.spans.add(place);
        let kind = self.shared.depth.enter(place, self.owner.name).and_then(|()| {
            let kind = self.pattern_form(source, expected, span);
            self.shared.depth.leave();
            kind
        });
        let kind = kind.unwrap_or_else(|error| {
            self.give_up(error, expected);
            self.bind_lost(source);
            PatternKind::Wildcard
        });
        Pattern { kind, ty: expected.clone(), span }
    }

    /// Binds the variables of a pattern that has an error.
    fn bind_lost(&mut self, source: &Pat) {
        syntax::walk_tokens(source.to_token_stream(), &mut |token, _| {
            if let TokenTree::Ident(ident) = token
                && self.names.is_variable(&name(ident))
            {
                let local = self.lost_variable(name(ident));
                self.bindings.lost.push(local);
            }
        });
    }

    fn pattern_form(&mut self, source: &Pat, expected: &Type, span: Span) -> Result<PatternKind> {
        let place = self.spans.place(span);
        match source {
            Pat::Wild(_) => Ok(PatternKind::Wildcard),
            Pat::Paren(inner) if !matches!(*inner.pat, Pat::Rest(_)) => Ok(self.subpattern(&inner.pat, expected).kind),
            Pat::Ident(ident) => self.name_pattern(ident, expected, span),
            Pat::Lit(literal) => {
                let (literal, ty) = self.literal(&literal.lit, false, span)?;
                self.expect(place, &ty, expected)?;
                literal_pattern(literal, place)
            }
            Pat::Path(path) => {
                let named = self.resolve(&path.qself, &path.path, Usage::Pattern, span)?;
                self.constant_pattern(named, expected, span)
            }
            Pat::Range(range) => self.range(range, expected, span),
            Pat::Or(alternatives) => self.alternatives(alternatives, expected),
            Pat::Tuple(tuple) => {
                let width = match &*self.unifier.head(expected) {
                    _ if !tuple.elems.iter().any(|part| matches!(part, Pat::Rest(_))) => tuple.elems.len(),
                    Type::Tuple(parts) => parts.len(),
                    _ => self.known(expected, place).map(|_| tuple.elems.len() - 1)?,
                };
                let types = (0..width).map(|_| self.fresh()).collect_vec();
                self.expect(place, &Type::Tuple(types.clone()), expected)?;
                self.parts(&tuple.elems, &types, "the tuple", span).map(PatternKind::Tuple)
            }
            Pat::TupleStruct(source) => {
                let named = self.resolve(&source.qself, &source.path, Usage::Pattern, span)?;
                let (id, types) = self.head(named, &source.path, expected, place)?;
                self.check_style(id, FieldStyle::Positional, place)?;
                let what = format!("`{}`", self.program()[id].name);
                Ok(PatternKind::Construct(id, self.parts(&source.elems, &types, &what, span)?))
            }
            Pat::Struct(source) => {
                let named = self.resolve(&source.qself, &source.path, Usage::Braces, span)?;
                let (id, types) = self.head(named, &source.path, expected, place)?;
                let members = source.fields.iter().map(|field| &field.member).collect_vec();
                let indices = self.field_indices(id, &members, source.rest.is_some(), span)?;
                let mut fields = types.iter().map(|ty| wildcard(ty, span)).collect_vec();
                let mut written = indices.into_iter().zip(&source.fields).collect_vec();
                if self.bindings.may_repeat {
                    // In `Point { y: a, x: a }` the field `x` must bind `a`, since later passes meet it first.
                    sort_by_key(&mut written, |(index, _)| *index);
                }
                for (index, field) in written {
                    fields[index] = self.subpattern(&field.pat, &types[index]);
                }
                Ok(PatternKind::Construct(id, fields))
            }
            Pat::Reference(_) => Err(unsupported(place, "references are", "match the value itself")),
            Pat::Slice(_) => {
                Err(unsupported(place, "slice patterns are", "match the constructors of a list declared in the module"))
            }
            Pat::Rest(_) => {
                Err(Error::new(place, "`..` can stand only once, among the fields of a constructor or a tuple")
                    .help("write `_` for each value that does not matter"))
            }
            _ => Err(unsupported(place, "this kind of pattern is", "match a variable here, and test it in a guard")),
        }
    }

    /// The constructor that `path` has `named` at the head of a pattern.
    fn head(&mut self, named: Named, path: &syn::Path, expected: &Type, place: Place) -> Result<Head> {
        let Named::Constructor(id, arguments) = named else {
            return Err(Error::new(place::of_path(path), "expected a constructor"));
        };
        let types = self.program().field_types(id, &arguments);
        self.expect(place, &Type::Data(id.data, arguments), expected)?;
        Ok((id, types))
    }

    /// Demands that a constructor is written in the form that it was declared in.
    pub fn check_style(&self, id: ConstructorId, written: FieldStyle, place: Place) -> Result<()> {
        let constructor @ Constructor { name, .. } = &self.program()[id];
        let (has, form) = match constructor.style {
            declared if declared == written => return Ok(()),
            FieldStyle::Unit => ("no fields".to_owned(), name.clone()),
            FieldStyle::Positional => (count(constructor.fields.len(), "field"), format!("{name}(..)")),
            FieldStyle::Named => {
                let fields = constructor.fields.iter().map(|field| &*field.name).collect_vec();
                ("named fields".to_owned(), format!("{name} {{ {} }}", fields.join(", ")))
            }
        };
        Err(Error::new(place, format!("`{name}` has {has}")).help(format!("write `{form}`")))
    }

    /// The patterns between parentheses, with a `..` spelled out.
    fn parts(&mut self, written: &Patterns, types: &[Type], what: &str, span: Span) -> Result<Vec<Pattern>> {
        let rest = written.iter().position(|part| matches!(part, Pat::Rest(_)));
        let given = written.len() - usize::from(rest.is_some());
        if given > types.len() || given < types.len() && rest.is_none() {
            let message = format!("this pattern has {}, but {what} has {}", count(given, "field"), types.len());
            return Err(Error::new(self.spans.place(span), message));
        }
        let mut parts = Vec::with_capacity(types.len());
        for (index, part) in written.iter().enumerate() {
            if Some(index) == rest {
                parts.extend(types[index..index + types.len() - given].iter().map(|ty| wildcard(ty, span)));
            } else {
                parts.push(self.subpattern(part, &types[parts.len()]));
            }
        }
        Ok(parts)
    }

    fn name_pattern(&mut self, source: &syn::PatIdent, expected: &Type, span: Span) -> Result<PatternKind> {
        let (name, place) = (name(&source.ident), Place::from(source.ident.span()));
        if let Some(keyword) = &source.mutability {
            self.errors.report(no_mutation(keyword.span, "`mut` is"));
        } else if let Some(keyword) = &source.by_ref {
            let help = "remove it: a variable can be used any number of times";
            self.errors.report(unsupported(keyword.span, "`ref` is", help));
        }
        if !self.names.is_variable(&name) {
            if source.subpat.is_some() {
                return Err(Error::new(place, format!("expected a variable before `@`, found `{name}`")));
            }
            let named = self.item(&name, &PathArguments::None, Usage::Pattern, span)?;
            let named = named.ok_or_else(|| self.not_found(&name, Usage::Pattern, place))?;
            return self.constant_pattern(named, expected, span);
        }
        let earlier = self.find_variable(&self.bindings.bound, &name);
        let shared = self.find_variable(&self.bindings.shared, &name);
        if let Some(local) = earlier.or(shared) {
            self.expect(place, &self.variable(local).ty, expected)?;
        }
        if let Some(local) = earlier {
            if !self.bindings.may_repeat || source.subpat.is_some() {
                return Err(Error::new(place, format!("`{name}` is bound more than once in this pattern"))
                    .help(format!("use two variables and a guard, as in `if {name} == {name}2`")));
            }
            self.need(span, expected, Need::Comparable(name));
            return Ok(PatternKind::Same(local));
        }
        let local = shared.unwrap_or_else(|| {
            let span = if source.subpat.is_some() { self.spans.add(place) } else { span };
            self.add_local(name.clone(), expected, span)
        });
        // It is bound only after its own subpattern: `x @ S(x)` has no meaning as a test for identity.
        let outer = self.bindings.bound.len();
        let inner = match &source.subpat {
            Some((_, inner)) => self.subpattern(inner, expected),
            None => wildcard(expected, span),
        };
        if self.bindings.bound[outer..].iter().any(|inner| self.locals[inner.0].name == name) {
            return Err(Error::new(place, format!("`{name}` is bound again inside its own pattern")));
        }
        self.bindings.bound.push(local);
        Ok(PatternKind::Bind(local, Box::new(inner)))
    }

    fn alternatives(&mut self, source: &syn::PatOr, expected: &Type) -> Result<PatternKind> {
        let (outer, outer_shared, before) =
            (self.bindings.bound.len(), self.bindings.shared.len(), self.errors.failures());
        let (mut alternatives, mut all) = (Vec::new(), Vec::new());
        for case in &source.cases {
            alternatives.push(self.subpattern(case, expected));
            let bound = self.bindings.bound.split_off(outer);
            if alternatives.len() == 1 {
                self.bindings.shared.extend(&bound);
                all.extend(&bound);
            }
            let extra = bound.iter().copied().filter(|local| !all.contains(local)).collect_vec();
            let odd = all.iter().find(|local| !bound.contains(local)).or(extra.first());
            if let Some(odd) = odd.filter(|_| self.errors.failures() == before) {
                let message = format!("`{}` is not bound in every alternative", self.locals[odd.0].name);
                self.errors.report(Error::new(place::of_pattern(case), message));
            }
            all.extend(extra);
        }
        self.bindings.shared.truncate(outer_shared);
        self.bindings.bound.extend(all);
        Ok(if alternatives.len() == 1 { alternatives.remove(0).kind } else { PatternKind::Or(alternatives) })
    }

    /// A constructor without fields, or a constant.
    fn constant_pattern(&mut self, named: Named, expected: &Type, span: Span) -> Result<PatternKind> {
        let place = self.spans.place(span);
        match named {
            Named::Constructor(id, arguments) => {
                self.check_style(id, FieldStyle::Unit, place)?;
                self.expect(place, &Type::Data(id.data, arguments), expected)?;
                Ok(PatternKind::Construct(id, Vec::new()))
            }
            Named::Constant(value) => {
                self.expect(place, &value.ty, expected)?;
                Ok(value_pattern(value, span, place)?.kind)
            }
            _ => Err(Error::new(place, "expected a constructor or a constant")),
        }
    }
}

fn literal_pattern(literal: Literal, place: Place) -> Result<PatternKind> {
    // `0.0` and `-0.0` are different literals that match the same values, which would hide an overlap.
    if let Literal::Float(_) = literal {
        return Err(unsupported(place, "a floating-point pattern is", COMPARE_HELP));
    }
    Ok(PatternKind::Literal(literal))
}

/// The pattern that matches exactly a constant's value.
fn value_pattern(value: Expr, span: Span, place: Place) -> Result<Pattern> {
    let all = |parts: Vec<Expr>| parts.into_iter().map(|part| value_pattern(part, span, place)).collect::<Result<_>>();
    let kind = match value.kind {
        ExprKind::Literal(literal) => literal_pattern(literal, place)?,
        ExprKind::Construct(id, fields) => PatternKind::Construct(id, all(fields)?),
        ExprKind::Tuple(parts) => PatternKind::Tuple(all(parts)?),
        _ => {
            let message = "this constant depends on the width of `usize`, so it cannot be a pattern";
            return Err(Error::new(place, message).help(COMPARE_HELP));
        }
    };
    Ok(Pattern { kind, ty: value.ty, span })
}
