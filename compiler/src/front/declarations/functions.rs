//! The types of functions.

use super::Declarations;
use super::types::TypeReader;
use crate::front::error::{Error, Errors};
use crate::front::module::FunctionItem;
use crate::front::names::{NamedFunction, Names};
use crate::front::spans::Spans;
use crate::front::syntax::{Body, is_public, name, place};
use proc_macro2::Ident;
use quote::ToTokens;
use sized_rules_program::{CollectVec, Definition, Function, Local, Type};
use syn::Pat;

/// Enters a function with its type, so that any other can call it.
pub fn declare(index: usize, names: &Names, declared: &mut Declarations, spans: &mut Spans, errors: &mut Errors) {
    let (NamedFunction { source, faulty, .. }, before) = (&names.functions[index], errors.failures());
    let (function_name, public) = (name(&source.header.ident), is_public(&source.header.vis));
    let (generics, idents) = names.generics(&source.generics, errors);
    let check_type = |ty: &Type, written: &dyn ToTokens, declared: &mut Declarations, errors: &mut Errors| {
        errors.recover(declared.demand_bounds(ty, &generics, &|| place::of(written)));
        if public {
            declared.check_public(ty, written, &function_name, errors);
        }
        if declared.mentions_unknown(ty) {
            errors.report(Error::FollowOn);
        }
    };

    let patterns = source.params.iter().map(|param| &*param.pat).collect_vec();
    let (mut locals, mut params) = (Vec::new(), Vec::new());
    for (param, name) in source.params.iter().zip(names.of_parameters(&patterns, errors)) {
        let ty = TypeReader::new(names, declared, &generics, errors).any(&param.ty);
        check_type(&ty, &param.ty, declared, errors);
        let place = place::of_pattern(&param.pat);
        params.push(match &*param.pat {
            Pat::Ident(plain) if !name.is_empty() && !name.starts_with("__") => plain.ident.clone(),
            _ => Ident::new(&format!("__arg{}", locals.len()), place.start),
        });
        locals.push(Local { name, ty, span: spans.add(place) });
    }
    let result = TypeReader::new(names, declared, &generics, errors).result(&source.result);
    if let syn::ReturnType::Type(_, written) = &source.result {
        check_type(&result, written, declared, errors);
    }

    declared.program.functions.push(Function {
        name: function_name,
        span: spans.add(source.header.ident.span()),
        public,
        partial: source.annotations.partial,
        generics,
        arity: locals.len(),
        result,
        locals,
        signature: None,
        decreases: None,
        definition: Definition::Invalid,
        compact: None,
        run_time_check: None,
    });
    let written = || patterns.iter().map(ToTokens::to_token_stream).collect_vec();
    let trusted = if let Body::Trusted(block) = &source.body { Some((written(), block.clone())) } else { None };
    declared.surface.functions.push(FunctionItem { header: source.header.clone(), generics: idents, params, trusted });
    declared.faulty.push(*faulty || errors.failures() != before);
}
