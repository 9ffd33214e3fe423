//! The Rust for single operations.
//!
//! ```text
//! x + 1                  =>   let v6 = fit("bump", x.checked_add(1));
//! Cons(y, ys)            =>   let v7 = List { raw: Handle::new(Cons(y, ys)) };       or `Handle::reuse(slot, ..)`
//! Cons(y, bump(rest))    =>   let Cons(_, next) = hole.raw.extend(slot, Cons(y, placeholder)); hole = next;
//! ```
//!
//! In the last, the function is a loop, and its next turn fills the hole (tail recursion modulo cons).

use proc_macro2::{Literal as Token, TokenStream};
use quote::quote;
use sized_rules_program::{Comparison, FunctionId, Literal, Notation, Primitive, Second, Type};

use super::{Emitter, memo};
use crate::generate::code::liveness::{Live, Need};
use crate::generate::code::{Compute, Operator, ValueId, ValueShape};
use crate::generate::names::{Class, comparison_token, tuple};

impl Emitter<'_> {
    pub fn compute(&mut self, compute: &Compute, after: &Live) {
        let (value, (operator, operands)) = (compute.value, self.code.computes(compute));
        let (ty, within) = (&self.code[value].ty, compute.within);
        let mut expr = match operator {
            Operator::Literal(_) => unreachable!("a constant is never bound"),
            Operator::Build(shape) => self.build(value, *shape, operands, after),
            Operator::Successor => {
                let operand = self.copy(operands[0]);
                let raw = self.names.fallible(within, "fit", quote!(#operand.raw.checked_add(1)));
                self.names.wrap(ty, self.generics, raw)
            }
            Operator::Predecessor(steps) => {
                let operand = self.copy(operands[0]);
                self.names.wrap(ty, self.generics, quote!(#operand.raw.wrapping_sub(#steps)))
            }
            Operator::Primitive(Primitive::Compare(comparison)) => self.compare(*comparison, operands),
            Operator::Primitive(primitive) => self.primitive(*primitive, operands, ty, within),
            Operator::Call(callee, types) => {
                let (lent, dynamic) = (self.generator.borrowing.of(*callee), self.generator.is_dynamic(*callee));
                let arguments = self.arguments(operands, lent, dynamic, after);
                let (name, types) = (self.generator.inner_name(*callee), self.names.turbofish(types, self.generics));
                quote!(self::#name #types(#(#arguments),*))
            }
            Operator::Apply => {
                let arguments = self.arguments(operands, &vec![false; operands.len()], true, after);
                let (function, arguments) = (self.copy(operands[0]), &arguments[1..]);
                quote!(#function(#(#arguments),*))
            }
        };
        let name = self.name(value);
        if compute.recall {
            let memo = memo(value);
            expr = quote!(match __rt::Option::take(#memo) { __rt::Some(#name) => #name, __rt::None => #expr });
        }
        self.write(quote!(let #name = #expr;));
        self.hold(value, false);
        if after.needs(Need::Memo(value)) {
            let memo = memo(value);
            self.write(quote!(*#memo = __rt::Some(__rt::Clone::clone(&#name));));
        }
    }

    pub fn constant(&self, value: ValueId) -> TokenStream {
        let ty = &self.code[value].ty;
        let expr = match self.code.operation(value) {
            Some((Operator::Literal(literal), _)) => return self.names.literal(literal, ty, self.generics),
            Some((Operator::Build(ValueShape::Constructor(id)), _)) if self.names.handle(ty).is_some() => {
                let index = Token::usize_unsuffixed(id.index);
                self.names.wrap(ty, self.generics, quote!(__rt::Handle::constant(#index)))
            }
            Some((Operator::Build(shape), _)) => self.assemble(*shape, &[], ty),
            _ => unreachable!("it is a constant"),
        };
        quote!((#expr))
    }

    /// What stands in a field until the loop fills it in.
    pub fn placeholder(&self, ty: &Type) -> TokenStream {
        self.names.wrap(ty, self.generics, quote!(__rt::Handle::constant(0)))
    }

    /// A value that is stored inline.
    fn assemble(&self, shape: ValueShape, fields: &[TokenStream], ty: &Type) -> TokenStream {
        let ValueShape::Constructor(id) = shape else { return tuple(fields) };
        self.names.inline(id, self.names.turbofish(ty.arguments(), self.generics), fields)
    }

    fn build(&mut self, value: ValueId, shape: ValueShape, operands: &[ValueId], after: &Live) -> TokenStream {
        let (ty, owned) = (&self.code[value].ty, vec![false; operands.len()]);
        let (ValueShape::Constructor(id), Some(_)) = (shape, self.names.handle(ty)) else {
            let fields = self.pass(operands, &owned, after);
            return self.assemble(shape, &fields, ty);
        };
        let is_fixed = self.code.is_fixed(self.names, value);
        let slot = self.take_slot(value, operands, after);
        let node = self.names.node(id, &self.pass(operands, &owned, after));
        let handle = match slot {
            Some(slot) => quote!(__rt::Handle::reuse(#slot, #node)),
            None if is_fixed => quote!(__rt::Handle::fixed(const { &__rt::Fixed::new(#node) })),
            None => quote!(__rt::Handle::new(#node)),
        };
        self.names.wrap(ty, self.generics, handle)
    }

    /// Adds a term to the loop's sum, or puts a cell in its hole.
    pub fn defer(&mut self, compute: &Compute, hole: usize, after: &Live) {
        let ((operator, operands), ty) = (self.code.computes(compute), &self.code[compute.value].ty);
        let mut others = operands.to_vec();
        let missing = &self.code[others.remove(hole)].ty;
        let Operator::Build(ValueShape::Constructor(id)) = *operator else {
            let term = others.first().map_or_else(|| quote!(1), |&term| self.copy(term));
            let sum = self.names.fallible(compute.within, "fit", quote!(__sum.checked_add(#term)));
            return self.write(quote!(__sum = #sum;));
        };
        let sync = self.names.module.options.sync;
        let slot = self.take_slot(compute.value, &others, after);
        let slot = slot.map_or_else(|| quote!(__rt::Slot::<(), #sync>::NONE), |slot| quote!(#slot));
        let mut fields = self.pass(&others, &vec![false; others.len()], after);
        fields.insert(hole, self.placeholder(missing));
        let mut bindings = vec![quote!(_); fields.len()];
        bindings[hole] = quote!(__next);
        // In `Node(x, Child(f(y)))` a cell of another type lies between two of the result's. `__hole` skips it.
        let result = &self.names.program[self.id].result;
        let target = if ty == result { quote!(__hole) } else { quote!(__next) };
        let advance = (missing == result).then(|| quote!(__hole = __next;));
        let (pattern, node) = (self.names.node(id, &bindings), self.names.node(id, &fields));
        self.write(quote!(let #pattern = #target.raw.extend(#slot, #node) else { __rt::unreachable() }; #advance));
    }

    /// The arguments of a call. If `dynamic`, functions are passed as `&dyn Fn`.
    fn arguments(&mut self, operands: &[ValueId], lent: &[bool], dynamic: bool, after: &Live) -> Vec<TokenStream> {
        self.prepare(operands, lent, after);
        self.release(operands, after);
        let mut arguments = self.pass(operands, lent, after);
        // A caller that takes `&dyn Fn` itself holds references already. One more at each level would make a long chain.
        if dynamic && !self.generator.is_dynamic(self.id) {
            let functions = arguments.iter_mut().zip(operands).filter(|pair| self.code[*pair.1].ty.is_function());
            functions.for_each(|(argument, _)| *argument = quote!(&#argument));
        }
        arguments
    }

    fn compare(&mut self, comparison: Comparison, operands: &[ValueId]) -> TokenStream {
        let text = |value| match self.code.operation(value) {
            Some((Operator::Literal(Literal::Text(text)), _)) => Some(text),
            _ => None,
        };
        let (texts, operator) = ([text(operands[0]), text(operands[1])], comparison_token(comparison));
        let [left, right] = [0, 1].map(|side| match texts[side] {
            Some(text) => quote!(#text),
            None if self.code[operands[side]].class == Class::Copy => self.copy(operands[side]),
            // This spares making a `String` of the other side.
            None if texts[1 - side].is_some() => {
                let reference = self.reference(operands[side]);
                quote!((#reference).as_str())
            }
            None => self.reference(operands[side]),
        });
        quote!(#left #operator #right)
    }

    fn primitive(&self, primitive: Primitive, operands: &[ValueId], ty: &Type, within: FunctionId) -> TokenStream {
        let mut operands = operands.iter().map(|&operand| self.copy(operand));
        let (left, right, ty) = (operands.next(), operands.next(), self.names.ty(ty, self.generics));
        match primitive {
            Primitive::Min => quote!(__rt::Ord::min(#left, #right)),
            Primitive::Max => quote!(__rt::Ord::max(#left, #right)),
            Primitive::Cast(_) => quote!(#left as #ty),
            Primitive::PointerMax => quote!(<#ty>::MAX),
            Primitive::PointerMin => quote!(<#ty>::MIN),
            _ => {
                let row = primitive.row();
                let right = right.map(|right| match row.second {
                    _ if row.divides => self.names.fallible(within, "divisor", right),
                    Some(Second::Distance) => quote!(__rt::shift(#right)),
                    _ => right,
                });
                let name: TokenStream = row.checked.unwrap_or(row.spelling).parse().expect("it is a token");
                match row.notation {
                    _ if row.may_overflow() => self.names.fallible(within, "fit", quote!(#left.#name(#right))),
                    Notation::Prefix => quote!(#name #left),
                    Notation::Infix(_) => quote!(#left #name #right),
                    _ => quote!(#left.#name(#right)),
                }
            }
        }
    }
}
