//! `use` items. Checked code can use an import only as an opaque type; trusted code can use it as it likes.

use super::table::{Import, Names, TypeName};
use crate::front::error::{Error, Errors, Result};
use crate::front::syntax::name;
use proc_macro2::Ident;
use quote::ToTokens;
use syn::{ItemUse, UseTree};

/// Enters the names of a `use`. The module's own items must be declared already.
pub fn declare(names: &mut Names, item: &ItemUse, errors: &mut Errors) {
    let before = errors.failures();
    let declared = declare_tree(names, &item.tree, None, item.leading_colon.is_none(), errors);
    errors.recover(declared);
    if errors.failures() == before {
        names.uses.push(item.to_token_stream());
    }
}

/// `relative` says that `tree` is the start of the path, where `self::f` or `List::Nil` would lead back into the
/// module.
fn declare_tree(
    names: &mut Names,
    tree: &UseTree,
    parent: Option<&Ident>,
    relative: bool,
    errors: &mut Errors,
) -> Result<()> {
    let (original, ident) = match tree {
        UseTree::Path(path) => {
            let is_own = matches!(names.types.get(&name(&path.ident)), Some(TypeName::Data(_) | TypeName::Alias(_)));
            if relative && (path.ident == "self" || is_own) {
                return Err(Error::new(path.ident.span(), "a rule module cannot import from itself")
                    .help("remove this `use`: the module's items and variants are in scope already"));
            }
            return declare_tree(names, &path.tree, Some(&path.ident), false, errors);
        }
        UseTree::Group(group) => {
            return group.items.iter().try_for_each(|tree| declare_tree(names, tree, parent, relative, errors));
        }
        UseTree::Glob(glob) => {
            return Err(Error::new(glob.star_token.span, "a rule module cannot hold a glob import")
                .help("name each type, as in `use super::{A, B};`"));
        }
        UseTree::Name(leaf) => (&leaf.ident, parent.filter(|_| leaf.ident == "self").unwrap_or(&leaf.ident)),
        UseTree::Rename(leaf) => (&leaf.ident, &leaf.rename),
    };
    if ident != "_" && names.declare_type(ident, TypeName::Import(names.imports.len()), errors) {
        names.imports.push(Import { ident: ident.clone(), original: name(original) });
    }
    Ok(())
}
