//! Reads written types.
//!
//! ```text
//! Option<(u8, T)>        Data(OPTION, [Tuple([u8, Param(0)])]), in `fn f<T>`
//! Vec<u8>                an opaque type, with no parts
//! Vec<T>                 refused: the checker could not see the size of the `T` inside
//! ```

use super::Declarations;
use crate::front::error::{Error, Errors, Result, check_count, misplaced_function, unsupported};
use crate::front::limits::{MAX_PARTS, too_large};
use crate::front::names::traits::Trait;
use crate::front::names::{Names, TypeName};
use crate::front::spans::Place;
use crate::front::syntax::{attributes, is_public, local_segments, name, path_text, place};
use quote::{ToTokens, quote};
use sized_rules_program::{CollectVec, Generic, IntType, Scalar, Type};
use syn::{GenericArgument, PathArguments, ReturnType, TypeParamBound};

const BUILTIN_NAMES: [&str; 20] = [
    "bool", "u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize", "char", "f32",
    "f64", "String", "Vec", "Option", "Result",
];

/// Reads written types in one scope.
pub struct TypeReader<'a> {
    names: &'a Names<'a>,
    declared: &'a mut Declarations,
    generics: &'a [Generic],
    errors: &'a mut Errors,
    /// Makes the type that a `_` stands for, where one may be written.
    pub hole: Option<&'a mut dyn FnMut() -> Type>,
}

impl<'a> TypeReader<'a> {
    pub fn new(
        names: &'a Names,
        declared: &'a mut Declarations,
        generics: &'a [Generic],
        errors: &'a mut Errors,
    ) -> Self {
        Self { names, declared, generics, errors, hole: None }
    }

    /// The type of a parameter or of a `let`, which may be a function. On an error it is the stand-in.
    pub fn any(&mut self, source: &syn::Type) -> Type {
        let ty = self.read(source);
        self.errors.recover(ty).unwrap_or_else(|| self.declared.unknown_type())
    }

    /// A type that must not be a function. `misuse` says what the function would be.
    pub fn value(&mut self, source: &syn::Type, misuse: &str) -> Type {
        let ty = self.any(source);
        if !ty.is_function() {
            return ty;
        }
        self.errors.report(misplaced_function(place::of(source), misuse));
        self.declared.unknown_type()
    }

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
            _ => return Err(Error::new(place::of(source), "expected type arguments in `<..>`")),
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
                Ok(Type::Tuple(tuple.elems.iter().map(|part| self.value(part, "stored in a tuple")).collect_vec()))
            }
            syn::Type::Path(path) if path.qself.is_none() => self.path(&path.path),
            syn::Type::FnPtr(function)
                if function.unsafety.is_none() && function.abi.is_none() && function.variadic.is_none() =>
            {
                Ok(self.function(function.inputs.iter(), &function.output))
            }
            syn::Type::ImplTrait(bounds) => {
                if let [TypeParamBound::Trait(bound)] = bounds.bounds.iter().collect_vec()[..]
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
                    Ok(self.declared.scalar(Scalar::Str))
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
            attributes::check(&param.attrs, self.errors);
            self.any(&param.ty)
        };
        Type::Function(params.map(param).collect_vec(), Box::new(self.result(result)))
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
        let check_arity = |arity| check_count(place, &name, "type argument", arity, arguments.len());
        if let Some(index) = self.generics.iter().position(|generic| generic.name == name) {
            return check_arity(0).map(|()| Type::Param(index));
        }
        match self.names.type_name(&name) {
            Some(TypeName::Data(id)) => {
                check_arity(self.declared.program[id].generics.len())?;
                Ok(Type::Data(id, arguments))
            }
            Some(TypeName::Alias(index)) => {
                let (arity, ty) = self.alias(index, place, &name)?;
                check_arity(arity)?;
                let ty = ty.instantiate(&arguments);
                if count_parts(&ty) > MAX_PARTS { Err(too_large(place, "this type")) } else { Ok(ty) }
            }
            Some(TypeName::Import(index)) => self.opaque(&self.names.imports[index].ident, segment, &arguments),
            Some(TypeName::Invalid) => Err(Error::FollowOn),
            None if name == "Vec" => {
                check_arity(1)?;
                self.opaque(&quote!(::std::vec::Vec), segment, &arguments)
            }
            None if name == "Box" => {
                self.errors.report(no_box(place, &name));
                arguments.into_iter().next().ok_or(Error::FollowOn)
            }
            None => {
                let ty = self.primitive(&name).ok_or_else(|| self.not_found(place, &name))?;
                check_arity(0).map(|()| ty)
            }
        }
    }

    /// The built-in type of this name that takes no arguments.
    fn primitive(&mut self, name: &str) -> Option<Type> {
        (Scalar::named(name).map(|scalar| self.declared.scalar(scalar)))
            .or(IntType::named(name).map(Type::Int))
            .or((name == "bool").then_some(Type::Bool))
    }

    /// How many parameters an alias has, and what it stands for.
    fn alias(&mut self, index: usize, place: Place, name: &str) -> Result<(usize, Type)> {
        self.declared.depth.enter(place, name)?;
        self.resolve_alias(index);
        self.declared.depth.leave();
        self.declared.alias(index).ok_or_else(|| {
            Error::new(place, format!("the alias `{name}` is defined in terms of itself"))
                .help("write an `enum`, which may be recursive")
        })
    }

    /// Reads the right side of an alias, unless that has begun already.
    pub(super) fn resolve_alias(&mut self, index: usize) {
        let Self { names, declared, errors, .. } = self;
        if declared.aliases.contains_key(&index) {
            return;
        }
        declared.aliases.insert(index, None);
        let (item, before) = (names.aliases[index], errors.failures());
        let (generics, _) = names.generics(&item.generics, errors);
        let ty = TypeReader::new(names, declared, &generics, errors).any(&item.ty);
        if let syn::Type::ImplTrait(_) = *item.ty {
            errors.refuse(place::of(&item.ty), "an alias cannot use `impl`", "write `fn(A) -> B`");
        }
        if is_public(&item.vis) {
            declared.check_public(&ty, &item.ty, &name(&item.ident), errors);
        }
        if errors.failures() == before && !declared.mentions_unknown(&ty) {
            let (ident, arguments) = (&item.ident, generics.iter().map(|_| quote!(())));
            declared.pass_on(quote!(#item), quote!(let _: #ident<#(#arguments),*>;));
        }
        declared.aliases.insert(index, Some((generics.len(), ty)));
    }

    /// `Vec` or an imported type. It is never looked into, so it cannot hold what has a size or is generic.
    fn opaque(&mut self, head: &dyn ToTokens, segment: &syn::PathSegment, arguments: &[Type]) -> Result<Type> {
        let (place, name) = (place::of(segment), name(&segment.ident));
        if arguments.iter().any(|ty| self.declared.mentions_unknown(ty)) {
            return Err(Error::FollowOn);
        }
        let is_own = |ty: &Type| matches!(ty, Type::Param(_)) || matches!(ty, Type::Data(id, _) if !id.is_builtin());
        if let Some(own) = arguments.iter().find(|ty| ty.mentions(&is_own)) {
            if matches!(&*name, "Box" | "Rc" | "Arc") {
                return Err(no_box(place, &name));
            }
            let own = self.declared.program.show_type(own, self.generics);
            let why =
                format!("`{name}` is opaque to the checker, so it cannot hold the module's types or type parameters");
            return Err(Error::new(place, format!("`{name}` cannot hold `{own}`")).note(why).help(LIST_HELP));
        }
        let shown = arguments.iter().map(|ty| self.declared.program.show_type(ty, &[])).collect_vec();
        let full_name = if shown.is_empty() { name.clone() } else { format!("{name}<{}>", shown.join(", ")) };
        let (written, is_import) = (&segment.arguments, self.names.types.contains_key(&name));
        let traits = Trait::those(|wanted| match is_import {
            true => matches!(wanted, Trait::Debug | Trait::PartialEq),
            false => wanted != Trait::Copy && !arguments[0].mentions(&|it| !self.declared.has_itself(it, wanted, &[])),
        });
        let id = self.declared.opaque(&full_name, traits, &|| quote!(#head #written));
        if let Some(&TypeName::Import(index)) = self.names.types.get(&name) {
            self.declared.program.opaques[id.0].presumed = self.names.imports[index].scalar;
        }
        let is_foreign = |ty: &Type| matches!(ty, Type::Opaque(id) if self.declared.surface.foreign.contains(id));
        if is_import || arguments[0].mentions(&is_foreign) {
            self.declared.declare_foreign(id, place);
        }
        Ok(Type::Opaque(id))
    }

    fn not_found(&self, place: Place, name: &str) -> Error {
        let own = self.names.types.keys().chain(self.generics.iter().map(|generic| &generic.name));
        let help = match name {
            "Self" => "write the type's name".to_owned(),
            "str" => "write `&'static str` or `String`; for `Rc<str>`, import an alias of it".to_owned(),
            "List" => LIST_HELP.to_owned(),
            _ => (self.errors.did_you_mean(name, own.map(String::as_str).chain(BUILTIN_NAMES)))
                .unwrap_or_else(|| format!("to use a type from outside, import it: `use super::{name};`")),
        };
        Error::new(place, format!("cannot find type `{name}` in this module")).help(help)
    }
}

/// The help for an array, a `Vec` of the module's own values, or a `List` that was never declared.
pub const LIST_HELP: &str = "declare a list in the module: `enum List<T> { Nil, Cons(T, List<T>) }`";

fn no_box(place: Place, name: &str) -> Error {
    Error::new(place, format!("a rule module needs no `{name}`"))
        .help(format!("write the type without the `{name}`: a recursive enum is already a shared handle"))
}

fn count_parts(ty: &Type) -> usize {
    1 + ty.parts().map(count_parts).sum::<usize>()
}
