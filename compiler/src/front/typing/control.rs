//! Blocks, branches, early exits and the macros of the language. Every branch becomes a `match`.

use super::{Checker, unit};
use crate::front::context::name;
use crate::front::desugar::UNREACHABLE;
use crate::front::error::{Error, Result, unsupported};
use crate::front::typed::{self, Arm, Kind, Node, Operation, Statement};
use crate::front::{attributes, place, syntax, types};
use sized_rules_program::{DataId, Literal, Pattern, PatternKind, Span, Type};
use syn::parse::ParseStream;
use syn::{BinOp, Expr, Pat, Stmt, Token};

impl Checker<'_> {
    pub(super) fn block(&mut self, block: &syn::Block, expected: &Type) -> Node {
        let span = self.cx.spans.add(block.brace_token.span.join());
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
                        if let syn::Item::Fn(syn::ItemFn { sig: syn::Signature { ident, .. }, .. })
                        | syn::Item::Const(syn::ItemConst { ident, .. }) = item
                        {
                            let local = this.lost_variable(name(ident));
                            this.scope.push(local);
                        }
                        let help = match item {
                            syn::Item::Use(_) => {
                                "the module's variants are in scope already; import anything else in the module"
                            }
                            _ => "move it to the module",
                        };
                        this.cx.report(unsupported(place::of(item).start, "an item inside a function is", help));
                        continue;
                    }
                    // A `;` with nothing before it.
                    Stmt::Expr(Expr::Verbatim(tokens), _) if tokens.is_empty() => continue,
                    Stmt::Expr(expr, semicolon) => (expr, semicolon.is_some()),
                    Stmt::Macro(call) => (
                        &Expr::Macro(syn::ExprMacro { attrs: Vec::new(), mac: call.mac.clone() }),
                        call.semi_token.is_some(),
                    ),
                };
                if is_last && !semicolon {
                    return this.check(expr, expected).after(statements, span);
                }
                let value = if semicolon { this.infer(expr) } else { this.check(expr, &unit()) };
                statements.push(Statement { pattern: wildcard(&value.ty, value.span), value, otherwise: None });
            }
            let exit = statements.iter().position(|statement| statement.value.diverges);
            if let Some(last) = exit.and_then(|exit| statements.drain(exit..).next()) {
                return Node::new(Kind::Block(statements, Box::new(last.value)), expected.clone(), span);
            }
            if let Err(error) = this.expect(block.brace_token.span.close().into(), &unit(), expected) {
                let ends_in_semicolon = matches!(block.stmts.last(), Some(Stmt::Expr(_, Some(_))));
                this.cx.report(error.maybe_help(ends_in_semicolon.then_some("remove the last `;` to give that value")));
            }
            unit_value(span).after(statements, span)
        })
    }

    fn let_statement(&mut self, source: &syn::Local) -> Statement {
        let (pattern, ty) = self.annotated(&source.pat);
        let Some(init) = &source.init else {
            let error = unsupported(
                source.let_token.span,
                "a `let` without a value is",
                "write `let x = if .. { .. } else { .. };`",
            );
            self.give_up(error, &ty);
            let pattern = self.pattern(pattern, &ty);
            return Statement { value: unit_value(pattern.span), pattern, otherwise: None };
        };
        let value = self.check(&init.expr, &ty);
        let otherwise = init.diverge.as_ref().map(|(keyword, block)| {
            let otherwise = self.infer(block);
            if !otherwise.diverges {
                let error = Error::new(keyword.span, "the `else` of a `let` must not give a value");
                self.cx.report(error.help("end it with `return` or `panic!`"));
            }
            otherwise
        });
        Statement { pattern: self.pattern(pattern, &ty), value, otherwise }
    }

    pub(super) fn if_else(&mut self, source: &syn::ExprIf, expected: &Type, span: Span) -> Result<Node> {
        let ty = if source.else_branch.is_some() { expected } else { &unit() };
        let mut conditions = Vec::new();
        let mut first = &*source.cond;
        while let Expr::Binary(syn::ExprBinary { op: BinOp::And(_), left, right, .. }) = first {
            conditions.push(&**right);
            first = left;
        }
        let (scrutinee, first_arm, rest) = self.scoped(|this| {
            let Expr::Let(test) = first else {
                let test = this.check(&source.cond, &Type::Bool);
                let (yes, no) = (truth_pattern(true, test.span), truth_pattern(false, test.span));
                return (test, arm(yes, this.block(&source.then_branch, ty)), no);
            };
            let scrutinee = this.infer(&test.expr);
            let pattern = this.pattern(&test.pat, &scrutinee.ty);
            this.cx.if_lets.insert(pattern.span);
            let guards = conditions.into_iter().rev().map(|condition| this.guard(condition));
            let guard = guards.reduce(|left, right| short_circuit(true, left, right, span));
            let rest = wildcard(&scrutinee.ty, span);
            (scrutinee, Arm { pattern, guard, body: this.block(&source.then_branch, ty) }, rest)
        });
        let otherwise = match &source.else_branch {
            Some((_, otherwise)) => self.check(otherwise, ty),
            None => {
                let place = self.cx.spans.place(span);
                self.expect(place, ty, expected).map_err(|error| error.help("this `if` needs an `else`"))?;
                unit_value(span)
            }
        };
        Ok(Node::new(Kind::Match(Box::new(scrutinee), vec![first_arm, arm(rest, otherwise)]), ty.clone(), span))
    }

    pub(super) fn match_arms(&mut self, source: &syn::ExprMatch, expected: &Type, span: Span) -> Node {
        let scrutinee = self.infer(&source.expr);
        let mut arms = Vec::with_capacity(source.arms.len());
        for arm in &source.arms {
            let (pattern, guard) = match &arm.pat {
                Pat::Guard(guarded) => (&*guarded.pat, Some(&*guarded.guard)),
                pattern => (pattern, None),
            };
            let first = self.cx.spans.upcoming();
            arms.push(self.scoped(|this| Arm {
                pattern: this.pattern(pattern, &scrutinee.ty),
                guard: guard.map(|guard| this.guard(guard)),
                body: this.check(&arm.body, expected),
            }));
            attributes::apply_lints(self.cx, &arm.attrs, first);
        }
        Node::new(Kind::Match(Box::new(scrutinee), arms), expected.clone(), span)
    }

    pub(super) fn guard(&mut self, source: &Expr) -> Node {
        let before = self.cx.failures;
        let guard = self.check(source, &Type::Bool);
        if guard.returns() && self.cx.failures == before {
            let help = "compute the value before the guard, or test it in the body";
            self.cx.report(unsupported(self.cx.spans.place(guard.span), "`return` or `?` in a guard is", help));
        }
        guard
    }

    pub(super) fn return_value(&mut self, source: &syn::ExprReturn, expected: &Type, span: Span) -> Result<Node> {
        let returned = self.returned.clone();
        let value = match &source.expr {
            Some(value) => self.check(value, &returned),
            None => self.expect(source.return_token.span.into(), &unit(), &returned).map(|()| unit_value(span))?,
        };
        Ok(Node::new(Kind::Return(Box::new(value)), expected.clone(), span))
    }

    pub(super) fn question_mark(&mut self, source: &syn::ExprTry, expected: &Type, span: Span) -> Result<Node> {
        let operand = self.infer(&source.expr);
        let place = self.cx.spans.place(span);
        let (id, mut arguments) = match self.known(&operand.ty, place)? {
            Type::Data(id, arguments) if id.is_builtin() => (id, arguments),
            other => {
                return Err(Error::new(
                    place,
                    format!("`?` works on `Option` and `Result`, but this is {}", self.show(&other)),
                ));
            }
        };
        let (success, failure) = if id == DataId::OPTION { (1, 0) } else { (0, 1) };
        let value = std::mem::replace(&mut arguments[0], self.fresh());
        let error = arguments.get(1).map(|ty| self.add_local(String::new(), ty, span));
        let (returned, early) = (self.returned.clone(), Type::Data(id, arguments));
        if !self.unify(&early, &returned) {
            let (early, returned) = (self.show(&early), self.show(&returned));
            return Err(Error::new(
                source.question_token.span,
                format!("this `?` returns {early}, but {returned} is expected"),
            )
            .help("use `match` or `let .. else` to say what to return: `?` converts nothing"));
        }
        let local = self.add_local(String::new(), &value, span);
        let case = |index, field: Option<_>| {
            let fields = field.map(|local| typed::binding(local, self.variable(local).ty, span));
            Pattern {
                kind: PatternKind::Construct(id.constructor(index), Vec::from_iter(fields)),
                ty: operand.ty.clone(),
                span,
            }
        };
        let fields = Vec::from_iter(error.map(|error| self.variable(error)));
        let early = Node::new(Kind::Strict(Operation::Construct(id.constructor(failure)), fields), early, span);
        let arms = vec![
            arm(case(success, Some(local)), self.variable(local)),
            arm(case(failure, error), Node::new(Kind::Return(Box::new(early)), value.clone(), span)),
        ];
        self.node(Kind::Match(Box::new(operand), arms), value, expected, span)
    }

    pub(super) fn macro_call(&mut self, source: &syn::Macro, expected: &Type, span: Span) -> Result<Node> {
        let name = types::path_text(&source.path);
        let plain = match &*name {
            "matches" => return self.matches(source, expected, span),
            "panic" => "explicit panic",
            "unreachable" => UNREACHABLE,
            "todo" => "not yet implemented",
            _ => {
                let help = match name.contains("assert") {
                    true => "write `if !condition { panic!(\"..\") }`, or state a `requires` in the `#[sig]`",
                    false => {
                        "the macros are `matches!`, `panic!`, `unreachable!` and `todo!`: use any other in a `#[trusted]` function"
                    }
                };
                return Err(unsupported(place::of_path(&source.path), &format!("the macro `{name}!` is"), help));
            }
        };
        let message = if source.tokens.is_empty() {
            plain.to_owned()
        } else {
            let text = panic_message(source).ok_or_else(|| {
                Error::new(self.cx.spans.place(span), format!("the message of `{name}!` must be a plain literal"))
                    .help("write a string with no `{}` and no arguments")
            })?;
            if name == "panic" { text } else { format!("{plain}: {text}") }
        };
        Ok(Node::new(Kind::Panic(message), expected.clone(), span))
    }

    fn matches(&mut self, source: &syn::Macro, expected: &Type, span: Span) -> Result<Node> {
        let (scrutinee, pattern, guard) = source.parse_body_with(|input: ParseStream| {
            let scrutinee: Expr = input.parse()?;
            input.parse::<Token![,]>()?;
            let parts = (scrutinee, Pat::parse_multi_with_leading_vert(input)?, syntax::parse_guard(input)?);
            input.parse::<Option<Token![,]>>().map(|_| parts)
        })?;
        let scrutinee = self.infer(&scrutinee);
        let yes = self.scoped(|this| Arm {
            pattern: this.pattern(&pattern, &scrutinee.ty),
            guard: guard.map(|guard| this.guard(&guard)),
            body: truth(true, span),
        });
        let no = arm(wildcard(&scrutinee.ty, span), truth(false, span));
        self.node(Kind::Match(Box::new(scrutinee), vec![yes, no]), Type::Bool, expected, span)
    }
}

/// The text of a panic's message, if it is no more than a literal.
fn panic_message(source: &syn::Macro) -> Option<String> {
    let literal = source.parse_body_with(|input: ParseStream| {
        let literal = input.parse::<syn::LitStr>()?;
        input.parse::<Option<Token![,]>>().map(|_| literal)
    });
    let text = literal.ok()?.value();
    let formats = text.replace("{{", "").replace("}}", "").contains(['{', '}']);
    (!formats).then(|| text.replace("{{", "{").replace("}}", "}"))
}

/// `left && right` if `both`, and otherwise `left || right`.
pub fn short_circuit(both: bool, left: Node, right: Node, span: Span) -> Node {
    let (yes, no) = if both { (right, truth(false, span)) } else { (truth(true, span), right) };
    let arms = vec![arm(truth_pattern(true, left.span), yes), arm(truth_pattern(false, left.span), no)];
    Node::new(Kind::Match(Box::new(left), arms), Type::Bool, span)
}

fn arm(pattern: Pattern, body: Node) -> Arm {
    Arm { pattern, guard: None, body }
}

fn truth(value: bool, span: Span) -> Node {
    Node::new(Kind::Literal(Literal::Bool(value)), Type::Bool, span)
}

fn truth_pattern(value: bool, span: Span) -> Pattern {
    Pattern { kind: PatternKind::Literal(Literal::Bool(value)), ty: Type::Bool, span }
}

/// The pattern `_`.
pub fn wildcard(ty: &Type, span: Span) -> Pattern {
    Pattern { kind: PatternKind::Wildcard, ty: ty.clone(), span }
}

fn unit_value(span: Span) -> Node {
    Node::new(Kind::Strict(Operation::Tuple, Vec::new()), unit(), span)
}
