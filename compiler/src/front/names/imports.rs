//! `use` items. Checked code can use an import only as an opaque type; trusted code can use it as it likes.

use super::table::{Import, Names, TypeName};
use crate::front::error::Errors;
use crate::front::syntax::name;
use proc_macro2::Ident;
use quote::ToTokens;
use sized_rules_program::Scalar;
use syn::{ItemUse, UseName, UseTree};

/// Enters the names of a `use`. The module's own items must be declared already.
pub fn declare(names: &mut Names, item: &ItemUse, errors: &mut Errors) {
    let before = errors.failures();
    // The parts of the tree that are left, the next one last, each with the names before it in its path.
    let mut pending: Vec<(&UseTree, Vec<&Ident>)> = vec![(&item.tree, Vec::new())];
    while let Some((tree, prefix)) = pending.pop() {
        let is_relative = prefix.is_empty() && item.leading_colon.is_none();
        match tree {
            UseTree::Path(path) if is_relative && leads_inside(names, &path.ident) => {
                let help = "remove this `use`: the module's items and variants are in scope already";
                return errors.refuse(path.ident.span(), "a rule module cannot import from itself", help);
            }
            UseTree::Glob(glob) => {
                let help = "name each type, as in `use super::{A, B};`";
                return errors.refuse(glob.star_token.span, "a rule module cannot hold a glob import", help);
            }
            UseTree::Path(path) => pending.push((&path.tree, [prefix, vec![&path.ident]].concat())),
            UseTree::Group(group) => pending.extend(group.items.iter().rev().map(|tree| (tree, prefix.clone()))),
            UseTree::Name(UseName { ident }) => {
                import(names, &prefix, ident, prefix.last().filter(|_| ident == "self").unwrap_or(&ident), errors);
            }
            UseTree::Rename(leaf) => import(names, &prefix, &leaf.ident, &leaf.rename, errors),
        }
    }
    if errors.failures() == before {
        names.uses.push(item.to_token_stream());
    }
}

/// Whether a path that starts with `first` leads back into the module, as `self::f` and `List::Nil` do.
fn leads_inside(names: &Names, first: &Ident) -> bool {
    first == "self" || matches!(names.types.get(&name(first)), Some(TypeName::Data(_) | TypeName::Alias(_)))
}

fn import(names: &mut Names, prefix: &[&Ident], original: &Ident, ident: &Ident, errors: &mut Errors) {
    if ident != "_" && names.declare_type(ident, TypeName::Import(names.imports.len()), errors) {
        let is_standard = prefix.first().is_some_and(|root| matches!(&*name(root), "std" | "core" | "alloc"));
        let scalar = Scalar::named(&name(if original == "self" { ident } else { original })).filter(|_| is_standard);
        names.imports.push(Import { ident: ident.clone(), original: name(original), scalar });
    }
}
