//! Blocks, branches, early exits and the macros of the language.
//! In `if c { return 0 } else { x }`, `0` must have the result type, and the whole gets the type of `x`.

use super::typer::Typer;
use crate::front::error::{Error, Result, unsupported};
use crate::front::syntax::{self, attributes, name, path_text, place};
use crate::front::typed::{Arm, Kind, Statement, Test, Try, TypedExpr, wildcard};
use sized_rules_program::{CollectVec, Span, Type, panic_message};
use syn::parse::ParseStream;
use syn::{BinOp, Expr, Item, ItemConst, ItemFn, Pat, Signature, Stmt, Token};

const UNIT: Type = Type::Tuple(Vec::new());
const ASSERT_HELP: &str = "write `if !condition { panic!(\"..\") }`, or state a `requires` in the `#[sig]`";
const MACRO_HELP: &str =
    "the macros are `matches!`, `panic!`, `unreachable!` and `todo!`: use any other in a `#[trusted]` function";

impl Typer<'_> {
    pub fn block(&mut self, block: &syn::Block, expected: &Type) -> TypedExpr {
        let span = self.spans.add(block.brace_token.span.join());
        self.scoped(|this| {
            let mut statements = Vec::new();
            for (index, source) in block.stmts.iter().enumerate() {
                let is_last = index + 1 == block.stmts.len();
                let (expr, semicolon) = match source {
                    Stmt::Local(local) => {
                        statements.push(this.let_statement(local));
                        continue;
                    }
                    Stmt::Item(item) => {
                        this.refuse_item(item);
                        continue;
                    }
                    // A `;` with nothing before it.
                    Stmt::Expr(Expr::Verbatim(tokens), _) if tokens.is_empty() => continue,
                    Stmt::Expr(expr, semicolon) => (expr, semicolon.is_some()),
                    Stmt::Macro(call) => (&as_expression(&call.mac), call.semi_token.is_some()),
                };
                if is_last && !semicolon {
                    return this.check(expr, expected).after(statements, span);
                }
                let value = if semicolon { this.infer(expr) } else { this.check(expr, &UNIT) };
                statements.push(Statement { pattern: wildcard(&value.ty, value.span), value, otherwise: None });
            }
            // `{ a; return b; c; }` has any type, like `{ a; return b }`. The `c` has been checked, and is dropped.
            let exit = statements.iter().position(|statement| statement.value.diverges);
            if let Some(last) = exit.and_then(|exit| statements.drain(exit..).next()) {
                return TypedExpr::new(Kind::Block(statements, Box::new(last.value)), expected.clone(), span);
            }
            if let Err(error) = this.expect(block.brace_token.span.close().into(), &UNIT, expected) {
                let ends_in_semicolon = matches!(block.stmts.last(), Some(Stmt::Expr(_, Some(_))));
                let help = ends_in_semicolon.then_some("remove the last `;` to give that value");
                this.errors.report(error.maybe_help(help));
            }
            TypedExpr::unit(span).after(statements, span)
        })
    }

    /// The name of a refused function or constant is bound all the same, so that its uses add no errors.
    fn refuse_item(&mut self, item: &Item) {
        if let Item::Fn(ItemFn { sig: Signature { ident, .. }, .. }) | Item::Const(ItemConst { ident, .. }) = item {
            let local = self.lost_variable(name(ident));
            self.scope.push(local);
        }
        let help = match item {
            Item::Use(_) => "the module's variants are in scope already; import anything else in the module",
            _ => "move it to the module",
        };
        self.errors.report(unsupported(place::of(item).start, "an item inside a function is", help));
    }

    fn let_statement(&mut self, source: &syn::Local) -> Statement {
        let (pattern, ty) = self.annotated(&source.pat);
        let Some(init) = &source.init else {
            let help = "write `let x = if .. { .. } else { .. };`";
            self.give_up(unsupported(source.let_token.span, "a `let` without a value is", help), &ty);
            let pattern = self.pattern(pattern, &ty);
            return Statement { value: TypedExpr::unit(pattern.span), pattern, otherwise: None };
        };
        let value = self.check(&init.expr, &ty);
        let otherwise = init.diverge.as_ref().map(|(keyword, block)| {
            let otherwise = self.infer(block);
            if !otherwise.diverges {
                let help = "end it with `return` or `panic!`";
                self.errors.refuse(keyword.span, "the `else` of a `let` must not give a value", help);
            }
            otherwise
        });
        Statement { pattern: self.pattern(pattern, &ty), value, otherwise }
    }

    pub fn if_else(&mut self, source: &syn::ExprIf, expected: &Type, span: Span) -> Result<TypedExpr> {
        let ty = if source.else_branch.is_some() { expected } else { &UNIT };
        let mut conditions = Vec::new();
        let mut first = &*source.cond;
        while let Expr::Binary(syn::ExprBinary { op: BinOp::And(_), left, right, .. }) = first {
            conditions.push(&**right);
            first = left;
        }
        let (test, yes) = self.scoped(|this| {
            conditions.reverse();
            let test = match first {
                Expr::Let(test) => this.test(&test.expr, &test.pat, &conditions),
                _ => Test { value: this.check(&source.cond, &Type::Bool), pattern: None, guards: Vec::new() },
            };
            (test, this.block(&source.then_branch, ty))
        });
        let no = source.else_branch.as_ref().map(|(_, no)| Box::new(self.check(no, ty)));
        if no.is_none() {
            self.expect(self.spans.place(span), ty, expected).map_err(|it| it.help("this `if` needs an `else`"))?;
        }
        Ok(TypedExpr::new(Kind::If(Box::new(test), Box::new(yes), no), ty.clone(), span))
    }

    /// `let pattern = value && guard && ..`. Its variables stay in scope.
    fn test(&mut self, value: &Expr, pattern: &Pat, guards: &[&Expr]) -> Test {
        let value = self.infer(value);
        let pattern = Some(self.pattern(pattern, &value.ty));
        Test { value, pattern, guards: guards.iter().map(|guard| self.guard(guard)).collect_vec() }
    }

    pub fn match_arms(&mut self, source: &syn::ExprMatch, expected: &Type, span: Span) -> TypedExpr {
        let scrutinee = self.infer(&source.expr);
        let mut arms = Vec::with_capacity(source.arms.len());
        for arm in &source.arms {
            let (pattern, guard) = match &arm.pat {
                Pat::Guard(guarded) => (&*guarded.pat, Some(&*guarded.guard)),
                pattern => (pattern, None),
            };
            let first = self.spans.upcoming();
            arms.push(self.scoped(|this| Arm {
                pattern: this.pattern(pattern, &scrutinee.ty),
                guard: guard.map(|guard| this.guard(guard)),
                body: this.check(&arm.body, expected),
            }));
            attributes::apply_lints(&arm.attrs, first, self.spans);
        }
        TypedExpr::new(Kind::Match(Box::new(scrutinee), arms), expected.clone(), span)
    }

    pub fn guard(&mut self, source: &Expr) -> TypedExpr {
        let before = self.errors.failures();
        let guard = self.check(source, &Type::Bool);
        if guard.returns() && self.errors.failures() == before {
            let help = "compute the value before the guard, or test it in the body";
            self.errors.report(unsupported(self.spans.place(guard.span), "`return` or `?` in a guard is", help));
        }
        guard
    }

    pub fn return_value(&mut self, source: &syn::ExprReturn, expected: &Type, span: Span) -> Result<TypedExpr> {
        let returned = self.returned.clone();
        let value = match &source.expr {
            Some(value) => self.check(value, &returned),
            None => self.expect(source.return_token.span.into(), &UNIT, &returned).map(|()| TypedExpr::unit(span))?,
        };
        Ok(TypedExpr::new(Kind::Return(Box::new(value)), expected.clone(), span))
    }

    pub fn question_mark(&mut self, source: &syn::ExprTry, expected: &Type, span: Span) -> Result<TypedExpr> {
        let operand = self.infer(&source.expr);
        let place = self.spans.place(span);
        let (id, mut arguments) = match self.known(&operand.ty, place)? {
            Type::Data(id, arguments) if id.is_builtin() => (id, arguments),
            other => {
                let message = format!("`?` works on `Option` and `Result`, but this is {}", self.show(&other));
                return Err(Error::new(place, message));
            }
        };
        let ty = std::mem::replace(&mut arguments[0], self.fresh());
        let error = arguments.get(1).map(|ty| self.add_local(String::new(), ty, span));
        let (returned, early) = (self.returned.clone(), Type::Data(id, arguments));
        if !self.unify(&early, &returned) {
            let (early, returned) = (self.show(&early), self.show(&returned));
            let message = format!("this `?` returns {early}, but {returned} is expected");
            return Err(Error::new(source.question_token.span, message)
                .help("use `match` or `let .. else` to say what to return: `?` converts nothing"));
        }
        let locals = (self.add_local(String::new(), &ty, span), error);
        self.typed(Kind::Try(Box::new(Try { operand, locals, returned: early })), ty, expected, span)
    }

    pub fn macro_call(&mut self, source: &syn::Macro, expected: &Type, span: Span) -> Result<TypedExpr> {
        let name = path_text(&source.path);
        if name == "matches" {
            return self.matches(source, expected, span);
        }
        let Some(mut message) = panic_message(&name, None) else {
            let help = if name.contains("assert") { ASSERT_HELP } else { MACRO_HELP };
            return Err(unsupported(place::of_path(&source.path), &format!("the macro `{name}!` is"), help));
        };
        if !source.tokens.is_empty() {
            let literal = source.parse_body_with(|input: ParseStream| {
                let literal = input.parse::<syn::LitStr>()?;
                input.parse::<Option<Token![,]>>().map(|_| literal.value())
            });
            message = literal.ok().and_then(|literal| panic_message(&name, Some(&literal))).ok_or_else(|| {
                Error::new(self.spans.place(span), format!("the message of `{name}!` must be a plain literal"))
                    .help("write a string with no `{}` and no arguments")
            })?;
        }
        Ok(TypedExpr::new(Kind::Panic(message), expected.clone(), span))
    }

    fn matches(&mut self, source: &syn::Macro, expected: &Type, span: Span) -> Result<TypedExpr> {
        let (scrutinee, pattern, guard) = source.parse_body_with(|input: ParseStream| {
            let scrutinee: Expr = input.parse()?;
            input.parse::<Token![,]>()?;
            let parts = (scrutinee, Pat::parse_multi_with_leading_vert(input)?, syntax::parse_guard(input)?);
            input.parse::<Option<Token![,]>>().map(|_| parts)
        })?;
        let test = self.scoped(|this| this.test(&scrutinee, &pattern, guard.as_ref().as_slice()));
        self.typed(Kind::Matches(Box::new(test)), Type::Bool, expected, span)
    }
}

/// A macro that stands as a statement, as an expression at the same place.
fn as_expression(syn::Macro { path, bang_token, delimiter, tokens }: &syn::Macro) -> Expr {
    let (path, bang_token) = (syn::parse_quote!(#path), Token![!](bang_token.span));
    let delimiter = syn::MacroDelimiter::Paren(syn::token::Paren(*delimiter.span()));
    let mac = syn::Macro { path, bang_token, delimiter, tokens: tokens.clone() };
    Expr::Macro(syn::ExprMacro { attrs: Vec::new(), mac })
}
