//! Which functions check the stack: those that can still recurse, and enough others that no run of unchecked frames
//! can exhaust the run-time's red zone.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;
use sized_rules_core::program::{FunctionId, Type};

use super::Generator;
use super::code::{Code, Kind, Operator, Value};
use super::names::{Layout, mention};

/// The most values that the frames between two checks may have among them, and that one frame may have.
const UNCHECKED_VALUES: usize = 256;
/// A generous estimate of the stack that one value takes in a debug build.
const VALUE_BYTES: usize = 128;

/// For each function, the most values in the frames that a call of it stacks up before a check.
pub struct Depths(Vec<usize>);

impl Depths {
    pub fn new(functions: usize) -> Self {
        Self(vec![0; functions])
    }

    /// The body of a function with the check that it needs. Callees in other groups must come first.
    pub fn guard(&mut self, generator: &Generator, id: FunctionId, code: &Code, body: TokenStream) -> TokenStream {
        let (mut recurses, mut below) = (false, 0);
        code.body.walk(&mut |kind| {
            if let Kind::Compute(compute) = kind
                && let Operator::Call(callee, _) = code.computes(compute).operator
            {
                recurses |= generator.calls.same_group(id, callee);
                below = below.max(self.0[callee.0]);
            }
        });
        let own = (0..code.values.len()).filter(|&value| !code.is_constant(Value(value))).count() + 1;
        if own > UNCHECKED_VALUES {
            // The closure's frame is made after the check.
            let bytes = own * VALUE_BYTES;
            let held = sizable_types(generator, id, code);
            return quote!(__rt::reserve(#bytes + __rt::margin::<#held>(), move || { #body }));
        }
        if !recurses && own + below <= UNCHECKED_VALUES {
            self.0[id.0] = own + below;
            return body;
        }
        let (this, params) =
            (generator.own_instance(id), generator.names.module.surface.function(id).params.iter().map(mention));
        let held = sizable_types(generator, id, code);
        quote!(if __rt::stack_is_low::<#held>() { return __rt::grow::<#held, _>(move || #this(#(#params),*)); } #body)
    }
}

/// A tuple of the types in a function's frame that may be of any size.
fn sizable_types(generator: &Generator, id: FunctionId, code: &Code) -> TokenStream {
    let names = &generator.names;
    let is_sizable = |ty: &&Type| match ty {
        Type::Bool | Type::Int(_) | Type::Function(..) => false,
        Type::Data(id, _) => names.layout(*id) == Layout::Inline,
        Type::Param(_) | Type::Opaque(_) | Type::Tuple(_) => true,
    };
    let types: BTreeSet<_> = code.values.iter().map(|value| &value.ty).filter(is_sizable).collect();
    let types = types.into_iter().map(|ty| names.ty(ty, &names.module.surface.function(id).generics));
    quote!((#(#types,)*))
}
