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
use sized_rules_program::collections::Set;
use sized_rules_program::{
    CollectVec, Comparison, FunctionId, MeasureId, SizeExpr, SizeIndex, SizeVar, SizedType, Subject, Type,
};

use super::Generator;
use super::arithmetic::{self, Leaves, all};
use super::names::{comparison_token, hidden, numbered};
use super::traversal::{Traversal, Traversals};

/// The statement that panics unless the arguments meet the function's precondition.
pub fn check(generator: &Generator, id: FunctionId, traversals: &Traversals) -> TokenStream {
    let (function, params) = (&generator.names.program[id], generator.names.params(id));
    let Some(signature) = &function.signature else { return TokenStream::new() };
    let check = Precondition { generator, traversals, used: RefCell::default() };
    let walk = |action: &Action| {
        let params = signature.arrow.params.iter().zip(function.params()).zip(&params);
        let parts =
            params.map(|((sized, param), name)| check.brackets(sized, &param.ty, quote!((&#name)), false, action));
        all(parts.collect_vec())
    };

    let mut test = walk(&|bracket| check.holds(bracket));
    if let Some(claim) = &signature.arrow.requires {
        let claim = arithmetic::formula(&check, &claim.formula);
        test.extend(quote!(&& #claim));
    }

    // Only now is it known which sizes matter: the others are never computed.
    let used = check.used.take();
    let bind = walk(&|bracket| {
        let SizeIndex::Binds(variable) = *bracket.index else { return quote!(true) };
        let binds = used.iter().filter(|quantity| quantity.0 == variable).map(|&quantity| {
            let (name, value) = (variable_for(quantity), check.quantity(bracket, quantity.1));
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

/// A bracket of the signature, such as the `[<= a]` of `u64[<= a]`, and a value that it speaks of.
struct Bracket<'a> {
    index: &'a SizeIndex,
    ty: &'a Type,
    /// A reference to the value.
    value: TokenStream,
    /// Whether it speaks of any number of values. In `List<u64[a]>` each must then be tested to be `a`.
    repeated: bool,
}

/// Makes a `bool` expression for a bracket.
type Action<'a> = dyn Fn(&Bracket) -> TokenStream + 'a;

struct Precondition<'a> {
    generator: &'a Generator<'a>,
    traversals: &'a Traversals,
    used: RefCell<Set<Quantity>>,
}

impl Leaves for Precondition<'_> {
    fn constant(&self, value: i128) -> TokenStream {
        quote!(__rt::Size::from(#value))
    }

    fn size(&self, subject: Subject, measure: Option<MeasureId>) -> TokenStream {
        let Subject::Variable(variable) = subject else { unreachable!("a signature speaks of its variables") };
        let cell = self.cell((variable, measure));
        quote!(#cell.get().unwrap_or_else(|| __rt::unreachable()))
    }

    fn is_absent(&self, variable: SizeVar) -> TokenStream {
        let cell = self.cell((variable, None));
        quote!(#cell.get().is_none())
    }
}

impl Precondition<'_> {
    /// The variable for a quantity, which is so noted as used. It holds `None` if no value has the quantity.
    fn cell(&self, quantity: Quantity) -> Ident {
        self.used.borrow_mut().insert(quantity);
        variable_for(quantity)
    }

    /// The conjunction of `action` over the brackets of a sized type.
    fn brackets(
        &self,
        sized: &SizedType,
        ty: &Type,
        value: TokenStream,
        repeated: bool,
        action: &Action,
    ) -> TokenStream {
        let names = &self.generator.names;
        match (sized, ty) {
            (SizedType::Indexed(inner, index, _), _) => {
                let inner = self.brackets(inner, ty, value.clone(), repeated, action);
                let outer = action(&Bracket { index, ty, value, repeated });
                quote!((#outer && #inner))
            }
            (SizedType::Fields(parts), _) => {
                let fields = numbered(parts.len());
                let (pattern, types) = match ty {
                    Type::Data(id, arguments) => (
                        names.pattern(id.constructor(0), &fields),
                        names.program.field_types(id.constructor(0), arguments),
                    ),
                    Type::Tuple(types) => (quote!((#(#fields,)*)), types.clone()),
                    _ => unreachable!("only data and tuples have fields"),
                };
                let parts = parts.iter().zip(&types).zip(&fields);
                let parts = parts.map(|((part, ty), field)| self.brackets(part, ty, quote!(#field), repeated, action));
                let parts = all(parts.collect_vec());
                quote!(({ let #pattern = #value; #parts }))
            }
            (SizedType::Arguments(parts), Type::Data(id, arguments)) => {
                let tests =
                    parts.iter().zip(arguments).map(|(part, ty)| self.brackets(part, ty, quote!(__item), true, action));
                let all = self.traversals.name(Traversal::All, *id);
                quote!(#all(#value, #(&|__item| #tests),*))
            }
            _ => quote!(true),
        }
    }

    fn holds(&self, bracket: &Bracket) -> TokenStream {
        let (comparison, bound) = match bracket.index {
            SizeIndex::Binds(_) if !bracket.repeated => return quote!(true),
            SizeIndex::Binds(variable) => {
                (Comparison::Eq, arithmetic::expr(self, &SizeExpr::Size(Subject::Variable(*variable))))
            }
            SizeIndex::Compares(comparison, bound) => (*comparison, arithmetic::expr(self, bound)),
            SizeIndex::Truth(formula) => {
                let (value, formula) = (&bracket.value, arithmetic::formula(self, formula));
                return quote!((*#value == #formula));
            }
        };
        let (size, operator) = (self.quantity(bracket, None), comparison_token(comparison));
        quote!((#size #operator #bound))
    }

    /// The size of a bracket's value, or a measure of it.
    fn quantity(&self, Bracket { ty, value, .. }: &Bracket, measure: Option<MeasureId>) -> TokenStream {
        let names = &self.generator.names;
        let number = match (measure, ty) {
            (Some(measure), _) => {
                let function = names.program[measure].function.expect("a precondition is never inferred");
                let name = self.generator.inner_name(function);
                let is_lent = self.generator.borrowing.of(function)[0];
                if is_lent { quote!(self::#name(#value)) } else { quote!(self::#name(__rt::Clone::clone(#value))) }
            }
            (_, Type::Int(int)) if int.signed => return quote!(__rt::Size::from(*#value as __rt::i128)),
            (_, Type::Bool | Type::Int(_)) => quote!(*#value),
            (_, Type::Data(id, _)) if names.program[*id].family.is_some() => self.traversals.height(names, *id, value),
            _ => quote!(0),
        };
        quote!(__rt::Size::from(#number as __rt::u128))
    }
}
