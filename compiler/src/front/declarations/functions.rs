//! Functions: their declarations, their bodies and rules, and their annotations.

use super::attributes::{self, FunctionAttrs};
use super::context::{Context, ValueName, is_public, name};
use super::error::{Error, unsupported};
use super::infer::{self, Checker, Owner};
use super::module::{FunctionItem, Header};
use super::types::{self, Reader};
use super::{alternatives, fragments, graph, measure, place, signature, syntax, trusted};
use proc_macro2::{Ident, TokenStream, TokenTree};
use sized_rules_program::{Definition, ExprKind, Function, FunctionId, Local, Type};
use syn::{FnArg, Pat, PatType};

/// A function between its declaration and its definition.
struct Declared {
    source: syntax::Function,
    attrs: FunctionAttrs,
    /// Whether an error has been found in it. It then stays `Definition::Invalid`.
    faulty: bool,
}

/// Reads every function, and the contents of the `rules!` blocks.
pub fn define(cx: &mut Context, sources: Vec<syntax::Function>, blocks: Vec<TokenStream>) -> Vec<FunctionItem> {
    let (mut declared, surface): (Vec<Declared>, Vec<FunctionItem>) =
        sources.into_iter().map(|it| declare(cx, it)).unzip();
    let rules = collect_rules(cx, blocks, &mut declared);
    for ((id, function), rules) in cx.program.function_ids().zip(&declared).zip(&rules) {
        let first = cx.spans.upcoming();
        let definition = match function.attrs.trusted {
            true => trusted::check(cx, &function.source, &|other| declared[other.0].attrs.trusted),
            false => definition(cx, id, function, rules),
        };
        attributes::apply_lints(cx, &function.attrs.kept, first);
        cx.program.functions[id.0].definition = definition.filter(|_| !function.faulty).unwrap_or(Definition::Invalid);
    }
    refuse_polymorphic_recursion(cx);
    measure::define(cx, cx.program.function_ids().filter(|id| declared[id.0].attrs.measure).collect());
    for (id, function) in cx.program.function_ids().zip(&declared) {
        let before = cx.failures;
        signature::annotate(cx, id, function.attrs.sig.as_ref(), function.attrs.decreases.as_ref());
        if cx.failures != before {
            cx.program.functions[id.0].definition = Definition::Invalid;
        }
    }
    surface
}

fn typed_params(sig: &syn::Signature) -> impl Iterator<Item = &PatType> {
    sig.inputs.iter().filter_map(|input| match input {
        FnArg::Typed(param) => Some(param),
        FnArg::Receiver(_) => None,
    })
}

/// The name of each parameter that is a plain variable. For any other pattern it is empty.
pub fn parameter_names(cx: &mut Context, patterns: &[&Pat]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for pattern in patterns {
        let plain = match pattern {
            Pat::Ident(syn::PatIdent { ident, by_ref: None, mutability: None, subpat: None, .. }) => name(ident),
            _ => String::new(),
        };
        let repeated = !plain.is_empty() && names.contains(&plain);
        if repeated {
            cx.report(Error::new(place::of_pattern(pattern), format!("two parameters are named `{plain}`")));
        }
        names.push(if !repeated && infer::is_variable(cx, &plain) { plain } else { String::new() });
    }
    names
}

/// Enters a function with its type, so that any other can call it.
fn declare(cx: &mut Context, mut source: syntax::Function) -> (Declared, FunctionItem) {
    let before = cx.failures;
    let attrs = attributes::of_function(cx, std::mem::take(&mut source.attrs));
    check_form(cx, &source, &attrs);
    let sig = &source.sig;
    let (function_name, public) = (name(&sig.ident), is_public(&source.vis));
    let (generics, generic_idents) = types::generics(cx, &sig.generics);
    let check_type = |cx: &mut Context, ty: &Type, written: &dyn quote::ToTokens| {
        let bounded = cx.demand_bounds(ty, &generics, &|| place::of(written));
        cx.recover(bounded);
        if public {
            cx.check_public(ty, written, &function_name);
        }
        if cx.mentions_unknown(ty) {
            cx.report(Error::FollowOn);
        }
    };

    let patterns: Vec<&Pat> = typed_params(sig).map(|param| &*param.pat).collect();
    let mut locals = Vec::new();
    let mut params = Vec::new();
    for (index, (param, name)) in typed_params(sig).zip(parameter_names(cx, &patterns)).enumerate() {
        attributes::pass_through(cx, &param.attrs);
        let ty = Reader::new(cx, &generics).any(&param.ty);
        check_type(cx, &ty, &param.ty);
        let place = place::of_pattern(&param.pat);
        params.push(match &*param.pat {
            Pat::Ident(plain) if !name.is_empty() && !name.starts_with("__") => plain.ident.clone(),
            _ => Ident::new(&format!("__arg{index}"), place.start),
        });
        locals.push(Local { name, ty, span: cx.spans.add(place) });
    }
    let result = Reader::new(cx, &generics).result(&sig.output);
    if let syn::ReturnType::Type(_, written) = &sig.output {
        check_type(cx, &result, written);
    }

    let span = cx.spans.add(sig.ident.span());
    cx.program.functions.push(Function {
        name: function_name,
        span,
        public,
        partial: attrs.partial,
        generics,
        arity: locals.len(),
        result,
        locals,
        signature: None,
        decreases: None,
        definition: Definition::Invalid,
        compact: None,
    });
    let header = Header { attrs: attrs.kept.clone(), vis: source.vis.clone(), ident: sig.ident.clone() };
    let trusted = attrs.trusted.then(|| trusted::item(&source, &attrs.kept)).flatten();
    let item = FunctionItem { header, generics: generic_idents, params, trusted };
    (Declared { source, attrs, faulty: cx.failures != before }, item)
}

/// Refuses the qualifiers that the language leaves out, and attributes that do not go together.
fn check_form(cx: &mut Context, source: &syntax::Function, attrs: &FunctionAttrs) {
    let sig = &source.sig;
    let is_plain = sig.constness.is_none() && sig.asyncness.is_none() && sig.abi.is_none() && sig.variadic.is_none();
    if !is_plain || !matches!(sig.safety, syn::Safety::Default) {
        let what = "a `const`, `async`, `unsafe` or `extern` function is";
        cx.report(unsupported(place::of(sig).start, what, "write a plain `fn`"));
    }
    if let Some(receiver) = sig.receiver() {
        cx.report(unsupported(place::of(receiver), "`self` is", "write an ordinary parameter"));
    }
    let conflicts = [
        (attrs.trusted && source.body.is_none(), "is `#[trusted]`, so it needs a body"),
        (attrs.trusted && attrs.partial, "cannot be both `#[trusted]` and `#[partial]`"),
        (attrs.trusted && attrs.decreases.is_some(), "is `#[trusted]`, so its `#[decreases]` would not be checked"),
        (attrs.measure && attrs.trusted, "cannot be both a `#[measure]` and `#[trusted]`"),
        (attrs.measure && attrs.partial, "cannot be both a `#[measure]` and `#[partial]`"),
        (attrs.measure && attrs.sig.is_some(), "is a `#[measure]`, so its equations take the place of a `#[sig]`"),
    ];
    for (_, problem) in conflicts.iter().filter(|(applies, _)| *applies) {
        cx.report(Error::new(sig.ident.span(), format!("`{}` {problem}", sig.ident)));
    }
}

/// Parses the rules, and sorts them by function.
fn collect_rules(cx: &mut Context, blocks: Vec<TokenStream>, declared: &mut [Declared]) -> Vec<Vec<syntax::Rule>> {
    let mut rules: Vec<Vec<syntax::Rule>> = declared.iter().map(|_| Vec::new()).collect();
    for tokens in blocks.into_iter().flat_map(syntax::split_rules) {
        let before = cx.failures;
        let stream: TokenStream = tokens.iter().cloned().collect();
        attributes::check_nested(cx, stream.clone());
        // The functions that may have lost a rule, and would then be blamed for not covering their cases.
        let mut suspects = Vec::new();
        match syntax::parse_rule(stream) {
            Ok(rule) => match rule_owner(cx, &rule.head, declared) {
                Ok(id) => {
                    declared[id.0].faulty |= cx.failures != before;
                    rules[id.0].push(rule);
                }
                Err(error) => {
                    suspects
                        .extend(cx.nearest(&name(&rule.head), cx.values.keys().map(String::as_str)).map(str::to_owned));
                    cx.report(error);
                }
            },
            Err(error) => {
                suspects.extend(
                    tokens
                        .iter()
                        .filter_map(|token| if let TokenTree::Ident(ident) = token { Some(name(ident)) } else { None }),
                );
                cx.report(error);
            }
        }
        for suspect in suspects {
            if let Some(ValueName::Function(id)) = cx.values.get(&suspect) {
                declared[id.0].faulty = true;
            }
        }
    }
    rules
}

fn rule_owner(cx: &Context, head: &Ident, declared: &[Declared]) -> Result<FunctionId, Error> {
    let name = name(head);
    let error = |message: String| Error::new(head.span(), message);
    match cx.values.get(&name) {
        Some(ValueName::Function(id)) if declared[id.0].source.body.is_none() => Ok(*id),
        Some(ValueName::Function(_)) => Err(error(format!("`{name}` has a body, so it cannot have rules too"))
            .help("end its declaration with `;`, or move this rule into the body")),
        Some(ValueName::Invalid) => Err(Error::FollowOn),
        _ if cx.constructors.contains_key(&name) => {
            Err(error(format!("`{name}` is a constructor, so it cannot have rules"))
                .help("declare a function that builds the value, and give the rules to that"))
        }
        _ => Err(error(format!("cannot find function `{name}` in this module")).help(
            cx.did_you_mean(&name, cx.values.keys().map(String::as_str))
                .unwrap_or_else(|| format!("declare it outside `rules!`: `fn {name}(..) -> ..;`")),
        )),
    }
}

fn definition(cx: &mut Context, id: FunctionId, declared: &Declared, rules: &[syntax::Rule]) -> Option<Definition> {
    let before = cx.failures;
    let Function { name, span, generics, arity, result, mut locals, .. } = cx.program[id].clone();
    let mut owner = Owner { name: &name, span, generics: &generics, result: &result, locals: &mut locals };
    let definition = match &declared.source.body {
        None => {
            let rules: Vec<_> = rules.iter().map(|rule| Checker::new(cx, owner.again()).rule(rule, arity)).collect();
            rules.into_iter().collect::<Option<_>>().map(Definition::Rules)
        }
        Some((brace_token, tokens)) => {
            let tokens = fragments::in_body(tokens.clone());
            attributes::check_nested(cx, tokens.clone());
            let stmts = cx.recover(syntax::parse_body(tokens))?;
            let params: Vec<&Pat> = typed_params(&declared.source.sig).map(|param| &*param.pat).collect();
            Checker::new(cx, owner)
                .body(&params, &syn::Block { brace_token: *brace_token, stmts })
                .map(Definition::Body)
        }
    };
    let mut definition = definition.filter(|_| cx.failures == before)?;
    cx.program.functions[id.0].compact =
        cx.recover(alternatives::write_out(cx, &mut definition, &name, &mut locals))?;
    cx.program.functions[id.0].locals = locals;
    Some(definition)
}

/// A recursive call at a larger type would need native code for ever more types.
fn refuse_polymorphic_recursion(cx: &mut Context) {
    if cx.program.functions.iter().all(|function| function.generics.is_empty()) {
        return;
    }
    let mut calls = Vec::new();
    let mut edges = vec![Vec::new(); cx.program.functions.len()];
    for (caller, function) in cx.program.functions.iter().enumerate() {
        function.walk(&mut |expr| {
            if let ExprKind::Call(callee, arguments, _) = &expr.kind {
                edges[caller].push(callee.0);
                calls.extend(
                    (!arguments.is_empty()).then(|| (FunctionId(caller), *callee, arguments.clone(), expr.span)),
                );
            }
        });
    }
    let groups = graph::cycles(&edges);
    for (caller, callee, arguments, span) in calls {
        let is_generic = |ty: &Type| matches!(ty, Type::Param(_));
        let changes = |(index, ty): &(usize, &Type)| match caller == callee {
            true => **ty != Type::Param(*index),
            false => !is_generic(ty) && ty.mentions(&is_generic),
        };
        if groups[caller.0].is_some()
            && groups[caller.0] == groups[callee.0]
            && let Some((index, ty)) = arguments.iter().enumerate().find(changes)
        {
            let (name, param) = (&cx.program[callee].name, &cx.program[callee].generics[index].name);
            let ty = cx.program.show_type(ty, &cx.program[caller].generics);
            let error = Error::new(
                cx.spans.place(span),
                format!("polymorphic recursion: this call of `{name}` has `{param} = {ty}`"),
            );
            cx.report(error.help("a recursive call must pass its type parameters on unchanged"));
            cx.program.functions[caller.0].definition = Definition::Invalid;
        }
    }
}
