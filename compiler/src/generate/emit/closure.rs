//! The Rust for closures. A variable holds a reference to one, so it is `Copy`. What it captures gets a name of its
//! own, and is borrowed unless it is `Copy`.
//!
//! ```text
//! |x| x ^ n   =>   let v1 = &{ let (v2,) = (n,); move |v3: u64| -> u64 { let v4 = v3 ^ v2; return v4; } };
//! ```

use std::mem;

use quote::quote;
use sized_rules_program::{CollectVec, Type};

use super::{Emitter, Exit};
use crate::generate::code::Closure;
use crate::generate::code::liveness::Live;
use crate::generate::names::{Class, numbered};

/// A closure's type holds the types of the closures that it captures, and `rustc` slows down on deep types. So at this
/// depth a closure becomes a `dyn Fn`.
const MAX_TYPE_DEPTH: usize = 8;

impl Emitter<'_> {
    pub fn closure(&mut self, closure: &Closure, after: &Live) {
        let Closure { value, captures, params, body } = closure;
        let Type::Function(_, result) = &self.code[*value].ty else { unreachable!("a closure is a function") };
        let captured = self.code.borrowed_by(*value);
        let lent = captured.iter().map(|&value| self.code[value].class != Class::Copy).collect_vec();
        let depths = captured.iter().map(|value| self.type_depths.get(value).copied().unwrap_or(0)).collect_vec();
        self.type_depths.extend(captures.iter().copied().zip(depths.iter().copied()));
        let captured = self.capture(captured, &lent, after);

        let outer = (mem::take(&mut self.held), mem::replace(&mut self.exit, Exit::Return));
        captures.iter().for_each(|&capture| self.hold(capture, true));
        params.iter().for_each(|&param| self.hold(param, false));
        let body = self.nested(|this| this.whole(body, result));
        (self.held, self.exit) = outer;
        let body = self.generator.checked_closure(self.id, self.code, closure, body);

        let (name, result) = (self.name(*value), self.names.ty(result, self.generics));
        let (captures, names) = (self.variables_of(captures), self.variables_of(params));
        let types = params.iter().map(|&param| self.type_of(param));
        let captures = quote!(let (#(#captures,)*) = (#(#captured,)*););
        self.write(quote!(let #name = &{ #captures move |#(#names: #types),*| -> #result { #body } };));
        if self.generator.calls.has_many_closures {
            self.instantiate(closure);
        }
        let depth = depths.into_iter().max().unwrap_or(0) + 1;
        if depth == MAX_TYPE_DEPTH {
            let ty = self.type_of(*value);
            self.write(quote!(let #name: #ty = #name;));
        }
        self.type_depths.insert(*value, depth % MAX_TYPE_DEPTH);
    }

    /// Writes a call that never runs, to keep `rustc` within its recursion limit. That limit counts the instances of
    /// one generic function on a chain of calls, and `apply(|x| apply(|x| .., x), x)` has an instance of `apply` for
    /// each closure. This call has `rustc` reach the closure first through a `__call` of its own, which is on no such
    /// chain. The helpers are `#[inline(never)]`, since the optimiser would otherwise remove the call before that.
    fn instantiate(&mut self, closure: &Closure) {
        let (name, types) = (self.name(closure.value), numbered(closure.params.len()));
        self.write(quote! {
            if let __rt::Some(__arguments) = { #[inline(never)] fn __none<T>() -> __rt::Option<T> { __rt::None } __none() } {
                #[inline(never)]
                fn __call<#(#types,)* __R>(__closure: &impl __rt::Fn(#(#types),*) -> __R, (#(#types,)*): (#(#types,)*)) {
                    __closure(#(#types),*);
                }
                __call(#name, __arguments);
            }
        });
    }
}
