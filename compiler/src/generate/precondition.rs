//! The check of a public function's precondition, which the proof assumes and outside code may break.
//!
//! It walks the arguments twice: to note the size that each variable stands for, and then to test each bracket.
//!
//! ```text
//! #[sig(fn(u64[a], u64[<= a]) -> u64)]   =>   let a = Cell::new(None);
//! pub fn sub(x: u64, y: u64) -> u64           a.set(Some(Size::from(x)));
//!                                             if !(Size::from(y) <= a.get().unwrap()) { broken_precondition("sub") }
//! ```

use std::cell::RefCell;

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use sized_rules_program::{
    CollectVec, Comparison, FunctionId, MeasureId, Set, SizeIndex, SizeVar, SizedType, Subject, Type,
};

use super::Generator;
use super::arithmetic::{self, Leaf, Leaves, all};
use super::names::{comparison_token, hidden, numbered, tuple};
use super::traversal::Traversal;

/// The statement that panics unless the arguments meet the function's precondition.
pub fn check(generator: &Generator, id: FunctionId) -> TokenStream {
    let (function, params) = (&generator.names.program[id], generator.names.params(id));
    let Some(signature) = function.precondition() else { return TokenStream::new() };
    let used = RefCell::new(Set::new());
    // The variable for a quantity, which is so noted as used. It holds `None` if no value has the quantity.
    let cell = |quantity| {
        used.borrow_mut().insert(quantity);
        variable_for(quantity)
    };
    let leaves = |leaf| match leaf {
        Leaf::Constant(value) => quote!(__rt::Size::from(#value)),
        Leaf::Size(Subject::Variable(variable), measure) => {
            let cell = cell((variable, measure));
            quote!(#cell.get().unwrap_or_else(|| __rt::unreachable()))
        }
        Leaf::Size(..) => unreachable!("a signature speaks of its variables"),
        Leaf::IsAbsent(variable) => {
            let cell = cell((variable, None));
            quote!(#cell.get().is_none())
        }
    };
    let walk = |action: &Action| {
        let params = signature.arrow.params.iter().zip(function.params()).zip(&params);
        let argument = |ty, name| Place { ty, value: quote!((&#name)), repeated: false };
        let parts = params.map(|((sized, param), name)| generator.brackets(sized, argument(&param.ty, name), action));
        all(parts.collect_vec())
    };

    let mut test = walk(&|index, place| generator.holds(index, place, &leaves));
    if let Some(claim) = &signature.arrow.requires {
        let claim = arithmetic::formula(&leaves, &claim.formula);
        test.extend(quote!(&& #claim));
    }

    // Only now is it known which sizes matter: the others are never computed.
    let used = used.take();
    let bind = walk(&|index, place| {
        let SizeIndex::Binds(variable) = *index else { return quote!(true) };
        let binds = used.iter().filter(|quantity| quantity.0 == variable).map(|&quantity| {
            let (name, value) = (variable_for(quantity), generator.quantity(place, quantity.1));
            quote!(#name.set(__rt::Some(#value));)
        });
        quote!(({ #(#binds)* true }))
    });
    let (variables, name) = (used.iter().copied().map(variable_for), &function.name);
    let cells = used.iter().map(|_| quote!(__rt::Cell::new(__rt::None::<__rt::Size>)));
    quote!({
        let (#(#variables,)*) = (#(#cells,)*);
        let _ = #bind;
        if !(#test) { __rt::broken_precondition(#name) }
    })
}

/// The size of a variable of the signature, or a measure of it.
type Quantity = (SizeVar, Option<MeasureId>);

fn variable_for((variable, measure): Quantity) -> Ident {
    hidden(format_args!("a{}_{}", variable.0, measure.map_or(0, |measure| measure.0 + 1)))
}

/// An argument, or a part of one, that a sized type speaks of.
#[derive(Clone)]
struct Place<'a> {
    ty: &'a Type,
    /// A reference to the value.
    value: TokenStream,
    /// Whether it stands for any number of values. In `List<u64[a]>` each must then be tested to be `a`.
    repeated: bool,
}

/// Makes a `bool` expression for a bracket, such as the `[<= a]` of `u64[<= a]`.
type Action<'a> = dyn Fn(&SizeIndex, &Place) -> TokenStream + 'a;

impl Generator<'_> {
    /// The conjunction of `action` over the brackets of a sized type.
    fn brackets(&self, sized: &SizedType, place: Place, action: &Action) -> TokenStream {
        let Place { ty, ref value, repeated } = place;
        match (sized, ty) {
            (SizedType::Indexed(inner, index, _), _) => {
                let inner = self.brackets(inner, place.clone(), action);
                all(vec![action(index, &place), inner])
            }
            (SizedType::Fields(parts), _) => {
                let (fields, types) = (numbered(parts.len()), self.names.program.part_types(ty));
                let pattern = match ty {
                    Type::Data(id, _) => self.names.pattern(id.constructor(0), &fields),
                    _ => tuple(&fields),
                };
                let places = types.iter().zip(&fields).map(|(ty, field)| Place { ty, value: quote!(#field), repeated });
                let parts = parts.iter().zip(places).map(|(part, field)| self.brackets(part, field, action));
                let parts = all(parts.collect_vec());
                quote!(({ let #pattern = #value; #parts }))
            }
            (SizedType::Arguments(parts), Type::Data(id, arguments)) => {
                let items = arguments.iter().map(|ty| Place { ty, value: quote!(__item), repeated: true });
                let tests = parts.iter().zip(items).map(|(part, item)| self.brackets(part, item, action));
                let all = self.traversal(Traversal::All, *id);
                quote!(#all(#value, #(&|__item| #tests),*))
            }
            _ => quote!(true),
        }
    }

    fn holds(&self, index: &SizeIndex, place: &Place, leaves: Leaves) -> TokenStream {
        let (comparison, bound) = match index {
            SizeIndex::Binds(_) if !place.repeated => return quote!(true),
            SizeIndex::Binds(variable) => (Comparison::Eq, leaves(Leaf::Size(Subject::Variable(*variable), None))),
            SizeIndex::Compares(comparison, bound) => (*comparison, arithmetic::expr(leaves, bound)),
            SizeIndex::Truth(formula) => {
                let (value, formula) = (&place.value, arithmetic::formula(leaves, formula));
                return quote!((*#value == #formula));
            }
        };
        let (size, operator) = (self.quantity(place, None), comparison_token(comparison));
        quote!((#size #operator #bound))
    }

    /// The size of a value, or a measure of it.
    fn quantity(&self, Place { ty, value, .. }: &Place, measure: Option<MeasureId>) -> TokenStream {
        let number = match (measure, ty) {
            (Some(measure), _) => {
                let function = self.names.program[measure].function.expect("a precondition is never inferred");
                let (name, is_lent) = (self.inner_name(function), self.borrowing.of(function)[0]);
                if is_lent { quote!(self::#name(#value)) } else { quote!(self::#name(__rt::Clone::clone(#value))) }
            }
            (_, Type::Int(int)) if int.signed => return quote!(__rt::Size::from(*#value as __rt::i128)),
            (_, Type::Bool | Type::Int(_)) => quote!(*#value),
            (_, Type::Data(id, _)) if self.names.program[*id].is_recursive() => self.height(*id, value),
            _ => quote!(0),
        };
        quote!(__rt::Size::from(#number as __rt::u128))
    }
}
