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

/// Where a set of traits says whether it has one of them.
type Flag = fn(&mut Traits) -> &mut bool;

/// Each trait in the order of the enum, with the module of `core` that holds it and its name.
const TABLE: [(Trait, (&str, &str), Flag); 7] = [
    (Trait::Debug, ("fmt", "Debug"), |it| &mut it.debug),
    (Trait::PartialEq, ("cmp", "PartialEq"), |it| &mut it.partial_eq),
    (Trait::Eq, ("cmp", "Eq"), |it| &mut it.eq),
    (Trait::PartialOrd, ("cmp", "PartialOrd"), |it| &mut it.partial_ord),
    (Trait::Ord, ("cmp", "Ord"), |it| &mut it.ord),
    (Trait::Hash, ("hash", "Hash"), |it| &mut it.hash),
    (Trait::Copy, ("marker", "Copy"), |it| &mut it.copy),
];

impl Trait {
    pub fn path(self) -> (&'static str, &'static str) {
        TABLE[self as usize].1
    }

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

    pub fn flag(self, traits: &mut Traits) -> &mut bool {
        TABLE[self as usize].2(traits)
    }

    pub fn is_in(self, mut traits: Traits) -> bool {
        *self.flag(&mut traits)
    }

    /// The members of `traits`, each before those that it implies.
    pub fn each(traits: Traits) -> impl Iterator<Item = Self> {
        TABLE.iter().rev().map(|row| row.0).filter(move |it| it.is_in(traits))
    }

    /// The set of the traits that pass `test`.
    pub fn those(test: impl Fn(Self) -> bool) -> Traits {
        let mut traits = Traits::default();
        TABLE.iter().for_each(|&(it, _, flag)| *flag(&mut traits) = test(it));
        traits
    }

    /// Reads a trait's name, bare or under `std` or `core`. `Clone` gives `Some(None)`.
    fn read(path: &syn::Path) -> Option<Option<Self>> {
        let (first, last) = (path.segments.first()?, path.segments.last()?);
        if !last.arguments.is_none() || path.segments.len() > 1 && first.ident != "std" && first.ident != "core" {
            return None;
        }
        let found = TABLE.iter().map(|row| row.0).find(|it| last.ident == it.name());
        (found.is_some() || last.ident == "Clone").then_some(found)
    }
}

/// Adds a written bound, and those that it implies.
pub fn add_bound(bounds: &mut Traits, source: &TypeParamBound, errors: &mut Errors) {
    let path = match source {
        TypeParamBound::Trait(bound) if bound.maybe.is_none() => Some(&bound.path),
        _ => None,
    };
    let mut refuse = |help| errors.refuse(place::of(source), "this bound is not supported in a rule module", help);
    match path.and_then(Trait::read) {
        Some(None) => {}
        Some(Some(bound)) if !matches!(bound, Trait::Hash | Trait::Copy) => {
            bound.supertraits().iter().chain([&bound]).for_each(|it| *it.flag(bounds) = true);
        }
        _ if path.and_then(|path| path.segments.last()).is_some_and(|it| it.ident.to_string().starts_with("Fn")) => {
            refuse("give the parameter the type `impl Fn(A) -> B`");
        }
        _ => refuse("the bounds are `PartialEq`, `Eq`, `PartialOrd`, `Ord`, `Clone` and `Debug`"),
    }
}

/// The traits of a data type that derives `paths`, and the place of each one that was asked for.
pub fn derived(paths: &[syn::Path], errors: &mut Errors) -> (Traits, Vec<(Trait, Place)>) {
    let (mut traits, mut asked) = (Traits { debug: true, partial_eq: true, ..Traits::default() }, Vec::new());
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
    asked.iter().for_each(|(found, _)| *found.flag(&mut traits) = true);
    for (found, place) in &asked {
        for needed in found.supertraits() {
            if !std::mem::replace(needed.flag(&mut traits), true) {
                let (found, needed) = (found.name(), needed.name());
                errors.refuse(*place, format!("`{found}` needs `{needed}`"), &format!("derive `{needed}` too"));
            }
        }
    }
    (traits, asked)
}
