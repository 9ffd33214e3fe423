//! The standard traits, and which of them a bound or a `derive` gives.

use crate::front::error::{Error, Errors};
use crate::front::spans::Place;
use crate::front::syntax::place;
use sized_rules_program::Traits;
use syn::TypeParamBound;

/// A trait that some types lack. Every type is `Clone`.
#[derive(Clone, Copy, PartialEq)]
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
    pub fn path(self) -> (&'static str, &'static str) {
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
pub fn add_bound(bounds: &mut Traits, source: &TypeParamBound, errors: &mut Errors) {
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
            let help = match is_function {
                true => "give the parameter the type `impl Fn(A) -> B`",
                false => "the bounds are `PartialEq`, `Eq`, `PartialOrd`, `Ord`, `Clone` and `Debug`",
            };
            errors.report(Error::new(place::of(source), "this bound is not supported in a rule module").help(help));
        }
    }
}

/// The traits of a data type that derives `paths`, and the place of each one that was asked for.
pub fn derived(paths: &[syn::Path], errors: &mut Errors) -> (Traits, Vec<(Trait, Place)>) {
    let mut asked = Vec::new();
    for path in paths {
        match Trait::read(path) {
            Some(None | Some(Trait::Debug | Trait::PartialEq)) => {}
            Some(Some(found)) => asked.push((found, place::of_path(path))),
            None => errors.report(
                Error::new(place::of_path(path), "this trait cannot be derived in a rule module")
                    .note("the traits are `Clone`, `Copy`, `Debug`, `PartialEq`, `Eq`, `PartialOrd`, `Ord` and `Hash`")
                    .help("write the `impl` outside the module"),
            ),
        }
    }
    let mut traits =
        Trait::those(|it| matches!(it, Trait::Debug | Trait::PartialEq) || asked.iter().any(|(found, _)| *found == it));
    for (found, place) in &asked {
        for needed in found.supertraits() {
            if !std::mem::replace(needed.flag(&mut traits), true) {
                let (found, needed) = (found.name(), needed.name());
                let error = Error::new(*place, format!("`{found}` needs `{needed}`"));
                errors.report(error.help(format!("derive `{needed}` too")));
            }
        }
    }
    (traits, asked)
}
