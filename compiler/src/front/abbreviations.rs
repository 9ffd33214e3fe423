//! Collects the constants and aliases for the parser of terms, since the program holds them only in expanded form.

use super::constants::Constant;
use super::context::{Context, TypeName, ValueName, is_public};
use super::types::Alias;
use sized_rules_rewrite::image::{self, Abbreviations};

/// Whether each constant is public. Ask before any is computed, which uses up its item.
pub fn public_constants(cx: &Context) -> Vec<bool> {
    cx.constants.iter().map(|constant| matches!(constant, Constant::Pending(item) if is_public(&item.vis))).collect()
}

/// The constants and aliases that have no error.
pub fn collect(cx: &Context, public_constants: &[bool]) -> Abbreviations {
    let constants = cx.values.iter().filter_map(|(name, meaning)| {
        let &ValueName::Constant(index) = meaning else { return None };
        let Constant::Computed(value) = &cx.constants[index] else { return None };
        let (ty, value) = (value.ty.clone(), public_constants[index].then(|| value.clone()));
        Some(image::Constant { name: name.clone(), ty, value })
    });
    let aliases = cx.types.iter().filter_map(|(name, meaning)| {
        let &TypeName::Alias(index) = meaning else { return None };
        let Alias::Resolved(arity, ty) = &cx.aliases[index] else { return None };
        Some(image::Alias { name: name.clone(), arity: *arity, ty: ty.clone() })
    });
    Abbreviations { constants: constants.collect(), aliases: aliases.collect() }
}
