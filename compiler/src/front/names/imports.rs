//! `use` items. Checked code can use an import only as an opaque type; trusted code can use it as it likes.

use super::attributes;
use super::context::{Context, TypeName, name};
use super::error::{Error, Result};
use proc_macro2::Ident;
use quote::ToTokens;
use syn::{ItemUse, UseTree};

/// A name that a `use` brings in.
pub struct Import {
    /// Its name in the module.
    pub ident: Ident,
    /// The last name of its path, which differs after an `as`.
    pub original: String,
}

/// Enters the names of a `use`. The module's own items must be declared already.
pub fn declare(cx: &mut Context, mut item: ItemUse) {
    item.attrs = attributes::pass_through(cx, &item.attrs);
    let before = cx.failures;
    let declared = declare_tree(cx, &item.tree, None, item.leading_colon.is_none());
    cx.recover(declared);
    if cx.failures == before {
        cx.verbatim.push(item.to_token_stream());
    }
}

/// `relative` says that the path starts here, where it could lead back into the module.
fn declare_tree(cx: &mut Context, tree: &UseTree, parent: Option<&Ident>, relative: bool) -> Result<()> {
    let (original, ident) = match tree {
        UseTree::Path(path) => {
            let is_own = matches!(cx.types.get(&name(&path.ident)), Some(TypeName::Data(_) | TypeName::Alias(_)));
            if relative && (path.ident == "self" || is_own) {
                return Err(Error::new(path.ident.span(), "a rule module cannot import from itself")
                    .help("remove this `use`: the module's items and variants are in scope already"));
            }
            return declare_tree(cx, &path.tree, Some(&path.ident), false);
        }
        UseTree::Group(group) => {
            return group.items.iter().try_for_each(|tree| declare_tree(cx, tree, parent, relative));
        }
        UseTree::Glob(glob) => {
            return Err(Error::new(glob.star_token.span, "a rule module cannot hold a glob import")
                .help("name each type, as in `use super::{A, B};`"));
        }
        UseTree::Name(leaf) => (&leaf.ident, parent.filter(|_| leaf.ident == "self").unwrap_or(&leaf.ident)),
        UseTree::Rename(leaf) => (&leaf.ident, &leaf.rename),
    };
    if ident != "_" && cx.declare_type(ident, TypeName::Import(cx.imports.len())) {
        cx.imports.push(Import { ident: ident.clone(), original: name(original) });
    }
    Ok(())
}
