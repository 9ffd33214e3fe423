//! Type parameters and their bounds.

use super::table::{Names, TypeName, admit};
use super::traits::add_bound;
use crate::front::error::{Error, Errors};
use crate::front::syntax::{attributes, name, place};
use proc_macro2::Ident;
use sized_rules_program::{Generic, Traits};
use syn::{GenericParam, WherePredicate};

impl Names<'_> {
    /// The type parameters of an item, and their names as written.
    pub fn generics(&self, source: &syn::Generics, errors: &mut Errors) -> (Vec<Generic>, Vec<Ident>) {
        let (mut generics, mut idents) = (Vec::new(), Vec::new());
        for param in &source.params {
            let GenericParam::Type(param) = param else {
                let help = "take values by value, and pass a number as an argument";
                errors.refuse(place::of(param), "only types can be generic parameters in a rule module", help);
                continue;
            };
            attributes::check(&param.attrs, errors);
            if let Some((_, default)) = &param.default {
                errors.refuse(place::of(default), "a type parameter cannot have a default", "write an alias");
            }
            let taken = idents.contains(&param.ident);
            admit(&param.ident, taken, errors);
            if taken {
                continue;
            }
            // After `use super::C;` generated code may write `C` for that type inside `fn f<C>`, and would mean the
            // parameter.
            if let Some(TypeName::Import(_) | TypeName::Alias(_)) = self.types.get(&name(&param.ident)) {
                let message = format!("the type parameter `{}` hides an import or an alias", param.ident);
                errors.refuse(param.ident.span(), message, "rename one of them");
            }
            let mut bounds = Traits::default();
            param.bounds.iter().for_each(|bound| add_bound(&mut bounds, bound, errors));
            generics.push(Generic { name: name(&param.ident), bounds });
            idents.push(param.ident.clone());
        }
        for predicate in source.where_clause.iter().flat_map(|clause| &clause.predicates) {
            if let WherePredicate::Type(predicate) = predicate
                && let syn::Type::Path(bounded) = &predicate.bounded_ty
                && let Some(index) = idents.iter().position(|ident| bounded.path.is_ident(ident))
            {
                attributes::check(&predicate.attrs, errors);
                predicate.bounds.iter().for_each(|bound| add_bound(&mut generics[index].bounds, bound, errors));
            } else {
                errors.report(Error::new(place::of(predicate), "a `where` clause can bound only a type parameter"));
            }
        }
        (generics, idents)
    }
}
