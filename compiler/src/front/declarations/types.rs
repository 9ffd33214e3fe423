//! Written types: their names, aliases, type parameters, and where a function type may stand.

use super::context::{Context, TypeName, is_public, name};
use super::error::{Error, Result, unsupported, wrong_count};
use super::module::Place;
use super::opaque::Scalar;
use super::traits::{self, Trait};
use super::{attributes, nesting, place};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use sized_rules_program::{DataId, Generic, IntType, Traits, Type};
use syn::{GenericArgument, GenericParam, PathArguments, ReturnType, TypeParamBound, WherePredicate};

const BUILTIN_NAMES: [&str; 20] = [
    "bool", "u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize", "char", "f32",
    "f64", "String", "Vec", "Option", "Result",
];

/// A `type` item. It is resolved when first used, so the order of items does not matter.
pub enum Alias {
    Pending(Box<syn::ItemType>),
    Resolving,
    /// How many parameters it has, and what it stands for.
    Resolved(usize, Type),
}

/// The error for a function in a place where only data may stand. `misuse` completes "a function cannot be".
pub fn misplaced_function(place: Place, misuse: &str) -> Error {
    Error::new(place, format!("a function cannot be {misuse}"))
        .note("a function can only be passed as an argument, called, or bound by `let`")
        .help("describe the function by an enum, and write a function that applies it")
}

/// Resolves each alias that nothing has used.
pub fn define_aliases(cx: &mut Context) {
    (0..cx.aliases.len()).for_each(|index| cx.resolve_alias(index));
}

/// How many parts a type has.
pub fn parts(ty: &Type) -> usize {
    1 + ty.parts().map(parts).sum::<usize>()
}

/// The error for a type with too many parts.
pub fn too_large(place: Place, what: &str) -> Error {
    Error::new(place, format!("{what} has more than {} parts", nesting::MAX_PARTS))
        .help("give a part of it a name, as a struct")
}

/// The type parameters of an item, and their names as written.
pub fn generics(cx: &mut Context, source: &syn::Generics) -> (Vec<Generic>, Vec<Ident>) {
    let mut generics: Vec<Generic> = Vec::new();
    let mut idents = Vec::new();
    for param in &source.params {
        let GenericParam::Type(param) = param else {
            let error = Error::new(place::of(param), "only types can be generic parameters in a rule module");
            cx.report(error.help("take values by value, and pass a number as an argument"));
            continue;
        };
        attributes::pass_through(cx, &param.attrs);
        if let Some((_, default)) = &param.default {
            cx.report(Error::new(place::of(default), "a type parameter cannot have a default").help("write an alias"));
        }
        let taken = idents.contains(&param.ident);
        cx.admit_name(&param.ident, taken);
        if taken {
            continue;
        }
        // Generated code spells an opaque type as the user did, wherever a value of it turns up.
        if let Some(TypeName::Import(_) | TypeName::Alias(_)) = cx.types.get(&name(&param.ident)) {
            let message = format!("the type parameter `{}` hides an import or an alias", param.ident);
            cx.report(Error::new(param.ident.span(), message).help("rename one of them"));
        }
        let mut bounds = Traits::default();
        param.bounds.iter().for_each(|bound| traits::add_bound(cx, &mut bounds, bound));
        generics.push(Generic { name: name(&param.ident), bounds });
        idents.push(param.ident.clone());
    }
    for predicate in source.where_clause.iter().flat_map(|clause| &clause.predicates) {
        if let WherePredicate::Type(predicate) = predicate
            && let syn::Type::Path(bounded) = &predicate.bounded_ty
            && let Some(index) = idents.iter().position(|ident| bounded.path.is_ident(ident))
        {
            attributes::pass_through(cx, &predicate.attrs);
            predicate.bounds.iter().for_each(|bound| traits::add_bound(cx, &mut generics[index].bounds, bound));
        } else {
            cx.report(Error::new(place::of(predicate), "a `where` clause can bound only a type parameter"));
        }
    }
    (generics, idents)
}

/// Reads written types in one scope.
pub struct Reader<'a> {
    cx: &'a mut Context,
    generics: &'a [Generic],
    /// Makes the type that a `_` stands for, where one may be written.
    hole: Option<&'a mut dyn FnMut() -> Type>,
}

impl<'a> Reader<'a> {
    /// A reader for the types of an item.
    pub fn new(cx: &'a mut Context, generics: &'a [Generic]) -> Self {
        Self { cx, generics, hole: None }
    }

    /// Lets `_` stand for a type to be inferred.
    pub fn with_holes(self, hole: &'a mut dyn FnMut() -> Type) -> Self {
        Self { hole: Some(hole), ..self }
    }

    /// The type of a parameter or of a `let`, which may be a function. On an error it is the stand-in.
    pub fn any(&mut self, source: &syn::Type) -> Type {
        let ty = self.read(source);
        self.cx.recover(ty).unwrap_or_else(|| self.cx.unknown_type())
    }

    /// A type that must not be a function. `misuse` says what the function would be.
    pub fn value(&mut self, source: &syn::Type, misuse: &str) -> Type {
        let ty = self.any(source);
        if !matches!(ty, Type::Function(..)) {
            return ty;
        }
        self.cx.report(misplaced_function(place::of(source), misuse));
        self.cx.unknown_type()
    }

    /// The result type of a function.
    pub fn result(&mut self, source: &ReturnType) -> Type {
        match source {
            ReturnType::Default => Type::Tuple(Vec::new()),
            ReturnType::Type(_, ty) => self.value(ty, "returned"),
        }
    }

    /// The types between `<` and `>`.
    pub fn arguments(&mut self, source: &PathArguments) -> Result<Vec<Type>> {
        let arguments = match source {
            PathArguments::None => return Ok(Vec::new()),
            PathArguments::AngleBracketed(list) => &list.args,
            PathArguments::Parenthesized(_) => {
                return Err(Error::new(place::of(source), "expected type arguments in `<..>`"));
            }
        };
        let argument = |argument: &GenericArgument| match argument {
            GenericArgument::Type(ty) => Ok(self.value(ty, "a type argument")),
            _ => Err(Error::new(place::of(argument), "only types can be generic arguments in a rule module")),
        };
        arguments.iter().map(argument).collect()
    }

    fn read(&mut self, source: &syn::Type) -> Result<Type> {
        let refuse = |what: &str, help: &str| Err(unsupported(place::of(source), what, help));
        match source {
            syn::Type::Paren(inner) => self.read(&inner.elem),
            syn::Type::Tuple(tuple) => {
                Ok(Type::Tuple(tuple.elems.iter().map(|part| self.value(part, "stored in a tuple")).collect()))
            }
            syn::Type::Path(path) if path.qself.is_none() => self.path(&path.path),
            syn::Type::FnPtr(function)
                if function.unsafety.is_none() && function.abi.is_none() && function.variadic.is_none() =>
            {
                Ok(self.function(function.inputs.iter(), &function.output))
            }
            syn::Type::ImplTrait(bounds) => {
                if let [TypeParamBound::Trait(bound)] = Vec::from_iter(&bounds.bounds)[..]
                    && let Some(last) = bound.path.segments.last()
                    && last.ident == "Fn"
                    && let PathArguments::Parenthesized(function) = &last.arguments
                {
                    return Ok(self.function(function.inputs.iter(), &function.output));
                }
                refuse("this `impl` type is", "write `impl Fn(A) -> B` for a function, or use a type parameter")
            }
            syn::Type::Reference(reference) => match &*reference.elem {
                syn::Type::Path(path) if path.path.is_ident("str") && reference.mutability.is_none() => {
                    if reference.lifetime.as_ref().is_none_or(|lifetime| lifetime.ident != "static") {
                        return refuse("a borrowed string is", "write `&'static str` or `String`");
                    }
                    Ok(self.cx.scalar(Scalar::Str))
                }
                _ => refuse("references are", "take the value itself: a variable can be used any number of times"),
            },
            syn::Type::Infer(_) => match &mut self.hole {
                Some(hole) => Ok(hole()),
                None => Err(Error::new(place::of(source), "the type must be written out here")),
            },
            syn::Type::Array(_) | syn::Type::Slice(_) => refuse("arrays and slices are", LIST_HELP),
            syn::Type::TraitObject(_) => {
                refuse("`dyn` types are", "write `impl Fn(A) -> B` for a function, or use an enum")
            }
            _ => refuse("this type is", "give it a name outside the module, and import that with `use`"),
        }
    }

    fn function<'s>(&mut self, params: impl Iterator<Item = &'s syn::NamedArg>, result: &ReturnType) -> Type {
        let param = |param: &syn::NamedArg| {
            attributes::pass_through(self.cx, &param.attrs);
            self.any(&param.ty)
        };
        Type::Function(params.map(param).collect(), Box::new(self.result(result)))
    }

    fn path(&mut self, path: &syn::Path) -> Result<Type> {
        let place = place::of_path(path);
        let [segment] = local_segments(path)[..] else {
            let path = path_text(path);
            return Err(Error::new(place, "a type in a rule module is named without a path")
                .help(format!("import it with `use {path};`")));
        };
        let arguments = self.arguments(&segment.arguments)?;
        let name = name(&segment.ident);
        if let Some(index) = self.generics.iter().position(|generic| generic.name == name) {
            return apply(place, &name, 0, &arguments).map(|()| Type::Param(index));
        }
        let meaning = match (self.cx.type_name(&name), &*name) {
            (Some(meaning), _) => meaning,
            (None, "Vec") => {
                apply(place, &name, 1, &arguments)?;
                return self.outside(quote!(::std::vec::Vec), segment, &arguments);
            }
            (None, "Box") => {
                self.cx.report(no_box(place, &name));
                return arguments.into_iter().next().ok_or(Error::FollowOn);
            }
            (None, _) => {
                let ty = self.cx.primitive(&name).ok_or_else(|| self.not_found(place, &name))?;
                return apply(place, &name, 0, &arguments).map(|()| ty);
            }
        };
        match meaning {
            TypeName::Data(id) => {
                apply(place, &name, self.cx.program[id].generics.len(), &arguments)?;
                Ok(Type::Data(id, arguments))
            }
            TypeName::Alias(index) => {
                let (arity, ty) = self.cx.alias(index, place, &name)?;
                apply(place, &name, arity, &arguments)?;
                let ty = ty.instantiate(&arguments);
                if parts(&ty) > nesting::MAX_PARTS { Err(too_large(place, "this type")) } else { Ok(ty) }
            }
            TypeName::Import(index) => {
                self.outside(self.cx.imports[index].ident.to_token_stream(), segment, &arguments)
            }
            TypeName::Invalid => Err(Error::FollowOn),
        }
    }

    /// `Vec` or an imported type. It is never looked into, so it cannot hold what has a size or is generic.
    fn outside(&mut self, head: TokenStream, segment: &syn::PathSegment, arguments: &[Type]) -> Result<Type> {
        let (place, name) = (place::of(segment), name(&segment.ident));
        if arguments.iter().any(|ty| self.cx.mentions_unknown(ty)) {
            return Err(Error::FollowOn);
        }
        let is_own = |ty: &Type| matches!(ty, Type::Param(_)) || matches!(ty, Type::Data(id, _) if !id.is_builtin());
        if let Some(own) = arguments.iter().find(|ty| ty.mentions(&is_own)) {
            if matches!(&*name, "Box" | "Rc" | "Arc") {
                return Err(no_box(place, &name));
            }
            let own = self.cx.program.show_type(own, self.generics);
            return Err(Error::new(place, format!("`{name}` cannot hold `{own}`"))
                .note(format!(
                    "`{name}` is opaque to the checker, so it cannot hold the module's types or type parameters"
                ))
                .help(LIST_HELP));
        }
        let shown: Vec<String> = arguments.iter().map(|ty| self.cx.program.show_type(ty, &[])).collect();
        let full_name = if shown.is_empty() { name.clone() } else { format!("{name}<{}>", shown.join(", ")) };
        let written = &segment.arguments;
        let is_import = self.cx.types.contains_key(&name);
        let known = |wanted: Trait| match is_import {
            true => matches!(wanted, Trait::Debug | Trait::PartialEq),
            false => wanted != Trait::Copy && self.cx.is_known_to_have(&arguments[0], wanted),
        };
        let traits = Trait::those(known);
        let id = self.cx.opaque(&full_name, traits, || quote!(#head #written));
        if is_import || arguments[0].mentions(&|ty| matches!(ty, Type::Opaque(id) if self.cx.foreign.contains_key(id)))
        {
            self.cx.declare_foreign(id, place);
        }
        Ok(Type::Opaque(id))
    }

    fn not_found(&self, place: Place, name: &str) -> Error {
        let own = self.cx.types.keys().chain(self.generics.iter().map(|generic| &generic.name));
        let help = match name {
            "Self" => "write the type's name".to_owned(),
            "str" => "write `&'static str` or `String`; for `Rc<str>`, import an alias of it".to_owned(),
            "List" => LIST_HELP.to_owned(),
            _ => (self.cx.did_you_mean(name, own.map(String::as_str).chain(BUILTIN_NAMES)))
                .unwrap_or_else(|| format!("to use a type from outside, import it: `use super::{name};`")),
        };
        Error::new(place, format!("cannot find type `{name}` in this module")).help(help)
    }
}

pub const LIST_HELP: &str = "declare a list in the module: `enum List<T> { Nil, Cons(T, List<T>) }`";

fn no_box(place: Place, name: &str) -> Error {
    Error::new(place, format!("a rule module needs no `{name}`"))
        .help(format!("write the type without the `{name}`: a recursive enum is already a shared handle"))
}

fn apply(place: Place, name: &str, arity: usize, arguments: &[Type]) -> Result<()> {
    if arity == arguments.len() {
        Ok(())
    } else {
        Err(wrong_count(place, name, "type argument", arity, arguments.len()))
    }
}

/// A path's names, as they read in a message.
pub fn path_text(path: &syn::Path) -> String {
    path.segments.iter().map(|segment| segment.ident.to_string()).collect::<Vec<_>>().join("::")
}

/// The segments of a path after any `self::`. A path that starts with `::` has none that mean anything here.
pub fn local_segments(path: &syn::Path) -> Vec<&syn::PathSegment> {
    if path.leading_colon.is_some() {
        return Vec::new();
    }
    let skipped = path.segments.len() > 1 && path.segments[0].ident == "self";
    path.segments.iter().skip(usize::from(skipped)).collect()
}

impl Context {
    /// What a name means among the module's types, `Option` and `Result`.
    pub fn type_name(&self, name: &str) -> Option<TypeName> {
        self.types.get(name).copied().or_else(|| DataId::builtin(name).map(TypeName::Data))
    }

    /// The built-in type of this name that takes no arguments.
    pub fn primitive(&mut self, name: &str) -> Option<Type> {
        (Scalar::named(name).map(|scalar| self.scalar(scalar)))
            .or(IntType::named(name).map(Type::Int))
            .or((name == "bool").then_some(Type::Bool))
    }

    /// How many parameters an alias has, and what it stands for.
    pub fn alias(&mut self, index: usize, place: Place, name: &str) -> Result<(usize, Type)> {
        self.descend(place, name)?;
        self.resolve_alias(index);
        self.depth -= 1;
        match &self.aliases[index] {
            Alias::Resolved(arity, ty) => Ok((*arity, ty.clone())),
            _ => Err(Error::new(place, format!("the alias `{name}` is defined in terms of itself"))
                .help("write an `enum`, which may be recursive")),
        }
    }

    fn resolve_alias(&mut self, index: usize) {
        let mut item = match std::mem::replace(&mut self.aliases[index], Alias::Resolving) {
            Alias::Pending(item) => item,
            other => return self.aliases[index] = other,
        };
        item.attrs = attributes::pass_through(self, &item.attrs);
        let before = self.failures;
        let (generics, _) = generics(self, &item.generics);
        let ty = Reader::new(self, &generics).any(&item.ty);
        if let syn::Type::ImplTrait(_) = *item.ty {
            self.report(Error::new(place::of(&item.ty), "an alias cannot use `impl`").help("write `fn(A) -> B`"));
        }
        if is_public(&item.vis) {
            self.check_public(&ty, &item.ty, &name(&item.ident));
        }
        if self.failures == before && !self.mentions_unknown(&ty) {
            // Generated code spells types out, so a private alias would look unused.
            let (ident, arguments) = (&item.ident, generics.iter().map(|_| quote!(())));
            self.verbatim.extend([quote!(#item), super::lints::as_used(quote!(let _: #ident<#(#arguments),*>;))]);
        }
        self.aliases[index] = Alias::Resolved(generics.len(), ty);
    }

    /// Reports a private type in the interface of the public item `owner`.
    pub fn check_public(&mut self, ty: &Type, source: &dyn ToTokens, owner: &str) {
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if let Type::Data(id, _) = ty
                && self.private_data.remove(id)
            {
                let name = &self.program[*id].name;
                let error =
                    Error::new(place::of(source), format!("the private type `{name}` is part of the public `{owner}`"));
                self.report(error.help(format!("make `{name}` public, or `{owner}` private")));
            }
            pending.extend(ty.parts());
        }
    }
}
