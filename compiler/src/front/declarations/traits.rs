//! The standard traits: which a bound or a `derive` gives, and whether a type has one.

use super::context::Context;
use super::error::{Error, Result};
use super::module::{MAX_TUPLE, Place};
use super::place;
use quote::{format_ident, quote, quote_spanned};
use sized_rules_program::{Generic, OpaqueId, Traits, Type};
use syn::punctuated::Punctuated;
use syn::{Attribute, Token, TypeParamBound};

/// A trait that some types lack. Every type is `Clone`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Trait {
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Copy,
}

impl Trait {
    const ALL: [Self; 7] =
        [Self::Debug, Self::PartialEq, Self::Eq, Self::PartialOrd, Self::Ord, Self::Hash, Self::Copy];

    /// The module of `core` that holds it, and its name.
    fn path(self) -> (&'static str, &'static str) {
        match self {
            Self::Debug => ("fmt", "Debug"),
            Self::PartialEq => ("cmp", "PartialEq"),
            Self::Eq => ("cmp", "Eq"),
            Self::PartialOrd => ("cmp", "PartialOrd"),
            Self::Ord => ("cmp", "Ord"),
            Self::Hash => ("hash", "Hash"),
            Self::Copy => ("marker", "Copy"),
        }
    }

    /// Its name.
    pub fn name(self) -> &'static str {
        self.path().1
    }

    /// The traits that a type must have before it can have this one.
    fn supertraits(self) -> &'static [Self] {
        match self {
            Self::Eq | Self::PartialOrd => &[Self::PartialEq],
            Self::Ord => &[Self::PartialEq, Self::Eq, Self::PartialOrd],
            Self::Debug | Self::PartialEq | Self::Hash | Self::Copy => &[],
        }
    }

    fn flag(self, traits: &mut Traits) -> &mut bool {
        match self {
            Self::Debug => &mut traits.debug,
            Self::PartialEq => &mut traits.partial_eq,
            Self::Eq => &mut traits.eq,
            Self::PartialOrd => &mut traits.partial_ord,
            Self::Ord => &mut traits.ord,
            Self::Hash => &mut traits.hash,
            Self::Copy => &mut traits.copy,
        }
    }

    /// Whether it is one of `traits`.
    pub fn is_in(self, mut traits: Traits) -> bool {
        *self.flag(&mut traits)
    }

    /// The members of `traits`, each before those that it implies.
    pub fn each(traits: Traits) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().rev().filter(move |it| it.is_in(traits))
    }

    /// The set of the traits that pass `test`.
    pub fn those(test: impl Fn(Self) -> bool) -> Traits {
        let mut traits = Traits::default();
        Self::ALL.into_iter().for_each(|it| *it.flag(&mut traits) = test(it));
        traits
    }

    /// Reads a trait's name, bare or under `std` or `core`. `Clone` gives `Some(None)`.
    fn read(path: &syn::Path) -> Option<Option<Self>> {
        let (first, last) = (path.segments.first()?, path.segments.last()?);
        if !last.arguments.is_none() || path.segments.len() > 1 && first.ident != "std" && first.ident != "core" {
            return None;
        }
        if last.ident == "Clone" {
            Some(None)
        } else {
            Self::ALL.into_iter().find(|it| last.ident == it.name()).map(Some)
        }
    }
}

/// Adds a written bound, and those that it implies.
pub fn add_bound(cx: &mut Context, bounds: &mut Traits, source: &TypeParamBound) {
    let path = match source {
        TypeParamBound::Trait(bound) if bound.maybe.is_none() => Some(&bound.path),
        _ => None,
    };
    match path.and_then(Trait::read) {
        Some(None) => {}
        Some(Some(bound)) if !matches!(bound, Trait::Hash | Trait::Copy) => {
            bound.supertraits().iter().chain([&bound]).for_each(|it| *it.flag(bounds) = true);
        }
        _ => {
            let is_function =
                path.and_then(|path| path.segments.last()).is_some_and(|last| last.ident.to_string().starts_with("Fn"));
            cx.report(Error::new(place::of(source), "this bound is not supported in a rule module").help(
                if is_function {
                    "give the parameter the type `impl Fn(A) -> B`"
                } else {
                    "the bounds are `PartialEq`, `Eq`, `PartialOrd`, `Ord`, `Clone` and `Debug`"
                },
            ));
        }
    }
}

/// The traits of a data type with these `derive` attributes, and the place of each one that was asked for.
pub fn derived(cx: &mut Context, attrs: &[&Attribute]) -> (Traits, Vec<(Trait, Place)>) {
    let mut asked = Vec::new();
    for attr in attrs {
        let paths = attr.parse_args_with(Punctuated::<syn::Path, Token![,]>::parse_terminated);
        for path in cx.recover(paths.map_err(Error::from)).unwrap_or_default() {
            match Trait::read(&path) {
                Some(None | Some(Trait::Debug | Trait::PartialEq)) => {}
                Some(Some(found)) => asked.push((found, place::of_path(&path))),
                None => cx.report(
                    Error::new(place::of_path(&path), "this trait cannot be derived in a rule module")
                        .note("the traits are `Clone`, `Copy`, `Debug`, `PartialEq`, `Eq`, `PartialOrd`, `Ord` and `Hash`")
                        .help("write the `impl` outside the module"),
                ),
            }
        }
    }
    let mut traits =
        Trait::those(|it| matches!(it, Trait::Debug | Trait::PartialEq) || asked.iter().any(|(found, _)| *found == it));
    for (found, place) in &asked {
        for needed in found.supertraits() {
            if !std::mem::replace(needed.flag(&mut traits), true) {
                let (found, needed) = (found.name(), needed.name());
                cx.report(
                    Error::new(*place, format!("`{found}` needs `{needed}`")).help(format!("derive `{needed}` too")),
                );
            }
        }
    }
    (traits, asked)
}

impl Context {
    /// Whether a type without parameters has a trait, without asking `rustc`.
    pub fn is_known_to_have(&self, ty: &Type, wanted: Trait) -> bool {
        !ty.mentions(&|part| !self.has_itself(part, wanted, &[]))
    }

    /// Whether a type has a trait when the types inside it do.
    fn has_itself(&self, ty: &Type, wanted: Trait, generics: &[Generic]) -> bool {
        match ty {
            Type::Bool | Type::Int(_) => true,
            Type::Tuple(parts) => parts.len() <= MAX_TUPLE || wanted == Trait::Copy,
            Type::Data(id, _) => wanted.is_in(self.program[*id].traits),
            Type::Param(index) => generics.get(*index).is_none_or(|generic| wanted.is_in(generic.bounds)),
            Type::Opaque(id) => wanted.is_in(self.program[*id].traits),
            Type::Function(..) => false,
        }
    }

    /// Demands a trait of a type. The parameters that `generics` leaves out are taken to have it.
    pub fn demand(&mut self, ty: &Type, wanted: Trait, generics: &[Generic], place: Place) -> Result<()> {
        if self.has_itself(ty, wanted, generics) {
            return ty.parts().try_for_each(|part| self.demand(part, wanted, generics, place));
        }
        let (shown, name) = (self.program.show_type(ty, generics), wanted.name());
        let help = match ty {
            Type::Opaque(id) if self.foreign.contains_key(id) => {
                self.confirm(*id, wanted.path(), place);
                return Ok(());
            }
            Type::Param(_) => Some(format!("add the bound `{shown}: {name}`")),
            Type::Data(id, _) if wanted != Trait::Copy || !self.program[*id].is_recursive() => {
                Some(format!("add `{name}` to the `#[derive(..)]` of `{}`", self.program[*id].name))
            }
            Type::Tuple(_) => Some("use a struct in place of so long a tuple".to_owned()),
            _ => None,
        };
        Err(Error::new(place, format!("`{shown}` does not implement `{name}`")).maybe_help(help))
    }

    /// Demands of each type argument in a type the bounds that its data type declares.
    pub fn demand_bounds(&mut self, ty: &Type, generics: &[Generic], place: &dyn Fn() -> Place) -> Result<()> {
        if let Type::Data(id, arguments) = ty {
            for (index, argument) in arguments.iter().enumerate() {
                Trait::each(self.program[*id].generics[index].bounds)
                    .try_for_each(|wanted| self.demand(argument, wanted, generics, place()))?;
            }
        }
        ty.parts().try_for_each(|part| self.demand_bounds(part, generics, place))
    }

    /// Notes that only `rustc` knows the traits of a type, and has it confirm those that every type needs.
    pub fn declare_foreign(&mut self, id: OpaqueId, place: Place) {
        for path in [("clone", "Clone"), Trait::Debug.path(), Trait::PartialEq.path()] {
            self.confirm(id, path, place);
        }
    }

    /// Emits an assertion, so that a missing trait is reported at the user's own source.
    fn confirm(&mut self, id: OpaqueId, (module, name): (&str, &'static str), place: Place) {
        if self.foreign.entry(id).or_default().insert(name) {
            let (module, name) = (format_ident!("{module}"), format_ident!("{name}"));
            let ty = self.opaques[id.0].clone().into_iter().map(|mut token| {
                token.set_span(token.span().located_at(place.start));
                token
            });
            let call = quote_spanned!(place.start=> __used_in_rules::<#(#ty)*>());
            self.verbatim.push(quote! {
                const _: () = {
                    const fn __used_in_rules<T: ::core::#module::#name>() {}
                    #call
                };
            });
        }
    }
}
